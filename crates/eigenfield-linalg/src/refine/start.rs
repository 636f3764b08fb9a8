//! Whether to refine, and from which precision.

use super::basis::Basis;
use super::double;
use super::goal::Goal;
use super::ladder::{Multi, size_of_matrix};
use super::{newton, subset};
use crate::Method;
use crate::hermitian::HermitianEigen;
use crate::{Eigen, Request, Selection};
use eigenfield_core::kernels::in_pool;
use eigenfield_core::{Complex, ErrorKind, Matrix, Result, memory};

/// Up to this precision, the direct solver finds a selection as fast as all pairs can be refined.
const REFINE_ALL_ABOVE_BITS: u32 = 1000;
/// Eigenvalues of a Hermitian matrix count as a cluster within this many bits above the rounding errors of the start:
/// half of an f64, since a step needs E² at rounding level.
const HERMITIAN_CLUSTER_BITS: i64 = 26;
/// The same for a general matrix.
const GENERAL_CLUSTER_BITS: i64 = 8;
/// With an X⁻¹ larger than 2 to this power, any cluster is taken for a defective eigenvalue, which needs a better
/// start.
const ILL_CONDITIONED_BITS: i64 = 18;
/// The cost model: clusters of orders m take Σm³ in every step, against n³ once for the direct solver. Refinement is
/// chosen up to Σm³ = n³ over this. To fit it, time `Method::Refine` against `Method::Direct` as the clusters grow.
const HERMITIAN_CLUSTER_DIVISOR: usize = 500;
/// The same for a general matrix, whose direct solver is far slower.
const GENERAL_CLUSTER_DIVISOR: usize = 5;
/// For a lower goal, a double-double start would be nearly the whole work.
const DOUBLE_DOUBLE_ABOVE_BITS: u32 = 128;
/// The first start in software numbers. Each further one has `START_GROWTH` times the bits.
const FIRST_SOFTWARE_BITS: u32 = 256;
/// Starts grow by this factor, so that those that failed cost little beside the last.
const START_GROWTH: u32 = 4;
/// A start has at most this share of the bits of the goal, so that one that fails costs little beside the direct
/// solver.
const START_SHARE_DIVISOR: u32 = 6;
/// About the multiply-adds of hardware floats that refinement takes, over n³. It only decides whether threads are used.
const CUBIC_COST: usize = 64;

/// `None` if the direct solver should run instead.
#[inline(never)]
pub(crate) fn hermitian<F: Multi>(
    a: &Matrix<F>,
    request: &Request<F::Real>,
    method: Method,
) -> Result<Option<HermitianEigen<F>>> {
    let goal = Goal {
        hermitian: true,
        vectors: request.vectors || request.left,
        ..Goal::new(F::bits(a.context()), &request.monitor)
    };
    Ok(match &request.selection {
        Selection::All if goal.is_worth_refining(a, method) => refined(a, &goal, method)?,
        Selection::All => None,
        _ if method == Method::Direct || a.rows() < 2 || (method == Method::Auto && goal.is_structured(a)) => None,
        // For a selection the direct solver has only the reduction to do, which is as fast as refining all pairs.
        selection => subset::refined(a, &goal, selection, |a| {
            if method == Method::Refine || goal.bits > REFINE_ALL_ABOVE_BITS {
                refined(a, &goal, method)
            } else {
                Ok(None)
            }
        })?,
    }
    .map(|basis| basis.into_hermitian(a.context(), goal.vectors)))
}

/// `None` if the direct solver should run instead.
#[inline(never)]
pub(crate) fn general<F: Multi>(
    a: &Matrix<F>,
    request: &Request<F::Real>,
    method: Method,
) -> Result<Option<Eigen<F::Real>>> {
    let goal = Goal {
        vectors: request.needs_right(),
        inverse: request.needs_left(),
        balance: request.balance,
        ..Goal::new(F::bits(a.context()), &request.monitor)
    };
    let basis = if goal.is_worth_refining(a, method) { refined(a, &goal, method)? } else { None };
    Ok(basis.map(|basis| {
        let errors = request.accuracy.then(|| basis.likely_errors(a));
        let eigen = basis.into_eigen(a.context(), request);
        match errors {
            Some(errors) => eigen.with_errors(errors),
            None => eigen,
        }
    }))
}

