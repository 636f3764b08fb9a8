//! The roots of a polynomial in a rounded field, by the iteration of Ehrlich and Aberth:
//! zᵢ ← zᵢ - 1/(p'(zᵢ)/p(zᵢ) - Σⱼ≠ᵢ 1/(zᵢ - zⱼ)), from starts on the circles of the Newton polygon (Bini, 1996).
//!
//! Each root is moved until p vanishes there within the rounding error of Horner's rule. It is then exact for
//! coefficients that are each changed by a few rounding errors, however they differ in size.

use crate::range::no_convergence;
use crate::{Monitor, ascending};
use eigenfield_core::vector::{exponent_of, times_power};
use eigenfield_core::{Approximate, Complex, Error, ErrorKind, Field, Normed, Result, Rounded, formula};

/// Of two numbers that differ in size by the precision and this many bits more, the smaller is lost in their sum.
const GUARD_BITS: i64 = 8;
/// The bits after the point to which a logarithm is found. It only places starts and estimates errors.
const LOG_FRACTION_BITS: i32 = 16;
/// The starts are rotated by this many radians, so that they are not symmetric about the real axis.
const START_ANGLE: f64 = 0.7;
/// The bits to which a start is rounded.
const START_BITS: i64 = 20;
/// The sums of Horner's rule are scaled back once they are this many bits from 1.
const MOST_DRIFT_BITS: i64 = 16;
/// A term this many bits below the square of the ulp cannot show in a sum, so it is not scaled down any further.
const NEGLIGIBLE_MARGIN_BITS: i64 = 48;
/// The sweeps that are always allowed. The limit also grows with the degree, and with the precision because multiple
/// roots converge linearly.
const BASE_SWEEPS: usize = 200;
/// Two discs stay apart at four times their radii, if each radius is this many bits below the distance.
const ISOLATION_BITS: f64 = 3.0;

/// `mantissa·2^exponent`, so that coefficients and roots may lie beyond the range of the field.
#[derive(Clone, Debug)]
pub struct Wide<R> {
    /// Near 1 in size, or zero.
    pub mantissa: Complex<R>,
    /// The power of two.
    pub exponent: i64,
}

impl<R: Approximate> Wide<R> {
    fn new(mantissa: &Complex<R>, exponent: i64) -> Self {
        let size = exponent_of(mantissa).unwrap_or(0);
        Self { mantissa: times_power(mantissa, -size), exponent: exponent + size }
    }

    /// This number over 2^`exponent`, if that is not far above 1.
    fn over_power(&self, exponent: i64) -> Option<Complex<R>> {
        let step = self.exponent - exponent;
        let reach = i64::from(R::significand_bits(&self.mantissa.context())) + GUARD_BITS;
        if step > reach {
            None
        } else if step < -reach {
            Some(self.mantissa.constant(0))
        } else {
            Some(times_power(&self.mantissa, step))
        }
    }

    /// log₂ of the modulus, to about six digits.
    fn log(&self) -> f64 {
        log2(&self.mantissa.modulus()) + self.exponent as f64
    }

    /// The number in its field.
    ///
    /// # Errors
    /// If it overflows, or underflows to zero.
    pub fn narrowed(&self) -> Result<Complex<R>> {
        let z = times_power(&self.mantissa, self.exponent);
        if z.validate().is_ok() && z.is_zero() == self.mantissa.is_zero() {
            return Ok(z);
        }
        let size = (self.log() * std::f64::consts::LOG10_2).round();
        Err(Error::new(ErrorKind::NotInField, format!("a root of about 1e{size} is beyond the range of this field")))
    }
}

/// log₂ of a number that is not negative, by repeated squaring.
fn log2<R: Approximate>(x: &R) -> f64 {
    if x.is_zero() {
        return f64::NEG_INFINITY;
    }
    let mut log = x.exponent() as f64;
    let mut rest = times_power(x, -x.exponent());
    for bit in 1..=LOG_FRACTION_BITS {
        rest = rest.times(&rest);
        if rest.exponent() > 0 {
            log += 0.5f64.powi(bit);
            rest = rest.halved();
        }
    }
    log
}

