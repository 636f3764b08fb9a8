use crate::kernels::{Kernels, Plain};
use crate::{Ladder, Result, compact};
use num_complex::Complex;
use std::fmt::Debug;

/// What an algorithm needs of a number: in-place arithmetic, and a context that creates values.
///
/// The methods without a body are all that a new scalar must supply. Types on the heap should also override
/// [`set`](Self::set), [`set_mul`](Self::set_mul), [`add_mul`](Self::add_mul) and [`sub_mul`](Self::sub_mul), so that
/// inner loops do not allocate. [`axioms`](crate::axioms) tests an implementation.
pub trait Field: Clone + Debug + PartialEq + Send + Sync + 'static {
    /// What creates numbers: `()`, a precision, a modulus or a budget.
    type Context: Clone + Debug + Send + Sync + 'static;
    /// The type of the real part: `Self`, unless the field is complex.
    type Real: Field<Real = Self::Real, Context = Self::Context>;
    /// Whether numbers have an imaginary part.
    const COMPLEX: bool = false;

    /// The context that this number lives in.
    fn context(&self) -> Self::Context;
    /// The bits of the significand, or `None` if arithmetic is exact.
    fn precision(context: &Self::Context) -> Option<u32>;
    /// The integer `value`, rounded if need be.
    fn integer(context: &Self::Context, value: i64) -> Self;
    /// A real number as a member of this field.
    fn from_real(real: Self::Real) -> Self;
    /// The real part.
    fn re(&self) -> &Self::Real;
    /// The real part, to change in place.
    fn re_mut(&mut self) -> &mut Self::Real;
    /// Whether this is exactly zero.
    fn is_zero(&self) -> bool;
    /// Whether this is a better pivot than `other`: larger in a rounded field, nonzero against zero in an exact one.
    fn outweighs(&self, other: &Self) -> bool;
    /// `self += x`
    fn add_in(&mut self, x: &Self);
    /// `self -= x`
    fn sub_in(&mut self, x: &Self);
    /// `self *= x`
    fn mul_in(&mut self, x: &Self);
    /// `self /= x`, for `x` not zero.
    fn div_in(&mut self, x: &Self);
    /// `self = -self`
    fn negate(&mut self);

    /// Fails if this value stands for no number: NaN, an infinity, or a result beyond a budget.
    fn validate(&self) -> Result<()> {
        Ok(())
    }

    /// This number in `context`, rounded to its precision if it has another.
    #[inline(always)]
    fn adopt(self, _context: &Self::Context) -> Self {
        self
    }

    /// The kernels that matrix operations on this type use.
    #[inline(always)]
    fn kernels() -> &'static dyn Kernels<Self> {
        &Plain
    }

    /// Runs `work`. Hardware floats compile it for the widest instruction set that the processor has.
    #[inline(always)]
    fn vectorized<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    /// The imaginary part of a complex field's number.
    #[inline(always)]
    fn im(&self) -> Option<&Self::Real> {
        None
    }

    /// The imaginary part of a complex field's number, to change in place.
    #[inline(always)]
    fn im_mut(&mut self) -> Option<&mut Self::Real> {
        None
    }

    /// `self = x`, keeping the storage and precision of `self`.
    #[inline(always)]
    fn set(&mut self, x: &Self) {
        self.clone_from(x);
    }

    /// `self = a·b`
    #[inline(always)]
    fn set_mul(&mut self, a: &Self, b: &Self) {
        self.set(a);
        self.mul_in(b);
    }

    /// `self += a·b`
    #[inline(always)]
    fn add_mul(&mut self, a: &Self, b: &Self) {
        compact!(Self, {
            self.add_in(&a.times(b));
        })
    }

    /// `self -= a·b`
    #[inline(always)]
    fn sub_mul(&mut self, a: &Self, b: &Self) {
        compact!(Self, {
            self.sub_in(&a.times(b));
        })
    }

    /// `self += conj(a)·b`
    #[inline(always)]
    fn add_conj_mul(&mut self, a: &Self, b: &Self) {
        if Self::COMPLEX { self.add_mul(&a.conjugate(), b) } else { self.add_mul(a, b) }
    }

    /// `self += r·x` for real `r`.
    #[inline(always)]
    fn add_scaled(&mut self, r: &Self::Real, x: &Self) {
        compact!(Self, {
            self.re_mut().add_mul(r, x.re());
            if let (Some(im), Some(x)) = (self.im_mut(), x.im()) {
                im.add_mul(r, x);
            }
        })
    }

    /// `self *= r` for real `r`.
    #[inline(always)]
    fn scale_in(&mut self, r: &Self::Real) {
        compact!(Self, {
            self.re_mut().mul_in(r);
            if let Some(im) = self.im_mut() {
                im.mul_in(r);
            }
        })
    }

    /// `self /= r` for real `r`, not zero.
    #[inline(always)]
    fn unscale_in(&mut self, r: &Self::Real) {
        compact!(Self, {
            self.re_mut().div_in(r);
            if let Some(im) = self.im_mut() {
                im.div_in(r);
            }
        })
    }

    /// 0
    #[inline(always)]
    fn zero_in(context: &Self::Context) -> Self {
        compact!(Self, Self::integer(context, 0))
    }

    /// 1
    #[inline(always)]
    fn one_in(context: &Self::Context) -> Self {
        compact!(Self, Self::integer(context, 1))
    }

    /// The integer `value` in this number's context.
    #[inline(always)]
    fn constant(&self, value: i64) -> Self {
        compact!(Self, Self::integer(&self.context(), value))
    }

    /// `self + x`
    #[inline(always)]
    fn plus(&self, x: &Self) -> Self {
        changed(self, |y| y.add_in(x))
    }

    /// `self - x`
    #[inline(always)]
    fn minus(&self, x: &Self) -> Self {
        changed(self, |y| y.sub_in(x))
    }

    /// `self · x`
    #[inline(always)]
    fn times(&self, x: &Self) -> Self {
        changed(self, |y| y.mul_in(x))
    }

    /// `self / x`, for `x` not zero.
    #[inline(always)]
    fn over(&self, x: &Self) -> Self {
        changed(self, |y| y.div_in(x))
    }

    /// `self · r` for real `r`.
    #[inline(always)]
    fn scaled(&self, r: &Self::Real) -> Self {
        changed(self, |y| y.scale_in(r))
    }

    /// `self / r` for real `r`, not zero.
    #[inline(always)]
    fn unscaled(&self, r: &Self::Real) -> Self {
        changed(self, |y| y.unscale_in(r))
    }

    /// `-self`
    #[inline(always)]
    fn negated(&self) -> Self {
        changed(self, Self::negate)
    }

    /// The complex conjugate.
    #[inline(always)]
    fn conjugate(&self) -> Self {
        changed(self, |y| y.im_mut().map_or((), Field::negate))
    }

    /// `|self|²`
    #[inline(always)]
    fn modulus_squared(&self) -> Self::Real {
        compact!(Self, {
            let mut sum = self.re().times(self.re());
            if let Some(im) = self.im() {
                sum.add_mul(im, im);
            }
            sum
        })
    }

    /// This number with both parts spelled out.
    #[inline(always)]
    fn to_complex(&self) -> Complex<Self::Real> {
        compact!(Self, Complex::new(self.re().clone(), self.im().map_or_else(|| self.re().constant(0), Clone::clone)))
    }

    /// `z` in this field. A real field drops the imaginary part.
    #[inline(always)]
    fn from_complex(z: Complex<Self::Real>) -> Self {
        compact!(Self, {
            let mut x = Self::from_real(z.re);
            if let Some(im) = x.im_mut() {
                *im = z.im;
            }
            x
        })
    }
}

