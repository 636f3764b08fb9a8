//! Sequences of rotations and small reflectors.
//!
//! A strip of rows goes through the whole sequence, and the columns that neighbouring transformations share stay in
//! registers: each costs one load and one store.

use super::lanes::{Lanes, MANY_REGISTERS};
use super::staging::{Scratch, transpose};
use crate::ViewMut;
use crate::kernels::{Rotation, SmallReflector};
use pulp::Simd;
use std::ops::Range;

/// A reflector with its factors multiplied out. With s = x + (y, z)·`gather`, it adds -τs to x and s·`spread` to (y, z).
pub(super) struct Step<T> {
    at: usize,
    is_long: bool,
    minus_tau: T,
    gather: [T; 2],
    spread: [T; 2],
}

impl<T: Lanes> Step<T> {
    /// The steps for a block of these columns, or of these rows if it is transposed first: HA = (AᵀHᵀ)ᵀ.
    pub(super) fn all(reflectors: &[SmallReflector<T>], block: Range<usize>, is_transposed: bool) -> Vec<Self> {
        let step = |h: &SmallReflector<T>| {
            assert!((block.start..block.end.saturating_sub(1 + usize::from(h.third.is_some()))).contains(&h.at));
            let v = [h.second, h.third.unwrap_or(h.second)];
            let minus_tau = T::from_real(h.tau).negated();
            let gather = v.map(|x| if is_transposed { x.conjugate() } else { x });
            Self {
                at: h.at - block.start,
                is_long: h.third.is_some(),
                minus_tau,
                gather,
                spread: gather.map(|x| x.conjugate().times(&minus_tau)),
            }
        };
        reflectors.iter().map(step).collect()
    }
}

/// `N` registers of rows, of which the last has `last` entries.
#[derive(Clone, Copy)]
struct Strip<S, T, const N: usize> {
    simd: S,
    start: *mut T,
    stride: usize,
    last: usize,
}

impl<S: Simd, T: Lanes, const N: usize> Strip<S, T, N> {
    #[inline(always)]
    fn place(self, j: usize, k: usize) -> (*mut T, usize) {
        let width = T::width::<S>();
        (self.start.wrapping_add(j * self.stride + k * width), if k + 1 == N { self.last } else { width })
    }

    /// # Safety
    /// The strip must lie in a mutably borrowed matrix that has column `j`.
    #[inline(always)]
    unsafe fn load(self, j: usize) -> [T::Register<S>; N] {
        let mut column = [T::splat(self.simd, T::zero_in(&())); N];
        for k in 0..N {
            let (from, len) = self.place(j, k);
            // SAFETY: the caller's promise.
            column[k] = unsafe { T::load(self.simd, from, len) };
        }
        column
    }

    /// # Safety
    /// As for `load`.
    #[inline(always)]
    unsafe fn store(self, j: usize, column: [T::Register<S>; N]) {
        for k in 0..N {
            let (to, len) = self.place(j, k);
            // SAFETY: the caller's promise.
            unsafe { T::store(self.simd, to, len, column[k]) };
        }
    }

    /// # Safety
    /// As for `load`, for every column that the rotations touch.
    #[inline(always)]
    unsafe fn rotate(self, rotations: &[Rotation<T::Real>]) {
        let simd = self.simd;
        // SAFETY: the caller's promise.
        unsafe {
            let mut x = self.load(0);
            for (j, rotation) in rotations.iter().enumerate() {
                let (c, s) = (T::from_real(rotation.c), T::from_real(rotation.s));
                let minus_s = T::splat(simd, s.negated());
                let (c, s) = (T::splat(simd, c), T::splat(simd, s));
                let mut y = self.load(j + 1);
                for k in 0..N {
                    let done = T::fused(simd, c, x[k], T::product(simd, s, y[k]));
                    x[k] = T::fused(simd, minus_s, x[k], T::product(simd, c, y[k]));
                    y[k] = done;
                }
                self.store(j, y);
            }
            self.store(rotations.len(), x);
        }
    }

