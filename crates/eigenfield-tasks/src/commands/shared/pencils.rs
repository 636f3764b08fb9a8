//! The results of pencils and matrix polynomials in reports.

use super::accuracy;
use super::spectrum::{self, check_rational};
use crate::job::Job;
use crate::report::Value;
use eigenfield_core::{Approximate, Error, ErrorKind, Matrix, Result};
use eigenfield_exact::{Budget, Eigenvalue, Exact, ExactPencil, Spectrum, normalized};
use eigenfield_io::{Number, Scalar};
use eigenfield_linalg::pencil::PencilEigen;
use std::ops::Range;

/// Up to this order, a pencil that is singular to working precision is tested exactly.
const EXACT_ORDER: usize = 60;

/// `numbers`, and then infinity so many times.
pub(crate) fn with_infinite(numbers: impl IntoIterator<Item = Number>, count: usize) -> Value {
    Value::numbers(numbers.into_iter().chain(vec![Number::infinity(); count]).collect())
}

/// Fails if the pencil that `exact` gives is singular, and otherwise says that it nearly is.
pub(crate) fn remark_singular(
    job: &mut Job,
    order: usize,
    exact: impl FnOnce(&Budget) -> Result<[Matrix<Exact>; 2]>,
) -> Result<()> {
    let verdict =
        (order <= EXACT_ORDER).then(|| exact(&job.budget).and_then(|[a, b]| ExactPencil::check_regular(&a, &b)));
    if let Some(Err(error)) = verdict
        && error.kind() == ErrorKind::Singular
    {
        return Err(error);
    }
    job.warn("The problem is singular to working precision, so an eigenvalue may have no right digits. --digits decides whether it is singular.");
    Ok(())
}

pub(crate) fn put_values<R: Approximate + Scalar>(job: &mut Job, eigen: &PencilEigen<R>, with_errors: bool) {
    let finite: Vec<Number> = eigen.values().into_iter().map_while(|value| Some(value?.to_number())).collect();
    let infinite = eigen.pairs().len() - finite.len();
    job.result().put("eigenvalues", with_infinite(finite, infinite));
    if let Some(estimate) = eigen.accuracy() {
        let errors = estimate.errors().iter().map(|error| error.to_number().rounded(2));
        job.result().put_if(with_errors, "errors", with_infinite(errors, infinite));
        accuracy::remark(job, &estimate, "finite eigenvalues");
    }
}

/// Puts the eigenvalues at these `places`, and with `rows` the eigenvectors: that many of their first entries, or of the last for infinity.
pub(crate) fn put_exact(
    job: &mut Job,
    pencil: &ExactPencil,
    (spectrum, places): (&Spectrum, Range<usize>),
    rows: Option<usize>,
) -> Result<Option<Matrix<Exact>>> {
    let (n, infinite) = (pencil.matrix().rows(), pencil.infinite());
    let finite: Vec<&Eigenvalue> = spectrum.repeated().take(places.end.min(n - infinite)).skip(places.start).collect();
    let part = |x: Matrix<Exact>, is_infinite: bool| {
        rows.map_or(x.clone(), |rows| x.submatrix(if is_infinite { n - rows..n } else { 0..rows }, 0..x.cols()))
    };
    let mut records = Vec::new();
    for copies in finite.chunk_by(|x, y| std::ptr::eq(*x, *y)) {
        let basis =
            copies[0].value.as_ref().filter(|_| rows.is_some()).map(|_| spectrum.eigenspace(copies[0])).transpose()?;
        let mut record = spectrum::record(copies[0]);
        record.put_if(rows.is_some(), "eigenspace", basis.map_or(Value::Null, |x| Value::matrix(part(x, false))));
        records.push(record);
    }
    job.result()
        .put("eigenvalues", with_infinite(finite.iter().copied().map(spectrum::number), infinite))
        .put("spectrum", Value::Records(records));
    let is_defective = infinite > pencil.infinite_vectors().cols();
    job.result().put("diagonalizable", Value::Bool(spectrum.is_diagonalizable() && !is_defective));
    if infinite > 0 && rows.is_some() {
        job.result().put("infinite_eigenspace", Value::matrix(part(pencil.infinite_vectors().clone(), true)));
    }
    check_rational(job, spectrum)?;
    let Some(rows) = rows else { return Ok(None) };
    let vectors = || {
        if is_defective {
            return Err(Error::new(ErrorKind::Singular, "the eigenvalue infinity is defective"));
        }
        let x = spectrum.diagonalize()?.0.submatrix(0..n, places);
        normalized(&Matrix::from_fn_in(x.context(), rows, x.cols(), |i, j| {
            x[(if j < finite.len() { i } else { n - rows + i }, j)].clone()
        }))
    };
    Ok(vectors()
        .inspect_err(|error| {
            job.note(format!("There is no matrix of unit eigenvectors: {error}. Use --bits for approximate ones."))
        })
        .ok())
}
