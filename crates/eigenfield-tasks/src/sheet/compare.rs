//! Comparing a claim with the truth, entry by entry.

use super::comparison::{Comparison, power_of_ten};
use super::lookup::Truth;
use super::{Verdict, convention};
use crate::command::Freedom;
use crate::options::Arithmetic;
use crate::report::{Cells, Record, Value};
use eigenfield_core::{Error, Field, Matrix, Normed, Result};
use eigenfield_exact::{Budget, Exact, Notation, Surd};
use eigenfield_io::{Claim, Claimed, Number, Source, parse_number};
use std::fmt;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Mistake {
    /// From 1.
    place: (usize, usize),
    claimed: String,
    right: Value,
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
                let (exact, decimal) = (right.text(Notation::Unicode), right.rounded(12).text(Notation::Unicode));
                let right = if exact == decimal {
                    exact
                } else if exact.chars().count() > 80 {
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

/// The relative error of the numbers that the task gives as decimals.
fn accuracy(arithmetic: Arithmetic) -> Surd {
    power_of_ten(match arithmetic {
        Arithmetic::Bits(bits) => 2 - i64::from(bits) * 3 / 10,
        Arithmetic::Digits(digits) => 1 - digits as i64,
        Arithmetic::F32 => -5,
        Arithmetic::F64 => -13,
        _ => -19,
    })
}

fn wrong(note: Option<String>, mistakes: Vec<Mistake>) -> Result<Outcome> {
    Ok(Outcome { verdict: Verdict::Wrong, note, mistakes })
}

/// The finite entries of a list, which come first, after infinity is taken out of the claim too. If that settles it, the outcome.
fn without_infinite(
    cells: Arc<dyn Cells>,
    claimed: &mut Claimed,
    entry: Option<(usize, usize)>,
) -> std::result::Result<Arc<dyn Cells>, Outcome> {
    let (rows, is_infinite) = (if cells.shape().1 == 0 { 0 } else { cells.shape().0 }, |claim: &Option<Claim>| {
        claim.as_ref().is_some_and(|claim| claim.is_infinite)
    });
    let finite: Vec<Number> = (0..rows).map(|i| cells.get(i, 0)).take_while(|x| !x.is_infinite()).collect();
    let said = claimed.entries.iter().filter(|claim| is_infinite(claim)).count();
    let right = entry.map_or(rows - finite.len(), |(i, _)| usize::from(i >= finite.len()));
    let outcome = |verdict, note| Outcome { verdict, note, mistakes: Vec::new() };
    if said != right {
        return Err(outcome(Verdict::Wrong, Some(format!("{right} of its entries are infinite, not {said}"))));
    }
    if finite.len() == rows {
        return Ok(cells);
    }
    claimed.entries.retain(|claim| !is_infinite(claim));
    if entry.is_none() {
        (claimed.rows, claimed.cols) = (claimed.entries.len(), 1);
    }
    if claimed.entries.is_empty() && (entry.is_some() || finite.is_empty()) {
        return Err(outcome(Verdict::Exact, None));
    }
    Ok(Value::numbers(finite).cells().unwrap_or(cells))
}

pub(super) fn judge(
    truth: &Truth,
    text: &str,
    (matrix, arithmetic): (&Source, Arithmetic),
    freedom: Option<Freedom>,
) -> Result<Outcome> {
    let Some(cells) = truth.value.cells() else {
        let claimed = text.trim().parse::<bool>().map_err(|_| Error::invalid("this claim takes true or false"))?;
        return match truth.value {
            Value::Bool(right) if right == claimed => {
                Ok(Outcome { verdict: Verdict::Exact, note: None, mistakes: Vec::new() })
            }
            _ => wrong(None, vec![Mistake { place: (1, 1), claimed: text.into(), right: truth.value.clone() }]),
        };
    };
    let mut claimed = Claimed::parse(text, truth.entry.is_some() || cells.shape() == (1, 1))?;
    let cells = match without_infinite(cells, &mut claimed, truth.entry) {
        Ok(cells) => cells,
        Err(outcome) => return Ok(outcome),
    };
    let (rows, cols) = cells.shape();
    let expected = truth.entry.map_or((rows, cols), |_| (1, 1));
    // A vector may be written as a row or as a column.
    if (claimed.rows, claimed.cols) != expected && (expected.1 != 1 || (claimed.cols, claimed.rows) != expected) {
        return wrong(
            Some(format!("it is {}×{}, not {}×{}", expected.0, expected.1, claimed.rows, claimed.cols)),
            Vec::new(),
        );
    }
    if claimed.factor.as_ref().is_some_and(Field::is_zero) {
        return Err(Error::invalid("the factor in front is zero"));
    }
    let claim_at = |at: usize| match truth.entry {
        Some(entry) => claimed.entries[0].clone().filter(|_| entry == (at % rows, at / rows)),
        None => claimed.entries[at % rows * cols + at / rows].clone(),
    };
    let numbers: Vec<Number> = (0..rows * cols).map(|at| cells.get(at % rows, at / rows)).collect();
    let value = |number: &Number| {
        let value =
            if let Number::Exact(z) = number { z.clone() } else { parse_number(&number.text(Notation::Ascii))? };
        Ok(claimed.factor.as_ref().map_or(value.clone(), |factor| value.over(factor)))
    };
    let values =
        Matrix::from_column_major(&Budget::unlimited(), rows, cols, numbers.iter().map(value).collect::<Result<_>>()?)?;
    // Proven digits are relative to each number, and rounding errors to the largest.
    let is_rounded = arithmetic.is_rounded();
    let slack = |(number, value): (&Number, &Exact)| {
        matches!(number, Number::Rounded { .. })
            .then(|| accuracy(arithmetic).times(&if is_rounded { values.largest_part() } else { value.magnitude() }))
    };
    let slacks = numbers.iter().zip(&values).map(slack).collect();
    let comparison = Comparison { claims: (0..rows * cols).map(claim_at).collect(), slacks, truth: values };

    let verdicts: Vec<_> =
        comparison.places().map(|(i, j)| ((i, j), comparison.verdict_for(i, j, &comparison.truth[(i, j)]))).collect();
    let verdict = verdicts.iter().map(|entry| entry.1).max().unwrap_or(Verdict::Exact);
    if verdict != Verdict::Wrong {
        return Ok(Outcome { verdict, note: None, mistakes: Vec::new() });
    }
    if let Some(note) = freedom.and_then(|freedom| convention::explain(&comparison, truth, matrix, freedom)) {
        return Ok(Outcome { verdict: Verdict::Convention, note: Some(note), mistakes: Vec::new() });
    }
    let mistake = |&((i, j), _): &((usize, usize), Verdict)| {
        let right = if claimed.factor.is_some() && matches!(cells.get(i, j), Number::Exact(_)) {
            Number::Exact(comparison.truth[(i, j)].clone())
        } else {
            cells.get(i, j)
        };
        Mistake {
            place: (i + 1, j + 1),
            claimed: comparison.claim(i, j).map_or(String::new(), |claim| claim.text.clone()),
            right: Value::Scalar(right),
        }
    };
    let note = claimed.factor.as_ref().map(|_| "exact entries are given without the factor in front".into());
    wrong(note, verdicts.iter().filter(|entry| entry.1 == Verdict::Wrong).map(mistake).collect())
}
