//! Which proven eigenvector belongs to which proven eigenvalue. Nearness only proposes that, since balls may overlap.
//! See "Which eigenvalue" in docs/proofs.md.

use super::bound::Bound;
use super::convert::rounded;
use super::rounding::{distance, input_error, radius_of};
use super::vector_search::FoundVectors;
use eigenfield_core::{Complex, Field, Normed, Precision, Result};
use eigenfield_exact::Ball;
use rug::Float;

fn contains(outer: &Ball, inner: &Ball) -> bool {
    outer.centre.minus(&inner.centre).magnitude() + inner.radius() <= outer.radius()
        && outer.is_real.is_none_or(|is_real| inner.is_real == Some(is_real))
}

fn is_same(x: &Ball, y: &Ball) -> bool {
    x.centre == y.centre && x.log_radius == y.log_radius && x.is_real == y.is_real
}

/// For each centre in turn, the index of the nearest value that is still free.
pub(super) fn nearest_free(values: &[Complex<Float>], centres: &[Complex<Float>]) -> Vec<usize> {
    let mut free: Vec<usize> = (0..values.len()).collect();
    let take = |centre| {
        let nearest = (0..free.len()).min_by_key(|&at| Bound::of(&values[free[at]].minus(centre)));
        nearest.map(|at| free.remove(at))
    };
    centres.iter().filter_map(take).collect()
}

/// The vector for each of `balls`, and whether they all are proven to hold the eigenvalues of their vectors. A ball that is
/// not gives way to the vector's own.
pub(super) fn match_vectors(balls: &mut [Ball], found: &FoundVectors) -> Result<(Vec<usize>, bool)> {
    let n = balls.len();
    let given = balls.to_vec();
    let subspaces = &found.subspaces;
    let precision = Precision::new(subspaces.bits);
    let centres_of = |balls: &[Ball]| {
        balls.iter().map(|ball| rounded(&ball.centre, &precision)).collect::<Result<Vec<Complex<Float>>>>()
    };
    let (centres, own_centres) = (centres_of(&given)?, centres_of(&subspaces.balls)?);
    let may_meet = |i: usize, k: usize| {
        let rounding = input_error(Bound::of(&centres[i]) + Bound::of(&own_centres[k]), subspaces.bits);
        let reach = radius_of(&given[i]) + radius_of(&subspaces.balls[k]) + rounding;
        !reach.is_below(distance(&centres[i], &own_centres[k]).0)
    };
    // The narrowest balls choose first.
    let mut turns = Vec::from_iter(0..n);
    turns.sort_by_key(|&i| given[i].log_radius);
    let chosen = nearest_free(&own_centres, &Vec::from_iter(turns.iter().map(|&i| centres[i].clone())));
    let mut order = vec![0; n];
    let mut are_all_kept = true;
    for (i, k) in turns.into_iter().zip(chosen) {
        // The eigenvalue of the vector is in some ball, and that of the ball has some vector.
        let is_only_ball = || (0..n).all(|other| !may_meet(other, k) || is_same(&given[other], &given[i]));
        let label = |k: usize| subspaces.vectors[k].subspace;
        let is_only_subspace =
            || found.is_resolved && (0..n).all(|other| label(other) == label(k) || !may_meet(i, other));
        if !(is_only_ball() || is_only_subspace() || contains(&given[i], &subspaces.balls[k])) {
            balls[i] = subspaces.balls[k].clone();
            are_all_kept = false;
        }
        order[i] = k;
    }
    Ok((order, are_all_kept))
}
