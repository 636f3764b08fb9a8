//! The elimination of the leading unknowns of one dense front, with threshold pivoting.
//!
//! A pivot must be a tenth of the largest entry in its column, and a 2×2 pivot must bound its multipliers as well. An unknown
//! that has neither is left to the parent, where more of its column may be chosen from. Each candidate is brought up to date
//! alone, so that the rest of the front is updated once for a whole panel, by a product.

use crate::factor::cholesky::exchange;
use crate::factor::lu::best_pivot;
use eigenfield_core::kernels::{Update, matvec, multiply};
use eigenfield_core::{Field, Normed, Ordered, Result, View, ViewMut, formula, vector};

/// The pivots whose updates are applied at once.
const PANEL: usize = 48;
/// No real or imaginary part of a multiplier exceeds this. The bound for sparse counts in docs/proofs.md rests on it.
const MAX_MULTIPLIER: i64 = 10;

/// What is known of the pivots so far.
#[derive(Clone, Debug)]
pub(super) struct Pivots<F: Field> {
    /// The diagonal of D⁻¹.
    pub(super) reciprocals: Vec<F>,
    /// Where each 2×2 block of D⁻¹ starts, and its entry below the diagonal.
    pub(super) couplings: Vec<(usize, F)>,
    pub(super) negative: usize,
    /// The pivots of columns that had vanished.
    pub(super) vanished: Vec<usize>,
    /// The largest part of an entry of LD.
    pub(super) largest: F::Real,
}

/// One front after another, in the same storage.
pub(super) struct Front<F: Normed> {
    context: F::Context,
    is_hermitian: bool,
    /// Columns that are no larger have vanished. `None` in an exact field.
    floor: Option<F::Real>,
    threshold: F::Real,
    pub(super) order: usize,
    /// The leading unknowns, whose rows and columns are complete.
    summed: usize,
    /// The unknowns that are eliminated, and those whose update is applied.
    pub(super) done: usize,
    applied: usize,
    /// L in the columns that are done, and the rest of the matrix. Only the lower triangle counts if it is Hermitian.
    pub(super) a: Vec<F>,
    /// W = (DU)*, so that the update is LW*.
    pub(super) w: Vec<F>,
    weights: Vec<F>,
    pub(super) rows: Vec<u32>,
    pub(super) cols: Vec<u32>,
    pub(super) pivots: Pivots<F>,
}

impl<F: Normed> Front<F> {
    pub(super) fn new(context: &F::Context, is_hermitian: bool, floor: Option<F::Real>) -> Self {
        let one = F::Real::one_in(context);
        let largest = F::Real::zero_in(context);
        Self {
            context: context.clone(),
            is_hermitian,
            floor,
            threshold: one.over(&one.constant(MAX_MULTIPLIER)),
            order: 0,
            summed: 0,
            done: 0,
            applied: 0,
            a: Vec::new(),
            w: Vec::new(),
            weights: vec![F::zero_in(context); PANEL + 2],
            rows: Vec::new(),
            cols: Vec::new(),
            pivots: Pivots {
                reciprocals: Vec::new(),
                couplings: Vec::new(),
                negative: 0,
                vanished: Vec::new(),
                largest,
            },
        }
    }

    /// The zero matrix on `rows` and `cols`, of which so many lead.
    pub(super) fn clear(&mut self, summed: usize) {
        let zero = F::zero_in(&self.context);
        let order = self.rows.len();
        self.order = order;
        self.summed = summed;
        self.done = 0;
        self.applied = 0;
        for (storage, len) in [(&mut self.a, order * order), (&mut self.w, order * (summed + 2))] {
            storage.resize(len.max(storage.len()), zero.clone());
        }
        vector::fill(&mut self.a[..order * order], &zero);
    }

    /// Eliminates as many of the leading unknowns as is stable.
    #[inline(never)]
    pub(super) fn eliminate(&mut self) -> Result<()> {
        let mut candidate = 0;
        let mut failures = 0;
        // Going round the candidates, and not back to the first, tries each again only when all others have been.
        while failures < self.summed - self.done {
            candidate = if (self.done..self.summed).contains(&candidate) { candidate } else { self.done };
            let is_taken =
                if self.is_hermitian { self.try_hermitian(candidate)? } else { self.try_general(candidate)? };
            candidate += 1;
            failures = if is_taken { 0 } else { failures + 1 };
            if self.done - self.applied >= PANEL {
                self.apply_panel();
            }
        }
        self.apply_panel();
        Ok(())
    }

