//! The signs, scales and orders that the mathematics leaves free, and whether one choice of them explains a claim.

use super::Verdict;
use super::comparison::{Comparison, power_of_ten};
use super::lookup::Truth;
use crate::command::Freedom;
use eigenfield_core::{Complex, Field, Matrix};
use eigenfield_exact::{Exact, Notation, Surd, complex_text};
use eigenfield_io::Source;
use eigenfield_linalg::factor::rank;

/// Which convention explains the claim, in words.
pub(super) fn explain(comparison: &Comparison, truth: &Truth, matrix: &Source, freedom: Freedom) -> Option<String> {
    match freedom {
        Freedom::Span => span(comparison).or_else(|| scales(comparison, false)),
        Freedom::Order if truth.entry.is_none() => order(comparison),
        Freedom::Order => None,
        free @ (Freedom::ColumnScales | Freedom::ScalesAndOrder) => {
            let is_whole = free == Freedom::ScalesAndOrder && truth.entry.is_none();
            scales(comparison, is_whole).or_else(|| is_whole.then(|| eigenbasis(comparison, truth, matrix))?)
        }
        free => signs(comparison, free),
    }
}

/// i^quarters
fn unit(quarters: usize) -> Exact {
    let (re, im) = [(1, 0), (0, 1), (-1, 0), (0, -1)][quarters % 4];
    Complex::new(re.into(), im.into())
}

fn listed(places: impl Iterator<Item = usize>) -> String {
    places.map(|k| (k + 1).to_string()).collect::<Vec<_>>().join(", ")
}

/// Looks for a sign, or for complex numbers a power of i, at each free row and column such that every entry fits.
fn signs(comparison: &Comparison, free: Freedom) -> Option<String> {
    let (rows, cols) = (comparison.truth.rows(), comparison.truth.cols());
    // Node 0 stands for the rows or columns that are not free.
    let row_node = |i: usize| if free == Freedom::ColumnSigns { 0 } else { 1 + i };
    let column_node = |j: usize| match free {
        Freedom::RowSigns => 0,
        Freedom::SimilaritySigns => 1 + j,
        _ => 1 + rows + j,
    };
    let stride = if comparison.truth.iter().all(|z| z.im.is_zero()) { 2 } else { 1 };
    let fits = |i: usize, j: usize, quarters: usize| {
        comparison.verdict_for(i, j, &comparison.truth[(i, j)].times(&unit(quarters))) != Verdict::Wrong
    };
    let mut ties = Vec::new();
    for (i, j) in comparison.places() {
        if let [only] = (0..4).step_by(stride).filter(|&quarters| fits(i, j, quarters)).collect::<Vec<_>>()[..] {
            ties.push((row_node(i), column_node(j), only));
        }
    }
    // Entry (i, j) turns by turns[column] - turns[row].
    let mut turns: Vec<Option<usize>> = vec![None; 1 + rows + cols];
    for root in 0..turns.len() {
        turns[root].get_or_insert(0);
        while let Some((node, turn)) =
            ties.iter().find_map(|&(row, column, quarters)| match (turns[row], turns[column]) {
                (Some(known), None) => Some((column, (known + quarters) % 4)),
                (None, Some(known)) => Some((row, (known + 4 - quarters) % 4)),
                _ => None,
            })
        {
            turns[node] = Some(turn);
        }
    }
    let turn = |node: usize| turns[node].unwrap_or(0);
    if !comparison.places().all(|(i, j)| fits(i, j, 4 + turn(column_node(j)) - turn(row_node(i)))) {
        return None;
    }
    let (changed_rows, changed_columns) = (
        listed((0..rows).filter(|&i| turn(row_node(i)) != 0)),
        listed((0..cols).filter(|&j| turn(column_node(j)) != 0)),
    );
    let what = if stride == 2 { "sign" } else { "phase" };
    Some(match (changed_rows.is_empty(), changed_columns.is_empty()) {
        _ if cols == 1 && free == Freedom::ColumnSigns => format!("with the other {what}"),
        (true, _) => format!("with another {what} in column {changed_columns}"),
        (_, true) => format!("with another {what} in row {changed_rows}"),
        _ => format!("with another {what} in row {changed_rows} and in column {changed_columns}"),
    })
}

/// A factor that turns the true column `from` into the claimed column `j`.
fn scale(comparison: &Comparison, j: usize, from: usize) -> Option<Exact> {
    let (rows, truth) = (comparison.truth.rows(), comparison.truth.column(from));
    let mut candidates = vec![unit(0), unit(2)];
    // Some factor fits any single entry, which would explain nothing.
    if (0..rows).filter(|&i| comparison.claim(i, j).is_some()).count() > 1 {
        for (claim, entry) in (0..rows)
            .filter_map(|i| Some((comparison.claim(i, j)?, &truth[i])))
            .filter(|pair| !pair.1.is_zero() && !pair.0.value.is_zero())
        {
            // A decimal stands for an interval, and if any factor fits then so does one near an end of one of them.
            let offsets = claim.last_places[0].into_iter().flat_map(|place| {
                [499, -499, 999, -999].map(|share| Surd::from(share).times(&power_of_ten(place - 3)))
            });
            candidates.extend(
                std::iter::once(0.into())
                    .chain(offsets)
                    .map(|offset| claim.value.plus(&Complex::from_real(offset)).over(entry)),
            );
        }
    }
    candidates
        .into_iter()
        .find(|factor| (0..rows).all(|i| comparison.verdict_for(i, j, &truth[i].times(factor)) != Verdict::Wrong))
}

