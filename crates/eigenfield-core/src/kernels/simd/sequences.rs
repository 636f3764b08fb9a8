//! Sequences of rotations and small reflectors.
//!
//! A strip of rows goes through the whole sequence, and the columns that neighbouring transformations share stay in
//! registers: each costs one load and one store.

use super::lanes::Lanes;
use crate::ViewMut;
use crate::kernels::{Rotation, SmallReflector, plain};
use pulp::Simd;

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
                let (c, s, minus_s) = (T::splat(simd, c), T::splat(simd, s), T::splat(simd, s.negated()));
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
    /// As for `load`, for every column that the reflectors touch.
    #[inline(always)]
    unsafe fn reflect(self, mut reflectors: &[SmallReflector<T>]) {
        let simd = self.simd;
        // SAFETY: the caller's promise.
        unsafe {
            while let Some(mut at) = reflectors.first().map(|h| h.at) {
                let (mut x, mut y) = (self.load(at), self.load(at + 1));
                while let Some((h, rest)) = reflectors.split_first().filter(|(h, _)| h.at == at) {
                    reflectors = rest;
                    let minus_tau = T::from_real(h.tau).negated();
                    let (gather, spread) =
                        (T::splat(simd, h.second), T::splat(simd, h.second.conjugate().times(&minus_tau)));
                    let mut sum = x;
                    for k in 0..N {
                        sum[k] = T::fused(simd, gather, y[k], x[k]);
                    }
                    let mut z = sum;
                    if let Some(third) = h.third {
                        let (gather, spread) =
                            (T::splat(simd, third), T::splat(simd, third.conjugate().times(&minus_tau)));
                        z = self.load(at + 2);
                        for k in 0..N {
                            sum[k] = T::fused(simd, gather, z[k], sum[k]);
                            z[k] = T::fused(simd, spread, sum[k], z[k]);
                        }
                    }
                    for k in 0..N {
                        x[k] = T::fused(simd, T::splat(simd, minus_tau), sum[k], x[k]);
                        y[k] = T::fused(simd, spread, sum[k], y[k]);
                    }
                    if h.third.is_some() {
                        self.store(at, x);
                        (x, y, at) = (y, z, at + 1);
                    }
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
        let (rows, width, (start, stride)) = ($a.rows(), T::width::<S>(), $a.raw());
        let most = if S::REGISTER_COUNT >= 32 { 4 } else { 2 };
        let mut row = 0;
        while row < rows {
            let (simd, start, len) = ($simd, start.wrapping_add(row), (rows - row).min(most * width));
            let registers = len.div_ceil(width);
            let last = len - (registers - 1) * width;
            // SAFETY: the strip's `len` rows lie in the mutably borrowed view, which has the columns.
            unsafe {
                match registers {
                    4 if last == width => Strip::<S, T, 4> { simd, start, stride, last: width }.$apply($sequence),
                    4 => Strip::<S, T, 4> { simd, start, stride, last }.$apply($sequence),
                    3 => Strip::<S, T, 3> { simd, start, stride, last }.$apply($sequence),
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

#[inline(always)]
pub(super) fn reflect_columns<S: Simd, T: Lanes>(simd: S, mut a: ViewMut<T>, reflectors: &[SmallReflector<T>]) {
    assert!(reflectors.iter().all(|h| h.at < a.cols().saturating_sub(1 + usize::from(h.third.is_some()))));
    for_strips!(simd, a, reflect, reflectors);
}

#[inline(always)]
pub(super) fn reflect_rows<S: Simd, T: Lanes>(simd: S, mut a: ViewMut<T>, reflectors: &[SmallReflector<T>]) {
    let (rows, strip) = (a.rows(), 4 * T::width::<S>());
    if reflectors.len() < 2 * rows {
        return plain::reflect_rows(a, reflectors);
    }
    // Each entry meets several reflectors, which pays for working on the adjoint: HA = (A*H)*.
    let mut buffer = vec![T::zero_in(&()); strip * rows];
    for first in (0..a.cols()).step_by(strip) {
        let count = strip.min(a.cols() - first);
        for j in 0..count {
            for (to, x) in buffer.chunks_exact_mut(strip).zip(a.column_mut(first + j)) {
                to[j] = x.conjugate();
            }
        }
        reflect_columns(simd, ViewMut::new(&mut buffer, count, rows, strip), reflectors);
        for j in 0..count {
            for (from, x) in buffer.chunks_exact(strip).zip(a.column_mut(first + j)) {
                *x = from[j].conjugate();
            }
        }
    }
}