    fn apply_panel(&mut self) {
        let n = self.order;
        let k = self.done;
        let first = self.applied;
        if first < k && k < n {
            let (l, rest) = ViewMut::new(&mut self.a, n, n, n).into_block(k..n, first..n).split_columns(k - first);
            let w = View::new(&self.w, n, k, n).block(k..n, first..k);
            if self.is_hermitian {
                F::kernels().subtract_lower_product(rest, l.view(), w);
            } else {
                multiply(rest, Update::Subtract, l.view(), w.adjoint());
            }
        }
        self.applied = k;
    }

    /// Puts column j, as it is after all pivots so far, into column `slot` of W.
    fn load_column(&mut self, j: usize, slot: usize) {
        let n = self.order;
        let k = self.done;
        let first = self.applied;
        self.weights.iter_mut().zip(first..k).for_each(|(x, t)| set_conjugate(x, &self.w[j + t * n]));
        let column = &mut self.w[slot * n..][..n];
        let mirrored = if self.is_hermitian { j } else { k };
        (k..mirrored).for_each(|i| set_conjugate(&mut column[i], &self.a[j + i * n]));
        vector::copy(&mut column[mirrored..], &self.a[j * n..][mirrored..n]);
        if first < k {
            matvec(
                &mut column[k..],
                Update::Subtract,
                View::new(&self.a, n, n, n).block(k..n, first..k),
                &self.weights[..k - first],
            );
        }
    }

    /// The largest part in a loaded column, but for its entry j.
    fn largest_beside(&mut self, slot: usize, j: usize) -> Result<F::Real> {
        let column = &self.w[slot * self.order..][..self.order];
        let [above, below] = [&column[self.done..j], &column[j + 1..]].map(|x| vector::largest_part(&self.context, x));
        let largest = above.larger(below);
        column[j].validate().and(largest.validate())?;
        Ok(largest)
    }

    fn has_vanished(&self, size: &F::Real) -> bool {
        self.floor.as_ref().map_or_else(|| size.is_zero(), |floor| size <= floor)
    }

    /// Takes the entry at `done` of a loaded column as the pivot, and stores the multipliers. `size` is the column's.
    fn divide(&mut self, slot: usize, mut pivot: F, size: F::Real) {
        let n = self.order;
        let k = self.done;
        if self.has_vanished(&size) {
            self.pivots.vanished.push(self.pivots.reciprocals.len());
            pivot = self.floor.clone().map_or_else(|| pivot.constant(1), F::from_real);
        }
        self.pivots.negative += usize::from(pivot.re().is_below_zero());
        if size > self.pivots.largest {
            self.pivots.largest = size;
        }
        let reciprocal = formula!(1 / pivot);
        self.a[k * n..][k + 1..n]
            .iter_mut()
            .zip(&self.w[slot * n..][k + 1..n])
            .for_each(|(l, w)| l.set_mul(w, &reciprocal));
        self.pivots.reciprocals.push(reciprocal);
    }

    fn try_general(&mut self, j: usize) -> Result<bool> {
        let n = self.order;
        let k = self.done;
        let first = self.applied;
        self.load_column(j, k + 1);
        let best = k + best_pivot(&self.w[(k + 1) * n..][k..self.summed]);
        let size = self.largest_beside(k + 1, best)?.larger(self.w[best + (k + 1) * n].magnitude());
        let least = size.times(&self.threshold);
        // The diagonal keeps the fill that the analysis has foreseen.
        let row = [j, best].into_iter().find(|&i| self.w[i + (k + 1) * n].magnitude() >= least);
        let Some(row) = row.or(self.has_vanished(&size).then_some(j)) else { return Ok(false) };
        let mut a = ViewMut::new(&mut self.a, n, n, n);
        if row != k {
            a.swap_rows(k, row);
            self.rows.swap(k, row);
            self.w.swap(k + (k + 1) * n, row + (k + 1) * n);
        }
        if j != k {
            a.swap_columns(k, j);
            self.cols.swap(k, j);
            ViewMut::new(&mut self.w, n, k, n).swap_rows(k, j);
        }
        self.divide(k + 1, self.w[k + (k + 1) * n].clone(), size);
        self.weights.iter_mut().zip(first..k).for_each(|(x, t)| set_conjugate(x, &self.a[k + t * n]));
        let (earlier, mut own) =
            ViewMut::new(&mut self.w, n, k + 1, n).into_block(k + 1..n, first..k + 1).split_columns(k - first);
        own.column_mut(0).iter_mut().zip(k + 1..n).for_each(|(x, j)| set_conjugate(x, &self.a[k + j * n]));
        if first < k {
            matvec(own.column_mut(0), Update::Subtract, earlier.view(), &self.weights[..k - first]);
        }
        self.done += 1;
        Ok(true)
    }

