//! Refining only some eigenpairs of a Hermitian matrix.
//!
//! Each step is a Rayleigh–Ritz step within their span, and a Newton step on the Grassmann manifold,
//! A₂₂H - HA₁₁ = -A₂₁, solved with the f64 eigenvectors that span the rest.

use super::basis::{Basis, Multi, raise, size_of_matrix};
use super::newton::{self, Goal};
use eigenfield_core::{Approximate, Field, Matrix, Precision, Result, vector};
use eigenfield_linalg::{Request, Selection, ascending, hermitian};
use rug::Float;
use std::ops::Range;

/// Neighbours closer than this, in a matrix of unit norm, are refined along with the selection.
const CLOSE: f64 = 1e-5;

/// The eigenpairs that stay in f64.
pub(super) struct Exterior<F: Multi> {
    values: Vec<f64>,
    vectors: Matrix<F::Low>,
    /// The bits that a step gains at least.
    pub(super) gain: i64,
}

impl<F: Multi> Exterior<F> {
    /// The change of X that removes the part of the residual outside its span.
    pub(super) fn correction(&self, basis: &Basis<F>, residual: &Matrix<F>) -> Matrix<F> {
        let size = size_of_matrix(residual).unwrap_or(0);
        let scale = Float::power_of_two(&Precision::default(), -size);
        let mut h = self.vectors.adjoint_times(&residual.map(&(), |x| x.scaled(&scale).lower()));
        for (j, value) in basis.values.iter().enumerate() {
            h.column_mut(j)
                .iter_mut()
                .zip(&self.values)
                .for_each(|(h, other)| h.unscale_in(&(value.re.to_f64() - other)));
        }
        let mut change = raise::<F>(&(&self.vectors * h));
        vector::scale_by_power(&Precision::default(), change.as_mut_slice(), size);
        change
    }
}

/// The places in the ascending `values` from `low - slack` to `high + slack`.
fn within<T: PartialOrd>(values: &[T], low: T, high: T) -> Range<usize> {
    values.partition_point(|x| *x < low)..values.partition_point(|x| *x <= high)
}

pub(super) fn refined<F: Multi>(a: &Matrix<F>, goal: &Goal, selection: &Selection<Float>) -> Result<Option<Basis<F>>> {
    let (n, exponent) = (a.rows(), size_of_matrix(a).unwrap_or(0));
    let unit = Float::power_of_two(a.context(), exponent);
    let mut first = 0;
    let basis = newton::with_unit_norm(a, |a| {
        let (values, vectors) = hermitian::solve(&a.map(&(), F::lower), &Request::default())?.into_parts();
        let mut kept = match selection {
            Selection::Indices(indices) => indices.clone(),
            Selection::Interval(low, high) => {
                within(&values, low.over(&unit).to_f64() - CLOSE, high.over(&unit).to_f64() + CLOSE)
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
        if kept.len() as i64 * i64::from(goal.bits) > n as i64 * gain.min(40) {
            kept = 0..n;
        }
        let rest: Vec<usize> = (0..n).filter(|k| !kept.contains(k)).collect();
        let exterior = Exterior {
            values: rest.iter().map(|&k| values[k]).collect(),
            vectors: vectors.select_columns(&rest),
            gain,
        };
        first = kept.start;
        let start_values = values[kept.clone()].iter().map(|value| Float::with_val(f64::MANTISSA_DIGITS, value));
        let start = Basis::unitary(start_values, raise(&vectors.submatrix(0..n, kept)));
        newton::refine(a, start, f64::MANTISSA_DIGITS, goal, (!rest.is_empty()).then_some(&exterior))
    })?;
    Ok(basis.map(|basis| {
        let mut order: Vec<usize> = (0..basis.values.len()).collect();
        order.sort_by(|&i, &j| ascending(&basis.values[i], &basis.values[j]));
        let values: Vec<Float> = order.iter().map(|&k| basis.values[k].re.clone()).collect();
        let slack = Float::ulp(a.context()).times(&unit) * 4u32;
        let wanted = match selection {
            Selection::Indices(indices) if !indices.is_empty() => indices.start - first..indices.end - first,
            Selection::Interval(low, high) => within(&values, low.clone().adopt(a.context()) - &slack, slack + high),
            _ => 0..values.len(),
        };
        Basis::unitary(values[wanted.clone()].iter().cloned(), basis.x.select_columns(&order[wanted]))
    }))
}
