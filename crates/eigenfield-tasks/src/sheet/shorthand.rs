//! What books write in place of a plain list of numbers: a polynomial, or two numbers with ±.

use eigenfield_core::{Error, Field, Result};
use eigenfield_exact::{Budget, Exact, Notation, complex_text, interpolate};
use eigenfield_io::{Claim, Claimed, Letters};

/// Room for a claim of a higher degree, and one more value to show that it is no polynomial.
const SPARE_POINTS: i64 = 5;

const VARIABLES: [&str; 5] = ["λ", "x", "t", "s", "z"];

/// The list in which each entry with ± stands twice, if there is one.
pub(super) fn both_signs(text: &str) -> Option<Result<Claimed>> {
    let text =
        Some(text.replace("\\pm ", "± ").replace("\\pm", "±").replace("+/-", "±")).filter(|text| text.contains('±'))?;
    // A space on both sides joins, as in 2 ± i. One before alone starts an entry.
    let text = text.replace(" ± ", "±").replace("± ", "±");
    let read = |sign: &str| Claimed::parse(&text.replace('±', sign), false);
    Some(read("+").and_then(|plus| {
        let pairs = plus.entries.iter().cloned().zip(read("-")?.entries);
        let differs =
            |(x, y): &(Option<Claim>, Option<Claim>)| x.as_ref().map(|x| &x.text) != y.as_ref().map(|y| &y.text);
        let entries: Vec<_> =
            pairs.flat_map(|pair| if differs(&pair) { vec![pair.1, pair.0] } else { vec![pair.0] }).collect();
        Ok(Claimed { rows: entries.len(), cols: 1, entries, ..plus })
    }))
}

/// The coefficients of a polynomial that is written out or factored, leading first. `None` if the text has no variable.
pub(super) fn polynomial(text: &str, letters: &Letters, degree: usize) -> Option<Result<Claimed>> {
    let side = text.trim().trim_matches('$').rsplit('=').map(str::trim).find(|side| *side != "0")?;
    let variable = VARIABLES
        .into_iter()
        .find(|name| !letters.has(name) && letters.clone().with(name, "1").replaced(side) != letters.replaced(side))?;
    // Fractions at which no book would have a pole.
    let points: Vec<Exact> = (0..degree as i64 + SPARE_POINTS)
        .map(|k| Exact::integer(&Budget::unlimited(), 1009 * k + 101).over(&Exact::integer(&Budget::unlimited(), 97)))
        .collect();
    let value = |x: &Exact| {
        eigenfield_io::parse_number(&letters.clone().with(variable, &x.re.to_text(Notation::Ascii)).replaced(side))
    };
    Some(points.iter().map(value).collect::<Result<Vec<_>>>().and_then(|values| {
        let coefficients = interpolate(&points, values);
        let first = coefficients.iter().position(|x| !x.is_zero()).unwrap_or(coefficients.len() - 1);
        if first == 0 {
            return Err(Error::invalid(format!("this is no polynomial in {variable} of a degree near {degree}")));
        }
        let entries: Vec<_> = coefficients[first..].iter().map(|x| Some(coefficient(x, side))).collect();
        Ok(Claimed { rows: entries.len(), cols: 1, entries, factor: None })
    }))
}

/// A coefficient that the text has as a decimal is right to its digits. Any other has to be exact.
fn coefficient(value: &Exact, text: &str) -> Claim {
    let decimals = text.split(|c: char| !c.is_ascii_digit() && c != '.').filter(|word| word.contains('.'));
    let printed = decimals
        .filter_map(|word| Claimed::parse(word, true).ok()?.entries.pop()?)
        .find(|claim| claim.value == *value || claim.value == value.negated());
    let text = complex_text(&value.re, &value.im, Notation::Unicode);
    match printed {
        Some(claim) => Claim {
            text: format!("{}{}", if claim.value == *value { "" } else { "-" }, claim.text),
            value: value.clone(),
            ..claim
        },
        None => Claim { text, value: value.clone(), last_places: [None; 2], is_infinite: false },
    }
}
