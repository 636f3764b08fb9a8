//! Refining only some eigenpairs of a Hermitian matrix.
//!
//! Each step is a Rayleigh–Ritz step within their span, and a Newton step on the Grassmann manifold,
//! A₂₂H - HA₁₁ = -A₂₁, solved with the f64 eigenvectors that span the rest.

use super::basis::Basis;
use super::exterior::Exterior;
use super::goal::Goal;
use super::ladder::{Multi, size_of_matrix};
use super::newton;
use eigenfield_core::{Approximate, Complex, Field, Matrix, Result, formula, vector};
use eigenfield_linalg::{Request, Selection, ascending, hermitian};
use std::ops::Range;

/// Neighbours closer than this, in a matrix of unit norm, are refined along with the selection.
const CLOSE: f64 = 1e-5;

/// The places in the ascending `values` from `low - slack` to `high + slack`.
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
    let (n, exponent) = (a.rows(), size_of_matrix(a).unwrap_or(0));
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
        kept = (0..=kept.start).rfind(|&k| gap(k) > CLOSE).unwrap_or(0)
            ..(kept.end..n).find(|&k| gap(k) > CLOSE).unwrap_or(n);
        let spread = values[n - 1].abs().max(values[0].abs()).max(1.0);
        let gain = 48 + (gap(kept.start).min(gap(kept.end)).min(1.0) / spread).log2() as i64;
        // The f64 solves gain a fixed number of bits a step, so for many pairs or many bits the whole basis is cheaper.
        // Each step also packs the matrix, which costs as much as a few more pairs.
        if (kept.len() as i64 + 3) * i64::from(goal.bits) > n as i64 * gain.min(40) {
            return whole(a);
        }
        let rest: Vec<usize> = (0..n).filter(|k| !kept.contains(k)).collect();
        let exterior = Exterior {
            values: rest.iter().map(|&k| values[k]).collect(),
            vectors: vectors.select_columns(&rest),
            gain,
        };
        first = kept.start;
        let start_values = values[kept.clone()].iter().map(F::Real::raise);
        let start = Basis::unitary(start_values, vectors.submatrix(0..n, kept).map(&F::coarse(), F::raise));
        newton::refine(a, start, f64::MANTISSA_DIGITS, goal, (!rest.is_empty()).then_some(&exterior))
    })?;
    Ok(basis.map(|basis| {
        let mut order: Vec<usize> = (0..basis.values.len()).collect();
        vector::sort_places(&mut order, &|i, j| ascending(&basis.values[i], &basis.values[j]));
        let values: Vec<F::Real> = order.iter().map(|&k| basis.values[k].re.clone()).collect();
        let slack = formula!(F::Real::ulp(a.context()) * unit * 4);
        let wanted = match selection {
            Selection::Indices(indices) if !indices.is_empty() => indices.start - first..indices.end - first,
            Selection::Interval(low, high) => within(&values, formula!(-slack + low), formula!(slack + high)),
            _ => 0..values.len(),
        };
        Basis::unitary(values[wanted.clone()].iter().cloned(), basis.x.select_columns(&order[wanted]))
    }))
}
