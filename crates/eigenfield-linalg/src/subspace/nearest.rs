//! A start for the eigenvalues nearest a target, and the proof that none was missed.

use super::ritz::{Ritz, positive_qr, scale_against_overflow, solve_columns};
use crate::operator::Shifts;
use eigenfield_core::{Approximate, Error, Field, Matrix, Ordered, Result, Rounded, Seeded, formula, vector};

/// A residual or a count is uncertain by this many rounding errors of the norm.
const ROUNDING_ULPS: i64 = 32;
/// The block has half as many columns again as are wanted, and at least this many more. They widen the gap that sets
/// the rate.
const LEAST_SPARE_COLUMNS: usize = 3;
/// Before there is a residual to go by, iterative solves take it to be the norm over this.
const FIRST_ACCURACY_DIVISOR: i64 = 1000;
/// The Ritz pairs are separated from the others once their residual is below the gap over this.
const GAP_DIVISOR: i64 = 16;
/// Bisection stops at this many bits, since the iteration itself finds any further ones faster.
const MOST_BISECTION_BITS: u32 = 128;
/// With shifts from bisection, one step gives the vectors from most starts. The others make up for a poor start, or for
/// a cluster.
const INVERSE_ITERATIONS: usize = 3;
/// A count is exact for a matrix within this many rounding errors of the largest entry of its factors.
const COUNT_ERROR_ULPS: i64 = 4;
/// After this many rounds the best start so far is used, if there is no factorisation to count with.
const MOST_ROUNDS: usize = 300;
/// Bisection costs about as much as this many rounds.
const ROUNDS_BEFORE_BISECTION: usize = 30;

fn rounding_level<F: Rounded>(shifts: &Shifts<F>) -> F::Real {
    formula!(shifts.norm() * F::Real::ulp(&shifts.norm().context()) * shifts.norm().constant(ROUNDING_ULPS))
}

/// A target with the same nearest eigenvalues, whose distances to them rounding cannot hide.
pub(super) fn clamp_to_spectrum<F: Rounded>(shifts: &Shifts<F>, target: F::Real) -> Result<F::Real> {
    target.validate()?;
    Ok(match shifts.spectral_bound() {
        Some(bound) => target.larger(bound.negated()).smaller(bound),
        None => target,
    })
}

/// Block inverse iteration with a few spare columns, until the `p` nearest Ritz pairs are separated from the others.
/// That is slow if many eigenvalues are about equally near, as they are to a target outside the spectrum.
pub(super) fn start<F: Rounded>(shifts: &Shifts<F>, target: &F::Real, p: usize) -> Result<Matrix<F>> {
    let a = shifts.operator();
    let context = a.context();
    let n = a.order();
    if !(1..=n).contains(&p) {
        return Err(Error::invalid(format!("the dimension must be from 1 to {n}")));
    }
    // Tied eigenvalues are never separated, and with MINRES it is slow to go on to rounding level.
    let coarse = shifts
        .spectral_bound()
        .map_or_else(|| shifts.norm().times(&F::Real::ulp(&context).root()), |_| target.constant(0));
    let width = n.min(p + (p / 2).max(LEAST_SPARE_COLUMNS));
    let factors = shifts.at(F::from_real(target.clone()))?;
    let floor = rounding_level(shifts).times(&target.constant(p as i64)).larger(coarse);
    let mut x = Seeded::new(3).matrix::<F>(&context, n, width);
    let mut round = 0;
    let mut accuracy = shifts.norm().over(&target.constant(FIRST_ACCURACY_DIVISOR));
    loop {
        for _ in 0..2 {
            scale_against_overflow(shifts, &mut x);
            (0..width).try_for_each(|j| shifts.solve(&factors, x.column_mut(j), || Ok(accuracy.clone())))?;
            // Two solves between orthogonalisations would lose the others beside an eigenvalue at the target.
            x = positive_qr(x)?.0;
        }
        let pairs = Ritz::new(a, &x)?.pairs;
        let values = pairs.values();
        x *= pairs.vectors();
        let mut image = x.column(0).to_vec();
        let residual = |j: usize| {
            a.apply(x.column(j), &mut image);
            F::kernels().add_multiple(&mut image, &F::from_real(values[j].negated()), x.column(j));
            vector::norm(&context, &image)
        };
        let residuals: Vec<F::Real> = (0..width).map(residual).collect();
        // Ranking by ‖(A - μI)x‖ is not fooled by a mixture of eigenvectors from both sides of the target.
        let shifted_norms: Vec<F::Real> =
            (0..width).map(|j| vector::norm(&context, &[values[j].minus(target), residuals[j].clone()])).collect();
        let mut order: Vec<usize> = (0..width).collect();
        vector::sort_indices(&mut order, &|i, j| crate::ascending(&shifted_norms[i], &shifted_norms[j]));
        let (chosen, spare) = order.split_at(p);
        let [found, errors] =
            [values, &residuals].map(|all| chosen.iter().map(|&j| all[j].clone()).collect::<Vec<_>>());
        accuracy = vector::norm(&context, &errors);
        let gaps = spare.iter().flat_map(|&j| found.iter().map(move |value| value.minus(&values[j]).absolute()));
        let gap = gaps.fold(shifts.norm().clone(), Ordered::smaller);
        let is_separated = accuracy <= gap.over(&gap.constant(GAP_DIVISOR)).larger(floor.clone());
        let furthest = &shifted_norms[chosen[p - 1]];
        // A spare pair that is converging, and may yet turn out to be nearer.
        let may_be_nearer = |&j: &usize| {
            residuals[j] > floor
                && residuals[j] < shifted_norms[j].halved()
                && formula!((values[j] - target).absolute() - residuals[j]) < *furthest
        };
        round += 1;
        let is_settled = || {
            confirms(shifts, target, &found, &accuracy)
                .map(|count| count.unwrap_or_else(|| !spare.iter().any(may_be_nearer)))
        };
        if round == MOST_ROUNDS || (round > 1 && is_separated && is_settled()?) {
            return Ok(x.select_columns(chosen));
        }
        if let Some(bound) = shifts.spectral_bound().filter(|_| round == ROUNDS_BEFORE_BISECTION) {
            drop((x, factors));
            return by_bisection(shifts, &bound, target, p);
        }
        // A vector that the solves magnify hugely must come first, or orthogonalising would mix it into the others.
        x = x.select_columns(&order);
    }
}

