//! Eigenpairs of an unreduced real tridiagonal matrix at high precision, in O(n) operations each.
//!
//! For a trial λ, the recurrence eᵢxᵢ₊₁ = (λ - dᵢ)xᵢ - eᵢ₋₁xᵢ₋₁ is run from both ends to the row r where the vector is
//! largest (Fernando, 1997). Then (T - λI)x = γeᵣ, and the Rayleigh quotient λ + γxᵣ/‖x‖² has twice the digits of λ.
//! Each step works with just the bits that it can gain. An eigenvalue at a distance g from the next gets log₂(‖T‖/g) more,
//! so that the vectors are orthogonal by themselves. The starts come from the QR algorithm, at the lowest precision that
//! tells the eigenvalues apart.

use super::bisection::Sturm;
use super::root_free;
use crate::{Monitor, Selection, ascending};
use eigenfield_core::kernels::{for_column_blocks, threads_for};
use eigenfield_core::vector::{self, exponent_of, times_power};
use eigenfield_core::{Approximate, Ladder, Matrix, Result, formula};
use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The ladder of a type that has precisions well above that of `context`.
pub fn open_ladder<R: Approximate>(context: &R::Context) -> Option<&'static dyn Ladder<R>> {
    let wide = R::significand_bits(context).saturating_mul(4).saturating_add(4096);
    R::LADDER.filter(|ladder| R::significand_bits(&ladder.context(wide)) >= wide)
}

/// The matrix and room for a vector, at one precision.
struct Level<R> {
    d: Vec<R>,
    e: Vec<R>,
    reciprocals: Vec<R>,
    x: Vec<R>,
}

impl<R: Approximate> Level<R> {
    fn new(context: &R::Context, d: &[R], e: &[R]) -> Self {
        let [d, e] = [d, e].map(|x| x.iter().map(|x| x.clone().adopt(context)).collect::<Vec<_>>());
        Self { reciprocals: e.iter().map(|e| formula!(1 / e)).collect(), x: d.clone(), d, e }
    }

    /// Solves the rows from the first or the last up to row `r`, which is left out, for the entries up to xᵣ.
    fn run(&mut self, lambda: &R, r: usize, downwards: bool) {
        let (last, mut sum) = (self.d.len() - 1, self.d[0].constant(1));
        let place = |k: usize| if downwards { k } else { last - k };
        let link = |k: usize| if downwards { k } else { last - 1 - k };
        self.x[place(0)].set(&sum);
        let mut term = sum.clone();
        for k in 0..place(r) {
            term.set(lambda);
            term.sub_in(&self.d[place(k)]);
            sum.set_mul(&term, &self.x[place(k)]);
            if k > 0 {
                term.set_mul(&self.e[link(k - 1)], &self.x[place(k - 1)]);
                sum.sub_in(&term);
            }
            self.x[place(k + 1)].set_mul(&sum, &self.reciprocals[link(k)]);
        }
    }

    /// The row where the product of the two solutions is largest, which makes γ least.
    fn twist(&mut self, lambda: &R) -> usize {
        self.run(lambda, self.d.len() - 1, true);
        let from_top: Vec<_> = self.x.iter().map(exponent_of).collect();
        self.run(lambda, 0, false);
        (0..self.d.len()).max_by_key(|&i| Some(from_top[i]? + exponent_of(&self.x[i])?)).unwrap_or(0)
    }

    /// Solves from both ends. `None` if the two parts cannot be joined.
    fn solve(&mut self, lambda: &R, r: usize) -> Option<Joined<R>> {
        self.run(lambda, r, true);
        let top = self.x[r].clone();
        self.run(lambda, r, false);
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
        (gamma.validate().is_ok() && square.validate().is_ok()).then_some(Joined {
            weights: [above, below],
            gamma,
            square,
        })
    }
}

/// The vector with xᵣ = 1.
struct Joined<R> {
    /// The factors of the entries before row r, and of the others.
    weights: [R; 2],
    gamma: R,
    /// ‖x‖²
    square: R,
}

/// A matrix of norm about 1. A depth b stands for the size 2^-b.
struct Problem<'a, R: Approximate> {
    d: &'a [R],
    e: &'a [R],
    ladder: &'static dyn Ladder<R>,
    bits: i64,
    log_n: i64,
}

