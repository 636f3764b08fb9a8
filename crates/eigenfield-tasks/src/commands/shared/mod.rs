//! What several commands have in common.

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
