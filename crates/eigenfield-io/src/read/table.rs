//! Rows of numbers as spreadsheets and programs save them, with their titles and labels.

use super::cells::{Grid, Rows, bare, check_delimited, right_hand_side, spaced_cells, spanning};
use super::fault::{Located, fault, quoted};
use super::labels;
use super::separators::Separators;
use super::split::split_outside;
use eigenfield_exact::Budget;

/// The delimiter of the last line with a digit, which is data if any line is. `None` for spaces.
fn delimiter(lines: &[&str]) -> Option<char> {
    let last = lines.iter().rfind(|line| line.contains(|c: char| c.is_ascii_digit()))?;
    // It may begin within a quoted label.
    let last =
        if last.matches('"').count() % 2 == 1 { last.split_once('"').map_or(*last, |split| split.1) } else { last };
    let splits = |delimiter: char| {
        let cells = split_outside(last, |c| c == delimiter);
        // A tab may only indent, and a semicolon may only end a row.
        cells.iter().filter(|cell| !cell.trim().is_empty()).count() > 1 || (delimiter == ',' && cells.len() > 1)
    };
    [';', '|', '\t', ',']
        .into_iter()
        .find(|&delimiter| splits(delimiter) && (delimiter != '\t' || !last.contains(",\t")))
}

/// The records of RFC 4180. Each cell is a piece of `text`, so that a fault in it has a place.
fn records(mut text: &str, delimiter: u8) -> Rows<'_> {
    let mut reader = csv_core::ReaderBuilder::new().delimiter(delimiter).build();
    let mut rows = Rows::new();
    let mut row = Vec::new();
    let mut unused = [0; 256];
    loop {
        // People put a space before an opening quote.
        text = text.trim_start_matches(|c| c == ' ' && delimiter != b' ');
        let mut len = 0;
        let (ends_record, ends_text) = loop {
            let (outcome, read, _) = reader.read_field(&text.as_bytes()[len..], &mut unused);
            len += read;
            match outcome {
                csv_core::ReadFieldResult::Field { record_end } => break (record_end, read == 0),
                csv_core::ReadFieldResult::End => return rows,
                _ => {}
            }
        };
        let cell = &text[..len - usize::from(!ends_text)];
        row.push(bare(if ends_record { cell.trim_end_matches([' ', ';']) } else { cell }));
        text = &text[len..];
        if ends_record {
            rows.push(std::mem::take(&mut row));
        }
    }
}

/// The cells of each line that has any.
fn split_rows(text: &str) -> Located<'_, (Rows<'_>, Option<char>)> {
    let mut lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    let declared = lines
        .first()
        .and_then(|line| bare(line.trim_start()).strip_prefix("sep="))
        .map(|rest| rest.chars().next().unwrap_or('\t'));
    lines.drain(..usize::from(declared.is_some()));
    let is_one_line = lines.len() == 1;
    if let [line] = lines[..] {
        // On one line, semicolons end rows, as they do in brackets.
        let line = right_hand_side(line);
        lines = if line.trim().contains([' ', ',']) { line.split(';').collect() } else { vec![line] };
    }
    let delimiter = declared.or_else(|| delimiter(&lines));
    let mut rows = Rows::new();
    let records = match (delimiter.filter(char::is_ascii), &lines[..]) {
        (Some(delimiter), [first, .., last]) if !is_one_line => records(spanning(text, first, last), delimiter as u8),
        (Some(delimiter), _) => lines.iter().flat_map(|line| records(line, delimiter as u8)).collect(),
        _ => (0..)
            .zip(&lines)
            .map(|(at, line)| {
                let line = line.trim_end_matches([' ', ';']);
                match delimiter {
                    Some(delimiter) => Ok(line.split(delimiter).map(bare).collect()),
                    None if at == 0 && line.contains(char::is_alphabetic) => {
                        Ok(spaced_cells(line, false).unwrap_or_else(|_| vec![line.trim()]))
                    }
                    None => spaced_cells(line, false),
                }
            })
            .collect::<Located<_>>()?,
    };
    for row in records {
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

pub(super) fn grid<'a>(text: &'a str, budget: &Budget) -> Located<'a, Grid<'a>> {
    let (mut rows, delimiter) = split_rows(text)?;
    // MATLAB prints a common factor on a line of its own.
    let factor_line = rows.iter().take(2).position(|row| matches!(row[..], [factor, "*"] if factor.contains('e')));
    let factor = factor_line.map(|at| rows.remove(at)[0]);
    let mut notes = labels::strip(text, &mut rows, budget);
    if rows.is_empty() {
        return fault(text, "there is no matrix: the input has no numbers");
    }
    rows.iter().flatten().try_for_each(|cell| check_delimited(cell).and(check_unbracketed(cell)))?;
    let mut grid = Grid::default();
    let separators = Separators::of(&rows, delimiter, &mut notes)?;
    grid.separators = separators;
    grid.notes = notes;
    grid.rows = rows;
    Ok(grid.surrounded(factor.unwrap_or(""), ""))
}
