//! When an iteration ends.

use crate::range::unit_roundoff;
use eigenfield_core::vector::Norm;
use eigenfield_core::{Error, ErrorKind, Ordered, Result};
use std::fmt;

/// When an iteration ends. It always ends when it lands exactly on the answer.
///
/// By default it runs until its error is at rounding level, or 10⁻¹⁰ in an exact field, relative to the matrix. It
/// fails after 100 steps in an exact field, and after 20 for each bit of precision otherwise.
///
/// ```
/// # use {eigenfield_core::matrix, eigenfield_linalg::iterate::{Stop, VectorIteration}};
/// let a = matrix![2.0, 1.0; 1.0, 3.0];
/// let last = VectorIteration::power().stop(Stop::at_tolerance(1e-6).max_steps(50)).steps(&a)?.last().unwrap()?;
/// assert!(last.converged && last.residual.is_at_most(&1e-6));
/// # Ok::<(), eigenfield_core::Error>(())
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
}

/// A [`Stop`] applied to one problem.
pub(crate) struct Criterion<R> {
    is_fixed: bool,
    limit: usize,
    tolerance: R,
    /// An error below this that no longer halves is all rounding.
    plateau: R,
    previous: Option<R>,
    is_met: bool,
    has_landed: bool,
}

impl<R: Ordered> Criterion<R> {
    /// For errors relative to `scale`, in a problem of order `n`.
    pub(crate) fn new(stop: &Stop<R>, scale: &R, n: usize) -> Self {
        let (context, bits) = (scale.context(), R::precision(&scale.context()));
        let (tolerance, plateau) = match (&stop.tolerance, unit_roundoff::<R>(&context)) {
            (Some(tolerance), _) => (tolerance.clone(), scale.constant(0)),
            (None, Some(ulp)) => {
                [4, 16 * n.min(1 << 10) as i64].map(|factor| scale.times(&ulp).times(&scale.constant(factor))).into()
            }
            (None, None) => (scale.over(&scale.constant(10_000_000_000)), scale.constant(0)),
        };
        let limit = stop.steps.or(stop.max_steps).unwrap_or(bits.map_or(100, |bits| 20 * bits.max(53) as usize));
        Self {
            is_fixed: stop.steps.is_some(),
            limit,
            tolerance,
            plateau,
            previous: None,
            is_met: false,
            has_landed: false,
        }
    }

    /// Whether a set number of steps was asked for.
    pub(crate) fn is_fixed(&self) -> bool {
        self.is_fixed
    }

    /// Records the error of a step, and tells whether it counts as converged.
    pub(crate) fn observe(&mut self, error: &Norm<R>) -> bool {
        self.has_landed = error.is_zero();
        self.is_met = error.is_at_most(&self.tolerance);
        if !self.plateau.is_zero() {
            self.is_met |= error.is_at_most(&self.plateau)
                && self.previous.as_ref().is_some_and(|last| !error.is_at_most(&last.halved()));
            self.previous = error.value().ok();
        }
        self.is_met
    }

    /// Whether to take another step after `done` of them.
    pub(crate) fn goes_on(&self, done: usize, advice: &str) -> Result<bool> {
        if self.has_landed || (if self.is_fixed { done >= self.limit } else { self.is_met }) {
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
