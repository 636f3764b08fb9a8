//! What is to be proven, and how far.

use super::dense::Problem;
use super::proven::Proven;
use super::subject::Provable;
use eigenfield_core::{Error, Matrix, Normed, Result};
use eigenfield_exact::Surd;
use eigenfield_linalg::few::Part;
use eigenfield_linalg::{Monitor, Request, Selection};
use rug::Float;
use std::ops::Range;

const MOST_DIGITS: usize = 1_000_000;

/// Computes each eigenvalue of an exact matrix with a rigorous radius of at most 10^(1-digits)·|λ|, raising the
/// precision until the proof succeeds.
///
/// Needs the feature `mpfr`.
///
/// ```
/// use eigenfield::exact::Surd;
/// use eigenfield::{Prover, matrix};
///
/// let a = matrix![Surd::from(0), Surd::from(2); Surd::from(1), Surd::from(0)];
/// let proven = Prover::new(30).prove(&a)?;
/// assert_eq!(proven.values()[1].re().to_string(), "1.41421356237309504880168872421");
/// assert!(proven.is_complete() && proven.values()[1].is_real());
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Prover {
    pub(super) digits: usize,
    pub(super) max_bits: Option<u32>,
    pub(super) selection: Selection<Surd>,
    /// The few eigenvalues that are wanted in place of a selection.
    pub(super) part: Option<Part<Surd>>,
    pub(super) request: Request<Float>,
    pub(super) proves_vectors: bool,
}

impl Prover {
    /// A prover of this many significant digits, from 1 to 1,000,000.
    pub fn new(digits: usize) -> Self {
        Self {
            digits,
            max_bits: None,
            selection: Selection::All,
            part: None,
            proves_vectors: false,
            request: Request { vectors: false, ..Request::default() },
        }
    }

    /// Whether to prove the right eigenvectors too, to as many digits of their largest entries.
    pub fn proven_vectors(mut self, wanted: bool) -> Self {
        self.proves_vectors = wanted;
        self
    }

    /// Whether to compute right eigenvectors too, without a proof.
    pub fn vectors(mut self, wanted: bool) -> Self {
        self.request.vectors = wanted;
        self
    }

    /// Whether to compute left eigenvectors too.
    pub fn left_vectors(mut self, wanted: bool) -> Self {
        self.request.left = wanted;
        self
    }

    /// Whether to compute condition numbers too.
    pub fn conditions(mut self, wanted: bool) -> Self {
        self.request.conditions = wanted;
        self
    }

    /// Only the eigenvalues of a Hermitian matrix at these indices in ascending order, counted from 0.
    pub fn indices(mut self, indices: Range<usize>) -> Self {
        self.selection = Selection::Indices(indices);
        self
    }

    /// Only the eigenvalues of a Hermitian matrix from `low` to `high`, both included. Which these are is decided exactly.
    pub fn interval(mut self, low: Surd, high: Surd) -> Self {
        self.selection = Selection::Interval(low, high);
        self
    }

    #[doc(hidden)]
    pub fn selection(mut self, selection: Selection<Surd>) -> Self {
        self.selection = selection;
        self
    }

    /// The highest precision at which the matrix is solved. By default 50,000 bits beyond four times the digits. If an entry
    /// is no surd, it is 2000 beyond four times the digits and the longest exact entry.
    pub fn max_bits(mut self, bits: u32) -> Self {
        self.max_bits = Some(bits);
        self
    }

    /// Who hears of progress, and may cancel.
    pub fn monitor(mut self, monitor: Monitor) -> Self {
        self.request.monitor = monitor;
        self
    }

    /// The eigenvalues of `a`.
    ///
    /// # Errors
    /// If the matrix is not square, the digits are out of range, or not even wide discs could be proven within the limits.
    pub fn prove<G: Normed<Real: Provable>>(&self, a: &Matrix<G>) -> Result<Proven> {
        a.checked_order()?;
        self.prove_problem(&Problem::new(a))
    }

    pub(super) fn check_digits(&self) -> Result<()> {
        if !(1..=MOST_DIGITS).contains(&self.digits) {
            return Err(Error::invalid(format!("the digits must be from 1 to {MOST_DIGITS}")));
        }
        Ok(())
    }

    /// A radius this many bits below the modulus leaves room for rounding the centre.
    pub(super) fn needed_bits(&self) -> i64 {
        ((self.digits + 1) as f64 * std::f64::consts::LOG2_10) as i64 + 3
    }
}
