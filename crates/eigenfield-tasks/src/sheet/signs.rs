//! The signs, or for complex numbers the powers of i, at the free rows and columns of some items, with which every claim fits.

use super::comparison::{Comparison, Fit};
use crate::freedom::Freedom;
use eigenfield_core::{Complex, Field, Matrix};
use eigenfield_exact::Exact;

/// i^quarters
pub(super) fn unit(quarters: usize) -> Exact {
    let (re, im) = [(1, 0), (0, 1), (-1, 0), (0, -1)][quarters % 4];
    Complex::new(re.into(), im.into())
}

pub(super) fn listed(indices: impl Iterator<Item = usize>) -> String {
    indices.map(|k| (k + 1).to_string()).collect::<Vec<_>>().join(", ")
}

/// `None` if there are none, or an item has another kind of freedom.
pub(super) fn fit(group: &[Comparison]) -> Option<Fit> {
    let labels: Vec<_> = group
        .iter()
        .map(
            |comparison| {
                if let Some(Freedom::Signs(rows, cols)) = comparison.freedom { Some((rows, cols)) } else { None }
            },
        )
        .collect::<Option<_>>()?;
    let size = group.iter().map(|comparison| comparison.rows().max(comparison.cols)).max()?;
    // Node 0 stands for the rows and columns that are not free.
    let node = |label: Option<u8>, k: usize| label.map_or(0, |label| 1 + usize::from(label) * size + k);
    let stride =
        if group.iter().flat_map(|comparison| &comparison.truth.values).all(|z| z.im.is_zero()) { 2 } else { 1 };
    let mut ties = Vec::new();
    for (comparison, &(rows, cols)) in group.iter().zip(&labels) {
        for (i, j) in comparison.positions().filter(|&(i, j)| comparison.claim(i, j).is_some()) {
            match (0..4)
                .step_by(stride)
                .filter(|&quarters| comparison.fits(i, j, &comparison.truth.values[(i, j)].times(&unit(quarters))))
                .collect::<Vec<_>>()[..]
            {
                [] => return None,
                [only] => ties.push((node(rows, i), node(cols, j), only)),
                _ => {}
            }
        }
    }
    // Entry (i, j) turns by turns[column] - turns[row].
    let mut turns: Vec<Option<usize>> = vec![None; 1 + 4 * size];
    for root in 0..turns.len() {
        turns[root].get_or_insert(0);
        while let Some((node, turn)) =
            ties.iter().find_map(|&(row, column, quarters)| match (turns[row], turns[column]) {
                (Some(known), None) => Some((column, (known + quarters) % 4)),
                (None, Some(known)) => Some((row, (known + 4 - quarters) % 4)),
                _ => None,
            })
        {
            turns[node] = Some(turn);
        }
    }
    let mut fit = Fit { values: Vec::new(), notes: Vec::new() };
    let turn = |label, k| turns[node(label, k)].unwrap_or(0);
    for (comparison, &(rows, cols)) in group.iter().zip(&labels) {
        let truth = &comparison.truth.values;
        let values = Matrix::from_fn_in(truth.context(), comparison.rows(), comparison.cols, |i, j| {
            truth[(i, j)].times(&unit(4 + turn(cols, j) - turn(rows, i)))
        });
        if !comparison.positions().all(|(i, j)| comparison.fits(i, j, &values[(i, j)])) {
            return None;
        }
        let [changed_rows, changed_columns] = [(rows, comparison.rows()), (cols, comparison.cols)]
            .map(|(label, count)| listed((0..count).filter(|&k| turn(label, k) != 0)));
        let what = if stride == 2 { "sign" } else { "phase" };
        fit.notes.push(match (changed_rows.is_empty(), changed_columns.is_empty()) {
            _ if comparison.cols == 1 && rows.is_none() => format!("with the other {what}"),
            (true, _) => format!("with another {what} in column {changed_columns}"),
            (_, true) => format!("with another {what} in row {changed_rows}"),
            _ => format!("with another {what} in row {changed_rows} and in column {changed_columns}"),
        });
        fit.values.push(values);
    }
    Some(fit)
}
