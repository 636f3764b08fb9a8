use super::convert::Mpfr;
use super::search::{Found, Search};
use super::spans::ProvenVectors;
use super::subject::{Provable, Subject, rounded_in};
use super::vectors;
use eigenfield_core::kernels::in_pool;
use eigenfield_core::{Complex, Error, Matrix, Normed, Precision, Result};
use eigenfield_exact::{Ball, Enclosure, Surd};
use eigenfield_linalg::{Eigen, Monitor, Request, Selection};
use rug::Float;
use std::ops::Range;

const MOST_DIGITS: usize = 1_000_000;

/// Computes each eigenvalue of an exact matrix with a rigorous radius of at most 10^(1-digits)·|λ|, raising the
/// precision until the proof succeeds.
///
/// ```
/// # use {eigenfield_core::matrix, eigenfield_exact::Surd, eigenfield_precise::Prover};
/// let a = matrix![Surd::from(0), Surd::from(2); Surd::from(1), Surd::from(0)];
/// let proven = Prover::new(30).prove(&a)?;
/// assert_eq!(proven.values()[1].re().to_string(), "1.41421356237309504880168872421");
/// assert!(proven.is_complete() && proven.values()[1].is_real());
/// # Ok::<(), eigenfield_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Prover {
    pub(super) digits: usize,
    pub(super) max_bits: Option<u32>,
    pub(super) selection: Selection<Surd>,
    pub(super) request: Request<Float>,
    pub(super) proves_vectors: bool,
}

/// Proven eigenvalues, with the vectors that were asked for.
#[derive(Clone, Debug)]
pub struct Proven {
    pub(super) values: Vec<Enclosure>,
    pub(super) is_complete: bool,
    pub(super) approximate: Option<Eigen<Float>>,
    pub(super) vectors: Option<ProvenVectors>,
    pub(super) bits: u32,
    pub(super) infinite: usize,
    pub(super) is_tied: bool,
}

impl Proven {
    /// One disc for each selected eigenvalue, counted with multiplicity, ascending by real part and then by imaginary
    /// part. The order is that of the eigenvalues, as far as the proof tells them apart, not of the rounded centres.
    pub fn values(&self) -> &[Enclosure] {
        &self.values
    }

    /// Whether every disc is as small as was asked for. If not, the limit on the precision was reached; the discs are
    /// valid all the same.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// How many eigenvalues of a pencil are infinite. They have no discs, and their vectors come last.
    pub fn infinite(&self) -> usize {
        self.infinite
    }

    /// Whether the proof could not tell one of a [few](Prover::prove_few) eigenvalues from one that is left out, by how wanted they are.
    pub fn is_tied(&self) -> bool {
        self.is_tied
    }

    pub(super) fn select(self, places: &[usize], is_tied: bool) -> Self {
        let (values, vectors) = (
            places.iter().map(|&j| self.values[j].clone()).collect(),
            self.vectors.map(|vectors| vectors.select(places)),
        );
        Self { values, vectors, infinite: 0, is_tied, ..self }
    }

    /// The highest precision at which the matrix was solved for its eigenvalues.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The eigenvectors, if [`Prover::proven_vectors`] asked for them.
    pub fn vectors(&self) -> Option<&ProvenVectors> {
        self.vectors.as_ref()
    }

    /// The vectors and condition numbers that were asked for, in the order of the discs. Each vector satisfies its
    /// equation with the centre of its disc to about the digits, relative to the matrix. Nothing is proven about them.
    pub fn approximate(&self) -> Option<&Eigen<Float>> {
        self.approximate.as_ref()
    }
}

