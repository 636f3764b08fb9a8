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

fn direct(one: &Comparison) -> Outcome {
    one.against(&one.truth.values)
}

/// The computed result as near to the claim as a change of order or sign takes it, whether or not it fits.
fn nearest(one: &Comparison) -> Option<Fit> {
    match one.freedom {
        Some(Freedom::Order) if one.is_whole => Some(convention::nearest_order(one)),
        Some(Freedom::Parity) if one.is_whole => convention::other_parity(one),
        _ => None,
    }
}

/// What the freedom of each item allows.
fn by_freedom(group: &[Comparison], monitor: &Monitor) -> Result<Option<Fit>> {
    let fitting = |one: &Comparison| nearest(one).filter(|fit| one.against(&fit.values[0]).verdict != Verdict::Wrong);
    if group.iter().all(|one| direct(one).verdict != Verdict::Wrong) {
        return Ok(Some(Fit {
            values: group.iter().map(|one| one.truth.values.clone()).collect(),
            notes: vec![String::new(); group.len()],
        }));
    }
    let [one] = group else { return Ok(signs::fit(group)) };
    match one.freedom {
        Some(Freedom::ColumnScales) => Ok(convention::scales(one, false)),
        Some(Freedom::ScalesAndOrder) => Ok(convention::scales(one, one.is_whole)),
        Some(Freedom::Span | Freedom::Within(None)) if one.truth.values.cols() == 1 || !one.is_whole => {
            Ok(convention::scales(one, false))
        }
        Some(Freedom::Span) => law::within(one, None, monitor),
        Some(Freedom::Within(scale)) if one.is_whole => law::within(one, scale, monitor),
        Some(Freedom::Signs(..)) => Ok(signs::fit(group)),
        _ => Ok(fitting(one)),
    }
}

fn explained(group: &[Comparison], fit: Fit) -> Vec<Outcome> {
    let outcome = |((one, values), note): ((&Comparison, _), String)| match (direct(one), one.against(&values)) {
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
        .flat_map(|(at, one)| one.places().filter(|&(i, j)| one.claim(i, j).is_some()).map(move |(i, j)| (at, i, j)))
        .collect();
    entries.sort_by_cached_key(|&(at, i, j)| group[at].fits(i, j, &group[at].truth.values[(i, j)]));
    for &(at, i, j) in entries.iter().filter(|_| entries.len() <= MOST_ENTRIES) {
        let mut rest = group.to_vec();
        rest[at].claims[i + j * group[at].rows()] = None;
        if let Some(fit) = rule(&rest, true)?.filter(|fit| !group[at].fits(i, j, &fit.values[at][(i, j)])) {
            return Ok(Some(explained(group, fit)));
        }
    }
    Ok(None)
}

fn alone(one: &Comparison, rule: &Rule) -> Result<Outcome> {
    let group = std::slice::from_ref(one);
    if let Some(fit) = nearest(one) {
        return Ok(explained(group, fit).remove(0));
    }
    Ok(attempt(group, rule)?.map_or_else(|| direct(one), |mut outcomes| outcomes.remove(0)))
}

/// `why` says what ties the claims.
fn together(group: &[Comparison], rule: &Rule, why: &str) -> Result<Vec<Outcome>> {
    if let Some(outcomes) = (group.len() > 1).then(|| attempt(group, rule)).transpose()?.flatten() {
        return Ok(outcomes);
    }
    let mut outcomes = group.iter().map(|one| alone(one, rule)).collect::<Result<Vec<_>>>()?;
    let right: Vec<usize> = (0..group.len()).filter(|&at| outcomes[at].verdict != Verdict::Wrong).collect();
    let rest: Vec<Comparison> = right.iter().map(|&at| group[at].clone()).collect();
    if rest.len() > 1 && (rest.len() == group.len() || rule(&rest, false)?.is_none()) {
        for &at in right.iter().filter(|&&at| direct(&group[at]).verdict == Verdict::Wrong) {
            let mut others: Vec<&str> = rest.iter().map(|one| one.key).filter(|key| *key != group[at].key).collect();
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
    let (mut outcomes, mut open) = (Vec::new(), Vec::new());
    for (at, claim) in claims.into_iter().enumerate() {
        match claim {
            Reading::Settled(outcome) => outcomes.push(Some(outcome)),
            Reading::Open(one) => {
                outcomes.push(None);
                open.push((at, *one));
            }
        }
    }
    let mut settle = |is_member: &dyn Fn(&Comparison, bool) -> bool, rule: &Rule, why: &str| -> Result<()> {
        let (places, group): (Vec<usize>, Vec<Comparison>) =
            open.iter().filter(|(at, one)| is_member(one, outcomes[*at].is_some())).cloned().unzip();
        for (at, new) in places.into_iter().zip(together(&group, rule, why)?) {
            outcomes[at] = outcomes[at].take().filter(|old| old.verdict >= new.verdict).or(Some(new));
        }
        Ok(())
    };
    for law in laws {
        let unknowns = law.unknowns();
        let is_member = |one: &Comparison, _| one.k.is_none() && unknowns.contains(&one.key);
        if open.iter().any(|(_, one)| is_member(one, false)) {
            let system = law::System::new(law, known, monitor);
            let rule = |group: &[Comparison], is_quick: bool| match (by_freedom(group, monitor)?, &system) {
                (None, Some(system)) if group.iter().any(|one| one.is_whole) => system.fit(group, is_quick),
                (fit, _) => Ok(fit),
            };
            settle(&is_member, &rule, &format!("{} fails", law.equations[0].replace(' ', "").replace('=', " = ")))?;
        }
    }
    let (rule, has_signs) = (
        |group: &[Comparison], _| by_freedom(group, monitor),
        |one: &Comparison| matches!(one.freedom, Some(Freedom::Signs(..))),
    );
    let mut steps: Vec<Option<usize>> = open.iter().map(|(_, one)| one.k).collect();
    steps.sort_unstable();
    steps.dedup();
    for k in steps {
        settle(&|one, is_done| !is_done && one.k == k && has_signs(one), &rule, "the signs differ")?;
    }
    for (at, one) in &open {
        if outcomes[*at].is_none() {
            outcomes[*at] = Some(alone(one, &rule)?);
        }
    }
    Ok(outcomes.into_iter().flatten().collect())
}
