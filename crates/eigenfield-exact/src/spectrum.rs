//! The exact spectrum of a matrix, from the factors of its characteristic polynomial.

use crate::polynomial::Piece;
use crate::polynomial::order::{Factor, Root, bits_for, dominant, sorted_roots};
use crate::{Ball, Budget, Enclosure, Exact, ExactField, Polynomial, Surd, characteristic_polynomial, complexify};
use eigenfield_core::{Complex, Error, ErrorKind, Field, Matrix, Normed, Result};
use eigenfield_linalg::factor::{Lu, kernel, rank};
use eigenfield_linalg::iterate::{QrMethod, QrSteps};
use eigenfield_linalg::{Monitor, Selection};
use std::ops::Range;

/// One distinct eigenvalue.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Eigenvalue {
    /// Its closed form, if it is a root of a linear, quadratic or biquadratic factor.
    pub value: Option<Exact>,
    /// A proven approximation.
    pub approx: Enclosure,
    /// Its minimal polynomial over the rationals, monic.
    pub minimal_polynomial: Polynomial,
    /// Its multiplicity as a root of the characteristic polynomial.
    pub algebraic: usize,
    /// The dimension of its eigenspace.
    pub geometric: usize,
}

impl Eigenvalue {
    /// Whether it has fewer independent eigenvectors than its multiplicity.
    pub fn is_defective(&self) -> bool {
        self.geometric < self.algebraic
    }

    pub(crate) fn closed_form(&self) -> Result<&Exact> {
        self.value.as_ref().ok_or_else(|| {
            let degree = self.minimal_polynomial.degree();
            Error::new(ErrorKind::NotInField, format!("an eigenvalue is a root of an irreducible polynomial of degree {degree}, and has no closed form in this field"))
        })
    }
}

/// The exact spectrum of a matrix.
///
/// ```
/// use eigenfield::exact::{Spectrum, Surd};
/// use eigenfield::matrix;
///
/// let a = matrix![Surd::from(1), Surd::from(2); Surd::from(1), Surd::from(1)];
/// let spectrum = Spectrum::new(&a)?;
/// assert_eq!(spectrum.eigenvalues()[1].value.as_ref().unwrap().re.to_string(), "1+√2");
/// assert!(spectrum.is_diagonalizable());
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Spectrum {
    a: Matrix<Exact>,
    polynomial: Polynomial,
    eigenvalues: Vec<Eigenvalue>,
    pub(crate) factors: Vec<Factor>,
    /// The eigenvalues again, before they were rounded to `digits`.
    pub(crate) roots: Vec<Root>,
    pub(crate) digits: usize,
}

/// Splits the factor into those whose roots have the same geometric multiplicity.
fn by_geometric_multiplicity(a: &Matrix<Exact>, piece: &Piece, is_hermitian: bool) -> Result<Vec<(Polynomial, usize)>> {
    if piece.multiplicity == 1 || is_hermitian {
        return Ok(vec![(piece.factor.clone(), piece.multiplicity)]);
    }
    // The kernel of f(A) is the sum of the eigenspaces, and on it A has each root as often as its eigenspace is wide.
    let basis = kernel(&piece.factor.0.at_matrix(a))?;
    let restricted = Lu::new(basis.adjoint_times(&basis))?.solve(basis.adjoint_times(&(a * &basis)))?;
    characteristic_polynomial(&restricted)?.square_free()
}

impl Spectrum {
    /// The spectrum of `a`, with approximations to 20 digits.
    ///
    /// # Errors
    /// If the matrix is not square, or the budget is exceeded.
    pub fn new<F: ExactField>(a: &Matrix<F>) -> Result<Self> {
        Self::with_digits(a, 20)
    }

