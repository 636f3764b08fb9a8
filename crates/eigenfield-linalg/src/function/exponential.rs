//! The exponential by scaling and squaring: exp(A) = exp(A/2ˢ)^(2ˢ), with Taylor's series for the small matrix.

use super::drift::{Checked, Loss, digits_lost, loss, perturbed};
use crate::Monitor;
use crate::general::balancing_exponents;
use crate::hermitian::open_ladder;
use crate::range::overflowed;
use eigenfield_core::vector::{self, exponent_of};
use eigenfield_core::{Approximate, Error, ErrorKind, Field, Matrix, Normed, Result, Rounded, formula, memory};

const MOST_SQUARINGS: i64 = 100_000;
/// A field that has every precision works with so many more bits, and one more for each squaring up to `MOST_SQUARING_BITS`.
const GUARD_BITS: u32 = 16;
const MOST_SQUARING_BITS: i64 = 1000;
/// The most bits by which a matrix that is far from normal, or badly scaled, may lengthen the series.
const MOST_HUMP: i64 = 1 << 14;
/// Balancing is kept only if it lowers the norm by so many bits.
const LEAST_GAIN: i64 = 3;
/// The last squarings are done in the scaling of A, so that just those entries underflow that do so in the result.
const UNBALANCED_SQUARINGS: i64 = 8;
/// The most powers that the series keeps.
const MOST_POWERS: usize = 12;

/// log₂ of a bound on the largest row sum. `None` for zero.
fn log_norm<F: Rounded>(a: &Matrix<F>) -> Option<i64> {
    let size = exponent_of(&a.largest_part())?;
    let sum = |i: usize| {
        a.row(i).fold(F::Real::zero_in(a.context()), |sum, x| sum.plus(&vector::times_power(x, -size).magnitude()))
    };
    (0..a.rows()).filter_map(|i| exponent_of(&sum(i))).max().map(|rest| size + rest + 1)
}

/// A = D⁻ᵏADᵏ for D = diag(2^`exponents`), which is the identity if there are none.
fn rescale<F: Rounded>(a: &mut Matrix<F>, exponents: &[i64], k: i64) {
    let context = a.context().clone();
    for (j, column) in exponents.iter().enumerate() {
        for (i, row) in exponents.iter().enumerate() {
            vector::scale_by_power(&context, &mut a.column_mut(j)[i..=i], k * (column - row));
        }
    }
}

/// The exponents of a D for which D⁻¹AD has a far smaller norm, and that matrix.
fn balanced<F: Rounded>(a: &Matrix<F>, norm: i64) -> Option<(Vec<i64>, Matrix<F>)> {
    if norm <= LEAST_GAIN {
        return None;
    }
    // A norm below 1 saves no squaring. With ones on the diagonal, balancing stops there, and reaches nilpotent matrices too.
    let one = F::one_in(a.context());
    let mut b = a.clone();
    for i in 0..a.rows() {
        if b[(i, i)].magnitude() < *one.re() {
            b[(i, i)].set(&one);
        }
    }
    let exponents = balancing_exponents(&b);
    b.clone_from(a);
    rescale(&mut b, &exponents, 1);
    (log_norm(&b)? + LEAST_GAIN <= norm).then_some((exponents, b))
}

/// log₂ of the rate at which ‖Aᵏ‖ grows, which for a matrix far from normal is far below ‖A‖ (Al-Mohy and Higham, 2009).
fn log_growth<F: Rounded>(a: &Matrix<F>, norm: i64) -> i64 {
    let mut unit = a.clone();
    vector::scale_by_power(a.context(), unit.as_mut_slice(), -norm);
    let square = &unit * &unit;
    let roots = [(log_norm(&square), 2), (log_norm(&(&square * &unit)), 3)]
        .map(|(log, k)| log.map(|log| log.div_euclid(k) + 1));
    // Below this, the powers may have underflowed.
    let floor = (F::Real::exponent_range(a.context()).0 / 4).max(-MOST_HUMP);
    norm + roots.into_iter().max().flatten().unwrap_or(floor).clamp(floor, 0)
}

