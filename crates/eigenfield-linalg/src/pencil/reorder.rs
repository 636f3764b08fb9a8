//! Exchanging neighbouring diagonal blocks of a generalised Schur form (Kågström, 1993).
//!
//! If S₁₁R - LS₂₂ = S₁₂ and T₁₁R - LT₂₂ = T₁₂, then [R; -I] and [L; -I] span the deflating subspaces of the second block.

use super::form::Form;
use crate::factor::{Lu, Qr};
use eigenfield_core::{Approximate, Matrix, Result, Rounded, formula};

impl<F: Rounded> Form<F> {
    /// Moves the block of order `size` that starts at `from` up to `to`. False if it got stuck at a block too close to exchange with.
    pub(super) fn move_up(&mut self, mut from: usize, to: usize, size: usize) -> Result<bool> {
        while from > to {
            let before = if from > 1 { self.block_from(from - 2) } else { 1 };
            if !self.exchange(from - before, before, size)? {
                return Ok(false);
            }
            from -= before;
        }
        Ok(true)
    }

    /// Exchanges the block of order `m` at `k` with the block of order `p` after it, unless that would be unstable.
    fn exchange(&mut self, k: usize, m: usize, p: usize) -> Result<bool> {
        let (context, n, size, window) = (self.s.context().clone(), self.s.rows(), m + p, k..k + m + p);
        let (zero, count) = (F::zero_in(&context), m * p);
        let blocks = [&self.s, &self.t].map(|a| a.submatrix(window.clone(), window.clone()));
        let system = Matrix::from_fn_in(&context, 2 * count, 2 * count, |row, column| {
            let (a, (i, j), (r, c)) =
                (&blocks[row / count], (row % m, row % count / m), (column % m, column % count / m));
            match column < count {
                true if j == c => a[(i, r)].clone(),
                false if i == r => a[(m + c, m + j)].negated(),
                _ => zero.clone(),
            }
        });
        let sides = Matrix::from_fn_in(&context, 2 * count, 1, |row, _| {
            blocks[row / count][(row % m, m + row % count / m)].clone()
        });
        let Ok(solution) = Lu::new(system)?.solve(sides) else { return Ok(false) };
        let basis = |first: usize| {
            let entry = |i: usize, j: usize| {
                if i < m { solution[(first + i + j * m, 0)].clone() } else { zero.constant(-i64::from(i == m + j)) }
            };
            Qr::new(Matrix::from_fn_in(&context, size, p, entry)).map(|qr| qr.full_q())
        };
        let (z, q) = (basis(0)?, basis(count)?);
        let is_stable = |a: &Matrix<F>| {
            (q.adjoint_times(a) * &z).submatrix(p..size, 0..p).largest_part()
                <= formula!(a.largest_part() * F::Real::ulp(&context) * 40)
        };
        if !blocks.iter().all(is_stable) {
            return Ok(false);
        }
        let turn = |a: &mut Matrix<F>, rows: usize, by: &Matrix<F>| {
            let product = Matrix::product(&context, a.block(0..rows, window.clone()), by);
            a.block_mut(0..rows, window.clone()).copy_from(product.view());
        };
        for a in [&mut self.s, &mut self.t] {
            let product = Matrix::product(&context, q.view().adjoint(), a.block(window.clone(), k..n));
            a.block_mut(window.clone(), k..n).copy_from(product.view());
            turn(a, window.end, &z);
            a.block_mut(k + p..window.end, k..k + p).fill(&zero);
        }
        turn(&mut self.q, n, &q);
        turn(&mut self.z, n, &z);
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
