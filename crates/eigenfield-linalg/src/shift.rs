//! The eigenvalues of a 2×2 block [a b; c d], from which every QR iteration takes its shifts.
//!
//! LAPACK: `dlanv2`, and `dlae2` for a symmetric block.

use eigenfield_core::{Field, Normed, Ordered, Result, formula};

/// z = p ± √(p² + bc) for p = (a - d)/2, with the sign that avoids cancellation, and + if p = 0.
///
/// The eigenvalues are d + z, with the eigenvector (z, c), and d - bc/z.
#[inline(always)]
pub(crate) fn far_offset<F: Normed>([a, b, c, d]: [&F; 4]) -> Result<F> {
    let p = a.minus(d).scaled(&a.re().constant(1).halved());
    let scale = p.magnitude().larger(b.magnitude()).larger(c.magnitude());
    let root = if scale.is_moderate() || scale.is_zero() {
        formula!(p * p + b * c).principal_root()?
    } else {
        let [p, b, c] = [&p, b, c].map(|x| x.unscaled(&scale));
        formula!(p * p + b * c).principal_root()?.scaled(&scale)
    };
    let opposed = if F::COMPLEX && !scale.is_zero() { p.unscaled(&scale).conjugate().times(&root) } else { p.clone() };
    Ok(if opposed.re().is_below_zero() { p.minus(&root) } else { p.plus(&root) })
}

/// The eigenvalue nearest d, given the [`far_offset`].
#[inline(always)]
pub(crate) fn near_eigenvalue<F: Field>([_, b, c, d]: [&F; 4], offset: &F) -> F {
    let (large, small) = if c.outweighs(b) { (c, b) } else { (b, c) };
    if offset.is_zero() { d.clone() } else { formula!(d - small / offset * large) }
}

/// Wilkinson's shift: the eigenvalue nearest d, and the lower one at a tie.
#[inline(always)]
pub(crate) fn wilkinson<F: Normed>(block: [&F; 4]) -> Result<F> {
    Ok(near_eigenvalue(block, &far_offset(block)?))
}
