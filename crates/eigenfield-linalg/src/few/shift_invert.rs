//! Shift and invert: the eigenvalues λ nearest σ give the largest eigenvalues 1/(λ - σ) of (A - σB)⁻¹B.

use super::krylov_schur::{KrylovSchur, Outcome, Search};
use super::pairs::Pairs;
use super::part::Part;
use super::problem::Problem;
use super::rayleigh_ritz::Subspace;
use crate::operator::minres;
use crate::pencil::singular;
use eigenfield_core::{Approximate, Complex, Error, ErrorKind, Field, Normed, Ordered, Result, Rounded, formula};

/// How often a shift is moved away from an eigenvalue.
const MOVES: usize = 4;
/// With nothing known of the neighbours, each move is 2 to this power times the one before.
const MOVE_GROWTH_BITS: i64 = 4;
/// Otherwise it is the distance to the last wanted eigenvalue over this, which leaves them the nearest. A prime meets no regular spacing.
const MOVE_DIVISOR: i64 = 67;

/// The eigenvalues nearest a target.
pub(super) struct ShiftInvert<F: Rounded> {
    pub(super) target: F,
    pub(super) count: usize,
    /// A distance within which exactly that many are known to lie.
    pub(super) known_radius: Option<F::Real>,
    /// Whether a shift that is an eigenvalue moves to the right, and not to the left.
    pub(super) moves_right: bool,
    pub(super) products: usize,
    pub(super) seed: u64,
}

impl<F: Rounded> ShiftInvert<F> {
    pub(super) fn new(target: F, count: usize, products: usize) -> Self {
        Self { target, count, known_radius: None, moves_right: false, products, seed: 1 }
    }

    /// The best of their pairs for `part`.
    pub(super) fn pairs(&self, problem: &Problem<F>, part: &Part<F::Real>) -> Result<Pairs<F::Real>> {
        let (subspace, is_converged) = self.find(problem)?;
        let pairs = Pairs { is_converged, is_factored: problem.has_entries(), ..subspace.into_pairs(problem)? };
        Ok(pairs.accepted(problem, part))
    }

    /// Their subspace, and whether all have converged.
    pub(super) fn find(&self, problem: &Problem<F>) -> Result<(Subspace<F>, bool)> {
        let context = &problem.context;
        let mut shift = self.target.clone();
        let bits = i64::from(F::Real::significand_bits(context));
        let huge = formula!(1 / F::Real::safe_minimum(context));
        if !problem.has_entries() {
            if !problem.is_definite() || problem.b.is_some() {
                problem.entries().map_err(|error| error.at("eigenvalues near a number"))?;
            }
            // MINRES cannot solve a singular system, so it never gets the target itself, which may be an eigenvalue.
            shift.re_mut().sub_in(&formula!(problem.scale() * F::Real::power_of_two(context, -bits / 3) / 3));
        }
        for moves in 0..=MOVES {
            let factors = problem.has_entries().then(|| problem.factor(&shift)).transpose()?;
            // A pencil whose eigenvalues can be counted is known to be regular.
            let is_singular = problem.b.is_some()
                && factors.as_ref().is_some_and(|factors| factors.is_singular())
                && !problem.can_count();
            if is_singular && moves > 1 {
                return Err(singular());
            }
            let action = |x: &[F], y: &mut [F]| {
                problem.apply_b(x, y);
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
                stops_if_dominated: moves < MOVES,
                known_bound: self.known_radius.clone(),
                monitor: &problem.limits.monitor,
            };
            let mut iteration = KrylovSchur::new(context, problem.order(), &search, self.seed)?;
            let default_move = formula!(
                (problem.small_scale() + shift.magnitude())
                    * F::Real::power_of_two(context, MOVE_GROWTH_BITS * moves as i64 - bits / 3)
            );
            let outcome = if is_singular {
                Ok(Outcome::Dominated(default_move.constant(0)))
            } else {
                iteration.run(&search, self.products, true)
            };
            let step = match outcome {
                Ok(Outcome::Dominated(least)) if !least.is_zero() => {
                    formula!(1 / least / least.constant(MOVE_DIVISOR)).smaller(problem.scale().plus(&shift.magnitude()))
                }
                Ok(Outcome::Dominated(_)) => default_move,
                Err(error) if error.kind() == ErrorKind::NotFinite => default_move,
                outcome => {
                    let is_converged = matches!(outcome?, Outcome::Converged);
                    let subspace = Subspace::new(problem, iteration.into_basis()?)?;
                    return Ok((
                        factors.iter().fold(subspace, |subspace, factors| subspace.refined(problem, factors)),
                        is_converged,
                    ));
                }
            };
            shift.re_mut().add_in(&if self.moves_right { step } else { step.negated() });
        }
        Err(Error::new(
            ErrorKind::NoConvergence,
            "solving with A - σB overflows at every shift near the target, so these eigenvalues are too ill-conditioned for this field",
        ))
    }
}
