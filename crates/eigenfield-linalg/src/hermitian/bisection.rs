//! Some eigenvalues of a real tridiagonal matrix by bisection, and their vectors by inverse iteration.
//!
//! The negative pivots qᵢ = dᵢ - x - eᵢ₋₁²/qᵢ₋₁ of T - xI count the eigenvalues below x (Barth, Martin and Wilkinson, 1967).
//!
//! LAPACK: `dstebz` for bisection by this Sturm count, and `dstein` for inverse iteration.

use super::divide;
use super::pairs::sort_pairs;
use crate::factor::band::BandLu;
use crate::range::tiny;
use crate::{Monitor, Selection};
use eigenfield_core::kernels::{Update, matvec};
use eigenfield_core::{Approximate, Matrix, Result, Seeded, formula, vector};
use std::ops::Range;

/// An interval is widened by this many rounding errors of the norm, about the error of a count.
const END_TOLERANCE_ULPS: i64 = 4;
/// With a shift that is right to rounding level, one step gives the vector from most starts. The others make up for a
/// poor start, or for a cluster.
const INVERSE_ITERATIONS: usize = 3;
/// Vectors are orthogonalised if their eigenvalues are within ‖T‖/n, and at any order if within ‖T‖ over this.
const CLUSTER_GAP_DIVISOR: usize = 1000;
/// A vector is accepted with a residual of this many rounding errors of the norm, and √n more.
const RESIDUAL_ULPS: i64 = 4;

/// Counts the eigenvalues of a real tridiagonal matrix below a number.
pub struct Sturm<'a, R> {
    d: &'a [R],
    /// 0, then the squares of the off-diagonal.
    squares: Vec<R>,
    floor: R,
    /// A bound on the eigenvalues.
    norm: R,
}

impl<'a, R: Approximate> Sturm<'a, R> {
    /// For the diagonal `d`, which is not empty, and the off-diagonal `e`.
    pub fn new(d: &'a [R], e: &[R]) -> Self {
        let context = &d[0].context();
        let diagonal = vector::largest_part(context, d);
        let off_diagonal = vector::largest_part(context, e);
        let squares = std::iter::once(R::zero_in(context)).chain(e.iter().map(|e| e.times(e))).collect();
        let floor = formula!(tiny::<R>(context) * (off_diagonal * off_diagonal).larger(R::one_in(context)));
        Self { d, squares, floor, norm: formula!(diagonal + off_diagonal + off_diagonal) }
    }

    /// The indices of the selected eigenvalues in ascending order.
    pub(super) fn selected_indices(&self, selection: &Selection<R>) -> Range<usize> {
        match selection {
            Selection::All => 0..self.d.len(),
            Selection::Indices(indices) => indices.clone(),
            Selection::Interval(low, high) => {
                // An eigenvalue at an end belongs to the interval, whichever way rounding has moved it.
                let slack = formula!(
                    self.norm * R::ulp(&self.norm.context()) * self.norm.constant(END_TOLERANCE_ULPS) + self.floor * 2
                );
                self.count_below(&low.minus(&slack))..self.count_below(&high.plus(&slack))
            }
        }
    }

    /// A pivot of less than this modulus is replaced by it.
    pub fn least_pivot(&self) -> &R {
        &self.floor
    }

    /// The eigenvalues below `x`: the negative pivots of T - xI. The proven digits rest on the order of these operations.
    pub fn count_below(&self, x: &R) -> usize {
        let mut pivot = x.constant(1);
        let mut ratio = x.constant(0);
        let mut count = 0;
        let zero = x.constant(0);
        for (d, square) in self.d.iter().zip(&self.squares) {
            ratio.set(square);
            ratio.div_in(&pivot);
            pivot.set(d);
            pivot.sub_in(x);
            pivot.sub_in(&ratio);
            if self.floor.outweighs(&pivot) {
                pivot.set(&self.floor);
            }
            count += usize::from(pivot < zero);
        }
        count
    }

