//! Eigenvalues of exact matrices with proven digits.

mod convert;
mod discs;
mod marks;
mod sturm;
mod vectors;

use crate::refine::{Basis, continue_from};
use convert::{Mpfr, rounded};
use eigenfield_core::kernels::in_pool;
use eigenfield_core::{Complex, Error, ErrorKind, Field, Matrix, Precision, Result, memory};
use eigenfield_exact::{Ball, Budget, Enclosure, ExactField, Surd, characteristic_polynomial};
use eigenfield_linalg::general::is_symmetrizable;
use eigenfield_linalg::{Eigen, Monitor, Request, Selection, graph};
use marks::{Marks, may_hold};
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
    digits: usize,
    max_bits: Option<u32>,
    selection: Selection<Surd>,
    request: Request<Float>,
}

/// Proven eigenvalues, and vectors that are not proven.
#[derive(Clone, Debug)]
pub struct Proven {
    values: Vec<Enclosure>,
    is_complete: bool,
    approximate: Option<Eigen<Float>>,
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

    /// The vectors and condition numbers that were asked for, in the order of the discs. Each vector satisfies its
    /// equation with the centre of its disc to about the digits, relative to the matrix. Nothing is proven about them.
    pub fn approximate(&self) -> Option<&Eigen<Float>> {
        self.approximate.as_ref()
    }
}

/// The eigenvalues of one matrix, in no order.
struct Found {
    balls: Vec<Ball>,
    is_complete: bool,
    /// The pairs that they came from, at this many bits.
    eigen: Option<Eigen<Float>>,
    bits: i64,
}

impl Prover {
    /// A prover of this many significant digits, from 1 to 1,000,000.
    pub fn new(digits: usize) -> Self {
        Self {
            digits,
            max_bits: None,
            selection: Selection::All,
            request: Request { vectors: false, ..Request::default() },
        }
    }

    /// Whether to compute right eigenvectors too.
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

    /// The highest precision at which the matrix is solved. By default 50,000 bits beyond four times the digits.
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
    pub fn prove<G: ExactField>(&self, a: &Matrix<G>) -> Result<Proven> {
        if !(1..=MOST_DIGITS).contains(&self.digits) {
            return Err(Error::invalid(format!("the digits must be from 1 to {MOST_DIGITS}")));
        }
        self.selection.validate(a.checked_order()?)?;
        if !matches!(self.selection, Selection::All) && !a.is_hermitian() {
            return Err(Selection::<Surd>::needs_hermitian());
        }
        let is_real = a.iter().all(|z| z.im().is_none_or(Field::is_zero));
        in_pool(64 * a.checked_order()?.pow(3), || {
            if is_real { self.prove_in::<Float, G>(a) } else { self.prove_in::<Complex<Float>, G>(a) }
        })
    }

    /// A radius this many bits below the modulus leaves room for rounding the centre.
    fn needed_bits(&self) -> i64 {
        ((self.digits + 1) as f64 * std::f64::consts::LOG2_10) as i64 + 3
    }

    /// The ends of the interval that is asked for.
    fn ends(&self) -> Vec<&Surd> {
        if let Selection::Interval(low, high) = &self.selection { vec![low, high] } else { Vec::new() }
    }

