//! A few eigenvalues of a large problem.
//!
//! `entry` checks and scales what is `wanted`, and builds the `result`. `choice` takes the dense solver, the iteration, or the
//! iteration in f64 with a step to `refine` its pairs.

mod choice;
mod entry;
mod refine;
mod result;
mod wanted;

pub use result::FewEigen;
#[cfg(feature = "mpfr")]
pub(crate) use wanted::Goal;
pub use wanted::Wanted;
