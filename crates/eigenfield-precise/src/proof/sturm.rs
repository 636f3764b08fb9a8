//! Proven eigenvalues of a tridiagonal matrix that is Hermitian, or similar to a symmetric one, in O(n) each.
//!
//! The negative pivots of T - xI count the eigenvalues below x. Computed pivots have the signs of the exact ones of a
//! matrix within a few rounding errors of T (Kahan, 1966). The argument is in docs/proofs.md.

use super::convert::Mpfr;
use crate::refine::Multi;
use eigenfield_core::{Approximate, Field, Matrix, Result};
use eigenfield_exact::{Ball, exact_value};
use eigenfield_linalg::hermitian::tridiagonal;
use eigenfield_linalg::{Monitor, Selection, ascending};
use rayon::prelude::*;
use rug::Float;

/// The eigenvalues below `x`, of a matrix whose pivots are moved to `tiny` if they vanish. `squares` starts with 0.
fn count_below(d: &[Float], squares: &[Float], x: &Float, tiny: &Float) -> Option<usize> {
    let (mut pivot, mut ratio, mut count) = (x.constant(1), x.constant(0), 0);
    for (d, square) in d.iter().zip(squares) {
        ratio.set(square);
        ratio.div_in(&pivot);
        pivot.set(d);
        pivot.sub_in(x);
        pivot.sub_in(&ratio);
        if pivot.is_zero() {
            pivot.set(tiny);
        }
        pivot.validate().ok()?;
        count += usize::from(pivot.is_sign_negative());
    }
    Some(count)
}

/// A ball for each eigenvalue, for every such matrix that rounds to `a`. `None` if the counts do not confirm one.
pub(super) fn balls<F: Mpfr>(a: &Matrix<F>, monitor: &Monitor) -> Result<Option<Vec<Ball>>> {
    let (n, context) = (a.rows(), a.context());
    let d: Vec<Float> = (0..n).map(|i| a[(i, i)].re().clone()).collect();
    let square =
        |i: usize| if i == 0 { Float::zero_in(context) } else { a[(i - 1, i)].times(&a[(i, i - 1)]).re().clone() };
    let squares: Vec<Float> = (0..n).map(square).collect();
    let mut e: Vec<Float> = squares[1..].iter().map(Approximate::root).collect();
    let Some(size) = d.iter().chain(&e).filter_map(Multi::size).max() else { return Ok(None) };
    let options = tridiagonal::Options { selection: &Selection::All, with_vectors: false, leaf: 8, monitor };
    let (mut values, _) = tridiagonal::solve(context, &mut d.clone(), &mut e, &options)?;
    values.sort_by(ascending);
    monitor.report("the proof", 0, 1)?;
    let unit = size - i64::from(context.bits());
    let tiny = Float::power_of_two(context, unit);
    let ball = |(k, value): (usize, &Float)| {
        let is_within = |&log: &i64| {
            let reach = Float::power_of_two(context, log);
            let [below, above] =
                [value.minus(&reach), value.plus(&reach)].map(|x| count_below(&d, &squares, &x, &tiny));
            below.zip(above).is_some_and(|(below, above)| below <= k && k < above)
        };
        let log = [7, 14, 21].map(|bits| unit + bits).into_iter().find(is_within)?;
        Some(Ball::around(exact_value(&value.to_complex()), log + 1, Some(true)))
    };
    Ok(if n < 32 {
        values.iter().enumerate().map(ball).collect()
    } else {
        values.par_iter().enumerate().map(ball).collect()
    })
}
