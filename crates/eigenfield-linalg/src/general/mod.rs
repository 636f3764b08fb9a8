//! Schur forms, eigenvalues and eigenvectors of general matrices. Real input stays in real arithmetic.
//!
//! `solve` and `schur` are the entries. After `balance`, `triangular` runs `hessenberg_qr`, whose `sweep` and
//! `early_deflation` change a `form`. `reorder`, `vectors` and `sylvester` then use `back_substitution` in the triangle,
//! and the vectors give an `estimate` of the errors. `symmetrize` is a shorter way for some tridiagonal matrices.

mod back_substitution;
mod balance;
mod early_deflation;
mod estimate;
mod form;
mod hessenberg_qr;
mod reorder;
mod schur;
mod solve;
mod sweep;
mod sylvester;
mod symmetrize;
mod triangular;
mod vectors;

pub(crate) use balance::balancing_exponents;
pub use schur::Schur;
pub use solve::solve;
pub use sylvester::sylvester;
pub(crate) use sylvester::{check_shapes, shared_eigenvalue, solve_with_schur};
pub use symmetrize::is_symmetrizable;
