/// How a matrix is solved whose type has a [`Ladder`](eigenfield_core::Ladder), as MPFR has. Any other is solved directly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Whichever is expected to be faster.
    #[default]
    Auto,
    /// Reduction and iteration, at the working precision or above.
    Direct,
    /// Solve at a low precision and refine with matrix products, falling back to the direct solver if that does not contract.
    Refine,
}
