//! The Grassmann–Rayleigh quotient iteration in a rounded field (algorithms 1.1 and 6.1).

use super::iteration::{ADVICE, Options, Start};
use super::riccati::{FieldOperations, RiccatiIteration};
use super::ritz::{Ritz, positive_qr, scale_against_overflow, solve_columns};
use super::{Subspace, SubspaceIteration, SubspaceMethod, SubspaceStep, angles, check_start, nearest};
use crate::factor::tridiagonal::not_hermitian;
use crate::factor::{Qr, Tridiagonal};
use crate::general::{Schur, solve_with_schur};
use crate::iterate::{Criterion, Steps, in_step};
use crate::operator::{Band, Operator, Shifts, checked_order, norm_estimate};
use crate::range::restore;
use eigenfield_core::vector::Norm;
use eigenfield_core::{Error, ErrorKind, Field, Matrix, Result, Rounded, memory};
use std::sync::Arc;

/// With more subdiagonals than these, a band solve costs more than the rest of a step, and the matrix is reduced first.
const WIDEST_NARROW_BAND: usize = 4;

struct State<'a, F: Rounded> {
    options: Options<F::Real>,
    shifts: Shifts<'a, F>,
    reduction: Option<Arc<Matrix<F>>>,
    riccati: Option<RiccatiIteration<F>>,
    target: Option<F::Real>,
    has_restarted: bool,
    criterion: Criterion<F::Real>,
    x: Arc<Matrix<F>>,
    /// The R of start = XR, until the first step has used it.
    start_factor: Option<Matrix<F>>,
    ritz: Ritz<F>,
}

impl<F: Rounded> SubspaceIteration<F> {
    /// The steps on `a` in a rounded field.
    ///
    /// # Errors
    /// If the matrix is not Hermitian or not finite, or the start does not fit it or is rank-deficient.
    pub fn steps<'a>(self, a: &'a dyn Operator<F>) -> Result<Steps<'a, SubspaceStep<F>>> {
        let context = a.context();
        let n = checked_order(a)?;
        let mut options = self.options;
        if !a.is_hermitian() {
            return Err(not_hermitian());
        }
        if options.max_angle.as_ref().is_some_and(|angle| angle.validate().is_err() || *angle <= angle.constant(0)) {
            return Err(Error::invalid("the largest angle must be positive"));
        }
        // No principal angle exceeds π/2, which is just above 11/7 - 1/700.
        options.max_angle = options.max_angle.filter(|angle| angle.times(&angle.constant(700)) < angle.constant(1099));
        let complement = |x: &Matrix<F>| Ok(Qr::new(x.clone())?.full_q().submatrix(0..x.rows(), x.cols()..x.rows()));
        let sylvester =
            |a: &Matrix<F>, b: &Matrix<F>, c: &Matrix<F>| solve_with_schur(&Schur::new(a)?, &Schur::new(b)?, c);
        let riccati = RiccatiIteration::new(options.method, n, FieldOperations { complement, sylvester })?;
        let norm = norm_estimate(a)?;
        let (shifts, reduction) = match a.dense().filter(|dense| !is_narrow(dense)) {
            Some(dense) => {
                memory::ensure_matrices::<F>(&context, 2, n, n)?;
                let t = Tridiagonal::new(dense.view().to_matrix(&context))?;
                let entry = |i: usize, j: usize| {
                    F::from_real(if i == j { &t.diagonal[i] } else { &t.off_diagonal[i.min(j)] }.clone())
                };
                (Shifts::of_band(Band::from_fn(&context, n, 1, 1, entry)?, &norm), Some(Arc::new(t.q())))
            }
            None => (Shifts::new(a, &norm)?, None),
        };
        let width = match &self.start {
            Start::Basis(start) => start.cols(),
            Start::Near(_, p) => *p,
        };
        memory::ensure_matrices::<F>(&context, 7, n, width.min(n))?;
        let (start, target) = match self.start {
            Start::Basis(start) => {
                check_start(&start, n)?;
                let start = Subspace::new(start)?.basis;
                (reduction.as_ref().map(|q| q.adjoint_times(&start)).unwrap_or(start), None)
            }
            Start::Near(target, p) => {
                let target = nearest::clamp_to_spectrum(&shifts, target)?;
                (nearest::start(&shifts, &target, p)?, Some(target))
            }
        };
        let (x, r) = positive_qr(start)?;
        let criterion = options.criterion(&norm, n, x.cols());
        let ritz = Ritz::new(shifts.operator(), &x)?;
        let mut state = State {
            options,
            shifts,
            reduction,
            riccati,
            target,
            has_restarted: false,
            criterion,
            x: Arc::new(x),
            start_factor: Some(r),
            ritz,
        };
        let mut k = 0;
        Ok(Steps::new(move || {
            if k > 0 && !state.criterion.goes_on(k - 1, ADVICE)? {
                return Ok(None);
            }
            k += 1;
            state.step(k - 1).map(Some).map_err(in_step(k - 1))
        }))
    }
}

