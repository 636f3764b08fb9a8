//! The iterations on one vector: `power`, `inverse` and `rqi`.

use super::stepping::{Iteration, Shown, State, operator};
use crate::advice::with_remedy_as_option;
use crate::freedom::Freedom;
use crate::job::Job;
use crate::options::{Arithmetic, Numeral, Operand, choice, options};
use crate::plot::Prediction;
use crate::report::{Record, Value};
use eigenfield_core::{Error, ErrorKind, Field, Normed, Result, formula};
use eigenfield_io::Scalar;
use eigenfield_linalg::iterate::{Estimate, Normalization, VectorIteration, VectorStep};

/// An estimate misleads if it differs from the Rayleigh quotient by more than one part in so many.
const AGREEMENT: i64 = 100;

choice!(for Normalization { "two" => Self::Two, "max" => Self::Max, "inf" => Self::Inf, "none" => Self::None });
choice!(for Estimate { "rayleigh" => Self::Rayleigh, "scale" => Self::Scale });

options! {
    pub(crate) struct VectorOptions {
        /// The start, which need not be normalised [default: fixed random integers]
        start: Option<Operand> = "VECTOR",
        /// Divide by the 2-norm, by the largest entry, by its modulus, or not at all [default: two]
        normalize: Option<Normalization>,
        /// Estimate the eigenvalue by the Rayleigh quotient, or by the scale with the shift undone [default: rayleigh]
        estimate: Option<Estimate>,
        /// Also Aitken's Δ² of the last three estimates
        aitken: bool,
        iteration: Iteration,
    }
}

struct Layout<'a> {
    is_scaled: bool,
    has_aitken: bool,
    predict: &'a dyn Fn(&Job) -> Option<Prediction>,
}

impl<F: Scalar> Shown<VectorStep<F>> for Layout<'_> {
    fn state(&self, step: &VectorStep<F>) -> State {
        State { k: step.k, converged: step.converged, is_resolved: step.is_resolved }
    }

    fn record(&self, step: &VectorStep<F>) -> Record {
        let mut record = Record::default();
        record.put_if_shown(step.k > 0 && self.is_scaled, "w", Value::vector(step.w.clone()));
        record.put_if_shown(step.k > 0 && self.is_scaled, "scale", Value::scalar(&step.scale));
        record
            .put("v", Value::vector(step.v.clone()))
            .put("lambda", step.estimate.as_ref().map_or(Value::Null, Value::scalar))
            .put_if(self.has_aitken, "aitken", step.aitken.as_ref().map_or(Value::Null, Value::scalar))
            .put("residual", Value::norm(&step.residual));
        record
    }

    fn error(&self, step: &VectorStep<F>) -> (&'static str, Value) {
        ("residual", Value::norm(&step.residual))
    }

    fn prediction(&self, job: &Job) -> Option<Prediction> {
        (self.predict)(job)
    }
}

impl VectorOptions {
    pub(crate) fn run<F: Scalar>(
        &self,
        job: &mut Job,
        context: &F::Context,
        iteration: VectorIteration<F>,
        shift: Option<&Numeral>,
        predict: &dyn Fn(&Job) -> Option<Prediction>,
    ) -> Result<()> {
        let normalization =
            self.normalize.unwrap_or(if job.parameters.is_some() { Normalization::None } else { Normalization::Two });
        if job.parameters.is_some() && (normalization != Normalization::None || self.estimate == Some(Estimate::Scale))
        {
            return Err(Error::invalid(
                "a vector with letters has no largest entry and no length, so it takes only --normalize none and --estimate rayleigh",
            ));
        }
        let mut iteration = iteration
            .stop(self.iteration.stop(job, context)?)
            .normalization(normalization)
            .estimate(self.estimate.unwrap_or_default());
        if let Some(start) = &self.start {
            iteration = iteration.start(start.vector(context, &mut job.report.notes)?);
        }
        if let Some(shift) = shift {
            iteration = iteration.shift(shift.get(context)?);
        }
        let a = operator::<F>(job, context)?;
        let layout = Layout { is_scaled: normalization != Normalization::None, has_aitken: self.aitken, predict };
        let mut is_misleading = false;
        let outcome = iteration.steps(&*a).and_then(|steps| {
            self.iteration.follow(job, &layout, steps, |result, last| {
                let estimate = last.estimate.unwrap_or_else(|| last.lambda.clone());
                let estimate_ratio = F::Real::integer(context, AGREEMENT);
                is_misleading = last.converged
                    && formula!((estimate - last.lambda).magnitude() * estimate_ratio) > last.lambda.magnitude();
                result
                    .put("eigenvalue", Value::scalar(&estimate))
                    .put("eigenvector", Value::vector(last.v))
                    .put("residual", Value::norm(&last.residual));
            })
        });
        if is_misleading {
            job.warn("The estimate by the scale is not the eigenvalue: the scale has lost its sign, or the largest entry changes its place. --estimate rayleigh finds it.");
        }
        outcome.map(drop).map_err(|error| match (error.kind(), job.arithmetic) {
            (ErrorKind::NotInField, Arithmetic::Rational) => {
                with_remedy_as_option(error).advise("use --exact, or --normalize max")
            }
            _ => error,
        })
    }

    pub(crate) fn freedom(&self, key: &str) -> Option<Freedom> {
        match (key, self.normalize) {
            ("eigenvector", None | Some(Normalization::None)) => Some(Freedom::ColumnScales),
            ("eigenvector", Some(Normalization::Two | Normalization::Inf)) => Some(Freedom::COLUMN_SIGNS),
            // The start fixes every iterate.
            _ => None,
        }
    }
}
