//! Matrix products, shared among threads.

use super::lanes::Lanes;
use super::tiles::{self, Operand, Product};
use crate::kernels::instructions;
use crate::kernels::operands::{Update, assert_product_shapes};
use crate::kernels::threads::equal_area_column;
use crate::{Factor, View, ViewMut};
use pulp::{Arch, Simd, WithSimd};

/// Updates `C` with `AB` on this many threads.
#[cfg_attr(not(feature = "mpfr"), expect(dead_code))]
pub(crate) fn parallel(c: ViewMut<f64>, update: Update, a: Factor<f64>, b: Factor<f64>, threads: usize) {
    whole(instructions::chosen(), c, update, a, b, threads);
}

/// The same on any instruction set.
pub(super) fn whole<T: Lanes>(
    arch: Arch,
    mut c: ViewMut<T>,
    update: Update,
    a: Factor<T>,
    b: Factor<T>,
    threads: usize,
) {
    assert_product_shapes(&c, a, b);
    if a.cols() == 0 && update == Update::Set {
        c.fill(&T::zero_in(&()));
    }
    run(arch, c, update, a, b, false, threads);
}

/// `C -= AB*` on and below the diagonal of the square C, and in the tiles that cross it.
pub(super) fn subtract_lower<T: Lanes>(arch: Arch, c: ViewMut<T>, a: View<T>, b: View<T>, threads: usize) {
    assert_product_shapes(&c, a.into(), b.adjoint());
    assert!(c.rows() >= c.cols());
    run(arch, c, Update::Subtract, a.into(), b.adjoint(), true, threads);
}

fn run<T: Lanes>(
    arch: Arch,
    mut c: ViewMut<T>,
    update: Update,
    a: Factor<T>,
    b: Factor<T>,
    is_lower: bool,
    threads: usize,
) {
    if a.rows() == 0 || a.cols() == 0 || b.cols() == 0 {
        return;
    }
    let parts = size_of::<T>() / size_of::<T::Part>();
    let (start, stride) = c.raw();
    let operand = |x: Factor<T>| {
        let (start, stride) = x.stored().raw();
        Operand { start: start.cast::<T::Part>(), stride: parts * stride, is_adjoint: x.is_adjoint() }
    };
    let product = Product {
        c: start.cast(),
        stride: parts * stride,
        rows: parts * a.rows(),
        cols: b.cols(),
        depth: parts * a.cols(),
        a: operand(a),
        b: operand(b),
        update,
        is_complex: T::COMPLEX,
        is_lower,
    };
    // SAFETY: the views have these shapes, `c` is borrowed mutably, and a complex number is laid out as its two parts.
    unsafe { split(arch, product, threads) };
}

/// # Safety
/// As for `tiles::multiply`.
unsafe fn split<R: Lanes>(arch: Arch, product: Product<R>, threads: usize) {
    struct Call<'a, R>(&'a Product<R>);
    impl<R: Lanes> WithSimd for Call<'_, R> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(self, simd: S) {
            // SAFETY: only `split` makes a call, under its caller's promise.
            unsafe { tiles::multiply(simd, self.0) }
        }
    }
    const ALIGN: usize = 8;
    let parts = 1 + usize::from(product.is_complex);
    let share = threads / 2;
    let (m, n) = (product.rows / parts, product.cols);
    // The rows and the columns that the second half leaves out.
    let (top, left) = match (m.max(n) * share / threads / ALIGN * ALIGN, product.is_lower) {
        (0, _) => (0, 0),
        (_, true) => [equal_area_column(m, n, share, threads); 2].into(),
        (middle, false) if m > n => (middle, 0),
        (middle, false) => (0, middle),
    };
    if top + left == 0 || left == n {
        return arch.dispatch(Call(&product));
    }
    let Product { a, b, .. } = product;
    let first = if left > 0 { Product { cols: left, ..product } } else { Product { rows: parts * top, ..product } };
    let second = Product {
        c: product.c.wrapping_add(parts * top + left * product.stride),
        rows: parts * (m - top),
        cols: n - left,
        a: Operand { start: a.start.wrapping_add(top * if a.is_adjoint { a.stride } else { parts }), ..a },
        b: Operand { start: b.start.wrapping_add(left * if b.is_adjoint { parts } else { b.stride }), ..b },
        ..product
    };
    // SAFETY: the two halves are disjoint blocks of C.
    unsafe { rayon::join(move || split(arch, first, share), move || split(arch, second, threads - share)) };
}
