//! LaTeX's matrix environments.

use super::brackets::closing;
use super::cells::{Grid, Rows, right_hand_side};
use super::fault::{Located, fault};

const ENVIRONMENTS: [&str; 9] =
    ["pmatrix", "bmatrix", "Bmatrix", "matrix", "smallmatrix", "array", "pmatrix*", "bmatrix*", "psmallmatrix"];

/// `text` without a leading group between `open` and `close`.
fn without_group(text: &str, open: char, close: char) -> &str {
    text.trim_start().strip_prefix(open).and_then(|rest| rest.split_once(close)).map_or(text, |split| split.1)
}

fn rows(body: &str) -> Rows<'_> {
    let row = |row| {
        let row = without_group(row, '[', ']').trim().trim_start_matches("\\hline").trim();
        // PreTeXt writes \amp, since XML reserves the ampersand.
        let cells = row.split('&').flat_map(|cells| cells.split("\\amp")).map(str::trim);
        if row.is_empty() { Vec::new() } else { cells.collect() }
    };
    body.split("\\\\").flat_map(|rows| rows.split("\\cr")).map(row).collect()
}

/// Plain TeX's `\pmatrix{1 & 0 \cr 0 & 4}`.
fn plain_grid(text: &str) -> Option<Located<'_, Grid<'_>>> {
    let (start, name) =
        ["\\pmatrix", "\\bmatrix", "\\matrix"].into_iter().find_map(|name| Some((text.find(name)?, name)))?;
    let group = Some(text[start + name.len()..].trim_start()).filter(|group| group.starts_with('{'))?;
    let Some(end) = closing(group, 0) else { return Some(fault(group, "this bracket is never closed")) };
    let after = group[end + 1..].split('=').next().unwrap_or_default();
    Some(Ok(Grid::new(rows(&group[1..end])).surrounded(&text[..start], after)))
}

/// `None` if the text is not LaTeX.
pub(super) fn grid(text: &str) -> Option<Located<'_, Grid<'_>>> {
    text.find('\\')?;
    if let Some(grid) = plain_grid(text) {
        return Some(grid);
    }
    let found = ENVIRONMENTS.iter().filter_map(|name| Some((text.find(&format!("\\begin{{{name}}}"))?, *name))).min();
    let Some((start, name)) = found else {
        let is_one_number = text.trim().lines().count() == 1 && !text.contains([',', ';', '[']);
        return is_one_number.then(|| Ok(Grid::new(vec![vec![right_hand_side(text).trim()]])));
    };
    let Some((mut body, after)) =
        text[start + "\\begin{}".len() + name.len()..].split_once(&format!("\\end{{{name}}}"))
    else {
        return Some(fault(&text[start..], format!("\\end{{{name}}} is missing")));
    };
    body = if name == "array" { without_group(body, '{', '}') } else { without_group(body, '[', ']') };

    // A book may repeat the matrix as decimals after an equals sign.
    let after = after.split('=').next().unwrap_or(after);
    Some(Ok(Grid::new(rows(body)).surrounded(&text[..start], after)))
}
