//! Registers of 64-bit lanes with a multiplication of limbs, for each instruction set.

/// Every method needs the instruction set, and `load` and `store` need `LANES` words at the pointer.
/// A mask has all bits of a lane set, or none.
#[allow(clippy::missing_safety_doc)]
pub(super) trait Register: Copy {
    const LANES: usize;
    const LIMB_BITS: u32;
    /// So many products fit into a `Sum`, and into each of its two parts.
    const MOST_PRODUCTS: usize =
        if Self::LIMB_BITS > 32 { 1 << (63 - Self::LIMB_BITS) } else { 1 << (64 - 2 * Self::LIMB_BITS) };
    /// A sum of products of limbs.
    type Sum: Copy;

    unsafe fn splat(x: i64) -> Self;
    /// A limb in every lane, only as a factor for `add_product`.
    #[inline(always)]
    unsafe fn splat_factor(from: *const i64) -> Self {
        // SAFETY: the caller has the instruction set, and the word.
        unsafe { Self::splat(*from) }
    }
    unsafe fn load(from: *const i64) -> Self;
    unsafe fn store(self, to: *mut i64);
    unsafe fn add(self, x: Self) -> Self;
    unsafe fn sub(self, x: Self) -> Self;
    unsafe fn and(self, x: Self) -> Self;
    unsafe fn xor(self, x: Self) -> Self;
    unsafe fn max(self, x: Self) -> Self;
    /// By fewer than 64 bits.
    unsafe fn shift_left(self, bits: u32) -> Self;
    /// By fewer than 64 bits, with zeros coming in.
    unsafe fn shift_right(self, bits: u32) -> Self;
    /// ⌊self / 2^LIMB_BITS⌋
    unsafe fn carry(self) -> Self;
    unsafe fn equal(self, x: Self) -> Self;
    unsafe fn greater(self, x: Self) -> Self;
    /// Whether a mask has a lane.
    unsafe fn any(self) -> bool;
    unsafe fn empty_sum() -> Self::Sum;
    unsafe fn add_product(sum: Self::Sum, a: Self, b: Self) -> Self::Sum;
    /// A low and a high part, of which the high one weighs 2^LIMB_BITS.
    unsafe fn split(sum: Self::Sum) -> (Self, Self);
}

/// Writes each method as one line.
macro_rules! methods {
    ($($name:ident($($argument:tt)*) -> $output:ty = $body:expr;)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe)]
        unsafe fn $name($($argument)*) -> $output {
            // SAFETY: the caller has the instruction set, and the words at any pointer.
            unsafe { $body }
        }
    )*};
}

/// One lane, with the processor's full product of two words.
impl Register for i64 {
    const LANES: usize = 1;
    const LIMB_BITS: u32 = 54;
    type Sum = u128;

    methods! {
        splat(x: i64) -> Self = x;
        load(from: *const i64) -> Self = *from;
        store(self, to: *mut i64) -> () = *to = self;
        add(self, x: Self) -> Self = self.wrapping_add(x);
        sub(self, x: Self) -> Self = self.wrapping_sub(x);
        and(self, x: Self) -> Self = self & x;
        xor(self, x: Self) -> Self = self ^ x;
        max(self, x: Self) -> Self = Ord::max(self, x);
        shift_left(self, bits: u32) -> Self = self << bits;
        shift_right(self, bits: u32) -> Self = (self as u64 >> bits) as i64;
        carry(self) -> Self = self >> Self::LIMB_BITS;
        equal(self, x: Self) -> Self = -i64::from(self == x);
        greater(self, x: Self) -> Self = -i64::from(self > x);
        any(self) -> bool = self != 0;
        empty_sum() -> u128 = 0;
        add_product(sum: u128, a: Self, b: Self) -> u128 = sum.wrapping_add(u128::from(a as u64) * u128::from(b as u64));
        split(sum: u128) -> (Self, Self) = (sum as i64 & ((1 << Self::LIMB_BITS) - 1), (sum >> Self::LIMB_BITS) as i64);
    }
}

