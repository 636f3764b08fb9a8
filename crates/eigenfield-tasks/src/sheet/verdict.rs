//! The four verdicts on a claim.

use std::fmt;

/// How a claim compares with the mathematics.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Verdict {
    /// Exactly right.
    Exact,
    /// Right as rounded or cut to the digits shown.
    Digits,
    /// Right up to the signs, scale or order that the mathematics leaves free.
    Convention,
    /// Wrong.
    Wrong,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Exact => "exact",
            Self::Digits => "digits",
            Self::Convention => "convention",
            Self::Wrong => "wrong",
        })
    }
}
