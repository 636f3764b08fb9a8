//! Mixed-precision iterative refinement: A is factored in f64, and only the residuals B - AX are computed in the field.
//!
//! A step costs one product with A, and gains the bits that f64 has beyond the condition number. So a well-conditioned system
//! with few right-hand sides needs O(n²) operations on long numbers. The result is accepted by its componentwise backward error
//! (Oettli and Prager, 1964), and is therefore as good as that of Gaussian elimination.

use crate::factor::Lu;
use eigenfield_core::kernels::{ScaledDouble, Update, multiply};
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Seeded};

/// Gaussian elimination of order n takes about as long as n divided by this many residuals.
const ORDER_PER_STEP: usize = 5;
/// The bits that the first step is expected to gain.
const FIRST_GAIN: i64 = 40;
/// The inverse of the scaled matrix may stretch a vector by up to 2 to this power. A singular matrix looks like one with 2⁵⁰.
const MOST_STRETCH_BITS: i64 = 36;
/// The random vectors that measure that. Each falls short by a factor f with a probability of about 1/f.
const PROBES: usize = 3;
/// The backward error may be 2 to this power above the unit roundoff, since it is read from exponents.
const SPARE_BITS: i64 = 4;
/// Scaled numbers below 2 to this power count as zero, so that a product of two is a normal number.
const LEAST_EXPONENT: i64 = -500;

enum Factors {
    Real(Lu<f64>),
    Complex(Lu<Complex<f64>>),
}

/// The LU factors in f64 of D₁AD₂, where the powers of two D₁ and D₂ bring the rows and columns to size 1.
pub(super) struct Preconditioner {
    factors: Factors,
    /// |D₁AD₂|
    magnitudes: Matrix<f64>,
    /// The exponents of D₁.
    rows: Vec<i64>,
    /// The exponents of D₂.
    columns: Vec<i64>,
}

/// The entries, column after column. `None` if the field has no way down to f64.
fn lowered<F: Field>(a: &Matrix<F>) -> Option<Vec<ScaledDouble>> {
    a.iter().map(|x| F::kernels().to_scaled_double(x)).collect()
}

/// The exponent of x·2^shift, unless x is zero.
fn exponent(x: &ScaledDouble, shift: i64) -> Option<i64> {
    (!x.significand.is_zero()).then(|| x.exponent + shift)
}

/// x·2^shift, which must not be large.
fn shifted(x: &ScaledDouble, shift: i64) -> Complex<f64> {
    let exponent = exponent(x, shift).filter(|&exponent| exponent >= LEAST_EXPONENT);
    x.significand.scaled(&exponent.map_or(0.0, |exponent| f64::power_of_two(&(), exponent)))
}

/// The vector of the xᵢ·2^shift(i), divided by the power of two that brings it to size 1, and the exponent of that power.
fn normalized(x: &[ScaledDouble], shift: &dyn Fn(usize) -> i64) -> (Matrix<Complex<f64>>, i64) {
    let top = (0..x.len()).filter_map(|i| exponent(&x[i], shift(i))).max().unwrap_or(0);
    (Matrix::from_fn(x.len(), 1, |i, _| shifted(&x[i], shift(i) - top)), top)
}

impl Preconditioner {
    /// `None` if the matrix is too ill-conditioned for f64.
    fn new(a: &[ScaledDouble], n: usize, is_complex: bool) -> Option<Self> {
        let row = |i: usize| (0..n).filter_map(|j| exponent(&a[i + j * n], 0)).max().map(|top| -top);
        let rows: Vec<i64> = (0..n).map(row).collect::<Option<_>>()?;
        let column = |j: usize| (0..n).filter_map(|i| exponent(&a[i + j * n], rows[i])).max().map(|top| -top);
        let columns: Vec<i64> = (0..n).map(column).collect::<Option<_>>()?;
        let scaled = Matrix::from_fn(n, n, |i, j| shifted(&a[i + j * n], rows[i] + columns[j]));
        let magnitudes = scaled.map(&(), Normed::magnitude);
        let factors = match is_complex {
            true => Factors::Complex(Lu::new(scaled).ok()?),
            false => Factors::Real(Lu::new(scaled.map(&(), |z| z.re)).ok()?),
        };
        let found = Self { factors, magnitudes, rows, columns };
        let stretch = found.solve_scaled(Seeded::new(1).matrix(&(), n, PROBES))?.largest_part();
        (stretch < f64::power_of_two(&(), MOST_STRETCH_BITS)).then_some(found)
    }

