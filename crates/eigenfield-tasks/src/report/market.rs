//! Matrix Market. The body has the decimals that any program reads, and the comments have all the rest.

use super::{Cells, Item, Record, Report, Value, tabular};
use eigenfield_exact::Notation;
use eigenfield_io::{Number, ROUNDED_BODY};
use std::io::{Result, Write};
use std::sync::Arc;

/// Two numbers of this many digits fit into the 1024 characters of a line.
const MOST_DIGITS: usize = 480;
/// The digits of the decimals that stand for an exact number.
const DIGITS: usize = 20;

/// The first matrix of the record, or else its first vector or number.
fn main_item(record: &Record) -> Option<&Item> {
    let rank = |item: &&Item| match item.value {
        Value::Matrix(_) => 0,
        Value::Vector(_) => 1,
        _ => 2,
    };
    record.0.iter().filter(|item| item.value.cells().is_some_and(|cells| !cells.has_letters())).min_by_key(rank)
}

/// The numbers of a list of records, one row for each.
struct Table(Vec<Vec<Number>>);

impl Cells for Table {
    fn shape(&self) -> (usize, usize) {
        (self.0.len(), self.0[0].len())
    }

    fn get(&self, i: usize, j: usize) -> Number {
        self.0[i][j].clone()
    }
}

fn table(item: &Item) -> Option<Value> {
    let Value::Records(records) = &item.value else { return None };
    let number = |item: &Item| {
        if let Value::Scalar(x) = &item.value
            && !x.has_letters()
        {
            Some(x.clone())
        } else {
            None
        }
    };
    let rows: Vec<Vec<_>> =
        records.iter().map(|record| record.0.iter().map(number).collect()).collect::<Option<_>>()?;
    (!rows.is_empty() && rows.iter().all(|row| row.len() == rows[0].len()))
        .then(|| Value::Matrix(Arc::new(Table(rows))))
}

/// The name and the value of the body.
fn body(report: &Report) -> Option<(String, Value)> {
    let named = |item: &Item, suffix: String| (format!("{}{suffix}", item.key), item.value.clone());
    let result = main_item(&report.result).or(report.counts.as_ref()).map(|item| named(item, String::new()));
    result
        .or_else(|| report.result.0.iter().find_map(|item| Some((format!("{}_table", item.key), table(item)?))))
        .or_else(|| report.steps.last().and_then(|(k, step)| Some(named(main_item(step)?, k.to_string()))))
}

/// One part of a number as a decimal, and whether that is all of it.
fn decimal(part: &Number) -> (String, bool) {
    let text = part.text(Notation::Ascii);
    match super::wants_decimals(part) {
        false if text.len() <= MOST_DIGITS => (text, true),
        is_exact => (part.rounded(if is_exact { DIGITS } else { MOST_DIGITS }).text(Notation::Ascii), false),
    }
}

pub(super) fn write(report: &Report, out: &mut dyn Write) -> Result<()> {
    let body = body(report);
    let cells = body.as_ref().and_then(|(_, value)| value.cells());
    let (rows, cols) = cells.as_deref().map_or((0, 1), Cells::shape);
    let numbers =
        || cells.iter().flat_map(|cells| (0..rows * cols).map(|at| report.shown(cells.get(at % rows, at / rows))));
    let is_complex = numbers().any(|x| x.is_complex());
    let is_empty = rows * cols == 0;
    let layout = if is_empty { "coordinate" } else { "array" };
    let field = if is_complex { "complex" } else { "real" };
    writeln!(out, "%%MatrixMarket matrix {layout} {field} general")?;
    let is_other = |name: &String| body.as_ref().is_none_or(|(main, _)| main != name);
    for (name, item) in report.named_items().filter(|(name, item)| !matches!(item.value, Value::Null) && is_other(name))
    {
        writeln!(out, "% item: {name}")?;
        tabular::write_comment(report, &item.value, out)?;
    }
    if let Some((name, value)) = &body {
        writeln!(out, "% item: {name}")?;
        if numbers().any(|x| x.parts().iter().any(|part| !decimal(part).1)) {
            tabular::write_comment(report, value, out)?;
            writeln!(out, "{ROUNDED_BODY}")?;
        }
    }
    writeln!(out, "{rows} {cols}{}", if is_empty { " 0" } else { "" })?;
    numbers().try_for_each(|x| {
        writeln!(out, "{}", x.parts().map(|part| decimal(&part).0)[..1 + usize::from(is_complex)].join(" "))
    })
}
