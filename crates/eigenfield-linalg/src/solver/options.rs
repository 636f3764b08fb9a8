//! The options that all solvers share.

use crate::{Method, Monitor, Request, Selection};
use eigenfield_core::Approximate;
use eigenfield_core::kernels::Blocking;
use std::ops::Range;

/// An eigensolver with options. `R` is the real type of the matrices that it solves.
///
/// ```
/// use eigenfield::{Solver, matrix};
///
/// let a = matrix![1.0, 100.0; 0.0, 2.0];
/// let eigen = Solver::new().conditions(true).solve(&a)?;
/// assert!(eigen.conditions()[0] > 100.0);
///
/// let largest = Solver::new().indices(1..2).solve_hermitian(&matrix![2.0, 0.0; 0.0, 5.0])?;
/// assert_eq!(largest.values(), [5.0]);
/// # Ok::<(), eigenfield::Error>(())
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

    /// Whether to estimate the error of each eigenvalue, for [`Eigen::accuracy`](crate::Eigen::accuracy). It costs nothing for a Hermitian matrix, and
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

    /// Only the eigenvalues of a Hermitian matrix at these indices in ascending order, counted from 0.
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
}
