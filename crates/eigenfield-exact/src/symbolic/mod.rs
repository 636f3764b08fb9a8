//! Rational functions in named parameters.
//!
//! A `number` is a quotient of two `multivariate` polynomials. The `spectrum` of a matrix of them comes from the `factor`s of its
//! characteristic polynomial.

mod factor;
mod multivariate;
mod number;
mod spectrum;

pub use number::{Parameters, Symbolic, other_spelling};
pub use spectrum::{SymbolicEigenvalue, SymbolicSpectrum};
