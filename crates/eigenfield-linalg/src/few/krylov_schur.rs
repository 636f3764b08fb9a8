//! The Krylov–Schur method (Stewart, 2001): fill a basis, sort the Schur form of the projection, and keep its best part.
//!
//! One start vector sees one copy of each eigenvalue. So when the wanted pairs have converged they are locked, and a new round
//! starts in their complement, until one finds nothing better.

use super::arnoldi::{Action, Arnoldi};
use crate::general::Schur;
use crate::iterate::mirror_lower;
use crate::{Monitor, Request, ascending, hermitian};
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Ordered, Result, Rounded, formula, vector};

/// The basis has two columns for each wanted eigenvalue and so many more, but at least `MIN_WIDTH`.
const SPARE_COLUMNS: usize = 10;
const MIN_WIDTH: usize = 24;
/// An inverse spreads the wanted eigenvalues apart. Without one they crowd, and so many more columns lose less at each restart.
const UNSHIFTED_COLUMNS: usize = 20;
/// The share of the unwanted Ritz vectors that a restart keeps, in per cent.
const KEPT_PERCENT: usize = 40;
/// A Ritz value has to be better than a locked one by so many ulps to replace it.
const TIE_ULPS: i64 = 256;
/// A Ritz pair has converged when its residual is so many ulps.
const RESIDUAL_ULPS: i64 = 4;
/// Within a large cluster β is the rounding error of a product, which no restart lowers. So many ulps of it end the iteration.
const BREAKDOWN_ULPS: i64 = 512;
/// A later round ends once the best Ritz value is this many residuals away from every better eigenvalue.
const SEPARATION: i64 = 10_000;

/// What is sought of the operator M.
pub(super) struct Search<'a, F: Rounded> {
    pub(super) action: &'a Action<'a, F>,
    /// The `count` eigenvalues of M with the least rank.
    pub(super) rank: &'a dyn Fn(&Complex<F::Real>) -> F::Real,
    pub(super) count: usize,
    pub(super) is_hermitian: bool,
    /// Whether each residual is measured by its own eigenvalue, as suits an inverse, and not by the largest.
    pub(super) is_inverse: bool,
    /// Whether to stop if the largest eigenvalue dwarfs the other wanted ones, whose digits it would take.
    pub(super) stops_if_dominated: bool,
    /// A rank below which exactly `count` eigenvalues are known to lie.
    pub(super) known_bound: Option<F::Real>,
    pub(super) monitor: &'a Monitor,
}

pub(super) enum Outcome<R> {
    Converged,
    /// The products that were allowed are used up. The search can go on.
    OutOfProducts,
    /// The least wanted eigenvalue, of about this modulus, is dwarfed.
    Dominated(R),
}

/// H = QTQ* with the best eigenvalues first.
struct Sorted<F: Rounded> {
    t: Matrix<F>,
    q: Matrix<F>,
    values: Vec<Complex<F::Real>>,
}

impl<F: Rounded> Sorted<F> {
    /// The first `count` come in order, and then the rest of the best `kept`.
    fn new(mut h: Matrix<F>, search: &Search<F>, kept: usize) -> Result<Self> {
        let rank = search.rank;
        if search.is_hermitian {
            mirror_lower(&mut h);
            let (values, q) = hermitian::solve(&h, &Request::default())?.into_parts();
            let mut order = Vec::from_iter(0..values.len());
            vector::sort_indices(&mut order, &|i, j| {
                ascending(&rank(&values[i].to_complex()), &rank(&values[j].to_complex()))
            });
            let values: Vec<F> = order.iter().map(|&j| F::from_real(values[j].clone())).collect();
            let t = Matrix::from_diagonal(h.context(), &values);
            return Ok(Self { t, q: q.select_columns(&order), values: values.iter().map(F::to_complex).collect() });
        }
        let mut schur = Schur::new(&h)?;
        for count in [kept].into_iter().chain((1..=search.count).rev()).filter(|count| (1..h.rows()).contains(count)) {
            let mut ranks: Vec<F::Real> = schur.values().iter().map(rank).collect();
            ranks.sort_by(ascending);
            // Eigenvalues that are too close to exchange may stay in either order.
            _ = schur.reorder(|value| rank(value) <= ranks[count - 1]);
        }
        Ok(Self { t: schur.t().clone(), q: schur.q().clone(), values: schur.values() })
    }

    /// Whether a cut after `count` columns would part a complex pair.
    fn splits(&self, count: usize) -> bool {
        (1..self.t.rows()).contains(&count) && !self.t[(count, count - 1)].is_zero()
    }
}

pub(super) struct KrylovSchur<F: Rounded> {
    arnoldi: Arnoldi<F>,
    locked: Vec<Complex<F::Real>>,
    /// The Ritz values of the last projection, the best first.
    active: Vec<Complex<F::Real>>,
    /// The largest modulus so far.
    radius: F::Real,
    rounds: usize,
    pub(super) products: usize,
    /// The products before this round, and those of the first.
    earlier_products: usize,
    first_products: usize,
}

impl<F: Rounded> KrylovSchur<F> {
    /// The columns of the basis in a search for so many eigenvalues.
    pub(super) fn width(count: usize) -> usize {
        (2 * count + SPARE_COLUMNS).max(MIN_WIDTH)
    }

