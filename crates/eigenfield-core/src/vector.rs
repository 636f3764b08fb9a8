//! Norms and scaling of slices.

use crate::{Approximate, Field, Normed, Ordered, Result, Rounded, formula};
use std::fmt;

/// A 2-norm held as `scale·√sum`: it cannot overflow, and it exists in fields without the root.
#[derive(Clone, Debug)]
pub struct Norm<R> {
    scale: R,
    sum: R,
}

impl<R: Ordered> Norm<R> {
    /// The norm of `x`.
    #[inline]
    pub fn of<F: Field<Real = R, Context = R::Context>>(context: &R::Context, x: &[F]) -> Self {
        let sum = sum_of_squares(context, x);
        if sum.is_moderate() { Self { scale: R::one_in(context), sum } } else { Self::rescaled(context, x) }
    }

    #[cold]
    fn rescaled<F: Field<Real = R, Context = R::Context>>(context: &R::Context, x: &[F]) -> Self {
        let scale = largest_part(context, x);
        if scale.is_zero() || scale.validate().is_err() {
            // The plain sum is then right: zero, infinite, or NaN, which the largest part passes over.
            return Self::from_square(sum_of_squares(context, x));
        }
        let mut sum = R::zero_in(context);
        x.iter().for_each(|x| sum.add_in(&x.unscaled(&scale).modulus_squared()));
        Self { scale, sum }
    }

    /// The norm whose square is `square`.
    #[doc(hidden)]
    pub fn from_square(square: R) -> Self {
        Self { scale: square.constant(1), sum: square }
    }

    /// The norm whose value is `value`.
    #[doc(hidden)]
    pub fn from_value(value: R) -> Self {
        Self { sum: value.constant(1), scale: value }
    }

    /// The norm itself.
    ///
    /// # Errors
    /// If the field lacks the root.
    #[inline]
    pub fn value(&self) -> Result<R> {
        Ok(self.sum.square_root()?.times(&self.scale))
    }

    /// ⌊log₂⌋ of the norm and the norm over that power of two, which exist also where the norm overflows. It must not be zero.
    #[doc(hidden)]
    pub fn split(&self) -> (i64, R)
    where
        R: Approximate,
    {
        let (first, mut rest) = (self.scale.exponent(), [self.scale.clone()]);
        scale_by_power(&self.context(), &mut rest, -first);
        rest[0].mul_in(&self.sum.root());
        let second = rest[0].exponent();
        scale_by_power(&self.context(), &mut rest, -second);
        let [rest] = rest;
        (first + second, rest)
    }

    /// The square of the norm.
    pub fn squared(&self) -> R {
        formula!(self.sum * self.scale * self.scale)
    }

    /// Fails if the norm stands for no number, as in [`Field::validate`].
    ///
    /// # Errors
    /// If it was computed from such a value.
    #[doc(hidden)]
    pub fn validate(&self) -> Result<()> {
        self.sum.validate().and(self.scale.validate())
    }

    /// The context of its numbers.
    #[doc(hidden)]
    pub fn context(&self) -> R::Context {
        self.sum.context()
    }

    /// The same norm in another field.
    #[doc(hidden)]
    pub fn map<S>(&self, convert: impl Fn(&R) -> S) -> Norm<S> {
        Norm { scale: convert(&self.scale), sum: convert(&self.sum) }
    }

    /// Whether the norm is exactly zero.
    pub fn is_zero(&self) -> bool {
        self.sum.is_zero() || self.scale.is_zero()
    }

    /// Whether the norm is at most `bound`.
    pub fn is_at_most(&self, bound: &R) -> bool {
        if bound.is_below_zero() {
            return false;
        }
        // Dividing by an exact sum of many roots would take a product of all its conjugates.
        if self.sum == bound.constant(1) {
            return self.scale <= *bound;
        }
        self.is_zero() || {
            let ratio = bound.over(&self.scale);
            self.sum <= ratio.times(&ratio)
        }
    }
}

/// The value, or `√(square)` if the field lacks the root.
impl<R: Ordered + fmt::Display> fmt::Display for Norm<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.value() {
            Ok(value) => fmt::Display::fmt(&value, f),
            Err(_) => write!(f, "√({})", self.squared()),
        }
    }
}

