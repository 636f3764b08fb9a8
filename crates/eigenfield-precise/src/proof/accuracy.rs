//! How far enclosures are from the accuracy that was asked for, and which precision to try next. No proof rests on these choices.

use super::bound::{Bound, LowerBound};
use super::rounding::radius_of;
use eigenfield_exact::{Ball, Surd};

/// A first guess: bits beyond those that are missing, so that the next round is likely to be the last.
const SPARE_BITS: i64 = 16;
/// A first guess: a ball says how large its number is once its radius is this many times less than that.
const CLEAR_OF_ZERO: usize = 4;
/// The bits by which the radius of a vector must lie below the last digit of its largest entry, to leave room for rounding.
const VECTOR_ROUNDING_BITS: i64 = 4;
/// Without a polynomial, the precision stops so many bits beyond four times those of the digits and of the longest entry.
const FORMULA_SPARE_BITS: i64 = 2000;

pub(super) fn ceil_log2(n: usize) -> i64 {
    n.next_power_of_two().ilog2().into()
}

/// The precision at which two numbers that still look equal are given up. `entry_length` is in bits.
pub(super) fn most_bits_without_polynomial(needed_bits: i64, entry_length: usize) -> i64 {
    4 * (needed_bits + entry_length as i64) + FORMULA_SPARE_BITS
}

/// The bits that the radius of a unit vector of `n` entries needs, whose largest entry may be as small as 1/√n.
pub(super) fn needed_vector_bits(needed_bits: i64, n: usize) -> i64 {
    needed_bits + ceil_log2(n) + VECTOR_ROUNDING_BITS
}

/// A lower bound on the modulus of the centre.
pub(super) fn least_modulus(ball: &Ball) -> LowerBound {
    // 2^(size - 2) is below the modulus of a part.
    let size = ball.centre.re.binary_size().max(ball.centre.im.binary_size());
    size.map_or(LowerBound::ZERO, |size| LowerBound::power_of_two(size - 2))
}

/// What enclosures lack, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shortfall {
    Nothing,
    /// So many bits of accuracy.
    Bits(i64),
    /// An answer, for which no number of bits is known to suffice: whether a number is zero, real, or equal to another.
    Undecided,
}

impl Shortfall {
    /// Of an `error` that is to be at most 2^-`needed_bits`.
    pub(super) fn of_error(error: Bound, needed_bits: i64) -> Self {
        match error.ceil_log2().map(|log| log + needed_bits) {
            _ if !error.is_finite() => Self::Undecided,
            Some(missing @ 1..) => Self::Bits(missing),
            _ => Self::Nothing,
        }
    }

    /// Of a ball that is to have `needed_bits` relative to its centre, and to hold none of the `ends` without being it.
    pub(super) fn of_ball(ball: &Ball, needed_bits: i64, ends: &[&Surd]) -> Self {
        if ball.log_radius.is_none() {
            return Self::Nothing;
        }
        let relative_radius = radius_of(ball) / least_modulus(ball);
        if (CLEAR_OF_ZERO * relative_radius).is_below(LowerBound::ONE) && !ends.iter().any(|end| ball.may_hold(end)) {
            Self::of_error(relative_radius, needed_bits)
        } else {
            Self::Undecided
        }
    }

    pub(super) fn worst(all: impl IntoIterator<Item = Self>) -> Self {
        all.into_iter().max().unwrap_or(Self::Nothing)
    }

    /// The precision after `bits`: enough to make up what is missing, or else twice as much.
    pub(super) fn next_bits(self, bits: i64) -> i64 {
        if let Self::Bits(missing) = self { bits + missing + SPARE_BITS } else { 2 * bits }
    }
}
