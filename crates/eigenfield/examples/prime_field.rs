//! A field with neither order nor roots: the integers modulo a prime, on the finite algorithms.

use eigenfield::exact::{characteristic_coefficients, sylvester_exact};
use eigenfield::factor::{Lu, kernel};
use eigenfield::{Field, Matrix, Result, axioms};

#[derive(Clone, Copy, Debug, PartialEq)]
struct Residue {
    value: u64,
    prime: u64,
}

impl Field for Residue {
    /// The prime, below 2³².
    type Context = u64;
    type Real = Self;

    fn context(&self) -> u64 {
        self.prime
    }
    fn precision(_: &u64) -> Option<u32> {
        None
    }
    fn integer(&prime: &u64, value: i64) -> Self {
        Self { value: value.rem_euclid(prime as i64) as u64, prime }
    }
    fn from_real(real: Self) -> Self {
        real
    }
    fn re(&self) -> &Self {
        self
    }
    fn re_mut(&mut self) -> &mut Self {
        self
    }
    fn is_zero(&self) -> bool {
        self.value == 0
    }
    fn outweighs(&self, other: &Self) -> bool {
        other.is_zero() && !self.is_zero()
    }
    fn add_in(&mut self, x: &Self) {
        self.value = (self.value + x.value) % self.prime;
    }
    fn sub_in(&mut self, x: &Self) {
        self.add_in(&x.negated());
    }
    fn mul_in(&mut self, x: &Self) {
        self.value = self.value * x.value % self.prime;
    }
    /// By Fermat, 1/x = x^(p-2).
    fn div_in(&mut self, x: &Self) {
        let mut square = *x;
        for bit in 0..32 {
            if (self.prime - 2) >> bit & 1 == 1 {
                self.mul_in(&square);
            }
            square = square.times(&square);
        }
    }
    fn negate(&mut self) {
        self.value = (self.prime - self.value) % self.prime;
    }
}

fn main() -> Result<()> {
    let prime = &101;
    let number = |value: i64| Residue::integer(prime, value);
    assert_eq!(axioms::field(&number(17), &number(-5), &number(64)), Ok(()));

    let a = Matrix::from([[1, -1, 0], [-1, 1, 1], [0, 1, 1]].map(|row| row.map(number)));
    let polynomial = characteristic_coefficients(&a)?;
    println!("det(xI - A) modulo {prime}: {:?}", polynomial.iter().map(|x| x.value).collect::<Vec<_>>());
    assert_eq!(polynomial, [1, -3, 1, 1].map(number));

    assert_eq!(Lu::new(a.clone())?.inverse()? * &a, Matrix::identity_in(prime, 3));
    let eigenvector = kernel(&a.clone().shifted(&number(1)))?;
    assert_eq!(eigenvector.as_slice(), [1, 0, 1].map(number));
    let b = Matrix::from([[number(7)]]);
    assert_eq!(sylvester_exact(&a, &b, &(&a * &eigenvector - &eigenvector * &b))?, eigenvector);
    Ok(())
}

#[test]
fn the_finite_algorithms_run_modulo_a_prime() {
    main().unwrap();
}
