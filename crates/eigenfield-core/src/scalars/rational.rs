use super::missing_root;
use crate::{Field, Ordered, Result};
use num_rational::BigRational;
use num_traits::{Signed, Zero};

impl Field for BigRational {
    type Context = ();
    real_arithmetic!();

    fn context(&self) {}

    fn precision((): &()) -> Option<u32> {
        None
    }

    fn integer((): &(), value: i64) -> Self {
        Self::from_integer(value.into())
    }

    fn is_zero(&self) -> bool {
        Zero::is_zero(self)
    }

    fn outweighs(&self, other: &Self) -> bool {
        Zero::is_zero(other) && !Zero::is_zero(self)
    }

    fn negate(&mut self) {
        *self = -std::mem::take(self);
    }
}

impl Ordered for BigRational {
    fn square_root(&self) -> Result<Self> {
        let root = Self::new(self.numer().abs().sqrt(), self.denom().abs().sqrt());
        if &root * &root == *self { Ok(root) } else { Err(missing_root(self, "rational")) }
    }
}
