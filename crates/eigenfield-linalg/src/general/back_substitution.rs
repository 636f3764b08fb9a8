//! Back substitution for TX - XB = C, with T quasi-triangular and B of order 1 or 2.
//!
//! LAPACK: `dlasy2` and `dlaln2` solve the small blocks.

use super::form::{block_before, block_start};
use eigenfield_core::kernels::{Update, matvec};
use eigenfield_core::{Approximate, Field, Matrix, Normed, Ordered, Rounded, View, ViewMut, formula, vector};
use std::ops::Range;

/// Overwrites C with X, for A and B of order 1 or 2. Pivots smaller than `floor` are raised to it.
#[inline]
pub(super) fn solve_small<F: Rounded>(a: View<F>, b: View<F>, mut c: ViewMut<F>, floor: &F::Real) {
    match a.rows() * b.rows() {
        1 => c[(0, 0)].div_in(&raised_to_floor(a[(0, 0)].minus(&b[(0, 0)]), floor)),
        2 => solve_kronecker::<F, 2>(a, b, c, floor),
        _ => solve_kronecker::<F, 4>(a, b, c, floor),
    }
}

#[inline(always)]
fn raised_to_floor<F: Rounded>(pivot: F, floor: &F::Real) -> F {
    if pivot.magnitude() < *floor { F::from_real(floor.clone()) } else { pivot }
}

/// (I ⊗ A - Bᵀ ⊗ I)x = c by elimination with complete pivoting.
fn solve_kronecker<F: Rounded, const N: usize>(a: View<F>, b: View<F>, mut c: ViewMut<F>, floor: &F::Real) {
    // The row and column of X that unknown k stands for.
    let position = |k: usize| if a.rows() == 1 { (0, k) } else { (k % 2, k / 2) };
    let mut x: [F; N] = std::array::from_fn(|k| c[position(k)].clone());
    let mut m: [[F; N]; N] = std::array::from_fn(|row| {
        std::array::from_fn(|column| {
            let (i, j) = position(row);
            let (k, l) = position(column);
            let from_a = if j == l { a[(i, k)].clone() } else { x[0].constant(0) };
            if i == k { from_a.minus(&b[(l, j)]) } else { from_a }
        })
    });
    let mut unknowns: [usize; N] = std::array::from_fn(|k| k);
    for k in 0..N {
        let mut row = k;
        let mut column = k;
        let mut largest = m[k][k].magnitude();
        for (i, j) in (k..N).flat_map(|i| (k..N).map(move |j| (i, j))) {
            if m[i][j].magnitude() > largest {
                row = i;
                column = j;
                largest = m[i][j].magnitude();
            }
        }
        m.swap(k, row);
        x.swap(k, row);
        m.iter_mut().for_each(|row| row.swap(k, column));
        unknowns.swap(k, column);
        m[k][k] = x[0].constant(1).over(&raised_to_floor(m[k][k].clone(), floor));
        for i in k + 1..N {
            let factor = m[i][k].times(&m[k][k]);
            (k + 1..N).for_each(|j| m[i][j] = formula!(m[i][j] - factor * m[k][j]));
            x[i] = formula!(x[i] - factor * x[k]);
        }
    }
    for k in (0..N).rev() {
        x[k] = (k + 1..N).fold(x[k].clone(), |sum, j| formula!(sum - m[k][j] * x[j])).times(&m[k][k]);
        c[position(unknowns[k])].set(&x[k]);
    }
}

/// Solves TX - XB = C within these `rows` of `x` and of the quasi-triangular T, for B of order 1 or 2.
/// `solve_block` does so for one diagonal block of T.
///
/// With `rescale`, all of `x` is scaled down whenever an entry grows large, so that nothing overflows.
pub(super) fn back_substitute<F: Rounded>(
    t: &Matrix<F>,
    rows: Range<usize>,
    mut x: ViewMut<F>,
    rescale: bool,
    solve_block: impl Fn(View<F>, ViewMut<F>),
) {
    // Rows are solved in groups, whose effect on the rows above is then one matrix-vector product.
    const GROUP: usize = 8;
    let context = t.context();
    let width = x.cols();
    let mut end = rows.end;
    let large = F::Real::one_in(context).over(&F::Real::ulp(context));
    let mut known = F::zero_in(context);
    while end > rows.start {
        let group_end = end;
        let top = block_start(t, end.saturating_sub(GROUP).max(rows.start));
        while end > top {
            let at = end - block_before(t, end);
            solve_block(t.block(at..end, at..end), x.block_mut(at..end, 0..width));
            let mut largest = F::Real::zero_in(context);
            for j in 0..width {
                let (above, solved) = x.column_mut(j)[top..end].split_at_mut(at - top);
                for (k, entry) in (at..end).zip(solved) {
                    known.set(entry);
                    above.iter_mut().zip(&t.column(k)[top..at]).for_each(|(x, t)| x.sub_mul(t, &known));
                    largest = largest.larger(known.magnitude());
                }
            }
            if rescale && largest > large {
                (0..width).for_each(|j| vector::unscale(x.column_mut(j), &largest));
            }
            end = at;
        }
        for j in 0..width {
            let (above, solved) = x.column_mut(j)[rows.start..group_end].split_at_mut(top - rows.start);
            matvec(above, Update::Subtract, t.block(rows.start..top, top..group_end), solved);
        }
    }
}
