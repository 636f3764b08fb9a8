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

pub(super) fn exponent(monomial: &Monomial, letter: usize) -> u32 {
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

    /// `self += factor·monomial·other`. Beyond the budget or the largest exponent, it leaves a marker and stops.
    fn add_multiple(&mut self, factor: &Surd, monomial: &Monomial, other: &Self) {
        for (own, x) in &other.0 {
            let letters = 0..own.len().max(monomial.len());
            let key: Option<Monomial> = letters.map(|k| exponent(own, k).checked_add(exponent(monomial, k))).collect();
            let Some(key) = key else {
                self.0.insert(Vec::new(), Surd::beyond(&x.context()));
                return;
            };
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
        let mut rest = self.clone();
        let mut quotient = Self::default();
        let Some((highest, lead)) = divisor.0.last_key_value() else { return quotient };
        while let Some((own, x)) = rest.0.last_key_value().map(|(own, x)| (own.clone(), x.over(lead))) {
            let monomial = trimmed((0..own.len()).map(|k| own[k].saturating_sub(exponent(highest, k))).collect());
            rest.add_multiple(&x.negated(), &monomial, divisor);
            // Only a number beyond the budget keeps the highest term from cancelling. The quotient then has to show it.
            if rest.0.last_key_value().is_some_and(|last| *last.0 >= own) {
                quotient.0.insert(monomial, Surd::beyond(&x.context()));
                break;
            }
            quotient.0.insert(monomial, x);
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

    pub(super) fn derivative(&self, letter: usize) -> Self {
        let term = |(monomial, x): (&Monomial, &Surd)| {
            let power = exponent(monomial, letter);
            let mut lower = monomial.clone();
            *lower.get_mut(letter)? = power.checked_sub(1)?;
            Some((trimmed(lower), x.times(&i64::from(power).into())))
        };
        Self(self.0.iter().filter_map(term).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_division_that_outgrows_the_budget_gives_no_quotient() {
        let budget = Budget::unlimited().digits(20);
        let large = Surd::integer(&budget, 10i64.pow(15));
        let divisor = Multivariate::power(0, 1, &budget).plus(&Multivariate::constant(large.clone()));
        assert!(Multivariate::power(0, 2, &budget).scaled(&large).over(&divisor).validate().is_err());
    }

    #[test]
    fn an_exponent_does_not_wrap_round() {
        let high = Multivariate::power(0, 1 << 31, &Budget::unlimited());
        assert!(high.times(&high).validate().is_err());
    }
}
