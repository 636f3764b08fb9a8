//! Eigenpairs of an unreduced real tridiagonal matrix at high precision, in O(n) operations each, by Rayleigh quotient
//! iteration on a twisted factorization.
//!
//! For a trial λ, the recurrence eᵢxᵢ₊₁ = (λ - dᵢ)xᵢ - eᵢ₋₁xᵢ₋₁ is solved from both ends to the row r where the vector is
//! largest (Fernando, 1997). Then (T - λI)x = γeᵣ, and the Rayleigh quotient λ + γxᵣ/‖x‖² has twice the digits of λ.
//! Each step works with just the bits that it can gain. An eigenvalue at a distance g from the next gets log₂(‖T‖/g) more,
//! so that the vectors are orthogonal by themselves. The starts come from the QR algorithm, at the lowest precision that
//! tells the eigenvalues apart.
//!
//! LAPACK: `dlar1v`, the twisted factorization of `dstemr`. More bits here do the work of its tree of representations.

use super::bisection::Sturm;
use super::root_free;
use crate::{Monitor, Selection, ascending};
use eigenfield_core::kernels::{for_column_blocks, threads_for};
use eigenfield_core::vector::{self, exponent_of, times_power};
use eigenfield_core::{Approximate, Ladder, Matrix, Result, formula};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A type counts as having any precision that is needed, if it reaches this many times the present one and
/// `PRECISION_MARGIN` bits more.
const PRECISION_FACTOR: u32 = 4;
/// See `PRECISION_FACTOR`.
const PRECISION_MARGIN: u32 = 4096;
/// Gaps and eigenvalues are followed to twice the precision and this many bits more. Smaller ones would cost too much.
const EXTRA_BITS_MARGIN: i64 = 2048;
/// Each step doubles the digits, so an iteration that takes more steps is not converging.
const MOST_STEPS: usize = 40;
/// The bits beyond log₂ n that a step carries for its rounding errors.
const GUARD_BITS: i64 = 6;
/// Precisions are rounded up to whole limbs, which cost no more and let eigenvalues share a copy of the matrix.
const LIMB_BITS: i64 = 64;
/// An eigenvalue must stay this many bits nearer its start than the gap, or it may be another one. The residual gets
/// the same margin.
const GAP_MARGIN_BITS: i64 = 3;
/// An iterate is taken to be right to at least this many bits beyond its gap, so that the next step has bits to work
/// with.
const LEAST_KNOWN_BITS: i64 = 16;
/// The same for a start.
const START_KNOWN_BITS: i64 = 32;
/// A gap is certain if it exceeds n times the error of the starts by this many bits.
const CERTAIN_GAP_BITS: i64 = 8;
/// It is worth a try if it exceeds that error, taken relative to the eigenvalue, by this many bits.
const LIKELY_GAP_BITS: i64 = 24;
/// Starts that do not tell the eigenvalues apart are found again with this many times the bits, or at the full
/// precision if that is less than twice as much.
const START_GROWTH: u32 = 4;
/// About the multiply-adds of hardware floats that an entry of an eigenvector is worth, in choosing the number of
/// threads.
const ENTRY_COST: usize = 2048;

/// The ladder of a type that has precisions well above that of `context`.
pub fn open_ladder<R: Approximate>(context: &R::Context) -> Option<&'static dyn Ladder<R>> {
    let wide = R::significand_bits(context).saturating_mul(PRECISION_FACTOR).saturating_add(PRECISION_MARGIN);
    R::LADDER.filter(|ladder| R::significand_bits(&ladder.context(wide)) >= wide)
}

/// The twisted factorization of T - λI, held as the vector that it solves for, with T rounded to one precision.
struct Twisted<R> {
    d: Vec<R>,
    e: Vec<R>,
    reciprocals: Vec<R>,
    x: Vec<R>,
}

impl<R: Approximate> Twisted<R> {
    fn new(context: &R::Context, d: &[R], e: &[R]) -> Self {
        let [d, e] = [d, e].map(|x| x.iter().map(|x| x.clone().adopt(context)).collect::<Vec<_>>());
        Self { reciprocals: e.iter().map(|e| formula!(1 / e)).collect(), x: d.clone(), d, e }
    }

    /// Solves the rows from the first or the last up to row `r`, which is left out, for the entries up to xᵣ.
    fn run_recurrence(&mut self, lambda: &R, r: usize, downwards: bool) {
        let last = self.d.len() - 1;
        let mut sum = self.d[0].constant(1);
        let row = |k: usize| if downwards { k } else { last - k };
        let off_diagonal = |k: usize| if downwards { k } else { last - 1 - k };
        self.x[row(0)].set(&sum);
        let mut term = sum.clone();
        for k in 0..row(r) {
            term.set(lambda);
            term.sub_in(&self.d[row(k)]);
            sum.set_mul(&term, &self.x[row(k)]);
            if k > 0 {
                term.set_mul(&self.e[off_diagonal(k - 1)], &self.x[row(k - 1)]);
                sum.sub_in(&term);
            }
            self.x[row(k + 1)].set_mul(&sum, &self.reciprocals[off_diagonal(k)]);
        }
    }

