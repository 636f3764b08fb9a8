//! Cuppen's divide and conquer for the eigenvectors of a real tridiagonal matrix (1981).
//!
//! T = diag(T₁, T₂) + ρuuᵀ. With Tᵢ = QᵢDᵢQᵢᵀ, what is left is D + ρzzᵀ, whose eigenvalues solve the secular equation.
//!
//! LAPACK: `dstedc`, with `dlaed1` for the merge and `dlaed2` for its deflation.

use super::{qr_iteration, secular};
use crate::Monitor;
use crate::factor::givens::givens;
use crate::range::tiny;
use eigenfield_core::kernels::{Rotation, Update, both, multiply};
use eigenfield_core::{Approximate, Matrix, Result, ViewMut, formula, vector};

/// About the multiply-adds that the secular equation takes for each of the n² entries, beside the n of the product. It
/// only decides whether the halves get a thread each.
const SECULAR_COST: usize = 100;
/// Deflation may change the matrix, which is scaled to a norm of about 1, by this many ulps.
const DEFLATION_ULPS: i64 = 2;

/// Leaves the eigenvalues in `d`, unsorted, and returns the eigenvectors.
pub(super) fn solve<R: Approximate>(
    context: &R::Context,
    d: &mut [R],
    e: &mut [R],
    leaf: usize,
    monitor: &Monitor,
) -> Result<Matrix<R>> {
    let mut z = Matrix::identity_in(context, d.len());
    divide(d, e, z.view_mut(), leaf.max(1), monitor)?;
    Ok(z)
}

/// T = diag(T₁, T₂) + |β|uuᵀ, where u has 1 and ±1 on the two sides of the cut.
fn divide<R: Approximate>(d: &mut [R], e: &mut [R], mut z: ViewMut<R>, leaf: usize, monitor: &Monitor) -> Result<()> {
    let n = d.len();
    let half = d.len() / 2;
    if n <= leaf {
        return qr_iteration::with_vectors(d, e, z, &mut Vec::with_capacity(n));
    }
    let beta = e[half - 1].clone();
    d[half - 1..=half].iter_mut().for_each(|d| d.sub_in(&beta.absolute()));
    let (d1, d2) = d.split_at_mut(half);
    let (e1, e2) = e.split_at_mut(half);
    let (z1, z2) = z.reborrow().split_columns(half);
    let (first, second) = both(
        n * n * (n + SECULAR_COST),
        || divide(d1, &mut e1[..half - 1], z1.into_block(0..half, 0..half), leaf, monitor),
        || divide(d2, e2, z2.into_block(half..n, 0..n - half), leaf, monitor),
    );
    first.and(second)?;
    monitor.report("divide and conquer", half, n)?;
    if beta.times(&beta) <= tiny(&beta.context()) { Ok(()) } else { merge(d, z, half, &beta) }
}

/// The rows in which a column of diag(Q₁, Q₂) has entries, after deflation has rotated some together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Support {
    Upper,
    Both,
    Lower,
}

