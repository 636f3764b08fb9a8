//! A matrix cut into the texts of its entries, and the cutting that all forms share.

use super::expression;
use super::fault::{Fault, Located, fault, quoted};
use super::separators::Separators;
use super::split::split_outside;
use super::vocabulary::{MINUS, is_sign};
use crate::entry::Value;
use eigenfield_core::Field;
use eigenfield_exact::Budget;

pub(super) type Rows<'a> = Vec<Vec<&'a str>>;

#[derive(Default)]
pub(super) struct Grid<'a> {
    /// None is empty.
    pub(super) rows: Rows<'a>,
    /// What stands before the matrix: a factor, if anything.
    before: &'a str,
    /// What stands after it: `/` or `*` and a number, if anything.
    after: &'a str,
    transposed: bool,
    conjugated: bool,
    pub(super) separators: Separators,
    pub(super) notes: Vec<String>,
}

/// `text` without any of `words` at its start, or at its end.
fn strip<'a>(mut text: &'a str, words: &[&str], at_start: bool) -> &'a str {
    text = text.trim();
    while let Some(rest) =
        words.iter().find_map(|word| if at_start { text.strip_prefix(word) } else { text.strip_suffix(word) })
    {
        text = rest.trim();
    }
    text
}

/// Whether the mark of transposition at either end of `text` also conjugates, and the text without it.
fn transposition(text: &str) -> Option<(bool, &str)> {
    const PLAIN: [&str; 8] = ["T", "t", "\\top", "\\intercal", "\\mathsf{T}", "\\mathrm{T}", "\\mathsf T", "\\text{T}"];
    const CONJUGATING: [&str; 4] = ["*", "H", "\\ast", "\\dagger"];
    let raised = PLAIN.iter().map(|mark| (mark, false)).chain(CONJUGATING.iter().map(|mark| (mark, true)));
    let raised = raised
        .flat_map(|(mark, conjugates)| [format!("^{mark}"), format!("^{{{mark}}}")].map(|mark| (mark, conjugates)));
    let others = [(".'", false), ("'", true), (".T", false), ("ᵀ", false)]
        .map(|(mark, conjugates)| (mark.to_string(), conjugates));
    others.into_iter().chain(raised).find_map(|(mark, conjugates)| {
        Some((conjugates, text.strip_prefix(&mark).or_else(|| text.strip_suffix(&mark))?))
    })
}

/// What follows the name in "A = …", and precedes an approximation.
pub(super) fn right_hand_side(text: &str) -> &str {
    let exact = ["≈", "\\approx"].iter().fold(text, |text, sign| text.split(sign).next().unwrap_or(text));
    exact.rsplit('=').next().unwrap_or(exact)
}

impl<'a> Grid<'a> {
    pub(super) fn new(rows: Rows<'a>) -> Self {
        Self { rows: rows.into_iter().filter(|row| !row.is_empty()).collect(), ..Self::default() }
    }

    /// Takes note of a name, a constructor, a factor or a transposition around the matrix.
    pub(super) fn surrounded(mut self, before: &'a str, after: &'a str) -> Self {
        const OPENERS: &[&str] = &[
            "mp.matrix(",
            "mpmath.matrix(",
            "\\left",
            "np.array(",
            "numpy.array(",
            "array(",
            "np.matrix(",
            "matrix(",
            "sympy.Matrix(",
            "Matrix(",
            "tensor(",
            "matrix!",
            "Float64",
            "ComplexF64",
            "\\left(",
            "\\left[",
            "\\begin{equation}",
            "\\begin{equation*}",
            "\\[",
            "$",
            "*",
            "×",
            "·",
            "\\cdot",
        ];
        const CLOSERS: [&str; 12] = [
            "\\right)",
            "\\right]",
            "\\end{equation}",
            "\\end{equation*}",
            "\\]",
            "$",
            ";",
            ",",
            ".",
            "//MatrixForm",
            "// MatrixForm",
            "\\\\",
        ];
        let name_free = before.rsplit('=').next().unwrap_or(before);
        self.before = strip(strip(name_free, OPENERS, false), &["$", "\\[", "\\begin{equation}"], true);
        let mut after =
            ["≈", "\\approx", "dtype="].iter().fold(after, |text, sign| text.split(sign).next().unwrap_or(text));
        after = strip(strip(after, &CLOSERS, false), &["\\right)", "\\right]", ")", ","], true);
        if let Some((conjugates, rest)) = transposition(after) {
            (self.transposed, self.conjugated, after) = (true, conjugates, rest.trim());
        }
        self.after = after;
        self
    }

    pub(super) fn has_valid_surroundings(&self, budget: &Budget) -> bool {
        self.factor(budget).is_ok()
    }

