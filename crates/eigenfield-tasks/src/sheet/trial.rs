//! Judging the claims of a sheet, together where they only make sense together.
//!
//! A claim passes only if a true result is found that has the printed entries. If there is none, each entry in turn is left out, so that
//! one misprint is reported at its place, whichever conventions the book has.

use super::comparison::{Comparison, Fit, Known};
use super::mistake::Outcome;
use super::reading::Reading;
use super::{Verdict, convention, law, signs};
use crate::freedom::{Freedom, Law};
use eigenfield_core::Result;
use eigenfield_linalg::Monitor;

/// Among more claimed entries than this, no single misprint is sought.
const MOST_ENTRIES: usize = 300;

/// Finds a true result for some claims. With `is_quick` it may give up sooner.
type Rule<'a> = dyn Fn(&[Comparison], bool) -> Result<Option<Fit>> + 'a;

fn direct(comparison: &Comparison) -> Outcome {
    comparison.against(&comparison.truth.values)
}

/// The computed result as near to the claim as a change of order or sign takes it, whether or not it fits.
fn nearest(comparison: &Comparison) -> Option<Fit> {
    match comparison.freedom {
        Some(Freedom::Order) if comparison.is_whole => Some(convention::nearest_order(comparison)),
        Some(Freedom::Parity) if comparison.is_whole => convention::other_parity(comparison),
        _ => None,
    }
}

/// What the freedom of each item allows.
fn by_freedom(group: &[Comparison], monitor: &Monitor) -> Result<Option<Fit>> {
    let fitting = |comparison: &Comparison| {
        nearest(comparison).filter(|fit| comparison.against(&fit.values[0]).verdict != Verdict::Wrong)
    };
    if group.iter().all(|comparison| direct(comparison).verdict != Verdict::Wrong) {
        return Ok(Some(Fit {
            values: group.iter().map(|comparison| comparison.truth.values.clone()).collect(),
            notes: vec![String::new(); group.len()],
        }));
    }
    let [comparison] = group else { return Ok(signs::fit(group)) };
    match comparison.freedom {
        Some(Freedom::ColumnScales) => Ok(convention::scales(comparison, false)),
        Some(Freedom::ScalesAndOrder) => Ok(convention::scales(comparison, comparison.is_whole)),
        Some(Freedom::Span | Freedom::Within(None)) if comparison.truth.values.cols() == 1 || !comparison.is_whole => {
            Ok(convention::scales(comparison, false))
        }
        Some(Freedom::Span) => law::within(comparison, None, monitor),
        Some(Freedom::Within(scale)) if comparison.is_whole => law::within(comparison, scale, monitor),
        Some(Freedom::Signs(..)) => Ok(signs::fit(group)),
        _ => Ok(fitting(comparison)),
    }
}

fn explained(group: &[Comparison], fit: Fit) -> Vec<Outcome> {
    let outcome = |((comparison, values), note): ((&Comparison, _), String)| match (
        direct(comparison),
        comparison.against(&values),
    ) {
        (_, wrong @ Outcome { verdict: Verdict::Wrong, .. }) => wrong,
        (Outcome { verdict: Verdict::Wrong, .. }, _) => Outcome::new(Verdict::Convention, Some(note)),
        (right, _) => right,
    };
    group.iter().zip(fit.values).zip(fit.notes).map(outcome).collect()
}

/// The outcomes, if the claims fit a true result or do so but for one entry.
fn attempt(group: &[Comparison], rule: &Rule) -> Result<Option<Vec<Outcome>>> {
    if let Some(fit) = rule(group, false)? {
        return Ok(Some(explained(group, fit)));
    }
    let mut entries: Vec<_> = group
        .iter()
        .enumerate()
        .flat_map(|(at, comparison)| {
            comparison.positions().filter(|&(i, j)| comparison.claim(i, j).is_some()).map(move |(i, j)| (at, i, j))
        })
        .collect();
    if entries.len() > MOST_ENTRIES {
        return Ok(None);
    }
    entries.sort_by_cached_key(|&(at, i, j)| group[at].fits(i, j, &group[at].truth.values[(i, j)]));
    for (at, i, j) in entries {
        let mut rest = group.to_vec();
        rest[at].claims[i + j * group[at].rows()] = None;
        if let Some(fit) = rule(&rest, true)?.filter(|fit| !group[at].fits(i, j, &fit.values[at][(i, j)])) {
            return Ok(Some(explained(group, fit)));
        }
    }
    Ok(None)
}