/// Solves D + ρwwᵀ and multiplies its eigenvectors into `z`.
fn merge<R: Approximate>(d: &mut [R], mut z: ViewMut<R>, half: usize, beta: &R) -> Result<()> {
    let context = beta.context();
    let n = d.len();
    let root_half = beta.constant(1).halved().root();
    let coupling = |j: usize| if j < half { z[(half - 1, j)].clone() } else { z[(half, j)].times_sign(beta) };
    let mut w: Vec<R> = (0..n).map(|j| coupling(j).times(&root_half)).collect();
    let mut rho = beta.plus(beta).absolute();
    let exponent = vector::largest_part(&context, d).larger(rho.clone()).exponent() + 1;
    vector::scale_by_power(&context, d, -exponent);
    vector::scale_by_power(&context, std::slice::from_mut(&mut rho), -exponent);

    let mut support: Vec<Support> = (0..n).map(|j| if j < half { Support::Upper } else { Support::Lower }).collect();
    let kept = deflate(d, &mut w, &rho, z.reborrow(), &mut support)?;
    let k = kept.len();
    if k > 0 {
        // Grouping the columns by their support spares the products with blocks of zeros.
        let mut grouped: Vec<usize> = (0..k).collect();
        vector::sort_indices(&mut grouped, &|i, j| support[kept[i]].cmp(&support[kept[j]]));
        let [poles, weights] = [&*d, &w].map(|x| kept.iter().map(|&j| x[j].clone()).collect::<Vec<R>>());
        let (values, vectors, _) = secular::solve(&poles, &weights, &rho, &grouped)?;
        let count = |kind: Support| kept.iter().filter(|&&j| support[j] == kind).count();
        let parts = [(0..half, 0..k - count(Support::Lower)), (half..n, count(Support::Upper)..k)];
        let mut bases = Vec::new();
        for (rows, columns) in parts.clone() {
            let mut entries = Vec::with_capacity(rows.len() * columns.len());
            for &i in &grouped[columns.clone()] {
                entries.extend_from_slice(&z.view().column(kept[i])[rows.clone()]);
            }
            bases.push(Matrix::from_column_major(&context, rows.len(), columns.len(), entries)?);
        }
        // The new pairs take the first k columns, so deflated pairs there move to the columns that fall free.
        let mut is_kept = vec![false; n];
        kept.iter().for_each(|&j| is_kept[j] = true);
        for (from, to) in (0..k).filter(|&j| !is_kept[j]).zip((k..n).filter(|&j| is_kept[j])) {
            z.swap_columns(from, to);
            d.swap(from, to);
        }
        for ((rows, columns), basis) in parts.into_iter().zip(&bases) {
            multiply(z.block_mut(rows, 0..k), Update::Set, basis, vectors.block(columns, 0..k));
        }
        vector::copy(d, &values);
    }
    vector::scale_by_power(&context, d, exponent);
    Ok(())
}

/// Sets aside the pairs with a negligible weight, or one that a rotation with a close neighbour removes.
/// Returns the others, in ascending order of d.
fn deflate<R: Approximate>(
    d: &mut [R],
    w: &mut [R],
    rho: &R,
    mut z: ViewMut<R>,
    support: &mut [Support],
) -> Result<Vec<usize>> {
    let tolerance = R::ulp(&rho.context()).times(&rho.constant(DEFLATION_ULPS));
    let mut order: Vec<usize> = (0..d.len()).filter(|&j| w[j].times(rho).outweighs(&tolerance)).collect();
    vector::sort_indices(&mut order, &|i, j| crate::ascending(&d[i], &d[j]));
    let mut kept: Vec<usize> = Vec::with_capacity(order.len());
    let mut pair = Matrix::zeros_in(&rho.context(), z.rows(), 2);
    for j in order {
        if let Some(&i) = kept.last() {
            let (c, s, r) = givens(&w[j], &w[i])?;
            let gap = d[j].minus(&d[i]);
            if !formula!(gap * c * s).outweighs(&tolerance) {
                let moved = formula!(gap * s * s);
                d[i].add_in(&moved);
                d[j].sub_in(&moved);
                w[j] = r;
                // The kernel rotates neighbouring columns, so the two are moved side by side and back.
                let mut exchange = |pair: &mut Matrix<R>| {
                    pair.column_mut(0).swap_with_slice(z.column_mut(j));
                    pair.column_mut(1).swap_with_slice(z.column_mut(i));
                };
                exchange(&mut pair);
                R::kernels().rotate_columns(pair.view_mut(), &[Rotation { c, s }]);
                exchange(&mut pair);
                if support[i] != support[j] {
                    support[j] = Support::Both;
                }
                kept.pop();
            }
        }
        kept.push(j);
    }
    Ok(kept)
}
