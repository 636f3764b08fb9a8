use super::{missing_root, not_finite};
use crate::kernels::{Kernels, simd::Simd};
use crate::{Approximate, Complex, Field, Ordered, Result};

macro_rules! hardware_float {
    ($float:ty, $bits:ty, $moderate:expr) => {
        impl Field for $float {
            type Context = ();
            real_arithmetic!();

            #[inline(always)]
            fn context(&self) {}

            #[inline(always)]
            fn precision((): &()) -> Option<u32> {
                Some(Self::MANTISSA_DIGITS)
            }

            #[inline(always)]
            fn integer((): &(), value: i64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn is_zero(&self) -> bool {
                *self == 0.0
            }

            #[inline(always)]
            fn outweighs(&self, other: &Self) -> bool {
                self.abs() > other.abs()
            }

            #[inline(always)]
            fn negate(&mut self) {
                *self = -*self;
            }

            #[inline(always)]
            fn validate(&self) -> Result<()> {
                if self.is_finite() { Ok(()) } else { Err(not_finite(*self)) }
            }

            #[inline(always)]
            fn kernels() -> &'static dyn Kernels<Self> {
                &Simd::DETECTED
            }

            #[inline(always)]
            fn vectorized<T>(work: impl FnOnce() -> T) -> T {
                crate::kernels::instructions::vectorized(work)
            }
        }

        impl Ordered for $float {
            #[inline(always)]
            fn square_root(&self) -> Result<Self> {
                if *self < 0.0 { Err(missing_root(*self, "real")) } else { Ok(self.sqrt()) }
            }

            #[inline(always)]
            fn is_moderate(&self) -> bool {
                (1.0 / $moderate..$moderate).contains(&self.abs())
            }

            #[inline(always)]
            fn complex_kernels() -> &'static dyn Kernels<Complex<Self>> {
                &Simd::DETECTED
            }

            #[inline(always)]
            fn absolute(&self) -> Self {
                self.abs()
            }
        }

        impl Approximate for $float {
            #[inline(always)]
            fn exponent_range((): &()) -> (i64, i64) {
                (i64::from(Self::MIN_EXP) - 1, i64::from(Self::MAX_EXP) - 1)
            }

            #[inline(always)]
            fn exponent(&self) -> i64 {
                let (bits, fraction) = (self.abs().to_bits(), Self::MANTISSA_DIGITS - 1);
                let (min, max) = Self::exponent_range(&());
                match bits >> fraction {
                    0 => min - i64::from(fraction) + i64::from(bits.max(1).ilog2()),
                    biased => biased as i64 - max,
                }
            }

            #[inline(always)]
            fn power_of_two((): &(), exponent: i64) -> Self {
                let (min, max) = Self::exponent_range(&());
                Self::from_bits(((exponent.clamp(min, max) + max) as $bits) << (Self::MANTISSA_DIGITS - 1))
            }

            #[inline(always)]
            fn root(&self) -> Self {
                if *self < 0.0 { 0.0 } else { self.sqrt() }
            }
        }
    };
}

hardware_float!(f32, u32, 1e15);
hardware_float!(f64, u64, 1e140);
