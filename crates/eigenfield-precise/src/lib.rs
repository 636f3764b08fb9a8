//! The solver that picks its method, refinement to high precision, and proven digits.
//! Depend on `eigenfield`, which re-exports what is stable.

#[cfg(feature = "mpfr")]
mod proof;
#[cfg(feature = "mpfr")]
mod refine;
mod solver;
#[cfg(feature = "mpfr")]
pub use proof::{Proven, Prover, exact_value, round_to_float};

pub use solver::{Method, Solver};
