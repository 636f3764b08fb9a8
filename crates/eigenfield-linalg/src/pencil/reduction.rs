//! Reduction of a pencil to Hessenberg–triangular form (Moler and Stewart, 1973).
//!
//! After B = QT, rotations from the left clear a column of S from the bottom up. Each leaves one entry below the diagonal of
//! T, which a rotation from the right removes.
//!
//! LAPACK: `dgghrd`, after a QR factorization of B.

use super::form::Form;
use crate::Monitor;
use crate::factor::Qr;
use crate::factor::householder::small_reflector;
use eigenfield_core::kernels::SmallReflector;
use eigenfield_core::{Field, Matrix, Result, Rounded};

/// The columns of T that are updated together. Each strip skips the reflectors that would meet only zeros in it.
const STRIP_COLUMNS: usize = 32;

/// S upper Hessenberg and T upper triangular, with Q and Z if they are `wanted`.
pub(super) fn reduce<F: Rounded>(a: &Matrix<F>, b: Matrix<F>, wanted: bool, monitor: &Monitor) -> Result<Form<F>> {
    let context = a.context();
    let n = a.rows();
    let qr = Qr::new(b)?;
    let q = qr.q();
    let zero = F::zero_in(context);
    let s = q.adjoint_times(a);
    let none = Matrix::zeros_in(context, 0, n);
    let mut form = if wanted {
        Form::new(s, qr.r(), q, Matrix::identity_in(context, n))
    } else {
        Form::new(s, qr.r(), none.clone(), none)
    };
    for j in 0..n.saturating_sub(2) {
        monitor.report("reduction", j, n)?;
        // Products from the left commute with those from the right, so each side is done in one pass.
        let mut left = Vec::new();
        for k in (j + 1..n - 1).rev() {
            let below = std::mem::replace(&mut form.s[(k + 1, j)], zero.clone());
            let (h, beta) = small_reflector(k, form.s[(k, j)].clone(), below, None)?;
            form.s[(k, j)] = beta;
            left.push(h);
        }
        if left.iter().all(|h| h.tau.is_zero()) {
            continue;
        }
        F::kernels().reflect_rows(form.s.block_mut(0..n, j + 1..n), &left);
        for first in (j + 1..n).step_by(STRIP_COLUMNS) {
            let end = n.min(first + STRIP_COLUMNS);
            F::kernels().reflect_rows(form.t.block_mut(0..n, first..end), &left[(n - 1).saturating_sub(end)..]);
        }
        let mut right: Vec<SmallReflector<F>> = Vec::new();
        for k in (j + 1..n - 1).rev() {
            let h = [small_reflector(k, form.t[(k + 1, k + 1)].clone(), form.t[(k + 1, k)].negated(), None)?.0];
            F::kernels().reflect_columns(form.t.block_mut(0..k + 2, 0..n), &h);
            form.t[(k + 1, k)] = zero.clone();
            right.extend(h);
        }
        F::kernels().reflect_columns(form.s.view_mut(), &right);
        if wanted {
            F::kernels().reflect_columns(form.q.view_mut(), &left);
            F::kernels().reflect_columns(form.z.view_mut(), &right);
        }
    }
    Ok(form)
}
