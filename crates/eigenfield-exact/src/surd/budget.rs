//! Limits on the size of exact numbers and on the work with them.

use eigenfield_core::{Error, ErrorKind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The work of an operation on the shortest numbers.
const OPERATION_WORK: u64 = 150;
/// What each word adds to that, beside the quadratic work of a greatest common divisor.
const WORD_WORK: u64 = 120;

/// The context of [`Surd`](super::Surd): how large numbers may grow, and how much work may be done on them.
///
/// A result beyond the budget is not computed. It becomes a marker that [`validate`](eigenfield_core::Field::validate)
/// reports, and every algorithm then stops with [`ErrorKind::Limit`]. The default has no limit.
///
/// ```
/// use eigenfield::exact::{Budget, Surd};
/// use eigenfield::{ErrorKind, Field};
///
/// let mut x = Surd::integer(&Budget::unlimited().digits(100), 3);
/// (0..50).for_each(|_| x = &x * &x);
/// assert_eq!(x.validate().unwrap_err().kind(), ErrorKind::Limit);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Budget(Option<Arc<Limits>>);

#[derive(Debug)]
struct Limits {
    digits: u64,
    work: u64,
    roots: bool,
    spent: Arc<AtomicU64>,
}

/// The budget is used up.
#[derive(Clone, Copy, Debug)]
pub(super) struct Exceeded;

pub(super) type Budgeted<T> = Result<T, Exceeded>;

impl Budget {
    fn changed(&self, change: impl FnOnce(&mut Limits)) -> Self {
        let mut limits = match &self.0 {
            Some(limits) => Limits { spent: Arc::clone(&limits.spent), ..**limits },
            None => Limits { digits: u64::MAX, work: u64::MAX, roots: true, spent: Arc::default() },
        };
        change(&mut limits);
        Self(Some(Arc::new(limits)))
    }

    /// No limit.
    pub const fn unlimited() -> Self {
        Self(None)
    }

    /// No number may have more than this many decimal digits, all its integers counted together.
    #[must_use]
    pub fn digits(&self, digits: u64) -> Self {
        self.changed(|limits| limits.digits = digits)
    }

    /// All arithmetic in this budget may take this many units of work, each about a nanosecond on a desktop.
    /// Work is counted, not timed, so the same computation always stops at the same place.
    #[must_use]
    pub fn work(&self, units: u64) -> Self {
        self.changed(|limits| (limits.work, limits.spent) = (units, Arc::default()))
    }

    /// The rational numbers: a square root that is not rational is an error.
    #[must_use]
    pub fn rational(&self) -> Self {
        self.changed(|limits| limits.roots = false)
    }

    pub(super) fn is_unlimited(&self) -> bool {
        self.0.is_none()
    }

    /// Whether square roots beyond the rationals may be taken.
    pub fn allows_roots(&self) -> bool {
        self.0.as_ref().is_none_or(|limits| limits.roots)
    }

    /// The same budget with every root allowed.
    pub(crate) fn with_roots(&self) -> Self {
        if self.allows_roots() { self.clone() } else { self.changed(|limits| limits.roots = true) }
    }

    /// Pays for one operation on terms with this many bits between them. Greatest common divisors dominate the cost.
    pub(super) fn charge(&self, bits: usize) -> Budgeted<()> {
        let words = bits as u64 / 64;
        self.spend(OPERATION_WORK + WORD_WORK * words + words * words)
    }

    #[doc(hidden)]
    pub fn afford(&self, units: u64) -> eigenfield_core::Result<()> {
        self.spend(units).map_err(|Exceeded| self.error())
    }

    fn spend(&self, units: u64) -> Budgeted<()> {
        match &self.0 {
            Some(limits) if limits.spent.fetch_add(units, Ordering::Relaxed).saturating_add(units) > limits.work => {
                Err(Exceeded)
            }
            _ => Ok(()),
        }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.0.as_ref().is_some_and(|limits| limits.spent.load(Ordering::Relaxed) > limits.work)
    }

    pub(super) fn admit(&self, bits: usize) -> Budgeted<()> {
        if self.0.as_ref().is_some_and(|limits| bits as u64 * 3 / 10 > limits.digits) { Err(Exceeded) } else { Ok(()) }
    }

    pub(super) fn error(&self) -> Error {
        let message = match &self.0 {
            Some(limits) if !self.is_spent() => {
                format!("an exact number has outgrown the budget of {} digits", limits.digits)
            }
            _ => "the exact numbers have grown so long that the budget of work is spent".into(),
        };
        Error::new(ErrorKind::Limit, message)
    }
}
