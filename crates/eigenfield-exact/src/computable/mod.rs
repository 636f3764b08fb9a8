//! Real numbers beyond square roots, such as cos(π/7): kept as their formulas, and enclosed to any precision.
//!
//! `fixed` is interval arithmetic with the elementary functions, `number` the formulas and their evaluation, and `functions`
//! builds them, as surds wherever they are such.

mod fixed;
mod functions;
mod number;

pub use functions::{Function, power_of};
pub use number::Computable;
