//! Divide and conquer for the singular vectors of a real upper bidiagonal matrix (Gu and Eisenstat, 1995).
//!
//! Without its middle row, the matrix falls into two that are solved first. In their singular vectors it is M = diag(0, d₂, …)
//! with a full first row z, and the squares of the singular values of M solve the secular equation of MᵀM = D² + zzᵀ.
//!
//! LAPACK: `dbdsdc`, with `dlasd1` for the merge.

use crate::factor::givens::givens;
use crate::hermitian::secular;
use crate::{Monitor, ascending};
use eigenfield_core::kernels::{Rotation, both, cost};
use eigenfield_core::vector::{self, exponent_of};
use eigenfield_core::{Approximate, Matrix, Result, ViewMut, formula};

/// About the multiply-adds that the secular equation takes for each of the n² entries, beside the n of the product. It
/// only decides whether the halves get a thread each.
const SECULAR_COST: usize = 100;
/// Deflation may change the matrix, which is scaled to a norm of about 1, by this many ulps.
const DEFLATION_ULPS: i64 = 2;

/// Leaves the singular values in `d`, unsorted, and returns U and V.
pub(super) fn solve<R: Approximate>(
    context: &R::Context,
    d: &mut [R],
    e: &[R],
    monitor: &Monitor,
) -> Result<[Matrix<R>; 2]> {
    let [mut u, mut v] = [(); 2].map(|()| Matrix::identity_in(context, d.len()));
    divide(d, e, u.view_mut(), v.view_mut(), monitor).map(|()| [u, v])
}

/// The matrix has a row for each entry of `d`, and a column for each of V. With one more column, the last of V is in its kernel.
fn divide<R: Approximate>(d: &mut [R], e: &[R], mut u: ViewMut<R>, mut v: ViewMut<R>, monitor: &Monitor) -> Result<()> {
    let n = d.len();
    let m = v.cols();
    let k = d.len() / 2;
    if n == 0 {
        return Ok(());
    }
    let (d1, d2) = d.split_at_mut(k);
    let (u1, u2) = u.reborrow().split_columns(k + 1);
    let (v1, v2) = v.reborrow().split_columns(k + 1);
    let (first, second) = both(
        cost::<R>(n * n * (n + SECULAR_COST)),
        || divide(d1, &e[..k], u1.into_block(0..k, 0..k), v1.into_block(0..k + 1, 0..k + 1), monitor),
        || {
            divide(
                &mut d2[1..],
                e.get(k + 1..).unwrap_or_default(),
                u2.into_block(k + 1..n, 0..n - k - 1),
                v2.into_block(k + 1..m, 0..m - k - 1),
                monitor,
            )
        },
    );
    first.and(second).and(monitor.report("divide and conquer", k, n))?;
    let mut z: Vec<R> =
        (0..m).map(|j| if j <= k { d[k].times(&v[(k, j)]) } else { e[k].times(&v[(k + 1, j)]) }).collect();
    d[k] = z[0].constant(0);
    if m > n {
        let (c, s, r) = givens(&z[k], &z[n])?;
        rotate(&mut v, k, n, Rotation { c, s });
        z[k] = r;
    }
    merge(d, &mut z[..n], k, [u, v])
}

/// (x, y) ← (cx + sy, cy - sx) for the columns i and j.
fn rotate<R: Approximate>(a: &mut ViewMut<R>, i: usize, j: usize, Rotation { c, s }: Rotation<R>) {
    let [x, y] = a.column_pair(i, j);
    x.iter_mut().zip(y).for_each(|(x, y)| (*x, *y) = (formula!(c * x + s * y), formula!(c * y - s * x)));
}

/// Solves M, whose full row and zero on the diagonal are at `k`, and multiplies its singular vectors into the factors.
fn merge<R: Approximate>(d: &mut [R], z: &mut [R], k: usize, mut factors: [ViewMut<R>; 2]) -> Result<()> {
    let context = d[0].context();
    let Some(exponent) = d.iter().chain(&*z).filter_map(exponent_of).max().map(|size| size + 1) else { return Ok(()) };
    [&mut *d, &mut *z].into_iter().for_each(|x| vector::scale_by_power(&context, x, -exponent));
    let tolerance = R::ulp(&context).times(&R::integer(&context, DEFLATION_ULPS));
    if !z[k].outweighs(&tolerance) {
        z[k] = tolerance.clone();
    }
    // A value with a negligible weight is final, and a rotation takes the weight from one of two that are nearly equal.
    let mut order: Vec<usize> = (0..d.len()).filter(|&j| j != k && z[j].outweighs(&tolerance)).collect();
    let mut kept = vec![k];
    vector::sort_indices(&mut order, &|i, j| ascending(&d[i], &d[j]));
    for j in order {
        let i = kept[kept.len() - 1];
        if d[j].minus(&d[i]) > tolerance {
            kept.push(j);
            continue;
        }
        let (c, s, r) = givens(&z[i], &z[j])?;
        // Against the zero at k, only V is rotated: the row of U is the full one.
        for a in factors.iter_mut().skip(usize::from(i == k)) {
            rotate(a, i, j, Rotation { c: c.clone(), s: s.clone() });
        }
        z[i] = r;
    }
    let (poles, mut weights): (Vec<R>, Vec<R>) = kept.iter().map(|&j| (d[j].times(&d[j]), z[j].clone())).unzip();
    let length = vector::norm(&context, &weights);
    let count = kept.len();
    vector::unscale(&mut weights, &length);
    let (squares, right, exact) = secular::solve(&poles, &weights, &length.times(&length), &Vec::from_iter(0..count))?;
    // u is the direction of Mv. Its first entry, ẑᵀv, is v₁σ²/ẑ₁ by the secular equation.
    let first =
        |j: usize| if count == 1 { weights[0].clone() } else { formula!(right[(0, j)] * squares[j] / exact[0]) };
    let entry = |i: usize, j: usize| if i == 0 { first(j) } else { d[kept[i]].times(&right[(i, j)]) };
    let mut left = Matrix::from_fn_in(&context, count, count, entry);
    for j in 0..count {
        let length = vector::norm(&context, left.column(j));
        vector::unscale(left.column_mut(j), &length);
    }
    for (a, small) in factors.iter_mut().zip([left, right]) {
        multiply_columns(a, &kept, k + 1, &small);
    }
    kept.iter().zip(squares).for_each(|(&j, square)| d[j] = square.root());
    vector::scale_by_power(&context, d, exponent);
    Ok(())
}

/// Multiplies these columns of `a` by `small`. Most of them are zero above or below row `cut`, which halves the work.
fn multiply_columns<R: Approximate>(a: &mut ViewMut<R>, columns: &[usize], cut: usize, small: &Matrix<R>) {
    let context = small.context();
    for rows in [0..cut, cut..a.rows()] {
        let used: Vec<usize> = (0..columns.len())
            .filter(|&t| a.view().column(columns[t])[rows.clone()].iter().any(|x| !x.is_zero()))
            .collect();
        let basis =
            Matrix::from_fn_in(context, rows.len(), used.len(), |i, t| a[(rows.start + i, columns[used[t]])].clone());
        let weights = Matrix::from_fn_in(context, used.len(), columns.len(), |t, j| small[(used[t], j)].clone());
        let product = Matrix::product(context, &basis, &weights);
        for (&j, column) in columns.iter().zip(product.columns()) {
            vector::copy(&mut a.column_mut(j)[rows.clone()], column);
        }
    }
}
