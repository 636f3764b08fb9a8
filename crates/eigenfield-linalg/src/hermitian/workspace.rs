//! The storage and the steps of the solver in one stage: reduce A = QTQ*, solve T = ZΛZᵀ, and form X = QZ.

use super::pairs::HermitianEigen;
use super::{band, qr_iteration, tridiagonal};
use crate::factor::tridiagonal::hermitian_order;
use crate::factor::{Tridiagonal, blocking_of};
use crate::range::{leave_headroom, restore};
use crate::{Request, Selection};
use eigenfield_core::kernels::{Blocking, Rotation};
use eigenfield_core::{Error, Matrix, Result, Rounded, vector};

/// Storage for solving many Hermitian problems of one order. Up to order 24, hardware floats allocate nothing per call.
///
/// ```
/// use eigenfield::{Workspace, matrix};
///
/// let mut workspace = Workspace::new(2);
/// for t in [1.0, 2.0, 3.0] {
///     assert_eq!(workspace.solve(&matrix![t, 0.0; 0.0, -t])?.values(), [-t, t]);
/// }
/// # Ok::<(), eigenfield::Error>(())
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
        let context = a.context().clone();
        let n = a.rows();
        let vectors = Matrix::zeros_in(&context, n, if n <= blocking.leaf { n } else { 0 });
        Self {
            reduction: Tridiagonal::unreduced(a, blocking),
            eigen: HermitianEigen { values: Vec::with_capacity(n), vectors, accuracy: None },
            rotations: Vec::with_capacity(n),
            scratch: vec![F::zero_in(&context); n],
        }
    }

    /// The solution in storage that is used only once.
    pub(super) fn solve_once(
        a: &Matrix<F>,
        blocking: Blocking,
        request: &Request<F::Real>,
    ) -> Result<HermitianEigen<F>> {
        let mut workspace = Self::holding(a.view().to_matrix(a.context()), blocking);
        workspace.run(request)?;
        Ok(workspace.eigen)
    }

    /// All eigenvalues and eigenvectors of `a`.
    ///
    /// # Errors
    /// If `a` has another order, is not Hermitian or not finite, or the iteration does not converge.
    pub fn solve(&mut self, a: &Matrix<F>) -> Result<&HermitianEigen<F>> {
        let n = hermitian_order(a)?;
        let expected = self.scratch.len();
        if n != expected {
            return Err(Error::invalid(format!("the matrix has order {n}, but the workspace is for order {expected}")));
        }
        vector::copy(self.reduction.packed.as_mut_slice(), a.as_slice());
        self.run(&Request::default())?;
        Ok(&self.eigen)
    }

    #[inline]
    fn run(&mut self, request: &Request<F::Real>) -> Result<()> {
        let Request { selection, monitor, .. } = request;
        let with_vectors = request.vectors || request.left;
        let Self { reduction, eigen, rotations, scratch } = self;
        let context = reduction.packed.context().clone();
        let n = scratch.len();
        let leaf = reduction.blocking.leaf;
        let exponent = leave_headroom(&context, reduction.packed.as_mut_slice());
        let narrowing = band::narrow_bandwidth(&reduction.packed)
            .map(|width| band::reduce(&mut reduction.packed, width, with_vectors, monitor))
            .transpose()?;
        reduction.reduce(monitor)?;
        eigen.values.clone_from(&reduction.diagonal);
        let is_plain = matches!(selection, Selection::All)
            && n <= leaf
            && narrowing.is_none()
            && tridiagonal::is_plain(&eigen.values, &reduction.off_diagonal);
        if is_plain && with_vectors {
            if eigen.vectors.cols() != n {
                eigen.vectors = Matrix::zeros_in(&context, n, n);
            }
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
            let selection = selection.scaled(-exponent);
            let options = tridiagonal::Options { selection: &selection, with_vectors, leaf, monitor };
            let (values, vectors) =
                tridiagonal::solve(&context, &mut eigen.values, &mut reduction.off_diagonal, &options)?;
            eigen.values = values;
            let cols = vectors.cols();
            let entries = vectors.into_vec().into_iter().map(F::from_real).collect();
            eigen.vectors = Matrix::from_column_major(&context, n, cols, entries)?;
            if with_vectors {
                monitor.report("back-transformation", 0, n)?;
                reduction.apply_q(eigen.vectors.view_mut(), false, scratch);
                narrowing.iter().for_each(|reflectors| F::kernels().reflect_rows(eigen.vectors.view_mut(), reflectors));
            }
        }
        eigen.sort_and_fix_phases();
        restore(&context, &mut eigen.values, exponent)
    }
}
