//! One number: rationals, i, π and e, combined by + - × ÷, powers and the elementary functions, in any of the usual notations.

use super::fault::{Fault, Located, fault, quoted};
use super::vocabulary::{DOTS, FRACTIONS, MINUS, PI, SUPERSCRIPTS, UNITS, function, is_sign};
use super::{letters, literal};
use crate::entry::Value;
use crate::limits;
use eigenfield_core::{Complex, Field, Normed, Ordered};
use eigenfield_exact::{Budget, Computable, Decimal, Function, Surd, power_of, whole_power};

/// A formula to a power of more halves than this is kept as one power, since a chain of products would be deep.
const MOST_HALVES: i64 = 8;
/// The longest period of a repeating decimal.
const LONGEST_PERIOD: usize = 1000;

pub(super) struct Parsed {
    pub(super) value: Value,
    /// As in [`Claim`](super::Claim).
    pub(super) last_places: [Option<i64>; 2],
    pub(super) has_dots: bool,
}

struct Parser<'a, 'b> {
    rest: &'a str,
    budget: &'b Budget,
    decimal_comma: bool,
    depth: usize,
    /// The decimal literal of the current term, and its last place.
    decimal: Option<(Surd, i64)>,
    last_places: [Option<i64>; 2],
    has_dots: bool,
}

pub(super) fn parse<'a>(text: &'a str, decimal_comma: bool, budget: &Budget) -> Located<'a, Parsed> {
    let body = text.trim().trim_matches('$');
    let is_date = |separator| {
        body.split(separator).count() == 3
            && body.split(separator).any(|part| part.len() == 4)
            && body.bytes().all(|c| c.is_ascii_digit() || char::from(c) == separator)
            && !body.starts_with(separator)
    };
    if is_date('-') || is_date('/') {
        return fault(text, format!("{} looks like a date; if it is arithmetic, add brackets", quoted(text)));
    }
    if body.strip_suffix(MINUS).is_some_and(|number| number.ends_with(|c: char| c.is_ascii_digit())) {
        return fault(
            text,
            format!("{} ends in a minus; put the sign in front, or finish the difference", quoted(text)),
        );
    }
    if literal::fortran(body).is_some_and(|(mantissa, exponent)| mantissa.contains('.') && exponent.len() > 3) {
        let cause = "Fortran leaves out the E before a long exponent; add it, or put brackets around a sum";
        return fault(text, format!("{} is ambiguous: {cause}", quoted(text)));
    }
    let mut parser =
        Parser { rest: body, budget, decimal_comma, depth: 0, decimal: None, last_places: [None; 2], has_dots: false };
    let value = parser.sum()?;
    if !parser.rest.is_empty() {
        return fault(parser.rest, format!("unexpected {} in the number {}", quoted(parser.rest), quoted(text)));
    }
    value.validate().map_err(|error| Fault { at: text, error })?;
    Ok(Parsed { value, last_places: parser.last_places, has_dots: parser.has_dots })
}

