//! A real number as a surd, or as the formula that gives it.

use super::fixed::Fixed;
use crate::surd::power;
use crate::{Budget, Surd};
use dashu_int::UBig;
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_ratio::RBig;
use eigenfield_core::{Error, ErrorKind, Field, Ordered, Result};
use std::cmp::Ordering;
use std::sync::Arc;

/// The operations in one formula.
const MOST_OPERATIONS: usize = 2000;
/// The bits below the point, beyond those asked for, at which a number that still looks like zero is given up.
const DEEPEST: usize = 1 << 15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operation {
    Sum,
    Product,
    Quotient,
    Negative,
    Root,
    Exp,
    Log,
    Sin,
    Cos,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Form {
    Exact(Surd),
    /// This multiple of π, which is not zero.
    Turn(Surd),
    /// The letter at this place among those that were declared.
    Letter(usize),
    /// With the number of all operations in it.
    Formula(Operation, Arc<[Computable]>, usize),
}

/// A real number that is made of surds, π and the elementary functions, and can be enclosed to any precision.
///
/// Two are equal if their formulas are. Numbers that only a theorem makes equal count as different, and their difference
/// cannot be [approximated](Self::approximate).
///
/// ```
/// # use {eigenfield_core::Field, eigenfield_exact::Computable};
/// let two_pi = Computable::pi().times(&Computable::from(eigenfield_exact::Surd::from(2)));
/// assert_eq!(two_pi.approximate(80)?.to_decimal(20).to_string(), "6.2831853071795864769");
/// # Ok::<(), eigenfield_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Computable(pub(super) Form);

impl From<Surd> for Computable {
    fn from(x: Surd) -> Self {
        Self(Form::Exact(x))
    }
}

impl Computable {
    /// π
    pub fn pi() -> Self {
        Self(Form::Turn(1.into()))
    }

    /// A letter, which has a value only in the field of [`Symbolic`](crate::Symbolic).
    #[doc(hidden)]
    pub fn letter(index: usize) -> Self {
        Self(Form::Letter(index))
    }

    /// The value in a field that has the surds and the letters, if it takes only + - × and ÷.
    pub(crate) fn evaluate<F: Field>(
        &self,
        surd: &dyn Fn(&Surd) -> F,
        letter: &dyn Fn(usize) -> Result<F>,
    ) -> Result<F> {
        let beyond = || {
            Error::invalid("beside letters, an entry may have only + - × ÷, whole powers, and square roots of numbers")
        };
        let (operation, operands) = match &self.0 {
            Form::Exact(x) => return Ok(surd(x)),
            Form::Letter(index) => return letter(*index),
            Form::Turn(_) => return Err(beyond()),
            Form::Formula(operation, operands, _) => (operation, operands),
        };
        match (operation, &operands.iter().map(|x| x.evaluate(surd, letter)).collect::<Result<Vec<F>>>()?[..]) {
            (Operation::Sum, [x, y]) => Ok(x.plus(y)),
            (Operation::Product, [x, y]) => Ok(x.times(y)),
            (Operation::Quotient, [_, y]) if y.is_zero() => Err(Error::invalid("division by zero")),
            (Operation::Quotient, [x, y]) => Ok(x.over(y)),
            (Operation::Negative, [x]) => Ok(x.negated()),
            _ => Err(beyond()),
        }
    }

    fn has_letter(&self) -> bool {
        matches!(&self.0, Form::Letter(_))
            || matches!(&self.0, Form::Formula(_, operands, _) if operands.iter().any(Self::has_letter))
    }

    /// The number, if it is known to be a surd.
    pub fn as_surd(&self) -> Option<&Surd> {
        if let Form::Exact(x) = &self.0 { Some(x) } else { None }
    }

    fn operations(&self) -> usize {
        if let Form::Formula(.., count) = self.0 { count } else { 0 }
    }

    pub(super) fn formula(operation: Operation, operands: &[&Self]) -> Self {
        // One that is too long stays as it is, and fails to validate.
        if let Some(&long) = operands.iter().find(|x| x.operations() > MOST_OPERATIONS) {
            return long.clone();
        }
        let count = 1 + operands.iter().map(|x| x.operations()).sum::<usize>();
        Self(Form::Formula(operation, operands.iter().copied().cloned().collect(), count))
    }

    fn turn(multiple: Surd) -> Self {
        Self(if multiple.is_zero() { Form::Exact(multiple) } else { Form::Turn(multiple) })
    }

    /// The operands, if the last operation is this one.
    pub(super) fn operands_of(&self, wanted: Operation) -> Option<&[Self]> {
        if let Form::Formula(operation, operands, _) = &self.0
            && *operation == wanted
        {
            Some(operands)
        } else {
            None
        }
    }

    /// Whether the formula starts with a minus, and the rest. Signs are kept outermost, so that x and -x are recognised.
    pub(super) fn signed(&self) -> (bool, Self) {
        match &self.0 {
            Form::Exact(x) | Form::Turn(x) if x.is_below_zero() => (true, self.negated()),
            _ => self.operands_of(Operation::Negative).map_or((false, self.clone()), |x| (true, x[0].clone())),
        }
    }

    pub(super) fn negated_if(self, negate: bool) -> Self {
        if negate { self.negated() } else { self }
    }

    fn scale(&mut self, operation: Operation, other: &Self) {
        let ((left_sign, left), (right_sign, right)) = (self.signed(), other.signed());
        let is_one = |x: &Self| x.as_surd().is_some_and(|x| *x == x.constant(1));
        let size = match operation {
            _ if is_one(&right) => left,
            Operation::Product if is_one(&left) => right,
            Operation::Product if right.as_surd().is_some() => Self::formula(operation, &[&right, &left]),
            Operation::Quotient if left == right => left.constant(1),
            _ => Self::formula(operation, &[&left, &right]),
        };
        *self = size.negated_if(left_sign != right_sign);
    }

    /// `None` if an operation is not clearly within its domain at this precision.
    fn enclose(&self, bits: usize) -> Option<Fixed> {
        let exact = |x: &Surd| {
            let (middle, is_exact) = x.scaled_floor(power(2, bits as i64));
            Fixed { middle, radius: UBig::from(!is_exact), bits }
        };
        let (operation, operands) = match &self.0 {
            Form::Exact(x) => return Some(exact(x)),
            Form::Turn(x) => return Some(exact(x).times(&Fixed::pi(bits))),
            Form::Letter(_) => return None,
            Form::Formula(operation, operands, _) => (operation, operands),
        };
        let (x, y) = (operands[0].enclose(bits)?, || operands[1].enclose(bits));
        match operation {
            Operation::Sum => Some(x.plus(&y()?)),
            Operation::Product => Some(x.times(&y()?)),
            Operation::Quotient => x.over(&y()?),
            Operation::Negative => Some(x.negated()),
            Operation::Root => x.root(),
            Operation::Exp => x.exp(),
            Operation::Log => x.log(),
            Operation::Sin => Some(x.sin_cos()?.0),
            Operation::Cos => Some(x.sin_cos()?.1),
        }
    }

    /// A surd with a relative error below 2^-`bits`: the number itself if it is one.
    ///
    /// # Errors
    /// [`ErrorKind::Limit`] if the number, or a divisor in it, cannot be told from zero, or is far too large.
    pub fn approximate(&self, bits: usize) -> Result<Surd> {
        self.validate()?;
        if let Some(x) = self.as_surd() {
            return Ok(x.clone());
        }
        if self.has_letter() {
            return Err(Error::invalid(
                "a letter has no value here, and no root or function of it is known; give it one with --let",
            ));
        }
        let mut extra = 2 * bits.isqrt() + 48;
        loop {
            let is_sharp = |x: &Fixed| (&x.middle).unsigned_abs().bit_len() > x.radius.bit_len() + bits + 2;
            if let Some(x) = self.enclose(bits + extra).filter(is_sharp) {
                return Ok(Surd::from_rational(
                    &Budget::unlimited(),
                    RBig::from(x.middle) * power(2, -(x.bits as i64)),
                ));
            }
            if extra >= DEEPEST {
                let cause = format!(
                    "this formula, or a divisor in it, cannot be told from zero within 2^-{DEEPEST}, or is too large"
                );
                return Err(Error::new(ErrorKind::Limit, cause).advise("if it is zero, write 0"));
            }
            extra = DEEPEST.min(4 * extra);
        }
    }
}

impl Field for Computable {
    type Context = Budget;
    type Real = Self;

    fn context(&self) -> Budget {
        self.as_surd().map_or_else(Budget::unlimited, Field::context)
    }

    fn precision(_: &Budget) -> Option<u32> {
        None
    }

    fn integer(budget: &Budget, value: i64) -> Self {
        Surd::integer(budget, value).into()
    }

    fn from_real(real: Self) -> Self {
        real
    }

    fn re(&self) -> &Self {
        self
    }

    fn re_mut(&mut self) -> &mut Self {
        self
    }

    fn is_zero(&self) -> bool {
        self.as_surd().is_some_and(Field::is_zero)
    }

    fn outweighs(&self, other: &Self) -> bool {
        other.is_zero() && !self.is_zero()
    }

    fn add_in(&mut self, other: &Self) {
        match (&mut self.0, &other.0) {
            (Form::Exact(x), Form::Exact(y)) => x.add_in(y),
            (Form::Turn(x), Form::Turn(y)) => *self = Self::turn(x.plus(y)),
            _ if other.is_zero() => {}
            _ => {
                let ((left_sign, left), (right_sign, right)) = (self.signed(), other.signed());
                let commutes = || {
                    left.operands_of(Operation::Product)
                        .zip(right.operands_of(Operation::Product))
                        .is_some_and(|(x, y)| x[0] == y[1] && x[1] == y[0])
                };
                *self = match self.is_zero() {
                    true => other.clone(),
                    _ if left_sign != right_sign && (left == right || commutes()) => self.constant(0),
                    _ => Self::formula(Operation::Sum, &[&left, &right.negated_if(left_sign != right_sign)])
                        .negated_if(left_sign),
                };
            }
        }
    }

    fn sub_in(&mut self, other: &Self) {
        self.add_in(&other.negated());
    }

    fn mul_in(&mut self, other: &Self) {
        match (&mut self.0, &other.0) {
            (Form::Exact(x), Form::Exact(y)) => x.mul_in(y),
            (Form::Turn(x), Form::Exact(y)) | (Form::Exact(x), Form::Turn(y)) => *self = Self::turn(x.times(y)),
            _ if other.is_zero() => *self = other.clone(),
            (Form::Exact(x), _) if x.is_zero() => {}
            _ => match (self.operands_of(Operation::Exp), other.operands_of(Operation::Exp)) {
                (Some(x), Some(y)) => *self = super::functions::exp(&x[0].plus(&y[0])),
                _ => self.scale(Operation::Product, other),
            },
        }
    }

    fn div_in(&mut self, other: &Self) {
        match (&mut self.0, &other.0) {
            (Form::Exact(x) | Form::Turn(x), Form::Exact(y)) => x.div_in(y),
            (Form::Turn(x), Form::Turn(y)) => *self = x.over(y).into(),
            _ => {
                if !self.is_zero() {
                    self.scale(Operation::Quotient, other)
                }
            }
        }
    }

    fn negate(&mut self) {
        match &mut self.0 {
            Form::Exact(x) | Form::Turn(x) => x.negate(),
            Form::Formula(Operation::Negative, operands, _) => *self = operands[0].clone(),
            Form::Formula(..) | Form::Letter(_) => *self = Self::formula(Operation::Negative, &[self]),
        }
    }

    fn validate(&self) -> Result<()> {
        match &self.0 {
            Form::Exact(x) | Form::Turn(x) => x.validate(),
            Form::Letter(_) => Ok(()),
            Form::Formula(_, operands, ..=MOST_OPERATIONS) => operands.iter().try_for_each(Self::validate),
            Form::Formula(..) => Err(Error::new(
                ErrorKind::Limit,
                format!("the formula has more than the limit of {MOST_OPERATIONS} operations"),
            )),
        }
    }

    fn adopt(self, budget: &Budget) -> Self {
        match self.0 {
            Form::Exact(x) => x.adopt(budget).into(),
            other => Self(other),
        }
    }
}

/// `None` where the difference cannot be told from zero.
impl PartialOrd for Computable {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.minus(other).approximate(2).ok()?.partial_cmp(&0.into())
    }
}

impl Ordered for Computable {
    fn square_root(&self) -> Result<Self> {
        match self.as_surd() {
            Some(x) => x.square_root().map(Self::from),
            None if self.approximate(2)?.is_below_zero() => {
                Err(Error::new(ErrorKind::NotInField, "the root of a negative number is not real"))
            }
            None => Ok(Self::formula(Operation::Root, &[self])),
        }
    }
}
