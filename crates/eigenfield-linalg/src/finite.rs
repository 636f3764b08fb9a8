//! Finite algorithms that only add, multiply and divide, and so run in any exact field.

use crate::factor::lu::best_pivot;
use crate::factor::{Lu, kernel};
use crate::general::{check_shapes, shared_eigenvalue};
use eigenfield_core::{ErrorKind, Field, Matrix, Result, memory};

/// One step of Gaussian reduction to Hessenberg form: A ← L⁻¹PAPL, where P exchanges `k + 1` with `pivot` and L has
/// the returned multipliers below the diagonal in column `k + 1`.
pub(crate) fn eliminate<F: Field>(a: &mut Matrix<F>, k: usize, pivot: usize) -> Vec<F> {
    let n = a.rows();
    a.view_mut().swap_rows(k + 1, pivot);
    a.view_mut().swap_columns(k + 1, pivot);
    if a[(k + 1, k)].is_zero() {
        return a.column(k)[k + 2..].to_vec();
    }
    let zero = F::zero_in(a.context());
    let inverse = F::one_in(a.context()).over(&a[(k + 1, k)]);
    let multipliers: Vec<F> =
        a.column_mut(k)[k + 2..].iter_mut().map(|x| std::mem::replace(x, zero.clone()).times(&inverse)).collect();
    for j in k + 1..n {
        let factor = a[(k + 1, j)].negated();
        F::kernels().add_multiple(&mut a.column_mut(j)[k + 2..], &factor, &multipliers);
    }
    for (j, multiplier) in (k + 2..n).zip(&multipliers) {
        let mut view = a.view_mut();
        let [to, from] = view.column_pair(k + 1, j);
        F::kernels().add_multiple(to, multiplier, from);
    }
    multipliers
}

/// The coefficients of det(xI - A), leading first, by elimination to Hessenberg form in O(n³) operations.
///
/// ```
/// use eigenfield::exact::characteristic_coefficients;
/// use eigenfield::matrix;
///
/// assert_eq!(characteristic_coefficients(&matrix![1.0, 2.0; 3.0, 4.0])?, [1.0, -5.0, -2.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the matrix is not square, or a coefficient is beyond the field's range or budget.
pub fn characteristic_coefficients<F: Field>(a: &Matrix<F>) -> Result<Vec<F>> {
    memory::ensure_matrices::<F>(a.context(), 2, a.rows(), a.cols())?;
    let n = a.checked_order()?;
    let mut h = a.clone();
    for k in 0..n.saturating_sub(2) {
        let pivot = k + 1 + best_pivot(&h.column(k)[k + 1..]);
        eliminate(&mut h, k, pivot);
    }
    // Expanding along the last column gives each leading minor from the smaller ones.
    let mut minors = vec![vec![F::one_in(a.context())]];
    for k in 0..n {
        let mut minor = minors[k].clone();
        let mut subdiagonal_product = F::integer(a.context(), -1);
        minor.push(F::zero_in(a.context()));
        for i in (0..=k).rev() {
            F::kernels().add_multiple(&mut minor[k + 1 - i..], &subdiagonal_product.times(&h[(i, k)]), &minors[i]);
            if i > 0 {
                subdiagonal_product.mul_in(&h[(i, i - 1)]);
            }
        }
        minor.iter().try_for_each(F::validate)?;
        minors.push(minor);
    }
    Ok(minors.swap_remove(n))
}

/// The coefficients of the minimal polynomial of a matrix over an exact field, leading first.
///
/// ```
/// use eigenfield::exact::minimal_coefficients;
/// use eigenfield::matrix;
///
/// assert_eq!(minimal_coefficients(&matrix![2.0, 0.0; 0.0, 2.0])?, [1.0, -2.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the matrix is not square, or the numbers outgrow the field's budget.
pub fn minimal_coefficients<F: Field>(a: &Matrix<F>) -> Result<Vec<F>> {
    let n = a.checked_order()?;
    let context = a.context();
    memory::ensure_matrices::<F>(context, 3, n, n)?;
    let mut product = vec![F::one_in(context)];
    // With p the product so far, the next factor is the least q with q(A)p(A)eⱼ = 0.
    for j in 0..n {
        let mut x = Matrix::<F>::zeros_in(context, n, 1);
        for coefficient in &product {
            x = a * x;
            x[(j, 0)].add_in(coefficient);
        }
        x.validate()?;
        let mut sequence = x.as_slice().to_vec();
        let relation = loop {
            let powers = sequence.len() / n;
            if let Some(relation) =
                kernel(&Matrix::from_column_major(context, n, powers, sequence.clone())?)?.columns().next()
            {
                let degree = relation.iter().rposition(|x| !x.is_zero()).unwrap_or(0);
                break relation[..=degree].to_vec();
            }
            // The Krylov sequence doubles in length, up to the n + 1 vectors that must be dependent.
            for _ in 0..powers.min(n + 1 - powers) {
                x = a * x;
                sequence.extend_from_slice(x.as_slice());
            }
        };
        let mut next_product = vec![F::zero_in(context); product.len() + relation.len() - 1];
        for (k, q) in relation.iter().rev().enumerate() {
            F::kernels().add_multiple(&mut next_product[k..k + product.len()], q, &product);
        }
        product = next_product;
        if product.len() > n {
            break;
        }
    }
    product.iter().try_for_each(F::validate).map(|()| product)
}

/// For χ = det(xI - B) and AX - XB = C, the right-hand side of χ(A)X = Σₖ χₖ (AᵏX - XBᵏ), by Horner's rule.
pub(crate) fn eliminated_rhs<F: Field>(
    apply: impl Fn(&Matrix<F>) -> Matrix<F>,
    b: &Matrix<F>,
    c: &Matrix<F>,
    chi: &[F],
) -> Matrix<F> {
    let mut sum = c.clone();
    let mut partial = c.clone();
    for coefficient in chi.iter().take(b.rows()).skip(1) {
        partial = partial * b + c * coefficient.clone();
        sum = apply(&sum) + &partial;
    }
    sum
}

/// Solves AX - XB = C in an exact field. By Cayley–Hamilton it reduces to one linear system with χ(A), where χ is the
/// characteristic polynomial of B, so B should be the smaller matrix.
///
/// ```
/// use eigenfield::exact::sylvester_exact;
/// use eigenfield::matrix;
///
/// let x = sylvester_exact(&matrix![3.0, 1.0; 0.0, 5.0], &matrix![1.0], &matrix![4.0; 8.0])?;
/// assert_eq!(x, matrix![1.0; 2.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// [`ErrorKind::Singular`] if A and B share an eigenvalue, or if the shapes do not fit.
pub fn sylvester_exact<F: Field>(a: &Matrix<F>, b: &Matrix<F>, c: &Matrix<F>) -> Result<Matrix<F>> {
    check_shapes(a, b, c)?;
    let chi = characteristic_coefficients(b)?;
    let polynomial =
        chi[1..].iter().fold(Matrix::identity_in(a.context(), a.rows()), |sum, x| (sum * a).shifted(&x.negated()));
    let solution = Lu::new(polynomial)?.solve(eliminated_rhs(|x| a * x, b, c, &chi));
    solution.map_err(|error| if error.kind() == ErrorKind::Singular { shared_eigenvalue() } else { error })
}
