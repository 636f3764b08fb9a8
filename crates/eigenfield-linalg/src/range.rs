//! Keeping a computation away from overflow, underflow and endless iteration.

use eigenfield_core::{Approximate, Error, ErrorKind, Field, Result, Rounded, vector};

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
    let slack = (F::Real::exponent_range(context).1 / 12).min(100);
    let exponent = if largest.is_zero() { 0 } else { largest.exponent() };
    if exponent.abs() <= slack {
        return 0;
    }
    vector::scale_by_power(context, x, -exponent);
    exponent
}

/// Undoes [`bring_into_range`] on a result.
#[inline]
pub(crate) fn restore<F: Rounded>(context: &F::Context, x: &mut [F], exponent: i64) -> Result<()> {
    vector::scale_by_power(context, x, exponent);
    if x.iter().any(|x| x.validate().is_err()) {
        return Err(Error::new(ErrorKind::NotInField, "the result is too large for this field"));
    }
    Ok(())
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
