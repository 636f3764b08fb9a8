//! `matrix-power`: Aᵏ

use super::shared::functions::{put_rounded, put_terms};
use crate::command::{Command, Group, Run};
use crate::freedom::Freedom;
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, options};
use crate::report::Value;
use eigenfield_core::{Error, ErrorKind, Result};
use eigenfield_exact::{ClosedForm, Symbolic};
use eigenfield_linalg::function::{matrix_power, power_with_doubt};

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
            |F, context| power_with_doubt(&job.matrix::<F>(context)?, k).map(|power| put_rounded(job, power)),
            matrix_power(&job.exact_matrix()?, k).map(|power| _ = job.result().put("value", Value::matrix(power)))
        )
    }

    fn freedom(&self, _: &str, _: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        None
    }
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
    put_terms(job, &form, a.rows(), true)
}
