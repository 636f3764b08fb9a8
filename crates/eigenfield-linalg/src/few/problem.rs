//! Ax = λBx by its products, and by its factorisations where the entries are known.

use super::part::Limits;
use crate::operator::frontal::{Analysis, Factors, Pattern, ShiftedPencil};
use crate::operator::{Operator, Sparse, apply_to_columns, norm_estimate, pivot_scale};
use eigenfield_core::kernels::is_software;
use eigenfield_core::{
    Approximate, Complex, Error, ErrorKind, Field, Matrix, Normed, Result, Rounded, formula, vector,
};
use std::ops::Range;
use std::sync::OnceLock;

/// A factorisation of up to so many multiply-adds takes about a second in hardware floats.
const CHEAP_WORK: f64 = 1e10;
/// A guess beyond this spares the ordering, which is slow on just such graphs.
const HOPELESS_WORK: f64 = 1e3 * CHEAP_WORK;
/// The factor by which an interval grows until it holds the spectrum of a pencil.
const BOUND_GROWTH: i64 = 64;

/// A or B.
pub struct Coefficient<'a, F: Rounded> {
    /// What multiplies by it.
    pub action: &'a dyn Operator<F>,
    /// Its entries, if they are known.
    pub entries: Option<&'a Sparse<F>>,
    norm: F::Real,
    pivot_scale: F::Real,
}

impl<'a, F: Rounded> Coefficient<'a, F> {
    /// An operator with its entries, which are far from overflow and underflow.
    pub fn new(action: &'a dyn Operator<F>, entries: Option<&'a Sparse<F>>) -> Result<Self> {
        let norm = entries.map_or_else(|| norm_estimate(action), |entries| Ok(entries.norm()))?;
        Ok(Self { action, entries, pivot_scale: pivot_scale(entries.and_then(Sparse::least_diagonal), &norm), norm })
    }

    /// A sparse matrix.
    pub fn of(entries: &'a Sparse<F>) -> Result<Self> {
        Self::new(entries, Some(entries))
    }

