//! Bounds on numbers that are not negative, with operations that round outward, as those of FLINT's `mag_t` do.
//!
//! A [`Bound`] is at least the number that it stands for, and a [`LowerBound`] at most. Only the operations that keep this
//! true exist: a `Bound` is divided by a `LowerBound`, and [`Bound::is_below`] compares it with one.

use eigenfield_core::{Field, Matrix};
use rug::Float;
use rug::float::Round;
use std::iter::Sum;
use std::ops::{Add, Div, Mul};

/// The bits of a significand.
const BITS: u32 = 32;
/// Exponents beyond this overflow or underflow, so that the sum of two fits an `i64`.
const EXPONENT_LIMIT: i64 = 1 << 60;

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Down,
    Up,
}
use Direction::{Down, Up};

/// significand · 2^exponent. The significand has exactly `BITS` bits, so that the derived order is that of the numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Magnitude {
    Zero,
    Finite { exponent: i64, significand: u128 },
    Infinite,
}
use Magnitude::{Finite, Infinite, Zero};

impl Magnitude {
    /// integer · 2^exponent, rounded.
    const fn new(integer: u128, exponent: i64, direction: Direction) -> Self {
        if integer == 0 {
            return Zero;
        }
        let is_up = matches!(direction, Up);
        let excess = integer.ilog2() as i64 + 1 - BITS as i64;
        let mut exponent = exponent.saturating_add(excess);
        let mut significand = match (excess > 0, is_up) {
            (true, true) => integer.div_ceil(1 << excess),
            (true, false) => integer >> excess,
            (false, _) => integer << -excess,
        };
        if significand == 1 << BITS {
            significand /= 2;
            exponent = exponent.saturating_add(1);
        }
        match (exponent > EXPONENT_LIMIT, exponent < -EXPONENT_LIMIT, is_up) {
            (true, _, true) => Infinite,
            (true, _, false) => Finite { exponent: EXPONENT_LIMIT, significand },
            (_, true, true) => Finite { exponent: -EXPONENT_LIMIT, significand },
            (_, true, false) => Zero,
            _ => Finite { exponent, significand },
        }
    }

    /// The bound that says nothing.
    fn unknown(direction: Direction) -> Self {
        if direction == Up { Infinite } else { Zero }
    }

    fn of_real(x: &Float, direction: Direction) -> Self {
        if !x.is_finite() {
            return Self::unknown(direction);
        }
        let round = if (direction == Up) == x.is_sign_positive() { Round::Up } else { Round::Down };
        let (fraction, exponent) = x.to_f64_exp_round(round);
        let integer = (fraction.abs() * (1u64 << f64::MANTISSA_DIGITS) as f64) as u64;
        Self::new(integer.into(), i64::from(exponent) - i64::from(f64::MANTISSA_DIGITS), direction)
    }

    fn of_modulus<F: Field<Real = Float>>(z: &F, direction: Direction) -> Self {
        let re = Self::of_real(z.re(), direction);
        let Some(im) = z.im().filter(|im| !Field::is_zero(*im)) else { return re };
        let im = Self::of_real(im, direction);
        re.times(re, direction).plus(im.times(im, direction), direction).sqrt(direction)
    }

    /// The integers m and k, and the exponent e, of `self` = m·2^e and `smaller` ≈ k·2^e. Only k is rounded.
    fn aligned(self, smaller: Self, direction: Direction) -> Option<(u128, u128, i64)> {
        let (Finite { exponent, significand }, Finite { exponent: low, significand: small }) = (self, smaller) else {
            return None;
        };
        let divisor = 1 << (exponent - low).min(2 * i64::from(BITS));
        let small = if direction == Up { (small << BITS).div_ceil(divisor) } else { (small << BITS) / divisor };
        Some((significand << BITS, small, exponent - i64::from(BITS)))
    }

    fn plus(self, other: Self, direction: Direction) -> Self {
        let larger = self.max(other);
        match larger.aligned(self.min(other), direction) {
            Some((large, small, exponent)) => Self::new(large + small, exponent, direction),
            None => larger,
        }
    }

    fn times(self, other: Self, direction: Direction) -> Self {
        match (self, other) {
            (Finite { exponent: e, significand: m }, Finite { exponent: f, significand: k }) => {
                Self::new(m * k, e + f, direction)
            }
            (Zero, Infinite) | (Infinite, Zero) => Self::unknown(direction),
            (Zero, _) | (_, Zero) => Zero,
            _ => Infinite,
        }
    }

    fn over(self, divisor: Self, direction: Direction) -> Self {
        match (self, divisor) {
            (Finite { exponent: e, significand: m }, Finite { exponent: f, significand: k }) => {
                let quotient = if direction == Up { (m << BITS).div_ceil(k) } else { (m << BITS) / k };
                Self::new(quotient, e - f - i64::from(BITS), direction)
            }
            (Zero, Finite { .. }) => Zero,
            _ => Self::unknown(direction),
        }
    }

