//! Solving (A - μI)x = b for the shifts of an iteration.

use super::action::Operator;
use super::band::{self, Band};
use super::minres;
use crate::factor::band::BandLu;
use crate::range::unit_roundoff;
use eigenfield_core::{Error, ErrorKind, Field, Normed, Ordered, Result, formula, memory};
use std::borrow::Cow;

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
                let tolerance = formula!((residual()? / self.norm).smaller(hundred.constant(1).over(&hundred)) / 10);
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
