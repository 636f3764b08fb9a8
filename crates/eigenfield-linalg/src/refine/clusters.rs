//! Eigenvalues too close for a Newton step to tell apart. Together they span an invariant subspace, whose own small
//! eigenproblem is shifted and solved again.

use super::basis::Basis;
use super::goal::Goal;
use super::ladder::{Multi, bits_below_one, product, size_of_matrix};
use eigenfield_core::{Approximate, Complex, ErrorKind, Field, Matrix, Result, vector};

/// A larger gap, in a matrix of unit norm, is known well enough from f64. A smaller one is found at full precision.
const LEAST_F64_GAP: f64 = 1e-9;
/// The bits by which a gap must exceed the square root of the rounding level, for a Hermitian step to divide by it.
const HERMITIAN_MARGIN_BITS: i64 = 8;
/// Dividing by a gap below 2 to minus this uses up the guard bits, so orthogonality has to be measured.
const NARROW_GAP_BITS: i64 = 12;
/// Two eigenvalues are clustered if Eᵢⱼ would exceed 2^-SEPARATION, or keep less than half the bits that C has.
const SEPARATION: i64 = 14;

/// The sizes that a step has to tell apart, in bits.
pub(super) struct Tolerances {
    /// Rounding errors are about 2^-working.
    pub(super) working: i64,
    /// Couplings below 2^-negligible can be left.
    pub(super) negligible: i64,
}

pub(super) struct Clusters<F: Multi> {
    /// Indices with the same label are in one cluster.
    pub(super) labels: Vec<usize>,
    /// Whether an index belongs to a cluster of several blocks, whose eigenvalues are already updated.
    pub(super) is_resolved: Vec<bool>,
    /// I - X*X, for a Hermitian matrix with eigenvalues so close that C no longer implies it.
    pub(super) defect: Option<Matrix<F>>,
    /// For each cluster that was solved, its indices and the matrix by which those columns of X were multiplied.
    transformations: Vec<(Vec<usize>, Matrix<F>)>,
}

impl<F: Multi> Clusters<F> {
    /// Applies to the columns of `a` what was applied to those of X.
    pub(super) fn transform_columns(&self, mut a: Matrix<F>, bits: u32) -> Matrix<F> {
        self.transformations.iter().for_each(|(indices, w)| transform_columns(&mut a, indices, w, bits));
        a
    }
}

fn transform_columns<F: Multi>(a: &mut Matrix<F>, indices: &[usize], w: &Matrix<F>, bits: u32) {
    let transformed = product(&a.select_columns(indices), w, bits);
    indices
        .iter()
        .zip(transformed.columns())
        .for_each(|(&j, column)| eigenfield_core::vector::copy(a.column_mut(j), column));
}

fn select_rows<F: Multi>(a: &Matrix<F>, rows: &[usize]) -> Matrix<F> {
    Matrix::from_fn_in(a.context(), rows.len(), a.cols(), |i, j| a[(rows[i], j)].clone())
}

fn transform_rows<F: Multi>(a: &mut Matrix<F>, indices: &[usize], small: &Basis<F>) {
    let transformed = product(small.inverse(), &select_rows(a, indices), F::bits(a.context()));
    for (j, column) in transformed.columns().enumerate() {
        indices.iter().zip(column).for_each(|(&i, x)| a[(i, j)].set(x));
    }
}

/// Labels the clusters, and returns the size of the smallest gap too.
fn find<F: Multi>(basis: &Basis<F>, c: &Matrix<F>, tolerances: &Tolerances, hermitian: bool) -> (Vec<usize>, i64) {
    let blocks = basis.blocks();
    let mut narrowest = 0;
    let mut labels: Vec<usize> = blocks.iter().flat_map(|block| block.clone().map(|_| block.start)).collect();
    let rough: Vec<Complex<f64>> = basis.values.iter().map(Multi::lower).collect();
    let separation = SEPARATION.max(bits_below_one(c, tolerances.working) / 2);
    // A Hermitian step needs E² below the rounding level, even where C is only noise.
    let noise =
        if hermitian { -tolerances.working / 2 - separation + HERMITIAN_MARGIN_BITS } else { -tolerances.working };
    for (at, first) in blocks.iter().enumerate() {
        for second in &blocks[at + 1..] {
            let i = first.start;
            let j = second.start;
            let distance = (rough[i] - rough[j]).l1_norm();
            let gap = if distance > LEAST_F64_GAP {
                distance.log2() as i64
            } else {
                basis.values[i].minus(&basis.values[j]).size().unwrap_or(i64::MIN / 2)
            };
            // The diagonal counts too, because it is about to move the eigenvalues.
            let entries =
                first.clone().flat_map(|i| second.clone().flat_map(move |j| [(i, j), (j, i), (i, i), (j, j)]));
            let coupling = entries.filter_map(|at| c[at].size()).fold(noise, i64::max);
            narrowest = narrowest.min(gap);
            if coupling + separation > gap && labels[i] != labels[j] {
                let kept = labels[i];
                let dropped = labels[j];
                labels.iter_mut().filter(|label| **label == dropped).for_each(|label| *label = kept);
            }
        }
    }
    (labels, narrowest)
}

