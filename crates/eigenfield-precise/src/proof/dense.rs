//! The course of a proof that takes in all eigenvalues: enclose, rank, select, and then find the vectors.

use super::approximate;
use super::convert::Mpfr;
use super::eigenvectors::{EnclosedVector, ProvenVectors};
use super::matching::match_vectors;
use super::proven::Proven;
use super::prover::Prover;
use super::ranking::{Block, Question, Ranking};
use super::search::Search;
use super::subject::{Subject, rounded_in};
use eigenfield_core::kernels::in_pool;
use eigenfield_core::{Complex, Error, ErrorKind, Precision, Result};
use eigenfield_exact::{Ball, Enclosure, Surd};
use eigenfield_linalg::few::Part;
use eigenfield_linalg::refine::Basis;
use eigenfield_linalg::{Eigen, Request, Selection};
use rug::Float;

/// A first guess: the vectors start with at least so many bits beyond those that are needed.
const VECTOR_GUARD_BITS: i64 = 24;
/// A defective eigenvalue of multiplicity m leaves its vectors only 1/m of the bits. The precision makes up for an m up to this.
const MOST_COMPENSATED_MULTIPLICITY: usize = 4;

/// An eigenvalue problem as one matrix.
pub(super) struct Problem<'a> {
    pub(super) subject: &'a dyn Subject,
    /// A matrix with the same eigenvalues, and the eigenvectors that are wanted.
    pub(super) similar: &'a dyn Subject,
    /// So many eigenvalues, whose real parts exceed all others, stand in for infinity.
    pub(super) infinite: usize,
    /// The vectors of infinity, if those of its stand-ins are not.
    pub(super) infinite_vectors: Option<Vec<EnclosedVector>>,
}

impl<'a> Problem<'a> {
    pub(super) fn new(subject: &'a dyn Subject) -> Self {
        Self { subject, similar: subject, infinite: 0, infinite_vectors: None }
    }
}

impl Prover {
    pub(super) fn prove_problem(&self, problem: &Problem) -> Result<Proven> {
        let Problem { subject, infinite, .. } = *problem;
        let n = subject.order();
        self.check_digits()?;
        self.selection.validate(n)?;
        if !matches!(self.selection, Selection::All) && !subject.is_hermitian() {
            return Err(Selection::<Surd>::needs_hermitian());
        }
        let needs_finite = |part: &Part<Surd>| if let Part::Near(_, count) = part { *count } else { n };
        if self.part.as_ref().is_some_and(|part| n - infinite < needs_finite(part)) {
            let message = format!(
                "B is singular, and {infinite} of the {n} eigenvalues are infinite; ask for finite ones near a number"
            );
            return Err(Error::new(ErrorKind::Singular, message));
        }
        in_pool(64 * n.pow(3), || {
            if subject.is_real() { self.prove_in::<Float>(problem) } else { self.prove_in::<Complex<Float>>(problem) }
        })
    }

