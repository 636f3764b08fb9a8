//! Numbers and matrices as a book prints them, with the digits that they show.

use super::decode;
use super::expression::{self, Parsed};
use super::fault::{Fault, Located};
use super::form::{budget_for, grid};
use crate::entry::Value;
use eigenfield_core::{Field, Result};
use eigenfield_exact::{Budget, Exact};

/// The digits to which a claimed formula is compared, far beyond any chance agreement.
const FORMULA_DIGITS: i64 = 300;
/// The bits that give these digits, with some to spare.
const FORMULA_BITS: usize = 1100;

/// A number as a book prints it.
#[derive(Clone, Debug)]
pub struct Claim {
    /// As it was written.
    pub text: String,
    /// Its value, without a factor in front of the matrix.
    pub value: Exact,
    /// The powers of ten of the last digits of the real and the imaginary part, where these are decimals.
    pub last_places: [Option<i64>; 2],
    /// Whether it is infinity, in which case its value is zero.
    pub is_infinite: bool,
}

/// A matrix as a book prints it.
#[derive(Clone, Debug)]
pub struct Claimed {
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub cols: usize,
    /// Row after row. `None` stands for `*`, which claims nothing.
    pub entries: Vec<Option<Claim>>,
    /// The factor in front.
    pub factor: Option<Exact>,
}

/// The number, or else its leading digits with the power of ten of the last.
fn stand_in(z: &Value) -> Result<(Exact, Option<i64>)> {
    let exact =
        Exact::new(z.re.approximate(FORMULA_BITS)?, z.im.approximate(FORMULA_BITS)?).adopt(&Budget::unlimited());
    let size = exact.re.decimal_size().max(exact.im.decimal_size());
    Ok((exact, size.filter(|_| z.re.as_surd().is_none() || z.im.as_surd().is_none()).map(|size| size - FORMULA_DIGITS)))
}

fn claim<'a>(cell: &'a str, decimal_comma: bool, budget: &Budget) -> Located<'a, Option<Claim>> {
    if ["*", "∗", "\\ast", "\\star", "\\times", "×"].contains(&cell.trim()) {
        return Ok(None);
    }
    if ["inf", "Inf", "infinity", "Infinity", "∞", "\\infty"].contains(&cell.trim()) {
        return Ok(Some(Claim {
            text: cell.trim().into(),
            value: Exact::zero_in(&Budget::unlimited()),
            last_places: [None; 2],
            is_infinite: true,
        }));
    }
    let Parsed { value, last_places, .. } = expression::parse(cell, decimal_comma, budget)?;
    let (exact, last) = stand_in(&value).map_err(|error| Fault { at: cell, error })?;
    Ok(Some(Claim {
        text: cell.trim().into(),
        value: exact,
        last_places: last_places.map(|place| place.or(last)),
        is_infinite: false,
    }))
}

impl Claimed {
    /// Reads a matrix, or with `is_scalar` one number, in which spaces then separate nothing.
    pub fn parse(text: &str, is_scalar: bool) -> Result<Self> {
        let text = &*decode::narrowed(text);
        let budget = budget_for(text);
        let read = || {
            if is_scalar && !text.trim_start().starts_with('[') {
                return Ok(Self { rows: 1, cols: 1, entries: vec![claim(text, false, &budget)?], factor: None });
            }
            let grid = grid(text, &budget)?;
            let (rows, cols, entries) = grid.entries(
                |cell, decimal_comma| claim(cell, decimal_comma, &budget),
                |claim| claim.iter_mut().for_each(|claim| claim.value.im.negate()),
            )?;
            Ok(Self {
                rows,
                cols,
                entries,
                factor: grid
                    .factor(&budget)?
                    .map(|factor| stand_in(&factor).map(|factor| factor.0).map_err(|error| Fault { at: text, error }))
                    .transpose()?,
            })
        };
        read().map_err(|fault: Fault| fault.within(text))
    }
}
