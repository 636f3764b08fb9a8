//! LaTeX's matrix environments.

use super::cells::{Grid, right_hand_side};
use super::{Located, fault};

const ENVIRONMENTS: [&str; 9] =
    ["pmatrix", "bmatrix", "Bmatrix", "matrix", "smallmatrix", "array", "pmatrix*", "bmatrix*", "psmallmatrix"];

/// `text` without a leading group between `open` and `close`.
fn without_group(text: &str, open: char, close: char) -> &str {
    text.trim_start().strip_prefix(open).and_then(|rest| rest.split_once(close)).map_or(text, |split| split.1)
}

/// `None` if the text is not LaTeX.
pub(super) fn grid(text: &str) -> Option<Located<'_, Grid<'_>>> {
    text.find('\\')?;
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
    let row = |row| {
        let row = without_group(row, '[', ']').trim().trim_start_matches("\\hline").trim();
        if row.is_empty() { Vec::new() } else { row.split('&').map(str::trim).collect() }
    };
    // A book may repeat the matrix as decimals after an equals sign.
    let after = after.split('=').next().unwrap_or(after);
    Some(Ok(Grid::new(body.split("\\\\").map(row).collect()).surrounded(&text[..start], after)))
}
