//! The choice of a method for one dense matrix.

use crate::hermitian::graded::Grading;
use crate::hermitian::{self, HermitianEigen};
use crate::linear::{self, LinearSolution};
use crate::svd::{self, SingularVectors, Svd};
use crate::{Eigen, Selection, Solver, general, refine};
use eigenfield_core::{Approximate, AsMatrix, Matrix, Result, Rounded, memory};

impl<R: Approximate> Solver<R> {
    /// The singular value decomposition of a matrix of any shape. Of this solver's options, only the monitor applies.
    ///
    /// # Errors
    /// As for [`Svd::new`].
    #[inline(never)]
    #[doc(alias("sgesdd", "dgesdd", "cgesdd", "zgesdd", "sgesvd", "dgesvd", "cgesvd", "zgesvd"))]
    pub fn svd<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        a: &Matrix<F>,
        vectors: SingularVectors,
    ) -> Result<Svd<F>> {
        svd::solve(a, vectors, &self.request.monitor)
    }

    /// Solves the linear system AX = B, with A scaled first, and estimates the errors. A tall A gives the least-squares solution,
    /// and a wide one that of the least norm. Of this solver's options, only the monitor applies.
    ///
    /// ```
    /// use eigenfield::{Matrix, Solver};
    ///
    /// let hilbert = Matrix::from_fn(10, 10, |i, j| 1.0 / (1 + i + j) as f64);
    /// let found = Solver::new().solve_linear(&hilbert, &Matrix::from_fn(10, 1, |_, _| 1.0))?;
    /// assert_eq!(found.accuracy().doubtful(), 1);
    /// # Ok::<(), eigenfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`least_squares`](linear::least_squares), and if the solution overflows.
    #[doc(alias = "sgesvx", alias = "dgesvx", alias = "cgesvx", alias = "zgesvx")]
    pub fn solve_linear<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        a: impl AsMatrix<Scalar = F>,
        b: impl AsMatrix<Scalar = F>,
    ) -> Result<LinearSolution<F>> {
        linear::solve_with_estimate(&*a.as_matrix()?, &*b.as_matrix()?, &self.request.monitor)
    }

    /// Solves any square matrix. One that is exactly Hermitian goes to the Hermitian solver.
    ///
    /// # Errors
    /// If the matrix is not square or not finite, an eigenvalue overflows, the iteration does not converge, or some
    /// eigenvalues were selected of a matrix that is not Hermitian.
    #[inline(never)]
    #[doc(alias("sgeev", "dgeev", "cgeev", "zgeev"))]
    pub fn solve<F: Rounded<Real = R, Context = R::Context>>(&self, a: &Matrix<F>) -> Result<Eigen<R>> {
        a.checked_order()?;
        if a.is_hermitian() {
            return Ok(Eigen::from_hermitian(self.solve_checked_hermitian(a)?, &self.request));
        }
        if !matches!(self.request.selection, Selection::All) {
            return Err(Selection::<R>::needs_hermitian());
        }
        if const { R::LADDER.is_some() }
            && let Some(refined) = refine::general(a, &self.request, self.method)?
        {
            return Ok(refined);
        }
        general::solve(a, &self.request)
    }

    /// Solves a symmetric or Hermitian matrix, with real eigenvalues and with vectors in its own field.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve), and if the matrix is not exactly Hermitian.
    #[inline(never)]
    #[doc(alias("ssyev", "dsyev", "cheev", "zheev", "ssyevd", "dsyevd", "cheevd", "zheevd"))]
    pub fn solve_hermitian<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        a: &Matrix<F>,
    ) -> Result<HermitianEigen<F>> {
        hermitian::hermitian_order(a)?;
        self.solve_checked_hermitian(a)
    }

    fn solve_checked_hermitian<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        a: &Matrix<F>,
    ) -> Result<HermitianEigen<F>> {
        self.request.selection.validate(a.rows())?;
        memory::ensure_matrices::<F>(a.context(), if self.request.needs_right() { 4 } else { 1 }, a.rows(), a.rows())?;
        // Only this method keeps the small eigenvalues of a graded matrix, and it makes estimates of its own.
        if let Some(grading) = Grading::of(a) {
            return hermitian::graded::solve(a, &grading, &self.request);
        }
        let eigen = if const { R::LADDER.is_some() }
            && let Some(refined) = refine::hermitian(a, &self.request, self.method)?
        {
            refined
        } else {
            hermitian::solve(a, &self.request)?
        };
        Ok(if self.request.accuracy { eigen.with_normwise_errors(a) } else { eigen })
    }
}
