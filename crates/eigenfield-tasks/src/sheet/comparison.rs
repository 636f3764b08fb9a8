//! A claim beside the truth.

use super::mistake::{Mistake, Outcome};
use super::verdict::Verdict;
use crate::freedom::Freedom;
use crate::report::Value;
use eigenfield_core::{Complex, Field, Matrix, Normed, Ordered, formula};
use eigenfield_exact::{Decimal, Exact, Surd};
use eigenfield_io::{Claim, Number};

/// The digits of a fitted number that are trusted.
const FITTED_DIGITS: usize = 70;
/// A fraction that agrees with a fitted number to so many decimals is taken for it, if it is short.
const MATCHED_DIGITS: i64 = 50;
/// A fraction of fewer characters cannot agree so far by chance.
const SHORT_FRACTION: usize = 20;
/// A number of fewer characters has not been fitted, and is shown as it is.
const SHORT_SURD: usize = 40;
/// The leading digits of a claim that no rounding error of the result excuses.
const STRICT_DIGITS: i64 = 4;
/// A claim with more decimals is a formula that was evaluated to 300 digits, which nobody has claimed.
const MOST_WRITTEN_DIGITS: i64 = 250;
/// The right value of a wrong entry is shown to at least so many digits.
const LEAST_SHOWN_DIGITS: usize = 12;

pub(super) fn power_of_ten(exponent: i64) -> Surd {
    Decimal::new(1.into(), exponent).to_surd()
}

/// An item of a report as exact numbers.
#[derive(Clone)]
pub(super) struct Known {
    pub(super) values: Matrix<Exact>,
    /// As the report has them, column after column.
    pub(super) numbers: Vec<Number>,
    /// How far each may be off, if it is only known as a decimal.
    pub(super) slacks: Vec<Option<Surd>>,
}

/// The claimed entries in the positions of the true ones.
#[derive(Clone)]
pub(super) struct Comparison {
    pub(super) key: &'static str,
    pub(super) k: Option<usize>,
    pub(super) freedom: Option<Freedom>,
    /// Whether the claim is about the whole item, and not about one entry of it.
    pub(super) is_whole: bool,
    pub(super) truth: Known,
    /// The columns of the claim, which only for some vectors of a subspace are fewer than the true ones.
    pub(super) cols: usize,
    /// Column after column.
    pub(super) claims: Vec<Option<Claim>>,
    /// The factor in front of the claim.
    pub(super) factor: Option<Exact>,
}

/// A true result that fits some claims.
pub(super) struct Fit {
    /// One for each comparison.
    pub(super) values: Vec<Matrix<Exact>>,
    /// How each differs from what was computed, in words.
    pub(super) notes: Vec<String>,
}

impl Fit {
    pub(super) fn single(values: Matrix<Exact>, note: String) -> Self {
        Self { values: vec![values], notes: vec![note] }
    }
}

/// A fitted number, which has very many digits, as the fraction or the root of one that it seems to be.
fn recognised(z: &Exact, digits: usize) -> Number {
    let simple = |x: &Surd| {
        let reach = power_of_ten(-MATCHED_DIGITS);
        Surd::simplest_between(&(x - &reach), &(x + &reach)).filter(|q| q.to_string().len() < SHORT_FRACTION)
    };
    let part = |x: &Surd| {
        let near = x.to_decimal(FITTED_DIGITS).to_surd();
        let own = || (x.to_string().chars().count() < SHORT_SURD).then(|| x.clone());
        own().or_else(|| simple(&near)).or_else(|| Some(simple(&(&near * &near))?.square_root().ok()?.times_sign(x)))
    };
    part(&z.re)
        .zip(part(&z.im))
        .map_or_else(|| Number::Exact(z.clone()).rounded(digits), |(re, im)| Number::Exact(Complex::new(re, im)))
}

impl Comparison {
    pub(super) fn rows(&self) -> usize {
        self.truth.values.rows()
    }

    pub(super) fn claim(&self, i: usize, j: usize) -> Option<&Claim> {
        self.claims[i + j * self.rows()].as_ref()
    }

    /// The claimed entry with the factor in front.
    pub(super) fn claimed(&self, i: usize, j: usize) -> Option<Exact> {
        self.claim(i, j)
            .map(|claim| self.factor.as_ref().map_or(claim.value.clone(), |factor| claim.value.times(factor)))
    }

    /// The powers of ten of the last digits of the two parts of a claim. A part that is left out, as in 1.41 for a complex number,
    /// is held to the digits of the other.
    pub(super) fn last_places(claim: &Claim) -> [Option<i64>; 2] {
        let [re, im] = claim.last_places;
        [(re, im, &claim.value.re), (im, re, &claim.value.im)]
            .map(|(own, other, part)| own.or(other).filter(|_| own.is_some() || part.is_zero()))
    }

