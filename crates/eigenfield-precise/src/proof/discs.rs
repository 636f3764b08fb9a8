//! Gershgorin's discs of X⁻¹AX = Λ + X⁻¹R. The steps are those of "From the matrix" in docs/proofs.md.

use super::bound::{Bound, LowerBound};
use super::convert::Mpfr;
use super::rounding::{ball, before_rounding, distance, input_error, product_error};
use eigenfield_core::{Complex, Matrix};
use eigenfield_exact::Ball;
use eigenfield_linalg::refine::Basis;
use rug::Float;

/// Rigorous (step 2): an entry of [`Basis::residual`] to b bits is off by at most this times (n + 8)·2⁻ᵇ·max(|Ã|, |Λ|)·max|X|.
/// It is √2 times the factor 8 of each part.
const RESIDUAL_ERROR: usize = 12;
/// Rigorous (step 3): ‖S‖∞‖S⁻¹‖∞ for S = [1 1; i -i], which diagonalises the block of a complex pair.
const PAIR_CONDITION: usize = 2;
/// A first guess: the residual has so many bits more than A, so that its own error hardly counts.
const RESIDUAL_GUARD_BITS: u32 = 8;
/// A first guess: the error of I - YX is kept so many bits below 1.
const DEFECT_GUARD_BITS: i64 = 8;

/// Step 1: ‖X⁻¹‖∞. `None` if X is not proven invertible.
fn norm_of_inverse<F: Mpfr>(basis: &Basis<F>) -> Option<Bound> {
    let n = basis.x.rows();
    let largest_x = Bound::largest(&basis.x);
    let largest_y = basis.y.as_ref().map_or(largest_x, Bound::largest);
    let error_at = |bits: u32| n * product_error(n, largest_y, largest_x, bits);
    let bits = u32::try_from(error_at(0).ceil_log2()?.max(0) + DEFECT_GUARD_BITS).ok()?;
    let defect = before_rounding(Bound::row_sum_norm(&basis.defect(bits)), bits) + error_at(bits);
    defect.is_below(LowerBound::HALF).then(|| 2 * (n * largest_y))
}

/// Step 2: ‖AX - XΛ‖∞, for every A that rounds to `a`.
fn norm_of_residual<F: Mpfr>(a: &Matrix<F>, basis: &Basis<F>) -> Bound {
    let (n, bits) = (a.rows(), a.context().bits());
    let residual_bits = bits + RESIDUAL_GUARD_BITS;
    let (largest_a, largest_x) = (Bound::largest(a), Bound::largest(&basis.x));
    let scale = largest_a.max(Bound::largest(&basis.values));
    let arithmetic = RESIDUAL_ERROR * (n + 8) * Bound::unit_roundoff(residual_bits) * scale * largest_x;
    let input = n * input_error(largest_a, bits) * largest_x;
    Bound::row_sum_norm(&basis.residual(a, residual_bits)) + n * (arithmetic + input)
}

/// Step 3: the radius r of all discs, for every matrix that rounds to `a`. `None` if X is not proven invertible.
pub(super) fn radius<F: Mpfr>(a: &Matrix<F>, basis: &Basis<F>) -> Option<Bound> {
    let radius = PAIR_CONDITION * norm_of_inverse(basis)? * norm_of_residual(a, basis);
    radius.is_finite().then_some(radius)
}

/// Step 3: sets of discs that are apart from all others, and so hold as many eigenvalues as they have discs.
pub(super) fn groups(centres: &[Complex<Float>], radius: Bound) -> Vec<Vec<usize>> {
    let may_meet = |i: usize, j: usize| !(2 * radius).is_below(distance(&centres[i], &centres[j]).0);
    let mut open = Vec::from_iter(0..centres.len());
    let mut groups = Vec::new();
    while let Some(first) = open.pop() {
        let mut members = vec![first];
        let mut next = 0;
        while let Some(&member) = members.get(next) {
            members.extend(open.extract_if(.., |other| may_meet(member, *other)));
            next += 1;
        }
        groups.push(members);
    }
    groups
}

/// Steps 4 and 5: a ball for each eigenvalue, in the order of the basis.
pub(super) fn balls<F: Mpfr>(basis: &Basis<F>, radius: Bound, is_hermitian: bool) -> Option<Vec<Ball>> {
    let centres = &basis.values;
    let mut balls = vec![None; centres.len()];
    for group in groups(centres, radius) {
        let first = &centres[group[0]];
        let spread = group.iter().map(|&k| distance(&centres[k], first).1).max()?;
        let misses_axis = |&k: &usize| radius.is_below(LowerBound::of(&centres[k].im));
        let is_real = if is_hermitian {
            Some(true)
        } else if F::COMPLEX {
            None
        } else if group.len() == 1 && first.im.is_zero() {
            Some(true)
        } else {
            group.iter().all(misses_axis).then_some(false)
        };
        group.iter().for_each(|&k| balls[k] = ball(&centres[k], 2 * spread + radius, is_real));
    }
    balls.into_iter().collect()
}
