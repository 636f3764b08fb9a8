//! When an iteration ends.

use crate::finite::characteristic_coefficients;
use crate::operator::{Operator, apply_to_columns};
use crate::range::unit_roundoff;
use eigenfield_core::vector::Norm;
use eigenfield_core::{Error, ErrorKind, Field, Matrix, Normed, Ordered, Result, formula, memory};
use std::fmt;

/// An error within this many rounding errors of the scale has converged.
const TOLERANCE_ULPS: i64 = 4;
/// Rounding may hold the error up at this many rounding errors for each row.
const PLATEAU_ULPS_PER_ROW: i64 = 16;
/// Only so many rows count towards that, lest a large problem stop far from its answer.
const MOST_PLATEAU_ROWS: usize = 1 << 10;
/// An exact field has no rounding level, and stops at the scale over this.
const EXACT_TOLERANCE_DIVISOR: i64 = 10_000_000_000;
/// The default limit in an exact field, whose numbers grow with every step.
const EXACT_STEPS: usize = 100;
/// The default limit in a rounded field, for each bit. It is enough for errors that shrink by 3.5% in a step.
const STEPS_PER_BIT: usize = 20;
/// An error still falls if a step takes one part in this many from it.
const PROGRESS_DIVISOR: i64 = 16;
/// By default an estimate must be this many times its error, so that it has some right digits.
const RESOLUTION: i64 = 1_000_000;

/// When an iteration ends. It always ends when it lands exactly on the answer.
///
/// By default it runs until its error is at rounding level, or 10⁻¹⁰ in an exact field, relative to the matrix, and
/// until it is also a millionth of each estimate. An exact field excuses only an eigenvalue that is exactly zero from
/// that. A rounded one gives up on it when the error no longer falls, and then leaves the step's `is_resolved` false.
/// It fails after 100 steps in an exact field, and after 20 for each bit of precision otherwise.
///
/// ```
/// use eigenfield::steps::{Stop, VectorIteration};
/// use eigenfield::matrix;
///
/// let a = matrix![2.0, 1.0; 1.0, 3.0];
/// let last = VectorIteration::power().stop(Stop::at_tolerance(1e-6).max_steps(50)).steps(&a)?.last().unwrap()?;
/// assert!(last.converged && last.residual.is_at_most(&1e-6));
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Stop<R> {
    steps: Option<usize>,
    tolerance: Option<R>,
    max_steps: Option<usize>,
}

impl<R> Default for Stop<R> {
    fn default() -> Self {
        Self { steps: None, tolerance: None, max_steps: None }
    }
}

impl<R> Stop<R> {
    /// After this many steps, converged or not.
    pub fn after(steps: usize) -> Self {
        Self { steps: Some(steps), ..Self::default() }
    }

    /// When the error is at most this absolute tolerance.
    pub fn at_tolerance(tolerance: R) -> Self {
        Self { tolerance: Some(tolerance), ..Self::default() }
    }

    /// Fails if the tolerance is not met in this many steps.
    pub fn max_steps(mut self, steps: usize) -> Self {
        self.max_steps = Some(steps);
        self
    }

    /// The same with this limit, unless it has one.
    pub(crate) fn or_max_steps(mut self, steps: usize) -> Self {
        self.max_steps.get_or_insert(steps);
        self
    }

    /// After this many steps, with no error but zero taken for small. That suits a field whose order says nothing of size.
    #[doc(hidden)]
    pub fn exactly_after(steps: usize, zero: R) -> Self {
        Self { steps: Some(steps), tolerance: Some(zero), max_steps: None }
    }
}

/// A [`Stop`] applied to one problem.
pub(crate) struct Criterion<R> {
    is_fixed: bool,
    limit: usize,
    tolerance: R,
    /// An error below this that no longer halves is all rounding.
    plateau: R,
    previous: Option<R>,
    /// An estimate must be this many times its error, unless the caller has set the tolerance.
    share: Option<R>,
    /// A lower bound on the eigenvalues that are not zero, once it has been needed.
    least_eigenvalue: Option<R>,
    is_resolved: bool,
    is_met: bool,
    is_exact: bool,
}

impl<R: Ordered> Criterion<R> {
    /// For errors relative to `scale`, in a problem of order `n`.
    pub(crate) fn new(stop: &Stop<R>, scale: &R, n: usize) -> Self {
        let context = scale.context();
        let bits = R::precision(&scale.context());
        let (tolerance, plateau) = match (&stop.tolerance, unit_roundoff::<R>(&context)) {
            (Some(tolerance), _) => (tolerance.clone(), scale.constant(0)),
            (None, Some(ulp)) => {
                let ulps = |count: i64| formula!(scale * ulp * scale.constant(count));
                (ulps(TOLERANCE_ULPS), ulps(PLATEAU_ULPS_PER_ROW * n.min(MOST_PLATEAU_ROWS) as i64))
            }
            (None, None) => (scale.over(&scale.constant(EXACT_TOLERANCE_DIVISOR)), scale.constant(0)),
        };
        let default_limit = bits.map_or(EXACT_STEPS, |bits| STEPS_PER_BIT * bits.max(f64::MANTISSA_DIGITS) as usize);
        let limit = stop.steps.or(stop.max_steps).unwrap_or(default_limit);
        // A field of few bits cannot show a millionth, and is asked for half of its bits.
        let resolution = bits.map_or(RESOLUTION, |bits| RESOLUTION.min(1 << (bits / 2).min(RESOLUTION.ilog2() + 1)));
        Self {
            is_fixed: stop.steps.is_some(),
            limit,
            tolerance,
            plateau,
            previous: None,
            share: stop.tolerance.is_none().then(|| scale.constant(resolution)),
            least_eigenvalue: None,
            is_resolved: true,
            is_met: false,
            is_exact: false,
        }
    }

