//! MINRES (Paige and Saunders): the Lanczos process, with a QR factorisation of its tridiagonal matrix kept up to date.

use super::Operator;
use crate::factor::givens::{givens, rotate};
use crate::range::unit_roundoff;
use eigenfield_core::{Field, Normed, Ordered, Result, vector};

/// x ← (A - μI)⁻¹x for Hermitian A of about this `norm`, until the residual is `tolerance` times the right-hand side.
///
/// It also stops when x is so large that it is an eigenvector to working precision, or after a number of steps that
/// grows with the order. The outer iteration judges the result by its own residual.
pub(super) fn solve<F: Normed>(
    a: &dyn Operator<F>,
    shift: &F::Real,
    norm: &F::Real,
    x: &mut [F],
    tolerance: &F::Real,
) -> Result<()> {
    let (context, kernels, n) = (a.context(), F::kernels(), x.len());
    let (zero, one) = (F::Real::zero_in(&context), F::Real::one_in(&context));
    let ulp = unit_roundoff::<F::Real>(&context).unwrap_or(zero.clone());
    // Right at an eigenvalue the system is singular, and MINRES would return a least-squares solution without the
    // eigenvector. This far away it still gains half the digits in one solve.
    let shift = &shift.plus(&norm.times(&ulp.square_root()?));
    let add = |y: &mut [F], weight: F::Real, x: &[F]| kernels.add_multiple(y, &F::from_real(weight), x);
    let length = vector::try_norm(&context, x)?;
    let mut v = x.to_vec();
    vector::unscale(&mut v, &length);
    let [mut previous, mut next, mut direction, mut older, mut solution] =
        [(); 5].map(|()| vec![F::zero_in(&context); n]);
    let mut rotations = [(); 2].map(|()| (one.clone(), zero.clone()));
    let (mut beta, mut residual) = (zero.clone(), one.clone());
    for step in 0..(4 * n + 100) * (1 + F::precision(&context).unwrap_or(0) as usize / 64) {
        a.apply(&v, &mut next);
        add(&mut next, beta.negated(), &previous);
        let alpha = kernels.dot(&context, &v, &next).re().clone();
        add(&mut next, alpha.negated(), &v);
        let next_beta = vector::try_norm(&context, &next)?;

        // The new column (0, β, α - μ, β₊) meets the last two rotations, and then one of its own.
        let [mut far, mut near, mut diagonal] = [zero.clone(), beta, alpha.minus(shift)];
        rotate(&rotations[0].0, &rotations[0].1, &mut far, &mut near);
        rotate(&rotations[1].0, &rotations[1].1, &mut near, &mut diagonal);
        let (c, s, pivot) = givens(&diagonal, &next_beta)?;
        vector::scale(&mut older, &far.negated());
        add(&mut older, near.negated(), &direction);
        add(&mut older, one.clone(), &v);
        vector::unscale(&mut older, &pivot.larger(norm.times(&ulp)));
        std::mem::swap(&mut older, &mut direction);
        add(&mut solution, c.times(&residual), &direction);
        residual = residual.times(&s).negated();
        rotations = [rotations[1].clone(), (c, s)];

        let is_huge = step % 8 == 0 && vector::try_norm(&context, &solution)?.times(norm).times(&ulp) >= one;
        if !residual.outweighs(&tolerance.clone().larger(ulp.clone())) || is_huge || next_beta <= norm.times(&ulp) {
            break;
        }
        vector::unscale(&mut next, &next_beta);
        (previous, v, next, beta) = (v, next, previous, next_beta);
    }
    if !solution.iter().all(F::is_zero) {
        vector::scale(&mut solution, &length);
        x.swap_with_slice(&mut solution);
    }
    Ok(())
}
