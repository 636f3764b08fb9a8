//! High precision from f64: find every eigenvalue that f64 cannot tell from a wanted one, refine them all, and only then choose.

use super::choice::{self, DENSE_SHARE};
use super::dense;
use super::refine::{refine, uses_factors};
use crate::Solver;
use crate::few::{Pairs, Part, Problem, Verdict, check_by_inertia};
use crate::refine::Multi;
use eigenfield_core::{Approximate, Complex, Field, Result, Rounded};

/// The products that the search in f64 may take.
const MAX_PRODUCTS: usize = 50_000;
/// An eigenvalue is a candidate unless it is worse than the last wanted one by so many of their likely errors.
const MARGIN: f64 = 4096.0;
/// The eigenvalues beyond the wanted ones that an iteration is asked for in turn, until there is a gap behind the wanted ones. A
/// Hermitian problem can show the gap by counts, and a general one needs room for a conjugate.
const HERMITIAN_EXTRAS: [usize; 3] = [0, 2, 8];
const GENERAL_EXTRAS: [usize; 2] = [2, 8];

/// The pairs of a part, ascending. `None` if f64 gives no start from which they can be refined and chosen.
pub(super) fn solve<F: Rounded, Low: Rounded<Real = f64, Context = ()>>(
    solver: &Solver<F::Real>,
    problem: &Problem<F>,
    part: &Part<F::Real>,
) -> Result<Option<Pairs<F::Real>>> {
    let refined = problem.converted(&|a| a.try_map(&(), |x| Ok(x.lower::<Low>())), &|low| {
        // Rounding may make a matrix Hermitian, or B indefinite.
        if low.is_definite() != problem.is_definite() || low.has_real_spectrum() != problem.has_real_spectrum() {
            return Ok(None);
        }
        low.limits.products = low.limits.products.min(MAX_PRODUCTS);
        let Some(candidates) = candidates(solver.request.balance, low, &part.map(Multi::lower))? else {
            return Ok(None);
        };
        let pairs = &candidates.pairs;
        let refined = if F::COMPLEX || pairs.values.iter().all(|value| value.im == 0.0) {
            refine(problem, low, pairs)?
        } else {
            problem
                .in_complex_field(&|problem| low.in_complex_field(&|low| refine(problem, low, pairs)))?
                .map(with_symmetry)
        };
        Ok(refined.map(|refined| (refined, candidates.first, candidates.are_complete)))
    })?;
    let Some((mut pairs, first, are_complete)) = refined else { return Ok(None) };
    if let Part::Indices(indices) = part {
        let all = Part::Leftmost(pairs.values.len());
        pairs = pairs.best(&all).select(&Vec::from_iter(indices.start - first..indices.end - first));
    }
    pairs.findings.is_tied = false;
    pairs.findings.is_doubtful = false;
    let mut pairs = pairs.accepted(problem, part);
    if !pairs.is_converged {
        return Ok(None);
    }
    if !are_complete {
        if problem.ensure_factors().is_err() {
            return Ok(None);
        }
        match check_by_inertia(problem, &pairs, part)? {
            Verdict::Missed => return Ok(None),
            verdict => pairs.findings.is_tied = verdict == Verdict::Tied,
        }
    }
    Ok(Some(pairs))
}

/// Pairs in f64, among which the wanted ones are likely to be.
struct Candidates {
    pairs: Pairs<f64>,
    /// The index of the first, if indices are wanted.
    first: usize,
    /// Whether no other eigenvalue can be wanted. If not, the problem is definite, and counts at the working precision decide.
    are_complete: bool,
}

fn candidates<Low: Rounded<Real = f64, Context = ()>>(
    balances: bool,
    low: &mut Problem<Low>,
    part: &Part<f64>,
) -> Result<Option<Candidates>> {
    let n = low.order();
    let solver = Solver::new().balance(balances).accuracy(!low.is_definite()).monitor(low.limits.monitor.clone());
    if low.is_definite() {
        return definite_candidates(&solver, low, part);
    }
    // An eigenvalue that is infinite in f64 may be finite, and then lies at an end.
    let is_usable = |pairs: &Pairs<f64>| {
        pairs.is_converged
            && pairs.values.len() >= part.count()
            && (!pairs.findings.has_infinite || matches!(part, Part::Near(..)))
    };
    let complete = |pairs| Candidates { pairs, first: 0, are_complete: true };
    if choice::needs_whole_spectrum(&solver, low) {
        let all = dense::spectrum(&solver, low, part)?;
        if !is_usable(&all) || all.findings.is_doubtful {
            return Ok(None);
        }
        let indices = contenders(&all, part);
        let mut pairs = all.select(&indices);
        pairs.measure(low);
        return Ok((DENSE_SHARE * indices.len() <= n).then(|| complete(pairs)));
    }
    for extra in GENERAL_EXTRAS {
        let pairs = choice::solve_with_errors(&solver, low, &part.clone().widened(extra, n))?;
        if !is_usable(&pairs) || pairs.findings.is_doubtful {
            break;
        }
        let indices = contenders(&pairs, part);
        if indices.len() < pairs.values.len() {
            return Ok(Some(complete(pairs.select(&indices))));
        }
    }
    Ok(None)
}

