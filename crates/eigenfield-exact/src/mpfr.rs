//! Between exact numbers and MPFR.

use crate::{Budget, Exact, Surd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use eigenfield_core::{Complex, Field, Precision, Result};
use rug::integer::Order;
use rug::{Float, Integer};

/// [`Surd::round`], with a short cut for rationals.
pub fn round_to_float(x: &Surd, precision: &Precision) -> Result<Float> {
    let Some(q) = x.as_rational() else { return x.round(precision) };
    let (sign, words) = q.numerator().as_sign_words();
    let [top, bottom] = [words, q.denominator().as_words()].map(|words| Integer::from_digits(words, Order::Lsf));
    let quotient = Float::with_val(precision.bits(), &Float::with_val(top.significant_bits().max(1), top) / &bottom);
    Ok(if sign == dashu_int::Sign::Negative { -quotient } else { quotient })
}

/// The exact value of a finite number.
pub fn exact_value(z: &Complex<Float>) -> Exact {
    let part = |x: &Float| {
        let (integer, exponent) = x.to_integer_exp().filter(|_| !Field::is_zero(x)).unwrap_or_default();
        let magnitude = IBig::from(UBig::from_le_bytes(&integer.to_digits(Order::Lsf)));
        let top = if integer < 0 { -magnitude } else { magnitude };
        let up = exponent.max(0) as usize;
        let down = (-i64::from(exponent)).max(0) as usize;
        Surd::from_rational(&Budget::unlimited(), RBig::from_parts(top << up, UBig::ONE << down))
    };
    Complex::new(part(&z.re), part(&z.im))
}
