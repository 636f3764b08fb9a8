//! Numbers as a book prints them: over one denominator, with no root below the line.

use super::Budget;
use super::tower::Value;
use dashu_int::ops::Abs;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// How a number is written. Each form is read back exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// `-4√35/105`
    #[default]
    Unicode,
    /// `-4*sqrt(35)/105`
    Ascii,
    /// `-\frac{4\sqrt{35}}{105}`
    Latex,
}

/// q√r times some nested roots.
struct Monomial<'a> {
    coefficient: RBig,
    radicand: &'a UBig,
    nested: Vec<&'a Value>,
}

fn monomials(value: &Value) -> Vec<Monomial<'_>> {
    match value {
        Value::Sum(sum) => {
            let mut terms: Vec<_> = sum
                .0
                .iter()
                .map(|term| Monomial {
                    coefficient: term.multiple_of_root(),
                    radicand: &term.radicand,
                    nested: Vec::new(),
                })
                .collect();
            terms.sort_by_key(|term| term.radicand);
            terms
        }
        Value::Nested(nested) => {
            let mut with_root = monomials(&nested.b);
            with_root.iter_mut().for_each(|term| term.nested.push(&nested.root.radicand));
            monomials(&nested.a).into_iter().chain(with_root).collect()
        }
    }
}

pub(crate) fn root(inside: &str, notation: Notation) -> String {
    match notation {
        Notation::Unicode if inside.bytes().all(|c| c.is_ascii_digit()) => format!("√{inside}"),
        Notation::Unicode => format!("√({inside})"),
        Notation::Ascii => format!("sqrt({inside})"),
        Notation::Latex => format!("\\sqrt{{{inside}}}"),
    }
}

/// The factors of a monomial whose coefficient has become the positive `integer`.
fn product(integer: &IBig, term: &Monomial, notation: Notation) -> String {
    let mut roots = Vec::new();
    match term.nested[..] {
        // √2·√(2+√2) is written √(4+2√2).
        [only] => roots.extend(
            only.mul(&Value::rational(term.radicand.clone()), &Budget::unlimited())
                .map(|inside| write(&inside, notation)),
        ),
        _ => {
            roots.extend((!term.radicand.is_one()).then(|| term.radicand.to_string()));
            roots.extend(term.nested.iter().map(|inside| write(inside, notation)));
        }
    }
    let number = (!integer.is_one() || roots.is_empty()).then(|| integer.to_string());
    let factors: Vec<String> = number.into_iter().chain(roots.iter().map(|inside| root(inside, notation))).collect();
    factors.join(if notation == Notation::Ascii { "*" } else { "" })
}

pub(super) fn write(value: &Value, notation: Notation) -> String {
    let terms = monomials(value);
    let denominator = value.content().denominator().clone();
    if terms.is_empty() {
        return "0".into();
    }
    let is_negative = |term: &Monomial| term.coefficient < RBig::ZERO;
    let sign_in_front = terms.iter().all(is_negative) && (terms.len() == 1 || !denominator.is_one());
    let mut top = String::new();
    for term in &terms {
        let integer = term.coefficient.numerator().abs() * (&denominator / term.coefficient.denominator());
        top += if is_negative(term) != sign_in_front {
            "-"
        } else if top.is_empty() {
            ""
        } else {
            "+"
        };
        top += &product(&integer, term, notation);
    }
    let sign = if sign_in_front { "-" } else { "" };
    match notation {
        _ if denominator.is_one() => format!("{sign}{top}"),
        Notation::Latex => format!("{sign}\\frac{{{top}}}{{{denominator}}}"),
        _ if terms.len() == 1 => format!("{sign}{top}/{denominator}"),
        _ => format!("{sign}({top})/{denominator}"),
    }
}

/// A short product of nested roots as the root of its square, where that denests: √(2+√2)√(2-√2) is √2.
pub(super) fn simplified(value: &Value) -> Option<Value> {
    let terms = monomials(value);
    let budget = Budget::unlimited().work(10_000_000);
    if !terms.iter().all(|term| term.nested.len() > 1 && term.nested == terms[0].nested) || terms.is_empty() {
        return None;
    }
    let root = value.mul(value, &budget).ok()?.denested_root(&budget).ok()??;
    Some(if value.sign(&budget).ok()?.is_lt() { root.negated() } else { root })
}