/// Finds the `p` nearest eigenvalues by inertia counts, and their vectors by inverse iteration with a shift each.
pub(super) fn by_bisection<F: Rounded>(
    shifts: &Shifts<F>,
    bound: &F::Real,
    target: &F::Real,
    p: usize,
) -> Result<Matrix<F>> {
    let context = bound.context();
    let n = shifts.operator().order();
    let floor = rounding_level(shifts).over(&target.constant(ROUNDING_ULPS)).larger(F::Real::safe_minimum(&context));
    let eigenvalue = |k: usize| {
        let mut low = bound.negated();
        let mut high = bound.clone();

        for _ in 0..F::Real::significand_bits(&context).min(MOST_BISECTION_BITS) {
            let middle = low.plus(&high).halved();
            if shifts.count_below(&middle, &floor)?.0 > k {
                high = middle;
            } else {
                low = middle;
            }
        }
        Ok(low)
    };
    let split = shifts.count_below(target, &floor)?.0;
    let mut below = (0..split).rev().map(eigenvalue).peekable();
    let mut above = (split..n).map(eigenvalue).peekable();
    let nearer = || match (below.peek(), above.peek()) {
        (Some(Ok(low)), Some(Ok(high))) if high.minus(target) < target.minus(low) => above.next(),
        _ => below.next().or_else(|| above.next()),
    };
    let values: Vec<F::Real> = std::iter::from_fn(nearer).take(p).collect::<Result<_>>()?;
    let mut x = Seeded::new(3).matrix::<F>(&context, n, p);
    for _ in 0..INVERSE_ITERATIONS {
        scale_against_overflow(shifts, &mut x);
        solve_columns(shifts, &mut x, &values, &floor)?;
        x = positive_qr(x)?.0;
    }
    Ok(x)
}

/// Whether every eigenvalue that is clearly nearer the target than the furthest Ritz value has a Ritz value of its own.
/// `None` without a factorisation to count with.
pub(super) fn confirms<F: Rounded>(
    shifts: &Shifts<F>,
    target: &F::Real,
    ritz: &[F::Real],
    residual: &F::Real,
) -> Result<Option<bool>> {
    if shifts.spectral_bound().is_none() {
        return Ok(None);
    }
    let floor = rounding_level(shifts).larger(F::Real::safe_minimum(&target.context()));
    let ulp = F::Real::ulp(&target.context());
    let mut margin = formula!(residual + floor + target.absolute() * ulp);
    let distances = || ritz.iter().map(|value| value.minus(target).absolute());
    loop {
        let radius = formula!(distances().fold(target.constant(0), Ordered::larger) - (margin + margin));
        let [above, below] =
            [shifts.count_below(&target.plus(&radius), &floor)?, shifts.count_below(&target.minus(&radius), &floor)?];
        let found = distances().filter(|distance| *distance <= radius.plus(&margin)).count();
        let is_complete = radius.is_below_zero() || above.0.saturating_sub(below.0) <= found;
        let count_error =
            formula!(above.1.larger(below.1) * ulp * ulp.constant(COUNT_ERROR_ULPS)).smaller(shifts.norm().clone());
        if is_complete || count_error <= margin {
            return Ok(Some(is_complete));
        }
        // A tiny pivot has made the count uncertain. Its error falls as the margin grows, so they meet at their geometric mean.
        margin = formula!(margin.root() * count_error.root() * 2);
    }
}
