//! Square matrices with a radius for each entry. The steps are those of "The exponential" in `docs/proofs.md`.

use super::bound::{Bound, LowerBound};
use super::convert::Mpfr;
use eigenfield_core::{Approximate, Field, Matrix, Precision};
use rug::Float;

/// Step 2, rigorous: an entry of a product of order n is off by at most so many times nu(|X||Y|)ᵢⱼ. The kernels keep to
/// 2nu in each real product, and a complex one is made of four.
const PRODUCT_ROUNDINGS: usize = 16;
/// Step 2, rigorous: no number is kept beyond 2^±RANGE, so that no product leaves the range of MPFR, which is 2^±2³⁰.
pub(super) const RANGE: i64 = 1 << 28;

/// The matrices whose entries are within `radii` of those of `centre`.
#[derive(Clone)]
pub(super) struct BallMatrix<F: Mpfr> {
    centre: Matrix<F>,
    /// Column after column.
    radii: Vec<Bound>,
}

impl<F: Mpfr> BallMatrix<F> {
    /// Parts that are below the range move into the radii.
    pub(super) fn new(mut centre: Matrix<F>, mut radii: Vec<Bound>) -> Self {
        let least = Bound::power_of_two(-RANGE);
        let flush = |part: &mut Float| {
            if Field::is_zero(part) || part.exponent() >= -RANGE {
                return Bound::ZERO;
            }
            *part = Float::new(part.prec());
            least
        };
        for (z, radius) in centre.iter_mut().zip(&mut radii) {
            *radius = *radius + flush(z.re_mut()) + z.im_mut().map_or(Bound::ZERO, flush);
        }
        Self { centre, radii }
    }

    pub(super) fn identity(precision: &Precision, n: usize) -> Self {
        Self { centre: Matrix::identity_in(precision, n), radii: vec![Bound::ZERO; n * n] }
    }

    pub(super) fn order(&self) -> usize {
        self.centre.rows()
    }

    pub(super) fn precision(&self) -> &Precision {
        self.centre.context()
    }

    /// The centre and the radius of each entry, column after column.
    pub(super) fn entries(&self) -> impl Iterator<Item = (&F, Bound)> {
        self.centre.iter().zip(self.radii.iter().copied())
    }

    /// Bounds on the moduli of the entries, column after column.
    pub(super) fn moduli(&self) -> Vec<Bound> {
        self.entries().map(|(z, radius)| Bound::of(z) + radius).collect()
    }

    fn unit_roundoff(&self) -> Bound {
        Bound::unit_roundoff(self.precision().bits())
    }

    /// Adds to the radii.
    pub(super) fn widen(&mut self, more: impl Iterator<Item = Bound>) {
        self.radii.iter_mut().zip(more).for_each(|(radius, more)| *radius = *radius + more);
    }

    /// X/k + Y, for a positive k.
    pub(super) fn over_plus(&self, k: usize, other: &Self) -> Self {
        let u = self.unit_roundoff();
        let divisor = Float::with_val(usize::BITS, k);
        let mut centre = self.centre.clone();
        let mut radii = Vec::with_capacity(self.radii.len());
        for ((x, &radius), (y, other_radius)) in centre.iter_mut().zip(&self.radii).zip(other.entries()) {
            let of_quotient = (radius + u * Bound::of(x)) / LowerBound::integer(k);
            x.unscale_in(&divisor);
            let of_sum = u * (Bound::of(x) + Bound::of(y));
            x.add_in(y);
            radii.push(of_quotient + of_sum + other_radius);
        }
        Self::new(centre, radii)
    }

    /// (X ± R)(Y ± S) lies within |X|(S + γ|Y|) + R(|Y| + S) of the computed XY.
    pub(super) fn times(&self, other: &Self) -> Self {
        let n = self.order();
        let gamma = PRODUCT_ROUNDINGS * n * self.unit_roundoff();
        let left: Vec<Bound> = self.centre.iter().map(Bound::of).collect();
        let mut radii = vec![Bound::ZERO; n * n];
        for (at, (y, radius)) in other.entries().enumerate() {
            let (k, j) = (at % n, at / n);
            let error = radius + gamma * Bound::of(y);
            let modulus = Bound::of(y) + radius;
            if modulus == Bound::ZERO {
                continue;
            }
            for i in 0..n {
                radii[i + j * n] = radii[i + j * n] + left[i + k * n] * error + self.radii[i + k * n] * modulus;
            }
        }
        Self::new(Matrix::product(self.precision(), &self.centre, &other.centre), radii)
    }
}
