//! Sharing work between threads, where there is enough of it.

use crate::ViewMut;

/// The threads worth using for `work` multiply-adds of hardware floats. Small jobs do not start the thread pool.
#[doc(hidden)]
#[inline]
pub fn threads_for(work: usize) -> usize {
    const PER_THREAD: usize = 1 << 18;
    if work < 2 * PER_THREAD { 1 } else { rayon::current_num_threads().min(work / PER_THREAD) }
}

/// Whether numbers live on the heap, so that a call of a kernel costs nothing beside the arithmetic.
#[doc(hidden)]
pub const fn is_software<F>() -> bool {
    std::mem::needs_drop::<F>()
}

/// `work` operations of `F`, in multiply-adds of hardware floats.
#[doc(hidden)]
#[inline]
pub fn cost<F>(work: usize) -> usize {
    work.saturating_mul(if is_software::<F>() { 64 } else { 1 })
}

/// Runs `job` on a thread of the pool if it is large, so that its many short forks need not each wake the pool.
#[doc(hidden)]
#[inline]
pub fn in_pool<T: Send>(work: usize, job: impl FnOnce() -> T + Send) -> T {
    if threads_for(work / 16) > 1 { rayon::scope(|_| job()) } else { job() }
}

/// Runs both jobs, side by side if there is enough `work`.
#[doc(hidden)]
#[inline]
pub fn both<A: Send, B: Send>(work: usize, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    if threads_for(work) > 1 { rayon::join(a, b) } else { (a(), b()) }
}

/// Calls `work(first column, block)` on `parts` blocks of columns, in parallel.
#[doc(hidden)]
pub fn for_column_blocks<F: Send>(a: ViewMut<F>, parts: usize, work: &(impl Fn(usize, ViewMut<F>) + Sync)) {
    fn split<F: Send>(first: usize, a: ViewMut<F>, parts: usize, work: &(impl Fn(usize, ViewMut<F>) + Sync)) {
        if parts <= 1 || a.cols() <= 1 {
            return work(first, a);
        }
        let middle = a.cols() * (parts / 2) / parts;
        let (left, right) = a.split_columns(middle);
        rayon::join(|| split(first, left, parts / 2, work), || split(first + middle, right, parts - parts / 2, work));
    }
    split(0, a, parts, work);
}

/// The column before which a lower trapezoid has `part / whole` of its entries.
pub(super) fn equal_area_column(rows: usize, cols: usize, part: usize, whole: usize) -> usize {
    let missing = (rows - cols).pow(2);
    let after = missing + (rows * rows - missing) * (whole - part) / whole;
    (rows - after.isqrt()).min(cols)
}
