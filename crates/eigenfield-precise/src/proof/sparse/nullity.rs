//! Whether a sparse definite problem has an exact number as an eigenvalue.

use eigenfield_core::{Complex, ErrorKind, Field, Result};
use eigenfield_exact::{Budget, Exact, Surd};
use eigenfield_linalg::Monitor;
use eigenfield_linalg::operator::Sparse;
use eigenfield_linalg::operator::frontal::{Analysis, Pattern, ShiftedPencil};

/// The work, in the units of a [`Budget`], and the bytes that an exact factorisation may take.
const EXACT_WORK: u64 = 3_000_000_000;
const EXACT_MEMORY: u64 = 1 << 30;

/// Whether exactly `count` eigenvalues are `c`, given that no more can be. `false` too if that takes too much work.
pub(super) fn has_nullity(
    a: &Sparse<Exact>,
    b: Option<&Sparse<Exact>>,
    c: &Surd,
    count: usize,
    monitor: &Monitor,
) -> Result<bool> {
    let budget = &Budget::unlimited().work(EXACT_WORK);
    let pattern = Pattern::new(a, b)?;
    let shift = Complex::from_real(c.clone()).adopt(budget);
    // Where the rows add up to zero, as in the Laplacian of a graph, each component has a constant null vector.
    let sum =
        |a: &Sparse<Exact>, i: usize| a.row(i).fold(Exact::zero_in(&Budget::unlimited()), |sum, (_, x)| sum.plus(x));
    let vanishes = |&i: &usize| sum(a, i) == b.map_or_else(|| shift.clone(), |b| sum(b, i).times(&shift));
    if pattern.components().iter().filter(|component| component.iter().all(vanishes)).count() >= count {
        return Ok(true);
    }
    let limited = |a: &Sparse<Exact>| a.try_map(budget, |x| Ok(x.clone().adopt(budget)));
    let (a, b) = (&limited(a)?, b.map(limited).transpose()?);
    let analysis = &Analysis::new(&pattern, false)?;
    match (ShiftedPencil {
        a,
        b: b.as_ref(),
        shift,
        is_hermitian: true,
        floor: None,
        analysis,
        memory_limit: EXACT_MEMORY,
        monitor,
    })
    .inertia()
    {
        Ok(inertia) => Ok(inertia.vanished >= count),
        Err(error) if error.kind() == ErrorKind::Cancelled => Err(error),
        Err(_) => Ok(false),
    }
}
