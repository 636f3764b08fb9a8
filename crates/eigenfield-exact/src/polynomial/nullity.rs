//! Whether a matrix has a kernel of some dimension, by the cheapest argument that decides it exactly.

use super::integer::clear_denominators;
use super::residue::{BITS_PER_PRIME, BITS_PER_WORK, PRIME_WORK, Small, large_primes};
use crate::{ExactField, Surd};
use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use eigenfield_core::{Field, Matrix, Result};
use eigenfield_linalg::factor::{kernel, rank};

/// The work on each entry of a matrix modulo a prime, zero or not, in the units of a budget.
const ENTRY_WORK: usize = 20;
/// About √(p/2), up to which a residue determines the numerator and the denominator of a fraction.
const MOST_NUMERATOR: i64 = 1 << 15;

/// Whether the kernel of the square matrix `a` has at least this dimension.
///
/// # Errors
/// If the budget is exceeded.
pub fn has_nullity<F: ExactField>(a: &Matrix<F>, nullity: usize) -> Result<bool> {
    let n = a.rows();
    let most = a.rows().saturating_sub(nullity);
    if structural_rank(a) <= most {
        return Ok(true);
    }
    // A complex matrix has twice the rank as a real one of twice the order.
    let parts = 1 + usize::from(a.iter().any(|z| z.im().is_some_and(|im| !im.is_zero())));
    let entry = |at: usize| {
        let (i, j) = (at % (parts * n), at / (parts * n));
        match (&a[(i % n, j % n)], i / n, j / n) {
            (z, 1, 0) => z.im()?.as_rational(),
            (z, 0, 1) => z.im()?.as_rational().map(|q| -q),
            (z, ..) => z.re().as_rational(),
        }
    };
    match (0..(parts * n).pow(2)).map(entry).collect::<Option<Vec<RBig>>>() {
        Some(entries) => has_rank_at_most(&entries, parts * n, parts * most, a.context()),
        None => Ok(rank(a)? <= most),
    }
}

/// The most entries that are not zero with no two in a row or column, by augmenting paths. No rank is higher.
pub fn structural_rank<F: Field>(a: &Matrix<F>) -> usize {
    let pattern: Vec<Vec<usize>> = a.columns().map(|x| (0..x.len()).filter(|&i| !x[i].is_zero()).collect()).collect();
    let mut column_of = vec![None; a.rows()];
    let mut row_of = vec![None; a.cols()];
    for start in 0..a.cols() {
        let mut reached_from = vec![None; a.rows()];
        let mut queue = vec![start];
        let mut free = None;
        while let (None, Some(j)) = (free, queue.pop()) {
            for &i in &pattern[j] {
                if reached_from[i].is_none() {
                    reached_from[i] = Some(j);
                    match column_of[i] {
                        Some(next) => queue.push(next),
                        None => free = Some(i),
                    }
                }
            }
        }
        while let Some((i, j)) = free.and_then(|i: usize| Some((i, reached_from[i]?))) {
            column_of[i] = Some(j);
            free = row_of[j].replace(i);
        }
    }
    row_of.iter().flatten().count()
}

/// For a matrix of order `n` with these entries, column after column.
fn has_rank_at_most(entries: &[RBig], n: usize, most: usize, budget: &crate::Budget) -> Result<bool> {
    let (prime, first) =
        large_primes().find_map(|prime| Some((prime, modulo(entries, n, prime)?))).expect("a prime fits");
    if rank(&first)? > most {
        return Ok(false);
    }
    let is_skew = || (0..n).all(|j| (0..=j).all(|i| entries[i + j * n] == -&entries[j + i * n]));
    // The rank of a skew-symmetric matrix is even.
    if (most + 1 == n && n % 2 == 1 && is_skew())
        || has_small_kernel(&first, prime, |i, j| &entries[i + j * n])?
        || has_small_kernel(&first.transpose(), prime, |i, j| &entries[j + i * n])?
    {
        return Ok(true);
    }
    // Minors that vanish modulo primes whose product exceeds Hadamard's bound are zero.
    let columns: Vec<Vec<IBig>> = entries.chunks(n).map(|column| clear_denominators(column).1).collect();
    let length = |x: &Vec<IBig>| x.iter().map(|x| x.unsigned_abs().sqr()).sum::<UBig>().bit_len().div_ceil(2);
    let mut lengths: Vec<usize> = columns.iter().map(length).collect();
    lengths.sort_unstable();
    let count = lengths[n - most - 1..].iter().sum::<usize>() / BITS_PER_PRIME + 1;
    let filled = entries.iter().filter(|x| !x.is_zero()).count();
    for prime in large_primes().take(count) {
        budget.afford((filled * (n + lengths[n - 1] / BITS_PER_WORK) + ENTRY_WORK * n * n + PRIME_WORK) as u64)?;
        if rank(&Matrix::from_fn_in(&prime, n, n, |i, j| Small::of(prime, &columns[j][i])))? > most {
            return Ok(false);
        }
    }
    Ok(true)
}

/// `None` if the prime divides a denominator.
fn modulo(entries: &[RBig], n: usize, prime: u32) -> Option<Matrix<Small>> {
    let residue = |q: &RBig| {
        let (top, bottom) = (Small::of(prime, q.numerator()), Small::of(prime, q.denominator().as_ibig()));
        (!bottom.is_zero()).then(|| if bottom.value == 1 { top } else { top.over(&bottom) })
    };
    Matrix::from_column_major(&prime, n, n, entries.iter().map(residue).collect::<Option<_>>()?).ok()
}

/// Whether the kernel modulo the prime consists of small fractions that are a kernel over the rationals too.
fn has_small_kernel<'a>(image: &Matrix<Small>, prime: u32, entry: impl Fn(usize, usize) -> &'a RBig) -> Result<bool> {
    // Rational reconstruction, by the extended Euclidean algorithm.
    let fraction = |x: &Small| {
        let mut rests = [i64::from(prime), x.value.into()];
        let mut factors = [0, 1];
        while rests[1] > MOST_NUMERATOR {
            let quotient = rests[0] / rests[1];
            [rests, factors] = [rests, factors].map(|[before, last]| [last, before - quotient * last]);
        }
        RBig::from_parts_signed(rests[1].into(), factors[1].into())
    };
    Ok(kernel(image)?.columns().all(|x| {
        let x: Vec<(usize, RBig)> = x.iter().map(fraction).enumerate().filter(|(_, x)| !x.is_zero()).collect();
        (0..image.rows()).all(|i| x.iter().fold(RBig::ZERO, |sum, (j, x)| sum + entry(i, *j) * x).is_zero())
    }))
}

impl Surd {
    /// The rational with the least denominator from `low` to `high`, if both are rational.
    #[doc(hidden)]
    pub fn simplest_between(low: &Self, high: &Self) -> Option<Self> {
        Some(Self::from_rational(&low.context(), RBig::simplest_in(low.as_rational()?, high.as_rational()?)))
    }

    /// The same, if it is far simpler than chance would have it: the cube of its denominator is below the reciprocal of the
    /// width, where the square is to be expected.
    #[doc(hidden)]
    pub fn simple_between(low: &Self, high: &Self) -> Option<Self> {
        let simplest = Self::simplest_between(low, high)?;
        let length = simplest.as_rational()?.denominator().bit_len() as i64;
        (3 * length <= -(high - low).binary_size()?).then_some(simplest)
    }
}
