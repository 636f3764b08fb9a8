//! Givens rotations.
//!
//! LAPACK: `dlartg`.

use eigenfield_core::vector::{self, Norm};
use eigenfield_core::{Field, Normed, Ordered, Result};

/// (c, s, r) = (x/r, y/r, ‖(x, y)‖), so that [c̄ s̄; -s c] maps (x, y) to (r, 0). The identity if both are zero.
#[inline(always)]
pub(crate) fn givens<F: Normed>(x: &F, y: &F) -> Result<(F, F, F::Real)> {
    let square = x.modulus_squared().plus(&y.modulus_squared());
    if square.is_moderate() && !square.is_zero() {
        let r = square.square_root()?;
        return Ok((x.unscaled(&r), y.unscaled(&r), r));
    }
    rescaled(x, y)
}

#[cold]
fn rescaled<F: Normed>(x: &F, y: &F) -> Result<(F, F, F::Real)> {
    let context = x.context();
    let pair = [x.clone(), y.clone()];
    let scale = vector::largest_part(&context, &pair);
    if scale.is_zero() {
        return Ok((x.constant(1), x.constant(0), scale));
    }
    let pair = pair.map(|x| x.unscaled(&scale));
    let r = Norm::of(&context, &pair).value()?;
    Ok((pair[0].unscaled(&r), pair[1].unscaled(&r), r.times(&scale)))
}

/// (x, y) ← (c̄x + s̄y, cy - sx)
pub(crate) fn rotate<F: Field>(c: &F, s: &F, x: &mut F, y: &mut F) {
    let mut first = x.constant(0);
    first.add_conj_mul(c, x);
    first.add_conj_mul(s, y);
    y.mul_in(c);
    y.sub_mul(s, x);
    *x = first;
}
