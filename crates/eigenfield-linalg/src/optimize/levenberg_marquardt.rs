//! Nonlinear least squares by the Levenberg–Marquardt method, with the damping in proportion to the cost.

use crate::factor::Lu;
use eigenfield_core::Matrix;

/// Near a solution the convergence is quadratic, so a start that needs more steps is a poor one.
const MOST_STEPS: usize = 40;
/// A sum of squares below this leaves residuals near the rounding errors.
const NEGLIGIBLE_COST: f64 = 1e-24;
/// The damping is multiplied by this after a step that lowers the cost.
const DAMPING_AFTER_SUCCESS: f64 = 0.1;
/// The damping is multiplied by this after a step that does not.
const DAMPING_AFTER_FAILURE: f64 = 10.0;
/// If steps so strongly damped do not lower the cost, the point is a local minimum.
const MOST_DAMPING: f64 = 1e8;
/// The least shift of JᵀJ, which is singular wherever the solutions are not isolated.
const LEAST_SHIFT: f64 = 1e-13;
/// A step that leaves more than this share of the cost has stagnated.
const STAGNATION: f64 = 0.995;

/// The equations r(x) = 0.
pub trait Equations {
    /// r(x)
    fn residuals(&mut self, x: &[f64]) -> Vec<f64>;

    /// The derivatives of the weighted residuals by the unknowns in units of their scales, and the weight of each residual.
    fn jacobian(&mut self, x: &[f64]) -> (Matrix<f64>, Vec<f64>);
}

/// What is known of one entry of x beforehand.
#[derive(Clone, Copy, Debug)]
pub struct Unknown {
    /// Its typical size.
    pub scale: f64,
    /// A value that it should stay near.
    pub target: Option<f64>,
}

/// The terms whose squares are summed.
struct Cost {
    residuals: Vec<f64>,
    penalties: Vec<f64>,
    total: f64,
}

/// Moves `x` downhill on Σ(wᵢrᵢ)² + Σ(`penalty`·(xⱼ - targetⱼ)/scaleⱼ)². Returns the largest weighted residual at the start of
/// the last step, or `None` if a linear system could not be solved.
pub fn levenberg_marquardt(
    equations: &mut dyn Equations,
    unknowns: &[Unknown],
    x: &mut Vec<f64>,
    penalty: f64,
) -> Option<f64> {
    let mut damping = 1.0;
    let mut largest = f64::INFINITY;
    for _ in 0..MOST_STEPS {
        let (jacobian, weights) = equations.jacobian(x);
        let mut cost_at = |x: &[f64]| {
            let residuals: Vec<f64> =
                equations.residuals(x).iter().zip(&weights).map(|(r, weight)| r * weight).collect();
            let penalty_of = |(unknown, x): (&Unknown, &f64)| {
                unknown.target.map_or(0.0, |target| penalty * (x - target) / unknown.scale)
            };
            let penalties: Vec<f64> = unknowns.iter().zip(x).map(penalty_of).collect();
            let total = residuals.iter().chain(&penalties).map(|term| term * term).sum();
            Cost { residuals, penalties, total }
        };
        let Cost { residuals, penalties, total: cost } = cost_at(x);
        largest = residuals.iter().fold(0.0, |largest, r| r.abs().max(largest));
        if cost < NEGLIGIBLE_COST {
            break;
        }
        let normal = jacobian.adjoint_times(&jacobian);
        let gradient = jacobian.adjoint_times(&Matrix::from_column_major(&(), residuals.len(), 1, residuals).ok()?);
        let mut lowered = None;
        while lowered.is_none() && damping < MOST_DAMPING {
            let mut system = normal.clone().shifted(&-(damping * cost).max(LEAST_SHIFT));
            for j in (0..x.len()).filter(|&j| unknowns[j].target.is_some()) {
                system[(j, j)] += penalty * penalty;
            }
            let right_side = Matrix::from_fn(x.len(), 1, |j, _| gradient[(j, 0)] + penalty * penalties[j]);
            let step = Lu::new(system).ok()?.solve(right_side).ok()?;
            let trial: Vec<f64> = (0..x.len()).map(|j| x[j] - step[(j, 0)] * unknowns[j].scale).collect();
            let trial_cost = cost_at(&trial).total;
            if trial_cost < cost {
                *x = trial;
                lowered = Some(trial_cost);
                damping *= DAMPING_AFTER_SUCCESS;
            } else {
                damping *= DAMPING_AFTER_FAILURE;
            }
        }
        if lowered.is_none_or(|lowered| lowered > STAGNATION * cost) {
            break;
        }
    }
    Some(largest)
}
