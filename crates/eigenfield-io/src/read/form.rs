//! Which form a text has.

use super::cells::Grid;
use super::fault::{Located, fault};
use super::{brackets, latex, table};
use crate::limits;
use eigenfield_exact::Budget;

/// Enough for any honest input of this length, and little for a short one that asks for huge numbers.
pub(super) fn budget_for(text: &str) -> Budget {
    Budget::unlimited().digits(2 * limits::DIGITS).work(2_000_000_000 + 50_000 * text.len() as u64)
}

pub(super) fn grid<'a>(text: &'a str, budget: &Budget) -> Located<'a, Grid<'a>> {
    if text.trim().is_empty() {
        return fault(text, "there is no matrix: the input is empty");
    }
    if let Some(grid) = latex::grid(text).or_else(|| brackets::drawn_grid(text)) {
        return grid;
    }
    match brackets::grid(text) {
        Some(Ok(grid)) if grid.has_valid_surroundings(budget) => Ok(grid),
        // Brackets may also be part of a label, as in "mass [kg]".
        Some(bracketed) => {
            table::grid(text, budget).ok().filter(|_| !brackets::opens_with_bracket(text, budget)).map_or(bracketed, Ok)
        }
        None => table::grid(text, budget),
    }
}
