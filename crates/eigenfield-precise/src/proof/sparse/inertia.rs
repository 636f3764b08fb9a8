//! Proven counts of eigenvalues. The computed LDL* of A - xB is the exact one of a matrix near it, and so counts the eigenvalues
//! below a number near x.

use crate::proof::bound::{Bound, LowerBound};
use crate::proof::convert::Mpfr;
use eigenfield_core::{Approximate, Field, Precision, Result};
use eigenfield_linalg::Monitor;
use eigenfield_linalg::operator::frontal::{Analysis, ShiftedPencil};
use eigenfield_linalg::operator::{Operator, Sparse};
use rug::Float;

/// Rigorous (step 1): ‖E‖ is at most this times (n + 1)³·s·u.
const FACTORIZATION_ERROR: Bound = Bound::power_of_two(20);
/// A first guess: an interval can outgrow the error of its counts only if that is this many times less than the scale.
const ROOM_TO_WIDEN: usize = 1 << 12;

/// How many eigenvalues are below some point within `error` of the one that was asked about.
pub(super) struct Count {
    pub(super) below: usize,
    pub(super) error: Bound,
}

/// A and B, with their entries rounded.
pub(super) struct Counter<'a, F: Mpfr> {
    pub(super) a: &'a Sparse<F>,
    pub(super) b: Option<&'a Sparse<F>>,
    /// B ≥ βI
    pub(super) beta: LowerBound,
    analysis: &'a Analysis,
    memory_limit: u64,
    pub(super) monitor: &'a Monitor,
}

fn largest_entry<F: Mpfr>(a: &Sparse<F>) -> Bound {
    Bound::largest(a.triplets().map(|(_, _, entry)| entry))
}

impl<'a, F: Mpfr> Counter<'a, F> {
    /// `None` if this precision does not show B to be positive definite, or is too low for counts.
    pub(super) fn new(
        a: &'a Sparse<F>,
        b: Option<&'a Sparse<F>>,
        analysis: &'a Analysis,
        memory_limit: u64,
        monitor: &'a Monitor,
    ) -> Result<Option<Self>> {
        let standard = Self { a, b: None, beta: LowerBound::ONE, analysis, memory_limit, monitor };
        let Some(b) = b else {
            let has_room = (ROOM_TO_WIDEN * standard.backward_error(Bound::ONE)).is_below(LowerBound::ONE);
            return Ok(has_room.then_some(standard));
        };
        let beta = Self { a: b, ..standard }.least_eigenvalue()?;
        Ok(beta.map(|beta| Self { b: Some(b), beta, ..standard }))
    }

    /// Step 2: a β with A ≥ βI, from guesses that fall by 4, 8, 16, … bits.
    fn least_eigenvalue(&self) -> Result<Option<LowerBound>> {
        let Some(top) = largest_entry(self.a).ceil_log2() else { return Ok(None) };
        for log_beta in (0..).map(|k| top - (4 << k)) {
            let beta = LowerBound::power_of_two(log_beta);
            let count = self.count_below(&Float::power_of_two(&self.precision(), log_beta + 1))?;
            if !(ROOM_TO_WIDEN * count.error).is_below(beta) {
                break;
            }
            if count.below == 0 {
                return Ok(Some(beta));
            }
        }
        Ok(None)
    }

    pub(super) fn precision(&self) -> Precision {
        self.a.context()
    }

    /// A bound on the entries of A and of xB, or 1 if they are all zero.
    pub(super) fn scale_at(&self, x: &Float) -> Bound {
        let scale = largest_entry(self.a).max(Bound::of(x) * self.b.map_or(Bound::ONE, largest_entry));
        if scale == Bound::ZERO { Bound::ONE } else { scale }
    }

    /// Step 1: ‖E‖, if `s` bounds the entries of A, xB and LD.
    pub(super) fn backward_error(&self, s: Bound) -> Bound {
        FACTORIZATION_ERROR
            * Bound::integer(self.a.rows() + 1).pow(3)
            * s
            * Bound::unit_roundoff(self.precision().bits())
    }

    /// Steps 1 and 3.
    pub(super) fn count_below(&self, x: &Float) -> Result<Count> {
        let precision = self.precision();
        let scale = self.scale_at(x);
        let least_pivot = (scale * Bound::unit_roundoff(precision.bits())).ceil_log2();
        let shifted = ShiftedPencil {
            a: self.a,
            b: self.b,
            shift: F::from_real(x.clone()),
            is_hermitian: true,
            floor: least_pivot.map(|log| Float::power_of_two(&precision, log)),
            analysis: self.analysis,
            memory_limit: self.memory_limit,
            monitor: self.monitor,
        };
        let inertia = shifted.inertia()?;
        let s = scale.max(Bound::of(&inertia.largest));
        Ok(Count { below: inertia.negative, error: self.backward_error(s) / self.beta })
    }

    /// The count at x + `offset`. Its error covers the rounding of that sum, and of x itself.
    pub(super) fn count_beside(&self, x: &Float, offset: &Float) -> Result<Count> {
        let count = self.count_below(&x.plus(offset))?;
        let rounding = 2 * Bound::unit_roundoff(x.prec()) * (Bound::of(x) + Bound::of(offset));
        Ok(Count { error: count.error + rounding, ..count })
    }
}