    /// The twist index: the row where the product of the two solutions is largest, which makes γ least.
    fn twist(&mut self, lambda: &R) -> usize {
        self.run_recurrence(lambda, self.d.len() - 1, true);
        let from_top: Vec<_> = self.x.iter().map(exponent_of).collect();
        self.run_recurrence(lambda, 0, false);
        (0..self.d.len()).max_by_key(|&i| Some(from_top[i]? + exponent_of(&self.x[i])?)).unwrap_or(0)
    }

    /// Solves from both ends. `None` if the two parts cannot be joined.
    fn solve(&mut self, lambda: &R, r: usize) -> Option<TwistedSolution<R>> {
        self.run_recurrence(lambda, r, true);
        let top = self.x[r].clone();
        self.run_recurrence(lambda, r, false);
        let weights = [&top, &self.x[r]].map(|x| (!x.is_zero()).then(|| formula!(1 / x)));
        let [Some(above), Some(below)] = weights else { return None };
        let mut gamma = self.d[r].minus(lambda);
        if r > 0 {
            gamma.add_in(&formula!(self.e[r - 1] * self.x[r - 1] * above));
        }
        if r < self.e.len() {
            gamma.add_in(&formula!(self.e[r] * self.x[r + 1] * below));
        }
        let [upper, lower] = [&self.x[..r], &self.x[r..]].map(|x| vector::sum_of_squares(&top.context(), x));
        let square = formula!(upper * above * above + lower * below * below);
        (gamma.validate().is_ok() && square.validate().is_ok()).then_some(TwistedSolution {
            weights: [above, below],
            gamma,
            square,
        })
    }
}

/// The vector with xᵣ = 1.
struct TwistedSolution<R> {
    /// The factors of the entries before row r, and of the others.
    weights: [R; 2],
    gamma: R,
    /// ‖x‖²
    square: R,
}

/// A matrix of norm about 1. Gaps, errors and residuals are given in bits: b stands for the size 2^-b.
struct Problem<'a, R: Approximate> {
    d: &'a [R],
    e: &'a [R],
    ladder: &'static dyn Ladder<R>,
    bits: i64,
    log_n: i64,
}

