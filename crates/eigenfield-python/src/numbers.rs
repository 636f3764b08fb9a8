//! The numbers of a report: hardware floats as memory that numpy reads, MPFR as mantissa and exponent, and exact ones as text.

use eigenfield_core::{Complex, Field, Matrix};
use eigenfield_exact::Notation;
use eigenfield_io::Number;
use eigenfield_tasks::export::Numbers;
use eigenfield_tasks::{Cells, Floats};
use num_bigint::BigUint;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use rug::Float;
use rug::integer::Order;
use std::sync::Arc;

/// The sign, an odd mantissa, the exponent and the length of the mantissa. Infinity has the length -1.
pub(crate) type Binary = (u8, BigUint, i64, i64);

pub(crate) fn binary(x: &Float) -> Binary {
    let Some((mantissa, exponent)) = x.to_integer_exp().filter(|_| !x.is_zero()) else {
        return (0, BigUint::ZERO, 0, -i64::from(x.is_infinite()));
    };
    let zeros = mantissa.find_one(0).unwrap_or(0);
    let odd = mantissa.abs() >> zeros;
    (
        x.is_sign_negative().into(),
        BigUint::new(odd.to_digits(Order::Lsf)),
        i64::from(exponent) + i64::from(zeros),
        odd.significant_bits().into(),
    )
}

/// Hardware floats, which numpy takes without a copy.
#[pyclass(frozen, module = "eigenfield._native")]
pub(crate) struct Block(Arc<dyn Cells>);

#[pymethods]
impl Block {
    /// It is read-only, because the report still prints from it.
    #[getter(__array_interface__)]
    fn interface<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (kind, size, address) = match self.0.floats() {
            Some(Floats::F32(all)) => ('f', 4, all.as_ptr() as usize),
            Some(Floats::F64(all)) => ('f', 8, all.as_ptr() as usize),
            Some(Floats::ComplexF32(all)) => ('c', 8, all.as_ptr() as usize),
            Some(Floats::ComplexF64(all)) => ('c', 16, all.as_ptr() as usize),
            _ => unreachable!("a block holds hardware floats"),
        };
        let (interface, shape) = (PyDict::new(py), self.0.shape());
        interface.set_item("version", 3)?;
        interface.set_item("typestr", format!("={kind}{size}"))?;
        interface.set_item("shape", shape)?;
        interface.set_item("strides", (size, size * shape.0.max(1)))?;
        interface.set_item("data", (address, true))?;
        Ok(interface)
    }
}

/// The texts of the two parts of each number, if none is exact.
fn decimals(numbers: &[Number]) -> Option<Vec<[&str; 2]>> {
    numbers
        .iter()
        .map(
            |number| {
                if let Number::Rounded { re, im } = number { Some([&**re, im.as_deref().unwrap_or("0")]) } else { None }
            },
        )
        .collect()
}

/// Numbers that a report holds as decimals. Those are long enough to give back the floats that they were written from.
fn block_of<R: eigenfield_core::Ordered<Context = ()> + std::str::FromStr>(
    (rows, cols): (usize, usize),
    texts: &[[&str; 2]],
) -> Block
where
    Matrix<Complex<R>>: Cells,
{
    let part = |text: &str| text.parse().unwrap_or_else(|_| R::zero_in(&()));
    Block(Arc::new(Matrix::from_fn(rows, cols, |i, j| {
        Complex::new(part(texts[i + j * rows][0]), part(texts[i + j * rows][1]))
    })))
}

/// The name of the form, and the numbers in it, column after column.
pub(crate) fn exported<'py>(
    py: Python<'py>,
    cells: &Arc<dyn Cells>,
    field: Numbers,
) -> PyResult<(&'static str, Bound<'py, PyAny>)> {
    let pair = |z: &Complex<Float>| (binary(&z.re), (!Field::is_zero(&z.im)).then(|| binary(&z.im)));
    let binaries = |all: Vec<(Binary, Option<Binary>)>| Ok(("mpmath", all.into_bound_py_any(py)?));
    match cells.floats() {
        Some(Floats::Mpfr(all)) => return binaries(all.iter().map(|x| (binary(x), None)).collect()),
        Some(Floats::ComplexMpfr(all)) => return binaries(all.iter().map(pair).collect()),
        Some(_) => return Ok(("numpy", Block(Arc::clone(cells)).into_bound_py_any(py)?)),
        None => {}
    }
    let mut numbers = cells.numbers();
    if let Numbers::Digits(digits) = field {
        numbers.iter_mut().filter(|x| !matches!(x, Number::Rounded { .. })).for_each(|x| *x = x.rounded(digits));
    }
    let read = |texts: Vec<[&str; 2]>, bits: u32| {
        let part = |text: &str| Float::parse(text).map_or_else(|_| Float::new(bits), |x| Float::with_val(bits, x));
        binaries(texts.iter().map(|[re, im]| pair(&Complex::new(part(re), part(im)))).collect())
    };
    match (decimals(&numbers), field) {
        (Some(texts), Numbers::F32) => Ok(("numpy", block_of::<f32>(cells.shape(), &texts).into_bound_py_any(py)?)),
        (Some(texts), Numbers::F64) => Ok(("numpy", block_of::<f64>(cells.shape(), &texts).into_bound_py_any(py)?)),
        (Some(texts), Numbers::Bits(bits)) => read(texts, bits),
        (Some(texts), Numbers::Digits(digits)) => read(texts, bits_for(digits)),
        _ => Ok(("sympy", numbers.iter().map(|x| x.text(Notation::Ascii)).collect::<Vec<_>>().into_bound_py_any(py)?)),
    }
}

/// The bits in which decimals of so many digits are handed over.
pub(crate) fn bits_for(digits: usize) -> u32 {
    (digits * 10 / 3 + 80) as u32
}
