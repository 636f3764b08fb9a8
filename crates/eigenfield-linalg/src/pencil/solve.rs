//! The solver of the generalized eigenvalue problem and of the polynomial one, which chooses the scalings.
//!
//! One scaling serves the eigenvalues of about one size. The first is for the mean of the tropical eigenvalues. If that leaves
//! some eigenvalues inaccurate, the problem is solved again for their sizes. If it leaves large backward errors, it is solved with
//! λ alone scaled, by the norms of the coefficients (Fan, Lin and Van Dooren, 2004; Hammarling, Munro and Tisseur, 2013).
//! Each eigenvalue is then taken from the solution that suits it.

use super::merge::{self, Quality, Solution};
use super::result::{PencilEigen, check_range};
use super::scaled::{PencilSolver, Problem, Scaling};
use super::singular::{is_singular, singular};
use super::tropical::Tropical;
use super::vectors::{condition_numbers, image};
use crate::{Request, normalize};
use eigenfield_core::{Approximate, ErrorKind, Field, Matrix, Result, Rounded};
use std::ops::Range;

/// A scaling serves the eigenvalues within this share of the precision of its own size, in bits.
const CLUSTER_SHARE: i64 = 8;
/// An eigenvalue that has lost this share of its bits is worth another scaling, and so is one that far from the first.
const LOSS_SHARE: i64 = 4;
/// For backward errors, the slopes of the Newton polygon of the norms count as one if they are this near.
const SLOPE_RADIUS: i64 = 2;
/// Each scaling costs a whole solve, so a problem with more than `MANY_EIGENVALUES` gets fewer of them.
const MOST_SCALINGS: usize = 12;
const MOST_SCALINGS_IF_LARGE: usize = 3;
const MANY_EIGENVALUES: usize = 100;

/// The solutions so far, and which of them is best for each eigenvalue in ascending order of modulus.
struct Search<'a, F: Rounded> {
    problem: Problem<'a, F>,
    bits: i64,
    /// The eigenvalues outside are zero or infinite by the pattern of zeros, and so cannot be improved.
    finite_nonzero: Range<usize>,
    tried: Vec<Scaling>,
    solutions: Vec<Solution<F::Real>>,
    choices: Vec<usize>,
}

impl<F: Rounded> Search<'_, F> {
    /// Adds the solution at this scaling. Only the first has to succeed.
    fn attempt(&mut self, scaling: Scaling) -> Result<()> {
        if self.tried.contains(&scaling) {
            return Ok(());
        }
        match self.problem.solve(&scaling) {
            Ok(mut solution) => {
                for (k, quality) in solution.quality.iter_mut().enumerate() {
                    if !self.finite_nonzero.contains(&k) && !solution.eigen.is_nearly_singular {
                        quality.lost_bits = 0;
                    }
                }
                self.solutions.push(solution);
            }
            Err(error) if self.solutions.is_empty() || error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(_) => {}
        }
        self.tried.push(scaling);
        // A small residual is worth some digits of the eigenvalue, but not most of them.
        let penalty = |quality: Quality| if quality.unstable_bits > 0 { self.bits / LOSS_SHARE } else { 0 };
        self.choices = merge::choose(&self.solutions, &|quality| {
            quality.lost_bits + quality.unstable_bits.min(self.bits / LOSS_SHARE) + penalty(quality)
        });
        Ok(())
    }

    fn best(&self, indices: Range<usize>) -> impl Iterator<Item = Quality> {
        indices.map(|k| self.solutions[self.choices[k]].quality[k])
    }

    fn is_inaccurate(&self, indices: Range<usize>) -> bool {
        self.best(indices).any(|quality| quality.lost_bits > self.bits / LOSS_SHARE)
    }

    fn is_unstable(&self, indices: Range<usize>) -> bool {
        self.best(indices).any(|quality| quality.unstable_bits > 0)
    }
}

