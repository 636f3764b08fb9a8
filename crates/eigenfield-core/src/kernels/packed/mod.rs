//! Multiprecision kernels on packed limbs, with one limb of several numbers in a vector register.
//!
//! Each kernel applies one linear map to many vectors. It writes the map as a `program`, packs a vector into each lane
//! of an `engine` in the engine's `format`, runs the `arithmetic` on its `registers`, and rounds the results back.
//! `fixed` is the truncated product, which needs no program.
#![allow(unsafe_code)]

mod arithmetic;
mod engine;
mod fixed;
mod format;
mod program;
mod registers;

pub(crate) use engine::Engine;

use super::{Rotation, SmallReflector, Update, coordinates, threads_for};
use crate::{Field, ViewMut};
use engine::Lanes;
use program::Program;
use rayon::prelude::*;
use rug::Float;
use std::ops::Range;

/// A term on packed limbs costs about this many multiply-adds of hardware floats, for each limb.
const COST: usize = 16;
/// The coefficients of one program. More would not stay in the cache.
const MOST_COEFFICIENTS: usize = 1 << 15;
/// Packing and unpacking a slot takes about as long as so many terms.
const TERMS_PER_SLOT: usize = 4;
/// More jobs than threads even out their loads.
const JOBS_PER_THREAD: usize = 2;
/// The time to set up a program and its lanes.
const SETUP_NS: f64 = 300.0;
/// Rounding an entry of the result takes as long as packing so many entries of a factor.
const RESULT_CONVERSIONS: f64 = 3.0;
/// The fewest columns of a product in one program, since A is packed again for each program.
const LEAST_WIDTH: usize = 16;
/// The most columns of a triangular update in one program, since it also computes the corner above their diagonal.
const MOST_LOWER_WIDTH: usize = 24;

/// The matrix that a product updates, and how.
pub(super) struct Target<'a, F> {
    pub(super) c: ViewMut<'a, F>,
    pub(super) update: Update,
    /// Whether strips are spared the columns beyond their diagonal.
    pub(super) is_lower: bool,
}

/// As many vectors as there are lanes, or fewer: the first of them, and their entries, lane after lane for each number.
struct Strip<'a, F> {
    first: usize,
    count: usize,
    entries: Vec<&'a mut F>,
}

/// The rows of `a`, or its columns, in strips.
fn strips<F>(a: ViewMut<F>, lanes: usize, by_rows: bool) -> Vec<Strip<F>> {
    let (vectors, len) = if by_rows { (a.rows(), a.cols()) } else { (a.cols(), a.rows()) };
    let strip =
        |first: usize| Strip { first, count: lanes.min(vectors - first), entries: Vec::with_capacity(lanes * len) };
    let mut strips: Vec<_> = (0..vectors).step_by(lanes).map(strip).collect();
    let mut columns = a.into_columns();
    if by_rows {
        columns.for_each(|column| {
            strips.iter_mut().zip(column.chunks_mut(lanes)).for_each(|(strip, rows)| strip.entries.extend(rows))
        });
        return strips;
    }
    for strip in &mut strips {
        let mut own: Vec<_> = columns.by_ref().take(lanes).map(|column| column.iter_mut()).collect();
        (0..len).for_each(|_| strip.entries.extend(own.iter_mut().flat_map(Iterator::next)));
    }
    strips
}

impl Engine {
    /// Calls `work` on each strip, on several threads if that pays.
    fn for_strips<F: Send>(
        self,
        program: &Program,
        mut strips: Vec<Strip<F>>,
        work: impl Fn(&mut Lanes, &mut Strip<F>) + Sync,
    ) {
        let operations = (program.terms.len() + TERMS_PER_SLOT * program.slots) * strips.len() * self.lanes;
        let on_each = |strips: &mut [Strip<F>]| {
            let mut lanes = Lanes::new(self, program);
            for strip in strips {
                lanes.clear();
                work(&mut lanes, strip);
            }
        };
        match threads_for(operations * COST * program.format.limbs) {
            1 => on_each(&mut strips),
            threads => {
                let share = strips.len().div_ceil(JOBS_PER_THREAD * threads);
                strips.par_chunks_mut(share).for_each(on_each);
            }
        }
    }

    /// Runs the program on the rows or columns of `a`. Entry j of a vector is number j at first, and ends as `outputs[j]`.
    fn transform<F: Field<Real = Float>>(self, program: &Program, a: ViewMut<F>, by_rows: bool, outputs: &[usize]) {
        let engine = self.for_chains(if by_rows { a.rows() } else { a.cols() });
        engine.for_strips(program, strips(a, engine.lanes, by_rows), |lanes, strip| {
            for (j, entries) in strip.entries.chunks(strip.count).enumerate() {
                entries.iter().enumerate().for_each(|(lane, x)| lanes.set::<F>(j, lane, x, false));
            }
            lanes.run::<F>(strip.count, 0..outputs.len(), 0..outputs.iter().max().map_or(0, |last| last + 1));
            for (&place, entries) in outputs.iter().zip(strip.entries.chunks_mut(strip.count)) {
                entries.iter_mut().enumerate().for_each(|(lane, x)| lanes.get::<F>(place, lane, x, Update::Set));
            }
        });
    }

    /// About the nanoseconds of a real product of these sizes. `None` if it is beyond this engine.
    pub(super) fn product_time(self, bits: u32, (m, k, n): (usize, usize, usize)) -> Option<f64> {
        let (term, conversion) = self.times(self.format(bits, m)?);
        let (m, k, n) = (m.next_multiple_of(self.lanes) as f64, k as f64, n as f64);
        Some(SETUP_NS + m * k * n * term + (m * k + k * n + RESULT_CONVERSIONS * m * n) * conversion)
    }