/// Two registers as one. Where each step waits for the one before, the two halves overlap.
#[derive(Clone, Copy)]
pub(super) struct Pair<V>(V, V);

impl<V: Register> Register for Pair<V> {
    const LANES: usize = 2 * V::LANES;
    const LIMB_BITS: u32 = V::LIMB_BITS;
    type Sum = (V::Sum, V::Sum);

    methods! {
        splat(x: i64) -> Self = Self(V::splat(x), V::splat(x));
        splat_factor(from: *const i64) -> Self = Self(V::splat_factor(from), V::splat_factor(from));
        load(from: *const i64) -> Self = Self(V::load(from), V::load(from.add(V::LANES)));
        store(self, to: *mut i64) -> () = { self.0.store(to); self.1.store(to.add(V::LANES)) };
        add(self, x: Self) -> Self = Self(self.0.add(x.0), self.1.add(x.1));
        sub(self, x: Self) -> Self = Self(self.0.sub(x.0), self.1.sub(x.1));
        and(self, x: Self) -> Self = Self(self.0.and(x.0), self.1.and(x.1));
        xor(self, x: Self) -> Self = Self(self.0.xor(x.0), self.1.xor(x.1));
        max(self, x: Self) -> Self = Self(self.0.max(x.0), self.1.max(x.1));
        equal(self, x: Self) -> Self = Self(self.0.equal(x.0), self.1.equal(x.1));
        greater(self, x: Self) -> Self = Self(self.0.greater(x.0), self.1.greater(x.1));
        shift_left(self, bits: u32) -> Self = Self(self.0.shift_left(bits), self.1.shift_left(bits));
        shift_right(self, bits: u32) -> Self = Self(self.0.shift_right(bits), self.1.shift_right(bits));
        carry(self) -> Self = Self(self.0.carry(), self.1.carry());
        any(self) -> bool = self.0.xor(self.1).xor(self.0.and(self.1)).any();
        empty_sum() -> Self::Sum = (V::empty_sum(), V::empty_sum());
        add_product(sum: Self::Sum, a: Self, b: Self) -> Self::Sum = (V::add_product(sum.0, a.0, b.0), V::add_product(sum.1, a.1, b.1));
        split(sum: Self::Sum) -> (Self, Self) = { let (x, y) = (V::split(sum.0), V::split(sum.1)); (Self(x.0, y.0), Self(x.1, y.1)) };
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) use x86::{Avx2, Avx512, Ifma};

#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::Register;
    use std::arch::x86_64::*;

    /// Four lanes with products of 28 bits by 28.
    #[derive(Clone, Copy)]
    pub(in super::super) struct Avx2(__m256i);

    impl Register for Avx2 {
        const LANES: usize = 4;
        const LIMB_BITS: u32 = 28;
        type Sum = Self;

        methods! {
            splat(x: i64) -> Self = Self(_mm256_set1_epi64x(x));
            // A product reads only the low half. Spreading that is one load, where a word compiles to two shuffles more.
            splat_factor(from: *const i64) -> Self = Self(_mm256_set1_epi32(*from.cast()));
            load(from: *const i64) -> Self = Self(_mm256_loadu_si256(from.cast()));
            store(self, to: *mut i64) -> () = _mm256_storeu_si256(to.cast(), self.0);
            add(self, x: Self) -> Self = Self(_mm256_add_epi64(self.0, x.0));
            sub(self, x: Self) -> Self = Self(_mm256_sub_epi64(self.0, x.0));
            and(self, x: Self) -> Self = Self(_mm256_and_si256(self.0, x.0));
            xor(self, x: Self) -> Self = Self(_mm256_xor_si256(self.0, x.0));
            max(self, x: Self) -> Self = Self(_mm256_blendv_epi8(x.0, self.0, self.greater(x).0));
            shift_left(self, bits: u32) -> Self = Self(_mm256_sllv_epi64(self.0, Self::splat(bits.into()).0));
            shift_right(self, bits: u32) -> Self = Self(_mm256_srlv_epi64(self.0, Self::splat(bits.into()).0));
            // There is no signed shift, so the number is made positive first.
            carry(self) -> Self = Self(_mm256_srli_epi64::<28>(self.xor(Self::splat(i64::MIN)).0)).sub(Self::splat(1 << 35));
            equal(self, x: Self) -> Self = Self(_mm256_cmpeq_epi64(self.0, x.0));
            greater(self, x: Self) -> Self = Self(_mm256_cmpgt_epi64(self.0, x.0));
            any(self) -> bool = _mm256_movemask_epi8(self.0) != 0;
            empty_sum() -> Self = Self::splat(0);
            add_product(sum: Self, a: Self, b: Self) -> Self = sum.add(Self(_mm256_mul_epu32(a.0, b.0)));
            split(sum: Self) -> (Self, Self) = (sum.and(Self::splat((1 << 28) - 1)), Self(_mm256_srli_epi64::<28>(sum.0)));
        }
    }

