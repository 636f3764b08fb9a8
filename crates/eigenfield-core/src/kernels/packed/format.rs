//! Packed numbers, and their conversion from and to MPFR.
//!
//! A number is ±Σ mᵢ·B^(e-i) with B = 2^`limb_bits` and m₀ ≠ 0. It is stored as the words e, the sign (0 or -1), m₀, m₁, ….
//! Because e counts whole limbs, aligning two numbers only moves limbs, and never shifts bits.

use super::registers::Register;
use crate::kernels::Update;
use gmp_mpfr_sys::mpfr::mpfr_t;
use rug::float::{BorrowFloat, Special};
use rug::{Assign, Float};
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
        Self::with_limbs((bits + guard).div_ceil(limb_bits) as usize + 1, limb_bits)
    }

    pub(super) fn with_limbs(limbs: usize, limb_bits: u32) -> Self {
        Self { limb_bits, limbs, reciprocal: u64::MAX / u64::from(limb_bits) + 1 }
    }

    /// The words of a number.
    pub(super) fn len(self) -> usize {
        HEAD + self.limbs
    }

    /// The words of 64 bits that hold the limbs one after another, from the top. This is the form in which numbers are
    /// handed over, since cutting it into limbs is the same in every lane.
    pub(super) fn dense_len(self) -> usize {
        (self.limbs * self.limb_bits as usize).div_ceil(64)
    }

    /// Writes ±x·2^`scale` in dense form into every `stride`-th word. False if it is not finite.
    #[inline(always)]
    pub(super) fn pack(self, x: &Float, negate: bool, scale: i64, words: &mut [i64], stride: usize) -> bool {
        let len = self.dense_len();
        let bits = u64::from(self.limb_bits);
        assert!((HEAD + len - 1) * stride < words.len());
        // SAFETY: the assertion, for k below HEAD + len.
        let mut put = |k: usize, word: u64| unsafe { *words.get_unchecked_mut(k * stride) = word as i64 };
        let Some(top) = x.get_exp() else {
            put(0, ZERO as u64);
            (1..HEAD + len).for_each(|k| put(k, 0));
            return x.is_zero();
        };
        let significand = significand(x);
        const OFFSET: u64 = 1 << 31;
        let leading = (i64::from(top) + scale - 1 + (OFFSET * bits) as i64) as u64;
        let exponent = ((u128::from(leading) * u128::from(self.reciprocal)) >> 64) as u64;
        put(0, exponent.wrapping_sub(OFFSET));
        put(1, u64::from(x.is_sign_negative() != negate).wrapping_neg());
        let shift = ((exponent + 1) * bits - 1 - leading) as u32 % 64;
        let mut above = 0;
        // A rotation and masks, because the shift of a double word is slow on some processors.
        let low = u64::MAX >> shift;
        for k in 0..len {
            let word =
                significand.get(significand.len().wrapping_sub(k + 1)).map_or(0, |word| word.rotate_right(shift));
            put(HEAD + k, above & !low | word & low);
            above = word;
        }
        true
    }

    /// Updates `x` with the number in dense form in every `stride`-th word, times 2^-`scale`, and rounds once.
    /// `scratch` has a word for each of the dense form.
    #[inline(always)]
    pub(super) fn unpack(
        self,
        words: &[i64],
        stride: usize,
        scale: i64,
        scratch: &mut [u64],
        x: &mut Float,
        update: Update,
    ) {
        let len = self.dense_len();
        assert!((HEAD + len - 1) * stride < words.len());
        // SAFETY: the assertion.
        let word = |k: usize| if k < len { unsafe { *words.get_unchecked((HEAD + k) * stride) as u64 } } else { 0 };
        if word(0) == 0 {
            return if update == Update::Set {
                x.assign(Special::Zero)
            };
        }
        let shift = word(0).leading_zeros() % 64;
        let sign = (words[stride] | 1) as _;
        let exponent = (words[0] + 1) * i64::from(self.limb_bits) - i64::from(shift) - scale;
        let high = u64::MAX << shift;
        let normal = |k: usize| word(k).rotate_left(shift) & high | word(k + 1).rotate_left(shift) & !high;
        // MPFR's default range is wider than this on both sides.
        let is_moderate = exponent.abs() < 1 << 29;
        let own_len = x.prec().div_ceil(64) as usize;
        let unused = x.prec().wrapping_neg() % 64;
        let half =
            if unused == 0 { normal(own_len) >> 63 } else { (normal(own_len - 1) >> (unused - 1) & 1) << unused };
        let (last, carries) = (normal(own_len - 1) >> unused << unused).overflowing_add(half);
        if update == Update::Set && is_moderate && !carries {
            // SAFETY: the number owns so many words. The first has its top bit set, and the unused bits of the last are zero.
            unsafe {
                let raw = &mut *x.as_raw_mut();
                let own = raw.d.as_ptr().cast::<u64>();
                (0..own_len - 1).for_each(|k| *own.add(own_len - 1 - k) = normal(k));
                (*own, raw.sign, raw.exp) = (last, sign, exponent as _);
            }
            return;
        }
        let significand = &mut scratch[..len];
        significand.iter_mut().rev().enumerate().for_each(|(k, word)| *word = normal(k));
        let exp = if is_moderate { exponent as _ } else { 0 };
        // SAFETY: the significand fills its precision, has its top bit set, and outlives the borrow.
        let value = unsafe {
            BorrowFloat::from_raw(mpfr_t { prec: (64 * len) as _, sign, exp, d: NonNull::from(significand).cast() })
        };
        if is_moderate {
            update.apply(x, &value);
        } else {
            update.apply(x, &(Float::clone(&value) << exponent.clamp(-i64::from(i32::MAX), i32::MAX.into()) as i32));
        }
    }
}

