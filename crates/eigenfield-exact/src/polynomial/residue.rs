//! Integers modulo a word-sized prime or a large prime power, and the way back by Chinese remainders.

use crate::surd::is_prime;
use dashu_int::ops::{ExtendedGcd, RemEuclid};
use dashu_int::{IBig, UBig};
use eigenfield_core::{Field, formula};
use std::sync::Arc;

/// What the two kinds of residue share.
macro_rules! unordered_exact_field {
    () => {
        type Real = Self;

        fn precision(_: &Self::Context) -> Option<u32> {
            None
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

        fn outweighs(&self, other: &Self) -> bool {
            other.is_zero() && !self.is_zero()
        }

        fn negate(&mut self) {
            *self = self.constant(0).minus(self);
        }
    };
}

/// A residue modulo a prime below 2³¹.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Small {
    pub(super) value: u32,
    prime: u32,
}

impl Small {
    pub(super) fn of(prime: u32, x: &IBig) -> Self {
        Self::integer(&prime, x % i64::from(prime))
    }

    pub(super) fn power(self, exponent: u32) -> Self {
        (0..32 - exponent.leading_zeros()).rev().fold(self.constant(1), |x, bit| {
            if exponent >> bit & 1 == 1 { formula!(x * x * self) } else { x.times(&x) }
        })
    }
}

impl Field for Small {
    type Context = u32;
    unordered_exact_field!();

    fn context(&self) -> u32 {
        self.prime
    }

    fn integer(&prime: &u32, value: i64) -> Self {
        Self { value: value.rem_euclid(prime.into()) as u32, prime }
    }

    fn is_zero(&self) -> bool {
        self.value == 0
    }

    fn add_in(&mut self, x: &Self) {
        self.value = (self.value + x.value) % self.prime;
    }

    fn sub_in(&mut self, x: &Self) {
        self.value = (self.value + self.prime - x.value) % self.prime;
    }

    fn mul_in(&mut self, x: &Self) {
        self.value = (u64::from(self.value) * u64::from(x.value) % u64::from(self.prime)) as u32;
    }

    fn div_in(&mut self, x: &Self) {
        self.mul_in(&x.power(self.prime - 2));
    }

    fn add_mul(&mut self, a: &Self, b: &Self) {
        self.value = ((u64::from(a.value) * u64::from(b.value) + u64::from(self.value)) % u64::from(self.prime)) as u32;
    }
}

/// Each of the [`large_primes`] that is ever reached adds at least so many bits to a modulus.
pub(super) const BITS_PER_PRIME: usize = 30;
/// The work of finding one of them, in the units of a budget.
pub(super) const PRIME_WORK: usize = 50_000;
/// So many bits of a long integer are reduced modulo a prime in one unit of work.
pub(super) const BITS_PER_WORK: usize = 16;

/// The primes of the form 4k + 1 below 2³¹, from the top. Modulo these, -1 has a square root.
pub(super) fn large_primes() -> impl Iterator<Item = u32> {
    (0..1 << 29)
        .rev()
        .map(|k: u32| 4 * k + 1)
        .filter(|&p| Small::integer(&p, 2).power(p - 1).value == 1 && is_prime(p.into()))
}

/// A residue modulo a prime power. Only units are divided by.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Large {
    value: UBig,
    modulus: Arc<UBig>,
}

impl Large {
    pub(super) fn of(modulus: &Arc<UBig>, x: &IBig) -> Self {
        Self { value: x.rem_euclid(IBig::from((**modulus).clone())), modulus: Arc::clone(modulus) }
    }

    /// The representative nearest zero.
    pub(super) fn balanced(&self) -> IBig {
        balanced(&self.value, &self.modulus)
    }
}

fn balanced(value: &UBig, modulus: &UBig) -> IBig {
    if value << 1 > *modulus { IBig::from(value.clone()) - modulus } else { value.clone().into() }
}

impl Field for Large {
    type Context = Arc<UBig>;
    unordered_exact_field!();

    fn context(&self) -> Arc<UBig> {
        Arc::clone(&self.modulus)
    }

    fn integer(modulus: &Arc<UBig>, value: i64) -> Self {
        Self::of(modulus, &value.into())
    }

