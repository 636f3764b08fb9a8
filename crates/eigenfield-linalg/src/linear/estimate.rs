//! Linear systems and least squares in a rounded field, with an estimate of the errors.
//!
//! The factors are at hand, so the error is estimated by solving for a few random perturbations of the size of the backward error
//! (Kenney, Laub and Reese, 1998).

use super::functions::check_right_hand_side;
use super::refinement::refined_solution;
use crate::factor::{Lu, Qr};
use crate::range::too_large;
use crate::{Accuracy, Monitor};
use eigenfield_core::vector::{self, exponent_of, times_power};
use eigenfield_core::{Approximate, Field, Matrix, Normed, Ordered, Result, Rounded, Seeded, formula};

/// The random perturbations for each column. Each falls short by a factor f with a probability of about 1/f.
const SAMPLES: usize = 3;
/// A matrix is nearly singular if its condition number, after scaling, leaves no more than these bits.
const NEARLY_SINGULAR_BITS: i64 = 10;

/// The solution of a linear system or a least-squares problem in a rounded field.
#[derive(Clone, Debug)]
pub struct LinearSolution<F: Rounded> {
    solution: Matrix<F>,
    accuracy: Accuracy<F::Real>,
    is_nearly_singular: bool,
}

impl<F: Rounded> LinearSolution<F> {
    /// X, with one column for each column of B.
    pub fn solution(&self) -> &Matrix<F> {
        &self.solution
    }

    /// X, without a copy.
    pub fn into_solution(self) -> Matrix<F> {
        self.solution
    }

    /// For each column of X, the estimated error of its entries. Digits count as lost relative to its largest entry.
    pub fn accuracy(&self) -> &Accuracy<F::Real> {
        &self.accuracy
    }

    /// Whether rounding errors could lower the rank of A. The solution may then be meaningless.
    pub fn is_nearly_singular(&self) -> bool {
        self.is_nearly_singular
    }
}

/// The problem (D₁AD₂)Y = D₁B, whose solution gives X = D₂Y. The factors are powers of two that bring rows and columns to size 1.
struct Equilibrated<F: Rounded> {
    a: Matrix<F>,
    b: Matrix<F>,
    /// The exponents of D₂.
    columns: Vec<i64>,
    /// What the rounding of the data comes to in each entry of A and of B. That of a subnormal number is more than an ulp.
    a_errors: Matrix<F::Real>,
    b_errors: Matrix<F::Real>,
}

impl<F: Rounded> Equilibrated<F> {
    /// Scaling the rows would change a least-squares solution, and scaling the columns one of least norm.
    fn new(a: &Matrix<F>, b: &Matrix<F>) -> Self {
        let context = a.context();
        let row = |i: usize| a.row(i).filter_map(exponent_of).max().filter(|_| a.rows() <= a.cols());
        let rows: Vec<i64> = (0..a.rows()).map(|i| -row(i).unwrap_or(0)).collect();
        let column = |x: &[F]| x.iter().zip(&rows).filter_map(|(x, row)| Some(exponent_of(x)? + row)).max();
        let columns: Vec<i64> = a.columns().map(|x| -column(x).filter(|_| a.rows() >= a.cols()).unwrap_or(0)).collect();
        let ulp = F::Real::ulp(context);
        let least_normal = F::Real::power_of_two(context, F::Real::exponent_range(context).0);
        let error = |x: &F, exponent: i64| match x.is_zero() {
            true => x.magnitude(),
            false => times_power(&x.magnitude().larger(least_normal.clone()), exponent).times(&ulp),
        };
        let scaled = |x: &F, exponent: i64| times_power(&x.clone().adopt(context), exponent);
        Self {
            a: Matrix::from_fn_in(context, a.rows(), a.cols(), |i, j| scaled(&a[(i, j)], rows[i] + columns[j])),
            b: Matrix::from_fn_in(context, b.rows(), b.cols(), |i, j| scaled(&b[(i, j)], rows[i])),
            a_errors: Matrix::from_fn_in(context, a.rows(), a.cols(), |i, j| error(&a[(i, j)], rows[i] + columns[j])),
            b_errors: Matrix::from_fn_in(context, b.rows(), b.cols(), |i, j| error(&b[(i, j)], rows[i])),
            columns,
        }
    }

    /// |ΔA||Y| + |ΔB|: how far the rounding of the data can move each entry of the residual.
    fn residual_errors(&self, y: &Matrix<F>) -> Matrix<F::Real> {
        Matrix::product(y.context(), &self.a_errors, &y.map(y.context(), F::magnitude)) + &self.b_errors
    }

    fn residual(&self, y: &Matrix<F>) -> Matrix<F> {
        Matrix::product(y.context(), &self.a, y) - &self.b
    }
}

/// `SAMPLES` random columns for each of the `count` columns of sizes that `size` gives.
fn perturbations<F: Rounded>(
    random: &mut Seeded,
    context: &F::Context,
    rows: usize,
    count: usize,
    size: impl Fn(usize, usize) -> F::Real,
) -> Matrix<F> {
    Matrix::from_fn_in(context, rows, SAMPLES * count, |i, j| random.number::<F>(context).scaled(&size(i, j / SAMPLES)))
}

/// The solution Y, how the perturbations change it, and the solutions for right-hand sides of size 1.
struct Solved<F: Field> {
    y: Matrix<F>,
    changes: Result<Matrix<F>>,
    probes: Result<Matrix<F>>,
}

