//! The characteristic polynomial, modulo primes where the entries are rational.

use super::Polynomial;
use super::dense::Dense;
use super::integer::clear_denominators;
use super::residue::{BITS_PER_PRIME, BITS_PER_WORK, PRIME_WORK, Remainders, Small, large_primes};
use crate::{Budget, Exact, ExactField, Surd, complexify};
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use eigenfield_core::{Complex, Field, Matrix, Result, formula, memory};
use eigenfield_linalg::finite::characteristic_coefficients;

/// The work of a characteristic polynomial modulo a prime, in the units of a [`Budget`], over the cube of the order.
const IMAGE_WORK: u64 = 3;

/// det(xI - A). For rational and complex rational entries it is computed modulo primes.
///
/// ```
/// use eigenfield::exact::{Surd, characteristic_polynomial};
/// use eigenfield::matrix;
///
/// let a = matrix![Surd::from(1), Surd::from(2); Surd::from(3), Surd::from(4)];
/// assert_eq!(characteristic_polynomial(&a)?.to_string(), "x^2 - 5x - 2");
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the matrix is not square, or the budget is exceeded.
pub fn characteristic_polynomial<F: ExactField>(a: &Matrix<F>) -> Result<Polynomial> {
    memory::ensure_matrices::<Exact>(a.context(), 2, a.rows(), a.cols())?;
    let n = a.checked_order()?;
    let a = complexify(a);
    let parts: Option<Vec<RBig>> = a.iter().flat_map(|z| [z.re.as_rational(), z.im.as_rational()]).collect();
    let leading_first = match parts {
        Some(parts) => modular(n, &parts, a.context())?,
        None => characteristic_coefficients(&a)?,
    };
    let polynomial = Dense::new(a.context(), leading_first.into_iter().rev());
    polynomial.validate().map(|()| Polynomial(polynomial))
}

/// `parts` has the real and the imaginary part of each entry in turn.
fn modular(n: usize, parts: &[RBig], budget: &Budget) -> Result<Vec<Exact>> {
    let (denominator, parts) = clear_denominators(parts);
    let is_real = parts.iter().skip(1).step_by(2).all(IBig::is_zero);
    // Each coefficient is a sum of minors, so by Hadamard's inequality below Π (1 + ‖column‖).
    let length =
        |column: &[IBig]| column.iter().map(|x| x.unsigned_abs().sqr()).sum::<UBig>().bit_len().div_ceil(2) + 1;
    let bits = 1 + parts.chunks(2 * n.max(1)).map(length).sum::<usize>();
    let primes = bits / BITS_PER_PRIME + 1;
    let images = if is_real { 1 } else { 2 };
    let work_per_prime = n.pow(3) as u64 * IMAGE_WORK * images + (bits * n / BITS_PER_WORK + PRIME_WORK) as u64;
    budget.afford((primes as u64).saturating_mul(work_per_prime))?;
    let mut known = Remainders::new(2 * (n + 1));
    for prime in large_primes() {
        if known.modulus.bit_len() > bits {
            break;
        }
        let image = |unit: Small| {
            let entry =
                |at: usize| formula!(Small::of(prime, &parts[2 * at]) + Small::of(prime, &parts[2 * at + 1]) * unit);
            characteristic_coefficients(&Matrix::from_fn_in(&prime, n, n, |i, j| entry(i + j * n)))
        };
        // The two images of i give u + iv and u - iv.
        let minus_one = Small::integer(&prime, -1);
        let unit = (2..)
            .map(|base| Small::integer(&prime, base).power(prime / 4))
            .find(|x| x.times(x) == minus_one)
            .unwrap_or(minus_one);
        let first = image(unit)?;
        let second = if is_real { first.clone() } else { image(unit.negated())? };
        let [half, half_over_unit] = [unit.constant(1), unit].map(|x| formula!(1 / (x + x)));
        let residues: Vec<Small> = first
            .iter()
            .zip(&second)
            .flat_map(|(x, y)| [formula!((x + y) * half), formula!((x - y) * half_over_unit)])
            .collect();
        known.include(prime, &residues);
    }
    let part = |x: &IBig, k: usize| Surd::from_rational(budget, RBig::from_parts(x.clone(), denominator.pow(k)));
    Ok(known.integers().chunks(2).enumerate().map(|(k, z)| Complex::new(part(&z[0], k), part(&z[1], k))).collect())
}
