//! Invariant subspaces of Hermitian matrices, after Absil, Mahony, Sepulchre and Van Dooren, "A Grassmann–Rayleigh
//! quotient iteration for computing invariant subspaces", SIAM Review 44 (2002). Numbers refer to that paper.

mod angles;
mod exact;
mod geometry;
mod iteration;
mod nearest;
mod rivals;
mod rounded;

pub use geometry::Subspace;
pub use iteration::{Measure, SubspaceIteration, SubspaceMethod, SubspaceStep};

use eigenfield_core::{Error, Field, Matrix, Result};

/// Checks that `start` can be a basis of a subspace in `n` dimensions.
pub(crate) fn check_start<F: Field>(start: &Matrix<F>, n: usize) -> Result<()> {
    if start.rows() != n || !(1..=n).contains(&start.cols()) {
        let (rows, cols) = (start.rows(), start.cols());
        return Err(Error::invalid(format!(
            "the start is {rows}×{cols}, but it needs {n} rows and from 1 to {n} columns"
        )));
    }
    start.validate().map_err(|error| error.at("the start"))
}

pub(crate) fn dependent_start(column: usize) -> Error {
    Error::invalid(format!(
        "the start is rank-deficient: its column {} is zero or depends on those before it",
        column + 1
    ))
}
