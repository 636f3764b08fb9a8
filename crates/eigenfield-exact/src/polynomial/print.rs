use super::Polynomial;
use crate::{Exact, Notation, Surd};
use eigenfield_core::Field;
use std::fmt;

/// Whether the text is a sum, which needs brackets before a factor.
fn is_sum(text: &str) -> bool {
    let mut depth = 0;
    text.char_indices().any(|(at, c)| {
        depth += i32::from("({".contains(c)) - i32::from(")}".contains(c));
        depth == 0 && at > 0 && "+-".contains(c)
    })
}

/// `text` times `symbol`, starting with its sign.
fn signed_multiple(text: &str, symbol: &str, notation: Notation) -> String {
    let (sign, magnitude) =
        text.strip_prefix('-').filter(|_| !is_sum(text)).map_or(("+", text), |magnitude| ("-", magnitude));
    let star = if notation == Notation::Ascii && !symbol.is_empty() { "*" } else { "" };
    match notation {
        _ if magnitude == "1" && !symbol.is_empty() => format!("{sign}{symbol}"),
        Notation::Latex if is_sum(text) => format!("{sign}\\left({text}\\right){symbol}"),
        _ if is_sum(text) => format!("{sign}({text}){star}{symbol}"),
        Notation::Unicode if !symbol.is_empty() && magnitude.contains(['/', '√', 'i']) => {
            format!("{sign}({magnitude}){symbol}")
        }
        _ => format!("{sign}{magnitude}{star}{symbol}"),
    }
}

/// A complex number as `1/2+(√3/2)i`, `1/2+sqrt(3)/2*i` or in LaTeX. A part that is zero is left out.
pub fn complex_text(re: &Surd, im: &Surd, notation: Notation) -> String {
    if im.is_zero() {
        return re.to_text(notation);
    }
    let imaginary = signed_multiple(&im.to_text(notation), "i", notation);
    if re.is_zero() { imaginary.trim_start_matches('+').into() } else { re.to_text(notation) + &imaginary }
}

impl Polynomial {
    /// The polynomial in x, in this notation.
    pub fn to_text(&self, notation: Notation) -> String {
        let term = |(k, z): (usize, &Exact)| {
            let symbol = match k {
                0 => String::new(),
                1 => "x".into(),
                _ if notation == Notation::Latex => format!("x^{{{k}}}"),
                _ => format!("x^{k}"),
            };
            let term = signed_multiple(&complex_text(&z.re, &z.im, notation), &symbol, notation);
            if k == self.degree() {
                term.trim_start_matches('+').into()
            } else {
                format!(" {} {}", &term[..1], &term[1..])
            }
        };
        self.0.terms.iter().enumerate().rev().filter(|(_, z)| !z.is_zero()).map(term).collect()
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_text(Notation::Unicode))
    }
}
