//! `jacobi`: A ← GᵀAG

use super::shared::accuracy;
use super::shared::stepping::{Iteration, Shown, State};
use crate::command::{Command, Group, Run};
use crate::freedom::Freedom;
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, choice, options};
use crate::report::{Record, Value};
use eigenfield_core::{Matrix, Result};
use eigenfield_io::Scalar;
use eigenfield_linalg::iterate::{JacobiOrder, JacobiStep, jacobi_rotations};

choice!(for JacobiOrder { "largest" => Self::Largest, "cyclic" => Self::Cyclic });

options! {
    pub(super) struct Jacobi {
        /// Remove the largest entry off the diagonal, or each in turn [default: largest]
        order: Option<JacobiOrder>,
        /// Solve (A + A*)/2, for a matrix that is Hermitian only up to rounding
        hermitian: bool,
        iteration: Iteration,
    }
}

impl Command for Jacobi {
    const NAME: &'static str = "jacobi";
    const GROUP: Group = Group::Steps;
    const ABOUT: &'static str = "Jacobi's rotations on a symmetric matrix, step by step";
    const EXAMPLE: &'static str = r#""[4 2 0; 2 5 3; 0 3 6]" --steps 3"#;
    const PLOTS: bool = true;
}

impl Run for Jacobi {
    fn run(&self, job: &mut Job) -> Result<()> {
        accuracy::symmetrize(job, self.hermitian)?;
        in_field!(job, |F, context| self.run_in::<F>(job, context))
    }

    fn freedom(&self, key: &str, _: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        match key {
            "eigenvalues" => Some(Freedom::Order),
            "eigenvectors" => Some(Freedom::ScalesAndOrder),
            _ => None,
        }
    }
}

impl<F: Scalar> Shown<JacobiStep<F>> for Jacobi {
    fn state(&self, step: &JacobiStep<F>) -> State {
        State { k: step.k, converged: step.converged, is_resolved: step.is_resolved }
    }

    fn record(&self, step: &JacobiStep<F>) -> Record {
        let mut record = Record::of([
            ("p", Value::Count(step.p + 1)),
            ("q", Value::Count(step.q + 1)),
            ("c", Value::scalar(&step.c)),
            ("s", Value::scalar(&step.s)),
            ("G", Value::matrix(step.g.clone())),
            ("A", Value::matrix(step.a.clone())),
        ]);
        record.put_if_shown(false, "off_diagonal", Value::norm(&step.error));
        record
    }

    fn error(&self, step: &JacobiStep<F>) -> (&'static str, Value) {
        ("off-diagonal row sum", Value::norm(&step.error))
    }
}

impl Jacobi {
    fn run_in<F: Scalar>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        let stop = self.iteration.stop(job, context)?;
        let a = job.matrix::<F>(context)?;
        let put = |result: &mut Record, a: &Matrix<F>, vectors| {
            _ = result.put("eigenvalues", Value::vector(a.diagonal())).put("eigenvectors", Value::matrix(vectors))
        };
        let has_stepped = self.iteration.follow(
            job,
            self,
            jacobi_rotations(&a, self.order.unwrap_or_default(), &stop)?,
            |result, last| {
                put(result, &last.a, last.vectors);
                result.put("error_bound", Value::norm(&last.error));
            },
        )?;
        if !has_stepped {
            put(job.result(), &a, Matrix::identity_in(context, a.rows()));
        }
        Ok(())
    }
}
