//! From exact numbers to rounded ones, with a single rounding.

use super::tower::Value;
use super::{Budget, Surd};
use crate::Decimal;
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use eigenfield_core::{Approximate, Error, ErrorKind, Field, Ordered, Result, vector};

/// The bits below the point in the first interval around a number.
const FIRST_BITS: usize = 32;
/// A number within 2 to minus this of an integer may be that integer, which only an exact sign can tell.
const NEAR_INTEGER_BITS: usize = 16;

const UNLIMITED: &str = "an unlimited budget is never exceeded";

impl Surd {
    fn free(&self) -> Self {
        self.clone().adopt(&Budget::unlimited())
    }

    /// ⌊x·scale⌋, and whether that is exact. A number beyond its budget counts as zero.
    pub(crate) fn scaled_floor(&self, scale: RBig) -> (IBig, bool) {
        if let Some(q) = self.as_rational() {
            let scaled = q * scale;
            return (scaled.floor(), scaled.denominator().is_one());
        }
        let budget = Budget::unlimited();
        let scaled =
            self.value.as_ref().unwrap_or(&Value::ZERO).mul(&Value::rational(scale), &budget).expect(UNLIMITED);
        let mut bits = FIRST_BITS;
        loop {
            let (low, high) = scaled.interval(bits, &budget).expect(UNLIMITED);
            let candidate = &high >> bits;
            if low > &candidate << bits {
                return (candidate, false);
            }
            if (high - low).bit_len() + NEAR_INTEGER_BITS < bits {
                let side = scaled
                    .clone()
                    .add(&Value::rational(-&candidate), &budget)
                    .and_then(|rest| rest.sign(&budget))
                    .expect(UNLIMITED);
                return (candidate - u8::from(side.is_lt()), side.is_eq());
            }
            bits *= 2;
        }
    }

    /// An e with 2^(e-2) < |x| < 2^(e+1). `None` for zero.
    #[doc(hidden)]
    pub fn binary_size(&self) -> Option<i64> {
        let value = self.value.as_ref().ok().filter(|value| !value.is_empty())?;
        if let Some(q) = self.as_rational() {
            return Some(q.numerator().unsigned_abs().bit_len() as i64 - q.denominator().bit_len() as i64);
        }
        (6..).map(|power| 1 << power).find_map(|bits| {
            let (low, high) = value.interval(bits, &Budget::unlimited()).expect(UNLIMITED);
            let length = (&low).unsigned_abs().bit_len();
            (length > (high - low).bit_len() + 4).then_some(length as i64 - bits as i64)
        })
    }

    /// The nearest number of a rounded field, with ties to even.
    ///
    /// # Errors
    /// [`ErrorKind::NotInField`] if it overflows, or is not zero but would round to zero.
    pub fn round<R: Approximate>(&self, context: &R::Context) -> Result<R> {
        self.value.as_ref().map_err(|_| self.budget.error())?;
        let Some(size) = self.binary_size() else { return Ok(R::zero_in(context)) };
        let bits = i64::from(R::significand_bits(context));
        let (min, _) = R::exponent_range(context);
        let free = self.free();
        let scale = bits + 4 - size;
        let (floor, is_exact) = free.absolute().scaled_floor(power(2, scale));
        let floor = floor.unsigned_abs();
        // Below the normal range, bits are lost gradually.
        let dropped = (floor.bit_len() as i64 - bits).max(min - bits + 1 + scale) as usize;
        let is_tie = is_exact && floor.trailing_zeros() == Some(dropped - 1);
        let mut significand = &floor >> dropped;
        if floor.bit(dropped - 1) && (!is_tie || significand.bit(0)) {
            significand += 1u8;
        }
        // Built from the low end as a fraction, so that no partial sum can overflow.
        let mut result = [R::zero_in(context)];
        let step = R::power_of_two(context, -32);
        let bytes = significand.to_le_bytes();
        for chunk in bytes.chunks(4) {
            result[0].mul_in(&step);
            result[0]
                .add_in(&R::integer(context, chunk.iter().rev().fold(0, |word, &byte| word << 8 | i64::from(byte))));
        }
        vector::scale_by_power(
            context,
            &mut result,
            dropped as i64 - scale + 32 * (bytes.len().div_ceil(4) as i64 - 1),
        );
        let [result] = result;
        if result.is_zero() || result.validate().is_err() {
            let problem = if result.is_zero() { "small" } else { "large" };
            return Err(Error::new(
                ErrorKind::NotInField,
                format!("{} is too {problem} for this field", self.to_decimal(6).trimmed()),
            ));
        }
        Ok(if free.is_below_zero() { result.negated() } else { result })
    }

    /// The nearest multiple of 10^`exponent`, with ties away from zero. A number beyond its budget gives 0.
    pub fn round_at(&self, exponent: i64) -> Decimal {
        let free = self.free();
        let magnitude = (free.absolute().scaled_floor(power(10, -exponent) * RBig::from(2)).0 + IBig::ONE) >> 1usize;
        Decimal::new(if free.is_below_zero() { IBig::ZERO - magnitude } else { magnitude }, exponent)
    }

    /// ⌊log₁₀|x|⌋. `None` for zero.
    #[doc(hidden)]
    pub fn decimal_size(&self) -> Option<i64> {
        let guess = ((self.binary_size()? - 2) as f64 * std::f64::consts::LOG10_2).floor() as i64 - 1;
        Some(guess + self.free().absolute().scaled_floor(power(10, -guess)).0.to_string().len() as i64 - 1)
    }

    /// The nearest decimal with this many significant digits. A number beyond its budget gives 0.
    pub fn to_decimal(&self, digits: usize) -> Decimal {
        let digits = digits.max(1);
        self.round_at(self.decimal_size().map_or(0, |size| size + 1 - digits as i64)).without_carry(digits)
    }
}

pub(crate) fn power(base: u8, exponent: i64) -> RBig {
    let magnitude = UBig::from(base).pow(exponent.unsigned_abs() as usize);
    if exponent < 0 { RBig::from_parts(IBig::ONE, magnitude) } else { magnitude.into() }
}

impl Decimal {
    /// Its exact value.
    pub fn to_surd(&self) -> Surd {
        Surd::from_rational(&Budget::unlimited(), RBig::from(self.significand.clone()) * power(10, self.exponent))
    }
}
