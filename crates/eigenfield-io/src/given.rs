//! Matrices from the numbers of another program, which need no reading.

use crate::entry::{Entry, Part};
use crate::source::{Entries, Source};
use crate::{Letters, limits, parse_value};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use eigenfield_core::{Complex, Error, Field, Matrix, Result};
use eigenfield_exact::{Budget, Surd};
use std::sync::Arc;

/// numerator / denominator · 2^exponent
#[derive(Clone, Debug)]
pub struct Ratio(pub IBig, pub UBig, pub i64);

/// One entry.
#[derive(Clone, Debug)]
pub enum Given {
    /// The binary number that it is.
    Double(Complex<f64>),
    /// A real and an imaginary part.
    Ratios([Ratio; 2]),
    /// A number as the command line reads it.
    Text(String),
}

impl Ratio {
    fn part(self) -> Result<Part> {
        let Self(top, bottom, exponent) = self;
        if exponent.unsigned_abs() > 4 * limits::DIGITS {
            return Err(limits::exceeded(format!(
                "the binary exponent is beyond the limit of ±{}",
                4 * limits::DIGITS
            )));
        }
        if bottom.is_zero() {
            return Err(Error::invalid("division by zero"));
        }
        Ok(match i64::try_from(&top).ok().filter(|&small| small != i64::MIN && bottom.is_one()) {
            Some(small) if exponent == 0 => Part::Decimal(small, 0),
            Some(small) => Part::Binary(small, exponent as i32),
            None => {
                let q = RBig::from_parts(top << exponent.max(0) as usize, bottom << (-exponent).max(0) as usize);
                Surd::from_rational(&Budget::unlimited(), q).into()
            }
        })
    }
}

impl Given {
    fn entry(self, (i, j): (usize, usize), letters: &Letters) -> Result<Entry> {
        let entry = match self {
            Self::Double(z) => z.validate().map(|()| Entry { re: Part::binary(z.re), im: Part::binary(z.im) }),
            Self::Ratios([re, im]) => re.part().and_then(|re| Ok(Entry { re, im: im.part()? })),
            Self::Text(text) => {
                parse_value(&letters.replaced(&text)).map(Entry::from).map_err(|error| letters.named(error))
            }
        };
        entry.map_err(|error| error.at(format!("entry ({}, {})", i + 1, j + 1)))
    }
}

#[doc(hidden)]
impl Source {
    pub fn from_doubles(a: Matrix<f64>) -> Result<Self> {
        a.validate().map(|()| Self {
            rows: a.rows(),
            cols: a.cols(),
            entries: Entries::Doubles(Arc::new(a)),
            notes: Vec::new(),
        })
    }

    /// Gives up the matrix without a copy, if the source holds it in this very field, and is left empty.
    pub fn take_matrix<F: Field>(&mut self) -> Option<Matrix<F>> {
        let Entries::Doubles(a) = &mut self.entries else { return None };
        let a = (Arc::get_mut(a)? as &mut dyn std::any::Any).downcast_mut::<Matrix<F>>()?;
        (self.rows, self.cols) = (0, 0);
        Some(std::mem::replace(a, Matrix::zeros_in(&a.context().clone(), 0, 0)))
    }

    /// From all entries, row after row.
    pub fn from_given(
        (rows, cols): (usize, usize),
        all: impl Iterator<Item = Given>,
        letters: &Letters,
    ) -> Result<Self> {
        eigenfield_core::memory::ensure(rows.saturating_mul(cols).saturating_mul(size_of::<Entry>()), || {
            format!("this {rows}×{cols} matrix")
        })?;
        let entries: Vec<Entry> = all
            .enumerate()
            .map(|(at, x)| x.entry((at / cols.max(1), at % cols.max(1)), letters))
            .collect::<Result<_>>()?;
        if entries.len() != rows * cols {
            return Err(Error::invalid(format!("{} entries do not fill a {rows}×{cols} matrix", entries.len())));
        }
        Ok(Self { rows, cols, entries: Entries::Dense(entries), notes: Vec::new() })
    }

    /// From entries at different places.
    pub fn from_places((rows, cols): (usize, usize), all: impl Iterator<Item = (usize, usize, Given)>) -> Result<Self> {
        if rows.max(cols) > limits::DIMENSION {
            return Err(limits::exceeded(format!(
                "the matrix has more than the limit of {} rows or columns",
                limits::DIMENSION
            )));
        }
        let letters = Letters::default();
        let place = |(i, j, x): (usize, usize, Given)| match i < rows && j < cols {
            true => Ok((i as u32, j as u32, x.entry((i, j), &letters)?)),
            false => Err(Error::invalid(format!("an entry lies outside the {rows}×{cols} matrix"))),
        };
        Ok(Self { rows, cols, entries: Entries::Coordinate(all.map(place).collect::<Result<_>>()?), notes: Vec::new() })
    }
}
