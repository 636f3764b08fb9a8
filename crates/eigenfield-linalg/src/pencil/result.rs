//! The eigenvalues of a pencil as pairs (α, β), with λ = α/β.

use crate::range::too_large;
use crate::{Accuracy, Eigen, ascending};
use eigenfield_core::vector;
use eigenfield_core::{Approximate, Complex, Error, Field, Matrix, Result, Rounded};

/// The order of the two matrices of a pencil, whose entries are all numbers.
pub fn common_order<F: Field>(a: &Matrix<F>, b: &Matrix<F>) -> Result<usize> {
    let n = a.checked_order()?;
    let m = b.checked_order().map_err(|error| error.at("B"))?;
    if n == m {
        Ok(n)
    } else {
        Err(Error::invalid(format!("A is {n}×{n} and B is {m}×{m}, but they must have the same size")))
    }
}

/// (α, β) for the eigenvalue α/β.
pub(super) type Pair<R> = (Complex<R>, R);

/// Refuses a finite eigenvalue that overflows, which would pass for an infinite one.
pub(super) fn check_range<R: Approximate>(pairs: &[Pair<R>]) -> Result<()> {
    if pairs.iter().any(|pair| !pair.1.is_zero() && ratio(pair).is_none()) { Err(too_large()) } else { Ok(()) }
}

/// α/β, or `None` if that is infinite, or beyond the range of the field.
pub(super) fn ratio<R: Approximate>((alpha, beta): &(Complex<R>, R)) -> Option<Complex<R>> {
    if beta.is_zero() {
        return None;
    }
    let value = alpha.unscaled(beta);
    value.validate().is_ok().then_some(value)
}

/// The eigenvalues of a pencil or a matrix polynomial, with the vectors and estimates that were asked for.
///
/// The finite values ascend by real part, then by imaginary part, and the infinite ones come last. Column j of a matrix of
/// vectors belongs to value j, has unit norm, and its largest entry is real and positive.
#[derive(Clone, Debug)]
pub struct PencilEigen<R: Approximate> {
    pub(super) pairs: Vec<(Complex<R>, R)>,
    pub(super) vectors: Matrix<Complex<R>>,
    pub(super) left: Matrix<Complex<R>>,
    pub(super) conditions: Vec<R>,
    /// The likely error of each value.
    pub(super) errors: Vec<R>,
    pub(super) is_nearly_singular: bool,
    /// The eigenvalues that the pattern of zeros makes infinite.
    pub(super) certainly_infinite: usize,
    /// As [`Accuracy::omitted`].
    pub(super) omitted: usize,
}

impl<R: Approximate> PencilEigen<R> {
    /// (α, β) for each eigenvalue λ = α/β, with β real and not negative. β = 0 stands for infinity.
    pub fn pairs(&self) -> &[(Complex<R>, R)] {
        &self.pairs
    }

    /// Each α/β. `None` is infinity.
    pub fn values(&self) -> Vec<Option<Complex<R>>> {
        self.pairs.iter().map(ratio).collect()
    }

    /// The right eigenvectors, βAx = αBx. No columns unless they were asked for.
    pub fn vectors(&self) -> &Matrix<Complex<R>> {
        &self.vectors
    }

    /// The left eigenvectors, βy*A = αy*B. No columns unless they were asked for.
    pub fn left_vectors(&self) -> &Matrix<Complex<R>> {
        &self.left
    }

    /// 1/|y*Bx| for each finite eigenvalue, and 1/|y*Ax| for an infinite one. Empty unless they were asked for.
    pub fn conditions(&self) -> &[R] {
        &self.conditions
    }

    /// The estimated errors of the finite eigenvalues, if they were asked for.
    pub fn accuracy(&self) -> Option<Accuracy<R>> {
        let finite: Vec<_> = self.pairs.iter().map_while(ratio).collect();
        let errors = self.errors.get(..finite.len()).filter(|_| !self.errors.is_empty() || self.omitted > 0)?;
        let order = self.pairs.len().max(self.vectors.rows());
        Some(Accuracy::new(self.vectors.context(), &finite, errors.to_vec(), order).with_omitted(self.omitted))
    }