    fn is_zero(&self) -> bool {
        self.value.is_zero()
    }

    fn add_in(&mut self, x: &Self) {
        self.value = (&self.value + &x.value) % &*self.modulus;
    }

    fn sub_in(&mut self, x: &Self) {
        self.value = (&self.value + &*self.modulus - &x.value) % &*self.modulus;
    }

    fn mul_in(&mut self, x: &Self) {
        self.value = &self.value * &x.value % &*self.modulus;
    }

    fn div_in(&mut self, x: &Self) {
        self.mul_in(&Self::of(&self.modulus, &(&x.value).gcd_ext(&*self.modulus).1));
    }

    fn add_mul(&mut self, a: &Self, b: &Self) {
        self.value = (&a.value * &b.value + &self.value) % &*self.modulus;
    }
}

/// Integers known modulo a growing product of primes.
pub(super) struct Remainders {
    values: Vec<UBig>,
    pub(super) modulus: UBig,
}

impl Remainders {
    pub(super) fn new(count: usize) -> Self {
        Self { values: vec![UBig::ZERO; count], modulus: UBig::ONE }
    }

    pub(super) fn len(&self) -> usize {
        self.values.len()
    }

    pub(super) fn include(&mut self, prime: u32, residues: &[Small]) {
        let reduce = |x: &UBig| Small { value: x % prime, prime };
        let inverse = Small::one_in(&prime).over(&reduce(&self.modulus));
        for (value, residue) in self.values.iter_mut().zip(residues) {
            *value += &self.modulus * formula!((residue - reduce(value)) * inverse).value;
        }
        self.modulus *= prime;
    }

    /// The representatives nearest zero.
    pub(super) fn integers(&self) -> Vec<IBig> {
        self.values.iter().map(|value| balanced(value, &self.modulus)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn word_sized_residues_agree_with_the_integers() {
        let prime = large_primes().next().unwrap();
        let p = i64::from(prime);
        let integers = [1, 2, -1, -2, p / 2, p / 2 + 1, 123_456_789];
        for (a, b) in integers.iter().flat_map(|&a| integers.map(|b| (a, b))) {
            let [x, y] = [a, b].map(|x| Small::of(prime, &x.into()));
            assert_eq!(i64::from(x.plus(&y).value), (a + b).rem_euclid(p));
            assert_eq!(i64::from(x.minus(&y).value), (a - b).rem_euclid(p));
            assert_eq!(i64::from(x.times(&y).value), (a * b).rem_euclid(p));
            assert_eq!(x.over(&y).times(&y), x);
            let mut sum = x;
            sum.add_mul(&x, &y);
            assert_eq!(i64::from(sum.value), (a + a * b).rem_euclid(p));
        }
    }

    #[test]
    fn the_large_primes_are_those_with_a_root_of_minus_one() {
        let primes: Vec<u32> = large_primes().take(3).collect();
        assert_eq!(primes, [2_147_483_629, 2_147_483_549, 2_147_483_497]);
        for prime in primes {
            assert_eq!(Small::integer(&prime, -1).power(prime / 2).value, 1);
        }
    }

    #[test]
    fn units_modulo_a_prime_power_have_inverses() {
        let modulus = Arc::new(UBig::from(101u8).pow(30));
        for value in [1, -1, 2, -100, 102, i64::MAX] {
            let x = Large::integer(&modulus, value);
            assert_eq!(x.balanced(), IBig::from(value));
            assert_eq!(x.constant(1).over(&x).times(&x), x.constant(1));
        }
    }

    #[test]
    fn chinese_remainders_recover_every_integer_up_to_half_the_modulus() {
        let primes: Vec<u32> = large_primes().take(5).collect();
        let half = primes.iter().map(|&p| IBig::from(p)).product::<IBig>() >> 1usize;
        let integers =
            [IBig::ZERO, IBig::NEG_ONE, IBig::from(primes[2]), IBig::from(-7).pow(51), -&half, half.clone(), &half + 1];
        let mut known = Remainders::new(integers.len());
        for prime in primes {
            known.include(prime, &integers.each_ref().map(|x| Small::of(prime, x)));
        }
        let found = known.integers();
        assert_eq!(found[..6], integers[..6]);
        assert_eq!(found[6], -half);
    }
}
