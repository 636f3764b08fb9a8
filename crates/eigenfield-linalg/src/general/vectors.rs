//! Eigenvectors from a Schur form.

use super::balance::Balance;
use super::form::{block_at, block_before, block_from, frequency};
use super::sylvester::back_substitute;
use crate::normalize;
use crate::range::tiny;
use eigenfield_core::kernels::{for_column_blocks, threads_for};
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Ordered, Rounded, View, ViewMut};

/// How a vector lies in the columns of a matrix over the field.
#[derive(Clone, Copy)]
enum Layout {
    /// In its own column.
    Whole,
    /// The real part in one column and the imaginary part in another, to be conjugated or not.
    Split { re: usize, im: usize, conjugate: bool },
}

/// The eigenvectors, in the order of the diagonal of T, before they are made complex.
pub(super) struct Packed<F: Rounded> {
    columns: Matrix<F>,
    layouts: Vec<Layout>,
}

/// Writes the eigenvector of T for the block at `k` to `x`, as two columns for a complex pair of a real matrix.
fn triangular_vector<F: Rounded>(t: &Matrix<F>, k: usize, mut x: ViewMut<F>, floor: &F::Real) {
    let (context, size) = (t.context(), x.cols());
    // The eigenvalue a + iω acts on a real and an imaginary part as the matrix [a ω; -ω a].
    let mut value = [(); 4].map(|()| t[(k, k)].clone());
    let mut modulus = t[(k, k)].magnitude();
    x[(k, 0)] = F::one_in(context);
    if size == 2 {
        let (block @ [_, b, c, _], omega) = (block_at(t, k), frequency(block_at(t, k)));
        modulus.add_in(&omega);
        let omega = F::from_real(omega);
        // (1, iω/b), or its multiple (-ω/c, i) if that has the smaller entries.
        (x[(k, 0)], x[(k + 1, 1)]) = if c.outweighs(block[1]) {
            (omega.over(c).negated(), F::one_in(context))
        } else {
            (F::one_in(context), omega.over(b))
        };
        (value[1], value[2]) = (omega.negated(), omega);
    }
    for j in 0..size {
        let weight = x[(k + j, j)].negated();
        F::kernels().add_multiple(&mut x.column_mut(j)[..k], &weight, &t.column(k + j)[..k]);
    }
    let floor = modulus.times(&F::Real::ulp(context)).larger(floor.clone());
    back_substitute(t, k, View::new(&value, size, size, 2), x, &floor, true);
}

/// The right eigenvectors QY, where Y holds those of T, in the storage of Q.
pub(super) fn right<F: Rounded>(t: &Matrix<F>, mut q: Matrix<F>) -> Packed<F> {
    const BATCH: usize = 48;
    let (context, n, ulp) = (t.context(), t.rows(), F::Real::ulp(t.context()));
    // Dividing by this cannot overflow, while entries are kept below 1/ulp.
    let floor =
        tiny::<F::Real>(context).over(&ulp.times(&ulp).times(&ulp)).times(&t.largest_part()).larger(tiny(context));
    // Y is triangular, so going from the last columns to the first needs only columns of Q that are still there.
    let mut end = n;
    while end > 0 {
        let mut start = end.saturating_sub(BATCH);
        start -= usize::from(start > 0 && block_from(t, start - 1) == 2);
        // Each block gets two columns of `solved` to itself, so that threads never share a pair.
        let starts: Vec<usize> = (start..end).filter(|&k| block_before(t, k + 1) == 1).collect();
        let mut solved = Matrix::zeros_in(context, 2 * end, starts.len());
        for_column_blocks(solved.view_mut(), threads_for(4 * end * end * starts.len()), &|first, mut solved| {
            for (j, &k) in starts[first..first + solved.cols()].iter().enumerate() {
                triangular_vector(t, k, ViewMut::new(solved.column_mut(j), end, block_from(t, k), end), &floor);
            }
        });
        let used: Vec<usize> = starts.iter().enumerate().flat_map(|(j, &k)| 2 * j..2 * j + block_from(t, k)).collect();
        let y = Matrix::from_column_major(context, end, 2 * starts.len(), solved.into_vec())
            .expect("the entries are the same");
        let product = Matrix::product(context, q.block(0..n, 0..end), &y.select_columns(&used));
        q.block_mut(0..n, start..end).copy_from(product.view());
        end = start;
    }
    let layout = |k: usize| match (block_from(t, k), block_before(t, k + 1)) {
        (2, _) => Layout::Split { re: k, im: k + 1, conjugate: false },
        (_, 2) => Layout::Split { re: k - 1, im: k, conjugate: true },
        _ => Layout::Whole,
    };
    Packed { columns: q, layouts: (0..n).map(layout).collect() }
}

/// The left eigenvectors: the right ones of T*, which is upper triangular again with rows and columns reversed.
pub(super) fn left<F: Rounded>(t: &Matrix<F>, q: &Matrix<F>) -> Packed<F> {
    let n = t.rows();
    let flipped = Matrix::from_fn_in(t.context(), n, n, |i, j| t[(n - 1 - j, n - 1 - i)].conjugate());
    let Packed { mut columns, layouts } = right(&flipped, q.select_columns(&(0..n).rev().collect::<Vec<_>>()));
    (0..n / 2).for_each(|j| columns.view_mut().swap_columns(j, n - 1 - j));
    let reverse = |layout: Layout| match layout {
        Layout::Split { re, im, conjugate } => Layout::Split { re: n - 1 - re, im: n - 1 - im, conjugate },
        Layout::Whole => Layout::Whole,
    };
    Packed { columns, layouts: layouts.into_iter().rev().map(reverse).collect() }
}

impl<F: Rounded> Packed<F> {
    /// The normalised complex vectors of the unbalanced matrix, in the given order.
    pub(super) fn unpack(self, order: &[usize], balance: &Balance, is_left: bool) -> Matrix<Complex<F::Real>> {
        let (context, n) = (self.columns.context(), order.len());
        let factors = balance.factors::<F::Real>(context, is_left);
        let mut vectors = Matrix::<Complex<F::Real>>::zeros_in(context, n, n);
        for_column_blocks(vectors.view_mut(), threads_for(64 * n * n), &|first, mut vectors| {
            for (j, &k) in order[first..first + vectors.cols()].iter().enumerate() {
                let x = vectors.column_mut(j);
                for (i, (&row, factor)) in balance.source().iter().zip(&factors).enumerate() {
                    x[row] = match self.layouts[k] {
                        Layout::Whole => self.columns[(i, k)].to_complex(),
                        Layout::Split { re, im, conjugate } => {
                            let z =
                                Complex::new(self.columns[(i, re)].re().clone(), self.columns[(i, im)].re().clone());
                            if conjugate { z.conjugate() } else { z }
                        }
                    };
                    x[row].scale_in(factor);
                }
                normalize(context, x);
            }
        });
        vectors
    }
}