    macro_rules! eight_lanes {
        ($name:ident, $bits:literal) => {
            const LANES: usize = 8;
            const LIMB_BITS: u32 = $bits;

            methods! {
                splat(x: i64) -> Self = $name(_mm512_set1_epi64(x));
                load(from: *const i64) -> Self = $name(_mm512_loadu_si512(from.cast()));
                store(self, to: *mut i64) -> () = _mm512_storeu_si512(to.cast(), self.0);
                add(self, x: Self) -> Self = $name(_mm512_add_epi64(self.0, x.0));
                sub(self, x: Self) -> Self = $name(_mm512_sub_epi64(self.0, x.0));
                and(self, x: Self) -> Self = $name(_mm512_and_si512(self.0, x.0));
                xor(self, x: Self) -> Self = $name(_mm512_xor_si512(self.0, x.0));
                max(self, x: Self) -> Self = $name(_mm512_max_epi64(self.0, x.0));
                shift_left(self, bits: u32) -> Self = $name(_mm512_sllv_epi64(self.0, Self::splat(bits.into()).0));
                shift_right(self, bits: u32) -> Self = $name(_mm512_srlv_epi64(self.0, Self::splat(bits.into()).0));
                carry(self) -> Self = $name(_mm512_srai_epi64::<$bits>(self.0));
                equal(self, x: Self) -> Self = $name(_mm512_movm_epi64(_mm512_cmpeq_epi64_mask(self.0, x.0)));
                greater(self, x: Self) -> Self = $name(_mm512_movm_epi64(_mm512_cmpgt_epi64_mask(self.0, x.0)));
                any(self) -> bool = _mm512_movepi64_mask(self.0) != 0;
            }
        };
    }

    /// Eight lanes with products of 28 bits by 28.
    #[derive(Clone, Copy)]
    pub(in super::super) struct Avx512(__m512i);

    impl Register for Avx512 {
        eight_lanes!(Avx512, 28);
        type Sum = Self;

        methods! {
            empty_sum() -> Self = Self::splat(0);
            add_product(sum: Self, a: Self, b: Self) -> Self = sum.add(Self(_mm512_mul_epu32(a.0, b.0)));
            split(sum: Self) -> (Self, Self) = (sum.and(Self::splat((1 << 28) - 1)), Self(_mm512_srli_epi64::<28>(sum.0)));
        }
    }

    /// Eight lanes with the low and the high half of products of 52 bits by 52.
    #[derive(Clone, Copy)]
    pub(in super::super) struct Ifma(__m512i);

    impl Register for Ifma {
        eight_lanes!(Ifma, 52);
        type Sum = (Self, Self);

        methods! {
            empty_sum() -> (Self, Self) = (Self::splat(0), Self::splat(0));
            add_product(sum: (Self, Self), a: Self, b: Self) -> (Self, Self) =
                (Self(_mm512_madd52lo_epu64(sum.0.0, a.0, b.0)), Self(_mm512_madd52hi_epu64(sum.1.0, a.0, b.0)));
            split(sum: (Self, Self)) -> (Self, Self) = sum;
        }
    }
}
