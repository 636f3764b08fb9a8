//! A few eigenvalues of a large definite problem: found by iteration, and each then enclosed by two counts.
//! The steps are those of "From sparse counts" in docs/proofs.md.
//!
//! The `search` raises the precision. In each round, `inertia` counts eigenvalues, `slicing` turns counts into balls, `vectors`
//! bounds the eigenvectors, and `nullity` tells whether an eigenvalue is an exact number.

mod inertia;
mod nullity;
mod search;
mod slicing;
mod vectors;
