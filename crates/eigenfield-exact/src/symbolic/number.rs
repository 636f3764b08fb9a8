//! `Symbolic`, the field of rational functions in named parameters.

use super::multivariate::Multivariate;
use crate::formula::{bracketed, is_sum, power_text, product_text, sum_text};
use crate::{Budget, Computable, Formula, Notation, Surd};
use eigenfield_core::{Error, ErrorKind, Field, Ordered, Result};
use std::cmp::Ordering;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

const GREEK: &str = "αalpha βbeta γgamma δdelta εepsilon ζzeta ηeta θtheta κkappa λlambda μmu νnu ξxi ρrho σsigma τtau φphi χchi ψpsi ωomega";

/// The context of [`Symbolic`]: the names of the letters, a budget, and a record of what has been divided by.
#[derive(Clone, Debug)]
pub struct Parameters {
    names: Arc<[String]>,
    pub(super) budget: Budget,
    divisors: Arc<Mutex<Vec<Multivariate>>>,
}

impl Parameters {
    /// Letters that stand for real numbers.
    pub fn new(names: impl IntoIterator<Item = impl Into<String>>, budget: &Budget) -> Self {
        Self { names: names.into_iter().map(Into::into).collect(), budget: budget.clone(), divisors: Arc::default() }
    }

    /// The letter of this name, if it is one of them.
    pub fn symbol(&self, name: &str) -> Option<Symbolic> {
        self.letter(self.names.iter().position(|known| known == name)?)
    }

    fn letter(&self, index: usize) -> Option<Symbolic> {
        (index < self.names.len()).then(|| self.whole(Multivariate::power(index, 1, &self.budget)))
    }

    /// A number as a member of this field.
    pub fn number(&self, x: &Surd) -> Symbolic {
        self.whole(Multivariate::constant(x.clone().adopt(&self.budget)))
    }

    #[doc(hidden)]
    pub fn evaluate(&self, x: &Computable) -> Result<Symbolic> {
        let value = x.evaluate(&|x| self.number(x), &|index| {
            self.letter(index).ok_or_else(|| Error::invalid("a letter is not declared"))
        })?;
        value.validate().map(|()| value)
    }

    pub(super) fn whole(&self, top: Multivariate) -> Symbolic {
        Symbolic { top, bottom: Multivariate::constant(1.into()), parameters: self.clone() }
    }

    /// The same letters with an empty record.
    pub(super) fn afresh(&self) -> Self {
        Self { divisors: Arc::default(), ..self.clone() }
    }

    /// The factors of all that has been divided by in this context. Results hold wherever none of them is zero.
    pub fn assumptions(&self) -> Vec<Formula> {
        let divisors = self.divisors.lock().unwrap_or_else(PoisonError::into_inner).clone();
        self.conditions(&divisors)
    }

    /// The distinct factors of some polynomials, but for those that plainly vanish for no real numbers.
    pub(super) fn conditions(&self, polynomials: &[Multivariate]) -> Vec<Formula> {
        let mut found: Vec<Multivariate> = Vec::new();
        for (piece, _) in polynomials.iter().flat_map(Multivariate::pieces) {
            let new = found.iter().fold(piece, |piece, known| piece.over(&piece.gcd(known)));
            let is_definite = new.0.contains_key(&Vec::new())
                && new.0.iter().all(|(monomial, x)| !x.is_below_zero() && monomial.iter().all(|power| power % 2 == 0));
            found.extend((new.letters() > 0 && !is_definite).then_some(new));
        }
        let integral = |p: &Multivariate| {
            p.scaled(&Surd::from(1).over(&Surd::common_content(p.0.values()).unwrap_or_else(|| 1.into())))
        };
        found.iter().map(|p| Formula::new(|notation| self.text(&integral(p), notation))).collect()
    }

    /// The variable of a polynomial over this field.
    pub(super) fn variable(&self, notation: Notation) -> String {
        let free = ["x", "λ", "z", "s"].into_iter().find(|name| {
            !self.names.iter().any(|known| spelled(known, Notation::Ascii) == spelled(name, Notation::Ascii))
        });
        spelled(free.unwrap_or("x_0"), notation)
    }

    pub(super) fn text(&self, p: &Multivariate, notation: Notation) -> String {
        let mut terms: Vec<_> = p.0.iter().rev().collect();
        terms.sort_by_key(|(monomial, _)| std::cmp::Reverse(total_degree(monomial)));
        let symbol = |monomial: &[u32]| {
            let powers = self
                .names
                .iter()
                .zip(monomial)
                .map(|(name, power)| power_text(&spelled(name, notation), &power.to_string(), notation));
            product_text(powers, notation)
        };
        sum_text(terms.into_iter().map(|(monomial, x)| (x.to_text(notation), symbol(monomial))), notation)
    }
}

