//! Eigenvalues that are exactly zero. No precision gives a zero a right digit, so the exact matrix has to tell it from a lost value.

use eigenfield_core::{Approximate, Field, Matrix, Rounded, vector};
use eigenfield_exact::{Budget, Exact, has_nullity};
use eigenfield_io::{Source, ZeroSums};
use eigenfield_linalg::{Accuracy, ascending};
use std::ops::Range;

/// Up to this order the rank is found exactly. Beyond it, that would take far longer than the solver.
const EXACT_ORDER: usize = 120;
/// The work that an exact test may take for the sake of a remark: about a tenth of a second.
const EXACT_WORK: u64 = 200_000_000;

pub(crate) fn remark_budget() -> Budget {
    Budget::unlimited().work(EXACT_WORK)
}

/// What can be learnt about the kernel of a matrix, once its source has been let go.
pub(crate) struct Kernel {
    sums: ZeroSums,
    small: Option<Source>,
}

impl Kernel {
    pub(crate) fn of(source: &Source) -> Self {
        let is_small = source.rows().max(source.cols()) <= EXACT_ORDER;
        Self { sums: source.zero_sums(), small: is_small.then(|| source.clone()) }
    }

    /// Whether the rank is known to be at least `deficiency` below the full one.
    pub(crate) fn has_dimension(&self, deficiency: usize) -> bool {
        let by_elimination = |source: &Source| {
            let a = source.to_matrix::<Exact>(&remark_budget())?;
            let order = a.rows().max(a.cols());
            let mut square = Matrix::zeros_in(a.context(), order, order);
            square.block_mut(0..a.rows(), 0..a.cols()).copy_from(a.view());
            has_nullity(&square, deficiency + a.rows().abs_diff(a.cols()))
        };
        deficiency <= self.sums.nullity || self.small.as_ref().is_some_and(|source| by_elimination(source) == Ok(true))
    }

    /// Whether the values that are within their errors of zero are zero. They must be all such values of the whole spectrum, or
    /// the nearest to zero: a selection could hold a tiny eigenvalue and leave out the zero beside it.
    pub(crate) fn explains<R: Approximate>(&self, accuracy: &Accuracy<R>) -> bool {
        let count = accuracy.possible_zeros().len();
        count > 0 && accuracy.doubtful() > 0 && accuracy.omitted() == 0 && self.has_dimension(count)
    }

    /// Whether the eigenvalues at these `indices`, of `n` in ascending order of their real parts, meet that condition.
    pub(crate) fn is_covered_by<R: Approximate>(
        &self,
        indices: &Range<usize>,
        n: usize,
        accuracy: &Accuracy<R>,
    ) -> bool {
        let zeros = accuracy.possible_zeros();
        let is_closed_below = indices.start == 0 || zeros.first() != Some(&0);
        let is_closed_above = indices.end == n || zeros.last().map(|last| last + 1) != Some(indices.len());
        (is_closed_below && is_closed_above)
            || (indices.start == 0 && self.sums.is_leftmost)
            || (indices.end == n && self.sums.is_rightmost)
    }
}

/// Where each value of a result has come from. Making one zero may move it past another whose real part is a rounding error.
#[derive(Default)]
pub(crate) struct Order(Option<Vec<usize>>);

impl Order {
    /// Makes the values at the indices `zeros` zero, and finds the order in which they ascend again.
    pub(crate) fn after_zeroing<F: Rounded>(values: &mut [F], zeros: &[usize]) -> Self {
        zeros.iter().for_each(|&k| values[k] = values[k].constant(0));
        let mut order = Vec::from_iter(0..values.len());
        vector::sort_indices(&mut order, &|i, j| ascending(&values[i], &values[j]));
        Self((!order.is_sorted()).then_some(order))
    }

    /// Whatever follows the finite values stays in its place.
    fn indices(&self, count: usize) -> Option<Vec<usize>> {
        let order = self.0.as_ref().filter(|_| count > 0)?;
        Some(order.iter().copied().chain(order.len()..count).collect())
    }

    pub(crate) fn list<T: Clone>(&self, list: Vec<T>) -> Vec<T> {
        match self.indices(list.len()) {
            Some(indices) => indices.iter().map(|&k| list[k].clone()).collect(),
            None => list,
        }
    }

    pub(crate) fn columns<F: Field>(&self, x: Matrix<F>) -> Matrix<F> {
        match self.indices(x.cols()) {
            Some(indices) => x.select_columns(&indices),
            None => x,
        }
    }
}
