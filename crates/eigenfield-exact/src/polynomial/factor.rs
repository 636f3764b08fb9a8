//! Zassenhaus's factorisation over the integers: factor modulo a prime, lift by Hensel's lemma, and recombine.

use super::dense::Dense;
use super::integer::Integral;
use super::residue::{Large, Small};
use crate::surd::is_prime;
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use eigenfield_core::{Error, ErrorKind, Field, Matrix, Result, Seeded, View};
use std::sync::Arc;

/// The primes whose patterns of degrees are compared. These usually prove a polynomial irreducible by themselves.
const PRIMES_TRIED: usize = 12;
/// Modulo smaller primes, a polynomial too often has a repeated factor.
const FIRST_PRIME: u64 = 101;
/// Recombination is exponential in the worst case.
const MOST_SUBSETS: usize = 5_000_000;

type Modular = Dense<Small>;

fn power_modulo(base: &Modular, exponent: &UBig, modulus: &Modular) -> Modular {
    (0..exponent.bit_len()).rev().fold(Dense::monomial(&base.context, 0), |x, bit| {
        let square = x.times(&x).divide(modulus).1;
        if exponent.bit(bit) { square.times(base).divide(modulus).1 } else { square }
    })
}

/// For each degree that occurs, the product of the irreducible factors of that degree of a square-free `f`.
fn distinct_degrees(f: &Modular) -> Vec<(usize, Modular)> {
    let prime = f.context;
    let n = f.degree();
    let x = Dense::monomial(&prime, 1);
    // Raising to the power p is linear. Column k is x^(kp) modulo f.
    let mut frobenius = Matrix::zeros_in(&prime, n, n);
    let mut column = Dense::monomial(&prime, 0);
    let step = power_modulo(&x, &prime.into(), f);
    for k in 0..n {
        frobenius.column_mut(k)[..column.terms.len()].copy_from_slice(&column.terms);
        column = column.times(&step).divide(f).1;
    }
    let mut rest = f.monic();
    let mut power = x.clone();
    let mut groups = Vec::new();
    for degree in 1.. {
        if 2 * degree > rest.degree() {
            break;
        }
        power = Dense::new(
            &prime,
            Matrix::product(&prime, frobenius.block(0..n, 0..power.terms.len()), View::from_column(&power.terms))
                .into_vec(),
        );
        let group = rest.gcd(&power.minus(&x));
        if group.degree() > 0 {
            rest = rest.divide(&group).0;
            groups.push((degree, group));
        }
    }
    if rest.degree() > 0 {
        groups.push((rest.degree(), rest));
    }
    groups
}

/// The factors of a product of irreducibles of one degree (Cantor and Zassenhaus).
fn equal_degrees(f: Modular, degree: usize, random: &mut Seeded) -> Vec<Modular> {
    let prime = f.context;
    let exponent = UBig::from(prime).pow(degree) >> 1;
    while f.degree() > degree {
        let trial = Dense::new(&prime, (0..f.degree()).map(|_| Small::integer(&prime, random.integer(prime))));
        let part = f.gcd(&power_modulo(&trial, &exponent, &f).minus(&Dense::monomial(&prime, 0)));
        if (1..f.degree()).contains(&part.degree()) {
            return [f.divide(&part).0, part]
                .into_iter()
                .flat_map(|part| equal_degrees(part, degree, random))
                .collect();
        }
    }
    vec![f]
}

/// The monic factors of `f` modulo p^(2^steps) that reduce to `factors` modulo p.
fn lift(f: Dense<Large>, factors: &[Modular], steps: usize) -> Vec<Dense<Large>> {
    if factors.len() == 1 {
        return vec![f];
    }
    let prime = factors[0].context;
    let (first, second) = factors.split_at(factors.len() / 2);
    let [g, h] =
        [first, second].map(|half| half.iter().fold(Dense::monomial(&prime, 0), |product, x| product.times(x)));
    let (s, t) = g.bezout(&h);
    let mut modulus = Arc::new(UBig::from(prime));
    let mut state = [g, h, s, t].map(|p| p.map(&modulus, |x| Large::of(&modulus, &x.value.into())));
    for _ in 0..steps {
        modulus = Arc::new(modulus.sqr().min((*f.context).clone()));
        let widen = |p: &Dense<Large>| p.map(&modulus, |x| Large::of(&modulus, &x.balanced()));
        let [g, h, s, t] = state.each_ref().map(widen);
        let error = widen(&f).minus(&g.times(&h));
        let (quotient, rest) = s.times(&error).divide(&h);
        let (g, h) = (g.plus(&t.times(&error)).plus(&quotient.times(&g)), h.plus(&rest));
        let error = s.times(&g).plus(&t.times(&h)).minus(&Dense::monomial(&modulus, 0));
        let (quotient, rest) = s.times(&error).divide(&h);
        let (s, t) = (s.minus(&rest), t.minus(&t.times(&error)).minus(&quotient.times(&g)));
        state = [g, h, s, t];
    }
    let [g, h, ..] = state;
    lift(g, first, steps).into_iter().chain(lift(h, second, steps)).collect()
}

