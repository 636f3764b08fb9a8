//! Proven discs around the roots of a square-free polynomial.
//!
//! Aberth's iteration finds the zᵢ. For monic p, the discs around them with the radii n|p(zᵢ)| / Πⱼ≠ᵢ |zᵢ - zⱼ| cover the
//! roots, and one that is disjoint from the others holds exactly one.

use super::dense::Dense;
use super::dyadic::Dyadic;
use crate::surd::power;
use crate::{Ball, Budget, Exact, Surd};
use eigenfield_core::{Approximate, Complex, Error, ErrorKind, Field, Ordered, Result};
use eigenfield_linalg::Monitor;
use eigenfield_linalg::roots::{Wide, polygon_starts, roots};

/// The precision may rise this far beyond what the digits and the length of the coefficients call for.
const SPARE_BITS: usize = 1 << 16;

/// Discs count as apart if they stay so when made 2^APART times as wide. A root's mirror image in a line or circle that
/// meets its disc then lies in no other. Rigorous: the image is at most five radii from the centre.
const APART: f64 = 6.0;
/// The precision of the first round, which about doubles that of the starts in f64.
const FIRST_BITS: usize = 120;
/// The precision that is expected to suffice is this far above the bits that are needed.
const GUARD_BITS: usize = 64;
/// When the radii fall short by some bits, the precision rises by that and this much.
const STEP_MARGIN: usize = 32;
/// Keeps an infinite shortfall from overflowing the precision.
const MOST_SHORTFALL: f64 = 1e9;
/// The precision of distances, of which only the size matters.
const LOW_BITS: usize = 60;
/// A cluster is restarted if it is 2^TIGHT times narrower than its distance from the other roots and from zero.
const TIGHT: f64 = 8.0;
/// Its new points stay 2^CLEARANCE times nearer to it than that distance.
const CLEARANCE: f64 = 4.0;
/// Newton's steps towards its centre, beyond those that quadratic convergence needs.
const SPARE_NEWTON_STEPS: u32 = 4;
/// Aberth's sweeps beyond one for each bit and each root.
const SPARE_SWEEPS: usize = 100;
/// Roots can agree in about degree × height bits. The limit on the precision follows that only up to this degree.
const MOST_CLUSTERED: usize = 16;
/// The work of one term of a correction, in the units of a [`Budget`], apart from its long products.
const TERM_WORK: u64 = 1500;
/// The work of those products, for each pair of words.
const WORD_PRODUCT_WORK: u64 = 8;

/// Each coefficient rounded once, whatever the range of the field.
pub(super) fn wide_terms<R: Approximate>(terms: &[Exact], context: &R::Context) -> Result<Vec<Wide<R>>> {
    let bits = i64::from(R::significand_bits(context));
    let term = |z: &Exact| {
        let exponent = z.re.binary_size().max(z.im.binary_size()).unwrap_or(0);
        let unit = Surd::from_rational(&Budget::unlimited(), power(2, -exponent));
        let part = |x: &Surd| match x.binary_size() {
            Some(size) if size > exponent - 2 * bits => (x.clone().adopt(&Budget::unlimited()) * &unit).round(context),
            // Negligible, but it must not make the polynomial real.
            Some(_) => Ok(R::power_of_two(context, -2 * bits)),
            None => Ok(R::zero_in(context)),
        };
        Ok(Wide { mantissa: Complex::new(part(&z.re)?, part(&z.im)?), exponent })
    };
    terms.iter().map(term).collect()
}

/// The bits of the longest coefficient.
pub(super) fn height(p: &Dense<Exact>) -> usize {
    p.terms.iter().map(|z| z.re.length() + z.im.length()).max().unwrap_or(0)
}

struct Rounded {
    terms: Vec<Dyadic>,
    logs: Vec<f64>,
    bits: usize,
}

impl Rounded {
    fn new(p: &Dense<Exact>, bits: usize) -> Self {
        let terms: Vec<Dyadic> = p.terms.iter().map(|z| Dyadic::of(z, bits)).collect();
        Self { logs: terms.iter().map(Dyadic::log_modulus).collect(), terms, bits }
    }

    /// p(z) and p'(z).
    fn at(&self, z: &Dyadic) -> (Dyadic, Dyadic) {
        let step = |sum: &Dyadic, term: &Dyadic| sum.times(z, self.bits).plus(term, self.bits);
        self.terms
            .iter()
            .rev()
            .fold(Default::default(), |(value, slope), term| (step(&value, term), step(&slope, &value)))
    }

