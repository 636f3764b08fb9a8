//! Asking for memory before work starts, because an allocation that is refused later would abort the process.

use crate::{Error, ErrorKind, Field, Result};

/// Smaller needs are not worth a system call.
const LEAST: usize = 1 << 24;

/// About the bytes that one number takes, with what it holds on the heap.
pub fn bytes_of<F: Field>(context: &F::Context) -> usize {
    let heap = match F::precision(context) {
        _ if !std::mem::needs_drop::<F>() => 0,
        Some(bits) => (bits.div_ceil(64) as usize * 8 + 16).next_multiple_of(16),
        None => 128,
    };
    size_of::<F>() + (heap << usize::from(F::COMPLEX))
}

/// Checks that the system would grant `bytes` more, for the purpose that `what` names.
///
/// # Errors
/// [`ErrorKind::Limit`], with the size, if it would not.
#[inline]
pub fn ensure(bytes: usize, what: impl FnOnce() -> String) -> Result<()> {
    if bytes < LEAST || is_granted(bytes) { Ok(()) } else { Err(refused(bytes, &what())) }
}

/// Checks that there is room for `count` more matrices of this shape.
///
/// # Errors
/// As for [`ensure`].
#[inline]
pub fn ensure_matrices<F: Field>(context: &F::Context, count: usize, rows: usize, cols: usize) -> Result<()> {
    let bytes = [count, rows, cols].into_iter().fold(bytes_of::<F>(context), usize::saturating_mul);
    ensure(bytes, || format!("{} {rows}×{cols} matrix", if count == 1 { "this" } else { "the work on this" }))
}

fn is_granted(bytes: usize) -> bool {
    // Threads, buffers and the allocator's own records take some more. No page is touched.
    let mut probe = Vec::<u8>::new();
    let is_granted = probe.try_reserve_exact(bytes.saturating_add(bytes / 16 + LEAST)).is_ok();
    std::hint::black_box(&probe);
    is_granted
}

#[cold]
fn refused(bytes: usize, what: &str) -> Error {
    let size = match bytes >> 30 {
        0 => format!("{} MiB", bytes.div_ceil(1 << 20)),
        _ => format!("{:.1} GiB", bytes as f64 / f64::from(1 << 30)),
    };
    Error::new(ErrorKind::Limit, format!("not enough memory: {what} needs about {size}, which the system refuses"))
}
