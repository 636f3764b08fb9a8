//! A matrix on its way to Schur form, and its 2×2 diagonal blocks.
//!
//! LAPACK: `dlanv2` brings such a block to its standard form.

use crate::factor::householder::small_reflector;
use crate::shift::{far_offset, near_eigenvalue};
use eigenfield_core::kernels::SmallReflector;
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Ordered, Result, Rounded, vector};
use std::ops::Range;

/// A = QTQ*, which every transformation keeps. Without Q, only the block that is being worked on is kept up to date.
#[derive(Clone, Debug)]
pub(super) struct Form<F: Rounded> {
    pub(super) t: Matrix<F>,
    pub(super) q: Option<Matrix<F>>,
}

/// The entries a, b, c, d of the 2×2 block at `k`.
#[inline]
pub(super) fn block_at<F: Field>(t: &Matrix<F>, k: usize) -> [&F; 4] {
    [&t[(k, k)], &t[(k, k + 1)], &t[(k + 1, k)], &t[(k + 1, k + 1)]]
}

/// The order, 1 or 2, of the diagonal block that starts at `k`.
#[inline]
pub(super) fn block_from<F: Field>(t: &Matrix<F>, k: usize) -> usize {
    1 + usize::from(k + 1 < t.rows() && !t[(k + 1, k)].is_zero())
}

/// The order, 1 or 2, of the diagonal block that ends before `end`.
#[inline]
pub(super) fn block_before<F: Field>(t: &Matrix<F>, end: usize) -> usize {
    1 + usize::from(end > 1 && !t[(end - 1, end - 2)].is_zero())
}

/// Where the diagonal block that holds row `k` starts.
#[inline]
pub(super) fn block_start<F: Field>(t: &Matrix<F>, k: usize) -> usize {
    k + 1 - block_before(t, k + 1)
}

/// ω for a standard block [a b; c a] with the eigenvalues a ± iω.
pub(super) fn imaginary_part<F: Rounded>([_, b, c, _]: [&F; 4]) -> F::Real {
    let square = b.magnitude().times(&c.magnitude());
    if square.is_moderate() { square.root() } else { b.magnitude().root().times(&c.magnitude().root()) }
}

/// The eigenvalues of the standard diagonal blocks in `range`, a pair with its positive imaginary part first.
pub(super) fn eigenvalues<F: Rounded>(t: &Matrix<F>, range: Range<usize>) -> Vec<Complex<F::Real>> {
    let mut values = Vec::with_capacity(range.len());
    while values.len() < range.len() {
        let k = range.start + values.len();
        if block_from(t, k) == 1 {
            values.push(t[(k, k)].to_complex());
        } else {
            let value = Complex::new(t[(k, k)].re().clone(), imaginary_part(block_at(t, k)));
            values.extend([value.clone(), value.conjugate()]);
        }
    }
    values
}

impl<F: Rounded> Form<F> {
    /// The rows and columns of T that a transformation within `active` has to reach.
    #[inline]
    pub(super) fn extent(&self, active: &Range<usize>) -> Range<usize> {
        if self.q.is_some() { 0..self.t.rows() } else { active.clone() }
    }

    /// The similarity transformation by reflectors within the diagonal block `window`, counted from its start.
    pub(super) fn transform(&mut self, window: Range<usize>, reflectors: &[SmallReflector<F>]) {
        let extent = self.extent(&window);
        F::kernels().reflect_rows(self.t.block_mut(window.clone(), window.start..extent.end), reflectors);
        F::kernels().reflect_columns(self.t.block_mut(extent.start..window.end, window.clone()), reflectors);
        if let Some(q) = &mut self.q {
            F::kernels().reflect_columns(q.block_mut(0..q.rows(), window), reflectors);
        }
    }

    /// The similarity transformation by the reflector in the plane of `k` and `k + 1` that maps (x, y) to the first axis.
    pub(super) fn reflect_plane(&mut self, k: usize, x: F, y: F) -> Result<()> {
        self.transform(k..k + 2, &[small_reflector(0, x, y, None)?.0]);
        Ok(())
    }

    /// Makes the 2×2 block at `k` triangular, or, for a complex pair of a real matrix, equal on its diagonal with
    /// off-diagonal entries of opposite sign.
    #[inline(never)]
    pub(super) fn standardize(&mut self, k: usize) -> Result<()> {
        while !self.t[(k + 1, k)].is_zero() {
            let block = block_at(&self.t, k).map(F::to_complex);
            let offset = far_offset(block.each_ref())?;
            if F::COMPLEX || offset.im.is_zero() {
                let values = [block[3].plus(&offset), near_eigenvalue(block.each_ref(), &offset)];
                self.reflect_plane(k, F::from_complex(offset), self.t[(k + 1, k)].clone())?;
                [self.t[(k, k)], self.t[(k + 1, k + 1)]] = values.map(F::from_complex);
                self.t[(k + 1, k)] = F::zero_in(self.t.context());
                break;
            }
            let [a, b, c, d] = block.map(|x| x.re);
            if a == d {
                break;
            }
            // The angle with tan 2θ = (d - a)/(b + c), through tan θ = sin 2θ / (1 + cos 2θ).
            let sum = b.plus(&c);
            let difference = d.minus(&a);
            let length = vector::norm(self.t.context(), &[sum.clone(), difference.clone()]);
            self.reflect_plane(
                k,
                F::from_real(length.plus(&sum.absolute())),
                F::from_real(difference.times_sign(&sum)),
            )?;
            let mean = F::from_real(a.plus(&d).halved());
            [self.t[(k, k)], self.t[(k + 1, k + 1)]] = [mean.clone(), mean];
            // Rounding may have made the eigenvalues real, so the block is examined again.
        }
        Ok(())
    }
}
