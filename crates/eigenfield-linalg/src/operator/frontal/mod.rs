//! Sparse LDL* and LU of A - σB by the multifrontal method (Duff and Reid, 1983).
//!
//! The `analysis` of a `pattern` orders the unknowns and groups them into a tree. Each node is a dense `front`, and
//! `elimination` passes what is left of it on to its parent. The `factors` then solve.

mod analysis;
mod elimination;
mod factors;
mod front;
mod pattern;

pub use analysis::{Analysis, MEMORY_LIMIT};
pub use elimination::{Inertia, ShiftedPencil};
pub use factors::Factors;
pub use pattern::Pattern;
