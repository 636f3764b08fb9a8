//! `matrix-exp`: exp(At). What takes MPFR is in `precise`.

use super::shared::functions::{put_rounded, put_terms};
use crate::command::{Command, Group, Run};
use crate::freedom::Freedom;
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, Numeral, options};
use crate::report::Value;
use eigenfield_core::{ErrorKind, Matrix, Result, Rounded};
use eigenfield_exact::{ClosedForm, Decimal, Exact};
use eigenfield_io::{Number, Scalar};
use eigenfield_linalg::Monitor;
use eigenfield_linalg::function::{Checked, checked_exp};

#[cfg(feature = "mpfr")]
mod precise;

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
        if let Arithmetic::Digits(digits) = job.arithmetic {
            return self.enclosed(job, digits);
        }
        in_field!(job, |F, context| self.rounded::<F>(job, context), self.exact(job))
    }

    fn freedom(&self, _: &str, _: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        None
    }
}

impl MatrixExp {
    /// t, or 1.
    fn time<F: Scalar>(&self, context: &F::Context) -> Result<F> {
        self.at.as_ref().map_or_else(|| Ok(F::one_in(context)), |t| t.get(context))
    }

    fn checked<F: Scalar + Rounded>(&self, a: Matrix<F>, monitor: &Monitor) -> Result<Checked<F>> {
        a.checked_order()?;
        let t = self.time::<F>(a.context())?;
        let product = a * t;
        // That At overflows says nothing about its exponential.
        if product.validate().is_err() { Ok(Checked::Lost) } else { checked_exp(&product, monitor) }
    }

    fn rounded<F: Scalar + Rounded>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        #[cfg(feature = "mpfr")]
        let source = job.source.clone();
        let checked = self.checked(job.matrix::<F>(context)?, &job.monitor);
        #[cfg(feature = "mpfr")]
        let checked = self.mended(job, &source, context, checked);
        put_rounded(job, checked?)
    }

    fn exact(&self, job: &mut Job) -> Result<()> {
        let t = self.at.as_ref().map(|t| t.get::<Exact>(&job.budget)).transpose()?;
        let a = job.exact_matrix()?;
        let form = ClosedForm::exponential(&a)?;
        if let Some(t) = &t {
            job.result().put("value", Value::grid(a.rows(), evaluated(&form, a.rows(), t, 0)?.0));
        }
        put_terms(job, &form, a.rows(), t.is_none());
        Ok(())
    }

    /// The value comes from the closed form if there is one, so that a sheet can still compare formulas, and from the prover if not.
    fn enclosed(&self, job: &mut Job, digits: usize) -> Result<()> {
        let source = job.source.clone();
        let n = job.source.rows();
        let form = job.exact_matrix().and_then(|a| ClosedForm::exponential(&a));
        let closed =
            form.as_ref().map_err(Clone::clone).and_then(|form| evaluated(form, n, &self.time(&job.budget)?, digits));
        let outcome = match closed {
            Ok((values, radii)) => {
                put_enclosed(job, n, values, &radii);
                Ok(())
            }
            Err(error) if matches!(error.kind(), ErrorKind::NotInField | ErrorKind::Limit) => {
                self.proven(job, &source, digits)
            }
            Err(error) => Err(error),
        };
        if let Ok(form) = &form {
            put_terms(job, form, n, false);
        }
        outcome
    }

    #[cfg(not(feature = "mpfr"))]
    fn proven(&self, _: &mut Job, _: &eigenfield_io::Source, _: usize) -> Result<()> {
        Err(crate::job::needs_mpfr())
    }
}

/// The entries at t, column after column, and the radii that their first `digits` digits have.
fn evaluated(form: &ClosedForm, n: usize, t: &Exact, digits: usize) -> Result<(Vec<Number>, Vec<Decimal>)> {
    let entry =
        |at| form.entry_at((at % n, at / n), t, digits).map(|(formula, radius)| (Number::from(formula), radius));
    (0..n * n).map(entry).collect()
}

fn put_enclosed(job: &mut Job, n: usize, values: Vec<Number>, radii: &[Decimal]) {
    let radii = radii.iter().map(|radius| Number::Rounded { re: radius.to_string(), im: None }).collect();
    job.result().put("value", Value::grid(n, values)).put("radius", Value::grid(n, radii));
    job.note("Each entry is proven to lie within its radius.");
}
