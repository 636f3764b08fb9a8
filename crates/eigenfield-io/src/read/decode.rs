//! From bytes to text.

use eigenfield_core::{Error, Result};
use std::borrow::Cow;

fn wide_text(bytes: &[u8], width: usize, is_big_endian: bool) -> Result<String> {
    let unit = |chunk: &[u8]| {
        (0..width).fold(0, |unit, k| unit << 8 | u32::from(chunk[if is_big_endian { k } else { width - 1 - k }]))
    };
    let units = bytes.chunks_exact(width).map(unit);
    let text: Option<String> = if width == 2 {
        char::decode_utf16(units.map(|unit| unit as u16)).map(|c| c.ok()).collect()
    } else {
        units.map(char::from_u32).collect()
    };
    text.filter(|_| bytes.len().is_multiple_of(width))
        .ok_or_else(|| Error::invalid(format!("the text is not valid UTF-{}", 8 * width)))
}

/// The text with `\n` as its line ending, and a note if its encoding had to be assumed.
pub(super) fn text(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<String>)> {
    let mut note = None;
    let mut text: Cow<str> = match bytes {
        [0xff, 0xfe, 0, 0, ..] => wide_text(bytes, 4, false)?.into(),
        [0, 0, 0xfe, 0xff, ..] => wide_text(bytes, 4, true)?.into(),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => wide_text(bytes, 2, false)?.into(),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => wide_text(bytes, 2, true)?.into(),
        [b'P', b'K', 3, 4, ..] => {
            return Err(Error::invalid("this is a zip archive, such as .xlsx or .npz; save the matrix as CSV or .npy"));
        }
        _ => std::str::from_utf8(bytes).map(Cow::from).unwrap_or_else(|_| {
            note = Some("the text is not UTF-8, and was read as Latin-1".into());
            bytes.iter().copied().map(char::from).collect()
        }),
    };
    // A byte-order mark, and the end-of-file mark of DOS.
    let marks = ['\u{feff}', '\u{1a}'];
    if text.contains('\r') || text.starts_with(marks) || text.ends_with(marks) {
        text = text.trim_matches(marks).replace("\r\n", "\n").replace('\r', "\n").into();
    }
    if text.contains('\0') {
        Err(Error::invalid("this is binary data, not a matrix in a known format"))
    } else {
        Ok((text, note))
    }
}

/// The text with ASCII in place of its full-width forms, which Chinese and Japanese keyboards type.
pub(super) fn narrowed(text: &str) -> Cow<'_, str> {
    let narrow = |c: char| ('！'..='～').contains(&c).then(|| char::from((u32::from(c) - 0xfee0) as u8));
    if text.is_ascii() { text.into() } else { text.chars().map(|c| narrow(c).unwrap_or(c)).collect() }
}

/// Cuts off comments, which start with `#` or `%` at the start of a line or after a space, and Markdown's fences.
pub(super) fn without_comments(text: &str) -> Cow<'_, str> {
    if !text.contains(['#', '%']) && !text.contains("```") {
        return text.into();
    }
    let code = |line: &'_ str| {
        let starts_comment = |&(at, mark): &(usize, &str)| {
            let (before, after) = (&line[..at], &line[at + 1..]);
            // "#N/A" is a spreadsheet's error and "5 %" a percentage. Both must be refused, not dropped.
            let is_cell = (mark == "#"
                && after.starts_with(|c: char| c.is_ascii_uppercase())
                && after
                    .split([',', ';', '\t'])
                    .next()
                    .is_some_and(|cell| cell.ends_with(['!', '?']) || cell == "N/A"))
                || (mark == "%"
                    && !before.trim().is_empty()
                    && after.trim_start_matches(' ').chars().next().is_none_or(|c| ",;\t".contains(c)));
            !is_cell && before.chars().next_back().is_none_or(|c| c == ' ')
        };
        line[..line.match_indices(['#', '%']).find(starts_comment).map_or(line.len(), |found| found.0)].to_string()
    };
    text.split('\n')
        .map(|line| if line.starts_with("```") { String::new() } else { code(line) })
        .collect::<Vec<_>>()
        .join("\n")
        .into()
}
