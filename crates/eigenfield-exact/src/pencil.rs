//! Exact pencils, as one matrix with the same eigenvectors.
//!
//! For a σ that is no eigenvalue, M = (A - σB)⁻¹B has the eigenvalues 1/(λ - σ), and zero for each infinite λ. The range of a
//! high power of M belongs to the finite eigenvalues, and its kernel to the infinite ones.

use crate::{Exact, ExactField, Spectrum, Surd, complexify, has_nullity};
use eigenfield_core::{Complex, Error, ErrorKind, Field, Matrix, Normed, Ordered, Remedy, Result, formula};
use eigenfield_linalg::Selection;
use eigenfield_linalg::factor::{Cholesky, Lu, kernel};
use eigenfield_linalg::iterate::{QrMethod, QrSteps};
use eigenfield_linalg::pencil::{common_order, polynomial, singular};
use std::ops::Range;

/// The pencil A - λB as a standard problem.
///
/// ```
/// use eigenfield::exact::{ExactPencil, Spectrum, Surd};
/// use eigenfield::matrix;
///
/// let n = Surd::from;
/// let pencil = ExactPencil::new(&matrix![n(1), n(2); n(3), n(4)], &matrix![n(1), n(0); n(0), n(0)])?;
/// assert_eq!(pencil.infinite(), 1);
/// assert_eq!(Spectrum::new(pencil.matrix())?.eigenvalues()[0].value.as_ref().unwrap().re.to_string(), "-1/2");
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ExactPencil {
    matrix: Matrix<Exact>,
    infinite: usize,
    infinite_vectors: Matrix<Exact>,
    /// A - σB, which is regular and maps each right deflating subspace to the left one.
    regular: Matrix<Exact>,
}

impl ExactPencil {
    /// The pencil of `a` and `b`.
    ///
    /// # Errors
    /// If they are not square and of one size, or the budget is exceeded. [`Singular`](ErrorKind::Singular) if
    /// det(A - λB) is zero for every λ.
    pub fn new<F: ExactField>(a: &Matrix<F>, b: &Matrix<F>) -> Result<Self> {
        let n = common_order(a, b)?;
        let a = complexify(a);
        let b = complexify(b);
        let context = a.context();
        let infinite_vectors = kernel(&b)?;
        if infinite_vectors.cols() == 0 {
            return Ok(Self { matrix: Lu::new(b.clone())?.solve(a)?, infinite: 0, infinite_vectors, regular: b });
        }
        let (shift, regular) = regular_shift(&a, &b)?;
        let m = Lu::new(regular.clone())?.solve(b)?;
        let mut power = m.clone();
        let mut nilpotent = infinite_vectors.clone();
        loop {
            power = &power * &power;
            let wider = kernel(&power)?;
            if wider.cols() == nilpotent.cols() {
                break;
            }
            nilpotent = wider;
        }
        let finite = kernel(&kernel(&power.adjoint())?.adjoint())?;
        let infinite = nilpotent.cols();
        let basis = Matrix::from_column_major(context, n, n, [finite.as_slice(), nilpotent.as_slice()].concat())?;
        let inverse = Lu::new(basis.clone())?.inverse()?;
        let count = n - infinite;
        let block = Lu::new(inverse.submatrix(0..count, 0..n) * m * finite)?.inverse()?.shifted(&shift.negated());
        // No eigenvalue passes the sum of all entries. Twice that is apart from them at any relative precision.
        let bound = block.iter().fold(Surd::from(2), |sum, z| formula!(sum + 2 * z.magnitude())).round_at(0).to_surd();
        let mut blocks = Matrix::identity_in(context, n) * Complex::from_real(bound);
        blocks.block_mut(0..count, 0..count).copy_from(block.view());
        let matrix = basis * blocks * inverse;
        matrix.validate().map(|()| Self { matrix, infinite, infinite_vectors, regular })
    }

    /// The companion pencil of A₀ + λA₁ + … + λᵈA_d, whose eigenvectors are (x, λx, …, λᵈ⁻¹x).
    ///
    /// # Errors
    /// As for [`new`](Self::new), and if there are fewer than two coefficients.
    pub fn of_polynomial<F: ExactField>(coefficients: &[Matrix<F>]) -> Result<Self> {
        polynomial::common_order(coefficients)?;
        let [a, b] = polynomial::companion(coefficients);
        Self::new(&a, &b)
    }

