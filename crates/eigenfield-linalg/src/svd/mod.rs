//! The singular value decomposition A = UΣV*.
//!
//! `bidiagonal` reduces the matrix. `values` finds the singular values of the result to high relative accuracy, and `divide`
//! its vectors. `solve` puts these together.

mod bidiagonal;
mod divide;
mod solve;
mod values;

pub use solve::{SingularVectors, Svd, solve};
