//! From bytes to text.

use super::bytes::append_limited;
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
    if text.contains('\u{1b}') {
        text = without_colours(&text).into();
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

/// The members of a gzip file. Zeros after the last are padding, as tape and some archivers leave it.
pub(super) fn unzipped(mut bytes: &[u8]) -> Result<Vec<u8>> {
    let mut whole = Vec::new();
    while bytes.iter().any(|&byte| byte != 0) {
        append_limited(flate2::bufread::GzDecoder::new(&mut bytes), &mut whole)?;
    }
    Ok(whole)
}

/// The text without the sequences ESC [ … letter, with which a terminal's output is coloured.
fn without_colours(text: &str) -> String {
    let mut pieces = text.split("\u{1b}[");
    let first = pieces.next().unwrap_or_default();
    let after_code = |piece| str::trim_start_matches(piece, |c: char| c.is_ascii_digit() || ";:".contains(c));
    pieces.map(after_code).fold(first.into(), |text: String, piece| match piece.strip_prefix(['m', 'K']) {
        Some(rest) => text + rest,
        None => text + "\u{1b}[" + piece,
    })
}
