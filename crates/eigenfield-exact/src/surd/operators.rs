//! `+`, `-`, `*` and `/` on owned and borrowed numbers.

use super::Surd;
use eigenfield_core::Field;
use std::borrow::Borrow;
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

macro_rules! operator {
    ($Op:ident $op:ident, $Assign:ident $assign:ident, $primitive:ident) => {
        impl<T: Borrow<Surd>> $Assign<T> for Surd {
            fn $assign(&mut self, other: T) {
                self.$primitive(other.borrow());
            }
        }

        impl<T: Borrow<Surd>> $Op<T> for Surd {
            type Output = Surd;

            fn $op(mut self, other: T) -> Surd {
                self.$assign(other);
                self
            }
        }

        impl<T: Borrow<Surd>> $Op<T> for &Surd {
            type Output = Surd;

            fn $op(self, other: T) -> Surd {
                self.clone().$op(other)
            }
        }
    };
}

operator!(Add add, AddAssign add_assign, add_in);
operator!(Sub sub, SubAssign sub_assign, sub_in);
operator!(Mul mul, MulAssign mul_assign, mul_in);
operator!(Div div, DivAssign div_assign, div_in);

impl Neg for Surd {
    type Output = Surd;

    fn neg(self) -> Surd {
        self.negated()
    }
}

impl Neg for &Surd {
    type Output = Surd;

    fn neg(self) -> Surd {
        self.negated()
    }
}
