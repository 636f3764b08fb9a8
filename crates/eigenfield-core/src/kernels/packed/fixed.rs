//! The truncated product in fixed point: each row of A and column of B has one exponent, so no lane needs aligning.
//!
//! A complex product is the real one [Re A, Im A]·[Re B, Im B; -Im B, Re B].

use super::arithmetic::{Tile, scratch_len};
use super::engine::Engine;
use super::format::{Format, significand};
use super::program::BLOCK;
use crate::kernels::{Update, for_column_blocks, threads_for};
use crate::{Field, ViewMut};
use rayon::prelude::*;
use rug::Float;

/// Four times so many limbs, of the two parts of both factors, can be summed in a word.
const MOST_TERMS: usize = 500;
/// The time to set up a product.
const SETUP_NS: f64 = 1e3;
/// The time of a product of limbs in a tile, relative to one in a program.
const RELATIVE_TIME: f64 = 0.6;
/// Longer numbers leave the cache, since each column of a product reads all limbs again.
const CACHED_LIMBS: f64 = 16.0;
/// The time to convert a number, apart from its limbs.
const CONVERSION_NS: f64 = 8.0;
/// The time to convert each limb.
const CONVERSION_LIMB_NS: f64 = 1.5;
/// Rounding an entry of the result takes as long as converting so many entries of a factor.
const RESULT_CONVERSIONS: f64 = 2.0;
/// For the choice of threads, rounding an entry counts as so many terms of its sum.
const TERMS_PER_RESULT: usize = 64;
/// A term costs about this many multiply-adds of hardware floats, for each limb.
const COST: usize = 4;

/// Some rows or columns, side by side, as a [`Tile`] takes them.
struct Lines {
    words: Vec<i64>,
    /// Where the words are aligned to a register.
    start: usize,
    /// The entries of a line are below 2^top. `None` if all are zero.
    tops: Vec<Option<i64>>,
}

impl Lines {
    /// `entry(line, t)` gives a real number, and whether to negate it. Lines from `count` to `width` are zero.
    fn new<'a>(
        format: Format,
        inner: usize,
        count: usize,
        width: usize,
        entry: impl Fn(usize, usize) -> (&'a Float, bool),
    ) -> Self {
        let limbs = format.limbs - 1;
        let bits = format.limb_bits;
        let mut words = vec![0; limbs * (inner + 1) * width + 8];
        let plane = (inner + 1) * width;
        let start = words.as_ptr().align_offset(64).min(8);
        let mut tops = vec![None; count];
        for (t, line) in (0..inner).flat_map(|t| (0..count).map(move |line| (t, line))) {
            tops[line] = tops[line].max(entry(line, t).0.get_exp().map(i64::from));
        }
        for (t, line) in (0..inner).flat_map(|t| (0..count).map(move |line| (t, line))) {
            let (x, negate) = entry(line, t);
            let digits = significand(x);
            let is_negative = !x.is_zero() && x.is_sign_negative() != negate;
            let word = |k: i64| digits.get(k as usize).copied().unwrap_or(0);
            // The place of the lowest bit of the current limb, within the significand.
            let mut low = 64 * digits.len() as i64 + tops[line].unwrap_or(0) - x.get_exp().map_or(0, i64::from) + 1;
            for i in 0..limbs {
                low -= i64::from(bits);
                let shift = low as u32 % 64;
                let high = u64::MAX >> (low as u32 % 64);
                let limb = word(low >> 6).rotate_right(shift) & high | word((low >> 6) + 1).rotate_right(shift) & !high;
                // The complement is the negative, to within the last unit.
                let limb = ((limb ^ u64::from(is_negative).wrapping_neg()) & ((1 << bits) - 1))
                    ^ (u64::from(i == 0) << (bits - 1));
                words[start + i * plane + t * width + line] = limb as i64;
            }
        }
        for plane in words[start..].chunks_exact_mut(plane) {
            let (entries, sums) = plane.split_at_mut(inner * width);
            entries.chunks_exact(width).for_each(|group| sums.iter_mut().zip(group).for_each(|(sum, x)| *sum += x));
        }
        Self { words, start, tops }
    }
}

impl Engine {
    /// The format of the results, which has one limb more than the factors.
    fn fixed_format(self, bits: u32, rows: usize) -> Option<Format> {
        let limbs = (bits + 4 + (bits / self.limb_bits + 3).ilog2()).div_ceil(self.limb_bits) as usize;
        self.format(bits, rows).filter(|_| self.lanes > 1).map(|_| Format::with_limbs(limbs + 1, self.limb_bits))
    }

