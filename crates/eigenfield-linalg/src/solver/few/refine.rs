//! Raising eigenpairs from f64 to the working precision, cluster by cluster. Only the residuals are computed at that precision.

use crate::few::{Correction, Pairs, Problem, Subspace};
use crate::refine::{Multi, size_of_matrix};
use eigenfield_core::vector;
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Result, Rounded, formula};

/// Eigenvalues that are nearer than so many of their errors are refined together.
const CLUSTER: f64 = 65_536.0;
/// About the bits that a step in f64 gains.
const GAIN: f64 = 36.0;
/// A step that gains fewer bits has stalled.
const MIN_GAIN_BITS: i64 = 4;
/// A residual that stalls at most so many bits above rounding level is accepted.
const SLACK_BITS: i64 = 6;
/// A shift is this many errors from its cluster. One that is an eigenvalue would magnify the copies of it that are not in the cluster.
const SHIFT_OFFSET: f64 = 16.0;
/// Up to this order, a factorisation is cheaper than the many solves by MINRES.
const FACTORED_ORDER: usize = 2000;
/// The cost model of a step, in multiply-adds at the working precision. These are operation counts and no fits: the updates that go
/// with a residual, the solves with each entry of the factors, and the work on vectors that goes with a factorisation.
const RESIDUAL_COST_PER_ROW: f64 = 3.0;
const SOLVE_COST_PER_ENTRY: f64 = 8.0;
const FACTOR_COST_PER_ROW: f64 = 30.0;

type Step<'a, F> = dyn Fn(&Subspace<F>, Matrix<F>) -> Result<[Matrix<F>; 2]> + 'a;

/// Groups of eigenvalues, linked by neighbours.
fn clusters(values: &[Complex<f64>], errors: &[f64]) -> Vec<Vec<usize>> {
    let mut open = Vec::from_iter(0..values.len());
    let mut clusters = Vec::new();
    while let Some(first) = open.pop() {
        let mut members = vec![first];
        let mut next = 0;
        while let Some(&i) = members.get(next) {
            members.extend(
                open.extract_if(.., |j| (values[i] - values[*j]).norm() <= CLUSTER * errors[i].max(errors[*j])),
            );
            next += 1;
        }
        clusters.push(members);
    }
    clusters
}

fn centre<F: Rounded>(s: &Matrix<F>) -> F {
    s.trace().over(&F::integer(s.context(), s.rows() as i64))
}

/// Newton's steps for as long as the residual falls. `None` if it stalls above rounding level.
fn contract<F: Rounded>(
    problem: &Problem<F>,
    mut subspace: Subspace<F>,
    step: &Step<F>,
) -> Result<Option<Subspace<F>>> {
    let bits = i64::from(F::bits(subspace.x.context()));
    let size = centre(&subspace.s).magnitude();
    let x_exponent = size_of_matrix(&subspace.x).unwrap_or(0);
    let level = problem.norm_at(&size).size().unwrap_or(0) + x_exponent - bits;
    // A small eigenvalue of a graded matrix can have a far smaller residual, and needs it.
    let enough = problem
        .norm_at(&size)
        .minus(&problem.norm_at(&size.constant(0)))
        .size()
        .map_or(level - bits, |own| own + x_exponent - bits);
    let mut previous = i64::MAX;
    loop {
        let residual = subspace.residual(problem);
        residual.validate()?;
        let Some(now) = size_of_matrix(&residual).filter(|&now| now > enough) else { return Ok(Some(subspace)) };
        if now > previous - MIN_GAIN_BITS {
            return Ok((now <= level + SLACK_BITS).then_some(subspace));
        }
        problem.limits.monitor.report("refinement", (level + bits - now).clamp(0, bits) as usize, bits as usize)?;
        let [t, c] = step(&subspace, residual)?;
        subspace.x.iter_mut().zip(t.iter()).for_each(|(x, t)| x.sub_in(t));
        subspace.s.iter_mut().zip(c.iter()).for_each(|(s, c)| s.add_in(c));
        previous = now;
    }
}