/// Whether a band solve is as cheap as the rest of a step.
fn is_narrow<F: Field>(a: &Matrix<F>) -> bool {
    a.columns().enumerate().all(|(j, column)| column.iter().skip(j + 1 + WIDEST_NARROW_BAND).all(F::is_zero))
}

impl<F: Rounded> State<'_, F> {
    /// Z, unless it overflows, and an orthonormal basis of its span.
    fn next_basis(&mut self) -> Result<(Option<Matrix<F>>, Matrix<F>)> {
        if let Some(riccati) = &mut self.riccati {
            let z = riccati.step(self.shifts.operator(), &self.x)?;
            return Ok((Some(z.clone()), positive_qr(z)?.0));
        }
        let vectors = self.ritz.pairs.vectors();
        let mut z = &*self.x * vectors;
        let exponent = scale_against_overflow(&self.shifts, &mut z);
        let restored = |mut z: Matrix<F>| restore(self.x.context(), z.as_mut_slice(), exponent).is_ok().then_some(z);
        solve_columns(&self.shifts, &mut z, self.ritz.pairs.values(), &self.ritz.residual())?;
        let (q, r) = positive_qr(z.clone())?;
        // The columns differ hugely in length, so the span is taken before they are mixed.
        let mixing = match (self.options.method, self.start_factor.take()) {
            (SubspaceMethod::Grqi, _) => return Ok((restored(z), q)),
            (SubspaceMethod::GrqiBasisFree, Some(factor)) => vectors.adjoint_times(&factor),
            _ => vectors.adjoint(),
        };
        Ok((restored(z * &mixing), q * positive_qr(r * mixing)?.0))
    }

    fn step(&mut self, k: usize) -> Result<SubspaceStep<F>> {
        let mut z = None;
        let mut distance = None;
        if k > 0 {
            let (found, mut x) = self.next_basis()?;
            if let Some(most) = &self.options.max_angle
                && let Some(nearer) = angles::limited(&self.x, &x, most)?
            {
                x = positive_qr(nearer)?.0;
                self.riccati.iter_mut().for_each(RiccatiIteration::recentre);
            }
            z = found;
            distance = Some(Norm::from_value(angles::distance(&self.x, &x)?));
            self.ritz = Ritz::new(self.shifts.operator(), &x)?;
            self.x = Arc::new(x);
        }
        let quotient = self.ritz.quotient.clone();
        let ritz = self.ritz.pairs.values().to_vec();
        let residual = self.ritz.residual();
        let x = Arc::clone(&self.x);
        let reduction = self.reduction.clone();
        let residual = Norm::from_value(residual);
        let mut step = SubspaceStep {
            k,
            quotient,
            ritz,
            residual,
            distance,
            converged: false,
            is_resolved: true,
            confirmed: false,
            x,
            z,
            reduction,
        };
        self.options.test_convergence(self.shifts.operator(), &mut self.criterion, &mut step, self.shifts.norm())?;
        if let Some(target) = self.target.as_ref().filter(|_| step.converged) {
            match nearest::confirms(&self.shifts, target, &step.ritz, &self.ritz.residual())? {
                Some(false) => {
                    // A rough start cannot tell apart two eigenvalues that are almost equally near, on either side.
                    if !self.has_restarted
                        && let Some(bound) = self.shifts.spectral_bound()
                    {
                        self.has_restarted = true;
                        let x = nearest::by_bisection(&self.shifts, &bound, target, self.x.cols())?;
                        self.ritz = Ritz::new(self.shifts.operator(), &x)?;
                        self.x = Arc::new(x);
                        self.riccati.iter_mut().for_each(RiccatiIteration::recentre);
                        return self.step(k);
                    }
                    let message = "an inertia count shows that a nearer eigenvalue was missed; try a larger dimension";
                    return Err(Error::new(ErrorKind::NoConvergence, message));
                }
                outcome => step.confirmed = outcome.is_some(),
            }
        }
        Ok(step)
    }
}
