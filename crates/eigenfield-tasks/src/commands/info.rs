//! `info`: the kind of a matrix

use super::shared::letters;
use super::shared::spectrum::in_job_field;
use crate::command::{Command, Group, Run};
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, options};
use crate::report::Value;
use eigenfield_core::{Complex, ErrorKind, Field, Result, Rounded};
use eigenfield_exact::{Parameters, Spectrum, SymbolicSpectrum};
use eigenfield_io::{Number, Scalar};
use eigenfield_linalg::Properties;
use eigenfield_precise::Overview;

/// Up to this order `info` works exactly in every field, and only rounds its answers.
const EXACT_ORDER: usize = 60;

options! {
    pub(super) struct Info {}
}

impl Command for Info {
    const NAME: &'static str = "info";
    const GROUP: Group = Group::Structure;
    const LETTERS: bool = true;
    const ABOUT: &'static str = "The kind of matrix, its trace, determinant and spectral radius";
    const EXAMPLE: &'static str = r#""[0 -1; 1 0]" --exact"#;
}

impl Run for Info {
    fn run(&self, job: &mut Job) -> Result<()> {
        if let Some(parameters) = job.parameters.clone() {
            return with_letters(job, &parameters);
        }
        if (job.source.rows() <= EXACT_ORDER && job.source.is_exact()) || !job.arithmetic.is_rounded() {
            let source = job.source.clone();
            match exact_info(job) {
                Err(error) if error.kind() == ErrorKind::Limit && job.arithmetic.is_rounded() => job.source = source,
                outcome => return outcome,
            }
        }
        in_field!(job, |F, context| rounded_info::<F>(job, context), Ok(()))
    }
}

fn put_kinds<F>(job: &mut Job, properties: &Properties<F>, diagonalizable: Option<bool>) {
    let kinds = [
        ("hermitian", Some(properties.hermitian)),
        ("normal", Some(properties.normal)),
        ("unitary", Some(properties.unitary)),
        ("diagonalizable", diagonalizable),
    ];
    for (key, truth) in kinds {
        job.result().put(key, truth.map_or(Value::Null, Value::Bool));
    }
}

fn put_info<F>(
    job: &mut Job,
    properties: &Properties<F>,
    diagonalizable: Option<bool>,
    [trace, determinant, radius]: [Option<Number>; 3],
) {
    put_kinds(job, properties, diagonalizable);
    for (key, number) in [("trace", trace), ("determinant", determinant), ("spectral_radius", radius)] {
        if number.is_none() {
            job.note(format!(
                "The {} is beyond the range of this field; use --bits 53 or more.",
                key.replace('_', " ")
            ));
        }
        job.result().put(key, number.map_or(Value::Null, Value::Scalar));
    }
}

fn exact_info(job: &mut Job) -> Result<()> {
    let a = job.exact_matrix()?;
    let digits = match job.arithmetic {
        Arithmetic::Digits(digits) => digits,
        Arithmetic::Bits(bits) => bits as usize / 3,
        _ => 20,
    };
    let properties = Properties::of(&a)?;
    let spectrum = Spectrum::with_digits(&a, digits + 10)?;
    let determinant = spectrum.determinant();
    let (radius, is_exact) = spectrum.radius()?;
    let mut numbers = [properties.trace.clone(), determinant, Complex::from_real(radius.clone())]
        .map(|z| in_job_field(job, &[z]).ok().and_then(|mut x| x.pop()));
    if !is_exact && !job.arithmetic.is_rounded() {
        // Its zeros stay, so that 1 + 10⁻³⁰ does not pass for 1.
        numbers[2] = Some(Number::Rounded { re: radius.to_decimal(digits).to_string(), im: None });
    }
    put_info(job, &properties, Some(spectrum.is_diagonalizable()), numbers);
    Ok(())
}

fn rounded_info<F: Scalar + Rounded>(job: &mut Job, context: &F::Context) -> Result<()> {
    let Overview { properties, diagonalizable, determinant, spectral_radius, .. } =
        Overview::of(&job.matrix::<F>(context)?, &job.monitor)?;
    if diagonalizable.is_none() {
        job.note("Some eigenvalues coincide to working precision, so only --exact can tell whether the matrix is diagonalizable.");
    }
    let numbers = [
        Some(properties.trace.to_number()),
        determinant.map(|x| x.to_number()),
        spectral_radius.map(|x| x.to_number()),
    ];
    put_info(job, &properties, diagonalizable, numbers);
    Ok(())
}

fn with_letters(job: &mut Job, parameters: &Parameters) -> Result<()> {
    let a = job.matrix(parameters)?;
    let properties = Properties::of(&a)?;
    let spectrum = SymbolicSpectrum::new(&a)?;
    let is_diagonalizable =
        spectrum.eigenvalues()?.iter().all(|eigenvalue| eigenvalue.geometric == eigenvalue.algebraic);
    put_kinds(job, &properties, Some(is_diagonalizable));
    job.result()
        .put("trace", Value::scalar(&properties.trace))
        .put("determinant", Value::scalar(&spectrum.determinant()));
    job.result().put("spectral_radius", Value::Null);
    job.note("Each yes or no is for general values of the letters. Special values may make a matrix Hermitian, normal or unitary.");
    letters::put_conditions(job, &spectrum)
}
