//! Any floating-point type of `num-traits` as a field.

use super::{missing_root, not_finite};
use crate::{Approximate, Error, ErrorKind, Field, Ordered, Result};
use num_traits::Float;
use std::any::TypeId;
use std::cell::Cell;
use std::fmt::{self, Debug};

/// Any binary floating-point type that implements [`num_traits::Float`], as a [`Rounded`](crate::Rounded) field.
///
/// Its precision and range are found from its constants and by a few trial operations. The solvers then run on plain loops, so
/// a type that is used a lot deserves an implementation of [`Field`] with its own kernels. A type whose exponents do not reach to
/// four times its precision, such as IEEE half precision, is refused.
///
/// ```
/// use eigenfield::{Matrix, NumFloat, eigh};
///
/// let a = Matrix::from_fn(2, 2, |i, j| NumFloat(if i == j { 2.0f32 } else { 1.0 }));
/// assert!((eigh(&a)?.values()[1].0 - 3.0).abs() < 1e-6);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct NumFloat<T>(pub T);

/// Powers of two up to this exponent are normal numbers in f64, through which every such type can be converted.
const WITHIN_F64: i64 = 1000;
/// The arithmetic of a type may be off by this many of its own epsilons before that constant is disbelieved.
const EPSILON_TOLERANCE: i64 = 8;
/// The solvers neglect numbers near underflow, even after dividing them by an ulp or two. So the exponents must reach to this many
/// times the precision.
const LEAST_RANGE_PER_BIT: i64 = 4;

/// The bits of the significand, and the exponents between which all of them are kept.
#[derive(Clone, Copy)]
struct Format {
    bits: u32,
    least_exponent: i64,
    greatest_exponent: i64,
}

fn integer<T: Float>(value: i64) -> T {
    // Some types convert through f64, which would drop the last bits of a long integer.
    if value.unsigned_abs() > 1 << f64::MANTISSA_DIGITS {
        return integer::<T>(value >> u32::BITS) * power_of_two(u32::BITS.into()) + integer((value as u32).into());
    }
    T::from(value).unwrap_or_else(|| if value < 0 { T::neg_infinity() } else { T::infinity() })
}

fn power_of_two<T: Float>(exponent: i64) -> T {
    if exponent.abs() > WITHIN_F64 {
        return power_of_two::<T>(exponent / 2) * power_of_two(exponent - exponent / 2);
    }
    T::from(f64::power_of_two(&(), exponent)).unwrap_or_else(T::infinity)
}

/// ⌊log₂|x|⌋. The first guess may be one too large, where x rounds up to a power of two.
fn exponent<T: Float>(x: T) -> i64 {
    let through_f64 = x.to_f64().filter(|near| near.is_normal()).map(|near| near.exponent());
    let guess = through_f64.or_else(|| x.abs().log2().round().to_i64()).unwrap_or(0);
    guess - i64::from(x.abs() < power_of_two(guess))
}

impl Format {
    fn measure<T: Float>() -> Self {
        // The epsilon of a double-double is often the distance from 1 to the next number, which says nothing about its arithmetic.
        let error_of = |k: i64| {
            let x = integer::<T>(k) / integer(k + 4);
            (x.sqrt() * x.sqrt() / x - T::one()).abs().max((x * integer(k + 4) / integer(k) - T::one()).abs())
        };
        let observed = (3..40).step_by(2).map(error_of).fold(T::zero(), T::max);
        let epsilon = if observed > T::epsilon() * integer(EPSILON_TOLERANCE) { observed } else { T::epsilon() };
        let bits = (1 - exponent(epsilon)) as u32;
        // The low part of a double-double also underflows long before its high part.
        let four_thirds = integer::<T>(4) / integer(3);
        let keeps_bits = |&least: &i64| {
            let round_trip = four_thirds * power_of_two(least) * power_of_two(-least);
            (round_trip - four_thirds).abs() <= epsilon
        };
        let least_normal = exponent(T::min_positive_value());
        let least_exponent = (least_normal..=least_normal + i64::from(bits)).find(keeps_bits).unwrap_or(least_normal);
        Self { bits, least_exponent, greatest_exponent: exponent(T::max_value()) }
    }

    /// How far the exponents go in both directions.
    fn reach(self) -> i64 {
        self.greatest_exponent.min(-self.least_exponent)
    }

    fn of<T: Float + 'static>() -> Self {
        // A generic function has no static of its own, so each thread remembers the type that it was last asked about.
        thread_local!(static LAST: Cell<Option<(TypeId, Format)>> = const { Cell::new(None) });
        match LAST.get() {
            Some((id, format)) if id == TypeId::of::<T>() => format,
            _ => {
                let format = Self::measure::<T>();
                LAST.set(Some((TypeId::of::<T>(), format)));
                format
            }
        }
    }
}

impl<T: Float + Debug + Send + Sync + 'static> Field for NumFloat<T> {
    type Context = ();
    wrapped_arithmetic!();

    fn precision((): &()) -> Option<u32> {
        Some(Format::of::<T>().bits)
    }

    fn integer((): &(), value: i64) -> Self {
        Self(integer(value))
    }

    fn outweighs(&self, other: &Self) -> bool {
        self.0.abs() > other.0.abs()
    }

    fn validate(&self) -> Result<()> {
        let format = Format::of::<T>();
        if format.reach() < LEAST_RANGE_PER_BIT * i64::from(format.bits) {
            let cause = format!("the range of {} is too narrow for its precision", std::any::type_name::<T>());
            return Err(Error::new(ErrorKind::NotInField, cause));
        }
        if self.0.is_finite() { Ok(()) } else { Err(not_finite(format_args!("{:?}", self.0))) }
    }
}

impl<T: Float + Debug + Send + Sync + 'static> Ordered for NumFloat<T> {
    fn square_root(&self) -> Result<Self> {
        if self.0 < T::zero() {
            Err(missing_root(format_args!("{:?}", self.0), "real"))
        } else {
            Ok(Self(self.0.sqrt()))
        }
    }

    fn is_moderate(&self) -> bool {
        let format = Format::of::<T>();
        let limit = (format.reach() - i64::from(format.bits)) / 2;
        self.0.is_finite() && !self.0.is_zero() && exponent(self.0).abs() < limit
    }

    fn absolute(&self) -> Self {
        Self(self.0.abs())
    }
}

impl<T: Float + Debug + Send + Sync + 'static> Approximate for NumFloat<T> {
    fn exponent_range((): &()) -> (i64, i64) {
        let format = Format::of::<T>();
        (format.least_exponent, format.greatest_exponent)
    }

    fn exponent(&self) -> i64 {
        exponent(self.0)
    }

    fn power_of_two((): &(), exponent: i64) -> Self {
        let (least, greatest) = Self::exponent_range(&());
        Self(power_of_two(exponent.clamp(least, greatest)))
    }
}

impl<T: fmt::Display> fmt::Display for NumFloat<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hardware_floats_are_measured_as_they_are() {
        fn check<T: Float + Approximate<Context = ()>>() {
            assert_eq!(NumFloat::<T>::precision(&()), T::precision(&()));
            assert_eq!(NumFloat::<T>::exponent_range(&()), T::exponent_range(&()));
            for x in [T::max_value(), T::min_positive_value() * T::epsilon(), T::one() - T::epsilon(), integer(-8)] {
                assert_eq!(NumFloat(x).exponent(), Approximate::exponent(&x), "{x:?}");
            }
        }
        check::<f32>();
        check::<f64>();
    }
}