/// The Greek letter and its word that the letters of a name stand for, those letters, and the rest of the name.
fn greek(name: &str) -> (Option<(&'static str, &'static str)>, &str, &str) {
    let (stem, index) = name.split_at(name.find(|c: char| !c.is_alphabetic()).unwrap_or(name.len()));
    (GREEK.split(' ').map(|pair| pair.split_at(2)).find(|(letter, word)| [*letter, *word].contains(&stem)), stem, index)
}

/// `alpha1` for `α1`, and the reverse.
#[doc(hidden)]
pub fn other_spelling(name: &str) -> Option<String> {
    let (found, stem, index) = greek(name);
    found.map(|(letter, word)| format!("{}{index}", if stem == letter { word } else { letter }))
}

/// A name in this notation. It has only letters, digits and underscores, or else those are left out.
fn spelled(name: &str, notation: Notation) -> String {
    let name: String = name.chars().filter(|c| c.is_alphanumeric() || *c == '_').collect();
    let (greek, stem, index) = greek(&name);
    match (notation, greek) {
        (Notation::Latex, _) => {
            let plain = || stem.replace(|c: char| !c.is_ascii(), "?");
            let stem = greek.map_or_else(
                || if stem.len() == 1 { stem.into() } else { format!("\\mathit{{{}}}", plain()) },
                |(_, word)| format!("{{\\{word}}}"),
            );
            if index.is_empty() {
                stem
            } else {
                format!("{stem}_{{{}}}", index.replace(|c: char| !c.is_ascii_alphanumeric(), ""))
            }
        }
        (Notation::Ascii, Some((_, word))) => format!("{word}{index}"),
        _ => name.clone(),
    }
}

/// A rational function in some [`Parameters`], with surds as coefficients, in lowest terms.
///
/// Every algorithm that takes no root runs on it. Its order is that for tiny positive values of the letters, so a result that depends
/// on a comparison holds only for those. Division by zero panics.
///
/// ```
/// use eigenfield::{Field, formula};
///
/// use eigenfield::exact::{Budget, Parameters};
///
/// let parameters = Parameters::new(["a"], &Budget::unlimited());
/// let a = parameters.symbol("a").unwrap();
/// assert_eq!(formula!((a * a - 1) / (a - 1)).to_string(), "a+1");
/// assert_eq!(parameters.assumptions()[0].to_string(), "a-1");
/// ```
#[derive(Clone)]
pub struct Symbolic {
    pub(super) top: Multivariate,
    /// Monic.
    pub(super) bottom: Multivariate,
    parameters: Parameters,
}

impl Symbolic {
    /// The number, if it has no letter.
    pub fn as_surd(&self) -> Option<Surd> {
        self.bottom.as_constant().and(self.top.as_constant())
    }

    /// The numerator and the denominator without fractions in them.
    pub(super) fn integral_parts(&self) -> [Multivariate; 2] {
        let content =
            Surd::common_content(self.top.0.values().chain(self.bottom.0.values())).unwrap_or_else(|| 1.into());
        [&self.top, &self.bottom].map(|p| p.scaled(&Surd::from(1).over(&content)))
    }

    pub(super) fn text(&self, notation: Notation) -> String {
        let [top, bottom] = self.integral_parts().map(|p| self.parameters.text(&p, notation));
        quotient_text(top, &bottom, notation)
    }

    /// The number as it is printed.
    pub fn to_formula(&self) -> Formula {
        Formula::new(|notation| self.text(notation))
            .with_divisors(self.parameters.conditions(std::slice::from_ref(&self.bottom)))
    }

    /// The same quotient, without a record of the division.
    pub(super) fn ratio(parameters: &Parameters, top: &Multivariate, bottom: &Multivariate) -> Self {
        let common = top.gcd(bottom);
        let common = common.scaled(&bottom.lead());
        Self { top: top.over(&common), bottom: bottom.over(&common), parameters: parameters.clone() }
    }

    fn length(&self) -> u64 {
        self.top.0.keys().map(|monomial| 1 + total_degree(monomial)).sum()
    }
}

fn total_degree(monomial: &[u32]) -> u64 {
    monomial.iter().copied().map(u64::from).sum()
}

