//! `gershgorin` and `info`.

use super::polynomials::in_job_field;
use super::rough_eigenvalues;
use crate::job::{Arithmetic, Job, in_field};
use crate::plot::{Plot, to_f64};
use crate::report::{Record, Value};
use eigenfield_core::{Approximate, Complex, ErrorKind, Field, Matrix, Ordered, Result, Rounded, vector};
use eigenfield_exact::{Exact, Gershgorin, Properties, Spectrum};
use eigenfield_io::{Number, Scalar};
use eigenfield_linalg::factor::Lu;
use eigenfield_precise::Solver;

/// Up to this order `info` works exactly in every field, and only rounds its answers.
const EXACT_ORDER: usize = 60;

pub(super) fn gershgorin(job: &mut Job) -> Result<()> {
    in_field!(job, discs)
}

fn discs<F: Scalar>(job: &mut Job, context: &F::Context) -> Result<()> {
    let a = job.matrix::<F>(context)?;
    let found = Gershgorin::of(&if job.options.has("columns") { a.transpose() } else { a })?;
    let discs = found
        .discs
        .iter()
        .map(|disc| Record::of([("centre", Value::scalar(&disc.centre)), ("radius", Value::scalar(&disc.radius))]));
    let group = |discs: &[usize]| {
        Record::of([
            ("discs", Value::Counts(discs.iter().map(|k| k + 1).collect())),
            ("count", Value::Count(discs.len())),
        ])
    };
    job.result().put("discs", Value::Records(discs.collect()));
    job.result().put("groups", Value::Records(found.groups.iter().map(|found| group(&found.discs)).collect()));
    if job.plots {
        let discs = found
            .discs
            .iter()
            .map(|disc| (to_f64(&disc.centre.to_number()), to_f64(&disc.radius.to_number()).re))
            .collect();
        job.report.plot =
            Some(Plot::Plane { name: "eigenvalues", points: rough_eigenvalues(job).unwrap_or_default(), discs });
    }
    Ok(())
}

pub(super) fn info(job: &mut Job) -> Result<()> {
    if job.source.rows() <= EXACT_ORDER || !job.arithmetic.is_rounded() {
        let source = job.source.clone();
        match exact_info(job) {
            Err(error) if error.kind() == ErrorKind::Limit && job.arithmetic.is_rounded() => job.source = source,
            outcome => return outcome,
        }
    }
    in_field!(job, rounded_info, Ok(()))
}

fn put_info<F>(
    job: &mut Job,
    properties: &Properties<F>,
    diagonalizable: Option<bool>,
    [trace, determinant, radius]: [Option<Number>; 3],
) {
    let kinds = [
        ("hermitian", Some(properties.hermitian)),
        ("normal", Some(properties.normal)),
        ("unitary", Some(properties.unitary)),
        ("diagonalizable", diagonalizable),
    ];
    for (key, truth) in kinds {
        job.result().put(key, truth.map_or(Value::Null, Value::Bool));
    }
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
    let (properties, spectrum) = (Properties::of(&a)?, Spectrum::with_digits(&a, digits + 10)?);
    let constant = spectrum.polynomial().at(&Exact::zero_in(a.context()));
    let determinant = if a.rows() % 2 == 0 { constant } else { constant.negated() };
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
    let a: Matrix<F> = job.matrix(context)?;
    let properties = Properties::of(&a)?;
    let eigen = Solver::new().vectors(false).conditions(!properties.normal).monitor(job.monitor.clone()).solve(&a)?;
    let (values, noise) = (
        eigen.values(),
        vector::norm(context, a.as_slice()).times(&F::Real::ulp(context)).times(&F::Real::integer(context, 100)),
    );
    let is_apart = |i: usize, j: usize| {
        values[i].minus(&values[j]).modulus() > noise.times(&eigen.conditions()[i].plus(&eigen.conditions()[j]))
    };
    let diagonalizable =
        (properties.normal || (0..values.len()).all(|i| (0..i).all(|j| is_apart(i, j)))).then_some(true);
    if diagonalizable.is_none() {
        job.note("Some eigenvalues coincide to working precision, so only --exact can tell whether the matrix is diagonalizable.");
    }
    let lu = Lu::new(a)?;
    let determinant = Some(lu.determinant()).filter(|x| x.validate().is_ok() && (lu.is_singular() || !x.is_zero()));
    let radius = values.iter().map(Rounded::modulus).reduce(Ordered::larger).filter(|radius| radius.validate().is_ok());
    put_info(
        job,
        &properties,
        diagonalizable,
        [Some(properties.trace.to_number()), determinant.map(|x| x.to_number()), radius.map(|x| x.to_number())],
    );
    Ok(())
}
