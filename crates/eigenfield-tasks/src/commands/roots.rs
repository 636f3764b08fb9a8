//! `roots`: the zeros of a polynomial

use super::shared::pictures::plot_plane;
use super::shared::spectrum;
use crate::command::{Command, Group, Input, Run};
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, options};
use crate::report::Value;
use eigenfield_core::{Approximate, Error, ErrorKind, Field, Result};
use eigenfield_exact::{Budget, Exact, Polynomial, Spectrum};
use eigenfield_io::{Number, Scalar, Source};

/// The companion matrix is formed exactly, and has the square of this many entries.
const MOST_DEGREE: usize = 2000;

options! {
    pub(super) struct Roots {}
}

impl Command for Roots {
    const NAME: &'static str = "roots";
    const GROUP: Group = Group::Solvers;
    const ABOUT: &'static str = "The roots of a polynomial, from its coefficients with the leading one first";
    const EXAMPLE: &'static str = r#""[1 0 0 0 -1 -1]" --digits 30"#;
    const PLOTS: bool = true;
    const INPUT: Input = Input::Coefficients;
}

impl Run for Roots {
    fn run(&self, job: &mut Job) -> Result<()> {
        roots(job).map(|()| plot_plane(job, "roots"))
    }
}

fn roots(job: &mut Job) -> Result<()> {
    if job.source.rows().min(job.source.cols()) != 1 {
        return Err(Error::invalid("the coefficients must be one row or one column, with the leading one first"));
    }
    #[cfg(feature = "mpfr")]
    if let (Arithmetic::Digits(digits), false) = (job.arithmetic, job.source.is_exact()) {
        let coefficients = job.matrix::<eigenfield_core::Complex<eigenfield_exact::Computable>>(&Budget::unlimited())?;
        let proven = eigenfield_precise::Prover::new(digits)
            .monitor(job.monitor.clone())
            .prove_roots(coefficients.as_slice())?;
        super::shared::proofs::put_discs(job, "roots", proven.values());
        spectrum::remark_order(job, proven.is_order_proven());
        return super::shared::proofs::check_complete(&proven, digits);
    }
    job.approximate_formulas()?;
    let budget = if job.arithmetic.is_rounded() { Budget::unlimited() } else { job.budget.clone() };
    let polynomial = Polynomial::new(job.matrix::<Exact>(&budget)?.as_slice())?;
    if polynomial.degree() > MOST_DEGREE {
        return Err(Error::new(ErrorKind::Limit, format!("the degree is beyond the limit of {MOST_DEGREE}")));
    }
    if let Arithmetic::Digits(digits) = job.arithmetic {
        let (discs, is_order_proven) = polynomial.enclose_roots_in_order(digits, &job.monitor)?;
        spectrum::remark_order(job, is_order_proven);
        job.result().put("roots", Value::numbers(discs.iter().map(Number::centre).collect()));
        job.result().put("radii", Value::numbers(discs.iter().map(Number::radius).collect()));
        return Ok(());
    }
    in_field!(
        job,
        |F, context| rounded_roots::<<F as Field>::Real>(job, &polynomial, context),
        exact_roots(job, &polynomial)
    )
}

fn rounded_roots<R: Scalar + Approximate>(job: &mut Job, polynomial: &Polynomial, context: &R::Context) -> Result<()> {
    let roots = polynomial.roots::<R>(context, &job.monitor)?;
    job.result().put("roots", Value::vector(roots.values().to_vec()));
    if !roots.is_resolved() {
        job.warn("Some roots are too sensitive for this precision, and may have lost more than half of their digits. Use --digits.");
    }
    Ok(())
}

fn exact_roots(job: &mut Job, polynomial: &Polynomial) -> Result<()> {
    job.source = Source::from_matrix(&polynomial.companion());
    let spectrum = Spectrum::new(&job.exact_matrix()?)?;
    job.result().put("roots", spectrum::values(&spectrum));
    for eigenvalue in spectrum.eigenvalues().iter().filter(|eigenvalue| eigenvalue.value.is_none()) {
        let note = format!(
            "The roots of {} have no closed form here; their digits are proven.",
            eigenvalue.minimal_polynomial
        );
        job.report.notes.extend((!job.report.notes.contains(&note)).then_some(note));
    }
    spectrum::remark_order(job, spectrum.is_order_proven());
    spectrum::check_rational(job, &spectrum)
}
