//! What several commands have in common.
//!
//! - Results in reports: an exact `spectrum`, one with `letters`, `pencils`, `proofs`, and `functions` of a matrix.
//! - Remarks: the `accuracy` of a result, and the `zeros` among its eigenvalues.
//! - Step-by-step commands: `stepping` for all, `vector` for the iterations on one vector, and `reduction` for `hessenberg` and `qr`.
//! - The options of a `selection`, and what `pictures` need.

pub(super) mod accuracy;
pub(super) mod functions;
pub(super) mod letters;
pub(super) mod pencils;
pub(super) mod pictures;
#[cfg(feature = "mpfr")]
pub(super) mod proofs;
pub(super) mod reduction;
pub(super) mod selection;
pub(super) mod spectrum;
pub(super) mod stepping;
pub(super) mod vector;
pub(super) mod zeros;
