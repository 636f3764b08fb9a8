//! Solving (A - μI)x = b for the shifts of an iteration.

use super::action::Operator;
use super::band::{self, Band};
use super::frontal::{Analysis, Factors, MEMORY_LIMIT, Pattern, ShiftedPencil};
use super::minres;
use super::sparse::Sparse;
use crate::Monitor;
use crate::factor::band::BandLu;
use crate::range::unit_roundoff;
use eigenfield_core::kernels::is_software;
use eigenfield_core::{Error, ErrorKind, Field, Normed, Ordered, Result, formula, memory};
use std::borrow::Cow;

/// An iterative solve takes the relative residual of the eigenproblem to be at most 1 over this, so that even the first
/// steps gain something.
const LOOSEST_RESIDUAL_DIVISOR: i64 = 100;
/// Its tolerance is that residual over this, which keeps the outer iteration superlinear.
const INNER_TOLERANCE_DIVISOR: i64 = 10;
/// A sparse matrix with no more diagonals than this beside the main one is factored as a band.
const MAX_BANDWIDTH: usize = 16;
/// MINRES is likely to beat a factorisation with more multiply-adds than this for each entry.
const MAX_WORK_PER_ENTRY: f64 = 5e4;

enum Storage<'a, F: Normed> {
    Band(Cow<'a, Band<F>>),
    Sparse { entries: Cow<'a, Sparse<F>>, analysis: Analysis, is_hermitian: bool },
    Action,
}

/// Solves shifted systems with one operator.
pub(crate) struct Shifts<'a, F: Normed> {
    /// `None` if the band is all there is.
    a: Option<&'a dyn Operator<F>>,
    storage: Storage<'a, F>,
    norm: F::Real,
    pivot_scale: F::Real,
    /// A power of two by which a tiny matrix is multiplied to factor it, so that its pivots have reciprocals.
    scaling: Option<F::Real>,
    monitor: Monitor,
}

/// (A - μI)⁻¹ for one μ. Factors come with the scaling of the matrix that they are from.
pub(crate) enum Shifted<F: Normed> {
    Band(BandLu<F>, Option<F::Real>),
    Sparse(Factors<F>, Option<F::Real>),
    Iterative(F),
}

/// The size below which a pivot is a rounding error: less than the norm's, or a graded matrix would lose its small end.
pub(crate) fn pivot_scale<R: Ordered>(least_diagonal: Option<R>, norm: &R) -> R {
    match (least_diagonal, unit_roundoff::<R>(&norm.context())) {
        // Near underflow, the reciprocal of a smaller pivot would overflow.
        (Some(least), Some(ulp)) if norm.is_moderate() => {
            least.larger(formula!(norm * ulp * ulp)).smaller(norm.clone())
        }
        _ => norm.clone(),
    }
}

impl<'a, F: Normed> Storage<'a, F> {
    fn of(a: &'a dyn Operator<F>) -> Result<Self> {
        let context = a.context();
        let n = a.order();
        let is_hermitian = a.is_hermitian();
        let can_iterate = is_hermitian && F::precision(&context).is_some();
        let is_wide = |entries: &Cow<Sparse<F>>| {
            <[_; 2]>::from(band::bandwidths(entries.triplets())).iter().sum::<usize>() > MAX_BANDWIDTH
        };
        if let Some(dense) = a.dense() {
            let (lower, upper) = band::bandwidths(dense.iter().enumerate().map(|(at, x)| (at % n, at / n, x)));
            memory::ensure_matrices::<F>(&context, 1, lower + upper + 1, n)?;
        } else if let Some(entries) = a.sparse().filter(is_wide) {
            let analysis = Analysis::new(&Pattern::new(&entries, None)?, !is_software::<F>())?;
            let room = analysis.ensure::<F>(&context, if is_hermitian { 2 } else { 4 }, MEMORY_LIMIT);
            if can_iterate && (room.is_err() || analysis.work() > MAX_WORK_PER_ENTRY * entries.stored() as f64) {
                return Ok(Self::Action);
            }
            room.map_err(|error| error.advise("the power method needs none"))?;
            return Ok(Self::Sparse { entries, analysis, is_hermitian });
        }
        match a.band() {
            Some(band) => band.ensure_factors().map(|()| Self::Band(band)),
            None if can_iterate => Ok(Self::Action),
            None => Err(Error::new(
                ErrorKind::Limit,
                "the matrix cannot be factored, and MINRES needs a Hermitian matrix in a rounded field",
            )),
        }
    }
}

impl<'a, F: Normed> Shifts<'a, F> {
    pub(crate) fn new(a: &'a dyn Operator<F>, norm: &F::Real) -> Result<Self> {
        Ok(Self::holding(Some(a), Storage::of(a)?, norm))
    }

    pub(crate) fn of_band(band: Band<F>, norm: &F::Real) -> Self {
        Self::holding(None, Storage::Band(Cow::Owned(band)), norm)
    }

    fn holding(a: Option<&'a dyn Operator<F>>, storage: Storage<'a, F>, norm: &F::Real) -> Self {
        let least = match &storage {
            Storage::Band(band) => band.least_diagonal(),
            Storage::Sparse { entries, .. } => entries.least_diagonal(),
            Storage::Action => None,
        };
        let is_tiny = |square: &F::Real| !norm.is_zero() && !norm.is_moderate() && norm < square;
        let square = unit_roundoff::<F::Real>(&norm.context()).map(|ulp| ulp.times(&ulp));
        let scaling = square.filter(is_tiny).map(|square| formula!(1 / square));
        Self {
            a,
            storage,
            norm: norm.clone(),
            pivot_scale: pivot_scale(least, norm),
            scaling,
            monitor: Monitor::default(),
        }
    }

