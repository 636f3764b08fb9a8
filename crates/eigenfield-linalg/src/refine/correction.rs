//! The entries of a Newton step: ΛE - EΛ = -C outside the clusters.

use super::basis::Basis;
use super::clusters::Clusters;
use super::ladder::Multi;
use eigenfield_core::kernels::{for_column_blocks, threads_for};
use eigenfield_core::{Approximate, Complex, Field, Matrix, Ordered, vector};
use std::ops::Range;

/// About the multiply-adds of hardware floats that one division at high precision is worth, in choosing the number of
/// threads.
const ENTRY_COST: usize = 1024;

/// Updates Λ to `bits` bits and returns E.
pub(super) fn newton<F: Multi>(basis: &mut Basis<F>, c: &Matrix<F>, clusters: &Clusters<F>, bits: u32) -> Matrix<F> {
    let n = c.rows();
    let blocks = basis.blocks();
    let precision = F::at(bits);
    for block in blocks.iter().filter(|block| !clusters.is_resolved[block.start]) {
        let mut change = if block.len() == 2 {
            eigenvector_coordinates(column_entries(c, block, block))[0].clone()
        } else {
            c[(block.start, block.start)].to_complex()
        };
        if basis.y.is_none() {
            change.im = change.im.constant(0);
        }
        let value = basis.values[block.start].clone().adopt(&precision).plus(&change);
        basis.values[block.end - 1] = value.conjugate();
        basis.values[block.start] = value;
    }

    // Between single eigenvalues all is in the field of the matrix, and in place.
    let mut e = Matrix::<F>::zeros_in(if clusters.defect.is_some() { &precision } else { c.context() }, n, n);
    let singles: Vec<Option<F>> = blocks
        .iter()
        .flat_map(|block| block.clone().map(|k| (block.len() == 1).then(|| F::from_complex(basis.values[k].clone()))))
        .collect();
    for_column_blocks(e.view_mut(), threads_for(ENTRY_COST * n * n), &|first, mut e| {
        let mut gap = F::zero_in(&precision);
        for j in first..first + e.cols() {
            for (i, entry) in e.column_mut(j - first).iter_mut().enumerate() {
                if let (Some(own), Some(other)) = (&singles[j], &singles[i])
                    && clusters.labels[i] != clusters.labels[j]
                {
                    gap.set(own);
                    gap.sub_in(other);
                    entry.set(&c[(i, j)]);
                    entry.div_in(&gap);
                }
            }
        }
    });
    for (rows, columns) in blocks.iter().flat_map(|rows| blocks.iter().map(move |columns| (rows, columns))) {
        let is_coupled = clusters.labels[rows.start] != clusters.labels[columns.start]
            || (rows == columns && !clusters.is_resolved[rows.start]);
        if rows.len() + columns.len() > 2 && is_coupled {
            solve_with_pair(basis, c, rows, columns, &mut e);
        }
    }
    if basis.y.is_none() {
        keep_unitary(basis, clusters, &mut e, &precision);
    }
    e
}

/// The entries of a real block, with the two columns of a pair read as one complex column.
fn column_entries<F: Multi>(c: &Matrix<F>, rows: &Range<usize>, columns: &Range<usize>) -> [Complex<F::Real>; 2] {
    let part = |i: usize, j: usize| {
        if i < rows.end && j < columns.end { c[(i, j)].re().clone() } else { F::Real::zero_in(c.context()) }
    };
    [rows.start, rows.start + 1].map(|i| Complex::new(part(i, columns.start), part(i, columns.start + 1)))
}

/// The coordinates (u ∓ iv)/2 of (u, v) along the eigenvectors (1, ±i) of [a ω; -ω a].
fn eigenvector_coordinates<R: Ordered>([u, v]: [Complex<R>; 2]) -> [Complex<R>; 2] {
    [(u.re.plus(&v.im), u.im.minus(&v.re)), (u.re.minus(&v.im), u.im.plus(&v.re))]
        .map(|(re, im)| Complex::new(re.halved(), im.halved()))
}

/// One block of E for a real matrix, where the rows or the columns belong to a pair.
fn solve_with_pair<F: Multi>(
    basis: &Basis<F>,
    c: &Matrix<F>,
    rows: &Range<usize>,
    columns: &Range<usize>,
    e: &mut Matrix<F>,
) {
    let entries = column_entries(c, rows, columns);
    let mut z = if rows.len() == 2 { eigenvector_coordinates(entries) } else { entries };
    for (z, i) in z.iter_mut().zip(rows.clone()) {
        let gap = basis.values[columns.start].minus(&basis.values[i]).adopt(c.context());
        // A gap is at least a rounding error of a matrix of unit norm, so the plain formula is safe.
        // Along its own eigenvector a column does not move.
        let weight = if gap.is_zero() { gap } else { gap.conjugate().unscaled(&gap.modulus_squared()) };
        z.mul_in(&weight);
    }
    if rows.len() == 2 {
        let difference = z[0].minus(&z[1]);
        z = [z[0].plus(&z[1]), Complex::new(difference.im.negated(), difference.re)];
    }
    for (z, i) in z.iter().zip(rows.clone()) {
        [&z.re, &z.im].into_iter().zip(columns.clone()).for_each(|(part, j)| e[(i, j)].re_mut().set(part));
    }
}

/// Makes E + E* = I - X*X, which squares the departure of X from being unitary.
fn keep_unitary<F: Multi>(basis: &Basis<F>, clusters: &Clusters<F>, e: &mut Matrix<F>, precision: &F::Context) {
    let half = F::Real::power_of_two(precision, -1);
    for j in 0..e.cols() {
        let Some(defect) = &clusters.defect else {
            let length = vector::sum_of_squares(
                precision,
                &basis.x.column(j).iter().map(|x| x.clone().adopt(precision)).collect::<Vec<F>>(),
            );
            e[(j, j)].re_mut().set(&length.constant(1).minus(&length).halved());
            continue;
        };
        for i in j..e.rows() {
            if clusters.labels[i] == clusters.labels[j] {
                e[(j, i)].set(&defect[(j, i)].scaled(&half));
                e[(i, j)].set(&defect[(i, j)].scaled(&half));
            } else {
                let mirrored = defect[(i, j)].minus(&e[(j, i)].conjugate());
                e[(i, j)].set(&mirrored);
            }
        }
    }
}
