//! What `matrix-power` and `matrix-exp` share.

use crate::job::Job;
use crate::report::{Record, Value};
use eigenfield_core::Result;
use eigenfield_exact::{ClosedForm, Term};
use eigenfield_io::{Number, Scalar};
use eigenfield_linalg::function::{Checked, digits_lost};

/// Puts the terms, and the matrix of formulas that they add up to.
pub(crate) fn put_terms(job: &mut Job, form: &ClosedForm, n: usize, is_shown: bool) {
    let record = |term: &Term| {
        Record::of([
            ("eigenvalue", Value::scalar(&term.eigenvalue)),
            ("power", Value::Count(term.power)),
            ("matrix", Value::matrix(term.matrix.clone())),
        ])
    };
    let entries = (0..n * n).map(|at| Number::from(form.entry(at % n, at / n))).collect();
    job.result().put_if_shown(is_shown, "formula", Value::grid(n, entries));
    job.result().put_if_shown(false, "terms", Value::Records(form.terms().iter().map(record).collect()));
}

/// Puts the value, with a warning if it is in doubt.
pub(crate) fn put_rounded<F: Scalar>(job: &mut Job, checked: Checked<F>) -> Result<()> {
    let value = match checked {
        Checked::Accurate(value) => value,
        Checked::Doubtful(value) => {
            job.warn("The result is so sensitive to the matrix that it may have lost more than half of its digits. Use more --bits, or --exact.");
            value
        }
        Checked::Lost => return Err(digits_lost().advise("use more --bits, or --exact")),
    };
    job.result().put("value", Value::matrix(value));
    Ok(())
}
