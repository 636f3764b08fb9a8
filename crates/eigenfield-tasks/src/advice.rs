//! The options that help where the library fails. Its own messages name none, since a program that calls it has no command line.

use eigenfield_core::{Error, Remedy, Result};
use eigenfield_io::{LetterLabels, Letters};

/// The letters that the texts of `--symbols` and `--let` give, with errors that name these options.
pub fn parse_letters(symbols: &str, values: &str) -> Result<Letters> {
    Letters::new(symbols, values, LetterLabels { symbols: "--symbols", values: "--let" })
}

/// The error with its remedy as an option. The result has no remedy left, so a second call changes nothing.
pub fn with_remedy_as_option(error: Error) -> Error {
    let advice = match error.remedy() {
        Some(Remedy::AssignLetter) => "; give it one with --let",
        Some(Remedy::RoundedField) => "; use --bits",
        Some(Remedy::ProvenDigits) => ", but eig --digits encloses it",
        None => return error,
    };
    Error::new(error.kind(), format!("{error}{advice}"))
}

/// The note that negligible entries were taken as zero, with the option that keeps them.
pub(crate) fn on_underflow(note: &str) -> String {
    format!("{}; --bits 53 keeps it.", note.trim_end_matches('.'))
}
