//! Reordering a Schur form by swapping neighbouring diagonal blocks (Bai and Demmel).
//!
//! LAPACK: `dtrexc` and `dlaexc`.

use super::back_substitution::solve_small;
use super::form::{Form, block_before, block_from};
use crate::factor::householder::small_reflector;
use crate::range::tiny;
use eigenfield_core::kernels::{Kernels, Plain};
use eigenfield_core::{Approximate, Field, Normed, Ordered, Result, Rounded, ViewMut, vector};

/// A swap is refused if it leaves more than this many rounding errors below the new blocks, which are then set to zero.
const SWAP_TOLERANCE_ULPS: i64 = 20;

impl<F: Rounded> Form<F> {
    /// Moves the block that starts at `from` up to `to`. False if it got stuck at a block too close to swap with.
    #[inline(never)]
    pub(super) fn move_up(&mut self, mut from: usize, to: usize) -> Result<bool> {
        // Rounding may split a pair into two real eigenvalues on the way; they then travel as one block still.
        let size = block_from(&self.t, from);
        while from > to {
            let before = block_before(&self.t, from);
            if !self.swap_blocks(from - before, before, size)? {
                return Ok(false);
            }
            from -= before;
        }
        Ok(true)
    }

    /// Swaps the block of order `m` at `k` with the block of order `p` after it, unless that would be unstable.
    fn swap_blocks(&mut self, k: usize, m: usize, p: usize) -> Result<bool> {
        let context = self.t.context().clone();
        let size = m + p;
        let zero = F::zero_in(&context);
        if size == 2 {
            let a = self.t[(k, k)].clone();
            let d = self.t[(k + 1, k + 1)].clone();
            self.reflect_plane(k, self.t[(k, k + 1)].clone(), d.minus(&a))?;
            [self.t[(k, k)], self.t[(k + 1, k)], self.t[(k + 1, k + 1)]] = [d, zero, a];
            return Ok(true);
        }
        // The swap is tried on a copy of the two blocks, at most 4×4, which needs no allocation.
        let mut copy = [(); 16].map(|()| zero.clone());
        ViewMut::new(&mut copy, size, size, 4).copy_from(self.t.block(k..k + size, k..k + size));
        let floor = vector::largest_part(&context, &copy).times(&F::Real::ulp(&context)).larger(tiny(&context));
        let mut local = ViewMut::new(&mut copy, size, size, 4);

        // With T₁₁X - XT₂₂ = T₁₂, the columns of [X; -I] span the invariant subspace of T₂₂.
        let mut entries = [(); 8].map(|()| zero.clone());
        let mut basis = ViewMut::new(&mut entries, size, p, 4);
        let t = local.view();
        basis.block_mut(0..m, 0..p).copy_from(t.block(0..m, m..size));
        solve_small(t.block(0..m, 0..m), t.block(m..size, m..size), basis.block_mut(0..m, 0..p), &floor);
        (0..p).for_each(|j| basis[(m + j, j)] = zero.constant(-1));
        let mut reflectors = Vec::with_capacity(p);
        for j in 0..p {
            let entry = |i: usize| basis[(j + i, j)].clone();
            reflectors.push(small_reflector(j, entry(0), entry(1), (m == 2).then(|| entry(2)))?.0);
            Plain.reflect_rows(basis.reborrow(), &reflectors[j..]);
        }

        Plain.reflect_rows(local.reborrow(), &reflectors);
        Plain.reflect_columns(local.block_mut(p..size, 0..size), &reflectors);
        let bound = floor.times(&floor.constant(SWAP_TOLERANCE_ULPS));
        if !(0..p).all(|j| (p..size).all(|i| local[(i, j)].magnitude() <= bound)) {
            return Ok(false);
        }
        self.transform(k..k + size, &reflectors);
        self.t.block_mut(k + p..k + size, k..k + p).fill(&zero);
        if p == 2 {
            self.standardize(k)?;
        }
        if m == 2 {
            self.standardize(k + p)?;
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::general::form::eigenvalues;
    use crate::testing::{TOLERANCE, assert_equivalent, assert_zero_below, block_triangular};
    use eigenfield_core::{Complex, Matrix, matrix};

    fn form_of(t: &Matrix<f64>) -> Form<f64> {
        Form { t: t.clone(), q: Some(Matrix::identity(t.rows())) }
    }

    /// Asserts that `form` is a Schur form of `a`, with these eigenvalues down its diagonal.
    fn check(a: &Matrix<f64>, form: &Form<f64>, expected: &[Complex<f64>]) {
        let q = form.q.as_ref().unwrap();
        assert_equivalent(a, q, &form.t, q);
        assert_zero_below(&form.t, 1);
        for (found, expected) in eigenvalues(&form.t, 0..a.rows()).iter().zip(expected) {
            assert!((found - expected).norm() <= TOLERANCE * a.largest_part(), "{found} for {expected}");
        }
    }

    #[test]
    fn blocks_of_every_order_swap_their_eigenvalues() {
        for first in [matrix![3.0], matrix![1.0, 4.0; -1.0, 1.0]] {
            for second in [matrix![-2.0], matrix![-1.0, -1.0; 9.0, -1.0]] {
                let a = block_triangular(&first, &second, 1.5);
                let mut form = form_of(&a);
                assert!(form.swap_blocks(0, first.rows(), second.rows()).unwrap());
                let expected = [&second, &first].map(|block| eigenvalues(block, 0..block.rows()));
                check(&a, &form, &expected.concat());
            }
        }
    }

    #[test]
    fn a_pair_moves_past_several_blocks_and_leaves_their_order() {
        let upper = block_triangular(&matrix![5.0, 1.0; 0.0, 3.0], &matrix![1.0, 4.0; -1.0, 1.0], 1.0);
        let lower = block_triangular(&matrix![-1.0, -1.0; 9.0, -1.0], &matrix![7.0], 2.0);
        let a = block_triangular(&upper, &lower, -0.5);
        let mut form = form_of(&a);
        assert!(form.move_up(4, 1).unwrap());
        let expected = [(5.0, 0.0), (-1.0, 3.0), (-1.0, -3.0), (3.0, 0.0), (1.0, 2.0), (1.0, -2.0), (7.0, 0.0)];
        check(&a, &form, &expected.map(|(re, im)| Complex::new(re, im)));
    }

    #[test]
    fn a_swap_of_close_pairs_is_backward_stable_or_changes_nothing() {
        for gap in [0.0, 1e-15, 1e-8] {
            for skew in [1.0, 1e4, 1e8] {
                let pair = |re: f64| matrix![re, skew; -1.0 / skew, re];
                let a = block_triangular(&pair(1.0), &pair(1.0 + gap), 1.0);
                let mut form = form_of(&a);
                if form.swap_blocks(0, 2, 2).unwrap() {
                    let q = form.q.as_ref().unwrap();
                    assert_equivalent(&a, q, &form.t, q);
                    assert_eq!(form.t.submatrix(2..4, 0..2).largest_part(), 0.0);
                } else {
                    assert!(form.t == a && form.q == Some(Matrix::identity(4)));
                }
            }
        }
    }
}
