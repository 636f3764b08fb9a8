//! Which proven eigenvector belongs to which proven eigenvalue. Nearness only proposes that, since balls may overlap.

use super::convert::rounded;
use super::vectors::nearest_free;
use crate::refine::Multi;
use eigenfield_core::{Complex, Field, Normed, Precision, Result};
use eigenfield_exact::Ball;
use rug::Float;

fn contains(outer: &Ball, inner: &Ball) -> bool {
    outer.centre.minus(&inner.centre).magnitude() + inner.radius() <= outer.radius()
        && outer.is_real.is_none_or(|is_real| inner.is_real == Some(is_real))
}

/// The column for each of `balls`, given a ball around the eigenvalue of each column. Columns with equal `labels`, if there are
/// any, have the same eigenvalue. Afterwards each of `balls` holds the eigenvalue of its column.
pub(super) fn columns(
    balls: &mut [Ball],
    (of_columns, labels): (&[Ball], Option<&[usize]>),
    precision: &Precision,
) -> Result<Vec<usize>> {
    let centres = |balls: &[Ball]| {
        balls.iter().map(|ball| rounded(&ball.centre, precision)).collect::<Result<Vec<Complex<Float>>>>()
    };
    let (given, n) = (balls.to_vec(), balls.len());
    let (centres, values) = (centres(&given)?, centres(of_columns)?);
    let may_meet = |i: usize, k: usize| {
        let rounding = centres[i].size().max(values[k].size()).map(|size| size + 1 - i64::from(precision.bits()));
        centres[i].minus(&values[k]).size()
            <= given[i].log_radius.max(of_columns[k].log_radius).max(rounding).map(|log| log + 3)
    };
    // The narrowest balls choose first.
    let (mut turns, mut order) = (Vec::from_iter(0..n), vec![0; n]);
    turns.sort_by_key(|&i| given[i].log_radius);
    let chosen = nearest_free(&values, &Vec::from_iter(turns.iter().map(|&i| centres[i].clone())));
    for (i, k) in turns.into_iter().zip(chosen) {
        // The eigenvalue of the column is in some ball, and that of the ball in some column.
        let is_copy = |other: &Ball| {
            other.centre == given[i].centre
                && other.log_radius == given[i].log_radius
                && other.is_real == given[i].is_real
        };
        let is_only_ball = (0..n).all(|other| !may_meet(other, k) || is_copy(&given[other]));
        let is_only_column =
            labels.is_some_and(|labels| (0..n).all(|other| labels[other] == labels[k] || !may_meet(i, other)));
        if !(is_only_ball || is_only_column || contains(&given[i], &of_columns[k])) {
            balls[i] = of_columns[k].clone();
        }
        order[i] = k;
    }
    Ok(order)
}
