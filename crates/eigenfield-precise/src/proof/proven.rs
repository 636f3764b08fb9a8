//! The result of a proof.

use super::eigenvectors::ProvenVectors;
use eigenfield_exact::Enclosure;
use eigenfield_linalg::Eigen;
use rug::Float;

/// Proven eigenvalues, with the vectors that were asked for.
///
/// Needs the feature `mpfr`.
#[derive(Clone, Debug)]
pub struct Proven {
    pub(super) values: Vec<Enclosure>,
    pub(super) is_complete: bool,
    pub(super) is_order_proven: bool,
    pub(super) approximate: Option<Eigen<Float>>,
    pub(super) vectors: Option<ProvenVectors>,
    pub(super) bits: u32,
    pub(super) infinite: usize,
    pub(super) is_tied: bool,
}

impl Proven {
    /// One disc for each selected eigenvalue, counted with multiplicity, ascending by real part and then by imaginary
    /// part. The order is that of the eigenvalues, not of the rounded centres.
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

    /// Whether the proof could not tell one of a [few](crate::Prover::prove_few) eigenvalues from one that is left out, by how wanted they are.
    pub fn is_tied(&self) -> bool {
        self.is_tied
    }

    /// Whether the k-th disc is proven to hold the k-th eigenvalue. If not, some real parts could be neither told apart nor
    /// proven equal, and those eigenvalues are in the order of their imaginary parts.
    pub fn is_order_proven(&self) -> bool {
        self.is_order_proven
    }

    /// The highest precision at which the matrix was solved for its eigenvalues.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The eigenvectors, if [`Prover::proven_vectors`](crate::Prover::proven_vectors) asked for them.
    pub fn vectors(&self) -> Option<&ProvenVectors> {
        self.vectors.as_ref()
    }

    /// The vectors and condition numbers that were asked for, in the order of the discs. Each vector satisfies its
    /// equation with the centre of its disc to about the digits, relative to the matrix. Nothing is proven about them.
    pub fn approximate(&self) -> Option<&Eigen<Float>> {
        self.approximate.as_ref()
    }
}
