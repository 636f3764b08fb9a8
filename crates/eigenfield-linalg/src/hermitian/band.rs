//! Reduction of a Hermitian band matrix to tridiagonal form in O(n²b), by the method of Rutishauser and Schwarz.
//!
//! A reflector on two neighbouring rows removes one entry of the band, and creates one just outside it, b rows further
//! down. The next removes that, until the bulge has left the matrix.
//!
//! LAPACK: `dsbtrd`.

use crate::Monitor;
use crate::factor::householder::small_reflector;
use eigenfield_core::kernels::{Kernels, Plain, SmallReflector, is_software};
use eigenfield_core::{Field, Matrix, Result, Rounded};

/// The cost model: this method takes O(n²b) scalar operations and the blocked reduction O(n³) in kernels, so they break
/// even at a bandwidth proportional to n. This is n/b at that point, for hardware floats. To fit it, time both
/// reductions at a fixed order while the band widens.
const HARDWARE_ROWS_PER_DIAGONAL: usize = 200;
/// The same for software numbers, which gain less from the kernels.
const SOFTWARE_ROWS_PER_DIAGONAL: usize = 40;
/// The order at which that line starts for software numbers.
const SOFTWARE_ORDER_OFFSET: usize = 60;

/// The number of diagonals below the main one that are not zero, if it is at most `most`.
pub fn lower_bandwidth<F: Field>(a: &Matrix<F>, most: usize) -> Option<usize> {
    let mut widest = 0;
    for (j, column) in a.columns().enumerate() {
        let width = column[j..].iter().rposition(|x| !x.is_zero()).unwrap_or(0);
        if width > most {
            return None;
        }
        widest = widest.max(width);
    }
    Some(widest)
}

/// The bandwidth, if this method beats the blocked reduction of a dense matrix.
#[inline]
pub fn narrow_bandwidth<F: Field>(a: &Matrix<F>) -> Option<usize> {
    let most = if is_software::<F>() {
        a.rows().saturating_sub(SOFTWARE_ORDER_OFFSET) / SOFTWARE_ROWS_PER_DIAGONAL
    } else {
        a.rows() / HARDWARE_ROWS_PER_DIAGONAL
    };
    if most > 1 { lower_bandwidth(a, most) } else { None }
}

/// Reduces the lower triangle. With `with_vectors`, returns the reflectors that turn eigenvectors of the result into those of A.
pub(super) fn reduce<F: Rounded>(
    a: &mut Matrix<F>,
    width: usize,
    with_vectors: bool,
    monitor: &Monitor,
) -> Result<Vec<SmallReflector<F>>> {
    let n = a.rows();
    let zero = F::zero_in(a.context());
    let mut reflectors = Vec::new();
    for j in 0..n.saturating_sub(2) {
        monitor.report("reduction", j, n)?;
        for first in (j + 2..n.min(j + width + 1)).rev() {
            let mut row = first;
            let mut column = j;
            while row < n && !a[(row, column)].is_zero() {
                let bulge = std::mem::replace(&mut a[(row, column)], zero.clone());
                let (h, beta) = small_reflector(row - 1, a[(row - 1, column)].clone(), bulge, None)?;
                a[(row - 1, column)] = beta;
                a[(row - 1, row)] = a[(row, row - 1)].conjugate();
                let one = std::slice::from_ref(&h);
                Plain.reflect_rows(a.block_mut(0..n, column + 1..row + 1), one);
                Plain.reflect_columns(a.block_mut(row - 1..n.min(row + width + 1), 0..n), one);
                if with_vectors {
                    reflectors.push(h);
                }
                (row, column) = (row + width, row - 1);
            }
        }
    }
    reflectors.reverse();
    Ok(reflectors)
}
