//! The instruction set of the kernels: the widest that the processor has, unless `EIGENFIELD_SIMD` names a narrower one.

use pulp::Arch;
use std::sync::LazyLock;

/// The name of the widest instruction set that may be used, or nothing.
pub(super) fn ceiling() -> String {
    std::env::var("EIGENFIELD_SIMD").unwrap_or_default()
}

#[inline]
pub(super) fn chosen() -> Arch {
    static CHOSEN: LazyLock<Arch> = LazyLock::new(|| match ceiling().as_str() {
        "portable" => Arch::Scalar,
        #[cfg(target_arch = "x86_64")]
        "avx2" => pulp::x86::V3::try_new().map_or(Arch::Scalar, Arch::V3),
        _ => Arch::new(),
    });
    *CHOSEN
}

/// Runs `work`, compiled for AVX2 where the processor has it. A third copy for AVX-512 would cost more to build than it gains.
#[inline(always)]
pub(crate) fn vectorized<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = match chosen() {
        Arch::V4(simd) => Some(*simd),
        Arch::V3(simd) => Some(simd),
        _ => None,
    } {
        return simd.vectorize(work);
    }
    work()
}

/// Runs `work`, compiled for each instruction set.
#[doc(hidden)]
#[inline(always)]
pub fn widest<T>(work: impl FnOnce() -> T) -> T {
    chosen().dispatch(work)
}
