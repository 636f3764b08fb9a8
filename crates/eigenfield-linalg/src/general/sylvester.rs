//! The Sylvester equation AX - XB = C in a rounded field, from blocks of order 1 and 2 upwards.
//!
//! LAPACK: `dtrsyl`, after two Schur forms.

use super::Schur;
use super::back_substitution::{back_substitute, solve_small};
use super::form::block_from;
use crate::range::tiny;
use eigenfield_core::kernels::{Update, multiply};
use eigenfield_core::{Approximate, Error, ErrorKind, Field, Matrix, Normed, Ordered, Result, Rounded};

pub(crate) fn check_shapes<F: Field>(a: &Matrix<F>, b: &Matrix<F>, c: &Matrix<F>) -> Result<()> {
    let m = a.checked_order()?;
    let n = b.checked_order()?;
    if (c.rows(), c.cols()) != (m, n) {
        return Err(Error::invalid(format!("C is {}×{}, but AX - XB is {m}×{n}", c.rows(), c.cols())));
    }
    c.validate()
}

pub(crate) fn shared_eigenvalue() -> Error {
    Error::new(ErrorKind::Singular, "the Sylvester equation is singular: its two matrices share an eigenvalue")
}

/// Solves AX - XB = C by the method of Bartels and Stewart.
///
/// ```
/// use eigenfield::{matrix, sylvester};
///
/// let x = sylvester(&matrix![3.0, 1.0; 0.0, 5.0], &matrix![1.0], &matrix![4.0; 8.0])?;
/// assert_eq!(x, matrix![1.0; 2.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// [`ErrorKind::Singular`] if A and B share an eigenvalue to working precision, or if the shapes do not fit.
#[doc(alias("strsyl", "dtrsyl", "ctrsyl", "ztrsyl", "Bartels-Stewart"))]
pub fn sylvester<F: Rounded>(a: &Matrix<F>, b: &Matrix<F>, c: &Matrix<F>) -> Result<Matrix<F>> {
    check_shapes(a, b, c)?;
    let left = Schur::new(a)?;
    let right = Schur::new(b)?;
    let floor = pivot_floor(&left, &right);
    let values = right.values();
    if left.values().iter().any(|x| values.iter().any(|y| x.minus(y).magnitude() < floor)) {
        return Err(shared_eigenvalue());
    }
    solve_with_schur(&left, &right, c)
}

fn pivot_floor<F: Rounded>(a: &Schur<F>, b: &Schur<F>) -> F::Real {
    let context = a.t().context();
    a.t().largest_part().larger(b.t().largest_part()).times(&F::Real::ulp(context)).larger(tiny(context))
}

/// Solves AX - XB = C from the two Schur forms. A shared eigenvalue is moved by a rounding error.
pub(crate) fn solve_with_schur<F: Rounded>(a: &Schur<F>, b: &Schur<F>, c: &Matrix<F>) -> Result<Matrix<F>> {
    let m = c.rows();
    let floor = pivot_floor(a, b);
    let mut x = a.q().adjoint_times(c) * b.q();
    let mut j = 0;
    while j < c.cols() {
        let columns = j..j + block_from(b.t(), j);
        let (known, rest) = x.view_mut().split_columns(j);
        let mut next = rest.into_block(0..m, 0..columns.len());
        multiply(next.reborrow(), Update::Add, known.view(), b.t().block(0..j, columns.clone()));
        let diagonal = b.t().block(columns.clone(), columns.clone());
        back_substitute(a.t(), 0..m, next, false, |block, x| solve_small(block, diagonal, x, &floor));
        j = columns.end;
    }
    let x = Matrix::product(c.context(), &(a.q() * x), b.q().view().adjoint());
    x.validate().map_err(|_| shared_eigenvalue())?;
    Ok(x)
}
