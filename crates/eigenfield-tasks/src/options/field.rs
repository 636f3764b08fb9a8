//! The options that choose the field, which every command has.

use super::declare::{Count, choice, exclusive, options};
use crate::advice::parse_letters;
use eigenfield_core::Result;
use eigenfield_exact::Budget;
use eigenfield_io::Letters;

const DEFAULT_BUDGET: usize = 200_000;
/// The work that goes with the default budget: some seconds.
const DEFAULT_WORK: f64 = 6e9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Arithmetic {
    F32,
    F64,
    Bits(u32),
    Rational,
    Exact,
    /// Proven by `eig` and `roots`; elsewhere exact, and rounded for printing.
    Digits(usize),
}

impl Arithmetic {
    pub(crate) fn is_rounded(self) -> bool {
        matches!(self, Self::F32 | Self::F64 | Self::Bits(_))
    }
}

choice!(for Arithmetic { "f32" => Self::F32, "f64" => Self::F64, "rational" => Self::Rational, "exact" => Self::Exact });

options! {
    pub(crate) struct FieldOptions {
        /// The numbers to compute with [default: f64]
        field: Option<Arithmetic>,
        /// Rationals and square roots; short for --field exact
        exact: bool,
        /// MPFR at this working precision
        bits: Option<Count<8, 4_000_000>> = "B",
        /// This many proven digits for eig, polyeig, svd, roots and matrix-exp; other commands run exactly and round what they print
        digits: Option<Count<1, 1_000_000>> = "D",
        /// How long exact numbers may grow; the work allowed grows with it [default: 200000]
        budget: Option<Count<1, 1_000_000_000>> = "DIGITS",
        /// Letters that stand for real parameters, in charpoly, info, eig, solve and the steps that take no root
        symbols: Option<String> = "a,b",
        /// Values for letters
        r#let: Option<String> = "a=3,b=1/2",
    }
}

impl FieldOptions {
    /// The letters that the options declare.
    pub(crate) fn letters(&self) -> Result<Letters> {
        parse_letters(self.symbols.as_deref().unwrap_or(""), self.r#let.as_deref().unwrap_or(""))
    }

    /// `None` if no option chooses one.
    pub(crate) fn arithmetic(&self) -> Result<Option<Arithmetic>> {
        if self.field != Some(Arithmetic::Exact) {
            exclusive!(self.field, self.exact)?;
        }
        exclusive!(self.field, self.bits, self.digits).and(exclusive!(self.exact, self.bits, self.digits))?;
        let precision = self
            .bits
            .map(|bits| Arithmetic::Bits(bits.0 as u32))
            .or(self.digits.map(|digits| Arithmetic::Digits(digits.0)));
        Ok(precision.or(self.field).or(self.exact.then_some(Arithmetic::Exact)))
    }

    pub(crate) fn budget(&self) -> Budget {
        let digits = self.budget.map_or(DEFAULT_BUDGET, |digits| digits.0);
        let work = DEFAULT_WORK * (digits as f64 / DEFAULT_BUDGET as f64).max(1.0).powi(2);
        let budget = Budget::unlimited().digits(digits as u64).work(work as u64);
        if self.field == Some(Arithmetic::Rational) { budget.rational() } else { budget }
    }
}
