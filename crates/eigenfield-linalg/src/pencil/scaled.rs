//! A pencil or a matrix polynomial, solved at one scaling of its rows, its columns and its eigenvalues.
//!
//! With λ = γμ, the coefficients become γᵏD₁AₖD₂. A polynomial is solved as its companion pencil, and x is that block of the
//! pencil's vector which has the least residual (Higham, Li and Tisseur, 2007).

use super::balance::{Balance, scale_rows};
use super::merge::{Quality, Solution};
use super::polynomial::{backward_errors, companion};
use super::result::{Pair, PencilEigen, ratio};
use crate::Request;
use crate::accuracy::{NO_DIGITS_MARGIN, lost_bits, scaled_error};
use crate::range::too_large;
use eigenfield_core::vector::{self, exponent_of, times_power};
use eigenfield_core::{Approximate, Field, Matrix, Result, Rounded};

/// A backward error is at rounding level up to this many ulps for each eigenvalue of the problem.
const STABLE_ULPS: i64 = 8;

/// Solves Ax = λBx for matrices whose largest entries are about 1. The eigenvalues may come in any order.
pub type PencilSolver<'a, F> =
    &'a dyn Fn(&Matrix<F>, &Matrix<F>, &Request<<F as Field>::Real>) -> Result<PencilEigen<<F as Field>::Real>>;

/// The problem as it was given. Two coefficients are the A and B of A - λB; more are those of A₀ + λA₁ + … + λᵈA_d.
pub(super) struct Problem<'a, F: Rounded> {
    pub(super) coefficients: &'a [&'a Matrix<F>],
    pub(super) request: Request<F::Real>,
    pub(super) solver: PencilSolver<'a, F>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Scaling {
    balance: Balance,
    /// log₂ γ
    scale: i64,
}

