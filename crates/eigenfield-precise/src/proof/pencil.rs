//! A pencil with a regular B as a subject of the prover: the matrix B⁻¹A, or for a definite pencil a Hermitian one that is
//! similar to it. Neither is formed exactly. They are computed with more bits, and their errors bounded, as under "Pencils,
//! polynomials and singular values" in docs/proofs.md.

use super::accuracy::Shortfall;
use super::bound::{Bound, LowerBound};
use super::convert::Mpfr;
use super::rounding::{before_rounding, input_error, inverse_with_norm, least_length, product_error};
use super::subject::{Provable, Subject, exact, no_polynomial, rounded_in};
use eigenfield_core::{Complex, Error, ErrorKind, Field, Matrix, Normed, Precision, Result};
use eigenfield_exact::{ExactPencil, Polynomial, Surd, characteristic_polynomial, has_nullity};
use eigenfield_linalg::factor::Cholesky;
use eigenfield_linalg::graph;
use rug::Float;
use std::borrow::Cow;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

/// A first guess at the bits beyond the working precision that the division by B takes.
const FIRST_EXTRA_BITS: i64 = 64;
/// The most that it may take.
const MOST_EXTRA_BITS: i64 = 20_000;
/// The same for the proof that B is positive definite. It is given up sooner, since B⁻¹A serves for an indefinite B.
const MOST_DEFINITE_EXTRA_BITS: i64 = 2500;
/// The precision at which the matrix is formed only to see that it can be, or how large it is.
pub(super) const TRIAL_BITS: u32 = 16;
/// Rigorous: the bound for a definite pencil holds if ‖E‖ is below this.
const MOST_DEFECT: LowerBound = LowerBound::power_of_two(-2);

pub(super) struct Quotient<'a, G: Field> {
    a: Cow<'a, Matrix<G>>,
    b: Cow<'a, Matrix<G>>,
    is_definite: bool,
    /// The further bits that were enough the last time.
    extra_bits: AtomicI64,
}

/// The product of a rounded input X̃ with `right`, and how far its entries are from those of the true X times `right`.
fn times_input<F: Mpfr>(x: &Matrix<F>, right: &Matrix<F>) -> (Matrix<F>, Bound) {
    let (n, bits) = (x.rows(), x.context().bits());
    let (largest_x, largest_right) = (Bound::largest(x), Bound::largest(right));
    let error = product_error(n, largest_x, largest_right, bits) + n * input_error(largest_x, bits) * largest_right;
    (Matrix::product(x.context(), x, right), error)
}

/// M ≈ B⁻¹A, and the error of its entries, which is at most ‖B⁻¹‖∞·max|A - BM|.
fn divided<F: Mpfr>(a: &Matrix<F>, b: &Matrix<F>) -> Option<(Matrix<F>, Bound)> {
    let bits = a.context().bits();
    let (y, norm_of_inverse) = inverse_with_norm(b, input_error(Bound::largest(b), bits))?;
    let m = Matrix::product(a.context(), &y, a);
    let (image, image_error) = times_input(b, &m);
    let residual =
        before_rounding(Bound::largest(&(image - a)), bits) + image_error + input_error(Bound::largest(a), bits);
    Some((m, norm_of_inverse * residual))
}

/// C ≈ W*AW for W*BW = I + E, and how far its entries are from those of (I + E)^-½ W*AW (I + E)^-½. `None` unless ‖E‖₂ < 1/4,
/// which also proves that B is positive definite.
fn congruent<F: Mpfr>(a: &Matrix<F>, b: &Matrix<F>) -> Option<(Matrix<F>, Bound)> {
    let precision = a.context();
    let (n, bits) = (a.rows(), precision.bits());
    let w = Cholesky::new(b.clone()).ok()?.divide_adjoint(Matrix::identity_in(precision, n)).ok()?;
    let largest_w = Bound::largest(&w);
    let transformed = |x: &Matrix<F>| {
        let (image, image_error) = times_input(x, &w);
        let error = n * largest_w * image_error + product_error(n, largest_w, Bound::largest(&image), bits);
        (w.adjoint_times(&image), error)
    };
    let (c, c_error) = transformed(a);
    let (unit, unit_error) = transformed(b);
    let norm_of_e = n * (before_rounding(Bound::largest(&unit.shifted(&F::one_in(precision))), bits) + unit_error);
    let norm_of_c = n * (Bound::largest(&c) + c_error);
    // The true matrix is Hermitian, so mirroring the lower triangle adds no error.
    let mirrored = |i: usize, j: usize| match i.cmp(&j) {
        std::cmp::Ordering::Greater => c[(i, j)].clone(),
        std::cmp::Ordering::Less => c[(j, i)].conjugate(),
        std::cmp::Ordering::Equal => F::from_real(c[(i, i)].re().clone()),
    };
    let error = c_error + 2 * norm_of_e * norm_of_c;
    norm_of_e.is_below(MOST_DEFECT).then(|| (Matrix::from_fn_in(precision, n, n, mirrored), error))
}

