//! Linear least squares of any rank, by the singular value decomposition.

use crate::svd::{SingularVectors, Svd};
use eigenfield_core::Matrix;

/// A singular value this far below the largest counts as zero.
pub const RANK_TOLERANCE: f64 = 1e-10;

/// All x that minimise ‖Ax - b‖₂.
#[derive(Debug)]
pub struct MinimumNorm {
    /// The shortest of them.
    pub solution: Vec<f64>,
    /// An orthonormal basis of the null space of A, along which the others lie.
    pub null_space: Matrix<f64>,
}

impl MinimumNorm {
    /// x = Σ vₖ(uₖᵀb)/σₖ over the numerical rank. `None` if the decomposition fails.
    pub fn solve(a: &Matrix<f64>, b: &[f64]) -> Option<Self> {
        let vectors = if a.rows() < a.cols() { SingularVectors::Full } else { SingularVectors::Thin };
        let svd = Svd::new(a, vectors).ok()?;
        let values = svd.values();
        let rank = values.iter().filter(|&&value| value > RANK_TOLERANCE * values[0]).count();
        let coordinate = |k: usize| svd.u().column(k).iter().zip(b).map(|(u, b)| u * b).sum::<f64>() / values[k];
        let coordinates: Vec<f64> = (0..rank).map(coordinate).collect();
        let solution = (0..a.cols()).map(|j| (0..rank).map(|k| svd.v()[(j, k)] * coordinates[k]).sum()).collect();
        Some(Self { solution, null_space: svd.v().submatrix(0..a.cols(), rank..a.cols()) })
    }
}
