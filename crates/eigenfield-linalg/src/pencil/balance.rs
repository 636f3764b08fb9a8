//! Scaling the rows and the columns of a pencil by powers of two, so that each has about the same size in |A| + |B|
//! (Lemonnier and Van Dooren, 2006). It leaves the eigenvalues as they are, and mostly makes them better conditioned.

use eigenfield_core::vector::{exponent_of, times_power};
use eigenfield_core::{Matrix, Rounded};

/// The pencil D₁(A, B)D₂, with the exponents of D₁ and of D₂.
pub(super) struct Balance {
    pub(super) rows: Vec<i64>,
    pub(super) columns: Vec<i64>,
}

impl Balance {
    pub(super) fn none(n: usize) -> Self {
        Self { rows: vec![0; n], columns: vec![0; n] }
    }

    /// `None` if no row or column would change much beside the others.
    pub(super) fn of<F: Rounded>(a: &Matrix<F>, b: &Matrix<F>) -> Option<Self> {
        let (n, mut balance) = (a.rows(), Self::none(a.rows()));
        let [a_size, b_size] = [a, b].map(|x| x.iter().filter_map(exponent_of).max().unwrap_or(0));
        let size = |(x, y)| exponent_of(x).map(|size| size - a_size).max(exponent_of(y).map(|size| size - b_size));
        let sizes: Vec<Option<i64>> = a.iter().zip(b).map(size).collect();
        // Each pass halves what the largest entry of each row and column lacks.
        for _ in 0..40 {
            let (mut of_rows, mut of_columns) = (vec![None; n], vec![None; n]);
            for (at, size) in sizes.iter().enumerate() {
                let (i, j) = (at % n, at / n);
                let size = size.map(|size| size + balance.rows[i] + balance.columns[j]);
                (of_rows[i], of_columns[j]) = (of_rows[i].max(size), of_columns[j].max(size));
            }
            let steps = of_rows.iter().chain(&of_columns).map(|size| size.unwrap_or(0) / 2);
            balance
                .rows
                .iter_mut()
                .chain(&mut balance.columns)
                .zip(steps.clone())
                .for_each(|(exponent, step)| *exponent -= step);
            if { steps }.all(|step| step == 0) {
                break;
            }
        }
        balance.rows.iter().chain(&balance.columns).any(|&exponent| exponent > 2).then_some(balance)
    }

    /// The scaled matrix, with a largest part of about 1, and the exponent of that further factor.
    pub(super) fn apply<F: Rounded>(&self, context: &F::Context, a: &Matrix<F>) -> (Matrix<F>, i64) {
        let places = (0..a.cols()).flat_map(|j| (0..a.rows()).map(move |i| (i, j)));
        let size = places
            .filter_map(|(i, j)| Some(exponent_of(&a[(i, j)])? + self.rows[i] + self.columns[j]))
            .max()
            .unwrap_or(0);
        (
            Matrix::from_fn_in(context, a.rows(), a.cols(), |i, j| {
                times_power(&a[(i, j)].clone().adopt(context), self.rows[i] + self.columns[j] - size)
            }),
            size,
        )
    }
}

/// Multiplies the entries of each column by these powers of two, and then by one that keeps them in range.
pub(super) fn scale_rows<F: Rounded>(x: &mut Matrix<F>, exponents: &[i64]) {
    for j in (0..x.cols()).filter(|_| exponents.iter().any(|&exponent| exponent != 0)) {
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
