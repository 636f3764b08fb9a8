//! The Newton step on the Grassmann manifold, A₂₂H - HA₁₁ = -A₂₁, solved with the f64 eigenvectors outside a selection.

use super::basis::Basis;
use super::ladder::{Multi, size_of_matrix};
use eigenfield_core::vector::{self, times_power};
use eigenfield_core::{Complex, Field, Matrix};

/// The eigenpairs that span the orthogonal complement of the selection, and stay in f64.
pub(super) struct Complement {
    pub(super) values: Vec<f64>,
    pub(super) vectors: Matrix<Complex<f64>>,
    /// The bits that a step gains at least.
    pub(super) gain: i64,
}

impl Complement {
    /// The change of X that removes the part of the residual outside its span.
    pub(super) fn correction<F: Multi>(&self, basis: &Basis<F>, residual: &Matrix<F>) -> Matrix<F> {
        let size = size_of_matrix(residual).unwrap_or(0);
        let mut h = self.vectors.adjoint_times(&residual.map(&(), |x| times_power(x, -size).lower()));
        for (j, value) in basis.values.iter().map(Multi::lower::<f64>).enumerate() {
            h.column_mut(j).iter_mut().zip(&self.values).for_each(|(h, other)| h.unscale_in(&(value - other)));
        }
        let mut change = (&self.vectors * h).map(&F::coarse(), F::raise);
        vector::scale_by_power(&F::coarse(), change.as_mut_slice(), size);
        change
    }
}
