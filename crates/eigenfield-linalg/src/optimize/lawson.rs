//! Linear minimax (Chebyshev) approximation by iteratively reweighted least squares (Lawson, 1961).

use super::minimum_norm::MinimumNorm;
use eigenfield_core::Matrix;

/// Convergence is only linear, so the iteration ends here with what it has.
const MOST_STEPS: usize = 60;
/// A weight that fell to zero could never rise again.
const LEAST_WEIGHT: f64 = 1e-12;

/// An x that makes ‖Ax - b‖∞ about least, or the first for which that norm `is_small_enough`. `None` if a decomposition fails.
pub fn lawson(a: &Matrix<f64>, b: &[f64], is_small_enough: &dyn Fn(f64) -> bool) -> Option<Vec<f64>> {
    let mut weights = vec![1.0f64; b.len()];
    let mut x = Vec::new();
    for _ in 0..MOST_STEPS {
        let weighted_a = Matrix::from_fn(a.rows(), a.cols(), |i, k| a[(i, k)] * weights[i].sqrt());
        let weighted_b: Vec<f64> = b.iter().zip(&weights).map(|(b, weight)| b * weight.sqrt()).collect();
        x = MinimumNorm::solve(&weighted_a, &weighted_b)?.solution;
        let error = |i: usize| (b[i] - (0..x.len()).map(|k| a[(i, k)] * x[k]).sum::<f64>()).abs();
        let errors: Vec<f64> = (0..b.len()).map(error).collect();
        let largest = errors.iter().copied().fold(0.0, f64::max);
        if is_small_enough(largest) {
            break;
        }
        for (weight, error) in weights.iter_mut().zip(&errors) {
            *weight = (*weight * error / largest).max(LEAST_WEIGHT);
        }
    }
    Some(x)
}
