//! Aggressive early deflation.
//!
//! Bringing a trailing window to Schur form turns the one entry that ties it to the rest into a column, the spike.
//! Eigenvalues whose entries in the spike are negligible have converged, long before the subdiagonal shows it.

use super::form::{Form, block_at, block_before, eigenvalues, frequency};
use super::qr_iteration::triangularize;
use crate::Monitor;
use crate::factor::Hessenberg;
use crate::range::tiny;
use eigenfield_core::kernels::Blocking;
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Ordered, Result, Rounded};
use std::ops::Range;

/// Returns how many eigenvalues have converged in the last `size` rows of `active`, and the others as shifts.
pub(super) fn deflate_early<F: Rounded>(
    form: &mut Form<F>,
    active: &Range<usize>,
    size: usize,
    blocking: Blocking,
) -> Result<(usize, Vec<Complex<F::Real>>)> {
    let (context, window) = (form.t.context().clone(), active.end - size..active.end);
    let link =
        if size < active.len() { form.t[(window.start, window.start - 1)].clone() } else { F::zero_in(&context) };
    let mut small =
        Form { t: form.t.submatrix(window.clone(), window.clone()), q: Some(Matrix::identity_in(&context, size)) };
    // Nesting early deflation would multiply the many sweeps that a defective window takes.
    let mut single_bulge = blocking;
    single_bulge.single_bulge = usize::MAX;
    triangularize(&mut small, 0..size, single_bulge, &Monitor::default())?;

    let spike =
        |small: &Form<F>, j: usize| small.q.as_ref().map_or(link.clone(), |v| v[(0, j)].conjugate().times(&link));
    let ulp = F::Real::ulp(&context);
    let floor = tiny::<F::Real>(&context).over(&ulp);
    // The blocks before `kept` have failed the test, and those from `open` have passed it.
    let (mut kept, mut open) = (0, size);
    while kept < open {
        let at = open - block_before(&small.t, open);
        let mut scale = small.t[(at, at)].magnitude();
        if open - at == 2 {
            scale.add_in(&frequency(block_at(&small.t, at)));
        }
        let bound = if scale.is_zero() { link.magnitude() } else { scale }.times(&ulp).larger(floor.clone());
        if (at..open).all(|j| spike(&small, j).magnitude() <= bound) {
            open = at;
        } else if small.move_up(at, kept)? {
            kept += open - at;
        } else {
            break;
        }
    }
    let shifts = eigenvalues(&small.t, 0..open);
    if open == size {
        return Ok((0, shifts));
    }

    // With the spike as its first column, what is left is reduced to Hessenberg form again.
    let bordered = Matrix::from_fn_in(&context, size + 1, size + 1, |i, j| match (i, j) {
        (1.., 1..) => small.t[(i - 1, j - 1)].clone(),
        (1.., 0) if i <= open => spike(&small, i - 1),
        _ => F::zero_in(&context),
    });
    let reduction = Hessenberg::of_block(bordered, 0..open + 1, blocking, &Monitor::default())?;
    let mut v = small.q.expect("the window is solved with its Q");
    let turned = Matrix::product(&context, v.block(0..size, 0..open), reduction.q().block(1..open + 1, 1..open + 1));
    v.block_mut(0..size, 0..open).copy_from(turned.view());
    let first = usize::from(size == active.len());
    let target = form.t.block_mut(window.clone(), window.start + first - 1..window.end);
    { target }.copy_from(reduction.into_h().block(1..size + 1, first..size + 1));
    apply_outside(form, active, window, &v);
    Ok((size - open, shifts))
}

/// Carries the window's transformation V to the rest of T and to Q.
fn apply_outside<F: Rounded>(form: &mut Form<F>, active: &Range<usize>, window: Range<usize>, v: &Matrix<F>) {
    let (context, extent) = (v.context(), form.extent(active));
    let multiply_right = |a: &mut Matrix<F>, rows: Range<usize>| {
        let product = Matrix::product(context, a.block(rows.clone(), window.clone()), v);
        a.block_mut(rows, window.clone()).copy_from(product.view());
    };
    multiply_right(&mut form.t, extent.start..window.start);
    if let Some(q) = &mut form.q {
        multiply_right(q, 0..q.rows());
    }
    let product = Matrix::product(context, v.view().adjoint(), form.t.block(window.clone(), window.end..extent.end));
    form.t.block_mut(window.clone(), window.end..extent.end).copy_from(product.view());
}
