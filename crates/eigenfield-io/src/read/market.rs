//! The Matrix Market exchange format.

use super::fault::{Fault, Located, fault, quoted};
use super::{expression, literal};
use crate::entry::{Entry, Part};
use crate::limits;
use crate::source::{Entries, Source};
use eigenfield_core::{Field, memory};
use eigenfield_exact::Budget;

#[derive(Clone, Copy, PartialEq)]
enum Symmetry {
    General,
    Symmetric,
    Skew,
    Hermitian,
}

struct Header {
    is_coordinate: bool,
    /// The numbers in an entry.
    parts: usize,
    symmetry: Symmetry,
}

pub(super) fn has_banner(text: &str) -> bool {
    let text = text.trim_start();
    text.starts_with('%')
        && text.trim_start_matches('%').get(..12).is_some_and(|word| word.eq_ignore_ascii_case("MatrixMarket"))
}

fn header(line: &str) -> Located<'_, Header> {
    let mut words = line.split_whitespace().skip(1);
    let mut choose = |choices: &[&str]| {
        let word = words.next().unwrap_or(&line[line.len()..]);
        let found = choices.iter().position(|choice| choice.eq_ignore_ascii_case(word));
        found.map_or_else(
            || fault(word, format!("expected {} in the banner, not {}", choices.join(" or "), quoted(word))),
            Ok,
        )
    };
    choose(&["matrix"])?;
    let is_coordinate = choose(&["array", "coordinate"])? == 1;
    let fields = ["real", "double", "integer", "unsigned-integer", "complex", "pattern"];
    let parts = [1, 1, 1, 1, 2, 0][choose(&fields[..5 + usize::from(is_coordinate)])?];
    let symmetries = [Symmetry::General, Symmetry::Symmetric, Symmetry::Skew, Symmetry::Hermitian];
    Ok(Header {
        is_coordinate,
        parts,
        symmetry: symmetries[choose(&["general", "symmetric", "skew-symmetric", "hermitian"])?],
    })
}

/// Exactly `count` words, of at most four.
fn words(line: &str, count: usize) -> Located<'_, [&str; 4]> {
    let mut found = line.split_whitespace();
    let words = [(); 4].map(|()| found.next().unwrap_or(""));
    match words.iter().filter(|word| !word.is_empty()).count() + found.count() {
        actual if actual == count => Ok(words),
        actual => fault(line.trim_start(), format!("expected {count} numbers on this line, but it has {actual}")),
    }
}

fn count(word: &str) -> Located<'_, usize> {
    if !word.bytes().all(|c| c.is_ascii_digit()) {
        return fault(word, format!("{} is not a whole number", quoted(word)));
    }
    Ok(word.parse().unwrap_or(usize::MAX))
}

fn part<'a>(word: &'a str, budget: &Budget) -> Located<'a, Part> {
    if let Some(part) = literal::short(word, false) {
        return Ok(part);
    }
    if let Some((mantissa, exponent)) = literal::fortran(word) {
        return part(&format!("{mantissa}e{exponent}"), budget).map_err(|fault| Fault { at: word, error: fault.error });
    }
    let value = expression::parse(word, false, budget)?.value;
    if value.im.is_zero() {
        Ok(value.re.into())
    } else {
        fault(word, "a complex entry needs the field \"complex\", with two numbers")
    }
}

fn entry<'a>(words: &[&'a str], budget: &Budget) -> Located<'a, Entry> {
    let re = words.first().map_or(Ok(Part::Decimal(1, 0)), |word| part(word, budget))?;
    Ok(Entry { re, im: words.get(1).map_or(Ok(Part::ZERO), |word| part(word, budget))? })
}

/// The entry across the diagonal, if the symmetry gives one.
fn mirrored<'a>(entry: &Entry, on_diagonal: bool, symmetry: Symmetry, line: &'a str) -> Located<'a, Option<Entry>> {
    match symmetry {
        Symmetry::Hermitian if on_diagonal && !entry.im.is_zero() => {
            fault(line, "the diagonal of a Hermitian matrix must be real")
        }
        Symmetry::Skew if on_diagonal && !(entry.re.is_zero() && entry.im.is_zero()) => {
            fault(line, "the diagonal of a skew-symmetric matrix must be zero")
        }
        _ if on_diagonal => Ok(None),
        Symmetry::General => Ok(None),
        Symmetry::Symmetric => Ok(Some(entry.clone())),
        Symmetry::Skew => Ok(Some(Entry { re: entry.re.negated(), im: entry.im.negated() })),
        Symmetry::Hermitian => Ok(Some(Entry { re: entry.re.clone(), im: entry.im.negated() })),
    }
}

