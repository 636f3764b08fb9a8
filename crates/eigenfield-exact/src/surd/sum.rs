//! Sums of terms q/√r, with q rational and r a positive integer. With the root below the line, the entries of a
//! normalised vector have integer q, which halves the time spent on greatest common divisors.
//!
//! Two roots are alike if r₁r₂ is a perfect square. Unlike roots are linearly independent, so a sum with its like terms
//! merged is zero only if it is empty. Nothing is ever factored.

use super::budget::{Budget, Budgeted};
use dashu_int::ops::{BitTest, Gcd, SquareRoot, SquareRootRem, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use std::sync::LazyLock;

/// The class of a term uses the 64 odd primes below this one.
const FIRST_PRIME_BEYOND_CLASS: u64 = 317;
/// A shorter number is divided only by about as many primes as its square root, which covers all that can divide it twice.
const SHORT_BITS: usize = 26;
/// The trial divisions of a root are charged as so many operations.
const OPERATIONS_PER_ROOT: usize = 20;

/// Square factors of these primes are pulled out of radicands, which makes those below 10¹² square-free.
static PRIMES: LazyLock<Vec<u64>> = LazyLock::new(|| (2..10_000).filter(|&p| is_prime(p)).collect());

pub(crate) fn is_prime(p: u64) -> bool {
    p > 1 && (2..=p.isqrt()).all(|d| !p.is_multiple_of(d))
}

pub(super) fn exact_root(x: &UBig) -> Option<UBig> {
    let (root, rest) = x.sqrt_rem();
    rest.is_zero().then_some(root)
}

/// Whether the part of `r` that is prime to the odd prime `p` is no square modulo `p`.
/// This is multiplicative and ignores squares, so negating the roots for which it holds is an automorphism.
fn is_nonresidue(r: &UBig, p: u64) -> bool {
    let mut rest = r % p;
    if rest == 0 {
        let mut r = r.clone();
        r.remove(&p.into());
        rest = r % p;
    }
    // Euler's criterion: rest^((p-1)/2) is 1 for a square.
    let exponent = p / 2;
    let mut power = 1;
    for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
        power = power * power % p;
        if exponent >> bit & 1 == 1 {
            power = power * rest % p;
        }
    }
    power != 1
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Term {
    /// [`is_nonresidue`] for 64 primes. Like roots have the same class, and unlike ones almost never.
    class: u64,
    /// 1, or no perfect square.
    pub(super) radicand: UBig,
    pub(super) coefficient: RBig,
}

impl Term {
    fn bits(&self) -> usize {
        self.radicand.bit_len() + self.coefficient.numerator().bit_len() + self.coefficient.denominator().bit_len()
    }

    /// The p of p√r.
    pub(super) fn multiple_of_root(&self) -> RBig {
        &self.coefficient / RBig::from(self.radicand.clone())
    }

    fn times(&self, other: &Self) -> Self {
        let mut coefficient = &self.coefficient * &other.coefficient;
        let class = self.class ^ other.class;
        if self.radicand.is_one() || other.radicand.is_one() {
            return Self { class, radicand: &self.radicand * &other.radicand, coefficient };
        }
        let common =
            if self.radicand == other.radicand { self.radicand.clone() } else { (&self.radicand).gcd(&other.radicand) };
        let mut radicand = (&self.radicand / &common) * (&other.radicand / &common);
        coefficient /= RBig::from(common);
        if class == 0
            && let Some(root) = exact_root(&radicand)
        {
            coefficient /= RBig::from(root);
            radicand = UBig::ONE;
        }
        Self { class, radicand, coefficient }
    }

    /// Adds `other` if its root is alike.
    fn absorb(&mut self, other: &Self) -> bool {
        if self.radicand == other.radicand {
            self.coefficient += &other.coefficient;
            return true;
        }
        let common = (&self.radicand).gcd(&other.radicand);
        let (Some(own), Some(others)) =
            (exact_root(&(&self.radicand / &common)), exact_root(&(&other.radicand / &common)))
        else {
            return false;
        };
        self.coefficient = &self.coefficient / RBig::from(own) + &other.coefficient / RBig::from(others);
        self.radicand = common;
        true
    }

    /// ⌊2^bits·|q|/√r⌋
    fn scaled_magnitude(&self, bits: usize) -> UBig {
        let numerator = self.coefficient.numerator().unsigned_abs();
        let denominator = self.coefficient.denominator();
        if self.radicand.is_one() {
            (numerator << bits) / denominator
        } else {
            ((numerator.sqr() << (2 * bits)) / (denominator.sqr() * &self.radicand)).sqrt()
        }
    }
}

/// The automorphism that negates the roots that are nonresidues modulo one prime.
#[derive(Clone, Copy)]
pub(super) enum Character {
    /// That of a bit of the class.
    Bit(u32),
    /// That of a further prime, for radicands that were built to look like squares.
    Prime(u64),
}

impl Character {
    fn negates(self, term: &Term) -> bool {
        match self {
            Self::Bit(bit) => term.class >> bit & 1 == 1,
            Self::Prime(p) => is_nonresidue(&term.radicand, p),
        }
    }
}

/// Nonzero, pairwise unlike terms, by ascending class.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sum(pub(super) Vec<Term>);

impl Sum {
    pub(super) fn rational(q: RBig) -> Self {
        Self(if q.is_zero() { Vec::new() } else { vec![Term { class: 0, radicand: UBig::ONE, coefficient: q }] })
    }

    pub(super) fn as_rational(&self) -> Option<RBig> {
        match &self.0[..] {
            [] => Some(RBig::ZERO),
            [term] if term.radicand.is_one() => Some(term.coefficient.clone()),
            _ => None,
        }
    }

    pub(super) fn bits(&self) -> usize {
        self.0.iter().map(Term::bits).sum()
    }

    /// √q for q > 0.
    pub(super) fn root_of(q: &RBig, budget: &Budget) -> Budgeted<Self> {
        let split = |mut x: UBig| {
            let mut outside = UBig::ONE;
            let mut inside = UBig::ONE;
            let candidates = if x.bit_len() < SHORT_BITS { 1 << (x.bit_len() / 2) } else { usize::MAX };
            for &p in PRIMES.iter().take(candidates) {
                if &x % p == 0 {
                    let count = x.remove(&p.into()).unwrap_or(0);
                    (outside, inside) = (outside * UBig::from(p).pow(count / 2), inside * UBig::from(p).pow(count % 2));
                }
            }
            exact_root(&x).map_or_else(|| (outside.clone(), x * &inside), |root| (root * &outside, inside.clone()))
        };
        (0..OPERATIONS_PER_ROOT)
            .try_for_each(|_| budget.charge(q.numerator().bit_len() + q.denominator().bit_len()))?;
        let (top, above) = split(q.numerator().unsigned_abs());
        let (bottom, below) = split(q.denominator().clone());
        let radicand = &above * below;
        let class =
            PRIMES[1..=64].iter().enumerate().map(|(bit, &p)| u64::from(is_nonresidue(&radicand, p)) << bit).sum();
        Ok(Self(vec![Term { class, radicand, coefficient: RBig::from_parts((top * above).into(), bottom) }]))
    }

    fn add_term(&mut self, term: &Term, budget: &Budget) -> Budgeted<()> {
        let first = self.0.partition_point(|own| own.class < term.class);
        for at in (first..self.0.len()).take_while(|&at| self.0[at].class == term.class).collect::<Vec<_>>() {
            budget.charge(term.bits().max(self.0[at].bits()))?;
            if self.0[at].absorb(term) {
                if self.0[at].coefficient.is_zero() {
                    self.0.remove(at);
                }
                return Ok(());
            }
        }
        self.0.insert(first, term.clone());
        Ok(())
    }

    pub(super) fn add(mut self, other: &Self, budget: &Budget) -> Budgeted<Self> {
        other.0.iter().try_for_each(|term| self.add_term(term, budget))?;
        Ok(self)
    }

    pub(super) fn mul(&self, other: &Self, budget: &Budget) -> Budgeted<Self> {
        let mut product = Self::default();
        for (x, y) in self.0.iter().flat_map(|x| other.0.iter().map(move |y| (x, y))) {
            budget.charge(x.bits() + y.bits())?;
            product.add_term(&x.times(y), budget)?;
        }
        Ok(product)
    }

    pub(super) fn negate(&mut self) {
        self.0.iter_mut().for_each(|term| term.coefficient = -std::mem::take(&mut term.coefficient));
    }

    /// A character that moves this sum, unless it is rational.
    pub(super) fn character(&self) -> Option<Character> {
        let term = self.0.iter().rfind(|term| !term.radicand.is_one())?;
        Some(match term.class {
            0 => Character::Prime(
                (FIRST_PRIME_BEYOND_CLASS..).find(|&p| is_prime(p) && is_nonresidue(&term.radicand, p))?,
            ),
            class => Character::Bit(class.ilog2()),
        })
    }

    /// The terms that the character fixes, and those that it negates.
    pub(super) fn split(&self, character: Character) -> (Self, Self) {
        let (moved, fixed) = self.0.iter().cloned().partition(|term| character.negates(term));
        (Self(fixed), Self(moved))
    }

    /// Whether every root of `other` is a product of roots of this sum.
    pub(super) fn generates(&self, other: &Self) -> bool {
        let reduce = |basis: &[u64], class: u64| basis.iter().fold(class, |class, b| class.min(class ^ b));
        let mut basis = Vec::new();
        for term in &self.0 {
            basis.extend(Some(reduce(&basis, term.class)).filter(|&class| class != 0));
        }
        other.0.iter().all(|term| reduce(&basis, term.class) == 0)
    }

    /// 1/x for x ≠ 0. Each product with a conjugate has half the roots.
    pub(super) fn inverse(&self, budget: &Budget) -> Budgeted<Self> {
        if let [term] = &self.0[..] {
            budget.charge(term.bits())?;
            return Ok(Self(vec![Term {
                coefficient: RBig::from(term.radicand.clone()) / &term.coefficient,
                ..term.clone()
            }]));
        }
        let Some(character) = self.character() else { return Ok(Self::default()) };
        let (fixed, mut moved) = self.split(character);
        moved.negate();
        let conjugate = fixed.add(&moved, budget)?;
        conjugate.mul(&self.mul(&conjugate, budget)?.inverse(budget)?, budget)
    }

    /// Bounds on the value times 2^bits.
    pub(super) fn interval(&self, bits: usize) -> (IBig, IBig) {
        let floor = |term: &Term| match IBig::from(term.scaled_magnitude(bits)) {
            magnitude if term.coefficient < RBig::ZERO => -magnitude - 1,
            magnitude => magnitude,
        };
        let low: IBig = self.0.iter().map(floor).sum();
        (low.clone(), low + self.0.len())
    }
}
