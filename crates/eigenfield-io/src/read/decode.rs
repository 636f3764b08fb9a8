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

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    /// With characters of one to four bytes in UTF-8, the last of which is a surrogate pair in UTF-16.
    const SAMPLE: &str = "1 π\n√2 𝑖";

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{SAMPLE}");
        let encodings: [Vec<u8>; 8] = [
            SAMPLE.into(),
            marked.clone().into(),
            SAMPLE.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            SAMPLE.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().map(u32::from).flat_map(u32::to_le_bytes).collect(),
            marked.chars().map(u32::from).flat_map(u32::to_be_bytes).collect(),
        ];
        for bytes in encodings {
            assert_eq!(text(&bytes).unwrap(), (SAMPLE.into(), None));
        }
    }

    #[test]
    fn broken_text_is_refused_and_a_guess_is_noted() {
        // Half a unit, a lone surrogate, and binary data.
        for bytes in [&b"\xff\xfe1\x002"[..], b"\xff\xfe1\x00\x00\xd8", b"12\x003"] {
            assert!(text(bytes).is_err(), "{bytes:?}");
        }
        let (decoded, note) = text(b"2\xd73").unwrap();
        assert_eq!(decoded, "2×3");
        assert!(note.unwrap().contains("Latin-1"));
    }

    #[test]
    fn line_endings_colours_and_wide_forms_leave_the_digits_alone() {
        assert_eq!(text(b"1\r\n2\r3\n\x1a").unwrap().0, "1\n2\n3\n");
        assert_eq!(text(b"\x1b[1;31m12\x1b[0m 3\x1b[K4").unwrap().0, "12 34");
        assert_eq!(narrowed("［－１．５，π］"), "[-1.5,π]");
    }

    #[test]
    fn all_members_of_a_gzip_file_are_read() {
        let member = |content: &[u8]| {
            let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
            encoder.write_all(content).unwrap();
            encoder.finish().unwrap()
        };
        let file = [member(b"1 2\n"), member(b"3 4\n"), vec![0; 20]].concat();
        assert_eq!(unzipped(&file).unwrap(), b"1 2\n3 4\n");
        assert!(unzipped(&file[..15]).is_err());
    }
}
