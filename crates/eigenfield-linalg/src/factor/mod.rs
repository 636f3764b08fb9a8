//! Factorisations and reductions in finitely many steps.

pub(crate) mod band;
pub(crate) mod cholesky;
pub(crate) mod echelon;
pub(crate) mod givens;
pub(crate) mod hessenberg;
pub(crate) mod householder;
pub(crate) mod lu;
mod qr;
pub(crate) mod reflectors;
pub(crate) mod tridiagonal;

pub use cholesky::Cholesky;
pub use echelon::{kernel, rank};
pub use hessenberg::Hessenberg;
pub use householder::Sign;
pub use lu::Lu;
pub use qr::Qr;
pub use tridiagonal::Tridiagonal;

use eigenfield_core::Field;
use eigenfield_core::kernels::Blocking;

/// The block sizes for `F`. Panels only add arithmetic in an exact field, whose products are no faster.
pub(crate) fn blocking_of<F: Field>(context: &F::Context) -> Blocking {
    let mut blocking = F::kernels().blocking().clamped();
    if F::precision(context).is_none() {
        blocking.unblocked = usize::MAX;
    }
    blocking
}
