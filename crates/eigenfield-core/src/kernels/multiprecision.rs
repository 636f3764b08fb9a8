//! The kernels of MPFR numbers: packed limbs, residues for large products, and MPFR itself for what is too small for either.

use super::operands::assert_product_shapes;
use super::packed::Engine;
use super::residue::Residues;
use super::{Blocking, Kernels, Rotation, SmallReflector, Update, plain};
use crate::{Factor, Field, Matrix, Precision, View, ViewMut};
use rug::Float;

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
    (m * k * n) as f64 * (35.0 + 1.2 * (f64::from(bits) / 64.0).powf(1.7))
}

/// The share of the entries that are not zero, from a sample.
fn density<F: Field>(a: Factor<F>) -> f64 {
    let (stored, samples) = (a.stored(), 61);
    let is_filled = |&k: &usize| !stored[(k * 7919 % stored.rows(), k * stored.cols() / samples)].is_zero();
    ((0..samples).filter(is_filled).count() + 4).min(samples) as f64 / samples as f64
}

impl Multiprecision {
    pub(crate) const DETECTED: Self = Self(None);

    fn engine(&self) -> Engine {
        self.0.unwrap_or_else(Engine::detected)
    }

    fn packed_product<F: Field<Real = Float>>(
        &self,
        c: (ViewMut<F>, Update, bool),
        a: Factor<F>,
        b: Factor<F>,
        bits: u32,
    ) -> bool {
        self.engine().product(c, (a.cols(), bits), |i, j| entry(a, i, j), |i, j| entry(b, i, j))
    }

    /// Takes the product by residues or on packed limbs, whichever is faster. False if MPFR is faster still.
    /// Residues keep `kept_bits` of each row and column.
    fn try_product<F: Field<Real = Float>>(
        &self,
        mut c: ViewMut<F>,
        update: Update,
        a: Factor<F>,
        b: Factor<F>,
        [bits, kept_bits]: [u32; 2],
    ) -> bool {
        assert_product_shapes(&c, a, b);
        let shape = (c.rows(), a.cols(), c.cols());
        let packed = self
            .engine()
            .product_time(bits, shape)
            .filter(|&time| time < plain_time(bits, shape) * f64::from(1 + u8::from(F::COMPLEX)));
        if shape.0.min(shape.1).min(shape.2) >= 4 {
            // Packed limbs skip the zeros of a banded or triangular factor.
            let rival = packed.map_or(plain_time(bits, shape), |time| time * density(a).min(density(b)));
            let is_finite = |a: Factor<F>| {
                (0..a.stored().cols()).all(|j| a.stored().column(j).iter().all(|x| x.validate().is_ok()))
            };
            let fixed = self
                .engine()
                .fixed_time(bits, shape)
                .filter(|&time| kept_bits == bits && time < rival && is_finite(a) && is_finite(b));
            if let Some(residues) = Residues::if_faster(a, b, [bits, kept_bits], fixed.unwrap_or(rival)) {
                residues.multiply(c, update);
                return true;
            }
            if fixed.is_some() {
                self.engine().fixed_product(
                    (c, update),
                    (a.cols(), bits),
                    |i, j| entry(a, i, j),
                    |i, j| entry(b, i, j),
                );
                return true;
            }
        }
        packed.is_some() && self.packed_product((c.reborrow(), update, false), a, b, bits)
    }
}

impl<F: Field<Real = Float, Context = Precision>> Kernels<F> for Multiprecision {
    fn blocking(&self) -> Blocking {
        Blocking { panel: 12, unblocked: 16, leaf: 8, single_bulge: 150, one_stage: usize::MAX }
    }

    fn matvec(&self, y: &mut [F], update: Update, a: Factor<F>, x: &[F]) {
        let bits = [y.first().map_or(0, |y| y.re().prec()), u32::MAX];
        if !self.try_product(ViewMut::from_column(y), update, a, View::from_column(x).into(), bits) {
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
        let sizes = (x.len(), bits_of(&column));
        if !self.engine().product((column, Update::Set, false), sizes, mirrored, |t, _| (&x[t], false)) {
            plain::hermitian_matvec(y, a, x);
        }
    }

    fn subtract_outer(&self, mut a: ViewMut<F>, x: &[F], y: &[F]) {
        let bits = [bits_of(&a), u32::MAX];
        if !self.try_product(
            a.reborrow(),
            Update::Subtract,
            View::from_column(x).into(),
            View::from_column(y).adjoint(),
            bits,
        ) {
            plain::subtract_outer(a, x, y);
        }
    }

    fn product(&self, mut c: ViewMut<F>, update: Update, a: Factor<F>, b: Factor<F>) {
        let bits = [bits_of(&c), u32::MAX];
        if !self.try_product(c.reborrow(), update, a, b, bits) {
            plain::product(c, update, a, b);
        }
    }

    fn accurate_product(&self, c: ViewMut<F>, a: Factor<F>, b: Factor<F>) {
        assert_product_shapes(&c, a, b);
        let (bits, shape) = (bits_of(&c), (c.rows(), a.cols(), c.cols()));
        match (shape.0.min(shape.1).min(shape.2) >= 4)
            .then(|| Residues::if_faster(a, b, [bits, u32::MAX], plain_time(bits, shape)))
            .flatten()
        {
            Some(residues) => residues.multiply(c, Update::Set),
            None => self.product(c, Update::Set, a, b),
        }
    }

    fn truncated_product(&self, mut c: ViewMut<F>, update: Update, a: Factor<F>, b: Factor<F>, bits: u32) {
        if self.try_product(c.reborrow(), update, a, b, [bits; 2]) {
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
        if self.packed_product((c.reborrow(), Update::Subtract, true), a.into(), b.adjoint(), bits) {
            return;
        }
        // The whole square by residues beats half of it in MPFR, given enough terms in each sum.
        if a.cols() < 24 {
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
}
