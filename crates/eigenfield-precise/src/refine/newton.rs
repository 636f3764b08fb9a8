//! The refinement loop. With R = AX - XΛ and C = X⁻¹R, a step is Λ += diag C and X += XE, Eᵢⱼ = Cᵢⱼ/(λⱼ - λᵢ).
//!
//! Only R needs the full precision of a step: C, E and XE need just the bits that the step gains.

use super::basis::Basis;
use super::exterior::Exterior;
use super::goal::Goal;
use super::ladder::{Multi, multiply, product, size_of_matrix, smallness, with_bits};
use super::{clusters, correction};
use eigenfield_core::kernels::Update;
use eigenfield_core::{Field, Matrix, Result, Seeded, vector};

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
    while aim > reach && aim > 4 * loss {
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
    let known = smallness(&defect, bits);
    if let Some(y) = basis.y.take() {
        let change = product(&defect, &y, (bits - known.max(0)).max(16) as u32);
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
    exterior: Option<&Exterior>,
) -> Result<Option<Basis<F>>> {
    let log_n = i64::from(a.rows().ilog2()) + 1;
    let (target, mut expected, mut best, mut stalls) =
        (i64::from(goal.bits) + 2, i64::from(start_bits) - 3, i64::MIN, 0);
    loop {
        goal.monitor.report("refinement", expected.clamp(0, target) as usize, target as usize)?;
        let condition = basis.y.as_ref().and_then(size_of_matrix).unwrap_or(0).max(0);
        if condition + log_n + 4 > i64::from(start_bits) + best.max(0) {
            return Ok(None);
        }
        let (loss, guard) = (2 * log_n + 2 * condition, 12 + log_n + 2 * condition);
        let aim = exterior.map_or_else(|| aim(target, 2 * expected.max(best), loss), |_| target.min(expected + 64));
        let working = (aim + guard).min(F::ceiling().into());
        let residual = basis.residual(a, working as u32);
        let residual_bits = smallness(&residual, working);
        let gain = (working - residual_bits + condition).max(32);
        let inverse_bits = improve_inverse(&mut basis, gain + condition);
        if inverse_bits < log_n + 1 {
            return Ok(None);
        }

        let mut c = product(basis.inverse(), &residual, gain as u32);
        let progress = smallness(&c, working).min(residual_bits);
        stalls = if progress < best.saturating_add(4) { stalls + 1 } else { 0 };
        best = best.max(progress);
        if stalls > 2 {
            return Ok(None);
        }
        let outside = exterior.map(|exterior| exterior.correction(&basis, &residual));
        drop(residual);
        let levels = clusters::Levels { working, negligible: aim + log_n };
        let Some(clusters) = clusters::resolve(&mut basis, &mut c, &levels, goal)? else { return Ok(None) };
        let e = correction::newton(&mut basis, &c, &clusters, working as u32);
        let e_bits =
            smallness(&e, working).min(2 * inverse_bits).min(exterior.map_or(working, |exterior| exterior.gain));
        // The next residual is about CE, and X*X - I about E².
        expected = (smallness(&c, working).min(residual_bits) + e_bits - log_n).min(aim);
        let is_orthogonal = !goal.hermitian || !goal.vectors || 2 * smallness(&e, working) - log_n >= target;
        let is_done = aim == target && expected >= target && is_orthogonal;
        if is_done && !goal.vectors {
            return Ok(Some(basis));
        }

        let mut x = basis.x.map(&F::at(working as u32), Clone::clone);
        let bits = (working - smallness(&e, working)).max(16) as u32;
        multiply(x.view_mut(), Update::Add, (&basis.x).into(), (&e).into(), bits);
        // After a cluster has been turned, the correction would belong to the old columns.
        basis.x = match outside {
            Some(outside) => x + clusters.turn_columns(outside, bits.max(64)),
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
    let weights =
        Matrix::from_fn_in(&F::coarse(), basis.x.cols(), 1, |_, _| F::integer(&F::coarse(), random.integer(64) | 1));
    let mut scaled = Matrix::<F>::zeros_in(basis.x.context(), weights.rows(), 1);
    basis.lambda().for_each(|(i, j, value)| scaled[(i, 0)].add_mul(&value, &weights[(j, 0)]));
    let residual = Matrix::product(basis.x.context(), a, &(&basis.x * weights)) - &basis.x * scaled;
    smallness(&residual, bits) >= bits - 6
}
