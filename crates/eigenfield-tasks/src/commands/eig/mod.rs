//! `eig`: Ax = λx in a rounded field, `exact`ly or with `letters`; with `--b` the `pencil` Ax = λBx, and with `--count` only a `few` eigenvalues

mod exact;
mod few;
mod letters;
mod pencil;
mod scale;

use super::shared::accuracy::{self, Eigenvalues};
use super::shared::pictures::plot_plane;
use super::shared::selection::SelectionOptions;
use super::shared::spectrum;
use super::shared::zeros::Kernel;
use crate::command::{Command, Group, Run};
use crate::freedom::{Form, Freedom, Law, Scale};
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, Operand, choice, options};
use crate::report::Value;
use eigenfield_core::{Field, Ordered, Result, Rounded};
use eigenfield_exact::Notation;
#[cfg(feature = "mpfr")]
use eigenfield_exact::{Budget, Surd};
use eigenfield_io::{Number, Scalar, parse_number};
use eigenfield_linalg::{Method, Solver};

choice!(for Method { "auto" => Self::Auto, "direct" => Self::Direct, "refine" => Self::Refine });

choice!(for Scale { "two" => Self::Two, "max" => Self::Max, "sum" => Self::Sum, "integer" => Self::Integer, "b" => Self::B });

options! {
    pub(super) struct Eig {
        /// Solve Ax = λBx
        b: Option<Operand> = "MATRIX",
        /// Also the right eigenvectors
        vectors: bool,
        /// Also the left eigenvectors
        left: bool,
        /// Scale the left eigenvectors of a rounded field so that y*x = 1
        dual: bool,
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
        /// Scale each eigenvector to unit 2-norm, a largest entry of 1, a sum of 1, whole numbers, or x*Bx = 1 [default: two]
        normalize: Option<Scale>,
        selection: SelectionOptions,
        few: few::FewOptions,
    }
}

impl Command for Eig {
    const NAME: &'static str = "eig";
    const GROUP: Group = Group::Solvers;
    const LETTERS: bool = true;
    const ABOUT: &'static str = "Eigenvalues and eigenvectors";
    const EXAMPLE: &'static str = r#""[2 1; 1 3]" --vectors --digits 30"#;
    const PLOTS: bool = true;
}

impl Run for Eig {
    fn run(&self, job: &mut Job) -> Result<()> {
        accuracy::check_errors(job, self.errors)?;
        self.check_scale(job)?;
        self.few.check(&self.selection)?;
        accuracy::symmetrize(job, self.hermitian)?;
        job.put_matrix()?;
        if let Some(b) = self.b.as_ref().filter(|_| job.is_checked) {
            job.put_given("B", &if self.hermitian { b.hermitian_part()?.0.source } else { b.source.clone() })?;
        }
        in_field!(
            job,
            |F, context| self.rounded::<F>(job, context),
            match (job.arithmetic, job.parameters.clone()) {
                (Arithmetic::Digits(digits), _) => self.proven(job, digits),
                (_, Some(parameters)) => self.with_letters(job, &parameters),
                _ => self.exact(job),
            }
        )?;
        if job.is_checked {
            put_printed(job);
        }
        plot_plane(job, "eigenvalues");
        Ok(())
    }

    fn freedom(&self, key: &str, _: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        match (key, self.normalize) {
            ("eigenvectors" | "X", Some(Scale::Max | Scale::Sum)) | ("A" | "B", _) => None,
            ("eigenvectors" | "X", Some(_)) | ("Q", _) => Some(Freedom::COLUMN_SIGNS),
            ("eigenvectors" | "left_eigenvectors" | "X", _) => Some(Freedom::ScalesAndOrder),
            ("eigenspace", scale) => Some(Freedom::Within(scale.filter(|scale| *scale != Scale::B))),
            ("infinite_eigenspace", _) => Some(Freedom::Within(None)),
            _ => Freedom::usual(key),
        }
    }

    fn laws(&self) -> Vec<Law> {
        let right = match self.normalize {
            Some(Scale::B) => Law::new(
                &["A eigenvectors = B eigenvectors Λ", "eigenvectors* B eigenvectors = I"],
                &["eigenvectors"],
                Form::Blocks("Λ"),
            ),
            scale => Law {
                scale,
                ..Law::new(&["A eigenvectors = B eigenvectors Λ"], &["eigenvectors"], Form::Blocks("Λ"))
            },
        };
        vec![
            right,
            Law::new(&["left_eigenvectors* A = Λ left_eigenvectors* B"], &["left_eigenvectors"], Form::Blocks("Λ")),
            Law { scale: self.normalize, ..Law::new(&["A X = X D"], &["X"], Form::Blocks("D")) },
            Law::new(&["A Q = Q D", "Q* Q = I"], &["Q"], Form::Blocks("D")),
        ]
    }
}

impl Eig {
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
        let kernel = Kernel::of(&job.source);
        let a = job.matrix::<F>(context)?;
        // Real vectors then stay real, in half the memory.
        if self.vectors && !self.left && !self.condition && self.normalize.is_none() && a.is_hermitian() {
            let eigen = solver.solve_hermitian(&a)?;
            let accuracy = eigen.accuracy().cloned();
            let kernel = self.selection.covering(&kernel, a.rows(), accuracy.as_ref());
            let (finite, vectors) = eigen.into_parts();
            let order = Eigenvalues { finite, infinite: 0, accuracy, kernel }.put(job, self.errors);
            job.result().put("eigenvectors", Value::matrix(order.columns(vectors)));
            return Ok(());
        }
        let eigen = solver.solve(&a)?;
        let accuracy = eigen.accuracy().cloned();
        let kernel = self.selection.covering(&kernel, a.rows(), accuracy.as_ref());
        let (finite, right, left, conditions) = eigen.into_all_parts();
        let order = Eigenvalues { finite, infinite: 0, accuracy, kernel }.put(job, self.errors);
        let right = self.rescaled(job, right)?;
        let left = if self.dual { eigenfield_linalg::dual_to(&right, left) } else { left };
        job.result()
            .put_if(self.vectors, "eigenvectors", Value::matrix(order.columns(right)))
            .put_if(self.left, "left_eigenvectors", Value::matrix(order.columns(left)))
            .put_if(self.condition, "conditions", Value::vector(order.list(conditions)));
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
        let budget = proofs::budget(job);
        let b = self.b(job)?;
        let proven = match (self.wanted::<Surd>(job, &Budget::unlimited())?, b) {
            (Some(wanted), b) => few::prove(job, &prover, b, &budget, &wanted),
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

/// What books print beside the eigenvalues: their diagonal matrix, and the frequencies √|λ| of a vibration.
fn put_printed(job: &mut Job) {
    let Some(values) = job.report.result.get("eigenvalues").and_then(Value::cells).map(|cells| cells.numbers()) else {
        return;
    };
    if values.iter().any(Number::is_infinite) {
        return;
    }
    job.result().put("Λ", spectrum::diagonal(&values, values.len(), values.len()));
    let frequency = |value: &Number| {
        let root = parse_number(&value.text(Notation::Ascii))
            .ok()
            .filter(|z| z.im.is_zero())?
            .re
            .absolute()
            .square_root()
            .ok()?;
        Some(if let Number::Exact(_) = value {
            root.to_number()
        } else {
            Number::Rounded { re: root.to_decimal(25).to_string(), im: None }
        })
    };
    let frequencies: Option<Vec<Number>> = values.iter().map(frequency).collect();
    frequencies.into_iter().for_each(|frequencies| _ = job.result().put("frequencies", Value::numbers(frequencies)));
}
