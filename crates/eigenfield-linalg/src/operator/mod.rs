//! Matrices known by their action, so that iterations work on dense, banded, sparse and matrix-free input alike.

mod band;
mod minres;
mod sparse;

pub use band::Band;
pub use sparse::Sparse;

use crate::factor::band::BandLu;
use crate::range::unit_roundoff;
use eigenfield_core::kernels::{Update, matvec};
use eigenfield_core::{Error, ErrorKind, Field, Matrix, Normed, Ordered, Result, Seeded, formula, memory, vector};
use std::borrow::Cow;

/// A square matrix that can be applied to a vector.
///
/// Shifted systems are solved by a pivoted band factorisation if [`band`](Self::band) gives one, and otherwise by
/// MINRES, which needs a Hermitian operator over a rounded field.
///
/// ```
/// # use eigenfield_linalg::{iterate::VectorIteration, operator::Operator};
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
/// # Ok::<(), eigenfield_core::Error>(())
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

/// The order of an operator that an iteration can start on.
pub(crate) fn checked_order<F: Normed>(a: &dyn Operator<F>) -> Result<usize> {
    match a.dense().map_or(Ok(a.order()), Matrix::checked_order)? {
        0 => Err(Error::invalid("the matrix has no entries")),
        n => Ok(n),
    }
}

/// AX
pub(crate) fn apply_to_columns<F: Normed>(a: &dyn Operator<F>, x: &Matrix<F>) -> Matrix<F> {
    let mut y = Matrix::zeros_in(x.context(), x.rows(), x.cols());
    (0..x.cols()).for_each(|j| a.apply(x.column(j), y.column_mut(j)));
    y
}

/// About ‖A‖, from how much it stretches a random vector and that vector's image.
pub(crate) fn norm_estimate<F: Normed>(a: &dyn Operator<F>) -> Result<F::Real> {
    let (context, mut random) = (a.context(), Seeded::new(1));
    let mut x: Vec<F> =
        (0..a.order()).map(|_| F::integer(&context, random.integer(16) | 1).over(&F::integer(&context, 17))).collect();
    let (mut y, mut norm) = (x.clone(), F::Real::zero_in(&context));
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

/// Solves shifted systems with one operator.
pub(crate) struct Shifts<'a, F: Normed> {
    /// `None` if the band is all there is.
    a: Option<&'a dyn Operator<F>>,
    band: Option<Cow<'a, Band<F>>>,
    norm: F::Real,
    /// The size below which a pivot is a rounding error: less than the norm's, or a graded matrix would lose its small end.
    grain: F::Real,
}

/// (A - μI)⁻¹ for one μ.
pub(crate) struct Shifted<F: Normed> {
    shift: F,
    factors: Option<BandLu<F>>,
}

impl<'a, F: Normed> Shifts<'a, F> {
    pub(crate) fn new(a: &'a dyn Operator<F>, norm: &F::Real) -> Result<Self> {
        if let Some(dense) = a.dense() {
            let (lower, upper) =
                band::bandwidths(dense.iter().enumerate().map(|(at, x)| (at % a.order(), at / a.order(), x)));
            memory::ensure_matrices::<F>(&a.context(), 1, lower + upper + 1, a.order())?;
        }
        let band = a.band();
        band.as_deref().map_or(Ok(()), Band::ensure_factors)?;
        if band.is_none() && (!a.is_hermitian() || F::precision(&a.context()).is_none()) {
            let message =
                "the matrix is too wide a band to factor, and MINRES needs a Hermitian matrix in a rounded field";
            return Err(Error::new(ErrorKind::Limit, message));
        }
        Ok(Self::holding(Some(a), band, norm))
    }

    pub(crate) fn of_band(band: Band<F>, norm: &F::Real) -> Self {
        Self::holding(None, Some(Cow::Owned(band)), norm)
    }

    fn holding(a: Option<&'a dyn Operator<F>>, band: Option<Cow<'a, Band<F>>>, norm: &F::Real) -> Self {
        let grain = match (band.as_deref(), unit_roundoff::<F::Real>(&norm.context())) {
            // Near underflow, the reciprocal of a smaller pivot would overflow.
            (Some(band), Some(ulp)) if norm.is_moderate() => {
                let least = band.least_diagonal().unwrap_or_else(|| norm.clone());
                least.larger(formula!(norm * ulp * ulp)).smaller(norm.clone())
            }
            _ => norm.clone(),
        };
        Self { a, band, norm: norm.clone(), grain }
    }

    pub(crate) fn operator(&self) -> &dyn Operator<F> {
        self.a.or(self.band().map(|band| band as _)).expect("there is an operator or a band")
    }

    pub(crate) fn norm(&self) -> &F::Real {
        &self.norm
    }

    pub(crate) fn band(&self) -> Option<&Band<F>> {
        self.band.as_deref()
    }

    /// In a rounded field a singular shift is moved by a rounding error, as in section 6.2 of Absil et al.
    pub(crate) fn at(&self, shift: F) -> Shifted<F> {
        let scale = Some(self.grain.plus(&shift.magnitude())).filter(|scale| !scale.is_zero());
        let floor = unit_roundoff::<F::Real>(&self.norm.context())
            .map(|ulp| scale.map_or(ulp.clone(), |scale| scale.times(&ulp)));
        Shifted { factors: self.band().map(|band| band.factor(&shift, floor.as_ref())), shift }
    }

    /// x ← (A - μI)⁻¹x. An iterative solve is only as accurate as the eigenproblem's `residual` calls for.
    pub(crate) fn solve(
        &self,
        shifted: &Shifted<F>,
        x: &mut [F],
        residual: impl FnOnce() -> Result<F::Real>,
    ) -> Result<()> {
        match &shifted.factors {
            Some(factors) => factors.solve(x),
            None if self.norm.is_zero() => {}
            None => {
                let hundred = self.norm.constant(100);
                let tolerance = residual()?
                    .over(&self.norm)
                    .smaller(hundred.constant(1).over(&hundred))
                    .over(&hundred.constant(10));
                minres::solve(self.operator(), &shifted.shift, &self.norm, x, &tolerance)?;
            }
        }
        Ok(())
    }
}

impl<F: Normed> Shifted<F> {
    /// An eigenvector, if the shift is exactly an eigenvalue.
    pub(crate) fn null_vector(&self) -> Option<Vec<F>> {
        self.factors.as_ref()?.null_vector()
    }
}