impl<F: Rounded> Problem<'_, F> {
    fn is_pencil(&self) -> bool {
        self.coefficients.len() == 2
    }

    /// The scaling by `balance`, for eigenvalues of about the size 2^`scale`.
    pub(super) fn scaling(&self, balance: Option<Balance>, scale: i64) -> Scaling {
        let balance = balance.unwrap_or_else(|| Balance::none(self.coefficients[0].rows()));
        // QZ treats A and B alike whatever their norms, so for a pencil γ only has to keep both in range.
        let scale = match self.coefficients {
            [a, b] => balance.size(a).zip(balance.size(b)).map_or(0, |(a_size, b_size)| a_size - b_size),
            _ => scale,
        };
        Scaling { balance, scale }
    }

    /// The scaled coefficients, the largest of about the size 1, and the bits that subnormal entries cost them.
    fn scaled(&self, Scaling { balance, scale }: &Scaling) -> (Vec<Matrix<F>>, i64) {
        let numbered = || (0..).zip(self.coefficients);
        let size = numbered().filter_map(|(k, a)| Some(balance.size(a)? + k * scale)).max().unwrap_or(0);
        let context = self.coefficients[0].context();
        let loss = numbered().map(|(k, a)| balance.subnormal_loss(a, size - k * scale)).max().unwrap_or(0);
        (numbered().map(|(k, a)| balance.apply(context, a, size - k * scale)).collect(), loss)
    }

    /// The bits by which a backward error is above rounding level.
    fn excess_bits(&self, backward: &F::Real) -> i64 {
        let count = self.coefficients[0].rows() * (self.coefficients.len() - 1);
        let tolerance = F::Real::ulp(&backward.context()).times(&backward.constant(STABLE_ULPS * count as i64));
        if backward.validate().is_err() {
            return F::Real::significand_bits(&backward.context()).into();
        }
        exponent_of(&backward.over(&tolerance)).map_or(0, |exponent| (exponent + 1).max(0))
    }

    /// The eigenpairs of a scaled polynomial, with the excess of each backward error.
    fn solve_polynomial(&self, scaled: &[Matrix<F>]) -> Result<(PencilEigen<F::Real>, Vec<i64>)> {
        let n = scaled[0].rows();
        let [a, b] = companion(scaled);
        let count = a.rows();
        let mut eigen = (self.solver)(&a, &b, &Request { vectors: true, ..self.request.clone() })?;
        let mut x = eigen.vectors.submatrix(0..n, 0..count);
        let last = eigen.vectors.submatrix(count - n..count, 0..count);
        let mut backward = backward_errors(scaled, &eigen.pairs, &x);
        for (j, last_error) in backward_errors(scaled, &eigen.pairs, &last).into_iter().enumerate() {
            if last_error < backward[j] {
                vector::copy(x.column_mut(j), last.column(j));
                backward[j] = last_error;
            }
        }
        eigen.left = x.submatrix(0..n, 0..0);
        eigen.vectors = x;
        Ok((eigen, backward.iter().map(|error| self.excess_bits(error)).collect()))
    }

    /// The excess of the backward errors with the rows and columns as they were given. Undoing D₁ and D₂ can magnify them.
    fn unbalanced_excess(&self, eigen: &PencilEigen<F::Real>, scale: i64) -> Vec<i64> {
        let balance = Balance::none(self.coefficients[0].rows());
        // The pairs have the γ of the balanced problem, which a pencil does not share with the unbalanced one.
        let scaling = self.scaling(Some(balance), scale);
        let mut pairs = eigen.pairs.clone();
        scale_pairs(&mut pairs, scale - scaling.scale);
        let mut coefficients = self.scaled(&scaling).0;
        if self.is_pencil() {
            coefficients[1].iter_mut().for_each(F::negate);
        }
        let mut excess = vec![0; pairs.len()];
        let mut include = |errors: Vec<F::Real>| {
            excess.iter_mut().zip(errors).for_each(|(excess, error)| *excess = self.excess_bits(&error).max(*excess));
        };
        if self.request.vectors {
            include(backward_errors(&coefficients, &pairs, &eigen.vectors));
        }
        if self.request.left {
            pairs.iter_mut().for_each(|(alpha, _)| *alpha = alpha.conjugate());
            include(backward_errors(&Vec::from_iter(coefficients.iter().map(Matrix::adjoint)), &pairs, &eigen.left));
        }
        excess
    }

    /// All eigenpairs of the problem as it was given, by way of this scaling. The vectors are not normalised.
    pub(super) fn solve(&self, scaling: &Scaling) -> Result<Solution<F::Real>> {
        let (scaled, subnormal_loss) = self.scaled(scaling);
        let (mut eigen, mut excess) = match &scaled[..] {
            [a, b] => ((self.solver)(a, b, &self.request)?, vec![0; a.rows()]),
            _ => self.solve_polynomial(&scaled)?,
        };
        drop(scaled);
        // A backward error beyond rounding level moves its eigenvalue so many times further.
        for (error, excess) in eigen.errors.iter_mut().zip(&excess) {
            *error = times_power(error, excess + subnormal_loss);
        }
        let lost: Vec<i64> = (0..eigen.pairs.len()).map(|k| lost_bits_of(&eigen, k)).collect();
        if scaling.balance.is_worthwhile() {
            scale_rows(&mut eigen.vectors, &scaling.balance.columns);
            scale_rows(&mut eigen.left, &scaling.balance.rows);
            if self.request.needs_right() {
                excess = self.unbalanced_excess(&eigen, scaling.scale);
            }
        }
        scale_pairs(&mut eigen.pairs, scaling.scale);
        if eigen.pairs.iter().any(|(alpha, beta)| alpha.validate().and(beta.validate()).is_err()) {
            return Err(too_large());
        }
        eigen.errors.iter_mut().for_each(|error| *error = scaled_error(error, scaling.scale));
        let quality =
            lost.into_iter().zip(excess).map(|(lost_bits, unstable_bits)| Quality { lost_bits, unstable_bits });
        Ok(Solution::new(&eigen, &Vec::from_iter(quality)))
    }
}

/// Multiplies each α/β by 2^`exponent`, which is shared out so that neither part overflows unless it has to.
fn scale_pairs<R: Approximate>(pairs: &mut [Pair<R>], exponent: i64) {
    for (alpha, beta) in pairs {
        *alpha = times_power(alpha, exponent / 2);
        *beta = times_power(beta, exponent / 2 - exponent);
    }
}

/// The bits that eigenvalue k has probably lost. Without estimates, no loss is known.
fn lost_bits_of<R: Approximate>(eigen: &PencilEigen<R>, k: usize) -> i64 {
    let bits = R::significand_bits(eigen.vectors.context());
    i64::from(match (eigen.errors.get(k), ratio(&eigen.pairs[k])) {
        _ if eigen.is_nearly_singular => bits,
        (None, _) => 0,
        (Some(error), Some(value)) => lost_bits(&value, error, bits),
        // Infinity may be a huge number, but is a better guess than one with no right digit.
        (Some(_), None) => bits.saturating_sub(NO_DIGITS_MARGIN),
    })
}
