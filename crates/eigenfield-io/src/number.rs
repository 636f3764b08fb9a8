//! A result as it is written: exact, rounded or a formula.

use eigenfield_core::{Complex, Field};
use eigenfield_exact::{Budget, Decimal, Enclosure, Exact, Formula, Notation, complex_text};

/// A number of any field, ready to be written.
#[derive(Clone, Debug)]
pub enum Number {
    /// An exact number.
    Exact(Exact),
    /// The decimals of a rounded number. An imaginary part that is zero is left out.
    Rounded {
        /// The real part.
        re: String,
        /// The imaginary part.
        im: Option<String>,
    },
    /// An expression with letters or functions.
    Formula(std::sync::Arc<Formula>),
}

/// The decimal that is nearest to `text` with at most this many significant digits.
fn shortened(text: &str, digits: usize) -> String {
    let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (Ok(significand), Ok(exponent)) = (format!("{whole}{fraction}").parse(), exponent.parse::<i64>()) else {
        return text.into();
    };
    // The exponent is set aside, because it may be far too large for an exact number.
    let rounded = Decimal::new(significand, 0).to_surd().to_decimal(digits).trimmed();
    rounded.times_power_of_ten(exponent - fraction.len() as i64).to_string()
}

impl Number {
    /// re + i·im, with the digits that they are written with.
    pub fn from_decimals(re: &Decimal, im: &Decimal) -> Self {
        Self::Rounded { re: re.to_string(), im: (!im.is_zero()).then(|| im.to_string()) }
    }

    /// An infinite eigenvalue or condition number.
    pub fn infinity() -> Self {
        Self::Rounded { re: "inf".into(), im: None }
    }

    /// Whether it is [`infinity`](Self::infinity).
    pub fn is_infinite(&self) -> bool {
        matches!(self, Self::Rounded { re, .. } if re == "inf")
    }

    /// The centre of a proven disc.
    pub fn centre(enclosure: &Enclosure) -> Self {
        Self::from_decimals(enclosure.re(), enclosure.im())
    }

    /// The radius of a proven disc.
    pub fn radius(enclosure: &Enclosure) -> Self {
        Self::Rounded { re: enclosure.radius().to_string(), im: None }
    }

    /// Whether it is a formula with letters.
    pub fn has_letters(&self) -> bool {
        matches!(self, Self::Formula(formula) if formula.value().is_none())
    }

    /// Whether it has an imaginary part.
    pub fn is_complex(&self) -> bool {
        match self {
            Self::Exact(z) => !z.im.is_zero(),
            Self::Rounded { im, .. } => im.is_some(),
            Self::Formula(formula) => formula.value().is_some_and(|z| !z.im.is_zero()),
        }
    }

    /// The real and the imaginary part.
    pub fn parts(&self) -> [Self; 2] {
        match self {
            Self::Formula(formula) => formula.value().map_or_else(
                || [self.clone(), Self::Exact(Complex::from_real(0.into()))],
                |z| Self::Exact(z.clone()).parts(),
            ),
            Self::Exact(z) => [&z.re, &z.im].map(|part| Self::Exact(Complex::from_real(part.clone()))),
            Self::Rounded { re, im } => {
                [re, im.as_deref().unwrap_or("0")].map(|part| Self::Rounded { re: part.into(), im: None })
            }
        }
    }

    /// Each part to at most this many significant digits.
    #[must_use]
    pub fn rounded(&self, digits: usize) -> Self {
        match self {
            Self::Formula(formula) => {
                formula.value().map_or_else(|| self.clone(), |z| Self::Exact(z.clone()).rounded(digits))
            }
            // The marker of a number beyond its budget has no digits.
            Self::Exact(z) if z.clone().adopt(&Budget::unlimited()).validate().is_err() => self.clone(),
            Self::Exact(z) => {
                let [re, im] = [&z.re, &z.im].map(|x| match x.to_decimal(digits) {
                    decimal if decimal.to_surd().as_rational() == x.as_rational() => decimal.trimmed(),
                    decimal => decimal,
                });
                Self::from_decimals(&re, &im)
            }
            Self::Rounded { re, im } => {
                Self::Rounded { re: shortened(re, digits), im: im.as_ref().map(|im| shortened(im, digits)) }
            }
        }
    }

    /// The number in full, without spaces.
    pub fn text(&self, notation: Notation) -> String {
        let part = |text: &str| match text.split_once('e') {
            Some((mantissa, exponent)) if notation == Notation::Latex => format!("{mantissa}\\times10^{{{exponent}}}"),
            _ => text.into(),
        };
        match self {
            Self::Exact(z) => complex_text(&z.re, &z.im, notation),
            Self::Formula(formula) => formula.to_text(notation).into(),
            _ if self.is_infinite() && notation == Notation::Latex => "\\infty".into(),
            Self::Rounded { re, im: None } => part(re),
            Self::Rounded { re, im: Some(im) } => {
                // People write i for 1i. Programs, which get ASCII, may need the digit.
                let is_unit = notation != Notation::Ascii && im.trim_start_matches('-') == "1";
                let im = if is_unit { im.replace('1', "") } else { part(im) };
                if re == "0" {
                    im + "i"
                } else {
                    format!("{}{}{im}i", part(re), if im.starts_with('-') { "" } else { "+" })
                }
            }
        }
    }
}

impl From<Formula> for Number {
    fn from(formula: Formula) -> Self {
        Self::Formula(formula.into())
    }
}
