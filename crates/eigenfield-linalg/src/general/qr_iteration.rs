//! The QR algorithm on a Hessenberg matrix: Francis's double shift when it is small, and otherwise many shifts from
//! aggressive early deflation (Braman, Byers and Mathias).

use super::deflation::deflate_early;
use super::form::{Form, block_at};
use super::sweep::{ShiftPair, sweep};
use crate::Monitor;
use crate::range::{no_convergence, sweep_limit, tiny};
use crate::shift::{far_offset, near_eigenvalue};
use eigenfield_core::kernels::Blocking;
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Ordered, Result, Rounded, formula};
use std::ops::Range;

/// Whether entry (k, k - 1) can be dropped: it is small beside its neighbours on the diagonal, and, by the test of
/// Ahues and Tisseur, does not move the small eigenvalue of a graded block.
#[inline]
fn is_negligible<F: Rounded>(h: &Matrix<F>, k: usize, ulp: &F::Real, floor: &F::Real, stalled: bool) -> bool {
    let [a, b, c, d] = block_at(h, k - 1);
    let (below, mut neighbours) = (c.magnitude(), a.magnitude().plus(&d.magnitude()));
    if neighbours.is_zero() || stalled {
        for j in [k - 1, k + 1].into_iter().filter(|&j| j > 0 && j < h.rows()) {
            neighbours.add_in(&h[(j, j - 1)].magnitude());
        }
    }
    if below > neighbours.times(ulp) {
        return below <= *floor;
    }
    let (above, gap, corner) = (b.magnitude(), a.minus(d).magnitude(), d.magnitude());
    let scale = above.clone().larger(below.clone()).plus(&gap.clone().larger(corner.clone()));
    stalled
        || below <= *floor
        || formula!(below * (above / scale)) <= floor.clone().larger(formula!(corner * (gap / scale) * ulp))
}

/// The eigenvalues of the trailing 2×2 block. Of two real ones, the one nearer the corner is used twice.
fn francis_shifts<F: Rounded>(h: &Matrix<F>, end: usize) -> Result<ShiftPair<F::Real>> {
    let block = block_at(h, end - 2).map(F::to_complex);
    let offset = far_offset(block.each_ref())?;
    let (near, far) = (near_eigenvalue(block.each_ref(), &offset), block[3].plus(&offset));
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
    let offset = Complex::new(part(12 - attempt % 7), part(5 + attempt % 11));
    [offset.conjugate(), offset].map(|offset| h[(k, k)].to_complex().plus(&offset))
}

/// Pairs up to `count` of the first `values`, which were lowest in the window and so are nearest to converging.
/// The conjugates of a real matrix stay together.
fn pair_up<F: Rounded>(values: Vec<Complex<F::Real>>, count: usize) -> Vec<ShiftPair<F::Real>> {
    let (mut pairs, mut single) = (Vec::new(), None);
    for value in values {
        if !F::COMPLEX && !value.im.is_zero() {
            pairs.extend(value.im.is_below_zero().then(|| [value.conjugate(), value]));
        } else if let Some(other) = single.take() {
            pairs.push([other, value]);
        } else {
            single = Some(value);
        }
    }
    pairs.truncate(count / 2);
    pairs
}

/// The shifts of a sweep and the order of the deflation window, for an active block of order `n`.
fn sweep_sizes(n: usize) -> (usize, usize) {
    let shifts = (n / (n.ilog2() as usize + 2)).clamp(2, if n < 2000 { 48 } else { 96 });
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
    let (ulp, limit) = (F::Real::ulp(&context), sweep_limit::<F::Real>(&context));
    let floor = tiny::<F::Real>(&context).over(&ulp);
    let (mut end, mut sweeps) = (range.end, 0);
    while end > range.start {
        let start = (range.start + 1..end)
            .rev()
            .find(|&k| is_negligible(&form.t, k, &ulp, &floor, sweeps > 30))
            .unwrap_or(range.start);
        if start > range.start {
            form.t[(start, start - 1)] = F::zero_in(&context);
        }
        if end - start <= 2 {
            if end - start == 2 {
                form.standardize(start)?;
            }
            (end, sweeps) = (start, 0);
            continue;
        }
        monitor.report("the QR algorithm", range.end - end, range.len())?;
        sweeps += 1;
        if sweeps > limit {
            return Err(no_convergence("the QR algorithm", limit));
        }
        let mut shifts = Vec::new();
        if range.len() > blocking.single_bulge {
            let (size, (count, window)) = (end - start, sweep_sizes(end - start));
            // A window that has failed for a while grows.
            let window =
                if size <= blocking.single_bulge / 2 { size } else { (window << (sweeps / 5).min(2)).min(size - 1) };
            let (deflated, values) = deflate_early(form, &(start..end), window, blocking)?;
            if deflated > 0 {
                (end, sweeps) = (end - deflated, 0);
            }
            // After a good yield, another look is cheaper than a sweep.
            if 7 * deflated > window || end - start <= 2 {
                continue;
            }
            shifts = pair_up::<F>(values, count);
        }
        if sweeps > 0 && sweeps % 10 == 0 {
            shifts = vec![exceptional_shifts(&form.t, if sweeps % 20 == 0 { start + 2 } else { end - 1 }, sweeps / 10)];
        } else if shifts.is_empty() {
            shifts.push(francis_shifts(&form.t, end)?);
        }
        sweep(form, &(start..end), &shifts)?;
    }
    Ok(())
}
