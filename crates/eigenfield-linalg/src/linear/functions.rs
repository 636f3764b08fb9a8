//! Linear systems, inverses, determinants and least squares, in any field.

use super::refinement::refined_solution;
use crate::factor::{Lu, Qr};
use eigenfield_core::{AsMatrix, Error, ErrorKind, Field, Matrix, Normed, Result, memory};

pub(super) fn check_right_hand_side<F: Field>(a: &Matrix<F>, b: &Matrix<F>) -> Result<()> {
    if a.rows() != b.rows() {
        let message = format!("the right-hand side has {} rows, but the matrix has {}", b.rows(), a.rows());
        return Err(Error::invalid(message));
    }
    a.validate()?;
    b.validate().map_err(|error| error.at("the right-hand side"))?;
    memory::ensure_matrices::<F>(a.context(), 4, a.rows().max(a.cols()), a.cols().max(b.cols()))
}

/// The solution X of AX = B for a square A, by Gaussian elimination with partial pivoting, in the context of A.
///
/// With MPFR, a large and well-conditioned A is factored in f64, and X is refined until its backward error is as small.
/// In a rounded field the residual is small, but X loses about as many digits as the condition number of A has.
/// `Solver::solve_linear` also scales A, and estimates that loss. [`Lu`] keeps the factors for more right-hand sides.
///
/// ```
/// use eigenfield::{matrix, solve};
///
/// assert_eq!(solve(&matrix![2.0, 1.0; 0.0, 4.0], &matrix![4.0; 8.0])?, matrix![1.0; 2.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the shapes do not fit or an entry is not finite. [`ErrorKind::Singular`] if a pivot is zero or the solution overflows.
#[doc(alias = "sgesv", alias = "dgesv", alias = "cgesv", alias = "zgesv")]
pub fn solve<F: Field>(a: impl AsMatrix<Scalar = F>, b: impl AsMatrix<Scalar = F>) -> Result<Matrix<F>> {
    let a = a.as_matrix()?;
    let b = b.as_matrix()?;
    check_right_hand_side(&a, &b)?;
    let b = b.view().to_matrix(a.context());
    match refined_solution(&a, &b) {
        Some((x, _)) => Ok(x),
        None => Lu::new(a.into_owned())?.solve(b),
    }
}

/// A⁻¹. To apply it to a few vectors, [`solve`] is faster and more accurate.
///
/// ```
/// use eigenfield::{inverse, matrix};
///
/// assert_eq!(inverse(&matrix![2.0, 1.0; 0.0, 4.0])?, matrix![0.5, -0.125; 0.0, 0.25]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// As for [`solve`].
#[doc(alias = "sgetri", alias = "dgetri", alias = "cgetri", alias = "zgetri", alias = "inv")]
pub fn inverse<F: Field>(a: impl AsMatrix<Scalar = F>) -> Result<Matrix<F>> {
    let a = a.as_matrix()?;
    memory::ensure_matrices::<F>(a.context(), 3, a.rows(), a.cols())?;
    Lu::new(a.into_owned())?.inverse()
}

/// det A, as the product of the pivots of Gaussian elimination.
///
/// ```
/// use eigenfield::{determinant, matrix};
///
/// assert_eq!(determinant(&matrix![0.0, 2.0; 4.0, 1.0])?, -8.0);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the matrix is not square or not finite. [`ErrorKind::NotInField`] if the determinant overflows, or underflows to zero.
#[doc(alias = "det")]
pub fn determinant<F: Field>(a: impl AsMatrix<Scalar = F>) -> Result<F> {
    let a = a.as_matrix()?;
    memory::ensure_matrices::<F>(a.context(), 2, a.rows(), a.cols())?;
    let lu = Lu::new(a.into_owned())?;
    let product = lu.determinant();
    match product.validate() {
        Ok(()) if lu.is_singular() || !product.is_zero() => Ok(product),
        Err(error) if error.kind() != ErrorKind::NotFinite => Err(error),
        _ => Err(Error::new(ErrorKind::NotInField, "the determinant is beyond the range of this field")),
    }
}

/// The X that makes ‖AX - B‖ least, for an A of full rank. If A is wide, it is the solution of the least norm.
///
/// A rounded field uses Householder's QR factorisation. An exact one loses nothing by the normal equations, which need no roots.
///
/// ```
/// use eigenfield::{least_squares, matrix};
///
/// // The line through (0, 1), (1, 3) and (2, 5).
/// let line = least_squares(&matrix![1.0, 0.0; 1.0, 1.0; 1.0, 2.0], &matrix![1.0; 3.0; 5.0])?;
/// assert!((line - matrix![1.0; 2.0]).largest_part() < 1e-14);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the shapes do not fit or an entry is not finite. [`ErrorKind::Singular`] if A is found not to have full rank.
#[doc(alias = "sgels", alias = "dgels", alias = "cgels", alias = "zgels", alias = "lstsq")]
pub fn least_squares<F: Normed>(a: impl AsMatrix<Scalar = F>, b: impl AsMatrix<Scalar = F>) -> Result<Matrix<F>> {
    least_squares_of(&*a.as_matrix()?, &*b.as_matrix()?)
}

fn least_squares_of<F: Normed>(a: &Matrix<F>, b: &Matrix<F>) -> Result<Matrix<F>> {
    check_right_hand_side(a, b)?;
    let b = b.view().to_matrix(a.context());
    let is_tall = a.rows() >= a.cols();
    if F::precision(a.context()).is_some() {
        return if is_tall { Qr::new(a.clone())?.least_squares(b) } else { Qr::new(a.adjoint())?.least_norm(b) };
    }
    let x = if a.rows() == a.cols() {
        Lu::new(a.clone())?.solve(b)?
    } else if is_tall {
        Lu::new(a.adjoint_times(a))?.solve(a.adjoint_times(&b))?
    } else {
        a.adjoint_times(&Lu::new(a * a.adjoint())?.solve(b)?)
    };
    x.validate().map(|()| x)
}
