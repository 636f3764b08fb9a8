//! The choice between iteration without a shift, one shift, and spectrum slicing.
//!
//! An end of a Hermitian spectrum gets no shift for as long as a factorisation would take, so that the wrong choice costs at most
//! about twice the right one.

use super::inertia::{Verdict, check_by_inertia};
use super::krylov_schur::{KrylovSchur, Outcome, Search};
use super::pairs::{Findings, Pairs};
use super::part::Part;
use super::problem::Problem;
use super::rayleigh_ritz::Subspace;
use super::shift_invert::ShiftInvert;
use super::slicing;
use crate::ascending;
use crate::operator::frontal::Pattern;
use eigenfield_core::kernels::is_software;
use eigenfield_core::{Approximate, Error, ErrorKind, Field, Normed, Ordered, Result, Rounded};

/// The products after which the true cost of a factorisation is worked out, whatever the guess.
const TRIAL_PRODUCTS: f64 = 4000.0;
/// What a multiply-add of the iteration costs, in those of a factorisation with its counts. The factorisation runs at the speed of the
/// product kernel, and the iteration at that of memory. These are rough ratios, not fits: an error in them costs at most its factor.
const HARDWARE_COST_RATIO: f64 = 4.0;
const SOFTWARE_COST_RATIO: f64 = 2.0;
/// More indices than this are found by slicing, even at an end of the spectrum.
const MAX_END_COUNT: usize = 64;
/// The rounding errors of Gershgorin's bounds, in ulps of the norm.
const GERSHGORIN_ULPS: i64 = 16;
/// One shift gives way to slicing when it has filled its basis once for every so many bits of precision.
const BITS_PER_RESTART: usize = 4;

/// The pairs of a part of the spectrum, ascending. The part is not empty, and only a definite problem has indices.
#[inline(never)]
pub fn solve<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>) -> Result<Pairs<F::Real>> {
    if !problem.can_count() {
        let Part::Near(target, count) = part else { return unshifted_to_the_end(problem, part) };
        let target =
            if problem.is_definite() { F::from_real(target.re.clone()) } else { F::from_complex(target.clone()) };
        return ShiftInvert::new(target, *count, problem.limits.products).pairs(problem, part);
    }
    let part = &simplified(problem, part)?;
    if matches!(part, Part::Indices(_) | Part::Near(..)) || (problem.b.is_some() && problem.ensure_factors().is_ok()) {
        return by_factoring(problem, part);
    }
    if problem.b.is_some() {
        return unshifted_to_the_end(problem, part);
    }
    match unshifted(problem, part, true)? {
        Some(pairs) if !is_worth_a_shift(problem, part, &pairs)? => Ok(pairs),
        Some(pairs) => match by_factoring(problem, part) {
            Ok(better) if better.is_converged || !pairs.is_converged => Ok(better),
            Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
            _ => Ok(pairs),
        },
        None => by_factoring(problem, part),
    }
}

/// An end of the spectrum, if that is what a part of a Hermitian matrix comes to.
fn simplified<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>) -> Result<Part<F::Real>> {
    let (a, b) = problem.entries()?;
    let count = part.count();
    let [low, high] = a.gershgorin();
    let noise = problem.scale().times(&problem.ulps(GERSHGORIN_ULPS));
    Ok(match part {
        Part::Indices(indices) if indices.start == 0 && count <= MAX_END_COUNT => Part::Leftmost(count),
        Part::Indices(indices) if indices.end == problem.order() && count <= MAX_END_COUNT => Part::Rightmost(count),
        Part::Near(target, _) if b.is_none() && target.re <= low.plus(&noise) => Part::Leftmost(count),
        Part::Near(target, _) if b.is_none() && target.re >= high.minus(&noise) => Part::Rightmost(count),
        Part::Near(target, _) => Part::Near(target.re.to_complex(), count),
        // With a B, a tiny eigenvalue of A of the other sign may belong to a huge one of the pencil.
        Part::Largest(_) if !low.is_below_zero() || (b.is_none() && low >= noise.negated()) => Part::Rightmost(count),
        Part::Largest(_) if high <= high.constant(0) || (b.is_none() && high <= noise) => Part::Leftmost(count),
        _ => part.clone(),
    })
}

fn unshifted_to_the_end<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>) -> Result<Pairs<F::Real>> {
    Ok(unshifted(problem, part, false)?.expect("the iteration does not yield"))
}

