//! `charpoly`: det(xI - A)

use super::shared::letters;
use super::shared::spectrum::in_job_field;
use crate::command::{Command, Group, Run};
use crate::freedom::Freedom;
use crate::job::Job;
use crate::options::{Arithmetic, options};
use crate::report::{Record, Value};
use eigenfield_core::{Field, Result};
use eigenfield_exact::{Exact, Parameters, Polynomial, SymbolicSpectrum, characteristic_polynomial};
use eigenfield_io::Number;

options! {
    pub(super) struct Charpoly {}
}

impl Command for Charpoly {
    const NAME: &'static str = "charpoly";
    const GROUP: Group = Group::Structure;
    const LETTERS: bool = true;
    const ABOUT: &'static str = "The characteristic polynomial, factored over the rationals, and the minimal one";
    const EXAMPLE: &'static str = r#""[1 -1 0; -1 1 1; 0 1 1]" --exact"#;
}

impl Run for Charpoly {
    /// The polynomial is always computed exactly. A rounded field only rounds its coefficients, once.
    fn run(&self, job: &mut Job) -> Result<()> {
        if let Some(parameters) = job.parameters.clone() {
            return with_letters(job, &parameters);
        }
        let is_exact = job.source.is_exact();
        let a = job.exact_matrix()?;
        let polynomial = characteristic_polynomial(&a)?;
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
        match polynomial.minimal_of(&a) {
            Ok(minimal) => {
                _ = job.result().put_if_shown(minimal != polynomial, "minimal_polynomial", Value::Polynomial(minimal))
            }
            Err(error) => {
                job.result().put("minimal_polynomial", Value::Null);
                job.note(format!("There is no minimal polynomial: {error}."));
            }
        }
        Ok(())
    }

    fn freedom(&self, key: &str, k: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        (k.is_none() && matches!(key, "coefficients" | "polynomial")).then_some(Freedom::Parity)
    }
}

fn with_letters(job: &mut Job, parameters: &Parameters) -> Result<()> {
    let spectrum = SymbolicSpectrum::new(&job.matrix(parameters)?)?;
    let coefficients = spectrum.coefficients();
    let minimal = spectrum.minimal_coefficients()?;
    let record = |(factor, power): (Vec<_>, usize)| {
        let mut record = Record::default();
        record
            .put_if_shown(false, "coefficients", Value::vector(factor.clone()))
            .put("factor", Value::written(&factor))
            .put("multiplicity", Value::Count(power));
        record
    };
    job.result()
        .put("coefficients", Value::vector(coefficients.clone()))
        .put("polynomial", Value::written(&coefficients));
    job.result().put("factors", Value::Records(spectrum.factors().into_iter().map(record).collect()));
    job.result().put_if_shown(minimal != coefficients, "minimal_polynomial", Value::written(&minimal));
    letters::put_conditions(job, &spectrum)
}
