//! The elementary functions of complex numbers, with surds for the values that are such.

use super::form::{Form, Operation};
use super::number::Computable;
use crate::{Budget, Surd};
use dashu_int::ops::{Abs, UnsignedAbs};
use dashu_ratio::RBig;
use eigenfield_core::{Complex, Error, Field, Ordered, Result, formula};

/// A rational power with a larger numerator stays a formula, since its exact value could be very long.
const MOST_EXACT_POWER: i64 = 64;
/// Nor is an exact root of a higher degree sought.
const MOST_EXACT_ROOT: usize = 64;

type Number = Complex<Computable>;

/// A function that an entry may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    /// eᶻ
    Exp,
    /// The natural logarithm of a real number.
    Log,
    /// sin z
    Sin,
    /// cos z
    Cos,
    /// tan z
    Tan,
    /// sinh z
    Sinh,
    /// cosh z
    Cosh,
}

/// cos(πp/q) for 0 ≤ p ≤ q, where q divides 240: the angles of the triangle, the pentagon and their halves.
fn constructed_cosine(p: i64, q: i64) -> Option<Surd> {
    let whole = Surd::from;
    let half = |x: Surd| x.halved();
    let sine = |cosine: &Surd| formula!(1 - cosine * cosine).square_root().ok();
    let common = [2, 3, 5].into_iter().find(|k| p % k == 0 && q % k == 0).unwrap_or(1);
    match (p, q) {
        _ if 240 % q != 0 => None,
        _ if 2 * p > q => constructed_cosine(q - p, q).map(|x| x.negated()),
        (0, _) => Some(whole(1)),
        _ if common > 1 => constructed_cosine(p / common, q / common),
        (1, 2) => Some(whole(0)),
        (1, 3) => Some(half(whole(1))),
        (_, 5) => Some(formula!((whole(5).square_root().ok()? + whole(3 - 2 * p)) / 4)),
        (_, 15) => {
            // p/15 = a/3 - b/5 for one of these, up to a sign and whole turns.
            let (a, b) = (1..3)
                .flat_map(|a| (-4..5).map(move |b| (a, b)))
                .find(|(a, b)| (5 * a - 3 * b - p) % 30 == 0 || (5 * a - 3 * b + p) % 30 == 0)?;
            let (x, y) = (constructed_cosine(a, 3)?, constructed_cosine(i64::abs(b), 5)?);
            Some(formula!(x * y + sine(&x)? * sine(&y)? * whole(b.signum())))
        }
        _ => half(constructed_cosine(p, q / 2)?.plus(&whole(1))).square_root().ok(),
    }
}

fn turn(multiple: RBig) -> Form {
    Form::Turn(Surd::from_rational(&Budget::unlimited(), multiple))
}

fn half() -> RBig {
    RBig::ONE / RBig::from(2)
}

/// cos(π·`turns`). Angles are brought into the first quadrant, so that equal values have equal formulas.
fn cos_of_turns(turns: RBig) -> Result<Form> {
    let turns = (turns.abs() * half()).fract() * RBig::from(2);
    let turns = turns.clone().min(RBig::from(2) - turns);
    let acute = turns.clone().min(RBig::ONE - &turns);
    let is_obtuse = acute != turns;
    let small = i64::try_from(acute.numerator()).ok().zip(i64::try_from(acute.denominator()).ok());
    let value = match small.and_then(|(p, q)| constructed_cosine(p, q)) {
        Some(surd) => Form::Exact(surd),
        None => Form::formula(Operation::Cos, &[&turn(acute)])?,
    };
    value.negated_if(is_obtuse)
}

/// x/π, if that is known to be rational.
fn rational_turns(x: &Form) -> Option<RBig> {
    match x {
        Form::Turn(multiple) => multiple.as_rational(),
        _ => x.is_zero().then_some(RBig::ZERO),
    }
}

fn cos(x: &Computable) -> Computable {
    x.map(|x| rational_turns(x).map_or_else(|| Form::formula(Operation::Cos, &[&x.signed().1]), cos_of_turns))
}

fn sin(x: &Computable) -> Computable {
    x.map(|x| match rational_turns(x) {
        _ if x.is_zero() => Ok(x.clone()),
        Some(turns) => cos_of_turns(half() - turns),
        None => {
            let (is_negative, size) = x.signed();
            Form::formula(Operation::Sin, &[&size])?.negated_if(is_negative)
        }
    })
}

fn exp(x: &Computable) -> Computable {
    x.map(Form::exp)
}

fn log(z: &Number) -> Result<Number> {
    if !z.im.is_zero() || z.is_zero() {
        return Err(Error::invalid("a logarithm or a fractional power needs a real number that is not zero"));
    }
    let is_negative = z.re.is_negative()?;
    let size = z.re.form()?.clone().negated_if(is_negative)?;
    let re = match size.operands_of(Operation::Exp) {
        _ if size.is_one() => z.re.constant(0),
        Some(inside) => Computable::new(Ok(inside[0].clone())),
        None => Computable::new(Form::formula(Operation::Log, &[&size])),
    };
    Ok(Complex::new(re, if is_negative { Computable::pi() } else { z.re.constant(0) }))
}

