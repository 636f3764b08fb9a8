//! One interface over the SIMD registers of the four hardware scalars.

use crate::{Complex, Field};
use pulp::Simd;

/// With so many vector registers, as AVX-512 and NEON have, a kernel can keep twice the sums without spilling.
pub(super) const MANY_REGISTERS: usize = 32;

/// A scalar that fills SIMD registers.
pub(crate) trait Lanes: Field<Context = (), Real: Copy> + Copy {
    type Register<S: Simd>: Copy;
    /// The real type, as one that fills registers too.
    type Part: Lanes;

    fn splat<S: Simd>(simd: S, x: Self) -> Self::Register<S>;
    /// `a·b + c`
    fn fused<S: Simd>(simd: S, a: Self::Register<S>, b: Self::Register<S>, c: Self::Register<S>) -> Self::Register<S>;
    /// `conj(a)·b + c`
    fn conj_fused<S: Simd>(
        simd: S,
        a: Self::Register<S>,
        b: Self::Register<S>,
        c: Self::Register<S>,
    ) -> Self::Register<S>;
    fn product<S: Simd>(simd: S, a: Self::Register<S>, b: Self::Register<S>) -> Self::Register<S>;
    fn total<S: Simd>(simd: S, a: Self::Register<S>) -> Self;
    fn load_short<S: Simd>(simd: S, x: &[Self]) -> Self::Register<S>;
    fn store_short<S: Simd>(simd: S, x: &mut [Self], value: Self::Register<S>);

    #[inline(always)]
    fn width<S: Simd>() -> usize {
        size_of::<Self::Register<S>>() / size_of::<Self>()
    }

    /// Loads `len` entries, or a full register if that is fewer, and pads with zeros.
    ///
    /// # Safety
    /// That many entries must be readable at `from`.
    #[inline(always)]
    unsafe fn load<S: Simd>(simd: S, from: *const Self, len: usize) -> Self::Register<S> {
        // SAFETY: the caller's promise. A register is an array of scalars, and the read needs no alignment.
        unsafe {
            if len >= Self::width::<S>() {
                from.cast::<Self::Register<S>>().read_unaligned()
            } else {
                Self::load_short(simd, std::slice::from_raw_parts(from, len))
            }
        }
    }

    /// Stores `len` entries, or a full register if that is fewer.
    ///
    /// # Safety
    /// That many entries must be writable at `to`.
    #[inline(always)]
    unsafe fn store<S: Simd>(simd: S, to: *mut Self, len: usize, value: Self::Register<S>) {
        // SAFETY: as in `load`.
        unsafe {
            if len >= Self::width::<S>() {
                to.cast::<Self::Register<S>>().write_unaligned(value);
            } else {
                Self::store_short(simd, std::slice::from_raw_parts_mut(to, len), value);
            }
        }
    }
}

macro_rules! lanes {
    ($scalar:ty, $register:ident: $splat:ident $fused:ident $conj:ident $mul:ident $sum:ident $load:ident $store:ident) => {
        impl Lanes for $scalar {
            type Register<S: Simd> = S::$register;
            type Part = <Self as Field>::Real;

            #[inline(always)]
            fn splat<S: Simd>(simd: S, x: Self) -> S::$register {
                simd.$splat(x)
            }

            #[inline(always)]
            fn fused<S: Simd>(simd: S, a: S::$register, b: S::$register, c: S::$register) -> S::$register {
                simd.$fused(a, b, c)
            }

            #[inline(always)]
            fn conj_fused<S: Simd>(simd: S, a: S::$register, b: S::$register, c: S::$register) -> S::$register {
                simd.$conj(a, b, c)
            }

            #[inline(always)]
            fn product<S: Simd>(simd: S, a: S::$register, b: S::$register) -> S::$register {
                simd.$mul(a, b)
            }

            #[inline(always)]
            fn total<S: Simd>(simd: S, a: S::$register) -> Self {
                simd.$sum(a)
            }

            #[inline(always)]
            fn load_short<S: Simd>(simd: S, x: &[Self]) -> S::$register {
                simd.$load(x)
            }

            #[inline(always)]
            fn store_short<S: Simd>(simd: S, x: &mut [Self], value: S::$register) {
                simd.$store(x, value);
            }
        }
    };
}

lanes!(f32, f32s: splat_f32s mul_add_e_f32s mul_add_e_f32s mul_f32s reduce_sum_f32s partial_load_f32s partial_store_f32s);
lanes!(f64, f64s: splat_f64s mul_add_e_f64s mul_add_e_f64s mul_f64s reduce_sum_f64s partial_load_f64s partial_store_f64s);
lanes!(Complex<f32>, c32s:
    splat_c32s mul_add_e_c32s conj_mul_add_e_c32s mul_e_c32s reduce_sum_c32s partial_load_c32s partial_store_c32s);
lanes!(Complex<f64>, c64s:
    splat_c64s mul_add_e_c64s conj_mul_add_e_c64s mul_e_c64s reduce_sum_c64s partial_load_c64s partial_store_c64s);