    fn prove_in<F: Mpfr>(&self, problem: &Problem) -> Result<Proven> {
        let subject = problem.subject;
        let n = subject.order();
        // Eigenvalues that different blocks share would look like a cluster, or be defective, so each block is solved alone.
        let diagonal_blocks = if self.request.needs_right() { Vec::new() } else { subject.blocks() };
        let search = Search {
            needed_bits: self.needed_bits(),
            max_bits: self.max_bits,
            ends: if let Selection::Interval(low, high) = &self.selection { vec![low, high] } else { Vec::new() },
            keeps_basis: self.request.needs_right() || (self.proves_vectors && diagonal_blocks.is_empty()),
            monitor: &self.request.monitor,
        };
        let mut basis = None;
        let mut blocks = Vec::new();
        let mut basis_bits = self.needed_bits() + VECTOR_GUARD_BITS;
        if diagonal_blocks.is_empty() {
            let found;
            (found, basis) = search.values_and_basis::<F>(subject)?;
            basis_bits = basis_bits.max(found.bits);
            blocks.push(Block::new(subject, found));
        }
        for block in &diagonal_blocks {
            let found = search.values(&**block)?;
            basis_bits = basis_bits.max(found.bits);
            blocks.push(Block::new(&**block, found));
        }
        let question = Question {
            part: self.part.as_ref(),
            infinite: problem.infinite,
            separates_clusters: self.proves_vectors && !subject.is_hermitian(),
        };
        let Ranking { mut balls, mut is_order_proven, choice, in_interval, mut is_complete, bits } =
            search.rank(blocks, &question, subject.entry_length())?;
        let mut bits = bits.max(basis_bits) as u32;
        let is_tied = choice.as_ref().is_some_and(|choice| !choice.contested.is_empty());
        let infinite = if choice.is_some() { 0 } else { problem.infinite };
        let wanted = match (choice, &self.selection) {
            (Some(choice), _) => choice.indices,
            (None, Selection::All) => (0..n - infinite).collect(),
            (None, Selection::Indices(indices)) => indices.clone().collect(),
            (None, Selection::Interval(..)) => in_interval,
        };

        let approximate = || self.approximate_vectors(subject, &balls, &wanted, basis.as_ref(), basis_bits);
        let approximate = self.request.needs_right().then(approximate).transpose()?;
        let mut vectors = None;
        if self.proves_vectors && n > 0 {
            let basis = basis.filter(|_| subject.is_hermitian() == problem.similar.is_hermitian());
            let found = search.vectors(problem.similar, basis, basis_bits)?;
            // Real eigenvalues have their order, which the subspaces are far enough apart to show.
            let (order, are_balls_kept) =
                if subject.is_hermitian() { (Vec::from_iter(0..n), true) } else { match_vectors(&mut balls, &found)? };
            let vector = |k: usize| found.subspaces.vectors[order[k]].clone();
            let mut columns: Vec<EnclosedVector> = wanted.iter().copied().map(vector).collect();
            match &problem.infinite_vectors {
                Some(kernel) => columns.extend_from_slice(&kernel[..infinite]),
                None => columns.extend((n - infinite..n).map(vector)),
            }
            vectors = Some(ProvenVectors::new(n, &columns, self.digits)?);
            is_order_proven &= are_balls_kept;
            is_complete &=
                found.is_complete && wanted.iter().all(|&k| balls[k].rounded(self.digits).has_digits(self.digits));
            bits = bits.max(found.subspaces.bits);
        }
        let values = wanted.iter().map(|&k| balls[k].rounded(self.digits)).collect();
        Ok(Proven { values, is_complete, is_order_proven, approximate, vectors, bits, infinite, is_tied })
    }

    /// The vectors and condition numbers that are not proven.
    fn approximate_vectors<F: Mpfr>(
        &self,
        subject: &dyn Subject,
        balls: &[Ball],
        wanted: &[usize],
        basis: Option<&Basis<F>>,
        bits: i64,
    ) -> Result<Eigen<Float>> {
        let request = Request { left: self.request.needs_left(), ..Request::default() };
        // The rows of Y are too rough to serve as left vectors.
        let basis = basis.filter(|_| subject.is_hermitian() || !request.left);
        let eigen = basis.map(|basis| basis.clone().into_eigen(&Precision::new(bits as u32), &request));
        let discs: Vec<Enclosure> = balls.iter().map(|ball| ball.rounded(self.digits)).collect();
        let multiplicity = discs.chunk_by(|x, y| x == y).map(<[_]>::len).max().unwrap_or(1);
        let factor = if eigen.is_some() { 1 } else { multiplicity.min(MOST_COMPENSATED_MULTIPLICITY) };
        let a = rounded_in::<F>(subject, bits * factor as i64)?;
        approximate::for_discs(&a, balls, wanted, eigen, self.needed_bits(), &self.request)
    }
}
