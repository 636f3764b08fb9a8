//! The fields that text is read into and written from.

use crate::Number;
use crate::entry::{Entry, Part, Value, surd};
use dashu_ratio::RBig;
use eigenfield_core::{Complex, Error, ErrorKind, Field, Ordered, Result};
use eigenfield_exact::{Budget, Computable, Decimal, Exact, Notation, Parameters, Surd, Symbolic};
use num_rational::BigRational;

/// The digits that are written of a formula that is no surd.
const FORMULA_DIGITS: usize = 40;

/// A formula is enclosed to so many more bits than it is then rounded to.
const GUARD: usize = 96;

/// A real type that can be read and written. The private `Part` keeps other crates from implementing it.
pub trait Real: Ordered {
    /// About how much memory a number takes.
    #[doc(hidden)]
    fn bytes(_context: &Self::Context) -> usize {
        size_of::<Self>()
    }

    /// The number, rounded once.
    #[doc(hidden)]
    fn from_part(part: &Part, context: &Self::Context) -> Result<Self>;
    /// re + i·im, with all the digits that tell it from its neighbours.
    #[doc(hidden)]
    fn number(re: &Self, im: Option<&Self>) -> Number;
}

/// A field that text can be read into and written from: `f32`, `f64`, `BigRational`, `Surd`, `rug::Float`,
/// `rug::Rational`, and the complex numbers over them. For another type, read `Surd`s and use [`Surd::round`].
pub trait Scalar: Field<Real: Real> {
    /// An exact number, rounded once into this field.
    ///
    /// # Errors
    /// [`ErrorKind::NotInField`] if it overflows, would round to zero, or is not in the field.
    fn from_exact(value: &Exact, context: &Self::Context) -> Result<Self> {
        Entry::from(value.clone()).rounded(context)
    }

    #[doc(hidden)]
    fn from_value(value: &Value, context: &Self::Context) -> Result<Self> {
        Entry::from(value.clone()).rounded(context)
    }

    #[doc(hidden)]
    fn to_number(&self) -> Number {
        Real::number(self.re(), self.im())
    }
}

impl<F: Field<Real: Real>> Scalar for F {}

/// A number as text that reads back as the same number. `NaN` and `inf` are written too, but not read.
///
/// ```
/// use eigenfield::io::{Notation, to_text};
/// use eigenfield::Complex;
///
/// assert_eq!(to_text(&Complex::new(1.5, -2e-30), Notation::Ascii), "1.5-2e-30i");
/// ```
pub fn to_text<F: Scalar>(x: &F, notation: Notation) -> String {
    x.to_number().text(notation)
}

fn rounded_number<R: Field + ToString>(re: &R, im: Option<&R>, text: impl Fn(&R) -> String) -> Number {
    let text = |x: &R| match x.validate() {
        Ok(()) if x.is_zero() => "0".into(),
        Ok(()) => text(x),
        Err(_) => x.to_string(),
    };
    Number::Rounded { re: text(re), im: im.filter(|im| !im.is_zero()).map(text) }
}

macro_rules! hardware_float {
    ($float:ty) => {
        impl Real for $float {
            fn from_part(part: &Part, (): &()) -> Result<Self> {
                let quick = match *part {
                    Part::Decimal(significand, 0) => return Ok(significand as Self),
                    Part::Decimal(significand, exponent) => format!("{significand}e{exponent}").parse().ok(),
                    Part::Binary(significand, exponent @ -1000..=900) => {
                        Some((significand as f64 * f64::from_bits(((exponent + 1023) as u64) << 52)) as Self)
                            .filter(|_| significand.unsigned_abs() < 1 << 53)
                    }
                    _ => None,
                };
                quick
                    .filter(|x: &Self| x.is_normal())
                    .map_or_else(|| part.value().approximate(GUARD + 53)?.round(&()), Ok)
            }

            fn number(re: &Self, im: Option<&Self>) -> Number {
                rounded_number(re, im, |x| {
                    let text = format!("{:e}", x.abs());
                    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
                    Decimal::layout(*x < 0.0, &mantissa.replace('.', ""), exponent.parse().unwrap_or(0))
                })
            }
        }
    };
}

hardware_float!(f32);
hardware_float!(f64);

fn rational_value(part: &Part) -> Result<RBig> {
    let x = surd(&part.value())?;
    x.as_rational().ok_or_else(|| Error::new(ErrorKind::NotInField, format!("{x} is not rational")))
}

