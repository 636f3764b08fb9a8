//! `charpoly`: det(xI - A)

use super::shared::spectrum::in_job_field;
use crate::command::{Command, Run};
use crate::job::Job;
use crate::options::{Arithmetic, options};
use crate::report::{Record, Value};
use eigenfield_core::{Field, Result};
use eigenfield_exact::{Exact, Polynomial, characteristic_polynomial};
use eigenfield_io::Number;

options! {
    pub(super) struct Charpoly {}
}

impl Command for Charpoly {
    const NAME: &'static str = "charpoly";
    const ABOUT: &'static str = "The characteristic polynomial, factored over the rationals";
    const EXAMPLE: &'static str = r#""[1 -1 0; -1 1 1; 0 1 1]" --exact"#;
}

impl Run for Charpoly {
    /// The polynomial is always computed exactly. A rounded field only rounds its coefficients, once.
    fn run(&self, job: &mut Job) -> Result<()> {
        let (is_exact, polynomial) = (job.source.is_exact(), characteristic_polynomial(&job.exact_matrix()?)?);
        let coefficients = polynomial.coefficients();
        if !is_exact {
            let numbers = in_job_field(job, &coefficients)?;
            job.result().put("coefficients", Value::numbers(numbers));
            job.note("Some entries are no surds, so the polynomial is not factored.");
            return Ok(());
        }
        let is_integer =
            |z: &Exact| [&z.re, &z.im].iter().all(|x| x.as_rational().is_some_and(|q| q.denominator().is_one()));
        let numbers =
            if job.arithmetic == Arithmetic::F64 && job.field.field.is_none() && coefficients.iter().all(is_integer) {
                // Gaussian integers are written as floats are, so that they read back in either way.
                coefficients
                    .iter()
                    .map(|z| Number::Rounded { re: z.re.to_string(), im: (!z.im.is_zero()).then(|| z.im.to_string()) })
                    .collect()
            } else {
                in_job_field(job, &coefficients)?
            };
        job.result()
            .put("coefficients", Value::numbers(numbers))
            .put("polynomial", Value::Polynomial(polynomial.clone()));
        let record = |(factor, power): (Polynomial, usize)| {
            let mut record = Record::default();
            record
                .put_if_shown(false, "coefficients", Value::vector(factor.coefficients()))
                .put("factor", Value::Polynomial(factor))
                .put("multiplicity", Value::Count(power));
            record
        };
        let factors = polynomial.factors()?.into_iter().map(record).collect();
        job.result().put("factors", Value::Records(factors));
        Ok(())
    }
}
