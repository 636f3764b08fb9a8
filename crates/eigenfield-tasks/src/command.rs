//! What a command declares.

use crate::job::Job;
use crate::options::{Arithmetic, Declared};
use eigenfield_core::Result;

/// What a command takes before its options.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    /// One matrix.
    Matrix,
    /// The coefficients of a polynomial, which may be separate arguments.
    Coefficients,
    /// The coefficients of a matrix polynomial, from the constant one up.
    Matrices,
}

/// A command's options are its own fields, declared with `options!`.
pub(crate) trait Command: Declared + Run + 'static {
    const NAME: &'static str;
    /// One line of help.
    const ABOUT: &'static str;
    /// The arguments of an example.
    const EXAMPLE: &'static str;
    /// Whether it can draw a picture.
    const PLOTS: bool = false;
    const INPUT: Input = Input::Matrix;
}

pub(crate) trait Run {
    /// Calls the library, and puts its result into the job's report.
    fn run(&self, job: &mut Job) -> Result<()>;

    /// What the mathematics leaves free in the item `key` of step `k`, or of the result, for `check`.
    fn freedom(&self, key: &str, _k: Option<usize>, _arithmetic: Arithmetic) -> Option<Freedom> {
        Freedom::usual(key)
    }
}

/// The choices in an item that a book may make differently.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Freedom {
    ColumnSigns,
    RowSigns,
    /// D₁AD₂
    BothSigns,
    /// D*AD
    SimilaritySigns,
    ColumnScales,
    /// Columns may also come in any order.
    ScalesAndOrder,
    /// The entries of a vector, or the diagonal of a matrix.
    Order,
    /// Any basis of the span of the columns.
    Span,
}

impl Freedom {
    /// That of the keys which mean the same in every command.
    pub(crate) fn usual(key: &str) -> Option<Self> {
        match key {
            "eigenvalues" | "roots" | "ritz" | "value" | "approx" | "D" => Some(Self::Order),
            "eigenvector" => Some(Self::ColumnScales),
            "A" | "H" | "T" => Some(Self::SimilaritySigns),
            _ => None,
        }
    }
}
