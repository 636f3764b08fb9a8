//! Newton's method with exact residuals and derivatives in f64, which gains some ten digits a step. Between its runs, the solution
//! moves along the others towards the middle of the decimals.

use super::problem::{Problem, Variable, exact, to_double, to_doubles};
use crate::sheet::comparison::power_of_ten;
use eigenfield_core::{Complex, Field, Matrix, Ordered};
use eigenfield_exact::{Exact, Surd};
use eigenfield_linalg::optimize::{MinimumNorm, RANK_TOLERANCE, lawson};

/// The digits that iterates carry beyond those to which the equations have to hold.
const GUARD_DIGITS: usize = 40;
/// After so many steps in a row that gain no digit, the equations count as having no solution here.
const MOST_STALLS: usize = 4;
/// A variable is inside its interval if it is within so many thousandths of the radius.
const INSIDE_THOUSANDTHS: i64 = 999;
/// Centring aims at this share of each radius, which leaves room for the projection that follows.
const CENTRED: f64 = 0.9;
/// One centring in f64 can shrink the distances by about this factor, and no further.
const CENTRING_ACCURACY: f64 = 1e-9;
/// The rounds of centring that any problem gets.
const LEAST_ROUNDS: usize = 3;
/// Finer decimals get one more round for so many digits.
const DIGITS_PER_ROUND: usize = 25;
/// An entry that is no surd is given to some 600 digits, so a fraction of more characters than this stands for one.
const LONGEST_EXACT_ENTRY: usize = 1000;
/// A power of ten that f64 holds, with room for a factor.
const LARGEST_EXPONENT: i64 = 300;

/// A variable that is claimed as a decimal.
struct Claimed<'a> {
    /// Its index among the variables.
    index: usize,
    /// Its distance from the centre of the decimal's interval, in radii.
    offset: Surd,
    radius: &'a Surd,
}

/// The numbers over the power of ten of the largest, and that power. `None` if all are zero.
fn normalized(numbers: &[Surd]) -> Option<(Vec<f64>, i64)> {
    let size = numbers.iter().filter_map(Surd::decimal_size).max()?;
    Some((numbers.iter().map(|x| to_double(&x.times(&power_of_ten(-size)))).collect(), size))
}

struct State<'a> {
    problem: &'a Problem,
    variables: Vec<Variable>,
    /// In decimals.
    matrices: Vec<Matrix<Exact>>,
}

impl State<'_> {
    fn shortened(&self, x: &Surd) -> Surd {
        x.to_decimal(self.problem.digits + GUARD_DIGITS).to_surd()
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
        let mut least = i64::MAX;
        let mut stalls = 0;
        while stalls < MOST_STALLS {
            let (jacobian, weights) =
                self.problem.jacobian(&self.variables, &mut self.matrices.iter().map(to_doubles).collect::<Vec<_>>());
            let residual: Vec<Surd> = self
                .problem
                .residuals(&self.matrices)
                .concat()
                .iter()
                .zip(&weights)
                .map(|(x, &weight)| x.times(&exact(weight)))
                .collect();
            let (residual, size) = normalized(&residual).unwrap_or((vec![0.0; weights.len()], i64::MIN));
            let MinimumNorm { solution: step, null_space } = MinimumNorm::solve(&jacobian, &residual)?;
            if size < -(self.problem.digits as i64) {
                return Some(null_space);
            }
            stalls = if size < least { 0 } else { stalls + 1 };
            least = least.min(size);
            self.advance(&step, size);
        }
        None
    }

    /// Moves along the `directions` so that the largest distance from a decimal, in its radii, is least.
    /// True if all are within already.
    fn centre(&mut self, directions: &Matrix<f64>) -> Option<bool> {
        let mut decimals = Vec::new();
        for (index, variable) in self.variables.iter().enumerate() {
            if let Some((centre, radius)) = &variable.near {
                let offset = variable.within(&mut self.matrices).minus(centre).over(radius);
                decimals.push(Claimed { index, offset, radius });
            }
        }
        let inside = Surd::from(INSIDE_THOUSANDTHS) / Surd::from(1000);
        if decimals.iter().all(|decimal| decimal.offset.absolute() < inside) {
            return Some(true);
        }
        let (offsets, size) = normalized(&decimals.iter().map(|decimal| decimal.offset.clone()).collect::<Vec<_>>())?;
        let finest = decimals.iter().filter_map(|decimal| decimal.radius.decimal_size()).min()?;
        if directions.cols() == 0 {
            return None;
        }
        let rate = |decimal: &Claimed| {
            self.variables[decimal.index].scale * to_double(&power_of_ten(finest).over(decimal.radius))
        };
        let rates: Vec<f64> = decimals.iter().map(rate).collect();
        let slopes = Matrix::from_fn(decimals.len(), directions.cols(), |i, k| {
            let x = directions[(decimals[i].index, k)];
            if x.abs() > RANK_TOLERANCE { x * rates[i] } else { 0.0 }
        });
        let unit = 10f64.powi(size.min(LARGEST_EXPONENT) as i32);
        let along = lawson(&slopes, &offsets, &|largest| largest * unit < CENTRED || largest < CENTRING_ACCURACY)?;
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
        let is_rounded = problem
            .matrices
            .iter()
            .flatten()
            .any(|z| z.re.is_rational() && z.re.to_string().len() > LONGEST_EXACT_ENTRY);
        let vanishes = |x: &Surd| x.is_zero() || (is_rounded && x.decimal_size() < Some(-(problem.digits as i64)));
        return problem.residuals(&problem.matrices).iter().flatten().all(vanishes).then(|| problem.matrices.clone());
    }
    state.matrices = problem.matrices.iter().map(shortened).collect();
    let mut directions = state.project()?;
    for _ in 0..LEAST_ROUNDS + problem.digits / DIGITS_PER_ROUND {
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
