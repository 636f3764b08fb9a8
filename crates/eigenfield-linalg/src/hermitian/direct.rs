//! The direct solver of the symmetric eigenvalue problem, which chooses the reduction to tridiagonal form.
//! LAPACK: `xSYEVD`, `xSYEVX`, `xSYEV_2STAGE` and their Hermitian forms.

use super::band::lower_bandwidth;
use super::pairs::HermitianEigen;
use super::tridiagonal;
use super::two_stage::{self, Banded};
use super::workspace::Workspace;
use crate::Request;
use crate::range::{leave_headroom, restore};
use eigenfield_core::kernels::{cubic_cost, in_pool};
use eigenfield_core::{Matrix, Result, Rounded};

/// Up to this order, or that of a leaf of divide and conquer if it is less, looking for a band costs more than it saves.
const SMALL_ORDER: usize = 64;

/// The direct solver for the Hermitian matrix with the lower triangle of `a`, which is square and finite.
#[inline(never)]
pub fn solve<F: Rounded>(a: &Matrix<F>, request: &Request<F::Real>) -> Result<HermitianEigen<F>> {
    let context = a.context();
    let blocking = request.blocking_in::<F>(context);
    // Band storage keeps no transformations, and so gives no vectors.
    let may_use_band = !request.vectors && !request.left && a.rows() > blocking.leaf.clamp(2, SMALL_ORDER);
    let is_large = a.rows() > blocking.one_stage;
    in_pool(cubic_cost::<F>(1, a.rows()), || {
        if may_use_band && let Some(width) = lower_bandwidth(a, if is_large { blocking.panel } else { 1 }) {
            values_of_band(Banded::new(a, width.max(1)), 0, request)
        } else if may_use_band && is_large {
            let mut reduced = a.view().to_matrix(context);
            let exponent = leave_headroom(context, reduced.as_mut_slice());
            two_stage::to_band(&mut reduced, blocking, &request.monitor)?;
            let band = Banded::new(&reduced, blocking.panel);
            drop(reduced);
            values_of_band(band, exponent, request)
        } else {
            Workspace::solve_once(a, blocking, request)
        }
    })
}

/// The eigenvalues of 2^`exponent` times the band matrix.
fn values_of_band<F: Rounded>(
    mut band: Banded<F>,
    exponent: i64,
    request: &Request<F::Real>,
) -> Result<HermitianEigen<F>> {
    let context = &band.diagonals.context().clone();
    let exponent = exponent + leave_headroom(context, band.diagonals.as_mut_slice());
    let [mut d, mut e] = band.into_tridiagonal(&request.monitor)?;
    let options = tridiagonal::Options {
        selection: &request.selection.scaled(-exponent),
        with_vectors: false,
        leaf: request.blocking_in::<F>(context).leaf,
        monitor: &request.monitor,
    };
    let (mut values, _) = tridiagonal::solve(context, &mut d, &mut e, &options)?;
    restore(context, &mut values, exponent)?;
    Ok(HermitianEigen::assemble(values, Matrix::zeros_in(context, d.len(), 0)))
}
