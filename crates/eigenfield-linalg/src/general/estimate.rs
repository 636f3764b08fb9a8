//! The likely errors of the eigenvalues of a Schur form T: its rounding errors, times the condition numbers ‖x‖‖y‖/|y*x|.
//!
//! A right eigenvector x of T ends at its diagonal block, and the left one y begins there. So y*x needs only
//! their entries in that block.
//!
//! LAPACK: the condition numbers of `dtrsna`.

use super::form::{block_from, block_start, eigenvalues};
use super::vectors::{for_panels, reversed_adjoint};
use crate::accuracy::rounding_level;
use crate::range::bring_into_range;
use eigenfield_core::kernels::Blocking;
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Ordered, Rounded, vector};
use std::ops::Range;

pub(super) struct Estimate<F: Rounded> {
    /// The eigenvalues outside were entries of the matrix, and only this part of T has rounding errors.
    active: Range<usize>,
    rounding_level: F::Real,
    /// An ulp of each diagonal entry.
    errors: Vec<F::Real>,
    blocks: Vec<Range<usize>>,
    /// The entries that the unit eigenvectors have in their own diagonal blocks, from the last row to the first: of the
    /// reversed adjoint of the active part, and of that part itself.
    left: Vec<Complex<F::Real>>,
    right: Vec<Complex<F::Real>>,
}

/// For a panel of eigenvectors, adds the entries in their own diagonal blocks, divided by their norms.
fn push_block_entries<F: Rounded>(entries: &mut Vec<Complex<F::Real>>, t: &Matrix<F>, start: usize, y: &Matrix<F>) {
    for k in (start..y.rows()).rev().filter(|&k| block_start(t, k) == k) {
        let j = k - start;
        let width = block_from(t, k);
        let length = vector::norm(t.context(), &y.as_slice()[j * y.rows()..(j + width) * y.rows()]);
        let entry = |i: usize| match width {
            1 => y[(i, j)].to_complex(),
            _ => Complex::new(y[(i, j)].re().clone(), y[(i, j + 1)].re().clone()),
        };
        entries.extend((k..k + width).rev().map(|i| entry(i).unscaled(&length)));
    }
}

impl<F: Rounded> Estimate<F> {
    /// With `caller_finds_right`, the caller finds the right eigenvectors of T anyway, and will pass them to
    /// [`record_right`](Self::record_right).
    #[inline(never)]
    pub(super) fn new(t: &Matrix<F>, active: Range<usize>, blocking: Blocking, caller_finds_right: bool) -> Self {
        let context = t.context();
        let n = active.len();
        let mut part = t.submatrix(active.clone(), active.clone());
        let level = rounding_level(&part, &eigenvalues(&part, 0..n));
        bring_into_range(context, part.as_mut_slice());
        let block_entries = |t: &Matrix<F>| {
            let mut entries = Vec::with_capacity(n);
            for_panels(t, blocking, &mut |start, y| push_block_entries(&mut entries, t, start, y));
            entries
        };
        Self {
            active,
            rounding_level: level,
            errors: (0..t.rows()).map(|k| t[(k, k)].magnitude().times(&F::Real::ulp(context))).collect(),
            blocks: (0..n).filter(|&k| block_start(&part, k) == k).map(|k| k..k + block_from(&part, k)).collect(),
            left: block_entries(&reversed_adjoint(&part)),
            right: if caller_finds_right && n == t.rows() { Vec::new() } else { block_entries(&part) },
        }
    }

    /// Takes the panel of right eigenvectors that begins at column `start`, unless they are all known.
    pub(super) fn record_right(&mut self, t: &Matrix<F>, start: usize, y: &Matrix<F>) {
        if self.right.len() < self.left.len() {
            push_block_entries(&mut self.right, t, start, y);
        }
    }

    /// In the order of the diagonal of T.
    pub(super) fn into_errors(mut self) -> Vec<F::Real> {
        let context = self.rounding_level.context();
        // The condition number of a defective eigenvalue says nothing beyond the whole norm.
        let least = F::Real::power_of_two(&context, -i64::from(F::Real::significand_bits(&context)));
        self.right.reverse();
        for block in self.blocks {
            let mut cosine = Complex::<F::Real>::zero_in(&context);
            block.clone().for_each(|i| cosine.add_mul(&self.left[i], &self.right[i]));
            self.errors[self.active.start..][block]
                .fill(self.rounding_level.over(&cosine.modulus().larger(least.clone())));
        }
        self.errors
    }
}
