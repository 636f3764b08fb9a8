//! Shifted systems with a Hermitian operator, by MINRES (Paige and Saunders).

use super::Operator;
use crate::factor::givens::{givens, rotate};
use crate::range::unit_roundoff;
use eigenfield_core::{Field, Normed, Ordered, Result, formula, vector};

/// How often the true residual is solved for again, and the multiple of the rounding level at which that stops.
const MAX_REFINEMENTS: usize = 4;
const RESIDUAL_SLACK: i64 = 4;
/// For each 64 bits of precision, the iteration gives up after so many steps for each row, and `SPARE_STEPS` more.
const STEPS_PER_ROW: usize = 4;
const SPARE_STEPS: usize = 100;

/// x ← (A - μI)⁻¹x for Hermitian A of about this `norm`, until the residual is `tolerance` times the right-hand side.
///
/// The system is nearly singular just when an eigenvalue iteration converges, which MINRES cannot bear. So it solves
/// for the part t ⊥ x instead: with ‖x‖ = 1, P = I - xx*, ρ = x*Ax and r = Ax - ρx, if P(A - μI)t = -r, then
/// (A - μI)(x + t) = γx with γ = ρ - μ + r*t.
pub(super) fn solve<F: Normed>(
    a: &dyn Operator<F>,
    shift: &F,
    norm: &F::Real,
    x: &mut [F],
    tolerance: &F::Real,
) -> Result<()> {
    let context = a.context();
    let kernels = F::kernels();
    let noise = unit_roundoff::<F::Real>(&context).map_or_else(|| norm.constant(0), |ulp| ulp.times(norm));
    let length = vector::try_norm(&context, x)?;
    vector::unscale(x, &length);
    let mut r = x.to_vec();
    a.apply(x, &mut r);
    let offset = remove_along(x, &mut r).minus(shift);
    // The first pass leaves a rounding error along x, which is large beside a small r.
    remove_along(x, &mut r);
    let gamma = |minus_t: &[F]| offset.minus(&kernels.dot(&context, &r, minus_t));
    let projected = |v: &[F], image: &mut [F]| {
        a.apply(v, image);
        remove_along(x, image);
    };
    let accuracy =
        |minus_t: &[F]| gamma(minus_t).magnitude().smaller(norm.clone()).times(tolerance).larger(noise.halved());
    let minus_t = minimise_residual(projected, shift, &noise, &r, accuracy)?;
    let gamma = Some(gamma(&minus_t)).filter(|gamma| gamma.magnitude() > noise).unwrap_or(F::from_real(noise));
    let factor = F::from_real(length).over(&gamma);
    x.iter_mut().zip(&minus_t).for_each(|(x, minus_t)| *x = formula!((x - minus_t) * factor));
    Ok(())
}

/// x ← (A - μI)⁻¹x with a backward error at rounding level, for a μ that is not an eigenvalue. MINRES alone may lose the square of the
/// condition number, so its true residual is solved for again.
pub(crate) fn solve_stably<F: Normed>(a: &dyn Operator<F>, shift: &F, noise: &F::Real, x: &mut [F]) -> Result<()> {
    let context = a.context();
    let b = x.to_vec();
    let size = |y: &[F]| vector::largest_part(&context, y).times(noise);
    let mut residual = b.clone();
    vector::fill(x, &F::zero_in(&context));
    for _ in 0..MAX_REFINEMENTS {
        let reached = size(x);
        let step = minimise_residual(
            |v, image| a.apply(v, image),
            shift,
            noise,
            &residual,
            |y| size(y).larger(reached.clone()),
        )?;
        x.iter_mut().zip(&step).for_each(|(x, step)| x.add_in(step));
        a.apply(x, &mut residual);
        residual.iter_mut().zip(&b).zip(&*x).for_each(|((r, b), x)| *r = formula!(b - r + shift * x));
        if vector::largest_part(&context, &residual) <= size(x).times(&noise.constant(RESIDUAL_SLACK)) {
            break;
        }
    }
    Ok(())
}

/// y ← y - x(x*y) for a unit x. Returns x*y.
fn remove_along<F: Field>(x: &[F], y: &mut [F]) -> F {
    let along = F::kernels().dot(&x[0].context(), x, y);
    F::kernels().add_multiple(y, &along.negated(), x);
    along
}

/// A y with ‖b - (A - μI)y‖ ≤ `accuracy(y)`: the Lanczos process, with a QR factorisation of its tridiagonal matrix
/// kept up to date. It gives up after a number of steps that grows with the order, and leaves the verdict to the outer
/// iteration. Entries below `noise` are rounding errors of A.
#[inline(never)]
pub(crate) fn minimise_residual<F: Normed>(
    apply: impl Fn(&[F], &mut [F]),
    shift: &F,
    noise: &F::Real,
    b: &[F],
    accuracy: impl Fn(&[F]) -> F::Real,
) -> Result<Vec<F>> {
    let context = noise.context();
    let kernels = F::kernels();
    let n = b.len();
    let zero = F::zero_in(&context);
    let one = F::one_in(&context);
    let [mut previous, mut direction, mut older, mut solution, mut v] = [(); 5].map(|()| vec![zero.clone(); n]);
    let mut next = b.to_vec();
    let mut next_beta = vector::try_norm(&context, b)?;
    let mut residual = F::from_real(next_beta.clone());
    let mut rotations = [(); 2].map(|()| (one.clone(), zero.clone()));
    for step in 0..(STEPS_PER_ROW * n + SPARE_STEPS) * (1 + F::precision(&context).unwrap_or(0) as usize / 64) {
        if next_beta <= noise.halved() || residual.magnitude() <= accuracy(&solution) {
            break;
        }
        vector::unscale(&mut next, &next_beta);
        (previous, v, next) = (v, next, previous);
        let beta = if step == 0 { zero.clone() } else { F::from_real(next_beta) };
        apply(&v, &mut next);
        kernels.add_multiple(&mut next, &beta.negated(), &previous);
        let alpha = F::from_real(remove_along(&v, &mut next).re().clone());
        next_beta = vector::try_norm(&context, &next)?;

        // The new column (0, β, α - μ, β₊) meets the last two rotations, and then one of its own.
        let [mut far, mut near, mut diagonal] = [zero.clone(), beta, alpha.minus(shift)];
        rotate(&rotations[0].0, &rotations[0].1, &mut far, &mut near);
        rotate(&rotations[1].0, &rotations[1].1, &mut near, &mut diagonal);
        let (c, s, pivot) = givens(&diagonal, &F::from_real(next_beta.clone()))?;
        older.iter_mut().for_each(|x| x.mul_in(&far));
        kernels.add_multiple(&mut older, &near, &direction);
        kernels.add_multiple(&mut older, &one.negated(), &v);
        vector::unscale(&mut older, &pivot.larger(noise.clone()).negated());
        std::mem::swap(&mut older, &mut direction);
        kernels.add_multiple(&mut solution, &c.conjugate().times(&residual), &direction);
        residual = residual.times(&s).negated();
        rotations = [rotations[1].clone(), (c, s)];
    }
    Ok(solution)
}
