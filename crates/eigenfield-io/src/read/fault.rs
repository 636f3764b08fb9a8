//! Errors that know their place in the text.

use eigenfield_core::Error;

/// The characters of the user's text that a message repeats.
const MOST_QUOTED: usize = 40;

/// An error, and the piece of the text that it is about.
pub(super) struct Fault<'a> {
    pub(super) at: &'a str,
    pub(super) error: Error,
}

pub(super) type Located<'a, T> = std::result::Result<T, Fault<'a>>;

pub(super) fn fault<T>(at: &str, message: impl Into<String>) -> Located<'_, T> {
    Err(Fault { at, error: Error::invalid(message) })
}

/// The line and column, from 1, at which `piece` lies in `text`.
pub(super) fn position(text: &str, piece: &str) -> (usize, usize) {
    let before = text.get(..(piece.as_ptr() as usize).wrapping_sub(text.as_ptr() as usize)).unwrap_or("");
    (1 + before.matches('\n').count(), 1 + before.rsplit('\n').next().map_or(0, |line| line.chars().count()))
}

impl Fault<'_> {
    pub(super) fn within(self, text: &str) -> Error {
        let (line, column) = position(text, self.at);
        self.error.at(format!("line {line}, column {column}"))
    }
}

/// A piece of the user's text for a message: short, and with nothing that a terminal would act on.
pub(super) fn quoted(text: &str) -> String {
    let shown: String = text.trim().chars().take(MOST_QUOTED).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{shown}{}\"", if text.trim().chars().nth(MOST_QUOTED).is_some() { "…" } else { "" })
}
