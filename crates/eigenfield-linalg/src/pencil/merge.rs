//! One spectrum from several solutions of the same problem, each of which is accurate for the eigenvalues of some sizes.

use super::result::{PencilEigen, ratio};
use crate::ascending;
use eigenfield_core::{Approximate, Rounded, formula, vector};

/// Two moduli are told apart if they differ by more than one part in this many.
const GAP_DIVISOR: i64 = 64;

/// All eigenpairs, as one scaling gives them, in ascending order of modulus.
pub(super) struct Solution<R: Approximate> {
    pub(super) eigen: PencilEigen<R>,
    /// Those of the finite eigenvalues.
    moduli: Vec<R>,
    pub(super) quality: Vec<Quality>,
}

/// How good one eigenpair is.
#[derive(Clone, Copy, Default)]
pub(super) struct Quality {
    /// The bits that the eigenvalue has probably lost.
    pub(super) lost_bits: i64,
    /// The bits by which its backward error, in the problem as it was given, is above rounding level.
    pub(super) unstable_bits: i64,
}

impl<R: Approximate> Solution<R> {
    pub(super) fn new(eigen: &PencilEigen<R>, quality: &[Quality]) -> Self {
        let moduli: Vec<Option<R>> = eigen.pairs.iter().map(|pair| Some(ratio(pair)?.modulus())).collect();
        let mut order = Vec::from_iter(0..moduli.len());
        vector::sort_indices(&mut order, &|i, j| match (&moduli[i], &moduli[j]) {
            (Some(x), Some(y)) => ascending(x, y),
            (x, y) => x.is_none().cmp(&y.is_none()),
        });
        Self {
            eigen: eigen.select(&order),
            moduli: order.iter().map_while(|&k| moduli[k].clone()).collect(),
            quality: order.iter().map(|&k| quality[k]).collect(),
        }
    }

    /// Whether eigenvalue k - 1 of this solution is clearly smaller than eigenvalue k of `other`.
    fn has_gap_to(&self, other: &Self, k: usize) -> bool {
        let Some(below) = self.moduli.get(k - 1) else { return false };
        other.moduli.get(k).is_none_or(|above| formula!(below + below / below.constant(GAP_DIVISOR)) < *above)
    }
}

/// For each eigenvalue in ascending order of modulus, the solution to take it from, so that the sum of the costs is least.
///
/// The choice changes only at a gap in both solutions, so that no eigenvalue is taken twice and no conjugate pair is parted.
pub(super) fn choose<R: Approximate>(solutions: &[Solution<R>], cost: &dyn Fn(Quality) -> i64) -> Vec<usize> {
    // For each solution, the cheapest choices so far that end with it.
    let mut paths: Vec<(i64, Vec<usize>)> = vec![(0, Vec::new()); solutions.len()];
    for k in 0..solutions[0].quality.len() {
        let extended = |(to, next): (usize, &Solution<R>)| {
            let may_precede = |&from: &usize| {
                let last = &solutions[from];
                from == to
                    || k == 0
                    || (last.has_gap_to(last, k) && next.has_gap_to(next, k) && last.has_gap_to(next, k))
            };
            let from = (0..paths.len()).filter(may_precede).min_by_key(|&from| paths[from].0).unwrap_or(to);
            (paths[from].0 + cost(next.quality[k]), [&paths[from].1[..], &[to]].concat())
        };
        paths = solutions.iter().enumerate().map(extended).collect();
    }
    paths.into_iter().min_by_key(|path| path.0).map_or(Vec::new(), |path| path.1)
}

/// The eigenpairs that `choices` names.
pub(super) fn assemble<R: Approximate>(solutions: &[Solution<R>], choices: &[usize]) -> PencilEigen<R> {
    let mut eigen = solutions[0].eigen.clone();
    eigen.is_nearly_singular = choices.iter().any(|&choice| solutions[choice].eigen.is_nearly_singular);
    for (k, &choice) in choices.iter().enumerate().filter(|(_, choice)| **choice > 0) {
        let source = &solutions[choice].eigen;
        eigen.pairs[k] = source.pairs[k].clone();
        if let Some(error) = eigen.errors.get_mut(k) {
            error.set(&source.errors[k]);
        }
        for (to, from) in [(&mut eigen.vectors, &source.vectors), (&mut eigen.left, &source.left)] {
            if to.cols() > 0 {
                vector::copy(to.column_mut(k), from.column(k));
            }
        }
    }
    eigen
}
