//! Decimal numbers, and how they are written.

use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;

use std::fmt;

/// A whole number is filled with zeros up to this length, and beyond it gets an exponent.
const MOST_PADDED_DIGITS: usize = 16;
/// A fraction with more zeros after the point gets an exponent.
const MOST_LEADING_ZEROS: i64 = 3;

/// A decimal number with the digits that it is written with: `1.50` is not `1.5`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decimal {
    pub(crate) significand: IBig,
    pub(crate) exponent: i64,
}

impl Decimal {
    /// significand · 10^exponent
    #[doc(hidden)]
    pub fn new(significand: IBig, exponent: i64) -> Self {
        Self { exponent: if significand.is_zero() { 0 } else { exponent }, significand }
    }

    /// Whether it is zero.
    pub fn is_zero(&self) -> bool {
        self.significand.is_zero()
    }

    #[doc(hidden)]
    #[must_use]
    pub fn times_power_of_ten(self, exponent: i64) -> Self {
        Self::new(self.significand, self.exponent + exponent)
    }

    /// Drops the last zero where rounding to `digits` digits has carried into one more.
    pub(crate) fn without_carry(self, digits: usize) -> Self {
        let has_carried = (&self.significand).unsigned_abs() == dashu_int::UBig::from(10u8).pow(digits);
        if has_carried { Self::new(self.significand / 10, self.exponent + 1) } else { self }
    }

    /// The same number without trailing zeros.
    #[must_use]
    pub fn trimmed(&self) -> Self {
        let mut magnitude = (&self.significand).unsigned_abs();
        let zeros = magnitude.remove(&10u8.into()).unwrap_or(0);
        Self::new(self.significand.signum() * magnitude, self.exponent + zeros as i64)
    }

    /// Writes `digits`·10^(`size` + 1 - length) as `Display` does.
    #[doc(hidden)]
    pub fn layout(is_negative: bool, digits: &str, size: i64) -> String {
        let sign = if is_negative { "-" } else { "" };
        let point = size + 1;
        match usize::try_from(point) {
            Ok(point @ 1..) if point < digits.len() => format!("{sign}{}.{}", &digits[..point], &digits[point..]),
            Ok(point @ 1..) if point <= digits.len().max(MOST_PADDED_DIGITS) => format!("{sign}{digits:0<point$}"),
            _ if (-MOST_LEADING_ZEROS..=0).contains(&point) => {
                format!("{sign}0.{}{digits}", "0".repeat(-point as usize))
            }
            _ if digits.len() == 1 => format!("{sign}{digits}e{size}"),
            _ => format!("{sign}{}.{}e{size}", &digits[..1], &digits[1..]),
        }
    }
}

/// Positional from 0.0001 up to 10¹⁶ or as far as the digits reach, and with an exponent beyond.
impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = (&self.significand).unsigned_abs().to_string();
        pad_number(f, &Self::layout(self.significand < IBig::ZERO, &digits, self.exponent + digits.len() as i64 - 1))
    }
}

/// Writes a number with the width, alignment and sign that the format asks for.
pub(crate) fn pad_number(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    let rest = text.strip_prefix('-');
    f.pad_integral(rest.is_none(), "", rest.unwrap_or(text))
}