    /// How many of the infinite eigenvalues may be finite, and only too large to tell from infinity at this precision.
    /// The others follow from where the entries are zero.
    pub fn doubtful_infinite(&self) -> usize {
        self.pairs.iter().filter(|pair| ratio(pair).is_none()).count().saturating_sub(self.certainly_infinite)
    }

    /// Whether rounding errors could make the determinant vanish for every λ. Any eigenvalue may then be meaningless.
    pub fn is_nearly_singular(&self) -> bool {
        self.is_nearly_singular
    }

    /// The pairs, the right and the left eigenvectors, and the condition numbers, without a copy.
    #[allow(clippy::type_complexity)]
    pub fn into_all_parts(self) -> (Vec<(Complex<R>, R)>, Matrix<Complex<R>>, Matrix<Complex<R>>, Vec<R>) {
        (self.pairs, self.vectors, self.left, self.conditions)
    }

    /// The right eigenvectors scaled to x*Bx = 1.
    ///
    /// # Errors
    /// If x*Bx is not positive for one of them, which it is if B is positive definite.
    pub fn vectors_normalized_by<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        b: &Matrix<F>,
    ) -> Result<Matrix<Complex<R>>> {
        let context = self.vectors.context();
        let mut x = self.vectors.clone();
        let image = Matrix::product(context, &b.map(context, F::to_complex), &x);
        for j in 0..x.cols() {
            let square = Complex::<R>::kernels().dot(context, x.column(j), image.column(j)).re;
            if !b.is_hermitian() || square <= square.constant(0) {
                return Err(Error::invalid("x*Bx = 1 needs a Hermitian positive definite B"));
            }
            vector::unscale(x.column_mut(j), &square.root());
        }
        Ok(x)
    }

    /// Eigenvalues alone. `empty` is a matrix of the right height with no columns.
    pub(super) fn of_pairs(pairs: Vec<Pair<R>>, empty: Matrix<Complex<R>>) -> Self {
        Self {
            pairs,
            vectors: empty.clone(),
            left: empty,
            conditions: Vec::new(),
            errors: Vec::new(),
            is_nearly_singular: false,
            certainly_infinite: 0,
            omitted: 0,
        }
    }

    /// The pairs (λ, 1) of a standard problem.
    pub(super) fn from_standard(eigen: Eigen<R>) -> Self {
        let errors = eigen.accuracy().map_or(Vec::new(), |accuracy| accuracy.likely().to_vec());
        let omitted = eigen.accuracy().map_or(0, Accuracy::omitted);
        let (values, vectors, left, conditions) = eigen.into_all_parts();
        let pairs = values.into_iter().map(|value| (value, R::one_in(vectors.context()))).collect();
        Self { pairs, vectors, left, conditions, errors, is_nearly_singular: false, certainly_infinite: 0, omitted }
    }

    /// The eigenvalues at these indices, in this order.
    pub(super) fn select(&self, indices: &[usize]) -> Self {
        fn pick<T: Clone>(all: &[T], indices: &[usize]) -> Vec<T> {
            indices.iter().filter_map(|&k| all.get(k).cloned()).collect()
        }
        let columns = |x: &Matrix<Complex<R>>| x.select_columns(if x.cols() == 0 { &[] } else { indices });
        let pairs = pick(&self.pairs, indices);
        let conditions = pick(&self.conditions, indices);
        let errors = pick(&self.errors, indices);
        Self { pairs, vectors: columns(&self.vectors), left: columns(&self.left), conditions, errors, ..*self }
    }

    pub(super) fn sorted(&self) -> Self {
        let values = self.values();
        let mut order = Vec::from_iter(0..self.pairs.len());
        vector::sort_indices(&mut order, &|i, j| match (&values[i], &values[j]) {
            (Some(x), Some(y)) => ascending(x, y),
            (x, y) => x.is_none().cmp(&y.is_none()),
        });
        self.select(&order)
    }

    /// The same result in another precision of its type.
    pub(super) fn adopt(self, context: &R::Context) -> Self {
        let all = |x: Vec<R>| x.into_iter().map(|x| x.adopt(context)).collect();
        Self {
            pairs: self.pairs.into_iter().map(|(alpha, beta)| (alpha.adopt(context), beta.adopt(context))).collect(),
            vectors: self.vectors.map(context, Clone::clone),
            left: self.left.map(context, Clone::clone),
            conditions: all(self.conditions),
            errors: all(self.errors),
            ..self
        }
    }
}
