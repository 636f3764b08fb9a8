//! Matrices known by their action, so that iterations work on dense, banded, sparse and matrix-free input alike.

mod action;
mod band;
mod minres;
mod shifts;
mod sparse;

pub use action::Operator;
pub(crate) use action::{apply_to_columns, checked_order, norm_estimate};
pub use band::Band;
pub(crate) use shifts::{Shifted, Shifts};
pub use sparse::Sparse;
