//! Packed numbers, and their conversion from and to MPFR.
//!
//! A number is ±Σ mᵢ·B^(e-i) with B = 2^`limb_bits` and m₀ ≠ 0. It is stored as the words e, the sign (0 or -1), m₀, m₁, ….
//! Because e counts whole limbs, aligning two numbers only moves limbs, and never shifts bits.

use gmp_mpfr_sys::mpfr::mpfr_t;
use rug::Float;
use rug::float::BorrowFloat;
use std::ptr::NonNull;

/// The exponent of zero: so low that it never leads a sum.
pub(super) const ZERO: i64 = -(1 << 40);
/// The words before the limbs.
pub(super) const HEAD: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Format {
    pub(super) limb_bits: u32,
    pub(super) limbs: usize,
    /// ⌈2⁶⁴/`limb_bits`⌉, which divides faster.
    reciprocal: u64,
}

impl Format {
    /// With it a sum of products errs by less than 2^(1-bits) of its largest term, for each term.
    pub(super) fn new(bits: u32, limb_bits: u32) -> Self {
        // The first limb may hold a single bit. What a product drops grows with the number of limbs.
        let guard = (bits / limb_bits + 7).ilog2() + 1;
        let limbs = (bits + guard).div_ceil(limb_bits) as usize + 1;
        Self { limb_bits, limbs, reciprocal: u64::MAX / u64::from(limb_bits) + 1 }
    }

    /// The words of a number.
    pub(super) fn len(self) -> usize {
        HEAD + self.limbs
    }

    /// Writes ±x·2^`scale`, cut to the format, into every `stride`-th word. False if it is not finite.
    #[inline(always)]
    pub(super) fn pack(self, x: &Float, negate: bool, scale: i64, words: &mut [i64], stride: usize) -> bool {
        let (words, bits) = (&mut words[..=(self.len() - 1) * stride], self.limb_bits);
        let Some(top) = x.get_exp() else {
            words.iter_mut().step_by(stride).for_each(|word| *word = 0);
            words[0] = ZERO;
            return x.is_zero();
        };
        // SAFETY: a finite MPFR number that is not zero owns ⌈precision/64⌉ initialised words of 64 bits.
        let significand = unsafe {
            std::slice::from_raw_parts((*x.as_raw()).d.as_ptr().cast::<u64>(), x.prec().div_ceil(64) as usize)
        };
        const OFFSET: i64 = 1 << 31;
        let leading = (i64::from(top) + scale - 1 + OFFSET * i64::from(bits)) as u64;
        let exponent = ((u128::from(leading) * u128::from(self.reciprocal)) >> 64) as u64;
        (words[0], words[stride]) = (exponent as i64 - OFFSET, -i64::from(x.is_sign_negative() != negate));
        let first_bits = (leading - exponent * u64::from(bits)) as u32 + 1;
        let word = |k: usize| significand.get(significand.len().wrapping_sub(k + 1)).copied().unwrap_or(0);
        words[HEAD * stride] = (word(0) >> (64 - first_bits)) as i64;
        let mut done = first_bits as usize;
        for i in 1..self.limbs {
            let pair = u128::from(word(done / 64)) << 64 | u128::from(word(done / 64 + 1));
            words[(HEAD + i) * stride] = (((pair << (done % 64)) >> 64) as u64 >> (64 - bits)) as i64;
            done += bits as usize;
        }
        true
    }

    /// The words of scratch space that [`unpack`](Self::unpack) needs.
    pub(super) fn scratch_len(self) -> usize {
        (self.limbs * self.limb_bits as usize).div_ceil(64) + 1
    }

    /// Hands `take` the exact value of the number in every `stride`-th word, times 2^-`scale`. `None` is zero.
    #[inline(always)]
    pub(super) fn unpack(
        self,
        words: &[i64],
        stride: usize,
        scale: i64,
        scratch: &mut [u64],
        take: impl FnOnce(Option<&Float>),
    ) {
        let (words, bits) = (&words[..=(self.len() - 1) * stride], self.limb_bits);
        let first = words[HEAD * stride] as u64;
        if first == 0 {
            return take(None);
        }
        let first_bits = first.ilog2() + 1;
        let (mut open, mut filled, mut at) = (first << (64 - first_bits), first_bits, scratch.len() - 1);
        for i in 1..self.limbs {
            let limb = (words[(HEAD + i) * stride] as u64) << (64 - bits);
            scratch[at] = open | limb >> filled;
            let is_full = filled + bits >= 64;
            open = if is_full { limb << 1 << (63 - filled) } else { open | limb >> filled };
            (at, filled) = (at - usize::from(is_full), (filled + bits) % 64);
        }
        scratch[at] = open;
        let (significand, exponent) = (&mut scratch[at..], words[0] * i64::from(bits) + i64::from(first_bits) - scale);
        // MPFR's default range is wider than this on both sides.
        let is_moderate = exponent.abs() < 1 << 29;
        let raw = mpfr_t {
            prec: (64 * significand.len()) as _,
            sign: (words[stride] | 1) as _,
            exp: if is_moderate { exponent as _ } else { 0 },
            d: NonNull::from(significand).cast(),
        };
        // SAFETY: the significand fills its precision, has its top bit set, and outlives the borrow.
        let value = unsafe { BorrowFloat::from_raw(raw) };
        if is_moderate {
            take(Some(&value));
        } else {
            take(Some(&(Float::clone(&value) << exponent.clamp(-i64::from(i32::MAX), i32::MAX.into()) as i32)));
        }
    }
}
