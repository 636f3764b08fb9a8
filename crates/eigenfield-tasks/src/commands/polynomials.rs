use super::exact_eig;
use crate::job::{Arithmetic, Job, in_field};
use crate::report::{Record, Value};
use eigenfield_core::{Error, Field, Result};
use eigenfield_exact::{Budget, Exact, Polynomial, Spectrum, characteristic_polynomial};
use eigenfield_io::{Number, Scalar, Source};

/// The polynomial is always computed exactly. A rounded field only rounds its coefficients, once.
pub(super) fn charpoly(job: &mut Job) -> Result<()> {
    let polynomial = characteristic_polynomial(&job.exact_matrix()?)?;
    let coefficients = polynomial.coefficients();
    let is_integer =
        |z: &Exact| [&z.re, &z.im].iter().all(|x| x.as_rational().is_some_and(|q| q.denominator().is_one()));
    let numbers =
        if job.arithmetic == Arithmetic::F64 && !job.options.has("field") && coefficients.iter().all(is_integer) {
            // Gaussian integers are written as floats are, so that they read back in either way.
            coefficients
                .iter()
                .map(|z| Number::Rounded { re: z.re.to_string(), im: (!z.im.is_zero()).then(|| z.im.to_string()) })
                .collect()
        } else {
            in_job_field(job, &coefficients)?
        };
    job.result().put("coefficients", Value::numbers(numbers)).put("polynomial", Value::Polynomial(polynomial.clone()));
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

/// Exact numbers, each rounded once into the job's field.
pub(super) fn in_job_field(job: &mut Job, numbers: &[Exact]) -> Result<Vec<Number>> {
    fn rounded<F: Scalar>(numbers: &[Exact], context: &F::Context) -> Result<Vec<Number>> {
        numbers.iter().map(|z| Ok(eigenfield_core::Complex::<F::Real>::from_exact(z, context)?.to_number())).collect()
    }
    in_field!(job, rounded(numbers), Ok(numbers.iter().map(Scalar::to_number).collect()))
}

pub(super) fn roots(job: &mut Job) -> Result<()> {
    if job.source.rows().min(job.source.cols()) != 1 {
        return Err(Error::invalid("the coefficients must be one row or one column, with the leading one first"));
    }
    let budget = if job.arithmetic.is_rounded() { Budget::unlimited() } else { job.budget.clone() };
    let polynomial = Polynomial::new(job.matrix::<Exact>(&budget)?.as_slice())?;
    if polynomial.degree() > MOST_DEGREE {
        return Err(Error::new(
            eigenfield_core::ErrorKind::Limit,
            format!("the degree is beyond the limit of {MOST_DEGREE}"),
        ));
    }
    if let Arithmetic::Digits(digits) = job.arithmetic {
        let discs = polynomial.enclose_roots(digits, &job.monitor)?;
        job.result().put("roots", Value::numbers(discs.iter().map(Number::centre).collect()));
        job.result().put("radii", Value::numbers(discs.iter().map(Number::radius).collect()));
        return Ok(());
    }
    let both = (&mut *job, &polynomial);
    match both.0.arithmetic {
        Arithmetic::F32 => rounded_roots::<f32>(both, &()),
        Arithmetic::F64 => rounded_roots::<f64>(both, &()),
        #[cfg(feature = "mpfr")]
        Arithmetic::Bits(bits) => rounded_roots::<rug::Float>(both, &eigenfield_core::Precision::new(bits)),
        #[cfg(not(feature = "mpfr"))]
        Arithmetic::Bits(_) => Err(crate::job::needs_mpfr()),
        _ => {
            job.source = Source::from_matrix(&polynomial.companion());
            exact_roots(job)
        }
    }
}

/// The companion matrix is formed exactly, and has the square of this many entries.
const MOST_DEGREE: usize = 2000;

fn rounded_roots<R: Scalar + eigenfield_core::Approximate>(
    (job, polynomial): (&mut Job, &Polynomial),
    context: &R::Context,
) -> Result<()> {
    let roots = polynomial.roots::<R>(context, &job.monitor)?;
    job.result().put("roots", Value::vector(roots.values().to_vec()));
    if !roots.is_resolved() {
        job.note("Some roots are too sensitive for this precision, and may have lost more than half of their digits. Use --digits.");
    }
    Ok(())
}

fn exact_roots(job: &mut Job) -> Result<()> {
    let spectrum = Spectrum::new(&job.exact_matrix()?)?;
    job.result()
        .put("roots", Value::numbers(exact_eig::repeated(&spectrum).into_iter().map(exact_eig::number).collect()));
    for eigenvalue in spectrum.eigenvalues().iter().filter(|eigenvalue| eigenvalue.value.is_none()) {
        let note = format!(
            "The roots of {} have no closed form here; their digits are proven.",
            eigenvalue.minimal_polynomial
        );
        job.report.notes.extend((!job.report.notes.contains(&note)).then_some(note));
    }
    exact_eig::check_rational(job, &spectrum)
}
