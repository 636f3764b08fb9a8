//! The refinement loop. With R = AX - XΛ and C = X⁻¹R, a step is Λ += diag C and X += XE, Eᵢⱼ = Cᵢⱼ/(λⱼ - λᵢ).
//!
//! Only R needs the full precision of a step: C, E and XE need just the bits that the step gains.

use super::basis::Basis;
use super::exterior::Complement;
use super::goal::Goal;
use super::ladder::{Multi, bits_below_one, multiply, product, size_of_matrix, with_bits};
use super::{clusters, correction};
use eigenfield_core::kernels::Update;
use eigenfield_core::{Field, Matrix, Result, Seeded, vector};

/// The bits that a step carries beyond its aim, besides those for the order and for the condition of X.
const GUARD_BITS: i64 = 12;
/// The bits beyond the goal that are aimed for, so that rounding to it hides what error is left.
const TARGET_MARGIN_BITS: i64 = 2;
/// The bits that the direct solution is expected to have lost.
const START_LOSS_BITS: i64 = 3;
/// A step that gains fewer bits has stalled, and a basis whose condition leaves it fewer cannot be improved.
const LEAST_PROGRESS_BITS: i64 = 4;
/// The stalled steps in a row that are allowed, since a cluster can take a step or two to come apart.
const MOST_STALLS: usize = 2;
/// An aim within this many times the loss of a step is not halved, since that would gain too little.
const LEAST_AIM_LOSSES: i64 = 4;
/// A step that solves in f64 cannot gain more bits than these.
const LINEAR_STEP_BITS: i64 = 64;
/// The fewest bits to which an update is computed, however small it is.
const LEAST_UPDATE_BITS: i64 = 16;
/// The same for C, whose entries also decide the clusters.
const LEAST_CORRECTION_BITS: i64 = 32;
/// The bits of the probe's random weights, by which they magnify the residual.
const PROBE_WEIGHT_BITS: i64 = 6;

/// Runs `solve` on `a` scaled to a largest entry of about 1, which brings it within the range of f64.
pub(super) fn with_unit_norm<F: Multi>(
    a: &Matrix<F>,
    solve: impl FnOnce(&Matrix<F>) -> Result<Option<Basis<F>>>,
) -> Result<Option<Basis<F>>> {
    let exponent = size_of_matrix(a).unwrap_or(0);
    let mut basis = if exponent == 0 && a.iter().all(|x| F::bits(&x.context()) == F::bits(a.context())) {
        solve(a)?
    } else {
        let mut scaled = a.view().to_matrix(a.context());
        vector::scale_by_power(a.context(), scaled.as_mut_slice(), -exponent);
        solve(&scaled)?
    };
    basis.iter_mut().for_each(|basis| basis.scale_values(exponent));
    Ok(basis.filter(|basis| basis.values.iter().all(|value| value.validate().is_ok())))
}

/// The bits that a step should aim for: the target, halved as often as is needed to come within reach.
fn aim(target: i64, reach: i64, loss: i64) -> i64 {
    let mut aim = target;
    while aim > reach && aim > LEAST_AIM_LOSSES * loss {
        aim = aim / 2 + loss;
    }
    aim
}

/// One Newton step towards X⁻¹. Returns the bits that Y had before.
fn improve_inverse<F: Multi>(basis: &mut Basis<F>, bits: i64) -> i64 {
    if basis.y.is_none() {
        return i64::MAX / 4;
    }
    let defect = basis.defect(bits as u32);
    let known = bits_below_one(&defect, bits);
    if let Some(y) = basis.y.take() {
        let change = product(&defect, &y, (bits - known.max(0)).max(LEAST_UPDATE_BITS) as u32);
        basis.y = Some(with_bits(y, bits as u32) + change);
    }
    known
}

