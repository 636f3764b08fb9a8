//! A report as a tree of values, for another language.

use super::{Cells, Record, Report, Value, json};
use crate::options::Arithmetic;
use std::sync::Arc;

/// The numbers that a report was computed with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Numbers {
    F32,
    F64,
    Bits(u32),
    Digits(usize),
    Exact,
}

/// A value of the JSON form.
#[derive(Clone)]
#[allow(missing_docs)]
pub enum Node {
    Null,
    Bool(bool),
    Count(usize),
    Counts(Vec<usize>),
    Seconds(f64),
    Text(String),
    /// With the number of its dimensions, from 0 to 2.
    Cells(usize, Arc<dyn Cells>),
    Records(Vec<Vec<(&'static str, Node)>>),
}

fn items(record: &Record) -> Vec<(&'static str, Node)> {
    let node = |value: &Value| match (value, value.cells()) {
        (Value::Bool(truth), _) => Node::Bool(*truth),
        (Value::Count(count), _) => Node::Count(*count),
        (Value::Counts(counts), _) => Node::Counts(counts.clone()),
        (Value::Seconds(seconds), _) => Node::Seconds(*seconds),
        (Value::Text(text), _) => Node::Text(text.clone()),
        (Value::Records(records), _) => Node::Records(records.iter().map(items).collect()),
        (Value::Scalar(_) | Value::Size(_), Some(cells)) => Node::Cells(0, cells),
        (Value::Matrix(_), Some(cells)) => Node::Cells(2, cells),
        (_, Some(cells)) => Node::Cells(1, cells),
        (_, None) => Node::Null,
    };
    record.0.iter().map(|item| (item.key, node(&item.value))).collect()
}

#[doc(hidden)]
impl Report {
    /// The keys and values of the JSON form.
    pub fn export(&self) -> Vec<(&'static str, Node)> {
        items(&json::whole(self))
    }

    pub fn numbers(&self) -> Numbers {
        match self.arithmetic {
            Arithmetic::F32 => Numbers::F32,
            Arithmetic::F64 => Numbers::F64,
            Arithmetic::Bits(bits) => Numbers::Bits(bits),
            Arithmetic::Digits(digits) => Numbers::Digits(digits),
            Arithmetic::Rational | Arithmetic::Exact => Numbers::Exact,
        }
    }

    /// What the text shows, as one formula for a notebook. `None` if it has no numbers, or too many.
    pub fn latex_formula(&self) -> Option<String> {
        super::latex::aligned(self)
    }
}