    /// The product with a complex vector. A real matrix takes its parts in turn.
    pub fn times(&self, z: &[Complex<F::Real>]) -> Vec<Complex<F::Real>> {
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
    pub a: Coefficient<'a, F>,
    /// B, or `None` for the identity.
    pub b: Option<Coefficient<'a, F>>,
    /// What may be spent.
    pub limits: Limits,
    pub(super) context: F::Context,
    /// Whether A and B are Hermitian.
    is_hermitian: bool,
    /// Whether B is positive definite too, so that eigenvalues are real and can be counted.
    is_definite: bool,
    /// Whether B is so but for some rows of zeros, as unknowns without mass and constraints give. The same then holds of the finite ones.
    is_semidefinite: bool,
    /// The negative eigenvalues of A - σB for σ → -∞ and for σ → ∞, if B is semidefinite and the pencil is regular.
    limiting_inertia: OnceLock<Result<Range<usize>>>,
    analysis: OnceLock<Result<Analysis>>,
}

impl<'a, F: Rounded> Problem<'a, F> {
    /// The problem of two matrices of one order.
    pub fn new(a: Coefficient<'a, F>, b: Option<Coefficient<'a, F>>, limits: Limits) -> Result<Self> {
        let is_hermitian = a.action.is_hermitian() && b.as_ref().is_none_or(|b| b.action.is_hermitian());
        let context = a.action.context();
        let mut problem = Self {
            a,
            b,
            limits,
            context,
            is_hermitian,
            is_definite: is_hermitian,
            is_semidefinite: false,
            limiting_inertia: OnceLock::new(),
            analysis: OnceLock::new(),
        };
        if is_hermitian && problem.b.is_some() {
            let factors = problem.factor_b()?;
            let b = problem.b.as_ref().and_then(|b| b.entries).expect("B was factored");
            let zero_rows = (0..b.rows()).filter(|&i| b.row(i).all(|(_, x)| x.is_zero())).count();
            problem.is_definite = factors.negative() == 0 && !factors.is_singular();
            problem.is_semidefinite = factors.negative() == 0 && zero_rows > 0 && factors.nullity() == zero_rows;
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

    /// Whether A is Hermitian and B is semidefinite or definite, so that a left vector is a right one.
    pub fn has_real_spectrum(&self) -> bool {
        self.is_definite || self.is_semidefinite
    }

    /// Whether the finite eigenvalues can be counted by inertia.
    pub fn can_count(&self) -> bool {
        self.has_entries() && self.has_real_spectrum() && self.finite_count().is_ok()
    }

    /// The number of finite eigenvalues, if they are real.
    pub(super) fn finite_count(&self) -> Result<usize> {
        Ok(self.limiting_inertia()?.len())
    }

    fn limiting_inertia(&self) -> Result<Range<usize>> {
        if !self.is_semidefinite {
            return Ok(0..self.order());
        }
        let count = |sign: i64| {
            // Beyond this shift, an eigenvalue is infinite to working precision. A constraint then has a pivot of the size 1/σ.
            let b = self.b.as_ref().filter(|b| !b.norm.is_zero());
            let range = b.map_or_else(|| self.ulp().constant(1), |b| b.norm.over(&b.pivot_scale));
            let shift = formula!(self.scale() * range / self.ulps(sign));
            let floor = Some(formula!(self.a.pivot_scale * self.ulp() * self.ulp() / range));
            let inertia = ShiftedPencil { floor, ..self.shifted(F::from_real(shift))? }.inertia()?;
            if inertia.vanished > 0 { Err(crate::pencil::singular()) } else { Ok(inertia.negative) }
        };
        self.limiting_inertia.get_or_init(|| Ok(count(-1)?..count(1)?)).clone()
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

    /// Whether the factors of a shift fit, and take about a second at most.
    pub fn is_cheap_to_factor(&self) -> bool {
        let guess = || self.entries().and_then(|(a, b)| Pattern::new(a, b)).map(|pattern| pattern.likely_work());
        let is_worth_ordering = self.analysis.get().is_some() || guess().is_ok_and(|work| work < HOPELESS_WORK);
        is_worth_ordering
            && self.ensure_factors().is_ok()
            && self.analysis().is_ok_and(|analysis| analysis.work() < CHEAP_WORK)
    }

    /// Runs `work` on the problem whose matrices are the `convert` of these.
    pub fn converted<G: Rounded, T>(
        &self,
        convert: &dyn Fn(&Sparse<F>) -> Result<Sparse<G>>,
        work: &dyn Fn(&mut Problem<G>) -> Result<T>,
    ) -> Result<T> {
        let (a, b) = self.entries()?;
        let a = convert(a)?;
        let b = b.map(convert).transpose()?;
        work(&mut Problem::new(
            Coefficient::of(&a)?,
            b.as_ref().map(Coefficient::of).transpose()?,
            self.limits.clone(),
        )?)
    }

    /// Runs `work` on the same problem in the complex field.
    #[allow(clippy::type_complexity)]
    pub fn in_complex_field<T>(&self, work: &dyn Fn(&mut Problem<Complex<F::Real>>) -> Result<T>) -> Result<T> {
        self.converted(&|a| a.try_map(&self.context, |x| Ok(x.to_complex())), work)
    }

    pub(super) fn ulp(&self) -> F::Real {
        F::Real::ulp(&self.context)
    }

    pub(super) fn ulps(&self, count: i64) -> F::Real {
        self.ulp().times(&F::Real::integer(&self.context, count))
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
    pub(super) fn small_scale(&self) -> F::Real {
        self.in_eigenvalues(&self.a.pivot_scale)
    }

    fn in_eigenvalues(&self, size: &F::Real) -> F::Real {
        let ratio = self.b.as_ref().filter(|b| !b.norm.is_zero()).map_or_else(|| size.clone(), |b| size.over(&b.norm));
        if ratio.is_zero() { ratio.constant(1) } else { ratio }
    }

    fn floor(&self, size: F::Real) -> Option<F::Real> {
        Some(if size.is_zero() { self.ulp() } else { size.times(&self.ulp()) })
    }

    fn shifted(&self, shift: F) -> Result<ShiftedPencil<'_, F>> {
        let (a, b) = self.entries()?;
        let is_hermitian = self.is_hermitian && shift.im().is_none_or(Field::is_zero);
        let floor = self.floor(
            self.b
                .as_ref()
                .map_or_else(|| shift.magnitude(), |b| shift.magnitude().times(&b.pivot_scale))
                .plus(&self.a.pivot_scale),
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

    /// The finite eigenvalues below `x`, if they can be counted.
    pub fn count_below(&self, x: &F::Real) -> Result<usize> {
        self.count_below_with(self.entries()?.0, x)
    }

    /// The same with another diagonal in A.
    pub(super) fn count_below_with(&self, a: &Sparse<F>, x: &F::Real) -> Result<usize> {
        let limits = self.limiting_inertia()?;
        let negative = ShiftedPencil { a, ..self.shifted(F::from_real(x.clone()))? }.inertia()?.negative;
        Ok(negative.saturating_sub(limits.start).min(limits.len()))
    }

    pub(super) fn factor_b(&self) -> Result<Factors<F>> {
        let (b, a) =
            self.b.as_ref().and_then(|b| Some((b, b.entries?))).ok_or_else(|| {
                Error::invalid("B has to be factored, and so must be an operator that gives its entries")
            })?;
        let analysis = &Analysis::new(&Pattern::new(a, None)?, !is_software::<F>())?;
        let shift = F::zero_in(&self.context);
        let is_hermitian = b.action.is_hermitian();
        let floor = self.floor(b.pivot_scale.clone());
        let Limits { memory, monitor, .. } = &self.limits;
        ShiftedPencil { a, b: None, shift, is_hermitian, floor, analysis, memory_limit: *memory, monitor }.factor()
    }

    /// An interval that holds every finite eigenvalue well inside, if they can be counted.
    pub(super) fn bounds(&self) -> Result<[F::Real; 2]> {
        let (a, b) = self.entries()?;
        let [low, high] = a.gershgorin();
        let room = formula!(self.scale() * self.ulp().root());
        if b.is_none() {
            return Ok([low.minus(&room), high.plus(&room)]);
        }
        let mut reach = self.scale();
        while self.count_below(&reach.negated())? > 0 || self.count_below(&reach)? < self.finite_count()? {
            reach = reach.times(&reach.constant(BOUND_GROWTH));
            reach
                .validate()
                .map_err(|_| Error::new(ErrorKind::NotInField, "an eigenvalue is too large for this field"))?;
        }
        // The ends differ, so that bisection does not cut at zero, which is often an eigenvalue.
        Ok([formula!(-reach * 2), formula!(reach * 3)])
    }

    /// AX
    pub fn a_times(&self, x: &Matrix<F>) -> Matrix<F> {
        apply_to_columns(self.a.action, x)
    }

    /// y ← Bx
    pub(super) fn apply_b(&self, x: &[F], y: &mut [F]) {
        match &self.b {
            Some(b) => b.action.apply(x, y),
            None => vector::copy(y, x),
        }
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

    /// ‖Ax - λBx‖
    pub fn residual(&self, value: &Complex<F::Real>, x: &[Complex<F::Real>]) -> F::Real {
        let mut residual = self.a.times(x);
        Complex::<F::Real>::kernels().add_multiple(&mut residual, &value.negated(), &self.b_times_complex(x));
        vector::norm(&self.context, &residual)
    }

    /// What rounding the entries would add to the residual of a unit x.
    pub(super) fn rounding_residual(&self, value: &Complex<F::Real>, x: &[Complex<F::Real>]) -> F::Real {
        let b_term = self.b.as_ref().map_or_else(|| value.magnitude(), |b| b.weight(x).times(&value.magnitude()));
        formula!((self.a.weight(x) + b_term) * self.ulp())
    }
}