/// For a polynomial whose coefficients have these log₂ moduli, from the constant term up: a log₂ modulus and an angle
/// near each root. An edge of the upper convex hull stands for as many roots as it is long.
pub fn polygon_starts(logs: &[f64]) -> Vec<(f64, f64)> {
    let n = logs.len() - 1;
    let mut points = Vec::new();
    while points.len() < n {
        let from = points.len();
        let slope = |to: usize| (logs[to] - logs[from]) / (to - from) as f64;
        let to = (from + 1..=n).max_by(|&i, &j| slope(i).total_cmp(&slope(j))).unwrap_or(n);
        let angle = |k: usize| std::f64::consts::TAU * k as f64 / (to - from) as f64 + START_ANGLE + from as f64;
        points.extend((0..to - from).map(|k| (-slope(to), angle(k))));
    }
    points
}

/// p(z) and zp'(z) beside Σ|aₖ||z|ᵏ, all over 2^`exponent`.
struct Evaluation<R> {
    value: Complex<R>,
    derivative: Complex<R>,
    bound: R,
    exponent: i64,
}

impl<R: Approximate> Evaluation<R> {
    /// Horner's rule, with the sums scaled back whenever they drift from 1.
    fn of(terms: &[Wide<R>], z: &Wide<R>) -> Self {
        let zero = z.mantissa.constant(0);
        let radius = z.mantissa.modulus();
        let negligible = -2 * i64::from(R::significand_bits(&radius.context())) - NEGLIGIBLE_MARGIN_BITS;
        let mut sum = Self { derivative: zero.clone(), bound: zero.re.clone(), value: zero, exponent: 0 };
        for term in terms.iter().rev() {
            sum.derivative.add_in(&sum.value);
            [&mut sum.derivative, &mut sum.value].into_iter().for_each(|x| x.mul_in(&z.mantissa));
            sum.bound.mul_in(&radius);
            sum.exponent += z.exponent;
            let own = (!sum.bound.is_zero()).then(|| sum.exponent + sum.bound.exponent());
            let size = own.max((!term.mantissa.is_zero()).then_some(term.exponent)).unwrap_or(sum.exponent);
            if (size - sum.exponent).abs() > MOST_DRIFT_BITS {
                let step = if own.is_some() { (sum.exponent - size).max(negligible) } else { 0 };
                [sum.value, sum.derivative] = [&sum.value, &sum.derivative].map(|x| times_power(x, step));
                sum.bound = times_power(&sum.bound, step);
                sum.exponent = size;
            }

            if !term.mantissa.is_zero() {
                let term = times_power(&term.mantissa, (term.exponent - sum.exponent).max(negligible));
                sum.bound.add_in(&term.magnitude());
                sum.value.add_in(&term);
            }
        }
        sum
    }

    /// About the rounding error of the value, for a polynomial of this degree.
    fn rounding_error(&self, degree: usize) -> R {
        formula!(self.bound * R::ulp(&self.bound.context()) * self.bound.constant(2 + 2 * degree.isqrt() as i64))
    }

    fn vanishes(&self, degree: usize) -> bool {
        self.value.magnitude() <= self.rounding_error(degree)
    }
}

/// Approximate roots.
#[derive(Clone, Debug)]
pub struct Roots<R> {
    /// In no particular order.
    pub values: Vec<Wide<R>>,
    /// For each, log₂ of the radius of its Weierstrass disc over its modulus: an estimate from above of its relative
    /// error. `None` if discs overlap, so that the precision does not tell all roots apart.
    pub errors: Option<Vec<f64>>,
}

/// The roots of the polynomial with these `terms`, from the constant one up. The first and the last are not zero.
///
/// # Errors
/// If the iteration does not converge, or the monitor cancels.
pub fn roots<R: Approximate>(terms: &[Wide<R>], monitor: &Monitor) -> Result<Roots<R>> {
    let n = terms.len() - 1;
    let context = terms[0].mantissa.context();
    let start = |(log, angle): (f64, f64)| {
        let part = |x: f64| R::integer(&context, (x * (START_BITS as f64 + log - log.floor()).exp2()) as i64);
        Wide::new(&Complex::new(part(angle.cos()), part(angle.sin())), log.floor() as i64 - START_BITS)
    };
    let mut z: Vec<_> =
        polygon_starts(&terms.iter().map(Wide::log).collect::<Vec<_>>()).into_iter().map(start).collect();
    let mut unconverged: Vec<usize> = (0..n).collect();
    let limit = BASE_SWEEPS + n + 2 * R::significand_bits(&context) as usize;
    for _ in 0..limit {
        monitor.report("Aberth's iteration", n - unconverged.len(), n)?;
        unconverged.retain(|&i| step(terms, &mut z, i));
        if unconverged.is_empty() {
            let errors = relative_radii(terms, &z);
            if errors.is_some() && terms.iter().all(|term| term.mantissa.im.is_zero()) {
                enforce_conjugate_symmetry(&mut z, errors.as_deref().unwrap_or_default());
            }
            return Ok(Roots { values: z, errors });
        }
    }
    Err(no_convergence("Aberth's iteration", limit))
}

