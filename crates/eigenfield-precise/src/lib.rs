//! The solver that picks its method, refinement to high precision, and proven digits.
//! Depend on `eigenfield`, which re-exports what is stable.

mod method;
#[cfg(feature = "mpfr")]
mod proof;
mod refine;
mod solver;
#[cfg(feature = "mpfr")]
pub use proof::{Proven, Prover, exact_value, round_to_float};

pub use method::Method;
pub use solver::Solver;
