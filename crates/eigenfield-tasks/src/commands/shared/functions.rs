//! What `matrix-power` and `matrix-exp` share.

use crate::job::Job;
use crate::report::{Record, Value};
use eigenfield_core::{Matrix, Result};
use eigenfield_exact::{ClosedForm, Formula, Term};
use eigenfield_io::{Number, Scalar};

/// The matrix of order `n` with these entries.
pub(crate) fn formulas(n: usize, entry: impl Fn(usize, usize) -> Result<Formula>) -> Result<Value> {
    Ok(Value::grid(n, (0..n * n).map(|at| entry(at % n, at / n).map(Number::from)).collect::<Result<_>>()?))
}

/// Puts the terms, and the matrix of formulas that they add up to.
pub(crate) fn put_terms(job: &mut Job, form: &ClosedForm, n: usize, is_shown: bool) -> Result<()> {
    let record = |term: &Term| {
        Record::of([
            ("eigenvalue", Value::scalar(&term.eigenvalue)),
            ("power", Value::Count(term.power)),
            ("matrix", Value::matrix(term.matrix.clone())),
        ])
    };
    job.result().put_if_shown(is_shown, "formula", formulas(n, |i, j| Ok(form.entry(i, j)))?);
    job.result().put_if_shown(false, "terms", Value::Records(form.terms().iter().map(record).collect()));
    Ok(())
}

pub(crate) fn put_rounded<F: Scalar>(job: &mut Job, (value, is_doubtful): (Matrix<F>, bool)) {
    job.result().put("value", Value::matrix(value));
    if is_doubtful {
        job.warn("The result is so sensitive to the matrix that it may have lost more than half of its digits. Use more --bits, or --exact.");
    }
}