fn definite_candidates<Low: Rounded<Real = f64, Context = ()>>(
    solver: &Solver<f64>,
    low: &mut Problem<Low>,
    part: &Part<f64>,
) -> Result<Option<Candidates>> {
    let mut narrowest = None;
    for extra in HERMITIAN_EXTRAS {
        let wider = part.clone().widened(extra, low.order());
        let mut pairs = choice::solve(solver, low, &wider)?;
        if !pairs.is_converged {
            break;
        }
        // Without factors, the refinement of a vector that mixes in a close neighbour stalls, and so shows the tie.
        let is_unchecked = !pairs.is_factored || !pairs.findings.is_confirmed;
        if is_unchecked && uses_factors(low, &pairs) {
            match check_by_inertia(low, &pairs, &wider)? {
                Verdict::Missed => break,
                verdict => pairs.findings.is_tied = verdict == Verdict::Tied,
            }
            pairs.findings.is_confirmed = true;
        }
        let mut first = if let Part::Indices(indices) = &wider { indices.start } else { 0 };
        let mut are_complete = !pairs.findings.is_tied;
        if extra > 0 {
            let overlap = |j: usize| pairs.overlap(low, pairs.vectors.column(j), j);
            pairs.errors = (0..pairs.values.len()).map(|j| pairs.backward_errors[j] / overlap(j)).collect();
            let indices = match part {
                Part::Indices(indices) => neighbours(&pairs, indices.start - first, indices.end - 1 - first),
                _ => contenders(&pairs, part),
            };
            are_complete |= match &wider {
                Part::Indices(wider) => {
                    let last = pairs.values.len() - 1;
                    (wider.start == 0 || !indices.contains(&0))
                        && (wider.end == low.order() || !indices.contains(&last))
                }
                _ => indices.len() < pairs.values.len(),
            };
            first += indices[0];
            pairs = pairs.select(&indices);
        }
        let candidates = Candidates { pairs, first, are_complete };
        if are_complete {
            return Ok(Some(candidates));
        }
        narrowest.get_or_insert(candidates);
    }
    Ok(narrowest)
}

/// How far the rank of value j may be from the one that f64 gives.
fn uncertainty(pairs: &Pairs<f64>, j: usize, rank: f64) -> f64 {
    let error = if pairs.errors[j].is_nan() { f64::INFINITY } else { pairs.errors[j] };
    MARGIN * (error + f64::EPSILON * (rank.abs() + pairs.values[j].norm()))
}

/// The indices of the pairs that may be wanted: all but those which so many others are certain to beat.
fn contenders(pairs: &Pairs<f64>, part: &Part<f64>) -> Vec<usize> {
    let bound = |j: usize, sign: f64| {
        let rank = part.rank(&pairs.values[j]);
        rank + sign * uncertainty(pairs, j, rank)
    };
    let mut worst: Vec<f64> = (0..pairs.values.len()).map(|j| bound(j, 1.0)).collect();
    worst.sort_by(f64::total_cmp);
    (0..pairs.values.len()).filter(|&j| bound(j, -1.0) <= worst[part.count() - 1]).collect()
}

/// The indices of ascending real pairs from `first` to `last`, and of those that may be exchanged with them.
fn neighbours(pairs: &Pairs<f64>, first: usize, last: usize) -> Vec<usize> {
    let bound = |j: usize, sign: f64| pairs.values[j].re + sign * uncertainty(pairs, j, 0.0);
    let count = pairs.values.len();
    let start = (0..first).find(|&j| bound(j, 1.0) >= bound(first, -1.0)).unwrap_or(first);
    let end = (last..count).rfind(|&j| bound(j, -1.0) <= bound(last, 1.0)).unwrap_or(last);
    (start..=end).collect()
}

/// The pairs of a real problem that were refined as complex ones, with conjugates made exactly so.
fn with_symmetry<R: Approximate>(mut pairs: Pairs<R>) -> Pairs<R> {
    let count = pairs.values.len();
    let mut is_paired = vec![false; pairs.values.len()];
    let is_near = |x: &Complex<R>, y: &Complex<R>| {
        x.minus(&y.conjugate()).modulus() <= x.modulus().times(&R::ulp(&x.context()).root())
    };
    for j in 0..count {
        let value = pairs.values[j].clone();
        if value.im <= value.im.constant(0) {
            continue;
        }
        if let Some(k) = (0..count)
            .find(|&k| !is_paired[k] && pairs.values[k].im.is_below_zero() && is_near(&pairs.values[k], &value))
        {
            let conjugate: Vec<_> = pairs.vectors.column(j).iter().map(Field::conjugate).collect();
            pairs.vectors.column_mut(k).clone_from_slice(&conjugate);
            pairs.values[k] = value.conjugate();
            pairs.residuals[k] = pairs.residuals[j].clone();
            is_paired[k] = true;
        }
    }
    pairs
}
