//! Small dense fitting problems. They are solved in f64, because they only steer: the caller verifies what they find.
//!
//! `minimum_norm` solves linear least squares of any rank, and `lawson` uses it to minimise the largest residual.
//! `levenberg_marquardt` solves nonlinear least squares, and `matching` finds a maximum matching in a bipartite graph.

mod lawson;
mod levenberg_marquardt;
mod matching;
mod minimum_norm;

pub use lawson::lawson;
pub use levenberg_marquardt::{Equations, Unknown, levenberg_marquardt};
pub use matching::maximum_matching;
pub use minimum_norm::{MinimumNorm, RANK_TOLERANCE};