    pub(crate) fn operator(&self) -> &dyn Operator<F> {
        match &self.storage {
            Storage::Band(band) => self.a.unwrap_or(&**band),
            _ => self.a.expect("there is an operator or a band"),
        }
    }

    pub(crate) fn norm(&self) -> &F::Real {
        &self.norm
    }

    /// No eigenvalue has a larger modulus, by Gershgorin's theorem. `None` if the matrix is not factored.
    pub(crate) fn spectral_bound(&self) -> Option<F::Real> {
        match &self.storage {
            Storage::Band(band) => Some(band.spectral_bound()),
            Storage::Sparse { entries, .. } => Some(entries.norm()),
            Storage::Action => None,
        }
    }

    fn pencil(&self, shift: F, floor: Option<F::Real>) -> Option<ShiftedPencil<'_, F>> {
        let Storage::Sparse { entries, analysis, is_hermitian } = &self.storage else { return None };
        let is_hermitian = *is_hermitian && shift.im().is_none_or(Field::is_zero);
        Some(ShiftedPencil {
            a: entries,
            b: None,
            shift,
            is_hermitian,
            floor,
            analysis,
            memory_limit: MEMORY_LIMIT,
            monitor: &self.monitor,
        })
    }

    /// The eigenvalues of a factored Hermitian matrix below `x`, and the size of what was rounded in counting them.
    pub(crate) fn count_below(&self, x: &F::Real, floor: &F::Real) -> Result<(usize, F::Real)> {
        if let Storage::Band(band) = &self.storage {
            return Ok(band.count_below(x, floor));
        }
        let inertia =
            self.pencil(F::from_real(x.clone()), Some(floor.clone())).expect("the matrix is factored").inertia()?;
        Ok((inertia.negative, inertia.largest))
    }

    /// In a rounded field a singular shift is moved by a rounding error, as in section 6.2 of Absil et al.
    pub(crate) fn at(&self, shift: F) -> Result<Shifted<F>> {
        if let Storage::Action = self.storage {
            return Ok(Shifted::Iterative(shift));
        }
        let context = self.norm.context();
        // A shift far above a tiny matrix needs no scaling, and might overflow with it.
        let scaling = self.scaling.clone().filter(|scaling| shift.magnitude() < formula!(1 / scaling));
        let scaled = |x: &F| scaling.as_ref().map_or_else(|| x.clone(), |scaling| x.scaled(scaling));
        let scale = scaled(&F::from_real(self.pivot_scale.plus(&shift.magnitude()))).magnitude();
        let floor = unit_roundoff::<F::Real>(&context).map(|ulp| if scale.is_zero() { ulp } else { scale.times(&ulp) });
        let shift = scaled(&shift);
        if let Storage::Band(band) = &self.storage {
            let copy = scaling.as_ref().map(|_| Band { packed: band.packed.map(&context, scaled), upper: band.upper });
            return Ok(Shifted::Band(copy.as_ref().unwrap_or(band).factor(&shift, floor.as_ref()), scaling));
        }
        let pencil = self.pencil(shift, floor).expect("the matrix is sparse");
        let copy = scaling.as_ref().map(|_| pencil.a.try_map(&context, |x| Ok(scaled(x)))).transpose()?;
        let factors = ShiftedPencil { a: copy.as_ref().unwrap_or(pencil.a), ..pencil }.factor()?;
        Ok(Shifted::Sparse(factors, scaling))
    }

    /// x ← (A - μI)⁻¹x. An iterative solve is only as accurate as the eigenproblem's `residual` calls for.
    pub(crate) fn solve(
        &self,
        shifted: &Shifted<F>,
        x: &mut [F],
        residual: impl FnOnce() -> Result<F::Real>,
    ) -> Result<()> {
        if let Shifted::Band(_, Some(scaling)) | Shifted::Sparse(_, Some(scaling)) = shifted {
            x.iter_mut().for_each(|x| *x = x.scaled(scaling));
        }
        match shifted {
            Shifted::Band(factors, _) => factors.solve(x),
            Shifted::Sparse(factors, _) => factors.solve(x),
            Shifted::Iterative(_) if self.norm.is_zero() => {}
            Shifted::Iterative(shift) => {
                let loosest = self.norm.constant(1).over(&self.norm.constant(LOOSEST_RESIDUAL_DIVISOR));
                let relative = formula!(residual()? / self.norm).smaller(loosest);
                let tolerance = formula!(relative / relative.constant(INNER_TOLERANCE_DIVISOR));
                minres::solve(self.operator(), shift, &self.norm, x, &tolerance)?;
            }
        }
        Ok(())
    }
}

impl<F: Normed> Shifted<F> {
    /// An eigenvector, if the shift is exactly an eigenvalue.
    pub(crate) fn null_vector(&self) -> Option<Vec<F>> {
        match self {
            Self::Band(factors, _) => factors.null_vector(),
            Self::Sparse(factors, _) => factors.null_vector(),
            Self::Iterative(_) => None,
        }
    }
}