    /// The verdict on the claim at (i, j), if the truth were `value`.
    pub(super) fn verdict_for(&self, i: usize, j: usize, value: &Exact) -> Verdict {
        let Some(claim) = self.claim(i, j) else { return Verdict::Exact };
        let slack = self.slack(i, j, value);
        let value = self.factor.as_ref().map_or(value.clone(), |factor| value.over(factor));
        if slack.is_none() && claim.value == value {
            return Verdict::Exact;
        }
        let slack = slack.map_or(0.into(), |slack| {
            self.factor.as_ref().map_or(slack.clone(), |factor| slack.over(&factor.magnitude()))
        });
        // Rounding errors may be in proportion to a far larger entry. They never excuse a claim's first digits.
        let size = Some(claim.value.magnitude()).filter(|size| !size.is_zero()).unwrap_or_else(|| 1.into());
        let slack = slack.smaller(size.times(&power_of_ten(-STRICT_DIGITS)));
        let agrees = |claimed: &Surd, truth: &Surd, place: Option<i64>| {
            let error = truth.minus(claimed);
            let unit = place.map_or(0.into(), power_of_ten);
            // Cutting digits off moves a number towards zero.
            let beyond = if claimed.is_zero() { error.absolute() } else { error.times_sign(claimed) };
            error.absolute() <= formula!(unit / 2 + slack) || (!beyond.is_below_zero() && beyond < unit)
        };
        let [re, im] = Self::last_places(claim);
        if agrees(&claim.value.re, &value.re, re) && agrees(&claim.value.im, &value.im, im) {
            Verdict::Digits
        } else {
            Verdict::Wrong
        }
    }

    /// That of the true entry which `value` is, after a change of order, or else of the one at its place.
    fn slack(&self, i: usize, j: usize, value: &Exact) -> Option<Surd> {
        let own = i + j * self.rows();
        let moved = || {
            self.truth.values.iter().position(|known| known == value).filter(|_| self.freedom == Some(Freedom::Order))
        };
        self.truth.slacks[if self.truth.values.as_slice()[own] == *value { own } else { moved().unwrap_or(own) }]
            .clone()
    }

    pub(super) fn fits(&self, i: usize, j: usize, value: &Exact) -> bool {
        self.verdict_for(i, j, value) != Verdict::Wrong
    }

    /// Row after row.
    pub(super) fn positions(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (rows, cols) = (self.rows(), self.cols);
        (0..rows * cols).map(move |at| (at / cols, at % cols))
    }

    /// A remark if the computed numbers are known to fewer digits than some claim has, and it differs from them by less than that.
    fn doubt(&self, values: &Matrix<Exact>) -> Option<String> {
        let uncertainty = |(i, j): (usize, usize)| {
            let claim = self.claim(i, j)?;
            let slack = self.slack(i, j, &values[(i, j)])?;
            let unit = power_of_ten(
                claim.last_places[0].filter(|&place| place > -MOST_WRITTEN_DIGITS).unwrap_or(-STRICT_DIGITS),
            );
            let error = self.claimed(i, j)?.minus(&values[(i, j)]).magnitude();
            (unit < error && error <= slack).then_some(slack)
        };
        let most = self.positions().filter_map(uncertainty).reduce(Ordered::larger)?;
        Some(format!("the result is known only to within {}; give the sheet more bits or digits", most.to_decimal(1)))
    }

    /// The verdict if the truth were `values`, with each wrong entry.
    pub(super) fn against(&self, values: &Matrix<Exact>) -> Outcome {
        let verdicts: Vec<_> =
            self.positions().map(|(i, j)| ((i, j), self.verdict_for(i, j, &values[(i, j)]))).collect();
        let mistake = |&((i, j), _): &((usize, usize), Verdict)| {
            let value = &values[(i, j)];
            let own = i + j * self.rows();
            let known = [own]
                .into_iter()
                .chain(0..self.truth.numbers.len())
                .find(|&at| self.truth.values.as_slice()[at] == *value);
            // Enough to differ from the longest claim.
            let digits =
                self.claims.iter().flatten().map(|claim| claim.text.len() + 2).fold(LEAST_SHOWN_DIGITS, usize::max);
            let right = match (
                known.map_or_else(|| recognised(value, digits), |at| self.truth.numbers[at].clone()),
                &self.factor,
            ) {
                (Number::Exact(z), Some(factor)) => Number::Exact(z.over(factor)),
                (right, _) => right,
            };
            Mistake {
                place: (i + 1, j + 1),
                claimed: self.claim(i, j).map_or(String::new(), |claim| claim.text.clone()),
                right: Value::Scalar(right),
            }
        };
        let mistakes: Vec<_> = verdicts.iter().filter(|entry| entry.1 == Verdict::Wrong).map(mistake).collect();
        let note = self
            .factor
            .as_ref()
            .filter(|_| !mistakes.is_empty())
            .map(|_| "exact entries are given without the factor in front".into())
            .or_else(|| self.doubt(values));
        Outcome { verdict: verdicts.iter().map(|entry| entry.1).max().unwrap_or(Verdict::Exact), note, mistakes }
    }
}
