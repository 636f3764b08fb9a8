//! Eigenvalues of a definite problem by their places: bisection by counts until a slice holds few, and then shift and invert.

use super::invert::Nearest;
use super::krylov_schur::KrylovSchur;
use super::pairs::Pairs;
use super::problem::Problem;
use super::span::Span;
use eigenfield_core::{Approximate, Field, Matrix, Ordered, Result, Rounded, View, formula};
use std::ops::Range;

/// The most eigenvalues that one shift is asked for, unless no count parts them.
const MOST: usize = 32;
/// The halvings after an iteration was too slow.
const RETREAT: usize = 6;

/// A number, and the eigenvalues below it.
#[derive(Clone)]
struct Cut<R> {
    at: R,
    below: usize,
}

/// A cut near the middle. One between `wanted` eigenvalues has to be clear of them, or both sides might find the same vector.
fn cut<F: Rounded>(
    problem: &Problem<F>,
    [low, high]: [&Cut<F::Real>; 2],
    wanted: &Range<usize>,
) -> Result<Option<Cut<F::Real>>> {
    let width = high.at.minus(&low.at);
    let clearance = width.over(&width.constant(64 * (high.below - low.below) as i64));
    // Shares that no structured matrix has as eigenvalues.
    for share in [5003, 4211, 5807, 3391, 6577] {
        let at = formula!(width * width.constant(share) / 10_007 + low.at);
        let below = problem.count_below(&at)?.clamp(low.below, high.below);
        let is_among = wanted.start < below && below < wanted.end;
        if !is_among || problem.count_below(&at.minus(&clearance))? == problem.count_below(&at.plus(&clearance))? {
            return Ok(Some(Cut { at, below }));
        }
    }
    Ok(None)
}

/// The eigenvectors of so many eigenvalues between two cuts, ascending. `None` if they take more `products`.
fn between<F: Rounded>(
    problem: &Problem<F>,
    [low, high]: [&Cut<F::Real>; 2],
    count: usize,
    products: usize,
) -> Result<Option<Matrix<F>>> {
    let (middle, radius) = (low.at.plus(&high.at).halved(), high.at.minus(&low.at).halved());
    let slack = formula!((middle.absolute() + problem.scale()) * problem.ulp() * 1024);
    let (known_radius, seed) = (Some(radius.minus(&slack)), low.below as u64);
    let nearest =
        Nearest { target: F::from_real(middle.clone()), count, known_radius, yields_right: false, products, seed };
    let (span, is_converged) = nearest.find(problem)?;
    let distance = |j: usize| span.s[(j, j)].re().minus(&middle).absolute();
    let mut own = 0..span.x.cols();
    while own.len() > count {
        _ = if distance(own.start) > distance(own.end - 1) { own.next() } else { own.next_back() };
    }
    let is_whole = is_converged && own.len() == count && own.clone().all(|j| distance(j) <= radius.plus(&slack));
    Ok(is_whole.then(|| span.x.submatrix(0..span.x.rows(), own)))
}

/// The pairs at the places of some ascending ranges.
pub(super) fn solve<F: Rounded>(problem: &Problem<F>, ranges: &[Range<usize>]) -> Result<Pairs<F::Real>> {
    let (n, context, [least, most]) = (problem.order(), &problem.context, problem.bounds()?);
    let (mut values, mut vectors, mut is_converged) = (Vec::<F>::new(), Vec::new(), true);
    let patience =
        problem.limits.products.min(KrylovSchur::<F>::width(MOST) * F::Real::significand_bits(context) as usize / 8);
    for wanted in ranges {
        let mut open = vec![(Cut { at: least.clone(), below: 0 }, Cut { at: most.clone(), below: n }, 0)];
        while let Some((low, high, mut postponed)) = open.pop().filter(|_| is_converged) {
            let (own, count) = (low.below.max(wanted.start)..high.below.min(wanted.end), high.below - low.below);
            if own.is_empty() {
                continue;
            }
            problem.limits.monitor.report("slices", values.len(), ranges.iter().map(Range::len).sum())?;
            let noise = formula!((low.at.absolute() + high.at.absolute() + problem.fine_scale()) * problem.ulp() * 16);
            let is_point = high.at.minus(&low.at) <= noise;
            let mut found = None;
            if !is_point && postponed == 0 && count <= MOST.min(own.len() + 4) {
                (found, postponed) = (between(problem, [&low, &high], count, patience)?, RETREAT);
            }
            if found.is_none()
                && !is_point
                && let Some(cut) = cut(problem, [&low, &high], wanted)?
            {
                let postponed = postponed.saturating_sub(1);
                open.extend([(cut.clone(), high, postponed), (low, cut, postponed)]);
                continue;
            }
            // Any of the eigenvalues at one point serve.
            let (asked, skipped) = if is_point { (own.len(), 0) } else { (count, own.start - low.below) };
            let Some(x) = found
                .map_or_else(|| between(problem, [&low, &high], asked, problem.limits.products), |x| Ok(Some(x)))?
            else {
                is_converged = false;
                break;
            };
            // Eigenvectors of different shifts are orthogonal only as far as their eigenvalues are apart.
            let first = values.partition_point(|value| *value.re() < formula!(low.at - problem.scale() / 1000));
            let earlier = View::new(&vectors[first * n..], n, values.len() - first, n);
            let span = Span::apart_from(problem, x.submatrix(0..n, skipped..skipped + own.len()), earlier)?;
            values.extend(span.s.diagonal());
            vectors.extend(span.x.into_vec());
        }
    }
    let vectors = Matrix::from_column_major(context, n, values.len(), vectors)?.map(context, F::to_complex);
    Ok(Pairs {
        is_converged,
        is_factored: true,
        ..Pairs::new(problem, values.iter().map(F::to_complex).collect(), vectors)
    })
}