    fn exchange(&mut self, k: usize, j: usize) {
        let n = self.order;
        if j != k {
            exchange(ViewMut::new(&mut self.a, n, n, n), k, j);
            ViewMut::new(&mut self.w, n, self.done + 2, n)
                .into_block(0..n, self.applied..self.done + 2)
                .swap_rows(k, j);
            self.rows.swap(k, j);
        }
    }

    /// Takes unknown j alone, if it is stable. Its column is loaded into `slot`, and has entries up to `beside` off the diagonal.
    fn try_single(&mut self, j: usize, slot: usize, beside: &F::Real) -> bool {
        let n = self.order;
        let k = self.done;
        let own = self.w[j + slot * n].re().absolute();
        if own < beside.times(&self.threshold) && !self.has_vanished(beside) {
            return false;
        }
        ViewMut::new(&mut self.w, n, k + 2, n).swap_columns(k, slot);
        self.exchange(k, j);
        self.divide(k, F::from_real(self.w[k + k * n].re().clone()), own.larger(beside.clone()));
        self.done += 1;
        true
    }

    fn try_hermitian(&mut self, j: usize) -> Result<bool> {
        let n = self.order;
        let k = self.done;
        self.load_column(j, k);
        let largest_in_j = self.largest_beside(k, j)?;
        if self.try_single(j, k, &largest_in_j) {
            return Ok(true);
        }
        let column = &self.w[k * n..][..n];
        let partner = (k..self.summed)
            .filter(|&i| i != j)
            .reduce(|best, i| if column[i].outweighs(&column[best]) { i } else { best });
        let Some(r) = partner.filter(|&r| !column[r].is_zero()) else { return Ok(false) };
        self.load_column(r, k + 1);
        let largest_in_r = self.largest_beside(k + 1, r)?;
        if self.try_single(r, k + 1, &largest_in_r) {
            return Ok(true);
        }
        // The block is s·[a b̄; b c], so that its determinant cannot overflow.
        let s = self.w[r + k * n].magnitude();
        let a = self.w[j + k * n].re().over(&s);
        let b = self.w[r + k * n].unscaled(&s);
        let c = self.w[r + (k + 1) * n].re().over(&s);
        let determinant = formula!((a * c - b.modulus_squared()) * s);
        let reach = formula!(c.absolute() * largest_in_j + largest_in_r)
            .larger(formula!(a.absolute() * largest_in_r + largest_in_j));
        if determinant.absolute() < reach.times(&self.threshold) || determinant.validate().is_err() {
            return Ok(false);
        }
        self.exchange(k, j);
        self.exchange(k + 1, if r == k { j } else { r });
        let first = c.over(&determinant);
        let second = a.over(&determinant);
        let coupling = b.unscaled(&determinant).negated();
        let mirrored = coupling.conjugate();
        for i in k + 2..n {
            let x = &self.w[i + k * n];
            let y = &self.w[i + (k + 1) * n];
            self.a[i + k * n].set_mul(y, &coupling);
            self.a[i + k * n].add_scaled(&first, x);
            self.a[i + (k + 1) * n].set_mul(x, &mirrored);
            self.a[i + (k + 1) * n].add_scaled(&second, y);
        }
        self.a[k + 1 + k * n] = F::zero_in(&self.context);
        self.pivots.negative += if determinant.is_below_zero() { 1 } else { 2 * usize::from(a.is_below_zero()) };
        self.pivots.largest = largest_in_j.larger(largest_in_r).larger(self.pivots.largest.clone());
        self.pivots.couplings.push((self.pivots.reciprocals.len(), coupling));
        self.pivots.reciprocals.extend([first, second].map(F::from_real));
        self.done += 2;
        Ok(true)
    }
}

#[inline(always)]
fn set_conjugate<F: Field>(x: &mut F, y: &F) {
    x.set(y);
    x.im_mut().into_iter().for_each(Field::negate);
}
