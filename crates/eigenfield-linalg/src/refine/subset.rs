//! Refining only some eigenpairs of a Hermitian matrix.
//!
//! Each step is a Rayleigh–Ritz step within their span, and a Newton step on the Grassmann manifold,
//! A₂₂H - HA₁₁ = -A₂₁, solved with the f64 eigenvectors that span the rest.

use super::basis::Basis;
use super::exterior::Complement;
use super::goal::Goal;
use super::ladder::{Multi, size_of_matrix};
use super::newton;
use crate::{Request, Selection, ascending, hermitian};
use eigenfield_core::{Approximate, Complex, Field, Matrix, Result, formula, vector};
use std::ops::Range;

/// The bits that a solve in f64 gains for a gap as wide as the spectrum. A narrower gap takes its logarithm from that.
const F64_GAIN_BITS: i64 = 48;
/// The cost model: k pairs take bits/gain steps of n²k operations each, and all n pairs about as much as one such step
/// with k = n. The gain counts only up to this. To fit it and `PACKING_PAIRS`, time both ways as the selection grows.
const MOST_COUNTED_GAIN_BITS: i64 = 40;
/// Each step also packs the matrix, which costs as much as this many more pairs.
const PACKING_PAIRS: i64 = 3;
/// An eigenvalue this many rounding errors of the norm outside an interval is taken to lie on its end.
const END_TOLERANCE_ULPS: i64 = 4;
/// Neighbours closer than this, in a matrix of unit norm, are refined along with the selection.
const CLOSE: f64 = 1e-5;

/// The indices of the ascending `values` from `low` to `high`.
fn within<T: PartialOrd>(values: &[T], low: T, high: T) -> Range<usize> {
    values.partition_point(|x| *x < low)..values.partition_point(|x| *x <= high)
}

/// `None` if the direct solver is faster. `whole` refines all pairs, of a matrix of unit norm.
pub(super) fn refined<F: Multi>(
    a: &Matrix<F>,
    goal: &Goal,
    selection: &Selection<F::Real>,
    whole: impl FnOnce(&Matrix<F>) -> Result<Option<Basis<F>>>,
) -> Result<Option<Basis<F>>> {
    let n = a.rows();
    let exponent = size_of_matrix(a).unwrap_or(0);
    let unit = F::Real::power_of_two(a.context(), exponent);
    let mut first = 0;
    let basis = newton::with_unit_norm(a, |a| {
        let (values, vectors) = match F::COMPLEX {
            true => hermitian::solve::<Complex<f64>>(&a.map(&(), F::lower), &Request::default())?.into_parts(),
            false => {
                let (values, vectors) =
                    hermitian::solve::<f64>(&a.map(&(), F::lower), &Request::default())?.into_parts();
                (values, vectors.map(&(), f64::to_complex))
            }
        };
        let mut kept = match selection {
            Selection::Indices(indices) => indices.clone(),
            Selection::Interval(low, high) => {
                within(&values, low.over(&unit).lower::<f64>() - CLOSE, high.over(&unit).lower::<f64>() + CLOSE)
            }
            Selection::All => 0..n,
        };
        if kept.is_empty() {
            return Ok(Some(Basis::unitary(std::iter::empty(), Matrix::zeros_in(a.context(), n, 0))));
        }
        let gap = |k: usize| if k == 0 || k == n { 1.0 } else { values[k] - values[k - 1] };
        // The selection grows to the nearest wide gap on each side.
        kept.start = (0..=kept.start).rfind(|&k| gap(k) > CLOSE).unwrap_or(0);
        kept.end = (kept.end..n).find(|&k| gap(k) > CLOSE).unwrap_or(n);
        let spread = values[n - 1].abs().max(values[0].abs()).max(1.0);
        let gain = F64_GAIN_BITS + (gap(kept.start).min(gap(kept.end)).min(1.0) / spread).log2() as i64;
        // The f64 solves gain a fixed number of bits a step, so for many pairs or many bits the whole basis is cheaper.

        if (kept.len() as i64 + PACKING_PAIRS) * i64::from(goal.bits) > n as i64 * gain.min(MOST_COUNTED_GAIN_BITS) {
            return whole(a);
        }
        let rest: Vec<usize> = (0..n).filter(|k| !kept.contains(k)).collect();
        let complement = Complement {
            values: rest.iter().map(|&k| values[k]).collect(),
            vectors: vectors.select_columns(&rest),
            gain,
        };
        first = kept.start;
        let start_values = values[kept.clone()].iter().map(F::Real::raise);
        let start = Basis::unitary(start_values, vectors.submatrix(0..n, kept).map(&F::coarse(), F::raise));
        newton::refine(a, start, f64::MANTISSA_DIGITS, goal, (!rest.is_empty()).then_some(&complement))
    })?;
    Ok(basis.map(|basis| {
        let mut order: Vec<usize> = (0..basis.values.len()).collect();
        vector::sort_indices(&mut order, &|i, j| ascending(&basis.values[i], &basis.values[j]));
        let values: Vec<F::Real> = order.iter().map(|&k| basis.values[k].re.clone()).collect();
        let slack = formula!(F::Real::ulp(a.context()) * unit * unit.constant(END_TOLERANCE_ULPS));
        let wanted = match selection {
            Selection::Indices(indices) if !indices.is_empty() => indices.start - first..indices.end - first,
            Selection::Interval(low, high) => within(&values, formula!(-slack + low), formula!(slack + high)),
            _ => 0..values.len(),
        };
        Basis::unitary(values[wanted.clone()].iter().cloned(), basis.x.select_columns(&order[wanted]))
    }))
}
