//! Sums of multiples as a book prints them, in each notation.

use crate::{Exact, Notation, Surd};
use eigenfield_core::Field;
use std::fmt;

const NOTATIONS: [Notation; 3] = [Notation::Unicode, Notation::Ascii, Notation::Latex];

/// An expression with letters, or with functions that no exact field has.
#[derive(Clone, Debug, PartialEq)]
pub struct Formula {
    texts: [String; 3],
    divisors: Vec<Self>,
    value: Option<Exact>,
}

impl Formula {
    pub(crate) fn new(text: impl Fn(Notation) -> String) -> Self {
        Self { texts: NOTATIONS.map(text), divisors: Vec::new(), value: None }
    }

    pub(crate) fn with_divisors(self, divisors: Vec<Self>) -> Self {
        Self { divisors, ..self }
    }

    pub(crate) fn with_value(self, value: Exact) -> Self {
        Self { value: Some(value), ..self }
    }

    /// The expression in this notation. In ASCII it has `*`, `^`, `sqrt`, `exp`, `cos` and `sin`.
    pub fn to_text(&self, notation: Notation) -> &str {
        &self.texts[NOTATIONS.iter().position(|known| *known == notation).unwrap_or(1)]
    }

    /// The polynomials that it divides by.
    pub fn divisors(&self) -> &[Self] {
        &self.divisors
    }

    /// Its value to many digits, if it has no letters.
    #[doc(hidden)]
    pub fn value(&self) -> Option<&Exact> {
        self.value.as_ref()
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.to_text(Notation::Unicode))
    }
}

/// Whether the text is a sum, which needs brackets before a factor.
pub(crate) fn is_sum(text: &str) -> bool {
    let mut depth = 0;
    text.char_indices().any(|(at, c)| {
        depth += i32::from("({".contains(c)) - i32::from(")}".contains(c));
        depth == 0 && at > 0 && "+-".contains(c)
    })
}

/// `text` times `symbol`, starting with its sign.
fn signed_multiple(text: &str, symbol: &str, notation: Notation) -> String {
    let (sign, magnitude) = match text.strip_prefix('-') {
        Some(magnitude) if !is_sum(text) => ("-", magnitude),
        _ => ("+", text),
    };
    let star = if notation == Notation::Ascii && !symbol.is_empty() { "*" } else { "" };
    // A symbol that starts with a digit, as 3^k does, must not run into the number.
    let times = if notation == Notation::Latex { "\\cdot" } else { "·" };
    match notation {
        _ if magnitude == "1" && !symbol.is_empty() => format!("{sign}{symbol}"),
        Notation::Latex if is_sum(text) => format!("{sign}\\left({text}\\right){symbol}"),
        _ if is_sum(text) => format!("{sign}({text}){star}{symbol}"),
        Notation::Unicode if !symbol.is_empty() && magnitude.contains(['/', '√', 'i']) => {
            format!("{sign}({magnitude}){symbol}")
        }
        Notation::Unicode | Notation::Latex if symbol.starts_with(|c: char| c.is_ascii_digit()) => {
            format!("{sign}{magnitude}{times}{symbol}")
        }
        _ => format!("{sign}{magnitude}{star}{symbol}"),
    }
}

/// The sum of each coefficient times its symbol, without spaces.
pub(crate) fn sum_text(terms: impl IntoIterator<Item = (String, String)>, notation: Notation) -> String {
    let term = |(coefficient, symbol): (String, String)| match symbol.is_empty() {
        true => format!("{}{coefficient}", if coefficient.starts_with('-') { "" } else { "+" }),
        false => signed_multiple(&coefficient, &symbol, notation),
    };
    let sum: String = terms.into_iter().map(term).collect();
    if sum.is_empty() { "0".into() } else { sum.trim_start_matches('+').into() }
}

/// The factors that are not empty, side by side.
pub(crate) fn product_text(factors: impl IntoIterator<Item = String>, notation: Notation) -> String {
    let join = |left: String, right: String| {
        let runs_on = right.starts_with(|c: char| c.is_ascii_digit())
            || (left.chars().count() > 1 && !left.ends_with([')', '}']) && right.chars().count() > 1);
        let times = match notation {
            Notation::Ascii => "*",
            Notation::Latex if runs_on => "\\cdot{}",
            _ if runs_on => "·",
            _ => "",
        };
        left + times + &right
    };
    factors.into_iter().filter(|factor| !factor.is_empty()).reduce(join).unwrap_or_default()
}

pub(crate) fn bracketed(text: &str, notation: Notation) -> String {
    if notation == Notation::Latex { format!("\\left({text}\\right)") } else { format!("({text})") }
}

/// A base that needs no brackets, to an exponent. Empty for the exponent 0.
pub(crate) fn power_text(base: &str, exponent: &str, notation: Notation) -> String {
    match exponent {
        "0" => String::new(),
        "1" => base.into(),
        _ if notation == Notation::Latex => format!("{base}^{{{exponent}}}"),
        _ if exponent.chars().count() == 1 || exponent.bytes().all(|c| c.is_ascii_digit()) => {
            format!("{base}^{exponent}")
        }
        _ => format!("{base}^({exponent})"),
    }
}

/// The polynomial with these coefficients from the constant term up, of which `None` is zero.
pub(crate) fn polynomial_text(coefficients: Vec<Option<String>>, variable: &str, notation: Notation) -> String {
    let degree = coefficients.len().saturating_sub(1);
    let term = |(k, coefficient): (usize, Option<String>)| {
        let term = signed_multiple(&coefficient?, &power_text(variable, &k.to_string(), notation), notation);
        Some(if k == degree { term.trim_start_matches('+').into() } else { format!(" {} {}", &term[..1], &term[1..]) })
    };
    coefficients.into_iter().enumerate().rev().filter_map(term).collect()
}

/// A complex number as `1/2+(√3/2)i`, `1/2+sqrt(3)/2*i` or in LaTeX. A part that is zero is left out.
pub fn complex_text(re: &Surd, im: &Surd, notation: Notation) -> String {
    if im.is_zero() {
        return re.to_text(notation);
    }
    let imaginary = signed_multiple(&im.to_text(notation), "i", notation);
    if re.is_zero() { imaginary.trim_start_matches('+').into() } else { re.to_text(notation) + &imaginary }
}
