//! Invariant subspaces of Hermitian matrices, after Absil, Mahony, Sepulchre and Van Dooren, "A Grassmann–Rayleigh
//! quotient iteration for computing invariant subspaces", SIAM Review 44 (2002). Numbers refer to that paper.
//!
//! `iteration` has the options, and `rounded` and `exact` take the steps: from the Rayleigh–Ritz pairs of `ritz`, or by
//! `riccati`. `nearest` finds a start. `geometry` and `angles` describe a subspace.

mod angles;
mod exact;
mod geometry;
mod iteration;
mod nearest;
mod riccati;
mod ritz;
mod rounded;

pub use geometry::Subspace;
pub(crate) use geometry::{check_start, dependent_start};
pub use iteration::{Measure, SubspaceIteration, SubspaceMethod, SubspaceStep};
