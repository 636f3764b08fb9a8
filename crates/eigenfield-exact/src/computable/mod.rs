//! Real numbers beyond square roots, such as cos(π/7): kept as their formulas, and enclosed to any precision.
//!
//! `functions` builds the elementary functions of a `number`, as surds wherever they are such. A number is a `form` or a
//! failure. `algebra` combines forms, and `value` evaluates them, in a field or in the intervals of `fixed`.

mod algebra;
mod fixed;
mod form;
mod functions;
mod number;
mod value;

pub use functions::{Function, power_of, whole_power};
pub use number::Computable;
