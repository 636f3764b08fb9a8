//! Wide balls from the Schur form, which need no basis of eigenvectors. See "From the Schur form" in docs/proofs.md.

use super::bound::{Bound, LowerBound};
use super::convert::Mpfr;
use super::rounding::{ball, before_rounding, input_error, is_nearly_orthonormal, product_error};
use eigenfield_core::Matrix;
use eigenfield_exact::Ball;
use eigenfield_linalg::general::Schur;
use eigenfield_linalg::{Monitor, Request};

/// Rigorous: the factor in the theorem of Bhatia, Elsner and Krause (1990).
const MATCHING_FACTOR: usize = 4;

/// A ball for each eigenvalue of every matrix that rounds to `a`, even a defective one.
pub(super) fn balls<F: Mpfr>(a: &Matrix<F>, monitor: &Monitor) -> Option<Vec<Ball>> {
    let precision = a.context();
    let (n, bits) = (a.rows(), precision.bits());
    let a = a.map(precision, F::to_complex);
    let schur = Schur::with_request(&a, &Request { monitor: monitor.clone(), ..Request::default() }).ok()?;
    let (q, t) = (schur.q(), schur.t());
    if !is_nearly_orthonormal(q) {
        return None;
    }

    // Q⁻¹AQ = T + E with E = Q⁻¹(AQ - QT), and ‖Q⁻¹‖₂ ≤ 2.
    let [largest_a, largest_q, largest_t] = [&a, q, t].map(Bound::largest);
    let computed = Matrix::product(precision, &a, q) - Matrix::product(precision, q, t);
    let residual_entry = before_rounding(Bound::largest(&computed), bits)
        + product_error(n, largest_a + largest_t, largest_q, bits)
        + n * input_error(largest_a, bits) * largest_q;
    let norm_of_e = 2 * (n * residual_entry);

    // Any number above the sum of both norms serves as 2M. A power of two is its own bound from both sides.
    let log_of_2m = (2 * (Bound::euclidean_norm(t) + norm_of_e)).ceil_log2()?;
    let ratio = norm_of_e / LowerBound::power_of_two(log_of_2m);
    let radius = MATCHING_FACTOR * Bound::power_of_two(log_of_2m) * ratio.root(n);
    t.diagonal().iter().map(|value| ball(value, radius, None)).collect()
}