    /// Updates `C` with `AB`, for factors given entry by entry, each with whether to conjugate it.
    /// False if nothing was done.
    pub(super) fn product<'a, F: Field<Real = Float>>(
        self,
        target: Target<F>,
        inner: usize,
        bits: u32,
        a: impl Fn(usize, usize) -> (&'a F, bool) + Sync,
        b: impl Fn(usize, usize) -> (&'a F, bool),
    ) -> bool {
        let Target { mut c, update, is_lower } = target;
        let Some(format) = self.format(bits, c.rows()) else { return false };
        let (rows, cols) = (c.rows(), c.cols());
        let width =
            (MOST_COEFFICIENTS / inner.max(1)).clamp(LEAST_WIDTH, if is_lower { MOST_LOWER_WIDTH } else { usize::MAX });
        let mut terms = Vec::with_capacity(inner);
        for left in (0..cols).step_by(width) {
            let count = width.min(cols - left);
            let top = if is_lower { left } else { 0 };
            let mut program = Program::new::<F>(format, inner + count, inner * count);
            let mut first_used = inner;
            let mut end_used = 0;
            for j in 0..count {
                terms.clear();
                for (t, (x, conjugate)) in (0..inner).map(|t| (t, b(t, left + j))).filter(|(_, (x, _))| !x.is_zero()) {
                    let coefficient = program.coefficient(x);
                    terms.push((if conjugate { coefficient.conjugate() } else { coefficient }, t));
                    (first_used, end_used) = (first_used.min(t), end_used.max(t + 1));
                }
                program.step(inner + j, None, &terms);
            }
            self.for_strips(
                &program,
                strips(c.block_mut(top..rows, left..left + count), self.lanes, true),
                |lanes, strip| {
                    for t in first_used..end_used {
                        for lane in 0..strip.count {
                            let (x, conjugate) = a(top + strip.first + lane, t);
                            lanes.set(t, lane, x, conjugate);
                        }
                    }
                    lanes.run::<F>(strip.count, first_used..end_used, inner..inner + count);
                    for (j, entries) in strip.entries.chunks_mut(strip.count).enumerate() {
                        entries.iter_mut().enumerate().for_each(|(lane, x)| lanes.get::<F>(inner + j, lane, x, update));
                    }
                },
            );
        }
        true
    }

    /// As [`Kernels::rotate_columns`](super::Kernels::rotate_columns). False if nothing was done.
    pub(super) fn rotate<F: Field<Real = Float>>(self, mut a: ViewMut<F>, rotations: &[Rotation<Float>]) -> bool {
        let Some(format) = rotations.first().and_then(|first| self.format(first.c.prec(), a.rows())) else {
            return false;
        };
        let len = rotations.len() + 1;
        let mut spare = rotations.len() + 1;
        let mut program = Program::new::<F>(format, len + 1, 2 * len);
        let mut outputs = Vec::from_iter(0..len);
        for (j, rotation) in rotations.iter().enumerate() {
            let [c, s] = [&rotation.c, &rotation.s].map(|x| program.coefficient(x));
            let x = outputs[j];
            let y = outputs[j + 1];
            program.step(spare, None, &[(c, x), (s, y)]);
            // The coefficients are real, so each part of y needs only itself.
            program.step(y, None, &[(c, y), (s.negated(), x)]);
            std::mem::swap(&mut outputs[j], &mut spare);
        }
        self.transform(&program, a.block_mut(0..a.rows(), 0..len), true, &outputs);
        true
    }

    /// `A = HA` with `from_left`, and otherwise `A = AH`, for each reflector in turn. False if nothing was done.
    pub(super) fn reflect<F: Field<Real = Float>>(
        self,
        mut a: ViewMut<F>,
        reflectors: &[SmallReflector<F>],
        from_left: bool,
    ) -> bool {
        let vectors = if from_left { a.cols() } else { a.rows() };
        let Some(format) = reflectors.first().and_then(|first| self.format(first.tau.prec(), vectors)) else {
            return false;
        };
        for reflectors in reflectors.chunks(MOST_COEFFICIENTS / 4) {
            let Range { start: first, end } = coordinates(reflectors);
            let len = end - first;
            let sum = end - first;
            let mut program = Program::new::<F>(format, len + 1, 5 * reflectors.len());
            let mut scaled = reflectors[0].second.clone();
            for h in reflectors.iter().filter(|h| !h.tau.is_zero()) {
                // sum = x₁ + Σ gatherᵢ·xᵢ, and then xᵢ -= spreadᵢ·sum
                let at = h.at - first;
                let count = 1 + usize::from(h.third.is_some());
                let tau = program.coefficient(&h.tau);
                let mut gather = [(tau, 0); 2];
                let mut spread = [tau; 3];
                for (i, v) in std::iter::once(&h.second).chain(&h.third).enumerate() {
                    scaled.set(v);
                    scaled.scale_in(&h.tau);
                    let v = program.coefficient(v);
                    let scaled = program.coefficient(&scaled);
                    (gather[i], spread[i + 1]) = if from_left {
                        ((v.conjugate(), at + i + 1), scaled)
                    } else {
                        ((v, at + i + 1), scaled.conjugate())
                    };
                }
                program.step(sum, Some(at), &gather[..count]);
                (0..=count).for_each(|i| program.step(at + i, Some(at + i), &[(spread[i].negated(), sum)]));
            }
            let block =
                if from_left { a.block_mut(first..end, 0..vectors) } else { a.block_mut(0..vectors, first..end) };
            self.transform(&program, block, !from_left, &Vec::from_iter(0..len));
        }
        true
    }
}
