//! `solve`: AX = B, or the least ‖AX - B‖

use super::shared::accuracy::{self, more_bits};
use super::shared::zeros::Kernel;
use crate::command::{Command, Group, Run};
use crate::job::{Job, in_field};
use crate::options::{Operand, options};
use crate::report::Value;
use eigenfield_core::{Error, ErrorKind, Matrix, Normed, Result, Rounded};
use eigenfield_exact::Symbolic;
use eigenfield_io::Scalar;
use eigenfield_linalg::Solver;
use eigenfield_linalg::linear::least_squares;

options! {
    pub(super) struct Solve {
        /// The right-hand side B: a vector, or a matrix with one column for each system
        rhs: Option<Operand> = "MATRIX",
        /// Also an estimate from above of the error in each column, in a rounded field
        errors: bool,
    }
}

impl Command for Solve {
    const NAME: &'static str = "solve";
    const GROUP: Group = Group::Solvers;
    const LETTERS: bool = true;
    const ABOUT: &'static str = "The linear system AX = B; for a tall A, the least-squares solution";
    const EXAMPLE: &'static str = r#""[2 1; 1 3]" --rhs "[1; 2]" --exact"#;
}

impl Run for Solve {
    fn run(&self, job: &mut Job) -> Result<()> {
        accuracy::check_errors(job, self.errors)?;
        if job.source.rows() < job.source.cols() {
            job.note("There are more unknowns than equations. This is the solution of the least norm.");
        }
        if let Some(parameters) = job.parameters.clone() {
            let solution = self.exact::<Symbolic>(job, &parameters)?.solution;
            job.result().put("solution", Value::matrix(solution));
            job.report.keep_general();
            return Ok(());
        }
        in_field!(
            job,
            |F, context| self.rounded::<F>(job, context),
            in_field!(@exact job, |F, context| self.exact::<F>(job, context).map(|solved| solved.put(job)))
        )
    }
}

struct Solved<F: Scalar> {
    a: Matrix<F>,
    b: Matrix<F>,
    solution: Matrix<F>,
}

impl<F: Scalar + Normed> Solved<F> {
    fn put(self, job: &mut Job) {
        let residual = Matrix::product(self.a.context(), &self.a, &self.solution) - self.b;
        job.result().put("solution", Value::matrix(self.solution)).put("residual", Value::norm(&residual.norm()));
    }
}

fn singular(rows: usize, cols: usize) -> Error {
    let cause = if rows == cols { "the matrix is singular" } else { "the matrix is singular, or not of full rank" };
    Error::new(ErrorKind::Singular, format!("{cause}, so there is no unique solution"))
}

impl Solve {
    /// A vector may be written as a row.
    fn right_hand_side<F: Scalar>(&self, job: &mut Job, context: &F::Context) -> Result<Matrix<F>> {
        let rhs = self.rhs.as_ref().ok_or_else(|| Error::invalid("solve needs --rhs, the right-hand side"))?;
        let b = rhs.get::<F>(context, &mut job.report.notes)?;
        Ok(if b.rows() == 1 && job.source.rows() > 1 { b.transpose() } else { b })
    }

    fn exact<F: Scalar + Normed>(&self, job: &mut Job, context: &F::Context) -> Result<Solved<F>> {
        let b = self.right_hand_side::<F>(job, context)?;
        let a = job.matrix::<F>(context)?;
        match least_squares(&a, &b) {
            Err(error) if error.kind() == ErrorKind::Singular => Err(singular(a.rows(), a.cols())),
            outcome => Ok(Solved { solution: outcome?, a, b }),
        }
    }

    fn rounded<F: Scalar + Rounded>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        let b = self.right_hand_side::<F>(job, context)?;
        let kernel = Kernel::of(&job.source);
        let a = job.matrix::<F>(context)?;
        let cure = format!("--exact, or {}", more_bits(F::precision(context).unwrap_or(0)));
        let outcome = Solver::new().monitor(job.monitor.clone()).solve_linear(&a, &b);
        let is_nearly_singular = match &outcome {
            Ok(found) => found.is_nearly_singular(),
            Err(error) => error.kind() == ErrorKind::Singular,
        };
        if is_nearly_singular && kernel.has_dimension(1) {
            return Err(singular(a.rows(), a.cols()));
        }
        let found = outcome.map_err(|error| match is_nearly_singular {
            true => Error::new(ErrorKind::Singular, format!("the matrix is singular to working precision; use {cure}")),
            false => error,
        })?;
        let estimate = found.accuracy().clone();
        Solved { a, b, solution: found.into_solution() }.put(job);
        job.result().put_if(self.errors, "errors", accuracy::errors(estimate.errors(), 0));
        if is_nearly_singular {
            job.warn(format!(
                "The matrix is singular to working precision, so the solution may have lost all digits. Use {cure}."
            ));
        } else if estimate.doubtful() > 0 {
            let (loss, bits) = accuracy::loss_and_cure(&estimate);
            job.warn(format!("The solution may have lost {loss}, being ill-conditioned. Use --exact, or {bits}."));
        }
        Ok(())
    }
}
