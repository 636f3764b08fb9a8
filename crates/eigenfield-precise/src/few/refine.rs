//! Raising eigenpairs from f64 to the working precision, cluster by cluster. Only the residuals are computed at that precision.

use crate::refine::{Multi, size_of_matrix};
use eigenfield_core::vector;
use eigenfield_core::{Complex, Field, Matrix, Normed, Result, Rounded, formula};
use eigenfield_linalg::few::{Correction, Pairs, Problem, Span};

/// Eigenvalues that are nearer than so many of their errors are refined together.
const CLUSTER: f64 = 65_536.0;
/// About the bits that a step in f64 gains.
const GAIN: f64 = 36.0;

type Step<'a, F> = dyn Fn(&Span<F>, Matrix<F>) -> Result<[Matrix<F>; 2]> + 'a;

/// Groups of eigenvalues, linked by neighbours.
fn clusters(values: &[Complex<f64>], errors: &[f64]) -> Vec<Vec<usize>> {
    let (mut open, mut clusters) = (Vec::from_iter(0..values.len()), Vec::new());
    while let Some(first) = open.pop() {
        let (mut members, mut next) = (vec![first], 0);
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
fn contract<F: Rounded>(problem: &Problem<F>, mut span: Span<F>, step: &Step<F>) -> Result<Option<Span<F>>> {
    let (bits, size) = (i64::from(F::bits(span.x.context())), centre(&span.s).magnitude());
    let of_x = size_of_matrix(&span.x).unwrap_or(0);
    let level = problem.norm_at(&size).size().unwrap_or(0) + of_x - bits;
    // A small eigenvalue of a graded matrix can have a far smaller residual, and needs it.
    let enough = problem
        .norm_at(&size)
        .minus(&problem.norm_at(&size.constant(0)))
        .size()
        .map_or(level - bits, |own| own + of_x - bits);
    let mut previous = i64::MAX;
    loop {
        let residual = span.residual(problem);
        residual.validate()?;
        let Some(now) = size_of_matrix(&residual).filter(|&now| now > enough) else { return Ok(Some(span)) };
        if now > previous - 4 {
            return Ok((now <= level + 6).then_some(span));
        }
        problem.limits.monitor.report("refinement", (level + bits - now).clamp(0, bits) as usize, bits as usize)?;
        let [t, c] = step(&span, residual)?;
        span.x.iter_mut().zip(t.iter()).for_each(|(x, t)| x.sub_in(t));
        span.s.iter_mut().zip(c.iter()).for_each(|(s, c)| s.add_in(c));
        previous = now;
    }
}

/// Whether a few factorisations at the working precision, which double the bits, are cheaper than many steps in f64.
fn prefers_doubling<F: Rounded, Low: Rounded>(problem: &Problem<F>, low: &Problem<Low>, bits: u32) -> bool {
    let (steps, n) = (f64::from(bits) / GAIN, problem.order() as f64);
    let residual = problem.a.entries.map_or(0.0, |a| a.stored() as f64) + 3.0 * n;
    let factoring =
        low.analysis().map_or(f64::INFINITY, |analysis| analysis.work() + 8.0 * analysis.fill() as f64 + 30.0 * n);
    (steps.log2() + 1.0) * (residual + factoring) < steps * residual && problem.ensure_factors().is_ok()
}

/// The `pairs` of the `low` problem, refined. They are real unless the field is complex. `None` if a cluster does not contract.
pub(super) fn refine<F: Rounded, Low: Rounded<Real = f64, Context = ()>>(
    problem: &Problem<F>,
    low: &Problem<Low>,
    pairs: &Pairs<f64>,
) -> Result<Option<Pairs<F::Real>>> {
    let context = &problem.a.action.context();
    let factors = pairs.is_factored || !low.is_definite() || low.b.is_some() || low.order() <= 2000;
    let doubles = factors && prefers_doubling(problem, low, F::bits(context));
    let errors: Vec<f64> = (0..pairs.values.len())
        .map(|j| pairs.backward_errors[j] / pairs.overlap(low, pairs.vectors.column(j), j))
        .collect();
    let mut all = Pairs::new(problem, Vec::new(), Matrix::zeros_in(context, problem.order(), 0));
    for cluster in clusters(&pairs.values, &errors) {
        let start = Span::new(low, pairs.vectors.select_columns(&cluster).map(&(), |z| Low::from_complex(*z)))?;
        let error = cluster.iter().map(|&j| errors[j]).fold(f64::MIN_POSITIVE, f64::max);
        // A shift that is an eigenvalue would magnify the copies of it that are not in the cluster.
        let shift = centre(&start.s).plus(&Low::from_real(16.0 * error));
        let span = Span { x: start.x.map(context, F::raise), s: start.s.map(context, F::raise) };
        let refined = if doubles {
            contract(problem, span, &|span, residual| {
                let offset =
                    formula!(vector::norm(context, residual.as_slice()) * vector::norm(context, span.x.as_slice()) * 4);
                Correction::new(problem, span.x.clone(), centre(&span.s).plus(&F::from_real(offset)), true)?
                    .solve(residual)
            })?
        } else {
            let correction = Correction::new(low, start.x, shift, factors)?;
            contract(problem, span, &|_, mut residual| {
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
        let found = Span::new(problem, refined.x)?.into_pairs(problem)?;
        let is_own = |value: &Complex<F::Real>| {
            cluster.iter().any(|&j| (value.lower::<Complex<f64>>() - pairs.values[j]).norm() <= error * CLUSTER / 4.0)
        };
        if !found.values.iter().all(is_own) {
            return Ok(None);
        }
        all = all.joined(found)?;
    }
    Ok(Some(Pairs { is_factored: pairs.is_factored, is_confirmed: pairs.is_confirmed, is_tied: pairs.is_tied, ..all }))
}
