//! The order of eigenvalues, the scale of eigenvectors and the measure of residuals that all results share.

use eigenfield_core::{Approximate, Field, Matrix, Ordered, Rounded, formula, vector};
use std::cmp::Ordering;

/// Entries whose sizes agree to this many ulps tie for the largest, since rounding alone can part them that far.
/// Fixing the phase may move an entry by twice as many, which the bound R4 in docs/proofs.md allows for.
const TIE_ULPS: i64 = 8;

pub(crate) fn relative_residual<F: Rounded>(
    mut a: Matrix<F>,
    mut values: Vec<F>,
    vectors: &Matrix<F>,
) -> Option<F::Real> {
    let context = vectors.context();
    if vectors.cols() != values.len() {
        return None;
    }
    let exponent = crate::range::bring_into_range(context, a.as_mut_slice());
    vector::scale_by_power(context, &mut values, -exponent);
    let mut residual = &a * vectors;
    for (j, value) in values.iter().enumerate() {
        F::kernels().add_multiple(residual.column_mut(j), &value.negated(), vectors.column(j));
    }
    let [residual, norm] = [&residual, &a].map(|x| vector::norm(context, x.as_slice()));
    Some(if norm.is_zero() { residual } else { residual.over(&norm) })
}

/// The order of eigenvalues: by real part, then by imaginary part.
pub fn ascending<F: Field<Real: Ordered>>(x: &F, y: &F) -> Ordering {
    (x.re(), x.im()).partial_cmp(&(y.re(), y.im())).unwrap_or(Ordering::Equal)
}

/// Scales a nonzero vector to unit norm, with its largest entry real and positive.
pub fn normalize<F: Rounded>(context: &F::Context, x: &mut [F]) {
    vector::unscale(x, &vector::norm(context, x));
    fix_phase(context, x);
}

/// Makes the largest entry of a vector real and positive, and returns the factor that does so.
///
/// Of entries that tie up to rounding the first is taken, so that every field chooses the same one.
#[inline]
pub(crate) fn fix_phase<F: Rounded>(context: &F::Context, x: &mut [F]) -> F {
    let size = |x: &F| if F::COMPLEX { x.modulus_squared() } else { x.re().absolute() };
    let zero = F::Real::zero_in(context);
    let largest =
        if F::COMPLEX { x.iter().map(size).fold(zero, Ordered::larger) } else { vector::largest_part(context, x) };
    let threshold = formula!(largest - largest * F::Real::ulp(context) * largest.constant(TIE_ULPS));
    let Some(at) = x.iter().position(|x| size(x) >= threshold) else { return F::one_in(context) };
    let factor = x[at].phase().conjugate();
    let zero = F::zero_in(context);
    for x in x.iter_mut() {
        x.mul_in(&factor);
        // Turns -0 into 0.
        x.add_in(&zero);
    }
    x[at] = F::from_real(if F::COMPLEX { largest.root() } else { largest });
    factor
}
