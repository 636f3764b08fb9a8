//! The matrix product of MPFR numbers, in fixed point on the f64 kernel.
//!
//! Each row of A and column of B is scaled by a power of two to integers. Their product is formed modulo primes so
//! small that f64 arithmetic is exact, and put together by the Chinese remainder theorem. `basis` has the primes
//! and the tables of conversion, and `panel` the operands as residues.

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
/// The bits of the product that a typical prime of the basis holds.
const BITS_PER_PRIME: f64 = 22.0;
/// The time to set up a product, apart from its tables.
const SETUP_NS: f64 = 15e3;
/// The time to build the tables, for each pair of primes.
const SETUP_TABLE_NS: f64 = 12.0;
/// The time to convert a number, apart from its residues.
const CONVERSION_NS: f64 = 20.0;
/// The time to reduce it modulo one prime.
const CONVERSION_PRIME_NS: f64 = 1.0;
/// The time of its product with a table, for each pair of primes.
const CONVERSION_TABLE_NS: f64 = 0.02;
/// Reconstructing an entry of the result takes as long as converting so many entries of a factor.
const RESULT_CONVERSIONS: f64 = 2.0;
/// The time of a multiply-add in the f64 product.
const TERM_NS: f64 = 0.03;
/// A complex product has four times the terms and only twice the conversions, which favours residues by about this factor.
const COMPLEX_ADVANTAGE: f64 = 1.5;
/// Before they are measured, the two factors are taken to span so many quarters of the precision between them.
const LIKELY_QUARTERS: u64 = 7;
/// For the choice of threads, reconstructing an entry counts as so many terms of its sum.
const TERMS_PER_RESULT: usize = 64;

/// A product that is exact before its one rounding, for factors whose rows and columns are cut to some bits.
pub(super) struct Residues<'a, F> {
    rows: Lines<'a, F>,
    columns: Lines<'a, F>,
}

/// About the nanoseconds of a real product of integers with `total` bits between them.
fn time(total: u64, (m, k, n): (usize, usize, usize)) -> f64 {
    let primes = total as f64 / BITS_PER_PRIME + 1.0;
    let m = m as f64;
    let k = k as f64;
    let n = n as f64;
    let conversion = CONVERSION_NS + CONVERSION_PRIME_NS * primes + CONVERSION_TABLE_NS * primes * primes;
    let setup = SETUP_NS + SETUP_TABLE_NS * primes * primes;
    setup + (m * k + k * n + RESULT_CONVERSIONS * m * n) * conversion + TERM_NS * primes * m * n * k
}

impl<'a, F: Field<Real = Float>> Residues<'a, F> {
    /// `None` unless it beats a real product that takes `time_to_beat` nanoseconds. Entries have about `bits` bits, and each row of
    /// A and column of B keeps the `kept_bits` below its largest part.
    pub(super) fn if_faster(
        a: Factor<'a, F>,
        b: Factor<'a, F>,
        bits: u32,
        kept_bits: u32,
        time_to_beat: f64,
    ) -> Option<Self> {
        let shape = (a.rows(), a.cols(), b.cols());
        let advantage = if F::COMPLEX { COMPLEX_ADVANTAGE } else { 1.0 };
        let pays = |total: u64| total <= basis::MOST_BITS && time(total, shape) < advantage * time_to_beat;
        // Measuring the factors takes time too.
        if !Basis::suits(a.cols()) || !pays(u64::from(bits) * LIKELY_QUARTERS / 4) {
            return None;
        }
        let rows = Lines::rows(a, kept_bits)?;
        let columns = Lines::columns(b, kept_bits)?;
        pays(rows.bits().saturating_add(columns.bits())).then_some(Self { rows, columns })
    }

    pub(super) fn multiply(&self, c: ViewMut<F>, update: Update) {
        fixed_point(c, update, &self.rows, &self.columns);
    }
}

fn fixed_point<F: Field<Real = Float>>(c: ViewMut<F>, update: Update, rows: &Lines<F>, columns: &Lines<F>) {
    let basis = Basis::new(rows.bits(), columns.bits(), rows.len());
    let threads = threads_for(c.rows() * c.cols() * (rows.len() + TERMS_PER_RESULT) * basis.len());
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
