//! `svd`: A = UΣV*

use super::shared::pictures::plot_plane;
use super::shared::zeros::Kernel;
use super::shared::{accuracy, spectrum};
use crate::command::{Command, Group, Run};
use crate::freedom::{Form, Freedom, Law};
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, options};
use crate::report::Value;
use eigenfield_core::{Error, ErrorKind, Field, Result, Rounded};
use eigenfield_exact::{Enclosure, ExactSvd, Surd};
use eigenfield_io::{Number, Scalar};
use eigenfield_linalg::Solver;
use eigenfield_linalg::svd::SingularVectors;

options! {
    pub(super) struct Svd {
        /// Also U and V, with min(m, n) columns
        vectors: bool,
        /// Also U and V, both square
        full_vectors: bool,
        /// Also an estimate from above of the error of each value, in a rounded field
        errors: bool,
    }
}

impl Command for Svd {
    const NAME: &'static str = "svd";
    const GROUP: Group = Group::Solvers;
    const ABOUT: &'static str = "Singular values and vectors, rank and condition number";
    const EXAMPLE: &'static str = r#""[5 -1; -3 2; -1 3]" --vectors --exact"#;
    const PLOTS: bool = true;
}

impl Run for Svd {
    fn run(&self, job: &mut Job) -> Result<()> {
        accuracy::check_errors(job, self.errors)?;
        job.put_matrix()?;
        in_field!(
            job,
            |F, context| self.rounded::<F>(job, context),
            match job.arithmetic {
                Arithmetic::Digits(digits) => self.proven(job, digits),
                _ => self.exact(job),
            }
        )?;
        let cells = |job: &Job, key: &str| job.report.result.get(key).and_then(Value::cells).filter(|_| job.is_checked);
        if let Some(values) = cells(job, "singular_values") {
            let [rows, cols] = ["U", "V"].map(|key| cells(job, key).map_or(values.shape().0, |x| x.shape().1));
            job.result().put("S", spectrum::diagonal(&values.numbers(), rows, cols));
        }
        plot_plane(job, "singular_values");
        Ok(())
    }

    fn freedom(&self, key: &str, _: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        match key {
            "U" | "V" => Some(Freedom::COLUMN_SIGNS),
            "singular_values" | "S" => Some(Freedom::Order),
            _ => None,
        }
    }

    fn laws(&self) -> Vec<Law> {
        vec![Law::new(&["A V = U S", "A* U = V S*", "U* U = I", "V* V = I"], &["U", "V"], Form::Blocks("S"))]
    }
}

/// The rank, and the condition number of a matrix that has values.
fn put_summary(job: &mut Job, rank: usize, count: usize, condition: impl FnOnce() -> Option<Number>) {
    let condition = if count == 0 { Value::Null } else { Value::Scalar(condition().unwrap_or_else(Number::infinity)) };
    job.result().put("rank", Value::Count(rank)).put("condition", condition);
}

/// The first centre over the last, to as many digits as they vouch for.
fn ratio(first: &Enclosure, last: &Enclosure, digits: usize) -> Option<Number> {
    (!last.re().is_zero())
        .then(|| first.re().to_surd().over(&last.re().to_surd()).to_number().rounded(digits.max(2) - 1))
}

impl Svd {
    fn rounded<F: Scalar + Rounded>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        let vectors = if self.full_vectors {
            SingularVectors::Full
        } else if self.vectors {
            SingularVectors::Thin
        } else {
            SingularVectors::None
        };
        let kernel = Kernel::of(&job.source);
        let svd = Solver::new().monitor(job.monitor.clone()).svd(&job.matrix::<F>(context)?, vectors)?;
        let mut values = svd.values().to_vec();
        let mut estimate = svd.accuracy();
        if kernel.explains(&estimate) {
            estimate.possible_zeros().iter().for_each(|&k| values[k] = values[k].constant(0));
            estimate = estimate.with_known_zeros();
        }
        let condition = svd.condition().filter(|_| !values.last().is_some_and(Field::is_zero));
        job.result().put("singular_values", Value::vector(values));
        job.result().put_if(self.errors, "errors", accuracy::errors(estimate.errors(), 0));
        if vectors != SingularVectors::None {
            job.result().put("U", Value::matrix(svd.u().clone())).put("V", Value::matrix(svd.v().clone()));
        }
        put_summary(job, svd.rank(), svd.values().len(), || Some(condition?.to_number()));
        accuracy::remark(job, &estimate, "singular values");
        Ok(())
    }

    fn exact(&self, job: &mut Job) -> Result<()> {
        let svd = ExactSvd::new(&job.exact_matrix()?)?;
        let values = svd.values();
        let number = |(closed, near): &(Option<Surd>, Enclosure)| {
            closed.as_ref().map_or_else(|| Number::centre(near), Scalar::to_number)
        };
        job.result().put("singular_values", Value::numbers(values.iter().map(number).collect()));
        if values.iter().any(|value| value.0.is_none()) {
            if job.arithmetic == Arithmetic::Rational {
                return Err(Error::new(ErrorKind::NotInField, "a singular value is not rational"));
            }
            job.note("The values that are decimals have no closed form here; their digits are proven.");
        }
        match (self.vectors || self.full_vectors).then(|| svd.vectors(self.full_vectors)) {
            Some(Ok([u, v])) => _ = job.result().put("U", Value::matrix(u)).put("V", Value::matrix(v)),
            Some(Err(error)) => {
                job.note(format!("There are no exact singular vectors: {error}. Use --bits for approximate ones."))
            }
            None => {}
        }
        put_summary(job, svd.rank(), values.len(), || match (&values[0], &values[values.len() - 1]) {
            ((Some(first), _), (Some(last), _)) => (!last.is_zero()).then(|| first.over(last).to_number()),
            ((_, first), (_, last)) => ratio(first, last, 20),
        });
        Ok(())
    }

    #[cfg(feature = "mpfr")]
    fn proven(&self, job: &mut Job, digits: usize) -> Result<()> {
        use super::shared::proofs;
        let prover = eigenfield_precise::Prover::new(digits)
            .proven_vectors(self.vectors || self.full_vectors)
            .monitor(job.monitor.clone());
        let proven = prover.prove_singular_values(
            &job.matrix::<eigenfield_core::Complex<eigenfield_exact::Computable>>(&proofs::budget(job))?,
        )?;
        let discs = proven.values();
        proofs::put_discs(job, "singular_values", discs);
        job.note("Each singular value is proven to lie within its radius.");
        proofs::check_complete(&proven, digits)?;
        put_summary(job, discs.iter().filter(|disc| !disc.re().is_zero()).count(), discs.len(), || {
            ratio(&discs[0], &discs[discs.len() - 1], digits)
        });
        Ok(())
    }

    #[cfg(not(feature = "mpfr"))]
    fn proven(&self, _: &mut Job, _: usize) -> Result<()> {
        Err(crate::job::needs_mpfr())
    }
}
