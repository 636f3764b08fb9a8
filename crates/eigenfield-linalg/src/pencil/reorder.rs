//! Reordering a generalized Schur form by swapping neighbouring diagonal blocks (Kågström, 1993).
//!
//! If S₁₁R - LS₂₂ = S₁₂ and T₁₁R - LT₂₂ = T₁₂, then [R; -I] and [L; -I] span the deflating subspaces of the second block.
//!
//! LAPACK: `dtgexc` and `dtgex2`.

use super::form::Form;
use crate::factor::{Lu, Qr};
use eigenfield_core::{Approximate, Field, Matrix, Result, Rounded, formula};

/// A swap is refused if it leaves more than this many rounding errors below the new blocks, which are then set to zero.
const SWAP_TOLERANCE_ULPS: i64 = 40;

impl<F: Rounded> Form<F> {
    /// Moves the block of order `size` that starts at `from` up to `to`. False if it got stuck at a block too close to swap with.
    pub(super) fn move_up(&mut self, mut from: usize, to: usize, size: usize) -> Result<bool> {
        while from > to {
            let before = if from > 1 { self.block_from(from - 2) } else { 1 };
            if !self.swap_blocks(from - before, before, size)? {
                return Ok(false);
            }
            from -= before;
        }
        Ok(true)
    }

    /// Swaps the block of order `m` at `k` with the block of order `p` after it, unless that would be unstable.
    fn swap_blocks(&mut self, k: usize, m: usize, p: usize) -> Result<bool> {
        let context = self.s.context().clone();
        let n = self.s.rows();
        let size = m + p;
        let window = k..k + m + p;
        let zero = F::zero_in(&context);
        let count = m * p;
        let blocks = [&self.s, &self.t].map(|a| a.submatrix(window.clone(), window.clone()));
        // The generalized Sylvester equation in Kronecker form. The unknowns are R and then L, column after column,
        // and the equations are those for S and then those for T.
        let system = Matrix::from_fn_in(&context, 2 * count, 2 * count, |row, column| {
            let a = &blocks[row / count];
            let i = row % m;
            let j = row % count / m;
            let r = column % m;
            let c = column % count / m;
            match column < count {
                true if j == c => a[(i, r)].clone(),
                false if i == r => a[(m + c, m + j)].negated(),
                _ => zero.clone(),
            }
        });
        let right_hand_side = Matrix::from_fn_in(&context, 2 * count, 1, |row, _| {
            blocks[row / count][(row % m, m + row % count / m)].clone()
        });
        let Ok(solution) = Lu::new(system)?.solve(right_hand_side) else { return Ok(false) };
        let basis = |first: usize| {
            let entry = |i: usize, j: usize| {
                if i < m { solution[(first + i + j * m, 0)].clone() } else { zero.constant(-i64::from(i == m + j)) }
            };
            Qr::new(Matrix::from_fn_in(&context, size, p, entry)).map(|qr| qr.full_q())
        };
        let z = basis(0)?;
        let q = basis(count)?;
        let is_stable = |a: &Matrix<F>| {
            (q.adjoint_times(a) * &z).submatrix(p..size, 0..p).largest_part()
                <= formula!(a.largest_part() * F::Real::ulp(&context) * F::Real::integer(&context, SWAP_TOLERANCE_ULPS))
        };
        if !blocks.iter().all(is_stable) {
            return Ok(false);
        }
        let multiply_right = |a: &mut Matrix<F>, rows: usize, by: &Matrix<F>| {
            let product = Matrix::product(&context, a.block(0..rows, window.clone()), by);
            a.block_mut(0..rows, window.clone()).copy_from(product.view());
        };
        for a in [&mut self.s, &mut self.t] {
            let product = Matrix::product(&context, q.view().adjoint(), a.block(window.clone(), k..n));
            a.block_mut(window.clone(), k..n).copy_from(product.view());
            multiply_right(a, window.end, &z);
            a.block_mut(k + p..window.end, k..k + p).fill(&zero);
        }
        multiply_right(&mut self.q, n, &q);
        multiply_right(&mut self.z, n, &z);
        for (from, to, order) in [(m, k, p), (0, k + p, m)] {
            if order == 2 {
                self.restore_triangle(to, 0, to + 2)?;
            } else if blocks[1][(from, from)].is_zero() {
                // An infinite eigenvalue stays infinite.
                self.t[(to, to)] = zero.clone();
            }
        }
        self.flush();
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{TOLERANCE, assert_equivalent, assert_zero_below, block_triangular};
    use eigenfield_core::matrix;

    /// The two matrices of a diagonal block.
    type Block = [Matrix<f64>; 2];

    /// The pencil with these diagonal blocks, before and after they are swapped, and whether they were.
    fn swap(first: &Block, second: &Block) -> (Block, Form<f64>, bool) {
        let a = block_triangular(&first[0], &second[0], 1.5);
        let b = block_triangular(&first[1], &second[1], -0.5);
        let identity = Matrix::identity(a.rows());
        let mut form = Form::new(a.clone(), b.clone(), identity.clone(), identity);
        let is_swapped = form.swap_blocks(0, first[0].rows(), second[0].rows()).unwrap();
        assert_equivalent(&a, &form.q, &form.s, &form.z);
        assert_equivalent(&b, &form.q, &form.t, &form.z);
        assert_zero_below(&form.t, 0);
        ([a, b], form, is_swapped)
    }

    /// The trace and the determinant of T⁻¹S, which fix the eigenvalues of a block.
    fn invariants([s, t]: &Block) -> [f64; 2] {
        let quotient = Lu::new(t.clone()).unwrap().solve(s.clone()).unwrap();
        [quotient.trace(), Lu::new(quotient).unwrap().determinant()]
    }

    #[test]
    fn blocks_of_every_order_swap_their_eigenvalues() {
        let firsts = [[matrix![3.0], matrix![2.0]], [matrix![1.0, 4.0; -1.0, 1.0], matrix![1.0, 0.5; 0.0, 2.0]]];
        let seconds = [[matrix![-2.0], matrix![1.0]], [matrix![-1.0, -1.0; 3.0, -1.0], matrix![2.0, 0.0; 0.0, 1.0]]];
        for first in &firsts {
            for second in &seconds {
                let (_, form, is_swapped) = swap(first, second);
                assert!(is_swapped);
                let p = second[0].rows();
                let n = form.s.rows();
                assert_eq!(form.s.submatrix(p..n, 0..p).largest_part(), 0.0);
                for (range, block) in [(0..p, second), (p..n, first)] {
                    let moved = [&form.s, &form.t].map(|a| a.submatrix(range.clone(), range.clone()));
                    for (found, expected) in invariants(&moved).into_iter().zip(invariants(block)) {
                        assert!((found / expected - 1.0).abs() <= TOLERANCE, "{found} for {expected}");
                    }
                }
            }
        }
    }

    #[test]
    fn an_infinite_eigenvalue_stays_exactly_infinite() {
        let infinite = [matrix![1.0], matrix![0.0]];
        let pair = [matrix![1.0, 4.0; -1.0, 1.0], matrix![1.0, 0.5; 0.0, 2.0]];
        assert_eq!(swap(&infinite, &pair).1.t[(2, 2)], 0.0);
        assert_eq!(swap(&pair, &infinite).1.t[(0, 0)], 0.0);
    }

    #[test]
    fn a_defective_eigenvalue_is_refused_and_nothing_changes() {
        let ([a, b], form, is_swapped) = swap(&[matrix![2.0], matrix![1.0]], &[matrix![4.0], matrix![2.0]]);
        assert!(!is_swapped && form.s == a && form.t == b);
    }
}
