//! Shift and invert: the eigenvalues λ nearest σ give the largest eigenvalues 1/(λ - σ) of (A - σB)⁻¹B.

use super::krylov_schur::{KrylovSchur, Outcome, Search};
use super::problem::Problem;
use super::span::Span;
use crate::operator::minres;
use crate::pencil::singular;
use eigenfield_core::{
    Approximate, Complex, Error, ErrorKind, Field, Normed, Ordered, Result, Rounded, formula, vector,
};

/// How often a shift is moved away from an eigenvalue.
const MOVES: usize = 4;

/// The eigenvalues nearest a target.
pub(super) struct Nearest<F: Rounded> {
    pub(super) target: F,
    pub(super) count: usize,
    /// A distance within which exactly that many are known to lie.
    pub(super) known_radius: Option<F::Real>,
    /// Whether a shift that is an eigenvalue moves to the right, and not to the left.
    pub(super) yields_right: bool,
    pub(super) products: usize,
    pub(super) seed: u64,
}

impl<F: Rounded> Nearest<F> {
    /// Their span, and whether all have converged.
    pub(super) fn find(&self, problem: &Problem<F>) -> Result<(Span<F>, bool)> {
        let (context, mut shift) = (&problem.context, self.target.clone());
        let (bits, huge) =
            (i64::from(F::Real::significand_bits(context)), formula!(1 / F::Real::safe_minimum(context)));
        if !problem.has_entries() {
            if !problem.is_definite() || problem.b.is_some() {
                problem.entries().map_err(|error| error.at("eigenvalues near a number"))?;
            }
            // MINRES cannot solve a singular system, so it never gets the target itself, which may be an eigenvalue.
            shift.re_mut().sub_in(&formula!(problem.scale() * F::Real::power_of_two(context, -bits / 3) / 3));
        }
        for moves in 0..=MOVES {
            let factors = problem.has_entries().then(|| problem.factor(&shift)).transpose()?;
            let is_singular = problem.b.is_some() && factors.as_ref().is_some_and(|factors| factors.is_singular());
            if is_singular && moves > 1 && !problem.is_definite() {
                return Err(singular());
            }
            let action = |x: &[F], y: &mut [F]| {
                match &problem.b {
                    Some(b) => b.action.apply(x, y),
                    None => vector::copy(y, x),
                }
                match &factors {
                    Some(factors) => factors.solve(y),
                    None => minres::solve_stably(problem.a.action, &shift, &problem.scale().times(&problem.ulp()), y)?,
                }
                Ok(())
            };
            let offset = shift.minus(&self.target).to_complex();
            let rank = |theta: &Complex<F::Real>| {
                let distance = (!theta.is_zero()).then(|| formula!(1 / theta + offset).modulus());
                distance.filter(|distance| distance.validate().is_ok()).unwrap_or_else(|| huge.clone())
            };
            let search = Search {
                action: &action,
                rank: &rank,
                count: self.count,
                is_hermitian: problem.is_definite() && problem.b.is_none(),
                is_inverse: true,
                minds_spread: moves < MOVES,
                known_bound: self.known_radius.clone(),
                monitor: &problem.limits.monitor,
            };
            let mut iteration = KrylovSchur::new(context, problem.order(), &search, self.seed)?;
            let blind = formula!(
                (problem.fine_scale() + shift.magnitude())
                    * F::Real::power_of_two(context, 4 * moves as i64 - bits / 3)
            );
            let outcome = if is_singular && !problem.is_definite() {
                Ok(Outcome::Spread(blind.constant(0)))
            } else {
                iteration.run(&search, self.products, true)
            };
            let step = match outcome {
                // A small part of the distance to the last that is wanted leaves them the nearest.
                Ok(Outcome::Spread(least)) if !least.is_zero() => {
                    formula!(1 / least / 67).smaller(problem.scale().plus(&shift.magnitude()))
                }
                Ok(Outcome::Spread(_)) => blind,
                Err(error) if error.kind() == ErrorKind::NotFinite => blind,
                outcome => {
                    let is_converged = matches!(outcome?, Outcome::Converged);
                    let span = Span::new(problem, iteration.into_basis()?)?;
                    return Ok((
                        factors.iter().fold(span, |span, factors| span.polished(problem, factors)),
                        is_converged,
                    ));
                }
            };
            shift.re_mut().add_in(&if self.yields_right { step } else { step.negated() });
        }
        Err(Error::new(
            ErrorKind::NoConvergence,
            "solving with A - σB overflows at every shift near the target, so these eigenvalues are too ill-conditioned for this field",
        ))
    }
}
