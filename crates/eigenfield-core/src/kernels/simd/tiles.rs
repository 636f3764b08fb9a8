//! A matrix product on one thread, after Goto and van de Geijn (2008): a block of A is packed to stay in the second-level cache, a
//! few columns of B stay in the first, and a tile of C in registers.
//!
//! A complex product is a real one of twice the rows and depth, in which a column a of A becomes the two columns a and ia.

use super::lanes::{Lanes, MANY_REGISTERS};
use super::staging::{Scratch, prefetch, transpose};
use crate::kernels::Update;
use pulp::Simd;

/// The columns of a tile.
const COLUMNS: usize = 6;
/// The most terms that are summed in registers.
const DEPTH: usize = 256;
/// The size of a packed block of A, which has to stay in the second-level cache.
const BLOCK_BYTES: usize = 256 << 10;
/// The same on processors with many registers, which have the larger caches too.
const LARGE_BLOCK_BYTES: usize = 512 << 10;

/// A factor as real numbers: its first entry and column stride as it is stored.
#[derive(Clone, Copy)]
pub(super) struct Operand<R> {
    pub(super) start: *const R,
    pub(super) stride: usize,
    pub(super) is_adjoint: bool,
}

/// C, A and B, with all sizes counted in real numbers. C is held exclusively, and no size is zero.
#[derive(Clone, Copy)]
pub(super) struct Product<R> {
    pub(super) c: *mut R,
    pub(super) stride: usize,
    pub(super) rows: usize,
    pub(super) cols: usize,
    pub(super) depth: usize,
    pub(super) a: Operand<R>,
    pub(super) b: Operand<R>,
    pub(super) update: Update,
    pub(super) is_complex: bool,
    /// Whether tiles above the diagonal are left out.
    pub(super) is_lower: bool,
}

// SAFETY: the factors are only read, and whoever makes a product holds its C exclusively.
unsafe impl<R: Sync + Send> Send for Product<R> {}

#[inline(always)]
fn tile_height<S: Simd, R: Lanes>() -> usize {
    R::width::<S>() * if S::REGISTER_COUNT >= MANY_REGISTERS { 4 } else { 2 }
}

/// Copies `rows`×`depth` entries of A from (`top`, `first`) into panels of a tile's height, padded with zeros.
///
/// # Safety
/// A has these entries, and `to` has room for the panels.
#[inline(always)]
unsafe fn pack_left<S: Simd, R: Lanes>(
    simd: S,
    product: &Product<R>,
    top: usize,
    first: usize,
    rows: usize,
    depth: usize,
    to: *mut R,
) {
    let height = tile_height::<S, R>();
    let width = R::width::<S>();
    let Operand { start, stride, is_adjoint } = product.a;
    let whole = rows / height * height;
    // SAFETY: the caller's promise.
    unsafe {
        if whole < rows {
            to.add(whole * depth).write_bytes(0, height * depth);
        }
        if !is_adjoint && !product.is_complex {
            for k in 0..depth {
                let from = start.add(top + (first + k) * stride);
                for i in (0..whole).step_by(height) {
                    (0..height).step_by(8).for_each(|line| prefetch(from.wrapping_add(2 * stride + i + line)));
                    to.add(i * depth + k * height).copy_from_nonoverlapping(from.add(i), height);
                }
                for i in (whole..rows).step_by(width) {
                    R::store(
                        simd,
                        to.add(whole * depth + k * height + i - whole),
                        width,
                        R::load(simd, from.add(i), rows - i),
                    );
                }
            }
            return;
        }
        for i in (0..rows).step_by(height) {
            let to = to.add(i * depth);
            let len = height.min(rows - i);
            let top = top + i;
            if !product.is_complex {
                transpose::<S, R>(start.add(first + top * stride), stride, to, height, depth, len);
                continue;
            }
            for k in (0..depth).step_by(2) {
                for i in (0..len).step_by(2) {
                    let (re, im) = if is_adjoint {
                        let from = start.add(first + k + (top + i) / 2 * stride);
                        (*from, (*from.add(1)).negated())
                    } else {
                        let from = start.add(top + i + (first + k) / 2 * stride);
                        (*from, *from.add(1))
                    };
                    to.add(k * height + i).cast::<[R; 2]>().write([re, im]);
                    to.add((k + 1) * height + i).cast::<[R; 2]>().write([im.negated(), re]);
                }
            }
        }
    }
}

/// The first entries of `cols` columns of B from (`first`, `left`). Missing columns repeat the last. An adjoint is copied to `to`.
///
/// # Safety
/// B has these entries, and `to` has room for `depth` rows of a tile.
#[inline(always)]
unsafe fn right_columns<S: Simd, R: Lanes>(
    product: &Product<R>,
    first: usize,
    left: usize,
    depth: usize,
    cols: usize,
    to: *mut R,
) -> [*const R; COLUMNS] {
    let Operand { start, stride, is_adjoint } = product.b;
    // SAFETY: the caller's promise.
    unsafe {
        if !is_adjoint {
            return std::array::from_fn(|j| start.add(first + (left + j.min(cols - 1)) * stride));
        }
        if product.is_complex {
            for k in 0..depth / 2 {
                let from = start.add(2 * left + (first / 2 + k) * stride);
                for j in 0..cols {
                    to.add(2 * k + j * depth)
                        .cast::<[R; 2]>()
                        .write([*from.add(2 * j), (*from.add(2 * j + 1)).negated()]);
                }
            }
        } else {
            let from = start.add(left + first * stride);
            (0..depth).for_each(|k| prefetch(from.wrapping_add(k * stride + 2 * COLUMNS)));
            transpose::<S, R>(from, stride, to, depth, cols, depth);
        }
        std::array::from_fn(|j| to.add(j.min(cols - 1) * depth).cast_const())
    }
}

