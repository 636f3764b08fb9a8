//! `eig`: Ax = λx, with `--b` the `pencil` Ax = λBx, and with `--count` only a `few` eigenvalues

mod few;
mod pencil;

use super::shared::accuracy;
use super::shared::pictures::plot_plane;
use super::shared::selection::SelectionOptions;
use super::shared::spectrum::{self, check_rational};
use crate::command::{Command, Freedom, Run};
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, Operand, choice, options};
use crate::report::Value;
#[cfg(feature = "mpfr")]
use eigenfield_core::Field;
use eigenfield_core::{Error, Result, Rounded};
use eigenfield_exact::{Budget, Eigenvalue, Spectrum, Surd};
use eigenfield_io::Scalar;
use eigenfield_linalg::Selection;
use eigenfield_precise::{Method, Solver};

choice!(for Method { "auto" => Self::Auto, "direct" => Self::Direct, "refine" => Self::Refine });

choice!(pub(super) enum Scale { "two" => Two, "b" => B });

options! {
    pub(super) struct Eig {
        /// Solve Ax = λBx
        b: Option<Operand> = "MATRIX",
        /// Also the right eigenvectors
        vectors: bool,
        /// Also the left eigenvectors
        left: bool,
        /// Also the condition number of each eigenvalue
        condition: bool,
        /// Also an estimate from above of the error of each eigenvalue, in a rounded field
        errors: bool,
        /// Solve (A + A*)/2, for a matrix that is Hermitian only up to rounding
        hermitian: bool,
        /// Do not permute and scale the matrix first
        no_balance: bool,
        /// With --bits: solve in MPFR, or refine from f64 [default: auto]
        method: Option<Method>,
        /// Scale each eigenvector to unit 2-norm, or to x*Bx = 1 [default: two]
        normalize: Option<Scale>,
        selection: SelectionOptions,
        few: few::FewOptions,
    }
}

impl Command for Eig {
    const NAME: &'static str = "eig";
    const ABOUT: &'static str = "Eigenvalues and eigenvectors";
    const EXAMPLE: &'static str = r#""[2 1; 1 3]" --vectors --digits 30"#;
    const PLOTS: bool = true;
}

impl Run for Eig {
    fn run(&self, job: &mut Job) -> Result<()> {
        accuracy::check_errors(job, self.errors)?;
        if self.normalize == Some(Scale::B) && (self.b.is_none() || !self.vectors || job.field.digits.is_some()) {
            return Err(Error::invalid(
                "--normalize b needs --b and --vectors, and does not go with --digits, which proves unit vectors",
            ));
        }
        self.few.check(&self.selection)?;
        accuracy::symmetrize(job, self.hermitian)?;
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
            "eigenvectors" | "left_eigenvectors" if self.b.is_some() => {
                Some(if self.normalize == Some(Scale::B) { Freedom::ColumnSigns } else { Freedom::ColumnScales })
            }
            "eigenvectors" | "left_eigenvectors" | "X" => Some(Freedom::ScalesAndOrder),
            "eigenspace" => Some(Freedom::Span),
            _ => Freedom::usual(key),
        }
    }
}

impl Eig {
    /// Puts those of the right vectors, the left ones and the condition numbers that were asked for.
    fn put_vectors(&self, job: &mut Job, values: [&dyn Fn() -> Result<Value>; 3]) -> Result<()> {
        let items = [(self.vectors, "eigenvectors"), (self.left, "left_eigenvectors"), (self.condition, "conditions")];
        for ((_, key), value) in items.into_iter().zip(values).filter(|((is_wanted, _), _)| *is_wanted) {
            job.result().put(key, value()?);
        }
        Ok(())
    }

