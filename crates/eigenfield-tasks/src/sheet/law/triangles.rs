//! Starts for triangular items, such as R or T, and what their equations leave unsaid.

use super::problem::{Complex64, Part, Problem, exact, to_doubles};
use crate::sheet::comparison::{Comparison, Known};
use eigenfield_core::{Complex, Field, Matrix, Rounded, Seeded};
use eigenfield_exact::Exact;
use eigenfield_linalg::factor::Qr;

/// The placements of the 2×2 blocks grow exponentially with the order, so only these many are tried.
const MOST_PLACEMENTS: usize = 200;
/// How far, relative to the largest entry, a solution in f64 may be from a defective eigenvalue: its error is a root of the residual.
const SNAP_DISTANCE: f64 = 0.02;
/// Ratios of determinants in f64 count as equal within this relative distance.
const SAME_RATIO: f64 = 1e-8;

/// Frees the entries on and above the diagonal, and those below it at the start of each block.
pub(super) fn shape(problem: &mut Problem, matrix: usize, blocks: &[usize]) {
    let (rows, cols) = (problem.matrices[matrix].rows(), problem.matrices[matrix].cols());
    for (i, j) in (0..cols).flat_map(|j| (0..rows).map(move |i| (i, j))) {
        if i <= j || (i == j + 1 && blocks.contains(&j)) {
            problem.release(matrix, (i, j));
        } else {
            problem.fix(matrix, (i, j), Exact::new(0.into(), 0.into()));
        }
    }
}

pub(super) fn blocks_of(t: &Matrix<Exact>) -> Vec<usize> {
    (1..t.rows()).filter(|&k| !t[(k, k - 1)].is_zero()).map(|k| k - 1).collect()
}

/// Where the 2×2 blocks of a Schur form of order `n` may start: as the computed one has them, and every other way to place as many,
/// and, for complex claims, none.
pub(super) fn placements(own: Vec<usize>, n: usize, claims: &[(usize, &Comparison)]) -> Vec<Vec<usize>> {
    let mut all = vec![Vec::new()];
    for _ in 0..own.len() {
        let longer = |blocks: Vec<usize>| {
            (blocks.last().map_or(0, |last| last + 2)..n - 1).map(move |k| [&blocks[..], &[k]].concat())
        };
        all = all.into_iter().flat_map(longer).take(MOST_PLACEMENTS).collect();
    }
    all.sort_by_key(|blocks| *blocks != own);
    let is_complex = claims
        .iter()
        .flat_map(|(_, comparison)| comparison.claims.iter().flatten())
        .any(|claim| !claim.value.im.is_zero());
    (is_complex && !own.is_empty()).then(Vec::new).into_iter().chain(all).collect()
}

/// Gives the entries of the `bases` that nothing holds another start.
pub(super) fn randomize(problem: &mut Problem, bases: &[usize], seed: u64) {
    let mut random = Seeded::new(seed);
    for &basis in bases {
        let (rows, cols) = (problem.matrices[basis].rows(), problem.matrices[basis].cols());
        let start =
            random.matrix::<Complex64>(&(), rows, rows).map(&(), |z| if problem.is_complex { *z } else { z.re.into() });
        let Ok(q) = Qr::new(start).map(|qr| qr.q()) else { continue };
        for at in (0..rows * cols).filter(|&at| matches!(problem.parts[basis][at][0], Part::Free)) {
            // The reflectors of a factorisation give each column one sign.
            let z = q.as_slice()[at]
                * if Seeded::new(seed + 1000 * (at / rows) as u64).bits().is_multiple_of(2) { 1.0 } else { -1.0 };
            problem.matrices[basis].as_mut_slice()[at] = Complex::new(exact(z.re), exact(z.im));
        }
    }
}

/// Fixes each diagonal entry outside the blocks that is near an exact eigenvalue. Newton's method would crawl towards a defective one.
pub(super) fn snap(problem: &mut Problem, matrix: usize, truth: &Known, blocks: &[usize]) {
    let t = to_doubles(&problem.matrices[matrix]);
    let values = to_doubles(&truth.values);
    let own = blocks_of(&truth.values);
    let is_single = |blocks: &[usize], k: usize| !blocks.contains(&k) && !blocks.contains(&k.wrapping_sub(1));
    let n = t.rows();
    for k in (0..n).filter(|&k| is_single(blocks, k)) {
        let distance = |from: &usize| (t[(k, k)] - values[(*from, *from)]).modulus();
        let nearest = (0..n)
            .filter(|&from| is_single(&own, from) && truth.slacks[from * (n + 1)].is_none())
            .min_by(|x, y| distance(x).total_cmp(&distance(y)));
        let is_repeated =
            |from: &usize| truth.values.diagonal().iter().filter(|z| **z == truth.values[(*from, *from)]).count() > 1;
        if let Some(from) =
            nearest.filter(|from| is_repeated(from) && distance(from) < SNAP_DISTANCE * values.largest_part())
            && !matches!(problem.parts[matrix][k * (n + 1)][0], Part::Fixed)
        {
            problem.fix(matrix, (k, k), truth.values[(from, from)].clone());
        }
    }
}

/// The trace and the determinant of the diagonal block of S, or of T⁻¹S, at `k`, each times det T.
fn invariants(forms: &[Matrix<Complex64>], k: usize) -> [Complex64; 3] {
    let block = |a: &Matrix<Complex64>| [a[(k, k)], a[(k, k + 1)], a[(k + 1, k)], a[(k + 1, k + 1)]];
    let [a, b, c, d] = block(&forms[0]);
    let [e, f, _, h] = forms.get(1).map_or([1.0, 0.0, 0.0, 1.0].map(Complex64::from), block);
    [e * h, a * h + d * e - c * f, a * d - b * c]
}

/// Whether each block of a Schur form has complex eigenvalues.
pub(super) fn has_pairs(forms: &[Matrix<Complex64>], blocks: &[usize]) -> bool {
    blocks
        .iter()
        .map(|&k| invariants(forms, k))
        .all(|[lead, trace, determinant]| (trace * trace - 4.0 * lead * determinant).re < 0.0)
}

/// Whether two Schur forms have the same eigenvalues in their first `count` positions: whether the determinants of S - zT there are in
/// one ratio, at several z.
pub(super) fn leads_alike(own: &[Matrix<Complex64>], other: &[Matrix<Complex64>], count: usize) -> bool {
    let size = own[0].largest_part() / own.get(1).map_or(1.0, Matrix::largest_part).max(f64::MIN_POSITIVE);
    let determinant = |forms: &[Matrix<Complex64>], z: Complex64| {
        let t = forms.get(1).map_or_else(|| Matrix::identity(count), |t| t.submatrix(0..count, 0..count));
        eigenfield_linalg::factor::Lu::new(forms[0].submatrix(0..count, 0..count) - t * z)
            .map_or(Complex64::ZERO, |lu| lu.determinant())
    };
    let ratios = [Complex64::new(0.3, 0.7), Complex64::new(-0.9, 0.2), Complex64::new(0.01, -0.05)]
        .map(|z| determinant(own, z * size) / determinant(other, z * size));
    ratios.iter().all(|ratio| (ratio / ratios[0] - 1.0).modulus() < SAME_RATIO)
}
