//! Polynomials in several letters, with surds as coefficients.

use crate::{Budget, Surd};
use eigenfield_core::{Field, Result};
use std::collections::BTreeMap;

/// The exponent of each letter, without zeros at the end, so that vectors compare as monomials do.
pub(super) type Monomial = Vec<u32>;

/// No coefficient is zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Multivariate(pub(super) BTreeMap<Monomial, Surd>);

fn trimmed(mut monomial: Monomial) -> Monomial {
    monomial.truncate(monomial.iter().rposition(|&exponent| exponent > 0).map_or(0, |last| last + 1));
    monomial
}

fn exponent(monomial: &Monomial, letter: usize) -> u32 {
    monomial.get(letter).copied().unwrap_or(0)
}

impl Multivariate {
    pub(super) fn constant(x: Surd) -> Self {
        Self((!x.is_zero()).then_some((Vec::new(), x)).into_iter().collect())
    }

    /// A letter to a power.
    pub(super) fn power(letter: usize, exponent: u32, budget: &Budget) -> Self {
        Self(
            [(trimmed((0..=letter).map(|k| if k == letter { exponent } else { 0 }).collect()), Surd::one_in(budget))]
                .into(),
        )
    }

    pub(super) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn as_constant(&self) -> Option<Surd> {
        self.0.keys().all(Vec::is_empty).then(|| self.0.values().next().cloned().unwrap_or_else(|| 0.into()))
    }

    pub(super) fn validate(&self) -> Result<()> {
        self.0.values().try_for_each(Field::validate)
    }

    pub(super) fn letters(&self) -> usize {
        self.0.keys().map(Vec::len).max().unwrap_or(0)
    }

    pub(super) fn degree(&self, letter: usize) -> u32 {
        self.0.keys().map(|monomial| exponent(monomial, letter)).max().unwrap_or(0)
    }

    /// `self += factor·monomial·other`. Once the budget is spent, nothing more is added.
    fn add_multiple(&mut self, factor: &Surd, monomial: &Monomial, other: &Self) {
        for (own, x) in &other.0 {
            let key: Monomial =
                (0..own.len().max(monomial.len())).map(|k| exponent(own, k) + exponent(monomial, k)).collect();
            let sum = self.0.remove(&key).map_or_else(|| x.times(factor), |sum| sum.plus(&x.times(factor)));
            let is_spent = sum.validate().is_err();
            self.0.extend((!sum.is_zero()).then_some((key, sum)));
            if is_spent {
                return;
            }
        }
    }

    pub(super) fn plus(mut self, other: &Self) -> Self {
        self.add_multiple(&1.into(), &Vec::new(), other);
        self
    }

    pub(super) fn scaled(&self, factor: &Surd) -> Self {
        self.times(&Self::constant(factor.clone()))
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        other.0.iter().for_each(|(monomial, x)| product.add_multiple(x, monomial, self));
        product
    }

    /// The coefficient of the highest monomial, or 1 for zero.
    pub(super) fn lead(&self) -> Surd {
        self.0.values().next_back().cloned().unwrap_or_else(|| 1.into())
    }

    pub(super) fn monic(&self) -> Self {
        self.scaled(&Surd::from(1).over(&self.lead()))
    }

    /// The quotient by a divisor that divides it.
    pub(super) fn over(&self, divisor: &Self) -> Self {
        let (mut rest, mut quotient) = (self.clone(), Self::default());
        let Some((highest, lead)) = divisor.0.last_key_value() else { return quotient };
        while let Some((own, x)) = rest.0.last_key_value().map(|(own, x)| (own.clone(), x.over(lead))) {
            let monomial = trimmed((0..own.len()).map(|k| own[k].saturating_sub(exponent(highest, k))).collect());
            rest.add_multiple(&x.negated(), &monomial, divisor);
            // Only a spent budget keeps the highest term from cancelling.
            let is_stuck = rest.0.last_key_value().is_some_and(|last| *last.0 >= own);
            quotient.0.insert(monomial, x);
            if is_stuck {
                break;
            }
        }
        quotient
    }