/// How exp(A) is computed. The numbers come from the balanced matrix.
struct Plan {
    /// Those of the balancing, or none.
    exponents: Vec<i64>,
    log_norm: i64,
    squarings: i64,
    terms: usize,
    /// The precision to work at, if the field has it.
    bits: u32,
}

impl Plan {
    #[inline(never)]
    fn new<F: Rounded>(a: &Matrix<F>, norm: i64) -> Result<Self> {
        let (exponents, balanced) = balanced(a, norm).unzip();
        let exponents = exponents.unwrap_or_default();
        let log_norm = balanced.as_ref().and_then(log_norm).unwrap_or(norm);
        let growth = log_growth(balanced.as_ref().unwrap_or(a), log_norm);
        let own_bits = F::Real::significand_bits(a.context());
        let squarings = (growth + 1 + i64::from(own_bits.isqrt() / 8)).max(0);
        if squarings > MOST_SQUARINGS {
            let cause = "the matrix is too large for its exponential: that would take more than 100,000 squarings";
            return Err(Error::new(ErrorKind::Limit, cause));
        }
        let bits = match open_ladder::<F::Real>(a.context()) {
            Some(_) => own_bits + GUARD_BITS + squarings.min(MOST_SQUARING_BITS) as u32,
            None => own_bits,
        };
        // The k-th term is at most 2^(hump - k·depth)/k!.
        let depth = (squarings - growth).min(bits.into());
        let terms_for = |hump: i64| {
            let needed = (i64::from(bits) + hump.clamp(0, MOST_HUMP) + depth + 4) as f64;
            let mut gained = 0.0;
            let is_enough = |&k: &usize| {
                gained += depth as f64 + (k as f64).log2();
                gained >= needed
            };
            (1..).find(is_enough).unwrap_or(1)
        };
        // Undoing the balancing magnifies what the series leaves out, but only along paths, of at most n steps.
        let spread = exponents.iter().max().zip(exponents.iter().min()).map_or(0, |(high, low)| high - low);
        let terms = terms_for(log_norm - growth + spread).min(terms_for(log_norm - growth) + a.rows());
        Ok(Self { exponents, log_norm, squarings, terms, bits })
    }
}

