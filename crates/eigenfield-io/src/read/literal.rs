//! Decimal literals.

use crate::entry::Part;
use crate::limits;

/// digits[.digits][e±digits], cut into its pieces.
pub(super) struct Literal<'a> {
    pub(super) whole: &'a str,
    pub(super) fraction: &'a str,
    /// Of the last digit. It saturates.
    pub(super) exponent: i64,
    /// Whether it has a point or an exponent, and so may be a rounded number.
    pub(super) is_decimal: bool,
    pub(super) rest: &'a str,
}

fn digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().position(|c| !c.is_ascii_digit()).unwrap_or(text.len()))
}

/// The literal at the start of `text`. The exponent may also be Fortran's `D` or Mathematica's `*^`.
pub(super) fn scan(text: &str, decimal_comma: bool) -> Option<Literal<'_>> {
    let (whole, rest) = digits(text);
    let after_point = rest.strip_prefix(if decimal_comma { ',' } else { '.' });
    let after_point = after_point.filter(|after| !after.starts_with('.'));
    let (fraction, mut rest) = after_point.map_or(("", rest), digits);
    if whole.is_empty() && fraction.is_empty() {
        return None;
    }
    if let Some(precision) = rest.strip_prefix('`') {
        rest = precision.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.' || c == '`');
    }
    let mut exponent = -(fraction.len() as i64);
    let mut is_decimal = after_point.is_some();
    if let Some(signed) = rest.strip_prefix(['e', 'E', 'd', 'D']).or_else(|| rest.strip_prefix("*^")) {
        let (size, after) = digits(signed.strip_prefix(['+', '-', '−']).unwrap_or(signed));
        if !size.is_empty() {
            let size = size.parse::<u32>().map_or(i64::MAX / 2, i64::from);
            exponent += if signed.starts_with(['-', '−']) { -size } else { size };
            (rest, is_decimal) = (after, true);
        }
    }
    Some(Literal { whole, fraction, exponent, is_decimal, rest })
}

impl Literal<'_> {
    /// Whether the power of ten of its first digit is within the limit.
    pub(super) fn has_modest_exponent(&self) -> bool {
        (self.exponent + self.fraction.len() as i64).abs() <= limits::EXPONENT
    }
}

/// The whole of `text` as a signed literal of up to 18 digits, which nearly every entry of a large file is.
pub(super) fn short(text: &str, decimal_comma: bool) -> Option<Part> {
    let literal = scan(text.strip_prefix(['+', '-']).unwrap_or(text), decimal_comma)
        .filter(|literal| literal.rest.is_empty() && literal.has_modest_exponent())?;
    let fraction = literal.fraction.trim_end_matches('0');
    let significand = literal
        .whole
        .bytes()
        .chain(fraction.bytes())
        .try_fold(0i64, |x, digit| x.checked_mul(10)?.checked_add((digit - b'0').into()))?;
    let exponent = i32::try_from(literal.exponent + (literal.fraction.len() - fraction.len()) as i64).ok()?;
    Some(Part::Decimal(if text.starts_with('-') { -significand } else { significand }, exponent))
}

/// The mantissa and the signed exponent of `0.25-100`, as Fortran writes a number whose exponent leaves no room for E.
pub(super) fn fortran(text: &str) -> Option<(&str, &str)> {
    let (mantissa, exponent) = text.split_at(text.rfind(['+', '-'])?);
    let unsigned = mantissa.strip_prefix(['+', '-']).unwrap_or(mantissa);
    let is_plain = unsigned.bytes().all(|c| c.is_ascii_digit() || c == b'.') && scan(unsigned, false)?.rest.is_empty();
    (is_plain && exponent.len() > 1 && digits(&exponent[1..]).1.is_empty()).then_some((mantissa, exponent))
}
