//! Judging claims by the equations that define them.
//!
//! A `system` turns a law and its claims into a `problem`: the exact entries are fixed, the decimals are intervals, and the rest is
//! free. `blocks` and `triangles` supply the starts. An `approximation` in f64 is followed by `refinement` to far more digits than
//! the claims have. What comes out is a true result, and is compared with the claims as the computed one was.

mod approximation;
mod blocks;
mod problem;
mod refinement;
mod system;
mod triangles;

pub(super) use system::{System, within};
