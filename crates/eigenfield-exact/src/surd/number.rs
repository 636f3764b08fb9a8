//! `Surd` as a field.

use super::budget::{Budget, Budgeted, Exceeded};
use super::print::{Notation, root, simplified, write};
use super::tower::Value;
use crate::decimal::pad_number;
use dashu_ratio::RBig;
use eigenfield_core::{Error, ErrorKind, Field, Ordered, Result};
use std::cmp::Ordering;
use std::fmt;

/// An error message cuts a radicand of more characters.
const LONGEST_QUOTED: usize = 60;
/// The characters that it then keeps.
const QUOTED_START: usize = 40;

/// An exact real number, built from the rationals by + - × ÷ and square roots, nested ones included.
/// Equality and order are exact. Division by zero panics, as it does for integers.
///
/// ```
/// use eigenfield::exact::Surd;
/// use eigenfield::Ordered;
///
/// let two = Surd::from(2);
/// let x = (Surd::from(3) + &two * two.square_root()?).square_root()?;
/// assert_eq!(x.to_string(), "1+√2");
/// assert_eq!((Surd::from(1) / x).to_string(), "-1+√2");
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone)]
pub struct Surd {
    /// Zero is always the empty sum.
    pub(super) value: Budgeted<Value>,
    pub(super) budget: Budget,
}

impl Surd {
    pub(super) fn new(value: Budgeted<Value>, budget: &Budget) -> Self {
        Self { value: value.and_then(|value| budget.admit(value.bits()).map(|()| value)), budget: budget.clone() }
    }

    /// The marker of a result beyond the budget.
    pub(crate) fn beyond(budget: &Budget) -> Self {
        Self::new(Err(Exceeded), budget)
    }

    #[doc(hidden)]
    pub fn from_rational(budget: &Budget, q: RBig) -> Self {
        Self::new(Ok(Value::rational(q)), budget)
    }

    #[doc(hidden)]
    pub fn as_rational(&self) -> Option<RBig> {
        match &self.value {
            Ok(Value::Sum(sum)) => sum.as_rational(),
            _ => None,
        }
    }

    /// The bits of all the integers that it is written with.
    #[doc(hidden)]
    pub fn length(&self) -> usize {
        self.value.as_ref().map_or(0, Value::bits)
    }

    /// The largest rational of which all their rational coefficients are whole multiples. `None` if they are all zero.
    pub(crate) fn common_content<'a>(numbers: impl Iterator<Item = &'a Self>) -> Option<Self> {
        use dashu_int::ops::Gcd;
        let contents = numbers.filter(|x| !x.is_zero()).filter_map(|x| x.value.as_ref().ok()).map(Value::content);
        let common = contents.reduce(|x, y| {
            let top = x.numerator().gcd(y.numerator());
            let bottom = x.denominator() / x.denominator().gcd(y.denominator()) * y.denominator();
            RBig::from_parts(top.into(), bottom)
        })?;
        Some(Self::from_rational(&Budget::unlimited(), common).absolute())
    }

    /// Whether this is written without a root.
    pub fn is_rational(&self) -> bool {
        self.as_rational().is_some()
    }

    pub(super) fn combine(&mut self, other: &Self, operation: impl FnOnce(Value, &Value, &Budget) -> Budgeted<Value>) {
        if self.budget.is_unlimited() {
            self.budget = other.budget.clone();
        }
        let value = std::mem::replace(&mut self.value, Err(Exceeded))
            .and_then(|own| operation(own, other.value.as_ref().map_err(|_| Exceeded)?, &self.budget));
        self.value = value.and_then(|value| self.budget.admit(value.bits()).map(|()| value));
    }

    pub(super) fn sign(&self) -> Option<Ordering> {
        self.value.as_ref().ok()?.sign(&self.budget).ok()
    }

    /// The images of the numbers under a change of sign of one of their roots. `None` if they are all rational.
    pub(crate) fn conjugates(numbers: &[Self]) -> Option<Vec<Self>> {
        let values = || numbers.iter().filter_map(|x| x.value.as_ref().ok());
        let each = |map: &dyn Fn(&Value, &Budget) -> Budgeted<Value>| {
            numbers
                .iter()
                .map(|x| Self::new(x.value.clone().and_then(|value| map(&value, &x.budget)), &x.budget))
                .collect()
        };
        if let Some(root) = values().filter_map(Value::top).max() {
            return Some(each(&|x, _| Ok(Value::join(x.split(root).0.clone(), x.split(root).1.negated(), root))));
        }
        let character = values().find_map(|x| if let Value::Sum(sum) = x { sum.character() } else { None })?;
        Some(each(&|x, budget| {
            let Value::Sum(sum) = x else { return Ok(x.clone()) };
            let (fixed, moved) = sum.split(character);
            Value::Sum(fixed).add(&Value::Sum(moved).negated(), budget)
        }))
    }
}

