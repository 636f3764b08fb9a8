//! Powers and the exponential of a matrix.
//!
//! Both `power` and `exponential` square repeatedly, which can double an error each time. `drift` tells how far that has gone.

mod drift;
mod exponential;
mod power;

pub use drift::{Checked, digits_lost};
pub use exponential::{checked_exp, matrix_exp};
pub use power::{checked_power, matrix_power};
