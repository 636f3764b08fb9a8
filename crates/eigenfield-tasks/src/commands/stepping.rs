//! What the step-by-step commands share.

use crate::job::Job;
use crate::plot::{Plot, Prediction, log10};
use crate::report::{Record, Value};
use eigenfield_core::{Error, ErrorKind, Ordered, Result, memory};
use eigenfield_io::{Scalar, Source};
use eigenfield_linalg::factor::Sign;
use eigenfield_linalg::iterate::{QrMethod, Stop};
use eigenfield_linalg::operator::Operator;

const MOST_STEPS: usize = 10_000_000;
/// The numbers that the steps of one report may hold.
const MOST_KEPT: usize = 50_000_000;

pub(super) fn stop<R: Scalar + Ordered>(job: &Job, context: &R::Context) -> Result<Stop<R>> {
    job.options.exclusive(&["steps", "tol"])?;
    job.options.exclusive(&["steps", "max-steps"])?;
    if let Some(steps) = job.options.count("steps", 0..=MOST_STEPS)? {
        return Ok(Stop::after(steps));
    }
    let stop = job.size("tol", context)?.map_or_else(Stop::default, Stop::at_tolerance);
    Ok(match job.options.count("max-steps", 0..=MOST_STEPS)? {
        Some(steps) => stop.max_steps(steps),
        None => stop,
    })
}

pub(super) fn sign(job: &Job) -> Sign {
    if job.options.text("sign") == Some("positive") { Sign::Positive } else { Sign::Stable }
}

pub(super) fn qr_method(job: &Job, option: &str) -> QrMethod {
    match job.options.text(option) {
        Some("householder") => QrMethod::Householder(sign(job)),
        Some("givens") => QrMethod::Givens,
        _ => QrMethod::GramSchmidt,
    }
}

/// The matrix as it was stored: a coordinate file stays sparse.
pub(super) fn operator<F: Scalar>(job: &mut Job, context: &F::Context) -> Result<Box<dyn Operator<F>>> {
    Ok(if job.source.is_sparse() {
        Box::new(job.read::<F, _>(context, Source::to_sparse)?)
    } else {
        Box::new(job.matrix(context)?)
    })
}

/// What every kind of step can say about itself.
pub(super) trait Step {
    fn k(&self) -> usize;
    fn record(&self, job: &Job) -> Record;
    /// What the picture of the convergence shows.
    fn error(&self) -> Value {
        Value::Null
    }
}

/// Puts the steps into the report as they come, and returns the last.
pub(super) fn follow<S: Step>(job: &mut Job, mut steps: impl Iterator<Item = Result<S>>) -> Result<Option<S>> {
    let (mut last, mut kept, mut errors) = (None, 0, Vec::new());
    job.report.has_steps = !job.options.has("last");
    let total = job.options.count("steps", 0..=MOST_STEPS)?.unwrap_or(0);
    let outcome = loop {
        let step = match steps.next() {
            Some(Ok(step)) => step,
            end => break end.transpose().map(drop),
        };
        if job.report.has_steps {
            let record = step.record(job);
            let cells = || record.0.iter().filter_map(|item| item.value.cells());
            kept += cells().map(|cells| cells.shape().0 * cells.shape().1).sum::<usize>();
            // The next step and its copy in the report need as much again, each.
            let bytes: usize = cells().map(|cells| cells.bytes()).sum();
            if let Err(error) =
                memory::ensure(3 * bytes + (usize::from(step.k() % 64 == 63) * (64 * bytes).max(1 << 24)), || {
                    "keeping the next steps".into()
                })
            {
                job.report.steps.clear();
                break Err(error.advise("use --last"));
            }
            if kept > MOST_KEPT {
                job.report.steps.clear();
                break Err(Error::new(
                    ErrorKind::Limit,
                    format!("the steps have more than the limit of {MOST_KEPT} numbers; use --last"),
                ));
            }
            job.report.steps.push((step.k(), record));
        }
        if let Some(Value::Size(error)) = job.plots.then(|| step.error()) {
            errors.extend(log10(&error).map(|log| (step.k() as f64, log)));
        }
        job.monitor.report("steps", step.k(), total)?;
        last = Some(step);
    };
    if job.plots {
        let name =
            if ["qr-algorithm", "simultaneous"].contains(&job.command) { "off-diagonal row sum" } else { "residual" };
        job.report.plot = Some(Plot::Convergence { name, errors, prediction: prediction(job) });
    }
    outcome.map(|()| last)
}

/// The rate or order that the theorems give.
fn prediction(job: &Job) -> Option<Prediction> {
    let is_hermitian = || job.source.to_sparse::<eigenfield_core::Complex<f64>>(&()).is_ok_and(|a| a.is_hermitian());
    match (job.command, job.options.text("shift"), job.options.text("method")) {
        ("subspace", _, Some("riccati")) | ("qr-algorithm", Some("rayleigh" | "wilkinson"), _) => return None,
        ("subspace", _, Some("riccati-newton")) => return Some(Prediction::Order(2.0)),
        ("subspace" | "rqi", ..) => return Some(Prediction::Order(if is_hermitian() { 3.0 } else { 2.0 })),
        _ => {}
    }
    let shift = job.number::<eigenfield_core::Complex<f64>>("shift", &()).ok().flatten().unwrap_or_default();
    let mut moduli: Vec<f64> = super::rough_eigenvalues(job)?.iter().map(|z| (z - shift).norm()).collect();
    moduli.sort_by(|x, y| y.total_cmp(x));
    let ratios: Vec<f64> = moduli.windows(2).map(|pair| pair[1] / pair[0]).collect();
    let rate = match job.command {
        "power" => *ratios.first()?,
        "inverse" => *ratios.last()?,
        // A complex pair is never split, and so does not count.
        _ => ratios
            .iter()
            .take(job.start.as_ref().map_or(usize::MAX, |start| start.cols()))
            .copied()
            .filter(|&ratio| ratio < 1.0 - 1e-9)
            .reduce(f64::max)?,
    };
    (rate > 0.0).then_some(Prediction::Rate(rate))
}

pub(super) fn put_outcome(job: &mut Job, k: usize, converged: bool, is_resolved: bool) {
    if converged && !is_resolved {
        job.note("An eigenvalue is so small beside the matrix that the tolerance vouches for none of its digits. Use a smaller --tol with more --bits, or eig --digits.");
    }
    let is_last_only = job.options.has("last");
    if job.options.has("digits") {
        job.note("The digits are those of the last step, not of the limit. --tol or --steps goes further, and eig --digits proves eigenvalues.");
    }
    job.result().put_if_shown(is_last_only, "step_count", Value::Count(k)).put_if_shown(
        false,
        "converged",
        Value::Bool(converged),
    );
}
