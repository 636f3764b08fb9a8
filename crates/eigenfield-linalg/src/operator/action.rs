use super::band::{Band, bandwidths};
use super::sparse::Sparse;
use crate::factor::band::add_multiple;
use eigenfield_core::kernels::{Update, matvec};
use eigenfield_core::{Error, Field, Matrix, Normed, Ordered, Result, Seeded, memory, vector};
use std::borrow::Cow;

/// Band storage is affordable if it has at most so many entries for each that is stored, or at most `SMALL_BAND` in all.
const BAND_FILL_RATIO: usize = 32;
const SMALL_BAND: usize = 1 << 22;
/// Where MINRES is no alternative, it may have so many.
const MAX_BAND: usize = 1 << 27;

/// A square matrix that can be applied to a vector.
///
/// Shifted systems are solved by a pivoted factorisation if [`sparse`](Self::sparse) or [`band`](Self::band) gives the entries, and
/// otherwise by MINRES, which needs a Hermitian operator over a rounded field.
///
/// ```
/// use eigenfield::operator::Operator;
/// use eigenfield::steps::VectorIteration;
///
/// /// diag(1, 2, …, n)
/// struct Ramp(usize);
///
/// impl Operator<f64> for Ramp {
///     fn order(&self) -> usize { self.0 }
///     fn context(&self) {}
///     fn is_hermitian(&self) -> bool { true }
///     fn apply(&self, x: &[f64], y: &mut [f64]) {
///         (0..self.0).for_each(|i| y[i] = (i + 1) as f64 * x[i]);
///     }
/// }
///
/// let last = VectorIteration::inverse().shift(6.9).steps(&Ramp(50))?.last().unwrap()?;
/// assert!((last.lambda - 7.0).abs() < 1e-12);
/// # Ok::<(), eigenfield::Error>(())
/// ```
pub trait Operator<F: Normed>: Sync {
    /// The number of rows and of columns.
    fn order(&self) -> usize;
    /// The context that creates its numbers.
    fn context(&self) -> F::Context;
    /// Whether A* = A.
    fn is_hermitian(&self) -> bool;
    /// `y = Ax`
    fn apply(&self, x: &[F], y: &mut [F]);

    /// The matrix in band storage, if factoring it is affordable.
    fn band(&self) -> Option<Cow<'_, Band<F>>> {
        None
    }

    /// The entries that are not zero, if they are known. By default those of [`dense`](Self::dense) or of [`band`](Self::band).
    fn sparse(&self) -> Option<Cow<'_, Sparse<F>>> {
        let context = self.context();
        let n = self.order();
        Some(Cow::Owned(match self.dense() {
            Some(a) if a.cols() != n => return None,
            Some(a) => Sparse::from_rows(&context, n, (0..n).flat_map(|i| (0..n).map(move |j| (i, j, &a[(i, j)])))),
            None => Sparse::from_rows(&context, n, self.band()?.by_rows()),
        }))
    }

    /// The matrix, if it is stored densely.
    fn dense(&self) -> Option<&Matrix<F>> {
        None
    }
}

impl<F: Normed> Operator<F> for Matrix<F> {
    fn order(&self) -> usize {
        self.rows()
    }

    fn context(&self) -> F::Context {
        Matrix::context(self).clone()
    }

    fn is_hermitian(&self) -> bool {
        Matrix::is_hermitian(self)
    }

    fn apply(&self, x: &[F], y: &mut [F]) {
        matvec(y, Update::Set, self, x);
    }

    fn band(&self) -> Option<Cow<'_, Band<F>>> {
        let entries = || self.iter().enumerate().map(|(at, x)| (at % self.rows(), at / self.rows(), x));
        (self.rows() == self.cols())
            .then(|| Cow::Owned(Band::from_entries(Matrix::context(self), self.rows(), entries)))
    }

    fn dense(&self) -> Option<&Matrix<F>> {
        Some(self)
    }
}

impl<F: Normed> Operator<F> for Band<F> {
    fn order(&self) -> usize {
        self.packed.cols()
    }

    fn context(&self) -> F::Context {
        Matrix::context(&self.packed).clone()
    }