/// Σ|xᵢ|², with no care for overflow.
#[inline]
pub fn sum_of_squares<F: Field>(context: &F::Context, x: &[F]) -> F::Real {
    if x.len() > 16 {
        return F::kernels().dot(context, x, x).re().clone();
    }
    let mut sum = F::Real::zero_in(context);
    for x in x {
        sum.add_mul(x.re(), x.re());
        if let Some(im) = x.im() {
            sum.add_mul(im, im);
        }
    }
    sum
}

/// ‖x‖₂
///
/// # Errors
/// If the field lacks the root.
#[inline]
pub fn try_norm<F: Normed>(context: &F::Context, x: &[F]) -> Result<F::Real> {
    Norm::of(context, x).value()
}

/// ‖x‖₂
#[inline]
pub fn norm<F: Rounded>(context: &F::Context, x: &[F]) -> F::Real {
    let norm = Norm::of(context, x);
    norm.sum.root().times(&norm.scale)
}

/// The largest absolute value among the real and imaginary parts. It may pass over a NaN.
#[inline]
pub fn largest_part<F: Normed>(context: &F::Context, x: &[F]) -> F::Real {
    let part = |x: &F| match x.im() {
        Some(im) => x.re().absolute().larger(im.absolute()),
        None => x.re().absolute(),
    };
    // Separate maxima break the dependency chain.
    let (chunks, tail) = x.as_chunks::<8>();
    let mut largest = tail.iter().fold(F::Real::zero_in(context), |m, x| m.larger(part(x)));
    if !chunks.is_empty() {
        let mut lanes: [F::Real; 8] = std::array::from_fn(|_| largest.clone());
        for chunk in chunks {
            for (lane, x) in lanes.iter_mut().zip(chunk) {
                *lane = part(x).larger(lane.clone());
            }
        }
        largest = lanes.into_iter().fold(largest, Ordered::larger);
    }
    largest
}

/// `x *= r`
#[inline]
pub fn scale<F: Field>(x: &mut [F], r: &F::Real) {
    x.iter_mut().for_each(|x| x.scale_in(r));
}

/// `x /= r`, for `r` not zero.
#[inline]
pub fn unscale<F: Normed>(x: &mut [F], r: &F::Real) {
    if r.is_moderate() {
        scale(x, &r.constant(1).over(r));
    } else {
        x.iter_mut().for_each(|x| x.unscale_in(r));
    }
}

/// `x *= 2^exponent`, in steps that are each within the range.
pub fn scale_by_power<F: Rounded>(context: &F::Context, x: &mut [F], mut exponent: i64) {
    let (min, max) = F::Real::exponent_range(context);
    while exponent != 0 {
        let step = exponent.clamp(min, max);
        scale(x, &F::Real::power_of_two(context, step));
        exponent -= step;
    }
}

/// `y = x`, keeping the storage of `y`.
#[inline]
pub fn copy<F: Field>(y: &mut [F], x: &[F]) {
    y.iter_mut().zip(x).for_each(|(y, x)| y.set(x));
}

/// Sets every entry to `value`, keeping the storage.
#[inline]
pub fn fill<F: Field>(y: &mut [F], value: &F) {
    y.iter_mut().for_each(|y| y.set(value));
}

/// `x·2^exponent`, in steps that are each within the range.
pub fn times_power<F: Rounded>(x: &F, exponent: i64) -> F {
    let mut y = x.clone();
    scale_by_power(&x.context(), std::slice::from_mut(&mut y), exponent);
    y
}

/// ⌊log₂⌋ of the larger part of a finite number. `None` for zero.
#[inline]
pub fn exponent_of<F: Rounded>(x: &F) -> Option<i64> {
    let of = |part: &F::Real| (!part.is_zero()).then(|| part.exponent());
    of(x.re()).max(x.im().and_then(of))
}

/// A stable sort of indices. The comparison is dynamic, so that the sort is compiled once and not for each field and caller.
pub fn sort_indices(indices: &mut [usize], compare: &dyn Fn(usize, usize) -> std::cmp::Ordering) {
    indices.sort_by(|&i, &j| compare(i, j));
}
