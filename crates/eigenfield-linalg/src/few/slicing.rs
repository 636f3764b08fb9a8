//! Spectrum slicing, which finds real eigenvalues by their indices: bisection by counts until a slice holds few, and then shift and invert.

use super::krylov_schur::KrylovSchur;
use super::pairs::Pairs;
use super::problem::Problem;
use super::rayleigh_ritz::Subspace;
use super::shift_invert::ShiftInvert;
use eigenfield_core::{Approximate, Field, Matrix, Ordered, Result, Rounded, View, formula};
use std::ops::Range;

/// The most eigenvalues that one shift is asked for, unless no count parts them.
const MAX_SLICE: usize = 32;
/// The halvings after an iteration was too slow.
const HALVINGS_AFTER_FAILURE: usize = 6;
/// A slice may hold so many eigenvalues that are not wanted.
const MAX_UNWANTED: usize = 4;
/// A cut keeps the mean gap of its slice, over this, from every eigenvalue.
const CLEARANCE_DIVISOR: i64 = 64;
/// Where a slice is cut, as fractions of a prime, which no structured matrix has as eigenvalues.
const CUT_NUMERATORS: [i64; 5] = [5003, 4211, 5807, 3391, 6577];
const CUT_DENOMINATOR: i64 = 10_007;
/// Rounding may move an eigenvalue across a cut by so many ulps of the norm.
const CUT_ERROR_ULPS: i64 = 1024;
/// A slice of at most so many ulps is a point.
const POINT_ULPS: i64 = 16;
/// An iteration is too slow when it has filled its basis once for every so many bits of precision.
const BITS_PER_RESTART: usize = 8;
/// Vectors are orthogonalised against those whose eigenvalues are nearer than the norm over this.
const REORTHOGONALIZATION_DIVISOR: i64 = 1000;

/// A number, and the eigenvalues below it.
#[derive(Clone)]
struct Cut<R> {
    at: R,
    below: usize,
}

/// A cut near the middle. One between `wanted` eigenvalues has to be clear of them, or both sides might find the same vector.
fn cut<F: Rounded>(
    problem: &Problem<F>,
    low: &Cut<F::Real>,
    high: &Cut<F::Real>,
    wanted: &Range<usize>,
) -> Result<Option<Cut<F::Real>>> {
    let width = high.at.minus(&low.at);
    let clearance = width.over(&width.constant(CLEARANCE_DIVISOR * (high.below - low.below) as i64));
    for numerator in CUT_NUMERATORS {
        let at = formula!(width * width.constant(numerator) / width.constant(CUT_DENOMINATOR) + low.at);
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
    low: &Cut<F::Real>,
    high: &Cut<F::Real>,
    count: usize,
    products: usize,
) -> Result<Option<Matrix<F>>> {
    let middle = low.at.plus(&high.at).halved();
    let radius = high.at.minus(&low.at).halved();
    let slack = formula!((middle.absolute() + problem.scale()) * problem.ulps(CUT_ERROR_ULPS));
    let known_radius = Some(radius.minus(&slack));
    let seed = low.below as u64;
    let nearest =
        ShiftInvert { target: F::from_real(middle.clone()), count, known_radius, moves_right: false, products, seed };
    let (subspace, is_converged) = nearest.find(problem)?;
    let distance = |j: usize| subspace.s[(j, j)].re().minus(&middle).absolute();
    let mut own = 0..subspace.x.cols();
    while own.len() > count {
        _ = if distance(own.start) > distance(own.end - 1) { own.next() } else { own.next_back() };
    }
    let is_whole = is_converged && own.len() == count && own.clone().all(|j| distance(j) <= radius.plus(&slack));
    Ok(is_whole.then(|| subspace.x.submatrix(0..subspace.x.rows(), own)))
}

/// The pairs whose indices lie in some ascending ranges.
pub(super) fn solve<F: Rounded>(problem: &Problem<F>, ranges: &[Range<usize>]) -> Result<Pairs<F::Real>> {
    let n = problem.order();
    let context = &problem.context;
    let [least, most] = problem.bounds()?;
    let mut values = Vec::<F>::new();
    let mut vectors = Vec::new();
    let mut is_converged = true;
    let trial_products = problem
        .limits
        .products
        .min(KrylovSchur::<F>::width(MAX_SLICE) * F::Real::significand_bits(context) as usize / BITS_PER_RESTART);
    for wanted in ranges {
        let mut open =
            vec![(Cut { at: least.clone(), below: 0 }, Cut { at: most.clone(), below: problem.finite_count()? }, 0)];
        while let Some((low, high, mut postponed)) = open.pop().filter(|_| is_converged) {
            let own = low.below.max(wanted.start)..high.below.min(wanted.end);
            let count = high.below - low.below;
            if own.is_empty() {
                continue;
            }
            problem.limits.monitor.report("slices", values.len(), ranges.iter().map(Range::len).sum())?;
            let noise =
                formula!((low.at.absolute() + high.at.absolute() + problem.small_scale()) * problem.ulps(POINT_ULPS));
            let is_point = high.at.minus(&low.at) <= noise;
            let mut found = None;
            if !is_point && postponed == 0 && count <= MAX_SLICE.min(own.len() + MAX_UNWANTED) {
                found = between(problem, &low, &high, count, trial_products)?;
                postponed = HALVINGS_AFTER_FAILURE;
            }
            if found.is_none()
                && !is_point
                && let Some(cut) = cut(problem, &low, &high, wanted)?
            {
                let postponed = postponed.saturating_sub(1);
                open.extend([(cut.clone(), high, postponed), (low, cut, postponed)]);
                continue;
            }
            // Any of the eigenvalues at one point serve.
            let (asked, skipped) = if is_point { (own.len(), 0) } else { (count, own.start - low.below) };
            let Some(x) =
                found.map_or_else(|| between(problem, &low, &high, asked, problem.limits.products), |x| Ok(Some(x)))?
            else {
                is_converged = false;
                break;
            };
            // Eigenvectors of different shifts are orthogonal only as far as their eigenvalues are apart.
            let first = values.partition_point(|value| {
                *value.re() < formula!(low.at - problem.scale() / low.at.constant(REORTHOGONALIZATION_DIVISOR))
            });
            let earlier = View::new(&vectors[first * n..], n, values.len() - first, n);
            let subspace = Subspace::orthogonal_to(problem, x.submatrix(0..n, skipped..skipped + own.len()), earlier)?;
            values.extend(subspace.s.diagonal());
            vectors.extend(subspace.x.into_vec());
        }
    }
    let vectors = Matrix::from_column_major(context, n, values.len(), vectors)?.map(context, F::to_complex);
    Ok(Pairs {
        is_converged,
        is_factored: true,
        ..Pairs::new(problem, values.iter().map(F::to_complex).collect(), vectors)
    })
}
