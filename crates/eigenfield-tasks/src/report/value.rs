//! The values and records that a report is made of.

use eigenfield_core::vector::Norm;
use eigenfield_core::{Field, Matrix, Ordered};
use eigenfield_exact::Polynomial;
use eigenfield_io::{Number, Scalar};
use std::sync::Arc;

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

    pub(crate) fn put_if(&mut self, is_wanted: bool, key: &'static str, value: Value) -> &mut Self {
        if is_wanted { self.put(key, value) } else { self }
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

    pub(super) fn shown(&self) -> impl Iterator<Item = &Item> {
        self.0.iter().filter(|item| !item.is_quiet)
    }
}

/// Whether decimals would say more than the exact number does.
pub(super) fn wants_decimals(number: &Number) -> bool {
    matches!(number, Number::Exact(z) if [&z.re, &z.im].iter().any(|x| x.as_rational().is_none_or(|q| !q.denominator().is_one())))
}