    /// The eigenvalues with the indices `wanted`, which lie within ±`bound`. They share the first steps.
    fn bisect(&self, wanted: Range<usize>, bound: &R, monitor: &Monitor) -> Result<Vec<R>> {
        let count = wanted.len();
        let ulp = R::ulp(&bound.context());
        let resolution = formula!(bound * ulp * ulp);
        let mut values = Vec::new();
        let mut pending = vec![(bound.negated(), bound.clone(), wanted)];
        while let Some((low, high, indices)) = pending.pop() {
            monitor.report("bisection", values.len(), count)?;
            let middle = low.plus(&high).halved();
            if indices.is_empty() || middle <= low || middle >= high || high.minus(&low) <= resolution {
                values.extend(indices.map(|_| low.clone()));
            } else {
                let split = self.count_below(&middle).clamp(indices.start, indices.end);
                pending.push((middle.clone(), high, split..indices.end));
                pending.push((low, middle, indices.start..split));
            }
        }
        Ok(values)
    }
}

/// The selected eigenvalues in ascending order, and their vectors if wanted.
pub(super) fn solve<R: Approximate>(
    context: &R::Context,
    d: &mut [R],
    e: &mut [R],
    selection: &Selection<R>,
    with_vectors: bool,
    leaf: usize,
    monitor: &Monitor,
) -> Result<(Vec<R>, Matrix<R>)> {
    let sturm = Sturm::new(d, e);
    let n = d.len();
    let norm = sturm.norm.clone();
    let wanted = sturm.selected_indices(selection);
    let values = sturm.bisect(wanted.clone(), &norm.plus(&norm), monitor)?;
    if !with_vectors {
        return Ok((values, Matrix::zeros_in(context, n, 0)));
    }
    if let Some(vectors) = inverse_iteration(context, d, e, &values, &norm) {
        return Ok((values, vectors));
    }
    let mut all = divide::solve(context, d, e, leaf, monitor)?;
    sort_pairs(d, all.view_mut());
    Ok((values, all.submatrix(0..n, wanted)))
}

/// The vectors of ascending eigenvalues, or `None` if a tight cluster leaves one with a large residual.
fn inverse_iteration<R: Approximate>(
    context: &R::Context,
    d: &[R],
    e: &[R],
    values: &[R],
    norm: &R,
) -> Option<Matrix<R>> {
    let n = d.len();
    let zero = R::zero_in(context);
    // The rows of the band are the superdiagonal, the diagonal and the subdiagonal.
    let entry = |i: usize, j: usize| [e.get(j.wrapping_sub(1)), d.get(j), e.get(j)][i].unwrap_or(&zero).clone();
    let band = Matrix::from_fn_in(context, 3, n, entry);
    let rounding_level = norm.times(&R::ulp(context));
    if rounding_level.is_zero() {
        return None;
    }
    let mut vectors = Seeded::new(1).matrix::<R>(context, n, values.len());
    for (j, value) in values.iter().enumerate() {
        let factors = BandLu::new(&band, 1, value, Some(&rounding_level));
        // Vectors of eigenvalues further away than this are orthogonal by themselves, to about n rounding errors.
        let close = formula!(value - norm / norm.constant(n.min(CLUSTER_GAP_DIVISOR) as i64));
        let first = values[..j].partition_point(|other| *other < close);
        let (known, mut rest) = vectors.block_mut(0..n, first..j + 1).split_columns(j - first);
        let x = rest.column_mut(0);
        let mut overlaps = vec![zero.clone(); j - first];
        for _ in 0..INVERSE_ITERATIONS {
            vector::scale(x, &rounding_level);
            factors.solve(x);
            // Classical Gram–Schmidt needs two passes.
            for _ in 0..2 {
                matvec(&mut overlaps, Update::Set, known.view().adjoint(), x);
                matvec(x, Update::Subtract, known.view(), &overlaps);
            }
            let length = vector::norm(context, x);
            if length.validate().is_err() || length.is_zero() {
                return None;
            }
            vector::unscale(x, &length);
        }
        let mut residual: Vec<R> = d.iter().zip(&*x).map(|(d, x)| formula!((d - value) * x)).collect();
        for (i, e) in e.iter().enumerate() {
            residual[i].add_mul(e, &x[i + 1]);
            residual[i + 1].add_mul(e, &x[i]);
        }
        if vector::norm(context, &residual) > rounding_level.times(&norm.constant(RESIDUAL_ULPS + n.isqrt() as i64)) {
            return None;
        }
    }
    Some(vectors)
}
