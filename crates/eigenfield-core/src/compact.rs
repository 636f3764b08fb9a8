/// Runs `work` in line for a number without a destructor, and as one shared function for a number on the heap. There a copy at each
/// use, with its clean-up for a panic, would only lengthen the build.
#[doc(hidden)]
#[inline(always)]
pub fn compact<F, T>(work: impl FnOnce() -> T) -> T {
    #[inline(never)]
    fn apart<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
    if const { std::mem::needs_drop::<F>() } { apart(work) } else { work() }
}

/// The body of a function on `$F`, through [`compact`].
#[doc(hidden)]
#[macro_export]
macro_rules! compact {
    ($F:ty, $body:expr) => {
        $crate::compact::<$F, _>(
            #[inline(always)]
            move || $body,
        )
    };
}
