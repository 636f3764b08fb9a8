//! The primes of one product, and the tables that turn digits into residues and back.

use crate::kernels::{Update, simd::product};
use crate::{Field, Matrix, View, ViewMut};
use rug::integer::Order;
use rug::ops::NegAssign;
use rug::{Assign, Float, Integer};

/// Integers below 2^EXACT are exact in f64, with a bit to spare for `reduce`.
const EXACT: u32 = 52;
/// Beyond this many bits in a product the tables, which grow with its square, no longer pay.
pub(super) const MOST_BITS: u64 = 120_000;
/// Entries that are converted by one f64 product.
pub(super) const BATCH: usize = 256;
/// Longer sums need primes so small that there are too few of them.
const MOST_TERMS: usize = 1 << 16;
/// The test for primes is exact up to this length.
const MOST_PRIME_BITS: u32 = 24;
/// No digit is shorter, which bounds their number before their length is chosen.
const LEAST_DIGIT_BITS: usize = 14;

/// Column l holds the weight of each digit modulo prime l.
pub(super) struct DigitTable {
    pub(super) digit_bits: u32,
    pub(super) weights: Matrix<f64>,
}

pub(super) struct Basis {
    primes: Vec<f64>,
    left: DigitTable,
    right: DigitTable,
    /// The digits of M/p for each prime p, and last those of -M, where M is the product of the primes.
    cofactors: Matrix<f64>,
    cofactor_bits: u32,
}

/// `x` modulo `p`, between about -p/2 and p/2.
#[inline(always)]
fn reduce(x: f64, p: f64, inverse: f64) -> f64 {
    x - p * nearest(x * inverse)
}

/// The nearest integer to `x`, for |x| < 2^51: the sum has no bits below the point.
#[inline(always)]
fn nearest(x: f64) -> f64 {
    const SHIFT: f64 = (3u64 << 51) as f64;
    (x + SHIFT) - SHIFT
}

fn ceil_log2(x: usize) -> u32 {
    x.next_power_of_two().ilog2()
}

/// The primes below 2^`bits`, from the top.
fn primes_below(bits: u32) -> impl Iterator<Item = u32> {
    let power = |mut base: u64, mut exponent: u64, p: u64| {
        let mut result = 1;
        while exponent > 0 {
            result = if exponent & 1 == 1 { result * base % p } else { result };
            (base, exponent) = (base * base % p, exponent >> 1);
        }
        result
    };
    // Miller-Rabin with the bases 2, 3 and 5 is exact below 25,326,001 > 2^24.
    let is_prime = move |p: u64| {
        let twos = (p - 1).trailing_zeros();
        [3, 5, 7, 11, 13].iter().all(|small| !p.is_multiple_of(*small))
            && [2, 3, 5].into_iter().all(|base| {
                let x = power(base, (p - 1) >> twos, p);
                x == 1 || std::iter::successors(Some(x), |x| Some(x * x % p)).take(twos as usize).any(|x| x == p - 1)
            })
    };
    (0..1u32 << (bits - 1)).rev().map(|half| 2 * half + 1).filter(move |&p| is_prime(p.into()))
}

impl Basis {
    /// Whether sums of this length leave enough primes.
    pub(super) fn suits(terms: usize) -> bool {
        (1..=MOST_TERMS).contains(&terms)
    }

