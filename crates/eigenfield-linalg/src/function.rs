//! Powers and the exponential of a matrix.

use crate::Monitor;
use crate::factor::Lu;
use crate::hermitian::open_ladder;
use crate::range::too_large;
use eigenfield_core::vector::{self, exponent_of};
use eigenfield_core::{Approximate, Error, ErrorKind, Field, Matrix, Normed, Result, Rounded, Seeded, formula, memory};

/// Aᵏ by repeated squaring, in any field. A negative k takes the inverse.
///
/// ```
/// # use {eigenfield_core::matrix, eigenfield_linalg::function::matrix_power};
/// assert_eq!(matrix_power(&matrix![1.0, 1.0; 1.0, 0.0], 10)?, matrix![89.0, 55.0; 55.0, 34.0]);
/// # Ok::<(), eigenfield_core::Error>(())
/// ```
///
/// # Errors
/// If the matrix is not square or not finite, k is negative and it is singular, or the result is beyond the field's range or budget.
pub fn matrix_power<F: Field>(a: &Matrix<F>, k: i64) -> Result<Matrix<F>> {
    let n = a.checked_order()?;
    memory::ensure_matrices::<F>(a.context(), 4, n, n)?;
    let (base, count) = (if k < 0 { Lu::new(a.clone())?.inverse()? } else { a.clone() }, k.unsigned_abs());
    let mut power = Matrix::identity_in(a.context(), n);
    for bit in (0..64 - count.leading_zeros()).rev() {
        power = &power * &power;
        if count >> bit & 1 == 1 {
            power *= &base;
        }
        power.validate().map_err(overflowed)?;
    }
    Ok(power)
}

fn overflowed(error: Error) -> Error {
    if error.kind() == ErrorKind::NotFinite { too_large() } else { error }
}

/// log₂ of a bound on the largest row sum. `None` for zero.
fn log_norm<F: Rounded>(a: &Matrix<F>) -> Option<i64> {
    let size = exponent_of(&a.largest_part())?;
    let sum = |i: usize| {
        a.row(i).fold(F::Real::zero_in(a.context()), |sum, x| sum.plus(&vector::times_power(x, -size).magnitude()))
    };
    (0..a.rows()).filter_map(|i| exponent_of(&sum(i))).max().map(|rest| size + rest + 1)
}

/// exp(A) - I from Taylor's series, for ‖Aᵏ‖ ≤ 2^(`hump` - k·`depth`), in about 2√m products for m terms (Paterson and Stockmeyer, 1973).
fn taylor<F: Rounded>(a: &Matrix<F>, depth: i64, hump: i64) -> Matrix<F> {
    let (context, n) = (a.context(), a.rows());
    let needed = (i64::from(F::Real::significand_bits(context)) + hump.clamp(0, 1 << 14) + depth + 4) as f64;
    let mut gained = 0.0;
    let terms = (1usize..)
        .find(|&k| {
            gained += depth as f64 + (k as f64).log2();
            gained >= needed
        })
        .unwrap_or(1);
    let (width, mut powers) = (terms.isqrt().min(12), vec![a.clone()]);
    (1..width).for_each(|_| powers.push(Matrix::product(context, &powers[powers.len() - 1], a)));
    // Horner's rule in A^width. The terms from k on are held times k!, so that no coefficient underflows.
    let mut sum = Matrix::zeros_in(context, n, n);
    for first in (0..terms.div_ceil(width)).rev().map(|block| block * width) {
        let (mut coefficient, mut block) = (F::one_in(context), Matrix::zeros_in(context, n, n));
        for (k, power) in (first + 1..).zip(&powers) {
            coefficient.div_in(&F::integer(context, k as i64));
            F::kernels().add_multiple(block.as_mut_slice(), &coefficient, power.as_slice());
        }
        F::kernels().add_multiple(
            block.as_mut_slice(),
            &coefficient,
            Matrix::product(context, &powers[width - 1], &sum).as_slice(),
        );
        sum = block;
    }
    sum
}

