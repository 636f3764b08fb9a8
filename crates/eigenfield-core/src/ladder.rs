use crate::Field;

/// The way from a real type down to f64 and back, and to its own other precisions.
///
/// A type that names one in [`Approximate::LADDER`](crate::Approximate::LADDER) is solved in f64 first and then refined,
/// wherever that is faster. Refinement multiplies through
/// [`Kernels::truncated_product`](crate::kernels::Kernels::truncated_product).
pub trait Ladder<R: Field>: Sync {
    /// The nearest f64, or about.
    fn lower(&self, x: &R) -> f64;

    /// A finite `x`, exactly if the context has 53 bits.
    fn raise(&self, context: &R::Context, x: f64) -> R;

    /// The cheapest context with this many bits, or else the most precise one. A type of fixed precision has only one.
    fn context(&self, bits: u32) -> R::Context;
}
