//! The Hessenberg QR algorithm: Francis's double shift for a small matrix, and otherwise multishift sweeps with
//! aggressive early deflation (Braman, Byers and Mathias, 2002).
//!
//! LAPACK: `dhseqr`, which is `dlahqr` for a small matrix and `dlaqr0` for a large one.

use super::early_deflation::deflate_early;
use super::form::{Form, block_at};
use super::sweep::{ShiftPair, sweep};
use crate::Monitor;
use crate::range::{no_convergence, sweep_limit, tiny};
use crate::shift::{far_offset, near_eigenvalue};
use eigenfield_core::kernels::Blocking;
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Ordered, Result, Rounded, formula};
use std::ops::Range;

/// After this many sweeps without a deflation the test is relaxed, since a tiny diagonal may never meet the strict one.
const STALLED_SWEEPS: usize = 30;
/// Every so many sweeps without a deflation, exceptional shifts break a possible cycle.
const EXCEPTIONAL_SHIFT_PERIOD: usize = 10;
/// If more than one part in this many of the window has deflated, another early deflation is likely to gain more than a
/// sweep, at less cost. LAPACK calls this share the nibble.
const SKIP_SWEEP_DIVISOR: usize = 7;
/// The deflation window doubles after every so many sweeps without a deflation.
const WINDOW_GROWTH_PERIOD: usize = 5;
/// It doubles only this often, since its cost grows with the cube of its order.
const MOST_WINDOW_DOUBLINGS: usize = 2;
/// The most shifts of a sweep. More need a larger window, which only a block of at least `LARGE_ORDER` repays.
const MOST_SHIFTS: usize = 48;
/// The same for such a block.
const MOST_SHIFTS_IF_LARGE: usize = 96;
/// The order from which a block gets more shifts.
const LARGE_ORDER: usize = 2000;

/// Whether entry (k, k - 1) can be dropped: it is small beside its neighbours on the diagonal, and, by the test of
/// Ahues and Tisseur, does not move the small eigenvalue of a graded block.
#[inline]
fn is_negligible<F: Rounded>(h: &Matrix<F>, k: usize, ulp: &F::Real, floor: &F::Real, stalled: bool) -> bool {
    let [a, b, c, d] = block_at(h, k - 1);
    let below = c.magnitude();
    let mut neighbours = a.magnitude().plus(&d.magnitude());
    if neighbours.is_zero() || stalled {
        for j in [k - 1, k + 1].into_iter().filter(|&j| j > 0 && j < h.rows()) {
            neighbours.add_in(&h[(j, j - 1)].magnitude());
        }
    }
    if below > neighbours.times(ulp) {
        return below <= *floor;
    }
    let above = b.magnitude();
    let gap = a.minus(d).magnitude();
    let corner = d.magnitude();
    let scale = above.clone().larger(below.clone()).plus(&gap.clone().larger(corner.clone()));
    stalled
        || below <= *floor
        || formula!(below * (above / scale)) <= floor.clone().larger(formula!(corner * (gap / scale) * ulp))
}

/// The eigenvalues of the trailing 2×2 block. Of two real ones, the one nearer the corner is used twice.
fn francis_shifts<F: Rounded>(h: &Matrix<F>, end: usize) -> Result<ShiftPair<F::Real>> {
    let block = block_at(h, end - 2).map(F::to_complex);
    let offset = far_offset(block.each_ref())?;
    let near = near_eigenvalue(block.each_ref(), &offset);
    let far = block[3].plus(&offset);
    Ok(match (F::COMPLEX, offset.im.is_zero()) {
        (true, _) => [near, far],
        (false, true) => [near.clone(), near],
        (false, false) => [far.conjugate(), far],
    })
}

/// Shifts near entry (k, k) with no symmetry that the matrix could share, to break a cycle. They change each time.
fn exceptional_shifts<F: Rounded>(h: &Matrix<F>, k: usize, attempt: usize) -> ShiftPair<F::Real> {
    let size = h[(k, k - 1)].magnitude().plus(&h[(k - 1, k - 2)].magnitude());
    let part = |sixteenths: usize| formula!(size * size.constant(sixteenths as i64) / 16);
    // The numbers are arbitrary. With coprime periods, an offset comes again only after 77 attempts.
    let offset = Complex::new(part(12 - attempt % 7), part(5 + attempt % 11));
    [offset.conjugate(), offset].map(|offset| h[(k, k)].to_complex().plus(&offset))
}

