//! The singular value decomposition in closed form. In an exact field nothing is lost by going through A*A.

use crate::eigenbasis::normalized;
use crate::{Ball, Enclosure, Exact, ExactField, Spectrum, Surd, complexify};
use eigenfield_core::{Field, Matrix, Ordered, Result};
use eigenfield_linalg::factor::kernel;
use eigenfield_linalg::iterate::{QrMethod, QrSteps};

/// A = UΣV*, exactly.
///
/// ```
/// use eigenfield::exact::{ExactSvd, Surd};
/// use eigenfield::matrix;
///
/// let n = Surd::from;
/// let svd = ExactSvd::new(&matrix![n(1), n(1); n(0), n(1); n(1), n(0)])?;
/// assert_eq!(svd.values()[0].0.as_ref().unwrap().to_string(), "√3");
/// assert_eq!(svd.vectors(false)?[0][(0, 0)].re.to_string(), "√6/3");
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ExactSvd {
    /// A, or its adjoint if that is the tall one.
    tall: Matrix<Exact>,
    is_turned: bool,
    squares: Spectrum,
    values: Vec<(Option<Surd>, Enclosure)>,
}

impl ExactSvd {
    /// The decomposition of a matrix of any shape.
    ///
    /// # Errors
    /// If the budget is exceeded.
    pub fn new<F: ExactField>(a: &Matrix<F>) -> Result<Self> {
        let is_turned = a.rows() < a.cols();
        let a = complexify(a);
        let tall = if is_turned { a.adjoint() } else { a };
        let squares = Spectrum::with_digits(&tall.adjoint_times(&tall), 30)?;
        let value = |square: &crate::Eigenvalue| {
            let closed = square.value.as_ref().and_then(|z| z.re.square_root().ok());
            // The square has 30 digits, and so has its root.
            let near = square.approx.re().to_surd().square_root()?;
            let ball = near
                .binary_size()
                .map_or(Ball::point(&near.to_complex()), |size| Ball::around(near.to_complex(), size - 90, Some(true)));
            Ok((closed, ball.rounded(20)))
        };
        let mut values = squares.repeated().map(value).collect::<Result<Vec<_>>>()?;
        values.reverse();
        Ok(Self { tall, is_turned, squares, values })
    }

    /// The min(m, n) singular values, descending: each in closed form if it has one, and with 20 proven digits.
    pub fn values(&self) -> &[(Option<Surd>, Enclosure)] {
        &self.values
    }

    /// The number of values that are not zero.
    pub fn rank(&self) -> usize {
        self.values.iter().filter(|(_, near)| !near.re().is_zero()).count()
    }

    /// U and V: square with `full`, and otherwise with min(m, n) columns.
    ///
    /// # Errors
    /// If a value has no closed form, or the budget is exceeded.
    pub fn vectors(&self, full: bool) -> Result<[Matrix<Exact>; 2]> {
        let context = self.tall.context();
        let m = self.tall.rows();
        let n = self.tall.cols();
        let rank = self.rank();
        let v = self.squares.vectors(0..n)?.select_columns(&(0..n).rev().collect::<Vec<_>>());
        let mut u = (&self.tall * v.submatrix(0..n, 0..rank)).into_vec();
        for (column, square) in
            u.chunks_mut(m.max(1)).zip(self.squares.repeated().collect::<Vec<_>>().into_iter().rev())
        {
            let value = square.closed_form()?.re.square_root()?;
            column.iter_mut().for_each(|x| x.unscale_in(&value));
        }
        let cols = if full { m } else { n };
        if cols > rank {
            let rest = kernel(&self.tall.adjoint())?.submatrix(0..m, 0..cols - rank);
            u.extend(normalized(&QrSteps::new(&rest, QrMethod::GramSchmidt)?.finish()?.0)?.into_vec());
        }
        let u = Matrix::from_column_major(context, m, cols, u)?;
        u.validate().map(|()| if self.is_turned { [v, u] } else { [u, v] })
    }
}
