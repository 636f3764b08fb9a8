//! `info`: the kind of a matrix

use super::shared::accuracy::more_bits;
use super::shared::letters;
use super::shared::spectrum::in_job_field;
use crate::command::{Command, Group, Run};
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, options};
use crate::report::Value;
use eigenfield_core::{Complex, ErrorKind, Field, Result, Rounded};
use eigenfield_exact::{Parameters, Spectrum, SymbolicSpectrum};
use eigenfield_io::{Number, Scalar};
use eigenfield_linalg::Overview;
use eigenfield_linalg::Properties;

/// Up to this order the answers are those for the exact matrix in every field, and are only rounded.
const EXACT_ORDER: usize = 60;
/// Above this order they come far faster from a rounded solver with `GUARD_BITS` more bits, if it loses under `TOLERATED_LOSS`.
#[cfg(feature = "mpfr")]
const GUARDED_ORDER: usize = 4;
#[cfg(feature = "mpfr")]
const GUARD_BITS: u32 = 96;
#[cfg(feature = "mpfr")]
const TOLERATED_LOSS: u32 = 64;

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
            #[cfg(feature = "mpfr")]
            if source.rows() > GUARDED_ORDER && guarded_info(job)? {
                return Ok(());
            }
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

/// Puts the answers from more bits, unless that leaves any of them open.
#[cfg(feature = "mpfr")]
fn guarded_info(job: &mut Job) -> Result<bool> {
    use eigenfield_core::Precision;
    use eigenfield_exact::{Budget, Exact, exact_value};

    fn answers<F: Scalar + Rounded<Real = rug::Float, Context = Precision>>(job: &mut Job, bits: u32) -> Result<bool> {
        let overview = Overview::of(&job.source.to_matrix::<F>(&Precision::new(bits + GUARD_BITS))?, &job.monitor)?;
        let exact = job.source.to_matrix::<Exact>(&Budget::unlimited())?;
        let Properties { hermitian, normal, unitary, .. } = overview.properties;
        // Rounding can show that an equation fails, but not that it holds.
        let is_decided = hermitian == exact.is_hermitian() && normal == hermitian && !unitary;
        let is_accurate = overview.lost_bits().is_some_and(|lost| lost < TOLERATED_LOSS);
        if !is_decided || !is_accurate || overview.diagonalizable.is_none() {
            return Ok(false);
        }
        let mut determinant = overview.determinant.as_ref().map(|x| exact_value(&x.to_complex()));
        if let Some(determinant) = determinant.as_mut() {
            // A part that is only a rounding error may be zero, which takes the exact route to tell.
            let [re, im] = [&determinant.re, &determinant.im].map(|part| part.binary_size());
            if hermitian {
                determinant.im = determinant.im.constant(0);
            } else if F::COMPLEX
                && re.zip(im).is_none_or(|(re, im)| re.abs_diff(im) > u64::from(GUARD_BITS - TOLERATED_LOSS))
            {
                return Ok(false);
            }
        }
        let radius = overview.spectral_radius.as_ref().map(|x| exact_value(&x.to_complex()));
        let numbers = [Some(exact.trace()), determinant, radius].map(|z| in_job_field(job, &[z?]).ok()?.pop());
        put_info(job, &overview.properties, overview.diagonalizable, numbers);
        Ok(true)
    }

    let bits = match job.arithmetic {
        Arithmetic::Bits(bits) => bits,
        Arithmetic::F32 | Arithmetic::F64 => f64::MANTISSA_DIGITS,
        _ => return Ok(false),
    };
    if job.is_complex { answers::<Complex<rug::Float>>(job, bits) } else { answers::<rug::Float>(job, bits) }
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
    let is_singular = job.source.zero_sums().nullity > 0;
    let overview = Overview::of(&job.matrix::<F>(context)?, &job.monitor)?;
    let bits = F::precision(context).unwrap_or(0);
    if !is_singular && overview.lost_bits().is_none_or(|lost| 2 * lost > bits) {
        job.warn(format!(
            "Some eigenvalues are ill-conditioned or tiny, so the determinant and the spectral radius may have lost more than half of their digits. Use --exact, or {}.",
            more_bits(bits)
        ));
    }
    let Overview { properties, diagonalizable, determinant, spectral_radius, .. } = overview;
    let determinant = if is_singular { Some(F::zero_in(context)) } else { determinant };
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