pub(super) fn quotient_text(top: String, bottom: &str, notation: Notation) -> String {
    let is_atom = bottom.bytes().all(|c| c.is_ascii_digit())
        || bottom.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches('^').chars().count() == 1;
    match (notation, top.strip_prefix('-').filter(|_| !is_sum(&top))) {
        _ if bottom == "1" => top,
        (Notation::Latex, Some(size)) => format!("-\\frac{{{size}}}{{{bottom}}}"),
        (Notation::Latex, None) => format!("\\frac{{{top}}}{{{bottom}}}"),
        _ => format!(
            "{}/{}",
            if is_sum(&top) { bracketed(&top, notation) } else { top.clone() },
            if is_atom { bottom.into() } else { bracketed(bottom, notation) }
        ),
    }
}

impl PartialEq for Symbolic {
    fn eq(&self, other: &Self) -> bool {
        self.top == other.top && self.bottom == other.bottom
    }
}

impl PartialOrd for Symbolic {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let sign = |p: &Multivariate| {
            p.0.values().next().map_or(Some(Ordering::Equal), |lowest| lowest.partial_cmp(&0.into()))
        };
        let difference = self.top.times(&other.bottom).plus(&other.top.times(&self.bottom).scaled(&(-1).into()));
        sign(&difference).map(|order| if sign(&self.bottom) == sign(&other.bottom) { order } else { order.reverse() })
    }
}

impl Field for Symbolic {
    type Context = Parameters;
    type Real = Self;

    fn context(&self) -> Parameters {
        self.parameters.clone()
    }

    fn precision(_: &Parameters) -> Option<u32> {
        None
    }

    fn integer(parameters: &Parameters, value: i64) -> Self {
        parameters.number(&value.into())
    }

    fn from_real(real: Self) -> Self {
        real
    }

    fn re(&self) -> &Self {
        self
    }

    fn re_mut(&mut self) -> &mut Self {
        self
    }

    fn is_zero(&self) -> bool {
        self.top.is_zero()
    }

    /// The shortest numerator assumes the least.
    fn outweighs(&self, other: &Self) -> bool {
        !self.is_zero() && (other.is_zero() || self.length() < other.length())
    }

    fn add_in(&mut self, x: &Self) {
        let common = if self.bottom == x.bottom { x.bottom.clone() } else { self.bottom.gcd(&x.bottom) };
        let own = self.bottom.over(&common);
        let other = x.bottom.over(&common);
        // Only what the two denominators share can cancel.
        let sum = Self::ratio(&self.parameters, &self.top.times(&other).plus(&x.top.times(&own)), &common);
        self.bottom = if sum.is_zero() { sum.bottom } else { sum.bottom.times(&own).times(&other) };
        self.top = sum.top;
    }

    fn sub_in(&mut self, x: &Self) {
        self.add_in(&x.negated());
    }

    fn mul_in(&mut self, x: &Self) {
        let [left, right] = [(&self.top, &x.bottom), (&x.top, &self.bottom)]
            .map(|(top, bottom)| Self::ratio(&self.parameters, top, bottom));
        self.top = left.top.times(&right.top);
        self.bottom = if self.is_zero() { Multivariate::constant(1.into()) } else { left.bottom.times(&right.bottom) };
    }

    fn div_in(&mut self, x: &Self) {
        assert!(!x.is_zero() || x.validate().is_err(), "division by zero");
        if x.top.letters() > 0 {
            let mut divisors = self.parameters.divisors.lock().unwrap_or_else(PoisonError::into_inner);
            let new = Some(x.top.monic()).filter(|new| !divisors.contains(new));
            divisors.extend(new);
        }
        self.mul_in(&Self {
            top: x.bottom.scaled(&Surd::from(1).over(&x.top.lead())),
            bottom: x.top.monic(),
            parameters: x.context(),
        });
    }

    fn negate(&mut self) {
        self.top.0.values_mut().for_each(Field::negate);
    }

    fn validate(&self) -> Result<()> {
        self.parameters.budget.afford(0).and(self.top.validate()).and(self.bottom.validate())
    }

    fn adopt(self, parameters: &Parameters) -> Self {
        Self { parameters: parameters.clone(), ..self }
    }
}

impl Ordered for Symbolic {
    fn square_root(&self) -> Result<Self> {
        let missing = || Error::new(ErrorKind::NotInField, format!("√({self}) is no rational function"));
        Ok(self.parameters.number(&self.as_surd().ok_or_else(missing)?.square_root()?))
    }
}

impl fmt::Display for Symbolic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text(Notation::Unicode))
    }
}

impl fmt::Debug for Symbolic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
