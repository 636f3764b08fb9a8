//! The aggressive early deflation of the Hessenberg QR algorithm (Braman, Byers and Mathias, 2002).
//!
//! Bringing a trailing window to Schur form turns the one entry that ties it to the rest into a column, the spike.
//! Eigenvalues whose entries in the spike are negligible have converged, long before the subdiagonal shows it.
//!
//! LAPACK: `dlaqr2`.

use super::form::{Form, block_at, block_before, eigenvalues, imaginary_part};
use super::hessenberg_qr::triangularize;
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
    let context = form.t.context().clone();
    let window = active.end - size..active.end;
    let subdiagonal =
        if size < active.len() { form.t[(window.start, window.start - 1)].clone() } else { F::zero_in(&context) };
    let mut window_form =
        Form { t: form.t.submatrix(window.clone(), window.clone()), q: Some(Matrix::identity_in(&context, size)) };
    // Nesting early deflation would multiply the many sweeps that a defective window takes.
    let mut single_bulge = blocking;
    single_bulge.single_bulge = usize::MAX;
    triangularize(&mut window_form, 0..size, single_bulge, &Monitor::default())?;

    let spike = |window_form: &Form<F>, j: usize| {
        window_form.q.as_ref().map_or(subdiagonal.clone(), |v| v[(0, j)].conjugate().times(&subdiagonal))
    };
    let ulp = F::Real::ulp(&context);
    let floor = tiny::<F::Real>(&context).over(&ulp);
    // The blocks before `kept` have failed the test, and those from `undeflated` have passed it. The rest are yet to be tested.
    let mut kept = 0;
    let mut undeflated = size;
    while kept < undeflated {
        let at = undeflated - block_before(&window_form.t, undeflated);
        let mut scale = window_form.t[(at, at)].magnitude();
        if undeflated - at == 2 {
            scale.add_in(&imaginary_part(block_at(&window_form.t, at)));
        }
        let bound = if scale.is_zero() { subdiagonal.magnitude() } else { scale }.times(&ulp).larger(floor.clone());
        if (at..undeflated).all(|j| spike(&window_form, j).magnitude() <= bound) {
            undeflated = at;
        } else if window_form.move_up(at, kept)? {
            kept += undeflated - at;
        } else {
            break;
        }
    }
    let shifts = eigenvalues(&window_form.t, 0..undeflated);
    if undeflated == size {
        return Ok((0, shifts));
    }

    // With the spike as its first column, what is left is reduced to Hessenberg form again.
    let bordered = Matrix::from_fn_in(&context, size + 1, size + 1, |i, j| match (i, j) {
        (1.., 1..) => window_form.t[(i - 1, j - 1)].clone(),
        (1.., 0) if i <= undeflated => spike(&window_form, i - 1),
        _ => F::zero_in(&context),
    });
    let reduction = Hessenberg::of_block(bordered, 0..undeflated + 1, blocking, &Monitor::default())?;
    let mut v = window_form.q.expect("the window is solved with its Q");
    let product = Matrix::product(
        &context,
        v.block(0..size, 0..undeflated),
        reduction.q().block(1..undeflated + 1, 1..undeflated + 1),
    );
    v.block_mut(0..size, 0..undeflated).copy_from(product.view());
    // A window that is the whole active block has no column before it for the spike.
    let first = usize::from(size == active.len());
    let mut target = form.t.block_mut(window.clone(), window.start + first - 1..window.end);
    target.copy_from(reduction.into_h().block(1..size + 1, first..size + 1));
    apply_outside(form, active, window, &v);
    Ok((size - undeflated, shifts))
}

/// Carries the window's transformation V to the rest of T and to Q.
fn apply_outside<F: Rounded>(form: &mut Form<F>, active: &Range<usize>, window: Range<usize>, v: &Matrix<F>) {
    let context = v.context();
    let extent = form.extent(active);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_equivalent, assert_zero_below};

    const ORDER: usize = 12;

    /// A Hessenberg matrix with a descending diagonal, ones above it, and this subdiagonal.
    fn hessenberg(subdiagonal: f64) -> Matrix<f64> {
        Matrix::from_fn(ORDER, ORDER, |i, j| match i.checked_sub(j) {
            None => 1.0,
            Some(0) => (ORDER - i) as f64,
            Some(1) => subdiagonal,
            Some(_) => 0.0,
        })
    }

    /// Deflates within a `window`, checks that this is a similarity to Hessenberg form, and returns T and the count.
    fn deflate(h: &Matrix<f64>, window: usize) -> (Matrix<f64>, usize) {
        let mut form = Form { t: h.clone(), q: Some(Matrix::identity(ORDER)) };
        let (deflated, shifts) = deflate_early(&mut form, &(0..ORDER), window, Blocking::default()).unwrap();
        let q = form.q.unwrap();
        assert_equivalent(h, &q, &form.t, &q);
        assert_zero_below(&form.t, 1);
        assert_eq!(deflated + shifts.len(), window);
        if 0 < deflated && deflated < ORDER {
            assert_eq!(form.t[(ORDER - deflated, ORDER - deflated - 1)], 0.0);
        }
        (form.t, deflated)
    }

    #[test]
    fn eigenvalues_deflate_although_no_subdiagonal_entry_is_negligible() {
        // The spike's entry for row k of the window, from 1, is about 10⁻³ᵏ/(k - 1)!, which is negligible from k = 5.
        let (_, deflated) = deflate(&hessenberg(1e-3), 8);
        assert_eq!(deflated, 4);
    }

    #[test]
    fn a_complex_pair_deflates_as_one_block() {
        let mut h = hessenberg(1e-3);
        h[(ORDER - 1, ORDER - 2)] = -4.0;
        let (t, deflated) = deflate(&h, 8);
        assert!(deflated >= 2);
        assert_eq!(eigenvalues(&t, ORDER - deflated..ORDER).iter().filter(|value| value.im != 0.0).count(), 2);
    }

    #[test]
    fn a_large_spike_leaves_the_matrix_as_it_was() {
        let h = hessenberg(1.0);
        assert_eq!(deflate(&h, 4), (h, 0));
    }

    #[test]
    fn a_window_over_the_whole_block_deflates_everything() {
        assert_eq!(deflate(&hessenberg(1.0), ORDER).1, ORDER);
    }
}
