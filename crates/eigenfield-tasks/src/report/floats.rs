//! Matrices of floating-point numbers, handed over without a copy.

use eigenfield_core::{Complex, Field, Matrix};
use std::any::Any;

/// The entries of a matrix in a rounded field, as they lie in memory.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Floats<'a> {
    F32(&'a [f32]),
    F64(&'a [f64]),
    ComplexF32(&'a [Complex<f32>]),
    ComplexF64(&'a [Complex<f64>]),
    #[cfg(feature = "mpfr")]
    Mpfr(&'a [rug::Float]),
    #[cfg(feature = "mpfr")]
    ComplexMpfr(&'a [Complex<rug::Float>]),
}

impl<'a> Floats<'a> {
    pub(super) fn of(a: &'a dyn Any) -> Option<Self> {
        fn entries<F: Field>(a: &dyn Any) -> Option<&[F]> {
            a.downcast_ref().map(Matrix::as_slice)
        }
        let found = entries(a)
            .map(Self::F32)
            .or(entries(a).map(Self::F64))
            .or(entries(a).map(Self::ComplexF32))
            .or(entries(a).map(Self::ComplexF64));
        #[cfg(feature = "mpfr")]
        let found = found.or(entries(a).map(Self::Mpfr)).or(entries(a).map(Self::ComplexMpfr));
        found
    }
}