    /// The spectrum of `a`, with approximations to `digits` digits.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_digits<F: ExactField>(a: &Matrix<F>, digits: usize) -> Result<Self> {
        let a = complexify(a);
        let digits = digits.max(1);
        let mut factors = Vec::new();
        let mut kinds = Vec::new();
        let polynomial = characteristic_polynomial(&a)?;
        let is_hermitian = a.is_hermitian();
        for piece in polynomial.pieces()? {
            for (factor, geometric) in by_geometric_multiplicity(&a, &piece, is_hermitian)? {
                factors.push(Factor { closed_forms: factor.closed_forms(&piece.minimal)?, polynomial: factor.0 });
                kinds.push((piece.minimal.clone(), piece.multiplicity, geometric));
            }
        }
        let roots = sorted_roots(&factors, bits_for(digits), &Budget::unlimited(), &Monitor::default())?;
        let in_field = |z: &&Exact| a.context().allows_roots() || (z.re.is_rational() && z.im.is_rational());
        let eigenvalue = |root: &Root| {
            let (minimal_polynomial, algebraic, geometric) = kinds[root.factor].clone();
            let value = factors[root.factor].closed_forms.iter().flatten().find(|&z| *z == root.ball.centre);
            let value = value.filter(in_field).cloned();
            let approx = root.ball.rounded(digits);
            Eigenvalue { value, approx, minimal_polynomial, algebraic, geometric }
        };
        Ok(Self { eigenvalues: roots.iter().map(eigenvalue).collect(), a, polynomial, factors, roots, digits })
    }

    pub(crate) fn matrix(&self) -> &Matrix<Exact> {
        &self.a
    }

    /// det A
    pub fn determinant(&self) -> Exact {
        let constant = self.polynomial.at(&Exact::zero_in(self.a.context()));
        if self.a.rows().is_multiple_of(2) { constant } else { constant.negated() }
    }

    /// Each eigenvalue as often as its multiplicity.
    pub fn repeated(&self) -> impl Iterator<Item = &Eigenvalue> {
        self.eigenvalues.iter().flat_map(|eigenvalue| std::iter::repeat_n(eigenvalue, eigenvalue.algebraic))
    }

    /// det(xI - A)
    pub fn polynomial(&self) -> &Polynomial {
        &self.polynomial
    }

    /// The monic polynomial of least degree that A satisfies.
    ///
    /// # Errors
    /// If the budget is exceeded.
    pub fn minimal_polynomial(&self) -> Result<Polynomial> {
        self.polynomial.minimal_of(&self.a)
    }

    /// The indices, counted with multiplicity from 0, of the eigenvalues from `low` to `high`, both included.
    ///
    /// # Errors
    /// If the matrix is not Hermitian, `low` exceeds `high`, or the budget is exceeded.
    pub fn indices_within(&self, low: &Surd, high: &Surd) -> Result<Range<usize>> {
        Selection::Interval(low.clone(), high.clone()).validate(self.a.rows())?;
        if !self.a.is_hermitian() {
            return Err(Selection::<Surd>::needs_hermitian());
        }
        self.real_indices_within(low, high)
    }

    /// The same for any spectrum that is known to be real.
    pub(crate) fn real_indices_within(&self, low: &Surd, high: &Surd) -> Result<Range<usize>> {
        let (below, at) = self.polynomial.count_real_roots(high)?;
        Ok(self.polynomial.count_real_roots(low)?.0..below + at)
    }

    /// The distinct eigenvalues, ascending by real part and then by imaginary part.
    pub fn eigenvalues(&self) -> &[Eigenvalue] {
        &self.eigenvalues
    }

    /// Whether that order is proven. If not, some real parts agree to hundreds of bits and were taken to be equal.
    #[doc(hidden)]
    pub fn is_order_proven(&self) -> bool {
        Ball::prove_order(self.roots.iter().map(|root| &root.ball).collect())
    }

    /// Whether no eigenvalue is defective.
    pub fn is_diagonalizable(&self) -> bool {
        !self.eigenvalues.iter().any(Eigenvalue::is_defective)
    }

    /// An eigenvalue of largest modulus.
    pub fn dominant(&self) -> Option<&Eigenvalue> {
        dominant(&self.factors, &self.roots, bits_for(self.digits), true).map(|k| &self.eigenvalues[k])
    }

    /// The largest modulus of an eigenvalue, and whether that is exact. If not, it has the digits of the approximations.
    ///
    /// # Errors
    /// If the budget is exceeded.
    pub fn radius(&self) -> Result<(Surd, bool)> {
        let Some(k) = dominant(&self.factors, &self.roots, bits_for(self.digits), false) else {
            return Ok((0.into(), true));
        };
        match self.eigenvalues[k].value.as_ref().and_then(|z| z.try_modulus().ok()) {
            Some(exact) => Ok((exact, true)),
            None => Ok((self.eigenvalues[k].approx.centre().try_modulus()?, false)),
        }
    }

    /// A basis of the eigenspace, in the columns, as elimination gives it: each has a 1 for its own free variable.
    ///
    /// # Errors
    /// If the eigenvalue has no closed form, or the budget is exceeded.
    pub fn eigenspace(&self, eigenvalue: &Eigenvalue) -> Result<Matrix<Exact>> {
        kernel(&self.a.clone().shifted(eigenvalue.closed_form()?))
    }

    /// The same for the left eigenvectors, y*A = λy*.
    ///
    /// # Errors
    /// As for [`eigenspace`](Self::eigenspace).
    pub fn left_eigenspace(&self, eigenvalue: &Eigenvalue) -> Result<Matrix<Exact>> {
        kernel(&self.a.clone().shifted(eigenvalue.closed_form()?).adjoint())
    }

    /// X and the diagonal D of A = XDX⁻¹.
    ///
    /// # Errors
    /// If the matrix is defective, an eigenvalue has no closed form, or the budget is exceeded.
    pub fn diagonalize(&self) -> Result<(Matrix<Exact>, Matrix<Exact>)> {
        if !self.is_diagonalizable() {
            return Err(Error::new(ErrorKind::Singular, "the matrix is defective, so it has no basis of eigenvectors"));
        }
        let context = self.a.context();
        let n = self.a.rows();
        let mut entries = Vec::new();
        let mut diagonal = Vec::new();
        for eigenvalue in &self.eigenvalues {
            entries.extend(self.eigenspace(eigenvalue)?.into_vec());
            diagonal.extend(vec![eigenvalue.closed_form()?.clone(); eigenvalue.algebraic]);
        }
        Ok((Matrix::from_column_major(context, n, n, entries)?, Matrix::from_diagonal(context, &diagonal)))
    }

    /// Q and T of A = QTQ*, with the selected eigenvalues first and otherwise in ascending order. With `keep_real`, a
    /// real matrix gets real factors, with a 2×2 block for each complex pair. An upper triangular matrix is its own T,
    /// if the selected eigenvalues come first in it.
    ///
    /// # Errors
    /// If an eigenvalue has no closed form, or the budget is exceeded.
    pub fn schur(
        &self,
        keep_real: bool,
        mut select: impl FnMut(&Exact) -> bool,
    ) -> Result<(Matrix<Exact>, Matrix<Exact>)> {
        let context = self.a.context();
        let n = self.a.rows();
        let keep_real = keep_real && self.a.iter().all(|z| z.im.is_zero());
        let is_triangular = self.a.columns().enumerate().all(|(j, column)| column[j + 1..].iter().all(Field::is_zero));
        if is_triangular && self.a.diagonal().iter().is_sorted_by_key(|z| !select(z)) {
            return Ok((Matrix::identity_in(context, n), self.a.clone()));
        }
        let mut values = Vec::new();
        for eigenvalue in &self.eigenvalues {
            values.extend(vec![eigenvalue.closed_form()?; eigenvalue.algebraic]);
        }
        values.retain(|z| !keep_real || z.im >= z.im.constant(0));
        values.sort_by_cached_key(|z| !select(z));
        let columns =
            |entries: &[Exact]| Matrix::from_column_major(context, n, entries.len() / n.max(1), entries.to_vec());
        // The next column is an x outside the span so far that A - λI maps into that span.
        let mut flag: Vec<Exact> = Vec::new();
        for value in values {
            let bordered = [self.a.clone().shifted(value).as_slice(), &flag].concat();
            for x in kernel(&columns(&bordered)?)?.columns() {
                let mut longer = flag.clone();
                if keep_real && !value.im.is_zero() {
                    longer.extend(
                        x[..n]
                            .iter()
                            .map(|z| &z.re)
                            .chain(x[..n].iter().map(|z| &z.im))
                            .cloned()
                            .map(Complex::from_real),
                    );
                } else {
                    longer.extend_from_slice(&x[..n]);
                }
                if rank(&columns(&longer)?)? * n == longer.len() {
                    flag = longer;
                    break;
                }
            }
        }
        let q = QrSteps::new(&columns(&flag)?, QrMethod::GramSchmidt)?.finish()?.0;
        let t = q.adjoint_times(&(&self.a * &q));
        t.validate().map(|()| (q, t))
    }
}
