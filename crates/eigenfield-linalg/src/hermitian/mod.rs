//! Eigenvalues and eigenvectors of symmetric and Hermitian matrices.
//!
//! `workspace` reduces the matrix, through `band` if it is narrow, and `tridiagonal` chooses among the solvers of the
//! result: `qr_iteration`, `divide` with its `secular` equation, `bisection`, and `recurrence` for high precision.
//! `graded` comes before all that if the rows differ widely in size, and has `jacobi` as its last resort.

mod band;
mod bisection;
mod divide;
pub mod graded;
mod jacobi;
mod pairs;
mod qr_iteration;
pub(crate) mod recurrence;
pub(crate) mod secular;
pub mod tridiagonal;
mod workspace;

pub use crate::factor::tridiagonal::hermitian_order;
pub use band::{lower_bandwidth, narrow_bandwidth};
pub use pairs::HermitianEigen;
pub use recurrence::open_ladder;
pub use workspace::{Workspace, solve};