    fn solve_scaled(&self, b: Matrix<Complex<f64>>) -> Option<Matrix<Complex<f64>>> {
        match &self.factors {
            Factors::Real(lu) => Some(lu.solve(b.map(&(), |z| z.re)).ok()?.map(&(), |x| Complex::from_real(*x))),
            Factors::Complex(lu) => lu.solve(b).ok(),
        }
    }

    fn solve_lowered(&self, b: &[ScaledDouble]) -> Option<Vec<ScaledDouble>> {
        let mut x = Vec::with_capacity(b.len());
        for b in b.chunks(self.rows.len()) {
            let (b, top) = normalized(b, &|i| self.rows[i]);
            let entry =
                |(&significand, column): (&Complex<f64>, &i64)| ScaledDouble { significand, exponent: top + column };
            x.extend(self.solve_scaled(b)?.iter().zip(&self.columns).map(entry));
        }
        Some(x)
    }

    /// A⁻¹B, to the accuracy of f64.
    pub(super) fn solve<F: Field>(&self, b: &Matrix<F>) -> Option<Matrix<F>> {
        let x = self.solve_lowered(&lowered(b)?)?;
        let raised = |x: &ScaledDouble| F::kernels().scaled_double_in(b.context(), x);
        let x: Vec<F> = x.iter().map(raised).collect::<Option<_>>()?;
        Some(Matrix::from_fn_in(b.context(), b.rows(), b.cols(), |i, j| x[i + j * b.rows()].clone()))
    }

    /// About -log₂ of the largest |rᵢ| / (|A||x|)ᵢ, and no more than `bits`. Underflow can only make it smaller.
    fn bits_of_backward_error(&self, x: &[ScaledDouble], residual: &[ScaledDouble], bits: i64) -> i64 {
        let n = self.rows.len();
        let mut least = bits;
        for (x, residual) in x.chunks(n).zip(residual.chunks(n)) {
            let (x, top) = normalized(x, &|j| -self.columns[j]);
            let sizes = &self.magnitudes * &x.map(&(), Normed::magnitude);
            for (i, size) in sizes.iter().enumerate() {
                if let Some(error) = exponent(&residual[i], self.rows[i]) {
                    least = least.min(if size.is_zero() { 0 } else { top + size.exponent() - error });
                }
            }
        }
        least
    }
}

/// The solution of AX = B for a square A, with the factors that gave it. `None` as soon as Gaussian elimination looks cheaper.
#[inline(never)]
pub(super) fn refined_solution<F: Field>(a: &Matrix<F>, b: &Matrix<F>) -> Option<(Matrix<F>, Preconditioner)> {
    let goal = i64::from(F::precision(a.context())?) - SPARE_BITS;
    let affordable_steps = a.rows().checked_div(ORDER_PER_STEP * b.cols())? as i64;
    if a.rows() != a.cols() || affordable_steps * FIRST_GAIN < goal {
        return None;
    }
    let preconditioner = Preconditioner::new(&lowered(a)?, a.rows(), F::COMPLEX)?;
    let mut x = preconditioner.solve(b)?;
    let mut reached = 0;
    for steps_left in (0..affordable_steps).rev() {
        let mut residual = b.clone();
        multiply(residual.view_mut(), Update::Subtract, a, &x);
        residual.validate().ok()?;
        let before = reached;
        reached = preconditioner.bits_of_backward_error(&lowered(&x)?, &lowered(&residual)?, goal);
        if reached == goal {
            return Some((x, preconditioner));
        }
        if (reached - before) * steps_left < goal - reached {
            break;
        }
        x += &preconditioner.solve(&residual)?;
    }
    None
}
