//! Eigenvalues and eigenvectors of symmetric and Hermitian matrices.

mod bisection;
mod divide;
mod qr_iteration;
mod secular;

use crate::eigen::{fix_phase, relative_residual};
pub use crate::factor::tridiagonal::hermitian_order;
use crate::factor::{Tridiagonal, blocking_of};
use crate::range::{bring_into_range, restore};
use crate::{Request, Selection};
use eigenfield_core::kernels::{Blocking, Rotation, in_pool};
use eigenfield_core::{Error, Field, Matrix, Ordered, Result, Rounded, ViewMut, vector};

/// The real eigenvalues of a Hermitian matrix in ascending order, with orthonormal eigenvectors in its own field.
#[derive(Clone, Debug)]
pub struct HermitianEigen<F: Rounded> {
    values: Vec<F::Real>,
    vectors: Matrix<F>,
}

impl<F: Rounded> HermitianEigen<F> {
    /// Sorts the pairs and fixes the phases of the unit vectors.
    #[doc(hidden)]
    pub fn assemble(values: Vec<F::Real>, vectors: Matrix<F>) -> Self {
        let mut eigen = Self { values, vectors };
        eigen.tidy();
        eigen
    }

    #[inline]
    fn tidy(&mut self) {
        let context = self.vectors.context().clone();
        sort_pairs(&mut self.values, self.vectors.view_mut());
        (0..self.vectors.cols()).for_each(|j| fix_phase(&context, self.vectors.column_mut(j)));
    }

    /// The eigenvalues, each as often as its multiplicity.
    pub fn values(&self) -> &[F::Real] {
        &self.values
    }

    /// Column j belongs to value j, and its largest entry is real and positive. No columns unless they were asked for.
    pub fn vectors(&self) -> &Matrix<F> {
        &self.vectors
    }

    /// The values and the vectors, without a copy.
    pub fn into_parts(self) -> (Vec<F::Real>, Matrix<F>) {
        (self.values, self.vectors)
    }

    /// ‖AX - XΛ‖ / ‖A‖ in the Frobenius norm, or `None` if there are no vectors.
    ///
    /// # Panics
    /// If `a` has another order than the matrix that was solved.
    pub fn residual(&self, a: &Matrix<F>) -> Option<F::Real> {
        relative_residual(a.clone(), self.values.iter().cloned().map(F::from_real).collect(), &self.vectors)
    }

    /// XΛX* over the vectors that were computed: the matrix again if they all were, and zero if none were.
    pub fn recompose(&self) -> Matrix<F> {
        let mut scaled = self.vectors.clone();
        (0..scaled.cols()).for_each(|j| vector::scale(scaled.column_mut(j), &self.values[j]));
        Matrix::product(scaled.context(), &scaled, self.vectors.view().adjoint())
    }
}

/// Sorts values with their columns, if there are any. Selection sort moves each column once and allocates nothing.
#[inline]
fn sort_pairs<R: Ordered, F: Field>(values: &mut [R], mut vectors: ViewMut<F>) {
    if vectors.cols() == 0 {
        return values.sort_unstable_by(crate::ascending);
    }
    for i in 0..values.len() {
        let rest = values.iter().enumerate().skip(i);
        let least = rest.reduce(|least, next| if next.1 < least.1 { next } else { least }).map_or(i, |least| least.0);
        values.swap(i, least);
        vectors.swap_columns(i, least);
    }
}

/// Storage for solving many Hermitian problems of one order. Up to order 24, hardware floats allocate nothing per call.
///
/// ```
/// # use {eigenfield_core::matrix, eigenfield_linalg::hermitian::Workspace};
/// let mut workspace = Workspace::new(2);
/// for t in [1.0, 2.0, 3.0] {
///     assert_eq!(workspace.solve(&matrix![t, 0.0; 0.0, -t])?.values(), [-t, t]);
/// }
/// # Ok::<(), eigenfield_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Workspace<F: Rounded> {
    reduction: Tridiagonal<F>,
    eigen: HermitianEigen<F>,
    rotations: Vec<Rotation<F::Real>>,
    scratch: Vec<F>,
}

impl<F: Rounded<Context = ()>> Workspace<F> {
    /// A workspace for matrices of order `n`.
    pub fn new(n: usize) -> Self {
        Self::new_in(&(), n)
    }
}

