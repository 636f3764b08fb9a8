//! Rows of numbers as spreadsheets and programs save them, with their titles and labels.

use super::cells::{Grid, bare, check_delimited, right_hand_side, spaced_cells, spanning, split_outside};
use super::{Located, expression, fault, literal, position, quoted};
use eigenfield_core::ErrorKind;
use eigenfield_exact::Budget;

/// More lines of words than this are not a title, but the wrong file.
const MOST_HEADINGS: usize = 50;

type Rows<'a> = Vec<Vec<&'a str>>;

/// The delimiter of the last line with a digit, which is data if any line is. `None` for spaces.
fn delimiter(lines: &[&str]) -> Option<char> {
    let last = lines.iter().rfind(|line| line.contains(|c: char| c.is_ascii_digit()))?;
    let splits = |delimiter: char| {
        let cells = split_outside(last, |c| c == delimiter);
        // A tab may only indent, and a semicolon may only end a row.
        cells.iter().filter(|cell| !cell.trim().is_empty()).count() > 1 || (delimiter == ',' && cells.len() > 1)
    };
    [';', '|', '\t', ',']
        .into_iter()
        .find(|&delimiter| splits(delimiter) && (delimiter != '\t' || !last.contains(",\t")))
}

/// The cells of each line that has any.
fn split_rows(text: &str) -> Located<'_, (Rows<'_>, Option<char>)> {
    let mut lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    let declared = lines
        .first()
        .and_then(|line| bare(line.trim_start()).strip_prefix("sep="))
        .map(|rest| rest.chars().next().unwrap_or('\t'));
    lines.drain(..usize::from(declared.is_some()));
    if let [line] = lines[..] {
        // On one line, semicolons end rows, as they do in brackets.
        let line = right_hand_side(line);
        lines = if line.trim().contains([' ', ',']) { line.split(';').collect() } else { vec![line] };
    }
    let delimiter = declared.or_else(|| delimiter(&lines));
    let mut rows = Rows::new();
    for line in lines {
        let line = if delimiter == Some(';') { line } else { line.trim_end_matches([' ', ';']) };
        let row = match delimiter {
            Some(delimiter) => split_outside(line, |c| c == delimiter).into_iter().map(bare).collect(),
            None if rows.is_empty() && line.contains(char::is_alphabetic) => {
                spaced_cells(line, false).unwrap_or_else(|_| vec![line.trim()])
            }
            None => spaced_cells(line, false)?,
        };
        let is_rule = |cell: &&str| cell.is_empty() || (cell.len() > 2 && cell.chars().all(|c| "-:=".contains(c)));
        if !row.iter().all(is_rule) {
            rows.push(row);
        }
    }
    // Columns that are empty throughout are a margin.
    let margin = rows.iter().filter_map(|row| row.iter().position(|cell| !cell.is_empty())).min().unwrap_or(0);
    let width =
        rows.iter().filter_map(|row| row.iter().rposition(|cell| !cell.is_empty())).max().map_or(0, |last| last + 1);
    for row in &mut rows {
        row.truncate(width);
        row.drain(..margin);
    }
    Ok((rows, delimiter))
}

/// Whether the cell is words, and not a number or a failed attempt at one.
fn is_label(cell: &str, budget: &Budget) -> bool {
    let has_word =
        cell.contains(|c: char| c.is_alphabetic() && !"eEdDij".contains(c)) || cell.starts_with(char::is_alphabetic);
    has_word
        && expression::parse(cell, false, budget).is_err_and(|fault| fault.error.kind() == ErrorKind::InvalidInput)
        && !["NA", "N/A", "#N/A", "null", "None"].contains(&cell)
}

/// Whether the cells count up from 0 or from 1.
fn counts_up<'a>(cells: impl Iterator<Item = &'a &'a str> + Clone) -> bool {
    (0..2).any(|first| cells.clone().zip(first..).all(|(cell, k): (_, usize)| cell.parse() == Ok(k)))
}

