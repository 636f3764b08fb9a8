//! Greatest common divisors from one evaluation (Char, Geddes and Gonnet, 1989).
//!
//! Let ξ be more than twice the height of the smaller of two integer polynomials. Read the digits in base ξ of the gcd of their
//! values at ξ as a polynomial. If its primitive part divides both, it is their gcd. Euclid's remainders grow far larger than these numbers.

use super::multivariate::Multivariate;
use crate::{Budget, Surd};
use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRemEuclid, Gcd, UnsignedAbs};
use eigenfield_core::Field;

/// The longest value of a polynomial.
pub(super) const MOST_BITS: usize = 200_000;
/// The points that are tried before Euclid's algorithm takes over.
const ATTEMPTS: usize = 4;

pub(super) fn integer(x: &Surd) -> Option<IBig> {
    x.as_rational().filter(|q| q.denominator().is_one()).map(|q| q.numerator().clone())
}

/// The digits of `number` from the lowest, each within half the `base` of zero.
pub(super) fn digits(mut number: IBig, base: &IBig) -> impl Iterator<Item = IBig> {
    let half = base >> 1usize;
    std::iter::from_fn(move || {
        let (rest, digit) = (!number.is_zero()).then(|| (&number + &half).div_rem_euclid(base))?;
        number = rest;
        Some(IBig::from(digit) - &half)
    })
}

/// The content of a rational polynomial, and the primitive rest.
fn split_content(p: &Multivariate) -> Option<(Surd, Multivariate)> {
    let content = Surd::common_content(p.0.values()).filter(|_| p.0.values().all(Surd::is_rational))?;
    Some((content.clone(), p.scaled(&Surd::from(1).over(&content))))
}

/// The gcd of two integer polynomials that are not zero, with that of their contents.
fn integral(a: &Multivariate, b: &Multivariate, budget: &Budget) -> Option<Multivariate> {
    let number = |x: IBig| Surd::from_rational(budget, x.into());
    let (left, a) = split_content(a)?;
    let (right, b) = split_content(b)?;
    let content = number(integer(&left)?.gcd(integer(&right)?).into());
    if a.letters().min(b.letters()) == 0 {
        return Some(Multivariate::constant(content));
    }
    let letter = a.letters().max(b.letters()) - 1;
    let height = |p: &Multivariate| p.0.values().map(|x| integer(x).map(UnsignedAbs::unsigned_abs)).max().flatten();
    // The offset and the ratio are arbitrary: they keep the points from sharing structure with the coefficients.
    let mut base: IBig = IBig::from(height(&a)?.min(height(&b)?)) * 2 + 29;
    for _ in 0..ATTEMPTS {
        base = base * 73 / 27 + 1;
        let point = number(base.clone());
        let bits = base.bit_len();
        if bits * a.degree(letter).max(b.degree(letter)) as usize > MOST_BITS {
            return None;
        }
        let [x, y] = [&a, &b].map(|p| {
            let horner = |sum: Multivariate, power| sum.scaled(&point).plus(&p.coefficient(letter, power));
            (0..=p.degree(letter)).rev().fold(Multivariate::default(), horner)
        });
        if x.is_zero() || y.is_zero() {
            continue;
        }
        let mut guess = Multivariate::default();
        for (monomial, value) in integral(&x, &y, budget)?.0 {
            for (power, digit) in (0..).zip(digits(integer(&value)?, &base)) {
                let term = Multivariate([(monomial.clone(), Surd::one_in(budget))].into()).scaled(&number(digit));
                guess = guess.plus(&term.times(&Multivariate::power(letter, power, budget)));
            }
        }
        let guess = split_content(&guess)?.1;
        if guess.letters() == 0 || [&a, &b].into_iter().all(|p| p.over(&guess).times(&guess) == *p) {
            return Some(guess.scaled(&content));
        }
    }
    None
}

/// The monic gcd of two polynomials that are not zero, if they are rational and the guess holds.
pub(super) fn gcd(a: &Multivariate, b: &Multivariate) -> Option<Multivariate> {
    let budget = a.lead().times(&b.lead()).context();
    integral(&split_content(a)?.1, &split_content(b)?.1, &budget).map(|common| common.monic())
}