    /// For sums of `terms` complex products of integers with these many bits.
    pub(super) fn new(left_bits: u64, right_bits: u64, terms: usize) -> Self {
        // 2·terms·(p/2)² ≤ 2^EXACT
        let prime_bits = ((EXACT + 1 - ceil_log2(terms)) / 2).min(MOST_PRIME_BITS);
        // M exceeds the largest sum four times over, so that rounding Σ y/p finds the right multiple of M.
        let needed = left_bits + right_bits + u64::from(ceil_log2(terms)) + 3;
        let mut modulus = Integer::from(1);
        let mut primes = Vec::new();
        for p in primes_below(prime_bits) {
            if u64::from(modulus.significant_bits()) > needed {
                break;
            }
            modulus *= p;
            primes.push(p);
        }
        let digit_bits = |count: usize| EXACT - prime_bits - ceil_log2(count);
        let cofactor_bits = digit_bits(primes.len() + 1);
        let mut cofactors =
            Matrix::zeros(modulus.significant_bits().div_ceil(cofactor_bits) as usize, primes.len() + 1);
        let mut inverses = Vec::new();
        for (l, &p) in primes.iter().enumerate() {
            let cofactor = Integer::from(modulus.div_exact_u_ref(p));
            split_digits(cofactor.as_limbs(), 0, cofactor_bits, 1.0, cofactors.column_mut(l));
            let inverse = Integer::from(cofactor.mod_u(p)).invert(&p.into()).expect("the primes differ");
            inverses.push(inverse.to_f64());
        }
        split_digits(modulus.as_limbs(), 0, cofactor_bits, -1.0, cofactors.column_mut(primes.len()));
        let primes: Vec<f64> = primes.into_iter().map(f64::from).collect();
        let table = |bits: u64, first: &dyn Fn(usize) -> f64| {
            let digit_bits = digit_bits(bits as usize / LEAST_DIGIT_BITS + 1);
            let mut weights = Matrix::zeros(bits.div_ceil(digit_bits.into()).max(1) as usize, primes.len());
            for (l, &p) in primes.iter().enumerate() {
                let mut weight = first(l);
                let inverse = 1.0 / p;
                for entry in weights.column_mut(l) {
                    *entry = reduce(weight, p, inverse);
                    weight = *entry * (1u64 << digit_bits) as f64;
                }
            }
            DigitTable { digit_bits, weights }
        };
        // The factor (M/p)⁻¹ of the Chinese remainder theorem is folded into the left operand.
        Self {
            left: table(left_bits, &|l| inverses[l]),
            right: table(right_bits, &|_| 1.0),
            primes,
            cofactors,
            cofactor_bits,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.primes.len()
    }

    pub(super) fn left(&self) -> &DigitTable {
        &self.left
    }

    pub(super) fn right(&self) -> &DigitTable {
        &self.right
    }

    /// Reduces column l modulo prime l.
    pub(super) fn reduce(&self, mut residues: ViewMut<f64>) {
        f64::vectorized(
            #[inline(always)]
            || {
                for (l, &p) in self.primes.iter().enumerate() {
                    let inverse = 1.0 / p;
                    residues.column_mut(l).iter_mut().for_each(|x| *x = reduce(*x, p, inverse));
                }
            },
        );
    }

    /// Hands `take` the index and exact value of each integer, given its residues in the columns of `residues`.
    /// One more column follows these, as scratch space.
    pub(super) fn reconstruct(&self, residues: &mut [f64], mut take: impl FnMut(usize, &mut Float)) {
        let primes = self.len();
        let digit_count = self.cofactors.rows();
        let count = residues.len() / (primes + 1);
        let mut all = ViewMut::new(residues, count, primes + 1, count);
        let mut digits = vec![0.0; digit_count * BATCH];
        let mut limbs = vec![0; (digit_count * self.cofactor_bits as usize).div_ceil(64) + 1];
        let mut integer = Integer::new();
        let mut value = Float::new(64 * limbs.len() as u32);
        for first in (0..count).step_by(BATCH) {
            let len = BATCH.min(count - first);
            let mut batch = all.block_mut(first..first + len, 0..primes + 1);
            self.reduce(batch.reborrow());
            // x = Σ y·M/p - qM with q = round(Σ y/p)
            let (y, mut q) = batch.reborrow().split_columns(primes);
            let inverses: Vec<f64> = self.primes.iter().map(|p| 1.0 / p).collect();
            product::parallel(q.reborrow(), Update::Set, y.view().into(), View::from_column(&inverses).into(), 1);
            q.column_mut(0).iter_mut().for_each(|q| *q = nearest(*q));
            let sums = ViewMut::new(&mut digits, digit_count, len, digit_count);
            product::parallel(sums, Update::Set, (&self.cofactors).into(), batch.view().adjoint(), 1);
            for (at, digits) in digits.chunks_exact(digit_count).take(len).enumerate() {
                let negative = carry(digits, self.cofactor_bits, &mut limbs);
                integer.assign_digits(&limbs, Order::Lsf);
                if negative {
                    integer.neg_assign();
                }
                value.assign(&integer);
                take(first + at, &mut value);
            }
        }
    }
}

/// Writes `sign` times the base-2^`bits` digits of ⌊limbs·2^-`start`⌋ to `digits`.
#[inline]
pub(super) fn split_digits<L: Copy + Into<u64>>(limbs: &[L], start: i64, bits: u32, sign: f64, digits: &mut [f64]) {
    let limb_bits = 8 * size_of::<L>() as i64;
    let limb = |index: i64| u128::from(limbs.get(index as usize).map_or(0, |&limb| limb.into()));
    let mut index = start.div_euclid(limb_bits);
    let skipped = start.rem_euclid(limb_bits);
    let mask = (1 << bits) - 1;
    let mut window = limb(index) >> skipped;
    let mut filled = limb_bits - skipped;
    for digit in digits {
        while filled < i64::from(bits) {
            index += 1;
            window |= limb(index) << filled;
            filled += limb_bits;
        }
        *digit = sign * (window as i64 & mask) as f64;
        (window, filled) = (window >> (bits % 64), filled - i64::from(bits));
    }
}

/// Sums oversized signed digits into the magnitude `limbs`, and tells whether the sum is negative.
#[inline]
fn carry(digits: &[f64], bits: u32, limbs: &mut [u64]) -> bool {
    let mut sum = 0i128;
    let mut shift = 0;
    let mut done = 0;
    for &digit in digits {
        sum += i128::from(digit as i64) << shift;
        shift += bits;
        if shift >= 64 {
            limbs[done] = sum as u64;
            (sum, shift, done) = (sum >> 64, shift - 64, done + 1);
        }
    }
    for limb in &mut limbs[done..] {
        *limb = sum as u64;
        sum >>= 64;
    }
    if sum < 0 {
        let mut increment = true;
        for limb in limbs {
            (*limb, increment) = (!*limb).overflowing_add(increment.into());
        }
    }
    sum < 0
}
