//! Factors of a polynomial whose coefficients have letters, by Kronecker's substitution.
//!
//! Each letter gets a value so much larger than the one before that a coefficient can be read back from its digits. The polynomial is
//! factored at those values, and what is read back counts only if it divides.

use super::heuristic::{MOST_BITS, digits, integer};
use super::multivariate::Multivariate;
use super::number::{Parameters, Symbolic};
use crate::polynomial::dense::Dense;
use crate::{Budget, Polynomial, Surd};
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use eigenfield_core::{Field, Result};

pub(super) fn gcd(a: &Dense<Symbolic>, b: &Dense<Symbolic>) -> Result<Dense<Symbolic>> {
    let common = a.gcd(b);
    common.validate().map(|()| common)
}

/// The polynomial whose value at `values` is `number`, with coefficients of either sign.
fn read_back(number: IBig, values: &[IBig], budget: &Budget) -> Multivariate {
    let Some((base, lower)) = values.split_last() else {
        return Multivariate::constant(Surd::from_rational(budget, number.into()));
    };
    let term = |(power, digit)| read_back(digit, lower, budget).times(&Multivariate::power(lower.len(), power, budget));
    (0..).zip(digits(number, base)).map(term).fold(Multivariate::default(), |sum, term| sum.plus(&term))
}

/// Candidates for the factors of a monic polynomial. `None` if a coefficient has a root in it, or the values would be too long.
fn candidates(p: &Dense<Symbolic>, parameters: &Parameters) -> Option<Result<Vec<Dense<Symbolic>>>> {
    // With x = y/L, the polynomial in y is monic and has no fractions.
    let mut scale =
        p.terms.iter().fold(Multivariate::constant(1.into()), |lcm, x| lcm.times(&x.bottom.over(&lcm.gcd(&x.bottom))));
    let stretched = |scale: &Multivariate| {
        let powers = std::iter::successors(Some(Symbolic::one_in(parameters)), |power| {
            Some(power.times(&parameters.whole(scale.clone())))
        });
        p.terms.iter().rev().zip(powers).map(|(x, power)| x.times(&power).top).collect::<Vec<_>>()
    };
    scale =
        scale.scaled(&Surd::from(1).over(&Surd::common_content(stretched(&scale).iter().flat_map(|x| x.0.values()))?));
    let whole = stretched(&scale);
    let height: UBig = whole
        .iter()
        .flat_map(|x| x.0.values())
        .map(|x| integer(x).map(UnsignedAbs::unsigned_abs))
        .sum::<Option<UBig>>()?;
    let degrees: Vec<usize> = (0..whole.iter().map(Multivariate::letters).max()?)
        .map(|k| whole.iter().map(|x| x.degree(k) as usize).max().unwrap_or(0))
        .collect();
    // No coefficient of a factor is longer (Mignotte, 1974). The odd offsets keep the values from being powers.
    let mut next =
        (IBig::from(3) << (height.bit_len() + degrees.iter().sum::<usize>() + p.degree() + 2)) + IBig::from(7);
    let mut values = Vec::new();
    for degree in degrees {
        if next.clone().unsigned_abs().bit_len() * (degree + 1) > MOST_BITS {
            return None;
        }
        values.push(next.clone());
        next = next.pow(degree + 1) * IBig::from(5) + IBig::from(11);
    }
    let term = |(monomial, x): (&Vec<u32>, &Surd)| {
        Some(monomial.iter().zip(&values).fold(integer(x)?, |term, (&power, value)| term * value.pow(power as usize)))
    };
    let value = |x: &Multivariate| {
        Some(Surd::from_rational(&parameters.budget, x.0.iter().map(term).sum::<Option<IBig>>()?.into()))
    };
    let coefficients: Vec<Surd> = whole.iter().map(value).collect::<Option<_>>()?;
    let restored = |(factor, _): (Polynomial, usize)| {
        let powers = std::iter::successors(Some(Multivariate::constant(1.into())), |power| Some(power.times(&scale)));
        let top = |z: crate::Exact| read_back(integer(&z.re).unwrap_or_default(), &values, &parameters.budget);
        let terms: Vec<Symbolic> = factor
            .coefficients()
            .into_iter()
            .zip(powers)
            .map(|(z, power)| Symbolic::ratio(parameters, &top(z), &power))
            .collect();
        Dense::new(parameters, terms.into_iter().rev())
    };
    Some(
        Polynomial::new(&coefficients)
            .and_then(|p| p.factors())
            .map(|factors| factors.into_iter().map(restored).collect()),
    )
}

/// Monic, coprime factors with simple roots, with their powers. They are irreducible if the coefficients have no roots in them,
/// but for an unlucky choice of the values.
pub(super) fn factors(p: &Dense<Symbolic>) -> Result<Vec<(Dense<Symbolic>, usize)>> {
    let mut rest = p.clone();
    let mut found = Vec::new();
    let guesses = if p.degree() > 1 { candidates(p, &p.context).transpose()? } else { None };
    for candidate in guesses.unwrap_or_default() {
        let mut power = 0;
        loop {
            let (quotient, remainder) = rest.divide(&candidate);
            if !remainder.is_zero() || quotient.is_zero() {
                break;
            }
            rest = quotient;
            power += 1;
        }
        if power > 0 {
            found.push((candidate, power));
        }
    }
    rest.validate()?;
    found.extend(rest.square_free(gcd)?);
    Ok(found)
}