impl Real for Surd {
    fn bytes(_: &Budget) -> usize {
        256
    }

    fn from_part(part: &Part, budget: &Budget) -> Result<Self> {
        let x = if budget.allows_roots() {
            surd(&part.value())?
        } else {
            Self::from_rational(budget, rational_value(part)?)
        };
        // The product charges the budget, so that a short file cannot ask for gigabytes of digits.
        let x = Self::one_in(budget).times(&x);
        x.validate().map(|()| x)
    }

    fn number(re: &Self, im: Option<&Self>) -> Number {
        Number::Exact(Complex::new(re.clone(), im.cloned().unwrap_or_else(|| 0.into())).adopt(&Budget::unlimited()))
    }
}

impl Real for Computable {
    fn bytes(_: &Budget) -> usize {
        256
    }

    fn from_part(part: &Part, budget: &Budget) -> Result<Self> {
        let x = part.value();
        x.validate().map(|()| x.adopt(budget))
    }

    /// A formula is written as its first forty digits, or as NaN if it has none.
    fn number(re: &Self, im: Option<&Self>) -> Number {
        let near = |x: &Self| x.as_surd().cloned().map_or_else(|| x.approximate(150), Ok);
        let (Ok(near_re), Ok(near_im)) = (near(re), im.map(near).transpose()) else {
            return Number::Rounded { re: "NaN".into(), im: None };
        };
        let number = Surd::number(&near_re, near_im.as_ref());
        if re.as_surd().is_some() && im.is_none_or(|im| im.as_surd().is_some()) {
            number
        } else {
            number.rounded(FORMULA_DIGITS)
        }
    }
}

impl Real for Symbolic {
    fn bytes(_: &Parameters) -> usize {
        1024
    }

    fn from_part(part: &Part, parameters: &Parameters) -> Result<Self> {
        parameters.evaluate(&part.value())
    }

    /// Letters stand for real numbers, so only a number without them has an imaginary part.
    fn number(re: &Self, im: Option<&Self>) -> Number {
        match (re.as_surd(), im.and_then(Self::as_surd)) {
            (Some(re), im) => Surd::number(&re, im.as_ref()),
            (None, _) => re.to_formula().into(),
        }
    }
}

/// Other crates' rationals are converted through their text.
macro_rules! rational {
    ($rational:ty) => {
        impl Real for $rational {
            fn from_part(part: &Part, (): &()) -> Result<Self> {
                Ok(rational_value(part)?.to_string().parse().expect("a fraction in lowest terms parses"))
            }

            fn number(re: &Self, im: Option<&Self>) -> Number {
                let part = |x: &Self| {
                    Surd::from_rational(&Budget::unlimited(), x.to_string().parse().expect("a fraction parses"))
                };
                Surd::number(&part(re), im.map(part).as_ref())
            }
        }
    };
}

rational!(BigRational);

#[cfg(feature = "mpfr")]
mod multiprecision {
    use super::*;
    use eigenfield_core::Precision;
    use rug::Float;

    rational!(rug::Rational);

    impl Real for Float {
        fn bytes(precision: &Precision) -> usize {
            64 + precision.bits() as usize / 8
        }

        fn from_part(part: &Part, precision: &Precision) -> Result<Self> {
            match *part {
                Part::Decimal(significand, 0) => Ok(Self::with_val(precision.bits(), significand)),
                Part::Decimal(significand, exponent) => Ok(Self::with_val(
                    precision.bits(),
                    Self::parse(format!("{significand}e{exponent}")).expect("a decimal parses"),
                )),
                _ => eigenfield_exact::round_to_float(
                    &part.value().approximate(GUARD + precision.bits() as usize)?,
                    precision,
                ),
            }
        }

        fn number(re: &Self, im: Option<&Self>) -> Number {
            rounded_number(re, im, |x| {
                let (is_negative, digits, point) = x.to_sign_string_exp(10, None);
                Decimal::layout(is_negative, digits.trim_end_matches('0'), i64::from(point.unwrap_or(1)) - 1)
            })
        }
    }
}

impl Entry {
    pub(crate) fn rounded<F: Scalar>(&self, context: &F::Context) -> Result<F> {
        let mut x = F::from_real(Real::from_part(&self.re, context)?);
        match x.im_mut() {
            Some(im) => *im = Real::from_part(&self.im, context)?,
            None if self.im.is_zero() => {}
            None => return Err(Error::new(ErrorKind::NotInField, "a complex number does not fit a real field")),
        }
        Ok(x)
    }
}
