//! Arithmetic on forms. It simplifies just so far that surds stay surds, and that x and -x are recognised.

use super::form::{Form, Operation};
use crate::Surd;
use eigenfield_core::{Field, Ordered, Result};

impl Form {
    fn turn(multiple: Surd) -> Self {
        if multiple.is_zero() { Self::Exact(multiple) } else { Self::Turn(multiple) }
    }

    pub(super) fn is_zero(&self) -> bool {
        self.as_surd().is_some_and(Field::is_zero)
    }

    pub(super) fn is_one(&self) -> bool {
        self.as_surd().is_some_and(|x| *x == x.constant(1))
    }

    /// Whether the formula starts with a minus, and the rest. Signs are kept outermost.
    pub(super) fn signed(&self) -> (bool, Self) {
        match self {
            Self::Exact(x) if x.is_below_zero() => (true, Self::Exact(x.negated())),
            Self::Turn(x) if x.is_below_zero() => (true, Self::Turn(x.negated())),
            _ => self.operands_of(Operation::Negative).map_or_else(|| (false, self.clone()), |x| (true, x[0].clone())),
        }
    }

    pub(super) fn negate(&mut self) -> Result<()> {
        match self {
            Self::Exact(x) | Self::Turn(x) => x.negate(),
            _ => {
                *self = match self.operands_of(Operation::Negative) {
                    Some(operands) => operands[0].clone(),
                    None => Self::formula(Operation::Negative, &[self])?,
                }
            }
        }
        Ok(())
    }

    pub(super) fn negated_if(mut self, negate: bool) -> Result<Self> {
        if negate {
            self.negate()?;
        }
        Ok(self)
    }

    pub(super) fn add_in(&mut self, other: &Self) -> Result<()> {
        match (&mut *self, other) {
            (Self::Exact(x), Self::Exact(y)) => x.add_in(y),
            (Self::Turn(x), Self::Turn(y)) => *self = Self::turn(x.plus(y)),
            _ if other.is_zero() => {}
            (Self::Exact(x), _) if x.is_zero() => *self = other.clone(),
            _ => *self = self.sum(other)?,
        }
        Ok(())
    }

    pub(super) fn mul_in(&mut self, other: &Self) -> Result<()> {
        match (&mut *self, other) {
            (Self::Exact(x), Self::Exact(y)) => x.mul_in(y),
            (Self::Turn(x), Self::Exact(y)) | (Self::Exact(x), Self::Turn(y)) => *self = Self::turn(x.times(y)),
            _ if other.is_zero() => *self = other.clone(),
            (Self::Exact(x), _) if x.is_zero() => {}
            _ => match (self.operands_of(Operation::Exp), other.operands_of(Operation::Exp)) {
                (Some(x), Some(y)) => {
                    let mut exponent = x[0].clone();
                    exponent.add_in(&y[0])?;
                    *self = exponent.exp()?;
                }
                _ => *self = self.scaled(Operation::Product, other)?,
            },
        }
        Ok(())
    }

    pub(super) fn div_in(&mut self, other: &Self) -> Result<()> {
        // A quotient may be simplified away, as in x/x or 0·(1/x), so its divisor is told from zero here.
        if matches!(other, Self::Formula(_)) && other.letters() == 0 {
            other.approximate(2)?;
        }
        match (&mut *self, other) {
            (Self::Exact(x) | Self::Turn(x), Self::Exact(y)) => x.div_in(y),
            (Self::Turn(x), Self::Turn(y)) => *self = Self::Exact(x.over(y)),
            (Self::Exact(x), _) if x.is_zero() => {}
            _ => *self = self.scaled(Operation::Quotient, other)?,
        }
        Ok(())
    }

    pub(super) fn exp(&self) -> Result<Self> {
        match (self, self.operands_of(Operation::Log)) {
            (Self::Exact(x), _) if x.is_zero() => Ok(Self::Exact(x.constant(1))),
            (_, Some(inside)) => Ok(inside[0].clone()),
            (_, None) => Self::formula(Operation::Exp, &[self]),
        }
    }

    fn sum(&self, other: &Self) -> Result<Self> {
        let (left_sign, left) = self.signed();
        let (right_sign, right) = other.signed();
        let commutes = || {
            left.operands_of(Operation::Product)
                .zip(right.operands_of(Operation::Product))
                .is_some_and(|(x, y)| x[0] == y[1] && x[1] == y[0])
        };
        if left_sign != right_sign && (left == right || commutes()) {
            return Ok(Self::Exact(0.into()));
        }
        Self::formula(Operation::Sum, &[&left, &right.negated_if(left_sign != right_sign)?])?.negated_if(left_sign)
    }

    /// A product or a quotient.
    fn scaled(&self, operation: Operation, other: &Self) -> Result<Self> {
        let (left_sign, left) = self.signed();
        let (right_sign, right) = other.signed();
        let size = match operation {
            _ if right.is_one() => left,
            Operation::Product if left.is_one() => right,
            Operation::Product if right.as_surd().is_some() => Self::formula(operation, &[&right, &left])?,
            Operation::Quotient if left == right => Self::Exact(1.into()),
            _ => Self::formula(operation, &[&left, &right])?,
        };
        size.negated_if(left_sign != right_sign)
    }
}
