//! `--index` and `--range`.

use super::zeros::Kernel;
use crate::options::{Numeral, Parse, Reader, exclusive, options};
use eigenfield_core::{Approximate, Error, Ordered, Result};
use eigenfield_io::Scalar;
use eigenfield_linalg::{Accuracy, Selection};
use std::cmp::Ordering;
use std::ops::Range;

/// Indices from 0.
pub(crate) struct Indices(Range<usize>);

impl Parse for Indices {
    fn parse(name: &str, text: &str, _: &mut Reader) -> Result<Self> {
        let (first, last) = text.split_once(':').unwrap_or((text, text));
        match (first.trim().parse::<usize>(), last.trim().parse()) {
            (Ok(first @ 1..), Ok(last)) if first <= last => Ok(Self(first - 1..last)),
            _ => Err(Error::invalid(format!("--{name} takes I:J with 1 ≤ I ≤ J, not {text:?}"))),
        }
    }
}

pub(crate) struct Ends(pub(crate) Numeral, pub(crate) Numeral);

impl Ends {
    pub(crate) fn hold_zero(&self) -> bool {
        self.0.sign().is_some_and(Ordering::is_le) && self.1.sign().is_some_and(Ordering::is_ge)
    }
}

impl Parse for Ends {
    fn parse(name: &str, text: &str, reader: &mut Reader) -> Result<Self> {
        let (low, high) =
            text.split_once(':').ok_or_else(|| Error::invalid(format!("--{name} takes LO:HI, not {text:?}")))?;
        Ok(Self(Numeral::parse(name, low, reader)?, Numeral::parse(name, high, reader)?))
    }
}

options! {
    pub(crate) struct SelectionOptions {
        /// Only eigenvalues I to J of a Hermitian matrix, counted from 1
        index: Option<Indices> = "I:J",
        /// Only the eigenvalues of a Hermitian matrix from LO to HI
        range: Option<Ends> = "LO:HI",
    }
}

impl SelectionOptions {
    pub(crate) fn is_given(&self) -> bool {
        self.index.is_some() || self.range.is_some()
    }

    /// The kernel, if what was selected from `n` eigenvalues shows whether they are zeros. A range around zero takes in,
    /// or counts as omitted, every value that is within its error of zero.
    pub(crate) fn covering<'a, R: Approximate>(
        &self,
        kernel: &'a Kernel,
        n: usize,
        accuracy: Option<&Accuracy<R>>,
    ) -> Option<&'a Kernel> {
        let is_covered = match (&self.index, &self.range) {
            (Some(Indices(indices)), _) => kernel.is_covered_by(indices, n, accuracy?),
            (_, Some(ends)) => ends.hold_zero(),
            (None, None) => true,
        };
        is_covered.then_some(kernel)
    }

    pub(crate) fn get<R: Scalar + Ordered>(&self, context: &R::Context) -> Result<Selection<R>> {
        exclusive!(self.index, self.range)?;
        Ok(match (&self.index, &self.range) {
            (Some(Indices(indices)), _) => Selection::Indices(indices.clone()),
            (_, Some(Ends(low, high))) => Selection::Interval(low.get(context)?, high.get(context)?),
            _ => Selection::All,
        })
    }
}
