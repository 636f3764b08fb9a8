//! Proven discs before their centres are rounded for printing. Order and selection are decided from these.

use crate::surd::power;
use crate::{Budget, Enclosure, Exact, Surd};
use eigenfield_core::{Complex, Field, Normed, Ordered, formula};
use eigenfield_linalg::ascending;
use std::ops::Range;

/// A number is within 2^`log_radius` of `centre`.
#[derive(Clone, Debug)]
pub struct Ball {
    /// The centre.
    pub centre: Exact,
    /// `None` if the centre is the number.
    pub log_radius: Option<i64>,
    /// `None` where neither answer is proven. Unless the ball is a point, `Some(false)` is proven from a real matrix or
    /// polynomial, so that the conjugate of the number occurs as often.
    pub is_real: Option<bool>,
    /// Whether the real part of the centre is that of the number.
    pub has_exact_re: bool,
    /// The number is known to occur this often in the list that the ball is from, each time with this ball.
    pub multiplicity: usize,
}

impl Ball {
    /// A number that is known exactly.
    pub fn point(value: &Exact) -> Self {
        let centre = value.clone().adopt(&Budget::unlimited());
        Self { is_real: Some(centre.im.is_zero()), centre, log_radius: None, has_exact_re: true, multiplicity: 1 }
    }

    /// The disc around `centre` with the radius 2^`log_radius`.
    pub fn around(centre: Exact, log_radius: i64, is_real: Option<bool>) -> Self {
        let centre = if is_real == Some(true) { Complex::from_real(centre.re) } else { centre };
        Self { centre, log_radius: Some(log_radius), is_real, has_exact_re: false, multiplicity: 1 }
    }

    /// The radius.
    pub fn radius(&self) -> Surd {
        self.log_radius.map_or(0.into(), |log| Surd::from_rational(&Budget::unlimited(), power(2, log)))
    }

    /// An interval that holds the real part.
    pub fn real_parts(&self) -> [Surd; 2] {
        let radius = if self.has_exact_re { 0.into() } else { self.radius() };
        [&self.centre.re - &radius, &self.centre.re + &radius]
    }

    /// An interval that holds the square of the distance from `z`, which needs no root.
    pub(crate) fn squared_distances(&self, z: &Exact) -> [Surd; 2] {
        let offset = self.centre.minus(z);
        let square = offset.modulus_squared();
        let radius = self.radius();
        let change = formula!((2 * offset.magnitude() + radius) * radius);
        [&square - &change, square + change]
    }

    /// Whether the ball may hold `c` without being the point `c`.
    pub fn may_hold(&self, c: &Surd) -> bool {
        let Some(log_radius) = self.log_radius else { return false };
        let offset = self.centre.minus(&Complex::from_real(c.clone()));
        // The sizes are logarithms within two bits, and rule out most balls cheaply.
        offset.re.binary_size().max(offset.im.binary_size()) <= Some(log_radius + 2)
            && offset.magnitude().halved() <= self.radius()
    }

    /// Whether the squares around the two balls meet.
    pub fn may_meet(&self, other: &Self) -> bool {
        let reach = self.radius() + other.radius();
        (&self.centre.re - &other.centre.re).absolute() <= reach
            && (&self.centre.im - &other.centre.im).absolute() <= reach
    }

    /// The same ball, now that the real part of its number is known to be `re`. Moving the centre onto that line brings it no
    /// further from the number.
    #[must_use]
    pub fn with_real_part(mut self, re: &Surd) -> Self {
        self.centre.re = re.clone().adopt(&Budget::unlimited());
        self.log_radius = self.log_radius.filter(|_| self.is_real != Some(true));
        Self { has_exact_re: true, ..self }
    }

    /// The balls of a number that occurs `multiplicity` times.
    pub(crate) fn repeated(&self, multiplicity: usize) -> Vec<Self> {
        vec![Self { multiplicity, ..self.clone() }; multiplicity]
    }

    /// How many numbers of its list are known to be this one or its conjugate.
    pub(crate) fn with_conjugates(&self) -> usize {
        self.multiplicity * if self.is_real == Some(false) && self.log_radius.is_some() { 2 } else { 1 }
    }

    /// Whether the numbers of one run of [`sort`](Self::sort) are proven to have the same real part: all real parts are exact,
    /// or the run has room only for one number and its conjugate.
    pub fn have_one_real_part<T>(run: &[T], ball: impl Fn(&T) -> &Self) -> bool {
        run.iter().all(|x| ball(x).has_exact_re) || run.iter().any(|x| ball(x).with_conjugates() == run.len())
    }

    /// Whether balls that each hold one of some distinct numbers, or its copies, prove the order of the real parts.
    pub(crate) fn prove_order(mut balls: Vec<&Self>) -> bool {
        let runs = Self::sort(&mut balls, |ball| ball);
        runs.into_iter().all(|run| Self::have_one_real_part(&balls[run], |ball| ball))
    }

    /// The ball of the conjugate.
    #[must_use]
    pub fn conjugate(&self) -> Self {
        Self { centre: self.centre.conjugate(), ..self.clone() }
    }

    /// The disc as it is printed.
    pub fn rounded(&self, digits: usize) -> Enclosure {
        Enclosure::around(&self.centre, self.log_radius, self.is_real, digits)
    }

    /// Sorts by real part, and by imaginary part within each run whose real parts the balls do not tell apart.
    /// Returns these runs.
    pub fn sort<T>(items: &mut [T], ball: impl Fn(&T) -> &Self) -> Vec<Range<usize>> {
        items.sort_by(|x, y| ascending(&ball(x).centre, &ball(y).centre));
        let runs = Self::overlapping(items.iter().map(|item| ball(item).real_parts()));
        for run in &runs {
            items[run.clone()].sort_by(|x, y| ascending(&ball(x).centre.im, &ball(y).centre.im));
        }
        runs
    }

    /// Splits intervals with ascending midpoints into runs, each of which lies wholly below the next.
    pub fn overlapping(intervals: impl Iterator<Item = [Surd; 2]>) -> Vec<Range<usize>> {
        let mut runs: Vec<(Range<usize>, Surd)> = Vec::new();
        for (at, [low, mut high]) in intervals.enumerate() {
            let mut start = at;
            // A wide interval may reach back over several runs.
            while let Some((run, top)) = runs.pop_if(|(_, top)| *top >= low) {
                high = high.larger(top);
                start = run.start;
            }
            runs.push((start..at + 1, high));
        }
        runs.into_iter().map(|(run, _)| run).collect()
    }
}
