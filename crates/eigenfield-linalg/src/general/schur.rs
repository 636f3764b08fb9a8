//! The Schur form A = QTQ*: reduction to Hessenberg form, and then the QR algorithm (Francis, 1961). LAPACK: `xGEES`.

use super::balance::Balance;
use super::estimate::Estimate;
use super::form::{Form, block_from, eigenvalues};
use super::triangular::schur_form;
use crate::factor::blocking_of;
use crate::range::{bring_into_range, restore};
use crate::{Accuracy, Monitor, Request};
use eigenfield_core::kernels::{cubic_cost, in_pool};
use eigenfield_core::{Complex, Error, ErrorKind, Field, Matrix, Result, Rounded, memory, vector};
use std::ops::Range;

/// A = QTQ* with Q unitary and T upper triangular.
///
/// A real matrix has a real form, in which each complex pair is a 2×2 block [a b; c a] with bc < 0.
///
/// ```
/// use eigenfield::{Schur, matrix};
///
/// let a = matrix![1.0, 2.0; 3.0, -4.0];
/// let mut schur = Schur::new(&a)?;
/// let stable = schur.reorder(|value| value.re < 0.0)?;
/// assert_eq!((stable, schur.t()[(0, 0)]), (1, -5.0));
/// assert!((schur.recompose() - a).largest_part() < 1e-14);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("sgees", "dgees", "cgees", "zgees", "shseqr", "dhseqr", "chseqr", "zhseqr", "Hessenberg QR"))]
pub struct Schur<F: Rounded> {
    form: Form<F>,
    /// The eigenvalues outside these indices are entries of the matrix.
    active: Range<usize>,
}

impl<F: Rounded> Schur<F> {
    /// The Schur form of `a`.
    ///
    /// # Errors
    /// If the matrix is not square or not finite, the iteration does not converge, or T overflows.
    pub fn new(a: &Matrix<F>) -> Result<Self> {
        Self::with_request(a, &Request::default())
    }

    /// The same, with a monitor that hears of progress and may cancel.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_monitor(a: &Matrix<F>, monitor: &Monitor) -> Result<Self> {
        Self::with_request(a, &Request { monitor: monitor.clone(), ..Request::default() })
    }

    #[doc(hidden)]
    pub fn with_request(a: &Matrix<F>, request: &Request<F::Real>) -> Result<Self> {
        let n = a.checked_order()?;
        memory::ensure_matrices::<F>(a.context(), 3, n, n)?;
        // Scaling would not be unitary, so the matrix is only permuted.
        let (permuted, balance) = Balance::new(a, true, false);
        let (Form { mut t, q }, exponent) =
            in_pool(cubic_cost::<f64>(4, n), || schur_form(permuted, &balance, true, request))?;
        restore(a.context(), t.as_mut_slice(), exponent)?;
        let mut position = vec![0; n];
        balance.source().iter().enumerate().for_each(|(i, &row)| position[row] = i);
        let q = q.map(|q| Matrix::from_fn_in(a.context(), n, n, |i, j| q[(position[i], j)].clone()));
        Ok(Self { form: Form { t, q }, active: balance.active() })
    }

    /// The triangular or quasi-triangular T.
    pub fn t(&self) -> &Matrix<F> {
        &self.form.t
    }

    /// The unitary Q.
    pub fn q(&self) -> &Matrix<F> {
        self.form.q.as_ref().expect("a Schur form is computed with its Q")
    }

    /// The eigenvalues, in the order of the diagonal.
    pub fn values(&self) -> Vec<Complex<F::Real>> {
        eigenvalues(self.t(), 0..self.t().rows())
    }

    /// The estimated errors of the [`values`](Self::values), in O(n³) operations.
    pub fn accuracy(&self) -> Accuracy<F::Real> {
        let t = self.t();
        let context = t.context();
        Accuracy::new(
            context,
            &self.values(),
            Estimate::new(t, self.active.clone(), blocking_of::<F>(context), false).into_errors(),
            t.rows(),
        )
    }

    /// QTQ*
    pub fn recompose(&self) -> Matrix<F> {
        Matrix::product(self.t().context(), &(self.q() * self.t()), self.q().view().adjoint())
    }

    /// ‖A - QTQ*‖ / ‖A‖ in the Frobenius norm.
    ///
    /// # Panics
    /// If `a` has another order than the matrix that was solved.
    pub fn residual(&self, a: &Matrix<F>) -> F::Real {
        let context = a.context();
        let mut a = a.clone();
        let mut scaled = self.clone();
        let exponent = bring_into_range(context, a.as_mut_slice());
        vector::scale_by_power(context, scaled.form.t.as_mut_slice(), -exponent);
        let [error, norm] = [scaled.recompose() - &a, a].map(|x| vector::norm(context, x.as_slice()));
        if norm.is_zero() { error } else { error.over(&norm) }
    }

    /// Moves the selected eigenvalues to the top and returns their number. That many columns of Q then span their
    /// invariant subspace. A pair of a real form moves if either of the two is selected.
    ///
    /// # Errors
    /// [`ErrorKind::NoConvergence`] if two blocks are too close to exchange. The form is then valid, but partly ordered.
    #[doc(alias("strsen", "dtrsen", "ctrsen", "ztrsen", "strexc", "dtrexc", "ctrexc", "ztrexc", "ordschur"))]
    pub fn reorder(&mut self, mut select: impl FnMut(&Complex<F::Real>) -> bool) -> Result<usize> {
        let context = self.t().context().clone();
        let values = self.values();
        let exponent = bring_into_range(&context, self.form.t.as_mut_slice());
        let mut move_all = |form: &mut Form<F>| {
            let mut k = 0;
            let mut count = 0;
            while k < values.len() {
                let size = block_from(&form.t, k);
                if values[k..k + size].iter().any(&mut select) {
                    if !form.move_up(k, count)? {
                        let message = format!("eigenvalue {} is too close to one before it to be moved past it", k + 1);
                        return Err(Error::new(ErrorKind::NoConvergence, message));
                    }
                    count += size;
                }
                k += size;
            }
            Ok(count)
        };
        let count = move_all(&mut self.form);
        self.active = 0..values.len();
        restore(&context, self.form.t.as_mut_slice(), exponent).and(count)
    }

    /// The same factorisation over the complex numbers, with T triangular.
    ///
    /// # Errors
    /// If T overflows.
    #[doc(alias("rsf2csf"))]
    pub fn to_complex(&self) -> Result<Schur<Complex<F::Real>>> {
        let context = self.t().context();
        let mut form = Form { t: self.t().map(context, F::to_complex), q: Some(self.q().map(context, F::to_complex)) };
        let exponent = bring_into_range(context, form.t.as_mut_slice());
        (1..form.t.rows()).try_for_each(|k| form.standardize(k - 1))?;
        restore(context, form.t.as_mut_slice(), exponent)?;
        Ok(Schur { form, active: self.active.clone() })
    }
}
