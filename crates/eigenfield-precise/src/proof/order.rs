//! What sorted balls prove about the order of their eigenvalues. See "Order and selection" in docs/proofs.md.

use super::accuracy::Shortfall;
use eigenfield_core::{Field, Normed, Ordered};
use eigenfield_exact::{Ball, Surd};
use std::ops::Range;

/// The ball of a cluster may have so many bits fewer than its members need. The bits that are needed include a spare digit.
const CLUSTER_LOSS_BITS: i64 = 3;

/// Neighbours in the sorted list whose order the balls do not show.
pub(super) struct Cluster {
    pub(super) members: Range<usize>,
    /// Balls that hold the eigenvalues of the cluster in their true order, whatever that is. `None` if they would be too wide.
    pub(super) widened: Option<Vec<Ball>>,
}

/// The clusters among `balls`, which [`Ball::sort`] has put into these `runs`. Copies of one number form none.
pub(super) fn clusters(balls: &[Ball], runs: &[Range<usize>], needed_bits: i64) -> Vec<Cluster> {
    let mut sets = Vec::new();
    for run in runs.iter().filter(|run| run.len() > 1) {
        let own = &balls[run.clone()];
        if Ball::have_one_real_part(own, |ball| ball) {
            let imaginary_parts = |ball: &Ball| [&ball.centre.im - &ball.radius(), &ball.centre.im + &ball.radius()];
            let overlapping = Ball::overlapping(own.iter().map(imaginary_parts));
            sets.extend(overlapping.into_iter().map(|set| run.start + set.start..run.start + set.end));
        } else {
            sets.push(run.clone());
        }
    }
    let are_copies = |own: &[Ball]| {
        own.iter().all(|ball| ball.log_radius.is_none()) || own.iter().any(|ball| ball.multiplicity == own.len())
    };
    sets.retain(|set| !are_copies(&balls[set.clone()]));
    sets.into_iter()
        .map(|members| Cluster { widened: widened(&balls[members.clone()], needed_bits), members })
        .collect()
}

/// The indices of the real `balls` that meet the interval from `low` to `high`.
pub(super) fn within(balls: &[Ball], low: &Surd, high: &Surd) -> Vec<usize> {
    let meets = |[bottom, top]: [Surd; 2]| top >= *low && bottom <= *high;
    (0..balls.len()).filter(|&k| meets(balls[k].real_parts())).collect()
}

fn widened(cluster: &[Ball], needed_bits: i64) -> Option<Vec<Ball>> {
    let first = &cluster[0];
    if cluster.iter().any(|ball| ball.is_real != first.is_real) {
        return None;
    }
    if first.is_real == Some(true) {
        // The k-th of some real numbers may be that of any ball, but is within the largest radius of the k-th centre.
        let widest = cluster.iter().filter_map(|ball| ball.log_radius).max()?;
        return Some(cluster.iter().map(|ball| Ball::around(ball.centre.clone(), widest, Some(true))).collect());
    }
    // A cover prints the imaginary part of its centre, whose sign would be wrong for the other side of the real axis.
    let is_below_axis = |ball: &Ball| ball.centre.im.is_below_zero();
    if first.is_real == Some(false) && cluster.iter().any(|ball| is_below_axis(ball) != is_below_axis(first)) {
        return None;
    }
    // |re| + |im| bounds the modulus, and 2^(size + 1) that.
    let reach = |ball: &Ball| (ball.centre.minus(&first.centre).magnitude() + ball.radius()).binary_size();
    let cover = Ball::around(first.centre.clone(), cluster.iter().filter_map(reach).max()? + 1, first.is_real);
    let is_narrow = Shortfall::of_ball(&cover, needed_bits - CLUSTER_LOSS_BITS, &[]) == Shortfall::Nothing;
    is_narrow.then(|| vec![cover; cluster.len()])
}