/// Finds the clusters and diagonalises each in X⁻¹AX = Λ + C. `None` if one has no basis of eigenvectors.
pub(super) fn resolve<F: Multi>(
    basis: &mut Basis<F>,
    c: &mut Matrix<F>,
    tolerances: &Tolerances,
    goal: &Goal,
) -> Result<Option<Clusters<F>>> {
    let n = basis.values.len();
    let bits = tolerances.working as u32;
    let (mut labels, narrowest) = find(basis, c, tolerances, goal.hermitian);
    if !F::COMPLEX && !goal.hermitian {
        labels = make_contiguous(basis, c, &labels);
    }
    // Without guard bits, rounding errors in C would spoil orthogonality at any gap.
    let lacks_guard_bits = bits == F::ceiling();
    let has_clusters = labels.iter().enumerate().any(|(k, &label)| label != k);
    let needs_defect = goal.hermitian && (narrowest < -NARROW_GAP_BITS || lacks_guard_bits || has_clusters);
    let defect = needs_defect.then(|| basis.defect(bits));
    let mut clusters = Clusters { labels, is_resolved: vec![false; n], defect, transformations: Vec::new() };
    for label in 0..n {
        let indices: Vec<usize> = (0..n).filter(|&k| clusters.labels[k] == label).collect();
        if indices.is_empty()
            || (indices.len() <= 1 + usize::from(basis.opens_pair[indices[0]])
                && !is_nearly_real_pair(basis, c, indices[0]))
        {
            continue;
        }
        if indices.len() == n && goal.is_whole_cluster {
            return Ok(None);
        }
        let (block, shift) = shifted_block(basis, c, &indices, &F::at(bits), goal.hermitian);
        let coupling = size_of_matrix(&(&block - Matrix::from_diagonal(block.context(), &block.diagonal())));
        let values = if coupling.is_none_or(|size| size <= -tolerances.negligible) {
            indices.iter().for_each(|&k| basis.opens_pair[k] = false);
            block.diagonal().iter().map(F::to_complex).collect()
        } else {
            let goal = Goal {
                bits,
                vectors: true,
                inverse: !goal.hermitian,
                is_whole_cluster: indices.len() == n,
                ..goal.clone()
            };
            let small = match super::start::solve(&block, &goal) {
                Err(error) if error.kind() != ErrorKind::Cancelled => return Ok(None),
                result => result?,
            };
            if F::bits(basis.x.context()) < bits {
                basis.x = basis.x.map(&F::at(bits), Clone::clone);
            }
            transform_columns(&mut basis.x, &indices, &small.x, bits);
            for a in std::iter::once(&mut *c).chain(&mut clusters.defect) {
                transform_columns(a, &indices, &small.x, F::bits(a.context()));
                transform_rows(a, &indices, &small);
            }
            basis.y.iter_mut().for_each(|y| transform_rows(y, &indices, &small));
            indices.iter().zip(&small.opens_pair).for_each(|(&k, &opens)| basis.opens_pair[k] = opens);
            clusters.transformations.push((indices.clone(), small.x));
            small.values
        };
        for (&k, value) in indices.iter().zip(values) {
            basis.values[k] = value.adopt(block.context()).plus(&shift.to_complex());
            clusters.is_resolved[k] = true;
        }
    }
    Ok(Some(clusters))
}

/// Whether the block at `k` is a pair whose two members are too close to each other.
fn is_nearly_real_pair<F: Multi>(basis: &Basis<F>, c: &Matrix<F>, k: usize) -> bool {
    basis.opens_pair[k]
        && size_of_matrix(&c.submatrix(k..k + 2, k..k + 2)).map(|size| size + SEPARATION) >= basis.values[k].im.size()
}

/// Reorders so that each cluster is contiguous: solving one may form new pairs, whose indices must be neighbours.
fn make_contiguous<F: Multi>(basis: &mut Basis<F>, c: &mut Matrix<F>, labels: &[usize]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..labels.len()).collect();
    if !labels.is_sorted() {
        vector::sort_indices(&mut order, &|i, j| labels[i].cmp(&labels[j]));
        *c = select_rows(&c.select_columns(&order), &order);
        *basis = Basis {
            values: order.iter().map(|&k| basis.values[k].clone()).collect(),
            x: basis.x.select_columns(&order),
            y: basis.y.as_ref().map(|y| select_rows(y, &order)),
            opens_pair: order.iter().map(|&k| basis.opens_pair[k]).collect(),
        };
    }
    order.iter().map(|&k| labels[k]).collect()
}

/// The cluster's block of Λ + C less its mean eigenvalue, and that mean.
fn shifted_block<F: Multi>(
    basis: &Basis<F>,
    c: &Matrix<F>,
    indices: &[usize],
    precision: &F::Context,
    hermitian: bool,
) -> (Matrix<F>, F) {
    let m = indices.len();
    let mut block = Matrix::from_fn_in(precision, m, m, |i, j| c[(indices[i], indices[j])].clone());
    for (i, j, value) in basis.lambda() {
        if let (Ok(i), Ok(j)) = (indices.binary_search(&i), indices.binary_search(&j)) {
            block[(i, j)].add_in(&value);
        }
    }
    if hermitian {
        // To second order, this is the block in the orthonormalised basis.
        block = (block.adjoint() + block) * F::from_real(F::Real::power_of_two(precision, -1));
    }
    let mean = block.trace().over(&F::integer(precision, m as i64));
    (block.shifted(&mean), mean)
}
