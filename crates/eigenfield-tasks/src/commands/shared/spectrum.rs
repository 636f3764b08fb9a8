//! Exact numbers and spectra in reports.

use crate::job::{Job, in_field};
use crate::options::Arithmetic;
use crate::report::{Record, Value};
use eigenfield_core::{Complex, Error, ErrorKind, Result};
use eigenfield_exact::{Eigenvalue, Exact, Spectrum};
use eigenfield_io::{Number, Scalar};

/// The closed form, or else the approximation.
pub(crate) fn number(eigenvalue: &Eigenvalue) -> Number {
    eigenvalue.value.as_ref().map_or_else(|| Number::centre(&eigenvalue.approx), Scalar::to_number)
}

/// Says so if the order of some values rests on a tie that is not proven.
pub(crate) fn remark_order(job: &mut Job, is_proven: bool) {
    if !is_proven {
        job.note("Some real parts could be neither told apart nor proven equal. They are taken to tie, so the order of those values, by imaginary part, is not proven.");
    }
}

/// On plain rationals, an irrational eigenvalue is a value that the field lacks.
pub(crate) fn check_rational(job: &Job, spectrum: &Spectrum) -> Result<()> {
    match spectrum
        .eigenvalues()
        .iter()
        .find(|eigenvalue| eigenvalue.value.is_none())
        .filter(|_| job.arithmetic == Arithmetic::Rational)
    {
        Some(eigenvalue) => Err(Error::new(
            ErrorKind::NotInField,
            format!("the roots of a factor of degree {} are not rational", eigenvalue.minimal_polynomial.degree()),
        )),
        None => Ok(()),
    }
}

pub(crate) fn record(eigenvalue: &Eigenvalue) -> Record {
    let mut record = Record::of([("value", eigenvalue.value.as_ref().map_or(Value::Null, Value::scalar))]);
    let approx = &eigenvalue.approx;
    let is_open = eigenvalue.value.is_none();
    record.put_if_shown(is_open, "approx", Value::Scalar(Number::centre(approx)));
    record.put_if_shown(is_open, "radius", Value::Scalar(Number::radius(approx)));
    record.put_if_shown(
        eigenvalue.minimal_polynomial.degree() > 1,
        "minimal_polynomial",
        Value::Polynomial(eigenvalue.minimal_polynomial.clone()),
    );
    record.put("algebraic", Value::Count(eigenvalue.algebraic)).put("geometric", Value::Count(eigenvalue.geometric));
    record.put_if_shown(eigenvalue.is_defective(), "defective", Value::Bool(eigenvalue.is_defective()));
    record
}

/// Each eigenvalue as often as its multiplicity.
pub(crate) fn values(spectrum: &Spectrum) -> Value {
    Value::numbers(spectrum.repeated().map(number).collect())
}

/// Exact numbers, each rounded once into the job's field.
pub(crate) fn in_job_field(job: &Job, numbers: &[Exact]) -> Result<Vec<Number>> {
    fn rounded<F: Scalar>(numbers: &[Exact], context: &F::Context) -> Result<Vec<Number>> {
        numbers.iter().map(|z| Ok(Complex::<F::Real>::from_exact(z, context)?.to_number())).collect()
    }
    in_field!(job, |F, context| rounded::<F>(numbers, context), Ok(numbers.iter().map(Scalar::to_number).collect()))
}

/// The matrix of this shape with the numbers on its diagonal.
pub(crate) fn diagonal(numbers: &[Number], rows: usize, cols: usize) -> Value {
    let zero = Number::Exact(Complex::new(0.into(), 0.into()));
    let entry = |at: usize| numbers.get(at % rows).filter(|_| at % rows == at / rows).unwrap_or(&zero).clone();
    Value::grid(rows, (0..rows * cols).map(entry).collect())
}
