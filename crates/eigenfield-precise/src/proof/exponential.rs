//! exp(At) with a proven radius for each entry. The steps are those of "The exponential" in `docs/proofs.md`.

use super::ball_matrix::{BallMatrix, RANGE};
use super::bound::{Bound, LowerBound};
use super::convert::Mpfr;
use super::prover::Prover;
use super::subject::{Provable, rounded_number};
use super::walks::Walks;
use eigenfield_core::{Complex, Error, ErrorKind, Field, Matrix, Normed, Precision, Result, memory, vector};
use eigenfield_exact::{Ball, Enclosure, exact_value};
use eigenfield_linalg::Monitor;
use rug::Float;
use rug::ops::Pow;

/// Step 1, rigorous: each factor of aᵢⱼt is within 2u of its value, and their product adds less than 4u.
const INPUT_ROUNDINGS: usize = 16;
/// Step 4, rigorous: the terms that the series leaves out at least halve, so their sum is at most twice the first.
const TAIL_FACTOR: usize = 2;
/// Step 6, rigorous: the power of ten and the product with it are rounded once each.
const SHIFT_ROUNDINGS: usize = 3;
/// Step 6: an entry below this is given as 0. It is so far within the range that what was lost there does not show.
const NEGLIGIBLE: LowerBound = LowerBound::power_of_two(-RANGE / 2);

/// First guesses, on which no radius depends. The precision starts so many bits above what seems to be needed.
const GUARD_BITS: i64 = 48;
/// The bits of a radius that step 6 gives away.
const SHIFT_BITS: i64 = 4;
/// An entry that looks like zero is tried once more, at twice the precision and these bits.
const ZERO_SEARCH_BITS: i64 = 1024;
/// The default limit on the precision, beyond four times what the digits need.
const SPARE_BITS: i64 = 50_000;
/// The most powers that the series keeps.
const MOST_POWERS: usize = 16;

/// A square matrix whose entries are proven to lie in discs.
///
/// Needs the feature `mpfr`.
#[derive(Clone, Debug)]
pub struct ProvenMatrix {
    order: usize,
    entries: Vec<Enclosure>,
    is_complete: bool,
    bits: u32,
}

impl ProvenMatrix {
    /// The number of rows, and of columns.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The disc of entry (i, j), counted from 0.
    ///
    /// # Panics
    /// If an index is out of range.
    pub fn entry(&self, i: usize, j: usize) -> &Enclosure {
        &self.entries[j * self.order..(j + 1) * self.order][i]
    }

    /// The discs, column after column.
    pub fn entries(&self) -> &[Enclosure] {
        &self.entries
    }

    /// Whether each entry has its digits, or else is given as 0 with a radius that is negligible beside its row. If not, the
    /// limit on the precision was reached; the discs are valid all the same.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The precision of the proof.
    pub fn bits(&self) -> u32 {
        self.bits
    }
}

impl Prover {
    /// exp(At) for any square matrix, with the digits of each entry.
    ///
    /// An entry that the zeros of A force to be 0 or 1 has the radius 0. One that vanishes by cancellation is 0 with a tiny radius.
    ///
    /// ```
    /// use eigenfield::exact::Surd;
    /// use eigenfield::{Prover, matrix};
    ///
    /// let a = matrix![Surd::from(1), Surd::from(1); Surd::from(0), Surd::from(1)];
    /// let proven = Prover::new(20).prove_exponential(&a, &Surd::from(1))?;
    /// assert_eq!(proven.entry(0, 1).re().to_string(), "2.7182818284590452354");
    /// assert!(proven.is_complete() && proven.entry(1, 0).radius().is_zero());
    /// # Ok::<(), eigenfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the matrix is not square, the digits are out of range, an entry of the result is beyond about 10^80,000,000, or not
    /// even wide discs could be proven within the limit on the precision.
    pub fn prove_exponential<G: Normed<Real: Provable>>(&self, a: &Matrix<G>, t: &G) -> Result<ProvenMatrix> {
        self.check_digits()?;
        let n = a.checked_order()?;
        t.validate()?;
        let rounded = |precision: &Precision| {
            memory::ensure_matrices::<Complex<Float>>(precision, MOST_POWERS + 6, n, n)?;
            let t = rounded_number(t, precision).map_err(|error| error.at("t"))?;
            let entry = |(at, z): (usize, &G)| {
                let place = |error: Error| error.at(format!("entry ({}, {})", at % n + 1, at / n + 1));
                Ok(rounded_number(z, precision).map_err(place)?.times(&t))
            };
            Matrix::from_column_major(precision, n, n, a.iter().enumerate().map(entry).collect::<Result<_>>()?)
        };
        if a.iter().chain([t]).all(|z| z.im().is_none_or(Field::is_zero)) {
            self.exponential_in::<Float>(&rounded)
        } else {
            self.exponential_in::<Complex<Float>>(&rounded)
        }
    }

