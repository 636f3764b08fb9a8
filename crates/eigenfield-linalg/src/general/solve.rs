//! The direct solver of the nonsymmetric eigenvalue problem: balance, find the Schur form B = QTQ*, and take the eigenvectors of T
//! back through Q. LAPACK: `xGEEVX`.

use super::balance::Balance;
use super::estimate::Estimate;
use super::form::Form;
use super::symmetrize::{self, is_symmetrizable};
use super::triangular::schur_form;
use super::{form, vectors};
use crate::accuracy::{scaled_error, subnormal_loss};
use crate::range::{bring_into_range, restore};
use crate::{Eigen, Request, ascending};
use eigenfield_core::kernels::{Update, cubic_cost, in_pool, matvec};
use eigenfield_core::{
    Approximate, Complex, ErrorKind, Field, Matrix, Result, Rounded, Seeded, formula, memory, vector,
};

/// Up to this order the QR algorithm is as fast as the symmetric solver.
const SYMMETRIZE_ABOVE: usize = 4;

/// A residual is at rounding level up to this many ulps, times the order.
const STABLE_ULPS: i64 = 4;

/// The direct solver for a square, finite matrix.
#[inline(never)]
pub fn solve<F: Rounded>(a: &Matrix<F>, request: &Request<F::Real>) -> Result<Eigen<F::Real>> {
    // A complex vector takes two columns of a real field.
    let vectors =
        (usize::from(request.needs_right()) + usize::from(request.needs_left())) * if F::COMPLEX { 1 } else { 2 };
    memory::ensure_matrices::<F>(a.context(), 1 + vectors + usize::from(vectors > 0), a.rows(), a.rows())?;
    in_pool(cubic_cost::<F>(4, a.rows()), || {
        // The estimate for the symmetric matrix would not cover the coarse rounding of a subnormal factor.
        let has_subnormal = || subnormal_loss(a, &|_, _| i64::from(i32::MAX)) > 0;
        if request.balance && a.rows() > SYMMETRIZE_ABOVE && is_symmetrizable(a) && !has_subnormal() {
            match symmetrize::solve(a, request) {
                Ok(eigen) if is_backward_stable(a, &eigen) => return Ok(eigen),
                Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                _ => {}
            }
        }
        let (balanced, balance) = Balance::new(a, request.balance, request.balance);
        let eigen = solve_balanced(a, balanced, &balance, request)?;
        if !balance.is_scaled() || is_backward_stable(a, &eigen) {
            return Ok(eigen);
        }
        // Scaling helps the eigenvalues, but undoing it can magnify the errors of the vectors.
        drop(eigen);
        let (permuted, balance) = Balance::new(a, true, false);
        solve_balanced(a, permuted, &balance, request)
    })
}

fn solve_balanced<F: Rounded>(
    given: &Matrix<F>,
    a: Matrix<F>,
    balance: &Balance,
    request: &Request<F::Real>,
) -> Result<Eigen<F::Real>> {
    let context = a.context().clone();
    let n = a.rows();
    let subnormal_loss = if request.accuracy { balance.subnormal_loss(given, &a) } else { 0 };
    let (form, exponent) = schur_form(a, balance, request.needs_right(), request)?;
    let unsorted = form::eigenvalues(&form.t, 0..n);
    let mut order: Vec<usize> = (0..n).collect();
    vector::sort_indices(&mut order, &|i, j| ascending(&unsorted[i], &unsorted[j]));
    let [mut right, mut left] = [(); 2].map(|()| Matrix::zeros_in(&context, n, 0));
    let blocking = request.blocking_in::<F>(&context);
    let mut estimate =
        request.accuracy.then(|| Estimate::new(&form.t, balance.active(), blocking, request.needs_right()));
    if let (Form { mut t, q: Some(q) }, true) = (form, request.needs_right()) {
        bring_into_range(&context, t.as_mut_slice());
        request.monitor.report("eigenvectors", 0, n)?;
        if request.needs_left() {
            left = vectors::left(&t, &q, blocking).unpack(&order, balance, true);
        }
        let packed = vectors::right(&t, q, blocking, &mut |start, y| {
            estimate.iter_mut().for_each(|e| e.record_right(&t, start, y))
        });
        drop(t);
        right = packed.unpack(&order, balance, false);
    }
    let mut values: Vec<_> = order.iter().map(|&i| unsorted[i].clone()).collect();
    restore(&context, &mut values, exponent)?;
    let eigen = Eigen::assemble(values, right, left, request);
    Ok(match estimate.map(Estimate::into_errors) {
        Some(errors) => {
            let error = |&k: &usize| {
                let loss = if balance.active().contains(&k) { subnormal_loss } else { 0 };
                scaled_error(&errors[k], exponent + loss)
            };
            eigen.with_errors(order.iter().map(error).collect())
        }
        None => eigen,
    })
}

/// Probes the residuals AX - XΛ and A*Y - YΛ* with a random vector, in O(n²).
fn is_backward_stable<F: Rounded>(a: &Matrix<F>, eigen: &Eigen<F::Real>) -> bool {
    let context = a.context();
    let n = a.rows();
    let weights = Seeded::new(1).matrix::<Complex<F::Real>>(context, n, 1);
    let bound = formula!(
        vector::norm(context, a.as_slice()) * F::Real::ulp(context) * F::Real::integer(context, STABLE_ULPS * n as i64)
    );
    [(eigen.vectors(), false), (eigen.left_vectors(), true)].into_iter().filter(|(x, _)| x.cols() > 0).all(
        |(x, is_left)| {
            let value = |j: usize| if is_left { eigen.values()[j].conjugate() } else { eigen.values()[j].clone() };
            let combined = x * &weights;
            let mut residual = x * Matrix::from_fn_in(context, n, 1, |j, _| weights[(j, 0)].times(&value(j)));
            // A real matrix takes the real and the imaginary part in turn.
            for unit in [(1, 0), (0, 1)].into_iter().take(if F::COMPLEX { 1 } else { 2 }) {
                let unit = Complex::new(F::Real::integer(context, unit.0), F::Real::integer(context, unit.1));
                let part: Vec<F> = combined.iter().map(|z| F::from_complex(z.over(&unit))).collect();
                let mut image = part.clone();
                matvec(&mut image, Update::Set, if is_left { a.view().adjoint() } else { a.into() }, &part);
                residual.iter_mut().zip(&image).for_each(|(r, x)| r.sub_mul(&unit, &x.to_complex()));
            }
            residual.validate().is_ok() && vector::norm(context, residual.as_slice()) <= bound
        },
    )
}
