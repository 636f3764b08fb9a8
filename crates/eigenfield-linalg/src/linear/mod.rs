//! Linear systems and least squares.
//!
//! `functions` solve them in any field. `estimate` solves them in a rounded one, and says how many digits are right. Both
//! try `refinement` from f64 before they factor in the field.

mod estimate;
mod functions;
mod refinement;

pub use estimate::{LinearSolution, solve_with_estimate};
pub use functions::{determinant, inverse, least_squares, solve};
