//! Gershgorin's discs of X⁻¹AX = Λ + X⁻¹R. Every bound is a power of two, held as its exponent, so that the proof
//! itself involves no rounding. The argument is in docs/proofs.md.

use super::convert::Mpfr;
use crate::refine::{Basis, Multi, size_of_matrix};
use eigenfield_core::{Complex, Field, Matrix, Precision};
use eigenfield_exact::{Ball, exact_value};
use eigenfield_linalg::general::Schur;
use eigenfield_linalg::{Monitor, Request};
use rug::Float;

/// The size of zero.
const NOTHING: i64 = i64::MIN / 4;

pub(super) fn ceil_log2(n: usize) -> i64 {
    n.next_power_of_two().ilog2().into()
}

/// A ball for each eigenvalue, for every matrix that rounds to `a`, even a defective one. They are wide.
///
/// If Q⁻¹AQ = T + E with T triangular, the spectra of T and T + E can be matched within 4(2M)^(1-1/n)‖E‖^(1/n), where M bounds
/// both norms (Bhatia, Elsner and Krause, 1990).
pub(super) fn rough_balls<F: Mpfr>(a: &Matrix<F>, monitor: &Monitor) -> Option<Vec<Ball>> {
    let (a, n, bits) = (a.map(a.context(), F::to_complex), a.rows(), i64::from(a.context().bits()));
    let schur = Schur::with_request(&a, &Request { monitor: monitor.clone(), ..Request::default() }).ok()?;
    let (q, t, log_n, wide) = (schur.q(), schur.t(), ceil_log2(n), Precision::new(bits as u32 + 32));
    let size = |a: &Matrix<_>| size_of_matrix(a).unwrap_or(NOTHING);
    let (defect, of_a) =
        (Matrix::product(&wide, q.view().adjoint(), q).shifted(&Field::one_in(&wide)), size(&a).max(size(t)));
    let residual = Matrix::product(&wide, &a, q) - Matrix::product(&wide, q, t);
    // With ‖Q*Q - I‖ ≤ 1/2, both Q and its inverse have norms below 2.
    let (error, norm) = (size(&residual).max(of_a + log_n - bits) + log_n + 5, of_a + log_n + 4);
    let reach = 2 + norm + (error - norm).div_euclid(n as i64) + 1;
    (size(&defect) + log_n < -3)
        .then(|| schur.values().iter().map(|value| Ball::around(exact_value(value), reach, None)).collect())
}

/// log₂ of a radius for all discs, for every matrix that rounds to `a`. `None` if X is not proven invertible.
pub(super) fn radius<F: Mpfr>(a: &Matrix<F>, basis: &Basis<F>) -> Option<i64> {
    let size = |a: &Matrix<F>| size_of_matrix(a).unwrap_or(NOTHING);
    let (log_n, bits) = (ceil_log2(a.rows()), i64::from(a.context().bits()));
    let (of_a, of_x, of_y) = (size(a), size(&basis.x), size(basis.y.as_ref().unwrap_or(&basis.x)));

    // ‖I - YX‖∞ ≤ 1/2, so that ‖X⁻¹‖∞ ≤ 2‖Y‖∞.
    let defect = basis.defect(u32::try_from((of_x + of_y).max(0) + 2 * log_n + 16).ok()?);
    defect.validate().ok()?;
    if size(&defect) + log_n > -3 {
        return None;
    }

    // Each part of the true residual is below the computed one, plus its error, plus the effect of rounding A.
    let residual = basis.residual(a, a.context().bits() + 8);
    residual.validate().ok()?;
    let of_values = basis.values.iter().filter_map(Multi::size).fold(of_a, i64::max);
    let arithmetic = of_values + of_x + ceil_log2(a.rows() + 8) + 3 - (bits + 8);
    let entry = size(&residual).max(arithmetic).max(of_a + of_x + log_n - bits) + 2;
    // Two norms of n entries whose moduli are √2 times their parts, the 2 above, and 2 for diagonalising the pairs.
    Some(entry + of_y + 2 * log_n + 3)
}

/// Sets of discs that are apart from all others, and so hold as many eigenvalues as they have discs.
/// Within one, neighbours are less than 2^(radius + 3) apart.
pub(super) fn groups(centres: &[Complex<Float>], radius: i64) -> Vec<Vec<usize>> {
    let (mut open, mut groups): (Vec<usize>, _) = ((0..centres.len()).collect(), Vec::new());
    while let Some(first) = open.pop() {
        let (mut members, mut next) = (vec![first], 0);
        while let Some(&member) = members.get(next) {
            members.extend(
                open.extract_if(.., |other| centres[member].minus(&centres[*other]).size() <= Some(radius + 2)),
            );
            next += 1;
        }
        groups.push(members);
    }
    groups
}

/// A ball for each eigenvalue, in the order of the basis.
pub(super) fn balls<F: Mpfr>(basis: &Basis<F>, radius: i64, is_hermitian: bool) -> Vec<Ball> {
    let (centres, mut balls) = (&basis.values, Vec::new());
    for group in groups(centres, radius) {
        let reach = if group.len() == 1 { radius } else { radius + 3 + ceil_log2(group.len()) };
        // The discs of a real matrix are symmetric about the axis. A group that is not its own mirror image misses it.
        let meets_axis = !F::COMPLEX && group.iter().any(|&k| centres[k].conjugate() == centres[group[0]]);
        let is_real = is_hermitian || (meets_axis && group.len() == 1);
        let proven_real = (is_real || !(F::COMPLEX || meets_axis)).then_some(is_real);
        balls.extend(group.iter().map(|&k| (k, Ball::around(exact_value(&centres[k]), reach, proven_real))));
    }
    balls.sort_by_key(|(k, _)| *k);
    balls.into_iter().map(|(_, ball)| ball).collect()
}