/// A tile of C, and the panel of A and columns of B that it is the product of.
struct Tile<R> {
    c: *mut R,
    stride: usize,
    rows: usize,
    cols: usize,
    depth: usize,
    a: *const R,
    b: [*const R; COLUMNS],
    update: Update,
}

impl<R: Lanes> Tile<R> {
    /// # Safety
    /// All three exist, and the rows take `N` registers.
    #[inline(always)]
    unsafe fn multiply<S: Simd, const N: usize>(&self, simd: S) {
        let width = R::width::<S>();
        let zero = R::splat(simd, R::zero_in(&()));
        let columns = self.b;
        let mut sums = [[zero; N]; COLUMNS];
        let mut a = self.a;
        let mut at = 0;
        for j in 0..COLUMNS {
            for line in 0..=N * width * size_of::<R>() / 64 {
                prefetch(self.c.wrapping_add(j * self.stride).wrapping_byte_add(64 * line));
            }
        }
        macro_rules! add_term {
            () => {
                let mut left = [zero; N];
                for line in 0..N * width * size_of::<R>() / 64 {
                    prefetch(a.wrapping_add(8 * tile_height::<S, R>()).wrapping_byte_add(64 * line));
                }
                for i in 0..N {
                    left[i] = R::load(simd, a.add(i * width), width);
                }
                for j in 0..COLUMNS {
                    let right = R::splat(simd, *columns[j].add(at));
                    for i in 0..N {
                        sums[j][i] = R::fused(simd, left[i], right, sums[j][i]);
                    }
                }
                (a, at) = (a.add(tile_height::<S, R>()), at + 1);
            };
        }
        // SAFETY: the caller's promise.
        unsafe {
            for _ in 0..self.depth / 4 {
                add_term!();
                add_term!();
                add_term!();
                add_term!();
            }
            for _ in 0..self.depth % 4 {
                add_term!();
            }
            let sign = R::splat(simd, R::integer(&(), if self.update == Update::Subtract { -1 } else { 1 }));
            macro_rules! store {
                ($($j:literal)*) => {$(
                    for i in 0..if $j < self.cols { N } else { 0 } {
                        let to = self.c.add($j * self.stride + i * width);
                        let len = if i + 1 < N { width } else { self.rows - i * width };
                        let old = if self.update == Update::Set { zero } else { R::load(simd, to, len) };
                        R::store(simd, to, len, R::fused(simd, sign, sums[$j][i], old));
                    }
                )*};
            }
            // Spelt out, because an index that is not constant would move the sums out of their registers.
            store!(0 1 2 3 4 5);
        }
    }
}

/// # Safety
/// The pointers and sizes of `product` describe three matrices as it says.
#[inline(always)]
pub(super) unsafe fn multiply<S: Simd, R: Lanes>(simd: S, product: &Product<R>) {
    let height = tile_height::<S, R>();
    let parts = 1 + usize::from(product.is_complex);
    let evenly = |total: usize, most: usize, unit: usize| total.div_ceil(total.div_ceil(most)).next_multiple_of(unit);
    let cached = (if S::REGISTER_COUNT >= MANY_REGISTERS { LARGE_BLOCK_BYTES } else { BLOCK_BYTES }) / size_of::<R>();
    let most_depth = evenly(product.depth, DEPTH, 2);
    let most_rows = evenly(product.rows, cached / most_depth, height);
    let mut scratch = Scratch::new((most_rows + COLUMNS) * most_depth * size_of::<R>());
    let panels = scratch.start::<R>();
    for first in (0..product.depth).step_by(most_depth) {
        let depth = most_depth.min(product.depth - first);
        let update = if first > 0 && product.update == Update::Set { Update::Add } else { product.update };
        for top in (0..product.rows).step_by(most_rows) {
            let bottom = product.rows.min(top + most_rows);
            let end = if product.is_lower { product.cols.min(bottom / parts) } else { product.cols };
            // SAFETY: the blocks lie within the matrices, and the scratch space was made for the largest.
            unsafe {
                pack_left(simd, product, top, first, bottom - top, depth, panels);
                for left in (0..end).step_by(COLUMNS) {
                    let cols = COLUMNS.min(end - left);
                    let b =
                        right_columns::<S, R>(product, first, left, depth, cols, panels.add(most_rows * most_depth));
                    let skipped =
                        if product.is_lower { (left * parts).saturating_sub(top) / height * height } else { 0 };
                    for i in (top + skipped..bottom).step_by(height) {
                        let c = product.c.add(i + left * product.stride);
                        let stride = product.stride;
                        let a = panels.add((i - top) * depth);
                        let rows = height.min(bottom - i);
                        let tile = Tile { c, stride, rows, cols, depth, a, b, update };
                        match rows.div_ceil(R::width::<S>()) {
                            4 if S::REGISTER_COUNT >= MANY_REGISTERS => tile.multiply::<S, 4>(simd),
                            3 if S::REGISTER_COUNT >= MANY_REGISTERS => tile.multiply::<S, 3>(simd),
                            2 => tile.multiply::<S, 2>(simd),
                            _ => tile.multiply::<S, 1>(simd),
                        }
                    }
                }
            }
        }
    }
}