fn exponential<F: Rounded>(a: &Matrix<F>, monitor: &Monitor) -> Result<Matrix<F>> {
    let (n, bits) = (a.checked_order()?, F::Real::significand_bits(a.context()));
    memory::ensure_matrices::<F>(a.context(), 18, n, n)?;
    let Some(norm) = log_norm(a) else { return Ok(Matrix::identity_in(a.context(), n)) };
    // The terms fall as the roots of ‖Aᵏ‖ do, which for a matrix far from normal are far below ‖A‖ (Al-Mohy and Higham, 2009).
    let mut unit = a.clone();
    vector::scale_by_power(a.context(), unit.as_mut_slice(), -norm);
    let square = &unit * &unit;
    let roots = [(log_norm(&square), 2), (log_norm(&(&square * &unit)), 3)]
        .map(|(log, k)| log.map(|log| log.div_euclid(k) + 1));
    let floor = F::Real::exponent_range(a.context()).0 / 4;
    let growth = norm + roots.into_iter().max().flatten().unwrap_or(floor).clamp(floor.max(-(1 << 14)), 0);
    let depth = 1 + i64::from(bits.isqrt() / 8);
    let squarings = (growth + depth).max(0);
    if squarings > 100_000 {
        return Err(Error::new(
            ErrorKind::Limit,
            "the matrix is too large for its exponential: that would take more than 100,000 squarings",
        ));
    }
    let wide = open_ladder::<F::Real>(a.context()).map(|ladder| ladder.context(bits + 16 + squarings.min(1000) as u32));
    let context = wide.as_ref().unwrap_or(a.context());
    let mut scaled = a.map(context, F::clone);
    vector::scale_by_power(context, scaled.as_mut_slice(), -squarings);
    // The iterate is D + E, where D has a 1 for each diagonal entry that is nearer 1 than 0. Squaring then keeps the digits of both kinds.
    let (mut e, mut has_one, one) =
        (taylor(&scaled, (squarings - growth).min(bits.into()), norm - growth), vec![true; n], F::one_in(context));
    for done in 0..squarings {
        monitor.report("squarings", done as usize, squarings as usize)?;
        for i in 0..n {
            if has_one[i] && formula!(e[(i, i)].magnitude() * 2) > *one.re() {
                e[(i, i)].add_in(&one);
                has_one[i] = false;
            }
        }
        let mut square = Matrix::product(context, &e, &e);
        for (i, j) in (0..n).flat_map(|j| (0..n).map(move |i| (i, j))) {
            square[(i, j)].add_mul(&F::integer(context, i64::from(has_one[i]) + i64::from(has_one[j])), &e[(i, j)]);
        }
        square.validate().map_err(overflowed)?;
        e = square;
    }
    (0..n).filter(|&i| has_one[i]).for_each(|i| e[(i, i)].add_in(&one));
    e.validate().map_err(overflowed).map(|()| e.map(a.context(), F::clone))
}

/// exp(A) by scaling and squaring, at any precision. It needs no eigenvectors, so a defective matrix is no harder than another.
///
/// ```
/// # use {eigenfield_core::matrix, eigenfield_linalg::function::matrix_exp};
/// let turn = matrix_exp(&matrix![0.0, -1.0; 1.0, 0.0f64])?;
/// assert!((turn[(1, 0)] - 1f64.sin()).abs() < 1e-15);
/// # Ok::<(), eigenfield_core::Error>(())
/// ```
///
/// # Errors
/// If the matrix is not square or not finite, or the result overflows.
pub fn matrix_exp<F: Rounded>(a: &Matrix<F>) -> Result<Matrix<F>> {
    exponential(a, &Monitor::default())
}

/// A function of a matrix, and whether it may have lost more than half of its digits: whether it moves by that much, beside its
/// largest entry, when the entries of A change in their last places.
fn with_doubt<F: Rounded>(
    a: &Matrix<F>,
    function: &dyn Fn(&Matrix<F>) -> Result<Matrix<F>>,
) -> Result<(Matrix<F>, bool)> {
    let (value, ulp, mut random) = (function(a)?, F::Real::ulp(a.context()), Seeded::new(1));
    let moved = a.map(a.context(), |x| x.scaled(&formula!(ulp * ulp.constant(random.integer(2) | 1) + 1)));
    let is_doubtful = match function(&moved) {
        Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
        other => other.map_or(true, |other| (other - &value).largest_part() > value.largest_part().times(&ulp.root())),
    };
    Ok((value, is_doubtful))
}

#[doc(hidden)]
pub fn exp_with_doubt<F: Rounded>(a: &Matrix<F>, monitor: &Monitor) -> Result<(Matrix<F>, bool)> {
    with_doubt(a, &|a| exponential(a, monitor))
}

#[doc(hidden)]
pub fn power_with_doubt<F: Rounded>(a: &Matrix<F>, k: i64) -> Result<(Matrix<F>, bool)> {
    with_doubt(a, &|a| matrix_power(a, k))
}
