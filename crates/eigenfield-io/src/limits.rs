//! What input is refused, before anything is allocated for it.

use eigenfield_core::{Error, ErrorKind};

/// Bytes of input, after decompression.
pub const INPUT_BYTES: usize = 1 << 30;
/// Bytes of one dense matrix: order 23,170 in f64.
pub const DENSE_BYTES: u64 = 1 << 32;
/// Rows or columns of a sparse matrix.
pub const DIMENSION: usize = 20_000_000;
/// Brackets, roots and fractions within each other.
pub const NESTING: usize = 100;
/// The absolute value of a decimal exponent.
pub const EXPONENT: i64 = 100_000;
/// Digits of one number.
pub const DIGITS: u64 = 1_000_000;

pub(crate) fn exceeded(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Limit, message)
}
