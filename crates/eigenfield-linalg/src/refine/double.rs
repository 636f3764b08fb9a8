//! Double-double arithmetic, the precision between f64 and software numbers: an unevaluated sum of two f64 (Dekker,
//! 1971), in vector registers.

use eigenfield_core::kernels::{
    Blocking, Kernels, SmallReflector, Update, Weights, coordinates, for_column_blocks, threads_for, widest,
};
use eigenfield_core::{Approximate, Complex, Factor, Field, Ordered, Result, View, ViewMut};
use std::ops::Range;

/// The columns in a panel. Products gain less here than in f64, so panels are narrower.
const PANEL: usize = 8;
/// The largest order without early deflation, which pays sooner where the arithmetic is slower.
const SINGLE_BULGE: usize = 60;
/// The partial sums of a dot product, which are independent and so fill a vector register.
const LANES: usize = 8;
/// About the multiply-adds of f64 that one of this type is worth.
const PRODUCT_COST: usize = 16;

/// The high and the low part. Its loops must inline into the instruction set that is chosen at run time.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct DoubleDouble(pub(super) f64, pub(super) f64);

impl DoubleDouble {
    pub(super) const BITS: u32 = 103;

    /// a + b, exactly: the two-sum.
    #[inline(always)]
    fn sum(a: f64, b: f64) -> Self {
        let sum = a + b;
        let share = sum - a;
        Self(sum, (a - (sum - share)) + (b - share))
    }

    /// The same, for |a| ≥ |b|: the fast two-sum.
    #[inline(always)]
    fn ordered_sum(a: f64, b: f64) -> Self {
        let sum = a + b;
        Self(sum, b - (sum - a))
    }

    /// ab, with a low part that may be a few units too large.
    #[inline(always)]
    fn product(a: &Self, b: &Self) -> Self {
        let high = a.0 * b.0;
        Self(high, a.1.mul_add(b.0, a.0.mul_add(b.1, a.0.mul_add(b.0, -high))))
    }

    /// Adds with an error relative to the operands, which is all that a sum of products needs.
    #[inline(always)]
    fn accumulate(&mut self, x: Self) {
        let high = Self::sum(self.0, x.0);
        *self = Self::ordered_sum(high.0, high.1 + (self.1 + x.1));
    }
}

impl Field for DoubleDouble {
    type Context = ();
    type Real = Self;

    #[inline(always)]
    fn context(&self) {}

    #[inline(always)]
    fn precision((): &()) -> Option<u32> {
        Some(Self::BITS)
    }

    #[inline(always)]
    fn integer((): &(), value: i64) -> Self {
        Self::ordered_sum((value & !0xffff) as f64, (value & 0xffff) as f64)
    }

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
    fn is_zero(&self) -> bool {
        self.0 == 0.0
    }

    #[inline(always)]
    fn outweighs(&self, other: &Self) -> bool {
        self.absolute() > other.absolute()
    }

    #[inline(always)]
    fn add_in(&mut self, x: &Self) {
        let high = Self::sum(self.0, x.0);
        let low = Self::sum(self.1, x.1);
        let rough = Self::ordered_sum(high.0, high.1 + low.0);
        *self = Self::ordered_sum(rough.0, rough.1 + low.1);
    }

    #[inline(always)]
    fn sub_in(&mut self, x: &Self) {
        self.add_in(&x.negated());
    }

    #[inline(always)]
    fn mul_in(&mut self, x: &Self) {
        let Self(high, low) = Self::product(self, x);
        *self = Self::ordered_sum(high, low);
    }

    #[inline(always)]
    fn div_in(&mut self, x: &Self) {
        let first = self.0 / x.0;
        self.sub_mul(&Self(first, 0.0), x);
        *self = Self::ordered_sum(first, self.0 / x.0);
    }

    #[inline(always)]
    fn negate(&mut self) {
        *self = Self(-self.0, -self.1);
    }

    #[inline(always)]
    fn add_mul(&mut self, a: &Self, b: &Self) {
        self.accumulate(Self::product(a, b));
    }

    #[inline(always)]
    fn sub_mul(&mut self, a: &Self, b: &Self) {
        self.accumulate(Self::product(a, b).negated());
    }

    #[inline(always)]
    fn validate(&self) -> Result<()> {
        (self.0 + self.1).validate()
    }

