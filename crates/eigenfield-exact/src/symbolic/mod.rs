//! Rational functions in named parameters.
//!
//! A `number` is a quotient of two `multivariate` polynomials, freed of their common `divisors`, which a `heuristic` mostly finds.
//! The `spectrum` of a matrix of them comes from the `factor`s of its
//! characteristic polynomial.

mod divisors;
mod factor;
mod heuristic;
mod multivariate;
mod number;
mod spectrum;

pub use number::{Parameters, Symbolic, other_spelling};
pub use spectrum::{SymbolicEigenvalue, SymbolicSpectrum};
