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
