use super::precision::Precision;
use super::{missing_root, not_finite};
use crate::kernels::{Kernels, multiprecision::Multiprecision};
use crate::{Approximate, Complex, Field, Ladder, Ordered, Result};
use rug::ops::NegAssign;
use rug::{Assign, Float, Rational};

impl Field for Float {
    type Context = Precision;
    real_arithmetic!();

    #[inline]
    fn context(&self) -> Precision {
        Precision(self.prec())
    }

    #[inline]
    fn precision(context: &Precision) -> Option<u32> {
        Some(context.0)
    }

    fn integer(context: &Precision, value: i64) -> Self {
        if value == 0 { Self::new(context.0) } else { Self::with_val(context.0, value) }
    }

    #[inline]
    fn is_zero(&self) -> bool {
        Float::is_zero(self)
    }

    fn outweighs(&self, other: &Self) -> bool {
        self.cmp_abs(other).is_some_and(|order| order.is_gt())
    }

    #[inline]
    fn negate(&mut self) {
        self.neg_assign();
    }

    fn validate(&self) -> Result<()> {
        if self.is_finite() { Ok(()) } else { Err(not_finite(self)) }
    }

    fn adopt(mut self, context: &Precision) -> Self {
        if self.prec() != context.0 {
            self.set_prec(context.0);
        }
        self
    }

    #[inline(never)]
    fn kernels() -> &'static dyn Kernels<Self> {
        &Multiprecision::DETECTED
    }

    fn set(&mut self, x: &Self) {
        self.assign(x);
    }

    fn set_mul(&mut self, a: &Self, b: &Self) {
        self.assign(a * b);
    }

    fn add_mul(&mut self, a: &Self, b: &Self) {
        *self += a * b;
    }

    fn sub_mul(&mut self, a: &Self, b: &Self) {
        *self -= a * b;
    }
}

impl Ordered for Float {
    fn square_root(&self) -> Result<Self> {
        if self.is_below_zero() { Err(missing_root(self, "real")) } else { Ok(self.clone().sqrt()) }
    }

    #[inline]
    fn is_moderate(&self) -> bool {
        self.get_exp().is_some_and(|exponent| exponent.abs() < 1 << 27)
    }

    #[inline(never)]
    fn complex_kernels() -> &'static dyn Kernels<Complex<Self>> {
        &Multiprecision::DETECTED
    }

    #[inline]
    fn is_below_zero(&self) -> bool {
        self.is_sign_negative() && !Float::is_zero(self)
    }

    fn halved(&self) -> Self {
        self.clone() >> 1
    }
}

/// MPFR has every precision.
struct EveryPrecision;

impl Ladder<Float> for EveryPrecision {
    fn lower(&self, x: &Float) -> f64 {
        x.to_f64()
    }

    fn raise(&self, context: &Precision, x: f64) -> Float {
        Float::with_val(context.0, x)
    }

    fn context(&self, bits: u32) -> Precision {
        Precision::new(bits)
    }
}

impl Approximate for Float {
    const LADDER: Option<&'static dyn Ladder<Self>> = Some(&EveryPrecision);

    fn exponent_range(_: &Precision) -> (i64, i64) {
        (i64::from(rug::float::exp_min()) + 1, i64::from(rug::float::exp_max()) - 1)
    }

    #[inline]
    fn exponent(&self) -> i64 {
        self.get_exp().map_or(0, |exponent| i64::from(exponent) - 1)
    }

    fn power_of_two(context: &Precision, exponent: i64) -> Self {
        let (min, max) = Self::exponent_range(context);
        Self::with_val(context.0, 1) << exponent.clamp(min, max) as i32
    }
}

impl Field for Rational {
    type Context = ();
    real_arithmetic!();

    fn context(&self) {}

    fn precision((): &()) -> Option<u32> {
        None
    }

    fn integer((): &(), value: i64) -> Self {
        value.into()
    }

    fn is_zero(&self) -> bool {
        Rational::is_zero(self)
    }

    fn outweighs(&self, other: &Self) -> bool {
        other.is_zero() && !self.is_zero()
    }

    fn negate(&mut self) {
        self.neg_assign();
    }

    fn set_mul(&mut self, a: &Self, b: &Self) {
        self.assign(a * b);
    }
}

impl Ordered for Rational {
    fn square_root(&self) -> Result<Self> {
        if self.numer().is_perfect_square() && self.denom().is_perfect_square() {
            Ok((self.numer().clone().sqrt(), self.denom().clone().sqrt()).into())
        } else {
            Err(missing_root(self, "rational"))
        }
    }
}
