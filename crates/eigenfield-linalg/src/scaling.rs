//! The ways in which books scale an eigenvector.

use crate::iterate::largest_entry;
use crate::range::unit_roundoff;
use eigenfield_core::{Approximate, Field, Matrix, Normed, Result, Rounded, formula, vector};

/// An eigenvalue is defective to working precision if |y*x| is within this many rounding errors of zero.
const DEFECTIVE_ULPS: i64 = 16;

/// The scale of an eigenvector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scaling {
    /// Unit 2-norm, with the largest entry real and positive.
    Two,
    /// The largest entry is 1.
    Max,
    /// The entries add up to 1, as in the steady state of a Markov chain.
    Sum,
}

impl Scaling {
    /// Scales each column, and returns those that are left as they were because they, or their sums, vanish to working precision.
    ///
    /// # Errors
    /// If the field lacks a root, or its budget is exceeded.
    pub fn apply<F: Normed>(self, x: &mut Matrix<F>) -> Result<Vec<usize>> {
        let context = x.context().clone();
        let n = x.rows();
        let mut unscaled = Vec::new();
        let ulp = unit_roundoff::<F::Real>(&context).unwrap_or_else(|| F::Real::zero_in(&context));
        for j in (0..x.cols()).filter(|_| n > 0) {
            let column = x.column_mut(j);
            let largest = column[largest_entry(column)].clone();
            let sum = column.iter().fold(F::zero_in(&context), |sum, x| sum.plus(x));
            // A computed eigenvector is off by more than an ulp, so half of the digits must survive the sum.
            let vanishes = |sum: &F| largest.is_zero() || sum.over(&largest).modulus_squared() <= ulp;
            if vanishes(if self == Self::Sum { &sum } else { &largest }) {
                unscaled.push(j);
                continue;
            }
            let divisor = if self == Self::Sum { sum } else { largest };
            for x in column.iter_mut() {
                // Adding 0 removes a negative zero.
                *x = if *x == divisor { x.constant(1) } else { formula!(x / divisor + 0) };
            }
            if self == Self::Two {
                let length = vector::try_norm(&context, column)?;
                vector::unscale(column, &length);
            }
        }
        x.validate().map(|()| unscaled)
    }
}

/// The `left` eigenvectors scaled so that y*x = 1. One of an eigenvalue that is defective to working precision stays as it is.
pub fn dual_to<F: Rounded>(right: &Matrix<F>, mut left: Matrix<F>) -> Matrix<F> {
    let ulp = F::Real::ulp(right.context());
    for (j, x) in right.columns().enumerate().take(left.cols()) {
        let overlap = F::kernels().dot(right.context(), x, left.column(j));
        if overlap.modulus() > formula!(ulp * vector::norm(right.context(), x) * ulp.constant(DEFECTIVE_ULPS)) {
            left.column_mut(j).iter_mut().for_each(|y| y.div_in(&overlap));
        }
    }
    left
}
