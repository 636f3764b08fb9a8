//! [`Field`](crate::Field) for the scalar types that users already have.

/// The methods that are the same for every real type with the assigning operators.
macro_rules! real_arithmetic {
    () => {
        type Real = Self;

        #[inline(always)]
        fn from_real(real: Self) -> Self {
            real
        }

        #[inline(always)]
        fn re(&self) -> &Self {
            self
        }

        #[inline(always)]
        fn re_mut(&mut self) -> &mut Self {
            self
        }

        #[inline(always)]
        fn add_in(&mut self, x: &Self) {
            *self += x;
        }

        #[inline(always)]
        fn sub_in(&mut self, x: &Self) {
            *self -= x;
        }

        #[inline(always)]
        fn mul_in(&mut self, x: &Self) {
            *self *= x;
        }

        #[inline(always)]
        fn div_in(&mut self, x: &Self) {
            *self /= x;
        }
    };
}

/// The same for a wrapper around a number of `num-traits`, whose operators take values.
macro_rules! wrapped_arithmetic {
    () => {
        type Real = Self;

        fn context(&self) {}

        fn from_real(real: Self) -> Self {
            real
        }

        fn re(&self) -> &Self {
            self
        }

        fn re_mut(&mut self) -> &mut Self {
            self
        }

        fn is_zero(&self) -> bool {
            self.0.is_zero()
        }

        fn add_in(&mut self, x: &Self) {
            self.0 = std::mem::replace(&mut self.0, T::zero()) + x.0.clone();
        }

        fn sub_in(&mut self, x: &Self) {
            self.0 = std::mem::replace(&mut self.0, T::zero()) - x.0.clone();
        }

        fn mul_in(&mut self, x: &Self) {
            self.0 = std::mem::replace(&mut self.0, T::zero()) * x.0.clone();
        }

        fn div_in(&mut self, x: &Self) {
            self.0 = std::mem::replace(&mut self.0, T::zero()) / x.0.clone();
        }

        fn negate(&mut self) {
            self.0 = -std::mem::replace(&mut self.0, T::zero());
        }
    };
}

mod complex;
mod float;
#[cfg(feature = "mpfr")]
mod mpfr;
mod num_exact;
mod num_float;
#[cfg(feature = "mpfr")]
pub(crate) mod precision;
mod rational;

pub use num_exact::NumExact;
pub use num_float::NumFloat;

use crate::{Error, ErrorKind};

#[cold]
fn not_finite(value: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::NotFinite, format!("{value} is not a finite number"))
}

#[cold]
fn missing_root(radicand: impl std::fmt::Display, field: &str) -> Error {
    Error::new(ErrorKind::NotInField, format!("√({radicand}) is not {field}"))
}
