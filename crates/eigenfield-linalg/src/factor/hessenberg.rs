//! Householder's reduction to Hessenberg form. Step k is A ← HAH, where H = I - τvv* clears column k below its
//! subdiagonal. Panels of steps share one update (Quintana-Ortí and van de Geijn, 2006).
//!
//! LAPACK: `dgehrd` with its panel `dlahr2`, and `dorghr` for Q.

use super::blocking_of;
use super::householder::{Reflection, annihilate, apply_left, apply_right};
use super::reflectors::{BlockReflector, Reflectors};
use crate::Monitor;
use eigenfield_core::kernels::{Blocking, Update, matvec, multiply};
use eigenfield_core::{Field, Matrix, Normed, Result, vector};
use std::ops::Range;

/// A = QHQ* with H upper Hessenberg, in 10/3 n³ operations. Q is formed only on request.
///
/// ```
/// use eigenfield::factor::Hessenberg;
/// use eigenfield::matrix;
///
/// let a = matrix![1.0, 2.0, 3.0; 3.0, 5.0, 6.0; 4.0, 8.0, 0.0];
/// let reduction = Hessenberg::new(a.clone())?;
/// let (q, h) = (reduction.q(), reduction.into_h());
/// assert_eq!(h[(2, 0)], 0.0);
/// assert!((&q * h * q.adjoint() - a).largest_part() < 1e-13);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("sgehrd", "dgehrd", "cgehrd", "zgehrd"))]
pub struct Hessenberg<F: Normed> {
    packed: Matrix<F>,
    active: Range<usize>,
    taus: Vec<F::Real>,
    subdiagonal: Vec<F>,
    blocking: Blocking,
}

impl<F: Normed> Hessenberg<F> {
    /// Reduces `a` in its own storage.
    ///
    /// # Errors
    /// If the matrix is not square, an entry is not finite, or the field lacks a root.
    pub fn new(a: Matrix<F>) -> Result<Self> {
        let n = a.checked_order()?;
        let blocking = blocking_of::<F>(a.context());
        let reduction = Self::of_block(a, 0..n, blocking, &Monitor::default())?;
        reduction.packed.validate().map(|()| reduction)
    }

    /// Reduces a matrix that is already triangular outside the rows and columns `active`.
    #[inline(never)]
    pub(crate) fn of_block(a: Matrix<F>, active: Range<usize>, blocking: Blocking, monitor: &Monitor) -> Result<Self> {
        let mut scratch = vec![F::zero_in(a.context()); a.rows()];
        let mut k = active.start;
        let end = active.end;
        let mut reduction = Self { packed: a, active, taus: Vec::new(), subdiagonal: Vec::new(), blocking };
        while k + 2 < end {
            monitor.report("reduction", k, end)?;
            let is_reduced = reduction.packed.column(k)[k + 2..end].iter().all(F::is_zero);
            k += if end - k > blocking.unblocked && !is_reduced {
                reduction.reduce_panel(k)?
            } else {
                reduction.reduce_column(k, &mut scratch)?
            };
        }
        Ok(reduction)
    }

    fn record(&mut self, Reflection { tau, beta }: Reflection<F>) {
        self.taus.push(tau);
        self.subdiagonal.push(beta);
    }

    fn reduce_column(&mut self, k: usize, scratch: &mut [F]) -> Result<usize> {
        let context = self.packed.context().clone();
        let n = self.packed.rows();
        let end = self.active.end;
        let (mut done, mut rest) = self.packed.view_mut().split_columns(k + 1);
        let v = &mut done.column_mut(k)[k + 1..end];
        let reflection = annihilate(&context, v)?;
        apply_right(rest.block_mut(0..end, 0..end - k - 1), v, &reflection.tau, scratch);
        apply_left(rest.block_mut(k + 1..end, 0..n - k - 1), v, &reflection.tau, scratch);
        self.record(reflection);
        Ok(1)
    }

    /// Reduces a panel of columns while collecting Y = AVT; the rest then becomes Q*(A - YV*) by matrix products.
    fn reduce_panel(&mut self, k: usize) -> Result<usize> {
        let context = self.packed.context().clone();
        let n = self.packed.rows();
        let end = self.active.end;
        let len = end - k - 1;
        let width = self.blocking.panel.min(end - k - 2);
        let mut q = BlockReflector::<F>::empty(&context, len, width);
        let mut y = Matrix::zeros_in(&context, len, width);
        let mut p = vec![F::zero_in(&context); width];
        let mut r = vec![F::zero_in(&context); width];
        for i in 0..width {
            let (mut left, rest) = self.packed.block_mut(k + 1..end, k + i..end).split_columns(1);
            let column = left.column_mut(0);
            let v = q.v.block(0..len, 0..i);
            let p = &mut p[..i];
            let r = &mut r[..i];
            // The column first gets the panel's earlier reflectors, from the right and then from the left.
            p.iter_mut().enumerate().for_each(|(j, p)| *p = v[(i - 1, j)].conjugate());
            matvec(column, Update::Subtract, y.block(0..len, 0..i), p);
            matvec(p, Update::Set, v.adjoint(), column);
            matvec(r, Update::Set, q.t.block(0..i, 0..i).adjoint(), p);
            matvec(column, Update::Subtract, v, r);

            let column = &mut column[i..];
            let reflection = annihilate(&context, column)?;
            if !reflection.tau.is_zero() {
                let (known, mut next) = y.view_mut().split_columns(i);
                matvec(p, Update::Set, v.block(i..len, 0..i).adjoint(), column);
                matvec(next.column_mut(0), Update::Set, rest.view(), column);
                matvec(next.column_mut(0), Update::Subtract, known.view(), p);
                vector::scale(next.column_mut(0), &reflection.tau);
                vector::copy(&mut q.v.column_mut(i)[i..], column);
                q.extend(i, &reflection.tau, p);
            }
            self.record(reflection);
        }
        q.apply_right(self.packed.block_mut(0..k + 1, k + 1..end));
        let tail = q.v.block(width - 1..len, 0..width);
        multiply(self.packed.block_mut(k + 1..end, k + width..end), Update::Subtract, &y, tail.adjoint());
        q.apply_left(self.packed.block_mut(k + 1..end, k + width..n), true);
        Ok(width)
    }

    /// The unitary Q.
    #[inline(never)]
    #[doc(alias("sorghr", "dorghr", "cunghr", "zunghr"))]
    pub fn q(&self) -> Matrix<F> {
        let context = self.packed.context();
        let Range { start, end } = self.active.clone();
        let mut q = Matrix::identity_in(context, self.packed.rows());
        if !self.taus.is_empty() {
            let packed = self.packed.block(start + 1..end, start..end);
            let reflectors = Reflectors { context, packed, taus: &self.taus, blocking: self.blocking };
            reflectors.apply(q.block_mut(start + 1..end, start + 1..end), true, &mut vec![F::zero_in(context); end]);
        }
        q
    }

    /// H, in the storage of the matrix.
    pub fn into_h(mut self) -> Matrix<F> {
        let zero = F::zero_in(self.packed.context());
        for (j, beta) in (self.active.start..).zip(self.subdiagonal) {
            vector::fill(&mut self.packed.column_mut(j)[j + 2..], &zero);
            self.packed[(j + 1, j)] = beta;
        }
        self.packed
    }
}
