//! The kernels of MPFR numbers: packed limbs, residues for large products, and MPFR itself for what is too small for either.
//!
//! A product goes to whichever of four cost models predicts the least time: `plain_time` here, `Engine::product_time`,
//! `Engine::fixed_time`, and `time` in `residue`. Each counts the operations of its method (a setup, the conversions of the entries, and
//! the m·k·n terms) and weighs them by coefficients in nanoseconds. The coefficients are empirical, and no program fits them. Only
//! the ratios of the predictions matter, and each method keeps the error bound of the kernel, so a poor coefficient costs only time.
//! To revise one, time its method alone at shapes and precisions where that term dominates.

use super::operands::assert_product_shapes;
use super::packed::{Engine, Target};
use super::residue::Residues;
use super::{Blocking, Kernels, Rotation, ScaledDouble, SmallReflector, Update, plain};
use crate::{Complex, Factor, Field, Matrix, Precision, View, ViewMut};
use rug::Float;

/// The time of a multiply-add in MPFR, apart from its work on the words.
const MPFR_CALL_NS: f64 = 35.0;
/// That work takes this time, times the number of words to the power [`MPFR_GROWTH`].
const MPFR_WORD_NS: f64 = 1.2;
/// Between the exponents of Karatsuba's and of schoolbook multiplication.
const MPFR_GROWTH: f64 = 1.7;
/// In a thinner product each entry is used too seldom to repay its conversion to fixed point.
const LEAST_DIMENSION: usize = 4;
/// With so many terms in each sum, the whole square by residues beats its lower half in MPFR.
const FEWEST_TERMS_FOR_SQUARE: usize = 24;
/// The entries that are looked at to estimate the density of a factor.
const SAMPLES: usize = 61;
/// A prime, so that the sampled rows follow no band.
const SAMPLE_STRIDE: usize = 7919;
/// So many samples are added as filled, because a sample can miss a thin band.
const SAMPLE_MARGIN: usize = 4;
/// As `kept_bits`: nothing is truncated.
const ALL_BITS: u32 = u32::MAX;

/// The kernels for one instruction set, or for the best that the processor has.
pub(crate) struct Multiprecision(pub(super) Option<Engine>);

fn entry<F>(a: Factor<'_, F>, i: usize, j: usize) -> (&F, bool) {
    if a.is_adjoint() { (&a.stored().column(i)[j], true) } else { (&a.stored().column(j)[i], false) }
}

fn bits_of<F: Field<Real = Float>>(c: &ViewMut<F>) -> u32 {
    if c.rows() == 0 || c.cols() == 0 { 0 } else { c[(0, 0)].re().prec() }
}

/// About the nanoseconds of a real product in MPFR.
fn plain_time(bits: u32, (m, k, n): (usize, usize, usize)) -> f64 {
    (m * k * n) as f64 * (MPFR_CALL_NS + MPFR_WORD_NS * (f64::from(bits) / 64.0).powf(MPFR_GROWTH))
}

fn repays_conversion((m, k, n): (usize, usize, usize)) -> bool {
    m.min(k).min(n) >= LEAST_DIMENSION
}

/// The share of the entries that are not zero, from a sample.
fn density<F: Field>(a: Factor<F>) -> f64 {
    let stored = a.stored();
    let is_filled = |&k: &usize| !stored[(k * SAMPLE_STRIDE % stored.rows(), k * stored.cols() / SAMPLES)].is_zero();
    ((0..SAMPLES).filter(is_filled).count() + SAMPLE_MARGIN).min(SAMPLES) as f64 / SAMPLES as f64
}

impl Multiprecision {
    pub(crate) const DETECTED: Self = Self(None);

    fn engine(&self) -> Engine {
        self.0.unwrap_or_else(Engine::detected)
    }

    fn packed_product<F: Field<Real = Float>>(&self, target: Target<F>, a: Factor<F>, b: Factor<F>, bits: u32) -> bool {
        self.engine().product(target, a.cols(), bits, |i, j| entry(a, i, j), |i, j| entry(b, i, j))
    }

    /// Takes the product by residues or on packed limbs, whichever is faster. False if MPFR is faster still.
    /// Residues keep `kept_bits` of each row and column.
    fn try_product<F: Field<Real = Float>>(
        &self,
        mut c: ViewMut<F>,
        update: Update,
        a: Factor<F>,
        b: Factor<F>,
        bits: u32,
        kept_bits: u32,
    ) -> bool {
        assert_product_shapes(&c, a, b);
        let shape = (c.rows(), a.cols(), c.cols());
        let packed = self
            .engine()
            .product_time(bits, shape)
            .filter(|&time| time < plain_time(bits, shape) * f64::from(1 + u8::from(F::COMPLEX)));
        if repays_conversion(shape) {
            // Packed limbs skip the zeros of a banded or triangular factor.
            let time_to_beat = packed.map_or(plain_time(bits, shape), |time| time * density(a).min(density(b)));
            let is_finite = |a: Factor<F>| {
                (0..a.stored().cols()).all(|j| a.stored().column(j).iter().all(|x| x.validate().is_ok()))
            };
            let fixed = self
                .engine()
                .fixed_time(bits, shape)
                .filter(|&time| kept_bits == bits && time < time_to_beat && is_finite(a) && is_finite(b));
            if let Some(residues) = Residues::if_faster(a, b, bits, kept_bits, fixed.unwrap_or(time_to_beat)) {
                residues.multiply(c, update);
                return true;
            }
            if fixed.is_some() {
                self.engine().fixed_product(c, update, a.cols(), bits, |i, j| entry(a, i, j), |i, j| entry(b, i, j));
                return true;
            }
        }
        packed.is_some() && self.packed_product(Target { c: c.reborrow(), update, is_lower: false }, a, b, bits)
    }
}

