//! A solution in f64 near a start, or quick evidence that there is none.

use super::problem::{Complex64, Problem, Variable, exact, to_double, to_doubles};
use eigenfield_core::Matrix;
use eigenfield_linalg::optimize::{Equations, Unknown, levenberg_marquardt};

/// The weight of the distances from the claimed decimals in the first descent, which picks the solution that is near them.
const PENALTY: f64 = 0.3;
/// A larger weighted residual means a local minimum that is no solution.
const SOLVED: f64 = 1e-6;
/// A solution is worth refining if it misses no decimal by more than this many radii, plus [`NEAR_SHARE`].
const NEAR_RADII: f64 = 100.0;
/// The share of its scale by which a variable may miss a decimal that is finer than the descent resolves.
const NEAR_SHARE: f64 = 1e-3;

/// The conditions of a problem as equations in its variables.
struct Conditions<'a> {
    problem: &'a Problem,
    variables: &'a [Variable],
    matrices: Vec<Matrix<Complex64>>,
}

impl Conditions<'_> {
    fn assign(&mut self, x: &[f64]) {
        for (variable, &x) in self.variables.iter().zip(x) {
            *variable.within(&mut self.matrices) = x;
        }
    }
}

impl Equations for Conditions<'_> {
    fn residuals(&mut self, x: &[f64]) -> Vec<f64> {
        self.assign(x);
        self.problem.residuals(&self.matrices).concat()
    }

    fn jacobian(&mut self, x: &[f64]) -> (Matrix<f64>, Vec<f64>) {
        self.assign(x);
        self.problem.jacobian(self.variables, &mut self.matrices)
    }
}

/// Moves the start of the problem to a solution in f64 that is near the decimals. False if none was found.
pub(super) fn solve(problem: &mut Problem) -> bool {
    let variables = problem.variables();
    if variables.is_empty() {
        return true;
    }
    let mut matrices: Vec<_> = problem.matrices.iter().map(to_doubles).collect();
    let mut x: Vec<f64> = variables.iter().map(|variable| *variable.within(&mut matrices)).collect();
    let unknown = |variable: &Variable| Unknown {
        scale: variable.scale,
        target: variable.near.as_ref().map(|(centre, _)| to_double(centre)),
    };
    let unknowns: Vec<Unknown> = variables.iter().map(unknown).collect();
    let mut conditions = Conditions { problem, variables: &variables, matrices };
    if unknowns.iter().any(|unknown| unknown.target.is_some()) {
        levenberg_marquardt(&mut conditions, &unknowns, &mut x, PENALTY);
    }
    if !levenberg_marquardt(&mut conditions, &unknowns, &mut x, 0.0).is_some_and(|largest| largest < SOLVED) {
        return false;
    }
    for (variable, &value) in variables.iter().zip(&x) {
        *variable.within(&mut problem.matrices) = exact(value);
        let is_near = variable.near.as_ref().is_none_or(|(centre, radius)| {
            (value - to_double(centre)).abs() <= NEAR_RADII * to_double(radius) + NEAR_SHARE * variable.scale
        });
        if !is_near {
            return false;
        }
    }
    true
}
