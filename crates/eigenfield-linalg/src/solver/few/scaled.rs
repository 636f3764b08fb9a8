//! A problem with its entries brought into range, and what is wanted of it.

use super::choice;
use super::wanted::{Goal, Wanted};
use crate::Selection;
use crate::Solver;
use crate::few::{
    Coefficient, Findings, Limits, Pairs, Part, Problem, Verdict, check_by_inertia, indices_within, may_hold_more,
};
use crate::operator::{Operator, Sparse};
use eigenfield_core::vector::{exponent_of, scale_by_power, times_power};
use eigenfield_core::{Approximate, Complex, Error, Field, Matrix, Ordered, Result, Rounded, formula};
use std::borrow::Cow;

/// Without vectors, a long range is solved in pieces of this many, so that memory does not grow with it.
const PIECE: usize = 64;
/// Entries are left as they are if their largest exponent is within this, and their power `SAFE_POWER` is in range.
const MAX_EXPONENT: i64 = 60;
const SAFE_POWER: i64 = 16;
/// The bits by which a sum of entries of a small matrix may exceed the largest.
const ROOM_FOR_SUMS: i64 = 8;
/// The default limit of an iteration, in products for each bit of precision.
const PRODUCTS_PER_BIT: usize = 1000;

/// The power of two by which the entries are divided.
fn scaling_exponent<F: Rounded>(a: &Sparse<F>) -> i64 {
    let top = F::Real::exponent_range(&a.context()).1;
    let exponents = || a.triplets().filter_map(|entry| exponent_of(entry.2));
    let Some(largest) = exponents().max().filter(|largest| largest.abs() > (top / SAFE_POWER).min(MAX_EXPONENT)) else {
        return 0;
    };
    // The dense solver can make use of small entries that would underflow. It only needs room for the sums of the residuals.
    if a.rows() <= choice::DENSE_ORDER && exponents().any(|exponent| largest - exponent > top / 2) {
        return (largest + ROOM_FOR_SUMS - top).max(0);
    }
    largest
}

/// An operator with its entries, which are divided by 2^`exponent` if they are far from 1.
pub(super) struct ScaledMatrix<'a, F: Rounded> {
    action: &'a dyn Operator<F>,
    entries: Option<Cow<'a, Sparse<F>>>,
    pub(super) exponent: i64,
}

impl<'a, F: Rounded> ScaledMatrix<'a, F> {
    pub(super) fn new(action: &'a dyn Operator<F>) -> Result<Self> {
        let context = action.context();
        let mut entries = action.sparse();
        let exponent = entries.as_deref().map_or(0, scaling_exponent);
        if let Some(a) = entries.as_mut().filter(|_| exponent != 0) {
            *a = Cow::Owned(a.try_map(&context, |x| Ok(times_power(x, -exponent)))?);
        }
        Ok(Self { action, entries, exponent })
    }

    /// A dense matrix keeps its own product, which is faster.
    pub(super) fn coefficient(&self) -> Result<Coefficient<'_, F>> {
        let is_dense = |a: &Sparse<F>| self.exponent == 0 && self.action.dense().is_some() && choice::is_full(a);
        match self.entries.as_deref() {
            Some(entries) if !is_dense(entries) => Coefficient::of(entries),
            entries => Coefficient::new(self.action, entries),
        }
    }
}

/// A and B, each scaled.
pub(super) struct ScaledPencil<'a, F: Rounded> {
    a: ScaledMatrix<'a, F>,
    b: Option<ScaledMatrix<'a, F>>,
}

impl<'a, F: Rounded> ScaledPencil<'a, F> {
    pub(super) fn new(a: &'a dyn Operator<F>, b: Option<&'a dyn Operator<F>>) -> Result<Self> {
        Ok(Self { a: ScaledMatrix::new(a)?, b: b.map(ScaledMatrix::new).transpose()? })
    }

    /// The eigenvalues are divided by 2 to this power.
    fn exponent(&self) -> i64 {
        self.a.exponent - self.b.as_ref().map_or(0, |b| b.exponent)
    }

    pub(super) fn scaled_values(&self, values: &[Complex<F::Real>]) -> Vec<Complex<F::Real>> {
        values.iter().map(|value| times_power(value, -self.exponent())).collect()
    }