/// Advances to the next subset of `0..count` of the same size. False after the last.
fn next_subset(subset: &mut [usize], count: usize) -> bool {
    let size = subset.len();
    let Some(at) = (0..size).rfind(|&at| subset[at] + size - at < count) else { return false };
    let first = subset[at] + 1;
    subset[at..].iter_mut().zip(first..).for_each(|(x, next)| *x = next);
    true
}

/// The irreducible factors of a square-free polynomial of positive degree.
pub(super) fn irreducible_factors(mut f: Integral) -> Result<Vec<Integral>> {
    if f.degree() > 1 && f.0[0].is_zero() {
        f.0.remove(0);
        return Ok(irreducible_factors(f)?.into_iter().chain([Integral(vec![IBig::ZERO, IBig::ONE])]).collect());
    }
    let n = f.degree();
    // Whether a factor can have each degree: it must be a sum of degrees modulo every prime.
    let mut possible = vec![true; n + 1];
    let mut best = None::<(usize, Vec<(usize, Modular)>)>;
    let images = (FIRST_PRIME..).filter(|&p| is_prime(p)).filter_map(|p| f.modulo(p as u32));
    for image in images.filter(|image| image.gcd(&image.derivative()).degree() == 0).take(PRIMES_TRIED) {
        let groups = distinct_degrees(&image);
        let degrees: Vec<usize> =
            groups.iter().flat_map(|(degree, group)| vec![*degree; group.degree() / degree]).collect();
        let mut sums: Vec<bool> = (0..=n).map(|sum| sum == 0).collect();
        for &degree in &degrees {
            for sum in (degree..=n).rev() {
                sums[sum] |= sums[sum - degree];
            }
        }
        possible.iter_mut().zip(sums).for_each(|(possible, sum)| *possible &= sum);
        if !possible[1..n].contains(&true) {
            return Ok(vec![f]);
        }
        // The fewest factors leave the fewest subsets to recombine.
        if best.as_ref().is_none_or(|(fewest, _)| degrees.len() < *fewest) {
            best = Some((degrees.len(), groups));
        }
    }
    let mut random = Seeded::new(1);
    let factors: Vec<Modular> = best
        .into_iter()
        .flat_map(|best| best.1)
        .flat_map(|(degree, group)| equal_degrees(group, degree, &mut random))
        .collect();
    // Mignotte's bound on the coefficients of a factor, times the leading coefficient.
    let length = f.0.iter().map(|x| x.unsigned_abs().bit_len()).max().unwrap_or(0);
    let exponent =
        (length + f.lead().bit_len() + n + n.ilog2() as usize + 3).div_ceil(factors[0].context.ilog2() as usize);
    let modulus = Arc::new(UBig::from(factors[0].context).pow(exponent));
    let monic = Dense::new(&modulus, f.0.iter().map(|x| Large::of(&modulus, x))).monic();
    recombine(f, lift(monic, &factors, exponent.next_power_of_two().ilog2() as usize), &possible)
}

