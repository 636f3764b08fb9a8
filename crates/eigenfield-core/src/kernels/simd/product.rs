//! Matrix products, on the `gemm` crate.

use super::lanes::Lanes;
use crate::kernels::operands::{Update, assert_product_shapes};
use crate::kernels::threads::equal_area_column;
use crate::{Factor, View, ViewMut};

/// A block of the destination that one thread writes.
#[derive(Clone, Copy)]
struct Destination<T> {
    start: *mut T,
    stride: usize,
}

// SAFETY: `split` hands each thread a block that no other thread touches.
unsafe impl<T: Send> Send for Destination<T> {}

/// Updates `C` with `AB` on this many threads.
pub(crate) fn parallel<T: Lanes>(mut c: ViewMut<T>, update: Update, a: Factor<T>, b: Factor<T>, threads: usize) {
    assert_product_shapes(&c, a, b);
    if a.cols() == 0 && update == Update::Set {
        c.fill(&T::zero_in(&()));
    } else if a.rows() > 0 && a.cols() > 0 && b.cols() > 0 {
        let (start, stride) = c.raw();
        // SAFETY: `c` is borrowed mutably and has the shape of the product.
        unsafe { split(Destination { start, stride }, update, a, b, threads) };
    }
}

/// # Safety
/// `c` must be an exclusively held block with the shape of `AB`, which is not empty.
unsafe fn split<T: Lanes>(c: Destination<T>, update: Update, a: Factor<T>, b: Factor<T>, threads: usize) {
    const ALIGN: usize = 8;
    let (m, k, n, left) = (a.rows(), a.cols(), b.cols(), threads / 2);
    let middle = m.max(n) * left / threads / ALIGN * ALIGN;
    if middle > 0 {
        let (offset, first, second) = if m > n {
            (middle, (a.block(0..middle, 0..k), b), (a.block(middle..m, 0..k), b))
        } else {
            (middle * c.stride, (a, b.block(0..k, 0..middle)), (a, b.block(0..k, middle..n)))
        };
        let rest = Destination { start: c.start.wrapping_add(offset), ..c };
        // SAFETY: the two halves are disjoint blocks of `c`.
        unsafe {
            rayon::join(
                move || split(c, update, first.0, first.1, left),
                move || split(rest, update, second.0, second.1, threads - left),
            );
        }
        return;
    }
    let strided = |x: Factor<T>| {
        let (start, stride) = x.stored().raw();
        if x.is_adjoint() { (start, 1, stride as isize) } else { (start, stride as isize, 1) }
    };
    let ((a_start, a_column, a_row), (b_start, b_column, b_row)) = (strided(a), strided(b));
    let sign = T::integer(&(), if update == Update::Subtract { -1 } else { 1 });
    // SAFETY: the pointers and strides come from views of these shapes, and the factors do not overlap `c`.
    unsafe {
        gemm::gemm(
            m,
            n,
            k,
            c.start,
            c.stride as isize,
            1,
            update != Update::Set,
            a_start,
            a_column,
            a_row,
            b_start,
            b_column,
            b_row,
            T::one_in(&()),
            sign,
            false,
            T::COMPLEX && a.is_adjoint(),
            T::COMPLEX && b.is_adjoint(),
            gemm::Parallelism::None,
        );
    }
}

/// `C -= AB*` on and below the diagonal of a trapezoid, by halving it until little is wasted above the diagonal.
pub(super) fn subtract_lower<T: Lanes>(c: ViewMut<T>, a: View<T>, b: View<T>, threads: usize) {
    const WHOLE: usize = 48;
    let (rows, cols, k) = (c.rows(), c.cols(), a.cols());
    if cols <= WHOLE {
        return parallel(c, Update::Subtract, a.into(), b.adjoint(), 1);
    }
    if threads == 1 && rows > cols {
        let mut c = c;
        parallel(c.block_mut(cols..rows, 0..cols), Update::Subtract, a.block(cols..rows, 0..k).into(), b.adjoint(), 1);
        return subtract_lower(c.into_block(0..cols, 0..cols), a.block(0..cols, 0..k), b, 1);
    }
    let share = threads / 2;
    let middle =
        if threads > 1 { equal_area_column(rows, cols, share, threads) } else { (cols / 2).next_multiple_of(24) };
    let (left, right) = c.split_columns(middle);
    let first = || subtract_lower(left, a, b.block(0..middle, 0..k), share.max(1));
    let second = || {
        let c = right.into_block(middle..rows, 0..cols - middle);
        subtract_lower(c, a.block(middle..rows, 0..k), b.block(middle..cols, 0..k), threads - share);
    };
    if threads > 1 {
        rayon::join(first, second);
    } else {
        first();
        second();
    }
}
