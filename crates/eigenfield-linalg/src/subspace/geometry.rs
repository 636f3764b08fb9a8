//! A subspace as a point of the Grassmann manifold, with its Rayleigh quotient R = (Y*Y)⁻¹Y*AY and its residual AY - YR.

use crate::factor::{Lu, echelon};
use crate::iterate::{QrMethod, QrSteps};
use crate::operator::{Operator, apply_to_columns, checked_order};
use eigenfield_core::vector::{self, Norm};
use eigenfield_core::{Error, Field, Matrix, Normed, Result};

/// A column depends on those before it if its diagonal entry of R is within this many rounding errors, times log₂ n.
const DEPENDENCE_ULPS: i64 = 8;

/// The span of the columns of an n×p matrix Y of full rank: a point of the Grassmann manifold.
///
/// ```
/// use eigenfield::subspace::Subspace;
/// use eigenfield::matrix;
///
/// let (axis, near) = (Subspace::new(matrix![1.0f64; 0.0])?, Subspace::new(matrix![1.0; 1e-20])?);
/// assert_eq!(axis.distance(&near)?, 1e-20);
/// assert_eq!(near.rayleigh_trace(&matrix![3.0, 0.0; 0.0, 5.0])?, 3.0);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Subspace<F: Field> {
    pub(super) basis: Matrix<F>,
}

impl<F: Normed> Subspace<F> {
    /// The span of the columns of `basis`, which need not be orthonormal.
    ///
    /// # Errors
    /// If they are dependent, to working precision in a rounded field.
    pub fn new(basis: Matrix<F>) -> Result<Self> {
        check_start(&basis, basis.rows())?;
        let dependent = if let Some(ulp) = crate::range::unit_roundoff::<F::Real>(basis.context()) {
            let r = crate::factor::Qr::new(basis.clone())?.r();
            let tolerance = ulp.times(&ulp.constant(DEPENDENCE_ULPS * (1 + basis.rows().ilog2()) as i64));
            (0..r.cols())
                .find(|&j| r[(j, j)].magnitude() <= vector::largest_part(r.context(), r.column(j)).times(&tolerance))
        } else {
            let pivots = echelon::reduce(&mut basis.clone())?;
            (0..basis.cols()).find(|j| !pivots.contains(j))
        };
        dependent.map_or(Ok(Self { basis }), |column| Err(dependent_start(column)))
    }

    /// The basis that it was made from.
    pub fn basis(&self) -> &Matrix<F> {
        &self.basis
    }

    /// qf(Y): the Q of Y = QR with a positive diagonal in R.
    ///
    /// # Errors
    /// If the field lacks a root.
    pub fn orthonormal_basis(&self) -> Result<Matrix<F>> {
        match F::precision(self.basis.context()) {
            Some(_) => Ok(super::ritz::positive_qr(self.basis.clone())?.0),
            None => Ok(QrSteps::new(&self.basis, QrMethod::GramSchmidt)?.finish_quietly()?.0),
        }
    }

    /// (Y*Y)⁻¹Y*B: the coordinates of the projection of B.
    pub(super) fn coordinates_of(&self, b: &Matrix<F>) -> Result<Matrix<F>> {
        check_start(&self.basis, b.rows())?;
        if F::precision(b.context()).is_none() {
            return Lu::new(self.basis.adjoint_times(&self.basis))?.solve(self.basis.adjoint_times(b));
        }
        let (q, r) = super::ritz::positive_qr(self.basis.clone())?;
        Lu::new(r)?.solve(q.adjoint_times(b))
    }

    fn image(&self, a: &dyn Operator<F>) -> Result<Matrix<F>> {
        check_start(&self.basis, checked_order(a)?)?;
        Ok(apply_to_columns(a, &self.basis))
    }

    /// The matrix Rayleigh quotient R = (Y*Y)⁻¹Y*AY (4.1).
    ///
    /// # Errors
    /// If the matrix does not fit the subspace.
    pub fn rayleigh_quotient(&self, a: &dyn Operator<F>) -> Result<Matrix<F>> {
        self.coordinates_of(&self.image(a)?)
    }

    /// The scalar Rayleigh quotient tr R (4.2), which does not depend on the basis.
    ///
    /// # Errors
    /// If the matrix does not fit the subspace.
    pub fn rayleigh_trace(&self, a: &dyn Operator<F>) -> Result<F> {
        Ok(self.rayleigh_quotient(a)?.trace())
    }

    /// AY - YR (5.21), which vanishes exactly if the subspace is invariant.
    ///
    /// # Errors
    /// If the matrix does not fit the subspace.
    pub fn residual(&self, a: &dyn Operator<F>) -> Result<Matrix<F>> {
        self.outside(self.image(a)?)
    }

    /// The part of B orthogonal to the subspace.
    pub(super) fn outside(&self, b: Matrix<F>) -> Result<Matrix<F>> {
        let inside = &self.basis * self.coordinates_of(&b)?;
        Ok(b - inside)
    }

    /// The Frobenius norm that B = LY would have if Y were orthonormal: √tr((Y*Y)⁻¹B*B).
    pub(super) fn basis_free_norm(&self, b: &Matrix<F>) -> Result<Norm<F::Real>> {
        let square = Lu::new(self.basis.adjoint_times(&self.basis))?.solve(b.adjoint_times(b))?.trace();
        square.validate().map(|()| Norm::from_square(square.re().clone()))
    }

    /// The local coordinates (3.3): the K for which this is the span of W + W⊥K.
    ///
    /// # Errors
    /// If (W | W⊥) is not a basis that fits, or the subspace lies outside its chart.
    pub fn local_coordinates(&self, w: &Matrix<F>, complement: &Matrix<F>) -> Result<Matrix<F>> {
        let n = self.basis.rows();
        let p = self.basis.cols();
        if (w.rows(), w.cols(), complement.rows(), complement.cols()) != (n, p, n, n - p) {
            return Err(eigenfield_core::Error::invalid(format!(
                "W must be {n}×{p}, and its complement {n}×{}",
                n - p
            )));
        }
        let parts = Lu::new(side_by_side(w, complement))?.solve(self.basis.clone())?;
        Ok(parts.submatrix(p..n, 0..p) * Lu::new(parts.submatrix(0..p, 0..p))?.inverse()?)
    }
}

/// (A | B)
pub(super) fn side_by_side<F: Field>(a: &Matrix<F>, b: &Matrix<F>) -> Matrix<F> {
    Matrix::from_fn_in(a.context(), a.rows(), a.cols() + b.cols(), |i, j| {
        if j < a.cols() { &a[(i, j)] } else { &b[(i, j - a.cols())] }.clone()
    })
}

/// Checks that `start` can be a basis of a subspace in `n` dimensions.
pub(crate) fn check_start<F: Field>(start: &Matrix<F>, n: usize) -> Result<()> {
    if start.rows() != n || !(1..=n).contains(&start.cols()) {
        let rows = start.rows();
        let cols = start.cols();
        return Err(Error::invalid(format!(
            "the start is {rows}×{cols}, but it needs {n} rows and from 1 to {n} columns"
        )));
    }
    start.validate().map_err(|error| error.at("the start"))
}

pub(crate) fn dependent_start(column: usize) -> Error {
    Error::invalid(format!(
        "the start is rank-deficient: its column {} is zero or depends on those before it",
        column + 1
    ))
}
