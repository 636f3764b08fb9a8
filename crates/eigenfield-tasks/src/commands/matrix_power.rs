//! `matrix-power`: Aᵏ

use super::shared::functions::{put_rounded, put_terms};
use crate::command::{Command, Group, Run};
use crate::freedom::Freedom;
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, options};
use crate::report::Value;
use eigenfield_core::{Error, ErrorKind, Matrix, Result, Rounded};
use eigenfield_exact::{Budget, ClosedForm, Exact, Symbolic};
use eigenfield_io::{Scalar, Source};
use eigenfield_linalg::function::{Checked, checked_power, matrix_power};

/// A power that is in doubt is tried exactly, up to this order, with numbers of so many digits beyond the field's bits, and
/// with this much work, which is about a second.
const MOST_EXACT_ORDER: usize = 1000;
const EXACT_DIGITS: u64 = 300;
const EXACT_WORK: u64 = 1_000_000_000;

options! {
    pub(super) struct MatrixPower {
        /// This power, which may be negative [default: a formula in k]
        exponent: Option<i64> = "K",
    }
}

impl Command for MatrixPower {
    const NAME: &'static str = "matrix-power";
    const GROUP: Group = Group::Structure;
    const LETTERS: bool = true;
    const ABOUT: &'static str = "A power of a matrix, or all of them as a formula in k";
    const EXAMPLE: &'static str = r#""[1 4; 1 1]" --exact"#;
}

impl Run for MatrixPower {
    fn run(&self, job: &mut Job) -> Result<()> {
        let Some(k) = self.exponent else { return closed_form(job) };
        if let Some(parameters) = job.parameters.clone() {
            let power = matrix_power(&job.matrix::<Symbolic>(&parameters)?, k)?;
            job.result().put("value", Value::matrix(power));
            job.report.keep_general();
            return Ok(());
        }
        in_field!(
            job,
            |F, context| rounded::<F>(job, context, k),
            matrix_power(&job.exact_matrix()?, k).map(|power| _ = job.result().put("value", Value::matrix(power)))
        )
    }

    fn freedom(&self, _: &str, _: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        None
    }
}

fn rounded<F: Scalar + Rounded>(job: &mut Job, context: &F::Context, k: i64) -> Result<()> {
    let source = (job.source.rows() <= MOST_EXACT_ORDER).then(|| job.source.clone());
    let checked = match checked_power(&job.matrix::<F>(context)?, k)? {
        accurate @ Checked::Accurate(_) => accurate,
        other => source.and_then(|source| short_power(&source, context, k).ok()).map_or(other, Checked::Accurate),
    };
    put_rounded(job, checked)
}

/// The power rounded once, if its exact numbers stay short, as those of a permutation do. However sensitive it is, it is then right.
fn short_power<F: Scalar>(source: &Source, context: &F::Context, k: i64) -> Result<Matrix<F>> {
    let digits = EXACT_DIGITS + u64::from(F::precision(context).unwrap_or(0));
    let a = source.to_matrix::<Exact>(&Budget::unlimited().digits(digits).work(EXACT_WORK))?;
    Source::from_matrix(&matrix_power(&a, k)?).to_matrix(context)
}

/// The formula is exact in every field.
fn closed_form(job: &mut Job) -> Result<()> {
    if job.parameters.is_some() || !job.source.is_exact() {
        return Err(Error::invalid(
            "a formula in k needs entries that are rationals and square roots; give the power with --exponent",
        ));
    }
    let a = job.exact_matrix()?;
    let form = ClosedForm::powers(&a).map_err(|error| match error.kind() {
        ErrorKind::NotInField if job.arithmetic != Arithmetic::Rational => {
            Error::new(ErrorKind::Limit, format!("{error}; give the power with --exponent"))
        }
        _ => error,
    })?;
    if form.least_exponent() > 0 {
        job.note(format!(
            "The formula holds from k = {}. Before that, the terms of the eigenvalue 0 add to it.",
            form.least_exponent()
        ));
    }
    put_terms(job, &form, a.rows(), true);
    Ok(())
}
