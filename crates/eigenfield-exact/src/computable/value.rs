//! The value of a form: enclosed to any precision, or exactly in a field that has its letters.

use super::fixed::Fixed;
use super::form::{Form, MOST_OPERATIONS, Operation, Step};
use crate::surd::power;
use crate::{Budget, Surd};
use dashu_int::UBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_ratio::RBig;
use eigenfield_core::{Error, ErrorKind, Field, Remedy, Result};

/// The bits below the point, beyond those asked for, at which a number that still looks like zero is given up.
const DEEPEST: usize = 1 << 15;
/// The bits before the point of a product. Repeated squaring would otherwise fill any memory.
const LONGEST_PRODUCT: usize = 1 << 22;
/// The letters in a formula with its powers written out, which bound its degree.
const MOST_LETTERS: usize = MOST_OPERATIONS + 1;

/// Why a formula has no enclosure.
enum Obstacle {
    Letter,
    /// An operand is not clearly within the domain of its operation at this precision.
    Domain,
}

fn apply(operation: Operation, operands: &[Fixed]) -> Option<Fixed> {
    let x = &operands[0];
    match operation {
        Operation::Sum => Some(x.plus(&operands[1])),
        Operation::Product => {
            (x.whole_bits() + operands[1].whole_bits() <= LONGEST_PRODUCT).then(|| x.times(&operands[1]))
        }
        Operation::Quotient => x.over(&operands[1]),
        Operation::Negative => Some(x.negated()),
        Operation::Root => x.root(),
        Operation::Exp => x.exp(),
        Operation::Log => x.log(),
        Operation::Sin => Some(x.sin_cos()?.0),
        Operation::Cos => Some(x.sin_cos()?.1),
    }
}

impl Form {
    /// How many letters it has when it is written out.
    pub(super) fn letters(&self) -> usize {
        let Ok(count) = self.fold::<usize, std::convert::Infallible>(&|step| {
            Ok(match step {
                Step::Exact(_) | Step::Turn(_) => 0,
                Step::Letter(_) => 1,
                Step::Apply(_, counts) => counts.iter().fold(0, |sum, &count| count.saturating_add(sum)),
            })
        });
        count
    }

    /// The value in a field that has the surds and the letters, if it takes only + - × and ÷.
    pub(super) fn evaluate<F: Field>(
        &self,
        surd: &dyn Fn(&Surd) -> F,
        letter: &dyn Fn(usize) -> Result<F>,
    ) -> Result<F> {
        if self.letters() > MOST_LETTERS {
            let cause =
                format!("with its powers written out, the formula has more than the limit of {MOST_LETTERS} letters");
            return Err(Error::new(ErrorKind::Limit, cause));
        }
        self.fold(&|step: Step<F>| {
            let value = match step {
                Step::Exact(x) => surd(x),
                Step::Letter(index) => letter(index)?,
                Step::Apply(Operation::Sum, [x, y]) => x.plus(y),
                Step::Apply(Operation::Product, [x, y]) => x.times(y),
                Step::Apply(Operation::Quotient, [_, y]) if y.is_zero() => {
                    return Err(Error::invalid("division by zero"));
                }
                Step::Apply(Operation::Quotient, [x, y]) => x.over(y),
                Step::Apply(Operation::Negative, [x]) => x.negated(),
                Step::Turn(_) | Step::Apply(..) => {
                    return Err(Error::invalid(
                        "beside letters, an entry may have only + - × ÷, whole powers, and square roots of numbers",
                    ));
                }
            };
            value.validate().map(|()| value)
        })
    }

    fn enclose(&self, bits: usize) -> Result<Fixed, Obstacle> {
        let exact = |x: &Surd| {
            let (middle, is_exact) = x.scaled_floor(power(2, bits as i64));
            Fixed { middle, radius: UBig::from(!is_exact), bits }
        };
        self.fold(&|step| match step {
            Step::Exact(x) => Ok(exact(x)),
            Step::Turn(x) => Ok(exact(x).times(&Fixed::pi(bits))),
            Step::Letter(_) => Err(Obstacle::Letter),
            Step::Apply(operation, operands) => apply(operation, operands).ok_or(Obstacle::Domain),
        })
    }

    /// A surd with a relative error below 2^-`bits`: the number itself if it is one.
    pub(super) fn approximate(&self, bits: usize) -> Result<Surd> {
        self.validate()?;
        if let Some(x) = self.as_surd() {
            return Ok(x.clone());
        }
        let is_sharp = |x: &Fixed| (&x.middle).unsigned_abs().bit_len() > x.radius.bit_len() + bits + 2;
        let mut extra = 2 * bits.isqrt() + 48;
        loop {
            match self.enclose(bits + extra) {
                Ok(x) if is_sharp(&x) => {
                    let value = RBig::from(x.middle) * power(2, -(x.bits as i64));
                    return Ok(Surd::from_rational(&Budget::unlimited(), value));
                }
                Err(Obstacle::Letter) => {
                    return Err(Error::invalid("a letter has no value here, and no root or function of it is known")
                        .with_remedy(Remedy::AssignLetter));
                }
                _ if extra >= DEEPEST => {
                    let cause = format!(
                        "this formula, or a divisor in it, cannot be told from zero within 2^-{DEEPEST}, or is too large"
                    );
                    return Err(Error::new(ErrorKind::Limit, cause).advise("if it is zero, write 0"));
                }
                _ => extra = DEEPEST.min(4 * extra),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn squared(x: Form, times: usize) -> Form {
        (0..times).fold(x, |x, _| Form::formula(Operation::Product, &[&x, &x]).unwrap())
    }

    #[test]
    fn a_high_power_has_its_digits() {
        let power = squared(Form::Turn(1.into()), 10).approximate(80).unwrap();
        assert_eq!(power.to_decimal(15).to_string(), "1.20633975092676e509");
    }

    #[test]
    fn a_tower_of_squares_is_refused_before_it_fills_the_memory() {
        assert_eq!(squared(Form::Turn(1.into()), 100).approximate(2).unwrap_err().kind(), ErrorKind::Limit);
        let degree = squared(Form::Letter(0), 100).evaluate::<Surd>(&Surd::clone, &|_| Ok(1.into()));
        assert_eq!(degree.unwrap_err().kind(), ErrorKind::Limit);
    }
}
