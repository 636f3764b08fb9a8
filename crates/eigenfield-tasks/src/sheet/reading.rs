//! From the text of a claim and the item that it names to their comparison.

use super::comparison::{Comparison, Known, power_of_ten};
use super::lookup::Truth;
use super::mistake::{Mistake, Outcome};
use super::{Verdict, shorthand};
use crate::freedom::Freedom;
use crate::options::Arithmetic;
use crate::report::{Cells, Report, Value};
use eigenfield_core::{Error, Field, Matrix, Normed, Result};
use eigenfield_exact::{Budget, Exact, Notation, Surd};
use eigenfield_io::{Claim, Claimed, Letters, Number, parse_number};
use std::sync::Arc;

pub(super) enum Reading {
    /// There is nothing left to compare.
    Settled(Outcome),
    Open(Box<Comparison>),
}

/// How the claims of a sheet are read.
pub(super) struct Style<'a> {
    pub(super) arithmetic: Arithmetic,
    /// Whether whole numbers are rounded too.
    pub(super) is_rounded: bool,
    pub(super) sample: &'a Letters,
}

/// The relative error of the numbers that the task gives as decimals: about a hundred roundoffs in a rounded field,
/// and the last digit where digits are proven.
fn accuracy(arithmetic: Arithmetic) -> Surd {
    power_of_ten(match arithmetic {
        Arithmetic::Bits(bits) => 2 - i64::from(bits) * 3 / 10,
        Arithmetic::Digits(digits) => 1 - digits as i64,
        Arithmetic::F32 => -5,
        Arithmetic::F64 => -13,
        _ => -19,
    })
}

/// The finite entries of a list, which come first, after infinity is taken out of the claim too. If that settles it, the outcome.
fn without_infinite(
    cells: Arc<dyn Cells>,
    claimed: &mut Claimed,
    entry: Option<(usize, usize)>,
) -> std::result::Result<Arc<dyn Cells>, Outcome> {
    let rows = if cells.shape().1 == 0 { 0 } else { cells.shape().0 };
    let is_infinite = |claim: &Option<Claim>| claim.as_ref().is_some_and(|claim| claim.is_infinite);
    let finite: Vec<Number> = (0..rows).map(|i| cells.get(i, 0)).take_while(|x| !x.is_infinite()).collect();
    let said = claimed.entries.iter().filter(|claim| is_infinite(claim)).count();
    let right = entry.map_or(rows - finite.len(), |(i, _)| usize::from(i >= finite.len()));
    if said != right {
        return Err(Outcome::new(Verdict::Wrong, Some(format!("{right} of its entries are infinite, not {said}"))));
    }
    if finite.len() == rows {
        return Ok(cells);
    }
    claimed.entries.retain(|claim| !is_infinite(claim));
    if entry.is_none() {
        (claimed.rows, claimed.cols) = (claimed.entries.len(), 1);
    }
    if claimed.entries.is_empty() && (entry.is_some() || finite.is_empty()) {
        return Err(Outcome::new(Verdict::Exact, None));
    }
    Ok(Value::numbers(finite).cells().unwrap_or(cells))
}

impl Known {
    /// The list with each number once.
    fn distinct(&self) -> Result<Self> {
        let all = self.values.as_slice();
        let is_same = |i: usize, j: usize| {
            self.slacks[i].as_ref().map_or(all[i] == all[j], |slack| all[i].minus(&all[j]).magnitude() <= *slack)
        };
        let kept: Vec<usize> = (0..all.len()).filter(|&i| !(0..i).any(|j| is_same(i, j))).collect();
        Ok(Self {
            values: Matrix::from_column_major(
                self.values.context(),
                kept.len(),
                1,
                kept.iter().map(|&i| all[i].clone()).collect(),
            )?,
            numbers: kept.iter().map(|&i| self.numbers[i].clone()).collect(),
            slacks: kept.iter().map(|&i| self.slacks[i].clone()).collect(),
        })
    }
}

