use crate::method::Method;
use crate::refine;
use eigenfield_core::kernels::Blocking;
use eigenfield_core::{Approximate, AsMatrix, Matrix, Result, Rounded, memory};
use eigenfield_linalg::hermitian::{self, HermitianEigen};
use eigenfield_linalg::linear::{self, LinearSolution};
use eigenfield_linalg::svd::{self, SingularVectors, Svd};
use eigenfield_linalg::{Eigen, Monitor, Request, Selection, general};
use std::ops::Range;

/// An eigensolver with options. `R` is the real type of the matrices that it solves.
///
/// ```
/// # use {eigenfield_core::matrix, eigenfield_precise::Solver};
/// let a = matrix![1.0, 100.0; 0.0, 2.0];
/// let eigen = Solver::new().conditions(true).solve(&a)?;
/// assert!(eigen.conditions()[0] > 100.0);
///
/// let largest = Solver::new().indices(1..2).solve_hermitian(&matrix![2.0, 0.0; 0.0, 5.0])?;
/// assert_eq!(largest.values(), [5.0]);
/// # Ok::<(), eigenfield_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Solver<R> {
    pub(crate) request: Request<R>,
    pub(crate) method: Method,
}

impl<R: Approximate> Default for Solver<R> {
    fn default() -> Self {
        Self { request: Request::default(), method: Method::Auto }
    }
}

impl<R: Approximate> Solver<R> {
    /// A solver for all eigenvalues and right eigenvectors.
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether to compute right eigenvectors. On by default.
    pub fn vectors(mut self, wanted: bool) -> Self {
        self.request.vectors = wanted;
        self
    }

    /// Whether to compute left eigenvectors.
    pub fn left_vectors(mut self, wanted: bool) -> Self {
        self.request.left = wanted;
        self
    }

    /// Whether to compute the condition number of each eigenvalue.
    #[doc(alias("sgeevx", "dgeevx", "cgeevx", "zgeevx", "strsna", "dtrsna", "ctrsna", "ztrsna"))]
    pub fn conditions(mut self, wanted: bool) -> Self {
        self.request.conditions = wanted;
        self
    }

    /// Whether to estimate the error of each eigenvalue, for [`Eigen::accuracy`]. It costs nothing for a Hermitian matrix, and
    /// for another up to about as much as the eigenvectors.
    pub fn accuracy(mut self, wanted: bool) -> Self {
        self.request.accuracy = wanted;
        self
    }

    /// Whether to permute and scale a general matrix first, or the rows and columns of a pencil or polynomial. On by default.
    #[doc(alias("sgebal", "dgebal", "cgebal", "zgebal"))]
    pub fn balance(mut self, wanted: bool) -> Self {
        self.request.balance = wanted;
        self
    }

    /// Only the eigenvalues of a Hermitian matrix at these places in ascending order, counted from 0.
    #[doc(alias("ssyevx", "dsyevx", "cheevx", "zheevx", "ssyevr", "dsyevr", "cheevr", "zheevr"))]
    pub fn indices(mut self, indices: Range<usize>) -> Self {
        self.request.selection = Selection::Indices(indices);
        self
    }

    /// Only the eigenvalues of a Hermitian matrix from `low` to `high`, both included.
    #[doc(alias("ssyevx", "dsyevx", "cheevx", "zheevx", "ssyevr", "dsyevr", "cheevr", "zheevr"))]
    pub fn interval(mut self, low: R, high: R) -> Self {
        self.request.selection = Selection::Interval(low, high);
        self
    }

    #[doc(hidden)]
    pub fn selection(mut self, selection: Selection<R>) -> Self {
        self.request.selection = selection;
        self
    }

    /// Whether the entries are the very numbers that were meant, which is the default. If they were rounded, a pencil or polynomial
    /// whose determinant vanishes is only called nearly singular, unless the pattern of its zeros is the cause.
    pub fn exact_entries(mut self, are_exact: bool) -> Self {
        self.request.has_exact_entries = are_exact;
        self
    }

    /// How to solve at high precision.
    pub fn method(mut self, method: Method) -> Self {
        self.method = method;
        self
    }

    /// Block sizes in place of those that the scalar's kernels name.
    pub fn blocking(mut self, blocking: Blocking) -> Self {
        self.request.blocking = Some(blocking.clamped());
        self
    }

    /// Who hears of progress, and may cancel.
    pub fn monitor(mut self, monitor: Monitor) -> Self {
        self.request.monitor = monitor;
        self
    }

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
        if let Some(eigen) = hermitian::graded::solve(a, &self.request)? {
            return Ok(eigen);
        }
        let refined =
            if const { R::LADDER.is_some() } { refine::hermitian(a, &self.request, self.method)? } else { None };
        let eigen = refined.map_or_else(|| hermitian::solve(a, &self.request), Ok)?;
        Ok(if self.request.accuracy { eigen.with_normwise_errors(a) } else { eigen })
    }
}
