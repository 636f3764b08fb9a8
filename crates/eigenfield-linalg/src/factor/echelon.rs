//! Rank and kernel by Gauss–Jordan elimination. They test for exact zeros, and so are meant for exact fields.

use super::lu::best_pivot;
use eigenfield_core::{Field, Matrix, Result};

/// Brings `a` to reduced row echelon form, and returns its pivot columns.
#[inline(never)]
pub(crate) fn reduce<F: Field>(a: &mut Matrix<F>) -> Result<Vec<usize>> {
    let mut pivots = Vec::new();
    for j in 0..a.cols() {
        let row = pivots.len();
        let best = row + best_pivot(&a.column(j)[row..]);
        if best >= a.rows() || a[(best, j)].is_zero() {
            continue;
        }
        a.view_mut().swap_rows(row, best);
        let column = a.column(j).to_vec();
        let inverse = a[(row, j)].constant(1).over(&a[(row, j)]);
        for k in j..a.cols() {
            let factor = a[(row, k)].times(&inverse);
            F::kernels().add_multiple(a.column_mut(k), &factor.negated(), &column);
            a[(row, k)] = factor;
        }
        a.validate()?;
        pivots.push(j);
    }
    Ok(pivots)
}

/// The rank of a matrix over an exact field.
///
/// ```
/// use eigenfield::factor::rank;
/// use eigenfield::matrix;
///
/// assert_eq!(rank(&matrix![1.0, 2.0; 2.0, 4.0])?, 1);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the numbers outgrow the field's budget.
pub fn rank<F: Field>(a: &Matrix<F>) -> Result<usize> {
    Ok(reduce(&mut a.clone())?.len())
}

/// A basis of the null space of a matrix over an exact field: one column for each free variable, which is set to 1.
///
/// ```
/// use eigenfield::factor::kernel;
/// use eigenfield::matrix;
///
/// assert_eq!(kernel(&matrix![1.0, 2.0; 2.0, 4.0])?, matrix![-2.0; 1.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the numbers outgrow the field's budget.
#[doc(alias("null space", "nullspace"))]
pub fn kernel<F: Field>(a: &Matrix<F>) -> Result<Matrix<F>> {
    let mut a = a.clone();
    let pivots = reduce(&mut a)?;
    let free: Vec<usize> = (0..a.cols()).filter(|j| !pivots.contains(j)).collect();
    Ok(Matrix::from_fn_in(a.context(), a.cols(), free.len(), |i, k| match pivots.binary_search(&i) {
        Ok(row) => a[(row, free[k])].negated(),
        Err(_) => F::integer(a.context(), (i == free[k]).into()),
    }))
}