/// Whether solving the clusters again in every step would cost about as much as the direct solver.
fn is_too_clustered<F: Multi>(basis: &Basis<F>, start_bits: u32, goal: &Goal) -> bool {
    let values: Vec<Complex<f64>> = basis.values.iter().map(Multi::lower).collect();
    let n = basis.values.len();
    let condition = basis.y.as_ref().and_then(size_of_matrix).unwrap_or(0).max(0);
    // Rounding moves an eigenvalue by about its condition number, and scatters a defective one.
    let margin = if goal.hermitian { HERMITIAN_CLUSTER_BITS } else { GENERAL_CLUSTER_BITS };
    let close = f64::from((condition - i64::from(start_bits) + margin) as i32).exp2();
    let neighbours = |z: &Complex<f64>| values.iter().filter(|other| (z - *other).l1_norm() <= close).count();
    let cubes: usize = values.iter().map(|z| neighbours(z).pow(2)).sum();
    let divisor = if goal.hermitian { HERMITIAN_CLUSTER_DIVISOR } else { GENERAL_CLUSTER_DIVISOR };
    // Without any cluster the sum is n.
    let allowed = if condition > ILL_CONDITIONED_BITS { n } else { n + n.saturating_pow(3) / divisor };
    cubes > allowed
}

/// The precisions of the starts, each far cheaper than the direct solver at the precision of the goal.
fn start_precisions(goal: &Goal, method: Method) -> impl Iterator<Item = u32> {
    let is_forced = method == Method::Refine;
    let double = (!goal.hermitian && goal.bits > DOUBLE_DOUBLE_ABOVE_BITS).then_some(double::DoubleDouble::BITS);
    let most = if is_forced {
        goal.bits / 2
    } else if goal.hermitian {
        0
    } else {
        goal.bits / START_SHARE_DIVISOR
    };
    let software = std::iter::successors(Some(FIRST_SOFTWARE_BITS), |bits| bits.checked_mul(START_GROWTH))
        .take_while(move |&bits| bits <= most);
    [f64::MANTISSA_DIGITS].into_iter().chain(double).chain(software)
}

/// Refines from f64, and if that does not contract from ever more precise direct solutions.
fn refined<F: Multi>(a: &Matrix<F>, goal: &Goal, method: Method) -> Result<Option<Basis<F>>> {
    // Attempts that fail should cost a small share of the direct solver's time.
    if memory::ensure_matrices::<F>(a.context(), 12, a.rows(), a.rows()).is_err() {
        return Ok(None);
    }

    in_pool(a.rows().saturating_pow(3).saturating_mul(CUBIC_COST), || {
        newton::with_unit_norm(a, |a| {
            for bits in start_precisions(goal, method) {
                let start = Basis::start(a, bits, goal);
                if method == Method::Auto && start.as_ref().is_ok_and(|start| is_too_clustered(start, bits, goal)) {
                    continue;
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
pub(super) fn solve<F: Multi>(a: &Matrix<F>, goal: &Goal) -> Result<Basis<F>> {
    let basis = if goal.is_worth_refining(a, Method::Auto) { refined(a, goal, Method::Auto)? } else { None };
    basis.map_or_else(|| Basis::direct(a, a.context(), goal, Clone::clone), Ok)
}

/// All eigenpairs of `a` at its precision, continuing from `start`, which is good to about `start.0` bits.
pub fn continue_from<F: Multi>(
    a: &Matrix<F>,
    start: Option<(u32, Basis<F>)>,
    hermitian: bool,
    monitor: &crate::Monitor,
) -> Result<Basis<F>> {
    let goal = Goal { hermitian, ..Goal::new(F::bits(a.context()), monitor) };
    if let Some((bits, mut basis)) = start {
        basis.scale_values(-size_of_matrix(a).unwrap_or(0));
        // The direct Hermitian solver is faster than a step that has to solve large clusters again.
        if !(hermitian && is_too_clustered(&basis, bits, &goal))
            && let Some(basis) = newton::with_unit_norm(a, |a| newton::refine(a, basis, bits, &goal, None))?
        {
            return Ok(basis);
        }
    }
    solve(a, &goal)
}
