//! Complex floating-point numbers on big integers, with just what finding roots needs.

use crate::surd::power;
use crate::{Budget, Exact, Surd};
use dashu_int::IBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_ratio::RBig;
use eigenfield_core::Complex;
use eigenfield_linalg::roots::Wide;

/// (re + i·im)·2^exponent. An operation at `bits` bits has a relative error below 2^(3-bits).
#[derive(Clone, Debug, Default)]
pub(super) struct Dyadic {
    re: IBig,
    im: IBig,
    exponent: i64,
}

impl Dyadic {
    pub(super) fn of(z: &Exact, bits: usize) -> Self {
        let exponent = z.re.binary_size().max(z.im.binary_size()).unwrap_or(0) - bits as i64 - 2;
        let [re, im] = [&z.re, &z.im].map(|part| part.scaled_floor(power(2, -exponent)).0);
        Self { re, im, exponent }
    }

    pub(super) fn polar(log_modulus: f64, angle: f64) -> Self {
        let [re, im] = [angle.cos(), angle.sin()]
            .map(|x| IBig::from((x * (40.0 + log_modulus - log_modulus.floor()).exp2()) as i64));
        Self { re, im, exponent: log_modulus.floor() as i64 - 40 }
    }

    pub(super) fn of_wide(z: &Wide<f64>) -> Self {
        let [re, im] = [z.mantissa.re, z.mantissa.im].map(|x| IBig::from((x * 2f64.powi(60)) as i64));
        Self { re, im, exponent: z.exponent - 60 }
    }

    pub(super) fn integer(value: usize) -> Self {
        Self { re: value.into(), ..Self::default() }
    }

    pub(super) fn to_exact(&self) -> Exact {
        let [re, im] = [&self.re, &self.im]
            .map(|part| Surd::from_rational(&Budget::unlimited(), RBig::from(part.clone()) * power(2, self.exponent)));
        Complex::new(re, im)
    }

    pub(super) fn imaginary_part(&self) -> Self {
        Self { re: IBig::ZERO, ..self.clone() }
    }

    pub(super) fn is_above_axis(&self) -> bool {
        self.im > IBig::ZERO
    }

    pub(super) fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    fn length(&self) -> usize {
        (&self.re).unsigned_abs().bit_len().max((&self.im).unsigned_abs().bit_len())
    }

    /// log₂ of the modulus, to about 15 digits.
    pub(super) fn log_modulus(&self) -> f64 {
        let dropped = self.length().saturating_sub(60);
        let [re, im] = [&self.re, &self.im].map(|part| (part >> dropped).to_f64().value());
        re.hypot(im).log2() + (self.exponent + dropped as i64) as f64
    }

    fn trimmed(self, bits: usize) -> Self {
        let dropped = self.length().saturating_sub(bits);
        Self { re: self.re >> dropped, im: self.im >> dropped, exponent: self.exponent + dropped as i64 }
    }

    pub(super) fn plus(&self, other: &Self, bits: usize) -> Self {
        let top = |z: &Self| (!z.is_zero()).then(|| z.exponent + z.length() as i64);
        let (large, small) = if top(self) < top(other) { (other, self) } else { (self, other) };
        if top(small).map(|top| top + bits as i64) <= top(large) {
            return large.clone();
        }
        let exponent = large.exponent.min(small.exponent);
        let [up, down] = [large, small].map(|z| (z.exponent - exponent) as usize);
        Self { re: (&large.re << up) + (&small.re << down), im: (&large.im << up) + (&small.im << down), exponent }
            .trimmed(bits)
    }

    pub(super) fn minus(&self, other: &Self, bits: usize) -> Self {
        self.plus(&Self { re: -&other.re, im: -&other.im, exponent: other.exponent }, bits)
    }

    pub(super) fn times(&self, other: &Self, bits: usize) -> Self {
        let re = &self.re * &other.re - &self.im * &other.im;
        let im = &self.re * &other.im + &self.im * &other.re;
        Self { re, im, exponent: self.exponent + other.exponent }.trimmed(bits)
    }

    /// 1/z, and 0 for 0.
    pub(super) fn reciprocal(&self, bits: usize) -> Self {
        if self.is_zero() {
            return Self::default();
        }
        let z = self.clone().trimmed(bits);
        let square = z.re.sqr() + z.im.sqr();
        let shift = bits + z.length();
        Self { re: (z.re << shift) / &square, im: -(z.im << shift) / &square, exponent: -z.exponent - shift as i64 }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use eigenfield_core::{Field, Seeded};

    /// Parts of unrelated lengths and signs, at an exponent within ±150.
    fn random(seeded: &mut Seeded) -> Dyadic {
        let mut part = || {
            let long = (IBig::from(seeded.bits()) << 64) + seeded.bits() - (IBig::ONE << 127);
            long >> (seeded.bits() % 120) as usize
        };
        let (re, im) = (part(), part());
        Dyadic { re, im, exponent: (seeded.bits() % 301) as i64 - 150 }
    }

    #[track_caller]
    fn assert_accurate(computed: &Dyadic, truth: &Exact, bits: usize) {
        let bound = Surd::from_rational(&Budget::unlimited(), power(4, 3 - bits as i64));
        let error = computed.to_exact().minus(truth).modulus_squared();
        assert!(error <= truth.modulus_squared() * bound, "{computed:?} is not {truth:?} to {bits} bits");
    }

    #[test]
    fn every_operation_keeps_the_error_bound_that_the_proofs_assume() {
        let mut seeded = Seeded::new(1);
        for bits in [8, 24, 60, 100, 200] {
            for _ in 0..200 {
                let (x, y) = (random(&mut seeded), random(&mut seeded));
                let (a, b) = (x.to_exact(), y.to_exact());
                assert_accurate(&x.plus(&y, bits), &a.plus(&b), bits);
                assert_accurate(&x.minus(&y, bits), &a.minus(&b), bits);
                assert_accurate(&x.times(&y, bits), &a.times(&b), bits);
                assert_accurate(&x.reciprocal(bits), &a.constant(1).over(&a), bits);
                assert_accurate(&Dyadic::of(&a.over(&b), bits), &a.over(&b), bits);
            }
        }
    }

    #[test]
    fn cancellation_loses_nothing() {
        let x = Dyadic { re: (IBig::ONE << 200) + 3, im: (IBig::ONE << 199) - 5, exponent: -7 };
        let y = Dyadic { re: 2.into(), im: 1.into(), exponent: 192 };
        let difference = Dyadic { re: 3.into(), im: (-5).into(), exponent: -7 };
        assert_eq!(x.minus(&y, 10).to_exact(), difference.to_exact());
        assert!(x.minus(&x, 10).is_zero());
    }

    #[test]
    fn logarithms_reach_beyond_the_range_of_f64() {
        let z = Dyadic { re: IBig::from(-3) << 5000, im: IBig::from(4) << 5000, exponent: -9000 };
        assert!((z.log_modulus() - (5f64.log2() - 4000.0)).abs() < 1e-11);
        assert!((Dyadic::polar(-3000.25, 2.0).log_modulus() + 3000.25).abs() < 1e-11);
        assert_eq!(Dyadic::default().log_modulus(), f64::NEG_INFINITY);
    }
}