/// Whether a few factorisations at the working precision, which double the bits, are cheaper than many steps in f64.
fn prefers_doubling<F: Rounded, Low: Rounded>(problem: &Problem<F>, low: &Problem<Low>, bits: u32) -> bool {
    let steps = f64::from(bits) / GAIN;
    let n = problem.order() as f64;
    let residual = problem.a.entries.map_or(0.0, |a| a.stored() as f64) + RESIDUAL_COST_PER_ROW * n;
    let factoring = low.analysis().map_or(f64::INFINITY, |analysis| {
        analysis.work() + SOLVE_COST_PER_ENTRY * analysis.fill() as f64 + FACTOR_COST_PER_ROW * n
    });
    (steps.log2() + 1.0) * (residual + factoring) < steps * residual && problem.ensure_factors().is_ok()
}

/// Whether the corrections come from a factorisation, and not from MINRES.
pub(super) fn uses_factors<Low: Rounded<Real = f64>>(low: &Problem<Low>, pairs: &Pairs<f64>) -> bool {
    pairs.is_factored || !low.is_definite() || low.b.is_some() || low.order() <= FACTORED_ORDER
}

/// The `pairs` of the `low` problem, refined. They are real unless the field is complex. `None` if a cluster does not contract.
pub(super) fn refine<F: Rounded, Low: Rounded<Real = f64, Context = ()>>(
    problem: &Problem<F>,
    low: &Problem<Low>,
    pairs: &Pairs<f64>,
) -> Result<Option<Pairs<F::Real>>> {
    let context = &problem.a.action.context();
    let factors = uses_factors(low, pairs);
    let doubles = factors && prefers_doubling(problem, low, F::bits(context));
    let errors: Vec<f64> = (0..pairs.values.len())
        .map(|j| {
            let by_residual = pairs.backward_errors[j] / pairs.overlap(low, pairs.vectors.column(j), j);
            pairs.errors.get(j).map_or(by_residual, |error| error.max(by_residual))
        })
        .collect();
    let mut all = Pairs::empty(context, problem.order());
    let mut are_simple = true;
    for cluster in clusters(&pairs.values, &errors) {
        let start = Subspace::new(low, pairs.vectors.select_columns(&cluster).map(&(), |z| Low::from_complex(*z)))?;
        let error = cluster.iter().map(|&j| errors[j]).fold(f64::MIN_POSITIVE, f64::max);
        let shift = centre(&start.s).plus(&Low::from_real(SHIFT_OFFSET * error));
        let subspace = Subspace { x: start.x.map(context, F::raise), s: start.s.map(context, F::raise) };
        let refined = if doubles {
            contract(problem, subspace, &|subspace, residual| {
                let offset = formula!(
                    vector::norm(context, residual.as_slice()) * vector::norm(context, subspace.x.as_slice()) * 4
                );
                Correction::new(problem, subspace.x.clone(), centre(&subspace.s).plus(&F::from_real(offset)), true)?
                    .solve(residual)
            })?
        } else {
            let correction = Correction::new(low, start.x, shift, factors)?;
            contract(problem, subspace, &|_, mut residual| {
                let size = size_of_matrix(&residual).unwrap_or(0);
                vector::scale_by_power(context, residual.as_mut_slice(), -size);
                let found = correction.solve(residual.map(&(), F::lower::<Low>))?;
                found.iter().try_for_each(Matrix::validate)?;
                Ok(found.map(|x| {
                    let mut x = x.map(&F::coarse(), F::raise);
                    vector::scale_by_power(&F::coarse(), x.as_mut_slice(), size);
                    x
                }))
            })?
        };
        let Some(refined) = refined else { return Ok(None) };
        let mut found = Subspace::new(problem, refined.x)?.into_pairs(problem)?;
        let is_own = |value: &Complex<F::Real>| {
            cluster.iter().any(|&j| (value.lower::<Complex<f64>>() - pairs.values[j]).norm() <= error * CLUSTER / 4.0)
        };
        if !found.values.iter().all(is_own) {
            return Ok(None);
        }
        // A simple eigenvalue keeps its condition number, so its error falls with the backward error.
        are_simple &= cluster.len() == 1 && !pairs.errors.is_empty() && !low.is_definite();
        if are_simple {
            let norm = problem.norm_at(&found.values[0].magnitude());
            let condition = F::Real::raise(&(error / f64::EPSILON));
            found.errors = vec![formula!((found.residuals[0] / norm + F::Real::ulp(context)) * condition)];
        }
        all.append(found)?;
    }
    if are_simple {
        all.error_growth = pairs.error_growth;
    } else {
        all.errors.clear();
    }
    Ok(Some(Pairs { is_factored: pairs.is_factored, findings: pairs.findings, ..all }))
}
