//! Eigenvalues and eigenvectors of symmetric and Hermitian matrices.
//!
//! `workspace` reduces the matrix, through `band` if it is narrow, and `tridiagonal` chooses among the solvers of the
//! result: `qr_iteration`, `divide` with its `secular` equation, `bisection`, and `recurrence` for high precision.

mod band;
mod bisection;
mod divide;
mod pairs;
mod qr_iteration;
mod recurrence;
mod secular;
pub mod tridiagonal;
mod workspace;

pub use crate::factor::tridiagonal::hermitian_order;
pub use band::{lower_bandwidth, narrow_bandwidth};
pub use pairs::HermitianEigen;
pub use recurrence::open_ladder;
pub use workspace::{Workspace, solve};
