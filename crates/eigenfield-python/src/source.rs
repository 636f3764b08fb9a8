//! Matrices as the Python side hands them over.

use dashu_int::{IBig, UBig};
use eigenfield_core::{Complex, Error, Matrix, Result, memory};
use eigenfield_io::{Given, Letters, Ratio, Source};
use num_bigint::{BigInt, BigUint};
use pyo3::buffer::{Element, PyBuffer};
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyString};
use rug::integer::Order;
use rug::{Float, Integer};
use std::path::Path;

/// mantissa · 2^exponent
#[derive(FromPyObject)]
pub(crate) struct Dyadic(BigInt, i32);

impl Dyadic {
    pub(crate) fn into_float(self) -> Float {
        let size = Integer::from_digits(&self.0.magnitude().to_u64_digits(), Order::Lsf);
        let x = Float::with_val(size.significant_bits().max(2), size) << self.1;
        if self.0.sign() == num_bigint::Sign::Minus { -x } else { x }
    }
}

#[derive(FromPyObject)]
pub(crate) enum Argument {
    /// The matrix itself, or a path.
    Text(String),
    /// The shape, and the entries row after row: each a float, a text, or the ratios of its two parts.
    Entries(usize, usize, Vec<Py<PyAny>>),
    /// The shape, the doubles, and whether they come row after row. Complex ones do, and are pairs.
    Dense(usize, usize, PyBuffer<f64>, bool),
    /// The shape, and the row, the column and one or two doubles for each entry.
    Sparse(usize, usize, PyBuffer<i64>, PyBuffer<i64>, PyBuffer<f64>),
}

fn copy<T: Element>(py: Python<'_>, buffer: &PyBuffer<T>) -> Result<Vec<T>> {
    buffer.to_vec(py).map_err(|error| Error::invalid(format!("the array cannot be read: {error}")))
}

/// The `count` numbers in a buffer of real ones or of pairs.
fn doubles(all: &[f64], count: usize) -> impl Iterator<Item = Given> {
    all.chunks((all.len() / count.max(1)).max(1))
        .map(|parts| Given::Double(Complex::new(parts[0], parts.get(1).copied().unwrap_or(0.0))))
}

fn given(entry: &Bound<'_, PyAny>) -> PyResult<Given> {
    if let Ok(x) = entry.cast::<PyFloat>() {
        return Ok(Given::Double(x.value().into()));
    }
    if entry.is_instance_of::<PyString>() {
        return entry.extract().map(Given::Text);
    }
    let ratio = |(top, bottom, exponent): (BigInt, BigUint, i64)| {
        Ratio(IBig::from_le_bytes(&top.to_signed_bytes_le()), UBig::from_le_bytes(&bottom.to_bytes_le()), exponent)
    };
    let (re, im) = entry.extract()?;
    Ok(Given::Ratios([ratio(re), ratio(im)]))
}

/// The matrix whose rows lie one after another. A square one keeps its storage, and tiles keep the walk in cache.
fn from_rows(rows: usize, cols: usize, mut all: Vec<f64>) -> Result<Matrix<f64>> {
    const TILE: usize = 16;
    if rows != cols {
        return Ok(Matrix::from_column_major(&(), cols, rows, all)?.transpose());
    }
    for (top, left) in (0..rows).step_by(TILE).flat_map(|left| (left..rows).step_by(TILE).map(move |top| (top, left))) {
        for j in left..rows.min(left + TILE) {
            (top.max(j + 1)..rows.min(top + TILE)).for_each(|i| all.swap(i + j * rows, j + i * rows));
        }
    }
    Matrix::from_column_major(&(), rows, cols, all)
}

impl Argument {
    pub(crate) fn into_source(self, py: Python<'_>, letters: &Letters) -> Result<Source> {
        match self {
            Self::Text(text) => eigenfield_tasks::catalog::load(&text, Path::new(""), letters),
            Self::Entries(rows, cols, all) => {
                let all = all.iter().map(|entry| given(entry.bind(py))).collect::<PyResult<Vec<_>>>();
                Source::from_given(
                    (rows, cols),
                    all.map_err(|error| Error::invalid(format!("an entry is beyond the limits: {error}")))?.into_iter(),
                    letters,
                )
            }
            Self::Dense(rows, cols, buffer, is_by_rows) => {
                memory::ensure_matrices::<f64>(&(), 2, rows, cols)?;
                let all = copy(py, &buffer)?;
                match (all.len() == rows * cols, is_by_rows) {
                    (false, _) => Source::from_given((rows, cols), doubles(&all, rows * cols), letters),
                    (true, true) => Source::from_doubles(from_rows(rows, cols, all)?),
                    (true, false) => Source::from_doubles(Matrix::from_column_major(&(), rows, cols, all)?),
                }
            }
            Self::Sparse(rows, cols, i, j, values) => {
                let (places, values) = (copy(py, &i)?.into_iter().zip(copy(py, &j)?), copy(py, &values)?);
                let entries = places.zip(doubles(&values, i.item_count()));
                Source::from_places((rows, cols), entries.map(|((i, j), x)| (i as usize, j as usize, x)))
            }
        }
    }
}
