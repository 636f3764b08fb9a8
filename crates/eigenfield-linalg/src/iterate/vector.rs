//! Power iteration, inverse iteration and Rayleigh quotient iteration.

use super::stop::{Criterion, Steps, Stop, in_step};
use crate::operator::{Operator, Shifted, Shifts, checked_order, norm_estimate};
use crate::range::unit_roundoff;
use eigenfield_core::vector::{self, Norm};
use eigenfield_core::{Error, ErrorKind, Field, Normed, Ordered, Result, Seeded, formula};

/// The default start has odd entries up to about twice this: none is zero, and exact fields keep short numbers.
const START_BOUND: u32 = 49;
/// Two iterates have the same direction if the squared sine between them is within this many squared ulps.
const CYCLE_SQUARED_ULPS: i64 = 1024;

/// How each iterate is scaled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Normalization {
    /// By its 2-norm, with no choice of sign.
    #[default]
    Two,
    /// By its entry of largest modulus, sign included. This takes no root.
    Max,
    /// Not at all.
    None,
    /// By the largest modulus of an entry, with no choice of sign.
    Inf,
}

/// How a step estimates the eigenvalue.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimate {
    /// By the Rayleigh quotient of v.
    #[default]
    Rayleigh,
    /// By the factor s by which the step has stretched the vector: μ + s, or μ + 1/s after a solve. s is the scale, which has a sign
    /// only with [`Normalization::Max`]. Without normalisation it is the growth of the entry that was largest.
    Scale,
}

/// One iterate. Step 0 is the start.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct VectorStep<F: Normed> {
    /// The number of the step, from 0.
    pub k: usize,
    /// The vector before scaling. If the shift was exactly an eigenvalue, an eigenvector for it.
    pub w: Vec<F>,
    /// w / scale
    pub v: Vec<F>,
    /// What w was divided by.
    pub scale: F,
    /// The Rayleigh quotient of v.
    pub lambda: F,
    /// The eigenvalue by the chosen [`Estimate`]. The start has no stretch to estimate it by.
    pub estimate: Option<F>,
    /// Aitken's Δ² from the last three estimates, if there are three and their second difference is not zero.
    pub aitken: Option<F>,
    /// ‖Av - λv‖ / ‖v‖
    pub residual: Norm<F::Real>,
    /// Whether the residual has met the tolerance.
    pub converged: bool,
    /// False if it has, but an estimate is so near zero that the error leaves it few right digits, or none.
    pub is_resolved: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    Power,
    Inverse,
    Rayleigh,
}

/// An iteration on one vector.
///
/// ```
/// use eigenfield::steps::VectorIteration;
/// use eigenfield::matrix;
///
/// let a = matrix![-2.0, 0.0; 0.0, 2.0];
/// assert!(VectorIteration::power().steps(&a)?.last().unwrap().is_err());
/// let last = VectorIteration::power().shift(-1.0).steps(&a)?.last().unwrap()?;
/// assert!((last.lambda - 2.0f64).abs() < 1e-14);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct VectorIteration<F: Normed> {
    kind: Kind,
    start: Option<Vec<F>>,
    shift: Option<F>,
    normalization: Normalization,
    estimate: Estimate,
    stop: Stop<F::Real>,
}

impl<F: Normed> VectorIteration<F> {
    fn of(kind: Kind) -> Self {
        Self {
            kind,
            start: None,
            shift: None,
            normalization: Normalization::Two,
            estimate: Estimate::Rayleigh,
            stop: Stop::default(),
        }
    }

    /// w = (A - μI)v
    #[doc(alias("power iteration", "power method"))]
    pub fn power() -> Self {
        Self::of(Kind::Power)
    }

    /// w = (A - μI)⁻¹v
    #[doc(alias("inverse iteration"))]
    pub fn inverse() -> Self {
        Self::of(Kind::Inverse)
    }

    /// w = (A - λI)⁻¹v, with λ the Rayleigh quotient of v.
    #[doc(alias("Rayleigh quotient iteration", "rqi"))]
    pub fn rayleigh() -> Self {
        Self::of(Kind::Rayleigh)
    }

    /// The start, which need not be normalised. The default is a fixed vector of random integers.
    pub fn start(mut self, start: Vec<F>) -> Self {
        self.start = Some(start);
        self
    }

    /// μ, which is 0 by default. For Rayleigh quotient iteration, the shift of the first step.
    pub fn shift(mut self, shift: F) -> Self {
        self.shift = Some(shift);
        self
    }