    pub(super) fn problem(&self, solver: &Solver<F::Real>, wanted: &Wanted<F::Real>) -> Result<Problem<'_, F>> {
        let bits = F::Real::significand_bits(&self.a.action.context()).max(f64::MANTISSA_DIGITS);
        let products = wanted.products.unwrap_or(PRODUCTS_PER_BIT * bits as usize);
        let limits = Limits { products, memory: wanted.memory, monitor: solver.request.monitor.clone() };
        Problem::new(self.a.coefficient()?, self.b.as_ref().map(ScaledMatrix::coefficient).transpose()?, limits)
    }

    /// Measures the residuals of pairs of the matrices as they were given.
    pub(super) fn measure(&self, problem: &Problem<F>, pairs: &mut Pairs<F::Real>) {
        let scaled = self.scaled_values(&pairs.values);
        let values = std::mem::replace(&mut pairs.values, scaled);
        pairs.measure(problem);
        pairs.values = values;
        self.restore_residuals(pairs);
    }

    fn restore_residuals(&self, pairs: &mut Pairs<F::Real>) {
        let context = self.a.action.context();
        scale_by_power(&context, &mut pairs.residuals, self.a.exponent);
        scale_by_power(&context, &mut pairs.backward_errors, self.a.exponent);
    }

    /// The wanted pairs of the matrices as they were given. The pairs of a range have vectors only if the solver asks for them.
    #[inline(never)]
    pub(super) fn solve(&self, solver: &Solver<F::Real>, wanted: &Wanted<F::Real>) -> Result<Pairs<F::Real>> {
        let context = self.a.action.context();
        let mut problem = self.problem(solver, wanted)?;
        let n = problem.order();
        let mut findings = Findings { is_confirmed: true, ..Findings::default() };
        let part = self.part(&problem, wanted, &mut findings)?;
        let is_range = matches!(part, Part::Indices(_));
        let drops_vectors = is_range && !solver.request.needs_right();
        let pieces = match &part {
            Part::Indices(all) if drops_vectors => {
                all.clone().step_by(PIECE).map(|first| Part::Indices(first..all.end.min(first + PIECE))).collect()
            }
            _ => Vec::from_iter((part.count() > 0).then(|| part.clone())),
        };
        let mut pairs = Pairs::empty(&context, n);
        for piece in &pieces {
            let mut found = choice::solve_with_errors(solver, &mut problem, piece)?;
            if drops_vectors {
                found.vectors = Matrix::zeros_in(&context, n, 0);
            }
            if is_range {
                findings.is_confirmed &= found.findings.is_confirmed;
            } else {
                findings = found.findings;
            }
            pairs.is_factored = found.is_factored;
            pairs.append(found)?;
            if !pairs.is_converged {
                break;
            }
        }
        pairs.findings = findings;
        scale_by_power(&context, &mut pairs.values, self.exponent());
        scale_by_power(&context, &mut pairs.errors, self.exponent());
        self.restore_residuals(&mut pairs);
        Ok(pairs)
    }

    /// Checks by inertia the pairs that an iteration has left unconfirmed, if that is cheap.
    pub(super) fn confirm(
        &self,
        solver: &Solver<F::Real>,
        wanted: &Wanted<F::Real>,
        pairs: &mut Pairs<F::Real>,
    ) -> Result<()> {
        if pairs.findings.is_confirmed || !pairs.is_converged {
            return Ok(());
        }
        let problem = self.problem(solver, wanted)?;
        if problem.can_count() && problem.is_cheap_to_factor() {
            let part = self.part(&problem, wanted, &mut pairs.findings)?;
            let scaled = Pairs::new(&problem, self.scaled_values(&pairs.values), pairs.vectors.clone());
            let verdict = check_by_inertia(&problem, &scaled, &part)?;
            pairs.findings.is_confirmed = verdict != Verdict::Missed;
            pairs.findings.is_tied |= verdict == Verdict::Tied;
        }
        Ok(())
    }

    /// What is wanted of the scaled problem.
    fn part(&self, problem: &Problem<F>, wanted: &Wanted<F::Real>, findings: &mut Findings) -> Result<Part<F::Real>> {
        if wanted.selection().is_some() && !problem.is_definite() {
            let message =
                "eigenvalues can be selected only if A is Hermitian, and B is Hermitian and positive definite";
            return Err(if problem.b.is_some() {
                Error::invalid(message)
            } else {
                Selection::<F::Real>::needs_hermitian()
            });
        }
        if let Goal::Interval(low, high) = &wanted.goal {
            let [low, high] = [low, high].map(|end| times_power(end, -self.exponent()));
            let indices = indices_within(problem, &low, &high)?;
            findings.is_doubtful = may_hold_more(problem, &low, &high, &indices)?;
            return Ok(Part::Indices(indices));
        }
        let context = self.a.action.context();
        let part = wanted.part(&context).expect("only an interval is no part");
        if matches!(&part, Part::Near(target, _) if !F::COMPLEX && !target.im.is_zero() && !problem.is_definite()) {
            return Err(Error::invalid("a target off the real axis needs the matrix in a complex field"));
        }
        // A target far outside the spectrum would round all distances to one.
        let reach = formula!(problem.scale() / F::Real::ulp(&context).root().root());
        Ok(part.map(|target| {
            let target = times_power(target, -self.exponent());
            match (problem.is_definite(), &problem.b) {
                (true, None) => Complex::from_real(target.re.smaller(reach.clone()).larger(reach.negated())),
                (true, Some(_)) => Complex::from_real(target.re),
                (false, _) => target,
            }
        }))
    }
}
