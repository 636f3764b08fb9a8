//! Comments, which start with `#` or `%` at the start of a line or after a space, and Markdown's fences.

use std::borrow::Cow;

const DELIMITERS: [char; 3] = [',', ';', '\t'];

/// Whether the mark between `before` and `after` belongs to a cell.
fn is_in_cell(before: &str, mark: char, after: &str) -> bool {
    // "#N/A" is a spreadsheet's error and "5 %" a percentage. Both must be refused, not dropped.
    let is_error = mark == '#'
        && after.starts_with(|c: char| c.is_ascii_uppercase())
        && after.split(DELIMITERS).next().is_some_and(|cell| cell.ends_with(['!', '?']) || cell == "N/A");
    let is_percentage = mark == '%'
        && !before.trim().is_empty()
        && after.trim_start_matches(' ').chars().next().is_none_or(|c| DELIMITERS.contains(&c));
    let cell = before.rsplit(DELIMITERS).next().unwrap_or(before).trim();
    let is_label = cell.starts_with(char::is_alphabetic)
        && cell.chars().all(|c| c.is_alphanumeric() || " _.".contains(c))
        && !cell.starts_with("sqrt")
        && !cell.split(' ').all(|word| word.chars().all(|c| c.is_ascii_digit() || "ijIJ.".contains(c)))
        && after.contains(DELIMITERS);
    is_error || is_percentage || is_label || before.chars().next_back().is_some_and(|c| c != ' ')
}

/// The line up to its comment. `is_quoted` carries a quoted cell over to the next line.
fn uncommented<'a>(line: &'a str, is_quoted: &mut bool) -> &'a str {
    for (at, c) in line.char_indices() {
        let before = &line[..at];
        let starts_cell = || before.trim_end_matches(' ').chars().next_back().is_none_or(|c| ",;\t|\"".contains(c));
        match c {
            '"' => *is_quoted = !*is_quoted && starts_cell(),
            '#' | '%' if !*is_quoted && !is_in_cell(before, c, &line[at + 1..]) => return before,
            _ => {}
        }
    }
    line
}

/// Whether every row starts with a label such as `#1`. As comments, they would leave no matrix.
fn has_numbered_rows(text: &str) -> bool {
    let is_numbered = |line: &str| {
        line.strip_prefix(['#', '%'])
            .is_some_and(|rest| rest.starts_with(char::is_alphanumeric) && rest.contains(DELIMITERS))
    };
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let is_headed = lines.next().is_some_and(|line| {
        is_numbered(line) || line.starts_with(|c: char| c.is_alphabetic() || DELIMITERS.contains(&c))
    });
    is_headed && lines.clone().count() > 0 && lines.all(is_numbered) && !text.contains('[')
}

pub(super) fn without_comments(text: &str) -> Cow<'_, str> {
    if (!text.contains(['#', '%']) && !text.contains("```")) || has_numbered_rows(text) {
        return text.into();
    }
    let mut is_quoted = false;
    let code = |line| if str::starts_with(line, "```") { "" } else { uncommented(line, &mut is_quoted) };
    text.split('\n').map(code).collect::<Vec<_>>().join("\n").into()
}
