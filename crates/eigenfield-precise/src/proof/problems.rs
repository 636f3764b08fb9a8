//! Roots, pencils, matrix polynomials and singular values, each as the eigenvalues of one matrix.

use super::accuracy::needed_vector_bits;
use super::dense::Problem;
use super::infinite::{Regularized, regularize};
use super::pencil::Quotient;
use super::proven::Proven;
use super::prover::Prover;
use super::subject::{Provable, exact};
use eigenfield_core::{Error, Matrix, Normed, Result};
use eigenfield_exact::{ExactPencil, has_nullity};
use eigenfield_linalg::Selection;
use eigenfield_linalg::pencil::{common_order, polynomial};

impl Prover {
    /// The roots of the polynomial with these coefficients, leading first, as the eigenvalues of its companion matrix.
    ///
    /// # Errors
    /// As for [`prove`](Self::prove), and if every coefficient is zero.
    pub fn prove_roots<G: Normed<Real: Provable>>(&self, coefficients: &[G]) -> Result<Proven> {
        let first = coefficients
            .iter()
            .position(|x| !x.is_zero())
            .ok_or_else(|| Error::invalid("every coefficient is zero"))?;
        let (lead, rest) = (&coefficients[first], &coefficients[first + 1..]);
        let entry =
            |i: usize, j: usize| if i == 0 { rest[j].over(lead).negated() } else { lead.constant((i == j + 1).into()) };
        self.prove(&Matrix::from_fn_in(&lead.context(), rest.len(), rest.len(), entry))
    }

    /// The eigenvalues of Ax = λBx. Those of a Hermitian definite pencil are proven real, and may be selected.
    ///
    /// # Errors
    /// As for [`prove`](Self::prove). If the sizes differ, the pencil is singular, or vectors without a proof were asked for.
    pub fn prove_pencil<G: Normed<Real: Provable>>(&self, a: &Matrix<G>, b: &Matrix<G>) -> Result<Proven> {
        if self.request.needs_right() {
            return Err(Error::invalid(
                "a pencil has only proven right eigenvectors; for the left ones and condition numbers, use a rounded field",
            ));
        }
        if common_order(a, b)? == 0 {
            return self.prove(a);
        }
        let is_singular = exact(b).map_or(Ok(false), |b| has_nullity(&b, 1))?;
        if let Some(definite) = (!is_singular).then(|| Quotient::definite(a, b)).flatten() {
            return self.prove_problem(&Problem { similar: &Quotient::new(a, b), ..Problem::new(&definite) });
        }
        if !matches!(self.selection, Selection::All) {
            return Err(Error::invalid(
                "eigenvalues can be selected only if A is Hermitian, and B is Hermitian and can be proven positive definite",
            ));
        }
        if let (Some(a), Some(b)) = (exact(a), exact(b)) {
            if is_singular {
                let pencil = ExactPencil::new(&a, &b)?;
                return self.prove_problem(&Problem { infinite: pencil.infinite(), ..Problem::new(pencil.matrix()) });
            }
        } else if let Some(regularized) = regularize(a, b)? {
            let vector_bits = needed_vector_bits(self.needed_bits(), a.rows());
            let needs_kernel = self.proves_vectors && self.part.is_none();
            let infinite_vectors = needs_kernel.then(|| regularized.infinite_vectors(b, vector_bits)).transpose()?;
            let Regularized { a, b, infinite } = &regularized;
            let quotient = Quotient::new(a, b);
            return self.prove_problem(&Problem { infinite: *infinite, infinite_vectors, ..Problem::new(&quotient) });
        }
        self.prove_problem(&Problem::new(&Quotient::new(a, b)))
    }

    /// The eigenvalues of (A₀ + λA₁ + … + λᵈA_d)x = 0.
    ///
    /// # Errors
    /// As for [`prove_pencil`](Self::prove_pencil), and if vectors were asked for.
    pub fn prove_polynomial<G: Normed<Real: Provable>>(&self, coefficients: &[Matrix<G>]) -> Result<Proven> {
        polynomial::common_order(coefficients)?;
        self.check_plain("a matrix polynomial")?;
        let [a, b] = polynomial::companion(coefficients);
        self.prove_pencil(&a, &b)
    }

    /// The min(m, n) singular values, descending. They are the largest eigenvalues of [0 A; A* 0].
    ///
    /// # Errors
    /// As for [`prove`](Self::prove), and if vectors or a selection were asked for.
    pub fn prove_singular_values<G: Normed<Real: Provable>>(&self, a: &Matrix<G>) -> Result<Proven> {
        a.validate().and(self.check_plain("a singular value decomposition"))?;
        let (m, n) = (a.rows(), a.cols());
        let mut doubled = Matrix::zeros_in(a.context(), m + n, m + n);
        doubled.block_mut(0..m, m..m + n).copy_from(a.view());
        doubled.block_mut(m..m + n, 0..m).copy_from(a.adjoint().view());
        let mut proven = self.clone().indices(m.max(n)..m + n).prove(&doubled)?;
        proven.values.reverse();
        Ok(proven)
    }

    fn check_plain(&self, problem: &str) -> Result<()> {
        let is_plain = !self.proves_vectors && !self.request.needs_right() && matches!(self.selection, Selection::All);
        is_plain.then_some(()).ok_or_else(|| {
            Error::invalid(format!(
                "only the values of {problem} are proven, and all of them; for vectors, use a rounded field"
            ))
        })
    }
}
