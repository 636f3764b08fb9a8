use crate::polynomial::Piece;
use crate::{Budget, Enclosure, Exact, ExactField, Polynomial, characteristic_polynomial, complexify};
use eigenfield_core::{Complex, Error, ErrorKind, Field, Matrix, Result};
use eigenfield_linalg::factor::{Lu, kernel, rank};
use eigenfield_linalg::iterate::{QrMethod, QrSteps};
use eigenfield_linalg::{Monitor, ascending};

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

    /// The closed form, or else the centre of the approximation.
    fn nearest_exact(&self) -> Exact {
        self.value.clone().map_or_else(|| self.approx.centre(), |value| value.adopt(&Budget::unlimited()))
    }

    fn closed_form(&self) -> Result<&Exact> {
        self.value.as_ref().ok_or_else(|| {
            let degree = self.minimal_polynomial.degree();
            Error::new(ErrorKind::NotInField, format!("an eigenvalue is a root of an irreducible polynomial of degree {degree}, and has no closed form in this field"))
        })
    }
}

/// The exact spectrum of a matrix.
///
/// ```
/// # use {eigenfield_core::matrix, eigenfield_exact::{Spectrum, Surd}};
/// let a = matrix![Surd::from(1), Surd::from(2); Surd::from(1), Surd::from(1)];
/// let spectrum = Spectrum::new(&a)?;
/// assert_eq!(spectrum.eigenvalues()[1].value.as_ref().unwrap().re.to_string(), "1+√2");
/// assert!(spectrum.is_diagonalizable());
/// # Ok::<(), eigenfield_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Spectrum {
    a: Matrix<Exact>,
    eigenvalues: Vec<Eigenvalue>,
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
        let (a, digits, mut eigenvalues) = (complexify(a), digits.max(1), Vec::new());
        for piece in characteristic_polynomial(&a)?.pieces()? {
            for (factor, geometric) in by_geometric_multiplicity(&a, &piece, a.is_hermitian())? {
                let entry = |value, approx| Eigenvalue {
                    value,
                    approx,
                    minimal_polynomial: piece.minimal.clone(),
                    algebraic: piece.multiplicity,
                    geometric,
                };
                if let Some(values) = factor.closed_forms(&piece.minimal)? {
                    let in_field = |z: &Exact| a.context().allows_roots() || (z.re.is_rational() && z.im.is_rational());
                    eigenvalues.extend(
                        values
                            .into_iter()
                            .map(|z| entry(Some(z.clone()).filter(in_field), Enclosure::of_exact(&z, digits))),
                    );
                } else {
                    eigenvalues.extend(
                        factor
                            .enclose_simple_roots(digits, &Monitor::default())?
                            .into_iter()
                            .map(|approx| entry(None, approx)),
                    );
                }
            }
        }
        eigenvalues.sort_by(|x, y| ascending(&x.nearest_exact(), &y.nearest_exact()));
        Ok(Self { a, eigenvalues })
    }

    /// The distinct eigenvalues, ascending by real part and then by imaginary part.
    pub fn eigenvalues(&self) -> &[Eigenvalue] {
        &self.eigenvalues
    }

    /// Whether no eigenvalue is defective.
    pub fn is_diagonalizable(&self) -> bool {
        !self.eigenvalues.iter().any(Eigenvalue::is_defective)
    }

    /// An eigenvalue of largest modulus.
    pub fn dominant(&self) -> Option<&Eigenvalue> {
        let keyed = self
            .eigenvalues
            .iter()
            .map(|eigenvalue| ((eigenvalue.nearest_exact().modulus_squared(), eigenvalue.value.is_some()), eigenvalue));
        keyed.reduce(|largest, next| if next.0 >= largest.0 { next } else { largest }).map(|largest| largest.1)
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
        let (context, n, mut entries, mut diagonal) = (self.a.context(), self.a.rows(), Vec::new(), Vec::new());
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
        let (context, n, keep_real) =
            (self.a.context(), self.a.rows(), keep_real && self.a.iter().all(|z| z.im.is_zero()));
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
