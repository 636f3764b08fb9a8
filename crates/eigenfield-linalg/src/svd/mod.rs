//! The singular value decomposition A = UΣV*.
//!
//! `bidiagonal` reduces the matrix. `qr_iteration` finds the singular values of the result to high relative accuracy,
//! and `divide` its vectors. `solve` puts these together.

mod bidiagonal;
mod divide;
mod qr_iteration;
mod solve;

pub use solve::{SingularVectors, Svd, solve};
