//! Raising the precision until the balls are small enough, with the exact polynomial for what no precision decides.
//! The constants here decide how soon a proof succeeds or is given up, and never whether it is right.

use super::accuracy::{Shortfall, ceil_log2, most_bits_without_polynomial};
use super::convert::Mpfr;
use super::nullity::NullityTests;
use super::subject::{Subject, rounded_in};
use super::{discs, schur, sturm};
use eigenfield_core::{Complex, ErrorKind, Field, Matrix, Result};
use eigenfield_exact::{Ball, Budget, Surd};
use eigenfield_linalg::Monitor;
use eigenfield_linalg::refine::{Basis, continue_from};
use rug::Float;

/// A first guess at the bits that the bounds give away: so many, and so many more for each doubling of the order.
const LOST_BITS: i64 = 24;
const LOST_BITS_PER_DOUBLING: i64 = 4;
/// The lowest precision.
pub(super) const LEAST_BITS: u32 = 64;
/// With a polynomial to fall back on, the precision stops so many bits beyond four times those of the digits.
const EXACT_SPARE_BITS: i64 = 50_000;
/// Up to this order, exact arithmetic is cheaper than another round at a higher precision.
pub(super) const CHEAP_EXACT_ORDER: usize = 32;
/// So few balls around zero are tested for being zero at once.
const FEW_ZEROS: usize = 2;

/// What is to be proven.
#[derive(Clone)]
pub(super) struct Search<'a> {
    /// The radii are to be so many bits below the moduli.
    pub(super) needed_bits: i64,
    pub(super) max_bits: Option<u32>,
    /// The ends of an interval, which no ball may hold without being them.
    pub(super) ends: Vec<&'a Surd>,
    /// Whether the pairs are wanted too.
    pub(super) keeps_basis: bool,
    pub(super) monitor: &'a Monitor,
}

/// The eigenvalues of one matrix, in no order.
pub(super) struct Found {
    pub(super) balls: Vec<Ball>,
    pub(super) is_complete: bool,
    /// The precision at which the matrix was last solved.
    pub(super) bits: i64,
}

/// A ball for each eigenvalue, and the pairs that they came from, if any.
type Enclosed<F> = (Vec<Ball>, Option<Basis<F>>);

/// Any other failure only means that another route has to be taken.
pub(super) fn unless_cancelled<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        result => Ok(result.ok()),
    }
}

