//! The steps of an iteration as one row each.

use super::{Report, Value};
use eigenfield_exact::Notation;
use eigenfield_io::Number;

/// A longer iteration is shown as a table, and not step by step.
pub(super) const MOST_FULL_STEPS: usize = 10;
/// The digits of a rounded norm or error, of which only the size matters.
const SIZE_DIGITS: usize = 3;
/// The digits of any other rounded column.
const VALUE_DIGITS: usize = 10;

/// A longer vector is left out of a table for people.
const LONGEST_VECTOR: usize = 10;
/// If an exact number of a column is longer, they are all shown as decimals.
const LONGEST_NUMBER: usize = 12;

pub(super) struct Column {
    /// The key, with the place of the entry if it is one of a vector.
    pub(super) name: String,
    /// Whether a few digits say all that people want of it.
    is_size: bool,
    pub(super) numbers: Vec<Option<Number>>,
}

pub(super) struct Table {
    pub(super) columns: Vec<Column>,
}

impl Column {
    /// The cells for people.
    pub(super) fn texts(&self, report: &Report, notation: Notation, is_full: bool) -> Vec<String> {
        let is_long = |x: &Number| x.text(Notation::Unicode).chars().count() > LONGEST_NUMBER;
        let rounds = !is_full && report.decimals.is_none() && self.numbers.iter().flatten().any(is_long);
        let text = |x: &Number| {
            if rounds {
                x.rounded(if self.is_size { SIZE_DIGITS } else { VALUE_DIGITS })
            } else {
                report.shown(x.clone())
            }
            .text(notation)
        };
        self.numbers.iter().map(|x| x.as_ref().map_or(String::new(), text)).collect()
    }
}

impl Table {
    /// The numbers and vectors of each step, and the diagonal of its A. `None` if there are no steps.
    pub(super) fn of(report: &Report, is_whole: bool) -> Option<Self> {
        let mut columns: Vec<Column> = Vec::new();
        for (row, (k, record)) in report.steps.iter().enumerate() {
            let mut last = 0;
            let mut put = |name: String, is_size: bool, number: Number| {
                // An item that the first steps lack goes after the one before it.
                let at = columns.iter().position(|column| column.name == name).unwrap_or_else(|| {
                    columns.insert(last, Column { name, is_size, numbers: vec![None; report.steps.len()] });
                    last
                });
                (columns[at].numbers[row], last) = (Some(number), at + 1);
            };
            Value::Count(*k).cells().into_iter().for_each(|k| put("k".into(), false, k.get(0, 0)));
            // w is v times the scale.
            for item in record
                .0
                .iter()
                .filter(|item| (!item.is_quiet || item.key == "off_diagonal") && (is_whole || item.key != "w"))
            {
                let Some(cells) = item.value.cells().filter(|cells| is_whole || cells.shape().0 <= LONGEST_VECTOR)
                else {
                    continue;
                };
                match item.value {
                    Value::Matrix(_) if item.key == "A" => {
                        (0..cells.shape().0).for_each(|i| put(format!("A[{0},{0}]", i + 1), false, cells.get(i, i)))
                    }
                    Value::Matrix(_) => {}
                    Value::Vector(_) | Value::Counts(_) => (0..cells.shape().0)
                        .for_each(|i| put(format!("{}[{}]", item.key, i + 1), false, cells.get(i, 0))),
                    _ => put(item.key.into(), matches!(item.value, Value::Size(_)), cells.get(0, 0)),
                }
            }
        }
        (!columns.is_empty()).then_some(Self { columns })
    }
}
