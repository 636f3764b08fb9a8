use crate::kernels::Kernels;
use crate::{Complex, Field, Normed, Ordered, Result, compact, formula};

impl<R: Ordered> Field for Complex<R> {
    type Context = R::Context;
    type Real = R;
    const COMPLEX: bool = true;

    #[inline(always)]
    fn context(&self) -> R::Context {
        self.re.context()
    }

    #[inline(always)]
    fn precision(context: &R::Context) -> Option<u32> {
        R::precision(context)
    }

    #[inline(always)]
    fn integer(context: &R::Context, value: i64) -> Self {
        compact!(R, Self::from_real(R::integer(context, value)))
    }

    #[inline(always)]
    fn from_real(re: R) -> Self {
        compact!(R, Self { im: re.constant(0), re })
    }

    #[inline(always)]
    fn re(&self) -> &R {
        &self.re
    }

    #[inline(always)]
    fn re_mut(&mut self) -> &mut R {
        &mut self.re
    }

    #[inline(always)]
    fn im(&self) -> Option<&R> {
        Some(&self.im)
    }

    #[inline(always)]
    fn im_mut(&mut self) -> Option<&mut R> {
        Some(&mut self.im)
    }

    #[inline(always)]
    fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    #[inline(always)]
    fn outweighs(&self, other: &Self) -> bool {
        compact!(
            R,
            match R::precision(&self.context()) {
                Some(_) => self.magnitude() > other.magnitude(),
                None => other.is_zero() && !self.is_zero(),
            }
        )
    }

    #[inline(always)]
    fn add_in(&mut self, x: &Self) {
        compact!(R, {
            self.re.add_in(&x.re);
            self.im.add_in(&x.im);
        })
    }

    #[inline(always)]
    fn sub_in(&mut self, x: &Self) {
        compact!(R, {
            self.re.sub_in(&x.re);
            self.im.sub_in(&x.im);
        })
    }

    #[inline(always)]
    fn mul_in(&mut self, x: &Self) {
        compact!(R, {
            let cross = self.re.times(&x.im);
            self.re.mul_in(&x.re);
            self.re.sub_mul(&self.im, &x.im);
            self.im.mul_in(&x.re);
            self.im.add_in(&cross);
        })
    }

    /// Smith's formula, which never squares the divisor and so does not overflow early.
    #[inline]
    fn div_in(&mut self, x: &Self) {
        let swapped = x.im.outweighs(&x.re);
        let (large, small) = if swapped { (&x.im, &x.re) } else { (&x.re, &x.im) };
        let ratio = small.over(large);
        let divisor = formula!(large + small * ratio);
        let (a, b) = (&self.re, &self.im);
        let (re, im) = if swapped {
            (formula!(a * ratio + b), formula!(b * ratio - a))
        } else {
            (formula!(a + b * ratio), formula!(b - a * ratio))
        };
        *self = Self::new(re.over(&divisor), im.over(&divisor));
    }

    #[inline(always)]
    fn negate(&mut self) {
        self.re.negate();
        self.im.negate();
    }

    #[inline(always)]
    fn validate(&self) -> Result<()> {
        compact!(R, self.re.validate().and_then(|()| self.im.validate()))
    }

    #[inline(always)]
    fn adopt(self, context: &R::Context) -> Self {
        compact!(R, Self::new(self.re.adopt(context), self.im.adopt(context)))
    }

    #[inline(always)]
    fn kernels() -> &'static dyn Kernels<Self> {
        R::complex_kernels()
    }

    #[inline(always)]
    fn vectorized<T>(work: impl FnOnce() -> T) -> T {
        R::vectorized(work)
    }

    #[inline(always)]
    fn set(&mut self, x: &Self) {
        compact!(R, {
            self.re.set(&x.re);
            self.im.set(&x.im);
        })
    }

    #[inline(always)]
    fn set_mul(&mut self, a: &Self, b: &Self) {
        compact!(R, {
            self.re.set_mul(&a.re, &b.re);
            self.re.sub_mul(&a.im, &b.im);
            self.im.set_mul(&a.re, &b.im);
            self.im.add_mul(&a.im, &b.re);
        })
    }

    #[inline(always)]
    fn add_mul(&mut self, a: &Self, b: &Self) {
        compact!(R, {
            self.re.add_mul(&a.re, &b.re);
            self.re.sub_mul(&a.im, &b.im);
            self.im.add_mul(&a.re, &b.im);
            self.im.add_mul(&a.im, &b.re);
        })
    }

    #[inline(always)]
    fn sub_mul(&mut self, a: &Self, b: &Self) {
        compact!(R, {
            self.re.sub_mul(&a.re, &b.re);
            self.re.add_mul(&a.im, &b.im);
            self.im.sub_mul(&a.re, &b.im);
            self.im.sub_mul(&a.im, &b.re);
        })
    }

    #[inline(always)]
    fn add_conj_mul(&mut self, a: &Self, b: &Self) {
        compact!(R, {
            self.re.add_mul(&a.re, &b.re);
            self.re.add_mul(&a.im, &b.im);
            self.im.add_mul(&a.re, &b.im);
            self.im.sub_mul(&a.im, &b.re);
        })
    }
}
