//! What a command found, in a form that every output format can write.

mod json;
mod latex;
mod market;
mod tabular;
mod text;

use crate::plot::Plot;
use eigenfield_core::vector::Norm;
use eigenfield_core::{Error, Field, Matrix, Ordered, Result};
use eigenfield_exact::{Notation, Polynomial};
use eigenfield_io::{Number, Scalar};
use std::io::{self, Write};
use std::sync::Arc;

/// How a [`Report`] is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For people: aligned, with decimals beside exact values, and long numbers shortened.
    #[default]
    Text,
    /// The same with nothing shortened.
    FullText,
    /// One object. Every number is one ASCII string.
    Json,
    /// A whole document.
    Latex,
    /// Each item under a line `# item: NAME`, unless there is only one.
    Csv,
    /// The main matrix, with the other items in its comments.
    MatrixMarket,
}

/// Numbers in rows and columns, which are turned into text only as they are written.
pub(crate) trait Cells: Send + Sync {
    fn shape(&self) -> (usize, usize);
    fn get(&self, i: usize, j: usize) -> Number;

    /// About the memory that they take.
    fn bytes(&self) -> usize {
        64 * self.shape().0 * self.shape().1
    }
}

impl<F: Scalar> Cells for Matrix<F> {
    fn shape(&self) -> (usize, usize) {
        (self.rows(), self.cols())
    }

    fn get(&self, i: usize, j: usize) -> Number {
        self[(i, j)].to_number()
    }

    fn bytes(&self) -> usize {
        eigenfield_core::memory::bytes_of::<F>(self.context()) * self.as_slice().len()
    }
}

struct Column<T>(Vec<T>, fn(&T) -> Number);

impl<T: Send + Sync> Cells for Column<T> {
    fn shape(&self) -> (usize, usize) {
        (self.0.len(), 1)
    }

    fn get(&self, i: usize, _: usize) -> Number {
        self.1(&self.0[i])
    }
}

#[derive(Clone)]
pub(crate) enum Value {
    Null,
    Bool(bool),
    Count(usize),
    Counts(Vec<usize>),
    Seconds(f64),
    Text(String),
    Scalar(Number),
    /// A scalar of which people want only a few digits.
    Size(Number),
    Vector(Arc<dyn Cells>),
    Matrix(Arc<dyn Cells>),
    Polynomial(Polynomial),
    Records(Vec<Record>),
}

impl Value {
    pub(crate) fn scalar<F: Scalar>(x: &F) -> Self {
        Self::Scalar(x.to_number())
    }

    pub(crate) fn vector<F: Scalar>(x: Vec<F>) -> Self {
        Self::Vector(Arc::new(Column(x, F::to_number)))
    }

    pub(crate) fn numbers(x: Vec<Number>) -> Self {
        Self::Vector(Arc::new(Column(x, Number::clone)))
    }

    pub(crate) fn matrix<F: Scalar>(a: Matrix<F>) -> Self {
        Self::Matrix(Arc::new(a))
    }

    /// The norm, also where its root lies outside the field or its budget.
    pub(crate) fn norm<R: Scalar + Ordered>(norm: &Norm<R>) -> Self {
        if R::precision(&norm.context()).is_some() {
            return norm.value().map_or(Self::Null, |value| Self::Size(value.to_number()));
        }
        let free = norm.map(|x| if let Number::Exact(z) = x.to_number() { z.re } else { 0.into() });
        let keeps_form = |value: &eigenfield_exact::Surd| R::from_exact(&value.to_complex(), &norm.context()).is_ok();
        free.value().map_or(Self::Null, |value| {
            Self::Size(if keeps_form(&value) { value.to_number() } else { value.to_number().rounded(17) })
        })
    }

    /// The numbers of this value, if it is numbers. A polynomial has its coefficients.
    pub(crate) fn cells(&self) -> Option<Arc<dyn Cells>> {
        let counts = |counts: &[usize]| {
            counts.iter().map(|&count| eigenfield_exact::Surd::from(count as i64).to_number()).collect()
        };
        let numbers = match self {
            Self::Vector(cells) | Self::Matrix(cells) => return Some(Arc::clone(cells)),
            Self::Scalar(x) | Self::Size(x) => vec![x.clone()],
            Self::Count(count) => counts(&[*count]),
            Self::Counts(all) => counts(all),
            Self::Polynomial(p) => p.coefficients().iter().map(Scalar::to_number).collect(),
            _ => return None,
        };
        Some(Arc::new(Column(numbers, Number::clone)))
    }
}