    fn kernels() -> &'static dyn Kernels<Self> {
        &Vectorized
    }

    #[inline(always)]
    fn vectorized<T>(work: impl FnOnce() -> T) -> T {
        f64::vectorized(work)
    }
}

impl Ordered for DoubleDouble {
    #[inline(always)]
    fn square_root(&self) -> Result<Self> {
        let root = Self(self.0.square_root()?, 0.0);
        let mut rest = *self;
        rest.sub_mul(&root, &root);
        Ok(if root.is_zero() { root } else { Self::ordered_sum(root.0, rest.0 / (2.0 * root.0)) })
    }

    #[inline(always)]
    fn is_moderate(&self) -> bool {
        (1e-120..1e120).contains(&self.0.abs())
    }

    fn complex_kernels() -> &'static dyn Kernels<Complex<Self>> {
        &Vectorized
    }

    #[inline(always)]
    fn is_below_zero(&self) -> bool {
        self.0 < 0.0
    }

    #[inline(always)]
    fn halved(&self) -> Self {
        Self(self.0 / 2.0, self.1 / 2.0)
    }
}

impl Approximate for DoubleDouble {
    /// The low part underflows long before the high one.
    fn exponent_range((): &()) -> (i64, i64) {
        (-960, 960)
    }

    fn exponent(&self) -> i64 {
        self.0.exponent() - i64::from(self.absolute() < Self::power_of_two(&(), self.0.exponent()))
    }

    fn power_of_two((): &(), exponent: i64) -> Self {
        Self(f64::power_of_two(&(), exponent), 0.0)
    }
}

/// The plain loops, compiled for the widest instruction set and arranged so that neighbouring entries are independent.
struct Vectorized;

impl<F: Field<Real = DoubleDouble, Context = ()> + Copy> Kernels<F> for Vectorized {
    fn blocking(&self) -> Blocking {
        let mut blocking = Blocking::default();
        blocking.panel = PANEL;
        blocking.single_bulge = SINGLE_BULGE;
        blocking
    }

    fn dot(&self, (): &(), x: &[F], y: &[F]) -> F {
        let (x, x_tail) = x.as_chunks::<LANES>();
        let (y, y_tail) = y.as_chunks::<LANES>();
        let mut sums = [F::zero_in(&()); LANES];
        widest(
            #[inline(always)]
            || {
                for (x, y) in x.iter().zip(y) {
                    for k in 0..LANES {
                        sums[k].add_conj_mul(&x[k], &y[k]);
                    }
                }
                for k in 0..x_tail.len() {
                    sums[k].add_conj_mul(&x_tail[k], &y_tail[k]);
                }
            },
        );
        sums.iter().fold(F::zero_in(&()), |sum, x| sum.plus(x))
    }

    fn add_multiple(&self, y: &mut [F], a: &F, x: &[F]) {
        let a = *a;
        widest(
            #[inline(always)]
            || {
                for (y, x) in y.iter_mut().zip(x) {
                    y.add_mul(&a, x);
                }
            },
        );
    }

    fn matvec(&self, y: &mut [F], update: Update, a: Factor<F>, x: &[F]) {
        if a.is_adjoint() {
            return y
                .iter_mut()
                .enumerate()
                .for_each(|(j, y)| update.apply(y, &self.dot(&(), a.stored().column(j), x)));
        }
        if update == Update::Set {
            y.fill(F::zero_in(&()));
        }
        for (j, x) in x.iter().enumerate().filter(|(_, x)| !x.is_zero()) {
            self.add_multiple(y, &if update == Update::Subtract { x.negated() } else { *x }, a.stored().column(j));
        }
    }

    fn subtract_outer(&self, a: ViewMut<F>, x: &[F], y: &[F]) {
        self.product(a, Update::Subtract, View::from_column(x).into(), View::from_column(y).adjoint());
    }

    fn product(&self, c: ViewMut<F>, update: Update, a: Factor<F>, b: Factor<F>) {
        let threads = threads_for(PRODUCT_COST * c.rows() * c.cols() * a.cols());
        for_column_blocks(c, threads, &|first, mut c| {
            for j in 0..c.cols() {
                let entry = |t: usize| {
                    if b.is_adjoint() { b.stored()[(first + j, t)].conjugate() } else { b.stored()[(t, first + j)] }
                };
                self.matvec(c.column_mut(j), update, a, &(0..b.rows()).map(entry).collect::<Vec<_>>());
            }
        });
    }

