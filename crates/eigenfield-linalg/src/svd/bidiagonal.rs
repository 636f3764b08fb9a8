//! Reduction of a tall matrix to real upper bidiagonal form, A = QBP*, by reflectors from both sides (Golub and Kahan, 1965).
//!
//! While a panel is reduced, the rest of the matrix stays as A - LR*, and is then updated by one product.
//!
//! LAPACK: `dgebrd` with its panel `dlabrd`, and `dormbr` for Q and P.

use crate::Monitor;
use crate::factor::householder::annihilate;
use crate::factor::reflectors::Reflectors;
use eigenfield_core::kernels::{Blocking, Update, matvec, multiply};
use eigenfield_core::vector;
use eigenfield_core::{Field, Matrix, Result, Rounded};

pub(super) struct Bidiagonal<F: Rounded> {
    pub(super) d: Vec<F::Real>,
    pub(super) e: Vec<F::Real>,
    /// The reflectors of Q, and those of P, which start in its second row.
    packed: [Matrix<F>; 2],
    taus: [Vec<F::Real>; 2],
    /// Q and P end in these diagonal matrices, which make B real.
    phases: [Vec<F>; 2],
    blocking: Blocking,
}

impl<F: Rounded> Bidiagonal<F> {
    pub(super) fn new(mut a: Matrix<F>, blocking: Blocking, monitor: &Monitor) -> Result<Self> {
        let context = a.context().clone();
        let m = a.rows();
        let n = a.cols();
        let mut rows = Matrix::zeros_in(&context, n.max(1) - 1, n.max(1) - 1);
        let mut taus = [Vec::new(), Vec::new()];
        let mut entries = Vec::new();
        for k in (0..n).step_by(blocking.panel) {
            monitor.report("reduction", k, n)?;
            let end = n.min(k + blocking.panel);
            let [mut left, mut right] = [m, n].map(|len| Matrix::<F>::zeros_in(&context, len, 2 * (end - k)));
            let mut used = 0;
            for j in k..end {
                let mut weights: Vec<F> = (0..used).map(|t| right[(j, t)].conjugate()).collect();
                let (mut own, rest) = a.block_mut(j..m, j..n).split_columns(1);
                let u = own.column_mut(0);
                matvec(u, Update::Subtract, left.block(j..m, 0..used), &weights);
                let reflection = annihilate(&context, u)?;
                if !reflection.tau.is_zero() {
                    // HA = A - u(τA*u)*
                    matvec(&mut weights, Update::Set, left.block(j..m, 0..used).adjoint(), u);
                    let (known, mut next) = right.block_mut(j + 1..n, 0..used + 1).split_columns(used);
                    matvec(next.column_mut(0), Update::Set, rest.view().adjoint(), u);
                    matvec(next.column_mut(0), Update::Subtract, known.view(), &weights);
                    vector::scale(next.column_mut(0), &reflection.tau);
                    vector::copy(&mut left.column_mut(used)[j..], u);
                    used += 1;
                }
                taus[0].push(reflection.tau);
                entries.push(reflection.beta);
                if j + 1 == n {
                    break;
                }
                let v = &mut rows.column_mut(j)[j..];
                let mut weights: Vec<F> = (0..used).map(|t| left[(j, t)].conjugate()).collect();
                v.iter_mut().enumerate().for_each(|(t, x): (_, &mut F)| *x = a[(j, j + 1 + t)].conjugate());
                matvec(v, Update::Subtract, right.block(j + 1..n, 0..used), &weights);
                let reflection = annihilate(&context, v)?;
                if !reflection.tau.is_zero() {
                    // AH = A - (τAv)v*
                    matvec(&mut weights, Update::Set, right.block(j + 1..n, 0..used).adjoint(), v);
                    let (known, mut next) = left.block_mut(j + 1..m, 0..used + 1).split_columns(used);
                    matvec(next.column_mut(0), Update::Set, a.block(j + 1..m, j + 1..n), v);
                    matvec(next.column_mut(0), Update::Subtract, known.view(), &weights);
                    vector::scale(next.column_mut(0), &reflection.tau);
                    vector::copy(&mut right.column_mut(used)[j + 1..], v);
                    used += 1;
                }
                taus[1].push(reflection.tau);
                entries.push(reflection.beta.conjugate());
            }
            multiply(
                a.block_mut(end..m, end..n),
                Update::Subtract,
                left.block(end..m, 0..used),
                right.block(end..n, 0..used).adjoint(),
            );
        }
        // The entries run d₁, e₁, d₂, …, and each fixes the phase of its row or its column from that of the other.
        let mut phases = [Vec::new(), vec![F::one_in(&context)]];
        for (at, x) in entries.iter().enumerate() {
            let next = if at % 2 == 0 {
                x.phase().times(&phases[1][at / 2])
            } else {
                x.phase().conjugate().times(&phases[0][at / 2])
            };
            phases[at % 2].push(next.phase());
        }
        let [d, e] = [0, 1].map(|first| entries.iter().skip(first).step_by(2).map(F::modulus).collect());
        Ok(Self { d, e, packed: [a, rows], taus, phases, blocking })
    }

    /// Q·diag(X, I) with this many columns for `side` 0, and PX for 1.
    pub(super) fn transform(&self, side: usize, x: &Matrix<F::Real>, cols: usize) -> Matrix<F> {
        let packed = &self.packed[side];
        let n = x.rows();
        let context = packed.context();
        let rows = if side == 0 { packed.rows() } else { n };
        let entry = |i: usize, j: usize| {
            if i < n && j < n { self.phases[side][i].scaled(&x[(i, j)]) } else { F::integer(context, (i == j).into()) }
        };
        let mut result = Matrix::from_fn_in(context, rows, cols, entry);
        let reflectors = Reflectors { context, packed: packed.view(), taus: &self.taus[side], blocking: self.blocking };
        reflectors.apply(result.block_mut(side.min(rows)..rows, 0..cols), false, &mut vec![F::zero_in(context); cols]);
        result
    }
}
