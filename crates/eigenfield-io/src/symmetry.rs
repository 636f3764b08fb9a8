//! How near a matrix is to a Hermitian one, decided on its entries as they were written.

use crate::entry::{Entry, Part};
use crate::source::{Entries, Source};
use eigenfield_core::Result;
use std::cell::LazyCell;

/// Keeps a distance that is not zero from underflowing in f64.
const LEAST_EXPONENT: i64 = -1000;

impl Source {
    /// The pairs aᵢⱼ and conj(aⱼᵢ) for i ≥ j, of which one is stored.
    fn mirrored(&self) -> Box<dyn Iterator<Item = (usize, usize, Entry, Entry)> + '_> {
        let conjugate = |entry: &Entry| Entry { re: entry.re.clone(), im: entry.im.negated() };
        if let Entries::Dense(all) = &self.entries {
            let n = self.rows;
            return Box::new(
                (0..n).flat_map(move |i| {
                    (0..=i).map(move |j| (i, j, all[i * n + j].clone(), conjugate(&all[j * n + i])))
                }),
            );
        }
        if let Some(a) = self.doubles() {
            let entry = |i: usize, j: usize| Entry::real(Part::binary(a[(i, j)]));
            return Box::new((0..self.rows).flat_map(move |i| (0..=i).map(move |j| (i, j, entry(i, j), entry(j, i)))));
        }
        let mut pairs = std::collections::BTreeMap::new();
        for (i, j, entry) in self.triplets() {
            let pair = pairs.entry((i.max(j), i.min(j))).or_insert((Entry::ZERO, Entry::ZERO));
            if i >= j {
                pair.0 = (*entry).clone();
            }
            if i <= j {
                pair.1 = conjugate(&entry);
            }
        }
        Box::new(pairs.into_iter().map(|((i, j), (below, above))| (i, j, below, above)))
    }

    /// (A + A*)/2, exactly, and about max|A - A*| / max|A|.
    ///
    /// # Errors
    /// If the matrix is not square.
    pub fn hermitian_part(&self) -> Result<(Self, f64)> {
        self.check_square()?;
        let mut entries = Vec::new();
        let mut gap = None;
        for (i, j, below, above) in self.mirrored() {
            let [re, im] = [(&below.re, &above.re), (&below.im, &above.im)].map(|(x, y)| {
                gap = gap.max(x.combined(y, -1).binary_size());
                x.combined(y, 1).halved()
            });
            entries.extend((i != j).then(|| (j as u32, i as u32, Entry { re: re.clone(), im: im.negated() })));
            entries.push((i as u32, j as u32, Entry { re, im }));
        }
        entries.sort_unstable_by_key(|&(i, j, _)| (i, j));
        let entries = if self.is_sparse() {
            Entries::Coordinate(entries)
        } else {
            Entries::Dense(entries.into_iter().map(|place| place.2).collect())
        };
        let distance =
            gap.zip(self.binary_size()).map_or(0.0, |(gap, size)| ((gap - size).max(LEAST_EXPONENT) as f64).exp2());
        Ok((Self { entries, notes: Vec::new(), ..*self }, distance))
    }

    /// Whether the matrix is not Hermitian, but each aᵢⱼ - conj(aⱼᵢ) is within about 2^-`bits` of the geometric mean of the largest
    /// entries of the two columns. A huge entry elsewhere says nothing about the rounding of these.
    #[doc(hidden)]
    pub fn is_nearly_hermitian(&self, bits: i64) -> bool {
        if self.rows != self.cols {
            return false;
        }
        if let Some(a) = self.doubles() {
            let root_of_largest = |j: usize| eigenfield_core::vector::largest_part(&(), a.column(j)).sqrt();
            let roots: Vec<_> = (0..a.cols()).map(|j| LazyCell::new(move || root_of_largest(j))).collect();
            let tolerance = (-bits as f64).exp2();
            let is_near = |i: usize, j: usize| (a[(i, j)] - a[(j, i)]).abs() <= tolerance * *roots[i] * *roots[j];
            return !a.is_hermitian() && (0..a.rows()).all(|j| (j..a.rows()).all(|i| is_near(i, j)));
        }
        let sizes = LazyCell::new(|| {
            let mut sizes = vec![None; self.cols];
            self.triplets().for_each(|(_, j, x)| sizes[j] = x.re.binary_size().max(x.im.binary_size()).max(sizes[j]));
            sizes
        });
        let mut has_gap = false;
        for (i, j, x, y) in self.mirrored() {
            let gap = x.re.combined(&y.re, -1).binary_size().max(x.im.combined(&y.im, -1).binary_size());
            let Some(gap) = gap else { continue };
            if sizes[i].zip(sizes[j]).is_none_or(|(first, second)| gap > first.midpoint(second) - bits) {
                return false;
            }
            has_gap = true;
        }
        has_gap
    }
}
