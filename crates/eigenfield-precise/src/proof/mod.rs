//! Eigenvalues and eigenvectors with proven digits.
//!
//! The `prover` has a `subject`, whose eigenvalues the `search` encloses by `discs` or by `sturm`'s counts, and compares with
//! exact `marks`. `spans` encloses the eigenvectors, `matching` gives each its eigenvalue, and `vectors` finds those that are not proven. The other `problems`, such as
//! a `pencil`, are turned into subjects. A `few` eigenvalues of a large Hermitian problem are proven by `inertia` instead.

#[allow(dead_code, reason = "the proofs are being moved to it")]
mod bound;
mod convert;
mod discs;
mod few;
mod inertia;
mod marks;
mod matching;
mod pencil;
mod problems;
mod prover;
mod search;
mod spans;
mod sturm;
mod subject;
mod vectors;

pub use prover::{Proven, Prover};
pub use spans::ProvenVectors;
pub use subject::Provable;
