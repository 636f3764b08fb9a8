//! Counting the eigenvalues of a definite problem, to show that none of the wanted ones was missed.

use super::goal::Part;
use super::pairs::Pairs;
use super::problem::Problem;
use eigenfield_core::{Field, Ordered, Result, Rounded, formula};
use std::ops::Range;

/// What the counts show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Census {
    /// The pairs are the wanted ones, and no other eigenvalue comes close to being wanted.
    Clear,
    /// None was missed that is better by more than the errors.
    Tied,
    /// One was missed.
    Missed,
}

/// Checks ascending pairs.
pub fn census<F: Rounded>(problem: &Problem<F>, pairs: &Pairs<F::Real>, part: &Part<F::Real>) -> Result<Census> {
    let (n, count) = (problem.order(), pairs.values.len());
    let ranks: Vec<F::Real> = pairs.values.iter().map(|value| part.rank(value)).collect();
    let Some(last) = ranks.iter().cloned().reduce(Ordered::larger) else { return Ok(Census::Clear) };
    let error = |j: usize| formula!(pairs.backward_errors[j] / pairs.overlap(problem, pairs.vectors.column(j), j));
    // The counts have rounding errors too, which grow with the fronts.
    let largest = (0..count).map(error).fold(last.constant(0), Ordered::larger);
    let margin = formula!((largest + last.absolute() * problem.ulp()) * 1024);
    let margin = margin.larger(formula!(problem.fine_scale() * problem.ulp() * 4));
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
    let (outer, inner, first) = (last.plus(&margin), last.minus(&margin), &ranks[0]);
    let clearly_better = ranks.iter().filter(|rank| **rank <= last.minus(&margin.halved())).count();
    let Part::Indices(indices) = part else {
        return Ok(match better(outer)? {
            within if within <= count => Census::Clear,
            _ if better(inner)? <= clearly_better => Census::Tied,
            _ => Census::Missed,
        });
    };
    let (before, through) = (below(first.minus(&margin))?, below(outer)?);
    if (before..through) == *indices {
        return Ok(Census::Clear);
    }
    let holds_ends = before <= indices.start && through >= indices.end;
    let is_tied =
        holds_ends && below(first.plus(&margin))? > indices.start && below(inner)? <= indices.start + clearly_better;
    Ok(if is_tied { Census::Tied } else { Census::Missed })
}

/// The places of the eigenvalues from `low` to `high`, with those that rounding may have moved just outside.
pub fn indices_within<F: Rounded>(problem: &Problem<F>, low: &F::Real, high: &F::Real) -> Result<Range<usize>> {
    let [least, most] = problem.bounds()?;
    let below = |end: &F::Real, sign: i64| {
        let end = end.clone().larger(least.clone()).smaller(most.clone());
        problem.count_below(&formula!(
            (end.absolute() + problem.fine_scale()) * problem.ulp() * end.constant(16 * sign) + end
        ))
    };
    let first = below(low, -1)?;
    Ok(first..below(high, 1)?.max(first))
}
