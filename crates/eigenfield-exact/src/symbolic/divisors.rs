//! Common and repeated factors of polynomials in several letters.

use super::heuristic;
use super::multivariate::{Multivariate, exponent};
use crate::Budget;
use eigenfield_core::Field;

impl Multivariate {
    /// The greatest common divisor of the coefficients of the powers of one letter, and the monic rest.
    fn split_content(&self, letter: usize) -> (Self, Self) {
        let content = (0..=self.degree(letter))
            .fold(Self::default(), |content, power| content.gcd(&self.coefficient(letter, power)));
        let rest = self.over(&content).monic();
        (content, rest)
    }

    /// The monic greatest common divisor. Where the heuristic fails, by Euclid's algorithm in the last letter,
    /// with each remainder freed of its content.
    pub(super) fn gcd(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other } else { self }.monic();
        }
        if self.letters().min(other.letters()) == 0 || self.validate().and(other.validate()).is_err() {
            return Self::constant(1.into());
        }
        if let Some(common) = heuristic::gcd(self, other) {
            return common;
        }
        let letter = self.letters().max(other.letters()) - 1;
        let (left, mut a) = self.split_content(letter);
        let (right, mut b) = other.split_content(letter);
        while !b.is_zero() {
            let degree = b.degree(letter);
            let budget = b.lead().context();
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
        let mut distinct = self.over(&repeated);
        let mut pieces = Vec::new();
        for power in 1..=self.degree(letter) as usize {
            let again = distinct.gcd(&repeated);
            pieces.extend(Some((distinct.over(&again).monic(), power)).filter(|piece| piece.0.letters() > 0));
            (repeated, distinct) = (repeated.over(&again), again);
        }
        pieces
    }
}