    /// # Safety
    /// As for `load`, for every column that the steps touch.
    #[inline(always)]
    unsafe fn reflect(self, mut steps: &[Step<T>]) {
        let simd = self.simd;
        // SAFETY: the caller's promise.
        unsafe {
            while let Some(mut at) = steps.first().map(|h| h.at) {
                let (mut x, mut y) = (self.load(at), self.load(at + 1));
                while let Some((h, rest)) = steps.split_first().filter(|(h, _)| h.at == at) {
                    steps = rest;
                    let gather = T::splat(simd, h.gather[0]);
                    let spread = T::splat(simd, h.spread[0]);
                    let minus_tau = T::splat(simd, h.minus_tau);
                    if !h.is_long {
                        for k in 0..N {
                            let sum = T::fused(simd, gather, y[k], x[k]);
                            (x[k], y[k]) = (T::fused(simd, minus_tau, sum, x[k]), T::fused(simd, spread, sum, y[k]));
                        }
                        continue;
                    }
                    let gather_third = T::splat(simd, h.gather[1]);
                    let spread_third = T::splat(simd, h.spread[1]);
                    // One register at a time, so that four of them fit into AVX2's sixteen.
                    for k in 0..N {
                        let (first, len) = self.place(at, k);
                        let z = T::load(simd, first.add(2 * self.stride), len);
                        let sum = T::fused(simd, gather_third, z, T::fused(simd, gather, y[k], x[k]));
                        T::store(simd, first, len, T::fused(simd, minus_tau, sum, x[k]));
                        (x[k], y[k]) = (T::fused(simd, spread, sum, y[k]), T::fused(simd, spread_third, sum, z));
                    }
                    at += 1;
                }
                self.store(at, x);
                self.store(at + 1, y);
            }
        }
    }
}

/// Calls the method `$apply` on strips that cover the rows of `$a`. The caller checks the columns.
macro_rules! for_strips {
    ($simd:ident, $a:ident, $apply:ident, $sequence:ident) => {{
        let rows = $a.rows();
        let width = T::width::<S>();
        let (start, stride) = $a.raw();
        let most = if S::REGISTER_COUNT >= MANY_REGISTERS || !T::COMPLEX { 4 } else { 2 };
        let mut row = 0;
        while row < rows {
            let simd = $simd;
            let start = start.wrapping_add(row);
            let len = (rows - row).min(most * width);
            let registers = len.div_ceil(width);
            let last = len - (registers - 1) * width;
            // SAFETY: the strip's `len` rows lie in the mutably borrowed view, which has the columns.
            unsafe {
                match registers {
                    4 if most == 4 && last == width => {
                        Strip::<S, T, 4> { simd, start, stride, last: width }.$apply($sequence)
                    }
                    4 if most == 4 => Strip::<S, T, 4> { simd, start, stride, last }.$apply($sequence),
                    3 if most == 4 => Strip::<S, T, 3> { simd, start, stride, last }.$apply($sequence),
                    2 => Strip::<S, T, 2> { simd, start, stride, last }.$apply($sequence),
                    _ => Strip::<S, T, 1> { simd, start, stride, last }.$apply($sequence),
                }
            }
            row += len;
        }
    }};
}

#[inline(always)]
pub(super) fn rotate_columns<S: Simd, T: Lanes>(simd: S, mut a: ViewMut<T>, rotations: &[Rotation<T::Real>]) {
    assert!(rotations.len() < a.cols());
    for_strips!(simd, a, rotate, rotations);
}

/// The steps were made for the columns of `a`.
#[inline(always)]
pub(super) fn reflect_columns<S: Simd, T: Lanes>(simd: S, mut a: ViewMut<T>, steps: &[Step<T>]) {
    for_strips!(simd, a, reflect, steps);
}

/// The steps were made for the rows of `a`, which are transposed a strip at a time.
#[inline(always)]
pub(super) fn reflect_rows<S: Simd, T: Lanes>(simd: S, mut a: ViewMut<T>, steps: &[Step<T>]) {
    let rows = a.rows();
    let cols = a.cols();
    let (start, stride) = a.raw();
    let width = T::width::<S>();
    let mut scratch = Scratch::new(4 * width * rows * size_of::<T>());
    let strip = Strip::<S, T, 4> { simd, start: scratch.start(), stride: 4 * width, last: width };
    for first in (0..cols).step_by(strip.stride) {
        let block = start.wrapping_add(first * stride);
        let count = strip.stride.min(cols - first);
        // SAFETY: the block lies in the mutably borrowed view, and the strip has a column for each of its rows.
        unsafe {
            if count < strip.stride {
                strip.start.write_bytes(0, strip.stride * rows);
            }
            transpose::<S, T>(block, stride, strip.start, strip.stride, rows, count);
            strip.reflect(steps);
            transpose::<S, T>(strip.start, strip.stride, block, stride, count, rows);
        }
    }
}
