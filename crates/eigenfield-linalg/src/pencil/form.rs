//! A pencil on its way to generalized Schur form.

use crate::factor::householder::small_reflector;
use eigenfield_core::kernels::SmallReflector;
use eigenfield_core::{Complex, Matrix, Result, Rounded};
use std::ops::Range;

/// A = QSZ* and B = QTZ*, which every transformation keeps. Q and Z have no rows if they are not wanted.
#[derive(Clone, Debug)]
pub(super) struct Form<F: Rounded> {
    pub(super) s: Matrix<F>,
    pub(super) t: Matrix<F>,
    pub(super) q: Matrix<F>,
    pub(super) z: Matrix<F>,
    /// The reflectors that Q and Z, in this order, have yet to get. Many at once are faster.
    pending: [Vec<SmallReflector<F>>; 2],
}

/// An index for S and one for T, beyond which a reflector would meet only zeros.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub(super) s: usize,
    pub(super) t: usize,
}

impl<F: Rounded> Form<F> {
    pub(super) fn new(s: Matrix<F>, t: Matrix<F>, q: Matrix<F>, z: Matrix<F>) -> Self {
        Self { s, t, q, z, pending: [Vec::new(), Vec::new()] }
    }

    /// Brings Q and Z up to date.
    pub(super) fn flush(&mut self) {
        for (factor, pending) in [&mut self.q, &mut self.z].into_iter().zip(&mut self.pending) {
            if factor.rows() > 0 {
                F::kernels().reflect_columns(factor.view_mut(), pending);
            }
            pending.clear();
        }
    }

    /// Runs `work`, whose reflectors keep to the diagonal block `window`, and then carries them all at once to the rest of `extent`.
    pub(super) fn within_window(
        &mut self,
        window: &Range<usize>,
        extent: &Range<usize>,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let before = self.pending.each_ref().map(Vec::len);
        work(self)?;
        let local = |h: &SmallReflector<F>| SmallReflector { at: h.at - window.start, ..h.clone() };
        let [left, right] = [0, 1].map(|side| Vec::from_iter(self.pending[side][before[side]..].iter().map(local)));
        for a in [&mut self.s, &mut self.t] {
            F::kernels().reflect_rows(a.block_mut(window.clone(), window.end..extent.end), &left);
            F::kernels().reflect_columns(a.block_mut(extent.start..window.start, window.clone()), &right);
        }
        Ok(())
    }

    /// Mixes the rows k and k + 1 so that (x, y) becomes (β, 0), within the columns from those given for S and for T to `end`.
    pub(super) fn reflect_rows(&mut self, k: usize, [x, y]: [F; 2], first: Limits, end: usize) -> Result<()> {
        let h = [small_reflector(0, x, y, None)?.0];
        for (a, first) in [&mut self.s, &mut self.t].into_iter().zip([first.s, first.t]) {
            F::kernels().reflect_rows(a.block_mut(k..k + 2, first..end), &h);
        }
        self.pending[0].extend(h.map(|h| SmallReflector { at: k, ..h }));
        Ok(())
    }

    /// Mixes the columns k and k + 1 so that the row (x, y) becomes (0, β), within the rows from `start` to those given for S and for T.
    pub(super) fn reflect_columns(&mut self, k: usize, [x, y]: [F; 2], start: usize, end: Limits) -> Result<()> {
        let h = [small_reflector(0, y, x.negated(), None)?.0];
        for (a, end) in [&mut self.s, &mut self.t].into_iter().zip([end.s, end.t]) {
            F::kernels().reflect_columns(a.block_mut(start..end, k..k + 2), &h);
        }
        self.pending[1].extend(h.map(|h| SmallReflector { at: k, ..h }));
        Ok(())
    }

    /// Removes the entry (k + 1, k) of T from the right. S has entries in these columns up to row `end`.
    pub(super) fn restore_triangle(&mut self, k: usize, start: usize, end: usize) -> Result<()> {
        self.reflect_columns(
            k,
            [self.t[(k + 1, k)].clone(), self.t[(k + 1, k + 1)].clone()],
            start,
            Limits { s: end, t: k + 2 },
        )?;
        self.t[(k + 1, k)] = F::zero_in(self.t.context());
        Ok(())
    }

    /// The order, 1 or 2, of the diagonal block that starts at `k`.
    pub(super) fn block_from(&self, k: usize) -> usize {
        1 + usize::from(k + 1 < self.s.rows() && !self.s[(k + 1, k)].is_zero())
    }

    /// The same form over the complex numbers. Its 2×2 blocks are not yet split.
    pub(super) fn to_complex(&self) -> Form<Complex<F::Real>> {
        let [s, t, q, z] = [&self.s, &self.t, &self.q, &self.z].map(|a| a.map(a.context(), F::to_complex));
        Form::new(s, t, q, z)
    }
}
