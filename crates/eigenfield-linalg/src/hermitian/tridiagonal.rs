//! The choice of a solver for a real tridiagonal matrix with the diagonal d and the off-diagonal e.

use super::pairs::sort_pairs;
use super::recurrence::{self, open_ladder};
use super::{bisection, divide, root_free};
use crate::range::{blocks, restore, slack};
use crate::{Monitor, Selection};
use eigenfield_core::vector::{self, exponent_of};
use eigenfield_core::{Approximate, Matrix, Result, formula};

/// Whether the iterations can take the matrix whole and as it is, and no faster method applies.
#[inline]
pub(super) fn is_plain<R: Approximate>(d: &[R], e: &[R]) -> bool {
    let Some(context) = d.first().map(R::context) else { return true };
    let size = exponent_of(&vector::largest_part(&context, d).larger(vector::largest_part(&context, e)));
    size.is_none_or(|size| size.abs() <= slack::<R>(&context))
        && e.iter().all(|e| e.is_zero() || e.exponent().abs() <= 4 * slack::<R>(&context))
        && (d.len() < 5 || open_ladder::<R>(&context).is_none())
}

/// The selected eigenvalues in any order, and their vectors if wanted. `leaf` is as in `Blocking`.
#[inline(never)]
pub fn solve<R: Approximate>(
    context: &R::Context,
    (d, e): (&mut [R], &mut [R]),
    selection: &Selection<R>,
    (with_vectors, leaf): (bool, usize),
    monitor: &Monitor,
) -> Result<(Vec<R>, Matrix<R>)> {
    let n = d.len();
    if is_plain(d, e) {
        return iterate(context, (d, e), selection, (with_vectors, leaf), monitor);
    }
    let bits = i64::from(R::significand_bits(context));
    let is_cut = |k: usize| match [&d[k - 1], &d[k], &e[k - 1]].map(exponent_of) {
        [Some(above), Some(below), Some(link)] => 2 * (link + bits + 2) <= above + below,
        [.., link] => link.is_none(),
    };
    let unreduced: Vec<_> = blocks(0..n, is_cut).collect();
    if unreduced.len() == 1 {
        return solve_block(context, (d, e), selection, (with_vectors, leaf), monitor);
    }
    // Each block is solved at its own scale, so that a small one is not lost beside a large one.
    let mut vectors = Matrix::zeros_in(context, n, if with_vectors { n } else { 0 });
    for block in unreduced {
        let part = (&mut d[block.clone()], &mut e[block.start..block.end - 1]);
        let (values, own) = solve_block(context, part, &Selection::All, (with_vectors, leaf), monitor)?;
        vector::copy(&mut d[block.clone()], &values);
        if with_vectors {
            vectors.block_mut(block.clone(), block).copy_from(own.view());
        }
    }
    sort_pairs(d, vectors.view_mut());
    if matches!(selection, Selection::All) {
        return Ok((d.to_vec(), vectors));
    }
    let slack = formula!(vector::largest_part(context, d) * R::ulp(context) * 4);
    let wanted = selection.places(d, |_| slack.clone());
    Ok((d[wanted.clone()].to_vec(), if with_vectors { vectors.submatrix(0..n, wanted) } else { vectors }))
}

fn solve_block<R: Approximate>(
    context: &R::Context,
    (d, e): (&mut [R], &mut [R]),
    selection: &Selection<R>,
    (with_vectors, leaf): (bool, usize),
    monitor: &Monitor,
) -> Result<(Vec<R>, Matrix<R>)> {
    let size = d.iter().chain(&*e).filter_map(exponent_of).max().unwrap_or(0);
    [&mut *d, &mut *e].into_iter().for_each(|x| vector::scale_by_power(context, x, -size));
    let selection = &match selection {
        Selection::Interval(low, high) => {
            Selection::Interval(vector::times_power(low, -size), vector::times_power(high, -size))
        }
        other => other.clone(),
    };
    let mut found = None;
    if const { R::LADDER.is_some() }
        && let Some(ladder) = open_ladder::<R>(context).filter(|_| d.len() > 2)
    {
        found = recurrence::solve(ladder, (d, e), selection, with_vectors, monitor)?;
    }
    let (mut values, vectors) =
        found.map_or_else(|| iterate(context, (d, e), selection, (with_vectors, leaf), monitor), Ok)?;
    restore(context, &mut values, size).map(|()| (values, vectors))
}

fn iterate<R: Approximate>(
    context: &R::Context,
    (d, e): (&mut [R], &mut [R]),
    selection: &Selection<R>,
    (with_vectors, leaf): (bool, usize),
    monitor: &Monitor,
) -> Result<(Vec<R>, Matrix<R>)> {
    let n = d.len();
    if n > 0 && !matches!(selection, Selection::All) {
        return bisection::solve(context, d, e, selection, with_vectors, leaf, monitor);
    }
    monitor.report(if with_vectors { "divide and conquer" } else { "the QR algorithm" }, 0, n)?;
    let vectors = match with_vectors {
        true => divide::solve(context, d, e, leaf, monitor)?,
        false => root_free::solve(d, e).map(|()| Matrix::zeros_in(context, n, 0))?,
    };
    Ok((d.to_vec(), vectors))
}
