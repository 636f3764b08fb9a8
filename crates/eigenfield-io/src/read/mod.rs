//! From bytes to exact entries: decode, find the form, cut it into cells, and evaluate each.

mod brackets;
mod cells;
mod comments;
mod decode;
mod expression;
mod items;
mod labels;
mod latex;
mod literal;
mod market;
mod marks;
mod npy;
mod table;

pub use items::ROUNDED_BODY;

use crate::entry::Entry;
use crate::limits;
use crate::source::{Entries, Source, read_file};
use cells::Grid;
use eigenfield_core::{Error, Field, Normed, Result, memory};
use eigenfield_exact::{Budget, Exact};
use expression::Parsed;

/// An error, and the piece of the text that it is about.
struct Fault<'a> {
    at: &'a str,
    error: Error,
}

type Located<'a, T> = std::result::Result<T, Fault<'a>>;

fn fault<T>(at: &str, message: impl Into<String>) -> Located<'_, T> {
    Err(Fault { at, error: Error::invalid(message) })
}

/// The line and column, from 1, at which `piece` lies in `text`.
fn position(text: &str, piece: &str) -> (usize, usize) {
    let before = text.get(..(piece.as_ptr() as usize).wrapping_sub(text.as_ptr() as usize)).unwrap_or("");
    (1 + before.matches('\n').count(), 1 + before.rsplit('\n').next().map_or(0, |line| line.chars().count()))
}

impl Fault<'_> {
    fn within(self, text: &str) -> Error {
        let (line, column) = position(text, self.at);
        self.error.at(format!("line {line}, column {column}"))
    }
}

/// A piece of the user's text for a message: short, and with nothing that a terminal would act on.
fn quoted(text: &str) -> String {
    let shown: String = text.trim().chars().take(40).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{shown}{}\"", if text.trim().chars().nth(40).is_some() { "…" } else { "" })
}

/// Enough for any honest input of this length, and little for a short one that asks for huge numbers.
fn budget_for(text: &str) -> Budget {
    Budget::unlimited().digits(2 * limits::DIGITS).work(2_000_000_000 + 50_000 * text.len() as u64)
}

fn grid<'a>(text: &'a str, budget: &Budget) -> Located<'a, Grid<'a>> {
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

pub(crate) fn source(bytes: &[u8], item: Option<&str>) -> Result<Source> {
    let unzipped = bytes.starts_with(&[0x1f, 0x8b]).then(|| decode::unzipped(bytes)).transpose()?;
    let bytes = unzipped.as_deref().unwrap_or(bytes);
    if bytes.starts_with(npy::MAGIC) {
        return npy::parse(bytes);
    }
    memory::ensure(2 * bytes.len(), || "decoding this input".into())?;
    let (text, encoding_note) = decode::text(bytes)?;
    let mut source = match items::select(&text, item)? {
        None if market::has_banner(&text) => from_market(&text)?,
        selected => from_text(&comments::without_comments(&decode::narrowed(selected.as_deref().unwrap_or(&text))))?,
    };
    source.notes.extend(encoding_note);
    Ok(source)
}

/// The text of a file, in whichever encoding it has.
pub fn read_text(path: &std::path::Path) -> Result<String> {
    Ok(decode::text(&read_file(path)?)?.0.into_owned())
}

/// The body of the file, or the exact values in its comments if the body is still their decimals.
fn from_market(text: &str) -> Result<Source> {
    let mut body = market::parse(text, &budget_for(text)).map_err(|fault| fault.within(text))?;
    let Some(exact) = items::exact_body(text) else { return Ok(body) };
    let agrees = |exact: &Source| {
        let [exact, body] = [exact, &body].map(|source| source.to_matrix::<Exact>(&Budget::unlimited()).ok());
        exact.zip(body).is_some_and(|(exact, body)| {
            let is_near =
                |(x, y): (&Exact, &Exact)| x.minus(y).magnitude().times(&1_000_000_000_000_000.into()) <= y.magnitude();
            (exact.rows(), exact.cols()) == (body.rows(), body.cols()) && exact.iter().zip(&body).all(is_near)
        })
    };
    Ok(from_text(&exact).ok().filter(agrees).unwrap_or_else(|| {
        body.notes.push("the entries differ from the exact values in the comments, which were ignored".into());
        body
    }))
}

fn from_text(text: &str) -> Result<Source> {
    let is_separator = |c: &u8| c.is_ascii_whitespace() || b",;&|".contains(c);
    let cells = text.as_bytes().split(is_separator).filter(|cell| !cell.is_empty()).count();
    memory::ensure(cells * (size_of::<Entry>() + 2 * size_of::<&str>()), || format!("reading {cells} entries"))?;
    let budget = budget_for(text);
    let read = || {
        let mut grid = grid(text, &budget)?;
        let (factor, mut has_dots) = (grid.factor(&budget)?, false);
        let (rows, cols, entries) = grid.entries(
            |cell, decimal_comma| {
                if let Some(part) = literal::short(cell, decimal_comma).filter(|_| factor.is_none()) {
                    return Ok(Entry::real(part));
                }
                let parsed = expression::parse(cell, decimal_comma, &budget)?;
                has_dots |= parsed.has_dots;
                let value = factor.as_ref().map_or(parsed.value.clone(), |factor| parsed.value.times(factor));
                value.validate().map_err(|error| Fault { at: cell, error })?;
                Ok(Entry::from(value))
            },
            |entry| entry.im = entry.im.negated(),
        )?;
        grid.notes.extend(has_dots.then(|| "numbers that end in dots are taken as exactly the digits shown".into()));
        Ok(Source { rows, cols, entries: Entries::Dense(entries), notes: grid.notes })
    };
    read().map_err(|fault: Fault| fault.within(text))
}

/// One number, exactly: `41/17`, `-4√35/105`, `1.5-2i`, `\frac{1}{\sqrt{2}}` or `(1 + sqrt(5))/2`.
///
/// ```
/// # use eigenfield_io::parse_number;
/// assert_eq!(parse_number(r"\frac{1}{\sqrt{2}}")?.re.to_string(), "√2/2");
/// # Ok::<(), eigenfield_core::Error>(())
/// ```
///
/// # Errors
/// If the text is malformed or ambiguous, or beyond a limit.
pub fn parse_number(text: &str) -> Result<Exact> {
    let text = &*decode::narrowed(text);
    Ok(expression::parse(text, false, &budget_for(text))
        .map_err(|fault| fault.within(text))?
        .value
        .adopt(&Budget::unlimited()))
}

/// A number as a book prints it.
#[derive(Clone, Debug)]
pub struct Claim {
    /// As it was written.
    pub text: String,
    /// Its value, without a factor in front of the matrix.
    pub value: Exact,
    /// The powers of ten of the last digits of the real and the imaginary part, where these are decimals.
    pub last_places: [Option<i64>; 2],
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

fn claim<'a>(cell: &'a str, decimal_comma: bool, budget: &Budget) -> Located<'a, Option<Claim>> {
    if ["*", "∗", "\\ast", "\\star", "\\times", "×"].contains(&cell.trim()) {
        return Ok(None);
    }
    let Parsed { value, last_places, .. } = expression::parse(cell, decimal_comma, budget)?;
    Ok(Some(Claim { text: cell.trim().into(), value: value.adopt(&Budget::unlimited()), last_places }))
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
                factor: grid.factor(&budget)?.map(|factor| factor.adopt(&Budget::unlimited())),
            })
        };
        read().map_err(|fault: Fault| fault.within(text))
    }
}
