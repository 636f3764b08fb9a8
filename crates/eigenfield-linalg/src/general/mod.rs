//! Schur forms, eigenvalues and eigenvectors of general matrices. Real input stays in real arithmetic.
//!
//! `solve` and `schur` are the entries. After `balance`, `triangular` runs the `qr_iteration`, whose `sweep` and early
//! `deflation` change a `form`. `reorder`, `vectors` and `sylvester` then `substitute` in the triangle, and the vectors
//! give an `estimate` of the errors.

mod balance;
mod deflation;
mod estimate;
mod form;
mod qr_iteration;
mod reorder;
mod schur;
mod solve;
mod substitute;
mod sweep;
mod sylvester;
mod symmetrize;
mod triangular;
mod vectors;

pub use schur::Schur;
pub use solve::solve;
pub use sylvester::sylvester;
pub(crate) use sylvester::{check_shapes, shared_eigenvalue, solve_with_schur};
pub use symmetrize::is_symmetrizable;
