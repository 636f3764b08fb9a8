//! The iterations on one vector: `power`, `inverse` and `rqi`.

use super::stepping::{Iteration, Shown, State, operator};
use crate::command::Freedom;
use crate::job::Job;
use crate::options::{Arithmetic, Numeral, Operand, choice, options};
use crate::plot::Prediction;
use crate::report::{Record, Value};
use eigenfield_core::{ErrorKind, Result};
use eigenfield_io::Scalar;
use eigenfield_linalg::iterate::{Normalization, VectorIteration, VectorStep};

choice!(for Normalization { "two" => Self::Two, "max" => Self::Max, "none" => Self::None });

options! {
    pub(crate) struct VectorOptions {
        /// The start, which need not be normalised [default: fixed random integers]
        start: Option<Operand> = "VECTOR",
        /// Divide by the 2-norm, by the largest entry, or not at all [default: two]
        normalize: Option<Normalization>,
        iteration: Iteration,
    }
}

struct Layout<'a> {
    is_scaled: bool,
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
            .put("lambda", Value::scalar(&step.lambda))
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
        (iteration, shift): (VectorIteration<F>, &Option<Numeral>),
        predict: &dyn Fn(&Job) -> Option<Prediction>,
    ) -> Result<()> {
        let mut iteration =
            iteration.stop(self.iteration.stop(context)?).normalization(self.normalize.unwrap_or(Normalization::Two));
        if let Some(start) = &self.start {
            iteration = iteration.start(start.vector(context, &mut job.report.notes)?);
        }
        if let Some(shift) = shift {
            iteration = iteration.shift(shift.get(context)?);
        }
        let (a, layout) =
            (operator::<F>(job, context)?, Layout { is_scaled: self.normalize != Some(Normalization::None), predict });
        let outcome = iteration.steps(&*a).and_then(|steps| {
            self.iteration.follow(job, &layout, steps, |result, last| {
                result
                    .put("eigenvalue", Value::scalar(&last.lambda))
                    .put("eigenvector", Value::vector(last.v))
                    .put("residual", Value::norm(&last.residual));
            })
        });
        outcome.map(drop).map_err(|error| match (error.kind(), job.arithmetic) {
            (ErrorKind::NotInField, Arithmetic::Rational) => error.advise("use --exact, or --normalize max"),
            _ => error,
        })
    }

    pub(crate) fn freedom(&self, key: &str) -> Option<Freedom> {
        match (key, self.normalize) {
            ("v" | "w", None | Some(Normalization::Two)) => Some(Freedom::ColumnSigns),
            ("v" | "w", _) => Some(Freedom::ColumnScales),
            _ => Freedom::usual(key),
        }
    }
}
