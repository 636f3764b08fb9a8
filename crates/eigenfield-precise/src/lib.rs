//! The solver that picks its method, refinement to high precision, and proven digits.
//! Depend on `eigenfield`, which re-exports what is stable.

#[cfg(feature = "mpfr")]
mod refine;
mod solver;

pub use solver::{Method, Solver};