    /// How each iterate is scaled.
    pub fn normalization(mut self, normalization: Normalization) -> Self {
        self.normalization = normalization;
        self
    }

    /// How each step estimates the eigenvalue. Rayleigh quotient iteration shifts by that estimate.
    pub fn estimate(mut self, estimate: Estimate) -> Self {
        self.estimate = estimate;
        self
    }

    /// When to stop, judged by the residual. An iteration that only alternates between two directions ends with an
    /// error even after a set number of steps, because its λ is no eigenvalue.
    pub fn stop(mut self, stop: Stop<F::Real>) -> Self {
        self.stop = stop;
        self
    }

    /// The steps on `a`.
    ///
    /// # Errors
    /// If the matrix is not square or not finite, or the start does not fit it or is zero.
    pub fn steps<'a>(mut self, a: &'a dyn Operator<F>) -> Result<Steps<'a, VectorStep<F>>> {
        let context = a.context();
        let n = checked_order(a)?;
        let mut random = Seeded::new(2);
        let generic = || (0..n).map(|_| F::integer(&context, random.integer(START_BOUND) * 2 + 1)).collect();
        let start: Vec<F> = self.start.take().unwrap_or_else(generic).into_iter().map(|x| x.adopt(&context)).collect();
        check_vector(&start, n)?;
        self.shift.iter().try_for_each(F::validate)?;
        let norm = norm_estimate(a)?;
        let shifts = (self.kind != Kind::Power).then(|| Shifts::new(a, &norm)).transpose()?;
        let criterion = Criterion::new(&self.stop, &norm, n);
        let mut state = State {
            options: self,
            a,
            shifts,
            factors: None,
            criterion,
            last: None,
            before: None,
            earlier_estimate: None,
            is_cycling: false,
        };
        let mut start = Some(start);
        Ok(Steps::new(move || match start.take() {
            Some(start) => state.record(0, start, None).map(Some).map_err(in_step(0)),
            None => state.advance(),
        }))
    }
}

pub(super) fn check_vector<F: Field>(x: &[F], n: usize) -> Result<()> {
    if x.len() != n {
        return Err(Error::invalid(format!("the vector has {} entries, but the matrix has order {n}", x.len())));
    }
    x.iter().try_for_each(F::validate)?;
    if x.iter().all(F::is_zero) { Err(Error::invalid("the vector must not be zero")) } else { Ok(()) }
}

struct State<'a, F: Normed> {
    options: VectorIteration<F>,
    a: &'a dyn Operator<F>,
    shifts: Option<Shifts<'a, F>>,
    factors: Option<Shifted<F>>,
    criterion: Criterion<F::Real>,
    last: Option<VectorStep<F>>,
    /// The v before the last.
    before: Option<Vec<F>>,
    /// The estimate before the last.
    earlier_estimate: Option<F>,
    is_cycling: bool,
}

