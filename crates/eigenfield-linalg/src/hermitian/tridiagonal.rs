//! The choice of a solver for a real tridiagonal matrix with the diagonal d and the off-diagonal e.

use super::pairs::sort_pairs;
use super::twisted::{self, open_ladder};
use super::{bisection, divide, root_free};
use crate::range::{blocks, restore, safe_exponent};
use crate::{Monitor, Selection};
use eigenfield_core::vector::{self, exponent_of};
use eigenfield_core::{Approximate, Matrix, Result, formula};

/// Below this order the QR algorithm is as fast as twisted factorizations, at any precision.
const LEAST_TWISTED_ORDER: usize = 5;
/// The off-diagonal may have this many times the safe exponent, and its squares still lie well within the range.
const OFF_DIAGONAL_RANGE_FACTOR: i64 = 4;
/// An eigenvalue this many rounding errors of the norm outside an interval is taken to lie on its end.
const END_TOLERANCE_ULPS: i64 = 4;

/// What is asked of [`solve`].
#[derive(Debug)]
pub struct Options<'a, R> {
    /// Which eigenvalues are wanted.
    pub selection: &'a Selection<R>,
    /// Whether their vectors are wanted.
    pub with_vectors: bool,
    /// The largest order that divide and conquer hands to the QR algorithm.
    pub leaf: usize,
    /// Who hears of progress.
    pub monitor: &'a Monitor,
}

/// Whether the iterations can take the matrix whole and as it is, and no faster method applies.
#[inline]
pub(super) fn is_plain<R: Approximate>(d: &[R], e: &[R]) -> bool {
    let Some(context) = d.first().map(R::context) else { return true };
    let size = exponent_of(&vector::largest_part(&context, d).larger(vector::largest_part(&context, e)));
    size.is_none_or(|size| size.abs() <= safe_exponent::<R>(&context))
        && e.iter()
            .all(|e| e.is_zero() || e.exponent().abs() <= OFF_DIAGONAL_RANGE_FACTOR * safe_exponent::<R>(&context))
        && (d.len() < LEAST_TWISTED_ORDER || open_ladder::<R>(&context).is_none())
}

/// The selected eigenvalues in any order, and their vectors if wanted.
#[inline(never)]
pub fn solve<R: Approximate>(
    context: &R::Context,
    d: &mut [R],
    e: &mut [R],
    options: &Options<R>,
) -> Result<(Vec<R>, Matrix<R>)> {
    let Options { selection, with_vectors, .. } = *options;
    let n = d.len();
    // The eigenvalues of a diagonal matrix are exact, while bisection would find them only to within its norm.
    let is_diagonal = n > 0 && e[..n - 1].iter().all(R::is_zero);
    if is_plain(d, e) && (!is_diagonal || matches!(selection, Selection::All)) {
        return iterate(context, d, e, options);
    }
    let bits = i64::from(R::significand_bits(context));
    // The matrix splits where |e| is below ε/4 times the geometric mean of its neighbours on the diagonal.
    let is_cut = |k: usize| match [&d[k - 1], &d[k], &e[k - 1]].map(exponent_of) {
        [Some(above), Some(below), Some(off_diagonal)] => 2 * (off_diagonal + bits + 2) <= above + below,
        [.., off_diagonal] => off_diagonal.is_none(),
    };
    let unreduced: Vec<_> = blocks(0..n, is_cut).collect();
    if unreduced.len() == 1 && !is_diagonal {
        return solve_block(context, d, e, options);
    }
    // Each block is solved at its own scale, so that a small one is not lost beside a large one.
    let mut vectors = Matrix::zeros_in(context, n, if with_vectors { n } else { 0 });
    for block in unreduced {
        let all = Options { selection: &Selection::All, ..*options };
        let (values, own) = solve_block(context, &mut d[block.clone()], &mut e[block.start..block.end - 1], &all)?;
        vector::copy(&mut d[block.clone()], &values);
        if with_vectors {
            vectors.block_mut(block.clone(), block).copy_from(own.view());
        }
    }
    sort_pairs(d, vectors.view_mut());
    if matches!(selection, Selection::All) {
        return Ok((d.to_vec(), vectors));
    }
    let norm = vector::largest_part(context, d);
    let tolerance = formula!(R::ulp(context) * R::integer(context, END_TOLERANCE_ULPS));
    let wanted =
        selection.indices_among(d, |value| if is_diagonal { value } else { &norm }.absolute().times(&tolerance));
    Ok((d[wanted.clone()].to_vec(), if with_vectors { vectors.submatrix(0..n, wanted) } else { vectors }))
}

fn solve_block<R: Approximate>(
    context: &R::Context,
    d: &mut [R],
    e: &mut [R],
    options: &Options<R>,
) -> Result<(Vec<R>, Matrix<R>)> {
    let size = d.iter().chain(&*e).filter_map(exponent_of).max().unwrap_or(0);
    [&mut *d, &mut *e].into_iter().for_each(|x| vector::scale_by_power(context, x, -size));
    let selection = &match options.selection {
        Selection::Interval(low, high) => {
            Selection::Interval(vector::times_power(low, -size), vector::times_power(high, -size))
        }
        other => other.clone(),
    };
    let mut found = None;
    if const { R::LADDER.is_some() }
        && let Some(ladder) = open_ladder::<R>(context).filter(|_| d.len() > 2)
    {
        found = twisted::solve(ladder, d, e, selection, options.with_vectors, options.monitor)?;
    }
    let (mut values, vectors) = match found {
        Some(pairs) => pairs,
        None => iterate(context, d, e, &Options { selection, ..*options })?,
    };
    restore(context, &mut values, size).map(|()| (values, vectors))
}

fn iterate<R: Approximate>(
    context: &R::Context,
    d: &mut [R],
    e: &mut [R],
    options: &Options<R>,
) -> Result<(Vec<R>, Matrix<R>)> {
    let Options { selection, with_vectors, leaf, monitor } = *options;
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
