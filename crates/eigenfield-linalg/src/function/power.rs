//! Whole powers by repeated squaring. Scaling by powers of two commutes with every product, so balancing would gain nothing.

use super::drift::{Checked, Loss, loss, perturbed};
use crate::factor::Lu;
use crate::range::overflowed;
use eigenfield_core::{Approximate, Field, Matrix, Result, Rounded, memory};

/// A power of A or of its inverse, on the way to Aᵏ.
struct Power<F: Field> {
    base: Matrix<F>,
    value: Matrix<F>,
}

impl<F: Field> Power<F> {
    fn new(a: &Matrix<F>, k: i64) -> Result<Self> {
        let n = a.checked_order()?;
        memory::ensure_matrices::<F>(a.context(), 4, n, n)?;
        let base = if k < 0 { Lu::new(a.clone())?.inverse()? } else { a.clone() };
        Ok(Self { base, value: Matrix::identity_in(a.context(), n) })
    }

    /// Appends a binary digit to the exponent.
    fn append(&mut self, digit: bool) -> Result<()> {
        self.value = &self.value * &self.value;
        if digit {
            self.value *= &self.base;
        }
        self.value.validate().map_err(overflowed)
    }
}

/// Those of |k|, from the highest.
fn binary_digits(k: i64) -> impl Iterator<Item = bool> {
    let count = k.unsigned_abs();
    (0..u64::BITS - count.leading_zeros()).rev().map(move |bit| count >> bit & 1 == 1)
}

/// Aᵏ by repeated squaring, in any field. A negative k takes the inverse. In a rounded field the relative error can grow in
/// proportion to k, and nothing here estimates it.
///
/// ```
/// use eigenfield::{matrix, matrix_power};
///
/// assert_eq!(matrix_power(&matrix![1.0, 1.0; 1.0, 0.0], 10)?, matrix![89.0, 55.0; 55.0, 34.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the matrix is not square or not finite, k is negative and it is singular, or the result is beyond the field's range or budget.
pub fn matrix_power<F: Field>(a: &Matrix<F>, k: i64) -> Result<Matrix<F>> {
    let mut power = Power::new(a, k)?;
    binary_digits(k).try_for_each(|digit| power.append(digit))?;
    Ok(power.value)
}

/// [`matrix_power`] of a matrix whose entries may have been rounded.
#[doc(hidden)]
pub fn checked_power<F: Rounded>(a: &Matrix<F>, k: i64) -> Result<Checked<F>> {
    let ulp = F::Real::ulp(a.context());
    let mut power = Power::new(a, k)?;
    // The second run is given up once it fails or has drifted far away.
    let mut second = Power::new(&perturbed(a), k).ok();
    let mut lost = Loss::UpToHalf;
    for digit in binary_digits(k) {
        match power.append(digit) {
            Err(_) if lost == Loss::OverThreeQuarters => return Ok(Checked::Lost),
            outcome => outcome?,
        }
        let is_alive = second.as_mut().is_some_and(|second| second.append(digit).is_ok());
        lost = match &second {
            Some(second) if is_alive => loss(&power.value, &second.value, &ulp),
            _ => Loss::OverThreeQuarters,
        };
        second = second.filter(|_| lost < Loss::OverThreeQuarters);
    }
    Ok(if lost == Loss::UpToHalf { Checked::Accurate(power.value) } else { Checked::Doubtful(power.value) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use eigenfield_core::matrix;

    #[test]
    fn a_rotation_that_drifts_out_of_the_range_is_not_trusted() {
        for angle in 1..20 {
            let (sin, cos) = (angle as f32).sin_cos();
            let rotation = matrix![cos, -sin; sin, cos];
            assert!(matches!(checked_power(&rotation, 100), Ok(Checked::Accurate(_))));
            assert!(matches!(checked_power(&rotation, 1 << 60), Ok(Checked::Doubtful(_) | Checked::Lost)));
        }
    }

    #[test]
    fn a_true_underflow_or_overflow_is_no_loss() {
        assert!(matches!(checked_power(&matrix![0.3], 1 << 60), Ok(Checked::Accurate(x)) if x[(0, 0)] == 0.0f32));
        assert!(checked_power(&matrix![3.0f32], 1 << 60).is_err());
    }
}