#[inline(always)]
fn changed<F: Clone>(x: &F, change: impl FnOnce(&mut F)) -> F {
    compact!(F, {
        let mut y = x.clone();
        change(&mut y);
        y
    })
}

/// A field of real numbers. `Complex<T>` is a [`Field`] for every such `T`.
pub trait Ordered: Field<Real = Self> + PartialOrd {
    /// The square root of a number that is not negative.
    ///
    /// # Errors
    /// [`NotInField`](crate::ErrorKind::NotInField), naming the root, if the field lacks it.
    fn square_root(&self) -> Result<Self>;

    /// Whether this number is so far from overflow and underflow that its square is safe too.
    #[inline(always)]
    fn is_moderate(&self) -> bool {
        Self::precision(&self.context()).is_none()
    }

    /// The kernels that matrix operations on `Complex<Self>` use.
    #[inline(always)]
    fn complex_kernels() -> &'static dyn Kernels<Complex<Self>> {
        &Plain
    }

    /// Whether this is less than zero.
    #[inline(always)]
    fn is_below_zero(&self) -> bool {
        *self < self.constant(0)
    }

    /// `|self|`
    #[inline(always)]
    fn absolute(&self) -> Self {
        compact!(Self, if self.is_below_zero() { self.negated() } else { self.clone() })
    }

    /// `self` times the sign of `x`, with sign(0) = 1.
    #[inline(always)]
    fn times_sign(&self, x: &Self) -> Self {
        compact!(Self, if x.is_below_zero() { self.negated() } else { self.clone() })
    }

    /// The larger of the two.
    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        compact!(Self, if other > self { other } else { self })
    }

    /// The smaller of the two.
    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        compact!(Self, if other < self { other } else { self })
    }

    /// `self / 2`
    #[inline(always)]
    fn halved(&self) -> Self {
        self.over(&self.constant(2))
    }
}