pub(super) fn parse<'a>(text: &'a str, budget: &Budget) -> Located<'a, Source> {
    let mut lines = text.trim_start().lines();
    let Header { is_coordinate, parts, symmetry } = header(lines.next().unwrap_or(text))?;
    let mut lines = lines.filter(|line| !line.trim().is_empty() && !line.trim_start().starts_with('%'));
    let end = &text[text.len()..];
    let Some(size_line) = lines.next() else { return fault(end, "the line with the size is missing") };
    let size = words(size_line, 2 + usize::from(is_coordinate))?;
    let (rows, cols) = (count(size[0])?, count(size[1])?);
    if rows.max(cols) > limits::DIMENSION {
        return Err(Fault {
            at: size_line,
            error: limits::exceeded(format!("the size is beyond the limit of {} rows or columns", limits::DIMENSION)),
        });
    }
    if symmetry != Symmetry::General && rows != cols {
        return fault(size_line, "a matrix with a symmetry must be square");
    }
    let first_row = |j: usize| match symmetry {
        Symmetry::General => 0,
        Symmetry::Skew => j + 1,
        _ => j,
    };
    let promised = if is_coordinate { count(size[2])? } else { (0..cols).map(|j| rows - first_row(j)).sum() };
    let found = lines.clone().count();
    if found != promised {
        let at = lines.clone().nth(promised).unwrap_or(end);
        return fault(at, format!("the size line promises {promised} entries, but the file has {found}"));
    }

    let stored = if is_coordinate { 2 * promised } else { 2 * rows * cols };
    memory::ensure(stored * size_of::<(u64, Entry)>(), || format!("reading {promised} entries"))
        .map_err(|error| Fault { at: size_line, error })?;
    let mut array_places = (0..cols).flat_map(|j| (first_row(j)..rows).map(move |i| (i, j)));
    let mut entries = Vec::with_capacity(promised * (1 + usize::from(symmetry != Symmetry::General)));
    let mut upper = std::collections::HashMap::new();
    for line in lines {
        let skip = 2 * usize::from(is_coordinate);
        let words = words(line, skip + parts)?;
        let index = |k: usize, limit: usize| match count(words[k])? {
            index if (1..=limit).contains(&index) => Ok(index - 1),
            _ => fault(words[k], format!("the index {} is not from 1 to {limit}", quoted(words[k]))),
        };
        let (i, j) =
            if is_coordinate { (index(0, rows)?, index(1, cols)?) } else { array_places.next().unwrap_or_default() };
        let entry = entry(&words[skip..skip + parts], budget)?;
        entries.extend(mirrored(&entry, i == j, symmetry, line)?.map(|entry| (j as u32, i as u32, entry)));
        entries.push((i as u32, j as u32, entry));
        if symmetry != Symmetry::General && i < j {
            upper.entry((i as u32, j as u32)).or_insert((0, line)).0 += 1;
        }
    }
    entries.sort_unstable_by_key(|&(i, j, _)| (i, j));
    // Either triangle may be given. With both, adding them would double the matrix.
    for place in entries.chunk_by(|x, y| (x.0, x.1) == (y.0, y.1)).filter(|place| place.len() > 1) {
        if let Some((_, line)) = upper.get(&(place[0].0, place[0].1)).filter(|(given, _)| *given != place.len()) {
            return fault(
                line,
                "this entry is also given across the diagonal, but a file with a symmetry lists one triangle",
            );
        }
    }
    let listed = entries.len();
    entries.dedup_by(|next, kept| {
        let is_same = (next.0, next.1) == (kept.0, kept.1);
        if is_same {
            kept.2 = kept.2.value().plus(&next.2.value()).into();
        }
        is_same
    });
    let notes = (entries.len() < listed)
        .then(|| "entries that are listed more than once were added up".into())
        .into_iter()
        .collect();
    if is_coordinate {
        return Ok(Source { rows, cols, entries: Entries::Coordinate(entries), notes });
    }
    let mut dense = vec![Entry::ZERO; rows * cols];
    entries.into_iter().for_each(|(i, j, entry)| dense[i as usize * cols + j as usize] = entry);
    Ok(Source { rows, cols, entries: Entries::Dense(dense), notes })
}
