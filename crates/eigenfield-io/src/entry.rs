//! An entry as it was read: exact, and small enough in the usual case to hold millions of them.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use eigenfield_core::{Complex, Field};
use eigenfield_exact::{Budget, Decimal, Exact, Surd};

/// A real number.
#[derive(Clone, Debug)]
pub enum Part {
    /// significand · 10^exponent
    Decimal(i64, i32),
    /// significand · 2^exponent
    Binary(i64, i32),
    /// Anything else.
    Exact(Box<Surd>),
}

impl Part {
    pub(crate) const ZERO: Self = Self::Decimal(0, 0);

    pub(crate) fn is_zero(&self) -> bool {
        match self {
            Self::Decimal(significand, _) | Self::Binary(significand, _) => *significand == 0,
            Self::Exact(x) => x.is_zero(),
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
            Self::Exact(ref x) => x.binary_size(),
        }
    }

    pub(crate) fn negated(&self) -> Self {
        match self {
            Self::Decimal(significand, exponent) => Self::Decimal(-significand, *exponent),
            Self::Binary(significand, exponent) => Self::Binary(-significand, *exponent),
            Self::Exact(x) => Self::Exact(Box::new(x.negated())),
        }
    }

    pub(crate) fn to_surd(&self) -> Surd {
        match *self {
            Self::Decimal(significand, 0) => significand.into(),
            Self::Decimal(significand, exponent) => Decimal::new(significand.into(), exponent.into()).to_surd(),
            Self::Binary(significand, exponent) => {
                let q = RBig::from_parts(
                    IBig::from(significand) << exponent.max(0) as usize,
                    UBig::ONE << (-exponent).max(0) as usize,
                );
                Surd::from_rational(&Budget::unlimited(), q)
            }
            Self::Exact(ref x) => (**x).clone(),
        }
    }
}

impl From<Surd> for Part {
    fn from(x: Surd) -> Self {
        if x.is_zero() { Self::ZERO } else { Self::Exact(Box::new(x.adopt(&Budget::unlimited()))) }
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

    pub(crate) fn to_exact(&self) -> Exact {
        Complex::new(self.re.to_surd(), self.im.to_surd())
    }
}

impl From<Exact> for Entry {
    fn from(z: Exact) -> Self {
        Self { re: z.re.into(), im: z.im.into() }
    }
}
