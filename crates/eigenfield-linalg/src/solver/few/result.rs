use crate::Accuracy;
use crate::few::Pairs;
use eigenfield_core::{Approximate, Complex, Matrix};

/// A few eigenvalues of a matrix or pencil, with the vectors and estimates that were asked for.
///
/// Values ascend by real part, then by imaginary part. Vectors have unit norm, with their largest entry real and positive.
#[derive(Clone, Debug)]
pub struct FewEigen<R: Approximate> {
    pub(crate) pairs: Pairs<R>,

    pub(super) conditions: Vec<R>,
    pub(super) accuracy: Option<Accuracy<R>>,
}

impl<R: Approximate> FewEigen<R> {
    #[doc(hidden)]
    pub fn into_pairs(self) -> Pairs<R> {
        self.pairs
    }

    /// The eigenvalues that have converged, each as often as its multiplicity.
    pub fn values(&self) -> &[Complex<R>] {
        &self.pairs.values
    }

    /// The right eigenvectors. No columns unless they were asked for.
    pub fn vectors(&self) -> &Matrix<Complex<R>> {
        &self.pairs.vectors
    }

    /// The left eigenvectors. No columns unless they were asked for.
    pub fn left_vectors(&self) -> &Matrix<Complex<R>> {
        &self.pairs.left
    }

    /// 1/|y*Bx| for each eigenvalue. Empty unless they were asked for.
    pub fn conditions(&self) -> &[R] {
        &self.conditions
    }

    /// ‖Ax - λBx‖ for each pair.
    pub fn residuals(&self) -> &[R] {
        &self.pairs.residuals
    }

    /// The estimated errors of the eigenvalues, if they were asked for. A general operator has them only if it gives its entries.
    pub fn accuracy(&self) -> Option<&Accuracy<R>> {
        self.accuracy.as_ref()
    }

    /// Whether all that were wanted have converged. If not, these are eigenvalues, but others may be nearer to what was wanted.
    pub fn is_converged(&self) -> bool {
        self.pairs.is_converged
    }

    /// Whether counts by inertia, or the whole spectrum, have shown that none was missed.
    pub fn is_confirmed(&self) -> bool {
        self.pairs.findings.is_confirmed && !self.is_doubtful()
    }

    /// Whether an eigenvalue that is left out may have lost so many digits that it is among the wanted ones. More precision tells.
    pub fn is_doubtful(&self) -> bool {
        self.pairs.findings.is_doubtful
    }

    /// Whether the pencil is known to have eigenvalues that are infinite to working precision, which are never among the wanted ones.
    pub fn has_infinite(&self) -> bool {
        self.pairs.findings.has_infinite
    }

    /// Whether an eigenvalue that is left out is known to be as wanted as one of these, to working precision: another copy, a
    /// conjugate, or one as far on the other side.
    pub fn is_tied(&self) -> bool {
        self.pairs.findings.is_tied
    }

    /// The values and the right eigenvectors, without a copy.
    pub fn into_parts(self) -> (Vec<Complex<R>>, Matrix<Complex<R>>) {
        (self.pairs.values, self.pairs.vectors)
    }
}