/// The eigenpairs of A - λB for two `coefficients`, and of A₀ + λA₁ + … + λᵈA_d for more. They are square, finite and of one size.
#[inline(never)]
pub fn solve<F: Rounded>(
    coefficients: &[&Matrix<F>],
    request: &Request<F::Real>,
    solver: PencilSolver<F>,
) -> Result<PencilEigen<F::Real>> {
    let n = coefficients[0].rows();
    let count = n * (coefficients.len() - 1);
    let bits = i64::from(F::Real::significand_bits(coefficients[0].context()));
    let tropical = Tropical::of_entries(coefficients).ok_or_else(singular)?;
    let norms = tropical.of_norms();
    let has_many_sizes = request.balance && !tropical.is_within(bits / LOSS_SHARE);
    let inner = Request {
        vectors: request.needs_right(),
        left: request.needs_left(),
        conditions: false,
        accuracy: request.accuracy || has_many_sizes,
        ..request.clone()
    };
    let mut search = Search {
        problem: Problem { coefficients, request: inner, solver },
        bits,
        finite_nonzero: tropical.finite_nonzero(),
        tried: Vec::new(),
        solutions: Vec::new(),
        choices: Vec::new(),
    };

    let unbalanced = search.problem.scaling(None, norms.as_ref().map_or(0, Tropical::centre));
    let balance = request.balance.then(|| tropical.balance(tropical.centre())).flatten();
    let balanced = balance.map(|balance| search.problem.scaling(Some(balance), tropical.centre()));
    search.attempt(balanced.unwrap_or_else(|| unbalanced.clone()))?;
    if has_many_sizes && search.is_inaccurate(0..count) {
        let most = if count > MANY_EIGENVALUES { MOST_SCALINGS_IF_LARGE } else { MOST_SCALINGS };
        for cluster in tropical.clusters((bits / CLUSTER_SHARE).max(1), most) {
            if search.is_inaccurate(cluster.indices) {
                search.attempt(search.problem.scaling(tropical.balance(cluster.scale), cluster.scale))?;
            }
        }
    }
    if search.is_unstable(0..count) {
        search.attempt(unbalanced)?;
        for cluster in norms.map_or(Vec::new(), |norms| norms.clusters(SLOPE_RADIUS, coefficients.len())) {
            if search.is_unstable(0..count) {
                search.attempt(search.problem.scaling(None, cluster.scale))?;
            }
        }
    }

    let mut eigen = merge::assemble(&search.solutions, &search.choices);
    drop(search);
    if eigen.is_nearly_singular && request.has_exact_entries && is_singular(coefficients) {
        return Err(singular());
    }
    check_range(&eigen.pairs)?;
    eigen.certainly_infinite = count - tropical.finite_nonzero().end;
    if !request.accuracy {
        eigen.errors.clear();
    }
    Ok(finished(eigen, [coefficients[0], coefficients[1]], request).sorted())
}

/// Normalises the vectors, adds the condition numbers, and drops what was not asked for.
pub(super) fn finished<F: Rounded>(
    mut eigen: PencilEigen<F::Real>,
    [a, b]: [&Matrix<F>; 2],
    request: &Request<F::Real>,
) -> PencilEigen<F::Real> {
    let context = eigen.vectors.context().clone();
    for x in [&mut eigen.vectors, &mut eigen.left] {
        (0..x.cols()).for_each(|j| normalize(&context, x.column_mut(j)));
    }
    if request.conditions {
        let [by_a, by_b] = [a, b].map(|m| condition_numbers([&eigen.left, &eigen.vectors, &image(m, &eigen.vectors)]));
        // An infinite eigenvalue is the zero one of the pencil with A and B exchanged.
        let both = by_a.into_iter().zip(by_b);
        eigen.conditions = eigen
            .pairs
            .iter()
            .zip(both)
            .map(|((_, beta), (by_a, by_b))| if beta.is_zero() { by_a } else { by_b })
            .collect();
    }
    for (x, is_wanted) in [(&mut eigen.vectors, request.vectors), (&mut eigen.left, request.left)] {
        if !is_wanted {
            *x = Matrix::zeros_in(&context, a.rows(), 0);
        }
    }
    eigen
}
