//! The implicit QR algorithm with Wilkinson's shift, on a real tridiagonal matrix with diagonal d and off-diagonal e.
//!
//! A sweep is T - μI = QR, T ← RQ + μI, done by rotations that chase one bulge down the diagonal (Wilkinson, 1968).
//!
//! LAPACK: `dsteqr`, which turns to the QL algorithm where this reverses the matrix.

use crate::factor::givens::givens;
use crate::range::{no_convergence, sweep_limit, tiny};
use crate::shift::{far_offset, near_eigenvalue};
use eigenfield_core::kernels::Rotation;
use eigenfield_core::{Approximate, Field, Ordered, Result, Rounded, ViewMut, formula};

/// A block is reversed if its last diagonal entry is this many times its first. A milder grading loses nothing.
const REVERSAL_RATIO: i64 = 16;

/// The two forms of a sweep.
pub(super) trait Sweep<R: Approximate> {
    /// The square of an entry of e.
    fn square(e: &R) -> R;
    /// One QR step on an unreduced block that starts at `first`. It is the `attempt`-th, from 1, for the last eigenvalue.
    fn step(&mut self, first: usize, attempt: usize, d: &mut [R], e: &mut [R]) -> Result<()>;
    /// Follows a reversal of the rows and columns `first..=last`.
    fn reverse(&mut self, _first: usize, _last: usize) {}
}

/// Sweeps and deflates until e is zero.
#[inline(always)]
pub(super) fn iterate<R: Approximate, S: Sweep<R>>(d: &mut [R], e: &mut [R], mut sweep: S) -> Result<()> {
    let Some(context) = d.first().map(R::context) else { return Ok(()) };
    let roundoff = R::ulp(&context).halved();
    let floor = tiny::<R>(&context);
    let limit = sweep_limit::<R>(&context);
    let tolerance = roundoff.times(&roundoff);
    let mut last = d.len() - 1;
    let mut sweeps = 0;
    let mut oriented_from = d.len();
    while last > 0 {
        let mut first = last;
        while first > 0 && S::square(&e[first - 1]) > formula!((d[first - 1] * d[first]).absolute() * tolerance + floor)
        {
            first -= 1;
        }
        if first > 0 {
            e[first - 1] = R::zero_in(&context);
        }
        if first == last {
            last -= 1;
            sweeps = 0;
            continue;
        }
        if last < oriented_from {
            // A graded matrix keeps its small eigenvalues if the sweeps run from its large end.
            oriented_from = first;
            if d[last].outweighs(&d[first].times(&d[first].constant(REVERSAL_RATIO))) {
                d[first..=last].reverse();
                e[first..last].reverse();
                sweep.reverse(first, last);
            }
        }
        sweeps += 1;
        if sweeps > limit {
            return Err(no_convergence("the tridiagonal QR algorithm", limit));
        }
        sweep.step(first, sweeps, &mut d[first..=last], &mut e[first..last])?;
        if last == first + 1 {
            // The shift was an eigenvalue of the block, so only a rounding error is left.
            e[first] = R::zero_in(&context);
        }
    }
    Ok(())
}

struct Rotating<'a, 'b, F: Rounded> {
    z: ViewMut<'a, F>,
    rotations: &'b mut Vec<Rotation<F::Real>>,
}

impl<F: Rounded> Sweep<F::Real> for Rotating<'_, '_, F> {
    #[inline(always)]
    fn square(e: &F::Real) -> F::Real {
        e.times(e)
    }

    #[inline(always)]
    fn step(&mut self, first: usize, _: usize, d: &mut [F::Real], e: &mut [F::Real]) -> Result<()> {
        let last = e.len();
        let corner = [&d[last - 1], &e[last - 1], &e[last - 1], &d[last]];
        let offset = far_offset(corner)?;
        // d₀ - shift, which for a block of order 2 is the offset itself.
        let mut x = if last == 1 { offset } else { d[0].minus(&near_eigenvalue(corner, &offset)) };
        let mut bulge = e[0].clone();
        self.rotations.clear();
        for k in 0..last {
            let (c, s, r) = givens(&x, &bulge)?;
            if k > 0 {
                e[k - 1] = r;
            }
            let gap = d[k + 1].minus(&d[k]);
            let twice = e[k].plus(&e[k]);
            let t = formula!(gap * s + c * twice);
            let square = formula!(x * x + bulge * bulge);
            d[k].add_mul(&s, &t);
            d[k + 1].sub_mul(&s, &t);
            // Both are c·t. The first does not wait for the root, which shortens the chain that bounds the speed.
            x = if square.is_moderate() { formula!(x / square * (gap * bulge + x * twice)) } else { c.times(&t) };
            x.sub_in(&e[k]);
            if let Some(next) = e.get_mut(k + 1) {
                bulge.set_mul(&s, next);
                next.mul_in(&c);
            }
            self.rotations.push(Rotation { c, s });
        }
        e[last - 1] = x;
        let rows = self.z.rows();
        F::kernels().rotate_columns(self.z.block_mut(0..rows, first..first + last + 1), self.rotations);
        Ok(())
    }

    fn reverse(&mut self, first: usize, last: usize) {
        (0..(last - first).div_ceil(2)).for_each(|k| self.z.swap_columns(first + k, last - k));
    }
}

/// Leaves the eigenvalues in `d`, unsorted, and multiplies `z` by the eigenvectors.
#[inline]
pub(super) fn with_vectors<F: Rounded>(
    d: &mut [F::Real],
    e: &mut [F::Real],
    z: ViewMut<F>,
    rotations: &mut Vec<Rotation<F::Real>>,
) -> Result<()> {
    iterate(d, e, Rotating { z, rotations })
}