    /// log₂ of a bound on the rounding error of p(z): 2n + 2 operations on n + 1 terms, doubled for safety.
    fn noise(&self, z: &Dyadic) -> f64 {
        let log = z.log_modulus();
        let largest =
            self.logs.iter().enumerate().skip(1).map(|(k, term)| term + k as f64 * log).fold(self.logs[0], f64::max);
        largest + 2.0 * (self.logs.len() as f64).log2() + 5.0 - self.bits as f64
    }

    /// The first `count` coefficients of p(c + x).
    fn expansion(&self, c: &Dyadic, count: usize) -> Vec<Dyadic> {
        let mut terms = self.terms.clone();
        for done in 0..count {
            for k in (done..terms.len() - 1).rev() {
                terms[k] = terms[k].plus(&terms[k + 1].times(c, self.bits), self.bits);
            }
        }
        terms.truncate(count);
        terms
    }

    /// Places the m approximations of a tight cluster anew, which the iteration would approach a bit at a time.
    /// Its centre is a simple root of the derivative of order m - 1, and the expansion there shows the distances.
    fn restart(&self, roots: &mut [Dyadic], cluster: &[usize]) {
        let m = cluster.len();
        let bits = self.bits;
        let mut centre = roots[cluster[0]].clone();
        let distance = |i: usize| roots[i].minus(&centre, LOW_BITS).log_modulus();
        let width = cluster.iter().map(|&i| distance(i)).fold(f64::NEG_INFINITY, f64::max);
        let room = (0..roots.len()).filter(|i| !cluster.contains(i)).map(distance).fold(centre.log_modulus(), f64::min);
        if width + TIGHT > room {
            return;
        }
        let growth = (roots.len() as f64).log2() - centre.log_modulus();
        let noise = |centre: &Dyadic, k: usize| self.noise(centre) + k as f64 * growth;
        let mut terms = self.expansion(&centre, m + 1);
        for _ in 0..bits.ilog2() + SPARE_NEWTON_STEPS {
            if terms[m - 1].log_modulus() <= noise(&centre, m - 1) {
                break;
            }
            let step = terms[m - 1].times(&terms[m].times(&Dyadic::integer(m), bits).reciprocal(bits), bits);
            centre = centre.minus(&step, bits);
            terms = self.expansion(&centre, m + 1);
        }
        let logs: Vec<f64> = (0..=m).map(|k| terms[k].log_modulus().max(noise(&centre, k) - 2.0)).collect();
        if centre.minus(&roots[cluster[0]], LOW_BITS).log_modulus() + CLEARANCE < room {
            for (&i, (log, angle)) in cluster.iter().zip(polygon_starts(&logs)) {
                roots[i] = centre.plus(&Dyadic::polar(log.min(room - CLEARANCE), angle), bits);
            }
        }
    }

    /// Moves the roots until p vanishes at each within its rounding error.
    fn converge(&self, roots: &mut [Dyadic], effort: &Budget, monitor: &Monitor, goal: usize) -> Result<()> {
        let mut open: Vec<usize> = (0..roots.len()).collect();
        let words = self.bits as u64 / 64;
        for _ in 0..SPARE_SWEEPS + self.bits + roots.len() {
            effort.afford((open.len() * roots.len()) as u64 * (TERM_WORK + WORD_PRODUCT_WORK * words * words))?;
            monitor.report("isolating roots", self.bits.min(goal), goal)?;
            open.retain(|&i| {
                let (value, slope) = self.at(&roots[i]);
                let excess = value.log_modulus() - self.noise(&roots[i]);
                if excess > 0.0 {
                    // The repulsion only speeds convergence, and needs few bits.
                    let repulsion = roots.iter().fold(Dyadic::default(), |sum, z| {
                        sum.plus(&roots[i].minus(z, LOW_BITS).reciprocal(LOW_BITS), LOW_BITS)
                    });
                    let divisor = slope.minus(&value.times(&repulsion, self.bits), self.bits);
                    roots[i] = roots[i].minus(&value.times(&divisor.reciprocal(self.bits), self.bits), self.bits);
                }
                excess > 0.0
            });
            if open.is_empty() {
                break;
            }
        }
        Ok(())
    }

    /// log₂ of the radii, and the sets of discs that are not apart.
    fn discs(&self, roots: &[Dyadic]) -> (Vec<f64>, Vec<Vec<usize>>) {
        let n = roots.len();
        let mut radii = Vec::new();
        let mut labels: Vec<usize> = (0..n).collect();
        for (i, z) in roots.iter().enumerate() {
            let distances: Vec<f64> = roots.iter().map(|other| z.minus(other, LOW_BITS).log_modulus()).collect();
            let product: f64 = distances[..i].iter().chain(&distances[i + 1..]).sum();
            // One bit for the sum of value and error, and one for the rounding of these logarithms.
            radii.push((n as f64).log2() + self.at(z).0.log_modulus().max(self.noise(z)) + 2.0 - product);
            for j in (0..n).filter(|&j| radii[i] + APART >= distances[j]) {
                let kept = labels[i];
                let dropped = labels[j];
                if kept != dropped {
                    labels.iter_mut().filter(|label| **label == dropped).for_each(|label| *label = kept);
                }
            }
        }
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by_key(|&i| labels[i]);
        (radii, order.chunk_by(|&i, &j| labels[i] == labels[j]).filter(|set| set.len() > 1).map(Vec::from).collect())
    }
}