    fn sqrt(self, direction: Direction) -> Self {
        let Finite { exponent, significand } = self else { return self };
        let shift = i64::from(BITS) + exponent.rem_euclid(2);
        let square = significand << shift;
        let root = square.isqrt();
        Self::new(root + u128::from(direction == Up && root * root < square), (exponent - shift) / 2, direction)
    }
}

/// An upper bound on a number that is not negative. It is infinite if nothing is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bound(Magnitude);

/// A lower bound on a number that is not negative, such as a divisor or a gap. It is zero if nothing is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LowerBound(Magnitude);

impl Bound {
    pub(crate) const ZERO: Self = Self(Zero);
    pub(crate) const ONE: Self = Self::power_of_two(0);
    pub(crate) const INFINITE: Self = Self(Infinite);

    pub(crate) const fn power_of_two(exponent: i64) -> Self {
        Self(Magnitude::new(1, exponent, Up))
    }

    pub(crate) const fn integer(n: usize) -> Self {
        Self(Magnitude::new(n as u128, 0, Up))
    }

    /// u = 2^-`bits`. Rounding to nearest changes a real or complex number by at most u times its modulus.
    pub(crate) fn unit_roundoff(bits: u32) -> Self {
        Self::power_of_two(-i64::from(bits))
    }

    /// |z|
    pub(crate) fn of<F: Field<Real = Float>>(z: &F) -> Self {
        Self(Magnitude::of_modulus(z, Up))
    }

    /// The largest modulus among the entries.
    pub(crate) fn largest<'a, F: Field<Real = Float>>(entries: impl IntoIterator<Item = &'a F>) -> Self {
        entries.into_iter().map(Self::of).max().unwrap_or(Self::ZERO)
    }

    /// ‖A‖∞, the largest sum of the moduli in a row.
    pub(crate) fn row_sum_norm<F: Field<Real = Float>>(a: &Matrix<F>) -> Self {
        let mut sums = vec![Self::ZERO; a.rows()];
        for column in a.columns() {
            sums.iter_mut().zip(column).for_each(|(sum, z)| *sum = *sum + Self::of(z));
        }
        sums.into_iter().max().unwrap_or(Self::ZERO)
    }

    /// The 2-norm of a vector, or the Frobenius norm of a matrix, which bounds its 2-norm.
    pub(crate) fn euclidean_norm<'a, F: Field<Real = Float>>(entries: impl IntoIterator<Item = &'a F>) -> Self {
        entries.into_iter().map(|z| Self::of(z).pow(2)).sum::<Self>().sqrt()
    }

    pub(crate) fn pow(self, exponent: usize) -> Self {
        match exponent {
            0 => Self::ONE,
            1 => self,
            _ => (self * self).pow(exponent / 2) * self.pow(exponent % 2),
        }
    }

    pub(crate) fn sqrt(self) -> Self {
        Self(self.0.sqrt(Up))
    }

    /// The n-th root, rounded up to a power of two.
    pub(crate) fn root(self, n: usize) -> Self {
        self.ceil_log2().map_or(self, |log| Self::power_of_two(-(-log).div_euclid(n as i64)))
    }

    /// Whether the number is proven to be less than the `other`.
    pub(crate) fn is_below(self, other: LowerBound) -> bool {
        self.0 < other.0
    }

    pub(crate) fn is_finite(self) -> bool {
        self != Self::INFINITE
    }

    /// The least e for which 2^e is a bound too. `None` for zero and for infinity.
    pub(crate) fn ceil_log2(self) -> Option<i64> {
        let Finite { exponent, significand } = self.0 else { return None };
        Some(exponent + i64::from(BITS) - i64::from(significand.is_power_of_two()))
    }
}

impl LowerBound {
    pub(crate) const ZERO: Self = Self(Zero);
    pub(crate) const ONE: Self = Self::integer(1);
    pub(crate) const HALF: Self = Self::power_of_two(-1);

    pub(crate) const fn power_of_two(exponent: i64) -> Self {
        Self(Magnitude::new(1, exponent, Down))
    }

    pub(crate) const fn integer(n: usize) -> Self {
        Self(Magnitude::new(n as u128, 0, Down))
    }

    /// |z|
    pub(crate) fn of<F: Field<Real = Float>>(z: &F) -> Self {
        Self(Magnitude::of_modulus(z, Down))
    }

    /// The difference, or zero if it may be negative.
    pub(crate) fn minus(self, other: Bound) -> Self {
        if !other.is_below(self) {
            return Self::ZERO;
        }
        match self.0.aligned(other.0, Up) {
            Some((large, small, exponent)) => Self(Magnitude::new(large - small, exponent, Down)),
            None => self,
        }
    }

    pub(crate) fn sqrt(self) -> Self {
        Self(self.0.sqrt(Down))
    }
}

impl Add for Bound {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.plus(other.0, Up))
    }
}

impl Sum for Bound {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl Mul for Bound {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0.times(other.0, Up))
    }
}

impl Mul<Bound> for usize {
    type Output = Bound;

