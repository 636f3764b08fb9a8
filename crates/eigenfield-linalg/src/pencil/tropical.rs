//! What the binary exponents of the entries say about the eigenvalues of A₀ + λA₁ + … + λᵈA_d.
//!
//! At |λ| = 2ᵍ, the largest term of the determinant is the solution of an assignment problem. Its logarithm is a convex, piecewise
//! linear function of g, whose corners are the tropical eigenvalues. Unless terms cancel, they are about the logarithms of the
//! moduli of the eigenvalues (Akian, Bapat and Gaubert, 2016), and the slope counts the eigenvalues below 2ᵍ.

use super::assignment::Assignment;
use super::balance::Balance;
use eigenfield_core::vector::exponent_of;
use eigenfield_core::{Matrix, Rounded};
use std::collections::VecDeque;
use std::ops::Range;

/// A term of the determinant, of about the size 2^`exponent`·|λ|^`degree`.
#[derive(Clone, Copy)]
struct Term {
    exponent: i64,
    degree: usize,
}

impl Term {
    /// The g at which this is as large as a term of higher degree: the mean of the tropical eigenvalues between the two.
    fn crossing(self, higher: Self) -> i64 {
        ((self.exponent - higher.exponent) as f64 / (higher.degree - self.degree).max(1) as f64).round() as i64
    }
}

/// Tropical eigenvalues of about one size.
pub(super) struct Cluster {
    /// log₂ of that size.
    pub(super) scale: i64,
    /// Their indices among all eigenvalues, in ascending order of modulus.
    pub(super) indices: Range<usize>,
}

pub(super) struct Tropical {
    order: usize,
    /// For each coefficient, ⌊log₂⌋ of its entries, column after column.
    exponents: Vec<Vec<Option<i64>>>,
    /// The largest terms of the least and of the highest degree.
    lowest: Term,
    highest: Term,
}

impl Tropical {
    /// `None` if the zeros among the entries make every term of the determinant vanish.
    pub(super) fn of_entries<F: Rounded>(coefficients: &[&Matrix<F>]) -> Option<Self> {
        Self::new(coefficients[0].rows(), coefficients.iter().map(|a| a.iter().map(exponent_of).collect()).collect())
    }

    /// The same for the scalar polynomial of the coefficients' norms. These are the slopes of its Newton polygon.
    pub(super) fn of_norms(&self) -> Option<Self> {
        Self::new(1, self.exponents.iter().map(|all| vec![all.iter().copied().max().flatten()]).collect())
    }

    fn new(order: usize, exponents: Vec<Vec<Option<i64>>>) -> Option<Self> {
        let present = || exponents.iter().flatten().flatten();
        let spread = present().max().unwrap_or(&0) - present().min().unwrap_or(&0);
        // From this scale on, one more power of λ outweighs any choice of entries.
        let far = order as i64 * spread + 1;
        let constant = Term { exponent: 0, degree: 0 };
        let unfinished = Self { order, exponents, lowest: constant, highest: constant };
        Some(Self { lowest: unfinished.largest_term(-far)?, highest: unfinished.largest_term(far)?, ..unfinished })
    }

    /// The largest term of one entry of the polynomial, at |λ| = 2^`scale`.
    fn entry(&self, at: usize, scale: i64) -> Option<Term> {
        let terms = self.exponents.iter().enumerate();
        terms
            .filter_map(|(degree, all)| Some(Term { exponent: all[at]?, degree }))
            .max_by_key(|term| term.exponent + scale * term.degree as i64)
    }

    fn assignment(&self, scale: i64) -> Option<Assignment> {
        let weight = |at: usize| self.entry(at, scale).map(|term| term.exponent + scale * term.degree as i64);
        Assignment::best(self.order, &Vec::from_iter((0..self.order * self.order).map(weight)))
    }

    fn largest_term(&self, scale: i64) -> Option<Term> {
        let mut product = Term { exponent: 0, degree: 0 };
        for (j, i) in self.assignment(scale)?.row_of.into_iter().enumerate() {
            let factor = self.entry(i + j * self.order, scale)?;
            product.exponent += factor.exponent;
            product.degree += factor.degree;
        }
        Some(product)
    }

    /// In ascending order of modulus, the eigenvalues before these are zero and those after them infinite, whatever
    /// the values of the entries that are not zero.
    pub(super) fn finite_nonzero(&self) -> Range<usize> {
        self.lowest.degree..self.highest.degree
    }

    /// The mean of the tropical eigenvalues.
    pub(super) fn centre(&self) -> i64 {
        self.lowest.crossing(self.highest)
    }

    /// Whether they all lie within `radius` of their mean.
    pub(super) fn is_within(&self, radius: i64) -> bool {
        let degree_at = |scale: i64| self.largest_term(scale).map(|term| term.degree);
        degree_at(self.centre() - radius) == Some(self.lowest.degree)
            && degree_at(self.centre() + radius) == Some(self.highest.degree)
    }

    /// At most `most` clusters of this radius, found by splitting the tropical eigenvalues at their mean again and again.
    pub(super) fn clusters(&self, radius: i64, most: usize) -> Vec<Cluster> {
        let mut clusters = Vec::new();
        let mut pending = VecDeque::from([(self.lowest, self.highest)]);
        while let Some((low, high)) = pending.pop_front().filter(|_| clusters.len() < most) {
            if low.degree >= high.degree {
                continue;
            }
            let scale = low.crossing(high);
            let Some((below, above)) = self.largest_term(scale - radius).zip(self.largest_term(scale + radius)) else {
                break;
            };
            if below.degree < above.degree {
                clusters.push(Cluster { scale, indices: below.degree..above.degree });
            }
            pending.extend([(low, below), (above, high)]);
        }
        clusters
    }

    /// The scaling after which, at |λ| = 2^`scale`, no entry is larger than those of the largest term, which are all about 1
    /// (Olschowka and Neumaier, 1996).
    pub(super) fn balance(&self, scale: i64) -> Option<Balance> {
        let Assignment { rows, columns, .. } = self.assignment(scale)?;
        let balance = Balance { rows, columns };
        balance.is_worthwhile().then_some(balance)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use eigenfield_core::matrix;

    #[test]
    fn the_corners_are_the_sizes_of_the_eigenvalues() {
        // The eigenvalues are -1/2 and about 2⁶², and the third is infinite.
        let a = matrix![1.0, 2.0, 0.0; 3.0, 4.0, 0.0; 0.0, 0.0, 1.0];
        let b = matrix![1.0, 0.0, 0.0; 0.0, 0.5f64.powi(60), 0.0; 0.0, 0.0, 0.0];
        let tropical = Tropical::of_entries(&[&a, &b]).unwrap();
        assert_eq!(tropical.finite_nonzero(), 0..2);
        let clusters = Vec::from_iter(tropical.clusters(3, 10).into_iter().map(|found| (found.scale, found.indices)));
        assert_eq!(clusters, [(0, 0..1), (62, 1..2)]);
        assert!(tropical.is_within(32) && !tropical.is_within(30));
    }

    #[test]
    fn a_common_zero_row_leaves_no_term() {
        assert!(Tropical::of_entries(&[&matrix![1.0, 2.0; 0.0, 0.0], &matrix![3.0, 1.0; 0.0, 0.0]]).is_none());
    }
}