/// Removes titles, column labels and row labels, and says so.
fn strip_labels<'a>(text: &'a str, rows: &mut Rows<'a>, budget: &Budget) -> Vec<String> {
    let (mut notes, label) = (Vec::new(), |cell: &&str| is_label(cell, budget));
    let Some(last) = rows.last().cloned() else { return notes };
    let mut has_row_labels = last.len() > 1 && label(&last[0]);
    let is_heading = |(at, row): &(usize, &Vec<&str>)| {
        let filled: Vec<&str> = row.iter().copied().filter(|cell| !cell.is_empty()).collect();
        let numbers = filled.iter().filter(|cell| !label(cell) && cell.contains(|c: char| c.is_numeric())).count();
        // A title may have numbers in it, but not in the shape of a row.
        let tops_a_square = !has_row_labels && filled[0].len() > 3 && rows.len() - at - 1 == last.len();
        let is_title = label(&filled[0])
            && (tops_a_square
                || 2 * numbers < filled.len() - 1
                || (filled.len() != last.len() && (!has_row_labels || 2 * numbers <= filled.len())));
        let introduces = filled.last().is_some_and(|cell| cell.ends_with(':') && label(cell));
        (numbers == 0 && filled.iter().any(label)) || is_title || introduces
    };
    let mut headings = rows[..rows.len() - 1].iter().enumerate().take(MOST_HEADINGS).take_while(is_heading).count();
    let (above, data) = rows.split_at(headings);
    // Labels that are numbers show by an empty corner, or by a first row that is one cell short.
    let corner_free = |row: &'_ Vec<&'a str>| match row.len() {
        len if len == last.len() && row[0].is_empty() => Some(row[1..].to_vec()),
        len if len + 1 == last.len() => Some(row.clone()),
        _ => None,
    };
    let first_column = |rows: &[Vec<&'a str>]| rows.iter().map(|row| row[0]).collect::<Vec<_>>();
    if let Some(header) = corner_free(&data[0])
        .filter(|header| data.len() > 1 && !header.is_empty() && (data[0][0].is_empty() || header.len() > 1))
    {
        let labels = first_column(&data[1..]);
        // Otherwise the empty corner may be a missing entry.
        let counted = counts_up(header.iter())
            && (counts_up(labels.iter()) || labels.iter().all(label))
            && (has_row_labels || header[0] == labels[0]);
        let is_under_labels =
            above.last().is_some_and(|row| row.len() == last.len() && row.iter().all(|cell| !cell.is_empty()));
        if counted && !is_under_labels {
            (headings, has_row_labels) = (headings + 1, true);
        }
    } else if let Some(header) =
        above.last().filter(|header| header.iter().filter(|cell| !cell.is_empty()).count() + 1 >= last.len())
    {
        let is_index = counts_up(first_column(data).iter()) && data.len() + 1 == last.len();
        has_row_labels |=
            last.len() > 1 && ((header.len() == last.len() && header[0].is_empty()) || (is_index && data.len() > 1));
    }
    for row in rows.drain(..headings) {
        let line = spanning(text, row[0], row[row.len() - 1]);
        notes.push(format!("skipped line {} as a title or as labels: {}", position(text, line).0, quoted(line)));
    }
    // A single word among numbers is a mistake, not a label.
    let kinds: Vec<bool> = rows.iter().map(|row| label(&row[0]) || ["i", "j", "I", "J"].contains(&row[0])).collect();
    if has_row_labels
        && (kinds.iter().all(|&is_word| is_word) || !kinds.contains(&true))
        && rows.iter().all(|row| row.len() > 1)
    {
        notes.push(format!("skipped the first column as row labels: {}, …", quoted(rows[0][0])));
        rows.iter_mut().for_each(|row| drop(row.drain(..1)));
    }
    while let Some(j) =
        (1..rows[0].len()).find(|&j| rows.len() > 1 && rows.iter().all(|row| row.get(j).is_some_and(label)))
    {
        notes.push(format!("skipped a column of words: {}, …", quoted(rows[0][j])));
        rows.iter_mut().for_each(|row| drop(row.drain(j..=j)));
    }
    notes
}

/// Refuses `(0.5)`, which a spreadsheet writes for -0.5.
fn check_unbracketed(cell: &str) -> Located<'_, ()> {
    let inside = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    if inside.is_some_and(|inside| inside.chars().all(|c| c.is_ascii_digit() || ".,".contains(c))) {
        return fault(
            cell,
            format!("{} is ambiguous: in accounts, brackets mean a negative number; write its sign", quoted(cell)),
        );
    }
    Ok(())
}

/// Whether commas within cells are decimal marks.
fn has_decimal_commas<'a>(rows: &Rows<'a>, delimiter: Option<char>) -> Located<'a, bool> {
    let cells = || rows.iter().flatten().copied();
    let Some(first) = cells().find(|cell| cell.contains(',')) else { return Ok(false) };
    if let Some(cell) = cells().find(|cell| cell.contains('.')) {
        return fault(
            cell,
            format!(
                "{} has a point and {} a comma, so one of them groups thousands; remove the grouping",
                quoted(cell),
                quoted(first)
            ),
        );
    }
    let could_group = |cell: &str| {
        let literal = literal::scan(cell.trim_start_matches(['+', '-']), true);
        literal.is_some_and(|x| {
            x.rest.is_empty() && x.fraction.len() == 3 && (1..=3).contains(&x.whole.len()) && !x.whole.starts_with('0')
        })
    };
    if delimiter != Some(';') && cells().filter(|cell| cell.contains(',')).all(could_group) {
        return fault(
            first,
            format!(
                "{} is ambiguous: its comma may mark decimals or group thousands; use a point, or no grouping",
                quoted(first)
            ),
        );
    }
    Ok(true)
}

pub(super) fn grid<'a>(text: &'a str, budget: &Budget) -> Located<'a, Grid<'a>> {
    let (mut rows, delimiter) = split_rows(text)?;
    // MATLAB prints a common factor on a line of its own.
    let factor_line = rows.iter().take(2).position(|row| matches!(row[..], [factor, "*"] if factor.contains('e')));
    let factor = factor_line.map(|at| rows.remove(at)[0]);
    let notes = strip_labels(text, &mut rows, budget);
    if rows.is_empty() {
        return fault(text, "there is no matrix: the input has no numbers");
    }
    rows.iter().flatten().try_for_each(|cell| check_delimited(cell).and(check_unbracketed(cell)))?;
    let mut grid = Grid::default();
    (grid.decimal_comma, grid.notes, grid.rows) = (has_decimal_commas(&rows, delimiter)?, notes, rows);
    Ok(grid.surrounded(factor.unwrap_or(""), ""))
}