/// Tries products of ever more lifted factors as divisors of `f`.
fn recombine(mut f: Integral, mut lifted: Vec<Dense<Large>>, possible: &[bool]) -> Result<Vec<Integral>> {
    let mut found = Vec::new();
    let mut subset = vec![0];
    let mut tried = 0;
    while 2 * subset.len() <= lifted.len() {
        tried += 1;
        if tried > MOST_SUBSETS {
            return Err(Error::new(
                ErrorKind::Limit,
                format!("a polynomial of degree {} has too many candidate factors to try", f.degree()),
            ));
        }
        let lead = Large::of(&lifted[0].context, f.lead());
        let chosen = || subset.iter().map(|&k| &lifted[k]);
        let constant_divides = || {
            let constant = chosen().fold(lead.clone(), |product, p| product.times(&p.terms[0])).balanced();
            !constant.is_zero() && (&f.0[0] * f.lead() % constant).is_zero()
        };
        if possible[chosen().map(Dense::degree).sum::<usize>()] && constant_divides() {
            let product = chosen().fold(Dense::new(&lifted[0].context, [lead]), |product, p| product.times(p));
            let factor = Integral::primitive(product.terms.iter().map(Large::balanced).collect());
            if let Some(quotient) = f.divided_by(&factor) {
                subset.iter().rev().for_each(|&k| drop(lifted.remove(k)));
                f = quotient;
                subset = (0..subset.len()).collect();
                found.push(factor);
                continue;
            }
        }
        if !next_subset(&mut subset, lifted.len()) {
            subset = (0..=subset.len()).collect();
        }
    }
    found.push(f);
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// x⁴ - 10x² + 1, the minimal polynomial of √2 + √3, which splits modulo every prime.
    const SWINNERTON_DYER: &[i64] = &[1, 0, -10, 0, 1];

    fn integral(terms: &[i64]) -> Integral {
        Integral(terms.iter().map(|&x| x.into()).collect())
    }

    fn product(factors: &[&[i64]]) -> Integral {
        let mut product = vec![IBig::ONE];
        for factor in factors {
            let mut next = vec![IBig::ZERO; product.len() + factor.len() - 1];
            for (i, x) in product.iter().enumerate() {
                for (j, &y) in factor.iter().enumerate() {
                    next[i + j] += x * y;
                }
            }
            product = next;
        }
        Integral(product)
    }

    /// The factors are irreducible, and are given from the constant term up.
    #[track_caller]
    fn assert_recovers(factors: &[&[i64]]) {
        let found = irreducible_factors(product(factors)).unwrap();
        assert_eq!(found.len(), factors.len(), "{found:?}");
        assert!(factors.iter().all(|factor| found.contains(&integral(factor))), "{found:?}");
    }

    #[test]
    fn factors_that_split_modulo_every_prime_are_recombined() {
        assert_recovers(&[SWINNERTON_DYER]);
        assert_recovers(&[&[576, 0, -960, 0, 352, 0, -40, 0, 1]]);
        assert_recovers(&[SWINNERTON_DYER, &[1, 0, 0, 0, 1], &[4, 0, -16, 0, 1]]);
    }

    #[test]
    fn x_to_the_twelfth_minus_one_has_the_cyclotomic_factors() {
        assert_recovers(&[&[-1, 1], &[1, 1], &[1, 1, 1], &[1, 0, 1], &[1, -1, 1], &[1, 0, -1, 0, 1]]);
    }

    #[test]
    fn unlucky_primes_and_long_coefficients_do_no_harm() {
        // 101 divides a leading coefficient, and two roots coincide modulo 103 and 107.
        assert_recovers(&[&[3, 101], &[-1, 1], &[-1 - 103 * 107, 1], &[0, 1]]);
        assert_recovers(&[&[i64::MAX, 0, 2], &[-2, 0, 0, 999_999_999_999_999_999], &[1 - i64::MAX, 5]]);
    }

    #[test]
    fn lifted_factors_multiply_to_the_polynomial() {
        let f = integral(SWINNERTON_DYER);
        let mut random = Seeded::new(2);
        let factors: Vec<Modular> = distinct_degrees(&f.modulo(101).unwrap())
            .into_iter()
            .flat_map(|(degree, group)| equal_degrees(group, degree, &mut random))
            .collect();
        // Neither 2 nor 3 is a square modulo 101, but 6 is.
        assert_eq!(factors.iter().map(Dense::degree).collect::<Vec<_>>(), [2, 2]);
        let modulus = Arc::new(UBig::from(101u8).pow(13));
        let monic = Dense::new(&modulus, f.0.iter().map(|x| Large::of(&modulus, x)));
        let lifted = lift(monic.clone(), &factors, 4);
        assert_eq!(lifted[0].times(&lifted[1]).terms, monic.terms);
    }

    #[test]
    fn each_subset_comes_once() {
        let mut subset = [0, 1, 2];
        let mut all = vec![subset];
        while next_subset(&mut subset, 7) {
            all.push(subset);
        }
        assert_eq!(all.len(), 35);
        assert!(all.windows(2).all(|pair| pair[0] < pair[1]));
        assert!(all.iter().all(|[i, j, k]| i < j && j < k && *k < 7));
    }
}