impl Search<'_> {
    /// The highest precision. Without a polynomial to fall back on, equality is never shown, and so is given up sooner.
    pub(super) fn most_bits(&self, subject: &dyn Subject) -> i64 {
        match self.max_bits {
            Some(bits) => bits.max(LEAST_BITS).into(),
            None if subject.is_exact() => 4 * self.needed_bits + EXACT_SPARE_BITS,
            None => most_bits_without_polynomial(self.needed_bits, subject.entry_length()),
        }
    }

    /// The eigenvalues, in real arithmetic if the matrix is real.
    pub(super) fn values(&self, subject: &dyn Subject) -> Result<Found> {
        Ok(if subject.is_real() {
            self.values_and_basis::<Float>(subject)?.0
        } else {
            self.values_and_basis::<Complex<Float>>(subject)?.0
        })
    }

    /// The eigenvalues, and the pairs that they came from, if they came from any.
    pub(super) fn values_and_basis<F: Mpfr>(&self, subject: &dyn Subject) -> Result<(Found, Option<Basis<F>>)> {
        let (mut found, basis) = self.raise_precision(subject)?;
        if let Some(re) = subject.common_real_part() {
            found.balls = found.balls.into_iter().map(|ball| ball.with_real_part(&re)).collect();
        }
        Ok((found, basis))
    }

    fn raise_precision<F: Mpfr>(&self, subject: &dyn Subject) -> Result<(Found, Option<Basis<F>>)> {
        let n = subject.order();
        let is_exact = subject.is_exact();
        let is_counted = !self.keeps_basis && subject.is_symmetrizable();
        let most = self.most_bits(subject);
        let first_guess = self.needed_bits + LOST_BITS + LOST_BITS_PER_DOUBLING * ceil_log2(n);
        let mut bits = first_guess.max(LEAST_BITS.into()).min(most);
        let complete = |balls: Vec<Ball>, bits: i64| Ok((Found { balls, is_complete: true, bits }, None));
        if n == 0 || (n == 1 && is_exact) {
            return complete(self.roots(subject)?, bits);
        }
        let zero = Surd::from(0);
        let test = |c: &Surd, nullity: usize| subject.has_nullity(c, nullity);
        let mut tests = NullityTests::new(&test);
        let mut start = None;
        let mut earlier_zeros = None;
        let mut best = None;
        for round in 0.. {
            let a = rounded_in::<F>(subject, bits)?;
            // The error of rounding is relative to the largest entry, so only the zero matrix rounds to zero.
            if a.iter().all(F::is_zero) {
                return complete(vec![Ball::point(&zero.to_complex()); n], bits);
            }
            let Some((mut balls, basis)) = self.enclose(&a, start.take(), subject.is_hermitian(), is_counted)? else {
                // Rounding may have made a close pair defective. The polynomial tells, or else only a higher precision.
                if is_exact {
                    break;
                }
                if bits >= most {
                    best = self.narrower_by_schur(&a, best);
                    break;
                }
                bits = Shortfall::Undecided.next_bits(bits).min(most);
                continue;
            };
            // Many balls around zero that dwindle from round to round are only small eigenvalues.
            let zeros = balls.iter().filter(|ball| ball.may_hold(&zero)).count();
            let has_stalled = earlier_zeros.replace(zeros) == Some(zeros);
            if zeros <= FEW_ZEROS || n <= CHEAP_EXACT_ORDER || has_stalled {
                tests.identify(&mut balls, &zero)?;
            }
            self.ends.iter().try_for_each(|end| tests.identify(&mut balls, end))?;
            if !F::COMPLEX && is_exact {
                tests.identify_fractions(&mut balls)?;
            }
            let shortfall = self.shortfall::<F>(&balls);
            let found = Found { balls, is_complete: shortfall == Shortfall::Nothing, bits };
            // A first doubling is cheaper than the exact polynomial of a large matrix, and settles most close pairs.
            let is_open = shortfall == Shortfall::Undecided && is_exact && !subject.is_hermitian() && !is_counted;
            let needs_polynomial = is_open && (n <= CHEAP_EXACT_ORDER || (round > 0 && has_stalled));
            if found.is_complete || (bits >= most && self.max_bits.is_some() && !needs_polynomial) {
                return Ok((found, basis));
            }
            if bits >= most || needs_polynomial {
                best = Some((found, basis));
                break;
            }
            start = basis.map(|basis| (bits as u32, basis));
            best = (!is_exact).then_some((found, None));
            let is_decaying = shortfall == Shortfall::Undecided && zeros < n && !has_stalled;
            bits = if is_decaying { self.bits_for_decay(bits, n, zeros) } else { shortfall.next_bits(bits) }.min(most);
        }
        match (self.roots(subject), best) {
            (Err(error), Some(best)) if error.kind() == ErrorKind::Limit => Ok(best),
            (balls, _) => complete(balls?, bits),
        }
    }

    /// One round of the proof, by Sturm's counts or by Gershgorin's discs.
    fn enclose<F: Mpfr>(
        &self,
        a: &Matrix<F>,
        start: Option<(u32, Basis<F>)>,
        is_hermitian: bool,
        is_counted: bool,
    ) -> Result<Option<Enclosed<F>>> {
        if is_counted && let Some(Some(balls)) = unless_cancelled(sturm::balls(a, self.monitor))? {
            return Ok(Some((balls, None)));
        }
        let basis = unless_cancelled(continue_from(a, start, is_hermitian, self.monitor))?;
        self.monitor.report("the proof", 0, 1)?;
        Ok(basis.and_then(|basis| Some((discs::balls(&basis, discs::radius(a, &basis)?, is_hermitian)?, Some(basis)))))
    }

    /// The balls from the Schur form, unless the `earlier` ones are narrower.
    fn narrower_by_schur<F: Mpfr>(
        &self,
        a: &Matrix<F>,
        earlier: Option<(Found, Option<Basis<F>>)>,
    ) -> Option<(Found, Option<Basis<F>>)> {
        let by_schur = schur::balls(a, self.monitor).map(|balls| {
            let is_complete = self.shortfall::<F>(&balls) == Shortfall::Nothing;
            Found { balls, is_complete, bits: 0 }
        });
        let candidates = earlier.map(|(found, _)| found).into_iter().chain(by_schur);
        let narrowest = candidates.min_by_key(|found| found.balls.iter().map(|ball| ball.log_radius).max())?;
        Some((Found { bits: a.context().bits().into(), ..narrowest }, None))
    }

    /// A guess for eigenvalues that fall off geometrically: each of the `unseen` ones takes as many bits as each of the others
    /// did, and a quarter more.
    fn bits_for_decay(&self, bits: i64, n: usize, unseen: usize) -> i64 {
        (bits * n as i64 / (n - unseen) as i64 * 5 / 4 + self.needed_bits).clamp(2 * bits, 4 * bits)
    }

    /// Repeated, defective and zero eigenvalues are simple roots of the square-free factors of the polynomial.
    fn roots(&self, subject: &dyn Subject) -> Result<Vec<Ball>> {
        if let Some(entry) = subject.only_entry() {
            return Ok(vec![Ball::point(&entry)]);
        }
        let polynomial = subject.polynomial()?;
        let mut bits = self.needed_bits as usize;
        loop {
            let mut balls = polynomial.balls(bits, &Budget::unlimited(), self.monitor)?;
            for end in self.ends.iter().copied() {
                let (below, at) = polynomial.count_real_roots(end)?;
                balls[below..below + at].fill(Ball::point(&Complex::from_real(end.clone())));
            }
            if !self.ends.iter().any(|end| balls.iter().any(|ball| ball.may_hold(end))) {
                return Ok(balls);
            }
            bits *= 2;
        }
    }

    /// Of a real matrix it must also be known which eigenvalues are real.
    fn shortfall<F: Mpfr>(&self, balls: &[Ball]) -> Shortfall {
        Shortfall::worst(balls.iter().map(|ball| match ball.is_real {
            None if !F::COMPLEX => Shortfall::Undecided,
            _ => Shortfall::of_ball(ball, self.needed_bits, &self.ends),
        }))
    }
}