/// Binary floating-point numbers. Their [`Field::precision`] is never `None`.
pub trait Approximate: Ordered {
    /// How to reach other precisions. With one, a type that is more precise than f64 is refined from there.
    const LADDER: Option<&'static dyn Ladder<Self>> = None;

    /// `(min, max)` such that arithmetic keeps its full precision from 2^min to 2^max. The solvers need both to be at
    /// least four times the precision in size.
    fn exponent_range(context: &Self::Context) -> (i64, i64);
    /// ⌊log₂|self|⌋, for a finite number that is not zero.
    fn exponent(&self) -> i64;
    /// 2^`exponent`, for an exponent within the range.
    fn power_of_two(context: &Self::Context, exponent: i64) -> Self;

    /// The bits of the significand.
    #[inline(always)]
    fn significand_bits(context: &Self::Context) -> u32 {
        Self::precision(context).expect("an Approximate type has a precision")
    }

    /// The distance from 1 to the next number.
    #[inline(always)]
    fn ulp(context: &Self::Context) -> Self {
        compact!(Self, Self::power_of_two(context, 1 - i64::from(Self::significand_bits(context))))
    }

    /// The smallest number with full precision whose reciprocal does not overflow.
    #[inline(always)]
    fn safe_minimum(context: &Self::Context) -> Self {
        compact!(Self, {
            let (min, max) = Self::exponent_range(context);
            Self::power_of_two(context, min.max(-max))
        })
    }

    /// The square root, which a floating-point type always has. A negative number gives zero.
    #[inline(always)]
    fn root(&self) -> Self {
        compact!(Self, self.square_root().unwrap_or_else(|_| self.constant(0)))
    }
}

/// A real or complex field with an absolute value. Implemented for every [`Field`] with an [`Ordered`] real part.
pub trait Normed: Field<Real: Ordered> {
    /// `|re| + |im|`: within √2 of the modulus, without a root.
    #[inline(always)]
    fn magnitude(&self) -> Self::Real {
        compact!(Self, {
            let re = self.re().absolute();
            match self.im() {
                Some(im) => re.plus(&im.absolute()),
                None => re,
            }
        })
    }

    /// `|self|`, free of needless overflow.
    ///
    /// # Errors
    /// If the field lacks the root.
    #[inline(always)]
    fn try_modulus(&self) -> Result<Self::Real> {
        compact!(
            Self,
            if Self::COMPLEX {
                crate::vector::try_norm(&self.context(), std::slice::from_ref(self))
            } else {
                Ok(self.magnitude())
            }
        )
    }

    /// `self / |self|`, and 1 for 0.
    ///
    /// # Errors
    /// If the field lacks the root.
    #[inline(always)]
    fn try_phase(&self) -> Result<Self> {
        compact!(Self, {
            match self.im() {
                Some(im) if !im.is_zero() => {
                    // Through the magnitude first, so that a subnormal number still gets a phase of modulus 1.
                    let z = self.unscaled(&self.magnitude());
                    Ok(z.unscaled(&z.try_modulus()?))
                }
                _ => Ok(Self::from_real(self.re().constant(1).times_sign(self.re()))),
            }
        })
    }

    /// The principal square root.
    ///
    /// # Errors
    /// If the field lacks it, as a real field does for a negative number.
    fn principal_root(&self) -> Result<Self> {
        if !Self::COMPLEX || self.is_zero() {
            return self.re().square_root().map(Self::from_real);
        }
        let z = self.to_complex();
        let long = self.try_modulus()?.plus(&z.re.absolute()).halved().square_root()?;
        let short = z.im.absolute().over(&long).halved();
        let (re, im) = if z.re.is_below_zero() { (short, long) } else { (long, short) };
        Ok(Self::from_complex(Complex::new(re, im.times_sign(&z.im))))
    }
}

impl<F: Field<Real: Ordered>> Normed for F {}

/// A real or complex floating-point field: the one bound that code over the eigensolvers needs.
/// Implemented for every [`Field`] with an [`Approximate`] real part.
pub trait Rounded: Field<Real: Approximate> {
    /// `|self|`
    #[inline(always)]
    fn modulus(&self) -> Self::Real {
        compact!(Self, self.try_modulus().unwrap_or_else(|_| self.magnitude()))
    }

    /// `self / |self|`, and 1 for 0.
    #[inline(always)]
    fn phase(&self) -> Self {
        compact!(Self, self.try_phase().unwrap_or_else(|_| self.constant(1)))
    }
}

impl<F: Field<Real: Approximate>> Rounded for F {}
