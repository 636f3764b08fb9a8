//! Keeping a computation away from overflow, underflow and endless iteration.

use eigenfield_core::{Approximate, Error, ErrorKind, Field, Result, Rounded, vector};
use std::mem::replace;
use std::ops::Range;

/// A number that is negligible in every sense beside a matrix of norm about 1.
///
/// The safe minimum serves for hardware floats. With MPFR's range an iteration would never get down to it.
#[inline]
pub(crate) fn tiny<R: Approximate>(context: &R::Context) -> R {
    let (min, max) = R::exponent_range(context);
    R::power_of_two(context, min.max(-max).max(-20 * i64::from(R::significand_bits(context).max(53))))
}

/// Scales `x` by a power of two if its largest entry is far from 1, and returns the exponent that undoes this.
#[inline]
pub(crate) fn bring_into_range<F: Rounded>(context: &F::Context, x: &mut [F]) -> i64 {
    let largest = vector::largest_part(context, x);
    let exponent = if largest.is_zero() { 0 } else { largest.exponent() };
    if exponent.abs() <= slack::<F>(context) {
        return 0;
    }
    vector::scale_by_power(context, x, -exponent);
    exponent
}

/// Scales `x` just enough for a reduction to be safe, and returns the exponent that undoes this. Scaling down any
/// further would let its smallest entries underflow.
#[inline]
pub(crate) fn leave_headroom<F: Rounded>(context: &F::Context, x: &mut [F]) -> i64 {
    let (largest, max) = (vector::largest_part(context, x), F::Real::exponent_range(context).1);
    let size = if largest.is_zero() { 0 } else { largest.exponent() };
    let exponent =
        if size < -slack::<F>(context) { size } else { (size + i64::from(x.len().max(1).ilog2()) + 6 - max).max(0) };
    vector::scale_by_power(context, x, -exponent);
    exponent
}

/// Within 2^±slack of 1, an iteration needs no scaling.
#[inline]
pub(crate) fn slack<F: Rounded>(context: &F::Context) -> i64 {
    (F::Real::exponent_range(context).1 / 12).min(100)
}

/// The diagonal blocks of `range` between the places k where `is_cut(k)` separates k - 1 from k.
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

/// The sweeps allowed for one eigenvalue. Defective ones converge linearly, so this grows with the precision.
#[inline]
pub(crate) fn sweep_limit<R: Approximate>(context: &R::Context) -> usize {
    300 + 6 * R::significand_bits(context) as usize
}

pub(crate) fn no_convergence(method: &str, steps: usize) -> Error {
    Error::new(ErrorKind::NoConvergence, format!("{method} did not converge in {steps} steps"))
}

/// The ulp of a rounded field, for code that also runs in exact ones.
pub fn unit_roundoff<R: Field>(context: &R::Context) -> Option<R> {
    let mut ulp = R::one_in(context);
    let mut bits = R::precision(context)?.saturating_sub(1);
    while bits > 0 {
        ulp.div_in(&R::integer(context, 1 << bits.min(60)));
        bits -= bits.min(60);
    }
    Some(ulp)
}
