//! The generalised problem Ax = λBx.
//!
//! `definite` reduces a Hermitian definite pencil to one matrix. For any other, `solve` runs `balance`, the `reduction` to
//! Hessenberg–triangular `form`, the `qz` iteration and `vectors`; `schur` keeps the form, and can `reorder` it. `result` is
//! what they return, and `polynomial` turns a problem of higher degree into a pencil.

mod balance;
pub mod definite;
mod form;
pub mod polynomial;
mod qz;
mod reduction;
mod reorder;
mod result;
mod schur;
mod solve;
mod vectors;

pub use result::{PencilEigen, common_order, singular};
pub use schur::PencilSchur;
pub use solve::{by_division, solve};
