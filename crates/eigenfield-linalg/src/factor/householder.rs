//! Single Householder reflectors H = I - τvv*, with real τ so that H = H* in complex fields too.
//!
//! LAPACK: `dlarfg` and `dlarf`, whose τ is complex in a complex field.

use eigenfield_core::kernels::{SmallReflector, Update, matvec};
use eigenfield_core::{Field, Normed, Ordered, Result, Rounded, ViewMut, compact, vector};

/// Which of the two multiples of e₁ a reflector maps x to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sign {
    /// -sign(x₁)‖x‖e₁ with sign(0) = 1, which cannot cancel.
    #[default]
    Stable,
    /// +‖x‖e₁. For complex x, the multiple whose real part is not negative.
    Positive,
}

/// τ, and the β of Hx = βe₁.
pub(crate) struct Reflection<F: Field> {
    pub(crate) tau: F::Real,
    pub(crate) beta: F,
}

/// Turns `x` into the v, scaled to v₁ = 1, of a reflector that maps it to a multiple of e₁. τ = 0 if v would vanish.
#[inline(always)]
pub(crate) fn reflect_onto_axis<F: Normed>(context: &F::Context, x: &mut [F], sign: Sign) -> Result<Reflection<F>> {
    let mut tail = vector::sum_of_squares(context, &x[1..]);
    let mut square = tail.plus(&x[0].modulus_squared());
    let mut scale = None;
    if !square.is_moderate() || square.is_zero() {
        let largest = vector::largest_part(context, x);
        if largest.is_zero() {
            return Ok(identity(x));
        }
        vector::unscale(x, &largest);
        tail = vector::sum_of_squares(context, &x[1..]);
        square = tail.plus(&x[0].modulus_squared());
        scale = Some(largest);
    }
    let norm = square.square_root()?;
    let phase = x[0].try_phase()?;
    // v₁ = x₁ - β = phase·lead before it is scaled, and τ = |lead|/‖x‖.
    let mut lead = x[0].try_modulus()?.plus(&norm);
    let mut beta = phase.scaled(&norm).negated();
    if sign == Sign::Positive && beta.re().is_below_zero() {
        // |x₁| - ‖x‖ without cancellation
        lead = tail.over(&lead).negated();
        beta.negate();
    }
    if let Some(scale) = &scale {
        beta.scale_in(scale);
    }
    if lead.is_zero() {
        return Ok(Reflection { beta, ..identity(x) });
    }
    let inverse = phase.conjugate().unscaled(&lead);
    x[1..].iter_mut().for_each(|x| x.mul_in(&inverse));
    x[0] = F::one_in(context);
    Ok(Reflection { tau: lead.absolute().over(&norm), beta })
}

#[inline(always)]
fn identity<F: Field>(x: &mut [F]) -> Reflection<F> {
    let one = x[0].constant(1);
    Reflection { tau: one.re().constant(0), beta: std::mem::replace(&mut x[0], one) }
}

/// The stable reflector, or the identity if there is nothing to annihilate.
#[inline(always)]
pub(crate) fn annihilate<F: Normed>(context: &F::Context, x: &mut [F]) -> Result<Reflection<F>> {
    compact!(
        F,
        if x[1..].iter().all(F::is_zero) { Ok(identity(x)) } else { reflect_onto_axis(context, x, Sign::Stable) }
    )
}

/// The reflector on the coordinates from `at` that maps two or three entries to βe₁, and β.
#[inline(always)]
pub(crate) fn small_reflector<F: Rounded>(at: usize, x: F, y: F, z: Option<F>) -> Result<(SmallReflector<F>, F)> {
    compact!(F, {
        let context = x.context();
        let is_long = z.is_some();
        let mut v = [x, y, z.unwrap_or_else(|| F::zero_in(&context))];
        let Reflection { tau, beta } = annihilate(&context, &mut v)?;
        let [_, second, third] = v;
        Ok((SmallReflector { at, tau, second, third: is_long.then_some(third) }, beta))
    })
}

/// C ← HC. `scratch` has an entry for each column.
#[inline]
pub(crate) fn apply_left<F: Field>(c: ViewMut<F>, v: &[F], tau: &F::Real, scratch: &mut [F]) {
    if !tau.is_zero() {
        let w = &mut scratch[..c.cols()];
        matvec(w, Update::Set, c.view().adjoint(), v);
        vector::scale(w, tau);
        F::kernels().subtract_outer(c, v, w);
    }
}

/// C ← CH. `scratch` has an entry for each row.
#[inline]
pub(crate) fn apply_right<F: Field>(c: ViewMut<F>, v: &[F], tau: &F::Real, scratch: &mut [F]) {
    if !tau.is_zero() {
        let w = &mut scratch[..c.rows()];
        matvec(w, Update::Set, c.view(), v);
        vector::scale(w, tau);
        F::kernels().subtract_outer(c, w, v);
    }
}
