//! Scaling the rows and the columns of a pencil by powers of two. It leaves the eigenvalues as they are, and a good choice makes
//! them better conditioned.
//!
//! LAPACK: `dggbal` and `dggbak`, which choose the scaling in another way.

use crate::accuracy::subnormal_loss;
use eigenfield_core::vector::{exponent_of, times_power};
use eigenfield_core::{Matrix, Rounded};

/// Scale factors that differ by no more than 2 to this power gain too little to pay for checking the vectors.
const LEAST_SPREAD: i64 = 4;

/// The pencil D₁(A, B)D₂, with the exponents of D₁ and of D₂.
#[derive(Clone, PartialEq)]
pub(super) struct Balance {
    pub(super) rows: Vec<i64>,
    pub(super) columns: Vec<i64>,
}

impl Balance {
    pub(super) fn none(n: usize) -> Self {
        Self { rows: vec![0; n], columns: vec![0; n] }
    }

    pub(super) fn is_worthwhile(&self) -> bool {
        let spread = |exponents: &[i64]| exponents.iter().max().unwrap_or(&0) - exponents.iter().min().unwrap_or(&0);
        spread(&self.rows) + spread(&self.columns) > LEAST_SPREAD
    }

    /// ⌊log₂⌋ of the largest part of D₁AD₂. `None` for the zero matrix.
    pub(super) fn size<F: Rounded>(&self, a: &Matrix<F>) -> Option<i64> {
        let column_size = |(column, scale): (&[F], &i64)| {
            column.iter().zip(&self.rows).filter_map(|(x, row)| Some(exponent_of(x)? + row + scale)).max()
        };
        a.columns().zip(&self.columns).filter_map(column_size).max()
    }

    /// D₁AD₂ / 2^`size`, in `context`.
    pub(super) fn apply<F: Rounded>(&self, context: &F::Context, a: &Matrix<F>, size: i64) -> Matrix<F> {
        Matrix::from_fn_in(context, a.rows(), a.cols(), |i, j| {
            times_power(&a[(i, j)].clone().adopt(context), self.rows[i] + self.columns[j] - size)
        })
    }

    /// The bits by which the rounding of subnormal entries exceeds that of an entry of size 1 in that matrix.
    pub(super) fn subnormal_loss<F: Rounded>(&self, a: &Matrix<F>, size: i64) -> i64 {
        subnormal_loss(a, &|i, j| self.rows[i] + self.columns[j] - size)
    }
}

/// Multiplies the entries of each column by these powers of two, and then by one that keeps them in range.
pub(super) fn scale_rows<F: Rounded>(x: &mut Matrix<F>, exponents: &[i64]) {
    if exponents.iter().all(|&exponent| exponent == 0) {
        return;
    }
    for j in 0..x.cols() {
        let largest = x
            .column(j)
            .iter()
            .zip(exponents)
            .filter_map(|(x, exponent)| Some(exponent_of(x)? + exponent))
            .max()
            .unwrap_or(0);
        x.column_mut(j).iter_mut().zip(exponents).for_each(|(x, exponent)| *x = times_power(x, exponent - largest));
    }
}
