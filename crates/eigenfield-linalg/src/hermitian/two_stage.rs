//! Reduction to tridiagonal form through a band, for eigenvalues alone (Bischof, Lang and Sun, 2000).
//!
//! The reduction in one stage spends half of its operations in matrix-vector products, at the speed of memory. Here nearly all
//! are in matrix products, and the 6bn² of the second stage stay in cache.
//!
//! LAPACK: `dsytrd_2stage`, whose stages are `dsytrd_sy2sb` and `dsytrd_sb2st`.

use crate::Monitor;
use crate::factor::householder::{annihilate, apply_left, apply_right};
use crate::factor::reflectors::Reflectors;
use crate::factor::tridiagonal::complete_update;
use eigenfield_core::kernels::{Blocking, Update, multiply};
use eigenfield_core::{Field, Matrix, Ordered, Result, Rounded, View, ViewMut, vector};
use std::ops::Range;

/// The columns of A that the Hermitian product takes at a time, in panels. More would fill in larger diagonal blocks.
const PRODUCT_PANELS: usize = 3;

/// AV for the Hermitian A with this lower triangle. The diagonal blocks are filled in on the way.
fn hermitian_product<F: Field>(mut a: ViewMut<F>, v: &Matrix<F>, step: usize) -> Matrix<F> {
    let context = v.context();
    let n = v.rows();
    let width = v.cols();
    // The upper triangle's share is taken as (V*A)*, so that A is read down its columns both times.
    let mut product = Matrix::zeros_in(context, n, width);
    let mut upper = Matrix::zeros_in(context, width, n);
    let adjoint = v.adjoint();
    for own in (0..n).step_by(step).map(|first| first..n.min(first + step)) {
        for j in own.clone() {
            (own.start..j).for_each(|i| a[(i, j)] = a[(j, i)].conjugate());
        }
        let below = a.view().block(own.end..n, own.clone());
        let from = own.start..n;
        multiply(product.block_mut(own.end..n, 0..width), Update::Add, below, v.block(own.clone(), 0..width));
        multiply(
            upper.block_mut(0..width, own.clone()),
            Update::Set,
            adjoint.block(0..width, from.clone()),
            a.view().block(from, own),
        );
    }
    product + &upper.adjoint()
}

/// Reduces the lower triangle to a band of `blocking.panel` subdiagonals. What lies below that is left undefined.
pub(super) fn to_band<F: Rounded>(a: &mut Matrix<F>, blocking: Blocking, monitor: &Monitor) -> Result<()> {
    let context = a.context().clone();
    let n = a.rows();
    let width = blocking.panel;
    let mut scratch = vec![F::zero_in(&context); width];
    for top in (width..n.saturating_sub(1)).step_by(width) {
        monitor.report("reduction", top, n)?;
        let len = n - top;
        let count = width.min(n - top - 1);
        let (mut panel, mut rest) = a.block_mut(top..n, top - width..n).split_columns(width);
        let mut taus = Vec::new();
        let mut betas = Vec::new();
        for j in 0..count {
            let (mut v, right) = panel.block_mut(j..len, j..width).split_columns(1);
            let reflection = annihilate(&context, v.column_mut(0))?;
            apply_left(right, v.column_mut(0), &reflection.tau, &mut scratch);
            taus.push(reflection.tau);
            betas.push(reflection.beta);
        }
        let q = Reflectors { context: &context, packed: panel.view(), taus: &taus, blocking }.block(0, count);
        betas.into_iter().enumerate().for_each(|(j, beta)| panel[(j, j)] = beta);
        // With Q = I - VTV* and X = AVT, Q*AQ = A - VW* - WV* for W = X - V(T*V*X)/2.
        let mut w = Matrix::product(&context, &hermitian_product(rest.reborrow(), &q.v, PRODUCT_PANELS * width), &q.t);
        let mut middle = q.t.adjoint_times(&q.v.adjoint_times(&w));
        vector::scale(middle.as_mut_slice(), &F::Real::one_in(&context).halved());
        multiply(w.view_mut(), Update::Subtract, &q.v, &middle);
        let [left, right] =
            [[q.v.as_slice(), w.as_slice()], [w.as_slice(), q.v.as_slice()]].map(|parts| parts.concat());
        let [left, right] = [&left, &right].map(|both| View::new(both, len, 2 * count, len));
        F::kernels().subtract_lower_product(rest, left, right);
    }
    Ok(())
}

/// The lower band of a Hermitian matrix, with as many diagonals again for the bulges.
pub(super) struct Banded<F: Field> {
    /// Entry (i, j) is in row i - j of column j.
    pub(super) diagonals: Matrix<F>,
    width: usize,
}

impl<F: Rounded> Banded<F> {
    /// The main diagonal of `a`, and `width` below it.
    pub(super) fn new(a: &Matrix<F>, width: usize) -> Self {
        let mut diagonals = Matrix::zeros_in(a.context(), 2 * width + 1, a.cols());
        for (j, column) in a.columns().enumerate() {
            vector::copy(&mut diagonals.column_mut(j)[..=width], &column[j..]);
        }
        Self { diagonals, width }
    }

    /// A block of the matrix. Only its entries on and below the main diagonal mean anything.
    #[inline]
    fn block(&mut self, rows: &Range<usize>, cols: &Range<usize>) -> ViewMut<'_, F> {
        let stride = 2 * self.width;
        ViewMut::new(
            &mut self.diagonals.as_mut_slice()[rows.start + cols.start * stride..],
            rows.len(),
            cols.len(),
            stride,
        )
    }

    /// The diagonal and off-diagonal of a real tridiagonal matrix with the same eigenvalues.
    ///
    /// The reflector that clears a column fills the block below the band. The next clears only the first column of that bulge,
    /// and the sweeps for later columns meet the rest.
    pub(super) fn into_tridiagonal(mut self, monitor: &Monitor) -> Result<[Vec<F::Real>; 2]> {
        let context = self.diagonals.context().clone();
        let n = self.diagonals.cols();
        let width = self.width;
        let [mut v, mut w] = [(); 2].map(|()| vec![F::zero_in(&context); width]);
        let columns_to_clear = if width > 1 { n.saturating_sub(2) } else { 0 };
        for j in 0..columns_to_clear {
            monitor.report("reduction of the band", j, n)?;
            let mut cols = j..j + 1;
            let mut tau = F::Real::zero_in(&context);
            while cols.end < n {
                let rows = cols.end..n.min(cols.end + width);
                let mut bulge = self.block(&rows, &cols);
                apply_right(bulge.reborrow(), &v[..cols.len()], &tau, &mut w);
                let v = &mut v[..rows.len()];
                let (mut first, rest) = bulge.split_columns(1);
                vector::copy(v, first.column_mut(0));
                let reflection = annihilate(&context, v)?;
                first.fill(&F::zero_in(&context));
                first[(0, 0)] = reflection.beta;
                tau = reflection.tau;
                apply_left(rest, v, &tau, &mut w);
                let square = self.block(&rows, &rows);
                let w = &mut w[..rows.len()];
                F::kernels().hermitian_matvec(w, square.view(), v);
                complete_update(&context, w, v, &tau);
                F::kernels().subtract_hermitian_outer(square, v, w);
                cols = rows;
            }
        }
        let diagonal = self.diagonals.columns().map(|column| column[0].re().clone()).collect();
        Ok([diagonal, self.diagonals.columns().take(n - 1).map(|column| column[1].modulus()).collect()])
    }
}
