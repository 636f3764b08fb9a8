//! Balancing: a permutation that isolates eigenvalues, and a scaling that makes rows and columns alike in norm.
//!
//! LAPACK: `dgebal` and `dgebak`.

use crate::accuracy::subnormal_loss;
use eigenfield_core::vector::{self, Norm, exponent_of, times_power};
use eigenfield_core::{Approximate, Field, Matrix, Rounded, formula};
use std::ops::Range;

/// The passes over the matrix that are always allowed.
const BASE_PASSES: usize = 100;
/// The further passes for each row. A chain, such as a companion matrix has, passes an imbalance on by one row in each
/// pass.
const PASSES_PER_ROW: usize = 20;
/// A step must shrink the sum of the two norms by one part in this many, so that the passes come to an end.
const LEAST_GAIN_DIVISOR: i64 = 20;
/// A longer step always gains enough, so the sums, which might overflow, are not formed.
const LARGEST_COMPARED_STEP: i64 = 2;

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
    #[inline(never)]
    pub(super) fn new<F: Rounded>(a: &Matrix<F>, permute: bool, scale: bool) -> (Matrix<F>, Self) {
        let n = a.rows();
        let (source, active) = if permute { isolate(a) } else { ((0..n).collect(), 0..n) };
        let mut b = Matrix::from_fn_in(a.context(), n, n, |i, j| a[(source[i], source[j])].clone());
        let mut balance = Self { source, exponents: vec![0; n], active };
        if scale {
            balance.equilibrate(&mut b);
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
    /// Norms and factors are held as exponents, since either may lie beyond the range of the field.
    fn equilibrate<F: Rounded>(&mut self, b: &mut Matrix<F>) {
        let context = b.context().clone();
        let most_passes = BASE_PASSES + PASSES_PER_ROW * self.active.len();
        let top = F::Real::exponent_range(&context).1 - 1;
        let mut row = vec![F::zero_in(&context); b.cols()];
        for _ in 0..most_passes {
            let mut changed = false;
            for i in self.active() {
                row.iter_mut().enumerate().for_each(|(j, x)| x.set(&b[(i, j)]));
                let [c, r] = [b.column(i), &row].map(|x| Norm::of(&context, &x[self.active()]));
                if c.is_zero() || r.is_zero() {
                    continue;
                }
                let step = best_step(&c, &r);
                if step == 0 {
                    continue;
                }
                let headroom = |x: &[F]| x.iter().filter_map(exponent_of).max().map_or(0, |size| (top - size).max(0));
                let step = step.clamp(-headroom(&row), headroom(b.column(i)));
                let diagonal = b[(i, i)].clone();
                vector::scale_by_power(&context, b.column_mut(i), step);
                vector::scale_by_power(&context, &mut row, -step);
                row.iter().enumerate().for_each(|(j, x)| b[(i, j)].set(x));
                b[(i, i)] = diagonal;
                self.exponents[i] += step;
                changed |= step != 0;
            }
            if !changed {
                break;
            }
        }
    }

    /// The bits by which the rounding of subnormal entries of A exceeds that of the largest entry of B's active part.
    pub(super) fn subnormal_loss<F: Rounded>(&self, a: &Matrix<F>, b: &Matrix<F>) -> i64 {
        if !self.is_scaled() {
            return 0;
        }
        let size = self.active().flat_map(|j| &b.column(j)[self.active()]).filter_map(exponent_of).max().unwrap_or(0);
        let mut exponents = vec![None; a.rows()];
        self.active().for_each(|i| exponents[self.source[i]] = Some(self.exponents[i]));
        subnormal_loss(a, &|i, j| exponents[i].zip(exponents[j]).map_or(0, |(row, column)| column - row - size))
    }

    /// Where each entry of a vector of B goes in the vector of A.
    pub(super) fn source(&self) -> &[usize] {
        &self.source
    }

    /// Turns a right or left eigenvector of B, with its entries already in the order of A, into a multiple of one of A.
    pub(super) fn unscale<F: Rounded>(&self, context: &F::Context, x: &mut [F], left: bool) {
        if !self.is_scaled() {
            return;
        }
        let steps = || self.source.iter().zip(&self.exponents).map(|(&i, &e)| (i, if left { -e } else { e }));
        let largest = steps().filter_map(|(i, step)| Some(exponent_of(&x[i])? + step)).max().unwrap_or(0);
        steps().for_each(|(i, step)| vector::scale_by_power(context, &mut x[i..=i], step - largest));
    }
}

/// The exponents of the powers of two in a diagonal D for which D⁻¹AD is balanced.
pub(crate) fn balancing_exponents<F: Rounded>(a: &Matrix<F>) -> Vec<i64> {
    Balance::new(a, false, true).1.exponents
}

/// The k for which c·2ᵏ + r/2ᵏ is least, or 0 if that gains too little.
fn best_step<R: Approximate>(column_norm: &Norm<R>, row_norm: &Norm<R>) -> i64 {
    let (c_exponent, c) = column_norm.split();
    let (r_exponent, r) = row_norm.split();
    let guess = (r_exponent - c_exponent).div_euclid(2);
    if guess.abs() > LARGEST_COMPARED_STEP {
        return guess + i64::from((r_exponent - c_exponent) % 2 != 0 && r > c);
    }
    let sum = |step: i64| times_power(&c, step).plus(&times_power(&r, r_exponent - c_exponent - step));
    let step = if sum(guess + 1) < sum(guess) { guess + 1 } else { guess };
    let to_beat = formula!(sum(0) / c.constant(LEAST_GAIN_DIVISOR) * c.constant(LEAST_GAIN_DIVISOR - 1));
    if sum(step) < to_beat { step } else { 0 }
}

/// Moves rows with no other entry to the bottom and such columns to the left, as long as there are any.
fn isolate<F: Field>(a: &Matrix<F>) -> (Vec<usize>, Range<usize>) {
    let n = a.rows();
    let mut in_row = vec![0usize; n];
    let mut in_column = vec![0usize; n];
    for (j, column) in a.columns().enumerate() {
        for (i, x) in column.iter().enumerate() {
            let counts = usize::from(i != j && !x.is_zero());
            in_row[i] += counts;
            in_column[j] += counts;
        }
    }
    let mut top: Vec<usize> = Vec::new();
    let mut bottom: Vec<usize> = Vec::new();
    let mut active: Vec<usize> = (0..n).collect();
    while let Some(at) = active.iter().rposition(|&k| in_row[k] == 0 || in_column[k] == 0) {
        let k = active.remove(at);
        if in_row[k] == 0 {
            bottom.push(k);
        } else {
            top.push(k);
        }
        for &i in &active {
            in_row[i] -= usize::from(!a[(i, k)].is_zero());
            in_column[i] -= usize::from(!a[(k, i)].is_zero());
        }
    }
    let range = top.len()..n - bottom.len();
    top.extend(active.into_iter().chain(bottom.into_iter().rev()));
    (top, range)
}