impl<F: Field<Real = Float, Context = Precision>> Kernels<F> for Multiprecision {
    fn blocking(&self) -> Blocking {
        Blocking { panel: 12, unblocked: 16, leaf: 8, single_bulge: 150, one_stage: usize::MAX }
    }

    fn matvec(&self, y: &mut [F], update: Update, a: Factor<F>, x: &[F]) {
        let bits = y.first().map_or(0, |y| y.re().prec());
        if !self.try_product(ViewMut::from_column(y), update, a, View::from_column(x).into(), bits, ALL_BITS) {
            plain::matvec(y, update, a, x);
        }
    }

    fn hermitian_matvec(&self, y: &mut [F], a: View<F>, x: &[F]) {
        assert!(a.rows() == y.len() && a.cols() == y.len() && x.len() == y.len());
        // The imaginary part of the diagonal is not to be read.
        let diagonal: Vec<F> =
            (0..if F::COMPLEX { y.len() } else { 0 }).map(|i| F::from_real(a[(i, i)].re().clone())).collect();
        let mirrored = |i: usize, j: usize| match diagonal.get(i).filter(|_| i == j) {
            Some(real) => (real, false),
            None => (&a.column(i.min(j))[i.max(j)], i < j),
        };
        let column = ViewMut::from_column(y);
        let bits = bits_of(&column);
        let target = Target { c: column, update: Update::Set, is_lower: false };
        if !self.engine().product(target, x.len(), bits, mirrored, |t, _| (&x[t], false)) {
            plain::hermitian_matvec(y, a, x);
        }
    }

    fn subtract_outer(&self, mut a: ViewMut<F>, x: &[F], y: &[F]) {
        let bits = bits_of(&a);
        if !self.try_product(
            a.reborrow(),
            Update::Subtract,
            View::from_column(x).into(),
            View::from_column(y).adjoint(),
            bits,
            ALL_BITS,
        ) {
            plain::subtract_outer(a, x, y);
        }
    }

    fn product(&self, mut c: ViewMut<F>, update: Update, a: Factor<F>, b: Factor<F>) {
        let bits = bits_of(&c);
        if !self.try_product(c.reborrow(), update, a, b, bits, ALL_BITS) {
            plain::product(c, update, a, b);
        }
    }

    fn accurate_product(&self, c: ViewMut<F>, a: Factor<F>, b: Factor<F>) {
        assert_product_shapes(&c, a, b);
        let bits = bits_of(&c);
        let shape = (c.rows(), a.cols(), c.cols());
        if repays_conversion(shape)
            && let Some(residues) = Residues::if_faster(a, b, bits, ALL_BITS, plain_time(bits, shape))
        {
            residues.multiply(c, Update::Set);
        } else {
            self.product(c, Update::Set, a, b);
        }
    }

    fn truncated_product(&self, mut c: ViewMut<F>, update: Update, a: Factor<F>, b: Factor<F>, bits: u32) {
        if self.try_product(c.reborrow(), update, a, b, bits, bits) {
            return;
        }
        let mut product = Matrix::<F>::zeros_in(&Precision::new(bits + (a.cols() + 1).ilog2() + 2), c.rows(), c.cols());
        plain::product(product.view_mut(), Update::Set, a, b);
        for j in 0..c.cols() {
            c.column_mut(j).iter_mut().zip(product.column(j)).for_each(|(c, x)| update.apply(c, x));
        }
    }

    fn subtract_lower_product(&self, mut c: ViewMut<F>, a: View<F>, b: View<F>) {
        let bits = bits_of(&c);
        if self.packed_product(
            Target { c: c.reborrow(), update: Update::Subtract, is_lower: true },
            a.into(),
            b.adjoint(),
            bits,
        ) {
            return;
        }
        if a.cols() < FEWEST_TERMS_FOR_SQUARE {
            plain::subtract_lower_product(c, a, b)
        } else {
            self.product(c, Update::Subtract, a.into(), b.adjoint())
        }
    }

    fn rotate_columns(&self, mut a: ViewMut<F>, rotations: &[Rotation<Float>]) {
        if !self.engine().rotate(a.reborrow(), rotations) {
            plain::rotate_columns(a, rotations);
        }
    }

    fn reflect_columns(&self, mut a: ViewMut<F>, reflectors: &[SmallReflector<F>]) {
        if !self.engine().reflect(a.reborrow(), reflectors, false) {
            plain::reflect_columns(a, reflectors);
        }
    }

    fn reflect_rows(&self, mut a: ViewMut<F>, reflectors: &[SmallReflector<F>]) {
        if !self.engine().reflect(a.reborrow(), reflectors, true) {
            plain::reflect_rows(a, reflectors);
        }
    }

    fn to_scaled_double(&self, x: &F) -> Option<ScaledDouble> {
        let exponent = x.re().get_exp().max(x.im().and_then(Float::get_exp)).unwrap_or(0);
        let part = |x: &Float| {
            let (significand, own) = x.to_f64_exp();
            if x.is_zero() { 0.0 } else { significand * 2f64.powi(own - exponent) }
        };
        let significand = Complex::new(part(x.re()), x.im().map_or(0.0, part));
        Some(ScaledDouble { significand, exponent: exponent.into() })
    }

    fn scaled_double_in(&self, context: &Precision, x: &ScaledDouble) -> Option<F> {
        let exponent = i32::try_from(x.exponent).ok()?;
        let part = |significand: f64| Float::with_val(context.bits(), significand) << exponent;
        let mut z = F::from_real(part(x.significand.re));
        if let Some(im) = z.im_mut() {
            *im = part(x.significand.im);
        }
        z.validate().is_ok().then_some(z)
    }
}