#[derive(Clone)]
pub(crate) struct Item {
    pub(crate) key: &'static str,
    pub(crate) value: Value,
    /// Whether text and LaTeX leave it out, as a book would.
    pub(crate) is_quiet: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Record(pub(crate) Vec<Item>);

impl Record {
    pub(crate) fn put(&mut self, key: &'static str, value: Value) -> &mut Self {
        self.put_if_shown(true, key, value)
    }

    pub(crate) fn put_if_shown(&mut self, is_shown: bool, key: &'static str, value: Value) -> &mut Self {
        self.0.push(Item { key, is_quiet: !is_shown || matches!(value, Value::Null), value });
        self
    }

    pub(crate) fn of(items: impl IntoIterator<Item = (&'static str, Value)>) -> Self {
        let mut record = Self::default();
        items.into_iter().for_each(|(key, value)| _ = record.put(key, value));
        record
    }

    fn shown(&self) -> impl Iterator<Item = &Item> {
        self.0.iter().filter(|item| !item.is_quiet)
    }
}

/// What a [`Task`](crate::Task) found: its steps, its result, and why it stopped early, if it did.
#[derive(Clone)]
pub struct Report {
    pub(crate) command: &'static str,
    pub(crate) steps: Vec<(usize, Record)>,
    /// Whether `steps` is written even if there are none.
    pub(crate) has_steps: bool,
    pub(crate) result: Record,
    /// Lines that text and LaTeX print before the result.
    pub(crate) summary: Vec<String>,
    pub(crate) notes: Vec<String>,
    pub(crate) failure: Option<Error>,
    /// Exact numbers are written as decimals with this many digits.
    pub(crate) decimals: Option<usize>,
    pub(crate) plot: Option<Plot>,
    /// What Matrix Market writes if the report has no numbers of its own.
    pub(crate) counts: Option<Item>,
    has_imaginary_j: bool,
}

impl Report {
    pub(crate) fn new(command: &'static str) -> Self {
        let (steps, result) = (Vec::new(), Record::default());
        Self {
            command,
            steps,
            has_steps: false,
            result,
            summary: Vec::new(),
            notes: Vec::new(),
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

    /// Why the command stopped before its end. What it had found until then is in the report.
    pub fn failure(&self) -> Option<&Error> {
        self.failure.as_ref()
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

    /// Writes the report.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write(&self, format: Format, mut out: impl Write) -> io::Result<()> {
        match format {
            Format::Text | Format::FullText => text::write(self, format == Format::FullText, &mut out),
            Format::Json => json::write(self, &mut out),
            Format::Latex => latex::write(self, &mut out),
            Format::Csv => tabular::write_csv(self, &mut out),
            Format::MatrixMarket => market::write(self, &mut out),
        }
    }

    /// The report as a string.
    pub fn render(&self, format: Format) -> String {
        let mut bytes = Vec::new();
        self.write(format, &mut bytes).expect("writing to memory succeeds");
        String::from_utf8(bytes).expect("reports are UTF-8")
    }

    /// The picture of the discs, the spectrum or the convergence.
    ///
    /// # Errors
    /// If [`Task::plot`](crate::Task::plot) did not ask for one, or the command draws none.
    pub fn svg(&self) -> Result<String> {
        self.plot.as_ref().ok_or_else(|| Error::invalid("this report has no picture"))?.svg()
    }

    /// The number as the report's precision wants it.
    fn shown(&self, number: Number) -> Number {
        match (&number, self.decimals) {
            (Number::Exact(_), Some(digits)) => number.rounded(digits),
            _ => number,
        }
    }

    fn ascii(&self, cells: &dyn Cells, i: usize, j: usize) -> String {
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

    /// Whether steps are numbered below the line, as for the reflectors of one reduction, not above it.
    fn has_subscripts(&self) -> bool {
        ["hessenberg", "qr"].contains(&self.command)
    }
}

/// Whether decimals would say more than the exact number does.
fn wants_decimals(number: &Number) -> bool {
    matches!(number, Number::Exact(z) if [&z.re, &z.im].iter().any(|x| x.as_rational().is_none_or(|q| !q.denominator().is_one())))
}

impl std::fmt::Debug for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.render(Format::Text))
    }
}