/// exp(A) - I from so many terms of Taylor's series, in about 2√`terms` products (Paterson and Stockmeyer, 1973).
fn taylor<F: Rounded>(a: &Matrix<F>, terms: usize) -> Matrix<F> {
    let (context, n) = (a.context(), a.rows());
    let width = terms.isqrt().min(MOST_POWERS);
    let mut powers = vec![a.clone()];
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

/// exp(A/2ᵏ) as J + E, where J has a 1 for each diagonal entry that has stayed near 1. Squaring then keeps the digits of both kinds.
struct Iterate<F: Field> {
    e: Matrix<F>,
    has_one: Vec<bool>,
    /// k
    squarings_left: i64,
}

impl<F: Rounded> Iterate<F> {
    #[inline(never)]
    fn new(mut a: Matrix<F>, plan: &Plan) -> Self {
        if plan.squarings > UNBALANCED_SQUARINGS {
            rescale(&mut a, &plan.exponents, 1);
        }
        vector::scale_by_power(&a.context().clone(), a.as_mut_slice(), -plan.squarings);
        Self { e: taylor(&a, plan.terms), has_one: vec![true; a.rows()], squarings_left: plan.squarings }
    }

    #[inline(never)]
    fn square(&mut self, plan: &Plan) {
        let Self { e, has_one, .. } = self;
        let (context, n) = (&e.context().clone(), e.rows());
        let one = F::one_in(context);
        for i in 0..n {
            if has_one[i] && formula!(e[(i, i)].magnitude() * 2) > *one.re() {
                e[(i, i)].add_in(&one);
                has_one[i] = false;
            }
        }
        let mut square = Matrix::product(context, &*e, &*e);
        for (i, j) in (0..n).flat_map(|j| (0..n).map(move |i| (i, j))) {
            square[(i, j)].add_mul(&F::integer(context, i64::from(has_one[i]) + i64::from(has_one[j])), &e[(i, j)]);
        }
        self.e = square;
        self.squarings_left -= 1;
        if self.squarings_left == UNBALANCED_SQUARINGS {
            rescale(&mut self.e, &plan.exponents, -1);
        }
    }

    fn value(&self) -> Matrix<F> {
        let one = F::one_in(self.e.context());
        let mut x = self.e.clone();
        (0..x.rows()).filter(|&i| self.has_one[i]).for_each(|i| x[(i, i)].add_in(&one));
        x
    }
}

/// What is known of the entries of A.
#[derive(Clone, Copy)]
enum Entries {
    Exact,
    Rounded,
}

#[inline(never)]
fn exponential<F: Rounded>(a: &Matrix<F>, entries: Entries, monitor: &Monitor) -> Result<Checked<F>> {
    let n = a.checked_order()?;
    memory::ensure_matrices::<F>(a.context(), MOST_POWERS + 8, n, n)?;
    let Some(norm) = log_norm(a) else { return Ok(Checked::Accurate(Matrix::identity_in(a.context(), n))) };
    let plan = Plan::new(a, norm)?;
    let context = open_ladder::<F::Real>(a.context()).map_or(a.context().clone(), |ladder| ladder.context(plan.bits));
    let widened = |a: &Matrix<F>| a.map(&context, F::clone);
    let second = match entries {
        Entries::Rounded => Some(widened(&perturbed(a))),
        // Below this norm, even a condition number as large as its cube leaves a quarter of the bits.
        Entries::Exact => (4 * plan.log_norm > i64::from(plan.bits)).then(|| perturbed(&widened(a))),
    };
    let mut second = second.map(|a| Iterate::new(a, &plan));
    let mut iterate = Iterate::new(widened(a), &plan);
    let ulp = F::Real::ulp(a.context());
    loop {
        iterate.e.validate().map_err(overflowed)?;
        let lost = second.as_ref().map_or(Loss::UpToHalf, |second| loss(&iterate.value(), &second.value(), &ulp));
        let value = || iterate.value().map(a.context(), F::clone);
        match (lost, iterate.squarings_left) {
            (Loss::OverThreeQuarters, _) => return Ok(Checked::Lost),
            (Loss::OverHalf, 0) => return Ok(Checked::Doubtful(value())),
            (Loss::UpToHalf, 0) => return Ok(Checked::Accurate(value())),
            (_, left) => monitor.report("squarings", (plan.squarings - left) as usize, plan.squarings as usize)?,
        }
        iterate.square(&plan);
        second.iter_mut().for_each(|second| second.square(&plan));
    }
}

/// exp(A) by balancing, scaling and squaring, at any precision. It needs no eigenvectors, so a defective matrix is no harder than another.
///
/// ```
/// use eigenfield::{matrix, matrix_exp};
///
/// let turn = matrix_exp(&matrix![0.0, -1.0; 1.0, 0.0f64])?;
/// assert!((turn[(1, 0)] - 1f64.sin()).abs() < 1e-15);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the matrix is not square or not finite, or the result overflows. [`ErrorKind::Limit`] if it would keep less than a
/// quarter of its digits, as a rotation by 10¹³ radians would in `f64`; a field with more bits is the cure.
pub fn matrix_exp<F: Rounded>(a: &Matrix<F>) -> Result<Matrix<F>> {
    match exponential(a, Entries::Exact, &Monitor::default())? {
        Checked::Accurate(value) | Checked::Doubtful(value) => Ok(value),
        Checked::Lost => Err(digits_lost().advise("use a field with more bits")),
    }
}

/// [`matrix_exp`] of a matrix whose entries may have been rounded.
#[doc(hidden)]
pub fn checked_exp<F: Rounded>(a: &Matrix<F>, monitor: &Monitor) -> Result<Checked<F>> {
    exponential(a, Entries::Rounded, monitor)
}
