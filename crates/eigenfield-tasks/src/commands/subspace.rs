use super::exact_eig;
use super::stepping::{Step, follow, operator, put_outcome, stop};
use crate::job::{Job, in_field};
use crate::report::{Record, Value};
use eigenfield_core::{Error, Field, Result, Rounded};
use eigenfield_exact::{Budget, Spectrum};
use eigenfield_io::{Number, Scalar};
use eigenfield_linalg::subspace::{Measure, SubspaceIteration, SubspaceMethod, SubspaceStep};

pub(super) fn run(job: &mut Job) -> Result<()> {
    in_field!(job, rounded, in_field!(@exact job, exact))
}

/// In an exact field the Ritz values are the spectrum of the Rayleigh quotient, in closed form if they have one.
fn ritz_values<F: Scalar>(step: &SubspaceStep<F>) -> Value {
    if !step.ritz.is_empty() {
        return Value::vector(step.ritz.clone());
    }
    let exact = |x: &F| if let Number::Exact(z) = x.to_number() { z } else { Field::zero_in(&Budget::unlimited()) };
    let spectrum = Spectrum::new(&step.quotient.map(&Budget::unlimited().work(1_000_000_000), exact));
    spectrum.map_or(Value::Null, |spectrum| {
        Value::numbers(exact_eig::repeated(&spectrum).into_iter().map(exact_eig::number).collect())
    })
}

impl<F: Scalar> Step for SubspaceStep<F> {
    fn k(&self) -> usize {
        self.k
    }

    fn record(&self, _: &Job) -> Record {
        Record::of([
            ("Z", self.z().map_or(Value::Null, |z| Value::matrix(z.into_owned()))),
            ("X", Value::matrix(self.x().into_owned())),
            ("ritz", ritz_values(self)),
            ("residual", self.error()),
            ("distance", self.distance.as_ref().map_or(Value::Null, Value::norm)),
        ])
    }

    fn error(&self) -> Value {
        Value::norm(&self.residual)
    }
}

fn iteration<F: Scalar>(job: &mut Job, context: &F::Context) -> Result<SubspaceIteration<F>> {
    job.options.exclusive(&["start", "near"])?;
    job.options.exclusive(&["start", "dim"])?;
    let mut iteration = match (job.start_matrix::<F>(context)?, job.number("near", context)?) {
        // One row can only be meant as one vector.
        (Some(start), _) => SubspaceIteration::new(if start.rows() == 1 { start.transpose() } else { start }),
        (_, Some(target)) => SubspaceIteration::near(target, job.options.count("dim", 1..=1000)?.unwrap_or(1)),
        _ => return Err(Error::invalid("give a start with --start, or a target with --near and --dim")),
    };
    if let Some(angle) = job.size("max-angle", context)? {
        iteration = iteration.max_angle(angle);
    }
    let method = match (job.options.text("method"), job.options.text("algorithm")) {
        (Some("newton"), _) => SubspaceMethod::Newton,
        (Some("riccati"), _) => SubspaceMethod::Riccati,
        (Some("riccati-newton"), _) => SubspaceMethod::RiccatiNewton,
        (_, Some("1.1")) => SubspaceMethod::GrqiOrthonormal,
        (_, Some("4.2")) => SubspaceMethod::GrqiBasisFree,
        _ => SubspaceMethod::Grqi,
    };
    let measure = if job.options.text("stop") == Some("distance") { Measure::Distance } else { Measure::Residual };
    Ok(iteration.method(method).measure(measure).stop(stop(job, context)?))
}

fn put_result<F: Scalar>(job: &mut Job, last: Option<SubspaceStep<F>>) {
    let Some(last) = last else { return };
    job.result()
        .put("X", Value::matrix(last.x().into_owned()))
        .put("ritz", ritz_values(&last))
        .put("residual", last.error());
    put_outcome(job, last.k, last.converged, last.is_resolved);
    if job.options.has("near") {
        job.result().put_if_shown(false, "confirmed", Value::Bool(last.confirmed));
        job.note(if last.confirmed {
            "An inertia count confirms that no other eigenvalue is nearer."
        } else {
            "No inertia count was made, so a nearer eigenvalue may have been missed."
        });
    }
}

fn rounded<F: Scalar + Rounded>(job: &mut Job, context: &F::Context) -> Result<()> {
    let (iteration, a) = (iteration::<F>(job, context)?, operator(job, context)?);
    follow(job, iteration.steps(&*a)?).map(|last| put_result(job, last))
}

fn exact<F: Scalar>(job: &mut Job, context: &F::Context) -> Result<()> {
    if job.options.text("algorithm").is_some_and(|algorithm| algorithm != "4.2") {
        return Err(Error::invalid("only algorithm 4.2 runs exactly; use --bits for the others"));
    }
    if let Some(option) = ["near", "max-angle"].into_iter().find(|option| job.options.has(option)) {
        return Err(Error::invalid(format!("--{option} needs a rounded field; use --bits, such as --bits 256")));
    }
    let (iteration, a) = (iteration::<F>(job, context)?, operator(job, context)?);
    follow(job, iteration.exact_steps(&*a)?).map(|last| put_result(job, last))
}
