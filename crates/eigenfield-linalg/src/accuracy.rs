//! How many digits of computed eigenvalues are right.
//!
//! A backward stable solver gives the eigenvalues of a matrix within about ε‖A‖ of A. To first order that moves an eigenvalue
//! by ε‖A‖κ, where κ = ‖x‖‖y‖/|y*x| is its condition number (Wilkinson, 1965). This is its likely error.

use eigenfield_core::vector::{self, exponent_of};
use eigenfield_core::{Approximate, Complex, Field, Matrix, Ordered, Rounded, formula};

/// Estimates of the errors of eigenvalues that were computed in a rounded field. They are no proof.
///
/// They cover the rounding of each entry of the matrix, as well as that of the solver.
#[derive(Clone, Debug)]
pub struct Accuracy<R> {
    errors: Vec<R>,
    likely: Vec<R>,
    /// The bits that each eigenvalue has probably lost, at most all.
    losses: Vec<u32>,
    bits: u32,
}

impl<R: Approximate> Accuracy<R> {
    /// From the likely error of each value, for a matrix of order `n`. An error that is not finite stands for no right digit.
    #[doc(hidden)]
    pub fn new<F: Rounded<Real = R, Context = R::Context>>(
        context: &R::Context,
        values: &[F],
        likely: Vec<R>,
        n: usize,
    ) -> Self {
        let (bits, huge) = (R::significand_bits(context), R::power_of_two(context, R::exponent_range(context).1));
        let loss = |(value, error): (&F, &R)| match (exponent_of(value), exponent_of(error)) {
            _ if error.validate().is_err() => bits,
            (_, None) => 0,
            (None, _) => bits,
            (Some(size), Some(error)) => (error - size + i64::from(bits)).clamp(0, bits.into()) as u32,
        };
        let losses = values.iter().zip(&likely).map(loss).collect();
        // The backward error grows with the order, and m coalescing eigenvalues move m times as far as the first order says.
        let bound =
            |error: &R| Some(error.times(&R::integer(context, 8 * n as i64))).filter(|error| error.validate().is_ok());
        Self {
            errors: likely.iter().map(|error| bound(error).unwrap_or_else(|| huge.clone())).collect(),
            likely,
            losses,
            bits,
        }
    }

    /// For each eigenvalue, an estimate from above of its absolute error.
    pub fn errors(&self) -> &[R] {
        &self.errors
    }

    pub(crate) fn likely(&self) -> &[R] {
        &self.likely
    }

    /// How many eigenvalues may have lost more than half of their digits.
    pub fn doubtful(&self) -> usize {
        self.losses.iter().filter(|&&loss| 2 * loss > self.bits).count()
    }

    /// The most bits that an eigenvalue has probably lost. `None` if that may be all, so that nothing says how many more it needs.
    pub fn lost_bits(&self) -> Option<u32> {
        Some(self.losses.iter().copied().max().unwrap_or(0)).filter(|&loss| loss + 8 < self.bits)
    }
}

/// ε‖A‖, with about the 2-norm of a matrix that has these eigenvalues.
pub fn rounding_level<F: Rounded>(a: &Matrix<F>, values: &[Complex<F::Real>]) -> F::Real {
    let (context, ulp) = (a.context(), F::Real::ulp(a.context()));
    let (size, norm) = a.norm().split();
    let typical = vector::times_power(&formula!(norm * ulp / norm.constant(a.rows().max(1).isqrt() as i64)), size);
    typical
        .larger(vector::largest_part(context, a.as_slice()).larger(vector::largest_part(context, values)).times(&ulp))
}
