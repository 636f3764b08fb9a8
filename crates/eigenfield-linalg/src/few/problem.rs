//! Ax = λBx by its products, and by its factorisations where the entries are known.

use super::goal::Limits;
use crate::operator::frontal::{Analysis, Factors, Pattern, ShiftedPencil};
use crate::operator::{Operator, Sparse, apply_to_columns, grain, norm_estimate};
use eigenfield_core::kernels::is_software;
use eigenfield_core::{
    Approximate, Complex, Error, ErrorKind, Field, Matrix, Normed, Result, Rounded, formula, vector,
};
use std::sync::OnceLock;

/// A or B.
pub struct Side<'a, F: Rounded> {
    /// What multiplies by it.
    pub action: &'a dyn Operator<F>,
    /// Its entries, if they are known.
    pub entries: Option<&'a Sparse<F>>,
    norm: F::Real,
    grain: F::Real,
}

impl<'a, F: Rounded> Side<'a, F> {
    /// An operator with its entries, which are far from overflow and underflow.
    pub fn new(action: &'a dyn Operator<F>, entries: Option<&'a Sparse<F>>) -> Result<Self> {
        let norm = entries.map_or_else(|| norm_estimate(action), |entries| Ok(entries.norm()))?;
        Ok(Self { action, entries, grain: grain(entries.and_then(Sparse::least_diagonal), &norm), norm })
    }

    /// A sparse matrix.
    pub fn of(entries: &'a Sparse<F>) -> Result<Self> {
        Self::new(entries, Some(entries))
    }

    /// The product with a complex vector. A real matrix takes its parts in turn.
    pub(super) fn times(&self, z: &[Complex<F::Real>]) -> Vec<Complex<F::Real>> {
        let image = |x: Vec<F>| {
            let mut y = x.clone();
            if !x.iter().all(F::is_zero) {
                self.action.apply(&x, &mut y);
            }
            y
        };
        let first = image(z.iter().cloned().map(F::from_complex).collect());
        if F::COMPLEX {
            return first.iter().map(F::to_complex).collect();
        }
        let second = image(z.iter().map(|z| F::from_real(z.im.clone())).collect());
        first.iter().zip(&second).map(|(re, im)| Complex::new(re.re().clone(), im.re().clone())).collect()
    }

    /// The norm of |A||x|, to which the rounding of its entries is in proportion.
    fn weight(&self, x: &[Complex<F::Real>]) -> F::Real {
        let Some(a) = self.entries else { return self.norm.clone() };
        let sizes: Vec<F::Real> = x.iter().map(Normed::magnitude).collect();
        let sum =
            |i: usize| a.row(i).fold(self.norm.constant(0), |sum, (j, a)| formula!(a.magnitude() * sizes[j] + sum));
        vector::norm(&self.norm.context(), &(0..x.len()).map(sum).collect::<Vec<_>>())
    }
}

/// A matrix, or a pencil of two of one order.
pub struct Problem<'a, F: Rounded> {
    /// A
    pub a: Side<'a, F>,
    /// B, or `None` for the identity.
    pub b: Option<Side<'a, F>>,
    /// What may be spent.
    pub limits: Limits,
    pub(super) context: F::Context,
    /// Whether A and B are Hermitian.
    is_hermitian: bool,
    /// Whether B is positive definite too, so that eigenvalues are real and can be counted.
    is_definite: bool,
    analysis: OnceLock<Result<Analysis>>,
}

impl<'a, F: Rounded> Problem<'a, F> {
    /// The problem of two sides of one order.
    pub fn new(a: Side<'a, F>, b: Option<Side<'a, F>>, limits: Limits) -> Result<Self> {
        let is_hermitian = a.action.is_hermitian() && b.as_ref().is_none_or(|b| b.action.is_hermitian());
        let context = a.action.context();
        let mut problem =
            Self { a, b, limits, context, is_hermitian, is_definite: is_hermitian, analysis: OnceLock::new() };
        if is_hermitian && problem.b.is_some() {
            let factors = problem.factor_b()?;
            problem.is_definite = factors.negative() == 0 && !factors.is_singular();
        }
        Ok(problem)
    }

    /// The number of rows.
    pub fn order(&self) -> usize {
        self.a.action.order()
    }

    /// Whether A is Hermitian, and B is Hermitian and positive definite.
    pub fn is_definite(&self) -> bool {
        self.is_definite
    }

    /// Whether the entries are known.
    pub fn has_entries(&self) -> bool {
        self.entries().is_ok()
    }

    pub(super) fn entries(&self) -> Result<(&'a Sparse<F>, Option<&'a Sparse<F>>)> {
        let missing = || Error::invalid("this needs a factorisation, and so an operator that gives its entries");
        Ok((self.a.entries.ok_or_else(missing)?, self.b.as_ref().map(|b| b.entries.ok_or_else(missing)).transpose()?))
    }

    /// The order of elimination, which is found once.
    pub fn analysis(&self) -> Result<&Analysis> {
        let analyse = || {
            let (a, b) = self.entries()?;
            self.limits.monitor.report("ordering", 0, 1)?;
            Analysis::new(&Pattern::new(a, b)?, !is_software::<F>())
        };
        self.analysis.get_or_init(analyse).as_ref().map_err(Clone::clone)
    }

