//! `hessenberg` and `qr`.

use super::stepping::{Step, follow, qr_method, sign};
use crate::job::{Job, in_field};
use crate::report::{Record, Value};
use eigenfield_core::Result;
use eigenfield_io::Scalar;
use eigenfield_linalg::iterate::{HessenbergMethod, HessenbergSteps, QrSteps, ReductionStep};

pub(super) fn run(job: &mut Job) -> Result<()> {
    in_field!(job, reduce)
}

impl<F: Scalar> Step for ReductionStep<F> {
    fn k(&self) -> usize {
        self.k
    }

    fn record(&self, job: &Job) -> Record {
        let method = job.options.text("method").unwrap_or(if job.command == "qr" { "mgs" } else { "householder" });
        let is_givens = method == "givens";
        let mut record = Record::of([("x", Value::vector(self.x.clone()))]);
        record.put_if_shown(!is_givens, "v", Value::vector(self.v.clone()));
        if is_givens {
            record
                .put("c", Value::scalar(&self.v[0]))
                .put("s", Value::scalar(&self.v[1]))
                .put("G", Value::matrix(self.q.adjoint()));
        }
        record.put_if_shown(!is_givens, "Q", Value::matrix(self.q.clone()));
        record.put(if method == "mgs" { "R" } else { "A" }, Value::matrix(self.a.clone()));
        record
    }
}

fn reduce<F: Scalar>(job: &mut Job, context: &F::Context) -> Result<()> {
    let a = job.matrix::<F>(context)?;
    if job.command == "qr" {
        let mut steps = QrSteps::new(&a, qr_method(job, "method"))?.positive(job.options.has("positive"));
        follow(job, steps.by_ref())?;
        let (q, r) = steps.finish()?;
        job.result().put("Q", Value::matrix(q)).put("R", Value::matrix(r));
        return Ok(());
    }
    let method = match job.options.text("method") {
        Some("givens") => HessenbergMethod::Givens,
        Some("arnoldi") => HessenbergMethod::Arnoldi,
        Some("elimination") => HessenbergMethod::Elimination,
        _ => HessenbergMethod::Householder(sign(job)),
    };
    let mut steps = HessenbergSteps::new(&a, method)?;
    follow(job, steps.by_ref())?;
    let (q, h) = steps.finish()?;
    job.result().put("H", Value::matrix(h)).put("Q", Value::matrix(q));
    Ok(())
}
