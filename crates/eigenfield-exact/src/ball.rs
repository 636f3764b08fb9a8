//! Proven discs before their centres are rounded for printing. Order and selection are decided from these.

use crate::surd::power;
use crate::{Budget, Enclosure, Exact, Surd};
use eigenfield_core::{Complex, Field, Ordered};
use eigenfield_linalg::ascending;
use std::ops::Range;

/// A number is within 2^`log_radius` of `centre`.
#[derive(Clone, Debug)]
pub struct Ball {
    /// The centre.
    pub centre: Exact,
    /// `None` if the centre is the number.
    pub log_radius: Option<i64>,
    /// `None` where neither answer is proven.
    pub is_real: Option<bool>,
    /// Whether the real part of the centre is that of the number.
    pub has_exact_re: bool,
}

impl Ball {
    /// A number that is known exactly.
    pub fn point(value: &Exact) -> Self {
        let centre = value.clone().adopt(&Budget::unlimited());
        Self { is_real: Some(centre.im.is_zero()), centre, log_radius: None, has_exact_re: true }
    }

    /// The disc around `centre` with the radius 2^`log_radius`.
    pub fn around(centre: Exact, log_radius: i64, is_real: Option<bool>) -> Self {
        let centre = if is_real == Some(true) { Complex::from_real(centre.re) } else { centre };
        Self { centre, log_radius: Some(log_radius), is_real, has_exact_re: false }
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
        let (mut runs, mut tops): (Vec<Range<usize>>, Vec<Surd>) = (Vec::new(), Vec::new());
        for (at, item) in items.iter().enumerate() {
            let ([low, mut high], mut start) = (ball(item).real_parts(), at);
            // A wide ball may reach back over several runs.
            while let Some((top, run)) = tops.pop_if(|top| *top >= low).and_then(|top| Some((top, runs.pop()?))) {
                (high, start) = (high.larger(top), run.start);
            }
            runs.push(start..at + 1);
            tops.push(high);
        }
        for run in &runs {
            items[run.clone()].sort_by(|x, y| ascending(&ball(x).centre.im, &ball(y).centre.im));
        }
        runs
    }
}