impl<'a, G: Normed<Real: Provable>> Quotient<'a, G> {
    /// B⁻¹A
    pub(super) fn new(a: &'a Matrix<G>, b: &'a Matrix<G>) -> Self {
        Self::of(Cow::Borrowed(a), Cow::Borrowed(b))
    }

    fn of(a: Cow<'a, Matrix<G>>, b: Cow<'a, Matrix<G>>) -> Self {
        Self { a, b, is_definite: false, extra_bits: AtomicI64::new(FIRST_EXTRA_BITS) }
    }

    /// The Hermitian form, if the pencil is proven to be definite.
    pub(super) fn definite(a: &'a Matrix<G>, b: &'a Matrix<G>) -> Option<Self> {
        let quotient = Self { is_definite: true, ..Self::new(a, b) };
        let is_definite = a.is_hermitian() && b.is_hermitian() && quotient.rounded(&Precision::new(TRIAL_BITS)).is_ok();
        is_definite.then_some(quotient)
    }

    fn rounded_over<F: Mpfr>(&self, precision: &Precision) -> Result<Matrix<Complex<Float>>> {
        let bits = i64::from(precision.bits());
        let mut extra_bits = self.extra_bits.load(Relaxed);
        while extra_bits <= if self.is_definite { MOST_DEFINITE_EXTRA_BITS } else { MOST_EXTRA_BITS } {
            let a = rounded_in::<F>(&*self.a, bits + extra_bits)?;
            let b = rounded_in::<F>(&*self.b, bits + extra_bits)?;
            let mut shortfall = Shortfall::Undecided;
            if let Some((m, error)) = if self.is_definite { congruent(&a, &b) } else { divided(&a, &b) } {
                // An error of u·max|M|/2 leaves room in R1 for rounding M.
                shortfall = Shortfall::of_error(error / least_length(&m), bits + 1);
                if shortfall == Shortfall::Nothing || error == Bound::ZERO {
                    self.extra_bits.store(extra_bits, Relaxed);
                    return Ok(m.map(precision, F::to_complex));
                }
            }
            extra_bits = shortfall.next_bits(extra_bits);
        }
        let message = format!("B cannot be told from a singular matrix with {MOST_EXTRA_BITS} further bits");
        Err(Error::new(ErrorKind::Limit, message))
    }
}

impl<G: Normed<Real: Provable>> Subject for Quotient<'_, G> {
    fn order(&self) -> usize {
        self.a.rows()
    }

    fn is_real(&self) -> bool {
        self.a.is_real() && self.b.is_real()
    }

    fn is_hermitian(&self) -> bool {
        self.is_definite
    }

    fn is_exact(&self) -> bool {
        self.a.is_exact() && self.b.is_exact()
    }

    fn entry_length(&self) -> usize {
        self.a.entry_length().max(self.b.entry_length())
    }

    fn rounded(&self, precision: &Precision) -> Result<Matrix<Complex<Float>>> {
        if self.is_real() {
            self.rounded_over::<Float>(precision)
        } else {
            self.rounded_over::<Complex<Float>>(precision)
        }
    }

    /// Only formulas need them: no polynomial would show which eigenvalues their blocks share.
    fn blocks(&self) -> Vec<Box<dyn Subject + '_>> {
        if self.is_exact() || self.is_definite {
            return Vec::new();
        }
        let is_filled = |i: usize, j: usize| !self.a[(i, j)].is_zero() || !self.b[(i, j)].is_zero();
        let pattern = Matrix::from_fn(self.order(), self.order(), |i, j| f64::from(is_filled(i, j)));
        let parts = Some(graph::components(&pattern)).filter(|parts| parts.len() > 1).unwrap_or_default();
        let block = |x: &Matrix<G>, part: &[usize]| Cow::Owned(graph::block_on(x, part));
        parts.iter().map(|part| Box::new(Self::of(block(&self.a, part), block(&self.b, part))) as _).collect()
    }

    fn has_nullity(&self, c: &Surd, count: usize) -> Result<bool> {
        if c.is_zero() {
            return self.a.has_nullity(c, count);
        }
        let (Some(a), Some(b)) = (exact(&self.a), exact(&self.b)) else { return Ok(false) };
        has_nullity(&(a - b * Complex::from_real(c.clone())), count)
    }

    fn polynomial(&self) -> Result<Polynomial> {
        let (Some(a), Some(b)) = (exact(&self.a), exact(&self.b)) else { return Err(no_polynomial()) };
        characteristic_polynomial(ExactPencil::new(&a, &b)?.matrix())
    }
}