impl<F: Rounded> Workspace<F> {
    /// A workspace for matrices of order `n`, which computes in `context`.
    pub fn new_in(context: &F::Context, n: usize) -> Self {
        Self::holding(Matrix::zeros_in(context, n, n), blocking_of::<F>(context))
    }

    fn holding(a: Matrix<F>, blocking: Blocking) -> Self {
        let (context, n) = (a.context().clone(), a.rows());
        let vectors = Matrix::zeros_in(&context, n, if n <= blocking.leaf { n } else { 0 });
        Self {
            reduction: Tridiagonal::unreduced(a, blocking),
            eigen: HermitianEigen { values: Vec::with_capacity(n), vectors },
            rotations: Vec::with_capacity(n),
            scratch: vec![F::zero_in(&context); n],
        }
    }

    /// All eigenvalues and eigenvectors of `a`.
    ///
    /// # Errors
    /// If `a` has another order, is not Hermitian or not finite, or the iteration does not converge.
    pub fn solve(&mut self, a: &Matrix<F>) -> Result<&HermitianEigen<F>> {
        let (n, expected) = (hermitian_order(a)?, self.scratch.len());
        if n != expected {
            return Err(Error::invalid(format!("the matrix has order {n}, but the workspace is for order {expected}")));
        }
        vector::copy(self.reduction.packed.as_mut_slice(), a.as_slice());
        self.run(&Request::default())?;
        Ok(&self.eigen)
    }

    #[inline]
    fn run(&mut self, request: &Request<F::Real>) -> Result<()> {
        let (with_vectors, selection, monitor) =
            (request.vectors || request.left, &request.selection, &request.monitor);
        let Self { reduction, eigen, rotations, scratch } = self;
        let (context, n, leaf) = (reduction.packed.context().clone(), scratch.len(), reduction.blocking.leaf);
        let exponent = bring_into_range(&context, reduction.packed.as_mut_slice());
        reduction.reduce(monitor)?;
        eigen.values.clone_from(&reduction.diagonal);
        let is_whole = matches!(selection, Selection::All);
        if is_whole && with_vectors && n <= leaf {
            vector::fill(eigen.vectors.as_mut_slice(), &F::zero_in(&context));
            (0..n).for_each(|i| eigen.vectors[(i, i)] = F::one_in(&context));
            reduction.apply_q(eigen.vectors.view_mut(), true, scratch);
            qr_iteration::with_vectors(
                &mut eigen.values,
                &mut reduction.off_diagonal,
                eigen.vectors.view_mut(),
                rotations,
            )?;
        } else {
            let mut vectors = Matrix::zeros_in(&context, n, 0);
            let (d, e) = (&mut eigen.values, &mut reduction.off_diagonal);
            if !is_whole {
                let mut selection = selection.clone();
                if let Selection::Interval(low, high) = &mut selection {
                    [low, high]
                        .into_iter()
                        .for_each(|end| vector::scale_by_power(&context, std::slice::from_mut(end), -exponent));
                }
                (*d, vectors) = bisection::solve(&context, d, e, &selection, with_vectors, leaf, monitor)?;
            } else if with_vectors {
                monitor.report("divide and conquer", 0, n)?;
                vectors = divide::solve(&context, d, e, leaf, monitor)?;
            } else {
                monitor.report("the QR algorithm", 0, n)?;
                qr_iteration::root_free(d, e)?;
            }
            let (cols, entries) = (vectors.cols(), vectors.into_vec().into_iter().map(F::from_real).collect());
            eigen.vectors = Matrix::from_column_major(&context, n, cols, entries)?;
            if with_vectors {
                monitor.report("back-transformation", 0, n)?;
                reduction.apply_q(eigen.vectors.view_mut(), false, scratch);
            }
        }
        eigen.tidy();
        restore(&context, &mut eigen.values, exponent)
    }
}

/// The direct solver for the Hermitian matrix with the lower triangle of `a`, which is square and finite.
pub fn solve<F: Rounded>(a: &Matrix<F>, request: &Request<F::Real>) -> Result<HermitianEigen<F>> {
    in_pool(a.rows().pow(3), || {
        let mut workspace = Workspace::holding(a.view().to_matrix(a.context()), request.blocking_in::<F>(a.context()));
        workspace.run(request)?;
        Ok(workspace.eigen)
    })
}