/// Refines `basis`, which has `start_bits` bits, for `a` of unit norm. `None` if the steps do not contract.
pub(super) fn refine<F: Multi>(
    a: &Matrix<F>,
    mut basis: Basis<F>,
    start_bits: u32,
    goal: &Goal,
    complement: Option<&Complement>,
) -> Result<Option<Basis<F>>> {
    let log_n = i64::from(a.rows().ilog2()) + 1;
    let target = i64::from(goal.bits) + TARGET_MARGIN_BITS;
    let mut expected = i64::from(start_bits) - START_LOSS_BITS;
    let mut best = i64::MIN;
    let mut stalls = 0;
    loop {
        goal.monitor.report("refinement", expected.clamp(0, target) as usize, target as usize)?;
        let condition = basis.y.as_ref().and_then(size_of_matrix).unwrap_or(0).max(0);
        if condition + log_n + LEAST_PROGRESS_BITS > i64::from(start_bits) + best.max(0) {
            return Ok(None);
        }
        let loss = 2 * log_n + 2 * condition;
        let guard = GUARD_BITS + log_n + 2 * condition;
        let aim = match complement {
            None => aim(target, 2 * expected.max(best), loss),
            Some(_) => target.min(expected + LINEAR_STEP_BITS),
        };
        let working = (aim + guard).min(F::ceiling().into());
        let residual = basis.residual(a, working as u32);
        let residual_bits = bits_below_one(&residual, working);
        let gain = (working - residual_bits + condition).max(LEAST_CORRECTION_BITS);
        let inverse_bits = improve_inverse(&mut basis, gain + condition);
        if inverse_bits < log_n + 1 {
            return Ok(None);
        }

        let mut c = product(basis.inverse(), &residual, gain as u32);
        let progress = bits_below_one(&c, working).min(residual_bits);
        stalls = if progress < best.saturating_add(LEAST_PROGRESS_BITS) { stalls + 1 } else { 0 };
        best = best.max(progress);
        if stalls > MOST_STALLS {
            return Ok(None);
        }
        let outside = complement.map(|complement| complement.correction(&basis, &residual));
        drop(residual);
        let tolerances = clusters::Tolerances { working, negligible: aim + log_n };
        let Some(clusters) = clusters::resolve(&mut basis, &mut c, &tolerances, goal)? else { return Ok(None) };
        let e = correction::newton(&mut basis, &c, &clusters, working as u32);
        let e_bits = bits_below_one(&e, working)
            .min(2 * inverse_bits)
            .min(complement.map_or(working, |complement| complement.gain));
        // The next residual is about CE, and X*X - I about E².
        expected = (bits_below_one(&c, working).min(residual_bits) + e_bits - log_n).min(aim);
        let is_orthogonal = !goal.hermitian || !goal.vectors || 2 * bits_below_one(&e, working) - log_n >= target;
        let is_done = aim == target && expected >= target && is_orthogonal;
        if is_done && !goal.vectors {
            return Ok(Some(basis));
        }

        let mut x = basis.x.map(&F::at(working as u32), Clone::clone);
        let bits = (working - bits_below_one(&e, working)).max(LEAST_UPDATE_BITS) as u32;
        multiply(x.view_mut(), Update::Add, (&basis.x).into(), (&e).into(), bits);
        // After a cluster has been solved, the correction would belong to the old columns.
        basis.x = match outside {
            Some(outside) => x + clusters.transform_columns(outside, bits.max(LINEAR_STEP_BITS as u32)),
            None => x,
        };
        if is_done {
            // Each step squares the defect.
            let mut known = 0;
            while goal.inverse && 2 * known < working {
                let now = improve_inverse(&mut basis, working + condition) - log_n;
                if now <= known {
                    return Ok(None);
                }
                known = now;
            }
            return Ok(passes_probe(a, &basis, target.min(i64::from(F::ceiling()) - log_n) - log_n).then_some(basis));
        }
    }
}

/// Checks the prediction that the residual is below 2^-bits, on a random combination of its columns.
fn passes_probe<F: Multi>(a: &Matrix<F>, basis: &Basis<F>, bits: i64) -> bool {
    let mut random = Seeded::new(1);
    let weights = Matrix::from_fn_in(&F::coarse(), basis.x.cols(), 1, |_, _| {
        F::integer(&F::coarse(), random.integer(1 << PROBE_WEIGHT_BITS) | 1)
    });
    let mut scaled = Matrix::<F>::zeros_in(basis.x.context(), weights.rows(), 1);
    basis.lambda().for_each(|(i, j, value)| scaled[(i, 0)].add_mul(&value, &weights[(j, 0)]));
    let residual = Matrix::product(basis.x.context(), a, &(&basis.x * weights)) - &basis.x * scaled;
    bits_below_one(&residual, bits) >= bits - PROBE_WEIGHT_BITS
}
