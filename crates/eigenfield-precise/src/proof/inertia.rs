//! Proven counts of the eigenvalues of a sparse definite problem.
//!
//! The computed LDL* of A - xB is the exact one of a matrix near it, and so counts the eigenvalues below a number near x. The
//! argument is in docs/proofs.md. Every bound is a power of two, held as its exponent.

use super::convert::Mpfr;
use super::discs::ceil_log2;
use crate::refine::Multi;
use eigenfield_core::{Approximate, Complex, ErrorKind, Field, Result};
use eigenfield_exact::{Budget, Exact, Surd};
use eigenfield_linalg::Monitor;
use eigenfield_linalg::operator::frontal::{Analysis, Pattern, ShiftedPencil};
use eigenfield_linalg::operator::{Operator, Sparse};
use rug::Float;

/// A and B, each entry within one unit in its last place.
pub(super) struct Counter<'a, F: Mpfr> {
    pub(super) a: &'a Sparse<F>,
    pub(super) b: Option<&'a Sparse<F>>,
    pub(super) analysis: &'a Analysis,
    pub(super) memory_limit: u64,
    pub(super) monitor: &'a Monitor,
}

/// log₂ of a bound on the parts of the entries.
fn size_of<F: Mpfr>(a: &Sparse<F>) -> Option<i64> {
    a.triplets().filter_map(|entry| entry.2.size()).max()
}

impl<F: Mpfr> Counter<'_, F> {
    /// log₂ of a bound on the parts of the entries of A and of xB.
    pub(super) fn size_at(&self, x: &Float) -> i64 {
        let of_b = x.size().and_then(|size| Some(size + self.b.map_or(Some(0), size_of)?));
        size_of(self.a).max(of_b).unwrap_or(0)
    }

    /// The negative eigenvalues of A - xB + E, and log₂ of a bound on ‖E‖.
    pub(super) fn count_below(&self, x: &Float) -> Result<(usize, i64)> {
        let (precision, size) = (self.a.context(), self.size_at(x));
        let (bits, Self { a, b, analysis, memory_limit, monitor }) = (i64::from(precision.bits()), self);
        let (shift, floor) = (F::from_real(x.clone()), Some(Float::power_of_two(&precision, size - bits)));
        let inertia = ShiftedPencil {
            a,
            b: *b,
            shift,
            is_hermitian: true,
            floor,
            analysis,
            memory_limit: *memory_limit,
            monitor,
        }
        .inertia()?;
        Ok((
            inertia.negative,
            inertia.largest.size().map_or(size, |largest| largest.max(size)) + 3 * ceil_log2(a.rows() + 1) + 20 - bits,
        ))
    }

    /// log₂ of a lower bound on the eigenvalues of B. `None` if this precision shows no positive one, or is too low for counts.
    pub(super) fn least_of_b(&self) -> Result<Option<i64>> {
        // An interval can outgrow the error of its counts only if this many bits are left over.
        const SPARE: i64 = 12;
        let Some(b) = self.b else {
            return Ok(
                (3 * ceil_log2(self.a.rows() + 1) + 20 + SPARE <= i64::from(self.a.context().bits())).then_some(0)
            );
        };
        let (counter, Some(size)) = (Self { a: b, b: None, ..*self }, size_of(b)) else { return Ok(None) };
        for log in (0..).map(|k| size - (4 << k)) {
            match counter.count_below(&Float::power_of_two(&b.context(), log + 1))? {
                (_, error) if error + SPARE > log => break,
                (0, _) => return Ok(Some(log)),
                _ => {}
            }
        }
        Ok(None)
    }
}

/// Whether exactly `count` eigenvalues are `c`, given that no more can be. `false` too if that takes more than the `budget`.
pub(super) fn has_nullity(
    a: &Sparse<Exact>,
    b: Option<&Sparse<Exact>>,
    c: &Surd,
    count: usize,
    budget: &Budget,
    monitor: &Monitor,
) -> Result<bool> {
    let (pattern, shift) = (Pattern::new(a, b)?, Complex::from_real(c.clone()).adopt(budget));
    // Where the rows add up to zero, as in the Laplacian of a graph, each component has a constant null vector.
    let sum =
        |a: &Sparse<Exact>, i: usize| a.row(i).fold(Exact::zero_in(&Budget::unlimited()), |sum, (_, x)| sum.plus(x));
    let vanishes = |&i: &usize| sum(a, i) == b.map_or_else(|| shift.clone(), |b| sum(b, i).times(&shift));
    if pattern.components().iter().filter(|component| component.iter().all(vanishes)).count() >= count {
        return Ok(true);
    }
    let limited = |a: &Sparse<Exact>| a.try_map(budget, |x| Ok(x.clone().adopt(budget)));
    let (a, b, analysis) = (&limited(a)?, b.map(limited).transpose()?, &Analysis::new(&pattern, false)?);
    match (ShiftedPencil {
        a,
        b: b.as_ref(),
        shift,
        is_hermitian: true,
        floor: None,
        analysis,
        memory_limit: 1 << 30,
        monitor,
    })
    .inertia()
    {
        Ok(inertia) => Ok(inertia.vanished >= count),
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        Err(_) => Ok(false),
    }
}
