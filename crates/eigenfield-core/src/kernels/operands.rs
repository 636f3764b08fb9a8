//! What kernels are told, beside matrices.

use crate::{Factor, Field, ViewMut};
use std::ops::Range;

/// What a product does to its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    /// `C = AB`
    Set,
    /// `C += AB`
    Add,
    /// `C -= AB`
    Subtract,
}

impl Update {
    /// Updates the entry `c` with the sum `x`.
    #[doc(hidden)]
    #[inline(always)]
    pub fn apply<F: Field>(self, c: &mut F, x: &F) {
        match self {
            Self::Set => c.set(x),
            Self::Add => c.add_in(x),
            Self::Subtract => c.sub_in(x),
        }
    }
}

/// The real plane rotation that maps a pair (x, y) to (cx + sy, cy - sx).
#[derive(Clone, Debug)]
pub struct Rotation<R> {
    /// The cosine.
    pub c: R,
    /// The sine.
    pub s: R,
}

/// The reflector I - τvv* with v = (1, second, third), on two or three neighbouring coordinates.
#[derive(Clone, Debug)]
pub struct SmallReflector<F: Field> {
    /// The first coordinate.
    pub at: usize,
    /// τ
    pub tau: F::Real,
    /// v₂
    pub second: F,
    /// v₃, unless the reflector has two coordinates.
    pub third: Option<F>,
}

/// The coordinates from the first to the last that the reflectors act on.
#[doc(hidden)]
#[inline]
pub fn coordinates<F: Field>(reflectors: &[SmallReflector<F>]) -> Range<usize> {
    let first = reflectors.iter().map(|h| h.at).min().unwrap_or(0);
    first..reflectors.iter().map(|h| h.at + 2 + usize::from(h.third.is_some())).max().unwrap_or(0)
}

/// The sizes at which algorithms switch to their blocked forms. They change speed and rounding errors, nothing else.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blocking {
    /// Columns in a panel of a reduction or factorisation.
    pub panel: usize,
    /// The largest order that is reduced without panels.
    pub unblocked: usize,
    /// The largest tridiagonal matrix that divide and conquer hands to the QR algorithm.
    pub leaf: usize,
    /// The largest Hessenberg matrix that is solved with one bulge and no early deflation.
    pub single_bulge: usize,
    /// The largest Hermitian matrix that is reduced in one stage, and not through a band, when no vectors are wanted.
    pub one_stage: usize,
}

impl Default for Blocking {
    fn default() -> Self {
        Self { panel: 32, unblocked: 48, leaf: 24, single_bulge: 120, one_stage: 1700 }
    }
}

impl Blocking {
    /// The smallest sizes, with which tests reach every blocked path on small matrices.
    #[doc(hidden)]
    pub const TINY: Self = Self { panel: 3, unblocked: 4, leaf: 3, single_bulge: 6, one_stage: 8 };

    /// The nearest sizes with which every algorithm makes progress.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn clamped(self) -> Self {
        Self {
            panel: self.panel.clamp(1, 1024),
            unblocked: self.unblocked.max(2),
            single_bulge: self.single_bulge.max(4),
            ..self
        }
    }
}

pub(super) fn assert_product_shapes<F>(c: &ViewMut<F>, a: Factor<F>, b: Factor<F>) {
    assert!(c.rows() == a.rows() && a.cols() == b.rows() && b.cols() == c.cols(), "the shapes do not fit a product");
}

/// The number `significand`·2^`exponent`: the digits of f64 without its range.
#[derive(Clone, Copy, Debug)]
pub struct ScaledDouble {
    /// Its imaginary part is zero in a real field.
    pub significand: crate::Complex<f64>,
    /// The power of two.
    pub exponent: i64,
}
