//! A search for the rightmost or leftmost eigenvalues of a general problem, which Arnoldi's method on A itself may miss.
//!
//! For the line Re λ = r and a pole σ = r + s, the Cayley transform (λ - r + s)/(λ - σ) maps the half plane of σ to the outside of
//! the unit circle (Meerbergen, Spence and Roose, 1994). It separates best the eigenvalues at a distance of about |s|, so the poles
//! run through the scales of the spectrum. The line passes through the last wanted eigenvalue that is known, and each Ritz value
//! beyond it becomes a shift. This makes a miss less likely, and does not rule it out.

use super::krylov_schur::{KrylovSchur, Search};
use super::pairs::Pairs;
use super::part::Part;
use super::problem::Problem;
use super::shift_invert::ShiftInvert;
use crate::ascending;
use eigenfield_core::{Approximate, Complex, ErrorKind, Field, Ordered, Result, Rounded, formula};

/// Each pole is this many times nearer to the line than the one before.
const POLE_RATIO: i64 = 8;
const MAX_POLES: usize = 10;
/// The passes over all poles. A further one follows only a pass that has found a better eigenvalue.
const MAX_PASSES: usize = 4;
/// The Ritz values that the iteration at a pole works on, and the solves that it gets.
const RITZ_VALUES: usize = 24;
const SOLVES_PER_POLE: usize = 240;
/// The Ritz values of one pole that may be tried in vain. A matrix far from normal has many that are near no eigenvalue.
const MAX_FALSE_LEADS: usize = 3;
/// Ritz values beyond this many times |s| are left to a further pole, or stand for infinite eigenvalues.
const REACH: i64 = 64;
/// The eigenvalues that a shift finds beyond the wanted number, and the solves that it gets for each column of its basis.
const EXTRA_VALUES: usize = 2;
const SOLVES_PER_COLUMN: usize = 20;

/// Whether the search suits this problem and part.
pub fn applies<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>) -> bool {
    matches!(part, Part::Rightmost(_) | Part::Leftmost(_)) && !problem.can_count() && problem.is_cheap_to_factor()
}

/// The best of the `known` pairs and of those that the search finds.
pub fn search<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>, known: Pairs<F::Real>) -> Result<Pairs<F::Real>> {
    let was_converged = known.is_converged;
    let mut state = State { problem, part, found: known, discs: Vec::new() };
    // In a question of stability, the eigenvalues near the origin mostly come close to the answer.
    state.add_nearest(Complex::zero_in(&problem.context))?;
    let innermost = state.discs.first().map_or_else(|| F::Real::zero_in(&problem.context), |disc| disc.radius.halved());
    let mut is_settled = false;
    for _ in 0..MAX_PASSES {
        let Some(before) = state.last_rank() else { break };
        let mut distance = problem.scale().larger(innermost.clone());
        for _ in 0..MAX_POLES {
            state.try_pole(&distance)?;
            distance = distance.over(&distance.constant(POLE_RATIO));
            if distance < innermost {
                break;
            }
        }
        is_settled = state.last_rank().is_some_and(|after| after >= before);
        if is_settled {
            break;
        }
    }
    Ok(Pairs { is_converged: was_converged || is_settled, is_factored: true, ..state.found }.best(part))
}

/// A disc whose eigenvalues have been found.
struct Disc<R> {
    centre: Complex<R>,
    radius: R,
}

struct State<'a, F: Rounded> {
    problem: &'a Problem<'a, F>,
    part: &'a Part<F::Real>,
    found: Pairs<F::Real>,
    discs: Vec<Disc<F::Real>>,
}

