//! Whether a matrix is Hermitian, normal or unitary.

use crate::unit_roundoff;
use eigenfield_core::{Field, Matrix, Normed, Result, formula, memory};

/// The scaled matrix, its adjoint, the two products and their difference.
const WORKING_MATRICES: usize = 5;
/// Entries of A*A, which are sums of n terms, count as equal if they differ by this many roundoffs for each term.
const ROUNDOFFS_PER_TERM: i64 = 8;

/// The classes that a square matrix belongs to, and its trace.
///
/// ```
/// use eigenfield::{Properties, matrix};
///
/// let turn = Properties::of(&matrix![0.0, -1.0; 1.0, 0.0])?;
/// assert!(turn.unitary && turn.normal && !turn.hermitian);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Properties<F> {
    /// A* = A
    pub hermitian: bool,
    /// A*A = AA*
    pub normal: bool,
    /// A*A = I
    pub unitary: bool,
    /// The sum of the eigenvalues.
    pub trace: F,
}

impl<F: Normed> Properties<F> {
    /// The properties of `a`. In a rounded field, `normal` and `unitary` allow for rounding errors.
    ///
    /// # Errors
    /// If the matrix is not square or not finite, or the field's range or budget is exceeded.
    pub fn of(a: &Matrix<F>) -> Result<Self> {
        let n = a.checked_order()?;
        let hermitian = a.is_hermitian();
        let context = a.context();
        memory::ensure_matrices::<F>(context, WORKING_MATRICES, n, n)?;
        let scale = Some(a.largest_part())
            .filter(|scale| !scale.is_zero() && F::precision(context).is_some())
            .unwrap_or_else(|| F::Real::one_in(context));
        let unit = a.map(context, |x| x.unscaled(&scale));
        let gram = unit.adjoint_times(&unit);
        let noise = unit_roundoff::<F::Real>(context).map_or(scale.constant(0), |ulp| {
            formula!(ulp * gram.largest_part() * scale.constant(ROUNDOFFS_PER_TERM * n as i64))
        });
        let normal = hermitian || (&gram - &unit * unit.adjoint()).largest_part() <= noise;
        // The largest entry of a unitary matrix lies between 1/n and 2. Asking that first keeps 1/scale² in range.
        let plausible = scale.constant(1)..=scale.constant(2 * n.max(1) as i64);
        let unitary = plausible.contains(&scale.constant(2).over(&scale))
            && gram.shifted(&F::from_real(formula!(1 / (scale * scale)))).largest_part() <= noise;
        let trace = a.trace();
        trace.validate()?;
        Ok(Self { hermitian, normal, unitary, trace })
    }
}
