//! The deflations of Hotelling and Wielandt, which move a known eigenvalue to zero:
//! B = A - λxy* with y*x = 1 keeps the other eigenvalues.

use super::vector::{check_vector, largest_entry, rayleigh_quotient};
use eigenfield_core::vector::{self, Norm};
use eigenfield_core::{Error, Field, Matrix, Normed, Ordered, Result, View};

/// A matrix with one eigenvalue replaced by zero, given its eigenvector.
///
/// ```
/// use eigenfield::steps::Deflation;
/// use eigenfield::matrix;
///
/// let deflation = Deflation::hotelling(&matrix![2.0, 1.0; 1.0, 2.0], &[1.0, 1.0], None)?;
/// assert_eq!((deflation.eigenvalue, deflation.a), (3.0, matrix![0.5, -0.5; -0.5, 0.5]));
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deflation<F: Normed> {
    /// The deflated matrix.
    pub a: Matrix<F>,
    /// The eigenvalue that was removed.
    pub eigenvalue: F,
    /// ‖Ax - λx‖ / ‖x‖. The other eigenvalues are kept only as far as this is zero.
    pub residual: Norm<F::Real>,
    /// Of Wielandt's method, the row that became zero, and the matrix without that row and column.
    pub reduced: Option<(usize, Matrix<F>)>,
}

impl<F: Normed> Deflation<F> {
    /// A - λxx*/x*x, which stays Hermitian if A is. λ is the Rayleigh quotient, unless it is given.
    ///
    /// # Errors
    /// If the matrix is not square or not finite, or `x` does not fit it or is zero.
    pub fn hotelling(a: &Matrix<F>, x: &[F], eigenvalue: Option<F>) -> Result<Self> {
        let quotient = rayleigh_quotient(a, x)?;
        let eigenvalue = eigenvalue.unwrap_or(quotient);
        let x = divided(x, largest_entry(x));
        let factor = eigenvalue.unscaled(&vector::sum_of_squares(a.context(), &x));
        let deflated = Matrix::from_fn_in(a.context(), x.len(), x.len(), |i, j| {
            a[(i, j)].minus(&x[i].times(&x[j].conjugate()).times(&factor))
        });
        Self::finished(a, &x, deflated, eigenvalue, None)
    }

    /// A - x·(row i of A)/xᵢ, whose row i is zero. That is the row of the largest entry of x, unless it is given.
    ///
    /// # Errors
    /// As for [`hotelling`](Self::hotelling), and if there is no such row, or xᵢ is zero.
    pub fn wielandt(a: &Matrix<F>, x: &[F], row: Option<usize>) -> Result<Self> {
        let n = a.checked_order()?;
        check_vector(x, n)?;
        let row = row.unwrap_or_else(|| largest_entry(x));
        if x.get(row).is_none_or(F::is_zero) {
            return Err(Error::invalid(format!(
                "the vector has no entry in row {} that is not zero",
                row.saturating_add(1)
            )));
        }
        let x = divided(x, row);
        let eigenvalue = a.row(row).zip(&x).fold(F::zero_in(a.context()), |sum, (a, x)| sum.plus(&a.times(x)));
        let deflated = Matrix::from_fn_in(a.context(), n, n, |i, j| a[(i, j)].minus(&x[i].times(&a[(row, j)])));
        let reduced = crate::graph::block_on(&deflated, &Vec::from_iter((0..n).filter(|&i| i != row)));
        Self::finished(a, &x, deflated, eigenvalue, Some((row, reduced)))
    }

    fn finished(
        a: &Matrix<F>,
        x: &[F],
        deflated: Matrix<F>,
        eigenvalue: F,
        reduced: Option<(usize, Matrix<F>)>,
    ) -> Result<Self> {
        let context = a.context();
        let column = View::from_column(x);
        let mut residual = Matrix::product(context, &a.clone().shifted(&eigenvalue), column).into_vec();
        let square = vector::sum_of_squares(context, x);
        let residual = match F::precision(context) {
            Some(_) => {
                vector::unscale(&mut residual, &square.square_root()?);
                Norm::of(context, &residual)
            }
            None => Norm::from_square(vector::sum_of_squares(context, &residual).over(&square)),
        };
        deflated.validate().and(residual.validate())?;
        Ok(Self { a: deflated, eigenvalue, residual, reduced })
    }
}

/// x / xᵢ
fn divided<F: Field>(x: &[F], i: usize) -> Vec<F> {
    x.iter().enumerate().map(|(k, entry)| if k == i { entry.constant(1) } else { entry.over(&x[i]) }).collect()
}
