//! The values and records that a report is made of.

use super::floats::Floats;
use eigenfield_core::vector::Norm;
use eigenfield_core::{Field, Matrix, Ordered};
use eigenfield_exact::{Formula, Polynomial, Symbolic, SymbolicSpectrum};
use eigenfield_io::{Number, Scalar};
use std::sync::Arc;

/// The digits of a norm that the exact field lacks: enough to determine an f64.
const NORM_DIGITS: usize = 17;

/// Numbers in rows and columns, which are turned into text only as they are written.
pub trait Cells: Send + Sync {
    /// The rows and the columns.
    fn shape(&self) -> (usize, usize);

    /// Entry (i, j).
    fn get(&self, i: usize, j: usize) -> Number;

    /// Whether a number is a formula with letters.
    fn has_letters(&self) -> bool {
        self.numbers().iter().any(Number::has_letters)
    }

    /// The numbers as their field holds them, column after column, if that is a rounded one.
    fn floats(&self) -> Option<Floats<'_>> {
        None
    }

    /// Column after column.
    fn numbers(&self) -> Vec<Number> {
        let (rows, cols) = self.shape();
        (0..rows * cols).map(|at| self.get(at % rows, at / rows)).collect()
    }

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

    fn floats(&self) -> Option<Floats<'_>> {
        Floats::of(self)
    }

    fn has_letters(&self) -> bool {
        F::precision(self.context()).is_none() && self.iter().any(|x| x.to_number().has_letters())
    }

    fn bytes(&self) -> usize {
        eigenfield_core::memory::bytes_of::<F>(self.context()) * self.as_slice().len()
    }
}

/// The rows, the columns, and the numbers column after column.
struct Grid(usize, usize, Vec<Number>);

impl Cells for Grid {
    fn shape(&self) -> (usize, usize) {
        (self.0, self.1)
    }

    fn get(&self, i: usize, j: usize) -> Number {
        self.2[i + j * self.0].clone()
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
    /// A polynomial whose coefficients have letters, and those coefficients.
    Written(Formula, Vec<Number>),
    Records(Vec<Record>),
}

impl Value {
    pub(crate) fn scalar<F: Scalar>(x: &F) -> Self {
        Self::Scalar(x.to_number())
    }

    pub(crate) fn vector<F: Scalar>(x: Vec<F>) -> Self {
        let column =
            x.first().map(Field::context).map(|context| Matrix::from_fn_in(&context, x.len(), 1, |i, _| x[i].clone()));
        column.map_or_else(|| Self::numbers(Vec::new()), |column| Self::Vector(Arc::new(column)))
    }

    pub(crate) fn numbers(x: Vec<Number>) -> Self {
        Self::Vector(Arc::new(Grid(x.len(), 1, x)))
    }

    pub(crate) fn formulas(x: Vec<Formula>) -> Self {
        Self::numbers(x.into_iter().map(Number::from).collect())
    }

    /// The matrix of numbers that come column after column.
    pub(crate) fn grid(rows: usize, numbers: Vec<Number>) -> Self {
        Self::Matrix(Arc::new(Grid(rows, numbers.len() / rows.max(1), numbers)))
    }

    /// A polynomial with letters, from its coefficients with the leading one first.
    pub(crate) fn written(coefficients: &[Symbolic]) -> Self {
        Self::Written(
            SymbolicSpectrum::polynomial_formula(coefficients),
            coefficients.iter().map(Scalar::to_number).collect(),
        )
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
            Self::Size(if keeps_form(&value) { value.to_number() } else { value.to_number().rounded(NORM_DIGITS) })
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
            Self::Written(_, coefficients) => coefficients.clone(),
            Self::Polynomial(p) => p.coefficients().iter().map(Scalar::to_number).collect(),
            _ => return None,
        };
        Some(Arc::new(Grid(numbers.len(), 1, numbers)))
    }
}

#[derive(Clone)]
pub(crate) struct Item {
    pub(crate) key: &'static str,
    pub(crate) value: Value,
    /// Whether text and LaTeX leave it out, as a book would.
    pub(crate) is_quiet: bool,
    /// Whether other items say the same. Text leaves it out, but a saved document keeps it to be read back.
    pub(crate) is_repeated: bool,
}

#[derive(Clone, Default)]
pub(crate) struct Record(pub(crate) Vec<Item>);

impl Record {
    pub(crate) fn put(&mut self, key: &'static str, value: Value) -> &mut Self {
        self.put_if_shown(true, key, value)
    }

    pub(crate) fn put_if(&mut self, is_wanted: bool, key: &'static str, value: Value) -> &mut Self {
        if is_wanted { self.put(key, value) } else { self }
    }

    pub(crate) fn put_if_shown(&mut self, is_shown: bool, key: &'static str, value: Value) -> &mut Self {
        self.0.push(Item { key, is_quiet: !is_shown || matches!(value, Value::Null), is_repeated: false, value });
        self
    }

    pub(crate) fn of(items: impl IntoIterator<Item = (&'static str, Value)>) -> Self {
        let mut record = Self::default();
        items.into_iter().for_each(|(key, value)| _ = record.put(key, value));
        record
    }

    pub(crate) fn get(&self, key: &str) -> Option<&Value> {
        self.0.iter().find(|item| item.key == key).map(|item| &item.value)
    }

    /// Makes text and LaTeX leave these items out.
    pub(crate) fn silence(&mut self, keys: &[&str]) {
        self.0.iter_mut().filter(|item| keys.contains(&item.key)).for_each(|item| item.is_repeated = true);
    }

    pub(super) fn shown(&self) -> impl Iterator<Item = &Item> {
        self.0.iter().filter(|item| !item.is_quiet && !item.is_repeated)
    }
}

/// Whether decimals would say more than the exact number does.
pub(super) fn wants_decimals(number: &Number) -> bool {
    if let Number::Formula(formula) = number {
        return formula.value().is_some_and(|z| wants_decimals(&Number::Exact(z.clone())));
    }
    matches!(number, Number::Exact(z) if [&z.re, &z.im].iter().any(|x| x.as_rational().is_none_or(|q| !q.denominator().is_one())))
}