impl Function {
    /// Its value at `z`.
    ///
    /// # Errors
    /// At a pole, and for the logarithm of a number that is zero or not real.
    pub fn at(self, z: &Number) -> Result<Number> {
        z.validate()?;
        let up = exp(&z.im);
        let down = exp(&z.im.negated());
        let cosh = formula!((up + down) / 2);
        let sinh = formula!((up - down) / 2);
        Ok(match self {
            Self::Exp => Complex::new(cos(&z.im), sin(&z.im)).scaled(&exp(&z.re)),
            Self::Log => log(z)?,
            Self::Sin => Complex::new(sin(&z.re).times(&cosh), cos(&z.re).times(&sinh)),
            Self::Cos => Complex::new(cos(&z.re).times(&cosh), sin(&z.re).times(&sinh).negated()),
            Self::Sinh => formula!((Self::Exp.at(z)? - Self::Exp.at(&z.negated())?) / 2),
            Self::Cosh => formula!((Self::Exp.at(z)? + Self::Exp.at(&z.negated())?) / 2),
            Self::Tan => {
                let cosine = Some(Self::Cos.at(z)?).filter(|cosine| !cosine.is_zero());
                Self::Sin.at(z)?.over(&cosine.ok_or_else(|| Error::invalid("the tangent has a pole here"))?)
            }
        })
    }
}

/// x^(1/q) for a rational x, if that is a surd.
fn exact_root(x: &RBig, q: usize) -> Option<Surd> {
    let odd = q >> q.trailing_zeros();
    let root = RBig::from_parts(x.numerator().unsigned_abs().nth_root(odd).into(), x.denominator().nth_root(odd));
    let root = (root.pow(odd as _) == *x).then(|| Surd::from_rational(&Budget::unlimited(), root))?;
    (0..q.trailing_zeros()).try_fold(root, |x, _| x.square_root().ok())
}

/// The rational r with z = exp(iπr), if the parts of z are the cosines that `exp` makes of such an angle.
fn turns_of_unit(z: &Number) -> Option<RBig> {
    let acute = |part: &Computable| {
        let (is_negative, size) = part.form().ok()?.signed();
        Some((is_negative, rational_turns(&size.operands_of(Operation::Cos)?[0])?))
    };
    let (is_left, angle) = acute(&z.re)?;
    let (is_below, complement) = acute(&z.im)?;
    (&angle + complement == half()).then(|| {
        let upper = if is_left { RBig::ONE - angle } else { angle };
        if is_below { -upper } else { upper }
    })
}

/// zᵏ by repeated squaring. That of a root of unity comes from its angle, so that a part that vanishes is plainly zero.
///
/// # Errors
/// If z is a failure, or the power passes a limit.
pub fn whole_power(z: &Number, k: u64) -> Result<Number> {
    z.validate()?;
    let power = match turns_of_unit(z) {
        Some(turns) => {
            let turns = turns * RBig::from(k);
            Complex::new(Computable::new(cos_of_turns(turns.clone())), Computable::new(cos_of_turns(half() - turns)))
        }
        None => (0..u64::BITS - k.leading_zeros())
            .rev()
            .fold(z.constant(1), |x, bit| if k >> bit & 1 == 1 { formula!(x * x * z) } else { x.times(&x) }),
    };
    power.validate().map(|()| power)
}

/// xʸ = exp(y log x), for a positive x.
///
/// # Errors
/// For any other x, whose power would have several values.
pub fn power_of(x: &Number, y: &Number) -> Result<Number> {
    x.validate().and(y.validate())?;
    if x.is_zero() && y.im.is_zero() && y.re > y.re.constant(0) {
        return Ok(x.clone());
    }
    let log = Some(log(x)?).filter(|log| log.im.is_zero());
    let log = log.ok_or_else(|| Error::invalid("this power of a negative number is ambiguous: it may be real or complex; write its sign outside, or use exp"))?;
    let rational = |z: &Number| z.re.as_surd()?.as_rational().filter(|_| z.im.is_zero());
    let surd = || {
        let (x, y) = (rational(x)?, rational(y)?);
        let p = i64::try_from(y.numerator()).ok().filter(|p| p.abs() <= MOST_EXACT_POWER)?;
        let q = usize::try_from(y.denominator()).ok().filter(|&q| q <= MOST_EXACT_ROOT && q % 16 != 0)?;
        let root = exact_root(&x, q)?;
        let power = (0..p.abs()).fold(Surd::from(1), |power, _| power.times(&root));
        Some(Complex::from_real(if p < 0 { formula!(1 / power) } else { power }.into()))
    };
    surd().map_or_else(|| Function::Exp.at(&y.times(&log)), Ok)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// exp(iπp/q)
    fn unit(p: i64, q: i64) -> Number {
        let angle = Computable::pi().times(&(Surd::from(p) / Surd::from(q)).into());
        Function::Exp.at(&Complex::new(Surd::from(0).into(), angle)).unwrap()
    }

    #[test]
    fn powers_of_a_root_of_unity_are_those_of_its_angle_in_every_quadrant() {
        for p in -13..14 {
            for k in [0, 1, 2, 7, 32] {
                assert_eq!(whole_power(&unit(p, 7), k).unwrap(), unit(p * k as i64, 7), "{p} {k}");
            }
        }
    }

    #[test]
    fn no_function_turns_a_failure_into_a_number() {
        let failure = Complex::from_real(Computable::new(Err(Error::invalid("lost"))));
        let functions = [Function::Exp, Function::Log, Function::Sin, Function::Cos, Function::Tan, Function::Sinh];
        let powers = [whole_power(&failure, 0), power_of(&failure, &unit(0, 1)), power_of(&unit(0, 1), &failure)];
        for result in functions.map(|function| function.at(&failure)).into_iter().chain(powers) {
            assert_eq!(result.unwrap_err(), Error::invalid("lost"));
        }
    }
}