impl<F: Normed> State<'_, F> {
    fn advance(&mut self) -> Result<Option<VectorStep<F>>> {
        let Some(last) = &self.last else { return Ok(None) };
        let advice = match self.options.kind {
            Kind::Power => "if no single eigenvalue is largest in modulus, try a shift",
            _ => "if two eigenvalues are equally near, try another shift or start",
        };
        let goes_on = self.criterion.goes_on(last.k, advice)?;
        if !goes_on && last.k == 1 && !last.converged && self.options.kind == Kind::Power {
            // A cycle takes two steps to show.
            self.is_cycling = self.closes_cycle(&self.multiplied(&last.v));
        }
        if self.is_cycling && !(goes_on && self.criterion.is_fixed()) {
            let message = format!(
                "the iteration is not converging: it alternates between two directions, and its estimate is no eigenvalue; {advice}"
            );
            return Err(Error::new(ErrorKind::NoConvergence, message));
        }
        if !goes_on {
            return Ok(None);
        }
        let k = last.k + 1;
        let mut w = last.v.clone();
        let shift_changes = self.options.kind == Kind::Rayleigh && (k > 1 || self.options.shift.is_none());
        let shift =
            if shift_changes { last.estimate.as_ref().or(Some(&last.lambda)) } else { self.options.shift.as_ref() };
        let shift = shift.cloned().unwrap_or_else(|| w[0].constant(0));
        let mut is_eigenvector = false;
        if let Some(shifts) = &self.shifts {
            let factors = match self.factors.take().filter(|_| !shift_changes) {
                Some(factors) => factors,
                None => shifts.at(shift.clone()).map_err(in_step(k))?,
            };
            let factors = self.factors.insert(factors);
            match factors.null_vector() {
                Some(eigenvector) => (w, is_eigenvector) = (eigenvector, true),
                None => shifts.solve(factors, &mut w, || last.residual.value()).map_err(in_step(k))?,
            }
        } else {
            w = self.multiplied(&last.v);
        }
        self.record(k, w, (!is_eigenvector).then_some(shift)).map(Some).map_err(in_step(k))
    }

    /// (A - μI)v
    fn multiplied(&self, v: &[F]) -> Vec<F> {
        let mut w = v.to_vec();
        self.a.apply(v, &mut w);
        self.options.shift.iter().for_each(|shift| F::kernels().add_multiple(&mut w, &shift.negated(), v));
        w
    }

    /// Whether `w` has the direction of the iterate before the last, and not that of the last.
    fn closes_cycle(&self, w: &[F]) -> bool {
        let (Some(before), Some(last)) = (&self.before, &self.last) else { return false };
        let context = self.a.context();
        let ulp = unit_roundoff::<F::Real>(&context).unwrap_or_else(|| F::Real::zero_in(&context));
        let tolerance = formula!(ulp * ulp * ulp.constant(CYCLE_SQUARED_ULPS));
        !w.iter().all(F::is_zero) && sine_squared(w, before) <= tolerance && sine_squared(w, &last.v) > ulp
    }

    /// The estimate from the growth factor of a step with this `shift`, which has given `w` and divided it by `scale`.
    fn estimate_from_growth(&self, w: &[F], scale: &F, shift: &F) -> Option<F> {
        let before = &self.last.as_ref()?.v;
        let is_scaled = self.options.normalization != Normalization::None;
        let at = largest_entry(before);
        let growth = if is_scaled { scale.clone() } else { w[at].over(&before[at]) };
        let own = if self.options.kind == Kind::Power {
            Some(growth)
        } else {
            (!growth.is_zero()).then(|| formula!(1 / growth))
        };
        own.map(|own| own.plus(shift))
    }

    /// `shift` is `None` for the start, and for an eigenvector that a singular shift has given.
    fn record(&mut self, k: usize, w: Vec<F>, shift: Option<F>) -> Result<VectorStep<F>> {
        let context = self.a.context();
        w.iter().try_for_each(F::validate)?;
        // Dividing by an entry first keeps exact radicands free of large square factors, and floats within range.
        let largest = w[largest_entry(&w)].clone();
        if largest.is_zero() {
            let advice = if self.options.normalization == Normalization::None { "; normalise it" } else { "" };
            return Err(Error::new(ErrorKind::NotInField, format!("the vector has underflowed to zero{advice}")));
        }
        let mut direction = w.clone();
        vector::unscale(&mut direction, &largest.magnitude());
        let (scale, v) = match self.options.normalization {
            Normalization::Two => {
                let length = vector::try_norm(&context, &direction)?;
                let mut v = direction.clone();
                vector::unscale(&mut v, &length);
                (F::from_real(length.times(&largest.magnitude())), v)
            }
            Normalization::Max => (largest.clone(), w.iter().map(|x| x.over(&largest)).collect()),
            Normalization::None => (F::one_in(&context), w.clone()),
            Normalization::Inf => {
                let modulus = largest.try_modulus()?;
                (F::from_real(modulus.clone()), w.iter().map(|x| x.unscaled(&modulus)).collect())
            }
        };
        let (lambda, mut residual, square) = quotient_and_residual(self.a, &direction);
        let residual = match F::precision(&context) {
            Some(_) => {
                vector::unscale(&mut residual, &square.square_root()?);
                Norm::of(&context, &residual)
            }
            None => Norm::from_square(vector::sum_of_squares(&context, &residual).over(&square)),
        };
        v.iter().chain([&lambda, &scale]).try_for_each(F::validate).and(residual.validate())?;
        let converged =
            self.criterion.observe(self.a, &residual, || Ok(vec![(lambda.magnitude(), residual.clone())]))?;
        let estimate = match (self.options.estimate, shift) {
            (Estimate::Scale, Some(shift)) => self.estimate_from_growth(&w, &scale, &shift),
            (Estimate::Scale, None) if k == 0 => None,
            _ => Some(lambda.clone()),
        };
        estimate.iter().try_for_each(F::validate)?;
        let previous = self.last.as_ref().and_then(|last| last.estimate.clone());
        let earlier = std::mem::replace(&mut self.earlier_estimate, previous.clone());
        let aitken = earlier.zip(previous).zip(estimate.as_ref()).and_then(|((x, y), z)| aitken(&x, &y, z));
        let step = VectorStep {
            k,
            w,
            v,
            scale,
            lambda,
            estimate,
            aitken,
            converged,
            is_resolved: self.criterion.is_resolved(),
            residual,
        };
        self.is_cycling = !step.converged && self.closes_cycle(&direction);
        self.before = self.last.replace(step.clone()).map(|last| last.v);
        Ok(step)
    }
}