impl<R: Approximate> Problem<'_, R> {
    /// The depth of the closest gap, or the smallest eigenvalue, that is followed.
    fn deepest(&self) -> i64 {
        2 * self.bits + 2048
    }

    fn depth(x: &R) -> i64 {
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
    /// `None` if it is not found well within the `gap`.
    fn refine(
        &self,
        start: &R,
        (gap, mut known): (i64, i64),
        levels: &mut HashMap<i64, Level<R>>,
        pair: &mut [R],
    ) -> Option<()> {
        let ((value, vector), mut lambda, mut twist) = (pair.split_last_mut()?, start.clone(), None);
        let guard = self.log_n + 6;
        for _ in 0..40 {
            let target = self.bits + gap.max(Self::depth(&lambda).min(self.deepest())) + guard;
            let bits = ((2 * known - gap).min(target) + guard + 63) / 64 * 64;
            let context = self.ladder.context(bits as u32);
            let level = levels.entry(bits).or_insert_with(|| Level::new(&context, self.d, self.e));
            lambda = lambda.adopt(&context);
            let r = *twist.get_or_insert_with(|| level.twist(&lambda));
            let Joined { weights, gamma, square } = level.solve(&lambda, r)?;
            let change = gamma.over(&square);
            lambda.add_in(&change);
            let residual = (Self::depth(&gamma) - Self::depth(&square) / 2).min(bits - guard);
            known = (2 * residual - gap - 2).min(bits - guard).max(gap + 16);
            if Self::depth(&lambda.minus(start)) < gap + 3 {
                return None;
            }
            let is_deeper = Self::depth(&lambda).min(self.deepest()) > target - self.bits;
            if known >= target && !is_deeper && (vector.is_empty() || residual >= self.bits + gap + 3) {
                let weights = weights.map(|weight| weight.over(&square.root()));
                for (i, (to, x)) in vector.iter_mut().zip(&level.x).enumerate() {
                    to.set_mul(x, &weights[usize::from(i >= r)]);
                }
                value.set(&lambda);
                return Some(());
            }
        }
        None
    }

    /// The pairs at the places `wanted` in the columns, each with its value last, from `starts` of so many bits.
    fn pairs(
        &self,
        (starts, bits): (&[R], u32),
        wanted: Range<usize>,
        rows: usize,
        monitor: &Monitor,
    ) -> Result<Option<Matrix<R>>> {
        let (n, context, noise) = (starts.len(), self.d[0].context(), i64::from(bits) - self.log_n - 2);
        let between =
            |k: usize| if k == 0 || k == n { 0 } else { Self::depth(&starts[k].minus(&starts[k - 1])).max(0) };
        let gap = |k: usize| between(k).max(between(k + 1));
        let is_sure = |k: usize| gap(k) + self.log_n + 8 <= noise;
        // The small eigenvalues of a graded matrix may be right although they lie below the noise.
        let is_likely = |k: usize| gap(k) <= (Self::depth(&starts[k]) + noise - 24).min(self.deepest());
        let Some(hardest) = wanted.clone().max_by_key(|&k| gap(k)) else {
            return Ok(Some(Matrix::zeros_in(&context, rows + 1, 0)));
        };
        let refine = |k: usize, levels: &mut _, pair: &mut [R]| {
            self.refine(&starts[k], (gap(k), noise.max(gap(k) + 32)), levels, pair)?;
            // All n pairs, each in an interval of its own, leave no doubt. Fewer must be counted.
            (is_sure(k) || wanted.len() == n || self.is_alone(&starts[k], gap(k), k)).then_some(())
        };
        if !wanted.clone().all(|k| is_sure(k) || is_likely(k))
            || (!is_sure(hardest) && refine(hardest, &mut HashMap::new(), &mut [starts[0].clone()]).is_none())
        {
            return Ok(None);
        }
        let (mut pairs, failed) = (Matrix::zeros_in(&context, rows + 1, wanted.len()), AtomicBool::new(false));
        for_column_blocks(pairs.view_mut(), threads_for(2048 * n * wanted.len()), &|first, mut pairs| {
            let mut levels = HashMap::new();
            for j in 0..pairs.cols() {
                let goes_on = !failed.load(Relaxed) && monitor.report("refinement", first + j, wanted.len()).is_ok();
                if !goes_on || refine(wanted.start + first + j, &mut levels, pairs.column_mut(j)).is_none() {
                    return failed.store(true, Relaxed);
                }
            }
        });
        monitor.report("refinement", wanted.len(), wanted.len())?;
        Ok((!failed.into_inner()).then_some(pairs))
    }

    /// Whether eigenvalue `k`, and no other, lies within half the gap of `start`.
    fn is_alone(&self, start: &R, gap: i64, k: usize) -> bool {
        let context = self.ladder.context((gap + self.log_n + 64) as u32);
        let (level, half) = (Level::new(&context, self.d, self.e), R::power_of_two(&context, -gap - 1));
        let (sturm, centre) = (Sturm::new(&level.d, &level.e), start.clone().adopt(&context));
        (sturm.count_below(&centre.minus(&half))..sturm.count_below(&centre.plus(&half))) == (k..k + 1)
    }
}

/// The selected eigenvalues in ascending order, and their vectors if wanted. `None` if some lie too close together.
pub(crate) fn solve<R: Approximate>(
    ladder: &'static dyn Ladder<R>,
    (d, e): (&[R], &[R]),
    selection: &Selection<R>,
    with_vectors: bool,
    monitor: &Monitor,
) -> Result<Option<(Vec<R>, Matrix<R>)>> {
    let (n, context) = (d.len(), d[0].context());
    let (wanted, full) = (Sturm::new(d, e).places(selection), R::significand_bits(&context));
    let size = d.iter().chain(e).filter_map(exponent_of).max().unwrap_or(0) + 2;
    let [d, e] = [d, e].map(|x| x.iter().map(|x| times_power(x, -size)).collect::<Vec<_>>());
    let problem = Problem { d: &d, e: &e, ladder, bits: full.into(), log_n: i64::from(n.ilog2()) + 1 };
    let next = |&bits: &u32| (bits < full).then_some(if 8 * bits <= full { 4 * bits } else { full });
    for bits in std::iter::successors(Some(f64::MANTISSA_DIGITS), next) {
        monitor.report("the QR algorithm", 0, n)?;
        let (starts, rows) = (problem.starts(bits)?, if with_vectors { n } else { 0 });
        let restored = |x: &R| times_power(x, size).adopt(&context);
        if bits == full && !with_vectors {
            return Ok(Some((starts[wanted].iter().map(restored).collect(), Matrix::zeros_in(&context, n, 0))));
        }
        if let Some(pairs) = problem.pairs((&starts, bits), wanted.clone(), rows, monitor)? {
            let values = pairs.row(rows).map(restored).collect();
            let entries =
                pairs.into_vec().into_iter().enumerate().filter(|(at, _)| at % (rows + 1) < rows).map(|(_, x)| x);
            let cols = if with_vectors { wanted.len() } else { 0 };
            return Ok(Some((values, Matrix::from_column_major(&context, n, cols, entries.collect())?)));
        }
    }
    Ok(None)
}
