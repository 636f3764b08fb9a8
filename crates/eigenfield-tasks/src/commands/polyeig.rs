//! `polyeig`: (A₀ + λA₁ + … + λᵈA_d)x = 0

use super::shared::pencils::Written;
use super::shared::pictures::plot_plane;
use super::shared::{accuracy, pencils};
use crate::command::{Command, Group, Input, Run};
use crate::freedom::Freedom;
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, options};
use crate::report::Value;
use eigenfield_core::{Matrix, Result, Rounded};
use eigenfield_exact::{Exact, ExactPencil, Spectrum};
use eigenfield_io::Scalar;
use eigenfield_linalg::Solver;
use std::iter::once;

options! {
    pub(super) struct Polyeig {
        /// Also the eigenvectors
        vectors: bool,
        /// Also an estimate from above of the error of each value, in a rounded field
        errors: bool,
    }
}

impl Command for Polyeig {
    const NAME: &'static str = "polyeig";
    const GROUP: Group = Group::Solvers;
    const ABOUT: &'static str = "Eigenvalues of the matrix polynomial A0 + λA1 + … + λᵈAd";
    const EXAMPLE: &'static str = r#""[2 -1; -1 2]" "[1 0; 0 0]" "[1 0; 0 1]" --vectors"#;
    const PLOTS: bool = true;
    const INPUT: Input = Input::Matrices;
}

impl Run for Polyeig {
    fn run(&self, job: &mut Job) -> Result<()> {
        accuracy::check_errors(job, self.errors)?;
        in_field!(
            job,
            |F, context| self.rounded::<F>(job, context),
            match job.arithmetic {
                Arithmetic::Digits(digits) => self.proven(job, digits),
                _ => self.exact(job),
            }
        )?;
        plot_plane(job, "eigenvalues");
        Ok(())
    }

    fn freedom(&self, key: &str, _: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        match key {
            "eigenvectors" => Some(Freedom::ColumnScales),
            "eigenspace" => Some(Freedom::Within(None)),
            _ => Freedom::usual(key),
        }
    }
}

fn coefficients<F: Scalar>(job: &mut Job, context: &F::Context) -> Result<Vec<Matrix<F>>> {
    let mut all = job.more.iter().map(|a| a.get(context, &mut job.report.notes)).collect::<Result<Vec<_>>>()?;
    all.insert(0, job.matrix(context)?);
    Ok(all)
}

impl Polyeig {
    fn rounded<F: Scalar + Rounded>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        let written = Written::new(&Vec::from_iter(once(&job.source).chain(job.more.iter().map(|a| &a.source))));
        let solver =
            Solver::new().vectors(self.vectors).accuracy(true).exact_entries(false).monitor(job.monitor.clone());
        let eigen =
            solver.solve_polynomial(&coefficients::<F>(job, context)?).map_err(|error| written.explain(job, error))?;
        written.remark(job, &eigen)?;
        let order = pencils::put_values(job, &eigen, Some(&written.first), self.errors);
        job.result().put_if(self.vectors, "eigenvectors", Value::matrix(order.columns(eigen.vectors().clone())));
        Ok(())
    }

    fn exact(&self, job: &mut Job) -> Result<()> {
        let all = coefficients::<Exact>(job, &job.budget.clone())?;
        let pencil = ExactPencil::of_polynomial(&all)?;
        let spectrum = Spectrum::new(pencil.matrix())?;
        let rows = self.vectors.then_some(all[0].rows());
        if let Some(x) = pencils::put_exact(job, &pencil, &spectrum, 0..pencil.matrix().rows(), rows)? {
            job.result().put("eigenvectors", Value::matrix(x));
        }
        Ok(())
    }

    #[cfg(feature = "mpfr")]
    fn proven(&self, job: &mut Job, digits: usize) -> Result<()> {
        use super::shared::proofs;
        let all = coefficients::<eigenfield_core::Complex<eigenfield_exact::Computable>>(job, &proofs::budget(job))?;
        let proven = eigenfield_precise::Prover::new(digits)
            .proven_vectors(self.vectors)
            .monitor(job.monitor.clone())
            .prove_polynomial(&all)?;
        proofs::put_eigenvalues(job, &proven);
        proofs::check_complete(&proven, digits)
    }

    #[cfg(not(feature = "mpfr"))]
    fn proven(&self, _: &mut Job, _: usize) -> Result<()> {
        Err(crate::job::needs_mpfr())
    }
}
