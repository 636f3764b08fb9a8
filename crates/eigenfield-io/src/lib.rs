//! Reading and writing numbers and matrices. Depend on `eigenfield`, which re-exports what is stable.
//!
//! `read` turns text into a `source`, and `given` does so for the numbers of another program, both within `limits`. A source holds each
//! `entry` exactly, tells its `symmetry` and its row `sums`, and is rounded into a `scalar`. A `number` is a result as it is written.

mod entry;
mod given;
pub mod limits;
mod number;
mod read;
mod scalar;
mod source;
mod sums;
mod symmetry;

pub use given::{Given, Ratio};
pub use number::Number;
pub use read::{
    Claim, Claimed, LetterLabels, Letters, ROUNDED_BODY, parse_matrix, parse_number, parse_value, read_text,
};
pub use scalar::{Scalar, to_text};
pub use source::Source;
pub use sums::ZeroSums;
