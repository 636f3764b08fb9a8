//! The matrix product of MPFR numbers, in fixed point on the f64 kernel.
//!
//! Each row of A and column of B is scaled by a power of two to integers. Their product is formed modulo primes so
//! small that f64 arithmetic is exact, and put together by the Chinese remainder theorem.

mod basis;
mod panel;

use super::{Update, for_column_blocks, threads_for};
use crate::{Factor, Field, ViewMut};
use basis::Basis;
use panel::{Lines, Panel};
use rayon::prelude::*;
use rug::Float;

/// Rows of A, or columns of B, that are converted together.
const PANEL: usize = 128;

/// A product that is exact before its one rounding, for factors whose rows and columns are cut to some bits.
pub(super) struct Residues<'a, F> {
    rows: Lines<'a, F>,
    columns: Lines<'a, F>,
}

/// About the nanoseconds of a real product of integers with `total` bits between them.
fn time(total: u64, (m, k, n): (usize, usize, usize)) -> f64 {
    let (primes, m, k, n) = (total as f64 / 22.0 + 1.0, m as f64, k as f64, n as f64);
    let conversion = 20.0 + 1.0 * primes + 0.02 * primes * primes;
    15e3 + 12.0 * primes * primes + (m * k + k * n + 2.0 * m * n) * conversion + 0.03 * primes * m * n * k
}

impl<'a, F: Field<Real = Float>> Residues<'a, F> {
    /// `None` unless it beats a real product that takes `rival` nanoseconds. Entries have about `bits` bits, and each row of
    /// A and column of B keeps the `kept_bits` below its largest part.
    pub(super) fn if_faster(
        a: Factor<'a, F>,
        b: Factor<'a, F>,
        [bits, kept_bits]: [u32; 2],
        rival: f64,
    ) -> Option<Self> {
        let (shape, parts) = ((a.rows(), a.cols(), b.cols()), if F::COMPLEX { 1.5 } else { 1.0 });
        let pays = |total: u64| total <= basis::MOST_BITS && time(total, shape) < parts * rival;
        // Measuring the factors takes time too.
        if !Basis::suits(a.cols()) || !pays(u64::from(bits) * 7 / 4) {
            return None;
        }
        let (rows, columns) = (Lines::rows(a, kept_bits)?, Lines::columns(b, kept_bits)?);
        pays(rows.bits().saturating_add(columns.bits())).then_some(Self { rows, columns })
    }

    pub(super) fn multiply(&self, c: ViewMut<F>, update: Update) {
        fixed_point(c, update, &self.rows, &self.columns);
    }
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
                            update.apply(part, sum);
                        }
                    });
                }
            }
        }
    });
}
