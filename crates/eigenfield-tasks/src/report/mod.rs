//! What a command found: the `content` of a report, its `value`s, and the formats that it is written in.
//!
//! These are `text`, `json`, `latex`, `tabular` (CSV) and `market` (Matrix Market). `table` lays out the steps of an iteration.
//! `export` and `floats` hand the values to another language.

mod content;
pub mod export;
mod floats;
mod json;
mod latex;
mod market;
mod table;
mod tabular;
mod text;
mod value;

pub use content::Report;
pub use floats::Floats;
pub use value::Cells;
pub(crate) use value::{Item, Record, Value};

use std::io::{self, Write};
use value::wants_decimals;

/// How a [`Report`] is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For people: aligned, with decimals beside exact values, and long numbers shortened.
    #[default]
    Text,
    /// The same with nothing shortened.
    FullText,
    /// One object. Every number is one ASCII string.
    Json,
    /// A whole document.
    Latex,
    /// Each item under a line `# item: NAME`, unless there is only one.
    Csv,
    /// The main matrix, with the other items in its comments.
    MatrixMarket,
}

impl Report {
    /// Writes the report.
    ///
    /// # Errors
    /// Those of `out`.
    pub fn write(&self, format: Format, mut out: impl Write) -> io::Result<()> {
        match format {
            Format::Text | Format::FullText => text::write(self, format == Format::FullText, &mut out),
            Format::Json => json::write(self, &mut out),
            Format::Latex => latex::write(self, &mut out),
            Format::Csv => tabular::write_csv(self, &mut out),
            Format::MatrixMarket => market::write(self, &mut out),
        }
    }

    /// The report as a string.
    pub fn render(&self, format: Format) -> String {
        let mut bytes = Vec::new();
        self.write(format, &mut bytes).expect("writing to memory succeeds");
        String::from_utf8(bytes).expect("reports are UTF-8")
    }
}

impl std::fmt::Debug for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.render(Format::Text))
    }
}
