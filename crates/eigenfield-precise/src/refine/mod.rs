//! Eigenpairs at high precision: solve in f64, then let Newton's method double the digits with matrix products.

mod basis;
mod clusters;
mod correction;
mod newton;
mod subset;

pub(crate) use basis::{Basis, Multi, size_of_matrix};

use crate::Method;
use eigenfield_core::kernels::in_pool;
use eigenfield_core::{Complex, ErrorKind, Matrix, Precision, Result, Rounded, memory};
use eigenfield_linalg::hermitian::HermitianEigen;
use eigenfield_linalg::{Eigen, Monitor, Request, Selection};
use newton::Goal;
use rug::Float;
use std::any::Any;

/// A result for the caller's generic type, which has been found to be the concrete one.
fn cast<T: Any, U: Any>(result: Result<Option<T>>) -> Result<Option<U>> {
    Ok(result?.and_then(|value| (Box::new(value) as Box<dyn Any>).downcast().ok()).map(|value| *value))
}

/// Calls `$solve` if the matrix is one of MPFR numbers.
macro_rules! if_mpfr {
    ($solve:ident, $a:ident, $request:ident, $method:ident) => {{
        let (a, request): (&dyn Any, &dyn Any) = ($a, $request);
        match (a.downcast_ref::<Matrix<Float>>(), a.downcast_ref::<Matrix<Complex<Float>>>(), request.downcast_ref()) {
            (Some(a), _, Some(request)) => cast($solve(a, request, $method)),
            (_, Some(a), Some(request)) => cast($solve(a, request, $method)),
            _ => Ok(None),
        }
    }};
}

/// `None` if the direct solver should run instead.
pub(crate) fn try_hermitian<F: Rounded>(
    a: &Matrix<F>,
    request: &Request<F::Real>,
    method: Method,
) -> Result<Option<HermitianEigen<F>>> {
    if_mpfr!(hermitian, a, request, method)
}

/// `None` if the direct solver should run instead.
pub(crate) fn try_general<F: Rounded>(
    a: &Matrix<F>,
    request: &Request<F::Real>,
    method: Method,
) -> Result<Option<Eigen<F::Real>>> {
    if_mpfr!(general, a, request, method)
}

fn hermitian<F: Multi>(a: &Matrix<F>, request: &Request<Float>, method: Method) -> Result<Option<HermitianEigen<F>>> {
    let goal =
        Goal { hermitian: true, vectors: request.vectors || request.left, ..Goal::new(*a.context(), &request.monitor) };
    Ok(match &request.selection {
        Selection::All if goal.is_worth_refining(a, method) => refined(a, &goal, method)?,
        // Bisection gains one bit a step, so refining a selection pays at every order.
        selection if method == Method::Direct || a.rows() < 2 || matches!(selection, Selection::All) => None,
        selection => subset::refined(a, &goal, selection)?,
    }
    .map(|basis| basis.into_hermitian(a.context(), goal.vectors)))
}

fn general<F: Multi>(a: &Matrix<F>, request: &Request<Float>, method: Method) -> Result<Option<Eigen<Float>>> {
    let goal = Goal {
        vectors: request.needs_right(),
        inverse: request.needs_left(),
        balance: request.balance,
        ..Goal::new(*a.context(), &request.monitor)
    };
    let basis = if goal.is_worth_refining(a, method) { refined(a, &goal, method)? } else { None };
    Ok(basis.map(|basis| basis.into_eigen(a.context(), request)))
}

/// Whether solving the clusters again in every step would cost about as much as the direct solver.
fn is_too_clustered<F: Multi>(a: &Matrix<F>, basis: &Basis<F>, goal: &Goal) -> bool {
    let (values, n): (Vec<Complex<f64>>, _) = (basis.values.iter().map(Multi::lower).collect(), a.rows());
    // Close eigenvalues with nearly dependent vectors are what rounding makes of defective ones.
    let is_ill_conditioned = basis.y.as_ref().and_then(size_of_matrix) > Some(18);
    let close = if is_ill_conditioned { 1e-6 } else { 1e-8 };
    let neighbours = |z: &Complex<f64>| values.iter().filter(|other| (z - *other).l1_norm() < close).count();
    let cubes: usize = values.iter().map(|z| neighbours(z).pow(2)).sum();
    // Close eigenvalues make the Hermitian solvers faster, which counts where those have little else to do.
    let bears_none = is_ill_conditioned || goal.is_tridiagonal(a) || (goal.hermitian && !goal.vectors && n < 150);
    cubes > if bears_none { n } else { n.pow(3) / if goal.vectors { 5 } else { 100 } }
}

/// Refines from f64, and if that does not contract from ever more precise direct solutions.
fn refined<F: Multi>(a: &Matrix<F>, goal: &Goal, method: Method) -> Result<Option<Basis<F>>> {
    // Attempts that fail should cost a small share of the direct solver's time.
    if memory::ensure_matrices::<F>(a.context(), 12, a.rows(), a.rows()).is_err() {
        return Ok(None);
    }
    let most = goal.bits / if method == Method::Auto { 8 } else { 2 };
    let starts = std::iter::successors(Some(f64::MANTISSA_DIGITS), |bits| Some(4 * bits).filter(|&bits| bits <= most));
    in_pool(64 * a.rows().pow(3), || {
        newton::with_unit_norm(a, |a| {
            for bits in starts {
                let start = Basis::start(a, bits, goal);
                if method == Method::Auto && start.as_ref().is_ok_and(|start| is_too_clustered(a, start, goal)) {
                    break;
                }
                match start.and_then(|start| newton::refine(a, start, bits, goal, None)) {
                    Ok(Some(basis)) => return Ok(Some(basis)),
                    Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                    _ => {}
                }
            }
            Ok(None)
        })
    })
}

/// All eigenpairs of `a` at its precision, the faster way.
fn solve<F: Multi>(a: &Matrix<F>, goal: &Goal) -> Result<Basis<F>> {
    let basis = if goal.is_worth_refining(a, Method::Auto) { refined(a, goal, Method::Auto)? } else { None };
    basis.map_or_else(|| Basis::direct(a, a.context(), goal, Clone::clone), Ok)
}

/// All eigenpairs of `a` at its precision, continuing from `start`, which is good to about `start.0` bits.
pub(crate) fn continue_from<F: Multi>(
    a: &Matrix<F>,
    start: Option<(Precision, Basis<F>)>,
    hermitian: bool,
    monitor: &Monitor,
) -> Result<Basis<F>> {
    let goal = Goal { hermitian, ..Goal::new(*a.context(), monitor) };
    if let Some((precision, mut basis)) = start.filter(|_| hermitian) {
        basis.scale_values(-size_of_matrix(a).unwrap_or(0));
        if let Some(basis) = newton::with_unit_norm(a, |a| newton::refine(a, basis, precision.bits(), &goal, None))? {
            return Ok(basis);
        }
    }
    solve(a, &goal)
}
