//! A real number as a surd or as the formula that gives it, or else the failure to make one.

use super::form::{Form, Operation};
use crate::{Budget, Surd};
use eigenfield_core::{Error, ErrorKind, Field, Ordered, Result};
use std::cmp::Ordering;

/// A real number that is made of surds, π and the elementary functions, and can be enclosed to any precision.
///
/// Two are equal if their formulas are. Numbers that only a theorem makes equal count as different, and their difference
/// cannot be [approximated](Self::approximate).
///
/// An operation that passes a limit gives a failure in place of a number. So does every operation on a failure, which equals
/// nothing, and which [`validate`](Field::validate) reports.
///
/// ```
/// use eigenfield::exact::{Computable, Surd};
/// use eigenfield::Field;
///
/// let two_pi = Computable::pi().times(&Computable::from(Surd::from(2)));
/// assert_eq!(two_pi.approximate(80)?.to_decimal(20).to_string(), "6.2831853071795864769");
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Computable(Result<Form>);

impl From<Surd> for Computable {
    fn from(x: Surd) -> Self {
        Self::new(Ok(Form::Exact(x)))
    }
}

impl Computable {
    pub(super) fn new(form: Result<Form>) -> Self {
        Self(form.and_then(|form| form.validate().map(|()| form)))
    }

    /// π
    pub fn pi() -> Self {
        Self(Ok(Form::Turn(1.into())))
    }

    /// A letter, which has a value only in the field of [`Symbolic`](crate::Symbolic).
    #[doc(hidden)]
    pub fn letter(index: usize) -> Self {
        Self(Ok(Form::Letter(index)))
    }

    pub(super) fn form(&self) -> Result<&Form> {
        self.0.as_ref().map_err(Error::clone)
    }

    /// The number that `function` makes of this one's form.
    pub(super) fn map(&self, function: impl FnOnce(&Form) -> Result<Form>) -> Self {
        Self::new(self.form().and_then(function))
    }

    fn change(&mut self, change: impl FnOnce(&mut Form) -> Result<()>) {
        if let Ok(form) = &mut self.0
            && let Err(failure) = change(form).and_then(|()| form.validate())
        {
            self.0 = Err(failure);
        }
    }

    /// The value in a field that has the surds and the letters, if it takes only + - × and ÷.
    pub(crate) fn evaluate<F: Field>(
        &self,
        surd: &dyn Fn(&Surd) -> F,
        letter: &dyn Fn(usize) -> Result<F>,
    ) -> Result<F> {
        self.form()?.evaluate(surd, letter)
    }

    /// The number, if it is known to be a surd.
    pub fn as_surd(&self) -> Option<&Surd> {
        self.0.as_ref().ok()?.as_surd()
    }

    /// A surd with a relative error below 2^-`bits`: the number itself if it is one.
    ///
    /// # Errors
    /// [`ErrorKind::Limit`] if the number, or a divisor in it, cannot be told from zero, or is far too large.
    pub fn approximate(&self, bits: usize) -> Result<Surd> {
        self.form()?.approximate(bits)
    }

    /// Whether it is below zero, or the reason why that is not known.
    pub(super) fn is_negative(&self) -> Result<bool> {
        let near = self.approximate(2)?;
        let is_negative = near.is_below_zero();
        // The comparison itself may have spent the budget.
        near.validate().map(|()| is_negative)
    }
}

impl PartialEq for Computable {
    fn eq(&self, other: &Self) -> bool {
        matches!((&self.0, &other.0), (Ok(x), Ok(y)) if x == y)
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
        self.change(|form| form.add_in(other.form()?));
    }

    fn sub_in(&mut self, other: &Self) {
        self.add_in(&other.negated());
    }

    fn mul_in(&mut self, other: &Self) {
        self.change(|form| form.mul_in(other.form()?));
    }

    fn div_in(&mut self, other: &Self) {
        self.change(|form| form.div_in(other.form()?));
    }

    fn negate(&mut self) {
        self.change(Form::negate);
    }

    fn validate(&self) -> Result<()> {
        self.form()?.validate()
    }

    fn adopt(self, budget: &Budget) -> Self {
        match self.0 {
            Ok(Form::Exact(x)) => Self(Ok(Form::Exact(x.adopt(budget)))),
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
            None if self.is_negative()? => {
                Err(Error::new(ErrorKind::NotInField, "the root of a negative number is not real"))
            }
            None => Ok(Self(Ok(Form::formula(Operation::Root, &[self.form()?])?))),
        }
    }

    fn absolute(&self) -> Self {
        self.times_sign(self)
    }

    /// A sign that cannot be found is a failure, not a plus.
    fn times_sign(&self, x: &Self) -> Self {
        self.map(|form| form.clone().negated_if(x.is_negative()?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn whole(k: i64) -> Computable {
        Surd::from(k).into()
    }

    #[test]
    fn no_operation_turns_a_failure_into_a_number() {
        let too_long = (1..3000).fold(Computable::pi(), |sum, k| sum.plus(&whole(k)));
        let ten = Computable::integer(&Budget::unlimited().digits(20), 10);
        let too_large = (0..10).fold(ten, |x, _| x.times(&x));
        for failure in [too_long, too_large] {
            assert!(failure != failure.clone() && failure.as_surd().is_none() && failure.square_root().is_err());
            for other in [whole(0), whole(1), Computable::pi(), failure.clone()] {
                let results = [
                    failure.plus(&other),
                    failure.minus(&other),
                    failure.times(&other),
                    failure.over(&other),
                    other.minus(&failure),
                    other.times(&failure),
                    other.over(&failure),
                    other.times_sign(&failure),
                    failure.negated().adopt(&Budget::unlimited()),
                ];
                for result in results {
                    assert_eq!(result.validate(), failure.validate());
                    assert_eq!(result.approximate(10).unwrap_err().kind(), ErrorKind::Limit);
                }
            }
        }
    }

    #[test]
    fn a_hidden_zero_has_no_sign_and_does_not_cancel() {
        let zero = Computable::pi().plus(&whole(1)).minus(&Computable::pi()).minus(&whole(1));
        assert!(zero.validate().is_ok());
        assert!(zero.over(&zero).validate().is_err() && zero.absolute().validate().is_err());
        let x = Computable::pi().minus(&whole(4));
        assert_eq!(x.over(&x), whole(1));
        assert_eq!(x.absolute(), x.negated());
    }
}
