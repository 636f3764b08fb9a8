//! The polynomial eigenvalue problem (A₀ + λA₁ + … + λᵈA_d)x = 0: its companion linearization,
//! and the backward errors of its eigenpairs.

use super::result::Pair;
use super::vectors::image;
use eigenfield_core::vector;
use eigenfield_core::{Complex, Error, Field, Matrix, Ordered, Result, Rounded, formula};

/// The order of the coefficients, of which there are at least two.
pub fn common_order<F: Field>(coefficients: &[Matrix<F>]) -> Result<usize> {
    let [first, _, ..] = coefficients else {
        return Err(Error::invalid("a matrix polynomial needs at least two coefficients, A0 and A1"));
    };
    for (k, a) in coefficients.iter().enumerate() {
        let n = first.rows();
        let m = a.checked_order().map_err(|error| error.at(format!("A{k}")))?;
        if m != n {
            return Err(Error::invalid(format!("A0 is {n}×{n} and A{k} is {m}×{m}, but they must have the same size")));
        }
    }
    Ok(first.rows())
}

/// The pencil (A, B) with the eigenvalues of the polynomial, and the eigenvectors (x, λx, …, λᵈ⁻¹x).
pub fn companion<F: Field>(coefficients: &[Matrix<F>]) -> [Matrix<F>; 2] {
    let context = coefficients[0].context();
    let n = coefficients[0].rows();
    let degree = coefficients.len() - 1;
    let size = n * degree;
    let last = n * (degree - 1);
    let a = Matrix::from_fn_in(context, size, size, |i, j| {
        if i < last {
            F::integer(context, (j == i + n).into())
        } else {
            coefficients[j / n][(i - last, j % n)].negated()
        }
    });
    let mut b = Matrix::identity_in(context, size);
    b.block_mut(last..size, last..size).copy_from(coefficients[degree].view());
    [a, b]
}

/// ‖P(α, β)x‖ / (‖x‖ Σ|α|ᵏβᵈ⁻ᵏ‖Aₖ‖) for each column of x.
pub(super) fn backward_errors<F: Rounded>(
    coefficients: &[Matrix<F>],
    pairs: &[Pair<F::Real>],
    x: &Matrix<Complex<F::Real>>,
) -> Vec<F::Real> {
    let context = x.context();
    let terms: Vec<_> = coefficients.iter().map(|a| (image(a, x), vector::norm(context, a.as_slice()))).collect();
    let error = |(j, (alpha, beta)): (usize, &Pair<F::Real>)| {
        let size = alpha.modulus().larger(beta.clone());
        let alpha = alpha.unscaled(&size);
        let beta = beta.over(&size);
        let mut weight = size.constant(1);
        let mut residual = vec![alpha.constant(0); x.rows()];
        let mut scale = size.constant(0);
        // Horner's rule in homogeneous form.
        for (image, norm) in terms.iter().rev() {
            for (sum, term) in residual.iter_mut().zip(image.column(j)) {
                *sum = formula!(sum * alpha + term.scaled(&weight));
            }
            scale = formula!(scale * alpha.modulus() + norm * weight);
            weight = weight.times(&beta);
        }
        let residual = vector::norm(context, &residual);
        let length = vector::norm(context, x.column(j));
        if length.is_zero() {
            length.constant(1)
        } else if residual.is_zero() {
            residual
        } else {
            formula!(residual / length / scale)
        }
    };
    pairs.iter().enumerate().map(error).collect()
}
