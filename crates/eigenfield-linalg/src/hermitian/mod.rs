//! Eigenvalues and eigenvectors of symmetric and Hermitian matrices.
//!
//! `graded` serves a matrix whose rows differ widely in size, by the `direct` solver or, as a last resort, by `jacobi`'s method.
//! `direct` chooses the reduction: in a `workspace`, which passes through `band` if the matrix is narrow, or by `two_stage` if no
//! vectors are wanted. `tridiagonal` chooses among the solvers of the result: `qr_iteration` and its form `root_free`, `divide` with
//! its `secular` equation, `bisection`, and `twisted` for high precision. All return `pairs`.

mod band;
mod bisection;
mod direct;
mod divide;
pub mod graded;
mod jacobi;
mod pairs;
mod qr_iteration;
mod root_free;
pub(crate) mod secular;
pub mod tridiagonal;
pub(crate) mod twisted;
mod two_stage;
mod workspace;

pub use crate::factor::tridiagonal::hermitian_order;
pub use band::{lower_bandwidth, narrow_bandwidth};
pub use bisection::Sturm;
pub use direct::solve;
pub use pairs::HermitianEigen;
pub use twisted::open_ladder;
pub use workspace::Workspace;