impl<'a> Parser<'a, '_> {
    /// Skips spaces, and LaTeX that only affects spacing and size.
    fn skip_space(&mut self) {
        const LAYOUT: [&str; 11] =
            ["\\,", "\\;", "\\:", "\\!", "\\ ", "~", "\\quad", "\\left", "\\right", "\\displaystyle", "\\phantom{-}"];
        self.rest = self.rest.trim_start();
        while let Some(rest) = LAYOUT.iter().find_map(|word| self.rest.strip_prefix(word)) {
            self.rest = rest.trim_start();
        }
    }

    /// Takes the first of the words that comes next. One that ends in a letter must not go on with another.
    fn take(&mut self, words: &[&str]) -> bool {
        self.skip_space();
        let is_letter = |c: char| c.is_ascii_alphabetic();
        let rest = words.iter().find_map(|word| {
            self.rest.strip_prefix(word).filter(|rest| !(word.ends_with(is_letter) && rest.starts_with(is_letter)))
        });
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    /// `Some(true)` for a minus.
    fn take_sign(&mut self) -> Option<bool> {
        self.skip_space();
        let is_minus = self.rest.starts_with(MINUS);
        self.rest = self.rest.strip_prefix(MINUS).or_else(|| self.rest.strip_prefix('+'))?;
        Some(is_minus)
    }

    fn integer(&self, value: i64) -> Value {
        Value::integer(self.budget, value)
    }

    fn sum(&mut self) -> Located<'a, Value> {
        let mut sum = self.integer(0);
        let outer = self.decimal.take();
        loop {
            let term = self.product()?;
            // A power of ten beside a decimal moves its last place, as in 1.5×10⁻³.
            if let Some((literal, place)) = self.decimal.take().filter(|_| term.validate().is_ok()) {
                let part = usize::from(!term.im.is_zero());
                let from = literal.decimal_size();
                let to = [&term.re, &term.im][part].as_surd().and_then(Surd::decimal_size);
                let shift = from.zip(to).map_or(0, |(from, to)| to - from);
                self.last_places[part] = self.last_places[part].max(Some(place + shift));
            }
            sum.add_in(&term);
            self.skip_space();
            if !self.rest.starts_with(MINUS) && !self.rest.starts_with('+') {
                self.decimal = outer;
                return Ok(sum);
            }
        }
    }

    fn product(&mut self) -> Located<'a, Value> {
        let mut product = self.signed()?;
        let mut after_division = false;
        loop {
            self.skip_space();
            let at = self.rest;
            if self.take(&["*", "×", "·", "⋅", "\\times", "\\cdot"]) {
                product.mul_in(&self.signed()?);
                after_division = false;
            } else if self.take(&["//", "/", "÷", "⁄", "∕"]) {
                product = quotient(&product, &self.signed()?, at)?;
                after_division = true;
            } else if self.take(&UNITS) {
                product = Complex::new(product.im.negated(), product.re);
            } else if ["√", "(", "sqrt", "Sqrt", "\\sqrt", "\\frac", "\\tfrac", "\\dfrac"]
                .iter()
                .chain(&PI)
                .chain(&["e^", "E^", "\\mathrm{e}"])
                .any(|start| at.starts_with(start))
                || function(at).is_some()
                || at.starts_with(|c| letters::index_of(c).is_some())
            {
                if after_division {
                    return fault(
                        at,
                        "it is ambiguous whether this factor lies above or below the line; add brackets or a *",
                    );
                }
                let factor = self.power()?;
                if at.contains("frac")
                    && at.starts_with('\\')
                    && !at.starts_with("\\sqrt")
                    && [&factor, &product].iter().all(|z| z.re.as_surd().is_some_and(Surd::is_rational))
                    && product.im.is_zero()
                {
                    return fault(
                        at,
                        "a number before a fraction is ambiguous: write a + for a mixed number, or \\cdot for a product",
                    );
                }
                product.mul_in(&factor);
            } else {
                return Ok(product);
            }
        }
    }

    fn signed(&mut self) -> Located<'a, Value> {
        let is_negative = std::iter::from_fn(|| self.take_sign()).fold(false, |x, y| x ^ y);
        self.power().map(|x| if is_negative { x.negated() } else { x })
    }

    fn power(&mut self) -> Located<'a, Value> {
        let base = self.atom()?;
        let at = self.rest;
        let raised: String = at
            .chars()
            .map_while(|c| {
                if c == '⁻' {
                    Some('-')
                } else {
                    char::from_digit(SUPERSCRIPTS.chars().position(|s| s == c)? as u32, 10)
                }
            })
            .collect();
        let exponent = if let Ok(exponent) = raised.parse() {
            self.rest = at.trim_start_matches(|c| c == '⁻' || SUPERSCRIPTS.contains(c));
            self.integer(exponent)
        } else if self.take(&["^", "**"]) {
            self.nested(Self::signed)?
        } else {
            return Ok(base);
        };
        let halves = exponent
            .plus(&exponent)
            .re
            .as_surd()
            .and_then(Surd::as_rational)
            .filter(|q| q.denominator().is_one() && exponent.im.is_zero());
        let Some(halves) = halves.map(|q| i64::try_from(q.numerator()).unwrap_or(i64::MAX)) else {
            return power_of(&base, &exponent).map_err(|error| Fault { at, error });
        };
        if halves.unsigned_abs() > 2 * limits::EXPONENT as u64 {
            return Err(exponent_limit(at));
        }
        if base.re.as_surd().is_none()
            && base.im.is_zero()
            && base.re > base.re.constant(0)
            && halves.abs() > MOST_HALVES
        {
            return power_of(&base, &exponent).map_err(|error| Fault { at, error });
        }
        let (base, count) = if halves % 2 == 0 { (base, halves.abs() / 2) } else { (root(&base, at)?, halves.abs()) };
        let power = whole_power(&base.adopt(self.budget), count.unsigned_abs()).map_err(|error| Fault { at, error })?;
        if halves < 0 { quotient(&self.integer(1), &power, at) } else { Ok(power) }
    }

    fn nested(&mut self, parse: impl FnOnce(&mut Self) -> Located<'a, Value>) -> Located<'a, Value> {
        if self.depth == limits::NESTING {
            return Err(Fault {
                at: self.rest,
                error: limits::exceeded(format!("the nesting is deeper than the limit of {}", limits::NESTING)),
            });
        }
        self.depth += 1;
        let value = parse(self);
        self.depth -= 1;
        value
    }

    /// An argument of a LaTeX command: a group, or one digit.
    fn argument(&mut self) -> Located<'a, Value> {
        self.skip_space();
        let Some(digit) = self.rest.chars().next().and_then(|c| c.to_digit(10)) else { return self.nested(Self::atom) };
        self.rest = &self.rest[1..];
        Ok(self.integer(digit.into()))
    }

    /// The argument of a function. Without brackets it must be clear where it ends, as in `\cos\frac{\pi}{7}`.
    fn bracketed_argument(&mut self, at: &'a str) -> Located<'a, Value> {
        self.skip_space();
        let is_bracketed = self.rest.starts_with(['(', '[', '{']);
        let argument = self.nested(Self::atom)?;
        self.skip_space();
        if is_bracketed || self.rest.is_empty() || self.rest.starts_with(|c| is_sign(c) || ")]}".contains(c)) {
            return Ok(argument);
        }
        fault(at, "it is ambiguous where this argument ends; put brackets around it")
    }

    /// `\sqrt[3]{x}`, which is real for a negative x too.
    fn higher_root(&mut self, at: &'a str) -> Located<'a, Value> {
        let degree = self.nested(Self::atom)?;
        let radicand = self.argument()?;
        let is_odd = degree
            .re
            .as_surd()
            .and_then(Surd::as_rational)
            .is_some_and(|q| q.denominator().is_one() && q.numerator() % 2i8 != 0);
        let sign = self.integer(if is_odd && radicand.im.is_zero() && radicand.re.is_below_zero() { -1 } else { 1 });
        let root = power_of(&radicand.times(&sign), &quotient(&self.integer(1), &degree, at)?);
        Ok(root.map_err(|error| Fault { at, error })?.times(&sign))
    }

    fn take_vulgar_fraction(&mut self) -> Option<Value> {
        let (rest, top, bottom) =
            FRACTIONS.iter().find_map(|&(c, top, bottom)| Some((self.rest.strip_prefix(c)?, top, bottom)))?;
        self.rest = rest;
        Some(self.integer(top).over(&self.integer(bottom)))
    }

    /// What the period of 0.1\overline{6} adds to the digits before it.
    fn take_period(&mut self, literal: &literal::Literal) -> Option<Surd> {
        let group = ["\\overline{", "\\bar{"]
            .iter()
            .find_map(|word| self.rest.strip_prefix(word))
            .filter(|_| literal.is_decimal)?;
        let (digits, rest) = group
            .split_once('}')
            .filter(|(digits, _)| digits.len() <= LONGEST_PERIOD && digits.bytes().all(|c| c.is_ascii_digit()))?;
        let nines = Decimal::new("9".repeat(digits.len()).parse().ok()?, 0).to_surd();
        self.rest = rest;
        Some(Decimal::new(digits.parse().ok()?, literal.exponent).to_surd().over(&nines).adopt(self.budget))
    }

    /// The arguments of a Python constructor, such as `('1.5')` or `(real='1', imag='2')`. One that is left out is `None`.
    fn constructed(&mut self) -> Located<'a, (Value, Option<Value>)> {
        let argument = |parser: &mut Self, name: &str| {
            parser.take(&[name]);
            parser.take(&["'", "\""]);
            let value = parser.nested(Self::sum)?;
            parser.take(&["'", "\""]);
            Ok(value)
        };
        let first = argument(self, "real=")?;
        let second = self.take(&[","]).then(|| argument(self, "imag=")).transpose()?;
        if self.take(&[")"]) { Ok((first, second)) } else { fault(self.rest, "expected ) to close the (") }
    }

    fn literal(&mut self, literal: &literal::Literal<'a>) -> Located<'a, Value> {
        let at = self.rest;
        let digits = format!("{}{}", literal.whole, literal.fraction);
        if !literal.has_modest_exponent() {
            return Err(exponent_limit(at));
        }
        if digits.len() as u64 > limits::DIGITS {
            return Err(Fault {
                at,
                error: limits::exceeded(format!("the number has more than the limit of {} digits", limits::DIGITS)),
            });
        }
        self.budget.afford(20 * literal.exponent.unsigned_abs()).map_err(|error| Fault { at, error })?;
        let value = Decimal::new(digits.parse().unwrap_or_default(), literal.exponent).to_surd().adopt(self.budget);
        self.rest = literal.rest;
        if let Some(period) = self.take_period(literal) {
            return Ok(Complex::from_real(value.plus(&period).into()));
        }
        let has_dots = self.take(&DOTS);
        self.has_dots |= has_dots;
        if literal.is_decimal || has_dots {
            self.decimal = Some((value.clone(), literal.exponent));
        }
        // 1½ is a mixed number.
        Ok(self.take_vulgar_fraction().unwrap_or_else(|| self.integer(0)).plus(&Complex::from_real(value.into())))
    }

    fn atom(&mut self) -> Located<'a, Value> {
        self.skip_space();
        let at = self.rest;
        if let Some(literal) = literal::scan(at, self.decimal_comma) {
            return self.literal(&literal);
        }
        if let Some(fraction) = self.take_vulgar_fraction() {
            return Ok(fraction);
        }
        for (open, close) in [("(", ")"), ("{", "}"), ("[", "]")] {
            if self.take(&[open]) {
                let inside = self.nested(Self::sum)?;
                return if self.take(&[close]) {
                    Ok(inside)
                } else {
                    fault(self.rest, format!("expected {close} to close the {open}"))
                };
            }
        }
        if self.take(&["mpf(", "Decimal(", "np.float64(", "np.float32(", "np.int64(", "np.complex128("]) {
            return match self.constructed()? {
                (x, None) => Ok(x),
                _ => fault(at, "this takes one number"),
            };
        }
        if self.take(&["mpc(", "complex("]) {
            let (re, im) = self.constructed()?;
            return Ok(im.map_or(re.clone(), |im| re.plus(&Complex::new(im.im.negated(), im.re))));
        }
        if self.take(&["Fraction(", "Rational("]) {
            let (top, bottom) = self.constructed()?;
            return quotient(&top, &bottom.unwrap_or_else(|| self.integer(1)), at);
        }
        if self.take(&["\\overline", "\\bar"]) {
            return Ok(self.argument()?.conjugate());
        }
        if self.take(&["\\sqrt"]) {
            if self.rest.starts_with('[') {
                return self.higher_root(at);
            }
            return root(&self.argument()?, at);
        }
        if self.take(&["√", "sqrt", "Sqrt", "np.sqrt", "math.sqrt"]) {
            return root(&self.nested(Self::atom)?, at);
        }
        if self.take(&["\\frac", "\\tfrac", "\\dfrac"]) {
            return quotient(&self.argument()?, &self.argument()?, at);
        }
        if let Some((c, index)) = at.chars().next().and_then(|c| Some((c, letters::index_of(c)?))) {
            self.rest = &at[c.len_utf8()..];
            return Ok(Complex::from_real(Computable::letter(index)));
        }
        if self.take(&PI) {
            return Ok(Complex::from_real(Computable::pi()));
        }
        if let Some((function, rest)) = function(at) {
            self.rest = rest;
            return function.at(&self.bracketed_argument(at)?).map_err(|error| Fault { at, error });
        }
        if self.take(&["e", "E", "ℯ", "\\mathrm{e}", "np.e", "math.e"]) {
            return Function::Exp.at(&self.integer(1)).map_err(|error| Fault { at, error });
        }
        if self.take(&UNITS) {
            return Ok(Complex::new(Field::zero_in(self.budget), Field::one_in(self.budget)));
        }
        let lowercase = at.to_lowercase();
        if ["nan", "inf", "infinity", "∞"].contains(&lowercase.trim_end_matches(['j', ')'])) {
            return Err(Fault {
                at,
                error: eigenfield_core::Error::new(
                    eigenfield_core::ErrorKind::NotFinite,
                    format!("{} is not a finite number", quoted(at)),
                ),
            });
        }
        match at {
            "" => fault(at, "a number is missing"),
            _ if DOTS.iter().chain(&["\\vdots", "\\ddots", "⋮", "⋯", "⋱"]).any(|dots| at.starts_with(dots)) => {
                fault(at, "dots stand for entries that are left out; write them all")
            }
            _ => fault(at, format!("{} is not a number", quoted(at))),
        }
    }
}

fn exponent_limit(at: &str) -> Fault<'_> {
    Fault { at, error: limits::exceeded(format!("the exponent is beyond the limit of ±{}", limits::EXPONENT)) }
}

fn quotient<'a>(top: &Value, bottom: &Value, at: &'a str) -> Located<'a, Value> {
    bottom.validate().map_err(|error| Fault { at, error })?;
    if bottom.is_zero() { fault(at, "division by zero") } else { Ok(top.over(bottom)) }
}

fn root<'a>(x: &Value, at: &'a str) -> Located<'a, Value> {
    x.validate().and_then(|()| x.principal_root()).map_err(|error| Fault { at, error })
}