impl<R: Approximate> Problem<'_, R> {
    /// The closest gap, or the smallest eigenvalue, that is followed, in bits.
    fn finest_bits(&self) -> i64 {
        2 * self.bits + EXTRA_BITS_MARGIN
    }

    /// About -log₂|x|.
    fn bits_below_one(x: &R) -> i64 {
        exponent_of(x).map_or(i64::MAX / 4, |exponent| -exponent)
    }

    /// The eigenvalues in ascending order, by the QR algorithm at this precision.
    fn starts(&self, bits: u32) -> Result<Vec<R>> {
        let context = self.ladder.context(bits);
        let mut values: Vec<R> = if bits == f64::MANTISSA_DIGITS {
            let [mut d, mut e] = [self.d, self.e].map(|x| x.iter().map(|x| self.ladder.lower(x)).collect::<Vec<_>>());
            root_free::solve(&mut d, &mut e)?;
            d.into_iter().map(|x| self.ladder.raise(&context, x)).collect()
        } else {
            let [mut d, mut e] =
                [self.d, self.e].map(|x| x.iter().map(|x| x.clone().adopt(&context)).collect::<Vec<_>>());
            root_free::solve(&mut d, &mut e)?;
            d
        };
        values.sort_by(ascending);
        Ok(values)
    }

    /// Writes the eigenvalue near `start` to the last entry of `pair`, and its vector to the others, if there are any.
    /// `None` if it is not found well within 2^-`gap`. The start is right to about 2^-`known`.
    fn refine(
        &self,
        start: &R,
        gap: i64,
        mut known: i64,
        by_precision: &mut HashMap<i64, Twisted<R>>,
        pair: &mut [R],
    ) -> Option<()> {
        let (value, vector) = pair.split_last_mut()?;
        let mut lambda = start.clone();
        let mut twist = None;
        let guard = self.log_n + GUARD_BITS;
        for _ in 0..MOST_STEPS {
            let target = self.bits + gap.max(Self::bits_below_one(&lambda).min(self.finest_bits())) + guard;
            let bits = ((2 * known - gap).min(target) + guard + LIMB_BITS - 1) / LIMB_BITS * LIMB_BITS;
            let context = self.ladder.context(bits as u32);
            let twisted = by_precision.entry(bits).or_insert_with(|| Twisted::new(&context, self.d, self.e));
            lambda = lambda.adopt(&context);
            let r = *twist.get_or_insert_with(|| twisted.twist(&lambda));
            let TwistedSolution { weights, gamma, square } = twisted.solve(&lambda, r)?;
            let change = gamma.over(&square);
            lambda.add_in(&change);
            let residual = (Self::bits_below_one(&gamma) - Self::bits_below_one(&square) / 2).min(bits - guard);
            // The error of a Rayleigh quotient is at most the square of the residual over the gap.
            known = (2 * residual - gap - 2).min(bits - guard).max(gap + LEAST_KNOWN_BITS);
            if Self::bits_below_one(&lambda.minus(start)) < gap + GAP_MARGIN_BITS {
                return None;
            }
            let has_shrunk = Self::bits_below_one(&lambda).min(self.finest_bits()) > target - self.bits;
            if known >= target && !has_shrunk && (vector.is_empty() || residual >= self.bits + gap + GAP_MARGIN_BITS) {
                let weights = weights.map(|weight| weight.over(&square.root()));
                for (i, (to, x)) in vector.iter_mut().zip(&twisted.x).enumerate() {
                    to.set_mul(x, &weights[usize::from(i >= r)]);
                }
                value.set(&lambda);
                return Some(());
            }
        }
        None
    }

    /// The pairs with the indices `wanted` in the columns, each with its value last, from `starts` of so many bits.
    fn pairs(
        &self,
        starts: &[R],
        bits: u32,
        wanted: Range<usize>,
        rows: usize,
        monitor: &Monitor,
    ) -> Result<Option<Matrix<R>>> {
        let n = starts.len();
        let context = self.d[0].context();
        let start_error = i64::from(bits) - self.log_n - 2;
        let between =
            |k: usize| if k == 0 || k == n { 0 } else { Self::bits_below_one(&starts[k].minus(&starts[k - 1])).max(0) };
        let gap = |k: usize| between(k).max(between(k + 1));
        let is_certain = |k: usize| gap(k) + self.log_n + CERTAIN_GAP_BITS <= start_error;
        // The small eigenvalues of a graded matrix may be right although they lie below the rounding errors of the norm.
        let is_likely = |k: usize| {
            gap(k) <= (Self::bits_below_one(&starts[k]) + start_error - LIKELY_GAP_BITS).min(self.finest_bits())
        };
        let Some(hardest) = wanted.clone().max_by_key(|&k| gap(k)) else {
            return Ok(Some(Matrix::zeros_in(&context, rows + 1, 0)));
        };
        let refine = |k: usize, by_precision: &mut _, pair: &mut [R]| {
            self.refine(&starts[k], gap(k), start_error.max(gap(k) + START_KNOWN_BITS), by_precision, pair)?;
            // All n pairs, each in an interval of its own, leave no doubt. Fewer must be counted.
            (is_certain(k) || wanted.len() == n || self.is_isolated(&starts[k], gap(k), k)).then_some(())
        };
        if !wanted.clone().all(|k| is_certain(k) || is_likely(k))
            || (!is_certain(hardest) && refine(hardest, &mut HashMap::new(), &mut [starts[0].clone()]).is_none())
        {
            return Ok(None);
        }
        let mut pairs = Matrix::zeros_in(&context, rows + 1, wanted.len());
        let failed = AtomicBool::new(false);
        for_column_blocks(pairs.view_mut(), threads_for(ENTRY_COST * n * wanted.len()), &|first, mut pairs| {
            let mut by_precision = HashMap::new();
            for j in 0..pairs.cols() {
                let goes_on = !failed.load(Relaxed) && monitor.report("refinement", first + j, wanted.len()).is_ok();
                if !goes_on || refine(wanted.start + first + j, &mut by_precision, pairs.column_mut(j)).is_none() {
                    return failed.store(true, Relaxed);
                }
            }
        });
        monitor.report("refinement", wanted.len(), wanted.len())?;
        Ok((!failed.into_inner()).then_some(pairs))
    }

    /// Whether eigenvalue `k`, and no other, lies within half the gap of `start`.
    fn is_isolated(&self, start: &R, gap: i64, k: usize) -> bool {
        let context = self.ladder.context((gap + self.log_n + LIMB_BITS) as u32);
        let twisted = Twisted::new(&context, self.d, self.e);
        let half = R::power_of_two(&context, -gap - 1);
        let sturm = Sturm::new(&twisted.d, &twisted.e);
        let centre = start.clone().adopt(&context);
        (sturm.count_below(&centre.minus(&half))..sturm.count_below(&centre.plus(&half))) == (k..k + 1)
    }
}

