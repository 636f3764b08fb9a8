//! CSV, also within the comments of other formats.

use super::table::Table;
use super::{Report, Value};
use eigenfield_exact::Notation;
use eigenfield_io::Number;

use std::io::{Result, Write};

/// A value as the text of one cell.
pub(super) fn inline(report: &Report, value: &Value) -> String {
    match (value, value.cells()) {
        (Value::Bool(truth), _) => truth.to_string(),
        (Value::Seconds(seconds), _) => format!("{seconds:.6}"),
        (Value::Text(text), _) => text.clone(),
        (Value::Records(records), _) => {
            let record = |record: &super::Record| {
                record
                    .0
                    .iter()
                    .map(|item| format!("{} {}", item.key, inline(report, &item.value)))
                    .collect::<Vec<_>>()
                    .join(", ")
            };
            records.iter().map(record).collect::<Vec<_>>().join("; ")
        }
        (Value::Count(count), _) => count.to_string(),
        (Value::Scalar(_) | Value::Size(_), Some(cells)) => report.ascii(&*cells, 0, 0),
        (Value::Counts(counts), _) => format!("{counts:?}"),
        (_, Some(cells)) => {
            let row =
                |i: usize| (0..cells.shape().1).map(|j| report.ascii(&*cells, i, j)).collect::<Vec<_>>().join(" ");
            format!("[{}]", (0..cells.shape().0).map(row).collect::<Vec<_>>().join("; "))
        }
        (_, None) => String::new(),
    }
}

fn cell(report: &Report, value: &Value) -> String {
    let mut text = inline(report, value).replace(char::is_control, " ");
    // A spreadsheet would run users' text that starts like a formula.
    if matches!(value, Value::Text(_)) && text.trim_start().starts_with(['=', '+', '-', '@']) {
        text.insert(0, '\'');
    }
    if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

/// The number with j as its imaginary unit, if that is wanted. An i within a word is none.
fn with_unit(number: String, has_j: bool) -> String {
    let is_letter = |c: Option<char>| c.is_some_and(char::is_alphabetic);
    let is_unit =
        |at: usize| !is_letter(number[..at].chars().next_back()) && !is_letter(number[at + 1..].chars().next());
    if has_j {
        number.char_indices().map(|(at, c)| if c == 'i' && is_unit(at) { 'j' } else { c }).collect()
    } else {
        number
    }
}

/// Hands each line of the value as CSV to `line`.
fn lines(report: &Report, value: &Value, has_j: bool, line: &mut dyn FnMut(String) -> Result<()>) -> Result<()> {
    let with_unit = |number: String| with_unit(number, has_j);
    let cell =
        |value: &Value| if value.cells().is_some() { with_unit(cell(report, value)) } else { cell(report, value) };
    match (value, value.cells()) {
        (Value::Records(records), _) => {
            let mut keys: Vec<&str> = Vec::new();
            for item in records.iter().flat_map(|record| &record.0) {
                keys.extend((!keys.contains(&item.key)).then_some(item.key));
            }
            line(keys.join(","))?;
            records.iter().try_for_each(|record| {
                let find = |key: &&str| {
                    record.0.iter().find(|item| item.key == *key).map_or(String::new(), |item| cell(&item.value))
                };
                line(keys.iter().map(find).collect::<Vec<_>>().join(","))
            })
        }
        (Value::Vector(_) | Value::Matrix(_) | Value::Polynomial(_) | Value::Written(..), Some(cells)) => {
            (0..cells.shape().0).try_for_each(|i| {
                line((0..cells.shape().1).map(|j| with_unit(report.ascii(&*cells, i, j))).collect::<Vec<_>>().join(","))
            })
        }
        _ => line(cell(value)),
    }
}

/// Pieces of at most `most` bytes. None ends in a space, which an editor might trim.
pub(super) fn pieces(mut text: &str, most: usize) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let fits = |&end: &usize| text.is_char_boundary(end);
        let ends = (1..=most.min(text.len())).rev().filter(fits);
        let end = ends.clone().find(|&end| end == text.len() || !text[..end].ends_with(' ')).or(ends.max())?;
        let piece;
        (piece, text) = text.split_at(end);
        Some(piece)
    })
}

/// The value as CSV in comments that are read back. `%| ` starts a row, and `%+ ` continues it.
pub(super) fn write_comment(report: &Report, value: &Value, out: &mut dyn Write) -> Result<()> {
    lines(report, value, false, &mut |line| {
        pieces(&line, 1000)
            .enumerate()
            .try_for_each(|(at, piece)| writeln!(out, "%{} {piece}", if at == 0 { '|' } else { '+' }))
    })
}

pub(super) fn write_csv(report: &Report, out: &mut dyn Write) -> Result<()> {
    if let Some(Table { columns }) = (report.table == Some(true)).then(|| Table::of(report, true)).flatten() {
        let heading: Vec<String> =
            columns.iter().map(|column| cell(report, &Value::Text(column.name.clone()))).collect();
        writeln!(out, "{}", heading.join(","))?;
        let text = |x: &Number| with_unit(report.shown(x.clone()).text(Notation::Ascii), report.has_imaginary_j);
        let line = |row: usize| {
            columns.iter().map(|column| column.numbers[row].as_ref().map_or(String::new(), text)).collect::<Vec<_>>()
        };
        return (0..report.steps.len()).try_for_each(|row| writeln!(out, "{}", line(row).join(",")));
    }
    let items: Vec<_> = report.named_items().filter(|(_, item)| !matches!(item.value, Value::Null)).collect();
    for (name, item) in &items {
        if items.len() > 1 {
            writeln!(out, "# item: {name}")?;
        }
        lines(report, &item.value, report.has_imaginary_j, &mut |line| writeln!(out, "{line}"))?;
    }
    Ok(())
}
