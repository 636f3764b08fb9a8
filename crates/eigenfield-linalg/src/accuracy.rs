//! How many digits of computed eigenvalues are right.
//!
//! A backward stable solver gives the eigenvalues of a matrix within about ε‖A‖ of A. To first order that moves an eigenvalue
//! by ε‖A‖κ, where κ = ‖x‖‖y‖/|y*x| is its condition number (Wilkinson, 1965). This is its likely error.

use eigenfield_core::vector::{self, exponent_of};
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Ordered, Rounded, formula};
use std::ops::Range;

/// The estimate from above is the likely error times this and the order. The backward error grows with the order, and m coalescing
/// eigenvalues move m times as far as the first order says.
const SAFETY_FACTOR: i64 = 8;
/// With no more than these bits left, a first-order estimate cannot be trusted, and no digit may be right.
pub(crate) const NO_DIGITS_MARGIN: u32 = 8;
/// An accurate eigenvalue this many likely errors outside an interval is taken to lie on its end.
const END_TOLERANCE: i64 = 4;

/// The bits that a value with this likely error has lost, of `bits`. An error that is not finite stands for all.
pub(crate) fn lost_bits<F: Rounded>(value: &F, error: &F::Real, bits: u32) -> u32 {
    match (exponent_of(value), exponent_of(error)) {
        _ if error.validate().is_err() => bits,
        (_, None) => 0,
        (None, _) => bits,
        (Some(size), Some(error)) => (error - size + i64::from(bits)).clamp(0, bits.into()) as u32,
    }
}

/// The estimate from above for a likely error, in a matrix of order `n`.
pub(crate) fn error_bound<R: Approximate>(likely: &R, n: usize) -> R {
    let context = likely.context();
    let bound = likely.times(&R::integer(&context, SAFETY_FACTOR * n as i64));
    if bound.validate().is_ok() { bound } else { R::power_of_two(&context, R::exponent_range(&context).1) }
}

/// An error times 2^`exponent`, which does not underflow to zero along with its eigenvalue.
pub(crate) fn scaled_error<R: Approximate>(error: &R, exponent: i64) -> R {
    let context = error.context();
    let scaled = vector::times_power(error, exponent);
    if error.is_zero() || !scaled.is_zero() { scaled } else { R::safe_minimum(&context) }
}

/// Estimates of the errors of eigenvalues that were computed in a rounded field. They are no proof.
///
/// They cover the rounding of each entry of the matrix, as well as that of the solver.
#[derive(Clone, Debug)]
pub struct Accuracy<R> {
    errors: Vec<R>,
    likely: Vec<R>,
    /// The bits that each eigenvalue has probably lost, at most all.
    losses: Vec<u32>,
    bits: u32,
    /// The indices of the eigenvalues that are within their errors of zero.
    possible_zeros: Vec<usize>,
    omitted: usize,
}

impl<R: Approximate> Accuracy<R> {
    /// From the likely error of each value, for a matrix of order `n`. An error that is not finite stands for no right digit.
    pub(crate) fn new<F: Rounded<Real = R, Context = R::Context>>(
        context: &R::Context,
        values: &[F],
        mut likely: Vec<R>,
        n: usize,
    ) -> Self {
        let bits = R::significand_bits(context);
        // Below the normal range the spacing of numbers no longer shrinks, and an error underflows before its value does.
        let spacing = R::power_of_two(context, R::exponent_range(context).0).times(&R::ulp(context));
        for (value, error) in values.iter().zip(&mut likely) {
            if *error < spacing && !value.is_zero() {
                error.set(&spacing);
            }
        }
        let errors: Vec<R> = likely.iter().map(|error| error_bound(error, n)).collect();
        Self {
            losses: values.iter().zip(&likely).map(|(value, error)| lost_bits(value, error, bits)).collect(),
            possible_zeros: (0..errors.len()).filter(|&k| values[k].magnitude() <= errors[k]).collect(),
            errors,
            likely,
            bits,
            omitted: 0,
        }
    }

    #[must_use]
    pub(crate) fn with_omitted(self, omitted: usize) -> Self {
        Self { omitted, ..self }
    }

    /// How many eigenvalues were left out of the interval that was asked for, although their errors reach into it.
    pub fn omitted(&self) -> usize {
        self.omitted
    }

