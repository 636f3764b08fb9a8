//! The options and the steps of an iteration on subspaces. The default step solves AZ - Z(X*AX) = X, and goes on with the span of Z.

use crate::finite::characteristic_coefficients;
use crate::iterate::{Criterion, Stop, least_root};
use crate::operator::Operator;
use eigenfield_core::vector::Norm;
use eigenfield_core::{Matrix, Normed, Ordered, Result, formula};
use std::borrow::Cow;
use std::sync::Arc;

/// A distance has no units, so its tolerance is relative to this number, which allows for the rounding of two bases.
const DISTANCE_SCALE: i64 = 16;
/// A residual r implies a distance of about r/‖A‖ from the limit. A step shorter than that over this has stalled.
const STALL_DIVISOR: i64 = 64;

/// The step from one subspace to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SubspaceMethod {
    /// The Grassmann–Rayleigh quotient iteration in the basis of Ritz vectors (algorithm 6.1). Cubic.
    #[default]
    Grqi,
    /// The same subspaces, from AZ - ZX*AX = X in the current orthonormal basis (algorithm 1.1).
    GrqiOrthonormal,
    /// The same subspaces, from AZ - ZR(Y) = Y with the start as it is given (algorithm 4.2).
    /// In an exact field all three forms run as this one, which needs no root.
    GrqiBasisFree,
    /// Newton's method on the Grassmann manifold (7.7). Cubic, at O(n³) a step.
    Newton,
    /// The fixed-point iteration on the Riccati equation (7.3). Linear.
    Riccati,
    /// Newton–Raphson on the Riccati equation (7.4). Quadratic.
    RiccatiNewton,
}

impl SubspaceMethod {
    pub(super) fn is_grqi(self) -> bool {
        matches!(self, Self::Grqi | Self::GrqiOrthonormal | Self::GrqiBasisFree)
    }
}

/// The two stopping rules of section 6.3.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// [`SubspaceStep::residual`]
    #[default]
    Residual,
    /// [`SubspaceStep::distance`]
    Distance,
}

/// One subspace of an iteration. Step 0 is the start.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SubspaceStep<F: Normed> {
    /// The number of the step, from 0.
    pub k: usize,
    /// The matrix Rayleigh quotient of [`x`](Self::x).
    pub quotient: Matrix<F>,
    /// Its eigenvalues, ascending. Empty in an exact field, where they need not exist.
    pub ritz: Vec<F::Real>,
    /// The Frobenius norm of AX - X(X*AX) for an orthonormal X.
    pub residual: Norm<F::Real>,
    /// The sine of the largest principal angle to the previous subspace. In an exact field, the 2-norm of all the sines.
    pub distance: Option<Norm<F::Real>>,
    /// Whether the tolerance is met.
    pub converged: bool,
    /// False if it is, but an estimate is so near zero that the error leaves it few right digits, or none.
    pub is_resolved: bool,
    /// On the converged step of [`SubspaceIteration::near`]: whether an inertia count has confirmed that no other
    /// eigenvalue is nearer. There is none without a factorisation.
    pub confirmed: bool,
    pub(super) x: Arc<Matrix<F>>,
    pub(super) z: Option<Matrix<F>>,
    /// The Q of a reduction to tridiagonal form, in whose coordinates `x` and `z` are.
    pub(super) reduction: Option<Arc<Matrix<F>>>,
}

impl<F: Normed> SubspaceStep<F> {
    fn restored<'a>(&self, a: &'a Matrix<F>) -> Cow<'a, Matrix<F>> {
        self.reduction.as_ref().map_or(Cow::Borrowed(a), |q| Cow::Owned(&**q * a))
    }

    /// A basis: orthonormal in a rounded field; in an exact one the start, and later the column echelon form.
    /// For a dense matrix this costs O(n²p), which is why it is formed only on request.
    pub fn x(&self) -> Cow<'_, Matrix<F>> {
        self.restored(&self.x)
    }

    /// The basis as the step found it, before it was normalised. `None` for the start, and where it would overflow.
    pub fn z(&self) -> Option<Cow<'_, Matrix<F>>> {
        self.z.as_ref().map(|z| self.restored(z))
    }
}

#[derive(Clone, Debug)]
pub(super) enum Start<F: Normed> {
    Basis(Matrix<F>),
    Near(F::Real, usize),
}

