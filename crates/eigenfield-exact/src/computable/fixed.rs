//! Intervals (middle ± radius)·2^-bits. Every operation rounds its radius up, so the true value is never lost.

use dashu_int::ops::{BitTest, SquareRoot, UnsignedAbs};
use dashu_int::{IBig, UBig};
use std::cell::RefCell;

/// Beyond 2^LARGEST, an argument of exp would take too many bits.
const LARGEST: usize = 18;

#[derive(Clone)]
pub(super) struct Fixed {
    pub(super) middle: IBig,
    pub(super) radius: UBig,
    pub(super) bits: usize,
}

impl Fixed {
    fn with(&self, middle: IBig, radius: UBig) -> Self {
        Self { middle, radius, bits: self.bits }
    }

    fn one(&self) -> Self {
        self.with(IBig::ONE << self.bits, UBig::ZERO)
    }

    fn size(&self) -> UBig {
        (&self.middle).unsigned_abs()
    }

    /// A bound on the absolute value.
    fn reach(&self) -> UBig {
        self.size() + &self.radius
    }

    /// About the bits before the point.
    pub(super) fn whole_bits(&self) -> usize {
        self.middle.bit_len().max(self.radius.bit_len()).saturating_sub(self.bits)
    }

    /// Whether zero is far outside it.
    fn is_clear(&self) -> bool {
        self.size() > (&self.radius + 1u8) * 4u8
    }

    pub(super) fn negated(&self) -> Self {
        self.with(-&self.middle, self.radius.clone())
    }

    pub(super) fn plus(&self, x: &Self) -> Self {
        self.with(&self.middle + &x.middle, &self.radius + &x.radius)
    }

    pub(super) fn times(&self, x: &Self) -> Self {
        let spread = self.size() * &x.radius + x.reach() * &self.radius;
        self.with((&self.middle * &x.middle) >> self.bits, (spread >> self.bits) + 2u8)
    }

    /// `None` if the divisor may be zero.
    pub(super) fn over(&self, x: &Self) -> Option<Self> {
        let middle = x.is_clear().then(|| (&self.middle << self.bits) / &x.middle)?;
        let spread = (&self.radius << self.bits) + ((&middle).unsigned_abs() + 1u8) * &x.radius;
        Some(self.with(middle, spread / (x.size() - &x.radius) + 2u8))
    }

    fn over_whole(&self, k: usize) -> Self {
        self.with(&self.middle / k, &self.radius / k + 2u8)
    }

    fn doubled(&self, times: usize) -> Self {
        self.with(&self.middle << times, &self.radius << times)
    }

    /// `None` unless the number is clearly positive. |√x - √m| ≤ |x - m|/√m
    pub(super) fn root(&self) -> Option<Self> {
        let root = (self.is_clear() && self.middle > IBig::ZERO).then(|| (self.size() << self.bits).sqrt())?;
        Some(self.with(root.clone().into(), (&self.radius << self.bits) / root + 2u8))
    }

    /// Σ term(k), where `next` gives each from the one before, and each is less than half of that.
    fn series(first: Self, mut next: impl FnMut(&Self, usize) -> Self) -> Self {
        let mut sum = first.clone();
        let mut term = first;
        for k in 1.. {
            if term.size() <= term.radius {
                break;
            }
            term = next(&term, k);
            sum = sum.plus(&term);
        }
        // The rest is below the last term.
        sum.radius += term.reach();
        sum
    }

    /// x/2ᵏ, so small that a series converges fast, and k.
    fn reduced(&self) -> (Self, usize) {
        let halvings = (self.reach().bit_len() + self.bits.isqrt() / 2 + 2).saturating_sub(self.bits);
        (self.with(&self.middle >> halvings, (&self.radius >> halvings) + 2u8), halvings)
    }

    /// `None` if the argument may be too large.
    pub(super) fn exp(&self) -> Option<Self> {
        let (x, halvings) = (self.reach().bit_len() <= self.bits + LARGEST).then(|| self.reduced())?;
        let small = Self::series(self.one(), |term, k| term.times(&x).over_whole(k));
        Some((0..halvings).fold(small, |y, _| y.times(&y)))
    }

    /// `None` if the argument has more bits before the point than there are after it.
    pub(super) fn sin_cos(&self) -> Option<(Self, Self)> {
        let (x, halvings) = (self.reach().bit_len() <= self.bits + self.bits / 4).then(|| self.reduced())?;
        let square = x.times(&x).negated();
        let mut sin = Self::series(x, |term, k| term.times(&square).over_whole(2 * k * (2 * k + 1)));
        let mut cos = Self::series(self.one(), |term, k| term.times(&square).over_whole(2 * k * (2 * k - 1)));
        for _ in 0..halvings {
            (sin, cos) = (sin.times(&cos).doubled(1), self.one().plus(&sin.times(&sin).doubled(1).negated()));
            (sin.radius.bit_len() <= self.bits).then_some(())?;
        }
        Some((sin, cos))
    }

    /// log x = 2ᵏ⁺¹ artanh((y - 1)/(y + 1)) for the 2ᵏ-th root y of x. `None` unless x is clearly positive.
    pub(super) fn log(&self) -> Option<Self> {
        let roots = (self.reach().bit_len().abs_diff(self.bits) + 2).ilog2() as usize + self.bits.isqrt() / 4 + 3;
        let y = (0..roots).try_fold(self.clone(), |y, _| y.root())?;
        let z =
            y.plus(&self.one().negated()).over(&y.plus(&self.one())).filter(|z| z.reach().bit_len() < self.bits - 1)?;
        let square = z.times(&z);
        let next = |term: &Self, k: usize| {
            let term = term.times(&square);
            term.with(&term.middle * (2 * k - 1), &term.radius * (2 * k - 1)).over_whole(2 * k + 1)
        };
        Some(Self::series(z, next).doubled(roots + 1))
    }

    /// π = 16 arctan(1/5) - 4 arctan(1/239), of which a thread remembers the most precise.
    pub(super) fn pi(bits: usize) -> Self {
        thread_local!(static KNOWN: RefCell<Fixed> = const { RefCell::new(Fixed { middle: IBig::ZERO, radius: UBig::ZERO, bits: 0 }) });
        KNOWN.with_borrow_mut(|known| {
            if known.bits < bits {
                let arctan = |q: usize| {
                    let next = |term: &Self, k: usize| {
                        term.with(-&term.middle * (2 * k - 1), &term.radius * (2 * k - 1))
                            .over_whole((2 * k + 1) * q * q)
                    };
                    Self::series(Self { middle: IBig::ONE << bits, radius: UBig::ZERO, bits }.over_whole(q), next)
                };
                *known = arctan(5).doubled(4).plus(&arctan(239).doubled(2).negated());
            }
            Self {
                middle: &known.middle >> (known.bits - bits),
                radius: (&known.radius >> (known.bits - bits)) + 2u8,
                bits,
            }
        })
    }
}
