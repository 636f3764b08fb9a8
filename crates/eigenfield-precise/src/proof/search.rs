//! Raising the precision until the discs are small enough, with the exact polynomial for what no precision decides.

use super::convert::Mpfr;
use super::marks::{Marks, may_hold};
use super::subject::{Subject, rounded_in};
use super::{discs, sturm};
use crate::refine::{Basis, continue_from};
use eigenfield_core::{Complex, ErrorKind, Field, Matrix, Result};
use eigenfield_exact::{Ball, Budget, Surd};
use eigenfield_linalg::Monitor;

/// What is to be proven.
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
pub(super) struct Found<F: Mpfr> {
    pub(super) balls: Vec<Ball>,
    pub(super) is_complete: bool,
    /// The pairs that they came from, at this many bits.
    pub(super) basis: Option<Basis<F>>,
    pub(super) bits: i64,
}

/// A ball for each eigenvalue, and the pairs that they came from, if any.
type Enclosed<F> = (Vec<Ball>, Option<Basis<F>>);

/// One round of the proof, by Sturm's counts or by Gershgorin's discs.
fn enclose<F: Mpfr>(
    a: &Matrix<F>,
    start: Option<(u32, Basis<F>)>,
    is_hermitian: bool,
    is_counted: bool,
    monitor: &Monitor,
) -> Result<Option<Enclosed<F>>> {
    if is_counted && let Some(Some(balls)) = unless_cancelled(sturm::balls(a, monitor))? {
        return Ok(Some((balls, None)));
    }
    let basis = unless_cancelled(continue_from(a, start, is_hermitian, monitor))?;
    monitor.report("the proof", 0, 1)?;
    Ok(basis.and_then(|basis| Some((discs::balls(&basis, discs::radius(a, &basis)?, is_hermitian), Some(basis)))))
}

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
        self.max_bits
            .map_or(4 * self.needed_bits + if subject.is_exact() { 50_000 } else { 2000 }, |bits| bits.max(64).into())
    }

    /// Eigenvalues that different blocks share would look like a cluster, or be defective, so each block is solved alone.
    pub(super) fn by_blocks<F: Mpfr>(&self, subject: &dyn Subject) -> Result<Found<F>> {
        let blocks = if self.keeps_basis { Vec::new() } else { subject.blocks() };
        if blocks.is_empty() {
            return self.find(subject);
        }
        let mut all = Found { balls: Vec::new(), is_complete: true, basis: None, bits: 0 };
        for block in blocks {
            let found = self.find::<F>(&*block)?;
            all.balls.extend(found.balls);
            (all.is_complete, all.bits) = (all.is_complete && found.is_complete, all.bits.max(found.bits));
        }
        Ok(all)
    }

    fn find<F: Mpfr>(&self, subject: &dyn Subject) -> Result<Found<F>> {
        let (n, is_hermitian, most) = (subject.order(), subject.is_hermitian(), self.most_bits(subject));
        let mut bits = (self.needed_bits + 4 * discs::ceil_log2(n) + 24).max(64).min(most);
        let (mut marks, mut previous, mut best) = (Marks::new(subject), None, None);
        let (is_counted, zero, mut zeros) = (!self.keeps_basis && subject.is_symmetrizable(), Surd::from(0), None);
        for round in (0..).take_while(|_| n > usize::from(subject.is_exact())) {
            let a = rounded_in::<F>(subject, bits)?;
            // The zero matrix has no scale to measure a radius by, and goes straight to its polynomial.
            if a.iter().all(F::is_zero) {
                break;
            }
            let Some((mut balls, basis)) = enclose(&a, previous.take(), is_hermitian, is_counted, self.monitor)? else {
                best = best.or_else(|| {
                    (!subject.is_exact()).then(|| discs::rough_balls(&a, self.monitor))?.map(|balls| Found {
                        balls,
                        is_complete: false,
                        basis: None,
                        bits,
                    })
                });
                break;
            };
            // Many discs around zero that dwindle from round to round are only small eigenvalues.
            let count = balls.iter().filter(|ball| may_hold(ball, &zero)).count();
            let has_stalled = zeros.replace(count) == Some(count);
            if count <= 2 || n <= 32 || has_stalled {
                marks.snap(&mut balls, &zero)?;
            }
            self.ends.iter().try_for_each(|end| marks.snap(&mut balls, end))?;
            if !F::COMPLEX && subject.is_exact() {
                marks.snap_fractions(&mut balls)?;
            }
            let shortfall = self.shortfall::<F>(&balls);
            // A first doubling is cheaper than the exact polynomial of a large matrix, and settles most close pairs.
            let is_open = shortfall.is_none() && !is_hermitian && !is_counted && subject.is_exact();
            let needs_polynomial = is_open && (n <= 32 || (round > 0 && has_stalled));
            if shortfall == Some(0) || bits >= most || needs_polynomial {
                let found = Found { balls, is_complete: shortfall == Some(0), basis, bits };
                if !needs_polynomial && (found.is_complete || self.max_bits.is_some()) {
                    return Ok(found);
                }
                best = Some(found);
                break;
            }
            // Eigenvalues that fall off geometrically need as many more bits for each of those that are still unseen.
            let unseen = if count < n && !has_stalled {
                bits * n as i64 / (n - count) as i64 * 5 / 4 + self.needed_bits
            } else {
                0
            };
            previous = basis.map(|basis| (bits as u32, basis));
            best = Some(Found { balls, is_complete: false, basis: None, bits }).filter(|_| !subject.is_exact());
            bits = shortfall.map_or(unseen.clamp(2 * bits, 4 * bits), |shortfall| bits + shortfall + 16).min(most);
        }
        match (self.roots(subject), best) {
            (Err(error), Some(best)) if error.kind() == ErrorKind::Limit => Ok(best),
            (balls, _) => Ok(Found { balls: balls?, is_complete: true, basis: None, bits }),
        }
    }

    /// Repeated, defective and zero eigenvalues are simple roots of the square-free factors of the polynomial.
    fn roots(&self, subject: &dyn Subject) -> Result<Vec<Ball>> {
        if let Some(entry) = subject.only_entry() {
            return Ok(vec![Ball::point(&entry)]);
        }
        let (polynomial, mut bits) = (subject.polynomial()?, self.needed_bits as usize);
        loop {
            let mut balls = polynomial.balls(bits, &Budget::unlimited(), self.monitor)?;
            for end in self.ends.iter().copied() {
                let (below, at) = polynomial.count_real_roots(end)?;
                balls[below..below + at].fill(Ball::point(&Complex::from_real(end.clone())));
            }
            if !self.ends.iter().any(|end| balls.iter().any(|ball| may_hold(ball, end))) {
                return Ok(balls);
            }
            bits *= 2;
        }
    }

    /// The further bits that the digits need. `None` if a ball that may hold zero or an end, or a close group that may
    /// or may not be real, leaves that open.
    fn shortfall<F: Mpfr>(&self, balls: &[Ball]) -> Option<i64> {
        let own = |ball: &Ball| {
            let Some(log) = ball.log_radius else { return Some(0) };
            let is_open = (!F::COMPLEX && ball.is_real.is_none()) || self.ends.iter().any(|end| may_hold(ball, end));
            let size = ball.centre.re.binary_size().max(ball.centre.im.binary_size())? - 1;
            (!is_open && size > log + 2).then(|| log + self.needed_bits - size)
        };
        balls.iter().try_fold(0, |most, ball| Some(own(ball)?.max(most)))
    }
}
