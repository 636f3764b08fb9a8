//! What is asked of an eigensolver.

use crate::Monitor;
use crate::factor::blocking_of;
use eigenfield_core::kernels::Blocking;
use eigenfield_core::vector::times_power;
use eigenfield_core::{Approximate, Error, ErrorKind, Field, Ordered, Result};
use std::cmp::Ordering;
use std::ops::Range;

/// Which eigenvalues of a Hermitian matrix are wanted.
#[derive(Clone, Debug)]
pub enum Selection<R> {
    /// All of them.
    All,
    /// Those at these indices in ascending order, from 0.
    Indices(Range<usize>),
    /// Those in this closed interval.
    Interval(R, R),
}

impl<R: Ordered> Selection<R> {
    /// The error for a selection from a general matrix.
    pub fn needs_hermitian() -> Error {
        Error::new(
            ErrorKind::NotHermitian,
            "eigenvalues can be selected by index or range only for a symmetric or Hermitian matrix",
        )
    }

    /// The indices of the selected among all the ascending `values`, of which each may be off by its `slack`.
    pub fn indices_among(&self, values: &[R], slack: impl Fn(&R) -> R) -> Range<usize> {
        match self {
            Self::All => 0..values.len(),
            Self::Indices(indices) => indices.clone(),
            Self::Interval(low, high) => {
                values.partition_point(|x| x.plus(&slack(x)) < *low)
                    ..values.partition_point(|x| x.minus(&slack(x)) <= *high)
            }
        }
    }

    /// Checks the selection against the order of the matrix.
    pub fn validate(&self, n: usize) -> Result<()> {
        match self {
            Self::Indices(indices) if indices.start > indices.end || indices.end > n => Err(Error::invalid(format!(
                "eigenvalues {} to {} were asked for, but the matrix has {n}",
                indices.start.saturating_add(1),
                indices.end
            ))),
            Self::Interval(low, high) if low.partial_cmp(high).is_none_or(Ordering::is_gt) => {
                Err(Error::invalid("the lower end of the interval must not exceed the upper end"))
            }
            _ => Ok(()),
        }
    }
}

impl<R: Approximate> Selection<R> {
    /// The same selection from the matrix times 2^`exponent`.
    pub(crate) fn scaled(&self, exponent: i64) -> Self {
        match self {
            Self::Interval(low, high) => Self::Interval(times_power(low, exponent), times_power(high, exponent)),
            other => other.clone(),
        }
    }
}

/// The options of the direct solvers.
#[derive(Clone, Debug)]
pub struct Request<R> {
    /// Whether right eigenvectors are wanted.
    pub vectors: bool,
    /// Whether left eigenvectors are wanted.
    pub left: bool,
    /// Whether condition numbers are wanted.
    pub conditions: bool,
    /// Whether the errors of the eigenvalues are to be estimated.
    pub accuracy: bool,
    /// Whether a general matrix is balanced.
    pub balance: bool,
    /// Whether the entries are the very numbers that were meant, so that a pencil can be called singular.
    pub has_exact_entries: bool,
    /// Which eigenvalues are wanted.
    pub selection: Selection<R>,
    /// Block sizes in place of the kernels' own.
    pub blocking: Option<Blocking>,
    /// Who hears of progress.
    pub monitor: Monitor,
}

impl<R> Default for Request<R> {
    fn default() -> Self {
        Self {
            vectors: true,
            left: false,
            conditions: false,
            accuracy: false,
            balance: true,
            has_exact_entries: true,
            selection: Selection::All,
            blocking: None,
            monitor: Monitor::default(),
        }
    }
}

impl<R> Request<R> {
    pub(crate) fn blocking_in<F: Field>(&self, context: &F::Context) -> Blocking {
        self.blocking.map_or_else(|| blocking_of::<F>(context), Blocking::clamped)
    }

    /// Whether the left eigenvectors have to be computed.
    pub fn needs_left(&self) -> bool {
        self.left || self.conditions
    }

    /// Whether the right eigenvectors have to be computed.
    pub fn needs_right(&self) -> bool {
        self.vectors || self.needs_left()
    }
}