    fn prove_in<F: Mpfr, G: ExactField>(&self, exact: &Matrix<G>) -> Result<Proven> {
        let parts = if self.request.needs_right() { Vec::new() } else { graph::components(exact) };
        let Found { mut balls, is_complete, eigen, bits } = match parts.len() {
            0 | 1 => self.find::<F, G>(exact)?,
            // Eigenvalues that different blocks share would look like a cluster, or be defective.
            _ => parts.iter().try_fold(
                Found { balls: Vec::new(), is_complete: true, eigen: None, bits: 0 },
                |mut all, part| {
                    let found = self.find::<F, G>(&graph::block_on(exact, part))?;
                    all.balls.extend(found.balls);
                    Ok::<_, Error>(Found { is_complete: all.is_complete && found.is_complete, ..all })
                },
            )?,
        };
        let runs = Ball::sort(&mut balls, |ball| ball);
        // No ball holds an end without being it, so the centres tell which are within.
        let wanted = match &self.selection {
            Selection::All => 0..balls.len(),
            Selection::Indices(indices) => indices.clone(),
            Selection::Interval(low, high) => {
                balls.partition_point(|x| x.real_parts()[1] < *low)
                    ..balls.partition_point(|x| x.real_parts()[0] <= *high)
            }
        };
        if exact.is_hermitian() {
            // The k-th eigenvalue of a run may be that of any ball in it, but is no further from the k-th centre.
            for run in runs.into_iter().filter(|run| run.len() > 1) {
                let widest = balls[run.clone()].iter().map(|ball| ball.log_radius).max().flatten();
                balls[run].iter_mut().for_each(|ball| ball.log_radius = widest);
            }
        }
        let values: Vec<Enclosure> = balls.iter().map(|ball| ball.rounded(self.digits)).collect();
        let vectors = || {
            // A defective eigenvalue of multiplicity m leaves its vectors only 1/m of the bits.
            let multiplicity = values.chunk_by(|x, y| x == y).map(<[_]>::len).max().unwrap_or(1).min(4);
            let factor = if eigen.is_some() { 1 } else { multiplicity as u32 };
            let a = round_matrix::<F, G>(exact, &Precision::new(bits as u32 * factor))?;
            vectors::for_discs(&a, &balls, wanted.clone(), eigen, self.needed_bits(), &self.request)
        };
        let approximate = self.request.needs_right().then(vectors).transpose()?;
        Ok(Proven { values: values[wanted].to_vec(), is_complete, approximate })
    }

    fn find<F: Mpfr, G: ExactField>(&self, exact: &Matrix<G>) -> Result<Found> {
        let (n, is_hermitian, monitor) = (exact.rows(), exact.is_hermitian(), &self.request.monitor);
        let most = self.max_bits.map_or(4 * self.needed_bits() + 50_000, |bits| bits.max(64).into());
        let mut bits = (self.needed_bits() + 4 * discs::ceil_log2(n) + 24).max(64).min(most);
        let (mut marks, mut previous, mut best) = (Marks::new(exact), None, None);
        let is_counted = !self.request.needs_right() && is_symmetrizable(exact);
        let (zero, mut zeros) = (Surd::from(0), None);
        // The zero matrix has no scale to measure a radius by, and goes straight to its polynomial.
        for round in (0..).take_while(|_| n > 1 && !exact.iter().all(G::is_zero)) {
            let a = round_matrix::<F, G>(exact, &Precision::new(bits as u32))?;
            let Some((mut balls, basis)) = enclose(&a, previous.take(), is_hermitian, is_counted, monitor)? else {
                break;
            };
            // Many discs around zero that dwindle from round to round are only small eigenvalues.
            let count = balls.iter().filter(|ball| may_hold(ball, &zero)).count();
            let has_stalled = zeros.replace(count) == Some(count);
            if count <= 2 || n <= 32 || has_stalled {
                marks.snap(&mut balls, &zero)?;
            }
            self.ends().into_iter().try_for_each(|end| marks.snap(&mut balls, end))?;
            if !F::COMPLEX {
                marks.snap_fractions(&mut balls)?;
            }
            let shortfall = self.shortfall::<F>(&balls);
            // A first doubling is cheaper than the exact polynomial of a large matrix, and settles most close pairs.
            let needs_polynomial =
                shortfall.is_none() && !is_hermitian && !is_counted && (n <= 32 || (round > 0 && has_stalled));
            if shortfall == Some(0) || bits >= most || needs_polynomial {
                // The rows of Y are too rough to serve as left vectors.
                let has_vectors = self.request.needs_right() && (is_hermitian || !self.request.needs_left());
                let wanted = Request { left: self.request.needs_left(), ..Request::default() };
                let eigen = basis.filter(|_| has_vectors).map(|basis| basis.into_eigen(a.context(), &wanted));
                let found = Found { balls, is_complete: shortfall == Some(0), eigen, bits };
                if !needs_polynomial && (found.is_complete || self.max_bits.is_some()) {
                    return Ok(found);
                }
                best = Some(found);
                break;
            }
            // Eigenvalues that fall off geometrically need as many more bits for each of those that are still unseen.
            let unseen = if count < n && !has_stalled {
                bits * n as i64 / (n - count) as i64 * 5 / 4 + self.needed_bits()
            } else {
                0
            };
            bits = shortfall.map_or(unseen.clamp(2 * bits, 4 * bits), |shortfall| bits + shortfall + 16).min(most);
            previous = basis.map(|basis| (a.context().bits(), basis));
        }
        match (self.roots(exact), best) {
            (Err(error), Some(best)) if error.kind() == ErrorKind::Limit => Ok(best),
            (balls, _) => Ok(Found { balls: balls?, is_complete: true, eigen: None, bits }),
        }
    }