fn alone(comparison: &Comparison, rule: &Rule) -> Result<Outcome> {
    let group = std::slice::from_ref(comparison);
    if let Some(fit) = nearest(comparison) {
        return Ok(explained(group, fit).remove(0));
    }
    Ok(attempt(group, rule)?.map_or_else(|| direct(comparison), |mut outcomes| outcomes.remove(0)))
}

/// `why` says what ties the claims.
fn together(group: &[Comparison], rule: &Rule, why: &str) -> Result<Vec<Outcome>> {
    if group.len() > 1
        && let Some(outcomes) = attempt(group, rule)?
    {
        return Ok(outcomes);
    }
    let mut outcomes = group.iter().map(|comparison| alone(comparison, rule)).collect::<Result<Vec<_>>>()?;
    let right: Vec<usize> = (0..group.len()).filter(|&at| outcomes[at].verdict != Verdict::Wrong).collect();
    let rest: Vec<Comparison> = right.iter().map(|&at| group[at].clone()).collect();
    if rest.len() > 1 && (rest.len() == group.len() || rule(&rest, false)?.is_none()) {
        for &at in right.iter().filter(|&&at| direct(&group[at]).verdict == Verdict::Wrong) {
            let mut others: Vec<&str> =
                rest.iter().map(|comparison| comparison.key).filter(|key| *key != group[at].key).collect();
            others.dedup();
            let others = if others.is_empty() { "the other claims about it".into() } else { others.join(" and ") };
            outcomes[at] = Outcome::new(
                Verdict::Wrong,
                Some(format!("it could be right alone, but not together with {others}: {why}")),
            );
        }
    }
    Ok(outcomes)
}

/// An outcome for each claim. `known` gives the items of the result.
pub(super) fn judge(
    claims: Vec<Reading>,
    laws: &[Law],
    known: &dyn Fn(&str) -> Option<Known>,
    monitor: &Monitor,
) -> Result<Vec<Outcome>> {
    let mut outcomes = Vec::new();
    let mut open = Vec::new();
    for (at, claim) in claims.into_iter().enumerate() {
        match claim {
            Reading::Settled(outcome) => outcomes.push(Some(outcome)),
            Reading::Open(comparison) => {
                outcomes.push(None);
                open.push((at, *comparison));
            }
        }
    }
    let mut settle = |is_member: &dyn Fn(&Comparison, bool) -> bool, rule: &Rule, why: &str| -> Result<()> {
        let (indices, group): (Vec<usize>, Vec<Comparison>) =
            open.iter().filter(|(at, comparison)| is_member(comparison, outcomes[*at].is_some())).cloned().unzip();
        for (at, new) in indices.into_iter().zip(together(&group, rule, why)?) {
            if outcomes[at].as_ref().is_none_or(|old| old.verdict < new.verdict) {
                outcomes[at] = Some(new);
            }
        }
        Ok(())
    };
    for law in laws {
        let unknowns = law.unknowns();
        let is_member = |comparison: &Comparison, _| comparison.k.is_none() && unknowns.contains(&comparison.key);
        if open.iter().any(|(_, comparison)| is_member(comparison, false)) {
            let system = law::System::new(law, known, monitor);
            let rule = |group: &[Comparison], is_quick: bool| match (by_freedom(group, monitor)?, &system) {
                (None, Some(system)) if group.iter().any(|comparison| comparison.is_whole) => {
                    system.fit(group, is_quick)
                }
                (fit, _) => Ok(fit),
            };
            settle(&is_member, &rule, &format!("{} fails", law.equations[0].replace(' ', "").replace('=', " = ")))?;
        }
    }
    let rule = |group: &[Comparison], _| by_freedom(group, monitor);
    let has_signs = |comparison: &Comparison| matches!(comparison.freedom, Some(Freedom::Signs(..)));
    let mut steps: Vec<Option<usize>> = open.iter().map(|(_, comparison)| comparison.k).collect();
    steps.sort_unstable();
    steps.dedup();
    for k in steps {
        settle(
            &|comparison, is_done| !is_done && comparison.k == k && has_signs(comparison),
            &rule,
            "the signs differ",
        )?;
    }
    for (at, comparison) in &open {
        if outcomes[*at].is_none() {
            outcomes[*at] = Some(alone(comparison, &rule)?);
        }
    }
    Ok(outcomes.into_iter().flatten().collect())
}
