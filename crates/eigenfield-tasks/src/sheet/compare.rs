//! Comparing a claim with the truth, entry by entry.

use super::lookup::Truth;
use super::{Verdict, convention};
use crate::Task;
use crate::report::{Record, Value};
use eigenfield_core::{Error, Field, Matrix, Normed, Ordered, Result};
use eigenfield_exact::{Budget, Decimal, Exact, Notation, Surd};
use eigenfield_io::{Claim, Claimed, Number, parse_number};
use std::fmt;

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

pub(super) fn power_of_ten(exponent: i64) -> Surd {
    Decimal::new(1.into(), exponent).to_surd()
}

/// The claimed entries in the places of the true ones, which are divided by the claim's factor.
pub(super) struct Comparison {
    pub(super) truth: Matrix<Exact>,
    /// Column after column.
    claims: Vec<Option<Claim>>,
    /// How far each true entry may be off, if it is only known as a decimal.
    slacks: Vec<Option<Surd>>,
}

impl Comparison {
    pub(super) fn claim(&self, i: usize, j: usize) -> Option<&Claim> {
        self.claims[i + j * self.truth.rows()].as_ref()
    }

    /// The verdict on the claim at (i, j), if the truth were `value`.
    pub(super) fn verdict_for(&self, i: usize, j: usize, value: &Exact) -> Verdict {
        let Some(claim) = self.claim(i, j) else { return Verdict::Exact };
        let slack = &self.slacks[i + j * self.truth.rows()];
        if slack.is_none() && claim.value == *value {
            return Verdict::Exact;
        }
        let slack = slack.clone().unwrap_or_else(|| 0.into());
        let agrees = |claimed: &Surd, truth: &Surd, place: Option<i64>| {
            let (error, unit) = (truth.minus(claimed), place.map_or(0.into(), power_of_ten));
            // Cutting digits off moves a number towards zero.
            let beyond = if claimed.is_zero() { error.absolute() } else { error.times_sign(claimed) };
            error.absolute() <= unit.halved().plus(&slack) || (!beyond.is_below_zero() && beyond < unit)
        };
        // A part that is left out, as in 1.41 for a complex number, is held to the digits of the other.
        let [re, im] = claim.last_places;
        let place = |own: Option<i64>, other, part: &Surd| own.or(other).filter(|_| own.is_some() || part.is_zero());
        let is_right = agrees(&claim.value.re, &value.re, place(re, im, &claim.value.re))
            && agrees(&claim.value.im, &value.im, place(im, re, &claim.value.im));
        if is_right { Verdict::Digits } else { Verdict::Wrong }
    }

    pub(super) fn places(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (rows, cols) = (self.truth.rows(), self.truth.cols());
        (0..rows * cols).map(move |at| (at / cols, at % cols))
    }
}

/// The relative error of the numbers that the task gives as decimals.
fn accuracy(task: &Task) -> Surd {
    let count = |name| task.options.text(name).and_then(|text| text.parse::<i64>().ok());
    power_of_ten(match (count("bits"), count("digits"), task.options.text("field")) {
        (Some(bits), ..) => 2 - bits * 3 / 10,
        (_, Some(digits), _) => 1 - digits,
        (.., Some("f32")) => -5,
        (.., Some("f64")) => -13,
        _ => -19,
    })
}

fn wrong(note: Option<String>, mistakes: Vec<Mistake>) -> Result<Outcome> {
    Ok(Outcome { verdict: Verdict::Wrong, note, mistakes })
}

pub(super) fn judge(truth: &Truth, text: &str, task: &Task) -> Result<Outcome> {
    let Some(cells) = truth.value.cells() else {
        let claimed = text.trim().parse::<bool>().map_err(|_| Error::invalid("this claim takes true or false"))?;
        return match truth.value {
            Value::Bool(right) if right == claimed => {
                Ok(Outcome { verdict: Verdict::Exact, note: None, mistakes: Vec::new() })
            }
            _ => wrong(None, vec![Mistake { place: (1, 1), claimed: text.into(), right: truth.value.clone() }]),
        };
    };
    let (rows, cols) = cells.shape();
    let claimed = Claimed::parse(text, truth.entry.is_some() || (rows, cols) == (1, 1))?;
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
    let is_rounded = task.options.has("bits") || matches!(task.options.text("field"), Some("f32" | "f64"));
    let slack = |(number, value): (&Number, &Exact)| {
        matches!(number, Number::Rounded { .. })
            .then(|| accuracy(task).times(&if is_rounded { values.largest_part() } else { value.magnitude() }))
    };
    let slacks = numbers.iter().zip(&values).map(slack).collect();
    let comparison = Comparison { claims: (0..rows * cols).map(claim_at).collect(), slacks, truth: values };

    let verdicts: Vec<_> =
        comparison.places().map(|(i, j)| ((i, j), comparison.verdict_for(i, j, &comparison.truth[(i, j)]))).collect();
    let verdict = verdicts.iter().map(|entry| entry.1).max().unwrap_or(Verdict::Exact);
    if verdict != Verdict::Wrong {
        return Ok(Outcome { verdict, note: None, mistakes: Vec::new() });
    }
    if let Some(note) = convention::explain(&comparison, truth, task) {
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
