//! Reduction of a Hermitian band matrix to tridiagonal form in O(n²b), by the method of Rutishauser and Schwarz.
//!
//! A reflector on two neighbouring rows removes one entry of the band, and creates one just outside it, b rows further
//! down. The next removes that, until the bulge has left the matrix.

use crate::Monitor;
use crate::factor::householder::small_reflector;
use eigenfield_core::kernels::{Kernels, Plain, SmallReflector, is_software};
use eigenfield_core::{Field, Matrix, Result, Rounded};

/// The number of diagonals below the main one that are not zero, if it is at most `most`.
pub fn lower_bandwidth<F: Field>(a: &Matrix<F>, most: usize) -> Option<usize> {
    let own = |(j, column): (usize, &[F])| column[j..].iter().rposition(|x| !x.is_zero()).unwrap_or(0);
    a.columns().enumerate().map(own).try_fold(0, |widest: usize, own| (own <= most).then(|| widest.max(own)))
}

/// The bandwidth, if this method beats the blocked reduction of a dense matrix.
#[inline]
pub fn narrow_bandwidth<F: Field>(a: &Matrix<F>) -> Option<usize> {
    let most = if is_software::<F>() { a.rows().saturating_sub(60) / 40 } else { a.rows() / 200 };
    (most > 1).then(|| lower_bandwidth(a, most))?
}

/// Reduces the lower triangle. With `keeps`, returns the reflectors that turn eigenvectors of the result into those of A.
pub(super) fn reduce<F: Rounded>(
    a: &mut Matrix<F>,
    width: usize,
    keeps: bool,
    monitor: &Monitor,
) -> Result<Vec<SmallReflector<F>>> {
    let (n, zero, mut reflectors) = (a.rows(), F::zero_in(a.context()), Vec::new());
    for j in 0..n.saturating_sub(2) {
        monitor.report("reduction", j, n)?;
        for first in (j + 2..n.min(j + width + 1)).rev() {
            let (mut row, mut column) = (first, j);
            while row < n && !a[(row, column)].is_zero() {
                let bulge = std::mem::replace(&mut a[(row, column)], zero.clone());
                let (h, beta) = small_reflector(row - 1, a[(row - 1, column)].clone(), bulge, None)?;
                a[(row - 1, column)] = beta;
                a[(row - 1, row)] = a[(row, row - 1)].conjugate();
                let one = std::slice::from_ref(&h);
                Plain.reflect_rows(a.block_mut(0..n, column + 1..row + 1), one);
                Plain.reflect_columns(a.block_mut(row - 1..n.min(row + width + 1), 0..n), one);
                reflectors.extend(keeps.then_some(h));
                (row, column) = (row + width, row - 1);
            }
        }
    }
    reflectors.reverse();
    Ok(reflectors)
}
