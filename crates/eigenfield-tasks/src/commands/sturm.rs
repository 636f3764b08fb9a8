//! `sturm`: the leading minors of A - xI, and bisection

use super::shared::selection::Ends;
use super::shared::stepping::{Iteration, Shown, State};
use crate::command::{Command, Group, Run};
use crate::job::{Job, in_field};
use crate::options::{Count, Numeral, exclusive, options};
use crate::plot::Prediction;
use crate::report::{Record, Value};
use eigenfield_core::{Error, Ordered, Result, formula};
use eigenfield_io::Scalar;
use eigenfield_linalg::iterate::{self, BisectionStep};

options! {
    pub(super) struct Sturm {
        /// The sequence at this number, and the count of the eigenvalues below it
        at: Option<Numeral> = "X",
        /// Find eigenvalue I, counted from 1 in ascending order, by bisection
        bisect: Option<Count<1, 1_000_000>> = "I",
        /// The first interval of the bisection [default: Gershgorin's]
        interval: Option<Ends> = "LO:HI",
        iteration: Iteration,
    }
}

impl Command for Sturm {
    const NAME: &'static str = "sturm";
    const GROUP: Group = Group::Steps;
    const ABOUT: &'static str = "Sturm's sequence of a tridiagonal matrix, and bisection step by step";
    const EXAMPLE: &'static str = r#""[2 -1 0; -1 2 -1; 0 -1 2]" --at 1/4 --exact"#;
    const PLOTS: bool = true;
}

impl Run for Sturm {
    fn run(&self, job: &mut Job) -> Result<()> {
        exclusive!(self.at, self.bisect).and(exclusive!(self.at, self.interval))?;
        in_field!(job, |F, context| iterate::Sturm::new(&job.matrix::<F>(context)?)
            .and_then(|sturm| self.run_in(job, sturm, context)))
    }
}

impl<R: Scalar + Ordered> Shown<BisectionStep<R>> for Sturm {
    fn state(&self, step: &BisectionStep<R>) -> State {
        State { k: step.k, converged: step.converged, is_resolved: step.is_resolved }
    }

    fn record(&self, step: &BisectionStep<R>) -> Record {
        Record::of([
            ("x", Value::scalar(&step.x)),
            ("sequence", step.sequence.clone().map_or(Value::Null, Value::vector)),
            ("count", Value::Count(step.count)),
            ("low", Value::scalar(&step.low)),
            ("high", Value::scalar(&step.high)),
        ])
    }

    fn error(&self, step: &BisectionStep<R>) -> (&'static str, Value) {
        ("width", Value::Size(step.high.minus(&step.low).to_number()))
    }

    fn prediction(&self, _: &Job) -> Option<Prediction> {
        Some(Prediction::Rate(0.5))
    }
}

impl Sturm {
    fn run_in<R: Scalar + Ordered>(&self, job: &mut Job, sturm: iterate::Sturm<R>, context: &R::Context) -> Result<()> {
        if let Some(x) = &self.at {
            let x = x.get(context)?;
            let count = sturm.count_below(&x)?;
            let sequence = sturm.sequence(&x);
            if sequence.is_err() && job.arithmetic.is_rounded() {
                job.note("The sequence is beyond the range of this field, which does not affect the count. --bits 53 or more has it.");
            }
            let sequence = if job.arithmetic.is_rounded() { sequence.ok() } else { Some(sequence?) };
            job.result().put("sequence", sequence.map_or(Value::Null, Value::vector)).put("count", Value::Count(count));
            return Ok(());
        }
        let index = self
            .bisect
            .ok_or_else(|| Error::invalid("give a number with --at, or the place of an eigenvalue with --bisect"))?;
        let interval = self
            .interval
            .as_ref()
            .map(|Ends(low, high)| Ok::<_, Error>([low.get(context)?, high.get(context)?]))
            .transpose()?;
        let steps = sturm.bisect(index.0 - 1, interval, &self.iteration.stop(job, context)?)?;
        let has_stepped = self.iteration.follow(job, self, steps, |result, last| {
            let middle = formula!(last.low / 2 + last.high / 2);
            result
                .put("eigenvalue", Value::scalar(&middle))
                .put("low", Value::scalar(&last.low))
                .put("high", Value::scalar(&last.high));
        })?;
        has_stepped.then_some(()).ok_or_else(|| Error::invalid("bisection needs at least one step"))
    }
}
