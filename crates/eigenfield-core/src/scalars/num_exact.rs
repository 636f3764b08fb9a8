//! Any exact number type of `num-traits` as an ordered field.

use super::missing_root;
use crate::{Error, Field, Ordered, Result};
use num_traits::{Num, Signed};
use std::fmt::{self, Debug};

/// Any exact type with the operations of [`num_traits::Num`] and [`num_traits::Signed`], such as `Ratio<i128>`, as an
/// [`Ordered`] field. It has the square roots of the squares of fractions.
///
/// Those traits do not report an overflow. A fraction of fixed-size integers then panics in a debug build, and is wrong in a
/// release build unless that has `overflow-checks = true`. `BigRational` is a field already, and cannot overflow.
///
/// ```
/// use eigenfield::{Matrix, NumExact, determinant};
/// use num_rational::Ratio;
///
/// let hilbert = Matrix::from_fn(3, 3, |i, j| NumExact(Ratio::new(1, (i + j + 1) as i128)));
/// assert_eq!(determinant(&hilbert)?.0, Ratio::new(1, 2160));
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NumExact<T>(pub T);

/// Euclid's algorithm takes under five steps for each digit of a fraction, and would never end on an irrational number.
const MOST_EUCLIDEAN_STEPS: usize = 100_000;

fn two<T: Num>() -> T {
    T::one() + T::one()
}

/// The denominator of a positive fraction, whose greatest common divisor with 1 is its reciprocal.
fn denominator<T: Num + Clone>(x: &T) -> Option<T> {
    let mut larger = T::one();
    let mut smaller = x.clone();
    for _ in 0..MOST_EUCLIDEAN_STEPS {
        if smaller.is_zero() {
            return Some(T::one() / larger);
        }
        let remainder = larger % smaller.clone();
        larger = std::mem::replace(&mut smaller, remainder);
    }
    None
}

/// The root of a positive whole number, if that is a square. Newton's method descends to it from a power of two above it.
fn whole_root<T: Num + PartialOrd + Clone>(square: &T) -> Option<T> {
    let quotient = |x: &T, y: &T| (x.clone() - x.clone() % y.clone()) / y.clone();
    let mut root = T::one();
    while root < quotient(square, &root) {
        root = root * two();
    }
    loop {
        let next = quotient(&(quotient(square, &root) + root.clone()), &two());
        if next >= root {
            return (root.clone() * root.clone() == *square).then_some(root);
        }
        root = next;
    }
}

impl<T: Num + Signed + PartialOrd + Clone + Debug + Send + Sync + 'static> Field for NumExact<T> {
    type Context = ();
    wrapped_arithmetic!();

    fn precision((): &()) -> Option<u32> {
        None
    }

    /// From its binary digits, since these traits have no conversion.
    fn integer((): &(), value: i64) -> Self {
        let size = value.unsigned_abs();
        let with_digit = |x: T, bit: u32| x * two() + if size >> bit & 1 == 1 { T::one() } else { T::zero() };
        let x = (0..u64::BITS - size.leading_zeros()).rev().fold(T::zero(), with_digit);
        Self(if value < 0 { -x } else { x })
    }

    fn outweighs(&self, other: &Self) -> bool {
        other.0.is_zero() && !self.0.is_zero()
    }

    /// The integers have all these traits too, and would give wrong results without a word.
    fn validate(&self) -> Result<()> {
        if (T::one() / two()).is_zero() {
            let name = std::any::type_name::<T>();
            return Err(Error::invalid(format!(
                "{name} is no field, because its division truncates; use fractions of it"
            )));
        }
        Ok(())
    }
}

impl<T: Num + Signed + PartialOrd + Clone + Debug + Send + Sync + 'static> Ordered for NumExact<T> {
    fn square_root(&self) -> Result<Self> {
        if self.0.is_zero() {
            return Ok(self.clone());
        }
        let root = || {
            let denominator = denominator(Some(&self.0).filter(|x| x.is_positive())?)?;
            Some(whole_root(&(self.0.clone() * denominator.clone()))? / whole_root(&denominator)?)
        };
        root().map(Self).ok_or_else(|| missing_root(format_args!("{:?}", self.0), "rational"))
    }
}

impl<T: fmt::Display> fmt::Display for NumExact<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_rational::Ratio;

    #[test]
    fn only_squares_of_fractions_have_roots() {
        for top in -2..150i64 {
            for bottom in 1..50 {
                let x = Ratio::new(top, bottom);
                let root = Ratio::new(x.numer().abs().isqrt(), x.denom().isqrt());
                assert_eq!(NumExact(x).square_root().ok(), (root * root == x).then_some(NumExact(root)), "{x}");
            }
        }
    }

    #[test]
    fn integers_are_converted_and_refused_as_a_field() {
        for value in [0, 1, -6, i64::MAX, i64::MIN] {
            assert_eq!(NumExact::integer(&(), value), NumExact(Ratio::from(i128::from(value))));
        }
        assert!(NumExact(7i64).validate().is_err());
    }
}
