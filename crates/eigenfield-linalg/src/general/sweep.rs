//! One multishift QR sweep: a chain of small bulges, each carrying two shifts, chased down a Hessenberg block.
//!
//! LAPACK: `dlaqr5`, and `dlaqr1` for the first column.

use super::form::Form;
use crate::factor::householder::small_reflector;
use eigenfield_core::kernels::{Kernels, Plain, SmallReflector, both, cost, is_software};
use eigenfield_core::{Complex, Field, Matrix, Normed, Result, Rounded, formula};
use std::ops::Range;

/// The fewest rows that a chain moves in one window, so that a pass over the rest of T has enough reflectors to apply.
const LEAST_ADVANCE: usize = 12;

/// Two shifts. For a real matrix they are both real, or conjugate.
pub(super) type ShiftPair<R> = [Complex<R>; 2];

/// A bulge takes three rows.
const BULGE_SPACING: usize = 3;
/// The most bulges that travel together. More would widen the window, in which the work is scalar.
const LONGEST_CHAIN: usize = 12;

/// A multiple of the first column of (H - s₁I)(H - s₂I), for the block that starts at `k`.
#[inline]
fn first_column<F: Rounded>(h: &Matrix<F>, k: usize, [s1, s2]: &ShiftPair<F::Real>) -> [F; 3] {
    let first = h[(k, k)].to_complex().minus(s1);
    let second = h[(k, k)].to_complex().minus(s2);
    let scale = second.magnitude().plus(&h[(k + 1, k)].magnitude());
    if scale.is_zero() {
        return [(); 3].map(|()| F::zero_in(h.context()));
    }
    let below = h[(k + 1, k)].unscaled(&scale);
    [
        formula!(F::from_complex(first.times(&second.unscaled(&scale))) + h[(k, k + 1)] * below),
        F::from_complex(formula!(first + (h[(k + 1, k + 1)].to_complex() - s2))).times(&below),
        h[(k + 2, k + 1)].times(&below),
    ]
}

/// Moves a bulge through the positions `steps`, updating only the diagonal block `window`, and records the reflectors.
#[inline(always)]
fn chase<F: Rounded>(
    h: &mut Matrix<F>,
    active: &Range<usize>,
    window: &Range<usize>,
    steps: Range<usize>,
    shifts: &ShiftPair<F::Real>,
    reflectors: &mut Vec<SmallReflector<F>>,
) -> Result<()> {
    let zero = F::zero_in(h.context());
    for k in steps {
        let reflector = if k == active.start {
            let [x, y, z] = first_column(h, k, shifts);
            small_reflector(k - window.start, x, y, Some(z))?.0
        } else {
            let bulge = &mut h.column_mut(k - 1)[k..active.end];
            let mut take = |i: usize| std::mem::replace(&mut bulge[i], zero.clone());
            let x = take(0);
            let y = take(1);
            let z = (k + 2 < active.end).then(|| take(2));
            let (reflector, beta) = small_reflector(k - window.start, x, y, z)?;
            bulge[0] = beta;
            reflector
        };
        let one = std::slice::from_ref(&reflector);
        // For hardware floats the window is too small to pay for a call.
        let kernels: &dyn Kernels<F> = if is_software::<F>() { F::kernels() } else { &Plain };
        kernels.reflect_rows(h.block_mut(window.clone(), k..window.end), one);
        kernels.reflect_columns(h.block_mut(window.start..active.end.min(k + 4), window.clone()), one);
        reflectors.push(reflector);
    }
    Ok(())
}

/// Applies the shifts to the block `active`, which has at least three rows.
///
/// The chain moves a few rows at a time within a window on the diagonal. The rest of T and Q then gets all these
/// reflectors in one pass, which takes fewer operations than multiplying by their product.
pub(super) fn sweep<F: Rounded>(
    form: &mut Form<F>,
    active: &Range<usize>,
    shifts: &[ShiftPair<F::Real>],
) -> Result<()> {
    let extent = form.extent(active);
    let done = active.end - 1;
    let mut reflectors = Vec::new();
    let chains = shifts.len().div_ceil(LONGEST_CHAIN);
    for chain in shifts.chunks(shifts.len().div_ceil(chains)) {
        let mut next = vec![active.start; chain.len()];
        let mut front = active.start;
        while let Some(&start) = next.last().filter(|&&position| position < done) {
            front += (BULGE_SPACING * chain.len()).max(LEAST_ADVANCE);
            let window = start..active.end.min(front + 2);
            reflectors.clear();
            F::vectorized(
                #[inline(always)]
                || {
                    for (b, (position, pair)) in next.iter_mut().zip(chain).enumerate() {
                        let target = front.saturating_sub(BULGE_SPACING * b).clamp(*position, done);
                        chase(&mut form.t, active, &window, *position..target, pair, &mut reflectors)?;
                        *position = target;
                    }
                    Ok(())
                },
            )?;
            let Form { t, q } = form;
            let (above, beside) = t.view_mut().split_columns(window.end);
            let above = above.into_block(extent.start..window.start, window.clone());
            let beside = beside.into_block(window.clone(), 0..extent.end - window.end);
            let work = cost::<F>(4 * reflectors.len() * extent.len());
            let kernels = F::kernels();
            let update_q =
                || q.as_mut().map(|q| kernels.reflect_columns(q.block_mut(0..q.rows(), window.clone()), &reflectors));
            both(
                work,
                || kernels.reflect_rows(beside, &reflectors),
                || both(work, update_q, || kernels.reflect_columns(above, &reflectors)),
            );
        }
    }
    Ok(())
}
