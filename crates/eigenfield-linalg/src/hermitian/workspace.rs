//! The direct solver: reduce A = QTQ*, solve T = ZΛZᵀ, and form X = QZ.

use super::pairs::HermitianEigen;
use super::two_stage::{self, Banded};
use super::{band, qr_iteration, tridiagonal};
use crate::factor::tridiagonal::hermitian_order;
use crate::factor::{Tridiagonal, blocking_of};
use crate::range::{leave_headroom, restore};
use crate::{Request, Selection};
use eigenfield_core::kernels::{Blocking, Rotation, cost, in_pool};
use eigenfield_core::{Approximate, Error, Matrix, Result, Rounded, vector};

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
            eigen: HermitianEigen { values: Vec::with_capacity(n), vectors, accuracy: None },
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
            let selection = scaled(selection, exponent);
            let options = tridiagonal::Options { selection: &selection, with_vectors, leaf, monitor };
            let (values, vectors) =
                tridiagonal::solve(&context, &mut eigen.values, &mut reduction.off_diagonal, &options)?;
            eigen.values = values;
            let (cols, entries) = (vectors.cols(), vectors.into_vec().into_iter().map(F::from_real).collect());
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

/// The selection among the eigenvalues of a matrix that was divided by 2^`exponent`.
fn scaled<R: Approximate>(selection: &Selection<R>, exponent: i64) -> Selection<R> {
    let mut selection = selection.clone();
    if let Selection::Interval(low, high) = &mut selection {
        [low, high].into_iter().for_each(|end| *end = vector::times_power(end, -exponent));
    }
    selection
}

/// The eigenvalues alone by way of a band, if the matrix is tridiagonal, or large enough for two stages.
fn through_band<F: Rounded>(a: &Matrix<F>, request: &Request<F::Real>) -> Result<Option<HermitianEigen<F>>> {
    let (context, n, blocking) = (a.context(), a.rows(), request.blocking_in::<F>(a.context()));
    if request.vectors || request.left || n <= blocking.leaf.clamp(2, 64) {
        return Ok(None);
    }
    let is_large = n > blocking.one_stage;
    let (mut band, mut exponent) = match band::lower_bandwidth(a, if is_large { blocking.panel } else { 1 }) {
        Some(width) => (Banded::new(a, width.max(1)), 0),
        None if is_large => {
            let mut a = a.view().to_matrix(context);
            let exponent = leave_headroom(context, a.as_mut_slice());
            two_stage::to_band(&mut a, blocking, &request.monitor)?;
            (Banded::new(&a, blocking.panel), exponent)
        }
        None => return Ok(None),
    };
    exponent += leave_headroom(context, band.diagonals.as_mut_slice());
    let ([mut d, mut e], selection) = (band.into_tridiagonal(&request.monitor)?, scaled(&request.selection, exponent));
    let options = tridiagonal::Options {
        selection: &selection,
        with_vectors: false,
        leaf: blocking.leaf,
        monitor: &request.monitor,
    };
    let (mut values, _) = tridiagonal::solve(context, &mut d, &mut e, &options)?;
    restore(context, &mut values, exponent)?;
    Ok(Some(HermitianEigen::assemble(values, Matrix::zeros_in(context, n, 0))))
}

/// The direct solver for the Hermitian matrix with the lower triangle of `a`, which is square and finite.
#[inline(never)]
pub fn solve<F: Rounded>(a: &Matrix<F>, request: &Request<F::Real>) -> Result<HermitianEigen<F>> {
    in_pool(cost::<F>(a.rows().pow(3)), || {
        if let Some(eigen) = through_band(a, request)? {
            return Ok(eigen);
        }
        let mut workspace = Workspace::holding(a.view().to_matrix(a.context()), request.blocking_in::<F>(a.context()));
        workspace.run(request)?;
        Ok(workspace.eigen)
    })
}
