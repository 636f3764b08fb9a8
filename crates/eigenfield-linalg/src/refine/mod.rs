//! Eigenpairs at high precision: solve at a low one, then let Newton's method double the digits with matrix products.
//!
//! `ladder` moves between precisions, and `basis` holds AX = XΛ. `newton` improves it by the `correction`, after `clusters`
//! has solved close eigenvalues again, which recurses to the choice of a `start`. `subset` and `exterior` refine a selection.

mod basis;
mod clusters;
mod correction;
mod double;
mod exterior;
mod goal;
mod ladder;
mod newton;
mod start;
mod subset;

pub(crate) use ladder::size_of_matrix;
pub(crate) use start::{general, hermitian};
pub use {basis::Basis, ladder::Multi, start::continue_from};
