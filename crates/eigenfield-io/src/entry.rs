//! An entry as it was read: exact, and small enough in the usual case to hold millions of them.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use eigenfield_core::{Complex, Error, ErrorKind, Field, Remedy, Result};
use eigenfield_exact::{Budget, Computable, Decimal, Exact, Surd};

/// A number as it was written.
pub(crate) type Value = Complex<Computable>;

/// A real number.
#[derive(Clone, Debug)]
pub enum Part {
    /// significand · 10^exponent
    Decimal(i64, i32),
    /// significand · 2^exponent
    Binary(i64, i32),
    /// Anything else.
    Other(Box<Computable>),
}

impl Part {
    pub(crate) const ZERO: Self = Self::Decimal(0, 0);

    /// A finite `x`, exactly.
    pub(crate) fn binary(x: f64) -> Self {
        let field = (x.to_bits() >> 52 & 0x7ff) as i32;
        let fraction = (x.to_bits() & ((1 << 52) - 1)) as i64;
        let size = if field == 0 { fraction } else { fraction | 1 << 52 };
        if size == 0 { Self::ZERO } else { Self::Binary(if x < 0.0 { -size } else { size }, field.max(1) - 1075) }
    }

    pub(crate) fn is_zero(&self) -> bool {
        match self {
            Self::Decimal(significand, _) | Self::Binary(significand, _) => *significand == 0,
            Self::Other(x) => x.is_zero(),
        }
    }

    /// log₂ of its absolute value, within a few bits. `None` for zero.
    pub(crate) fn binary_size(&self) -> Option<i64> {
        let log = |significand: i64| significand.unsigned_abs().checked_ilog2().map(i64::from);
        match *self {
            Self::Decimal(significand, exponent) => {
                Some(log(significand)? + (f64::from(exponent) * std::f64::consts::LOG2_10) as i64)
            }
            Self::Binary(significand, exponent) => Some(log(significand)? + i64::from(exponent)),
            Self::Other(ref x) => x.approximate(2).ok()?.binary_size(),
        }
    }

    /// `self + sign·other`, in machine words where they suffice.
    pub(crate) fn combined(&self, other: &Self, sign: i64) -> Self {
        let aligned = |base: i64, (x, e): (i64, i32), (y, f): (i64, i32)| {
            let least = if x == 0 {
                f
            } else if y == 0 {
                e
            } else {
                e.min(f)
            };
            let scaled =
                |x: i64, e: i32| if x == 0 { Some(0) } else { x.checked_mul(base.checked_pow(e.abs_diff(least))?) };
            Some((scaled(x, e)?.checked_add(scaled(y, f)?.checked_mul(sign)?).filter(|&sum| sum != i64::MIN)?, least))
        };
        let quick = match (self, other) {
            (&Self::Decimal(x, e), &Self::Decimal(y, f)) => {
                aligned(10, (x, e), (y, f)).map(|(x, e)| Self::Decimal(x, e))
            }
            (&Self::Binary(x, e), &Self::Binary(y, f)) => aligned(2, (x, e), (y, f)).map(|(x, e)| Self::Binary(x, e)),
            _ => None,
        };
        quick.unwrap_or_else(|| {
            if sign < 0 { self.value().minus(&other.value()) } else { self.value().plus(&other.value()) }.into()
        })
    }

    pub(crate) fn halved(&self) -> Self {
        match *self {
            Self::Decimal(x, e) if x % 2 == 0 => Self::Decimal(x / 2, e),
            Self::Decimal(x, e) if x.abs() < i64::MAX / 5 => Self::Decimal(5 * x, e - 1),
            Self::Binary(x, e) => Self::Binary(x, e - 1),
            _ => eigenfield_core::Ordered::halved(&self.value()).into(),
        }
    }

    pub(crate) fn negated(&self) -> Self {
        match self {
            Self::Decimal(significand, exponent) => Self::Decimal(-significand, *exponent),
            Self::Binary(significand, exponent) => Self::Binary(-significand, *exponent),
            Self::Other(x) => Self::Other(Box::new(x.negated())),
        }
    }

