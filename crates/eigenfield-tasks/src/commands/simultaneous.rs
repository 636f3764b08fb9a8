//! `simultaneous`: Z = AQ, and then Z = QR

use super::shared::pictures::rate;
use super::shared::stepping::{Iteration, Shown, State};
use crate::command::{Command, Group, Run};
use crate::freedom::Freedom;
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, Operand, options};
use crate::plot::Prediction;
use crate::report::{Record, Value};
use eigenfield_core::{Error, Matrix, Result};
use eigenfield_io::Scalar;
use eigenfield_linalg::iterate::{SimultaneousStep, simultaneous_iteration};

options! {
    pub(super) struct Simultaneous {
        /// The n×p start [default: the identity]
        start: Option<Operand> = "MATRIX",
        iteration: Iteration,
    }
}

impl Command for Simultaneous {
    const NAME: &'static str = "simultaneous";
    const GROUP: Group = Group::Steps;
    const ABOUT: &'static str = "Simultaneous iteration, step by step";
    const EXAMPLE: &'static str = r#""[1 -1 0; -1 1 1; 0 1 1]" --steps 2 --exact"#;
    const PLOTS: bool = true;
}

impl Run for Simultaneous {
    fn run(&self, job: &mut Job) -> Result<()> {
        in_field!(job, |F, context| self.run_in::<F>(job, context))
    }

    fn freedom(&self, key: &str, k: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        match key {
            "Q" => Some(Freedom::COLUMN_SIGNS),
            // The first Z comes from the start, which is given.
            "R" if k == Some(1) => Some(Freedom::ROW_SIGNS),
            "Z" if k == Some(1) => None,
            "Z" => Some(Freedom::Signs(None, Some(1))),
            "R" => Some(Freedom::Signs(Some(0), Some(1))),
            "A" => Some(Freedom::Signs(Some(2), Some(2))),
            _ => Freedom::usual(key),
        }
    }
}

impl<F: Scalar> Shown<SimultaneousStep<F>> for Simultaneous {
    fn state(&self, step: &SimultaneousStep<F>) -> State {
        State { k: step.k, converged: step.converged, is_resolved: step.is_resolved }
    }

    fn record(&self, step: &SimultaneousStep<F>) -> Record {
        let mut record = Record::of(
            [("Z", &step.z), ("Q", &step.q), ("R", &step.r), ("A", &step.a)]
                .map(|(key, x)| (key, Value::matrix(x.clone()))),
        );
        record.put_if_shown(false, "off_diagonal", Value::norm(&step.error));
        record
    }

    fn error(&self, step: &SimultaneousStep<F>) -> (&'static str, Value) {
        ("off-diagonal row sum", Value::norm(&step.error))
    }

    fn prediction(&self, job: &Job) -> Option<Prediction> {
        rate(job, None, |rates| rates.simultaneous(self.start.as_ref().map_or(usize::MAX, |start| start.source.cols())))
    }
}

impl Simultaneous {
    fn run_in<F: Scalar>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        let start = self.start.as_ref().map(|start| start.get(context, &mut job.report.notes)).transpose()?;
        let stop = self.iteration.stop(job, context)?;
        let a = job.matrix::<F>(context)?;
        let start = start.unwrap_or_else(|| Matrix::identity_in(context, a.rows()));
        let steps = simultaneous_iteration(&a, &start, &stop)?;
        let has_stepped = self
            .iteration
            .follow(job, self, steps, |result, last| _ = result.put("eigenvalues", Value::vector(last.eigenvalues)))?;
        has_stepped.then_some(()).ok_or_else(|| Error::invalid("simultaneous iteration needs at least one step"))
    }
}
