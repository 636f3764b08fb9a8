//! The generalized Schur form: reduction to Hessenberg–triangular form, and then the QZ iteration.
//!
//! LAPACK: `dgges`, and `dtgsen` for reordering.

use super::direct::from_schur_form;
use super::form::Form;
use super::qz;
use super::result::{Pair, PencilEigen, check_range, common_order, ratio};
use super::singular::{is_singular, singular};
use super::tropical::Tropical;
use crate::accuracy::scaled_error;
use crate::range::restore;
use crate::{Monitor, Request};
use eigenfield_core::vector::{self, exponent_of, times_power};
use eigenfield_core::{Complex, Error, ErrorKind, Matrix, Result, Rounded, memory};

/// A = QSZ* and B = QTZ*, with Q and Z unitary, and S and T upper triangular.
///
/// A real pencil has a real form, in which S has a 2×2 block for each complex pair.
///
/// ```
/// use eigenfield::{PencilSchur, matrix};
///
/// let (a, b) = (matrix![1.0, 2.0; 3.0, 4.0], matrix![1.0, 0.0; 0.0, 0.0]);
/// let mut schur = PencilSchur::new(&a, &b)?;
/// assert_eq!(schur.reorder(|value| value.is_none())?, 1);
/// assert_eq!(schur.t()[(0, 0)], 0.0);
/// assert!((schur.q() * schur.s() * schur.z().adjoint() - a).largest_part() < 1e-14);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("sgges", "dgges", "cgges", "zgges", "qz", "generalized Schur form"))]
pub struct PencilSchur<F: Rounded> {
    form: Form<F>,
    is_nearly_singular: bool,
    /// The eigenvalues that the pattern of zeros makes infinite.
    certainly_infinite: usize,
}

/// Scales `a` to a largest part of about 1, and returns the exponent that undoes this.
fn to_unit_size<F: Rounded>(a: &mut Matrix<F>) -> i64 {
    let size = a.iter().filter_map(exponent_of).max().unwrap_or(0);
    vector::scale_by_power(&a.context().clone(), a.as_mut_slice(), -size);
    size
}

impl<F: Rounded> PencilSchur<F> {
    /// The Schur form of the pencil A - λB.
    ///
    /// # Errors
    /// If the matrices are not square, finite and of one size, the pencil is singular, the iteration does not converge, or the form overflows.
    pub fn new(a: &Matrix<F>, b: &Matrix<F>) -> Result<Self> {
        Self::with_monitor(a, b, &Monitor::default())
    }