impl Prover {
    /// A prover of this many significant digits, from 1 to 1,000,000.
    pub fn new(digits: usize) -> Self {
        Self {
            digits,
            max_bits: None,
            selection: Selection::All,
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

    /// Only the eigenvalues of a Hermitian matrix at these places in ascending order, counted from 0.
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

    /// The highest precision at which the matrix is solved. By default 50,000 bits beyond four times the digits, or 2000 if an
    /// entry is no surd.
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
        self.prove_subject(a, a)
    }

    /// `similar` has the eigenvalues of `a`, and the eigenvectors that are wanted.
    pub(super) fn prove_subject(&self, a: &dyn Subject, similar: &dyn Subject) -> Result<Proven> {
        self.check_digits()?;
        self.selection.validate(a.order())?;
        if !matches!(self.selection, Selection::All) && !a.is_hermitian() {
            return Err(Selection::<Surd>::needs_hermitian());
        }
        in_pool(64 * a.order().pow(3), || {
            if a.is_real() { self.prove_in::<Float>(a, similar) } else { self.prove_in::<Complex<Float>>(a, similar) }
        })
    }

    fn prove_in<F: Mpfr>(&self, subject: &dyn Subject, similar: &dyn Subject) -> Result<Proven> {
        let ends = if let Selection::Interval(low, high) = &self.selection { vec![low, high] } else { Vec::new() };
        let keeps_basis = self.request.needs_right() || (self.proves_vectors && subject.blocks().is_empty());
        let search = Search {
            needed_bits: self.needed_bits(),
            max_bits: self.max_bits,
            ends,
            keeps_basis,
            monitor: &self.request.monitor,
        };
        let Found { mut balls, mut is_complete, basis, bits } = search.by_blocks::<F>(subject)?;
        let (runs, bits) = (Ball::sort(&mut balls, |ball| ball), bits.max(self.needed_bits() + 24));
        // No ball holds an end without being it, so the centres tell which are within.
        let wanted = match &self.selection {
            Selection::All => 0..balls.len(),
            Selection::Indices(indices) => indices.clone(),
            Selection::Interval(low, high) => {
                balls.partition_point(|x| x.real_parts()[1] < *low)
                    ..balls.partition_point(|x| x.real_parts()[0] <= *high)
            }
        };
        if subject.is_hermitian() {
            // The k-th eigenvalue of a run may be that of any ball in it, but is no further from the k-th centre.
            for run in runs.into_iter().filter(|run| run.len() > 1) {
                let widest = balls[run.clone()].iter().map(|ball| ball.log_radius).max().flatten();
                balls[run].iter_mut().for_each(|ball| ball.log_radius = widest);
            }
        }
        let mut values: Vec<Enclosure> = balls.iter().map(|ball| ball.rounded(self.digits)).collect();
        let approximate = || {
            // The rows of Y are too rough to serve as left vectors.
            let (both, precision) =
                (Request { left: self.request.needs_left(), ..Request::default() }, Precision::new(bits as u32));
            let eigen = basis
                .clone()
                .filter(|_| subject.is_hermitian() || !both.left)
                .map(|basis| basis.into_eigen(&precision, &both));
            // A defective eigenvalue of multiplicity m leaves its vectors only 1/m of the bits.
            let multiplicity = values.chunk_by(|x, y| x == y).map(<[_]>::len).max().unwrap_or(1).min(4);
            let a = rounded_in::<F>(subject, bits * if eigen.is_some() { 1 } else { multiplicity as i64 })?;
            vectors::for_discs(&a, &balls, wanted.clone(), eigen, self.needed_bits(), &self.request)
        };
        let (approximate, mut vectors, mut reached) =
            (self.request.needs_right().then(approximate).transpose()?, None, bits as u32);
        if self.proves_vectors && !balls.is_empty() {
            let (spans, has_digits) =
                search.spans(similar, basis.filter(|_| subject.is_hermitian() == similar.is_hermitian()), bits)?;
            // Real eigenvalues have their order, which the subspaces are far enough apart to show.
            let order =
                if subject.is_hermitian() { Vec::from_iter(0..balls.len()) } else { spans.matched(&mut balls)? };
            values = balls.iter().map(|ball| ball.rounded(self.digits)).collect();
            is_complete &= has_digits && values[wanted.clone()].iter().all(|disc| disc.has_digits(self.digits));
            (vectors, reached) = (Some(spans.rounded(&order[wanted.clone()], self.digits)?), reached.max(spans.bits()));
        }
        Ok(Proven {
            values: values[wanted].to_vec(),
            is_complete,
            approximate,
            vectors,
            bits: reached,
            infinite: 0,
            is_tied: false,
        })
    }

    pub(super) fn check_digits(&self) -> Result<()> {
        if !(1..=MOST_DIGITS).contains(&self.digits) {
            return Err(Error::invalid(format!("the digits must be from 1 to {MOST_DIGITS}")));
        }
        Ok(())
    }

    pub(super) fn with_digits(self, digits: usize) -> Self {
        Self { digits: digits.min(MOST_DIGITS), ..self }
    }

    /// A radius this many bits below the modulus leaves room for rounding the centre.
    pub(super) fn needed_bits(&self) -> i64 {
        ((self.digits + 1) as f64 * std::f64::consts::LOG2_10) as i64 + 3
    }
}
