//! Eigenvalues of exact matrices with proven digits.

mod convert;
mod discs;
mod vectors;

pub use convert::{exact_value, round_to_float};

use crate::refine::{Basis, Multi, continue_from};
use convert::rounded;
use eigenfield_core::kernels::in_pool;
use eigenfield_core::{Complex, Error, ErrorKind, Field, Matrix, Precision, Result};
use eigenfield_exact::{Budget, Enclosure, Exact, ExactField, Polynomial, characteristic_polynomial};
use eigenfield_linalg::{Eigen, Monitor, Request};
use rug::Float;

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
    /// One disc for each eigenvalue, counted with multiplicity, in ascending order of the centres.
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

/// What one attempt has shown.
struct Attempt {
    values: Vec<Enclosure>,
    /// The further bits that the digits need. `None` if a disc that may hold 0, or a close group that may or may not
    /// be real, leaves that open.
    shortfall: Option<i64>,
}

impl Prover {
    /// A prover of this many significant digits, from 1 to 1,000,000.
    pub fn new(digits: usize) -> Self {
        Self { digits, max_bits: None, request: Request { vectors: false, ..Request::default() } }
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
        let is_real = a.iter().all(|z| z.im().is_none_or(Field::is_zero));
        in_pool(64 * a.checked_order()?.pow(3), || {
            if is_real { self.prove_in::<Float, G>(a) } else { self.prove_in::<Complex<Float>, G>(a) }
        })
    }

    /// A radius this many bits below the modulus leaves room for rounding the centre.
    fn needed_bits(&self) -> i64 {
        ((self.digits + 1) as f64 * std::f64::consts::LOG2_10) as i64 + 3
    }

    fn prove_in<F: Multi, G: ExactField>(&self, exact: &Matrix<G>) -> Result<Proven> {
        let (n, is_hermitian, monitor) = (exact.rows(), exact.is_hermitian(), &self.request.monitor);
        let most = self.max_bits.map_or(4 * self.needed_bits() + 50_000, |bits| bits.max(64).into());
        let mut bits = (self.needed_bits() + 4 * discs::ceil_log2(n) + 24).max(64).min(most);
        let (mut polynomial, mut previous, mut best) = (None::<Polynomial>, None, None);
        // The zero matrix has no scale to measure a radius by, and goes straight to its polynomial.
        for round in (0..).take_while(|_| !exact.iter().all(G::is_zero)) {
            let a = round_matrix::<F, G>(exact, &Precision::new(bits as u32))?;
            let basis = unless_cancelled(continue_from(&a, previous.take(), is_hermitian, monitor))?;
            monitor.report("the proof", 0, 1)?;
            let Some((radius, basis)) = basis.and_then(|basis| Some((discs::radius(&a, &basis)?, basis))) else {
                break;
            };
            let mut attempt = self.enclose(&basis, radius, is_hermitian, polynomial.as_ref());
            // A first doubling is cheaper than the exact polynomial of a large matrix, and settles most close pairs.
            if attempt.shortfall.is_none() && polynomial.is_none() && (round > 0 || n <= 32) {
                polynomial = unless_cancelled(characteristic_polynomial(exact))?;
                attempt = self.enclose(&basis, radius, is_hermitian, polynomial.as_ref());
            }
            let needs_polynomial = attempt.shortfall.is_none() && polynomial.is_some() && !is_hermitian;
            if attempt.shortfall == Some(0) || bits >= most || needs_polynomial {
                // The rows of Y are too rough to serve as left vectors.
                let has_vectors = self.request.needs_right() && (is_hermitian || !self.request.needs_left());
                let wanted = Request { left: self.request.needs_left(), ..Request::default() };
                let eigen = has_vectors.then(|| basis.into_eigen(a.context(), &wanted));
                best = Some((attempt, eigen, needs_polynomial));
                break;
            }
            bits = attempt.shortfall.map_or(2 * bits, |shortfall| bits + shortfall + 16).min(most);
            previous = Some((*a.context(), basis));
        }
        let roots =
            || polynomial.map_or_else(|| characteristic_polynomial(exact), Ok)?.enclose_roots(self.digits, monitor);
        let (values, is_complete, eigen) = match best {
            Some((attempt, eigen, false)) => (attempt.values, attempt.shortfall == Some(0), eigen),
            // Repeated, defective and zero eigenvalues are simple roots of the square-free factors.
            _ => match (roots(), best) {
                (Err(error), Some((attempt, eigen, _))) if error.kind() == ErrorKind::Limit => {
                    (attempt.values, false, eigen)
                }
                (found, _) => (found?, true, None),
            },
        };
        let values = Enclosure::sorted(values);
        let vectors = || {
            // A defective eigenvalue of multiplicity m leaves its vectors only 1/m of the bits.
            let multiplicity = values.chunk_by(|x, y| x == y).map(<[_]>::len).max().unwrap_or(1).min(4);
            let factor = if eigen.is_some() { 1 } else { multiplicity as u32 };
            let a = round_matrix::<F, G>(exact, &Precision::new(bits as u32 * factor))?;
            vectors::for_discs(&a, &values, eigen, self.needed_bits(), &self.request)
        };
        let approximate = self.request.needs_right().then(vectors).transpose()?;
        Ok(Proven { values, is_complete, approximate })
    }

    /// The discs, with what the characteristic polynomial says about zero.
    fn enclose<F: Multi>(
        &self,
        basis: &Basis<F>,
        radius: i64,
        is_hermitian: bool,
        polynomial: Option<&Polynomial>,
    ) -> Attempt {
        let (centres, groups) = (&basis.values, discs::groups(&basis.values, radius));
        let reach =
            |group: &[usize]| if group.len() == 1 { radius } else { radius + 3 + discs::ceil_log2(group.len()) };
        let may_hold_zero = |group: &&Vec<usize>| group.iter().any(|&k| centres[k].size() <= Some(radius + 1));
        let zeros = polynomial.map(|p| p.coefficients().iter().rev().take_while(|z| z.is_zero()).count());
        let zeros_are_known = zeros == Some(groups.iter().filter(may_hold_zero).map(Vec::len).sum());
        let mut attempt = Attempt { values: Vec::new(), shortfall: Some(0) };
        for group in &groups {
            // The discs of a real matrix are symmetric about the axis. A group that is not its own mirror image misses it.
            let meets_axis = !F::COMPLEX && group.iter().any(|&k| centres[k].conjugate() == centres[group[0]]);
            let is_real = is_hermitian || (meets_axis && group.len() == 1);
            let proven_real = (is_real || !(F::COMPLEX || meets_axis)).then_some(is_real);
            for &k in group {
                if may_hold_zero(&group) && zeros_are_known {
                    attempt.values.push(Enclosure::around(
                        &Exact::zero_in(&Budget::unlimited()),
                        None,
                        Some(true),
                        self.digits,
                    ));
                    continue;
                }
                attempt.values.push(Enclosure::around(
                    &exact_value(&centres[k]),
                    Some(reach(group)),
                    proven_real,
                    self.digits,
                ));
                let size = centres[k].size().filter(|&size| size > reach(group) + 2 && (is_real || !meets_axis));
                attempt.shortfall =
                    attempt.shortfall.zip(size).map(|(most, size)| most.max(reach(group) + self.needed_bits() - size));
            }
        }
        attempt
    }
}

fn round_matrix<F: Multi, G: ExactField>(a: &Matrix<G>, precision: &Precision) -> Result<Matrix<F>> {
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