/// The backward error of Gaussian elimination is measured by the residual, row by row.
fn square<F: Rounded>(problem: &Equilibrated<F>) -> Result<Solved<F>> {
    let context = problem.a.context();
    let n = problem.a.rows();
    let estimated = |y: Matrix<F>, solve: &dyn Fn(Matrix<F>) -> Result<Matrix<F>>| {
        let sizes = problem.residual_errors(&y) + problem.residual(&y).map(context, F::magnitude);
        let changes = solve(perturbations(&mut Seeded::new(1), context, n, y.cols(), |i, j| sizes[(i, j)].clone()));
        Solved { y, changes, probes: solve(Seeded::new(2).matrix(context, n, SAMPLES)) }
    };
    if let Some((y, preconditioner)) = refined_solution(&problem.a, &problem.b) {
        return Ok(estimated(y, &|b| preconditioner.solve(&b).ok_or_else(too_large)));
    }
    let lu = Lu::new(problem.a.clone())?;
    Ok(estimated(lu.solve(problem.b.clone())?, &|b| lu.solve(b)))
}

/// Householder's method changes each column of A by a rounding error of its norm. With A = QR and the residual r, that moves the
/// solution by R⁻¹(Q*(Δb - ΔAy) + R⁻*ΔA*r) (Wedin, 1973).
fn tall<F: Rounded>(problem: &Equilibrated<F>) -> Result<Solved<F>> {
    let context = problem.a.context();
    let n = problem.a.cols();
    let qr = Qr::new(problem.a.clone())?;
    let y = qr.least_squares(problem.b.clone())?;
    let column_errors = column_norms(&problem.a_errors);
    let side_errors = column_norms(&problem.b_errors);
    let residuals = column_norms(&problem.residual(&y));
    let direct = |j: usize| {
        let terms = y.column(j).iter().zip(&column_errors);
        terms.fold(side_errors[j].clone(), |sum, (y, error)| formula!(sum + y.magnitude() * error))
    };
    let direct = Vec::from_iter((0..y.cols()).map(direct));
    // The two terms are drawn one after the other, since the same samples could cancel.
    let random = &mut Seeded::new(1);
    let direct = perturbations(random, context, n, y.cols(), |_, j| direct[j].clone());
    let indirect = perturbations(random, context, n, y.cols(), |i, j| column_errors[i].times(&residuals[j]));
    let changes = qr.divide_by_adjoint_r(indirect).and_then(|indirect| qr.divide_by_r(indirect + direct));
    Ok(Solved { y, changes, probes: qr.divide_by_r(Seeded::new(2).matrix(context, n, SAMPLES)) })
}

/// The same holds for the rows of a wide A, whose adjoint is factored.
fn wide<F: Rounded>(problem: &Equilibrated<F>) -> Result<Solved<F>> {
    let context = problem.a.context();
    let n = problem.a.rows();
    let qr = Qr::new(problem.a.adjoint())?;
    let y = qr.least_norm(problem.b.clone())?;
    let row_errors = column_norms(&problem.a_errors.transpose());
    let lengths = column_norms(&y);
    let size = |i: usize, j: usize| formula!(row_errors[i] * lengths[j] + problem.b_errors[(i, j)]);
    let changes = qr.least_norm(perturbations(&mut Seeded::new(1), context, n, y.cols(), size));
    Ok(Solved { y, changes, probes: qr.divide_by_r(Seeded::new(2).matrix(context, n, SAMPLES)) })
}

fn column_norms<F: Rounded>(a: &Matrix<F>) -> Vec<F::Real> {
    a.columns().map(|column| vector::norm(a.context(), column)).collect()
}

/// The solution of AX = B, in the sense of least squares if A is tall, and of the least norm if it is wide.
#[inline(never)]
pub fn solve_with_estimate<F: Rounded>(a: &Matrix<F>, b: &Matrix<F>, monitor: &Monitor) -> Result<LinearSolution<F>> {
    check_right_hand_side(a, b)?;
    monitor.report("factorisation", 0, a.cols())?;
    let context = a.context();
    let problem = Equilibrated::new(a, b);
    problem.b.validate().map_err(|_| too_large())?;
    let Solved { y, changes, probes } = match a.rows().cmp(&a.cols()) {
        std::cmp::Ordering::Equal => square(&problem),
        std::cmp::Ordering::Greater => tall(&problem),
        std::cmp::Ordering::Less => wide(&problem),
    }?;
    let unscaled = |y: &Matrix<F>| {
        Matrix::from_fn_in(context, y.rows(), y.cols(), |i, j| times_power(&y[(i, j)], problem.columns[i]))
    };
    let solution = unscaled(&y);
    solution.validate().map_err(|_| too_large())?;

    let bits = i64::from(F::Real::significand_bits(context));
    let stretch = probes.map(|probes| probes.iter().filter_map(exponent_of).max().unwrap_or(0));
    let is_nearly_singular = !stretch.is_ok_and(|stretch| stretch < bits - NEARLY_SINGULAR_BITS.min(bits / 3));
    let sizes: Vec<F::Real> = solution.columns().map(|x| vector::largest_part(context, x)).collect();
    let changes = changes.map(|changes| unscaled(&changes));
    let likely_error = |j: usize| match &changes {
        // A solution that has underflowed is zero, and has no right digit.
        _ if sizes[j].is_zero() && !y.column(j).iter().all(F::is_zero) => F::Real::safe_minimum(context),
        Ok(changes) => changes.submatrix(0..changes.rows(), SAMPLES * j..SAMPLES * (j + 1)).largest_part(),
        Err(_) => F::Real::power_of_two(context, F::Real::exponent_range(context).1),
    };
    let errors = (0..solution.cols()).map(likely_error).collect();
    let accuracy = Accuracy::new(context, &sizes, errors, a.rows().max(a.cols()));
    Ok(LinearSolution { solution, accuracy, is_nearly_singular })
}