    fn rounded<F: Scalar + Rounded>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        let solver = Solver::new()
            .vectors(self.vectors)
            .left_vectors(self.left)
            .conditions(self.condition)
            .balance(!self.no_balance);
        let solver = solver.selection(self.selection.get::<F::Real>(context)?).method(self.method.unwrap_or_default());
        let solver = solver.accuracy(true).monitor(job.monitor.clone());
        if let Some(wanted) = self.wanted::<F::Real>(job, context)? {
            return self.rounded_few::<F>(job, context, &solver, &wanted);
        }
        if let Some(b) = self.b(job)? {
            return self.rounded_pencil::<F>(job, context, &solver, &b);
        }
        let eigen = solver.solve(&job.matrix::<F>(context)?)?;
        let (estimate, (values, right, left, conditions)) = (eigen.accuracy().cloned(), eigen.into_all_parts());
        job.result().put("eigenvalues", Value::vector(values));
        if let Some(estimate) = estimate {
            job.result().put_if(self.errors, "errors", accuracy::errors(&estimate));
            accuracy::remark(job, &estimate, "eigenvalues");
        }
        job.result().put_if(self.vectors, "eigenvectors", Value::matrix(right)).put_if(
            self.left,
            "left_eigenvectors",
            Value::matrix(left),
        );
        job.result().put_if(self.condition, "conditions", Value::vector(conditions));
        Ok(())
    }

    fn exact(&self, job: &mut Job) -> Result<()> {
        if let Some(b) = self.b(job)? {
            return self.exact_pencil(job, &b);
        }
        let (selection, a) = (self.selection.get::<Surd>(&Budget::unlimited())?, job.exact_matrix()?);
        selection.validate(a.checked_order()?)?;
        if !matches!(selection, Selection::All) && !a.is_hermitian() {
            return Err(Selection::<Surd>::needs_hermitian());
        }
        let spectrum = Spectrum::new(&a)?;
        let places = match selection {
            Selection::All => 0..a.rows(),
            Selection::Indices(indices) => indices,
            Selection::Interval(low, high) => spectrum.indices_within(&low, &high)?,
        };
        let (all, chosen): (Vec<&Eigenvalue>, _) =
            (spectrum.repeated().collect(), self.few.among(job, &spectrum, places.clone())?);
        let (kept, columns): (Vec<_>, Vec<_>) = chosen.iter().map(|&k| (all[k], k - places.start)).unzip();
        let record = |copies: &[&Eigenvalue]| {
            let mut record = spectrum::record(copies[0]);
            if self.vectors {
                let basis = copies[0].value.as_ref().map(|_| spectrum.eigenspace(copies[0])).transpose()?;
                record.put("eigenspace", basis.map_or(Value::Null, Value::matrix));
            }
            Ok(record)
        };
        let records = kept.chunk_by(|x, y| std::ptr::eq(*x, *y)).map(record).collect::<Result<_>>()?;
        job.result()
            .put("eigenvalues", Value::numbers(kept.iter().copied().map(spectrum::number).collect()))
            .put("spectrum", Value::Records(records));
        job.result().put("diagonalizable", Value::Bool(spectrum.is_diagonalizable()));
        check_rational(job, &spectrum)?;
        if let Some(Ok((x, d))) = (self.vectors && kept.len() == a.rows()).then(|| spectrum.diagonalize()) {
            job.result().put("X", Value::matrix(x)).put("D", Value::matrix(d));
        }
        let right = || spectrum.vectors(places.clone()).map(|x| Value::matrix(x.select_columns(&columns)));
        let left = || spectrum.left_vectors(places.clone()).map(|y| Value::matrix(y.select_columns(&columns)));
        let conditions = || {
            spectrum
                .conditions(places.clone())
                .map(|all| Value::vector(columns.iter().map(|&j| all[j].clone()).collect()))
        };
        if let Err(error) = self.put_vectors(job, [&right, &left, &conditions]) {
            job.note(format!("There is no matrix of unit eigenvectors: {error}. Use --digits for approximate ones."));
        }
        Ok(())
    }

    #[cfg(feature = "mpfr")]
    fn proven(&self, job: &mut Job, digits: usize) -> Result<()> {
        use super::shared::proofs::{self, Formula};
        let prover = eigenfield_precise::Prover::new(digits)
            .proven_vectors(self.vectors)
            .left_vectors(self.left)
            .conditions(self.condition);
        let prover = prover.selection(self.selection.get(&Budget::unlimited())?).monitor(job.monitor.clone());
        let (budget, b) = (proofs::budget(job), self.b(job)?);
        let proven = match (self.wanted::<Surd>(job, &Budget::unlimited())?, b) {
            (Some(wanted), b) => few::prove(job, &prover, (b, &budget), &wanted),
            (None, Some(b)) => {
                prover.prove_pencil(&job.matrix::<Formula>(&budget)?, &b.get(&budget, &mut job.report.notes)?)
            }
            (None, None) => prover.prove(&job.matrix::<Formula>(&budget)?),
        }?;
        proofs::put_eigenvalues(job, &proven);
        if self.method.is_some() || self.no_balance {
            job.note("The proof chooses its own method, so --method and --no-balance have no effect.");
        }
        if let Some(eigen) = proven.approximate() {
            // As exact numbers, they are printed to the digits that were asked for.
            let left = eigen.left_vectors().map(&Budget::unlimited(), eigenfield_exact::exact_value);
            let conditions =
                eigen.conditions().iter().map(|x| eigenfield_exact::exact_value(&x.to_complex())).collect();
            job.result().put_if(self.left, "left_eigenvectors", Value::matrix(left)).put_if(
                self.condition,
                "conditions",
                Value::vector(conditions),
            );
            job.note("Left vectors and condition numbers are not proven. Each vector fits its eigenvalue to about the digits printed, relative to the matrix, but those of close or defective eigenvalues can be far from the true ones.");
        }
        proofs::check_complete(&proven, digits)
    }

    #[cfg(not(feature = "mpfr"))]
    fn proven(&self, _: &mut Job, _: usize) -> Result<()> {
        Err(crate::job::needs_mpfr())
    }
}
