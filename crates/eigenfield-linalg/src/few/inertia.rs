//! Counting the eigenvalues of a Hermitian problem by Sylvester's law of inertia, to show that none of the wanted ones was missed.

use super::pairs::Pairs;
use super::part::Part;
use super::problem::Problem;
use crate::operator::Sparse;
use eigenfield_core::{Approximate, Field, Normed, Ordered, Result, Rounded, formula};
use std::ops::Range;

/// Counts are taken this many errors away from an eigenvalue, since their own rounding errors grow with the fronts.
const MARGIN: i64 = 1024;
/// They are at least this many ulps of the small entries away.
const MIN_MARGIN_ULPS: i64 = 4;
/// An eigenvalue that is at most so many ulps outside an interval counts as inside.
const INTERVAL_SLACK_ULPS: i64 = 16;
/// The relative change of each entry, in ulps, that stands for its rounding and for that of a count.
const ENTRY_ERROR_ULPS: i64 = 2;

/// What the counts show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The pairs are the wanted ones, and no other eigenvalue comes close to being wanted.
    Confirmed,
    /// None was missed that is better by more than the errors.
    Tied,
    /// One was missed.
    Missed,
}

/// Checks ascending pairs.
pub fn check_by_inertia<F: Rounded>(
    problem: &Problem<F>,
    pairs: &Pairs<F::Real>,
    part: &Part<F::Real>,
) -> Result<Verdict> {
    let n = problem.finite_count()?;
    let count = pairs.values.len();
    let part = &part.map(|target| target.re.to_complex());
    let ranks: Vec<F::Real> = pairs.values.iter().map(|value| part.rank(value)).collect();
    let Some(last) = ranks.iter().cloned().reduce(Ordered::larger) else { return Ok(Verdict::Confirmed) };
    let error = |j: usize| formula!(pairs.backward_errors[j] / pairs.overlap(problem, pairs.vectors.column(j), j));
    let largest = (0..count).map(error).fold(last.constant(0), Ordered::larger);
    let margin = formula!((largest + last.absolute() * problem.ulp()) * last.constant(MARGIN));
    let margin = margin.larger(problem.small_scale().times(&problem.ulps(MIN_MARGIN_ULPS)));
    let below = |x: F::Real| problem.count_below(&x);
    let better = |bound: F::Real| -> Result<usize> {
        Ok(match part {
            Part::Leftmost(_) | Part::Indices(_) => below(bound)?,
            Part::Rightmost(_) => n - below(bound.negated())?,
            Part::Largest(_) if !bound.is_below_zero() => n,
            Part::Largest(_) => n - below(bound.negated())? + below(bound)?,
            Part::Near(_, _) if bound.is_below_zero() => 0,
            Part::Near(target, _) => below(target.re.plus(&bound))?.saturating_sub(below(target.re.minus(&bound))?),
        })
    };
    let outer = last.plus(&margin);
    let inner = last.minus(&margin);
    let clearly_better = ranks.iter().filter(|rank| **rank <= last.minus(&margin.halved())).count();
    let Part::Indices(indices) = part else {
        return Ok(match better(outer)? {
            within if within <= count => Verdict::Confirmed,
            _ if better(inner)? <= clearly_better => Verdict::Tied,
            _ => Verdict::Missed,
        });
    };
    let first = &ranks[0];
    let covered = below(first.minus(&margin))?..below(outer)?;
    if covered == *indices {
        return Ok(Verdict::Confirmed);
    }
    let holds_ends = covered.start <= indices.start && covered.end >= indices.end;
    let is_tied =
        holds_ends && below(first.plus(&margin))? > indices.start && below(inner)? <= indices.start + clearly_better;
    Ok(if is_tied { Verdict::Tied } else { Verdict::Missed })
}

/// The indices of the eigenvalues from `low` to `high`, with those that rounding may have moved just outside.
pub fn indices_within<F: Rounded>(problem: &Problem<F>, low: &F::Real, high: &F::Real) -> Result<Range<usize>> {
    let [least, most] = problem.bounds()?;
    let below = |end: &F::Real, sign: i64| {
        let end = end.clone().larger(least.clone()).smaller(most.clone());
        let slack = problem.ulps(sign * INTERVAL_SLACK_ULPS);
        problem.count_below(&formula!((end.absolute() + problem.small_scale()) * slack + end))
    };
    let first = below(low, -1)?;
    Ok(first..below(high, 1)?.max(first))
}

/// Whether the rounding of the entries may have moved an eigenvalue that is not among the `indices` out of the interval.
///
/// A Hermitian E with |E| ≤ ε(|A| + |x||B|) lies between -G and G for the diagonal gᵢ = Σⱼ|eᵢⱼ|wᵢ/wⱼ, whatever the weights w > 0.
/// So the counts of A + G and A - G at x bound those of the matrix before rounding. Equal weights suit most matrices, and the roots of
/// the diagonal suit graded ones.
pub fn may_hold_more<F: Rounded>(
    problem: &Problem<F>,
    low: &F::Real,
    high: &F::Real,
    indices: &Range<usize>,
) -> Result<bool> {
    let (a, b) = problem.entries()?;
    let n = a.rows();
    let zero = F::Real::zero_in(&problem.context);
    // Further out, only the sign of the end matters.
    let reach = formula!(problem.scale() / problem.ulp() / problem.ulp());
    let count = |end: &F::Real, sign: i64, is_graded: bool| {
        let end = end.clone().larger(reach.negated()).smaller(reach.clone());
        let diagonal = |matrix: &Sparse<F>, i: usize| matrix.get(i, i).map_or(zero.clone(), F::magnitude);
        let weight = |i: usize| {
            let size = formula!(b.map_or(end.constant(1), |b| diagonal(b, i)) * end.absolute() + diagonal(a, i));
            if is_graded && !size.is_zero() { size.root() } else { size.constant(1) }
        };
        let weights: Vec<F::Real> = (0..n).map(weight).collect();
        let row_sum = |matrix: &Sparse<F>, i: usize| {
            matrix.row(i).fold(zero.clone(), |sum, (j, x)| formula!(x.magnitude() * (weights[i] / weights[j]) + sum))
        };
        let error = problem.ulps(sign * ENTRY_ERROR_ULPS);
        let change = |i: usize| {
            let in_b = b.map_or(end.constant(1), |b| row_sum(b, i));
            (i, i, F::from_real(formula!((in_b * end.absolute() + row_sum(a, i)) * error)))
        };
        let entries = a.triplets().map(|(i, j, x)| (i, j, x.clone())).chain((0..n).map(change));
        problem.count_below_with(&Sparse::from_entries(&problem.context, n, entries.collect())?, &end)
    };
    let from_below = |is_graded| count(low, 1, is_graded).map(|count| count < indices.start);
    let from_above = |is_graded| count(high, -1, is_graded).map(|count| count > indices.end);
    Ok((indices.start > 0 && from_below(false)? && from_below(true)?)
        || (indices.end < n && from_above(false)? && from_above(true)?))
}
