//! Invariant subspaces of Hermitian matrices, after Absil, Mahony, Sepulchre and Van Dooren, "A Grassmann–Rayleigh
//! quotient iteration for computing invariant subspaces", SIAM Review 44 (2002). Numbers refer to that paper.

mod angles;
mod exact;
mod geometry;
mod iteration;
mod nearest;
mod ritz;
mod rivals;
mod rounded;

pub use geometry::Subspace;
pub(crate) use geometry::{check_start, dependent_start};
pub use iteration::{Measure, SubspaceIteration, SubspaceMethod, SubspaceStep};
