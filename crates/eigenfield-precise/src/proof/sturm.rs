//! Proven eigenvalues of a tridiagonal matrix that is Hermitian, or similar to a symmetric one, in O(n) each.
//! See "From counts" in docs/proofs.md.

use super::bound::Bound;
use super::convert::Mpfr;
use super::rounding::ball;
use eigenfield_core::vector::times_power;
use eigenfield_core::{Approximate, Field, Matrix, Result};
use eigenfield_exact::Ball;
use eigenfield_linalg::hermitian::{Sturm, tridiagonal};
use eigenfield_linalg::{Monitor, Selection, ascending};
use rayon::prelude::*;
use rug::Float;

/// Rigorous: a count is exact for a matrix within this times u·max|T| of T, if no pivot is replaced.
const COUNT_ERROR: usize = 32;
/// First guesses at the half-width h of an interval that holds an eigenvalue, in bits above u·max|T|.
const HALF_WIDTHS: [i64; 3] = [7, 14, 21];
/// The order at which divide and conquer would stop. It runs only for vectors, and none are wanted.
const LEAF_ORDER: usize = 8;
/// From this order on the counts are shared among threads.
const PARALLEL_ORDER: usize = 32;

/// A ball for each eigenvalue, for every such matrix that rounds to `a`. `None` if the counts do not confirm one.
pub(super) fn balls<F: Mpfr>(a: &Matrix<F>, monitor: &Monitor) -> Result<Option<Vec<Ball>>> {
    let precision = a.context();
    let (n, bits) = (a.rows(), precision.bits());
    let d: Vec<Float> = (0..n).map(|i| a[(i, i)].re().clone()).collect();
    let e: Vec<Float> = (1..n).map(|i| Approximate::root(a[(i - 1, i)].times(&a[(i, i - 1)]).re())).collect();

    // The least pivot is an absolute number, so T is scaled to max|T| ≤ 1, which is exact.
    let Some(scale) = Bound::largest(d.iter().chain(&e)).ceil_log2() else { return Ok(None) };
    let [d, e] = [d, e].map(|entries| entries.iter().map(|x| times_power(x, -scale)).collect::<Vec<_>>());
    let options = tridiagonal::Options { selection: &Selection::All, with_vectors: false, leaf: LEAF_ORDER, monitor };
    let (mut values, _) = tridiagonal::solve(precision, &mut d.clone(), &mut e.clone(), &options)?;
    values.sort_by(ascending);
    monitor.report("the proof", 0, 1)?;

    let sturm = Sturm::new(&d, &e);
    let u = Bound::unit_roundoff(bits);
    let count_error = COUNT_ERROR * u + 3 * Bound::of(sturm.least_pivot());
    let enclose = |(k, value): (usize, &Float)| {
        let mut half_widths = HALF_WIDTHS.iter().map(|above| Float::power_of_two(precision, above - i64::from(bits)));
        let h =
            half_widths.find(|h| sturm.count_below(&value.minus(h)) <= k && k < sturm.count_below(&value.plus(h)))?;
        let rounding_of_ends = u * (Bound::of(value) + Bound::of(&h));
        let radius = Bound::of(&h) + rounding_of_ends + count_error;
        ball(&times_power(value, scale), radius * Bound::power_of_two(scale), Some(true))
    };
    Ok(if n < PARALLEL_ORDER {
        values.iter().enumerate().map(enclose).collect()
    } else {
        values.par_iter().enumerate().map(enclose).collect()
    })
}