    /// Repeated, defective and zero eigenvalues are simple roots of the square-free factors of the polynomial.
    fn roots<G: ExactField>(&self, exact: &Matrix<G>) -> Result<Vec<Ball>> {
        if exact.rows() == 1 {
            return Ok(vec![Ball::point(&exact[(0, 0)].to_complex())]);
        }
        let (polynomial, mut bits) = (characteristic_polynomial(exact)?, self.needed_bits() as usize);
        loop {
            let mut balls = polynomial.balls(bits, &Budget::unlimited(), &self.request.monitor)?;
            for end in self.ends() {
                let (below, at) = polynomial.count_real_roots(end)?;
                balls[below..below + at].fill(Ball::point(&Complex::from_real(end.clone())));
            }
            if !self.ends().iter().any(|end| balls.iter().any(|ball| may_hold(ball, end))) {
                return Ok(balls);
            }
            bits *= 2;
        }
    }

    /// The further bits that the digits need. `None` if a ball that may hold zero or an end, or a close group that may
    /// or may not be real, leaves that open.
    fn shortfall<F: Mpfr>(&self, balls: &[Ball]) -> Option<i64> {
        let own = |ball: &Ball| {
            let Some(log) = ball.log_radius else { return Some(0) };
            let is_open = (!F::COMPLEX && ball.is_real.is_none()) || self.ends().iter().any(|end| may_hold(ball, end));
            let size = ball.centre.re.binary_size().max(ball.centre.im.binary_size())? - 1;
            (!is_open && size > log + 2).then(|| log + self.needed_bits() - size)
        };
        balls.iter().try_fold(0, |most, ball| Some(own(ball)?.max(most)))
    }
}

/// A ball for each eigenvalue, and the pairs that they came from, if any.
type Enclosed<F> = (Vec<Ball>, Option<Basis<F>>);

/// One round of the proof, by Sturm's counts or by Gershgorin's discs.
fn enclose<F: Mpfr>(
    a: &Matrix<F>,
    start: Option<(u32, Basis<F>)>,
    is_hermitian: bool,
    is_counted: bool,
    monitor: &Monitor,
) -> Result<Option<Enclosed<F>>> {
    if is_counted && let Some(Some(balls)) = unless_cancelled(sturm::balls(a, monitor))? {
        return Ok(Some((balls, None)));
    }
    let basis = unless_cancelled(continue_from(a, start, is_hermitian, monitor))?;
    monitor.report("the proof", 0, 1)?;
    Ok(basis.and_then(|basis| Some((discs::balls(&basis, discs::radius(a, &basis)?, is_hermitian), Some(basis)))))
}

fn round_matrix<F: Mpfr, G: ExactField>(a: &Matrix<G>, precision: &Precision) -> Result<Matrix<F>> {
    memory::ensure_matrices::<F>(precision, 10, a.rows(), a.cols())?;
    Matrix::from_column_major(
        precision,
        a.rows(),
        a.cols(),
        a.iter().map(|x| rounded(x, precision)).collect::<Result<_>>()?,
    )
}

/// Any other failure only means that another route has to be taken.
fn unless_cancelled<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        result => Ok(result.ok()),
    }
}
