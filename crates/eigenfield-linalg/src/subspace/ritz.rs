//! Orthonormal bases, their Ritz pairs, and the shifted solves that improve them.

use crate::Request;
use crate::factor::Qr;
use crate::hermitian::{self, HermitianEigen};
use crate::iterate::{make_positive, mirror_lower};
use crate::operator::{Operator, Shifts};
use eigenfield_core::kernels::{Update, for_column_blocks, matvec, threads_for};
use eigenfield_core::vector;
use eigenfield_core::{Approximate, Field, Matrix, Normed, Ordered, Result, Rounded};
use std::sync::OnceLock;

/// About the multiply-adds that a shifted solve takes for each entry, in choosing the number of threads.
const ENTRY_COST: usize = 64;

/// A = QR with a positive diagonal in R.
pub(super) fn positive_qr<F: Normed>(a: Matrix<F>) -> Result<(Matrix<F>, Matrix<F>)> {
    let qr = Qr::new(a)?;
    let mut q = qr.q();
    let mut r = qr.r();
    make_positive(&mut q, &mut r).map(|()| (q, r))
}

/// The Rayleigh–Ritz procedure on an orthonormal X.
pub(super) struct Ritz<F: Rounded> {
    pub(super) quotient: Matrix<F>,
    pub(super) pairs: HermitianEigen<F>,
    /// The norm of each column of AX - X(X*AX).
    pub(super) residuals: Vec<F::Real>,
}

impl<F: Rounded> Ritz<F> {
    pub(super) fn new(a: &dyn Operator<F>, x: &Matrix<F>) -> Result<Self> {
        let mut quotient = Matrix::zeros_in(x.context(), x.cols(), x.cols());
        let mut image = x.column(0).to_vec();
        let mut residuals = Vec::new();
        // A column at a time, so that AX is never stored.
        for (j, column) in x.columns().enumerate() {
            a.apply(column, &mut image);
            matvec(quotient.column_mut(j), Update::Set, x.view().adjoint(), &image);
            matvec(&mut image, Update::Subtract, x, quotient.column(j));
            residuals.push(vector::norm(x.context(), &image));
        }
        mirror_lower(&mut quotient);
        quotient.validate()?;
        Ok(Self { pairs: hermitian::solve(&quotient, &Request::default())?, quotient, residuals })
    }

    pub(super) fn residual(&self) -> F::Real {
        vector::norm(self.quotient.context(), &self.residuals)
    }
}

/// Scales right-hand sides so that their solutions cannot overflow, as they would near an eigenvalue of a tiny matrix.
/// Returns the exponent that undoes this.
pub(super) fn scale_against_overflow<F: Rounded>(shifts: &Shifts<F>, x: &mut Matrix<F>) -> i64 {
    let norm = shifts.norm();
    let exponent = if norm.is_zero() || norm.is_moderate() { 0 } else { -norm.exponent().min(0) / 2 };
    vector::scale_by_power(&norm.context(), x.as_mut_slice(), -exponent);
    exponent
}

/// Z ← the solutions of (A - ρⱼI)zⱼ = xⱼ (6.10).
pub(super) fn solve_columns<F: Rounded>(
    shifts: &Shifts<F>,
    z: &mut Matrix<F>,
    values: &[F::Real],
    residual: &F::Real,
) -> Result<()> {
    let failure = OnceLock::new();
    let threads = threads_for(ENTRY_COST * z.rows() * z.cols());
    for_column_blocks(z.view_mut(), threads, &|first, mut z| {
        for j in 0..z.cols() {
            let factors = shifts.at(F::from_real(values[first + j].clone()));
            if let Err(error) =
                factors.and_then(|factors| shifts.solve(&factors, z.column_mut(j), || Ok(residual.clone())))
            {
                failure.get_or_init(|| error);
            }
        }
    });
    failure.into_inner().map_or(Ok(()), Err)
}
