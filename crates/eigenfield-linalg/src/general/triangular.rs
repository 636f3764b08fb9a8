//! From a balanced matrix to its Schur form: reduction to Hessenberg form, then Hessenberg QR on each unreduced block.

use super::balance::Balance;
use super::form::Form;
use super::hessenberg_qr;
use crate::Request;
use crate::factor::Hessenberg;
use crate::range::{blocks, leave_headroom, safe_exponent};
use eigenfield_core::vector::exponent_of;
use eigenfield_core::{Matrix, Result, Rounded, vector};

/// The Schur form of a balanced matrix, scaled by 2^-exponent, and that exponent.
/// Without `whole`, only the diagonal blocks are right and there is no Q.
#[inline(never)]
pub(super) fn schur_form<F: Rounded>(
    mut a: Matrix<F>,
    balance: &Balance,
    whole: bool,
    request: &Request<F::Real>,
) -> Result<(Form<F>, i64)> {
    let context = a.context().clone();
    let blocking = request.blocking_in::<F>(a.context());
    let exponent = leave_headroom(&context, a.as_mut_slice());
    let reduction = Hessenberg::of_block(a, balance.active(), blocking, &request.monitor)?;
    let q = if whole {
        request.monitor.report("forming Q", 0, 1)?;
        Some(reduction.q())
    } else if request.accuracy {
        // Estimates need all of T. A Q without rows asks for that.
        Some(Matrix::zeros_in(&context, 0, balance.source().len()))
    } else {
        None
    };
    let mut form = Form { t: reduction.into_h(), q };
    // Each block is solved at its own scale, so that a small one is not lost beside a large one.
    let unreduced: Vec<_> = blocks(balance.active(), |k| form.t[(k, k - 1)].is_zero()).collect();
    for block in unreduced {
        let size = block.clone().flat_map(|j| &form.t.column(j)[block.clone()]).filter_map(exponent_of).max();
        let size = size.filter(|size| size.abs() > safe_exponent::<F>(&context)).unwrap_or(0);
        let scale = |t: &mut Matrix<F>, exponent: i64| {
            block.clone().for_each(|j| vector::scale_by_power(&context, &mut t.column_mut(j)[block.clone()], exponent));
        };
        scale(&mut form.t, -size);
        hessenberg_qr::triangularize(&mut form, block.clone(), blocking, &request.monitor)?;
        scale(&mut form.t, size);
    }
    Ok((form, exponent))
}