    /// The coefficient of a power of one letter.
    pub(super) fn coefficient(&self, letter: usize, power: u32) -> Self {
        let without = |monomial: &Monomial| {
            trimmed((0..monomial.len()).map(|k| if k == letter { 0 } else { monomial[k] }).collect())
        };
        Self(
            self.0
                .iter()
                .filter(|term| exponent(term.0, letter) == power)
                .map(|(monomial, x)| (without(monomial), x.clone()))
                .collect(),
        )
    }

    fn derivative(&self, letter: usize) -> Self {
        let term = |(monomial, x): (&Monomial, &Surd)| {
            let (power, mut lower) = (exponent(monomial, letter), monomial.clone());
            *lower.get_mut(letter)? = power.checked_sub(1)?;
            Some((trimmed(lower), x.times(&i64::from(power).into())))
        };
        Self(self.0.iter().filter_map(term).collect())
    }

    /// The greatest common divisor of the coefficients of the powers of one letter, and the monic rest.
    fn split_content(&self, letter: usize) -> (Self, Self) {
        let content = (0..=self.degree(letter))
            .fold(Self::default(), |content, power| content.gcd(&self.coefficient(letter, power)));
        let rest = self.over(&content).monic();
        (content, rest)
    }

    /// The monic greatest common divisor, by Euclid's algorithm in the last letter, with each remainder freed of its content.
    pub(super) fn gcd(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self }.monic();
        }
        if self.letters().min(other.letters()) == 0 || self.validate().and(other.validate()).is_err() {
            return Self::constant(1.into());
        }
        let letter = self.letters().max(other.letters()) - 1;
        let ((left, mut a), (right, mut b)) = (self.split_content(letter), other.split_content(letter));
        while !b.is_zero() {
            let (degree, budget) = (b.degree(letter), b.lead().context());
            let lead = b.coefficient(letter, degree);
            while let Some(excess) = a.degree(letter).checked_sub(degree).filter(|_| !a.is_zero()) {
                let top = a
                    .coefficient(letter, degree + excess)
                    .times(&Self::power(letter, excess, &budget))
                    .scaled(&(-1).into());
                a = a.times(&lead).plus(&b.times(&top));
                if a.validate().is_err() {
                    return a;
                }
            }
            (a, b) = (b, a.split_content(letter).1);
        }
        a.times(&left.gcd(&right)).monic()
    }

    /// Monic, coprime factors without repeated factors of their own, with their powers. A constant has none.
    pub(super) fn pieces(&self) -> Vec<(Self, usize)> {
        if self.letters() == 0 || self.validate().is_err() {
            return Vec::new();
        }
        for letter in (0..self.letters()).filter(|&letter| self.degree(letter) > 0) {
            let (content, rest) = self.split_content(letter);
            if content.letters() > 0 && content.validate().is_ok() {
                return [content.pieces(), rest.pieces()].concat();
            }
        }
        let letter = self.letters() - 1;
        let lowest = self.0.keys().map(|monomial| exponent(monomial, letter)).min().unwrap_or(0);
        if lowest > 0 {
            let [single, whole] = [1, lowest].map(|power| Self::power(letter, power, &Budget::unlimited()));
            return [vec![(single, lowest as usize)], self.over(&whole).pieces()].concat();
        }
        let mut repeated = self.gcd(&self.derivative(letter));
        let (mut distinct, mut pieces) = (self.over(&repeated), Vec::new());
        for power in 1..=self.degree(letter) as usize {
            let again = distinct.gcd(&repeated);
            pieces.extend(Some((distinct.over(&again).monic(), power)).filter(|piece| piece.0.letters() > 0));
            (repeated, distinct) = (repeated.over(&again), again);
        }
        pieces
    }
}