/// The words of a number's significand, the lowest first. None if it is zero or not finite.
#[inline(always)]
pub(super) fn significand(x: &Float) -> &[u64] {
    let len = if x.is_normal() { x.prec().div_ceil(64) as usize } else { 0 };
    // SAFETY: a finite MPFR number that is not zero owns ⌈precision/64⌉ initialised words, which have 64 bits wherever a format exists.
    unsafe { std::slice::from_raw_parts((*x.as_raw()).d.as_ptr().cast::<u64>(), len) }
}

/// Cuts a dense form into limbs, in its own registers.
///
/// # Safety
/// The processor has the instruction set, and `limbs` points to that many registers.
#[inline(always)]
pub(super) unsafe fn cut<V: Register>(limbs: *mut i64, count: usize, bits: u32) {
    // SAFETY: the caller's promise. From the last limb up, none is written before it has been read.
    unsafe {
        for i in (0..count).rev() {
            let k = i * bits as usize / 64;
            let skipped = i as u32 * bits % 64;
            let mut limb = V::load(limbs.add(k * V::LANES)).shift_left(skipped);
            if skipped + bits > 64 {
                limb = limb.xor(V::load(limbs.add((k + 1) * V::LANES)).shift_right(64 - skipped));
            }
            limb.shift_right(64 - bits).store(limbs.add(i * V::LANES));
        }
    }
}

/// Undoes [`cut`].
///
/// # Safety
/// As for `cut`.
#[inline(always)]
pub(super) unsafe fn join<V: Register>(limbs: *mut i64, count: usize) {
    // SAFETY: the caller's promise. A word is written only after the limb in its place has been read.
    unsafe {
        let mut open = V::splat(0);
        let mut filled = 0;
        let mut k = 0;
        for i in 0..count {
            let limb = V::load(limbs.add(i * V::LANES)).shift_left(64 - V::LIMB_BITS);
            open = open.xor(limb.shift_right(filled));
            if filled + V::LIMB_BITS >= 64 {
                open.store(limbs.add(k * V::LANES));
                (open, k) = (limb.shift_left(64 - filled), k + 1);
            }
            filled = (filled + V::LIMB_BITS) % 64;
        }
        if filled > 0 {
            open.store(limbs.add(k * V::LANES));
        }
    }
}