    /// Raises the precision until the radii are small enough. `rounded` gives At.
    fn exponential_in<F: Mpfr>(
        &self,
        rounded: &dyn Fn(&Precision) -> Result<Matrix<Complex<Float>>>,
    ) -> Result<ProvenMatrix> {
        let rough = scaled_input::<F>(&rounded(&Precision::new(GUARD_BITS as u32))?, 0);
        let n = rough.order();
        if rough.moduli().iter().any(|modulus| !is_in_range(*modulus)) {
            return Err(Error::new(ErrorKind::Limit, "the matrix is too large for its exponential"));
        }
        let walks = Walks::new(&rough.moduli(), n);
        let needed = self.needed_bits() + SHIFT_BITS;
        let limit = self.max_bits.map_or(4 * needed + SPARE_BITS, i64::from).max(GUARD_BITS);
        let beyond_limit = || {
            Error::new(ErrorKind::Limit, format!("the exponential cannot be enclosed within the limit of {limit} bits"))
        };
        if walks.growth.ceil_log2() > Some(limit) {
            return Err(beyond_limit());
        }
        // A squaring doubles a radius, and multiplies it by up to √n where signs cancel.
        let mut bits = needed + GUARD_BITS + squarings(&walks, needed) * (2 + i64::from(n.max(1).ilog2() / 2));
        let mut has_searched_zeros = false;
        loop {
            bits = bits.min(limit);
            let at = rounded(&Precision::new(bits as u32))?;
            let Some(x) = enclose::<F>(&at, &walks, &self.request.monitor)? else {
                if bits == limit {
                    return Err(beyond_limit());
                }
                bits *= 2;
                continue;
            };
            let next = match shortfall(&x, &walks, needed) {
                Shortfall::Nothing => None,
                Shortfall::OnlyZeros if has_searched_zeros || bits == limit => None,
                Shortfall::OnlyZeros => {
                    has_searched_zeros = true;
                    Some(2 * bits + ZERO_SEARCH_BITS)
                }
                Shortfall::Bits(missing) => Some(bits + missing + GUARD_BITS),
                Shortfall::Unknown => Some(2 * bits),
            };
            match next {
                Some(next) if bits < limit => bits = next,
                _ => {
                    let entries = discs(&x, &walks, self.digits);
                    return Ok(ProvenMatrix { order: n, entries, is_complete: next.is_none(), bits: bits as u32 });
                }
            }
        }
    }
}

fn is_in_range(modulus: Bound) -> bool {
    modulus.is_below(LowerBound::power_of_two(RANGE))
}

/// Step 1: B = At/2ˢ.
fn scaled_input<F: Mpfr>(at: &Matrix<Complex<Float>>, s: i64) -> BallMatrix<F> {
    let precision = at.context();
    let mut centre = at.map(precision, |z| F::from_complex(z.clone()));
    vector::scale_by_power(precision, centre.as_mut_slice(), -s);
    let relative = INPUT_ROUNDINGS * Bound::unit_roundoff(precision.bits());
    let radii = centre.iter().map(|z| relative * Bound::of(z)).collect();
    BallMatrix::new(centre, radii)
}

/// An s with ν = growth/2ˢ ≤ 1/2. At high precision it is larger, which shortens the series.
fn squarings(walks: &Walks, bits: i64) -> i64 {
    walks.growth.ceil_log2().map_or(0, |log| log + 1 + bits.isqrt() / 4)
}

/// Steps 4 and 5. `None` if the radii have outgrown the range.
fn enclose<F: Mpfr>(at: &Matrix<Complex<Float>>, walks: &Walks, monitor: &Monitor) -> Result<Option<BallMatrix<F>>> {
    let s = squarings(walks, at.context().bits().into());
    let mut x = series(&scaled_input::<F>(at, s), walks.growth * Bound::power_of_two(-s), &walks.weights, monitor)?;
    for done in 0..=s {
        if x.entries().any(|(z, radius)| LowerBound::of(z).minus(radius) >= LowerBound::power_of_two(RANGE - 1)) {
            return Err(Error::new(
                ErrorKind::Limit,
                "the exponential is too large: it passes the limit of 10^80,000,000",
            ));
        }
        if !x.moduli().into_iter().all(is_in_range) {
            return Ok(None);
        }
        if done < s {
            monitor.report("squarings", done as usize, s as usize)?;
            x = x.times(&x);
        }
    }
    Ok(Some(x))
}