/// An iteration towards an invariant subspace of a Hermitian matrix.
///
/// A dense matrix is reduced to tridiagonal form once, after which a step of the default method costs O(np²).
///
/// ```
/// use eigenfield::operator::Band;
/// use eigenfield::subspace::SubspaceIteration;
///
/// let laplacian = Band::from_fn(&(), 999, 1, 1, |i, j| if i == j { 2.0f64 } else { -1.0 })?;
/// let last = SubspaceIteration::near(2.001, 3).steps(&laplacian)?.last().unwrap()?;
/// assert!(last.confirmed && (last.ritz[1] - 2.0).abs() < 1e-13);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SubspaceIteration<F: Normed> {
    pub(super) start: Start<F>,
    pub(super) options: Options<F::Real>,
}

#[derive(Clone, Debug)]
pub(super) struct Options<R> {
    pub(super) method: SubspaceMethod,
    pub(super) max_angle: Option<R>,
    measure: Measure,
    stop: Stop<R>,
}

impl<F: Normed> SubspaceIteration<F> {
    fn from_start(start: Start<F>) -> Self {
        Self {
            start,
            options: Options {
                method: SubspaceMethod::Grqi,
                max_angle: None,
                measure: Measure::Residual,
                stop: Stop::default(),
            },
        }
    }

    /// From the span of the columns of `start`.
    pub fn new(start: Matrix<F>) -> Self {
        Self::from_start(Start::Basis(start))
    }

    /// Towards the `dimension` eigenvalues nearest `target`, from a start found by block inverse iteration.
    pub fn near(target: F::Real, dimension: usize) -> Self {
        Self::from_start(Start::Near(target, dimension))
    }

    /// The kind of step.
    pub fn method(mut self, method: SubspaceMethod) -> Self {
        self.options.method = method;
        self
    }

    /// Shortens each step so that no principal angle exceeds this many radians, which keeps it from leaping to a
    /// distant invariant subspace.
    pub fn max_angle(mut self, radians: F::Real) -> Self {
        self.options.max_angle = Some(radians);
        self
    }

    /// What the tolerance applies to.
    pub fn measure(mut self, measure: Measure) -> Self {
        self.options.measure = measure;
        self
    }

    /// When to stop.
    pub fn stop(mut self, stop: Stop<F::Real>) -> Self {
        self.options.stop = stop;
        self
    }
}

pub(super) const ADVICE: &str = "try another start, or limit the angle of each step";

impl<R: Ordered> Options<R> {
    pub(super) fn criterion(&self, norm: &R, n: usize, p: usize) -> Criterion<R> {
        let scale = if self.measure == Measure::Residual { norm.clone() } else { norm.constant(DISTANCE_SCALE) };
        Criterion::new(&self.stop, &scale.times(&norm.constant(p.isqrt() as i64)), n)
    }

    /// Sets whether the step has converged, on a matrix of about this `norm`.
    pub(super) fn test_convergence<F: Normed<Real = R>>(
        &self,
        a: &dyn Operator<F>,
        criterion: &mut Criterion<R>,
        step: &mut SubspaceStep<F>,
        norm: &R,
    ) -> Result<()> {
        // A residual implies some distance from the limit. A smaller step has only stalled, as at the edge of a chart.
        let implied = || match R::precision(&norm.context()) {
            Some(_) => {
                Some(Norm::from_value(formula!(step.residual.value().ok()? / norm / norm.constant(STALL_DIVISOR))))
            }
            None => Some(Norm::from_square(formula!(
                step.residual.squared() / (norm * norm) / norm.constant(STALL_DIVISOR.pow(2))
            ))),
        };
        let distance = step.distance.as_ref().filter(|_| self.measure == Measure::Distance && !norm.is_zero());
        let stalled = distance.and_then(|distance| implied().filter(|least| distance.squared() <= least.squared()));
        let error = if self.measure == Measure::Residual || step.residual.is_zero() {
            Some(&step.residual)
        } else {
            stalled.as_ref().or(step.distance.as_ref())
        };
        let estimates = || {
            let least = match step.ritz.iter().map(R::absolute).reduce(R::smaller) {
                Some(least) => least,
                None => match characteristic_coefficients(&step.quotient)? {
                    chi if chi.last().is_some_and(F::is_zero) => norm.constant(0),
                    chi => least_root(&chi)?,
                },
            };
            Ok(vec![(least, step.residual.clone())])
        };
        step.converged = error.map_or(Ok(false), |error| criterion.observe(a, error, estimates))?;
        step.is_resolved = criterion.is_resolved();
        Ok(())
    }
}