    fn reflect_columns(&self, a: ViewMut<F>, reflectors: &[SmallReflector<F>]) {
        reflect(a, reflectors, false);
    }

    fn reflect_rows(&self, a: ViewMut<F>, reflectors: &[SmallReflector<F>]) {
        reflect(a, reflectors, true);
    }
}

/// The vectors that a reflector is applied to at once.
const STRIP: usize = 16;

/// One coordinate of several vectors, part by part. With the parts of each number side by side, loops stay scalar on AVX2.
#[derive(Clone, Copy)]
struct Strip([[f64; STRIP]; 4]);

impl Strip {
    #[inline(always)]
    fn get<F: Field<Real = DoubleDouble>>(&self, k: usize) -> F {
        F::from_complex(Complex::new(
            DoubleDouble(self.0[0][k], self.0[1][k]),
            DoubleDouble(self.0[2][k], self.0[3][k]),
        ))
    }

    #[inline(always)]
    fn set<F: Field<Real = DoubleDouble>>(&mut self, k: usize, x: &F) {
        DoubleDouble(self.0[0][k], self.0[1][k]) = *x.re();
        if let Some(im) = x.im() {
            DoubleDouble(self.0[2][k], self.0[3][k]) = *im;
        }
    }
}

/// `A = HA` with `from_left`, and otherwise `A = AH`, for each reflector in turn.
fn reflect<F: Field<Real = DoubleDouble>>(mut a: ViewMut<F>, reflectors: &[SmallReflector<F>], from_left: bool) {
    let Range { start: first, end } = coordinates(reflectors);
    let vectors = if from_left { a.cols() } else { a.rows() };
    let mut strips = vec![Strip([[0.0; STRIP]; 4]); end - first];
    for start in (0..vectors).step_by(STRIP) {
        let position = |i: usize, k: usize| if from_left { (first + i, start + k) } else { (start + k, first + i) };
        let count = STRIP.min(vectors - start);
        for (i, strip) in strips.iter_mut().enumerate() {
            (0..count).for_each(|k| strip.set(k, &a[position(i, k)]));
        }
        widest(
            #[inline(always)]
            || {
                for h in reflectors {
                    let mut weights = Weights::new(h, from_left);
                    match (&mut strips[h.at - first..], &h.third) {
                        ([x, y, z, ..], Some(_)) => {
                            for k in 0..STRIP {
                                let mut u = x.get(k);
                                let mut v = y.get(k);
                                let mut w = z.get(k);
                                weights.apply(&mut u, &mut v, Some(&mut w));
                                x.set(k, &u);
                                y.set(k, &v);
                                z.set(k, &w);
                            }
                        }
                        ([x, y, ..], None) => {
                            for k in 0..STRIP {
                                let mut u = x.get(k);
                                let mut v = y.get(k);
                                weights.apply(&mut u, &mut v, None);
                                x.set(k, &u);
                                y.set(k, &v);
                            }
                        }
                        _ => unreachable!("the strips hold the coordinates of every reflector"),
                    }
                }
            },
        );
        for (i, strip) in strips.iter().enumerate() {
            (0..count).for_each(|k| a[position(i, k)] = strip.get(k));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use eigenfield_core::kernels::Plain;
    use eigenfield_core::{Matrix, Rounded, Seeded};

    fn check<F: Rounded<Real = DoubleDouble, Context = ()>>() {
        let mut random = Seeded::new(1);
        let reflectors =
            [(3, true), (4, true), (1, true), (5, false), (2, false)].map(|(at, is_long)| SmallReflector {
                at,
                tau: random.number(&()),
                second: random.number::<F>(&()),
                third: is_long.then(|| random.number(&())),
            });
        for vectors in [0, 1, STRIP, 2 * STRIP + 3] {
            let wide: Matrix<F> = random.matrix(&(), 7, vectors);
            let [ours, plain] = [F::kernels(), &Plain].map(|kernels| {
                let mut left = wide.clone();
                let mut right = wide.transpose();
                kernels.reflect_rows(left.view_mut(), &reflectors);
                kernels.reflect_columns(right.view_mut(), &reflectors);
                (left, right)
            });
            assert!(ours == plain, "{vectors} vectors");
        }
    }

    #[test]
    fn reflections_in_strips_match_plain() {
        check::<DoubleDouble>();
        check::<Complex<DoubleDouble>>();
    }
}