    /// Checks that the factors of a shift would fit.
    pub fn ensure_factors(&self) -> Result<()> {
        self.analysis()?.ensure::<F>(&self.context, if self.is_hermitian { 1 } else { 2 }, self.limits.memory)
    }

    pub(super) fn ulp(&self) -> F::Real {
        F::Real::ulp(&self.context)
    }

    /// ‖A‖ + size·‖B‖
    pub fn norm_at(&self, size: &F::Real) -> F::Real {
        self.b.as_ref().map_or_else(|| size.clone(), |b| size.times(&b.norm)).plus(&self.a.norm)
    }

    /// About the size of the large eigenvalues, which is never zero.
    pub fn scale(&self) -> F::Real {
        self.in_eigenvalues(&self.a.norm)
    }

    /// About the size of the eigenvalues that rounding leaves alone.
    pub(super) fn fine_scale(&self) -> F::Real {
        self.in_eigenvalues(&self.a.grain)
    }

    fn in_eigenvalues(&self, size: &F::Real) -> F::Real {
        let ratio = self.b.as_ref().filter(|b| !b.norm.is_zero()).map_or_else(|| size.clone(), |b| size.over(&b.norm));
        if ratio.is_zero() { ratio.constant(1) } else { ratio }
    }

    fn floor(&self, size: F::Real) -> Option<F::Real> {
        Some(if size.is_zero() { self.ulp() } else { size.times(&self.ulp()) })
    }

    fn shifted(&self, shift: F) -> Result<ShiftedPencil<'_, F>> {
        let ((a, b), is_hermitian) = (self.entries()?, self.is_hermitian && shift.im().is_none_or(Field::is_zero));
        let floor = self.floor(
            self.b
                .as_ref()
                .map_or_else(|| shift.magnitude(), |b| shift.magnitude().times(&b.grain))
                .plus(&self.a.grain),
        );
        let Limits { memory, monitor, .. } = &self.limits;
        Ok(ShiftedPencil {
            a,
            b,
            shift,
            is_hermitian,
            floor,
            analysis: self.analysis()?,
            memory_limit: *memory,
            monitor,
        })
    }

    /// The factors of A - σB.
    pub fn factor(&self, shift: &F) -> Result<Factors<F>> {
        self.shifted(shift.clone())?.factor()
    }

    /// The eigenvalues of a definite problem below `x`.
    pub fn count_below(&self, x: &F::Real) -> Result<usize> {
        Ok(self.shifted(F::from_real(x.clone()))?.inertia()?.negative)
    }

    pub(super) fn factor_b(&self) -> Result<Factors<F>> {
        let side = self.b.as_ref().and_then(|b| Some((b, b.entries?)));
        let (b, a) = side
            .ok_or_else(|| Error::invalid("B has to be factored, and so must be an operator that gives its entries"))?;
        let analysis = &Analysis::new(&Pattern::new(a, None)?, !is_software::<F>())?;
        let (shift, is_hermitian, floor) =
            (F::zero_in(&self.context), b.action.is_hermitian(), self.floor(b.grain.clone()));
        let Limits { memory, monitor, .. } = &self.limits;
        ShiftedPencil { a, b: None, shift, is_hermitian, floor, analysis, memory_limit: *memory, monitor }.factor()
    }

    /// An interval that holds every eigenvalue of a definite problem well inside.
    pub(super) fn bounds(&self) -> Result<[F::Real; 2]> {
        let (a, b) = self.entries()?;
        let ([low, high], room) = (a.gershgorin(), formula!(self.scale() * self.ulp().root()));
        if b.is_none() {
            return Ok([low.minus(&room), high.plus(&room)]);
        }
        let mut reach = self.scale();
        while self.count_below(&reach.negated())? > 0 || self.count_below(&reach)? < self.order() {
            reach = formula!(reach * 64);
            reach
                .validate()
                .map_err(|_| Error::new(ErrorKind::NotInField, "an eigenvalue is too large for this field"))?;
        }
        Ok([formula!(-reach * 2), formula!(reach * 3)])
    }

    /// AX
    pub fn a_times(&self, x: &Matrix<F>) -> Matrix<F> {
        apply_to_columns(self.a.action, x)
    }

    /// BX
    pub fn b_times<'x>(&self, x: &'x Matrix<F>) -> std::borrow::Cow<'x, Matrix<F>> {
        self.b
            .as_ref()
            .map_or(std::borrow::Cow::Borrowed(x), |b| std::borrow::Cow::Owned(apply_to_columns(b.action, x)))
    }

    /// Bx for a complex vector.
    pub fn b_times_complex(&self, x: &[Complex<F::Real>]) -> Vec<Complex<F::Real>> {
        self.b.as_ref().map_or_else(|| x.to_vec(), |b| b.times(x))
    }

    /// ‖Ax - λBx‖ for a unit x, and what rounding the entries would add to it.
    pub(super) fn residual(&self, value: &Complex<F::Real>, x: &[Complex<F::Real>]) -> [F::Real; 2] {
        let mut residual = self.a.times(x);
        Complex::<F::Real>::kernels().add_multiple(&mut residual, &value.negated(), &self.b_times_complex(x));
        let of_b = self.b.as_ref().map_or_else(|| value.magnitude(), |b| b.weight(x).times(&value.magnitude()));
        [vector::norm(&self.context, &residual), formula!((self.a.weight(x) + of_b) * self.ulp())]
    }
}