    /// What every entry is to be multiplied by.
    pub(super) fn factor(&self, budget: &Budget) -> Located<'a, Option<Value>> {
        if self.before.is_empty() && self.after.is_empty() {
            return Ok(None);
        }
        let number = |text| {
            expression::parse(text, false, budget)
                .map(|parsed| parsed.value)
                .map_err(|fault| Fault { error: fault.error.at("beside the matrix"), ..fault })
        };
        let mut factor = match self.before {
            "" | "+" => Value::one_in(budget),
            sign if sign.strip_prefix(MINUS) == Some("") => Value::integer(budget, -1),
            text => number(text)?,
        };
        if let Some(text) = self.after.strip_prefix(['*', '×', '·']) {
            factor.mul_in(&number(text)?);
        } else if let Some(text) = self.after.strip_prefix('/') {
            // In [1 2]/3*4 only the 3 divides.
            if split_outside(text, |c| "*/+-".contains(c)).len() > 1 {
                return fault(text, "put brackets around the divisor of the matrix");
            }
            let divisor = number(text)?;
            if divisor.is_zero() {
                return fault(text, "division by zero");
            }
            factor.div_in(&divisor);
        } else if !self.after.is_empty() {
            return fault(self.after, format!("unexpected {} after the matrix", quoted(self.after)));
        }
        Ok(Some(factor))
    }

    /// The number of rows and of columns, and what `read` makes of the cells, row after row.
    pub(super) fn entries<T>(
        &self,
        mut read: impl FnMut(&str, bool) -> Located<'_, T>,
        conjugate: impl Fn(&mut T),
    ) -> Located<'a, (usize, usize, Vec<T>)> {
        let height = self.rows.len();
        let width = self.rows.first().map_or(0, Vec::len);
        if let Some((i, row)) = self.rows.iter().enumerate().find(|(_, row)| row.len() != width) {
            let plural = if row.len() == 1 { "entry" } else { "entries" };
            return fault(
                row[width.min(row.len() - 1)],
                format!("row {} has {} {plural}, but row 1 has {width}", i + 1, row.len()),
            );
        }
        let (rows, cols) = if self.transposed { (width, height) } else { (height, width) };
        let mut entries = Vec::with_capacity(rows * cols);
        for (i, j) in (0..rows).flat_map(|i| (0..cols).map(move |j| (i, j))) {
            let cell = if self.transposed { self.rows[j][i] } else { self.rows[i][j] };
            if cell.is_empty() {
                return fault(cell, "this cell is empty, which could mean 0 or a missing value; write the number");
            }
            let mut entry = match self.separators.ungrouped(cell) {
                Some(plain) => read(&plain, self.separators.decimal_comma)
                    .map_err(|fault| Fault { at: cell, error: fault.error })?,
                None => read(cell, self.separators.decimal_comma)?,
            };
            if self.conjugated {
                conjugate(&mut entry);
            }
            entries.push(entry);
        }
        Ok((rows, cols, entries))
    }
}

/// The cell without spaces and quotes around it.
pub(super) fn bare(cell: &str) -> &str {
    let cell = cell.trim();
    ['"', '\''].iter().find_map(|&quote| cell.strip_prefix(quote)?.strip_suffix(quote)).map_or(cell, str::trim)
}

/// `first`, `last` and all between them, which are pieces of `text`.
pub(super) fn spanning<'a>(text: &'a str, first: &str, last: &str) -> &'a str {
    let offset = |piece: &str| piece.as_ptr() as usize - text.as_ptr() as usize;
    &text[offset(first)..offset(last) + last.len()]
}

fn is_imaginary(word: &str) -> bool {
    word.ends_with(['i', 'j', 'I']) || word.ends_with("im")
}

/// The entries of a row in which spaces separate. With `padded_complex`, `1. +2.j` is one entry, as numpy prints it.
pub(super) fn spaced_cells(row: &str, padded_complex: bool) -> Located<'_, Vec<&str>> {
    let mut words = split_outside(row, char::is_whitespace).into_iter().filter(|word| !word.is_empty()).peekable();
    let mut cells: Vec<&str> = Vec::new();
    while let Some(word) = words.next() {
        let is_lone_sign = word.strip_prefix(is_sign) == Some("");
        let real_part = cells.last_mut().filter(|last| !is_imaginary(last));
        match (real_part, words.peek()) {
            (Some(last), Some(next)) if is_lone_sign && is_imaginary(next) => {
                *last = spanning(row, last, words.next().unwrap_or(word))
            }
            (Some(last), _) if padded_complex && word.starts_with(is_sign) && word.ends_with('j') => {
                *last = spanning(row, last, word)
            }
            _ if is_lone_sign => {
                return fault(
                    word,
                    "a sign between spaces is ambiguous: it may subtract, or belong to the next entry; remove a space or use commas",
                );
            }
            _ => cells.push(word),
        }
    }
    Ok(cells.into_iter().map(bare).collect())
}

/// Refuses a cell between delimiters that spaces would split in two, such as `1 -2`.
pub(super) fn check_delimited(cell: &str) -> Located<'_, ()> {
    if !cell.contains(' ') {
        return Ok(());
    }
    let words = split_outside(cell, |c| c == ' ');
    let starts_entry =
        |word: &&&str| word.strip_prefix(is_sign).is_some_and(|rest| !rest.is_empty()) && !is_imaginary(word);
    match words.iter().skip(1).find(starts_entry) {
        Some(word) => fault(
            word,
            format!(
                "{} is ambiguous: it may be one entry or two; add a delimiter, or a space after the sign",
                quoted(cell)
            ),
        ),
        None => Ok(()),
    }
}
