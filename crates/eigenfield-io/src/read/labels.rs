//! The titles and labels around a table's numbers.

use super::cells::{Rows, spanning};
use super::expression;
use super::fault::{position, quoted};
use eigenfield_core::ErrorKind;
use eigenfield_exact::Budget;
use std::collections::HashMap;

/// A first cell of so few bytes may be a mistyped number, and so does not make its row a title.
const LONGEST_STRAY_CELL: usize = 3;

/// More lines of words than this are not a title, but the wrong file.
const MOST_HEADINGS: usize = 50;

/// Whether the cell is words, and not a number or a failed attempt at one.
pub(super) fn is_label(cell: &str, budget: &Budget) -> bool {
    let has_word = cell.contains(|c: char| c.is_alphabetic() && !"eEdDij".contains(c))
        || cell.starts_with(['#', '%']) && cell.ends_with(|c: char| c.is_ascii_digit())
        || cell.trim_start_matches('[').starts_with(char::is_alphabetic);
    has_word
        && expression::parse(cell, false, budget).is_err_and(|fault| fault.error.kind() == ErrorKind::InvalidInput)
        && !["NA", "N/A", "#N/A", "null", "None"].contains(&cell)
}

/// Whether the cells count up from 0 or from 1.
fn counts_up<'a>(cells: impl Iterator<Item = &'a &'a str> + Clone) -> bool {
    (0..2).any(|first| cells.clone().zip(first..).all(|(cell, k): (_, usize)| cell.parse() == Ok(k)))
}

/// Removes titles, column labels and row labels, and says so.
pub(super) fn strip<'a>(text: &'a str, rows: &mut Rows<'a>, budget: &Budget) -> Vec<String> {
    let mut notes = Vec::new();
    let label = |cell: &&str| is_label(cell, budget);
    let Some(last) = rows.last().cloned() else { return notes };
    // Among words, the name of a constant is a word too.
    let is_word = |cell: &&str| label(cell) || ["e", "E", "i", "I", "j", "J", "pi", "Pi"].contains(cell);
    let follows_words =
        rows.len() > 2 && rows[rows.len() - 3..].iter().all(|row| is_word(&row[0])) && label(&rows[rows.len() - 2][0]);
    let mut has_row_labels = last.len() > 1 && (label(&last[0]) || follows_words);
    let is_heading = |(at, row): &(usize, &Vec<&str>)| {
        let filled: Vec<&str> = row.iter().copied().filter(|cell| !cell.is_empty()).collect();
        let numbers = filled.iter().filter(|cell| !label(cell) && cell.contains(|c: char| c.is_numeric())).count();
        // A title may have numbers in it, but not in the shape of a row.
        let tops_a_square =
            !has_row_labels && filled[0].len() > LONGEST_STRAY_CELL && rows.len() - at - 1 == last.len();
        let is_title = label(&filled[0])
            && (tops_a_square
                || 2 * numbers < filled.len() - 1
                || (filled.len() != last.len() && (!has_row_labels || 2 * numbers <= filled.len())));
        let introduces = filled.last().is_some_and(|cell| cell.ends_with(':') && label(cell));
        // Such as a dash for each column without a unit.
        let is_unlabelled = has_row_labels && *at > 0 && row[0].is_empty();
        (numbers == 0 && (is_unlabelled || filled.iter().any(label))) || is_title || introduces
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
    let headings: Rows = rows.drain(..headings).collect();
    let mut names = Vec::new();
    for row in &headings {
        let line = spanning(text, row[0], row[row.len() - 1]);
        notes.push(format!("skipped line {} as a title or as labels: {}", position(text, line).0, quoted(line)));
    }
    // A single word among numbers is a mistake, not a label.
    let kinds: Vec<bool> = rows.iter().map(|row| is_word(&row[0])).collect();
    if has_row_labels
        && (kinds.iter().all(|&is_word| is_word) || !kinds.contains(&true))
        && rows.iter().all(|row| row.len() > 1)
    {
        notes.push(format!("skipped the first column as row labels: {}, …", quoted(rows[0][0])));
        names = rows.iter_mut().map(|row| row.remove(0)).collect();
    }
    while let Some(j) =
        (1..rows[0].len()).find(|&j| rows.len() > 1 && rows.iter().all(|row| row.get(j).is_some_and(label)))
    {
        notes.push(format!("skipped a column of words: {}, …", quoted(rows[0][j])));
        let words = rows.iter_mut().map(|row| row.remove(j)).collect();
        names = if names.is_empty() { words } else { names };
    }
    let order = headings.iter().find_map(|header| column_order(header, &names));
    if let Some(order) = order.filter(|order| !order.is_sorted() && rows.iter().all(|row| row.len() == order.len())) {
        notes.push("the columns have the labels of the rows in another order, and were put in theirs".into());
        rows.iter_mut().for_each(|row| *row = order.iter().map(|&j| row[j]).collect());
    }
    notes
}

/// The column that has each row's name, if the header has every name once.
fn column_order(header: &[&str], names: &[&str]) -> Option<Vec<usize>> {
    let places: HashMap<&str, usize> = names.iter().copied().zip(0..).collect();
    let mut columns: Vec<(usize, usize)> =
        header.iter().filter_map(|cell| places.get(cell).copied()).zip(0..).collect();
    columns.sort_unstable();
    columns.iter().map(|column| column.0).eq(0..names.len()).then(|| columns.iter().map(|column| column.1).collect())
}