/// The selected eigenvalues in ascending order, and their vectors if wanted. `None` if some lie too close together.
pub(crate) fn solve<R: Approximate>(
    ladder: &'static dyn Ladder<R>,
    d: &[R],
    e: &[R],
    selection: &Selection<R>,
    with_vectors: bool,
    monitor: &Monitor,
) -> Result<Option<(Vec<R>, Matrix<R>)>> {
    let n = d.len();
    let context = d[0].context();
    let wanted = Sturm::new(d, e).selected_indices(selection);
    let full = R::significand_bits(&context);
    let size = d.iter().chain(e).filter_map(exponent_of).max().unwrap_or(0) + 2;
    let [d, e] = [d, e].map(|x| x.iter().map(|x| times_power(x, -size)).collect::<Vec<_>>());
    let problem = Problem { d: &d, e: &e, ladder, bits: full.into(), log_n: i64::from(n.ilog2()) + 1 };
    let next = |&bits: &u32| {
        let grown = START_GROWTH * bits;
        (bits < full).then_some(if 2 * grown <= full { grown } else { full })
    };
    for bits in std::iter::successors(Some(f64::MANTISSA_DIGITS), next) {
        monitor.report("the QR algorithm", 0, n)?;
        let starts = problem.starts(bits)?;
        let rows = if with_vectors { n } else { 0 };
        let restored = |x: &R| times_power(x, size).adopt(&context);
        if bits == full && !with_vectors {
            return Ok(Some((starts[wanted].iter().map(restored).collect(), Matrix::zeros_in(&context, n, 0))));
        }
        if let Some(pairs) = problem.pairs(&starts, bits, wanted.clone(), rows, monitor)? {
            let values = pairs.row(rows).map(restored).collect();
            let entries =
                pairs.into_vec().into_iter().enumerate().filter(|(at, _)| at % (rows + 1) < rows).map(|(_, x)| x);
            let cols = if with_vectors { wanted.len() } else { 0 };
            return Ok(Some((values, Matrix::from_column_major(&context, n, cols, entries.collect())?)));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::TOLERANCE;

    /// With 2 on the diagonal and -1 beside it, the eigenvalues are 2 - 2cos(kπ/(n + 1)).
    const ORDER: usize = 12;

    fn laplacian() -> Twisted<f64> {
        Twisted::new(&(), &[2.0; ORDER], &[-1.0; ORDER - 1])
    }

    #[test]
    fn the_residual_is_gamma_in_the_twist_row_and_zero_elsewhere() {
        let lambda = 0.7;
        for r in 0..ORDER {
            let mut twisted = laplacian();
            let TwistedSolution { weights, gamma, square } = twisted.solve(&lambda, r).unwrap();
            let x = Vec::from_iter((0..ORDER).map(|i| twisted.x[i] * weights[usize::from(i >= r)]));
            let sum: f64 = x.iter().map(|x| x * x).sum();
            assert!((x[r] - 1.0).abs() <= TOLERANCE && (square / sum - 1.0).abs() <= TOLERANCE);
            for i in 0..ORDER {
                let above = if i > 0 { x[i - 1] } else { 0.0 };
                let below = if i + 1 < ORDER { x[i + 1] } else { 0.0 };
                let expected = if i == r { gamma } else { 0.0 };
                let error = (2.0 - lambda) * x[i] - above - below - expected;
                assert!(error.abs() <= TOLERANCE * sum.sqrt(), "row {i}, twisted at {r}");
            }
        }
    }

    #[test]
    fn a_step_doubles_the_digits_of_each_eigenvalue() {
        for k in 1..=ORDER {
            let exact = 2.0 - 2.0 * (k as f64 * std::f64::consts::PI / (ORDER + 1) as f64).cos();
            let lambda = exact + 1e-7;
            let mut twisted = laplacian();
            let r = twisted.twist(&lambda);
            let TwistedSolution { gamma, square, .. } = twisted.solve(&lambda, r).unwrap();
            assert!((lambda + gamma / square - exact).abs() < 1e-11, "eigenvalue {k}");
        }
    }

    #[test]
    fn the_twist_index_is_where_a_localised_vector_peaks() {
        let d = Vec::from_iter((0..ORDER).map(|i| i as f64));
        let mut twisted = Twisted::new(&(), &d, &[1e-3; ORDER - 1]);
        for peak in 0..ORDER {
            assert_eq!(twisted.twist(&(d[peak] + 1e-5)), peak);
        }
    }
}
