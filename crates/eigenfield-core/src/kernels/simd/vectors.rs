//! Kernels that pass over their operands once. The callers in `Simd` have checked the shapes.
//!
//! Closures would not be compiled for the chosen instruction set, so these are loops and macros.

use super::lanes::{Lanes, MANY_REGISTERS};
use crate::{Factor, View, ViewMut};
use pulp::Simd;

/// Runs `$body` for each register's worth of `$start..$end`, with its first index and its length.
macro_rules! for_registers {
    ($start:expr, $end:expr, |$i:ident, $len:ident| $body:block) => {{
let mut $i = $start;
let end = $end;
        while $i + T::width::<S>() <= end {
            let $len = T::width::<S>();
            $body
            $i += $len;
        }
        if $i < end {
            let $len = end - $i;
            $body
        }
    }};
}

#[inline(always)]
pub(super) fn dot<S: Simd, T: Lanes>(simd: S, x: &[T], y: &[T]) -> T {
    let width = T::width::<S>();
    let zero = T::splat(simd, T::zero_in(&()));
    let mut sums = [zero; 4];
    let unrolled = x.len() / (4 * width) * (4 * width);
    // SAFETY: every index is below the common length of `x` and `y`.
    unsafe {
        for i in (0..unrolled).step_by(4 * width) {
            for (k, sum) in sums.iter_mut().enumerate() {
                let (x, y) = (x.as_ptr().add(i + k * width), y.as_ptr().add(i + k * width));
                *sum = T::conj_fused(simd, T::load(simd, x, width), T::load(simd, y, width), *sum);
            }
        }
        let mut sum = sums[0];
        let one = T::splat(simd, T::one_in(&()));
        if unrolled > 0 {
            sum = T::fused(simd, one, T::fused(simd, one, sums[2], sums[3]), T::fused(simd, one, sums[1], sum));
        }
        for_registers!(unrolled, x.len(), |i, len| {
            sum =
                T::conj_fused(simd, T::load(simd, x.as_ptr().add(i), len), T::load(simd, y.as_ptr().add(i), len), sum);
        });
        T::total(simd, sum)
    }
}

/// `y += Σ weights[k]·columns[k]`
#[inline(always)]
fn combine<S: Simd, T: Lanes, const N: usize>(simd: S, y: &mut [T], weights: [T; N], columns: [&[T]; N]) {
    let mut splats = [T::splat(simd, weights[0]); N];
    for k in 0..N {
        assert_eq!(columns[k].len(), y.len());
        splats[k] = T::splat(simd, weights[k]);
    }
    for_registers!(0, y.len(), |i, len| {
        // SAFETY: `i..i + len` lies within `y`, and the columns are as long.
        unsafe {
            let mut sum = T::load(simd, y.as_ptr().add(i), len);
            for k in 0..N {
                sum = T::fused(simd, splats[k], T::load(simd, columns[k].as_ptr().add(i), len), sum);
            }
            T::store(simd, y.as_mut_ptr().add(i), len, sum);
        }
    });
}

#[inline(always)]
pub(super) fn add_multiple<S: Simd, T: Lanes>(simd: S, y: &mut [T], a: &T, x: &[T]) {
    combine(simd, y, [*a], [x]);
}

/// The share of a matrix-vector product that the columns `j..j + N` hold.
#[inline(always)]
fn matvec_columns<S: Simd, T: Lanes, const N: usize>(simd: S, y: &mut [T], sign: T, a: Factor<T>, x: &[T], j: usize) {
    let columns: [&[T]; N] = std::array::from_fn(|k| a.stored().column(j + k));
    if !a.is_adjoint() {
        return combine(simd, y, std::array::from_fn(|k| x[j + k].times(&sign)), columns);
    }
    let mut sums = [T::splat(simd, T::zero_in(&())); N];
    for_registers!(0, x.len(), |i, len| {
        // SAFETY: `i..i + len` lies within `x`, and the columns are as long.
        unsafe {
            let x = T::load(simd, x.as_ptr().add(i), len);
            for k in 0..N {
                sums[k] = T::conj_fused(simd, T::load(simd, columns[k].as_ptr().add(i), len), x, sums[k]);
            }
        }
    });
    for k in 0..N {
        y[j + k].add_mul(&sign, &T::total(simd, sums[k]));
    }
}