    /// The same, with a monitor that hears of progress and may cancel.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    pub fn with_monitor(a: &Matrix<F>, b: &Matrix<F>, monitor: &Monitor) -> Result<Self> {
        Self::with_request(a, b, &Request { monitor: monitor.clone(), ..Request::default() })
    }

    #[doc(hidden)]
    pub fn with_request(a: &Matrix<F>, b: &Matrix<F>, request: &Request<F::Real>) -> Result<Self> {
        let n = common_order(a, b)?;
        let context = a.context();
        memory::ensure_matrices::<F>(context, 7, n, n)?;
        let certainly_infinite = n - Tropical::of_entries(&[a, b]).ok_or_else(singular)?.finite_nonzero().end;
        let [mut s, mut t] = [a, b].map(|x| x.view().to_matrix(context));
        let sizes = [&mut s, &mut t].map(to_unit_size);
        let (mut form, is_nearly_singular) = qz::schur_form(&s, t, true, &request.monitor)?;
        if is_nearly_singular && request.has_exact_entries && is_singular(&[a, b]) {
            return Err(singular());
        }
        restore(context, form.s.as_mut_slice(), sizes[0]).and(restore(context, form.t.as_mut_slice(), sizes[1]))?;
        Ok(Self { form, is_nearly_singular, certainly_infinite })
    }

    /// The eigenvalues in ascending order, with estimates of their errors, in O(n³) operations.
    ///
    /// # Errors
    /// As for [`pairs`](Self::pairs).
    pub fn eigenvalues(&self) -> Result<PencilEigen<F::Real>> {
        let mut form = self.form.clone();
        let sizes = [&mut form.s, &mut form.t].map(to_unit_size);
        let mut eigen = from_schur_form(&form, &Request { vectors: false, accuracy: true, ..Request::default() })?;
        for (alpha, beta) in &mut eigen.pairs {
            *alpha = times_power(alpha, sizes[0]);
            *beta = times_power(beta, sizes[1]);
        }
        eigen.errors.iter_mut().for_each(|error| *error = scaled_error(error, sizes[0] - sizes[1]));
        eigen.is_nearly_singular = self.is_nearly_singular;
        eigen.certainly_infinite = self.certainly_infinite;
        Ok(eigen.sorted())
    }

    /// The triangular or quasi-triangular S.
    pub fn s(&self) -> &Matrix<F> {
        &self.form.s
    }

    /// The triangular T.
    pub fn t(&self) -> &Matrix<F> {
        &self.form.t
    }

    /// The unitary Q.
    pub fn q(&self) -> &Matrix<F> {
        &self.form.q
    }

    /// The unitary Z.
    pub fn z(&self) -> &Matrix<F> {
        &self.form.z
    }

    /// As [`PencilEigen::is_nearly_singular`](super::PencilEigen::is_nearly_singular).
    pub fn is_nearly_singular(&self) -> bool {
        self.is_nearly_singular
    }

    /// Runs `work` on the form at unit size, and returns the form that it gives at the size of this one.
    fn rescaled<G: Rounded<Context = F::Context>>(
        &self,
        work: impl FnOnce(Form<F>) -> Result<Form<G>>,
    ) -> Result<PencilSchur<G>> {
        let context = self.s().context();
        let mut form = self.form.clone();
        let sizes = [&mut form.s, &mut form.t].map(to_unit_size);
        let mut form = work(form)?;
        restore(context, form.s.as_mut_slice(), sizes[0]).and(restore(context, form.t.as_mut_slice(), sizes[1]))?;
        Ok(PencilSchur {
            form,
            is_nearly_singular: self.is_nearly_singular,
            certainly_infinite: self.certainly_infinite,
        })
    }

    /// (α, β) for each eigenvalue λ = α/β, in the order of the diagonal. β is real and not negative.
    ///
    /// # Errors
    /// If the iteration on a 2×2 block does not converge.
    pub fn pairs(&self) -> Result<Vec<Pair<F::Real>>> {
        let mut form = self.form.clone();
        let sizes = [&mut form.s, &mut form.t].map(to_unit_size);
        Ok(qz::pairs(&form)?
            .iter()
            .map(|(alpha, beta)| (times_power(alpha, sizes[0]), times_power(beta, sizes[1])))
            .collect())
    }

    /// Moves the selected eigenvalues to the top and returns their number. `None` is infinity. That many columns of Z then span
    /// their deflating subspace. A pair of a real form moves if either of the two is selected.
    ///
    /// # Errors
    /// [`ErrorKind::NoConvergence`] if two blocks are too close to exchange, and [`ErrorKind::NotInField`] if an eigenvalue
    /// overflows. The form is then unchanged.
    #[doc(alias("stgsen", "dtgsen", "ctgsen", "ztgsen", "stgexc", "dtgexc", "ctgexc", "ztgexc", "ordqz"))]
    pub fn reorder(&mut self, mut select: impl FnMut(Option<&Complex<F::Real>>) -> bool) -> Result<usize> {
        let pairs = self.pairs()?;
        check_range(&pairs)?;
        let values: Vec<_> = pairs.iter().map(ratio).collect();
        let mut count = 0;
        *self = self.rescaled(|mut form| {
            let mut k = 0;
            while k < values.len() {
                let size = form.block_from(k);
                if values[k..k + size].iter().any(|value| select(value.as_ref())) {
                    if !form.move_up(k, count, size)? {
                        return Err(Error::new(
                            ErrorKind::NoConvergence,
                            format!("eigenvalue {} is too close to one before it to be moved past it", k + 1),
                        ));
                    }
                    count += size;
                }
                k += size;
            }
            Ok(form)
        })?;
        Ok(count)
    }

    /// The same factorisation over the complex numbers, with S triangular.
    ///
    /// # Errors
    /// If the form overflows.
    pub fn to_complex(&self) -> Result<PencilSchur<Complex<F::Real>>> {
        self.rescaled(|form| qz::split_pairs(&form))
    }
}
