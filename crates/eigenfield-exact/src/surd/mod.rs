//! The real numbers that square roots reach from the rationals.
//!
//! A `sum` of roots of integers is the ground of a `tower` of nested roots. A `number` is such a value with its `budget`, and has
//! `operators`, `rounding` into other fields, and a form to `print`.

mod budget;
mod number;
mod operators;
mod print;
mod rounding;
mod sum;
mod tower;

pub use budget::Budget;
pub use number::Surd;
pub use print::Notation;
pub(crate) use print::root as root_text;
pub(crate) use rounding::power;
pub(crate) use sum::is_prime;
