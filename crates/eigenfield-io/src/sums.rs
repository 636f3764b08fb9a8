//! Matrices whose rows or columns add up to zero exactly, as those of a graph's Laplacian and of a Markov generator do.

use crate::entry::Entry;
use crate::source::Source;
use eigenfield_core::Ordered;

/// What the sums prove about the eigenvalue zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct ZeroSums {
    /// The kernel has at least this dimension.
    pub nullity: usize,
    /// No entry off the diagonal is positive, so by Gershgorin's theorem every other eigenvalue has a positive real part.
    pub is_leftmost: bool,
    /// The same with the opposite signs.
    pub is_rightmost: bool,
}

impl Source {
    /// It takes O(n) exact additions to see that a matrix is not of this kind.
    #[doc(hidden)]
    pub fn zero_sums(&self) -> ZeroSums {
        let is_square = self.rows == self.cols && self.rows > 0;
        let Some(by_rows) = [true, false].into_iter().find(|&by_rows| is_square && self.has_zero_sums(by_rows)) else {
            return ZeroSums::default();
        };
        // The vector of ones on a connected component is in the kernel. Each is a tree of `parents`.
        let mut parents = Vec::from_iter(0..self.rows);
        let mut is_empty = vec![true; self.rows];
        let mut sums = ZeroSums { nullity: self.rows, is_leftmost: true, is_rightmost: true };
        for (i, j, entry) in self.triplets().filter(|(i, j, entry)| i != j && !entry.is_zero()) {
            is_empty[if by_rows { i } else { j }] = false;
            let is_negative = entry.re.is_negative();
            sums.is_leftmost &= entry.im.is_zero() && is_negative == Some(true);
            sums.is_rightmost &= entry.im.is_zero() && is_negative == Some(false);
            let [first, second] = [i, j].map(|k| root(&mut parents, k));
            parents[first] = second;
            sums.nullity -= usize::from(first != second);
        }
        // An absorbing state has an empty row, however the states are connected.
        sums.nullity = sums.nullity.max(is_empty.iter().filter(|&&is_empty| is_empty).count());
        sums
    }

    fn has_zero_sums(&self, by_rows: bool) -> bool {
        let first = self.first_line(by_rows).iter().fold(Entry::ZERO, |sum, entry| sum.plus(entry));
        if !first.is_zero() {
            return false;
        }
        let mut sums = vec![Entry::ZERO; self.rows];
        for (i, j, entry) in self.triplets().filter(|(_, _, entry)| !entry.is_zero()) {
            let sum = &mut sums[if by_rows { i } else { j }];
            *sum = sum.plus(&entry);
        }
        sums.iter().all(Entry::is_zero)
    }
}

fn root(parents: &mut [usize], mut k: usize) -> usize {
    while parents[k] != k {
        parents[k] = parents[parents[k]];
        k = parents[k];
    }
    k
}

impl crate::entry::Part {
    /// `None` for a formula, whose sign may take long to decide.
    fn is_negative(&self) -> Option<bool> {
        match self {
            Self::Decimal(significand, _) | Self::Binary(significand, _) => Some(*significand < 0),
            Self::Other(x) => x.as_surd().map(Ordered::is_below_zero),
        }
    }
}
