//! Matrices known by their action, so that iterations work on dense, banded, sparse and matrix-free input alike.
//!
//! `band` and `sparse` store entries, and `action` has what all have in common. `shifts` solves shifted systems within the band,
//! by the `frontal` method, or by `minres`.

mod action;
mod band;
pub mod frontal;
pub(crate) mod minres;
mod shifts;
mod sparse;

pub(crate) use action::norm_estimate;
pub use action::{Operator, apply_to_columns, checked_order};
pub use band::Band;
pub(crate) use shifts::{Shifted, Shifts, pivot_scale};
pub use sparse::Sparse;
