//! What refinement is asked for, and whether it is the faster way there.

use super::ladder::Multi;
use crate::Method;
use crate::Monitor;
use crate::general::is_symmetrizable;
use crate::hermitian::{lower_bandwidth, narrow_bandwidth};
use eigenfield_core::Matrix;

/// These four orders are the measured points at which refinement overtakes the direct solver on dense matrices. To fit
/// them again, time `Method::Refine` against `Method::Direct` at rising orders. This one is for the eigenvalues alone
/// of a Hermitian matrix, for which the direct solver has least to do.
const LEAST_ORDER_HERMITIAN_VALUES: usize = 40;
/// The same with eigenvectors.
const LEAST_ORDER_HERMITIAN_VECTORS: usize = 10;
/// The same for the eigenvalues alone of a general matrix.
const LEAST_ORDER_GENERAL_VALUES: usize = 6;
/// The same with eigenvectors.
const LEAST_ORDER_GENERAL_VECTORS: usize = 5;

/// What is to be computed.
#[derive(Clone)]
pub(super) struct Goal<'a> {
    pub(super) bits: u32,
    pub(super) hermitian: bool,
    pub(super) vectors: bool,
    /// Whether X⁻¹ is wanted to full precision.
    pub(super) inverse: bool,
    pub(super) balance: bool,
    /// Whether the matrix is a cluster that was the whole of the problem above it, so that another would never end.
    pub(super) is_whole_cluster: bool,
    pub(super) monitor: &'a Monitor,
}

impl<'a> Goal<'a> {
    pub(super) fn new(bits: u32, monitor: &'a Monitor) -> Self {
        Self { bits, hermitian: false, vectors: true, inverse: false, balance: true, is_whole_cluster: false, monitor }
    }

    /// Whether the direct solver takes only O(n²) operations, or little more.
    pub(super) fn is_structured<F: Multi>(&self, a: &Matrix<F>) -> bool {
        if self.hermitian {
            lower_bandwidth(a, 1).or_else(|| narrow_bandwidth(a)).is_some()
        } else {
            self.balance && is_symmetrizable(a)
        }
    }

    /// Whether `method` asks for refinement, or leaves the choice open and refinement is the faster.
    pub(super) fn is_worth_refining<F: Multi>(&self, a: &Matrix<F>, method: Method) -> bool {
        let least = match (self.hermitian, self.vectors) {
            (true, false) => LEAST_ORDER_HERMITIAN_VALUES,
            (true, true) => LEAST_ORDER_HERMITIAN_VECTORS,
            (false, false) => LEAST_ORDER_GENERAL_VALUES,
            (false, true) => LEAST_ORDER_GENERAL_VECTORS,
        };

        let n = a.rows();
        let is_easy = || nonzeros_below_diagonal(a) <= n / 2 || self.is_structured(a);
        n > 1 && (method == Method::Refine || (method == Method::Auto && n >= least && !is_easy()))
    }
}

/// The entries that are not zero, below the diagonal.
fn nonzeros_below_diagonal<F: Multi>(a: &Matrix<F>) -> usize {
    a.columns().enumerate().flat_map(|(j, x)| x.iter().skip(j + 1)).filter(|x| !x.is_zero()).count()
}