/// x + y, with a zero that dependent roots would hide made plain.
fn add(x: Value, y: &Value, budget: &Budget) -> Budgeted<Value> {
    let may_cancel = !x.is_empty() && !y.is_empty();
    let sum = x.add(y, budget)?;
    Ok(if may_cancel && sum.top().is_some() && sum.sign(budget)?.is_eq() { Value::ZERO } else { sum })
}

impl From<i64> for Surd {
    fn from(value: i64) -> Self {
        Self::integer(&Budget::unlimited(), value)
    }
}

/// A number beyond its budget equals nothing.
impl PartialEq for Surd {
    fn eq(&self, other: &Self) -> bool {
        matches!((&self.value, &other.value), (Ok(x), Ok(y)) if x == y) || self.minus(other).is_zero()
    }
}

impl PartialOrd for Surd {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let (Ok(x), Ok(y)) = (&self.value, &other.value) else { return None };
        if let (Some(x), Some(y)) = (self.as_rational(), other.as_rational()) {
            return Some(x.cmp(&y));
        }
        let budget = if self.budget.is_unlimited() { &other.budget } else { &self.budget };
        x.clone().add(&y.negated(), budget).ok()?.sign(budget).ok()
    }
}

impl Field for Surd {
    type Context = Budget;
    type Real = Self;

    fn context(&self) -> Budget {
        self.budget.clone()
    }

    fn precision(_: &Budget) -> Option<u32> {
        None
    }

    fn integer(budget: &Budget, value: i64) -> Self {
        Self::from_rational(budget, value.into())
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
        self.value.as_ref().is_ok_and(Value::is_empty)
    }

    fn outweighs(&self, other: &Self) -> bool {
        other.is_zero() && !self.is_zero()
    }

    fn add_in(&mut self, x: &Self) {
        self.combine(x, add);
    }

    fn sub_in(&mut self, x: &Self) {
        self.combine(x, |own, x, budget| add(own, &x.negated(), budget));
    }

    fn mul_in(&mut self, x: &Self) {
        self.combine(x, |own, x, budget| own.mul(x, budget));
    }

    /// # Panics
    /// If `x` is zero, as integer division does.
    fn div_in(&mut self, x: &Self) {
        assert!(!x.is_zero() || self.budget.is_spent() || self.value.is_err(), "division by zero");
        self.combine(x, |own, x, budget| if own.is_empty() { Ok(own) } else { own.mul(&x.inverse(budget)?, budget) });
    }

    fn negate(&mut self) {
        self.value.iter_mut().for_each(|value| *value = value.negated());
    }

    /// Once the work is spent, comparisons may have failed, so no number of that budget is trusted.
    fn validate(&self) -> Result<()> {
        if self.value.is_err() || self.budget.is_spent() { Err(self.budget.error()) } else { Ok(()) }
    }

    fn adopt(mut self, budget: &Budget) -> Self {
        // The marker of an exceeded budget keeps that budget, which its error names.
        if self.value.is_ok() {
            self.budget = budget.clone();
        }
        self
    }

    fn add_mul(&mut self, a: &Self, b: &Self) {
        if !a.is_zero() && !b.is_zero() {
            self.add_in(&a.times(b));
        }
    }

    fn sub_mul(&mut self, a: &Self, b: &Self) {
        if !a.is_zero() && !b.is_zero() {
            self.sub_in(&a.times(b));
        }
    }
}

impl Ordered for Surd {
    fn square_root(&self) -> Result<Self> {
        let missing = |field: &str| Error::new(ErrorKind::NotInField, format!("{} is not {field}", short_root(self)));
        if self.is_below_zero() {
            return Err(missing("real"));
        }
        let root = Self::new(self.value.clone().and_then(|value| value.root(&self.budget)), &self.budget);
        root.validate()?;
        if self.budget.allows_roots() || root.is_rational() { Ok(root) } else { Err(missing("rational")) }
    }

    fn is_below_zero(&self) -> bool {
        self.sign() == Some(Ordering::Less)
    }
}

/// The root of `radicand` for an error message, cut short if it is long.
fn short_root(radicand: &Surd) -> String {
    let text = radicand.to_string();
    root(
        &if text.chars().count() > LONGEST_QUOTED {
            text.chars().take(QUOTED_START).chain(['…']).collect()
        } else {
            text
        },
        Notation::Unicode,
    )
}

impl Surd {
    /// The number in this notation, without spaces.
    pub fn to_text(&self, notation: Notation) -> String {
        match &self.value {
            Ok(value) => write(simplified(value).as_ref().unwrap_or(value), notation),
            Err(_) => "(beyond the budget)".into(),
        }
    }
}

impl fmt::Display for Surd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        pad_number(f, &self.to_text(Notation::Unicode))
    }
}

impl fmt::Debug for Surd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
