//! Sharing work between threads, where there is enough of it.

use crate::ViewMut;

/// The multiply-adds of hardware floats that pay for handing work to one more thread.
const PER_THREAD: usize = 1 << 18;
/// What a software multiply-add costs at least, in hardware ones.
pub(super) const SOFTWARE_COST: usize = 64;
/// A job must have this many times the work of a single fork before its steps are large enough to fork.
const POOL_MARGIN: usize = 16;

/// The threads worth using for `work` multiply-adds of hardware floats. Small jobs do not start the thread pool.
#[doc(hidden)]
#[inline]
pub fn threads_for(work: usize) -> usize {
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
    work.saturating_mul(if is_software::<F>() { SOFTWARE_COST } else { 1 })
}

/// The [`cost`] of `factor`·n³ operations, which would overflow on a 32-bit target at an order of some hundreds.
#[doc(hidden)]
#[inline]
pub fn cubic_cost<F>(factor: usize, n: usize) -> usize {
    cost::<F>(n.saturating_pow(3).saturating_mul(factor))
}

// These two take dynamic jobs, so that rayon's machinery is compiled once and not for each field and caller.
fn enter_pool(job: &mut (dyn FnMut() + Send)) {
    rayon::scope(|_| job());
}

fn join(is_parallel: bool, a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
    _ = if is_parallel { rayon::join(a, b) } else { (a(), b()) };
}

/// Runs `job` on a thread of the pool if it is large, so that its many short forks need not each wake the pool.
#[doc(hidden)]
#[inline]
pub fn in_pool<T: Send>(work: usize, job: impl FnOnce() -> T + Send) -> T {
    let mut job = Some(job);
    let mut result = None;
    let mut run = || result = job.take().map(|job| job());
    if threads_for(work / POOL_MARGIN) > 1 {
        enter_pool(&mut run)
    } else {
        run()
    }
    result.expect("the job has run")
}

/// Runs both jobs, side by side if there is enough `work`.
#[doc(hidden)]
#[inline]
pub fn both<A: Send, B: Send>(work: usize, a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    let mut a = Some(a);
    let mut b = Some(b);
    let mut first = None;
    let mut second = None;
    join(threads_for(work) > 1, &mut || first = a.take().map(|a| a()), &mut || second = b.take().map(|b| b()));
    first.zip(second).expect("both jobs have run")
}

/// Calls `work(first column, block)` on `parts` blocks of columns, in parallel.
#[doc(hidden)]
pub fn for_column_blocks<F: Send>(a: ViewMut<F>, parts: usize, work: &(dyn Fn(usize, ViewMut<F>) + Sync)) {
    #[inline(never)]
    fn split<F: Send>(first: usize, a: ViewMut<F>, parts: usize, work: &(dyn Fn(usize, ViewMut<F>) + Sync)) {
        if parts <= 1 || a.cols() <= 1 {
            return work(first, a);
        }
        let middle = a.cols() * (parts / 2) / parts;
        let (left, right) = a.split_columns(middle);
        both(
            usize::MAX,
            || split(first, left, parts / 2, work),
            || split(first + middle, right, parts - parts / 2, work),
        );
    }
    split(0, a, parts, work);
}

/// The column before which a lower trapezoid has `part / whole` of its entries.
pub(super) fn equal_area_column(rows: usize, cols: usize, part: usize, whole: usize) -> usize {
    let missing = (rows - cols).pow(2);
    let after = missing + (rows * rows - missing) * (whole - part) / whole;
    (rows - after.isqrt()).min(cols)
}
