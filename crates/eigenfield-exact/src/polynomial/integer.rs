//! Polynomials with integer coefficients, from the constant term up.

use super::dense::Dense;
use super::residue::{Remainders, Small, large_primes};
use crate::{Budget, Exact, Surd};
use dashu_int::ops::{DivRem, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use eigenfield_core::Field;

/// Primitive, with a positive leading coefficient.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Integral(pub(super) Vec<IBig>);

/// The least common denominator, and the numerators over it.
pub(super) fn clear_denominators(numbers: &[RBig]) -> (UBig, Vec<IBig>) {
    let common = numbers.iter().fold(UBig::ONE, |common, q| &common / (&common).gcd(q.denominator()) * q.denominator());
    let numerators = numbers.iter().map(|q| q.numerator() * (&common / q.denominator())).collect();
    (common, numerators)
}

impl Integral {
    /// The primitive part of a polynomial that is not zero.
    pub(super) fn primitive(terms: Vec<IBig>) -> Self {
        let content = terms.iter().filter(|x| !x.is_zero()).fold(UBig::ZERO, |content, x| content.gcd(x));
        let divisor = terms.last().map_or(IBig::ONE, IBig::signum) * content;
        Self(terms.into_iter().map(|x| x / &divisor).collect())
    }

    /// A multiple of `p`, if its coefficients are rational and it is not zero.
    pub(super) fn of(p: &Dense<Exact>) -> Option<Self> {
        let terms: Vec<RBig> =
            p.terms.iter().map(|z| z.re.as_rational().filter(|_| z.im.is_zero())).collect::<Option<_>>()?;
        (!p.is_zero()).then(|| Self::primitive(clear_denominators(&terms).1))
    }

    pub(super) fn to_monic(&self, budget: &Budget) -> Dense<Exact> {
        let term = |x: &IBig| {
            Exact::from_real(Surd::from_rational(budget, RBig::from_parts_signed(x.clone(), self.lead().clone())))
        };
        Dense::new(budget, self.0.iter().map(term))
    }

    pub(super) fn degree(&self) -> usize {
        self.0.len() - 1
    }

    pub(super) fn lead(&self) -> &IBig {
        &self.0[self.degree()]
    }

    /// `None` if the prime divides the leading coefficient.
    pub(super) fn modulo(&self, prime: u32) -> Option<Dense<Small>> {
        Some(Dense::new(&prime, self.0.iter().map(|x| Small::of(prime, x)))).filter(|p| p.terms.len() == self.0.len())
    }

    /// The quotient, if there is no remainder.
    pub(super) fn divided_by(&self, divisor: &Self) -> Option<Self> {
        let mut rest = self.0.clone();
        let mut quotient = Vec::new();
        while rest.len() > divisor.degree() {
            let (factor, remainder) = rest.pop()?.div_rem(divisor.lead());
            if !remainder.is_zero() {
                return None;
            }
            let start = rest.len() - divisor.degree();
            rest[start..].iter_mut().zip(&divisor.0).for_each(|(x, y)| *x -= &factor * y);
            quotient.push(factor);
        }
        quotient.reverse();
        rest.iter().all(IBig::is_zero).then_some(Self(quotient))
    }

    /// The greatest common divisor from its images modulo primes, which spares the growth of Euclid's algorithm.
    pub(super) fn gcd(&self, other: &Self) -> Self {
        let lead = IBig::from(self.lead().gcd(other.lead()));
        let mut known = Remainders::new(self.0.len() + 1);
        let mut previous = Vec::new();
        for prime in large_primes() {
            let (Some(a), Some(b)) = (self.modulo(prime), other.modulo(prime)) else { continue };
            let image = a.gcd(&b).scaled(&Small::of(prime, &lead));
            if image.degree() == 0 {
                break;
            }
            // An unlucky prime gives too high a degree.
            if image.terms.len() < known.len() {
                known = Remainders::new(image.terms.len());
            }
            if image.terms.len() == known.len() {
                known.include(prime, &image.terms);
                let integers = known.integers();
                let has_settled = integers == previous;
                previous = integers;
                if has_settled {
                    let candidate = Self::primitive(previous.clone());
                    if self.divided_by(&candidate).is_some() && other.divided_by(&candidate).is_some() {
                        return candidate;
                    }
                }
            }
        }
        Self(vec![IBig::ONE])
    }
}