    fn mul(self, bound: Bound) -> Bound {
        Bound::integer(self) * bound
    }
}

impl Div<LowerBound> for Bound {
    type Output = Self;

    fn div(self, divisor: LowerBound) -> Self {
        Self(self.0.over(divisor.0, Up))
    }
}

impl Mul for LowerBound {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self(self.0.times(other.0, Down))
    }
}

impl Div<Bound> for LowerBound {
    type Output = Self;

    fn div(self, divisor: Bound) -> Self {
        Self(self.0.over(divisor.0, Down))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use eigenfield_core::{Complex, Precision, Seeded};
    use rug::Rational;

    fn exact(x: Magnitude) -> Rational {
        match x {
            Zero => Rational::new(),
            Finite { exponent, significand } => Rational::from(significand) << exponent as i32,
            Infinite => panic!("the bound is infinite"),
        }
    }

    /// The bounds hold the value between them, and have lost no more than a few roundings.
    #[track_caller]
    fn assert_tight(lower: LowerBound, value: Rational, upper: Bound) {
        let (lower, upper) = (exact(lower.0), exact(upper.0));
        assert!(lower <= value && value <= upper, "{value} is not from {lower} to {upper}");
        assert!(upper - lower <= value >> 26u32);
    }

    /// Pairs of numbers whose ratios range from 1 to beyond twice the bits of a bound.
    fn pairs() -> Vec<(Float, Float)> {
        let numbers = Seeded::new(1).matrix::<Float>(&Precision::new(100), 2, 600);
        let scaled = |(k, pair): (usize, &[Float])| (pair[0].clone() << (k as i32 % 150 - 75), pair[1].clone());
        numbers.columns().enumerate().map(scaled).collect()
    }

    #[test]
    fn operations_round_outward() {
        for (x, y) in pairs() {
            let [p, q] = [&x, &y].map(|x| x.to_rational().unwrap().abs());
            let [low_x, low_y] = [&x, &y].map(LowerBound::of);
            let [high_x, high_y] = [&x, &y].map(Bound::of);
            assert_tight(low_x, p.clone(), high_x);
            assert_tight(low_x * low_y, p.clone() * &q, high_x * high_y);
            assert_tight(low_x / high_y, p.clone() / &q, high_x / low_y);
            assert_tight(low_x.max(low_y).minus(Bound::ZERO), p.clone().max(q.clone()), high_x.max(high_y));
            assert_tight(LowerBound(low_x.0.plus(low_y.0, Down)), p.clone() + &q, high_x + high_y);
            assert_tight(low_x.sqrt() * low_x.sqrt(), p.clone(), high_x.sqrt().pow(2));
            assert_tight(low_x * low_x * low_x, p.clone().square() * &p, high_x.pow(3));
            let difference = (exact(low_x.0) - exact(high_y.0)).max(Rational::new());
            assert!(exact(low_x.minus(high_y).0) <= difference);
            assert!(exact(low_x.minus(high_y).0) >= difference - (p.clone() >> 30u32));
            let z = Complex::new(x, y);
            assert_tight(LowerBound::of(&z) * LowerBound::of(&z), p.square() + q.square(), Bound::of(&z).pow(2));
        }
    }

    #[test]
    fn norms_and_logarithms_of_integers_are_exact() {
        let a = Matrix::from_fn_in(&Precision::new(64), 2, 2, |i, j| Float::with_val(64, [[1, -2], [-2, 4]][i][j]));
        assert_eq!(Bound::row_sum_norm(&a), Bound::integer(6));
        assert_eq!(Bound::euclidean_norm(&a), Bound::integer(5));
        assert_eq!(Bound::largest(&a), 2 * Bound::integer(2));
        assert_eq!([0, 1, 4, 5].map(|n| Bound::integer(n).ceil_log2()), [None, Some(0), Some(2), Some(3)]);
        assert_eq!(Bound::integer(9).root(3), Bound::integer(4));
        assert_eq!(Bound::unit_roundoff(7).root(3), Bound::power_of_two(-2));
        assert_eq!(Bound::integer((1 << 40) - 1), Bound::power_of_two(40));
        assert!(Bound::integer(2).is_below(LowerBound::integer(3)) && !Bound::ONE.is_below(LowerBound::ONE));
    }

    #[test]
    fn what_is_unknown_or_out_of_range_stays_a_bound() {
        let nan = Float::with_val(64, f64::NAN);
        assert!(!Bound::of(&nan).is_finite() && LowerBound::of(&nan) == LowerBound::ZERO);
        assert!(!(Bound::ZERO * Bound::INFINITE).is_finite() && !(Bound::ZERO / LowerBound::ZERO).is_finite());
        assert!(!Bound::integer(2).pow(usize::MAX).is_finite());
        assert!(Bound::power_of_two(-1).pow(usize::MAX) > Bound::ZERO);
        assert_eq!(LowerBound::power_of_two(i64::MIN), LowerBound::ZERO);
        assert_eq!(LowerBound::HALF.minus(Bound::INFINITE), LowerBound::ZERO);
    }
}