    fn is_hermitian(&self) -> bool {
        let n = self.order();
        let zero = F::zero_in(&self.context());
        let entry = |i: usize, j: usize| self.packed.column(j).get((self.upper + i).wrapping_sub(j)).unwrap_or(&zero);
        (0..n)
            .all(|j| (j..n.min(j + self.lower().max(self.upper) + 1)).all(|i| *entry(i, j) == entry(j, i).conjugate()))
    }

    fn apply(&self, x: &[F], y: &mut [F]) {
        vector::fill(y, &F::zero_in(&self.context()));
        for (j, (column, x)) in self.packed.columns().zip(x).enumerate() {
            let rows = j.saturating_sub(self.upper)..y.len().min(j + self.lower() + 1);
            add_multiple(&mut y[rows.clone()], x, &column[self.upper + rows.start - j..][..rows.len()]);
        }
    }

    fn band(&self) -> Option<Cow<'_, Self>> {
        Some(Cow::Borrowed(self))
    }
}

impl<F: Normed> Operator<F> for Sparse<F> {
    fn order(&self) -> usize {
        self.rows()
    }

    fn context(&self) -> F::Context {
        self.context.clone()
    }

    fn is_hermitian(&self) -> bool {
        self.triplets().all(|(i, j, x)| self.get(j, i).map_or_else(|| x.is_zero(), |y| *y == x.conjugate()))
    }

    fn apply(&self, x: &[F], y: &mut [F]) {
        let zero = F::zero_in(&self.context);
        let mut sum = zero.clone();
        for (i, y) in y.iter_mut().enumerate() {
            // A sum of its own stays in a register.
            sum.set(&zero);
            self.row(i).for_each(|(j, a)| sum.add_mul(a, &x[j]));
            y.set(&sum);
        }
    }

    fn band(&self) -> Option<Cow<'_, Band<F>>> {
        let (lower, upper) = bandwidths(self.triplets());
        let size = (2 * lower + upper + 1).saturating_mul(self.order());
        let is_needed = || F::precision(&self.context).is_none() || !self.is_hermitian();
        let is_granted = || memory::ensure_matrices::<F>(&self.context, 1, lower + upper + 1, self.order()).is_ok();
        ((size <= (BAND_FILL_RATIO * self.stored()).max(SMALL_BAND) || (size <= MAX_BAND && is_needed()))
            && is_granted())
        .then(|| Cow::Owned(Band::from_entries(&self.context, self.order(), || self.triplets())))
    }

    fn sparse(&self) -> Option<Cow<'_, Self>> {
        Some(Cow::Borrowed(self))
    }
}

/// The order of an operator that an iteration can start on.
pub fn checked_order<F: Normed>(a: &dyn Operator<F>) -> Result<usize> {
    match a.dense().map_or(Ok(a.order()), Matrix::checked_order)? {
        0 => Err(Error::invalid("the matrix has no entries")),
        n => Ok(n),
    }
}

/// AX
pub fn apply_to_columns<F: Normed>(a: &dyn Operator<F>, x: &Matrix<F>) -> Matrix<F> {
    let mut y = Matrix::zeros_in(x.context(), x.rows(), x.cols());
    (0..x.cols()).for_each(|j| a.apply(x.column(j), y.column_mut(j)));
    y
}

/// About ‖A‖, from how much it stretches a random vector and that vector's image.
pub(crate) fn norm_estimate<F: Normed>(a: &dyn Operator<F>) -> Result<F::Real> {
    let context = a.context();
    let mut random = Seeded::new(1);
    let mut x: Vec<F> =
        (0..a.order()).map(|_| F::integer(&context, random.integer(16) | 1).over(&F::integer(&context, 17))).collect();
    let mut y = x.clone();
    let mut norm = F::Real::zero_in(&context);
    for _ in 0..2 {
        a.apply(&x, &mut y);
        y.iter().try_for_each(F::validate)?;
        let stretch = vector::largest_part(&context, &y);
        if stretch.is_zero() || F::precision(&context).is_none() {
            return Ok(norm.larger(stretch));
        }
        vector::unscale(&mut y, &stretch);
        norm = norm.larger(stretch);
        std::mem::swap(&mut x, &mut y);
    }
    Ok(norm)
}
