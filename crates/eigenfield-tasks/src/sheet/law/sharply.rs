//! Newton's method with exact residuals and derivatives in f64, which gains some ten digits a step. Between its runs, the solution
//! moves along the others towards the middle of the decimals.

use super::problem::{Problem, Variable, exact, rough, roughened};
use crate::sheet::comparison::power_of_ten;
use eigenfield_core::{Complex, Field, Matrix, Ordered};
use eigenfield_exact::{Exact, Surd};
use eigenfield_linalg::svd::{SingularVectors, Svd};

/// A singular value this far below the largest counts as zero.
const NEGLIGIBLE: f64 = 1e-10;

/// The shortest x that brings Ax nearest to b, and a basis of the x with Ax = 0.
fn least_squares(a: &Matrix<f64>, b: &[f64]) -> Option<(Vec<f64>, Matrix<f64>)> {
    let svd = Svd::new(a, if a.rows() < a.cols() { SingularVectors::Full } else { SingularVectors::Thin }).ok()?;
    let rank = svd.values().iter().filter(|&&value| value > NEGLIGIBLE * svd.values()[0]).count();
    let along: Vec<f64> =
        (0..rank).map(|k| svd.u().column(k).iter().zip(b).map(|(u, b)| u * b).sum::<f64>() / svd.values()[k]).collect();
    let x = (0..a.cols()).map(|j| (0..rank).map(|k| svd.v()[(j, k)] * along[k]).sum()).collect();
    Some((x, svd.v().submatrix(0..a.cols(), rank..a.cols())))
}

/// The numbers over the power of ten of the largest, and that power. `None` if all are zero.
fn normalized(numbers: &[Surd]) -> Option<(Vec<f64>, i64)> {
    let size = numbers.iter().filter_map(Surd::decimal_size).max()?;
    Some((numbers.iter().map(|x| rough(&x.times(&power_of_ten(-size)))).collect(), size))
}

struct State<'a> {
    problem: &'a Problem,
    variables: Vec<Variable>,
    /// In decimals.
    matrices: Vec<Matrix<Exact>>,
}

impl State<'_> {
    fn shortened(&self, x: &Surd) -> Surd {
        x.to_decimal(self.problem.digits + 40).to_surd()
    }

    /// Subtracts the scaled `step` times 10^`size`.
    fn advance(&mut self, step: &[f64], size: i64) {
        for (variable, step) in self.variables.iter().zip(step) {
            let moved =
                variable.within(&mut self.matrices).minus(&exact(step * variable.scale).times(&power_of_ten(size)));
            *variable.within(&mut self.matrices) = self.shortened(&moved);
        }
    }

    /// Solves the equations, and returns the directions along which they stay solved. `None` if the residual stalls.
    fn project(&mut self) -> Option<Matrix<f64>> {
        let (mut least, mut stalls) = (i64::MAX, 0);
        while stalls < 4 {
            let (jacobian, weights) =
                self.problem.jacobian(&self.variables, &mut self.matrices.iter().map(roughened).collect::<Vec<_>>());
            let residual: Vec<Surd> = self
                .problem
                .residuals(&self.matrices)
                .concat()
                .iter()
                .zip(&weights)
                .map(|(x, &weight)| x.times(&exact(weight)))
                .collect();
            let (residual, size) = normalized(&residual).unwrap_or((vec![0.0; weights.len()], i64::MIN));
            let (step, directions) = least_squares(&jacobian, &residual)?;
            if size < -(self.problem.digits as i64) {
                return Some(directions);
            }
            (least, stalls) = if size < least { (size, 0) } else { (least, stalls + 1) };
            self.advance(&step, size);
        }
        None
    }

    /// Moves along the `directions` so that the largest distance from a decimal, in its radii, is least (Lawson, 1961).
    /// True if all are within already.
    fn centre(&mut self, directions: &Matrix<f64>) -> Option<bool> {
        let mut decimals = Vec::new();
        for (j, variable) in self.variables.iter().enumerate() {
            let offset = |(centre, radius): &(Surd, Surd)| {
                (j, variable.within(&mut self.matrices).minus(centre).over(radius), radius.clone())
            };
            decimals.extend(variable.near.as_ref().map(offset));
        }
        if decimals.iter().all(|(_, offset, _)| offset.absolute() < Surd::from(999) / Surd::from(1000)) {
            return Some(true);
        }
        let (offsets, size) = normalized(&decimals.iter().map(|decimal| decimal.1.clone()).collect::<Vec<_>>())?;
        let finest = decimals.iter().filter_map(|decimal| decimal.2.decimal_size()).min()?;
        let rates: Vec<f64> = decimals
            .iter()
            .map(|(j, _, radius)| self.variables[*j].scale * rough(&power_of_ten(finest).over(radius)))
            .collect();
        let slope = |i: usize, k: usize| {
            Some(directions[(decimals[i].0, k)]).filter(|x| x.abs() > NEGLIGIBLE).map_or(0.0, |x| x * rates[i])
        };
        let (mut weights, mut along) = (vec![1.0f64; offsets.len()], Vec::new());
        (directions.cols() > 0).then_some(())?;
        for _ in 0..60 {
            let weighted: Vec<f64> =
                offsets.iter().zip(&weights).map(|(offset, weight)| offset * weight.sqrt()).collect();
            along = least_squares(
                &Matrix::from_fn(offsets.len(), directions.cols(), |i, k| slope(i, k) * weights[i].sqrt()),
                &weighted,
            )?
            .0;
            let left: Vec<f64> = (0..offsets.len())
                .map(|i| (offsets[i] - (0..along.len()).map(|k| slope(i, k) * along[k]).sum::<f64>()).abs())
                .collect();
            let largest = left.iter().copied().fold(0.0, f64::max);
            if largest * 10f64.powi(size.min(300) as i32) < 0.9 || largest < 1e-9 {
                break;
            }
            weights.iter_mut().zip(&left).for_each(|(weight, left)| *weight = (*weight * left / largest).max(1e-12));
        }
        let step: Vec<f64> =
            (0..directions.rows()).map(|j| directions.row(j).zip(&along).map(|(x, t)| x * t).sum()).collect();
        self.advance(&step, size + finest);
        Some(false)
    }
}

/// The matrices of a solution as near to the decimals as it gets, with the fixed entries as they were. `None` if there is none.
pub(super) fn solve(problem: &Problem) -> Option<Vec<Matrix<Exact>>> {
    let mut state = State { problem, variables: problem.variables(), matrices: Vec::new() };
    let shortened =
        |a: &Matrix<Exact>| a.map(a.context(), |z| Complex::new(state.shortened(&z.re), state.shortened(&z.im)));
    if state.variables.is_empty() {
        // An entry that is no surd has some 600 digits.
        let is_rounded = problem.matrices.iter().flatten().any(|z| z.re.is_rational() && z.re.to_string().len() > 1000);
        let vanishes = |x: &Surd| x.is_zero() || (is_rounded && x.decimal_size() < Some(-(problem.digits as i64)));
        return problem.residuals(&problem.matrices).iter().flatten().all(vanishes).then(|| problem.matrices.clone());
    }
    state.matrices = problem.matrices.iter().map(shortened).collect();
    let mut directions = state.project()?;
    for _ in 0..3 + problem.digits / 25 {
        if state.centre(&directions) != Some(false) {
            break;
        }
        directions = state.project()?;
    }
    let mut solution = problem.matrices.clone();
    state
        .variables
        .iter()
        .for_each(|variable| *variable.within(&mut solution) = variable.within(&mut state.matrices).clone());
    Some(solution)
}
