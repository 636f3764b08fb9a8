//! Simultaneous iteration, also called orthogonal or subspace iteration:
//! Z = AQ, and then Z = QR gives the next Q (Bauer, 1957).

use super::convergence::Iterate;
use super::stop::{Criterion, Steps, Stop, in_step};
use super::transform::mirror_lower;
use super::{QrMethod, QrSteps};
use crate::operator::checked_order;
use crate::subspace::{check_start, dependent_start};
use eigenfield_core::vector::Norm;
use eigenfield_core::{Complex, Matrix, Normed, Result, memory};

/// Z = AQ, then Z = QR with the new Q.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SimultaneousStep<F: Normed> {
    /// The number of the step, from 1.
    pub k: usize,
    /// Z
    pub z: Matrix<F>,
    /// Q
    pub q: Matrix<F>,
    /// R
    pub r: Matrix<F>,
    /// Q*AQ
    pub a: Matrix<F>,
    /// The larger of ‖AQ - Q(Q*AQ)‖ and the [error](super::QrAlgorithmStep::error) of Q*AQ.
    pub error: Norm<F::Real>,
    /// Whether the error has met the tolerance.
    pub converged: bool,
    /// False if it has, but an estimate is so near zero that the error leaves it few right digits, or none.
    pub is_resolved: bool,
    /// The [estimates](super::QrAlgorithmStep::eigenvalues) that Q*AQ gives.
    pub eigenvalues: Vec<Complex<F::Real>>,
}

/// Simultaneous iteration from the span of the n×p matrix `start`. From the identity it is the QR algorithm.
///
/// ```
/// use eigenfield::steps::{Stop, simultaneous_iteration};
/// use eigenfield::matrix;
///
/// let a = matrix![2.0f64, 1.0; 1.0, 2.0];
/// let last = simultaneous_iteration(&a, &matrix![1.0; 0.0], &Stop::default())?.last().unwrap()?;
/// assert!((last.eigenvalues[0].re - 3.0).abs() < 1e-14);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the matrix is not square or not finite, or the start does not fit it or has dependent columns.
#[doc(alias("orthogonal iteration", "subspace iteration"))]
pub fn simultaneous_iteration<'a, F: Normed>(
    a: &'a Matrix<F>,
    start: &Matrix<F>,
    stop: &Stop<F::Real>,
) -> Result<Steps<'a, SimultaneousStep<F>>> {
    let n = checked_order(a)?;
    let is_hermitian = a.is_hermitian();
    check_start(start, n)?;
    memory::ensure_matrices::<F>(a.context(), 10, n, start.cols())?;
    let factor = |z: &Matrix<F>| QrSteps::new(z, QrMethod::GramSchmidt)?.finish_quietly();
    let (first, r) = factor(start).map_err(|error| error.at("the start"))?;
    if let Some(column) = r.diagonal().iter().position(F::is_zero) {
        return Err(dependent_start(column));
    }
    let mut criterion = Criterion::new(stop, &a.largest_part(), n);
    let mut image = a * first;
    let mut k = 0;
    Ok(Steps::new(move || {
        if !criterion.goes_on(k, "eigenvalues of equal modulus cannot be told apart without a shift")? {
            return Ok(None);
        }
        k += 1;
        let mut advance = || {
            let (q, r) = factor(&image)?;
            let z = std::mem::replace(&mut image, a * &q);
            let mut small = q.adjoint_times(&image);
            if is_hermitian {
                mirror_lower(&mut small);
            }
            small.validate()?;
            let iterate = Iterate { m: &small, weights: None, is_hermitian };
            let mut error = iterate.error();
            let mut outside = None;
            if q.cols() < n {
                let residual = outside.insert(&image - &q * &small).norm();
                error = if residual.is_at_most(&error.value()?) { error } else { residual };
            }
            error.validate()?;
            let estimates = || {
                let mut all = iterate.sizes_and_errors();
                let residuals = outside.iter().flat_map(Matrix::columns).map(|x| Norm::of(a.context(), x));
                all.extend(all.clone().into_iter().map(|(size, _)| size).zip(residuals));
                Ok(all)
            };
            let converged = criterion.observe(a, &error, estimates)?;
            Ok(Some(SimultaneousStep {
                k,
                z,
                q,
                r,
                eigenvalues: iterate.estimates(converged)?,
                a: small,
                error,
                converged,
                is_resolved: criterion.is_resolved(),
            }))
        };
        advance().map_err(in_step(k))
    }))
}
