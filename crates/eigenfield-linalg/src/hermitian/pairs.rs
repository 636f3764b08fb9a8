//! The result of a Hermitian solver.

use super::band::lower_bandwidth;
use crate::Accuracy;
use crate::accuracy::{rounding_level, within_interval};
use crate::convention::{fix_phase, relative_residual};
use eigenfield_core::{Approximate, Field, Matrix, Ordered, Rounded, ViewMut, vector};

/// The real eigenvalues of a Hermitian matrix in ascending order, with orthonormal eigenvectors in its own field.
#[derive(Clone, Debug)]
pub struct HermitianEigen<F: Rounded> {
    pub(super) values: Vec<F::Real>,
    pub(super) vectors: Matrix<F>,
    pub(super) accuracy: Option<Accuracy<F::Real>>,
}

impl<F: Rounded> HermitianEigen<F> {
    /// Sorts the pairs and fixes the phases of the unit vectors.
    pub(crate) fn assemble(values: Vec<F::Real>, vectors: Matrix<F>) -> Self {
        let mut eigen = Self { values, vectors, accuracy: None };
        eigen.sort_and_fix_phases();
        eigen
    }

    #[inline]
    pub(super) fn sort_and_fix_phases(&mut self) {
        let context = self.vectors.context().clone();
        sort_pairs(&mut self.values, self.vectors.view_mut());
        for j in 0..self.vectors.cols() {
            fix_phase(&context, self.vectors.column_mut(j));
        }
    }

    /// The eigenvalues, each as often as its multiplicity.
    pub fn values(&self) -> &[F::Real] {
        &self.values
    }

    /// Column j belongs to value j, and its largest entry is real and positive. No columns unless they were asked for.
    pub fn vectors(&self) -> &Matrix<F> {
        &self.vectors
    }

    /// The estimated errors of the eigenvalues, if they were asked for.
    pub fn accuracy(&self) -> Option<&Accuracy<F::Real>> {
        self.accuracy.as_ref()
    }

    /// The same result with the likely error of each eigenvalue.
    #[must_use]
    pub(crate) fn with_errors(mut self, likely: Vec<F::Real>) -> Self {
        self.accuracy = Some(Accuracy::new(self.vectors.context(), &self.values, likely, self.vectors.rows()));
        self
    }

    /// The pairs at these indices, without an estimate.
    pub(crate) fn select(mut self, indices: std::ops::Range<usize>) -> Self {
        if indices.len() < self.values.len() {
            let columns = if self.vectors.cols() == 0 { 0..0 } else { indices.clone() };
            self.vectors = self.vectors.submatrix(0..self.vectors.rows(), columns);
            self.values = self.values[indices].to_vec();
        }
        Self { accuracy: None, ..self }
    }

    /// The pairs whose values lie in the interval with these `ends`, given the likely error of each, and with their estimates.
    pub(crate) fn within(self, ends: [&F::Real; 2], likely: &[F::Real]) -> Self {
        let (kept, omitted) = within_interval(&self.values, likely, ends, self.vectors.rows());
        let mut eigen = self.select(kept.clone()).with_errors(likely[kept].to_vec());
        eigen.accuracy = eigen.accuracy.map(|accuracy| accuracy.with_omitted(omitted));
        eigen
    }

    /// Drops the vectors and the estimates, unless they were asked for.
    pub(crate) fn reduced_to(mut self, request: &crate::Request<F::Real>) -> Self {
        if !request.needs_right() {
            self.vectors = self.vectors.submatrix(0..self.vectors.rows(), 0..0);
        }
        if !request.accuracy {
            self.accuracy = None;
        }
        self
    }

    /// The same result with the errors of any backward stable solver of `a`. A diagonal matrix has none beyond its entries'.
    #[must_use]
    pub(crate) fn with_normwise_errors(self, a: &Matrix<F>) -> Self {
        let ulp = F::Real::ulp(a.context());
        let values: Vec<_> = self.values.iter().map(Field::to_complex).collect();
        let mut level = rounding_level(a, &values);
        if values.len() < a.rows() {
            // The largest eigenvalue may not be among them.
            let (size, norm) = a.norm().split();
            level = level.larger(vector::times_power(&norm.times(&ulp), size - 2));
        }
        let is_diagonal = lower_bandwidth(a, 0).is_some();
        let errors = self
            .values
            .iter()
            .map(|value| if is_diagonal { value.absolute().times(&ulp) } else { level.clone() })
            .collect();
        self.with_errors(errors)
    }

    /// The values and the vectors, without a copy.
    pub fn into_parts(self) -> (Vec<F::Real>, Matrix<F>) {
        (self.values, self.vectors)
    }

    /// ‖AX - XΛ‖ / ‖A‖ in the Frobenius norm, or `None` if there are no vectors.
    ///
    /// # Panics
    /// If `a` has another order than the matrix that was solved.
    pub fn residual(&self, a: &Matrix<F>) -> Option<F::Real> {
        relative_residual(a.clone(), self.values.iter().cloned().map(F::from_real).collect(), &self.vectors)
    }

    /// XΛX* over the vectors that were computed: the matrix again if they all were, and zero if none were.
    pub fn recompose(&self) -> Matrix<F> {
        let mut scaled = self.vectors.clone();
        (0..scaled.cols()).for_each(|j| vector::scale(scaled.column_mut(j), &self.values[j]));
        Matrix::product(scaled.context(), &scaled, self.vectors.view().adjoint())
    }
}

/// Sorts values with their columns, if there are any. Selection sort moves each column once and allocates nothing.
#[inline]
pub(super) fn sort_pairs<R: Ordered, F: Field>(values: &mut [R], mut vectors: ViewMut<F>) {
    if vectors.cols() == 0 {
        return values.sort_unstable_by(crate::ascending);
    }
    for i in 0..values.len() {
        let rest = values.iter().enumerate().skip(i);
        let least =
            rest.reduce(|least, next| if next.1 < least.1 { next } else { least }).map_or(i, |(index, _)| index);
        values.swap(i, least);
        vectors.swap_columns(i, least);
    }
}