/// Step 4: exp(B), where |(Bᵏ)ᵢⱼ| ≤ νᵏ·`weights`ᵢⱼ and ν ≤ 1/2.
fn series<F: Mpfr>(b: &BallMatrix<F>, nu: Bound, weights: &[Bound], monitor: &Monitor) -> Result<BallMatrix<F>> {
    let mut degree = 0;
    let mut first_omitted = nu;
    while first_omitted > Bound::unit_roundoff(b.precision().bits()) {
        degree += 1;
        first_omitted = first_omitted * nu / LowerBound::integer(degree + 1);
    }
    let width = degree.isqrt().clamp(1, MOST_POWERS);
    let mut powers = vec![BallMatrix::identity(b.precision(), b.order()), b.clone()];
    (1..width).for_each(|k| powers.push(powers[k].times(b)));
    // Horner's rule in B^width. After term k, the sum is that of Bʲ⁻ᶜ·k!/j! over j ≥ k, with c = k - k mod width.
    let mut sum = powers[degree % width].clone();
    for k in (0..degree).rev() {
        monitor.report("terms", degree - 1 - k, degree)?;
        if k % width == width - 1 {
            sum = sum.times(&powers[width]);
        }
        sum = sum.over_plus(k + 1, &powers[k % width]);
    }
    sum.widen(weights.iter().map(|&weight| TAIL_FACTOR * first_omitted * weight));
    Ok(sum)
}

/// What the entries lack, from the least to the most.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Shortfall {
    Nothing,
    /// Some may be zero, and are negligible beside their rows.
    OnlyZeros,
    Bits(i64),
    Unknown,
}

/// What keeps the radii from being `needed` bits below the entries.
fn shortfall<F: Mpfr>(x: &BallMatrix<F>, walks: &Walks, needed: i64) -> Shortfall {
    let n = x.order();
    let least: Vec<LowerBound> = x.entries().map(|(z, radius)| LowerBound::of(z).minus(radius)).collect();
    let in_row: Vec<LowerBound> =
        (0..n).map(|i| (0..n).map(|j| least[i + j * n]).fold(LowerBound::ZERO, Ord::max)).collect();
    let of_entry = |(at, (z, radius)): (usize, (&F, Bound))| {
        if walks.weights[at] == Bound::ZERO || (Bound::of(z) + radius).is_below(NEGLIGIBLE) {
            return Shortfall::Nothing;
        }
        let magnified = radius * Bound::power_of_two(needed);
        match (magnified / least[at]).ceil_log2() {
            _ if magnified.is_below(least[at]) => Shortfall::Nothing,
            Some(missing) => Shortfall::Bits(missing),
            None if magnified.is_below(in_row[at % n]) => Shortfall::OnlyZeros,
            None => Shortfall::Unknown,
        }
    };
    x.entries().enumerate().map(of_entry).max().unwrap_or(Shortfall::Nothing)
}

/// Step 6: the entries as decimals.
fn discs<F: Mpfr>(x: &BallMatrix<F>, walks: &Walks, digits: usize) -> Vec<Enclosure> {
    let (precision, n) = (x.precision(), x.order());
    let disc = |(at, (z, radius)): (usize, (&F, Bound))| {
        let modulus = Bound::of(z) + radius;
        if walks.weights[at] == Bound::ZERO {
            let entry = Complex::integer(precision, i64::from(at % n == at / n));
            Ball::point(&exact_value(&entry)).rounded(digits)
        } else if radius.is_below(LowerBound::of(z)) && !modulus.is_below(NEGLIGIBLE) {
            decimal_disc(z, radius, digits)
        } else {
            decimal_disc(&F::zero_in(precision), modulus.max(Bound::power_of_two(-RANGE)), digits)
        }
    };
    x.entries().enumerate().map(disc).collect()
}

/// The disc is rounded near 1, with its power of ten set aside, since that may be far too large for an exact number.
fn decimal_disc<F: Mpfr>(centre: &F, radius: Bound, digits: usize) -> Enclosure {
    let bits = centre.context().bits();
    let log = (Bound::of(centre) + radius).ceil_log2().unwrap_or(0);
    let shift = (log as f64 * std::f64::consts::LOG10_2) as i32;
    let factor = Float::with_val(bits, 10).pow(-shift);
    let u = Bound::unit_roundoff(bits);
    let exact_factor = Bound::of(&factor) * (Bound::ONE + 2 * u);
    let radius = exact_factor * (radius + SHIFT_ROUNDINGS * u * Bound::of(centre));
    let log_radius = radius.ceil_log2().expect("the radius is finite and not zero");
    let ball =
        Ball::around(exact_value(&centre.scaled(&factor).to_complex()), log_radius, (!F::COMPLEX).then_some(true));
    ball.rounded(digits).times_power_of_ten(shift.into())
}