    /// The indices of the eigenvalues that are within their errors of zero.
    pub fn possible_zeros(&self) -> &[usize] {
        &self.possible_zeros
    }

    /// The estimates for a caller who knows that the [`possible_zeros`](Self::possible_zeros) are zero, as that of a graph's
    /// Laplacian is. No precision would give them a right digit, and they no longer count as doubtful.
    #[must_use]
    pub fn with_known_zeros(mut self) -> Self {
        self.possible_zeros.iter().for_each(|&k| self.losses[k] = 0);
        self
    }

    /// The precision of the field, in bits.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// For each eigenvalue, an estimate from above of its absolute error.
    pub fn errors(&self) -> &[R] {
        &self.errors
    }

    #[doc(hidden)]
    pub fn likely(&self) -> &[R] {
        &self.likely
    }

    /// How many eigenvalues may have lost more than half of their digits.
    pub fn doubtful(&self) -> usize {
        self.losses.iter().filter(|&&loss| 2 * loss > self.bits).count()
    }

    /// The most bits that an eigenvalue has probably lost. `None` if that may be all, so that nothing says how many more it needs.
    pub fn lost_bits(&self) -> Option<u32> {
        let loss = self.losses.iter().copied().max().unwrap_or(0);
        (loss + NO_DIGITS_MARGIN < self.bits).then_some(loss)
    }
}

/// ε‖A‖, with about the 2-norm of a matrix that has these eigenvalues.
pub fn rounding_level<F: Rounded>(a: &Matrix<F>, values: &[Complex<F::Real>]) -> F::Real {
    let context = a.context();
    let ulp = F::Real::ulp(a.context());
    let (size, norm) = a.norm().split();
    let typical = vector::times_power(&formula!(norm * ulp / norm.constant(a.rows().max(1).isqrt() as i64)), size);
    let largest = vector::largest_part(context, a.as_slice()).larger(vector::largest_part(context, values));
    // Subnormal entries are rounded as coarsely as the least normal number.
    let least_normal = F::Real::power_of_two(context, F::Real::exponent_range(context).0);
    if largest.is_zero() { largest } else { typical.larger(largest.larger(least_normal).times(&ulp)) }
}

/// The bits by which the rounding of a subnormal entry of `a` exceeds that of the number 1, once entry (i, j) is multiplied by
/// 2^`exponent(i, j)`. A scaling that brings such an entry up to size does not give it back the digits that it has lost.
pub(crate) fn subnormal_loss<F: Rounded>(a: &Matrix<F>, exponent: &dyn Fn(usize, usize) -> i64) -> i64 {
    let least_normal = F::Real::exponent_range(a.context()).0;
    let subnormal = a.iter().enumerate().filter(|(_, x)| exponent_of(*x).is_some_and(|size| size < least_normal));
    subnormal.map(|(at, _)| least_normal + exponent(at % a.rows(), at / a.rows())).fold(0, i64::max)
}

/// Of ascending `values` with their likely errors, those from `low` to `high`, and how many others may belong there too.
pub(crate) fn within_interval<R: Approximate>(
    values: &[R],
    likely: &[R],
    [low, high]: [&R; 2],
    n: usize,
) -> (Range<usize>, usize) {
    let bits = R::significand_bits(&low.context());
    let distance = |k: usize| low.minus(&values[k]).larger(values[k].minus(high));
    let is_accurate = |k: usize| 2 * lost_bits(&values[k], &likely[k], bits) <= bits;
    let is_on_an_end = |k: usize| {
        let tolerance = likely[k].times(&low.constant(END_TOLERANCE));
        // A value near zero has no right digit, but its error may still be negligible beside the interval.
        let is_negligible = 2 * lost_bits(&high.minus(low), &likely[k], bits) <= bits;
        distance(k) <= tolerance && (is_accurate(k) || is_negligible)
    };
    let mut kept = values.partition_point(|x| x < low)..values.partition_point(|x| x <= high);
    while kept.start > 0 && is_on_an_end(kept.start - 1) {
        kept.start -= 1;
    }
    while kept.end < values.len() && is_on_an_end(kept.end) {
        kept.end += 1;
    }
    let may_belong = |&k: &usize| {
        let bound = error_bound(&likely[k], n);
        !kept.contains(&k) && distance(k) <= bound && (!is_accurate(k) || bound > high.minus(low))
    };
    let omitted = (0..values.len()).filter(may_belong).count();
    (kept, omitted)
}
