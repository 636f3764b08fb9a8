//! A few eigenvalues of a large matrix or pencil.
//!
//! `strategy` is the entry. It runs `krylov_schur`, on the basis that `arnoldi` builds, either on the `problem` itself or with
//! `shift_invert`, and `rayleigh_ritz` turns the invariant subspace into `pairs`. For a Hermitian problem, `inertia` checks that they
//! are the wanted `part`, and `slicing` finds eigenvalues by their indices. For a general one, `cayley` looks for those that were missed.
//!
//! A general problem is first split into irreducible `blocks`, each of which gets a `balance`. `inverse_iteration` finds the vector
//! of a known eigenvalue, and `correction` is Newton's step towards a higher precision.

mod arnoldi;
mod balance;
mod blocks;
pub mod cayley;
mod correction;
mod inertia;
mod inverse_iteration;
mod krylov_schur;
mod pairs;
mod part;
mod problem;
mod rayleigh_ritz;
mod shift_invert;
mod slicing;
mod strategy;

pub use balance::{Balanced, Scaling};
pub use blocks::BlockTriangular;
pub use correction::Correction;
pub use inertia::{Verdict, check_by_inertia, indices_within, may_hold_more};
pub use inverse_iteration::{Start, eigenvectors};
pub use pairs::{Findings, Pairs, b_normalized, choose};
pub use part::{Limits, Part};
pub use problem::{Coefficient, Problem};
pub use rayleigh_ritz::Subspace;
pub use strategy::solve;
