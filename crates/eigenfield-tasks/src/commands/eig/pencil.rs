//! `eig --b`: Ax = λBx

use super::super::shared::pencils::{self, Written};
use super::Eig;
use crate::freedom::Scale;
use crate::job::Job;
use crate::options::Operand;
use crate::report::Value;
use eigenfield_core::{Error, Result, Rounded};
use eigenfield_exact::{Budget, Exact, ExactPencil, Spectrum, Surd};
use eigenfield_io::Scalar;
use eigenfield_linalg::Solver;

impl Eig {
    /// B as it is to be solved.
    pub(super) fn b(&self, job: &mut Job) -> Result<Option<Operand>> {
        let Some(b) = self.b.as_ref().filter(|_| self.hermitian) else { return Ok(self.b.clone()) };
        let (b, distance) = b.hermitian_part()?;
        if distance > 0.0 {
            job.note(format!(
                "Solved with (B + B*)/2. The entries of B - B* reach about {distance:.0e} of the largest of B."
            ));
        }
        Ok(Some(b))
    }

    pub(super) fn rounded_pencil<F: Scalar + Rounded>(
        &self,
        job: &mut Job,
        context: &F::Context,
        solver: &Solver<F::Real>,
        b: &Operand,
    ) -> Result<()> {
        let written = Written::new(&[&job.source, &b.source]);
        let rounded_b = b.get::<F>(context, &mut job.report.notes)?;
        let eigen = solver.clone().exact_entries(false).solve_pencil(&job.matrix::<F>(context)?, &rounded_b);
        let eigen = eigen.map_err(|error| written.explain(job, error))?;
        written.remark(job, &eigen)?;
        let vectors = if self.normalize == Some(Scale::B) {
            eigen.vectors_normalized_by(&rounded_b)?
        } else {
            self.rescaled(job, eigen.vectors().clone())?
        };
        let kernel = self.selection.covering(&written.first, rounded_b.rows(), eigen.accuracy().as_ref());
        let order = pencils::put_values(job, &eigen, kernel, self.errors);
        job.result()
            .put_if(self.vectors, "eigenvectors", Value::matrix(order.columns(vectors)))
            .put_if(self.left, "left_eigenvectors", Value::matrix(order.columns(eigen.left_vectors().clone())))
            .put_if(self.condition, "conditions", Value::vector(order.list(eigen.conditions().to_vec())));
        Ok(())
    }

    pub(super) fn exact_pencil(&self, job: &mut Job, b: &Operand) -> Result<()> {
        if self.few.count.is_some() {
            return Err(Error::invalid(
                "--count of a pencil needs a rounded field or --digits; --exact gives all of its eigenvalues",
            ));
        }
        if self.left || self.condition {
            return Err(Error::invalid(
                "--left and --condition of a pencil need a rounded field; use --bits, such as --bits 256",
            ));
        }
        let b = b.get::<Exact>(&job.budget, &mut job.report.notes)?;
        let a = job.exact_matrix()?;
        let pencil = ExactPencil::new(&a, &b)?;
        let selection = self.selection.get::<Surd>(&Budget::unlimited())?;
        let spectrum = Spectrum::new(pencil.matrix())?;
        let indices = ExactPencil::selected_indices([&a, &b], &spectrum, &selection)?;
        if let Some(x) = pencils::put_exact(job, &pencil, &spectrum, indices, self.vectors.then_some(a.rows()))? {
            let x = if self.normalize == Some(Scale::B) {
                ExactPencil::orthonormalized(&b, x, a.is_hermitian())?
            } else {
                self.rescaled_exactly(job, x)?
            };
            job.result().put("eigenvectors", Value::matrix(x));
        }
        Ok(())
    }
}
