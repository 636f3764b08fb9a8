//! Large pages for large matrices. With small ones, a solve of order 1000 spends a tenth of its time in page faults.
#![allow(unsafe_code)]

/// An empty vector with room for `len` entries, which the system is asked to back with large pages.
#[inline]
pub(crate) fn room_for<F>(len: usize) -> Vec<F> {
    /// A smaller allocation is unlikely to hold a whole aligned large page.
    const LEAST: usize = 3 << 20;
    let room = Vec::<F>::with_capacity(len);
    if size_of::<F>() * len >= LEAST {
        advise(room.as_ptr().cast(), size_of::<F>() * len);
    }
    room
}

#[cfg(all(target_os = "linux", not(miri)))]
fn advise(start: *const u8, bytes: usize) {
    const LARGE_PAGE: usize = 2 << 20;
    let skipped = start.align_offset(LARGE_PAGE);
    let whole = bytes.saturating_sub(skipped) / LARGE_PAGE * LARGE_PAGE;
    // SAFETY: the range lies in an allocation of ours, and this advice changes no content. A refusal does no harm.
    unsafe { libc::madvise(start.wrapping_add(skipped).cast_mut().cast(), whole, libc::MADV_HUGEPAGE) };
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn advise(_: *const u8, _: usize) {}
