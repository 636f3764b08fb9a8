//! The iteration without square roots (algorithm 4.2).

use super::iteration::{ADVICE, Start};
use super::riccati::{FieldOperations, RiccatiIteration};
use super::{Subspace, SubspaceIteration, SubspaceStep, check_start};
use crate::factor::tridiagonal::not_hermitian;
use crate::factor::{echelon, kernel};
use crate::finite::{characteristic_coefficients, eliminated_rhs, sylvester_exact};
use crate::iterate::{Steps, in_step};
use crate::operator::{Operator, Shifts, Sparse, apply_to_columns, checked_order, norm_estimate};
use eigenfield_core::{Error, ErrorKind, Field, Matrix, Normed, Result, formula};
use std::sync::Arc;

/// A singular equation is perturbed by the norm over this: little enough to keep the step good, and with few digits.
const PERTURBATION_DIVISOR: i64 = 1_000_000;

impl<F: Normed> SubspaceIteration<F> {
    /// The steps on `a` in an exact field. No root is taken, so plain rationals will do.
    ///
    /// ```
    /// use eigenfield::steps::Stop;
    /// use eigenfield::subspace::SubspaceIteration;
    /// use eigenfield::{BigRational, matrix};
    ///
    /// let q = |n: i32| BigRational::from_integer(n.into());
    /// let (a, start) = (matrix![q(1), q(0); q(0), q(2)], matrix![q(2); q(1)]);
    /// let last = SubspaceIteration::new(start).stop(Stop::after(1)).exact_steps(&a)?.last().unwrap()?;
    /// assert_eq!(last.x()[(1, 0)].to_string(), "-1/8");
    /// # Ok::<(), eigenfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the field is rounded, the matrix is not Hermitian, or the start does not fit it or is rank-deficient.
    /// [`near`](Self::near) and [`max_angle`](Self::max_angle) need a rounded field.
    pub fn exact_steps<'a>(self, a: &'a dyn Operator<F>) -> Result<Steps<'a, SubspaceStep<F>>> {
        let n = checked_order(a)?;
        let options = self.options;
        if F::precision(&a.context()).is_some() {
            return Err(Error::invalid("exact steps need an exact field"));
        }
        let (Start::Basis(start), None) = (self.start, &options.max_angle) else {
            return Err(Error::invalid("finding a start near a number, and limiting the angle, need a rounded field"));
        };
        if !a.is_hermitian() {
            return Err(not_hermitian());
        }
        check_start(&start, n)?;
        let mut current = Subspace::new(start)?;
        let norm = norm_estimate(a)?;
        let mut riccati = RiccatiIteration::new(
            options.method,
            n,
            FieldOperations { complement: |x| kernel(&x.adjoint()), sylvester: sylvester_exact },
        )?;
        let mut criterion = options.criterion(&norm, n, current.basis.cols());
        let mut k = 0;
        Ok(Steps::new(move || {
            if k > 0 && !criterion.goes_on(k - 1, ADVICE)? {
                return Ok(None);
            }
            let mut advance = || {
                let mut z = None;
                let mut distance = None;
                if k > 0 {
                    let found = match &mut riccati {
                        Some(riccati) => riccati.step(a, &current.basis)?,
                        None => solve_perturbed(a, current.rayleigh_quotient(a)?, &current.basis, &norm)?,
                    };
                    let mut rows = found.transpose();
                    if echelon::reduce(&mut rows)?.len() < found.cols() {
                        return Err(Error::new(ErrorKind::Singular, "Z has lost rank; perturb the start"));
                    }
                    let next = Subspace { basis: rows.transpose() };
                    distance = Some(next.basis_free_norm(&current.outside(next.basis.clone())?)?);
                    z = Some(found);
                    current = next;
                }
                let quotient = current.rayleigh_quotient(a)?;
                let residual = current.basis_free_norm(&current.residual(a)?)?;
                let x = Arc::new(current.basis.clone());
                Ok(SubspaceStep {
                    k,
                    quotient,
                    ritz: Vec::new(),
                    residual,
                    distance,
                    converged: false,
                    is_resolved: true,
                    confirmed: false,
                    x,
                    z,
                    reduction: None,
                })
            };
            let mut step = advance().map_err(in_step(k))?;
            options.test_convergence(a, &mut criterion, &mut step, &norm).map_err(in_step(k))?;
            k += 1;
            Ok(Some(step))
        }))
    }
}

/// Z with AZ - ZB = Y. While a Ritz value is an eigenvalue of A, B is moved slightly, as in section 6.2.
fn solve_perturbed<F: Normed>(
    a: &dyn Operator<F>,
    mut b: Matrix<F>,
    y: &Matrix<F>,
    norm: &F::Real,
) -> Result<Matrix<F>> {
    let context = a.context();
    let n = a.order();
    let scale = if norm.is_zero() { norm.constant(1) } else { norm.clone() };
    let perturbation = F::from_real(formula!(scale / norm.constant(PERTURBATION_DIVISOR)));
    loop {
        let chi = characteristic_coefficients(&b)?;
        // χ(A) a column at a time: it is banded if A is.
        let mut entries = Vec::new();
        for j in 0..n {
            let mut column = Matrix::<F>::zeros_in(&context, n, 1);
            for (power, coefficient) in chi.iter().enumerate() {
                column = if power == 0 { column } else { apply_to_columns(a, &column) };
                column[(j, 0)].add_in(coefficient);
            }
            column.validate()?;
            entries.extend(
                column.into_vec().into_iter().enumerate().filter(|(_, x)| !x.is_zero()).map(|(i, x)| (i, j, x)),
            );
        }
        let polynomial = Sparse::from_entries(&context, n, entries)?;
        let shifts = Shifts::new(&polynomial, norm)?;
        let factors = shifts.at(F::zero_in(&context))?;
        if factors.null_vector().is_none() {
            let mut z = eliminated_rhs(|x| apply_to_columns(a, x), &b, y, &chi);
            (0..z.cols()).try_for_each(|j| shifts.solve(&factors, z.column_mut(j), || Ok(norm.clone())))?;
            return z.validate().map(|()| z);
        }
        b = b.shifted(&perturbation);
    }
}
