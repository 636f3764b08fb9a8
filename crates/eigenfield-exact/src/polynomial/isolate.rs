//! Proven discs around the roots of a square-free polynomial.
//!
//! Aberth's iteration finds the zᵢ. For monic p, the discs around them with the radii n|p(zᵢ)| / Πⱼ≠ᵢ |zᵢ - zⱼ| cover the
//! roots, and one that is disjoint from the others holds exactly one.

use super::dense::Dense;
use super::dyadic::Dyadic;
use crate::{Enclosure, Exact};
use eigenfield_core::{Error, ErrorKind, Field, Result};
use eigenfield_linalg::Monitor;

/// The precision may rise this far beyond what the digits themselves need.
const SPARE_BITS: usize = 1 << 16;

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

    /// Points on the circles that the Newton polygon of the coefficients suggests.
    fn starts(&self) -> Vec<Dyadic> {
        let (n, mut points) = (self.logs.len() - 1, Vec::new());
        while points.len() < n {
            let from = points.len();
            let slope = |to: usize| (self.logs[to] - self.logs[from]) / (to - from) as f64;
            let to = (from + 1..=n).max_by(|&i, &j| slope(i).total_cmp(&slope(j))).unwrap_or(n);
            let angle = |k: usize| std::f64::consts::TAU * k as f64 / (to - from) as f64 + 0.7 + from as f64;
            points.extend((0..to - from).map(|k| Dyadic::polar(-slope(to), angle(k))));
        }
        points
    }

    /// Moves the roots until p vanishes at each within its rounding error.
    fn converge(&self, roots: &mut [Dyadic], monitor: &Monitor, goal: usize) -> Result<()> {
        let mut open: Vec<usize> = (0..roots.len()).collect();
        for _ in 0..100 + self.bits + roots.len() {
            monitor.report("isolating roots", self.bits.min(goal), goal)?;
            open.retain(|&i| {
                let (value, slope) = self.at(&roots[i]);
                let excess = value.log_modulus() - self.noise(&roots[i]);
                if excess > 0.0 {
                    // The repulsion only speeds convergence, and needs few bits.
                    let repulsion = roots
                        .iter()
                        .fold(Dyadic::default(), |sum, z| sum.plus(&roots[i].minus(z, 60).reciprocal(60), 60));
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

    /// log₂ of the radii, if the discs stay apart when made four times as wide.
    fn radii(&self, roots: &[Dyadic]) -> Option<Vec<f64>> {
        let radius = |(i, z): (usize, &Dyadic)| {
            let distances =
                roots.iter().enumerate().filter(|(j, _)| *j != i).map(|(_, other)| z.minus(other, 60).log_modulus());
            let (product, nearest) =
                distances.fold((0.0, f64::INFINITY), |(sum, least), log| (sum + log, log.min(least)));
            // One bit for the sum of value and error, and one for the rounding of these logarithms.
            let radius = (roots.len() as f64).log2() + self.at(z).0.log_modulus().max(self.noise(z)) + 2.0 - product;
            (radius + 3.0 < nearest).then_some(radius)
        };
        roots.iter().enumerate().map(radius).collect()
    }
}

/// The roots of a monic square-free polynomial, each to `digits` digits, in no particular order.
pub(super) fn isolate(p: &Dense<Exact>, digits: usize, monitor: &Monitor) -> Result<Vec<Enclosure>> {
    if p.degree() > 1 && p.terms[0].is_zero() {
        let mut roots = isolate(&Dense::new(&p.context, p.terms[1..].iter().cloned()), digits, monitor)?;
        roots.push(Enclosure::of_exact(&p.terms[0], digits));
        return Ok(roots);
    }
    if p.degree() <= 1 {
        return Ok(p.terms.iter().take(p.degree()).map(|z| Enclosure::of_exact(&z.negated(), digits)).collect());
    }
    let (needed, is_real) =
        ((digits + 1) as f64 * std::f64::consts::LOG2_10 + 2.0, p.terms.iter().all(|z| z.im.is_zero()));
    let (mut bits, mut roots, goal) = (120, Vec::new(), needed as usize + 64);
    while bits <= 2 * goal + SPARE_BITS {
        let rounded = Rounded::new(p, bits);
        if roots.is_empty() {
            roots = rounded.starts();
        }
        rounded.converge(&mut roots, monitor, goal)?;
        let Some(radii) = rounded.radii(&roots) else {
            bits *= 2;
            continue;
        };
        let shortfall =
            roots.iter().zip(&radii).map(|(z, radius)| radius + needed - z.log_modulus()).fold(0.0, f64::max);
        if shortfall > 0.0 {
            bits = (2 * bits).min(bits + shortfall.min(1e9) as usize + 32);
            continue;
        }
        let mut enclosures = Vec::new();
        for (z, radius) in roots.iter().zip(radii) {
            let enclose =
                |z: &Dyadic, is_real| Enclosure::around(&z.to_exact(), Some(radius.ceil() as i64), is_real, digits);
            if !is_real {
                enclosures.push(enclose(z, None));
            } else if z.imaginary_part().log_modulus() <= radius + 0.5 {
                // The mirror image of its root lies in the widened disc too, so it is the same root.
                enclosures.push(enclose(&z.real_part(), Some(true)));
            } else if z.is_above_axis() {
                let upper = enclose(z, Some(false));
                enclosures.extend([upper.conjugate(), upper]);
            }
        }
        return Ok(enclosures);
    }
    Err(Error::new(
        ErrorKind::Limit,
        format!("the roots of a factor of degree {} could not be told apart with {} bits", p.degree(), bits / 2),
    ))
}
