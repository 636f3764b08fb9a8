//! The result of an eigensolver.

use crate::convention::relative_residual;
use crate::hermitian::HermitianEigen;
use crate::{Accuracy, Request};
use eigenfield_core::{Approximate, Complex, Field, Matrix, Rounded};

/// The eigenvalues of a square matrix, with the vectors and condition numbers that were asked for.
///
/// Values ascend by real part, then by imaginary part. Column j of a matrix of vectors belongs to value j, has unit
/// norm, and its largest entry is real and positive.
#[derive(Clone, Debug)]
pub struct Eigen<R: Approximate> {
    values: Vec<Complex<R>>,
    vectors: Matrix<Complex<R>>,
    left: Matrix<Complex<R>>,
    conditions: Vec<R>,
    accuracy: Option<Accuracy<R>>,
}

impl<R: Approximate> Eigen<R> {
    /// Keeps what `request` asks for, of sorted values and their normalised vectors.
    #[doc(hidden)]
    pub fn assemble(
        values: Vec<Complex<R>>,
        right: Matrix<Complex<R>>,
        left: Matrix<Complex<R>>,
        request: &Request<R>,
    ) -> Self {
        let context = right.context().clone();
        let n = right.rows();
        let condition = |j: usize| {
            let cosine = Complex::<R>::kernels().dot(&context, left.column(j), right.column(j)).modulus();
            R::one_in(&context).over(&cosine.larger(R::safe_minimum(&context))).larger(R::one_in(&context))
        };
        let conditions = if request.conditions { (0..values.len()).map(condition).collect() } else { Vec::new() };
        let keep = |wanted: bool, vectors| if wanted { vectors } else { Matrix::zeros_in(&context, n, 0) };
        Self {
            values,
            vectors: keep(request.vectors, right),
            left: keep(request.left, left),
            conditions,
            accuracy: None,
        }
    }

    /// The same result as for a general matrix: left and right vectors agree, and every condition number is 1.
    pub(crate) fn from_hermitian<F: Field<Real = R, Context = R::Context>>(
        eigen: HermitianEigen<F>,
        request: &Request<R>,
    ) -> Self {
        let accuracy = eigen.accuracy().cloned();
        let (values, vectors) = eigen.into_parts();
        let context = vectors.context();
        let keep = |wanted: bool| {
            if wanted { vectors.map(context, F::to_complex) } else { Matrix::zeros_in(context, vectors.rows(), 0) }
        };
        let conditions = vec![R::one_in(context); if request.conditions { values.len() } else { 0 }];
        let values = values.into_iter().map(Complex::from_real).collect();
        Self { values, vectors: keep(request.vectors), left: keep(request.left), conditions, accuracy }
    }

    /// The eigenvalues, each as often as its multiplicity.
    pub fn values(&self) -> &[Complex<R>] {
        &self.values
    }

    /// The right eigenvectors, Ax = λx. No columns unless they were asked for.
    pub fn vectors(&self) -> &Matrix<Complex<R>> {
        &self.vectors
    }

    /// The left eigenvectors, y*A = λy*. No columns unless they were asked for.
    pub fn left_vectors(&self) -> &Matrix<Complex<R>> {
        &self.left
    }

    /// 1/|y*x| for each eigenvalue: how much it can move for a small change in the matrix. Huge, not infinite, for a
    /// defective one. Empty unless they were asked for.
    pub fn conditions(&self) -> &[R] {
        &self.conditions
    }

    /// The estimated errors of the eigenvalues, if they were asked for.
    pub fn accuracy(&self) -> Option<&Accuracy<R>> {
        self.accuracy.as_ref()
    }

    /// The same result with the likely error of each eigenvalue.
    #[must_use]
    pub(crate) fn with_errors(mut self, likely: Vec<R>) -> Self {
        self.accuracy = Some(Accuracy::new(self.vectors.context(), &self.values, likely, self.vectors.rows()));
        self
    }

    /// The values and the right eigenvectors, without a copy.
    pub fn into_parts(self) -> (Vec<Complex<R>>, Matrix<Complex<R>>) {
        (self.values, self.vectors)
    }

    /// The values, the right and the left eigenvectors, and the condition numbers, without a copy.
    #[allow(clippy::type_complexity)]
    pub fn into_all_parts(self) -> (Vec<Complex<R>>, Matrix<Complex<R>>, Matrix<Complex<R>>, Vec<R>) {
        (self.values, self.vectors, self.left, self.conditions)
    }

    /// ‖AX - XΛ‖ / ‖A‖ in the Frobenius norm, or `None` if there are no vectors.
    ///
    /// # Panics
    /// If `a` has another order than the matrix that was solved.
    pub fn residual<F: Field<Real = R, Context = R::Context>>(&self, a: &Matrix<F>) -> Option<R> {
        relative_residual(a.map(a.context(), F::to_complex), self.values.clone(), &self.vectors)
    }
}
