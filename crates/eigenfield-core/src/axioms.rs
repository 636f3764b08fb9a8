//! Laws that every [`Field`] must obey, to test a new scalar type with.
//!
//! Each function takes sample values of moderate size and returns the first law that they break. Exact fields must
//! obey the laws exactly, and rounded ones within a few units in the last place.
//!
//! ```
//! use eigenfield::axioms;
//!
//! assert_eq!(axioms::field(&0.1, &-2.5, &7.0), Ok(()));
//! assert_eq!(axioms::ordered(&0.1, &-2.5), Ok(()));
//! assert_eq!(axioms::approximate(&0.1), Ok(()));
//! ```

use crate::{Approximate, Field, Ordered};

fn law(name: &'static str, holds: bool) -> Result<(), &'static str> {
    holds.then_some(()).ok_or(name)
}

/// Whether `x` and `y` agree, up to rounding errors relative to `scale`.
fn agree<F: Field>(x: &F, y: &F, scale: &F) -> bool {
    let mut difference = x.minus(y);
    let Some(bits) = F::precision(&x.context()) else { return difference.is_zero() };
    let two = x.constant(2);
    (6..bits).for_each(|_| difference.mul_in(&two));
    !difference.outweighs(scale)
}

/// The laws of arithmetic, and that the fused primitives mean what they say.
///
/// # Errors
/// The name of the first broken law.
pub fn field<F: Field>(a: &F, b: &F, c: &F) -> Result<(), &'static str> {
    let (zero, one) = (a.constant(0), a.constant(1));
    let largest = [a, b, c].into_iter().fold(&one, |m, x| if x.outweighs(m) { x } else { m });
    let scale = largest.times(largest).times(largest);
    let same = |name, x: F, y: F| law(name, agree(&x, &y, &scale));
    let after = |change: &dyn Fn(&mut F)| {
        let mut x = a.clone();
        change(&mut x);
        x
    };
    law("samples are valid", a.validate().is_ok())?;
    law("0 is zero and 1 is not", zero.is_zero() && !one.is_zero())?;
    law("1 outweighs 0", one.outweighs(&zero) && !zero.outweighs(&one))?;
    law("larger pivots win when rounding", F::precision(&a.context()).is_none() || a.constant(-3).outweighs(&one))?;
    law("2 + 3 = 5", a.constant(2).plus(&a.constant(3)) == a.constant(5))?;
    law("a + 0 = a·1 = a", a.plus(&zero) == *a && a.times(&one) == *a)?;
    law("a - a = 0", a.minus(a).is_zero() && a.plus(&a.negated()).is_zero())?;
    same("a + b = b + a", a.plus(b), b.plus(a))?;
    same("ab = ba", a.times(b), b.times(a))?;
    same("(a + b) + c = a + (b + c)", a.plus(b).plus(c), a.plus(&b.plus(c)))?;
    same("(ab)c = a(bc)", a.times(b).times(c), a.times(&b.times(c)))?;
    same("a(b + c) = ab + ac", a.times(&b.plus(c)), a.times(b).plus(&a.times(c)))?;
    if !b.is_zero() {
        same("(a/b)b = a", a.over(b).times(b), a.clone())?;
    }
    same("conj(ab) = conj(a)conj(b)", a.times(b).conjugate(), a.conjugate().times(&b.conjugate()))?;
    same("|a|² = conj(a)a", F::from_real(a.modulus_squared()), a.conjugate().times(a))?;
    same("set", after(&|x| x.set(b)), b.clone())?;
    same("set_mul", after(&|x| x.set_mul(b, c)), b.times(c))?;
    same("add_mul", after(&|x| x.add_mul(b, c)), a.plus(&b.times(c)))?;
    same("sub_mul", after(&|x| x.sub_mul(b, c)), a.minus(&b.times(c)))?;
    same("add_conj_mul", after(&|x| x.add_conj_mul(b, c)), a.plus(&b.conjugate().times(c)))?;
    same("add_scaled", after(&|x| x.add_scaled(b.re(), c)), a.plus(&F::from_real(b.re().clone()).times(c)))
}

/// The laws of order and square roots.
///
/// # Errors
/// The name of the first broken law.
pub fn ordered<R: Ordered>(a: &R, b: &R) -> Result<(), &'static str> {
    law("one of <, =, > holds", [a < b, a == b, a > b].into_iter().filter(|&holds| holds).count() == 1)?;
    law("a < b exactly when a - b < 0", (a < b) == a.minus(b).is_below_zero())?;
    let (square, size) = (a.times(a), a.absolute());
    law("a² ≥ 0 and |a| ≥ 0", !square.is_below_zero() && !size.is_below_zero())?;
    law("√(a²) = |a|", square.square_root().is_ok_and(|root| agree(&root, &size, &size)))?;
    law("(√|a|)² = |a|", size.square_root().map_or(true, |root| agree(&root.times(&root), &size, &size)))
}

/// The laws of exponents and precision.
///
/// # Errors
/// The name of the first broken law.
pub fn approximate<R: Approximate>(a: &R) -> Result<(), &'static str> {
    let (context, one) = (a.context(), a.constant(1));
    law("the precision is known", R::precision(&context).is_some())?;
    law("1 + ulp > 1", one.plus(&R::ulp(&context)) > one)?;
    law("2³ = 8", R::power_of_two(&context, 3) == a.constant(8))?;
    law("the safe minimum has a reciprocal", one.over(&R::safe_minimum(&context)).validate().is_ok())?;
    let power = |step| R::power_of_two(&context, a.exponent() + step);
    law("2^e ≤ |a| < 2^(e+1)", a.is_zero() || (power(0) <= a.absolute() && a.absolute() < power(1)))
}
