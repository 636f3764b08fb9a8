//! Proven decimals of a number.

use crate::surd::power;
use crate::{Budget, Decimal, Exact, Surd};
use dashu_ratio::RBig;
use eigenfield_core::{Complex, Field, Ordered, formula};

/// A disc that is proven to hold a number. Its centre and radius are decimals, so printing them loses nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct Enclosure {
    re: Decimal,
    im: Decimal,
    radius: Decimal,
    is_real: bool,
}

impl Enclosure {
    /// Rounds the disc around `centre` with radius 2^`log_radius`, or 0, to `digits` digits, and widens it to match.
    ///
    /// If that radius is at most 10^-(digits+1) |centre|, the result [has](Self::has_digits) its digits.
    /// `is_real` is `None` where neither answer is proven.
    pub(crate) fn around(centre: &Exact, log_radius: Option<i64>, is_real: Option<bool>, digits: usize) -> Self {
        let centre = centre.clone().adopt(&Budget::unlimited());
        let last = centre.re.decimal_size().max(centre.im.decimal_size()).map_or(0, |size| size + 1 - digits as i64);
        let (re, mut im) = [&centre.re, &centre.im].map(|part| part.round_at(last).without_carry(digits)).into();
        let clears_axis = || log_radius.is_none_or(|log| centre.im.binary_size() > Some(log + 1));
        if im.is_zero() && is_real.map_or_else(clears_axis, |is_real| !is_real) {
            // A number that is known not to be real must not look it.
            im = centre.im.to_decimal(2);
        }
        // Both parts of the rounding error, rounded up to a fine grid, so that the root below is one of a rational.
        let error = centre.minus(&Complex::new(re.to_surd(), im.to_surd()));
        let mut radius = log_radius.map_or(RBig::ZERO, |log| power(2, log));
        if let Some(size) = error.re.binary_size().max(error.im.binary_size()) {
            let [x, y] = [&error.re, &error.im]
                .map(|part| part.absolute().scaled_floor(power(2, 20 - size)).0.to_f64().value() + 1.0);
            radius += RBig::from(x.hypot(y) as u64 + 2) * power(2, size - 20);
        }
        let radius = Surd::from_rational(&Budget::unlimited(), radius);
        let radius = radius.decimal_size().map_or(Decimal::new(0.into(), 0), |size| {
            Decimal::new(radius.scaled_floor(power(10, 1 - size)).0 + 1, size - 1)
        });
        Self { re, im, radius, is_real: is_real == Some(true) }
    }

    /// The disc times 10^`exponent`, which may be far too large for an exact number.
    #[doc(hidden)]
    #[must_use]
    pub fn times_power_of_ten(self, exponent: i64) -> Self {
        let [re, im, radius] = [self.re, self.im, self.radius].map(|x| x.times_power_of_ten(exponent));
        Self { re, im, radius, ..self }
    }

    /// The real part of the centre.
    pub fn re(&self) -> &Decimal {
        &self.re
    }

    /// The imaginary part of the centre.
    pub fn im(&self) -> &Decimal {
        &self.im
    }

    /// The number is at most this far from the centre.
    pub fn radius(&self) -> &Decimal {
        &self.radius
    }

    /// Whether the number is proven to be real.
    pub fn is_real(&self) -> bool {
        self.is_real
    }

    /// The centre, exactly.
    pub fn centre(&self) -> Exact {
        Complex::new(self.re.to_surd(), self.im.to_surd())
    }

    /// Whether the radius is at most 10^(1-digits) times the modulus of every number in the disc.
    pub fn has_digits(&self, digits: usize) -> bool {
        let radius = self.radius.to_surd();
        let centre = self.centre();
        let least = formula!(radius * Surd::from_rational(&Budget::unlimited(), power(10, digits as i64 - 1)) + radius);
        least.times(&least) <= centre.modulus_squared()
    }
}
