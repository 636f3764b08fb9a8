//! Eigenvalues and eigenvectors with proven digits. The arguments are in docs/proofs.md.
//!
//! - **Bounds.** Each is a `bound`, whose operations round outward. `rounding` has those on the errors of the arithmetic, and
//!   `accuracy` compares them with what is needed. A constant is marked as rigorous if a proof rests on its value.
//! - **Problems.** The `prover` turns matrices and the other `problems` into a `subject`: a `pencil` by dividing by B, once its
//!   `infinite` eigenvalues are moved. `dense` then takes it to a `proven` result. A `few` eigenvalues of a large definite
//!   problem stay `sparse` instead.
//! - **Eigenvalues.** The `search` encloses them by `discs`, by `sturm`'s counts or from the `schur` form, and identifies exact ones
//!   by their `nullity`. `ranking` narrows the balls until they show the `order` and the selection.
//! - **Eigenvectors.** The `vector_search` bounds invariant `subspaces`, `matching` gives each vector its eigenvalue, and
//!   `eigenvectors` rounds them. `approximate` finds those that are not proven.
//! - **The `exponential`** is summed and squared as a `ball_matrix`, and its series is bounded by `walks`.

mod accuracy;
mod approximate;
mod ball_matrix;
mod bound;
mod convert;
mod dense;
mod discs;
mod eigenvectors;
mod exponential;
mod few;
mod infinite;
mod matching;
mod nullity;
mod order;
mod pencil;
mod problems;
mod proven;
mod prover;
mod ranking;
mod rounding;
mod schur;
mod search;
mod sparse;
mod sturm;
mod subject;
mod subspaces;
mod vector_search;
mod walks;

pub use eigenvectors::ProvenVectors;
pub use exponential::ProvenMatrix;
pub use proven::Proven;
pub use prover::Prover;
pub use subject::Provable;
