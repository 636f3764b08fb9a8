//! `subspace`: AZ - Z(X*AX) = X, and then X spans Z

use super::shared::pictures::rayleigh_order;
use super::shared::spectrum;
use super::shared::stepping::{Iteration, Shown, State, operator};
use crate::command::{Command, Group, Run};
use crate::freedom::Freedom;
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, Count, Numeral, Operand, choice, exclusive, options};
use crate::plot::Prediction;
use crate::report::{Record, Value};
use eigenfield_core::{Error, Field, Result, Rounded};
use eigenfield_exact::{Budget, Spectrum};
use eigenfield_io::{Number, Scalar};
use eigenfield_linalg::iterate::Steps;
use eigenfield_linalg::subspace::{Measure, SubspaceIteration, SubspaceMethod, SubspaceStep};

choice!(for SubspaceMethod { "grqi" => Self::Grqi, "newton" => Self::Newton, "riccati" => Self::Riccati, "riccati-newton" => Self::RiccatiNewton });
choice!(pub(super) enum Algorithm { "6.1" => Ritz, "1.1" => Orthonormal, "4.2" => BasisFree });
choice!(for Measure { "residual" => Self::Residual, "distance" => Self::Distance });

options! {
    pub(super) struct Subspace {
        /// An n×p basis of the start
        start: Option<Operand> = "MATRIX",
        /// Find the eigenvalues nearest this number, with no start
        near: Option<Numeral> = "NUMBER",
        /// How many eigenvalues --near finds [default: 1]
        dim: Option<Count<1, 1000>> = "P",
        /// The kind of step [default: grqi]
        method: Option<SubspaceMethod>,
        /// The basis of Z in grqi: Ritz vectors, orthonormal, or as given [default: 6.1, or 4.2 if exact]
        algorithm: Option<Algorithm>,
        /// Limit the principal angles of each step
        max_angle: Option<Numeral> = "RADIANS",
        /// What the tolerance applies to [default: residual]
        stop: Option<Measure>,
        /// Solve (A + A*)/2, for a matrix that is Hermitian only up to rounding
        hermitian: bool,
        iteration: Iteration,
    }
}

impl Command for Subspace {
    const NAME: &'static str = "subspace";
    const GROUP: Group = Group::Steps;
    const ABOUT: &'static str = "An invariant subspace of a Hermitian matrix, step by step";
    const EXAMPLE: &'static str = r#""[2 1 0 0; 1 3 1 0; 0 1 7 1; 0 0 1 9]" --near 2 --dim 2"#;
    const PLOTS: bool = true;
}

impl Run for Subspace {
    fn run(&self, job: &mut Job) -> Result<()> {
        super::shared::accuracy::symmetrize(job, self.hermitian)?;
        in_field!(
            job,
            |F, context| self.rounded::<F>(job, context),
            in_field!(@exact job, |F, context| self.exact::<F>(job, context))
        )
    }

    fn freedom(&self, key: &str, _: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        if matches!(key, "X" | "Z") { Some(Freedom::Span) } else { Freedom::usual(key) }
    }
}

/// In an exact field the Ritz values are the spectrum of the Rayleigh quotient, in closed form if they have one.
fn ritz_values<F: Scalar>(step: &SubspaceStep<F>) -> Value {
    if !step.ritz.is_empty() {
        return Value::vector(step.ritz.clone());
    }
    let exact = |x: &F| if let Number::Exact(z) = x.to_number() { z } else { Field::zero_in(&Budget::unlimited()) };
    let found = Spectrum::new(&step.quotient.map(&Budget::unlimited().work(1_000_000_000), exact));
    found.map_or(Value::Null, |found| spectrum::values(&found))
}

impl<F: Scalar> Shown<SubspaceStep<F>> for Subspace {
    fn state(&self, step: &SubspaceStep<F>) -> State {
        State { k: step.k, converged: step.converged, is_resolved: step.is_resolved }
    }