/// The c for which the roots of a monic polynomial are symmetric about the line Re z = c, if there is one.
pub(super) fn axis(p: &Dense<Exact>) -> Option<Surd> {
    let n = p.degree();
    let p = p.map(&Budget::unlimited(), |z| z.clone().adopt(&Budget::unlimited()));
    let c = -&p.terms[n - 1].re / Surd::from(n as i64);
    // p(c + iy)/iⁿ is then real, so p(c) is real or imaginary, which rules out most polynomials at little cost.
    let fits = |k: usize, z: &Exact| if (n - k).is_multiple_of(2) { z.im.is_zero() } else { z.re.is_zero() };
    let centre = Complex::from_real(c.clone());
    (fits(0, &p.at(&centre)) && p.shifted(&centre).terms.iter().enumerate().all(|(k, z)| fits(k, z))).then_some(c)
}

/// The roots of a monic square-free polynomial, with radii `needed` bits below their moduli, in no particular order.
/// Work beyond `effort` is an error.
pub(super) fn isolate(p: &Dense<Exact>, needed: usize, effort: &Budget, monitor: &Monitor) -> Result<Vec<Ball>> {
    if p.degree() > 1 && p.terms[0].is_zero() {
        let mut roots = isolate(&Dense::new(&p.context, p.terms[1..].iter().cloned()), needed, effort, monitor)?;
        roots.push(Ball::point(&p.terms[0]));
        return Ok(roots);
    }
    if p.degree() <= 1 {
        return Ok(p.terms.iter().take(p.degree()).map(|z| Ball::point(&z.negated())).collect());
    }
    let mut bits = FIRST_BITS;
    let mut clusters = Vec::new();
    let goal = needed + GUARD_BITS;
    let mut points: Vec<Dyadic> = match roots(&wide_terms::<f64>(&p.terms, &())?, monitor) {
        Ok(starts) if starts.errors.is_some() => starts.values.iter().map(Dyadic::of_wide).collect(),
        Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
        _ => polygon_starts(&Rounded::new(p, bits).logs)
            .into_iter()
            .map(|(log, angle)| Dyadic::polar(log, angle))
            .collect(),
    };
    while bits <= 2 * goal + SPARE_BITS + 2 * p.degree().min(MOST_CLUSTERED) * height(p) {
        let rounded = Rounded::new(p, bits);
        clusters.iter().for_each(|cluster: &Vec<usize>| rounded.restart(&mut points, cluster));
        rounded.converge(&mut points, effort, monitor, goal)?;
        let radii;
        (radii, clusters) = rounded.discs(&points);
        let shortfall = points
            .iter()
            .zip(&radii)
            .map(|(z, radius)| radius + needed as f64 + 1.0 - z.log_modulus())
            .fold(0.0, f64::max);
        if clusters.is_empty() && shortfall <= 0.0 {
            return Ok(balls(p, &points, &radii));
        }
        bits = if clusters.is_empty() {
            (2 * bits).min(bits + shortfall.min(MOST_SHORTFALL) as usize + STEP_MARGIN)
        } else {
            2 * bits
        };
    }
    Err(Error::new(
        ErrorKind::Limit,
        format!("the roots of a factor of degree {} could not be told apart with {} bits", p.degree(), bits / 2),
    ))
}

/// The discs, with what the symmetries of the roots prove: one that meets a line of symmetry has its root on it.
fn balls(p: &Dense<Exact>, points: &[Dyadic], radii: &[f64]) -> Vec<Ball> {
    let is_real = p.terms.iter().all(|z| z.im.is_zero());
    let axis = axis(p);
    let mut balls = Vec::new();
    for (z, radius) in points.iter().zip(radii) {
        let is_on_line = is_real.then(|| z.imaginary_part().log_modulus() <= radius + 0.5);
        let mut ball = Ball::around(z.to_exact(), radius.ceil() as i64, is_on_line);
        if let Some(c) = axis.as_ref().filter(|&c| (&ball.centre.re - c).absolute() <= ball.radius()) {
            ball = ball.with_real_part(c);
        }
        match is_on_line {
            Some(false) if z.is_above_axis() => balls.extend([ball.conjugate(), ball]),
            Some(false) => {}
            _ => balls.push(ball),
        }
    }
    balls
}
