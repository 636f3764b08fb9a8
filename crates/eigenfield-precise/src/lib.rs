//! What only MPFR can do: proven digits, and Gauss quadrature. Depend on `eigenfield`, which re-exports what is stable.
#![cfg(feature = "mpfr")]

mod proof;
mod quadrature;

pub use proof::{Provable, Proven, ProvenMatrix, ProvenVectors, Prover};
pub use quadrature::Weight;
