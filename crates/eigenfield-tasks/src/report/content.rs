//! What a report holds.

use super::value::{Cells, Item, Record, Value};
use crate::options::Arithmetic;
use crate::plot::Plot;
use eigenfield_core::{Error, Result};
use eigenfield_exact::{Formula, Notation};
use eigenfield_io::Number;

/// What a [`Task`](crate::Task) found: its steps, its result, and why it stopped early, if it did.
#[derive(Clone)]
pub struct Report {
    /// Whether steps are numbered below the line, as for the reflectors of one reduction, not above it.
    pub(crate) has_subscripts: bool,
    pub(crate) steps: Vec<(usize, Record)>,
    /// Whether `steps` is written even if there are none.
    pub(crate) has_steps: bool,
    /// Whether the steps are those of an iteration, and if so whether one row for each was asked for.
    pub(crate) table: Option<bool>,
    pub(crate) result: Record,
    /// Lines that text and LaTeX print before the result.
    pub(crate) summary: Vec<String>,
    pub(crate) notes: Vec<String>,
    /// Those of the notes that doubt the digits of the result.
    pub(crate) warnings: Vec<String>,
    pub(crate) arithmetic: Arithmetic,
    pub(crate) failure: Option<Error>,
    /// Exact numbers are written as decimals with this many digits.
    pub(crate) decimals: Option<usize>,
    pub(crate) plot: Option<Plot>,
    /// What Matrix Market writes if the report has no numbers of its own.
    pub(crate) counts: Option<Item>,
    pub(super) has_imaginary_j: bool,
}

impl Report {
    pub(crate) fn new() -> Self {
        let steps = Vec::new();
        let result = Record::default();
        Self {
            has_subscripts: false,
            steps,
            has_steps: false,
            table: None,
            result,
            summary: Vec::new(),
            notes: Vec::new(),
            warnings: Vec::new(),
            arithmetic: Arithmetic::Exact,
            failure: None,
            decimals: None,
            plot: None,
            counts: None,
            has_imaginary_j: false,
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.steps.is_empty() && self.result.0.is_empty()
    }

    /// For a matrix with letters: leaves out the sizes and verdicts that depend on their values, and lists what is divided by.
    pub(crate) fn keep_general(&mut self) {
        const SPECIAL: [&str; 5] = ["residual", "off_diagonal", "error_bound", "converged", "count"];
        self.steps
            .iter_mut()
            .map(|step| &mut step.1)
            .chain([&mut self.result])
            .for_each(|record| record.0.retain(|item| !SPECIAL.contains(&item.key)));
        let mut divisors: Vec<Formula> = Vec::new();
        for number in self.named_items().filter_map(|(_, item)| item.value.cells()).flat_map(|cells| cells.numbers()) {
            if let Number::Formula(formula) = number {
                divisors.extend(
                    formula.divisors().iter().filter(|new| !divisors.contains(new)).cloned().collect::<Vec<_>>(),
                );
            }
        }
        if !self.is_empty() {
            self.put_assumptions(divisors);
        }
    }

    pub(crate) fn put_assumptions(&mut self, assumptions: Vec<Formula>) {
        if !assumptions.is_empty() {
            self.notes.push(
                "Each of the assumptions is taken not to be zero. For values that make one zero, use --let.".into(),
            );
        }
        self.result.put_if_shown(!assumptions.is_empty(), "assumptions", Value::formulas(assumptions));
    }

    /// Why the command stopped before its end. What it had found until then is in the report.
    pub fn failure(&self) -> Option<&Error> {
        self.failure.as_ref()
    }

    /// Those of its remarks that say that digits may have been lost.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The same report with the item `seconds`.
    #[must_use]
    pub fn with_time(mut self, time: std::time::Duration) -> Self {
        self.result.put("seconds", Value::Seconds(time.as_secs_f64()));
        self
    }

    /// Whether CSV writes the imaginary unit as j, which numpy reads, and not as i.
    #[must_use]
    pub fn with_imaginary_j(mut self, wanted: bool) -> Self {
        self.has_imaginary_j = wanted;
        self
    }

    /// The picture of the discs, the spectrum or the convergence.
    ///
    /// # Errors
    /// If [`Task::plot`](crate::Task::plot) did not ask for one, or the command draws none.
    pub fn svg(&self) -> Result<String> {
        self.plot.as_ref().ok_or_else(|| Error::invalid("this report has no picture"))?.svg()
    }

    /// The number as the report's precision wants it.
    pub(super) fn shown(&self, number: Number) -> Number {
        match (&number, self.decimals) {
            (Number::Exact(_) | Number::Formula(_), Some(digits)) => number.rounded(digits),
            _ => number,
        }
    }

    pub(super) fn ascii(&self, cells: &dyn Cells, i: usize, j: usize) -> String {
        self.shown(cells.get(i, j)).text(Notation::Ascii)
    }

    /// Every item, those of step k with k after their names.
    pub(crate) fn named_items(&self) -> impl Iterator<Item = (String, &Item)> {
        let steps = self
            .steps
            .iter()
            .flat_map(|(k, record)| record.0.iter().map(move |item| (format!("{}{k}", item.key), item)));
        steps.chain(self.result.0.iter().map(|item| (item.key.to_string(), item)))
    }
}
