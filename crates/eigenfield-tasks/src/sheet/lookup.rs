//! Finding what a claim names.

use crate::report::{Report, Value};
use eigenfield_core::{Error, Result};
use eigenfield_io::Number;

/// The item, or the one entry of it, that a claim is about.
pub(super) struct Truth {
    pub(super) key: &'static str,
    /// The step, or the place in a list of records.
    pub(super) k: Option<usize>,
    pub(super) value: Value,
    /// From 0.
    pub(super) entry: Option<(usize, usize)>,
}

/// Every name, with its key, its number and its value. A list of records has one name for each key, which collects
/// their numbers, and one for each key and place.
fn names(report: &Report) -> Vec<(String, Truth)> {
    let mut names = Vec::new();
    let mut add = |key: &'static str, k: Option<usize>, value: Value| {
        if value.cells().is_some() || matches!(value, Value::Bool(_)) {
            names.push((
                format!("{key}{}", k.map_or(String::new(), |k| k.to_string())),
                Truth { key, k, value, entry: None },
            ));
        }
    };
    report
        .steps
        .iter()
        .for_each(|(k, record)| record.0.iter().for_each(|item| add(item.key, Some(*k), item.value.clone())));
    for item in &report.result.0 {
        add(item.key, None, item.value.clone());
        let Value::Records(records) = &item.value else { continue };
        for first in records.first().iter().flat_map(|record| &record.0) {
            let single = |record: &crate::report::Record| match record.get(first.key)? {
                value @ (Value::Scalar(_) | Value::Count(_)) => Some(value.cells()?.get(0, 0)),
                _ => None,
            };
            if let Some(numbers) = records.iter().map(single).collect::<Option<Vec<Number>>>() {
                add(first.key, None, Value::numbers(numbers));
            }
            for (place, record) in (1..).zip(records) {
                if let Some(value) = record.get(first.key) {
                    add(first.key, Some(place), value.clone());
                }
            }
        }
    }
    names
}

/// The names in short: `Q1…Q4, eigenvalues`.
fn listing(names: &[(String, Truth)]) -> String {
    let mut runs: Vec<((&str, bool), &str, &str)> = Vec::new();
    for (name, truth) in names {
        match runs.iter_mut().find(|run| run.0 == (truth.key, truth.k.is_some())) {
            Some(run) => run.2 = name,
            None => runs.push(((truth.key, truth.k.is_some()), name, name)),
        }
    }
    runs.iter()
        .map(|(_, first, last)| if first == last { first.to_string() } else { format!("{first}…{last}") })
        .collect::<Vec<_>>()
        .join(", ")
}

pub(super) fn find(report: &Report, claim: &str) -> Result<Truth> {
    let (name, indices) = claim.split_once('[').map_or((claim, None), |(name, rest)| (name, Some(rest)));
    let mut names = names(report);
    let Some(at) = names.iter().position(|known| known.0 == name.trim()) else {
        let unknown = || Error::invalid(format!("nothing has this name; the names are {}", listing(&names)));
        return Err(report
            .failure
            .clone()
            .map_or_else(unknown, |failure| failure.advise(format!("until then there were {}", listing(&names)))));
    };
    let mut truth = names.swap_remove(at).1;
    if let Some(indices) = indices {
        let (rows, cols) = truth.value.cells().map_or((0, 0), |cells| cells.shape());
        let indices: Option<Vec<usize>> = indices
            .trim_end()
            .strip_suffix(']')
            .and_then(|list| list.split(',').map(|index| index.trim().parse().ok()).collect());
        truth.entry = match indices.as_deref() {
            Some(&[i]) if cols == 1 && (1..=rows).contains(&i) => Some((i - 1, 0)),
            Some(&[i, j]) if (1..=rows).contains(&i) && (1..=cols).contains(&j) => Some((i - 1, j - 1)),
            _ => return Err(Error::invalid(format!("{name} is {rows}×{cols}, and its indices count from 1"))),
        };
    }
    Ok(truth)
}