    pub(crate) fn value(&self) -> Computable {
        Computable::from(match *self {
            Self::Decimal(significand, 0) => significand.into(),
            Self::Decimal(significand, exponent) => Decimal::new(significand.into(), exponent.into()).to_surd(),
            Self::Binary(significand, exponent) => {
                let q = RBig::from_parts(
                    IBig::from(significand) << exponent.max(0) as usize,
                    UBig::ONE << (-exponent).max(0) as usize,
                );
                Surd::from_rational(&Budget::unlimited(), q)
            }
            Self::Other(ref x) => return (**x).clone(),
        })
    }
}

impl From<Computable> for Part {
    fn from(x: Computable) -> Self {
        if x.is_zero() { Self::ZERO } else { Self::Other(Box::new(x.adopt(&Budget::unlimited()))) }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub(crate) re: Part,
    pub(crate) im: Part,
}

impl Entry {
    pub(crate) const ZERO: Self = Self::real(Part::ZERO);

    pub(crate) const fn real(re: Part) -> Self {
        Self { re, im: Part::ZERO }
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        Self { re: self.re.combined(&other.re, 1), im: self.im.combined(&other.im, 1) }
    }

    pub(crate) fn value(&self) -> Value {
        Complex::new(self.re.value(), self.im.value())
    }
}

impl From<Exact> for Entry {
    fn from(z: Exact) -> Self {
        Self { re: z.re.into(), im: z.im.into() }
    }
}

impl From<Value> for Entry {
    fn from(z: Value) -> Self {
        Self { re: z.re.into(), im: z.im.into() }
    }
}

impl From<Surd> for Part {
    fn from(x: Surd) -> Self {
        Computable::from(x).into()
    }
}

/// The number, if it is a surd.
pub(crate) fn surd(x: &Computable) -> Result<Surd> {
    let missing = || {
        Error::new(ErrorKind::NotInField, "this formula has no exact value in rationals and square roots")
            .with_remedy(Remedy::ProvenDigits)
    };
    x.validate()?;
    x.as_surd().cloned().ok_or_else(missing)
}

#[cfg(test)]
mod tests {
    use super::*;
    use eigenfield_core::Ordered;

    fn exact(part: &Part) -> Surd {
        surd(&part.value()).unwrap()
    }

    /// Parts of each kind, with significands and gaps between exponents on both sides of what a word holds.
    fn parts() -> Vec<Part> {
        let mut parts = vec![Surd::from(2).square_root().unwrap().into()];
        for significand in [0, 1, -1, -6, i64::MAX / 5 - 2, i64::MAX / 5 + 2, i64::MAX, -i64::MAX] {
            for exponent in [0, -1, 18, 19, -63] {
                parts.extend([Part::Decimal(significand, exponent), Part::Binary(significand, exponent)]);
            }
        }
        parts
    }

    #[test]
    fn arithmetic_in_words_is_exact_or_gives_way() {
        let parts = parts();
        for x in &parts {
            assert_eq!(exact(&x.halved()) * Surd::from(2), exact(x), "{x:?}");
            for y in &parts {
                assert_eq!(exact(&x.combined(y, 1)), exact(x) + exact(y), "{x:?} + {y:?}");
                // The negative of a result has to fit too.
                assert_eq!(exact(&x.combined(y, -1).negated()), exact(y) - exact(x), "{x:?} - {y:?}");
            }
        }
    }

    #[test]
    fn a_double_is_taken_as_the_number_that_it_is() {
        assert_eq!(exact(&Part::binary(0.1)), Surd::from(3_602_879_701_896_397_i64) / Surd::from(1_i64 << 55));
        assert!(Part::binary(-0.0).is_zero());
        let least = f64::from_bits(1);
        for x in [least, -3.0 * least, f64::MIN_POSITIVE - least, f64::MIN_POSITIVE, -1.5, f64::MAX] {
            assert_eq!(exact(&Part::binary(x)).round::<f64>(&()), Ok(x));
        }
    }

    #[test]
    fn the_binary_size_is_within_three_bits() {
        for part in parts() {
            let log = exact(&part).round::<f64>(&()).unwrap().abs().log2();
            match part.binary_size() {
                Some(size) => assert!((size as f64 - log).abs() < 3.0, "{part:?}"),
                None => assert_eq!(log, f64::NEG_INFINITY),
            }
        }
    }
}
