//! What is asked of an eigensolver, and the result that all of them share.

use crate::Monitor;
use crate::factor::blocking_of;
use crate::hermitian::HermitianEigen;
use eigenfield_core::kernels::Blocking;
use eigenfield_core::{Approximate, Complex, Error, ErrorKind, Field, Matrix, Ordered, Result, Rounded, vector};
use std::cmp::Ordering;
use std::ops::Range;

/// Which eigenvalues of a Hermitian matrix are wanted.
#[derive(Clone, Debug)]
pub enum Selection<R> {
    /// All of them.
    All,
    /// Those at these places in ascending order, from 0.
    Indices(Range<usize>),
    /// Those in this closed interval.
    Interval(R, R),
}

impl<R: Ordered> Selection<R> {
    /// The error for a selection from a general matrix.
    pub fn needs_hermitian() -> Error {
        Error::new(
            ErrorKind::NotHermitian,
            "eigenvalues can be selected by index or range only for a symmetric or Hermitian matrix",
        )
    }

    /// Checks the selection against the order of the matrix.
    pub fn validate(&self, n: usize) -> Result<()> {
        match self {
            Self::Indices(indices) if indices.start > indices.end || indices.end > n => Err(Error::invalid(format!(
                "eigenvalues {} to {} were asked for, but the matrix has {n}",
                indices.start.saturating_add(1),
                indices.end
            ))),
            Self::Interval(low, high) if low.partial_cmp(high).is_none_or(Ordering::is_gt) => {
                Err(Error::invalid("the lower end of the interval must not exceed the upper end"))
            }
            _ => Ok(()),
        }
    }
}

/// The options of the direct solvers.
#[derive(Clone, Debug)]
pub struct Request<R> {
    /// Whether right eigenvectors are wanted.
    pub vectors: bool,
    /// Whether left eigenvectors are wanted.
    pub left: bool,
    /// Whether condition numbers are wanted.
    pub conditions: bool,
    /// Whether a general matrix is balanced.
    pub balance: bool,
    /// Which eigenvalues are wanted.
    pub selection: Selection<R>,
    /// Block sizes in place of the kernels' own.
    pub blocking: Option<Blocking>,
    /// Who hears of progress.
    pub monitor: Monitor,
}

impl<R> Default for Request<R> {
    fn default() -> Self {
        Self {
            vectors: true,
            left: false,
            conditions: false,
            balance: true,
            selection: Selection::All,
            blocking: None,
            monitor: Monitor::default(),
        }
    }
}

impl<R> Request<R> {
    pub(crate) fn blocking_in<F: Field>(&self, context: &F::Context) -> Blocking {
        self.blocking.unwrap_or_else(|| blocking_of::<F>(context))
    }

    /// Whether the left eigenvectors have to be computed.
    pub fn needs_left(&self) -> bool {
        self.left || self.conditions
    }

    /// Whether the right eigenvectors have to be computed.
    pub fn needs_right(&self) -> bool {
        self.vectors || self.needs_left()
    }
}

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
        let (context, n) = (right.context().clone(), right.rows());
        let condition = |j: usize| {
            let cosine = Complex::<R>::kernels().dot(&context, left.column(j), right.column(j)).modulus();
            R::one_in(&context).over(&cosine.larger(R::safe_minimum(&context))).larger(R::one_in(&context))
        };
        let conditions = if request.conditions { (0..values.len()).map(condition).collect() } else { Vec::new() };
        let keep = |wanted: bool, vectors| if wanted { vectors } else { Matrix::zeros_in(&context, n, 0) };
        Self { values, vectors: keep(request.vectors, right), left: keep(request.left, left), conditions }
    }

    /// The same result as for a general matrix: left and right vectors agree, and every condition number is 1.
    #[doc(hidden)]
    pub fn from_hermitian<F: Field<Real = R, Context = R::Context>>(
        eigen: HermitianEigen<F>,
        request: &Request<R>,
    ) -> Self {
        let (values, vectors) = eigen.into_parts();
        let context = vectors.context();
        let keep = |wanted: bool| {
            if wanted { vectors.map(context, F::to_complex) } else { Matrix::zeros_in(context, vectors.rows(), 0) }
        };
        let conditions = vec![R::one_in(context); if request.conditions { values.len() } else { 0 }];
        let values = values.into_iter().map(Complex::from_real).collect();
        Self { values, vectors: keep(request.vectors), left: keep(request.left), conditions }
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

    /// The values and the right eigenvectors, without a copy.
    pub fn into_parts(self) -> (Vec<Complex<R>>, Matrix<Complex<R>>) {
        (self.values, self.vectors)
    }

    /// ‖AX - XΛ‖ / ‖A‖ in the Frobenius norm, or `None` if there are no vectors.
    ///
    /// # Panics
    /// If `a` has another order than the matrix that was solved.
    pub fn residual<F: Field<Real = R, Context = R::Context>>(&self, a: &Matrix<F>) -> Option<R> {
        relative_residual(a.map(a.context(), F::to_complex), self.values.clone(), &self.vectors)
    }
}

pub(crate) fn relative_residual<F: Rounded>(
    mut a: Matrix<F>,
    mut values: Vec<F>,
    vectors: &Matrix<F>,
) -> Option<F::Real> {
    let context = vectors.context();
    if vectors.cols() != values.len() {
        return None;
    }
    let exponent = crate::range::bring_into_range(context, a.as_mut_slice());
    vector::scale_by_power(context, &mut values, -exponent);
    let mut residual = &a * vectors;
    for (j, value) in values.iter().enumerate() {
        F::kernels().add_multiple(residual.column_mut(j), &value.negated(), vectors.column(j));
    }
    let [residual, norm] = [&residual, &a].map(|x| vector::norm(context, x.as_slice()));
    Some(if norm.is_zero() { residual } else { residual.over(&norm) })
}

/// The order of eigenvalues: by real part, then by imaginary part.
pub fn ascending<F: Field<Real: Ordered>>(x: &F, y: &F) -> Ordering {
    (x.re(), x.im()).partial_cmp(&(y.re(), y.im())).unwrap_or(Ordering::Equal)
}

/// Scales a nonzero vector to unit norm, with its largest entry real and positive.
pub fn normalize<F: Rounded>(context: &F::Context, x: &mut [F]) {
    vector::unscale(x, &vector::norm(context, x));
    fix_phase(context, x);
}

/// Makes the largest entry of a unit vector real and positive.
///
/// Of entries that tie up to rounding the first is taken, so that every field chooses the same one.
#[inline]
pub(crate) fn fix_phase<F: Rounded>(context: &F::Context, x: &mut [F]) {
    let size = |x: &F| if F::COMPLEX { x.modulus_squared() } else { x.re().absolute() };
    let zero = F::Real::zero_in(context);
    let largest =
        if F::COMPLEX { x.iter().map(size).fold(zero, Ordered::larger) } else { vector::largest_part(context, x) };
    let threshold = largest.minus(&largest.times(&F::Real::ulp(context)).times(&largest.constant(8)));
    let Some(at) = x.iter().position(|x| size(x) >= threshold) else { return };
    let (turn, zero) = (x[at].phase().conjugate(), F::zero_in(context));
    for x in x.iter_mut() {
        x.mul_in(&turn);
        // Turns -0 into 0.
        x.add_in(&zero);
    }
    x[at] = F::from_real(if F::COMPLEX { largest.root() } else { largest });
}