impl<F: Rounded> State<'_, F> {
    /// The rank of the last wanted eigenvalue, if so many are known.
    fn last_rank(&self) -> Option<F::Real> {
        let mut ranks: Vec<F::Real> = self.found.values.iter().map(|value| self.part.rank(value)).collect();
        ranks.sort_by(ascending);
        ranks.get(self.part.count() - 1).cloned()
    }

    /// Two approximations of one eigenvalue are taken to differ by at most this.
    fn tolerance(&self, value: &Complex<F::Real>) -> F::Real {
        let root = self.problem.ulp().root();
        formula!((self.problem.scale() * root + value.modulus()) * root)
    }

    fn try_pole(&mut self, distance: &F::Real) -> Result<()> {
        let mut false_leads = 0;
        for lead in self.ritz_values(distance)? {
            let is_covered = self.discs.iter().any(|disc| lead.minus(&disc.centre).modulus() < disc.radius);
            let is_known = self.found.values.iter().any(|value| lead.minus(value).modulus() <= self.tolerance(value));
            let Some(before) = self.last_rank().filter(|last| self.part.rank(&lead) < *last) else { continue };
            if is_covered || is_known || (!F::COMPLEX && lead.im.is_below_zero()) {
                continue;
            }
            self.add_nearest(lead)?;
            false_leads += usize::from(self.last_rank().is_some_and(|after| after >= before));
            if false_leads == MAX_FALSE_LEADS {
                break;
            }
        }
        Ok(())
    }

    /// The Ritz values for the pole at this distance from the line, those furthest outside the unit circle first.
    fn ritz_values(&self, distance: &F::Real) -> Result<Vec<Complex<F::Real>>> {
        let problem = self.problem;
        let Some(rank) = self.last_rank() else { return Ok(Vec::new()) };
        let (line, offset) = match self.part {
            Part::Rightmost(_) => (rank.negated(), distance.clone()),
            _ => (rank, distance.negated()),
        };
        let pole = line.plus(&offset);
        let factors = problem.factor(&F::from_real(pole.clone()))?;
        let search = Search {
            action: &|x, y| {
                problem.apply_b(x, y);
                factors.solve(y);
                Ok(())
            },
            // The transform is 1 + 2sθ for the eigenvalue θ = 1/(λ - σ) of (A - σB)⁻¹B.
            rank: &|theta| formula!(theta.scaled(&offset) * 2 + 1).modulus().negated(),
            count: RITZ_VALUES.min(problem.order()),
            is_hermitian: false,
            is_inverse: true,
            stops_if_dominated: false,
            known_bound: None,
            monitor: &problem.limits.monitor,
        };
        let mut iteration = KrylovSchur::new(&problem.context, problem.order(), &search, 1)?;
        match iteration.run(&search, SOLVES_PER_POLE.min(problem.limits.products), false) {
            Err(error) if matches!(error.kind(), ErrorKind::NotFinite | ErrorKind::NoConvergence) => {
                return Ok(Vec::new());
            }
            outcome => outcome?,
        };
        let least = formula!(1 / distance / distance.constant(REACH));
        let thetas = iteration.ritz_values().filter(|theta| theta.modulus() > least);
        Ok(thetas.map(|theta| formula!(1 / theta).plus(&Complex::from_real(pole.clone()))).collect())
    }

    /// Adds the eigenvalues nearest a shift.
    fn add_nearest(&mut self, shift: Complex<F::Real>) -> Result<()> {
        let count = self.problem.order().min(self.part.count() + EXTRA_VALUES);
        let is_real_problem_off_axis = !F::COMPLEX && !shift.im.is_zero();
        let outcome = if is_real_problem_off_axis {
            self.problem.in_complex_field(&|problem| nearest(problem, shift.clone(), count))
        } else {
            nearest(self.problem, F::from_complex(shift.clone()), count)
        };
        let pairs = match outcome {
            Err(error) if error.kind() == ErrorKind::NoConvergence => return Ok(()),
            outcome => outcome?,
        };
        let radius = pairs.values.iter().map(|value| value.minus(&shift).modulus()).reduce(Ordered::larger);
        let disc = radius.filter(|_| pairs.is_converged).map(|radius| Disc { centre: shift, radius });
        self.discs.extend(disc);
        if !is_real_problem_off_axis {
            return self.merge(pairs);
        }
        // Complex arithmetic gives no exactly real values and no exact conjugates. So only the upper half plane is taken from it.
        let is_real = |value: &&Complex<F::Real>| value.im.absolute() <= self.tolerance(value);
        let best_real =
            pairs.values.iter().filter(is_real).min_by(|x, y| ascending(&self.part.rank(*x), &self.part.rank(*y)));
        let real_shift = best_real.map(|value| Complex::from_real(value.re.clone()));
        let is_upper = |&j: &usize| pairs.values[j].im > self.tolerance(&pairs.values[j]);
        let upper: Vec<usize> = (0..pairs.values.len()).filter(is_upper).collect();
        let upper = pairs.select(&upper);
        self.merge(upper.conjugate())?;
        self.merge(upper)?;
        real_shift.map_or(Ok(()), |shift| self.add_nearest(shift))
    }

    /// Adds the pairs that are not known yet. Each known pair answers for at most one, which keeps multiplicities.
    fn merge(&mut self, pairs: Pairs<F::Real>) -> Result<()> {
        let context = &self.problem.context;
        let parallel = formula!(1 - self.problem.ulp().root());
        let mut unmatched = Vec::from_iter(0..self.found.values.len());
        let mut new = Vec::new();
        for (j, value) in pairs.values.iter().enumerate() {
            // Two approximations of an ill-conditioned eigenvalue may be far apart, but their vectors are not.
            let is_same = |&k: &usize| {
                let cosine = || {
                    Complex::<F::Real>::kernels().dot(context, self.found.vectors.column(k), pairs.vectors.column(j))
                };
                value.minus(&self.found.values[k]).modulus() <= self.tolerance(value) || cosine().modulus() >= parallel
            };
            match unmatched.iter().position(is_same) {
                Some(position) => _ = unmatched.swap_remove(position),
                None => new.push(j),
            }
        }
        self.found.append(pairs.select(&new))
    }
}

fn nearest<F: Rounded>(problem: &Problem<F>, target: F, count: usize) -> Result<Pairs<F::Real>> {
    let part = Part::Near(target.to_complex(), count);
    let products = problem.limits.products.min(SOLVES_PER_COLUMN * KrylovSchur::<F>::width(count));
    ShiftInvert::new(target, count, products).pairs(problem, &part)
}
