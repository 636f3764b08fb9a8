//! CSV and Matrix Market.

use super::{Cells, Report, Value};
use eigenfield_exact::Notation;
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

/// The value as CSV, with `prefix` before each line.
fn lines(report: &Report, value: &Value, prefix: &str, out: &mut dyn Write) -> Result<()> {
    match (value, value.cells()) {
        (Value::Records(records), _) => {
            let mut keys: Vec<&str> = Vec::new();
            for item in records.iter().flat_map(|record| &record.0) {
                keys.extend((!keys.contains(&item.key)).then_some(item.key));
            }
            writeln!(out, "{prefix}{}", keys.join(","))?;
            records.iter().try_for_each(|record| {
                let find = |key: &&str| {
                    record
                        .0
                        .iter()
                        .find(|item| item.key == *key)
                        .map_or(String::new(), |item| cell(report, &item.value))
                };
                writeln!(out, "{prefix}{}", keys.iter().map(find).collect::<Vec<_>>().join(","))
            })
        }
        (Value::Vector(_) | Value::Matrix(_) | Value::Polynomial(_), Some(cells)) => {
            (0..cells.shape().0).try_for_each(|i| {
                writeln!(
                    out,
                    "{prefix}{}",
                    (0..cells.shape().1).map(|j| report.ascii(&*cells, i, j)).collect::<Vec<_>>().join(",")
                )
            })
        }
        _ => writeln!(out, "{prefix}{}", cell(report, value)),
    }
}

pub(super) fn write_csv(report: &Report, out: &mut dyn Write) -> Result<()> {
    let items: Vec<_> = report.named_items().filter(|(_, item)| !matches!(item.value, Value::Null)).collect();
    for (name, item) in &items {
        if items.len() > 1 {
            writeln!(out, "# item: {name}")?;
        }
        lines(report, &item.value, "", out)?;
    }
    Ok(())
}

/// The first matrix of the result, or else its first vector or number.
fn main_item(report: &Report) -> Option<&super::Item> {
    let rank = |item: &&super::Item| match item.value {
        Value::Matrix(_) => 0,
        Value::Vector(_) => 1,
        _ => 2,
    };
    report.result.0.iter().filter(|item| item.value.cells().is_some()).min_by_key(rank)
}

pub(super) fn write_market(report: &Report, out: &mut dyn Write) -> Result<()> {
    let main = main_item(report);
    let cells = main.and_then(|item| item.value.cells());
    let (rows, cols) = cells.as_deref().map_or((0, 0), Cells::shape);
    let numbers =
        || cells.iter().flat_map(|cells| (0..rows * cols).map(|at| report.shown(cells.get(at % rows, at / rows))));
    let is_complex = numbers().any(|x| x.is_complex());
    writeln!(out, "%%MatrixMarket matrix array {} general", if is_complex { "complex" } else { "real" })?;
    if numbers().any(|x| super::wants_decimals(&x)) {
        writeln!(out, "% The entries are exact expressions, which other programs may not read.")?;
    }
    for (name, item) in report
        .named_items()
        .filter(|(name, item)| !matches!(item.value, Value::Null) && Some(name.as_str()) != main.map(|main| main.key))
    {
        writeln!(out, "% item: {name}")?;
        lines(report, &item.value, "%| ", out)?;
    }
    main.iter().try_for_each(|main| writeln!(out, "% item: {}", main.key))?;
    writeln!(out, "{rows} {cols}")?;
    numbers().try_for_each(|x| {
        writeln!(out, "{}", x.parts().map(|part| part.text(Notation::Ascii))[..1 + usize::from(is_complex)].join(" "))
    })
}
