//! The root-free QR sweep of Pal, Walker and Kahan, which carries c², s² and e², and so takes no root but the shift's.
//!
//! Each of its steps waits for a division in the step before. So several sweeps follow each other a few rows apart, in the lanes of
//! a vector register, with the eigenvalues of the trailing block as their shifts.
//!
//! LAPACK: `dsterf`, which takes one sweep at a time.

use super::qr_iteration::{Sweep, iterate};
use crate::shift::wilkinson;
use eigenfield_core::kernels::is_software;
use eigenfield_core::{Approximate, Result, formula};
use std::array::from_fn;

/// On a shorter block, too much of the time goes into finding the shifts, and into starting and ending the lanes.
const LEAST_PIPELINED_ROWS: usize = 8 * LANES;
/// After this many attempts on one eigenvalue, Wilkinson's shift takes over. Only that is sure to converge.
const MOST_PIPELINED_ATTEMPTS: usize = 6;
/// A shift of more than this many times the last row would cost a graded matrix its small eigenvalues.
const LARGEST_SHIFT_RATIO: i64 = 16;
/// The sweeps that run together.
const LANES: usize = 8;
/// The rows between two sweeps. Two would do; the third lets a result reach the next lane in time.
const LAG: usize = 3;

/// One sweep for each shift, over a block that is longer than the rows that they span together.
#[inline(always)]
fn sweeps<R: Approximate, const N: usize>(shifts: &[R; N], d: &mut [R], e: &mut [R]) {
    let last = e.len();
    let zero = d[0].constant(0);
    let one = d[0].constant(1);
    let floor = R::safe_minimum(&one.context());
    let d = &mut d[..=last];
    // The state of each sweep, and the entries of d and e that it takes and gives.
    let [mut cosine, mut sine, mut gamma, mut pivot, mut diagonal, mut square] =
        [(); 6].map(|()| from_fn::<R, N, _>(|_| one.clone()));
    for front in 0..last + LAG * (N - 1) {
        // A lane that has not begun or has ended is beyond `last`, and computes on ones.
        let row = |j: usize| front.wrapping_sub(LAG * j);
        if front < LAG * N {
            for j in (0..N).filter(|&j| row(j) == 0) {
                cosine[j] = one.clone();
                sine[j] = zero.clone();
                gamma[j] = d[0].minus(&shifts[j]);
                pivot[j] = formula!(gamma[j] * gamma[j]);
            }
        }
        for j in 0..N {
            let (below, coupling) = if row(j) < last { (&d[row(j) + 1], &e[row(j)]) } else { (&one, &one) };
            diagonal[j].set(below);
            square[j].set(coupling);
        }
        for j in 0..N {
            // An earlier sweep may have left a zero. A pivot γ²/c² that has lost digits to underflow would spoil the next.
            if N > 1 && square[j] < floor {
                square[j].set(&floor);
            }
            if pivot[j] < floor {
                pivot[j].set(&zero);
                gamma[j].set(&zero);
            }
            let sum = pivot[j].plus(&square[j]);
            let next_cosine = pivot[j].over(&sum);
            let next_sine = square[j].over(&sum);
            // 1/c² by a division of its own, which then overlaps with the other two.
            let secant = sum.over(&pivot[j].clone().larger(floor.clone()));
            let next_gamma = formula!(next_cosine * (diagonal[j] - shifts[j]) - next_sine * gamma[j]);
            let regular = formula!(next_gamma * (next_gamma * secant));
            let limit = cosine[j].times(&square[j]);
            pivot[j] = if next_cosine > floor { regular } else { limit };
            diagonal[j] = formula!(gamma[j] + (diagonal[j] - next_gamma));
            square[j].set_mul(&sine[j], &sum);
            cosine[j] = next_cosine;
            sine[j] = next_sine;
            gamma[j] = next_gamma;
        }
        for j in 0..N {
            if row(j) < last {
                d[row(j)].set(&diagonal[j]);
                if row(j) > 0 {
                    e[row(j) - 1].set(&square[j]);
                }
            }
        }
        if front + 1 >= last {
            for j in (0..N).filter(|&j| row(j) == last - 1) {
                e[last - 1].set_mul(&sine[j], &pivot[j]);
                d[last] = shifts[j].plus(&gamma[j]);
            }
        }
    }
}

/// The eigenvalues of the trailing block, unless it is so graded that they would swamp its last entries.
fn trailing_shifts<R: Approximate>(d: &[R], e: &[R]) -> Result<Option<[R; LANES]>> {
    let last = e.len();
    let first = d.len() - LANES;
    let mut shifts: [R; LANES] = from_fn(|j| d[first + j].clone());
    let mut squares: [R; LANES - 1] = from_fn(|j| e[first + j].clone());
    let most = formula!((d[last].absolute() + e[last - 1].root()) * d[last].constant(LARGEST_SHIFT_RATIO));
    iterate(&mut shifts, &mut squares, RootFree)?;
    Ok((!shifts.iter().any(|shift| shift.outweighs(&most))).then_some(shifts))
}

struct RootFree;

impl<R: Approximate> Sweep<R> for RootFree {
    #[inline(always)]
    fn square(e: &R) -> R {
        e.clone()
    }

    fn step(&mut self, _: usize, attempt: usize, d: &mut [R], e: &mut [R]) -> Result<()> {
        let last = e.len();

        if const { !is_software::<R>() }
            && last > LEAST_PIPELINED_ROWS
            && attempt <= MOST_PIPELINED_ATTEMPTS
            && let Some(shifts) = trailing_shifts(d, e)?
        {
            R::vectorized(
                #[inline(always)]
                || sweeps(&shifts, d, e),
            );
            return Ok(());
        }
        let corner = e[last - 1].root();
        sweeps(&[wilkinson([&d[last - 1], &corner, &corner, &d[last]])?], d, e);
        Ok(())
    }
}

/// Leaves the eigenvalues in `d`, unsorted.
pub(super) fn solve<R: Approximate>(d: &mut [R], e: &mut [R]) -> Result<()> {
    e.iter_mut().for_each(|e| *e = e.times(e));
    iterate(d, e, RootFree)
}