/// For each of `count` claims a different one of `count` truths that fits it, by augmenting paths.
fn matching(count: usize, fits: impl Fn(usize, usize) -> bool) -> Option<Vec<usize>> {
    fn assign(claim: usize, table: &[Vec<bool>], owners: &mut [Option<usize>], seen: &mut [bool]) -> bool {
        (claim..table.len()).chain(0..claim).any(|truth| {
            let is_taken = table[claim][truth]
                && !std::mem::replace(&mut seen[truth], true)
                && owners[truth].is_none_or(|owner| assign(owner, table, owners, seen));
            owners[truth] = if is_taken { Some(claim) } else { owners[truth] };
            is_taken
        })
    }
    let table: Vec<Vec<bool>> = (0..count).map(|claim| (0..count).map(|truth| fits(claim, truth)).collect()).collect();
    let mut owners = vec![None; count];
    (0..count).all(|claim| assign(claim, &table, &mut owners, &mut vec![false; count])).then_some(())?;
    (0..count).map(|claim| owners.iter().position(|owner| *owner == Some(claim))).collect()
}

fn scales(comparison: &Comparison, any_order: bool) -> Option<String> {
    let cols = comparison.truth.cols();
    let sources = matching(cols, |j, from| (any_order || j == from) && scale(comparison, j, from).is_some())?;
    let describe = |(j, &from): (usize, &usize)| {
        let factor = scale(comparison, j, from).filter(|factor| *factor != unit(0))?;
        let text = complex_text(&factor.re, &factor.im, Notation::Unicode);
        let text = if text.chars().count() > 24 {
            eigenfield_io::Number::Exact(factor).rounded(4).text(Notation::Unicode)
        } else {
            text
        };
        Some(if cols == 1 { format!("scaled by {text}") } else { format!("column {} scaled by {text}", j + 1) })
    };
    let reordered =
        (!sources.is_sorted()).then(|| format!("the columns in the order {}", listed(sources.iter().copied())));
    let parts: Vec<String> = reordered.into_iter().chain(sources.iter().enumerate().filter_map(describe)).collect();
    Some(format!("{}{}", if cols == 1 { "" } else { "with " }, parts.join("; ")))
}

fn order(comparison: &Comparison) -> Option<String> {
    let truth = &comparison.truth;
    let place = |k: usize| (k, if truth.cols() == 1 { 0 } else { k });
    let is_fixed = |&(i, j): &(usize, usize)| place(i) != (i, j);
    comparison
        .places()
        .filter(is_fixed)
        .all(|(i, j)| comparison.verdict_for(i, j, &truth[(i, j)]) != Verdict::Wrong)
        .then_some(())?;
    let sources =
        matching(truth.rows(), |k, from| comparison.verdict_for(k, place(k).1, &truth[place(from)]) != Verdict::Wrong)?;
    Some(format!("in the order {}", listed(sources.into_iter())))
}

/// The claim, if it has every entry and its columns are independent.
fn claimed_basis(comparison: &Comparison) -> Option<Matrix<Exact>> {
    let (truth, (rows, cols)) = (&comparison.truth, (comparison.truth.rows(), comparison.truth.cols()));
    let entries = (0..rows * cols).map(|at| Some(comparison.claim(at % rows, at / rows)?.value.clone()));
    let basis = Matrix::from_column_major(truth.context(), rows, cols, entries.collect::<Option<_>>()?).ok()?;
    (rank(&basis).ok()? == cols).then_some(basis)
}

/// Whether the claim is, exactly, other eigenvectors for the same eigenvalues, which a repeated one allows.
fn eigenbasis(comparison: &Comparison, truth: &Truth, matrix: &Source) -> Option<String> {
    let a = matrix.to_matrix::<Exact>(comparison.truth.context()).ok()?;
    let a = if truth.key == "left_eigenvectors" { a.adjoint() } else { a };
    let eigenvalues = |x: &Matrix<Exact>| -> Option<Vec<Exact>> {
        let eigenvalue = |(x, image): (&[Exact], &[Exact])| {
            let value = x.iter().zip(image).find(|pair| !pair.0.is_zero()).map(|(x, image)| image.over(x))?;
            x.iter().zip(image).all(|(x, image)| x.times(&value) == *image).then_some(value)
        };
        x.columns().zip((&a * x).columns()).map(eigenvalue).collect()
    };
    let (claimed, right) = (eigenvalues(&claimed_basis(comparison)?)?, eigenvalues(&comparison.truth)?);
    let sources = matching(right.len(), |j, from| claimed[j] == right[from])?;
    let order =
        if claimed == right { String::new() } else { format!(", in the order {}", listed(sources.into_iter())) };
    Some(format!("with another basis of an eigenspace{order}"))
}

/// Whether the claim is, exactly, another basis of the same subspace.
fn span(comparison: &Comparison) -> Option<String> {
    let (truth, claimed) = (&comparison.truth, claimed_basis(comparison)?);
    let entries = [truth.as_slice(), claimed.as_slice()].concat();
    let both = Matrix::from_column_major(truth.context(), truth.rows(), 2 * truth.cols(), entries).ok()?;
    (truth.cols() > 1 && rank(&both).ok()? == truth.cols()).then(|| "in another basis of the same subspace".into())
}
