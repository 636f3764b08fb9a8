//! What the step-by-step commands share.

use crate::job::Job;
use crate::options::{Count, Numeral, exclusive, options};
use crate::plot::{Plot, Prediction, log10};
use crate::report::{Record, Value};
use eigenfield_core::{Error, ErrorKind, Ordered, Result, memory};
use eigenfield_io::{Scalar, Source};
use eigenfield_linalg::iterate::Stop;
use eigenfield_linalg::operator::Operator;

/// Once in so many steps, the memory for as many more is asked for.
const BATCH: usize = 64;
/// The least that is then asked for, since smaller requests are not checked.
const LEAST_BATCH_BYTES: usize = 1 << 24;
/// The next step, its working copy, and its copy in the report.
const COPIES_OF_A_STEP: usize = 3;

const MOST_STEPS: usize = 10_000_000;
/// The numbers that the steps of one report may hold.
const MOST_KEPT: usize = 50_000_000;

options! {
    pub(crate) struct Iteration {
        /// Take N steps, or fewer if they land exactly on the answer
        steps: Option<Count<0, MOST_STEPS>> = "N",
        /// Stop at this absolute error [default: rounding level, or 1e-10 of the matrix if exact]
        tol: Option<Numeral> = "TOL",
        /// Fail if the tolerance is not met in N steps [default: 20 for each bit, or 100 if exact]
        max_steps: Option<Count<0, MOST_STEPS>> = "N",
        /// Print only the result
        last: bool,
        /// One row for each step, in text, LaTeX and CSV [default: in text, beyond ten steps]
        table: bool,
    }
}

/// What every step of an iteration says about itself.
pub(crate) struct State {
    pub(crate) k: usize,
    pub(crate) converged: bool,
    pub(crate) is_resolved: bool,
}

/// How the steps of a command go into its report.
pub(crate) trait Shown<S> {
    fn state(&self, step: &S) -> State;

    fn record(&self, step: &S) -> Record;

    /// What the picture of the convergence shows, and its name.
    fn error(&self, _step: &S) -> (&'static str, Value) {
        ("", Value::Null)
    }

    /// The rate or order that the theorems give.
    fn prediction(&self, _job: &Job) -> Option<Prediction> {
        None
    }
}

impl Iteration {
    pub(crate) fn stop<R: Scalar + Ordered>(&self, job: &Job, context: &R::Context) -> Result<Stop<R>> {
        exclusive!(self.last, self.table)?;
        if job.parameters.is_some() {
            let steps = self.steps.ok_or_else(|| {
                Error::invalid("with letters no step can be called converged, so give their number with --steps")
            })?;
            return Ok(Stop::exactly_after(steps.0, R::zero_in(context)));
        }
        exclusive!(self.steps, self.tol).and(exclusive!(self.steps, self.max_steps))?;
        if let Some(Count(steps)) = self.steps {
            return Ok(Stop::after(steps));
        }
        let stop =
            self.tol.as_ref().map(|tol| tol.size(context)).transpose()?.map_or_else(Stop::default, Stop::at_tolerance);
        Ok(match self.max_steps {
            Some(Count(steps)) => stop.max_steps(steps),
            None => stop,
        })
    }

    /// As [`follow`]. `finish` puts the result from the last step, and how the iteration ended comes after it.
    pub(crate) fn follow<S>(
        &self,
        job: &mut Job,
        shown: &dyn Shown<S>,
        steps: impl Iterator<Item = Result<S>>,
        finish: impl FnOnce(&mut Record, S),
    ) -> Result<bool> {
        job.report.table = Some(self.table);
        let Some(last) = follow(job, shown, self.last, self.steps.map_or(0, |steps| steps.0), steps)? else {
            return Ok(false);
        };
        let state = shown.state(&last);
        finish(job.result(), last);
        self.put_outcome(job, &state);
        Ok(true)
    }

    fn put_outcome(&self, job: &mut Job, state: &State) {
        if state.converged && !state.is_resolved {
            job.warn("An eigenvalue is so small beside the matrix that the tolerance vouches for none of its digits. Use a smaller --tol with more --bits, or eig --digits.");
        }
        if job.field.digits.is_some() {
            job.note("The digits are those of the last step, not of the limit. --tol or --steps goes further, and eig --digits proves eigenvalues.");
        }
        job.result().put_if_shown(self.last, "step_count", Value::Count(state.k)).put_if_shown(
            false,
            "converged",
            Value::Bool(state.converged),
        );
    }
}

/// The matrix as it was stored: a coordinate file stays sparse.
pub(crate) fn operator<F: Scalar>(job: &mut Job, context: &F::Context) -> Result<Box<dyn Operator<F>>> {
    Ok(if job.source.is_sparse() {
        Box::new(job.read::<F, _>(context, Source::to_sparse)?)
    } else {
        Box::new(job.matrix(context)?)
    })
}

/// Adds a step to the report, in which those before have `kept` numbers.
fn keep(job: &mut Job, k: usize, record: Record, kept: &mut usize) -> Result<()> {
    let cells = || record.0.iter().filter_map(|item| item.value.cells());
    *kept += cells().map(|cells| cells.shape().0 * cells.shape().1).sum::<usize>();
    if *kept > MOST_KEPT {
        return Err(Error::new(ErrorKind::Limit, format!("the steps have more than the limit of {MOST_KEPT} numbers")));
    }
    // The next step and its copy in the report need as much again. Small steps are asked for now and then.
    let bytes: usize = cells().map(|cells| cells.bytes()).sum();
    let is_batch_end = (k + 1).is_multiple_of(BATCH);
    let needed = if is_batch_end { (BATCH * bytes).max(LEAST_BATCH_BYTES) } else { COPIES_OF_A_STEP * bytes };
    memory::ensure(needed, || "keeping the next steps".into())?;
    job.report.steps.push((k, record));
    Ok(())
}

/// Puts the steps into the report as they come, unless only the last is wanted, and returns that. `total` is 0 if unknown.
pub(crate) fn follow<S>(
    job: &mut Job,
    shown: &dyn Shown<S>,
    is_last_only: bool,
    total: usize,
    mut steps: impl Iterator<Item = Result<S>>,
) -> Result<Option<S>> {
    let mut last = None;
    let mut kept = 0;
    let mut errors = Vec::new();
    let mut name = "residual";
    job.report.has_steps = !is_last_only;
    let outcome = loop {
        let step = match steps.next() {
            Some(Ok(step)) => step,
            end => break end.transpose().map(drop),
        };
        let k = shown.state(&step).k;
        if !is_last_only && let Err(error) = keep(job, k, shown.record(&step), &mut kept) {
            job.report.steps.clear();
            break Err(error.advise("use --last"));
        }
        if let Some((own, Value::Size(error))) = job.plots.then(|| shown.error(&step)) {
            errors.extend(log10(&error).map(|log| (k as f64, log)));
            name = own;
        }
        job.monitor.report("steps", k, total)?;
        last = Some(step);
    };
    if job.plots {
        job.report.plot = Some(Plot::Convergence { name, errors, prediction: shown.prediction(job) });
    }
    outcome.map(|()| last)
}
