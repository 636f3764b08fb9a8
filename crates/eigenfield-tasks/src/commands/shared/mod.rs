//! What several commands have in common.

pub(super) mod pictures;
pub(super) mod reduction;
pub(super) mod selection;
pub(super) mod spectrum;
pub(super) mod stepping;
pub(super) mod vector;
