//! A pencil with a regular B as a subject of the prover: the matrix B⁻¹A, or for a definite pencil a Hermitian one that is
//! similar to it. Neither is formed exactly. They are computed with more bits, and their errors bounded, as in docs/proofs.md.

use super::convert::Mpfr;
use super::discs::ceil_log2;
use super::subject::{Provable, Subject, exact, no_polynomial, rounded_in};
use crate::refine::size_of_matrix;
use eigenfield_core::{Complex, Error, ErrorKind, Field, Matrix, Normed, Precision, Result};
use eigenfield_exact::{ExactPencil, Polynomial, Surd, characteristic_polynomial, has_nullity};
use eigenfield_linalg::factor::{Cholesky, Lu};
use rug::Float;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

/// The most bits beyond the working precision that the division by B may take.
const MOST_EXTRA: i64 = 20_000;
/// The size of zero.
const NOTHING: i64 = i64::MIN / 8;

pub(super) struct Quotient<'a, G: Field> {
    pencil: [&'a Matrix<G>; 2],
    is_definite: bool,
    /// The further bits that were enough the last time.
    extra: AtomicI64,
}

fn size<F: Mpfr>(a: &Matrix<F>) -> i64 {
    size_of_matrix(a).unwrap_or(NOTHING)
}

/// log₂ of a bound on the parts of AB - its computed value, for factors that are each rounded to the precision of `a`.
fn product_error<F: Mpfr>(a: &Matrix<F>, b: &Matrix<F>) -> i64 {
    size(a) + size(b) + 2 * ceil_log2(a.cols()) + 6 - i64::from(a.context().bits())
}

/// About B⁻¹A, and log₂ of a bound on its error. With ‖I - YB‖ ≤ 1/2, the error of M is at most 2‖Y‖‖A - BM‖.
fn divided<F: Mpfr>(a: &Matrix<F>, b: &Matrix<F>) -> Option<(Matrix<F>, i64)> {
    let (context, log_n, y) = (a.context(), ceil_log2(a.rows()), Lu::new(b.clone()).ok()?.inverse().ok()?);
    let (m, defect) = (Matrix::product(context, &y, a), Matrix::product(context, &y, b).shifted(&F::one_in(context)));
    (size(&defect).max(product_error(&y, b)) + log_n <= -4).then_some(())?;
    let residual =
        size(&(Matrix::product(context, b, &m) - a)).max(product_error(b, &m)).max(size(a) - i64::from(context.bits()));
    Some((m, residual + size(&y) + log_n + 5))
}

/// About W*AW for W*BW = I + E, and log₂ of a bound on its distance from (I + E)^-½ W*AW (I + E)^-½. `None` unless ‖E‖ ≤ 1/4,
/// which also proves that B is positive definite.
fn congruent<F: Mpfr>(a: &Matrix<F>, b: &Matrix<F>) -> Option<(Matrix<F>, i64)> {
    let (context, log_n) = (a.context(), ceil_log2(a.rows()));
    let w = Cholesky::new(b.clone()).ok()?.divide_adjoint(Matrix::identity_in(context, a.rows())).ok()?;
    let transformed = |x: &Matrix<F>| {
        let image = Matrix::product(context, x, &w);
        (w.adjoint_times(&image), (product_error(x, &w) + size(&w) + log_n + 1).max(product_error(&w, &image)) + 1)
    };
    let ((c, c_error), (unit, unit_error)) = (transformed(a), transformed(b));
    let defect = size(&unit.shifted(&F::one_in(context))).max(unit_error) + log_n + 2;
    let error = c_error.max(defect + size(&c).max(c_error) + log_n + 3) + 1;
    let lower = |i: usize, j: usize| {
        if i > j {
            c[(i, j)].clone()
        } else if i < j {
            c[(j, i)].conjugate()
        } else {
            F::from_real(c[(i, i)].re().clone())
        }
    };
    (defect <= -2).then(|| (Matrix::from_fn_in(context, a.rows(), a.rows(), lower), error))
}

impl<'a, G: Normed<Real: Provable>> Quotient<'a, G> {
    /// B⁻¹A
    pub(super) fn new(pencil: [&'a Matrix<G>; 2]) -> Self {
        Self { pencil, is_definite: false, extra: AtomicI64::new(64) }
    }

    /// The Hermitian form, if the pencil is proven to be definite.
    pub(super) fn definite(pencil: [&'a Matrix<G>; 2]) -> Option<Self> {
        let quotient = Self { is_definite: true, ..Self::new(pencil) };
        (pencil.iter().all(|x| x.is_hermitian()) && quotient.rounded(&Precision::new(16)).is_ok()).then_some(quotient)
    }

    fn rounded_over<F: Mpfr>(&self, precision: &Precision) -> Result<Matrix<Complex<Float>>> {
        let (bits, mut extra) = (i64::from(precision.bits()), self.extra.load(Relaxed));
        // An indefinite B is given up soon, since B⁻¹A serves for it.
        while extra <= if self.is_definite { MOST_EXTRA / 8 } else { MOST_EXTRA } {
            let (a, b) =
                (rounded_in::<F>(self.pencil[0], bits + extra)?, rounded_in::<F>(self.pencil[1], bits + extra)?);
            let found = if self.is_definite { congruent(&a, &b) } else { divided(&a, &b) };
            let shortfall =
                found.as_ref().map(|(m, error)| if size(&a) == NOTHING { 0 } else { error + bits + 4 - size(m) });
            if let (Some((m, _)), Some(..=0)) = (found, shortfall) {
                self.extra.store(extra, Relaxed);
                return Ok(m.map(precision, F::to_complex));
            }
            extra = shortfall.map_or(2 * extra, |shortfall| extra.saturating_add(shortfall + 8));
        }
        Err(Error::new(
            ErrorKind::Limit,
            format!("B cannot be told from a singular matrix with {MOST_EXTRA} further bits"),
        ))
    }
}

impl<G: Normed<Real: Provable>> Subject for Quotient<'_, G> {
    fn order(&self) -> usize {
        self.pencil[0].rows()
    }

    fn is_real(&self) -> bool {
        self.pencil.iter().all(|x| x.is_real())
    }

    fn is_hermitian(&self) -> bool {
        self.is_definite
    }

    fn is_exact(&self) -> bool {
        self.pencil.iter().all(|x| x.is_exact())
    }

    fn rounded(&self, precision: &Precision) -> Result<Matrix<Complex<Float>>> {
        if self.is_real() {
            self.rounded_over::<Float>(precision)
        } else {
            self.rounded_over::<Complex<Float>>(precision)
        }
    }

    fn has_nullity(&self, c: &Surd, count: usize) -> Result<bool> {
        let [Some(a), Some(b)] = self.pencil.map(exact) else { return Ok(false) };
        has_nullity(&(a - b * Complex::from_real(c.clone())), count)
    }

    fn polynomial(&self) -> Result<Polynomial> {
        let [Some(a), Some(b)] = self.pencil.map(exact) else { return Err(no_polynomial()) };
        characteristic_polynomial(ExactPencil::new(&a, &b)?.matrix())
    }
}
