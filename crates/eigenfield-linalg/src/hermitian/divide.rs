//! Cuppen's divide and conquer for the eigenvectors of a real tridiagonal matrix (1981).
//!
//! T = diag(T₁, T₂) + ρuuᵀ. With Tᵢ = QᵢDᵢQᵢᵀ, what is left is D + ρzzᵀ, whose eigenvalues solve the secular equation.

use super::{qr_iteration, secular};
use crate::Monitor;
use crate::factor::givens::givens;
use crate::range::tiny;
use eigenfield_core::kernels::{Rotation, Update, both, multiply};
use eigenfield_core::{Approximate, Matrix, Result, ViewMut, formula, vector};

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
    let (n, half) = (d.len(), d.len() / 2);
    if n <= leaf {
        return qr_iteration::with_vectors(d, e, z, &mut Vec::with_capacity(n));
    }
    let beta = e[half - 1].clone();
    d[half - 1..=half].iter_mut().for_each(|d| d.sub_in(&beta.absolute()));
    let ((d1, d2), (e1, e2), (z1, z2)) = (d.split_at_mut(half), e.split_at_mut(half), z.reborrow().split_columns(half));
    let (first, second) = both(
        n * n * (n + 100),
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
    let (context, n) = (beta.context(), d.len());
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
        vector::sort_places(&mut grouped, &|i, j| support[kept[i]].cmp(&support[kept[j]]));
        let [poles, weights] = [&*d, &w].map(|x| kept.iter().map(|&j| x[j].clone()).collect::<Vec<R>>());
        let (values, vectors, _) = secular::solve(&poles, &weights, &rho, &grouped)?;
        let count = |kind: Support| kept.iter().filter(|&&j| support[j] == kind).count();
        let parts = [(0..half, 0..k - count(Support::Lower)), (half..n, count(Support::Upper)..k)];
        let mut bases = Vec::new();
        for (rows, columns) in parts.clone() {
            let mut entries = Vec::with_capacity(rows.len() * columns.len());
            grouped[columns.clone()]
                .iter()
                .for_each(|&i| entries.extend_from_slice(&z.view().column(kept[i])[rows.clone()]));
            bases.push(Matrix::from_column_major(&context, rows.len(), columns.len(), entries)?);
        }
        // The new pairs take the first k places, so deflated pairs there move to the places that fall free.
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
    let tolerance = R::ulp(&rho.context()).times(&rho.constant(2));
    let mut order: Vec<usize> = (0..d.len()).filter(|&j| w[j].times(rho).outweighs(&tolerance)).collect();
    vector::sort_places(&mut order, &|i, j| crate::ascending(&d[i], &d[j]));
    let mut kept: Vec<usize> = Vec::with_capacity(order.len());
    let mut pair = Matrix::zeros_in(&rho.context(), z.rows(), 2);
    for j in order {
        if let Some(&i) = kept.last() {
            let ((c, s, r), gap) = (givens(&w[j], &w[i])?, d[j].minus(&d[i]));
            if !formula!(gap * c * s).outweighs(&tolerance) {
                let moved = formula!(gap * s * s);
                d[i].add_in(&moved);
                d[j].sub_in(&moved);
                w[j] = r;
                let mut exchange = |pair: &mut Matrix<R>| {
                    [j, i]
                        .into_iter()
                        .enumerate()
                        .for_each(|(k, from)| pair.column_mut(k).swap_with_slice(z.column_mut(from)));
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