/// Krylov–Schur on B⁻¹A. `None` if it `may_yield` to a factorisation, and has taken as long as that will.
fn unshifted<F: Rounded>(
    problem: &Problem<F>,
    part: &Part<F::Real>,
    may_yield: bool,
) -> Result<Option<Pairs<F::Real>>> {
    let n = problem.order();
    let max_products = problem.limits.products;
    let b = problem.b.as_ref().map(|_| problem.factor_b()).transpose()?;
    if b.as_ref().is_some_and(|b| b.is_singular()) {
        return Err(Error::new(
            ErrorKind::Singular,
            "B is singular, so the ends of the spectrum are infinite; ask for the eigenvalues near a number",
        ));
    }
    let action = |x: &[F], y: &mut [F]| {
        problem.a.action.apply(x, y);
        b.iter().for_each(|b| b.solve(y));
        Ok(())
    };
    let search = Search {
        action: &action,
        rank: &|value| part.rank(value),
        count: part.count(),
        is_hermitian: problem.is_definite() && b.is_none(),
        is_inverse: false,
        stops_if_dominated: false,
        known_bound: None,
        monitor: &problem.limits.monitor,
    };
    let mut iteration = KrylovSchur::new(&problem.context, n, &search, 1)?;
    let mut outcome = Outcome::OutOfProducts;
    if may_yield {
        let a = problem.entries()?.0;
        // A step is one product with A, and two with the basis.
        let multiply_adds = a.stored() + 2 * n * KrylovSchur::<F>::width(part.count());
        let step = multiply_adds as f64 * if is_software::<F>() { SOFTWARE_COST_RATIO } else { HARDWARE_COST_RATIO };
        let in_products = |work: f64| (work / step).min(max_products as f64);
        let trial = in_products(Pattern::new(a, None)?.likely_work()).min(TRIAL_PRODUCTS);
        outcome = iteration.run(&search, trial as usize, false)?;
        if matches!(outcome, Outcome::OutOfProducts) && problem.ensure_factors().is_ok() {
            let products = in_products(problem.analysis()?.work()) as usize;
            if iteration.products < products {
                outcome = iteration.run(&search, products, false)?;
            }
            if matches!(outcome, Outcome::OutOfProducts) {
                return Ok(None);
            }
        }
    }
    if matches!(outcome, Outcome::OutOfProducts) {
        outcome = iteration.run(&search, max_products, true)?;
    }
    let pairs = Subspace::new(problem, iteration.into_basis()?)?.into_pairs(problem)?;
    Ok(Some(Pairs { is_converged: matches!(outcome, Outcome::Converged), ..pairs }.accepted(problem, part)))
}

/// Without a shift, eigenvalues are seen only to a rounding error of the largest. A shift may improve on that if the end of the
/// spectrum is tiny, or the matrix graded, but not on the zeros of a matrix of low rank.
fn is_worth_a_shift<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>, pairs: &Pairs<F::Real>) -> Result<bool> {
    let a = problem.entries()?.0;
    let root = problem.ulp().root();
    let is_inaccurate = |j: usize| pairs.residuals[j] > pairs.values[j].modulus().times(&root);
    let is_graded = || a.nonzeros().any(|(_, _, x)| x.magnitude() < problem.scale().times(&root));
    let count = pairs.values.len();
    let end = (0..count).min_by(|&i, &j| ascending(&part.rank(&pairs.values[i]), &part.rank(&pairs.values[j])));
    let is_poor =
        !pairs.is_converged || end.is_some_and(is_inaccurate) || ((0..count).any(is_inaccurate) && is_graded());
    Ok(is_poor && problem.is_cheap_to_factor())
}

/// A shift at which the nearest eigenvalues are the wanted ones, if one is at hand.
fn shift_for<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>) -> Result<Option<F::Real>> {
    let (a, b) = problem.entries()?;
    let zero = F::Real::zero_in(&problem.context);
    let [low, high] = a.gershgorin();
    Ok(match part {
        Part::Near(target, _) => Some(target.re.clone()),
        Part::Leftmost(_) if low.is_below_zero() && problem.count_below(&zero)? == 0 => Some(zero),
        Part::Leftmost(_) if b.is_some() => (!low.is_below_zero()).then_some(zero),
        Part::Leftmost(_) => Some(low),
        Part::Rightmost(_) => b.is_none().then_some(high),
        Part::Largest(_) | Part::Indices(_) => None,
    })
}

/// One shift for a problem whose eigenvalues can be counted, and slices if that is slow or has missed one.
fn by_factoring<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>) -> Result<Pairs<F::Real>> {
    problem.ensure_factors()?;
    let n = problem.finite_count()?;
    let count = part.count().min(n);
    let part = &part.clone().with_count(count);
    let confirmed = |pairs: Pairs<F::Real>| -> Result<Pairs<F::Real>> {
        let verdict = if pairs.is_converged { check_by_inertia(problem, &pairs, part)? } else { Verdict::Missed };
        let findings = Findings {
            is_confirmed: verdict != Verdict::Missed,
            is_tied: verdict == Verdict::Tied,
            is_doubtful: false,
            has_infinite: n < problem.order(),
        };
        Ok(Pairs { is_converged: findings.is_confirmed, findings, ..pairs })
    };
    if count == 0 {
        return confirmed(Pairs::empty(&problem.context, problem.order()));
    }
    if let Some(shift) = shift_for(problem, part)? {
        let bits = F::Real::significand_bits(&problem.context) as usize;
        let products = problem.limits.products.min(KrylovSchur::<F>::width(count) * bits / BITS_PER_RESTART);
        let moves_right = matches!(part, Part::Rightmost(_));
        let iteration = ShiftInvert { moves_right, ..ShiftInvert::new(F::from_real(shift), count, products) };
        match iteration.pairs(problem, part).and_then(confirmed) {
            Ok(pairs) if pairs.findings.is_confirmed => return Ok(pairs),
            Err(error) if error.kind() != ErrorKind::NoConvergence => return Err(error),
            _ => {}
        }
    }
    let ranges = match part {
        Part::Indices(indices) => [indices.clone(), n..n],
        Part::Leftmost(_) => [0..count, n..n],
        Part::Rightmost(_) => [0..0, n - count..n],
        Part::Largest(_) => [0..count, count.max(n - count)..n],
        Part::Near(target, _) => {
            let below = problem.count_below(&target.re)?;
            [below.saturating_sub(count)..n.min(below + count), n..n]
        }
    };
    confirmed(slicing::solve(problem, &ranges)?.accepted(problem, part))
}
