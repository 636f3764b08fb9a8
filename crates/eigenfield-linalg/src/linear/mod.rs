//! Linear systems and least squares.
//!
//! `functions` solve them in any field. `estimate` solves them in a rounded one, and says how many digits are right.

mod estimate;
mod functions;

pub use estimate::{LinearSolution, solve_with_estimate};
pub use functions::{determinant, inverse, least_squares, solve};
