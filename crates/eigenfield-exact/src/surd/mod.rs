//! The real numbers that square roots reach from the rationals.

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