    fn record(&self, step: &SubspaceStep<F>) -> Record {
        Record::of([
            ("Z", step.z().map_or(Value::Null, |z| Value::matrix(z.into_owned()))),
            ("X", Value::matrix(step.x().into_owned())),
            ("ritz", ritz_values(step)),
            ("residual", Value::norm(&step.residual)),
            ("distance", step.distance.as_ref().map_or(Value::Null, Value::norm)),
        ])
    }

    fn error(&self, step: &SubspaceStep<F>) -> (&'static str, Value) {
        ("residual", Value::norm(&step.residual))
    }

    fn prediction(&self, job: &Job) -> Option<Prediction> {
        match self.method {
            Some(SubspaceMethod::Riccati) => None,
            Some(SubspaceMethod::RiccatiNewton) => Some(Prediction::Order(2.0)),
            _ => rayleigh_order(job),
        }
    }
}

impl Subspace {
    fn configured<F: Scalar>(&self, job: &mut Job, context: &F::Context) -> Result<SubspaceIteration<F>> {
        exclusive!(self.start, self.near).and(exclusive!(self.start, self.dim))?;
        let mut iteration = match (&self.start, &self.near) {
            (Some(start), _) => {
                let start = start.get::<F>(context, &mut job.report.notes)?;
                // One row can only be meant as one vector.
                SubspaceIteration::new(if start.rows() == 1 { start.transpose() } else { start })
            }
            (_, Some(target)) => SubspaceIteration::near(target.get(context)?, self.dim.map_or(1, |dim| dim.0)),
            _ => return Err(Error::invalid("give a start with --start, or a target with --near and --dim")),
        };
        if let Some(angle) = &self.max_angle {
            iteration = iteration.max_angle(angle.size(context)?);
        }
        let method = match (self.method.unwrap_or_default(), self.algorithm) {
            (SubspaceMethod::Grqi, Some(Algorithm::Orthonormal)) => SubspaceMethod::GrqiOrthonormal,
            (SubspaceMethod::Grqi, Some(Algorithm::BasisFree)) => SubspaceMethod::GrqiBasisFree,
            (method, _) => method,
        };
        Ok(iteration.method(method).measure(self.stop.unwrap_or_default()).stop(self.iteration.stop(job, context)?))
    }

    fn follow<F: Scalar>(&self, job: &mut Job, steps: Steps<SubspaceStep<F>>) -> Result<()> {
        let mut confirmed = None;
        self.iteration.follow(job, self, steps, |result, last| {
            result
                .put("X", Value::matrix(last.x().into_owned()))
                .put("ritz", ritz_values(&last))
                .put("residual", Value::norm(&last.residual));
            confirmed = self.near.is_some().then_some(last.confirmed);
        })?;
        if let Some(confirmed) = confirmed {
            job.result().put_if_shown(false, "confirmed", Value::Bool(confirmed));
            job.note(if confirmed {
                "An inertia count confirms that no other eigenvalue is nearer."
            } else {
                "No inertia count was made, so a nearer eigenvalue may have been missed."
            });
        }
        Ok(())
    }

    fn rounded<F: Scalar + Rounded>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        let iteration = self.configured::<F>(job, context)?;
        let a = operator(job, context)?;
        self.follow(job, iteration.steps(&*a)?)
    }

    fn exact<F: Scalar>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        if self.algorithm.is_some_and(|algorithm| algorithm != Algorithm::BasisFree) {
            return Err(Error::invalid("only algorithm 4.2 runs exactly; use --bits for the others"));
        }
        if let Some(option) = self.near.as_ref().map(|_| "near").or(self.max_angle.as_ref().map(|_| "max-angle")) {
            return Err(Error::invalid(format!("--{option} needs a rounded field; use --bits, such as --bits 256")));
        }
        let iteration = self.configured::<F>(job, context)?;
        let a = operator(job, context)?;
        self.follow(job, iteration.exact_steps(&*a)?)
    }
}
