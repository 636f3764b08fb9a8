//! Products of Householder reflectors, applied a block at a time in the compact WY form (Schreiber and Van Loan, 1989).
//!
//! LAPACK: `dlarft`, `dlarfb` and `dormqr`.

use super::householder::apply_left;
use eigenfield_core::kernels::{Blocking, Update, for_column_blocks, matvec, multiply, threads_for};
use eigenfield_core::{Factor, Field, Matrix, View, ViewMut, vector};

/// With more rows than this many panels, blocks are twice as wide: the faster products then outweigh the larger T.
const PANELS_FOR_WIDE_BLOCKS: usize = 10;

/// H₁⋯Hₖ = I - VTV*, with T upper triangular.
pub(crate) struct BlockReflector<F: Field> {
    pub(crate) v: Matrix<F>,
    pub(crate) t: Matrix<F>,
}

impl<F: Field> BlockReflector<F> {
    /// Room for `count` reflectors of this length.
    pub(crate) fn empty(context: &F::Context, len: usize, count: usize) -> Self {
        Self { v: Matrix::zeros_in(context, len, count), t: Matrix::zeros_in(context, count, count) }
    }

    /// Fills column `j` of T, given V*vⱼ for the columns before it.
    pub(crate) fn extend(&mut self, j: usize, tau: &F::Real, overlaps: &[F]) {
        let (done, mut rest) = self.t.view_mut().split_columns(j);
        let column = rest.column_mut(0);
        matvec(&mut column[..j], Update::Subtract, done.view().block(0..j, 0..j), overlaps);
        vector::scale(&mut column[..j], tau);
        column[j] = F::from_real(tau.clone());
    }

    fn t_factor(&self, adjoint: bool) -> Factor<'_, F> {
        if adjoint { self.t.view().adjoint() } else { (&self.t).into() }
    }

    /// C ← QC, or Q*C.
    #[inline(never)]
    pub(crate) fn apply_left(&self, c: ViewMut<F>, adjoint: bool) {
        let context = self.v.context();
        let threads = threads_for(c.rows() * c.cols() * self.v.cols());
        for_column_blocks(c, threads, &|_, c| {
            let w = Matrix::product(context, self.v.view().adjoint(), c.view());
            multiply(c, Update::Subtract, &self.v, &Matrix::product(context, self.t_factor(adjoint), &w));
        });
    }

    /// C ← CQ
    #[inline(never)]
    pub(crate) fn apply_right(&self, c: ViewMut<F>) {
        let w = Matrix::product(self.v.context(), c.view(), &self.v) * &self.t;
        multiply(c, Update::Subtract, &w, self.v.view().adjoint());
    }
}

/// Q = H₁⋯Hₖ as a reduction leaves it: vⱼ, with its leading 1, lies in column j from the diagonal down.
pub(crate) struct Reflectors<'a, F: Field> {
    pub(crate) context: &'a F::Context,
    pub(crate) packed: View<'a, F>,
    pub(crate) taus: &'a [F::Real],
    pub(crate) blocking: Blocking,
}

impl<F: Field> Reflectors<'_, F> {
    /// Reflectors `first..end` as one block, which acts on the rows from `first`.
    #[inline(never)]
    pub(crate) fn block(&self, first: usize, end: usize) -> BlockReflector<F> {
        let mut block = BlockReflector::empty(self.context, self.packed.rows() - first, end - first);
        for j in first..end {
            vector::copy(&mut block.v.column_mut(j - first)[j - first..], &self.packed.column(j)[j..]);
        }
        let overlaps = block.v.adjoint_times(&block.v);
        for j in 0..end - first {
            block.extend(j, &self.taus[first + j], &overlaps.column(j)[..j]);
        }
        block
    }

    /// C ← Q*C
    pub(crate) fn apply_adjoint(&self, mut c: ViewMut<F>) {
        let rows = c.rows();
        let cols = c.cols();
        if rows <= self.blocking.unblocked || cols <= self.blocking.panel / 2 {
            let mut scratch = vec![F::zero_in(self.context); cols];
            for (j, tau) in self.taus.iter().enumerate() {
                apply_left(c.block_mut(j..rows, 0..cols), &self.packed.column(j)[j..], tau, &mut scratch);
            }
            return;
        }
        for first in (0..self.taus.len()).step_by(self.blocking.panel) {
            let end = self.taus.len().min(first + self.blocking.panel);
            self.block(first, end).apply_left(c.block_mut(first..rows, 0..cols), true);
        }
    }

    /// C ← QC. If C is the identity, `from_identity` spares the work on its zeros.
    /// `scratch` has an entry for each column.
    #[inline]
    pub(crate) fn apply(&self, mut c: ViewMut<F>, from_identity: bool, scratch: &mut [F]) {
        let rows = c.rows();
        let cols = c.cols();
        let count = self.taus.len();
        let columns = |first: usize| if from_identity { first..cols } else { 0..cols };
        if rows <= self.blocking.unblocked || cols <= self.blocking.panel / 2 {
            for j in (0..count).rev() {
                apply_left(c.block_mut(j..rows, columns(j)), &self.packed.column(j)[j..], &self.taus[j], scratch);
            }
            return;
        }
        let panel = self.blocking.panel;
        let width = if rows > PANELS_FOR_WIDE_BLOCKS * panel { 2 * panel } else { panel };
        for first in (0..count).step_by(width).rev() {
            let end = count.min(first + width);
            if !self.taus[first..end].iter().all(Field::is_zero) {
                self.block(first, end).apply_left(c.block_mut(first..rows, columns(first)), false);
            }
        }
    }
}
