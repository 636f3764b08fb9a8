//! The generalized eigenvalue problem Ax = λBx, and matrix polynomials.
//!
//! `definite` reduces a Hermitian definite pencil to one matrix. For any other problem, `solve` chooses scalings from its `tropical`
//! eigenvalues, each an `assignment` problem that gives a `balance`. It solves the problem so `scaled`, a `polynomial` as a pencil,
//! and lets `merge` join the solutions. `direct` solves one pencil, by the `reduction` to Hessenberg–triangular `form`, the `qz`
//! iteration and `vectors`. `schur` keeps that form, and can `reorder` it. `result` is what they return, unless it is `singular`.

mod assignment;
mod balance;
pub mod definite;
mod direct;
mod form;
mod merge;
pub mod polynomial;
mod qz;
mod reduction;
mod reorder;
mod result;
mod scaled;
mod schur;
mod singular;
mod solve;
mod tropical;
mod vectors;

pub use direct::{by_division, by_qz};
pub use result::{PencilEigen, common_order};
pub use scaled::PencilSolver;
pub use schur::PencilSchur;
pub use singular::singular;
pub use solve::solve;
