//! Eigenvalues and eigenvectors of symmetric and Hermitian matrices.
//!
//! `workspace` reduces the matrix, through `band` if it is narrow or by `two_stage` if no vectors are wanted, and `tridiagonal` chooses among the solvers of the
//! result: `qr_iteration` and its form `root_free`, `divide` with its `secular` equation, `bisection`, and `twisted` for high precision.
//! `graded` comes before all that if the rows differ widely in size, and has `jacobi` as its last resort.

mod band;
mod bisection;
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
pub use pairs::HermitianEigen;
pub use twisted::open_ladder;
pub use workspace::{Workspace, solve};
