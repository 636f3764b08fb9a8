//! Whether det(A₀ + λA₁ + … + λᵈA_d) is zero for every λ, with the entries taken as exact.
//!
//! Rounded arithmetic cannot tell. But a binary floating-point number is a fraction, and so has a residue modulo an odd prime. The
//! determinant is evaluated at a pseudo-random point modulo two primes near 2⁶². One that is not zero vanishes at both with a
//! probability of about (nd)²/2¹²⁴.

use eigenfield_core::vector::times_power;
use eigenfield_core::{Approximate, Error, ErrorKind, Matrix, Rounded, Seeded};

/// Both are of the form 4k + 1, so that -1 has a square root.
const PRIMES: [Prime; 2] = [Prime((1 << 62) - 87), Prime((1 << 62) - 143)];

/// The error for a pencil that has no eigenvalues.
pub fn singular() -> Error {
    Error::new(
        ErrorKind::Singular,
        "the problem is singular: its determinant is zero for every λ, so every number is an eigenvalue",
    )
}

#[derive(Clone, Copy)]
struct Prime(u64);

impl Prime {
    /// x·y + z
    fn multiply_add(self, x: u64, y: u64, z: u64) -> u64 {
        ((u128::from(x) * u128::from(y) + u128::from(z)) % u128::from(self.0)) as u64
    }

    fn power(self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |x, bit| {
            let square = self.multiply_add(x, x, 0);
            if exponent >> bit & 1 == 1 { self.multiply_add(square, base, 0) } else { square }
        })
    }

    fn imaginary_unit(self) -> u64 {
        let mut roots = (2..).map(|base| self.power(base, self.0 / 4));
        roots.find(|&root| self.multiply_add(root, root, 1) == 0).expect("half of all bases give one")
    }

    /// Reads the significand bit by bit, with operations that are all exact.
    fn residue<R: Approximate>(self, x: &R) -> u64 {
        if x.is_zero() {
            return 0;
        }
        let one = x.constant(1);
        let mut exponent = x.exponent() + 1;
        let mut rest = times_power(&x.absolute(), -x.exponent());
        let mut significand = 0;
        while !rest.is_zero() {
            let bit = rest >= one;
            if bit {
                rest.sub_in(&one);
            }
            rest = rest.plus(&rest);
            significand = self.multiply_add(significand, 2, bit.into());
            exponent -= 1;
        }
        let base = if exponent < 0 { self.0.div_ceil(2) } else { 2 };
        let size = self.multiply_add(significand, self.power(base, exponent.unsigned_abs()), 0);
        if x.is_below_zero() { (self.0 - size) % self.0 } else { size }
    }

    /// Gaussian elimination.
    fn has_dependent_columns(self, mut columns: Vec<Vec<u64>>) -> bool {
        while let Some(column) = columns.pop() {
            let Some(pivot) = column.iter().position(|&x| x != 0) else { return true };
            let negated_inverse = self.0 - self.power(column[pivot], self.0 - 2);
            for other in columns.iter_mut().filter(|other| other[pivot] != 0) {
                let factor = self.multiply_add(other[pivot], negated_inverse, 0);
                other.iter_mut().zip(&column).for_each(|(y, &x)| *y = self.multiply_add(factor, x, *y));
            }
        }
        false
    }
}

pub(super) fn is_singular<F: Rounded>(coefficients: &[&Matrix<F>]) -> bool {
    let n = coefficients[0].rows();
    let mut random = Seeded::new(1);
    PRIMES.into_iter().all(|prime| {
        let point = random.bits() % prime.0;
        let unit = prime.imaginary_unit();
        let residue = |z: &F| prime.multiply_add(unit, z.im().map_or(0, |im| prime.residue(im)), prime.residue(z.re()));
        let entry = |i: usize, j: usize| {
            coefficients.iter().rev().fold(0, |sum, a| prime.multiply_add(sum, point, residue(&a[(i, j)])))
        };
        prime.has_dependent_columns((0..n).map(|j| (0..n).map(|i| entry(i, j)).collect()).collect())
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use eigenfield_core::{Complex, matrix};

    #[test]
    fn the_last_bit_of_an_entry_decides() {
        let a = matrix![0.1, -0.3; 0.4, -1.2];
        assert!(is_singular(&[&a, &matrix![1e-320, 1e300; 4.0 * 1e-320, 4.0 * 1e300]]));
        assert!(!is_singular(&[&a, &matrix![1.0, 1.0; 4.0, 4f64.next_up()]]));
    }

    #[test]
    fn the_imaginary_unit_squares_to_minus_one() {
        let one = Complex::new(1.0, 0.0);
        let i = Complex::new(0.0, 1.0);
        assert!(is_singular(&[&matrix![one, i; i, -one], &matrix![i, one; -one, i]]));
        assert!(!is_singular(&[&matrix![one, i; i, one], &matrix![i, one; -one, i]]));
    }
}
