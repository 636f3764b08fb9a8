//! Householder's factorisation A = QR. Step k is A ← HA, where H = I - τvv* clears column k below its diagonal.
//! Panels of steps are applied as I - VTV* (Schreiber and Van Loan, 1989). LAPACK: `xGEQRF`, `xORGQR`, `xGELS`.

use super::blocking_of;
use super::householder::{annihilate, apply_left};
use super::lu::{Triangle, finite_solution, singular, solve_triangular};
use super::reflectors::Reflectors;
use eigenfield_core::kernels::Blocking;
use eigenfield_core::{Field, Matrix, Normed, Result};

/// A = QR by Householder reflectors, for a matrix of any shape and rank.
///
/// ```
/// use eigenfield::factor::Qr;
/// use eigenfield::matrix;
///
/// let a = matrix![3.0, 1.0; 4.0, 2.0; 0.0, 2.0];
/// let qr = Qr::new(a.clone())?;
/// assert!((qr.q() * qr.r() - a).largest_part() < 1e-14);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("sgeqrf", "dgeqrf", "cgeqrf", "zgeqrf"))]
pub struct Qr<F: Normed> {
    packed: Matrix<F>,
    taus: Vec<F::Real>,
    diagonal: Vec<F>,
    blocking: Blocking,
}

impl<F: Normed> Qr<F> {
    /// Factors `a` in its own storage.
    ///
    /// # Errors
    /// If an entry is not finite, or the field lacks a root.
    pub fn new(a: Matrix<F>) -> Result<Self> {
        let blocking = blocking_of::<F>(a.context());
        Self::with_blocking(a, blocking)
    }

    #[doc(hidden)]
    #[inline(never)]
    pub fn with_blocking(mut a: Matrix<F>, blocking: Blocking) -> Result<Self> {
        a.validate()?;
        let context = a.context().clone();
        let rows = a.rows();
        let cols = a.cols();
        let count = rows.min(cols);
        let mut taus = Vec::new();
        let mut diagonal = Vec::new();
        let mut scratch = vec![F::zero_in(&context); cols];
        let width = if count > blocking.unblocked { blocking.panel } else { cols.max(1) };
        for first in (0..count).step_by(width) {
            let end = cols.min(first + width);
            for j in first..end.min(count) {
                let (mut done, rest) = a.block_mut(j..rows, j..end).split_columns(1);
                let reflection = annihilate(&context, done.column_mut(0))?;
                apply_left(rest, done.column_mut(0), &reflection.tau, &mut scratch);
                taus.push(reflection.tau);
                diagonal.push(reflection.beta);
            }
            if end < cols {
                let block =
                    Reflectors { context: &context, packed: a.view(), taus: &taus, blocking }.block(first, taus.len());
                block.apply_left(a.block_mut(first..rows, end..cols), true);
            }
        }
        a.validate()?;
        Ok(Self { packed: a, taus, diagonal, blocking })
    }

    fn reflectors(&self) -> Reflectors<'_, F> {
        Reflectors {
            context: self.packed.context(),
            packed: self.packed.view(),
            taus: &self.taus,
            blocking: self.blocking,
        }
    }

    /// R⁻¹B, for a matrix that is not wide.
    pub(crate) fn divide_by_r(&self, b: Matrix<F>) -> Result<Matrix<F>> {
        divide_by_upper(&self.r(), b)
    }

    /// R⁻*B. With rows and columns reversed, R* is upper triangular too.
    pub(crate) fn divide_by_adjoint_r(&self, b: Matrix<F>) -> Result<Matrix<F>> {
        let r = self.r();
        let n = r.rows();
        let reversed = |b: Matrix<F>| Matrix::from_fn_in(r.context(), n, b.cols(), |i, j| b[(n - 1 - i, j)].clone());
        let upper = Matrix::from_fn_in(r.context(), n, n, |i, j| r[(n - 1 - j, n - 1 - i)].conjugate());
        divide_by_upper(&upper, reversed(b)).map(reversed)
    }

    /// R⁻¹Q*B, which makes ‖AX - B‖ least.
    pub(crate) fn least_squares(&self, mut b: Matrix<F>) -> Result<Matrix<F>> {
        self.reflectors().apply_adjoint(b.view_mut());
        self.divide_by_r(b.submatrix(0..self.taus.len(), 0..b.cols()))
    }

    /// QR⁻*B, the solution of A*X = B with the least norm.
    pub(crate) fn least_norm(&self, b: Matrix<F>) -> Result<Matrix<F>> {
        let context = self.packed.context();
        let top = self.divide_by_adjoint_r(b)?;
        let mut x = Matrix::zeros_in(context, self.packed.rows(), top.cols());
        x.block_mut(0..top.rows(), 0..top.cols()).copy_from(top.view());
        self.reflectors().apply(x.view_mut(), false, &mut vec![F::zero_in(context); top.cols()]);
        finite_solution(x)
    }

    fn leading_columns(&self, cols: usize) -> Matrix<F> {
        let context = self.packed.context();
        let mut q = Matrix::zeros_in(context, self.packed.rows(), cols).shifted(&F::integer(context, -1));
        self.reflectors().apply(q.view_mut(), true, &mut vec![F::zero_in(context); cols]);
        q
    }

    /// The min(m, n) orthonormal columns of Q.
    #[doc(alias("sorgqr", "dorgqr", "cungqr", "zungqr"))]
    pub fn q(&self) -> Matrix<F> {
        self.leading_columns(self.taus.len())
    }

    /// The square Q.
    pub fn full_q(&self) -> Matrix<F> {
        self.leading_columns(self.packed.rows())
    }

    /// The min(m, n) rows of R.
    pub fn r(&self) -> Matrix<F> {
        let context = self.packed.context();
        Matrix::from_fn_in(context, self.taus.len(), self.packed.cols(), |i, j| match i.cmp(&j) {
            std::cmp::Ordering::Less => self.packed[(i, j)].clone(),
            std::cmp::Ordering::Equal => self.diagonal[i].clone(),
            std::cmp::Ordering::Greater => F::zero_in(context),
        })
    }
}

fn divide_by_upper<F: Field>(upper: &Matrix<F>, mut b: Matrix<F>) -> Result<Matrix<F>> {
    if upper.diagonal().iter().any(F::is_zero) {
        return Err(singular());
    }
    solve_triangular(upper.context(), upper.view(), Triangle::Upper, b.view_mut());
    finite_solution(b)
}
