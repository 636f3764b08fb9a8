//! A claim beside the truth.

use super::verdict::Verdict;
use eigenfield_core::{Field, Matrix, Ordered};
use eigenfield_exact::{Decimal, Exact, Surd};
use eigenfield_io::Claim;

pub(super) fn power_of_ten(exponent: i64) -> Surd {
    Decimal::new(1.into(), exponent).to_surd()
}

/// The claimed entries in the places of the true ones, which are divided by the claim's factor.
pub(super) struct Comparison {
    pub(super) truth: Matrix<Exact>,
    /// Column after column.
    pub(super) claims: Vec<Option<Claim>>,
    /// How far each true entry may be off, if it is only known as a decimal.
    pub(super) slacks: Vec<Option<Surd>>,
}

impl Comparison {
    pub(super) fn claim(&self, i: usize, j: usize) -> Option<&Claim> {
        self.claims[i + j * self.truth.rows()].as_ref()
    }

    /// The verdict on the claim at (i, j), if the truth were `value`.
    pub(super) fn verdict_for(&self, i: usize, j: usize, value: &Exact) -> Verdict {
        let Some(claim) = self.claim(i, j) else { return Verdict::Exact };
        let slack = &self.slacks[i + j * self.truth.rows()];
        if slack.is_none() && claim.value == *value {
            return Verdict::Exact;
        }
        let slack = slack.clone().unwrap_or_else(|| 0.into());
        let agrees = |claimed: &Surd, truth: &Surd, place: Option<i64>| {
            let (error, unit) = (truth.minus(claimed), place.map_or(0.into(), power_of_ten));
            // Cutting digits off moves a number towards zero.
            let beyond = if claimed.is_zero() { error.absolute() } else { error.times_sign(claimed) };
            error.absolute() <= unit.halved().plus(&slack) || (!beyond.is_below_zero() && beyond < unit)
        };
        // A part that is left out, as in 1.41 for a complex number, is held to the digits of the other.
        let [re, im] = claim.last_places;
        let place = |own: Option<i64>, other, part: &Surd| own.or(other).filter(|_| own.is_some() || part.is_zero());
        let is_right = agrees(&claim.value.re, &value.re, place(re, im, &claim.value.re))
            && agrees(&claim.value.im, &value.im, place(im, re, &claim.value.im));
        if is_right { Verdict::Digits } else { Verdict::Wrong }
    }

    pub(super) fn places(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (rows, cols) = (self.truth.rows(), self.truth.cols());
        (0..rows * cols).map(move |at| (at / cols, at % cols))
    }
}
