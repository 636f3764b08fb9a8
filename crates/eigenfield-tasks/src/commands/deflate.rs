//! `deflate`: A - λxy*

use super::shared::spectrum;
use crate::command::{Command, Group, Run};
use crate::freedom::Freedom;
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, Count, Numeral, Operand, choice, options};
use crate::report::Value;
use eigenfield_core::{Error, Field, Result, formula};
use eigenfield_exact::{Exact, Spectrum};
use eigenfield_io::{Number, Scalar};
use eigenfield_linalg::iterate::Deflation;
use eigenfield_linalg::unit_roundoff;

choice!(pub(super) enum Kind { "hotelling" => Hotelling, "wielandt" => Wielandt });

options! {
    pub(super) struct Deflate {
        /// Subtract λxx*/x*x, or x times a row of A [default: hotelling if A is Hermitian, else wielandt]
        method: Option<Kind>,
        /// The eigenvector x, which need not be normalised
        vector: Option<Operand> = "VECTOR",
        /// The λ of hotelling [default: the Rayleigh quotient of x]
        eigenvalue: Option<Numeral> = "NUMBER",
        /// The row of wielandt, counted from 1 [default: that of the largest entry of x]
        row: Option<Count<1, 1_000_000>> = "I",
    }
}

impl Command for Deflate {
    const NAME: &'static str = "deflate";
    const GROUP: Group = Group::Steps;
    const ABOUT: &'static str = "Hotelling's or Wielandt's deflation, which moves a known eigenvalue to zero";
    const EXAMPLE: &'static str = r#""[4 -1 1; -1 3 -2; 1 -2 3]" --vector "[1 -1 1]" --method wielandt --exact"#;
}

impl Run for Deflate {
    fn run(&self, job: &mut Job) -> Result<()> {
        in_field!(job, |F, context| self.run_in::<F>(job, context))
    }

    fn freedom(&self, key: &str, _: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        (key == "eigenvalues").then_some(Freedom::Order)
    }
}

impl Deflate {
    fn run_in<F: Scalar>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        let x = self.vector.as_ref().ok_or_else(|| Error::invalid("give the eigenvector with --vector"))?;
        let x = x.vector::<F>(context, &mut job.report.notes)?;
        let a = job.matrix::<F>(context)?;
        let usual = if self.row.is_none() && (a.is_hermitian() || self.eigenvalue.is_some()) {
            Kind::Hotelling
        } else {
            Kind::Wielandt
        };
        let found = match (self.method.unwrap_or(usual), &self.eigenvalue, self.row) {
            (Kind::Hotelling, value, None) => {
                Deflation::hotelling(&a, &x, value.as_ref().map(|value| value.get(context)).transpose()?)
            }
            (Kind::Wielandt, None, row) => Deflation::wielandt(&a, &x, row.map(|row| row.0 - 1)),
            _ => Err(Error::invalid("--eigenvalue is for hotelling, and --row for wielandt")),
        }?;
        let ulp = unit_roundoff::<F::Real>(context).unwrap_or_else(|| F::Real::zero_in(context));
        let is_eigenvector =
            found.residual.is_at_most(&formula!(a.largest_part() * ulp * ulp.constant(16 * a.rows() as i64)));
        job.result().put("A", Value::matrix(found.a.clone())).put("eigenvalue", Value::scalar(&found.eigenvalue));
        if let Some((row, reduced)) = found.reduced {
            job.result().put("row", Value::Count(row + 1)).put("reduced", Value::matrix(reduced));
        }
        job.result().put_if_shown(!is_eigenvector, "residual", Value::norm(&found.residual));
        if !is_eigenvector {
            job.note("The vector is no eigenvector, so the other eigenvalues have moved too: by about the residual, if they are well conditioned.");
        }
        if job.is_checked && !job.arithmetic.is_rounded() {
            let exact = found.a.map(&job.budget, |x| {
                if let Number::Exact(z) = x.to_number() { z } else { Exact::zero_in(&job.budget) }
            });
            job.result().put("eigenvalues", spectrum::values(&Spectrum::new(&exact)?));
        }
        Ok(())
    }
}
