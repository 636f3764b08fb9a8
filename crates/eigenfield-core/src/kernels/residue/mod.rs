//! The matrix product of MPFR numbers, in fixed point on the f64 kernel.
//!
//! Each row of A and column of B is scaled by a power of two to integers. Their product is formed modulo primes so
//! small that f64 arithmetic is exact, and put together by the Chinese remainder theorem.

mod basis;
mod panel;

use super::{Blocking, Kernels, Update, assert_product_shapes, for_column_blocks, plain, threads_for};
use crate::{Factor, Field, View, ViewMut};
use basis::Basis;
use panel::{Lines, Panel};
use rayon::prelude::*;
use rug::Float;

/// Rows of A, or columns of B, that are converted together.
const PANEL: usize = 128;

/// Kernels whose product is exact before its one rounding, whenever that is faster than the plain loop.
pub(crate) struct Residues;

impl<F: Field<Real = Float>> Kernels<F> for Residues {
    fn blocking(&self) -> Blocking {
        // Rotations are as slow as any other loop here, and only products are fast.
        Blocking { leaf: 8, single_bulge: 60, ..Blocking::default() }
    }

    fn product(&self, c: ViewMut<F>, update: Update, a: Factor<F>, b: Factor<F>) {
        assert_product_shapes(&c, a, b);
        if c.rows().min(c.cols()).min(a.cols()) >= 4
            && let (Some(rows), Some(columns)) = (Lines::rows(a, u32::MAX), Lines::columns(b, u32::MAX))
            && pays(&rows, &columns, c[(0, 0)].re().prec())
        {
            return fixed_point(c, update, &rows, &columns);
        }
        plain::product(c, update, a, b);
    }

    fn subtract_lower_product(&self, c: ViewMut<F>, a: View<F>, b: View<F>) {
        // The whole square in fixed point beats half of it in MPFR, given enough terms in each sum.
        if a.cols() < 32 {
            return plain::subtract_lower_product(c, a, b);
        }
        self.product(c, Update::Subtract, a.into(), b.adjoint());
    }
}

/// Updates `C` with `AB`, keeping of each row of A and column of B the `bits` bits below its largest part.
///
/// With α and β the largest real or imaginary parts in row i and column j, and k terms in the sum, each part of
/// (AB)ᵢⱼ is off by at most k·αβ·2^(3-bits) before it is rounded, once, into Cᵢⱼ. Where the plain loop is faster it
/// runs instead, at a precision that keeps this bound.
pub fn truncated_product<F>(mut c: ViewMut<F>, update: Update, a: Factor<F>, b: Factor<F>, bits: u32)
where
    F: Field<Real = Float, Context = crate::Precision>,
{
    assert_product_shapes(&c, a, b);
    if let (Some(rows), Some(columns)) = (Lines::rows(a, bits), Lines::columns(b, bits))
        && pays(&rows, &columns, bits)
    {
        return fixed_point(c, update, &rows, &columns);
    }
    let precision = crate::Precision::new(bits + (a.cols() + 1).ilog2() + 2);
    let mut product = crate::Matrix::<F>::zeros_in(&precision, c.rows(), c.cols());
    plain::product(product.view_mut(), Update::Set, a, b);
    for j in 0..c.cols() {
        c.column_mut(j).iter_mut().zip(product.column(j)).for_each(|(c, x)| apply(c, update, x));
    }
}

fn apply<F: Field>(c: &mut F, update: Update, x: &F) {
    match update {
        Update::Set => c.set(x),
        Update::Add => c.add_in(x),
        Update::Subtract => c.sub_in(x),
    }
}

/// Compares rough models, in nanoseconds, of the fixed-point product and the plain one at `bits` bits.
fn pays<F: Field<Real = Float>>(rows: &Lines<F>, columns: &Lines<F>, bits: u32) -> bool {
    let total = rows.bits().saturating_add(columns.bits());
    let (m, n, k) = (rows.count() as f64, columns.count() as f64, rows.len() as f64);
    let (primes, limbs) = (total as f64 / 22.0 + 1.0, f64::from(bits) / 64.0);
    let conversion = 40.0 + 3.0 * primes + 0.035 * primes * primes;
    let fixed = 15e3 + 12.0 * primes * primes + (m * k + k * n + 2.0 * m * n) * conversion + 0.05 * primes * m * n * k;
    let parts = if F::COMPLEX { 2.0 } else { 1.0 };
    total <= basis::MOST_BITS && Basis::suits(rows.len()) && fixed < parts * m * n * k * (45.0 + 1.2 * limbs.powf(1.7))
}

fn fixed_point<F: Field<Real = Float>>(c: ViewMut<F>, update: Update, rows: &Lines<F>, columns: &Lines<F>) {
    let basis = Basis::new(rows.bits(), columns.bits(), rows.len());
    let threads = threads_for(c.rows() * c.cols() * (rows.len() + 64) * basis.len());
    let panel_at = |first: usize| Panel::new(rows, first..rows.count().min(first + PANEL), &basis, basis.left());
    let starts: Vec<usize> = (0..rows.count()).step_by(PANEL).collect();
    let row_panels: Vec<Panel> = if threads > 1 {
        starts.par_iter().copied().map(panel_at).collect()
    } else {
        starts.iter().copied().map(panel_at).collect()
    };
    for_column_blocks(c, threads, &|offset, mut c| {
        let mut residues = Vec::new();
        for first in (0..c.cols()).step_by(PANEL) {
            let end = c.cols().min(first + PANEL);
            let right = Panel::new(columns, offset + first..offset + end, &basis, basis.right());
            for (&top, left) in starts.iter().zip(&row_panels) {
                let mut tile = c.block_mut(top..top + left.count(), first..end);
                for imaginary in [false, true].into_iter().take(1 + usize::from(F::COMPLEX)) {
                    left.multiply(&right, imaginary, &mut residues);
                    basis.reconstruct(&mut residues, |at, sum| {
                        let (i, j) = (at % left.count(), at / left.count());
                        *sum <<= (rows.unit(top + i) + columns.unit(offset + first + j))
                            .clamp(-i64::from(i32::MAX), i32::MAX.into()) as i32;
                        let entry = &mut tile[(i, j)];
                        if let Some(part) = if imaginary { entry.im_mut() } else { Some(entry.re_mut()) } {
                            apply(part, update, sum);
                        }
                    });
                }
            }
        }
    });
}
