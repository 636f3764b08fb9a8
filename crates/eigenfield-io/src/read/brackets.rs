//! Matrices in brackets: `[1 2; 3 4]`, `[[1, 2], [3, 4]]`, `{{1, 2}, {3, 4}}`, `(1, 2)/3`, and brackets drawn over several lines.

use super::cells::{Grid, bare, check_delimited, spaced_cells};
use super::fault::{Located, fault};
use super::labels::is_label;
use super::split::split_outside;
use eigenfield_exact::Budget;

/// So many opening brackets are tried as the start of a list. Each try may scan the whole text.
const MOST_OPENINGS: usize = 4;

/// The index of the bracket that closes the one at `open`.
pub(super) fn closing(text: &str, open: usize) -> Option<usize> {
    let mut depth = 0usize;
    let closes = |c: char| {
        depth += usize::from("([{".contains(c));
        depth -= usize::from(")]}".contains(c));
        depth == 0
    };
    text[open..].find(closes).map(|at| open + at)
}

/// Where the matrix opens: at the first square bracket or brace that is no argument, or else at a list in parentheses.
fn opening(text: &str) -> Option<usize> {
    let is_latex = text.contains('\\');
    let is_argument = |at: usize, bracket: &str| {
        if bracket == "{" {
            is_latex || text[..at].ends_with('^')
        } else {
            ["Sqrt", "Exp", "Log", "Sin", "Cos", "Tan", "Sinh", "Cosh", "\\sqrt"]
                .iter()
                .any(|name| text[..at].ends_with(name))
        }
    };
    if let Some((at, _)) = text.match_indices(['[', '{']).find(|&(at, bracket)| !is_argument(at, bracket)) {
        return Some(at);
    }
    let is_list =
        |&at: &usize| closing(text, at).is_some_and(|end| split_outside(&text[at + 1..end], |c| c == ',').len() > 1);
    text.match_indices('(').map(|found| found.0).take(MOST_OPENINGS).find(is_list)
}

/// Whether the text can only be meant as a matrix in brackets.
pub(super) fn opens_with_bracket(text: &str, budget: &Budget) -> bool {
    let is_heading = |open: usize| {
        closing(text, open).is_some_and(|end| {
            let inside = &text[open + 1..end];
            !inside.contains(['\n', '[', ';'])
                && !inside.trim_start().starts_with(|c: char| c.is_numeric() || "+-".contains(c))
                && is_label(inside, budget)
                && text[end..].trim_end().contains('\n')
        })
    };
    opening(text).filter(|&at| !is_heading(at)).is_some_and(|at| {
        let before = &text[..at];
        before.trim().is_empty()
            || before.contains('=')
            || before.ends_with('(')
            || !before.contains(char::is_alphabetic)
    })
}

fn row_cells(row: &str, padded_complex: bool) -> Located<'_, Vec<&str>> {
    let mut cells = split_outside(row, |c| c == ',');
    if cells.len() == 1 {
        return spaced_cells(row, padded_complex);
    }
    cells.pop_if(|last| last.trim().is_empty());
    cells.into_iter().map(|cell| check_delimited(bare(cell)).map(|()| bare(cell))).collect()
}

/// The insides of a sequence of bracketed rows at the start of `text`, and what follows them.
fn bracketed_rows(mut text: &str) -> Located<'_, (Vec<&str>, &str)> {
    let mut rows = Vec::new();
    loop {
        let next = text.trim_start_matches(|c: char| c.is_whitespace() || c == ',' || c == ';');
        if !next.starts_with(['[', '{']) {
            return Ok((rows, text));
        }
        let Some(end) = closing(next, 0) else { return fault(next, "this bracket is never closed") };
        rows.push(&next[1..end]);
        text = &next[end + 1..];
    }
}

/// `None` if the text has no such brackets.
pub(super) fn grid(text: &str) -> Option<Located<'_, Grid<'_>>> {
    let open = opening(text)?;
    let read = || {
        let Some(close) = closing(text, open) else { return fault(&text[open..], "this bracket is never closed") };
        let inside = &text[open + 1..close];
        let (siblings, after_siblings) = bracketed_rows(&text[open..])?;
        let (nested, rest) = bracketed_rows(inside)?;
        let (rows, after, is_nested) = if siblings.len() > 1 {
            (siblings, after_siblings, true)
        } else if nested.is_empty() {
            // A list with commas may wrap, unless semicolons or lines without a comma at the end make rows.
            let wraps =
                !inside.contains(';') && inside.trim().lines().rev().skip(1).all(|line| line.trim_end().ends_with(','));
            (
                if wraps { vec![inside] } else { split_outside(inside, |c| c == ';' || c == '\n') },
                &text[close + 1..],
                false,
            )
        } else if rest.trim_matches(|c: char| c.is_whitespace() || c == ',').is_empty() {
            (nested, &text[close + 1..], true)
        } else {
            return fault(
                rest.trim_start_matches(|c: char| c.is_whitespace() || c == ','),
                "expected a row in brackets; if rows are left out, write them all",
            );
        };
        let mut cells = Vec::new();
        for row in rows {
            if row.trim_start().starts_with(['[', '{']) {
                return fault(row.trim_start(), "the brackets are nested too deeply for a matrix");
            }
            cells.push(row_cells(row, is_nested)?);
        }
        if is_nested && cells.iter().any(Vec::is_empty) && !cells.iter().all(Vec::is_empty) {
            return fault(inside, "one of the rows is empty");
        }
        Ok(Grid::new(cells).surrounded(&text[..open], after))
    };
    Some(read())
}

/// A matrix between ⎡ ⎢ ⎣ and ⎤ ⎥ ⎦. Of several side by side the first is taken, so that the decimals beside an
/// exact matrix do not count. `None` if the text has no such brackets.
pub(super) fn drawn_grid(text: &str) -> Option<Located<'_, Grid<'_>>> {
    let (left, right) = (['⎡', '⎢', '⎣', '⎛', '⎜', '⎝'], ['⎤', '⎥', '⎦', '⎞', '⎟', '⎠']);
    text.find(['⎡', '⎛'])?;
    let read = || {
        let mut rows = Vec::new();
        let mut surroundings = ("", "");
        let mut lines = text.lines().filter(|line| line.contains(left));
        for line in lines.by_ref() {
            let Some((before, (row, after))) =
                line.split_once(left).and_then(|(before, rest)| Some((before, rest.split_once(right)?)))
            else {
                return fault(line, "this row has no closing bracket");
            };
            if !before.trim().is_empty() {
                surroundings = (before, if after.contains(left) { "" } else { after });
            }
            rows.push(spaced_cells(row, false)?);
            if line[before.len()..].starts_with(['⎣', '⎝']) {
                break;
            }
        }
        match lines.find(|line| line.contains('=')) {
            Some(line) => fault(line, "a second matrix starts here; give one at a time"),
            None => Ok(Grid::new(rows).surrounded(surroundings.0, surroundings.1)),
        }
    };
    Some(read())
}
