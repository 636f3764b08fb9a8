//! Spectrum slicing: the indices of the wanted eigenvalues, and a ball for each, from counts (step 4).

use super::inertia::Counter;
use crate::proof::bound::{Bound, LowerBound};
use crate::proof::convert::{Mpfr, rounded};
use crate::proof::rounding::ball;
use eigenfield_core::{Approximate, Error, ErrorKind, Field, Result};
use eigenfield_exact::{Ball, Budget, Surd};
use eigenfield_linalg::Wanted;
use eigenfield_linalg::few::{Pairs, Part};
use rug::Float;
use std::ops::Range;

/// Rigorous (step 4): the half-width h of an interval is more than this times the error of the counts at its ends.
const WIDTH_PER_ERROR: usize = 4;
/// Rigorous (step 4): the radius is 2h, and all eigenvalues within 3h/4 were counted. So were all within this fraction of the radius.
pub(super) const COUNTED_FRACTION: i64 = 4;
/// A first guess at h, as a multiple of the error of counts that were taken already.
const GUESS_PER_ERROR: usize = 16;
/// A first guess at h, as a multiple of the error of a count without growth in LD, or of the likely error of the eigenvalue.
const GUESS_PER_ESTIMATE: usize = 1 << 10;
/// How often an interval is widened to outgrow the error of the counts at its ends.
const WIDENINGS: usize = 32;

/// An eigenvalue in its ball.
#[derive(Clone)]
pub(super) struct Slice {
    pub(super) centre: Float,
    pub(super) ball: Ball,
    /// The indices of all eigenvalues that were counted around the centre.
    pub(super) members: Range<usize>,
}

/// Counts at both ends of an interval of half-width h = 2^`log_h`.
pub(super) struct Interval {
    pub(super) log_h: i64,
    /// The indices of the eigenvalues between the ends.
    pub(super) members: Range<usize>,
    /// How far the ends may be from where they were meant to be.
    pub(super) error: Bound,
}

pub(super) fn count_around<F: Mpfr>(counter: &Counter<F>, centre: &Float, log_h: i64) -> Result<Interval> {
    let h = Float::power_of_two(&centre.context(), log_h);
    let low = counter.count_beside(centre, &h.negated())?;
    let high = counter.count_beside(centre, &h)?;
    Ok(Interval { log_h, members: low.below..high.below, error: low.error.max(high.error) })
}

/// An interval around `centre` that has outgrown its error, with a half-width of at least `guess`.
fn widened_interval<F: Mpfr>(counter: &Counter<F>, centre: &Float, guess: Bound) -> Result<Interval> {
    let least_error = counter.backward_error(counter.scale_at(centre)) / counter.beta;
    let mut h = guess.max(GUESS_PER_ESTIMATE * least_error);
    for _ in 0..WIDENINGS {
        let Some(log_h) = h.ceil_log2() else { break };
        let interval = count_around(counter, centre, log_h)?;
        if (WIDTH_PER_ERROR * interval.error).is_below(LowerBound::power_of_two(log_h)) {
            return Ok(interval);
        }
        h = GUESS_PER_ERROR * interval.error;
    }
    Err(Error::new(
        ErrorKind::NoConvergence,
        "the rounding errors of the factorisation are too large to count eigenvalues",
    ))
}

/// Ranges of indices, in ascending order, that are proven to hold all that is wanted, with enough beside it to show a tie.
pub(super) fn wanted_indices<F: Mpfr>(counter: &Counter<F>, wanted: &Wanted<Surd>) -> Result<Vec<Range<usize>>> {
    let n = counter.a.rows();
    // All eigenvalues before these are below x, and all after them above it.
    let around = |x: &Surd| -> Result<Range<usize>> {
        Ok(widened_interval(counter, &rounded(x, &counter.precision())?, Bound::ZERO)?.members)
    };
    let mut ranges = Vec::new();
    match (wanted.ends(), wanted.part(&Budget::unlimited())) {
        (Some([low, high]), _) => ranges.push(around(low)?.start..around(high)?.end),
        (_, Some(Part::Near(target, count))) => {
            let Range { start, end } = around(&target.re)?;
            ranges.push(start.saturating_sub(count + 1)..n.min(end.min(start + count + 1) + count + 1));
        }
        (_, Some(Part::Largest(count))) => ranges.extend([0..count + 1, n - count - 1..n]),
        (_, Some(Part::Leftmost(count))) => ranges.push(0..count),
        (_, Some(Part::Rightmost(count))) => ranges.push(n - count..n),
        (_, Some(Part::Indices(indices))) => ranges.push(indices),
        (_, None) => {}
    }
    ranges.retain(|range| !range.is_empty());
    Ok(ranges)
}

/// A slice for each of the `pairs`, which are those from the index `first` on. `None` if the counts contradict that.
pub(super) fn enclose<F: Mpfr>(counter: &Counter<F>, pairs: &Pairs<Float>, first: usize) -> Result<Option<Vec<Slice>>> {
    let mut slices: Vec<Slice> = Vec::new();
    let mut largest_error = Bound::ZERO;
    for (j, value) in pairs.values.iter().map(|value| &value.re).enumerate() {
        counter.monitor.report("the proof", j, pairs.values.len())?;
        if let Some(last) = slices.last().filter(|last| last.members.contains(&(first + j))) {
            slices.push(last.clone());
            continue;
        }
        let likely_error = Bound::of(&pairs.backward_errors[j]) / counter.beta;
        let guess = (GUESS_PER_ESTIMATE * likely_error).max(GUESS_PER_ERROR * largest_error);
        let Interval { log_h, members, error } = widened_interval(counter, value, guess)?;
        largest_error = largest_error.max(error);
        match ball(value, 2 * Bound::power_of_two(log_h), Some(true)) {
            Some(ball) if members.contains(&(first + j)) => slices.push(Slice { centre: value.clone(), ball, members }),
            _ => return Ok(None),
        }
    }
    Ok(Some(slices))
}
