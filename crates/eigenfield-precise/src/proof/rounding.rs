//! Bounds on the errors of the arithmetic that all proofs use. Each is rigorous, and derived under "Rounding errors" in
//! docs/proofs.md. There and here u = 2^-bits, and max|A| is the largest modulus of an entry.

use super::bound::{Bound, LowerBound};
use super::convert::Mpfr;
use eigenfield_core::{Complex, Field, Matrix};
use eigenfield_exact::{Ball, exact_value};
use eigenfield_linalg::factor::Lu;
use rug::Float;

/// Rigorous (R1): an entry of a rounded input is off by at most this times u·max|Ã|.
const INPUT_ERROR: usize = 2;
/// Rigorous (R2): a sum of k products is off by at most this times k²·u·max|A|·max|B|, whichever kernel forms it.
const PRODUCT_ERROR: usize = 16;
/// Rigorous (R4): normalising a vector of n entries moves it by at most this times n·u.
const NORMALIZATION_ERROR: usize = 64;

/// R1: the error of an entry of an input whose entries were rounded to `bits` bits, and are now at most `largest`.
pub(super) fn input_error(largest: Bound, bits: u32) -> Bound {
    INPUT_ERROR * Bound::unit_roundoff(bits) * largest
}

/// R2: the error of a computed sum of so many products, whose factors are at most `left` and `right`.
pub(super) fn product_error(terms: usize, left: Bound, right: Bound, bits: u32) -> Bound {
    PRODUCT_ERROR * Bound::integer(terms).pow(2) * Bound::unit_roundoff(bits) * left * right
}

/// R3: a bound on a sum or difference, given one on its value rounded to `bits` bits.
pub(super) fn before_rounding(computed: Bound, bits: u32) -> Bound {
    computed / LowerBound::ONE.minus(Bound::unit_roundoff(bits))
}

/// R3: |x - y| from below and from above.
pub(super) fn distance(x: &Complex<Float>, y: &Complex<Float>) -> (LowerBound, Bound) {
    let difference = x.minus(y);
    let bits = difference.re.prec().min(difference.im.prec());
    let lower = LowerBound::of(&difference) / (Bound::ONE + Bound::unit_roundoff(bits));
    (lower, before_rounding(Bound::of(&difference), bits))
}

/// R4: the distance from x/‖x‖, as it is computed, to v/‖v‖, where ‖x - v‖ ≤ `error` and ‖x‖ ≥ `length`.
pub(super) fn unit_vector_error(error: Bound, length: LowerBound, n: usize, bits: u32) -> Bound {
    2 * error / length + NORMALIZATION_ERROR * n * Bound::unit_roundoff(bits)
}

/// A lower bound on the length of a vector: its largest entry.
pub(super) fn least_length<'a, F: Mpfr>(x: impl IntoIterator<Item = &'a F>) -> LowerBound {
    x.into_iter().map(LowerBound::of).max().unwrap_or(LowerBound::ZERO)
}

/// R5: an approximate inverse Y of `b`, and a bound on ‖B⁻¹‖∞ for every B whose entries are within `error` of those of `b`.
/// `None` unless ‖I - YB‖∞ < 1/2.
pub(super) fn inverse_with_norm<F: Mpfr>(b: &Matrix<F>, error: Bound) -> Option<(Matrix<F>, Bound)> {
    let (n, bits) = (b.rows(), b.context().bits());
    let y = Lu::new(b.clone()).ok()?.inverse().ok()?;
    let norm_of_y = Bound::row_sum_norm(&y);
    let computed = Matrix::product(b.context(), &y, b).shifted(&F::one_in(b.context()));
    let defect = before_rounding(Bound::row_sum_norm(&computed), bits)
        + n * product_error(n, Bound::largest(&y), Bound::largest(b), bits)
        + norm_of_y * (n * error);
    defect.is_below(LowerBound::HALF).then(|| (y, 2 * norm_of_y))
}

/// The Gram matrix X*X, and the error of its entries.
pub(super) fn gram<F: Mpfr>(x: &Matrix<F>) -> (Matrix<F>, Bound) {
    let largest = Bound::largest(x);
    (x.adjoint_times(x), product_error(x.rows(), largest, largest, x.context().bits()))
}

/// Whether ‖X*X - I‖₂ < 1/2, so that the singular values of X are between 1/2 and 2.
pub(super) fn is_nearly_orthonormal<F: Mpfr>(x: &Matrix<F>) -> bool {
    let (gram, error) = gram(x);
    let computed = Bound::euclidean_norm(&gram.shifted(&F::one_in(x.context())));
    (before_rounding(computed, x.context().bits()) + x.cols() * error).is_below(LowerBound::HALF)
}

/// The ball around `centre`, with the `radius` rounded up to a power of two. `None` if that is infinite.
pub(super) fn ball<F: Mpfr>(centre: &F, radius: Bound, is_real: Option<bool>) -> Option<Ball> {
    let centre = centre.validate().ok().map(|()| exact_value(&centre.to_complex()))?;
    match radius.ceil_log2() {
        Some(log_radius) => Some(Ball::around(centre, log_radius, is_real)),
        None => radius.is_finite().then(|| Ball::point(&centre)),
    }
}

pub(super) fn radius_of(ball: &Ball) -> Bound {
    ball.log_radius.map_or(Bound::ZERO, Bound::power_of_two)
}
