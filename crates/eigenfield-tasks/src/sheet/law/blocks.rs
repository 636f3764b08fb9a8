//! Starts for a block diagonal item, such as D or J: its blocks in the orders that the claims make likely.

use super::problem::{Complex64, Problem, to_doubles};
use crate::sheet::comparison::{Comparison, Known};
use eigenfield_core::{Field, Matrix, Rounded, vector};
use eigenfield_exact::Exact;
use eigenfield_linalg::svd::{SingularVectors, Svd};
use std::ops::Range;

/// The orders that are kept while they grow.
const BEAM: usize = 24;
/// Singular values, and differences of eigenvalues, count as zero this far below the largest entry.
const NEGLIGIBLE: f64 = 1e-9;
/// An order is tried if its cost is within this multiple of the least, plus [`COST_MARGIN`].
const COST_RATIO: f64 = 3.0;
/// A cost that the rounding of the claims can explain.
const COST_MARGIN: f64 = 1e-3;

/// A block, and whether the rotations [a b; -b a] in it are turned the other way.
#[derive(Clone)]
struct Placed {
    block: Range<usize>,
    is_turned: bool,
}

/// How far the claimed entries of column j are from the span of some columns, from 0 to 1.
fn misfit(comparison: &Comparison, j: usize, span: &Matrix<Complex64>) -> f64 {
    let rows: Vec<usize> = (0..comparison.rows()).filter(|&i| comparison.claim(i, j).is_some()).collect();
    let claimed = to_doubles(&Matrix::from_fn_in(comparison.truth.values.context(), rows.len(), 1, |i, _| {
        comparison.claimed(rows[i], j).unwrap_or_else(|| comparison.truth.values[(0, 0)].constant(0))
    }));
    let length = vector::norm(&(), claimed.as_slice());
    let Ok(svd) = Svd::new(&Matrix::from_fn(rows.len(), span.cols(), |i, k| span[(rows[i], k)]), SingularVectors::Thin)
    else {
        return 0.0;
    };
    let u = svd.u().submatrix(
        0..rows.len(),
        0..svd.values().iter().filter(|&&value| value > NEGLIGIBLE * span.largest_part()).count(),
    );
    if length > 0.0 { vector::norm(&(), (&u * u.adjoint_times(&claimed) - claimed).as_slice()) / length } else { 0.0 }
}

/// The problem with the blocks of matrix `form` in each likely order, and the columns of the `bases` along with them.
pub(super) fn starts(
    problem: &Problem,
    form: usize,
    truth: &Known,
    bases: &[usize],
    claims: &[(usize, &Comparison)],
) -> Vec<Problem> {
    let d = to_doubles(&truth.values);
    let n = truth.values.rows().min(truth.values.cols());
    let is_cut = |k: usize| {
        (k.saturating_sub(2)..k)
            .all(|i| (k..n.min(k + 2)).all(|j| truth.values[(i, j)].is_zero() && truth.values[(j, i)].is_zero()))
    };
    let cuts: Vec<usize> = (0..=n).filter(|&k| is_cut(k)).collect();
    let is_turning = |block: &Range<usize>| block.len() > 1 && !truth.values[(block.start + 1, block.start)].is_zero();
    let size = d.largest_part().max(f64::MIN_POSITIVE);
    let sign = |Placed { block, is_turned }: &Placed, k: usize| {
        if *is_turned && (k - block.start) % 2 == 1 { -1.0 } else { 1.0 }
    };
    let cost = |placed: &Placed, first: usize| {
        let block = &placed.block;
        let mut cost = 0.0;
        for &(matrix, comparison) in claims {
            for (j, from) in (first..).zip(block.clone()) {
                if matrix == form {
                    let entry = |i: usize| {
                        if !(first..first + block.len()).contains(&i) {
                            return Complex64::ZERO;
                        }
                        let k = block.start + i - first;
                        d[(k, from)] * sign(placed, k) * sign(placed, from)
                    };
                    let claimed = |i: usize| comparison.claimed(i, j).map(|z| to_doubles(&Matrix::from([[z]]))[(0, 0)]);
                    cost += (0..n).filter_map(|i| Some((claimed(i)? - entry(i)).modulus() / size)).sum::<f64>();
                } else {
                    let same: Vec<usize> = (0..comparison.cols)
                        .filter(|&k| {
                            (if k < n { d[(k, k)] } else { Complex64::ZERO } - d[(from, from)]).modulus()
                                <= NEGLIGIBLE * size
                        })
                        .collect();
                    cost += misfit(comparison, j, &to_doubles(&comparison.truth.values.select_columns(&same)));
                }
            }
        }
        cost
    };
    let mut choices = Vec::new();
    for block in cuts.windows(2).map(|cut| cut[0]..cut[1]) {
        choices.push(Placed { block: block.clone(), is_turned: false });
        if is_turning(&block) {
            choices.push(Placed { block, is_turned: true });
        }
    }
    let costs: Vec<Vec<f64>> =
        choices.iter().map(|placed| (0..=n - placed.block.len()).map(|first| cost(placed, first)).collect()).collect();
    let is_same = |x: &Range<usize>, y: &Range<usize>| {
        truth.values.submatrix(x.clone(), x.clone()) == truth.values.submatrix(y.clone(), y.clone())
    };
    let mut orders: Vec<(f64, Vec<Placed>)> = vec![(0.0, Vec::new())];
    for _ in 1..cuts.len() {
        let mut longer = Vec::new();
        for (so_far, order) in &orders {
            let first = order.iter().map(|placed| placed.block.len()).sum::<usize>();
            let is_free = |block: &Range<usize>| order.iter().all(|placed| placed.block != *block);
            for (placed, costs) in choices.iter().zip(&costs).filter(|(placed, _)| is_free(&placed.block)) {
                // Equal blocks keep their order.
                if !choices.iter().any(|other| {
                    other.block.start < placed.block.start
                        && is_free(&other.block)
                        && is_same(&other.block, &placed.block)
                }) {
                    longer.push((so_far + costs[first], [&order[..], std::slice::from_ref(placed)].concat()));
                }
            }
        }
        longer.sort_by(|x, y| x.0.total_cmp(&y.0));
        longer.truncate(BEAM);
        orders = longer;
    }
    let arranged = |order: &[Placed]| {
        let original = problem;
        let mut problem = problem.clone();
        let one = Exact::one_in(truth.values.context());
        let sources: Vec<(usize, Exact)> = order
            .iter()
            .flat_map(|placed| placed.block.clone().map(|k| (k, one.constant(sign(placed, k) as i64))))
            .collect();
        for (j, (from, turn)) in sources.iter().enumerate() {
            for &basis in bases {
                let column: Vec<Exact> = original.matrices[basis].column(*from).iter().map(|x| x.times(turn)).collect();
                problem.matrices[basis].column_mut(j).clone_from_slice(&column);
            }
            for (i, (row, other)) in sources.iter().enumerate() {
                problem.fix(form, (i, j), truth.values[(*row, *from)].times(turn).times(other));
                if i == j && truth.slacks[row + from * d.rows()].is_some() {
                    problem.release(form, (i, j));
                }
            }
        }
        problem
    };
    let best = orders.first().map_or(0.0, |order| order.0);
    orders
        .iter()
        .take_while(|order| order.0 <= COST_RATIO * best + COST_MARGIN)
        .map(|order| arranged(&order.1))
        .collect()
}
