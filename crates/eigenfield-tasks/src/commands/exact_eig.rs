//! `eig --exact`.

use super::eig::selection;
use crate::job::{Arithmetic, Job};
use crate::report::{Record, Value};
use eigenfield_core::{Error, ErrorKind, Field, Matrix, Normed, Result};
use eigenfield_exact::{Budget, Eigenvalue, Exact, Spectrum, Surd};
use eigenfield_io::{Number, Scalar};
use eigenfield_linalg::Selection;
use eigenfield_linalg::factor::Lu;
use eigenfield_linalg::iterate::{QrMethod, QrSteps};

/// The closed form, or else the approximation.
pub(super) fn number(eigenvalue: &Eigenvalue) -> Number {
    eigenvalue.value.as_ref().map_or_else(|| Number::centre(&eigenvalue.approx), Scalar::to_number)
}

/// Each eigenvalue as often as its multiplicity.
pub(super) fn repeated(spectrum: &Spectrum) -> Vec<&Eigenvalue> {
    spectrum.eigenvalues().iter().flat_map(|eigenvalue| vec![eigenvalue; eigenvalue.algebraic]).collect()
}

pub(super) fn check_selection(selection: &Selection<Surd>, a: &Matrix<Exact>) -> Result<()> {
    selection.validate(a.checked_order()?)?;
    if matches!(selection, Selection::All) || a.is_hermitian() {
        Ok(())
    } else {
        Err(Selection::<Surd>::needs_hermitian())
    }
}

/// On plain rationals, an irrational eigenvalue is a value that the field lacks.
pub(super) fn check_rational(job: &Job, spectrum: &Spectrum) -> Result<()> {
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

pub(super) fn record(eigenvalue: &Eigenvalue) -> Record {
    let mut record = Record::of([("value", eigenvalue.value.as_ref().map_or(Value::Null, Value::scalar))]);
    let (approx, is_open) = (&eigenvalue.approx, eigenvalue.value.is_none());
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

/// Unit columns whose largest entries are real and positive.
fn normalized(x: &Matrix<Exact>) -> Result<Matrix<Exact>> {
    let mut x = x.clone();
    for j in 0..x.cols() {
        let column = x.column_mut(j);
        let largest = column
            .iter()
            .reduce(|best, z| if z.modulus_squared() > best.modulus_squared() { z } else { best })
            .cloned();
        let Some(largest) = largest.filter(|largest| !largest.is_zero()) else { continue };
        column.iter_mut().for_each(|z| z.div_in(&largest));
        let length = eigenfield_core::vector::try_norm(&largest.context(), column)?;
        eigenfield_core::vector::unscale(column, &length);
    }
    x.validate().map(|()| x)
}

fn put_vectors(job: &mut Job, a: &Matrix<Exact>, spectrum: &Spectrum, kept: &[usize]) -> Result<()> {
    let (mut x, d) = spectrum.diagonalize()?;
    if job.options.has("vectors") && kept.len() == a.rows() {
        job.result().put("X", Value::matrix(x.clone())).put("D", Value::matrix(d));
    }
    if a.is_hermitian() && spectrum.eigenvalues().len() < a.rows() {
        x = QrSteps::new(&x, QrMethod::GramSchmidt)?.finish()?.0;
    }
    let right = normalized(&x.select_columns(kept))?;
    if job.options.has("vectors") {
        job.result().put("eigenvectors", Value::matrix(right.clone()));
    }
    if job.options.has("left") || job.options.has("condition") {
        let left = normalized(&Lu::new(x)?.inverse()?.adjoint().select_columns(kept))?;
        let condition = |cosine: &Exact| Ok(Surd::one_in(a.context()).over(&cosine.try_modulus()?));
        let conditions = left.adjoint_times(&right).diagonal().iter().map(condition).collect::<Result<Vec<_>>>()?;
        conditions.iter().try_for_each(Field::validate)?;
        for (option, key, value) in
            [("left", "left_eigenvectors", Value::matrix(left)), ("condition", "conditions", Value::vector(conditions))]
        {
            if job.options.has(option) {
                job.result().put(key, value);
            }
        }
    }
    Ok(())
}

pub(super) fn run(job: &mut Job) -> Result<()> {
    let (selection, a) = (selection(job, &Budget::unlimited())?, job.exact_matrix()?);
    check_selection(&selection, &a)?;
    let spectrum = Spectrum::new(&a)?;
    let all = repeated(&spectrum);
    let kept: Vec<usize> = match selection {
        Selection::All => 0..all.len(),
        Selection::Indices(indices) => indices,
        Selection::Interval(low, high) => spectrum.indices_within(&low, &high)?,
    }
    .collect();
    let mut records = Vec::new();
    for eigenvalue in
        spectrum.eigenvalues().iter().filter(|&eigenvalue| kept.iter().any(|&k| std::ptr::eq(all[k], eigenvalue)))
    {
        let mut record = record(eigenvalue);
        if job.options.has("vectors") {
            let basis = eigenvalue.value.as_ref().map(|_| spectrum.eigenspace(eigenvalue)).transpose()?;
            record.put("eigenspace", basis.map_or(Value::Null, Value::matrix));
        }
        records.push(record);
    }
    job.result()
        .put("eigenvalues", Value::numbers(kept.iter().map(|&k| number(all[k])).collect()))
        .put("spectrum", Value::Records(records));
    job.result().put("diagonalizable", Value::Bool(spectrum.is_diagonalizable()));
    check_rational(job, &spectrum)?;
    if ["vectors", "left", "condition"].iter().any(|name| job.options.has(name))
        && let Err(error) = put_vectors(job, &a, &spectrum, &kept)
    {
        job.note(format!("There is no matrix of unit eigenvectors: {error}. Use --digits for approximate ones."));
    }
    Ok(())
}
