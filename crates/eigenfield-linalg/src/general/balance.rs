//! Balancing: a permutation that isolates eigenvalues, and a scaling that makes rows and columns alike in norm.

use eigenfield_core::{Approximate, Field, Matrix, Rounded, vector};
use std::ops::Range;

/// B = D⁻¹PᵀAPD, triangular outside the rows and columns `active`.
pub(super) struct Balance {
    /// Row i of B comes from row `source[i]` of A.
    source: Vec<usize>,
    /// D = diag(2^exponents)
    exponents: Vec<i64>,
    active: Range<usize>,
}

impl Balance {
    /// B, and how to undo it.
    pub(super) fn new<F: Rounded>(a: &Matrix<F>, permute: bool, scale: bool) -> (Matrix<F>, Self) {
        let n = a.rows();
        let (source, active) = if permute { isolate(a) } else { ((0..n).collect(), 0..n) };
        let mut b = Matrix::from_fn_in(a.context(), n, n, |i, j| a[(source[i], source[j])].clone());
        let mut balance = Self { source, exponents: vec![0; n], active };
        if scale {
            balance.equilibrate(&mut b);
            if balance.is_scaled() && b.validate().is_err() {
                return Self::new(a, permute, false);
            }
        }
        (b, balance)
    }

    pub(super) fn active(&self) -> Range<usize> {
        self.active.clone()
    }

    pub(super) fn is_scaled(&self) -> bool {
        self.exponents.iter().any(|&exponent| exponent != 0)
    }

    /// The norms include the diagonal (James, Langou and Lowery), which keeps nearly triangular matrices unscaled.
    fn equilibrate<F: Rounded>(&mut self, b: &mut Matrix<F>) {
        const MOST_PASSES: usize = 100;
        let context = b.context().clone();
        let most = F::Real::exponent_range(&context).1 / 2;
        let mut row = vec![F::zero_in(&context); self.active.len()];
        for _ in 0..MOST_PASSES {
            let mut changed = false;
            for i in self.active() {
                row.iter_mut().zip(self.active()).for_each(|(x, j)| x.set(&b[(i, j)]));
                let (c, r) = (vector::norm(&context, &b.column(i)[self.active()]), vector::norm(&context, &row));
                if c.is_zero() || r.is_zero() || c.plus(&r).validate().is_err() {
                    continue;
                }
                // The power of two f that is nearest to √(r/c) is one of these two.
                let guess = (r.exponent() - c.exponent()).div_euclid(2);
                let [lower, upper] = [guess, guess + 1].map(|step| {
                    let step = step.clamp(-most - self.exponents[i], most - self.exponents[i]);
                    let factor = F::Real::power_of_two(&context, step);
                    (c.times(&factor).plus(&r.over(&factor)), step, factor)
                });
                let (sum, step, factor) = if upper.0 < lower.0 { upper } else { lower };
                if sum < c.plus(&r).over(&c.constant(20)).times(&c.constant(19)) && step != 0 {
                    let diagonal = b[(i, i)].clone();
                    vector::scale(b.column_mut(i), &factor);
                    (0..b.cols()).for_each(|j| b[(i, j)].unscale_in(&factor));
                    b[(i, i)] = diagonal;
                    self.exponents[i] += step;
                    changed = true;
                }
            }
            if !changed {
                break;
            }
        }
    }

    /// Where each entry of a vector of B goes in the vector of A.
    pub(super) fn source(&self) -> &[usize] {
        &self.source
    }

    /// The factors that turn a right or left eigenvector of B into one of PᵀAP.
    pub(super) fn factors<R: Approximate>(&self, context: &R::Context, left: bool) -> Vec<R> {
        self.exponents
            .iter()
            .map(|&exponent| R::power_of_two(context, if left { -exponent } else { exponent }))
            .collect()
    }
}

/// Moves rows with no other entry to the bottom and such columns to the left, as long as there are any.
fn isolate<F: Field>(a: &Matrix<F>) -> (Vec<usize>, Range<usize>) {
    let n = a.rows();
    let (mut in_row, mut in_column) = (vec![0usize; n], vec![0usize; n]);
    for (j, column) in a.columns().enumerate() {
        for (i, x) in column.iter().enumerate() {
            let counts = usize::from(i != j && !x.is_zero());
            in_row[i] += counts;
            in_column[j] += counts;
        }
    }
    let (mut top, mut bottom, mut active): (Vec<usize>, Vec<usize>, Vec<usize>) =
        (Vec::new(), Vec::new(), (0..n).collect());
    while let Some(at) = active.iter().rposition(|&k| in_row[k] == 0 || in_column[k] == 0) {
        let k = active.remove(at);
        (if in_row[k] == 0 { &mut bottom } else { &mut top }).push(k);
        for &i in &active {
            in_row[i] -= usize::from(!a[(i, k)].is_zero());
            in_column[i] -= usize::from(!a[(k, i)].is_zero());
        }
    }
    let range = top.len()..n - bottom.len();
    top.extend(active.into_iter().chain(bottom.into_iter().rev()));
    (top, range)
}
