use super::band::bandwidths;
use super::{Band, Operator};
use eigenfield_core::{Error, Field, Normed, Result, memory};
use std::borrow::Cow;

/// A square matrix that stores only its nonzero entries, row by row.
///
/// It is factored as a band if that takes at most 2²² entries or 32 times its own, and solved by MINRES otherwise.
/// Where MINRES cannot serve, a band of up to 2²⁷ entries is accepted.
///
/// ```
/// # use eigenfield_linalg::operator::{Operator, Sparse};
/// let a = Sparse::from_entries(&(), 3, vec![(0, 2, 1.0), (2, 0, 1.0), (1, 1, 5.0)])?;
/// let mut y = [0.0; 3];
/// a.apply(&[1.0, 2.0, 3.0], &mut y);
/// assert_eq!(y, [3.0, 10.0, 1.0]);
/// # Ok::<(), eigenfield_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sparse<F: Field> {
    context: F::Context,
    /// Row i is `entries[starts[i]..starts[i + 1]]`, by ascending column.
    starts: Vec<usize>,
    entries: Vec<(usize, F)>,
}

impl<F: Normed> Sparse<F> {
    /// The matrix of order `n` with these (row, column, value), counted from 0. Values at one place are added.
    ///
    /// # Errors
    /// If a place lies outside the matrix, or a value is not finite.
    pub fn from_entries(context: &F::Context, n: usize, mut entries: Vec<(usize, usize, F)>) -> Result<Self> {
        entries.sort_unstable_by_key(|&(i, j, _)| (i, j));
        entries.dedup_by(|next, kept| {
            let is_same = (next.0, next.1) == (kept.0, kept.1);
            if is_same {
                kept.2.add_in(&next.2);
            }
            is_same
        });
        let mut starts = vec![0; n + 1];
        for (i, j, x) in &entries {
            let place = || format!("entry ({}, {})", i.saturating_add(1), j.saturating_add(1));
            if *i.max(j) >= n {
                return Err(Error::invalid(format!("{} lies outside a matrix of order {n}", place())));
            }
            x.validate().map_err(|error| error.at(place()))?;
            starts[i + 1] += 1;
        }
        (0..n).for_each(|i| starts[i + 1] += starts[i]);
        let mut entries: Vec<_> = entries.into_iter().map(|(_, j, x)| (j, x.adopt(context))).collect();
        entries.shrink_to_fit();
        Ok(Self { context: context.clone(), starts, entries })
    }

    fn row(&self, i: usize) -> &[(usize, F)] {
        &self.entries[self.starts[i]..self.starts[i + 1]]
    }

    fn triplets(&self) -> impl Iterator<Item = (usize, usize, &F)> {
        (0..self.order()).flat_map(|i| self.row(i).iter().map(move |(j, x)| (i, *j, x)))
    }
}

impl<F: Normed> Operator<F> for Sparse<F> {
    fn order(&self) -> usize {
        self.starts.len() - 1
    }

    fn context(&self) -> F::Context {
        self.context.clone()
    }

    fn is_hermitian(&self) -> bool {
        self.triplets().all(|(i, j, x)| match self.row(j).binary_search_by_key(&i, |entry| entry.0) {
            Ok(at) => self.row(j)[at].1 == x.conjugate(),
            Err(_) => x.is_zero(),
        })
    }

    fn apply(&self, x: &[F], y: &mut [F]) {
        let zero = F::zero_in(&self.context);
        for (i, y) in y.iter_mut().enumerate() {
            y.set(&zero);
            self.row(i).iter().for_each(|(j, a)| y.add_mul(a, &x[*j]));
        }
    }

    fn band(&self) -> Option<Cow<'_, Band<F>>> {
        let (lower, upper) = bandwidths(self.triplets());
        let size = (2 * lower + upper + 1).saturating_mul(self.order());
        let is_needed = || F::precision(&self.context).is_none() || !self.is_hermitian();
        let is_granted = || memory::ensure_matrices::<F>(&self.context, 1, lower + upper + 1, self.order()).is_ok();
        ((size <= (32 * self.entries.len()).max(1 << 22) || (size <= 1 << 27 && is_needed())) && is_granted())
            .then(|| Cow::Owned(Band::from_entries(&self.context, self.order(), || self.triplets())))
    }
}
