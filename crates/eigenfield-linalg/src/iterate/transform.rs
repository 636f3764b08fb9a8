//! The single steps from which both finite reductions are made.

use crate::factor::givens::{givens, rotate};
use crate::factor::householder::{Sign, apply_left, apply_right, reflect_onto_axis};
use eigenfield_core::{Field, Matrix, Normed, Result, vector};

/// One step of a QR factorisation or a Hessenberg reduction.
///
/// | method | `x` | `v` | `q` | `a` |
/// |---|---|---|---|---|
/// | Householder | the part of the column to reflect | x ± ‖x‖e₁, not normalised | the reflector | the new matrix |
/// | Givens | the pivot, and the entry to remove | c and s | G* for G = [c̄ s̄; -s c] | the new matrix |
/// | elimination | the part of the column below the diagonal | the multipliers | PL | the new matrix |
/// | Gram–Schmidt, Arnoldi | the new vector | its part orthogonal to the others | the columns so far | R or H so far |
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReductionStep<F: Field> {
    /// The number of the step, from 1.
    pub k: usize,
    /// What the step works on.
    pub x: Vec<F>,
    /// What it derives from that.
    pub v: Vec<F>,
    /// The transformation.
    pub q: Matrix<F>,
    /// The result.
    pub a: Matrix<F>,
}

/// A matrix under reduction, and the product of the transformations so far.
pub(super) struct Reducing<F: Field> {
    pub(super) a: Matrix<F>,
    pub(super) total: Matrix<F>,
    /// Whether A ← Q*AQ rather than Q*A.
    pub(super) is_similarity: bool,
}

impl<F: Normed> Reducing<F> {
    pub(super) fn new(a: &Matrix<F>, is_similarity: bool) -> Self {
        Self { a: a.view().to_matrix(a.context()), total: Matrix::identity_in(a.context(), a.rows()), is_similarity }
    }

    /// Reflects column `j` onto its entry in row `top`.
    pub(super) fn reflect(&mut self, k: usize, top: usize, j: usize, sign: Sign) -> Result<ReductionStep<F>> {
        let context = self.a.context().clone();
        let m = self.a.rows();
        let n = self.a.cols();
        let x = self.a.column(j)[top..].to_vec();
        let mut unit = x.clone();
        let mut v = x.clone();
        let mut scratch = vec![F::zero_in(&context); m.max(n)];
        let reflection = reflect_onto_axis(&context, &mut unit, sign)?;
        v[0].sub_in(&reflection.beta);
        let mut q = Matrix::identity_in(&context, m);
        apply_left(q.block_mut(top..m, top..m), &unit, &reflection.tau, &mut scratch);
        apply_left(self.a.block_mut(top..m, j + 1..n), &unit, &reflection.tau, &mut scratch);
        vector::fill(&mut self.a.column_mut(j)[top..], &F::zero_in(&context));
        self.a[(top, j)] = reflection.beta;
        apply_right(self.total.block_mut(0..m, top..m), &unit, &reflection.tau, &mut scratch);
        if self.is_similarity {
            apply_right(self.a.block_mut(0..m, top..m), &unit, &reflection.tau, &mut scratch);
        }
        Ok(ReductionStep { k, x, v, q, a: self.a.clone() })
    }

    /// Rotates away the next entry that is left, if any: column by column from the bottom up, against the pivot row.
    pub(super) fn rotate_next(&mut self, k: usize) -> Result<Option<ReductionStep<F>>> {
        let context = self.a.context().clone();
        let m = self.a.rows();
        let offset = usize::from(self.is_similarity);
        let mut positions = (0..self.a.cols()).flat_map(|j| (j + offset + 1..m).rev().map(move |i| (i, j)));
        let Some((i, j)) = positions.find(|&at| !self.a[at].is_zero()) else { return Ok(None) };
        let top = j + offset;
        let x = vec![self.a[(top, j)].clone(), self.a[(i, j)].clone()];
        let (c, s, r) = givens(&x[0], &x[1])?;
        for column in j + 1..self.a.cols() {
            let (upper, lower) = self.a.column_mut(column).split_at_mut(i);
            rotate(&c, &s, &mut upper[top], &mut lower[0]);
        }
        self.a[(top, j)] = F::from_real(r);
        self.a[(i, j)] = F::zero_in(&context);
        let mut q = Matrix::identity_in(&context, m);
        let conjugates = [c.conjugate(), s.conjugate()];
        for target in [&mut q, &mut self.total].into_iter().chain(self.is_similarity.then_some(&mut self.a)) {
            let mut view = target.view_mut();
            let [first, second] = view.column_pair(top, i);
            first.iter_mut().zip(second).for_each(|(x, y)| rotate(&conjugates[0], &conjugates[1], x, y));
        }
        Ok(Some(ReductionStep { k, x, v: vec![c, s], q, a: self.a.clone() }))
    }
}

impl<F: Field> ReductionStep<F> {
    pub(super) fn validated(self) -> Result<Self> {
        self.v.iter().chain(&self.q).chain(&self.a).try_for_each(F::validate)?;
        Ok(self)
    }
}

/// Makes a matrix that is Hermitian but for rounding errors exactly so, from its lower triangle.
pub(crate) fn mirror_lower<F: Field>(a: &mut Matrix<F>) {
    for j in 0..a.rows().min(a.cols()) {
        a[(j, j)] = F::from_real(a[(j, j)].re().clone());
        (0..j).for_each(|i| a[(i, j)] = a[(j, i)].conjugate());
    }
}
