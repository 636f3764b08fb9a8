//! `schur`: A = QTQ*

use super::shared::accuracy;
use super::shared::pencils::Written;
use super::shared::spectrum::check_rational;
use super::shared::zeros::Kernel;
use crate::command::{Command, Group, Run};
use crate::freedom::{Form, Freedom, Law};
use crate::job::{Job, in_field};
use crate::options::{Arithmetic, Operand, choice, options};
use crate::report::Value;
use eigenfield_core::{Approximate, Complex, Matrix, Ordered, Result, Rounded};
use eigenfield_exact::{Exact, ExactPencil, Spectrum};
use eigenfield_io::Scalar;
use eigenfield_linalg::pencil::PencilSchur;
use eigenfield_linalg::{Accuracy, Region, Request, general};

choice!(for Region { "lhp" => Self::LeftHalfPlane, "rhp" => Self::RightHalfPlane, "inside" => Self::InsideUnitCircle, "outside" => Self::OutsideUnitCircle });

options! {
    pub(super) struct Schur {
        /// The generalised form A = QSZ*, B = QTZ*
        b: Option<Operand> = "MATRIX",
        /// Make T triangular, also for a real matrix with complex eigenvalues
        complex: bool,
        /// Put first the eigenvalues in an open half-plane, or inside or outside the unit circle
        select: Option<Region>,
    }
}

impl Command for Schur {
    const NAME: &'static str = "schur";
    const GROUP: Group = Group::Solvers;
    const ABOUT: &'static str = "The Schur form A = QTQ*";
    const EXAMPLE: &'static str = r#""[1 2; 3 -4]" --select lhp"#;
}

impl Run for Schur {
    fn run(&self, job: &mut Job) -> Result<()> {
        job.put_matrix()?;
        self.b.iter().try_for_each(|b| job.put_given("B", &b.source))?;
        in_field!(job, |F, context| self.rounded::<F>(job, context), self.exact(job))
    }

    fn freedom(&self, key: &str, _: Option<usize>, _: Arithmetic) -> Option<Freedom> {
        match key {
            "Q" => Some(Freedom::COLUMN_SIGNS),
            "Z" => Some(Freedom::Signs(None, Some(1))),
            "S" | "T" if self.b.is_some() => Some(Freedom::Signs(Some(0), Some(1))),
            _ => Freedom::usual(key),
        }
    }

    fn laws(&self) -> Vec<Law> {
        vec![match self.b {
            Some(_) => {
                Law::new(&["A Z = Q S", "B Z = Q T", "Q* Q = I", "Z* Z = I"], &["Q", "Z"], Form::Schur(&["S", "T"]))
            }
            None => Law::new(&["A Q = Q T", "Q* Q = I"], &["Q"], Form::Schur(&["T"])),
        }]
    }
}

/// The diagonal keeps the rounding error of an exact zero, which is no reason for a remark.
fn remark<R: Approximate>(job: &mut Job, estimate: Accuracy<R>, kernel: &Kernel, what: &str) {
    let estimate = if kernel.explains(&estimate) { estimate.with_known_zeros() } else { estimate };
    accuracy::remark(job, &estimate, what);
}

impl Schur {
    fn is_selected<R: Ordered>(&self, z: &Complex<R>) -> bool {
        self.select.is_some_and(|region| region.contains(z))
    }

    fn put<F: Scalar>(&self, job: &mut Job, factors: &[(&'static str, &Matrix<F>)], selected: usize) {
        factors.iter().for_each(|&(key, factor)| _ = job.result().put(key, Value::matrix(factor.clone())));
        if self.select.is_some() {
            job.result().put("selected", Value::Count(selected));
        }
    }

    fn rounded<F: Scalar + Rounded>(&self, job: &mut Job, context: &F::Context) -> Result<()> {
        if let Some(b) = &self.b {
            return self.rounded_pencil::<F>(job, context, b);
        }
        let kernel = Kernel::of(&job.source);
        let mut schur = general::Schur::with_monitor(&job.matrix::<F>(context)?, &job.monitor)?;
        remark(job, schur.accuracy(), &kernel, "eigenvalues");
        // Reordering the real form first keeps conjugate pairs together.
        let selected = schur.reorder(|z| self.is_selected(z))?;
        if self.complex {
            let schur = schur.to_complex()?;
            self.put(job, &[("T", schur.t()), ("Q", schur.q())], selected);
        } else {
            self.put(job, &[("T", schur.t()), ("Q", schur.q())], selected);
        }
        Ok(())
    }

    /// Infinity lies outside the unit circle, and in neither half-plane.
    fn is_selected_or_infinite<R: Ordered>(&self, z: Option<&Complex<R>>) -> bool {
        z.map_or(self.select == Some(Region::OutsideUnitCircle), |z| self.is_selected(z))
    }

    fn rounded_pencil<F: Scalar + Rounded>(&self, job: &mut Job, context: &F::Context, b: &Operand) -> Result<()> {
        let written = Written::new(&[&job.source, &b.source]);
        let request = Request { monitor: job.monitor.clone(), has_exact_entries: false, ..Request::default() };
        let rounded_b = b.get::<F>(context, &mut job.report.notes)?;
        let schur = PencilSchur::with_request(&job.matrix::<F>(context)?, &rounded_b, &request);
        let mut schur = schur.map_err(|error| written.explain(job, error))?;
        let eigen = schur.eigenvalues()?;
        written.remark(job, &eigen)?;
        eigen.accuracy().into_iter().for_each(|estimate| remark(job, estimate, &written.first, "finite eigenvalues"));
        let selected = schur.reorder(|z| self.is_selected_or_infinite(z))?;
        if self.complex {
            let schur = schur.to_complex()?;
            self.put(job, &[("S", schur.s()), ("T", schur.t()), ("Q", schur.q()), ("Z", schur.z())], selected);
        } else {
            self.put(job, &[("S", schur.s()), ("T", schur.t()), ("Q", schur.q()), ("Z", schur.z())], selected);
        }
        Ok(())
    }

    fn exact_pencil(&self, job: &mut Job, b: &Operand) -> Result<()> {
        let b = b.get::<Exact>(&job.budget, &mut job.report.notes)?;
        let a = job.exact_matrix()?;
        let pencil = ExactPencil::new(&a, &b)?;
        let [s, t, q, z] = pencil.schur([&a, &b], !self.complex, |z| self.is_selected_or_infinite(z))?;
        let spectrum = Spectrum::new(pencil.matrix())?;
        let is_selected = |(k, eigenvalue): &(usize, &eigenfield_exact::Eigenvalue)| {
            self.is_selected_or_infinite(eigenvalue.value.as_ref().filter(|_| k + pencil.infinite() < a.rows()))
        };
        self.put(
            job,
            &[("S", &s), ("T", &t), ("Q", &q), ("Z", &z)],
            spectrum.repeated().enumerate().filter(is_selected).count(),
        );
        Ok(())
    }

    fn exact(&self, job: &mut Job) -> Result<()> {
        if let Some(b) = &self.b {
            return self.exact_pencil(job, b);
        }
        let spectrum = Spectrum::new(&job.exact_matrix()?)?;
        check_rational(job, &spectrum)?;
        let (q, t) = spectrum.schur(!self.complex, |z| self.is_selected(z))?;
        let selected = spectrum
            .repeated()
            .filter(|eigenvalue| eigenvalue.value.as_ref().is_some_and(|z| self.is_selected(z)))
            .count();
        self.put(job, &[("T", &t), ("Q", &q)], selected);
        Ok(())
    }
}
