//! A few eigenvalues of a large matrix or pencil.
//!
//! `strategy` is the entry. It runs `krylov_schur`, on the basis that `arnoldi` builds, either on the `problem` itself or on its
//! inverse about a shift (`invert`), and turns the invariant `span` into `pairs`. For a Hermitian problem, a `census` checks that the
//! `goal` is met, and `slicing` finds eigenvalues by their places. `correction` is Newton's step towards a higher precision.

mod arnoldi;
mod census;
mod correction;
mod goal;
mod invert;
mod krylov_schur;
mod pairs;
mod problem;
mod slicing;
mod span;
mod strategy;

pub use census::{Census, census, indices_within};
pub use correction::Correction;
pub use goal::{Limits, Part};
pub use pairs::{Pairs, b_normalized};
pub use problem::{Problem, Side};
pub use span::Span;
pub use strategy::solve;