    /// Whether a set number of steps was asked for.
    pub(crate) fn is_fixed(&self) -> bool {
        self.is_fixed
    }

    /// Records the error of a step on `a`, and tells whether it counts as converged.
    /// `estimates` yields the size of each estimate with the error that bears on it.
    pub(crate) fn observe<F: Normed<Real = R>>(
        &mut self,
        a: &dyn Operator<F>,
        error: &Norm<R>,
        estimates: impl FnOnce() -> Result<Vec<(R, Norm<R>)>>,
    ) -> Result<bool> {
        self.is_exact = error.is_zero();
        let has_fallen_below =
            |share: &dyn Fn(&R) -> R| self.previous.as_ref().is_none_or(|last| error.is_at_most(&share(last)));
        self.is_met =
            error.is_at_most(&self.tolerance) || (error.is_at_most(&self.plateau) && !has_fallen_below(&R::halved));
        self.is_resolved = true;
        if let Some(share) = self.share.as_ref().filter(|_| self.is_met && !self.is_exact) {
            let unresolved: Vec<_> =
                estimates()?.into_iter().filter(|(size, error)| !error.is_at_most(&size.over(share))).collect();
            if let Some(ulp) = unit_roundoff::<R>(&share.context()) {
                // An eigenvalue that is zero has no digit to wait for, and its error may fall for ever.
                let floor = formula!(self.tolerance * ulp * ulp);
                self.is_resolved = unresolved.is_empty();
                let with_progress =
                    |last: &R| formula!(last / last.constant(PROGRESS_DIVISOR) * last.constant(PROGRESS_DIVISOR - 1));
                self.is_met = self.is_resolved || error.is_at_most(&floor) || !has_fallen_below(&with_progress);
            } else if !unresolved.is_empty() {
                let least = match &self.least_eigenvalue {
                    Some(least) => least,
                    None => self.least_eigenvalue.insert(least_eigenvalue(a)?),
                };
                self.is_met = unresolved.iter().all(|(_, error)| error.is_at_most(&least.over(share)));
            }
        }
        if R::precision(&error.context()).is_some() {
            self.previous = error.value().ok();
        }
        Ok(self.is_met)
    }

    /// Whether the last step's estimates stand clear of its error, if that has met the tolerance.
    pub(crate) fn is_resolved(&self) -> bool {
        self.is_resolved
    }

    /// Whether to take another step after `done` of them.
    pub(crate) fn goes_on(&self, done: usize, advice: &str) -> Result<bool> {
        if self.is_exact || (if self.is_fixed { done >= self.limit } else { self.is_met }) {
            Ok(false)
        } else if done < self.limit {
            Ok(true)
        } else {
            Err(Error::new(
                ErrorKind::NoConvergence,
                format!("the iteration is not converging: {done} steps did not reach the tolerance; {advice}"),
            ))
        }
    }
}

/// A lower bound on the moduli of the eigenvalues that are not zero, in an exact field.
fn least_eigenvalue<F: Normed>(a: &dyn Operator<F>) -> Result<F::Real> {
    memory::ensure_matrices::<F>(&a.context(), 3, a.order(), a.order())?;
    least_root(&characteristic_coefficients(&apply_to_columns(a, &Matrix::identity_in(&a.context(), a.order())))?)
}

/// A lower bound, within a factor of 8n, on the moduli of the roots that are not zero: no root lies within an r for
/// which the lowest term outweighs the others (Cauchy). The coefficients are exact, with the leading one first.
pub(crate) fn least_root<F: Normed>(coefficients: &[F]) -> Result<F::Real> {
    let lowest = coefficients.iter().rposition(|x| !x.is_zero()).unwrap_or(0);
    let zero = coefficients[0].re().constant(0);
    let half = coefficients[lowest].magnitude().halved();
    let is_clear = |r: &F::Real| {
        coefficients[..lowest].iter().fold(zero.clone(), |sum, x| formula!((sum + x.magnitude()) * r)) < half
    };
    let mut r = zero.constant(1);
    while lowest > 0 && is_clear(&r) {
        r = formula!(r * 2);
    }
    while !is_clear(&r) {
        r = r.halved();
        r.validate()?;
    }
    Ok(r)
}

/// The steps of an iteration. A failure is the last item, so the steps before it are not lost.
#[must_use = "an iteration does nothing until its steps are taken"]
pub struct Steps<'a, S>(Option<Box<dyn FnMut() -> Result<Option<S>> + Send + 'a>>);

impl<'a, S> Steps<'a, S> {
    pub(crate) fn new(next: impl FnMut() -> Result<Option<S>> + Send + 'a) -> Self {
        Self(Some(Box::new(next)))
    }
}

impl<S> Iterator for Steps<'_, S> {
    type Item = Result<S>;

    fn next(&mut self) -> Option<Result<S>> {
        let item = self.0.as_mut()?().transpose();
        if !matches!(item, Some(Ok(_))) {
            self.0 = None;
        }
        item
    }
}

impl<S> fmt::Debug for Steps<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Steps").finish_non_exhaustive()
    }
}

/// Names the step in an error.
pub(crate) fn in_step(k: usize) -> impl Fn(Error) -> Error {
    move |error| error.at(format!("step {k}"))
}