#[inline(always)]
pub(super) fn add_matvec<S: Simd, T: Lanes>(simd: S, y: &mut [T], subtract: bool, a: Factor<T>, x: &[T]) {
    let sign = T::integer(&(), if subtract { -1 } else { 1 });
    let cols = a.stored().cols();
    let mut j = 0;
    while j + 8 <= cols {
        matvec_columns::<S, T, 8>(simd, y, sign, a, x, j);
        j += 8;
    }
    if j + 4 <= cols {
        matvec_columns::<S, T, 4>(simd, y, sign, a, x, j);
        j += 4;
    }
    for j in j..cols {
        matvec_columns::<S, T, 1>(simd, y, sign, a, x, j);
    }
}

/// The share of a Hermitian product that the columns `j..j + N` of the lower triangle hold, in one pass over them.
#[inline(always)]
fn hermitian_columns<S: Simd, T: Lanes, const N: usize>(simd: S, y: &mut [T], a: View<T>, x: &[T], j: usize) {
    let columns: [&[T]; N] = std::array::from_fn(|k| a.column(j + k));
    let mut sums = [T::splat(simd, T::zero_in(&())); N];
    let mut weights = sums;
    for k in 0..N {
        weights[k] = T::splat(simd, x[j + k]);
    }
    for_registers!(j + N, y.len(), |i, len| {
        // SAFETY: `i..i + len` lies within `y`, and `x` and the columns are as long.
        unsafe {
            let x = T::load(simd, x.as_ptr().add(i), len);
            let mut sum = T::load(simd, y.as_ptr().add(i), len);
            for k in 0..N {
                let a = T::load(simd, columns[k].as_ptr().add(i), len);
                sum = T::fused(simd, a, weights[k], sum);
                sums[k] = T::conj_fused(simd, a, x, sums[k]);
            }
            T::store(simd, y.as_mut_ptr().add(i), len, sum);
        }
    });
    let (x, y) = (&x[j..j + N], &mut y[j..j + N]);
    for k in 0..N {
        let column = &columns[k][j..j + N];
        let mut sum = T::total(simd, sums[k]);
        sum.add_scaled(column[k].re(), &x[k]);
        for i in k + 1..N {
            sum.add_conj_mul(&column[i], &x[i]);
            y[i].add_mul(&column[i], &x[k]);
        }
        y[k].add_in(&sum);
    }
}

#[inline(always)]
pub(super) fn add_hermitian_matvec<S: Simd, T: Lanes>(simd: S, y: &mut [T], a: View<T>, x: &[T]) {
    assert!(a.rows() == y.len() && x.len() == y.len());
    const fn block<S: Simd, T: Lanes>() -> usize {
        if S::REGISTER_COUNT >= MANY_REGISTERS && !T::COMPLEX { 8 } else { 4 }
    }
    // Odd columns go first, so that what lies below every block of columns fills whole registers.
    let first = (y.len() % block::<S, T>()).min(a.cols());
    let count = (a.cols() - first) / block::<S, T>();
    for j in (0..first).chain(first + count * block::<S, T>()..a.cols()) {
        hermitian_columns::<S, T, 1>(simd, y, a, x, j);
    }
    for k in 0..count {
        // A reduction shrinks the matrix by one for each product. So each starts with what the last has left in the cache.
        let j = first + block::<S, T>() * if y.len().is_multiple_of(2) { k } else { count - 1 - k };
        match block::<S, T>() {
            8 => hermitian_columns::<S, T, 8>(simd, y, a, x, j),
            _ => hermitian_columns::<S, T, 4>(simd, y, a, x, j),
        }
    }
}

#[inline(always)]
pub(super) fn subtract_outer<S: Simd, T: Lanes>(simd: S, mut a: ViewMut<T>, x: &[T], y: &[T]) {
    for (j, y) in y.iter().enumerate() {
        combine(simd, a.column_mut(j), [y.conjugate().negated()], [x]);
    }
}

#[inline(always)]
pub(super) fn subtract_hermitian_outer<S: Simd, T: Lanes>(simd: S, mut a: ViewMut<T>, x: &[T], y: &[T]) {
    for j in 0..x.len() {
        let weights = [y[j].conjugate().negated(), x[j].conjugate().negated()];
        combine(simd, &mut a.column_mut(j)[j..], weights, [&x[j..], &y[j..]]);
    }
}