impl Style<'_> {
    fn evaluated(&self, cells: &dyn Cells) -> Result<Known> {
        let (rows, cols) = cells.shape();
        let numbers = cells.numbers();
        // The value, and the power of ten of its error if it has a function in it.
        let value = |number: &Number| match number {
            Number::Exact(z) => Ok((z.clone(), None)),
            Number::Rounded { .. } => Ok((parse_number(&number.text(Notation::Ascii))?, None)),
            Number::Formula(formula) => {
                let claim = Claimed::parse(&self.sample.replaced(formula.to_text(Notation::Ascii)), true)?
                    .entries
                    .pop()
                    .flatten();
                claim
                    .map(|claim| (claim.value, claim.last_places[0]))
                    .ok_or_else(|| Error::invalid("a formula has no value"))
            }
        };
        let (values, places): (Vec<Exact>, Vec<_>) =
            numbers.iter().map(value).collect::<Result<Vec<_>>>()?.into_iter().unzip();
        let values = Matrix::from_column_major(&Budget::unlimited(), rows, cols, values)?;
        // Proven digits are relative to each number, and rounding errors to the largest.
        let largest = self.arithmetic.is_rounded().then(|| values.largest_part());
        let slack = |at: usize| match numbers[at] {
            Number::Rounded { .. } => Some(
                accuracy(self.arithmetic).times(&largest.clone().unwrap_or_else(|| values.as_slice()[at].magnitude())),
            ),
            _ => places[at].map(power_of_ten),
        };
        Ok(Known { slacks: (0..numbers.len()).map(slack).collect(), values, numbers })
    }

    /// An item of the result.
    pub(super) fn known(&self, report: &Report, key: &str) -> Option<Known> {
        self.evaluated(&*report.result.get(key)?.cells()?).ok()
    }

    fn claimed(&self, truth: &Truth, text: &str, (rows, cols): (usize, usize)) -> Result<Claimed> {
        let is_polynomial =
            matches!(truth.value, Value::Polynomial(_) | Value::Written(..)) || truth.key == "coefficients";
        let replaced = self.sample.replaced(text);
        let expanded = match truth.entry {
            None if is_polynomial => shorthand::polynomial(text, self.sample, rows),
            None if cols == 1 => shorthand::both_signs(&replaced),
            _ => None,
        };
        let mut claimed =
            expanded.unwrap_or_else(|| Claimed::parse(&replaced, truth.entry.is_some() || (rows, cols) == (1, 1)))?;
        let is_count = matches!(truth.value, Value::Count(_) | Value::Counts(_));
        for claim in claimed.entries.iter_mut().flatten() {
            if self.is_rounded
                && !is_count
                && claim.text.trim_start_matches(['-', '−', '+']).bytes().all(|c| c.is_ascii_digit())
            {
                claim.last_places[0] = Some(0);
            }
            claim.text = self.sample.restored(&claim.text);
        }
        Ok(claimed)
    }

    pub(super) fn read(&self, truth: &Truth, text: &str, freedom: Option<Freedom>) -> Result<Reading> {
        let Some(cells) = truth.value.cells() else {
            let claimed = text.trim().parse::<bool>().map_err(|_| Error::invalid("this claim takes true or false"))?;
            let mistake = Mistake { place: (1, 1), claimed: text.into(), right: truth.value.clone() };
            return Ok(Reading::Settled(match truth.value {
                Value::Bool(right) if right == claimed => Outcome::new(Verdict::Exact, None),
                _ => Outcome { verdict: Verdict::Wrong, note: None, mistakes: vec![mistake] },
            }));
        };
        let mut claimed = self.claimed(truth, text, cells.shape())?;
        let mut known = match without_infinite(cells, &mut claimed, truth.entry) {
            Ok(cells) => self.evaluated(&*cells)?,
            Err(outcome) => return Ok(Reading::Settled(outcome)),
        };
        if claimed.factor.as_ref().is_some_and(Field::is_zero) {
            return Err(Error::invalid("the factor in front is zero"));
        }
        let is_whole = truth.entry.is_none();
        let is_line = claimed.rows.min(claimed.cols) == 1;
        if is_whole
            && is_line
            && freedom == Some(Freedom::Order)
            && known.values.cols() == 1
            && claimed.entries.len() < known.values.rows()
        {
            known = Some(known.distinct()?)
                .filter(|distinct| distinct.numbers.len() == claimed.entries.len())
                .unwrap_or(known);
        }
        let (rows, mut cols) = (known.values.rows(), known.values.cols());
        if is_whole && matches!(freedom, Some(Freedom::Within(_))) {
            cols = if is_line { 1 } else { claimed.cols }.min(cols);
        }
        let expected = if is_whole { (rows, cols) } else { (1, 1) };
        // A vector may be written as a row or as a column.
        if (claimed.rows, claimed.cols) != expected && (expected.1 != 1 || (claimed.cols, claimed.rows) != expected) {
            let note = format!("it is {}×{}, not {}×{}", expected.0, expected.1, claimed.rows, claimed.cols);
            return Ok(Reading::Settled(Outcome::new(Verdict::Wrong, Some(note))));
        }
        let claim_at = |at: usize| match truth.entry {
            Some(entry) => claimed.entries[0].clone().filter(|_| entry == (at % rows, at / rows)),
            None => claimed.entries[at % rows * cols + at / rows].clone(),
        };
        let claims = (0..rows * cols).map(claim_at).collect();
        Ok(Reading::Open(Box::new(Comparison {
            key: truth.key,
            k: truth.k,
            freedom,
            is_whole,
            truth: known,
            cols,
            claims,
            factor: claimed.factor,
        })))
    }
}
