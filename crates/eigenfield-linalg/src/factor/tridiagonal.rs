//! Householder's reduction of a Hermitian matrix to tridiagonal form. Step k is A ← HAH = A - vw* - wv*, with
//! H = I - τvv* and w = τAv - (τ²v*Av/2)v. Panels of steps share one update (Dongarra, Sorensen and Hammarling, 1989).
//!
//! LAPACK: `dsytrd` and `zhetrd` with their panel `dlatrd`, and `dorgtr` and `dormtr` for Q.

use super::blocking_of;
use super::householder::annihilate;
use super::reflectors::Reflectors;
use crate::Monitor;
use eigenfield_core::kernels::{Blocking, Update, matvec};
use eigenfield_core::{Error, ErrorKind, Field, Matrix, Normed, Ordered, Result, ViewMut, vector};

/// A = QTQ* for Hermitian A, with T real and tridiagonal, in 4/3 n³ operations. Q is formed only on request.
///
/// ```
/// use eigenfield::factor::Tridiagonal;
/// use eigenfield::matrix;
///
/// let reduction = Tridiagonal::new(matrix![1.0, 3.0, 4.0; 3.0, 2.0, 0.0; 4.0, 0.0, 2.0])?;
/// assert_eq!(reduction.off_diagonal()[0], -5.0);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("ssytrd", "dsytrd", "chetrd", "zhetrd"))]
pub struct Tridiagonal<F: Normed> {
    pub(crate) packed: Matrix<F>,
    pub(crate) diagonal: Vec<F::Real>,
    pub(crate) off_diagonal: Vec<F::Real>,
    pub(crate) blocking: Blocking,
    taus: Vec<F::Real>,
    /// Q = H₁⋯Hₙ₋₁·diag(phases), which makes the off-diagonal of a complex matrix real.
    phases: Vec<F>,
    scratch: Vec<F>,
}

pub(crate) fn not_hermitian() -> Error {
    Error::new(ErrorKind::NotHermitian, "the matrix must be symmetric or Hermitian")
}

/// The order of a Hermitian matrix whose entries are all numbers.
#[inline]
pub fn hermitian_order<F: Field>(a: &Matrix<F>) -> Result<usize> {
    let n = a.checked_order()?;
    if a.is_hermitian() { Ok(n) } else { Err(not_hermitian()) }
}

/// Turns y = Av into the w of HAH = A - vw* - wv*.
#[inline(always)]
pub(crate) fn complete_update<F: Normed>(context: &F::Context, y: &mut [F], v: &[F], tau: &F::Real) {
    vector::scale(y, tau);
    let weight = F::kernels().dot(context, v, y).re().times(tau).halved();
    F::kernels().add_multiple(y, &F::from_real(weight.negated()), v);
}

impl<F: Normed> Tridiagonal<F> {
    /// Reduces `a` in its own storage.
    ///
    /// # Errors
    /// If the matrix is not Hermitian, an entry is not finite, or the field lacks a root.
    pub fn new(a: Matrix<F>) -> Result<Self> {
        hermitian_order(&a)?;
        let blocking = blocking_of::<F>(a.context());
        let mut reduction = Self::unreduced(a, blocking);
        reduction.reduce(&Monitor::default())?;
        reduction.diagonal.iter().chain(&reduction.off_diagonal).try_for_each(Field::validate)?;
        Ok(reduction)
    }

    pub(crate) fn unreduced(a: Matrix<F>, blocking: Blocking) -> Self {
        let n = a.rows();
        let [diagonal, off_diagonal, taus] = [(); 3].map(|()| Vec::with_capacity(n));
        let [phases, scratch] = [(); 2].map(|()| vec![F::one_in(a.context()); n]);
        Self { packed: a, diagonal, off_diagonal, blocking, taus, phases, scratch }
    }

    /// Reduces the lower triangle of `packed`. Without panels this allocates nothing.
    #[inline(never)]
    pub(crate) fn reduce(&mut self, monitor: &Monitor) -> Result<()> {
        let context = self.packed.context().clone();
        let n = self.packed.rows();
        [&mut self.diagonal, &mut self.off_diagonal, &mut self.taus].into_iter().for_each(Vec::clear);
        let mut k = 0;
        while n - k > self.blocking.unblocked {
            monitor.report("reduction", k, n)?;
            let is_reduced = self.packed.column(k)[k + 2..].iter().all(F::is_zero);
            if is_reduced {
                self.take_reflector(&context, k)?;
                k += 1;
            } else {
                k += self.reduce_panel(&context, k)?;
            }
        }
        for k in k..n.saturating_sub(1) {
            monitor.report("reduction", k, n)?;
            self.take_reflector(&context, k)?;
            if !self.taus[k].is_zero() {
                let (left, rest) = self.packed.block_mut(k + 1..n, k..n).split_columns(1);
                let v = left.view().column(0);
                let w = &mut self.scratch[k + 1..];
                F::kernels().hermitian_matvec(w, rest.view(), v);
                complete_update(&context, w, v, &self.taus[k]);
                F::kernels().subtract_hermitian_outer(rest, v, w);
            }
        }
        self.diagonal.extend((0..n).map(|k| self.packed[(k, k)].re().clone()));
        Ok(())
    }

