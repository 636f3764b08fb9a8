//! Raising the precision until the eigenvectors have their digits, and each subspace belongs to a single eigenvalue.

use super::accuracy::{Shortfall, needed_vector_bits};
use super::convert::Mpfr;
use super::search::{CHEAP_EXACT_ORDER, Search, unless_cancelled};
use super::subject::{Subject, rounded_in};
use super::subspaces::{Subspaces, from_discs, from_entry, from_roots};
use eigenfield_core::{Error, ErrorKind, Result};
use eigenfield_exact::{Budget, Polynomial};
use eigenfield_linalg::refine::{Basis, continue_from};

/// Beyond this order, a group that no polynomial can settle is given up after `DOUBLINGS` of the precision.
const PURSUED_ORDER: usize = 64;
const DOUBLINGS: usize = 2;

/// The best subspaces that were reached.
pub(super) struct FoundVectors {
    pub(super) subspaces: Subspaces,
    /// Whether each is known to belong to a single eigenvalue.
    pub(super) is_resolved: bool,
    /// Whether they are resolved and have the bits that are needed.
    pub(super) is_complete: bool,
}

/// The characteristic polynomial, and the number of its distinct roots.
fn polynomial_of(subject: &dyn Subject) -> Result<(Polynomial, usize)> {
    let polynomial = subject.polynomial()?;
    let distinct = polynomial.square_free()?.iter().map(|(factor, _)| factor.degree()).sum();
    Ok((polynomial, distinct))
}

impl Search<'_> {
    /// Starts at `bits` bits, from a `basis` of that precision if there is one.
    pub(super) fn vectors<F: Mpfr>(
        &self,
        subject: &dyn Subject,
        mut basis: Option<Basis<F>>,
        mut bits: i64,
    ) -> Result<FoundVectors> {
        let n = subject.order();
        let most = self.most_bits(subject);
        let needed_bits = needed_vector_bits(self.needed_bits, n);
        let shortfall_of = |found: Option<&Subspaces>, distinct: usize| match found {
            Some(found) if found.count == distinct => {
                Shortfall::worst(found.vectors.iter().map(|vector| vector.shortfall(needed_bits)))
            }
            _ => Shortfall::Undecided,
        };
        let mut best = None;
        let mut basis_bits = bits;
        let mut polynomial: Option<(Polynomial, usize)> = None;
        let mut may_have_polynomial = subject.is_exact();
        let mut may_be_defective = false;
        for round in 0.. {
            let a = rounded_in::<F>(subject, bits)?;
            let mut found = None;
            if n == 1 {
                found = from_entry(&a);
            } else if !may_be_defective && !a.iter().all(F::is_zero) {
                if round > 0 || basis.is_none() {
                    let start = basis.take().map(|basis| (basis_bits as u32, basis));
                    basis = unless_cancelled(continue_from(&a, start, subject.is_hermitian(), self.monitor))?;
                }
                found = basis.as_ref().and_then(|basis| from_discs(&a, basis));
            }
            // A doubling is cheaper than the exact polynomial of a large matrix, and separates most close pairs.
            let has_groups = found.as_ref().is_none_or(|found| found.count < n);
            if has_groups && may_have_polynomial && (round > 0 || n <= CHEAP_EXACT_ORDER) {
                polynomial = unless_cancelled(polynomial_of(subject))?;
                may_have_polynomial = false;
            }
            let distinct = polynomial.as_ref().map_or(n, |(_, distinct)| *distinct);
            let falls_short = shortfall_of(found.as_ref(), distinct) != Shortfall::Nothing;
            may_be_defective |= distinct < n && (found.is_none() || (falls_short && !subject.is_hermitian()));
            if may_be_defective
                && let Some((polynomial, _)) = &polynomial
                && let Some(roots) =
                    unless_cancelled(polynomial.balls(bits as usize, &Budget::unlimited(), self.monitor))?
            {
                found = from_roots(&a.map(a.context(), F::to_complex), &roots)?;
            }
            let shortfall = shortfall_of(found.as_ref(), distinct);
            best = found.or(best);
            let is_given_up = shortfall == Shortfall::Undecided
                && n > PURSUED_ORDER
                && round >= DOUBLINGS
                && best.is_some()
                && polynomial.is_none();
            if shortfall == Shortfall::Nothing || bits >= most || is_given_up {
                let missing =
                    || Error::new(ErrorKind::Limit, format!("the eigenvectors could not be enclosed at {bits} bits"));
                let subspaces = best.ok_or_else(missing)?;
                let is_resolved = subspaces.count == distinct;
                return Ok(FoundVectors { subspaces, is_resolved, is_complete: shortfall == Shortfall::Nothing });
            }
            basis_bits = bits;
            bits = shortfall.next_bits(bits).min(most);
        }
        unreachable!("the precision reaches its limit")
    }
}