/// Moves root `i`, and tells whether it needs another step.
fn step<R: Approximate>(terms: &[Wide<R>], z: &mut [Wide<R>], i: usize) -> bool {
    let own = z[i].clone();
    let p = Evaluation::of(terms, &z[i]);
    let mut repulsion = own.mantissa.constant(0);
    for gap in z.iter().filter_map(|other| Some(own.mantissa.minus(&other.over_power(own.exponent)?))) {
        if !gap.is_zero() {
            repulsion.add_in(&own.mantissa.over(&gap));
        }
    }
    let divisor = formula!(p.derivative - p.value * repulsion);
    let next = (!divisor.is_zero()).then(|| formula!(own.mantissa - own.mantissa * p.value / divisor));
    let is_unconverged = !p.vanishes(z.len());
    match next.filter(|next| next.validate().is_ok()) {
        // A step that cancels every bit only shows that the root is far smaller.
        Some(next) if next.is_zero() => z[i].exponent -= i64::from(R::significand_bits(&next.context())),
        // The last step is kept only if it does no harm.
        Some(next) if is_unconverged || Evaluation::of(terms, &Wide::new(&next, own.exponent)).vanishes(z.len()) => {
            z[i] = Wide::new(&next, own.exponent);
        }
        _ => {}
    }
    is_unconverged
}

/// log₂|x - y|
fn log_distance<R: Approximate>(x: &Wide<R>, y: &Wide<R>) -> f64 {
    let (large, small) = if x.exponent < y.exponent { (y, x) } else { (x, y) };
    let gap = small.over_power(large.exponent).map(|small| large.mantissa.minus(&small));
    gap.map_or(f64::NEG_INFINITY, |gap| log2(&gap.modulus()) + large.exponent as f64)
}

/// log₂ of n|p(zᵢ)| / |aₙ zᵢ Πⱼ≠ᵢ (zᵢ - zⱼ)|, if these discs stay apart when made four times as wide.
fn relative_radii<R: Approximate>(terms: &[Wide<R>], z: &[Wide<R>]) -> Option<Vec<f64>> {
    let n = z.len();
    let lead = terms[z.len()].log();
    let radius = |(i, own): (usize, &Wide<R>)| {
        let distances = z.iter().enumerate().filter(|(j, _)| *j != i).map(|(_, other)| log_distance(own, other));
        let (product, nearest) = distances.fold((lead, own.log()), |(sum, least), log| (sum + log, log.min(least)));
        let p = Evaluation::of(terms, own);
        let radius =
            (n as f64).log2() + log2(&p.value.magnitude().plus(&p.rounding_error(n))) + p.exponent as f64 - product;
        (radius + ISOLATION_BITS < nearest).then(|| radius - own.log())
    };
    z.iter().enumerate().map(radius).collect()
}

/// Makes the isolated roots of a real polynomial real, or conjugate to the last bit.
fn enforce_conjugate_symmetry<R: Approximate>(z: &mut [Wide<R>], errors: &[f64]) {
    for (z, error) in z.iter_mut().zip(errors) {
        // The mirror image of the root lies in the widened disc too, so it is the same root.
        if log2(&z.mantissa.im.absolute()) - log2(&z.mantissa.modulus()) <= *error {
            z.mantissa.im = z.mantissa.im.constant(0);
        }
    }
    for i in 0..z.len() {
        if z[i].mantissa.im.is_below_zero() {
            let image = Wide { mantissa: z[i].mantissa.conjugate(), ..z[i] };
            let distance =
                |j: &usize| z[*j].over_power(image.exponent).map(|other| other.minus(&image.mantissa).magnitude());
            let nearest = (0..z.len()).filter_map(|j| Some((distance(&j)?, j))).min_by(|x, y| ascending(&x.0, &y.0));
            if let Some((_, j)) = nearest {
                z[j] = image;
            }
        }
    }
}