    #[inline(always)]
    fn take_reflector(&mut self, context: &F::Context, k: usize) -> Result<()> {
        let reflection = annihilate(context, &mut self.packed.column_mut(k)[k + 1..])?;
        self.taus.push(reflection.tau);
        if F::COMPLEX {
            self.phases[k + 1] = self.phases[k].times(&reflection.beta.try_phase()?).try_phase()?;
            self.off_diagonal.push(reflection.beta.try_modulus()?);
        } else {
            self.off_diagonal.push(reflection.beta.re().clone());
        }
        Ok(())
    }

    /// Reduces a panel while the rest stays as A - PS*, with P = [v₁ w₁ v₂ w₂ …] and S = [w₁ v₁ w₂ v₂ …].
    fn reduce_panel(&mut self, context: &F::Context, k: usize) -> Result<usize> {
        let n = self.packed.rows();
        let len = n - k;
        let width = self.blocking.panel.min(n - k - 1);
        let [mut p, mut s] = [(); 2].map(|()| Matrix::<F>::zeros_in(context, len, 2 * width));
        let mut weights = vec![F::zero_in(context); 2 * width];
        let mut used = 0;
        for i in 0..width {
            let weights = &mut weights[..used];
            // Column j of S is column j ^ 1 of P, the other of its pair.
            weights.iter_mut().enumerate().for_each(|(j, x)| *x = p[(i, j ^ 1)].conjugate());
            matvec(&mut self.packed.column_mut(k + i)[k + i..], Update::Subtract, p.block(i..len, 0..used), weights);
            self.take_reflector(context, k + i)?;
            if self.taus[k + i].is_zero() {
                continue;
            }
            let v = &self.packed.column(k + i)[k + i + 1..];
            let w = &mut self.scratch[k + i + 1..];
            let known = p.block(i + 1..len, 0..used);
            F::kernels().hermitian_matvec(w, self.packed.block(k + i + 1..n, k + i + 1..n), v);
            matvec(weights, Update::Set, known.adjoint(), v);
            weights.chunks_exact_mut(2).for_each(|pair| pair.swap(0, 1));
            matvec(w, Update::Subtract, known, weights);
            complete_update(context, w, v, &self.taus[k + i]);
            for (j, x) in [(used, v), (used + 1, w)] {
                vector::copy(&mut p.column_mut(j)[i + 1..], x);
                vector::copy(&mut s.column_mut(j ^ 1)[i + 1..], x);
            }
            used += 2;
        }
        let rest = self.packed.block_mut(k + width..n, k + width..n);
        F::kernels().subtract_lower_product(rest, p.block(width..len, 0..used), s.block(width..len, 0..used));
        Ok(width)
    }

    /// The diagonal of T.
    pub fn diagonal(&self) -> &[F::Real] {
        &self.diagonal
    }

    /// The entries next to the diagonal of T.
    pub fn off_diagonal(&self) -> &[F::Real] {
        &self.off_diagonal
    }

    /// The unitary Q.
    #[doc(alias("sorgtr", "dorgtr", "cungtr", "zungtr"))]
    pub fn q(&self) -> Matrix<F> {
        let mut q = Matrix::identity_in(self.packed.context(), self.packed.rows());
        self.apply_q(q.view_mut(), true, &mut self.scratch.clone());
        q
    }

    /// C ← QC, as in [`Reflectors::apply`].
    #[inline]
    pub(crate) fn apply_q(&self, mut c: ViewMut<F>, from_identity: bool, scratch: &mut [F]) {
        let context = self.packed.context();
        let n = c.rows();
        let cols = c.cols();
        if F::COMPLEX {
            for j in 0..cols {
                c.column_mut(j).iter_mut().zip(&self.phases).for_each(|(x, phase)| x.mul_in(phase));
            }
        }
        if n > 2 {
            let reflectors = Reflectors {
                context,
                packed: self.packed.block(1..n, 0..n),
                taus: &self.taus,
                blocking: self.blocking,
            };
            reflectors.apply(c.into_block(1..n, usize::from(from_identity)..cols), from_identity, scratch);
        }
    }
}