    pub(super) fn new(context: &F::Context, n: usize, search: &Search<F>, seed: u64) -> Result<Self> {
        let width = Self::width(search.count) + if search.is_inverse { 0 } else { UNSHIFTED_COLUMNS };
        let arnoldi = Arnoldi::new(context, n, width.min(n), search.is_hermitian, seed)?;
        let radius = F::Real::zero_in(context);
        Ok(Self {
            arnoldi,
            locked: Vec::new(),
            active: Vec::new(),
            radius,
            rounds: 0,
            products: 0,
            earlier_products: 0,
            first_products: 0,
        })
    }

    fn locked_ranks(&self, search: &Search<F>) -> Vec<F::Real> {
        let mut ranks: Vec<F::Real> = self.locked.iter().map(search.rank).collect();
        ranks.sort_by(ascending);
        ranks
    }

    /// Goes on until `most` products are made in all. With `is_last`, what has converged by then is locked.
    pub(super) fn run(&mut self, search: &Search<F>, most: usize, is_last: bool) -> Result<Outcome<F::Real>> {
        let count = search.count;
        let context = self.radius.context();
        let ulp = F::Real::ulp(&context);
        let bits = i64::from(F::Real::significand_bits(&context));
        loop {
            self.products += self.arnoldi.expand(search.action)?;
            let (h, beta) = self.arnoldi.projection();
            let m = h.rows();
            let kept = count + m.saturating_sub(count) * KEPT_PERCENT / 100;
            let sorted = Sorted::new(h, search, kept)?;
            self.active.clone_from(&sorted.values);
            let moduli: Vec<F::Real> = sorted.values.iter().map(Rounded::modulus).collect();
            self.radius = moduli.iter().cloned().fold(self.radius.clone(), Ordered::larger);
            let least = &moduli[count.min(m) - 1];
            if search.stops_if_dominated
                && self.rounds == 0
                && formula!(least * F::Real::power_of_two(&context, bits / 4)) < self.radius
            {
                return Ok(Outcome::Dominated(least.clone()));
            }
            // Ritz value j is wanted if fewer than `count` others are as good.
            let ranks = self.locked_ranks(search);
            let slack = |rank: &F::Real| {
                formula!(
                    if search.is_inverse { rank.absolute() } else { self.radius.clone() }
                        * ulp
                        * ulp.constant(TIE_ULPS)
                )
            };
            let is_wanted = |&j: &usize| {
                let rank = (search.rank)(&sorted.values[j]);
                j + ranks.partition_point(|locked| *locked <= rank.plus(&slack(&rank))) < count
            };
            let wanted = (0..m).take_while(is_wanted).count();
            let wanted = wanted + usize::from(sorted.splits(wanted));
            let residual = |j: usize| sorted.q[(m - 1, j)].magnitude().times(&beta);
            let size =
                |j: usize| if search.is_inverse { moduli[j].clone().larger(beta.clone()) } else { self.radius.clone() };
            let has_converged = |&j: &usize| {
                residual(j) <= formula!(size(j) * ulp * ulp.constant(RESIDUAL_ULPS))
                    || beta <= formula!(size(j) * ulp * ulp.constant(BREAKDOWN_ULPS))
            };
            let converged = (0..m).take_while(has_converged).count();
            let converged = converged - usize::from(sorted.splits(converged));
            search.monitor.report(
                "eigenvalues",
                (count - wanted.min(count) + converged.min(wanted)).min(count),
                count,
            )?;
            if wanted == 0 {
                // A further copy of a better eigenvalue would have outgrown the best Ritz vector, or shown in half the time of the first.
                let better = self.locked.iter().filter(|value| (search.rank)(value) < ranks[count - 1]);
                let gap = better.map(|value| value.minus(&sorted.values[0]).modulus()).reduce(Ordered::smaller);
                let is_clear = gap.is_none_or(|gap| {
                    formula!((residual(0) + residual(usize::from(sorted.splits(1)))) * gap.constant(SEPARATION)) <= gap
                });
                if is_clear || converged > 0 || 2 * (self.products - self.earlier_products) >= self.first_products {
                    return Ok(Outcome::Converged);
                }
            } else if converged >= wanted {
                self.locked.extend_from_slice(&sorted.values[..wanted]);
                self.first_products = self.first_products.max(self.products - self.earlier_products);
                (self.rounds, self.earlier_products) = (self.rounds + 1, self.products);
                let ranks = self.locked_ranks(search);
                let is_known = search
                    .known_bound
                    .as_ref()
                    .is_some_and(|bound| ranks.get(count - 1).is_some_and(|rank| rank < bound));
                // Each round adds a copy of every eigenvalue that lacks one.
                let is_done = is_known || self.rounds >= count || (m == wanted && m == self.arnoldi.complement());
                self.arnoldi.lock(&sorted.q, wanted, !is_done)?;
                if is_done {
                    return Ok(Outcome::Converged);
                }
                continue;
            }
            if self.products >= most && is_last {
                self.arnoldi.lock(&sorted.q, converged.min(wanted), false)?;
                return Ok(Outcome::OutOfProducts);
            }
            let kept = kept.min(m - 1);
            self.arnoldi.truncate(&sorted.t, &sorted.q, kept - usize::from(sorted.splits(kept)));
            if self.products >= most {
                return Ok(Outcome::OutOfProducts);
            }
        }
    }

    /// The locked eigenvalues, and then the Ritz values that have not converged.
    pub(super) fn ritz_values(&self) -> impl Iterator<Item = &Complex<F::Real>> {
        self.locked.iter().chain(&self.active)
    }

    /// An orthonormal basis of the invariant subspace that was found. It may hold more than was wanted.
    pub(super) fn into_basis(self) -> Result<Matrix<F>> {
        self.arnoldi.into_locked()
    }
}
