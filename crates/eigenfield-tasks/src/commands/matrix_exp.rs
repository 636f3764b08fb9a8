//! `matrix-exp`: exp(At)

use super::shared::functions::{formulas, put_rounded, put_terms};
use crate::command::{Command, Group, Run};
use crate::freedom::Freedom;
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, Numeral, options};
use eigenfield_core::{Result, Rounded};
use eigenfield_exact::{ClosedForm, Exact};
use eigenfield_io::Scalar;
use eigenfield_linalg::function::exp_with_doubt;

options! {
    pub(super) struct MatrixExp {
        /// The value at this t [default: 1 in a rounded field; exactly, a formula in t]
        at: Option<Numeral> = "T",
    }
}

impl Command for MatrixExp {
    const NAME: &'static str = "matrix-exp";
    const GROUP: Group = Group::Structure;
    const ABOUT: &'static str = "The exponential exp(At), as a value or as a formula in t";
    const EXAMPLE: &'static str = r#""[1 -2; 1 3]" --exact"#;
}

impl Run for MatrixExp {
    fn run(&self, job: &mut Job) -> Result<()> {
        in_field!(job, |F, context| self.rounded::<F>(job, context), self.exact(job))
    }

    fn freedom(&self, _: &str, _: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        None
    }
}

impl MatrixExp {
    fn rounded<F: Scalar + Rounded>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        let mut a = job.matrix::<F>(context)?;
        if let Some(t) = &self.at {
            a = a * t.get::<F>(context)?;
        }
        exp_with_doubt(&a, &job.monitor).map(|value| put_rounded(job, value))
    }

    fn exact(&self, job: &mut Job) -> Result<()> {
        let (t, a) = (self.at.as_ref().map(|t| t.get::<Exact>(&job.budget)).transpose()?, job.exact_matrix()?);
        let (form, digits) = (ClosedForm::exponential(&a)?, job.report.decimals);
        if let Some(t) = t.clone().or_else(|| digits.map(|_| Exact::new(1.into(), 0.into()))) {
            let value = formulas(a.rows(), |i, j| form.entry_at((i, j), &t, 100 + 4 * digits.unwrap_or(0)))?;
            job.result().put("value", value);
        }
        put_terms(job, &form, a.rows(), t.is_none() && digits.is_none())
    }
}
