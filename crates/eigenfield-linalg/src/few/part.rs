//! Which eigenvalues are wanted, and what may be spent on them.

use crate::Monitor;
use eigenfield_core::{Complex, Field, Rounded};
use std::ops::Range;

/// A part of the spectrum.
#[derive(Clone, Debug)]
pub enum Part<R> {
    /// So many of the largest modulus.
    Largest(usize),
    /// So many of the largest real part.
    Rightmost(usize),
    /// So many of the least real part.
    Leftmost(usize),
    /// So many nearest a number.
    Near(Complex<R>, usize),
    /// Those of a Hermitian problem with these indices in ascending order, from 0.
    Indices(Range<usize>),
}

impl<R> Part<R> {
    /// How many eigenvalues it has.
    pub fn count(&self) -> usize {
        match self {
            Self::Largest(count) | Self::Rightmost(count) | Self::Leftmost(count) | Self::Near(_, count) => *count,
            Self::Indices(indices) => indices.len(),
        }
    }

    /// The same part with another number in place of its target, if it has one.
    pub fn map<S>(&self, convert: impl FnOnce(&Complex<R>) -> Complex<S>) -> Part<S> {
        match self {
            Self::Largest(count) => Part::Largest(*count),
            Self::Rightmost(count) => Part::Rightmost(*count),
            Self::Leftmost(count) => Part::Leftmost(*count),
            Self::Near(target, count) => Part::Near(convert(target), *count),
            Self::Indices(indices) => Part::Indices(indices.clone()),
        }
    }

    /// The same kind of part with another size. Indices stay as they are.
    #[must_use]
    pub fn with_count(mut self, new: usize) -> Self {
        if let Self::Largest(count) | Self::Rightmost(count) | Self::Leftmost(count) | Self::Near(_, count) = &mut self
        {
            *count = new;
        }
        self
    }

    /// The part with so many more eigenvalues, of `n` in all. Indices get them on both sides.
    #[must_use]
    pub fn widened(self, extra: usize, n: usize) -> Self {
        match self {
            Self::Indices(indices) => Self::Indices(indices.start.saturating_sub(extra)..n.min(indices.end + extra)),
            part => {
                let count = n.min(part.count() + extra);
                part.with_count(count)
            }
        }
    }

    /// The wanted eigenvalues are those of the least rank.
    pub fn rank<F: Rounded<Real = R>>(&self, value: &F) -> R
    where
        R: eigenfield_core::Approximate,
    {
        match self {
            Self::Largest(_) => value.modulus().negated(),
            Self::Rightmost(_) => value.re().negated(),
            Self::Leftmost(_) | Self::Indices(_) => value.re().clone(),
            Self::Near(target, _) => value.to_complex().minus(target).modulus(),
        }
    }
}

/// What a search may spend.
#[derive(Clone, Debug)]
pub struct Limits {
    /// Products with the matrix, or solves, in one run of the iteration.
    pub products: usize,
    /// The bytes of a factorisation.
    pub memory: u64,
    /// Who hears of progress.
    pub monitor: Monitor,
}