    /// About the nanoseconds of a real product of these sizes. `None` if it is beyond this engine.
    pub(in super::super) fn fixed_time(self, bits: u32, (m, k, n): (usize, usize, usize)) -> Option<f64> {
        let limbs = (self.fixed_format(bits, m).filter(|_| k <= MOST_TERMS)?.limbs - 1) as f64;
        let m = m.next_multiple_of(2 * self.lanes) as f64;
        let k = k as f64;
        let n = n.next_multiple_of(BLOCK) as f64;
        let limb_product = RELATIVE_TIME * self.limb_product_ns * (limbs / CACHED_LIMBS).max(1.0);
        let products = m * k * n * limb_product * limbs * (limbs + 1.0) / 2.0;
        let conversions = (m * k + k * n + RESULT_CONVERSIONS * m * n) * (CONVERSION_NS + CONVERSION_LIMB_NS * limbs);
        Some(SETUP_NS + products + conversions)
    }

    /// As [`Kernels::truncated_product`](crate::kernels::Kernels::truncated_product), for finite factors that are given entry
    /// by entry, each with whether to conjugate it, and sizes for which there is a [`fixed_time`](Self::fixed_time).
    pub(in super::super) fn fixed_product<'a, F: Field<Real = Float>>(
        self,
        c: ViewMut<F>,
        update: Update,
        k: usize,
        bits: u32,
        a: impl Fn(usize, usize) -> (&'a F, bool) + Sync,
        b: impl Fn(usize, usize) -> (&'a F, bool) + Sync,
    ) {
        let format = self.fixed_format(bits, c.rows()).expect("the product is within this engine");
        let parts = 1 + usize::from(F::COMPLEX);
        let lanes = 2 * self.lanes;
        let rows = c.rows();
        let part = |(x, conjugate): (&'a F, bool), part: usize| {
            x.im().filter(|_| part == 1).map_or((x.re(), false), |im| (im, conjugate))
        };
        let strip = |top: usize| {
            Lines::new(format, k * parts, lanes.min(rows - top), lanes, |i, t| part(a(top + i, t / parts), t % parts))
        };
        let threads = threads_for(rows * c.cols() * (k + TERMS_PER_RESULT) * format.limbs * COST);
        let tops: Vec<usize> = (0..rows).step_by(lanes).collect();
        let strips: Vec<Lines> = if threads > 1 {
            tops.par_iter().copied().map(strip).collect()
        } else {
            tops.iter().copied().map(strip).collect()
        };
        for_column_blocks(c, threads, &|offset, mut c| {
            let size = format.len() * lanes;
            let cols = c.cols();
            let mut words = vec![0; BLOCK * (size + scratch_len(format.limbs) * lanes) + 8];
            let start = words.as_ptr().align_offset(64).min(8);
            let mut dense = vec![0; format.dense_len()];
            let (slots, scratch) = words[start..].split_at_mut(BLOCK * size);
            let block = |left: usize| {
                let mut lines = Lines::new(format, k * parts, BLOCK.min((cols - left) * parts), BLOCK, |j, t| {
                    let (x, negate) = part(b(t / parts, offset + left + j / parts), (t + j) % parts);
                    (x, negate != (t % parts > j % parts))
                });
                lines.words[lines.start + k * parts * BLOCK..][..BLOCK]
                    .iter_mut()
                    .for_each(|sum| *sum -= ((k * parts) as i64) << (format.limb_bits - 1));
                (left, lines)
            };
            let blocks: Vec<_> = (0..cols).step_by(BLOCK / parts).map(block).collect();
            for ((&top, rows), (left, columns)) in
                tops.iter().zip(&strips).flat_map(|strip| blocks.iter().map(move |block| (strip, block)))
            {
                let tile = Tile {
                    limbs: format.limbs - 1,
                    inner: k * parts,
                    rows: &rows.words[rows.start..],
                    columns: &columns.words[columns.start..],
                };
                // SAFETY: an engine exists only if the processor has it, the room is made above, and a tile leaves its sums zero.
                unsafe { (self.fixed_tile)(&tile, slots.as_mut_ptr(), scratch.as_mut_ptr()) };
                for (j, beta) in columns.tops.iter().enumerate() {
                    for (lane, (x, alpha)) in
                        c.column_mut(left + j / parts)[top..].iter_mut().zip(&rows.tops).enumerate()
                    {
                        let scale = 2 * i64::from(format.limb_bits) - 1 - alpha.unwrap_or(0) - beta.unwrap_or(0);
                        if let Some(x) = if j % parts == 0 { Some(x.re_mut()) } else { x.im_mut() } {
                            format.unpack(&slots[j * size + lane..], lanes, scale, &mut dense, x, update);
                        }
                    }
                }
            }
        });
    }
}
