//! The choice between plain iteration, one shift, and slices.
//!
//! An end of a Hermitian spectrum gets plain iteration for as long as a factorisation would take, so that the wrong choice costs at
//! most about twice the right one.

use super::census::{Census, census};
use super::goal::Part;
use super::invert::Nearest;
use super::krylov_schur::{KrylovSchur, Outcome, Search};
use super::pairs::Pairs;
use super::problem::Problem;
use super::slicing;
use super::span::Span;
use crate::ascending;
use crate::operator::frontal::Pattern;
use eigenfield_core::kernels::is_software;
use eigenfield_core::{Approximate, Complex, Error, ErrorKind, Field, Normed, Ordered, Result, Rounded, formula};

/// The products after which the true cost of a factorisation is worked out, whatever the guess.
const TRIAL: f64 = 4000.0;

/// The pairs of a part of the spectrum, ascending. The part is not empty, and only a definite problem has indices.
#[inline(never)]
pub fn solve<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>) -> Result<Pairs<F::Real>> {
    let can_count = problem.is_definite() && problem.has_entries();
    let part = &if can_count { simplified(problem, part)? } else { part.clone() };
    match part {
        Part::Indices(_) => by_factoring(problem, part),
        Part::Near(..) if can_count => by_factoring(problem, part),
        Part::Near(target, count) => {
            let target =
                if problem.is_definite() { F::from_real(target.re.clone()) } else { F::from_complex(target.clone()) };
            near(
                problem,
                part,
                Nearest {
                    target,
                    count: *count,
                    known_radius: None,
                    yields_right: false,
                    products: problem.limits.products,
                    seed: 1,
                },
            )
        }
        _ if can_count && problem.b.is_some() && problem.ensure_factors().is_ok() => by_factoring(problem, part),
        _ => match plain(problem, part, can_count && problem.b.is_none())? {
            Some(pairs) if !(can_count && problem.b.is_none() && is_worth_a_shift(problem, part, &pairs)?) => Ok(pairs),
            Some(pairs) => match by_factoring(problem, part) {
                Ok(better) if better.is_converged || !pairs.is_converged => Ok(better),
                Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
                _ => Ok(pairs),
            },
            None => by_factoring(problem, part),
        },
    }
}

/// An end of the spectrum, if that is what a part of a Hermitian matrix comes to.
fn simplified<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>) -> Result<Part<F::Real>> {
    let ((a, b), count) = (problem.entries()?, part.count());
    let ([low, high], noise) = (a.gershgorin(), formula!(problem.scale() * problem.ulp() * 16));
    Ok(match part {
        Part::Indices(indices) if indices.start == 0 && count <= 64 => Part::Leftmost(count),
        Part::Indices(indices) if indices.end == problem.order() && count <= 64 => Part::Rightmost(count),
        Part::Near(target, _) if b.is_none() && target.re <= low.plus(&noise) => Part::Leftmost(count),
        Part::Near(target, _) if b.is_none() && target.re >= high.minus(&noise) => Part::Rightmost(count),
        Part::Near(target, _) => Part::Near(Complex::from_real(target.re.clone()), count),
        Part::Largest(_) if low >= noise.negated() => Part::Rightmost(count),
        Part::Largest(_) if high <= noise => Part::Leftmost(count),
        _ => part.clone(),
    })
}

/// Krylov–Schur on B⁻¹A. `None` if it `may_yield` to a factorisation, and has taken as long as that will.
fn plain<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>, may_yield: bool) -> Result<Option<Pairs<F::Real>>> {
    let (n, count, most) = (problem.order(), part.count(), problem.limits.products);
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
        count,
        is_hermitian: problem.is_definite() && b.is_none(),
        is_inverse: false,
        minds_spread: false,
        known_bound: None,
        monitor: &problem.limits.monitor,
    };
    let (mut iteration, mut outcome) = (KrylovSchur::new(&problem.context, n, &search, 1)?, Outcome::Spent);
    if may_yield {
        let a = problem.entries()?.0;
        // A factorisation and its counts run at the speed of the product kernel, and an iteration at that of memory.
        let product =
            (a.stored() + 2 * n * KrylovSchur::<F>::width(count)) as f64 * if is_software::<F>() { 2.0 } else { 4.0 };
        let worth = |work: f64| (work / product).min(most as f64);
        outcome = iteration.run(&search, worth(Pattern::new(a, None)?.likely_work()).min(TRIAL) as usize, false)?;
        if matches!(outcome, Outcome::Spent) && problem.ensure_factors().is_ok() {
            let products = worth(problem.analysis()?.work()) as usize;
            if iteration.products < products {
                outcome = iteration.run(&search, products, false)?;
            }
            if matches!(outcome, Outcome::Spent) {
                return Ok(None);
            }
        }
    }
    if matches!(outcome, Outcome::Spent) {
        outcome = iteration.run(&search, most, true)?;
    }
    let pairs = Span::new(problem, iteration.into_basis()?)?.into_pairs(problem)?;
    Ok(Some(Pairs { is_converged: matches!(outcome, Outcome::Converged), ..pairs }.accepted(problem, part)))
}

