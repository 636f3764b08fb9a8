//! The loops in which algorithms spend their time. A scalar type may replace any of them through [`Field::kernels`].
//!
//! `plain` has the default bodies and `operands` the types that kernels take. `simd` overrides them for hardware floats, on the
//! set of `instructions` that the processor has. `multiprecision` overrides them for MPFR, and chooses between `packed` limbs and
//! the `residue` product. `threads` shares out work, and `pages` asks for large pages of memory.

#[cfg(feature = "mpfr")]
pub(crate) mod multiprecision;
#[cfg(feature = "mpfr")]
mod packed;
mod plain;
#[cfg(feature = "mpfr")]
mod residue;
pub(crate) mod simd;
#[cfg(test)]
mod tests;

pub(crate) mod instructions;
mod operands;
pub(crate) mod pages;
mod threads;

pub use instructions::widest;
pub use operands::{Blocking, Rotation, ScaledDouble, SmallReflector, Update, coordinates};
pub use plain::Weights;
pub use simd::compiled;
pub use threads::{both, cost, cubic_cost, for_column_blocks, in_pool, is_software, threads_for};

use crate::{Factor, Field, View, ViewMut};

/// The kernels of the scalar `F`. Every method has a plain body; shapes that do not fit panic.
///
/// ```
/// use eigenfield::kernels::Kernels;
///
/// /// What the `Field::kernels` of a type would return to replace one loop.
/// struct Fused;
///
/// impl Kernels<f64> for Fused {
///     fn dot(&self, _: &(), x: &[f64], y: &[f64]) -> f64 {
///         x.iter().zip(y).fold(0.0, |sum, (x, y)| x.mul_add(*y, sum))
///     }
/// }
/// assert_eq!(Fused.dot(&(), &[1.0, 2.0], &[3.0, 4.0]), 11.0);
/// ```
pub trait Kernels<F: Field>: Sync {
    /// Block sizes that suit these kernels.
    fn blocking(&self) -> Blocking {
        Blocking::default()
    }

    /// Σ conj(xᵢ)·yᵢ
    #[inline(always)]
    fn dot(&self, context: &F::Context, x: &[F], y: &[F]) -> F {
        plain::dot(context, x, y)
    }

    /// `y += a·x`
    #[inline(always)]
    fn add_multiple(&self, y: &mut [F], a: &F, x: &[F]) {
        plain::add_multiple(y, a, x);
    }

    /// Updates `y` with `Ax`.
    #[inline(always)]
    fn matvec(&self, y: &mut [F], update: Update, a: Factor<F>, x: &[F]) {
        plain::matvec(y, update, a, x);
    }

    /// `y = Ax` for Hermitian `A`, of which only the lower triangle is read.
    #[inline(always)]
    fn hermitian_matvec(&self, y: &mut [F], a: View<F>, x: &[F]) {
        plain::hermitian_matvec(y, a, x);
    }

    /// `A -= xy*`
    #[inline(always)]
    fn subtract_outer(&self, a: ViewMut<F>, x: &[F], y: &[F]) {
        plain::subtract_outer(a, x, y);
    }

    /// `A -= xy* + yx*` in the lower triangle.
    #[inline(always)]
    fn subtract_hermitian_outer(&self, a: ViewMut<F>, x: &[F], y: &[F]) {
        plain::subtract_hermitian_outer(a, x, y);
    }

    /// Updates `C` with `AB`.
    fn product(&self, c: ViewMut<F>, update: Update, a: Factor<F>, b: Factor<F>) {
        plain::product(c, update, a, b);
    }

    /// `C = AB` for the operator `*`, which may spend more time on the last bits than the solvers would.
    fn accurate_product(&self, c: ViewMut<F>, a: Factor<F>, b: Factor<F>) {
        self.product(c, Update::Set, a, b);
    }

    /// Updates `C` with `AB`, of which only `bits` bits are needed. With α and β the largest real or imaginary parts in row i
    /// of A and column j of B, and k terms in the sum, each part of (AB)ᵢⱼ may be off by k·αβ·2^(3-bits)
    /// before it is rounded into `C`.
    fn truncated_product(&self, c: ViewMut<F>, update: Update, a: Factor<F>, b: Factor<F>, _bits: u32) {
        self.product(c, update, a, b);
    }

    /// `C -= AB*` in the lower triangle of the square `C`, as in a rank-2k update. The rest of `C` may change too.
    fn subtract_lower_product(&self, c: ViewMut<F>, a: View<F>, b: View<F>) {
        plain::subtract_lower_product(c, a, b);
    }

    /// Applies rotation `j` to the columns `j` and `j + 1`, for each `j` in turn.
    fn rotate_columns(&self, a: ViewMut<F>, rotations: &[Rotation<F::Real>]) {
        plain::rotate_columns(a, rotations);
    }

    /// `A = AH` for each reflector in turn.
    #[inline(always)]
    fn reflect_columns(&self, a: ViewMut<F>, reflectors: &[SmallReflector<F>]) {
        plain::reflect_columns(a, reflectors);
    }

    /// `A = HA` for each reflector in turn.
    #[inline(always)]
    fn reflect_rows(&self, a: ViewMut<F>, reflectors: &[SmallReflector<F>]) {
        plain::reflect_rows(a, reflectors);
    }

    /// A finite `x`, rounded so that the larger part of the significand is from 1/2 to 1 in size, or zero. `None` for a type whose
    /// linear systems are not refined from f64.
    #[doc(hidden)]
    fn to_scaled_double(&self, _x: &F) -> Option<ScaledDouble> {
        None
    }

    /// The way back, for any significand. `None` also beyond the range of the type.
    #[doc(hidden)]
    fn scaled_double_in(&self, _context: &F::Context, _x: &ScaledDouble) -> Option<F> {
        None
    }
}

/// The kernels with no override.
#[derive(Clone, Copy, Debug)]
pub struct Plain;

impl<F: Field> Kernels<F> for Plain {}

/// Updates `C` with `AB`, using the kernels of `F`.
#[inline]
pub fn multiply<'a, F: Field>(c: ViewMut<F>, update: Update, a: impl Into<Factor<'a, F>>, b: impl Into<Factor<'a, F>>) {
    F::kernels().product(c, update, a.into(), b.into());
}

/// Updates `y` with `Ax`, using the kernels of `F`.
#[inline]
pub fn matvec<'a, F: Field>(y: &mut [F], update: Update, a: impl Into<Factor<'a, F>>, x: &[F]) {
    F::kernels().matvec(y, update, a.into(), x);
}
