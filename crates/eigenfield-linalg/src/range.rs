//! Keeping a computation away from overflow, underflow and endless iteration.

use eigenfield_core::{Approximate, Error, ErrorKind, Field, Result, Rounded, vector};
use std::mem::replace;
use std::ops::Range;

/// [`tiny`] is no smaller than this power of the ulp. For f64 that is just below its safe minimum.
const TINY_PRECISIONS: i64 = 20;
/// The bits that stay free below overflow, beyond those that a sum of all entries takes.
const HEADROOM_BITS: i64 = 6;
/// A product of this many numbers that need no scaling still lies within the range of the field.
const SAFE_RANGE_DIVISOR: i64 = 12;
/// Beyond 2 to this power, numbers are scaled however wide the range is, so that [`tiny`] stays negligible beside them.
const LARGEST_SAFE_EXPONENT: i64 = 100;
/// The sweeps that an eigenvalue is allowed at any precision. A simple one takes only a few.
const BASE_SWEEPS: usize = 300;
/// The further sweeps for each bit of precision.
const SWEEPS_PER_BIT: usize = 6;

/// A number that is negligible in every sense beside a matrix of norm about 1.
///
/// The safe minimum serves for hardware floats. With MPFR's range an iteration would never get down to it.
#[inline]
pub(crate) fn tiny<R: Approximate>(context: &R::Context) -> R {
    let (min, max) = R::exponent_range(context);
    let bits = i64::from(R::significand_bits(context).max(f64::MANTISSA_DIGITS));
    R::power_of_two(context, min.max(-max).max(-TINY_PRECISIONS * bits))
}

/// Scales `x` by a power of two if its largest entry is far from 1, and returns the exponent that undoes this.
#[inline]
pub(crate) fn bring_into_range<F: Rounded>(context: &F::Context, x: &mut [F]) -> i64 {
    let largest = vector::largest_part(context, x);
    let exponent = if largest.is_zero() { 0 } else { largest.exponent() };
    if exponent.abs() <= safe_exponent::<F>(context) {
        return 0;
    }
    vector::scale_by_power(context, x, -exponent);
    exponent
}

/// Scales `x` just enough for a reduction to be safe, and returns the exponent that undoes this. Scaling down any
/// further would let its smallest entries underflow.
#[inline]
pub(crate) fn leave_headroom<F: Rounded>(context: &F::Context, x: &mut [F]) -> i64 {
    let largest = vector::largest_part(context, x);
    let max = F::Real::exponent_range(context).1;
    let size = if largest.is_zero() { 0 } else { largest.exponent() };
    let needed = size + i64::from(x.len().max(1).ilog2()) + HEADROOM_BITS;
    let exponent = if size < -safe_exponent::<F>(context) { size } else { (needed - max).max(0) };
    vector::scale_by_power(context, x, -exponent);
    exponent
}

/// Within a factor of 2 to this power of 1, an iteration needs no scaling.
#[inline]
pub(crate) fn safe_exponent<F: Rounded>(context: &F::Context) -> i64 {
    (F::Real::exponent_range(context).1 / SAFE_RANGE_DIVISOR).min(LARGEST_SAFE_EXPONENT)
}

/// The diagonal blocks of `range` between the indices k where `is_cut(k)` separates k - 1 from k.
pub(crate) fn blocks(range: Range<usize>, is_cut: impl Fn(usize) -> bool) -> impl Iterator<Item = Range<usize>> {
    let mut start = range.start;
    (range.start + 1..=range.end).filter(move |&k| k == range.end || is_cut(k)).map(move |k| replace(&mut start, k)..k)
}

/// Undoes [`bring_into_range`] on a result.
#[inline]
pub(crate) fn restore<F: Rounded>(context: &F::Context, x: &mut [F], exponent: i64) -> Result<()> {
    vector::scale_by_power(context, x, exponent);
    if x.iter().any(|x| x.validate().is_err()) {
        return Err(too_large());
    }
    Ok(())
}

pub(crate) fn too_large() -> Error {
    Error::new(ErrorKind::NotInField, "the result is too large for this field")
}

/// The error of a result that is not finite, though its input was.
pub(crate) fn overflowed(error: Error) -> Error {
    if error.kind() == ErrorKind::NotFinite { too_large() } else { error }
}

/// The sweeps allowed for one eigenvalue. Defective ones converge linearly, so this grows with the precision.
#[inline]
pub(crate) fn sweep_limit<R: Approximate>(context: &R::Context) -> usize {
    BASE_SWEEPS + SWEEPS_PER_BIT * R::significand_bits(context) as usize
}

pub(crate) fn no_convergence(method: &str, steps: usize) -> Error {
    Error::new(ErrorKind::NoConvergence, format!("{method} did not converge in {steps} steps"))
}

/// The ulp of a rounded field, for code that also runs in exact ones.
pub fn unit_roundoff<R: Field>(context: &R::Context) -> Option<R> {
    let mut ulp = R::one_in(context);
    let mut bits = R::precision(context)?.saturating_sub(1);
    while bits > 0 {
        // Each divisor has to fit an i64.
        let step = bits.min(60);
        ulp.div_in(&R::integer(context, 1 << step));
        bits -= step;
    }
    Some(ulp)
}
