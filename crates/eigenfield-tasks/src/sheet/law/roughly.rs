//! Levenberg and Marquardt's method in f64, which finds the solution near a start, or shows quickly that there is none.

use super::problem::{Problem, Rough, Variable, exact, rough, roughened};
use eigenfield_core::Matrix;
use eigenfield_linalg::factor::Lu;

/// Lowers the squares of the residuals, and of the distances from the decimals times `pull`. Returns the largest residual.
fn descend(problem: &Problem, variables: &[Variable], matrices: &mut Vec<Matrix<Rough>>, pull: f64) -> Option<f64> {
    let centres: Vec<Option<f64>> =
        variables.iter().map(|variable| variable.near.as_ref().map(|near| rough(&near.0))).collect();
    let (mut damping, mut largest) = (1.0, f64::INFINITY);
    for _ in 0..40 {
        let (jacobian, weights) = problem.jacobian(variables, matrices);
        let measure = |matrices: &mut [Matrix<Rough>]| {
            let residual: Vec<f64> =
                problem.residuals(matrices).concat().iter().zip(&weights).map(|(x, weight)| x * weight).collect();
            let distance = |(variable, centre): (&Variable, &Option<f64>)| {
                centre.map_or(0.0, |centre| pull * (*variable.within(matrices) - centre) / variable.scale)
            };
            let distances: Vec<f64> = variables.iter().zip(&centres).map(distance).collect();
            (residual.iter().chain(&distances).map(|x| x * x).sum::<f64>(), residual, distances)
        };
        let (cost, residual, distances) = measure(matrices);
        largest = residual.iter().fold(0.0, |largest, x| x.abs().max(largest));
        if cost < 1e-24 {
            break;
        }
        let (normal, gradient) = (
            jacobian.adjoint_times(&jacobian),
            jacobian.adjoint_times(&Matrix::from_column_major(&(), residual.len(), 1, residual).ok()?),
        );
        let mut lowered = None;
        while lowered.is_none() && damping < 1e8 {
            let mut system = normal.clone().shifted(&-(damping * cost).max(1e-13));
            (0..variables.len()).filter(|&j| centres[j].is_some()).for_each(|j| system[(j, j)] += pull * pull);
            let step = Lu::new(system)
                .ok()?
                .solve(Matrix::from_fn(variables.len(), 1, |j, _| gradient[(j, 0)] + pull * distances[j]))
                .ok()?;
            let mut trial = matrices.clone();
            variables
                .iter()
                .zip(&step)
                .for_each(|(variable, step)| *variable.within(&mut trial) -= step * variable.scale);
            lowered = Some((measure(&mut trial).0, trial)).filter(|trial| trial.0 < cost);
            damping *= if lowered.is_some() { 0.1 } else { 10.0 };
        }
        let Some((new, trial)) = lowered else { break };
        *matrices = trial;
        if new > 0.995 * cost {
            break;
        }
    }
    Some(largest)
}

/// Moves the start of the problem to a solution in f64 that is near the decimals. False if none was found.
pub(super) fn solve(problem: &mut Problem) -> bool {
    let (variables, mut matrices): (_, Vec<_>) =
        (problem.variables(), problem.matrices.iter().map(roughened).collect());
    if variables.is_empty() {
        return true;
    }
    if variables.iter().any(|variable| variable.near.is_some()) {
        descend(problem, &variables, &mut matrices, 0.3);
    }
    let is_solved = descend(problem, &variables, &mut matrices, 0.0).is_some_and(|largest| largest < 1e-6);
    let is_near = |variable: &Variable| {
        let value = *variable.within(&mut matrices);
        *variable.within(&mut problem.matrices) = exact(value);
        variable.near.as_ref().is_none_or(|(centre, radius)| {
            (value - rough(centre)).abs() <= 100.0 * rough(radius) + 1e-3 * variable.scale
        })
    };
    is_solved && variables.iter().all(is_near)
}
