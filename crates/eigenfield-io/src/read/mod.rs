//! From bytes to exact entries: decode, find the form, cut it into cells, and evaluate each.
//!
//! `bytes` reads the input, `decode` makes it text, `items` picks one matrix of a report, and `comments` are removed. `npy` and
//! `market` are read apart. For any other text, and for a `claim` of a sheet, `form` chooses among `latex`, `table` and
//! `brackets`, which leave out `labels` and give `cells`, with their decimal `separators`. Each cell is an `expression` of `literal`
//! numbers, `letters` and the `vocabulary`. At the bottom are `split`, which cuts text, and `fault`, an error with its place.

mod brackets;
mod bytes;
mod cells;
mod claim;
mod comments;
mod decode;
mod expression;
mod fault;
mod form;
mod items;
mod labels;
mod latex;
mod letters;
mod literal;
mod market;
mod npy;
mod separators;
mod split;
mod table;
mod vocabulary;

pub use claim::{Claim, Claimed};
pub use items::ROUNDED_BODY;
pub use letters::{LetterLabels, Letters};

use crate::entry::{Entry, Value, surd};

use crate::scalar::Scalar;
use crate::source::{Entries, Source};
use bytes::{read_file, read_limited};
use eigenfield_core::{Field, Matrix, Normed, Result, memory};
use eigenfield_exact::{Budget, Exact};
use fault::Fault;
use form::{budget_for, grid};
use std::io::Read;
use std::path::Path;

fn source(bytes: &[u8], item: Option<&str>, letters: &Letters) -> Result<Source> {
    let unzipped = bytes.starts_with(&[0x1f, 0x8b]).then(|| decode::unzipped(bytes)).transpose()?;
    let bytes = unzipped.as_deref().unwrap_or(bytes);
    if bytes.starts_with(npy::MAGIC) {
        return npy::parse(bytes);
    }
    memory::ensure(2 * bytes.len(), || "decoding this input".into())?;
    let (text, encoding_note) = decode::text(bytes)?;
    let mut source = match items::select(&text, item)? {
        None if market::has_banner(&text) => from_market(&text)?,
        selected => {
            let text = decode::narrowed(selected.as_deref().unwrap_or(&text));
            let text = comments::without_comments(&text);
            if letters.is_empty() {
                from_text(&text)?
            } else {
                from_text(&letters.replaced(&text)).map_err(|error| letters.named(error))?
            }
        }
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
        let factor = grid.factor(&budget)?;
        let mut has_dots = false;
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
/// use eigenfield::io::parse_number;
///
/// assert_eq!(parse_number(r"\frac{1}{\sqrt{2}}")?.re.to_string(), "√2/2");
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the text is malformed or ambiguous, or beyond a limit.
pub fn parse_number(text: &str) -> Result<Exact> {
    let value = parse_value(text)?;
    Ok(Exact::new(surd(&value.re)?, surd(&value.im)?))
}

/// The same for a number that need not be a surd, such as `cos(pi/7)`.
#[doc(hidden)]
pub fn parse_value(text: &str) -> Result<Value> {
    let text = &*decode::narrowed(text);
    Ok(expression::parse(text, false, &budget_for(text))
        .map_err(|fault| fault.within(text))?
        .value
        .adopt(&Budget::unlimited()))
}

impl Source {
    /// The matrix in `bytes`.
    ///
    /// # Errors
    /// If they are malformed or ambiguous, with the line and column, or beyond a limit.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Self::parse_with(bytes, &Letters::default())
    }

    #[doc(hidden)]
    pub fn parse_with(bytes: &[u8], letters: &Letters) -> Result<Self> {
        source(bytes, None, letters)
    }

    #[doc(hidden)]
    pub fn read_with(reader: impl Read, letters: &Letters) -> Result<Self> {
        Self::parse_with(&read_limited(reader)?, letters)
    }

    #[doc(hidden)]
    pub fn open_with(path: &Path, item: Option<&str>, letters: &Letters) -> Result<Self> {
        read_file(path).and_then(|bytes| source(&bytes, item, letters)).map_err(|error| error.at(path.display()))
    }

    /// The matrix that `reader` yields.
    ///
    /// # Errors
    /// As for [`parse`](Self::parse), and if reading fails.
    pub fn read(reader: impl Read) -> Result<Self> {
        Self::read_with(reader, &Letters::default())
    }

    /// The matrix in a file. Of a report with several, `item` names one, such as `T` or `A4`.
    ///
    /// # Errors
    /// As for [`read`](Self::read), with the path in front.
    pub fn open(path: &Path, item: Option<&str>) -> Result<Self> {
        Self::open_with(path, item, &Letters::default())
    }
}

/// The matrix that `text` holds, in any of the forms that [`Source`] reads.
///
/// ```
/// use eigenfield::io::parse_matrix;
/// use eigenfield::matrix;
///
/// assert_eq!(parse_matrix::<f64>(&(), "[1 1/2; sqrt(4) -3]")?, matrix![1.0, 0.5; 2.0, -3.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the text is malformed or ambiguous, or the field has no such value.
pub fn parse_matrix<F: Scalar>(context: &F::Context, text: &str) -> Result<Matrix<F>> {
    Source::parse(text.as_bytes())?.to_matrix(context)
}
