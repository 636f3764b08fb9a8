//! The solver that picks its method, refinement to high precision, and proven digits.
//! Depend on `eigenfield`, which re-exports what is stable.

mod compiled;
mod few;
mod method;
mod overview;
mod pencils;
#[cfg(feature = "mpfr")]
mod proof;
#[cfg(feature = "mpfr")]
mod quadrature;
mod refine;
mod solver;
mod views;
#[cfg(feature = "mpfr")]
pub use proof::{Provable, Proven, ProvenMatrix, ProvenVectors, Prover};

pub use compiled::*;
pub use few::{FewEigen, Wanted};
pub use method::Method;
pub use overview::Overview;
#[cfg(feature = "mpfr")]
pub use quadrature::Weight;
pub use solver::Solver;