    /// Checks only that the pencil is not singular, which is far cheaper.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn check_regular<F: ExactField>(a: &Matrix<F>, b: &Matrix<F>) -> Result<()> {
        common_order(a, b).and_then(|_| regular_shift(&complexify(a), &complexify(b))).map(drop)
    }

    /// A matrix with the finite eigenvalues, and their eigenvectors and Jordan blocks: B⁻¹A if there is one. In place of infinity
    /// it has a number that comes after all others in ascending order.
    pub fn matrix(&self) -> &Matrix<Exact> {
        &self.matrix
    }

    /// The multiplicity of the eigenvalue infinity.
    pub fn infinite(&self) -> usize {
        self.infinite
    }

    /// A basis of its eigenvectors: the kernel of B.
    pub fn infinite_vectors(&self) -> &Matrix<Exact> {
        &self.infinite_vectors
    }

    /// The indices of the selected eigenvalues in the `spectrum` of the pencil's matrix.
    #[doc(hidden)]
    pub fn selected_indices(
        [a, b]: [&Matrix<Exact>; 2],
        spectrum: &Spectrum,
        selection: &Selection<Surd>,
    ) -> Result<Range<usize>> {
        selection.validate(a.rows())?;
        match selection {
            Selection::All => Ok(0..a.rows()),
            _ if !a.is_hermitian() || !is_definite(b)? => Err(Error::invalid(
                "eigenvalues can be selected only if A is Hermitian, and B Hermitian and positive definite",
            )),
            Selection::Indices(indices) => Ok(indices.clone()),
            Selection::Interval(low, high) => spectrum.real_indices_within(low, high),
        }
    }

    /// The columns of `x` scaled to x*Bx = 1. With `orthogonal`, they are first made orthogonal in that product, which changes
    /// only those of a multiple eigenvalue of a Hermitian pencil.
    ///
    /// # Errors
    /// If B is not Hermitian and positive definite, or the budget is exceeded.
    pub fn orthonormalized(b: &Matrix<Exact>, mut x: Matrix<Exact>, orthogonal: bool) -> Result<Matrix<Exact>> {
        if !is_definite(b)? {
            return Err(Error::invalid("x*Bx = 1 needs a Hermitian positive definite B"));
        }
        for j in 0..x.cols() {
            let done = x.submatrix(0..x.rows(), 0..if orthogonal { j } else { 0 });
            let mut column = x.select_columns(&[j]);
            column -= &done * done.adjoint_times(&(b * &column));
            let length = column.adjoint_times(&(b * &column))[(0, 0)].re.square_root()?;
            x.column_mut(j).iter_mut().zip(&column).for_each(|(x, entry)| *x = entry.unscaled(&length));
        }
        x.validate().map(|()| x)
    }

    /// S, T, Q and Z of A = QSZ* and B = QTZ*, as [`Spectrum::schur`] gives a Schur form. `None` is infinity.
    ///
    /// # Errors
    /// If an eigenvalue has no closed form, or the budget is exceeded. [`InvalidInput`](ErrorKind::InvalidInput)
    /// if infinity is defective.
    pub fn schur(
        &self,
        [a, b]: [&Matrix<Exact>; 2],
        keep_real: bool,
        mut select: impl FnMut(Option<&Exact>) -> bool,
    ) -> Result<[Matrix<Exact>; 4]> {
        if self.infinite > self.infinite_vectors.cols() {
            return Err(Error::invalid("the exact Schur form does not cover a defective infinite eigenvalue")
                .with_remedy(Remedy::RoundedField));
        }
        let spectrum = Spectrum::new(&self.matrix)?;
        let marker = spectrum.eigenvalues().last().filter(|_| self.infinite > 0).and_then(|last| last.value.clone());
        let z =
            spectrum.schur(keep_real, |value| select(Some(value).filter(|&value| Some(value) != marker.as_ref())))?.0;
        let mut q = QrSteps::new(&(&self.regular * &z), QrMethod::GramSchmidt)?.finish()?.0;
        let t = q.adjoint_times(&(b * &z));
        // In the block of a complex pair, T is not yet triangular.
        for k in (1..t.rows()).filter(|&k| !t[(k, k - 1)].is_zero()) {
            let turn = QrSteps::new(&t.submatrix(k - 1..k + 1, k - 1..k + 1), QrMethod::GramSchmidt)?.finish()?.0;
            let turned = q.submatrix(0..q.rows(), k - 1..k + 1) * turn;
            q.block_mut(0..t.rows(), k - 1..k + 1).copy_from(turned.view());
        }
        let [s, t] = [a, b].map(|x| q.adjoint_times(&(x * &z)));
        s.validate().and(t.validate()).map(|()| [s, t, q, z])
    }
}

/// A σ for which A - σB is regular, and that matrix. A determinant of degree n that is not zero has at most n roots.
fn regular_shift(a: &Matrix<Exact>, b: &Matrix<Exact>) -> Result<(Exact, Matrix<Exact>)> {
    for shift in (0..=a.rows() as i64).map(|k| Exact::integer(a.context(), k)) {
        let shifted = a - b * shift.clone();
        if a.rows() == 0 || !has_nullity(&shifted, 1)? {
            return Ok((shift, shifted));
        }
    }
    Err(singular())
}

fn is_definite(b: &Matrix<Exact>) -> Result<bool> {
    match Cholesky::new(b.clone()) {
        Err(error) if error.kind() == ErrorKind::Limit => Err(error),
        outcome => Ok(outcome.is_ok()),
    }
}