/// Pairs up to `count` of the first `values`, which were lowest in the window and so are nearest to converging.
/// The conjugates of a real matrix stay together.
fn pair_up<F: Rounded>(values: Vec<Complex<F::Real>>, count: usize) -> Vec<ShiftPair<F::Real>> {
    let mut pairs = Vec::new();
    let mut single = None;
    for value in values {
        if !F::COMPLEX && !value.im.is_zero() {
            if value.im.is_below_zero() {
                pairs.push([value.conjugate(), value]);
            }
        } else if let Some(other) = single.take() {
            pairs.push([other, value]);
        } else {
            single = Some(value);
        }
    }
    pairs.truncate(count / 2);
    pairs
}

/// The shifts of a sweep and the order of the deflation window, for an active block of order `n`: about n/log₂ n
/// shifts, and a window half as large again, so that enough are left after some have deflated.
fn sweep_sizes(n: usize) -> (usize, usize) {
    let most = if n < LARGE_ORDER { MOST_SHIFTS } else { MOST_SHIFTS_IF_LARGE };
    let shifts = (n / (n.ilog2() as usize + 2)).clamp(2, most);
    (shifts, shifts * 3 / 2)
}

/// Brings the Hessenberg block `range` of T to Schur form.
#[inline(never)]
pub(super) fn triangularize<F: Rounded>(
    form: &mut Form<F>,
    range: Range<usize>,
    blocking: Blocking,
    monitor: &Monitor,
) -> Result<()> {
    let context = form.t.context().clone();
    let ulp = F::Real::ulp(&context);
    let limit = sweep_limit::<F::Real>(&context);
    let floor = tiny::<F::Real>(&context).over(&ulp);
    let mut end = range.end;
    let mut sweeps: usize = 0;
    while end > range.start {
        let start = (range.start + 1..end)
            .rev()
            .find(|&k| is_negligible(&form.t, k, &ulp, &floor, sweeps > STALLED_SWEEPS))
            .unwrap_or(range.start);
        if start > range.start {
            form.t[(start, start - 1)] = F::zero_in(&context);
        }
        if end - start <= 2 {
            if end - start == 2 {
                form.standardize(start)?;
            }
            end = start;
            sweeps = 0;
            continue;
        }
        monitor.report("the QR algorithm", range.end - end, range.len())?;
        sweeps += 1;
        if sweeps > limit {
            return Err(no_convergence("the QR algorithm", limit));
        }
        let mut shifts = Vec::new();
        if range.len() > blocking.single_bulge {
            let size = end - start;
            let (count, window) = sweep_sizes(end - start);
            let doublings = (sweeps / WINDOW_GROWTH_PERIOD).min(MOST_WINDOW_DOUBLINGS);
            let window = if size <= blocking.single_bulge / 2 { size } else { (window << doublings).min(size - 1) };
            let (deflated, values) = deflate_early(form, &(start..end), window, blocking)?;
            if deflated > 0 {
                end -= deflated;
                sweeps = 0;
            }
            if SKIP_SWEEP_DIVISOR * deflated > window || end - start <= 2 {
                continue;
            }
            shifts = pair_up::<F>(values, count);
        }
        if sweeps > 0 && sweeps.is_multiple_of(EXCEPTIONAL_SHIFT_PERIOD) {
            // They come from the bottom and from the top of the block in turn.
            let attempt = sweeps / EXCEPTIONAL_SHIFT_PERIOD;
            let row = if attempt.is_multiple_of(2) { start + 2 } else { end - 1 };
            shifts = vec![exceptional_shifts(&form.t, row, attempt)];
        } else if shifts.is_empty() {
            shifts.push(francis_shifts(&form.t, end)?);
        }
        sweep(form, &(start..end), &shifts)?;
    }
    Ok(())
}