/// The limit of the geometric sequence through three terms.
fn aitken<F: Field>(x: &F, y: &F, z: &F) -> Option<F> {
    let step = z.minus(y);
    let second_difference = formula!((z - y) - (y - x));
    (!second_difference.is_zero())
        .then(|| formula!(z - step / second_difference * step))
        .filter(|limit| limit.validate().is_ok())
}

/// The index of the first entry of largest modulus.
pub(crate) fn largest_entry<F: Normed>(x: &[F]) -> usize {
    let size = |x: &F| match x.im() {
        Some(_) if F::precision(&x.context()).is_none() => Some(x.modulus_squared()),
        _ => x.try_modulus().ok(),
    };
    x.iter()
        .map(size)
        .enumerate()
        .reduce(|largest, next| if next.1 > largest.1 { next } else { largest })
        .map_or(0, |largest| largest.0)
}

/// sin² of the angle between two vectors that are not zero.
fn sine_squared<F: Normed>(x: &[F], y: &[F]) -> F::Real {
    let context = x[0].context();
    let [x, mut y] = [x, y].map(|original| {
        let mut scaled = original.to_vec();
        vector::unscale(&mut scaled, &vector::largest_part(&context, original));
        scaled
    });
    let along = F::kernels().dot(&context, &x, &y).unscaled(&vector::sum_of_squares(&context, &x));
    let whole = vector::sum_of_squares(&context, &y);
    F::kernels().add_multiple(&mut y, &along.negated(), &x);
    vector::sum_of_squares(&context, &y).over(&whole)
}

/// λ = x*Ax / x*x, Ax - λx, and x*x.
fn quotient_and_residual<F: Normed>(a: &dyn Operator<F>, x: &[F]) -> (F, Vec<F>, F::Real) {
    let context = a.context();
    let mut image = x.to_vec();
    a.apply(x, &mut image);
    let square = vector::sum_of_squares(&context, x);
    let mut lambda = F::kernels().dot(&context, x, &image).unscaled(&square);
    if F::COMPLEX && a.is_hermitian() {
        lambda = F::from_real(lambda.re().clone());
    }
    F::kernels().add_multiple(&mut image, &lambda.negated(), x);
    (lambda, image, square)
}

/// As [`quotient_and_residual`], for any `x`, with the residual divided by x*x.
fn checked_quotient<F: Normed>(a: &dyn Operator<F>, x: &[F]) -> Result<(F, Vec<F>)> {
    check_vector(x, checked_order(a)?)?;
    let scale = vector::largest_part(&a.context(), x);
    let mut x = x.to_vec();
    vector::unscale(&mut x, &scale);
    let (lambda, mut residual, square) = quotient_and_residual(a, &x);
    vector::unscale(&mut residual, &square.times(&scale));
    lambda.validate().map(|()| (lambda, residual))
}

/// R(x) = x*Ax / x*x
///
/// ```
/// use eigenfield::steps::rayleigh_quotient;
/// use eigenfield::matrix;
///
/// assert_eq!(rayleigh_quotient(&matrix![1.0, 0.0; 0.0, 3.0], &[1.0, 1.0])?, 2.0);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If `x` does not fit the matrix or is zero.
pub fn rayleigh_quotient<F: Normed>(a: &dyn Operator<F>, x: &[F]) -> Result<F> {
    Ok(checked_quotient(a, x)?.0)
}

/// ∇R(x) = 2(Ax - R(x)x) / x*x for Hermitian A, which vanishes exactly at the eigenvectors.
///
/// ```
/// use eigenfield::steps::rayleigh_gradient;
/// use eigenfield::matrix;
///
/// assert_eq!(rayleigh_gradient(&matrix![1.0, 0.0; 0.0, 3.0], &[1.0, 1.0])?, [-1.0, 1.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the matrix is not Hermitian, or `x` does not fit it or is zero.
pub fn rayleigh_gradient<F: Normed>(a: &dyn Operator<F>, x: &[F]) -> Result<Vec<F>> {
    let half = checked_quotient(a, x)?.1;
    if a.is_hermitian() {
        Ok(half.iter().map(|x| x.plus(x)).collect())
    } else {
        Err(crate::factor::tridiagonal::not_hermitian())
    }
}