/// Plain iteration sees eigenvalues only to a rounding error of the largest. A shift may improve on that if the end of the spectrum is
/// tiny, or the matrix graded, but not on the zeros of a matrix of low rank.
fn is_worth_a_shift<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>, pairs: &Pairs<F::Real>) -> Result<bool> {
    let (a, root) = (problem.entries()?.0, problem.ulp().root());
    let is_faint = |j: usize| pairs.residuals[j] > pairs.values[j].modulus().times(&root);
    let is_tiny = |x: &F| !x.is_zero() && x.magnitude() < problem.scale().times(&root);
    let places = 0..pairs.values.len();
    let end = places.clone().min_by(|&i, &j| ascending(&part.rank(&pairs.values[i]), &part.rank(&pairs.values[j])));
    let is_poor = !pairs.is_converged
        || end.is_some_and(is_faint)
        || ({ places }.any(is_faint) && a.triplets().any(|(_, _, x)| is_tiny(x)));
    Ok(is_poor && problem.ensure_factors().is_ok() && problem.analysis().is_ok_and(|analysis| analysis.work() < 1e10))
}

fn near<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>, nearest: Nearest<F>) -> Result<Pairs<F::Real>> {
    let (span, is_converged) = nearest.find(problem)?;
    Ok(Pairs { is_converged, is_factored: problem.has_entries(), ..span.into_pairs(problem)? }.accepted(problem, part))
}

/// A shift at which the nearest eigenvalues are the wanted ones, if one is at hand.
fn shift_for<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>) -> Result<Option<F::Real>> {
    let ((a, b), zero) = (problem.entries()?, F::Real::zero_in(&problem.context));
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

/// One shift for a definite problem, and slices if that is slow or has missed an eigenvalue.
fn by_factoring<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>) -> Result<Pairs<F::Real>> {
    problem.ensure_factors()?;
    let (n, count) = (problem.order(), part.count());
    let confirmed = |pairs: Pairs<F::Real>| -> Result<Pairs<F::Real>> {
        let verdict = if pairs.is_converged { census(problem, &pairs, part)? } else { Census::Missed };
        let is_confirmed = verdict != Census::Missed;
        Ok(Pairs { is_converged: is_confirmed, is_confirmed, is_tied: verdict == Census::Tied, ..pairs })
    };
    if let Some(shift) = shift_for(problem, part)? {
        let products = problem
            .limits
            .products
            .min(KrylovSchur::<F>::width(count) * F::Real::significand_bits(&problem.context) as usize / 4);
        let yields_right = matches!(part, Part::Rightmost(_));
        let nearest =
            Nearest { target: F::from_real(shift), count, known_radius: None, yields_right, products, seed: 1 };
        match near(problem, part, nearest).and_then(confirmed) {
            Ok(pairs) if pairs.is_confirmed => return Ok(pairs),
            Err(error) if error.kind() != ErrorKind::NoConvergence => return Err(error),
            _ => {}
        }
    }
    let (first, last) = match part {
        Part::Indices(indices) => (indices.clone(), n..n),
        Part::Leftmost(_) => (0..count, n..n),
        Part::Rightmost(_) => (0..0, n - count..n),
        Part::Largest(_) => (0..count, count.max(n - count)..n),
        Part::Near(target, _) => {
            let below = problem.count_below(&target.re)?;
            (below.saturating_sub(count)..n.min(below + count), n..n)
        }
    };
    confirmed(slicing::solve(problem, &[first, last])?.accepted(problem, part))
}
