//! The scales and orders that the mathematics leaves free in one item, and whether one choice of them explains a claim.

use super::comparison::{Comparison, Fit, power_of_ten};
use super::signs::{listed, unit};
use eigenfield_core::{Complex, Field, Matrix};
use eigenfield_exact::{Exact, Notation, Surd, complex_text};
use eigenfield_linalg::optimize::maximum_matching;

/// Just inside the ends of what a rounded and a cut decimal stand for, in thousandths of the last digit.
const INTERVAL_ENDS: [i64; 4] = [499, -499, 999, -999];
/// A factor of more characters is named by its decimals.
const LONGEST_FACTOR: usize = 24;
/// The digits of those decimals.
const FACTOR_DIGITS: usize = 4;

/// A factor that turns the true column `from` into the claimed column `j`.
fn scale(comparison: &Comparison, j: usize, from: usize) -> Option<Exact> {
    let rows = comparison.rows();
    let truth = comparison.truth.values.column(from);
    let mut candidates = vec![unit(0), unit(2)];
    // Some factor fits any single entry, which would explain nothing.
    if (0..rows).filter(|&i| comparison.claim(i, j).is_some()).count() > 1 || comparison.is_whole {
        let is_noise = |i: usize| {
            comparison.truth.slacks[i + from * rows]
                .as_ref()
                .is_some_and(|slack| truth[i].modulus_squared() <= slack * slack)
        };
        for (claim, entry) in
            (0..rows).filter(|&i| !is_noise(i)).filter_map(|i| Some((comparison.claim(i, j)?, &truth[i])))
        {
            if entry.is_zero() || claim.value.is_zero() {
                continue;
            }
            // A decimal stands for an interval, and if any factor fits then so does one near an end of one of them.
            let offsets = claim.last_places[0]
                .into_iter()
                .flat_map(|place| INTERVAL_ENDS.map(|share| Surd::from(share).times(&power_of_ten(place - 3))));
            let front = comparison.factor.clone().unwrap_or_else(|| unit(0)).over(entry);
            candidates.extend(
                std::iter::once(0.into())
                    .chain(offsets)
                    .map(|offset| claim.value.plus(&Complex::from_real(offset)).times(&front)),
            );
        }
    }
    candidates.into_iter().find(|factor| (0..rows).all(|i| comparison.fits(i, j, &truth[i].times(factor))))
}

pub(super) fn scales(comparison: &Comparison, any_order: bool) -> Option<Fit> {
    let cols = comparison.cols;
    let truth = &comparison.truth.values;
    let sources: Vec<usize> =
        maximum_matching(cols, &|j, from| (any_order || j == from) && scale(comparison, j, from).is_some())
            .into_iter()
            .collect::<Option<_>>()?;
    let factors: Vec<Exact> =
        sources.iter().enumerate().map(|(j, &from)| scale(comparison, j, from)).collect::<Option<_>>()?;
    let describe = |(j, factor): (usize, &Exact)| {
        let text = Some(complex_text(&factor.re, &factor.im, Notation::Unicode)).filter(|text| text != "1")?;
        let text = if text.chars().count() > LONGEST_FACTOR {
            eigenfield_io::Number::Exact(factor.clone()).rounded(FACTOR_DIGITS).text(Notation::Unicode)
        } else {
            text
        };
        Some(if cols == 1 { format!("scaled by {text}") } else { format!("column {} scaled by {text}", j + 1) })
    };
    let reordered =
        (!sources.is_sorted()).then(|| format!("the columns in the order {}", listed(sources.iter().copied())));
    let parts: Vec<String> = reordered.into_iter().chain(factors.iter().enumerate().filter_map(describe)).collect();
    let values =
        Matrix::from_fn_in(truth.context(), truth.rows(), cols, |i, j| truth[(i, sources[j])].times(&factors[j]));
    Some(Fit::single(values, format!("{}{}", if cols == 1 { "" } else { "with " }, parts.join("; "))))
}

/// The true list or diagonal in the order that is nearest the claim, whether or not it fits: those that fit are paired first, and
/// the others by distance.
pub(super) fn nearest_order(comparison: &Comparison) -> Fit {
    let truth = &comparison.truth.values;
    let place = |k: usize| (k, if truth.cols() == 1 { 0 } else { k });
    let count = if truth.cols() == 1 { truth.rows() } else { truth.rows().min(truth.cols()) };
    let is_claimed = |k: usize| comparison.claim(k, place(k).1).is_some();
    let mut sources =
        maximum_matching(count, &|k, from| is_claimed(k) && comparison.fits(k, place(k).1, &truth[place(from)]));
    let distance = |k: usize, from: usize| {
        comparison.claimed(k, place(k).1).map(|claim| claim.minus(&truth[place(from)]).modulus_squared())
    };
    while sources.contains(&None) {
        let open = (0..count)
            .filter(|&k| sources[k].is_none())
            .flat_map(|k| (0..count).filter(|from| !sources.contains(&Some(*from))).map(move |from| (k, from)));
        let nearer = |best: (_, Option<Surd>), next: (_, Option<Surd>)| {
            if next.1.is_some() && (best.1.is_none() || next.1 < best.1) { next } else { best }
        };
        let Some(((k, from), _)) = open.map(|(k, from)| ((k, from), distance(k, from))).reduce(nearer) else { break };
        sources[k] = Some(from);
    }
    let mut values = truth.clone();
    sources.iter().flatten().enumerate().for_each(|(k, &from)| values[place(k)] = truth[place(from)].clone());
    Fit::single(values, format!("in the order {}", listed(sources.into_iter().flatten())))
}

/// det(A - λI), if the order is odd and the claim is nearer to that.
pub(super) fn other_parity(comparison: &Comparison) -> Option<Fit> {
    let truth = &comparison.truth.values;
    let misfits = |sign: usize| {
        comparison.positions().filter(|&(i, j)| !comparison.fits(i, j, &truth[(i, j)].times(&unit(sign)))).count()
    };
    (truth.rows().is_multiple_of(2) && misfits(2) < misfits(0)).then(|| Fit::single(-truth, "as det(A - λI)".into()))
}
