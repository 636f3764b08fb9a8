//! Bringing operands to where a kernel reads them fast: scratch space, transposed copies, and the cache.

use super::lanes::Lanes;
use pulp::Simd;
use std::cell::Cell;

/// A cache line of zeros, which are a value of every `Lanes` type.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line(#[expect(dead_code, reason = "it is read through a pointer")] [u64; 8]);

thread_local! {
    static SPARE: Cell<Vec<Line>> = const { Cell::new(Vec::new()) };
}

/// Aligned space that returns to its thread when it is dropped, because fresh pages would cost more than a small product.
pub(super) struct Scratch(Vec<Line>);

impl Scratch {
    pub(super) fn new(bytes: usize) -> Self {
        let mut lines = SPARE.try_with(Cell::take).unwrap_or_default();
        if lines.len() * size_of::<Line>() < bytes {
            lines = vec![Line([0; 8]); bytes.div_ceil(size_of::<Line>())];
        }
        Self(lines)
    }

    pub(super) fn start<T: Lanes>(&mut self) -> *mut T {
        self.0.as_mut_ptr().cast()
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        _ = SPARE.try_with(|spare| spare.set(std::mem::take(&mut self.0)));
    }
}

/// Asks for the cache line at any address.
#[inline(always)]
pub(super) fn prefetch<T>(_at: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_at.cast());
    }
}

/// Writes the transpose of a `rows`×`cols` block. Each block is its first entry and its column stride.
///
/// # Safety
/// The blocks must exist and not overlap, and the caller must be compiled for `S`.
#[inline(always)]
pub(super) unsafe fn transpose<S: Simd, T: Lanes>(
    from: *const T,
    from_stride: usize,
    to: *mut T,
    to_stride: usize,
    rows: usize,
    cols: usize,
) {
    let has_tiles = cfg!(target_arch = "x86_64") && size_of::<T>() == 8 && T::width::<S>() >= 4;
    // SAFETY: every index is within the blocks, and registers of this width mean AVX.
    unsafe {
        if has_tiles && rows >= 4 && cols >= 4 {
            // The last tiles overlap their neighbours, and write some entries twice.
            #[cfg(target_arch = "x86_64")]
            for j in (0..cols.div_ceil(4)).map(|j| (4 * j).min(cols - 4)) {
                for i in (0..rows.div_ceil(4)).map(|i| (4 * i).min(rows - 4)) {
                    transpose_tile(
                        from.add(i + j * from_stride).cast(),
                        from_stride,
                        to.add(j + i * to_stride).cast(),
                        to_stride,
                    );
                }
            }
            return;
        }
        for j in 0..cols {
            for i in 0..rows {
                *to.add(j + i * to_stride) = *from.add(i + j * from_stride);
            }
        }
    }
}

/// # Safety
/// As for `transpose`, for 4×4 entries of eight bytes, on a processor with AVX.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
unsafe fn transpose_tile(from: *const f64, from_stride: usize, to: *mut f64, to_stride: usize) {
    use std::arch::x86_64::{_mm256_loadu2_m128d, _mm256_storeu_pd, _mm256_unpackhi_pd, _mm256_unpacklo_pd};
    for i in [0, 2] {
        // SAFETY: the caller's promise.
        unsafe {
            let even = _mm256_loadu2_m128d(from.add(i + 2 * from_stride), from.add(i));
            let odd = _mm256_loadu2_m128d(from.add(i + 3 * from_stride), from.add(i + from_stride));
            _mm256_storeu_pd(to.add(i * to_stride), _mm256_unpacklo_pd(even, odd));
            _mm256_storeu_pd(to.add((i + 1) * to_stride), _mm256_unpackhi_pd(even, odd));
        }
    }
}
