//! The choice of a method for a few eigenvalues.

use super::{dense, left, mixed};
use crate::few::{self, Pairs, Part, Problem, cayley};
use crate::operator::Sparse;
use crate::refine::Multi;
use crate::{Method, Solver};
use eigenfield_core::kernels::is_software;
use eigenfield_core::{Approximate, Complex, ErrorKind, Result, Rounded, memory};

/// Up to this order the dense solver is as fast as any iteration.
pub(super) const DENSE_ORDER: usize = 64;
/// It is so too if at least one eigenvalue in so many is wanted.
pub(super) const DENSE_SHARE: usize = 3;
/// In software floats, it is so for a sparse Hermitian matrix up to this order.
const DENSE_SOFTWARE_ORDER: usize = 256;
/// It beats even refinement on the values of a tridiagonal one up to this order. That is extrapolated from one timing, of Wilkinson's
/// matrix of order 71 at 4000 bits, with a cost of n² against n.
const DENSE_TRIDIAGONAL_ORDER: usize = 160;
/// Up to this order the whole spectrum settles what an iteration on a general matrix can only make likely.
pub(super) const DENSE_GENERAL_ORDER: usize = 1000;
/// Up to this order the dense solver takes over from an iteration that has taken as long.
const DENSE_FALLBACK_ORDER: usize = 3000;
/// The matrices of full size that the dense solver needs.
const DENSE_MATRICES: usize = 8;
/// The dense solver's time in steps of the iteration is taken as n²/`SQUARES_PER_PRODUCT` + `MIN_PRODUCTS`: it grows with n³, and a
/// step with n. This is an operation count and no fit, since an error in it costs at most its factor.
const SQUARES_PER_PRODUCT: usize = 100;
const MIN_PRODUCTS: usize = 500;
/// The products after which a larger problem turns to Cayley transforms.
const PRODUCTS_BEFORE_CAYLEY: usize = 3000;
/// A matrix is full if at least one entry in so many is stored.
const FULL_SHARE: usize = 8;

pub(super) fn is_full<F: Rounded>(a: &Sparse<F>) -> bool {
    FULL_SHARE * a.stored() > a.rows().pow(2)
}

/// Whether the dense solver may be used on this problem, if its order is at most `max_order`.
fn allows_dense<F: Rounded>(solver: &Solver<F::Real>, problem: &Problem<F>, max_order: usize) -> bool {
    let n = problem.order();
    solver.method != Method::Direct
        && n <= max_order
        && memory::ensure_matrices::<F>(&problem.a.action.context(), DENSE_MATRICES, n, n).is_ok()
}

/// Whether only the whole spectrum can confirm a choice, and is affordable.
pub(super) fn needs_whole_spectrum<F: Rounded>(solver: &Solver<F::Real>, problem: &Problem<F>) -> bool {
    allows_dense(solver, problem, DENSE_GENERAL_ORDER) && !problem.is_definite() && !problem.can_count()
}

/// As [`solve`], with the left vectors and errors that the solver asks for.
pub(super) fn solve_with_errors<F: Rounded>(
    solver: &Solver<F::Real>,
    problem: &mut Problem<F>,
    part: &Part<F::Real>,
) -> Result<Pairs<F::Real>> {
    let mut pairs = solve(solver, problem, part)?;
    left::complete(solver, problem, part, &mut pairs)?;
    Ok(pairs)
}

/// The pairs of a part that is not empty, ascending.
#[inline(never)]
pub(super) fn solve<F: Rounded>(
    solver: &Solver<F::Real>,
    problem: &mut Problem<F>,
    part: &Part<F::Real>,
) -> Result<Pairs<F::Real>> {
    let n = problem.order();
    let is_tridiagonal = |a: &Sparse<F>| a.nonzeros().all(|(i, j, _)| i.abs_diff(j) <= 1);
    let wants_hermitian_values = problem.is_definite() && problem.b.is_none() && !solver.request.needs_right();
    let is_small = n <= DENSE_ORDER
        || (is_software::<F>()
            && n <= DENSE_TRIDIAGONAL_ORDER
            && wants_hermitian_values
            && problem.a.entries.is_some_and(is_tridiagonal));
    if solver.method != Method::Direct && (is_small || n <= DENSE_SHARE * part.count()) {
        return dense::solve(solver, problem, part);
    }
    if const { F::Real::LADDER.is_some() }
        && solver.method != Method::Direct
        && F::bits(&problem.a.action.context()) > f64::MANTISSA_DIGITS
        && problem.has_entries()
    {
        let refined = if F::COMPLEX {
            mixed::solve::<F, Complex<f64>>(solver, problem, part)
        } else {
            mixed::solve::<F, f64>(solver, problem, part)
        };
        match refined {
            Ok(Some(pairs)) => return Ok(pairs),
            Err(error) if matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::Limit) => return Err(error),
            _ => {}
        }
    }
    let software_order =
        if problem.a.entries.is_some_and(is_full) { DENSE_GENERAL_ORDER } else { DENSE_SOFTWARE_ORDER };
    if needs_whole_spectrum(solver, problem) || (is_software::<F>() && allows_dense(solver, problem, software_order)) {
        return dense::solve(solver, problem, part);
    }
    iterate(solver, problem, part)
}

/// The iteration, and what takes over if it fails.
fn iterate<F: Rounded>(
    solver: &Solver<F::Real>,
    problem: &mut Problem<F>,
    part: &Part<F::Real>,
) -> Result<Pairs<F::Real>> {
    let n = problem.order();
    let has_fallback = allows_dense(solver, problem, DENSE_FALLBACK_ORDER);
    let has_cayley = cayley::applies(problem, part);
    let max_products = problem.limits.products;
    let limit = if has_fallback && !problem.is_definite() {
        max_products.min(n * n / SQUARES_PER_PRODUCT + MIN_PRODUCTS)
    } else if has_cayley {
        max_products.min(PRODUCTS_BEFORE_CAYLEY)
    } else {
        max_products
    };
    problem.limits.products = limit;
    let outcome = few::solve(problem, part);
    problem.limits.products = max_products;
    let is_cut_short = limit < max_products;
    let is_failure = |kind: ErrorKind| matches!(kind, ErrorKind::NoConvergence | ErrorKind::Singular);
    match outcome {
        Ok(pairs) if has_fallback && is_cut_short && !pairs.is_converged => dense::solve(solver, problem, part),
        Err(error) if has_fallback && is_failure(error.kind()) => dense::solve(solver, problem, part),
        Ok(pairs) if has_cayley => {
            let pairs = cayley::search(problem, part, pairs)?;
            if pairs.is_converged || !is_cut_short {
                return Ok(pairs);
            }
            cayley::search(problem, part, few::solve(problem, part)?)
        }
        Err(error) if has_cayley && is_failure(error.kind()) => {
            let none = Pairs { is_converged: false, ..Pairs::empty(&problem.a.action.context(), n) };
            cayley::search(problem, part, none)
        }
        outcome => outcome,
    }
}
