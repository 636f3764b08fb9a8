//! `qr-algorithm`, `simultaneous`, `power`, `inverse` and `rqi`.

use super::stepping::{Step, follow, operator, put_outcome, qr_method, stop};
use crate::job::{Arithmetic, Job, in_field};
use crate::report::{Record, Value};
use eigenfield_core::{Error, Matrix, Result};
use eigenfield_io::Scalar;
use eigenfield_linalg::iterate::*;

pub(super) fn run(job: &mut Job) -> Result<()> {
    match job.command {
        "qr-algorithm" => in_field!(job, qr_algorithm),
        "simultaneous" => in_field!(job, simultaneous),
        _ => in_field!(job, vector),
    }
}

impl<F: Scalar> Step for QrAlgorithmStep<F> {
    fn k(&self) -> usize {
        self.k
    }

    fn record(&self, job: &Job) -> Record {
        let mut record = Record::default();
        if job.options.has("deflate") {
            record.put("block", Value::Counts(vec![self.block.start + 1, self.block.end]));
        }
        record.put_if_shown(
            job.options.text("shift").is_some_and(|shift| shift != "none"),
            "shift",
            Value::scalar(&self.shift),
        );
        let [q, r, a, total] = [&self.q, &self.r, &self.a, &self.q_total].map(|x| Value::matrix(x.clone()));
        match &self.weights {
            Some(weights) => record.put("U", q).put("R", r).put("A", a).put("weights", Value::vector(weights.clone())),
            None => record.put("Q", q).put("R", r).put("A", a).put("Qtotal", total),
        };
        record.put_if_shown(false, "off_diagonal", self.error());
        record
    }

    fn error(&self) -> Value {
        Value::norm(&self.error)
    }
}

fn qr_algorithm<F: Scalar>(job: &mut Job, context: &F::Context) -> Result<()> {
    let shift = match job.options.text("shift") {
        None | Some("none") => Shift::None,
        Some("rayleigh") => Shift::Rayleigh,
        Some("wilkinson") if job.options.text("tie") == Some("upper") => Shift::WilkinsonUpper,
        Some("wilkinson") => Shift::Wilkinson,
        Some(_) => job
            .number("shift", context)
            .map_err(|error| error.advise("it takes none, rayleigh, wilkinson or a number"))?
            .map_or(Shift::None, Shift::Fixed),
    };
    let is_root_free =
        job.options.text("qr").map_or(job.arithmetic == Arithmetic::Rational, |method| method == "root-free");
    let mut algorithm = QrAlgorithm::<F>::new()
        .method(qr_method(job, "qr"))
        .root_free(is_root_free)
        .shift(shift)
        .stop(stop(job, context)?);
    algorithm = algorithm.positive(job.options.has("positive")).reduce(job.options.has("reduce"));
    if let Some(tolerance) = job.size("deflate", context)? {
        algorithm = algorithm.deflate(tolerance);
    }
    if is_root_free {
        job.note("Root-free steps: the matrix of the QR algorithm is D^(1/2) A D^(-1/2), with the weights on the diagonal of D.");
    }
    let a = job.matrix(context)?;
    let Some(last) = follow(job, algorithm.steps(&a)?)? else {
        job.result().put("eigenvalues", Value::vector(a.diagonal()));
        return Ok(());
    };
    job.result().put("eigenvalues", Value::vector(last.eigenvalues.clone()));
    if let Some(bound) = &last.error_bound {
        job.result().put("error_bound", Value::norm(bound));
    }
    put_outcome(job, last.k, last.converged, last.is_resolved);
    Ok(())
}

impl<F: Scalar> Step for SimultaneousStep<F> {
    fn k(&self) -> usize {
        self.k
    }

    fn record(&self, _: &Job) -> Record {
        let mut record = Record::of(
            [("Z", &self.z), ("Q", &self.q), ("R", &self.r), ("A", &self.a)]
                .map(|(key, x)| (key, Value::matrix(x.clone()))),
        );
        record.put_if_shown(false, "off_diagonal", self.error());
        record
    }

    fn error(&self) -> Value {
        Value::norm(&self.error)
    }
}

fn simultaneous<F: Scalar>(job: &mut Job, context: &F::Context) -> Result<()> {
    let (start, stop, a) = (job.start_matrix(context)?, stop(job, context)?, job.matrix::<F>(context)?);
    let start = start.unwrap_or_else(|| Matrix::identity_in(context, a.rows()));
    let last = follow(job, simultaneous_iteration(&a, &start, &stop)?)?
        .ok_or_else(|| Error::invalid("simultaneous iteration needs at least one step"))?;
    job.result().put("eigenvalues", Value::vector(last.eigenvalues));
    put_outcome(job, last.k, last.converged, last.is_resolved);
    Ok(())
}

impl<F: Scalar> Step for VectorStep<F> {
    fn k(&self) -> usize {
        self.k
    }

    fn record(&self, job: &Job) -> Record {
        let is_scaled = job.options.text("normalize") != Some("none");
        let mut record = Record::default();
        record.put_if_shown(self.k > 0 && is_scaled, "w", Value::vector(self.w.clone()));
        record.put_if_shown(self.k > 0 && is_scaled, "scale", Value::scalar(&self.scale));
        record
            .put("v", Value::vector(self.v.clone()))
            .put("lambda", Value::scalar(&self.lambda))
            .put("residual", self.error());
        record
    }

    fn error(&self) -> Value {
        Value::norm(&self.residual)
    }
}

fn vector<F: Scalar>(job: &mut Job, context: &F::Context) -> Result<()> {
    let mut iteration = match job.command {
        "power" => VectorIteration::power(),
        "inverse" => VectorIteration::inverse(),
        _ => VectorIteration::rayleigh(),
    };
    iteration = iteration.stop(stop(job, context)?).normalization(match job.options.text("normalize") {
        Some("max") => Normalization::Max,
        Some("none") => Normalization::None,
        _ => Normalization::Two,
    });
    if let Some(start) = job.start_matrix::<F>(context)? {
        if start.rows().min(start.cols()) != 1 {
            return Err(Error::invalid("--start must be one row or one column"));
        }
        iteration = iteration.start(start.into_vec());
    }
    if let Some(shift) = job.number("shift", context)? {
        iteration = iteration.shift(shift);
    }
    let a = operator::<F>(job, context)?;
    if let Some(last) = follow(job, iteration.steps(&*a)?)? {
        job.result()
            .put("eigenvalue", Value::scalar(&last.lambda))
            .put("eigenvector", Value::vector(last.v.clone()))
            .put("residual", last.error());
        put_outcome(job, last.k, last.converged, last.is_resolved);
    }
    Ok(())
}
