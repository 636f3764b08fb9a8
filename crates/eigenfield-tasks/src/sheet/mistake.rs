//! What became of one claim.

use super::Verdict;
use crate::report::{Record, Value};
use eigenfield_exact::Notation;
use eigenfield_io::Number;
use std::fmt;

/// The digits of the decimals beside a right value.
const DIGITS: usize = 12;
/// An exact value of more characters would not fit a line, so only its decimals are shown.
const LONGEST_EXACT: usize = 80;

#[derive(Clone)]
pub(super) struct Mistake {
    /// From 1.
    pub(super) place: (usize, usize),
    pub(super) claimed: String,
    pub(super) right: Value,
}

impl Mistake {
    pub(super) fn record(&self) -> Record {
        let (row, column) = (Value::Count(self.place.0), Value::Count(self.place.1));
        Record::of([
            ("row", row),
            ("column", column),
            ("claimed", Value::Text(self.claimed.clone())),
            ("right", self.right.clone()),
        ])
    }
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.right {
            Value::Scalar(right) => {
                let exact = right.text(Notation::Unicode);
                let decimal = right.rounded(DIGITS).text(Notation::Unicode);
                let right = if exact == decimal {
                    exact
                } else if matches!(right, Number::Rounded { .. }) {
                    if self.claimed.len() < DIGITS && decimal != self.claimed { decimal } else { exact }
                } else if exact.chars().count() > LONGEST_EXACT {
                    format!("≈ {decimal}")
                } else {
                    format!("{exact} ≈ {decimal}")
                };
                write!(f, "[{},{}] is {right}, not {}", self.place.0, self.place.1, self.claimed)
            }
            right => write!(f, "it is {}, not {}", matches!(right, Value::Bool(true)), self.claimed),
        }
    }
}

#[derive(Clone)]
pub(super) struct Outcome {
    pub(super) verdict: Verdict,
    pub(super) note: Option<String>,
    pub(super) mistakes: Vec<Mistake>,
}

impl Outcome {
    pub(super) fn new(verdict: Verdict, note: Option<String>) -> Self {
        Self { verdict, note, mistakes: Vec::new() }
    }
}
