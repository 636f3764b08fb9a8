//! A Krylov decomposition MV = VH + vb*, in the complement of some locked vectors.

use eigenfield_core::kernels::{Update, matvec, multiply};
use eigenfield_core::{Approximate, Field, Matrix, Ordered, Result, Rounded, Seeded, View, formula, memory, vector};

/// A column that still cancels after so many passes of Gram–Schmidt lies in the span of the others.
const MAX_PASSES: usize = 3;
/// Parts along the earlier columns of at most so many ulps are rounding errors themselves, and not worth a pass.
const ORTHOGONALITY_ULPS: i64 = 16;

/// y ← Mx
pub(super) type Action<'a, F> = dyn Fn(&[F], &mut [F]) -> Result<()> + 'a;

pub(super) struct Arnoldi<F: Rounded> {
    /// The locked vectors, V, and v.
    basis: Matrix<F>,
    locked: usize,
    /// H, with b* as the row below it. Only the lower triangle counts if M is Hermitian.
    h: Matrix<F>,
    /// The columns of V.
    len: usize,
    /// The columns of V that the last restart kept. From there on, a Hermitian H is tridiagonal.
    kept: usize,
    is_hermitian: bool,
    random: Seeded,
}

impl<F: Rounded> Arnoldi<F> {
    /// Room for `width` columns of length `n`.
    pub(super) fn new(context: &F::Context, n: usize, width: usize, is_hermitian: bool, seed: u64) -> Result<Self> {
        let basis = Matrix::zeros_in(context, n, 0);
        let h = Matrix::zeros_in(context, width + 1, width);
        let mut arnoldi = Self { basis, locked: 0, h, len: 0, kept: 0, is_hermitian, random: Seeded::new(seed) };
        arnoldi.start_afresh().map(|()| arnoldi)
    }

    /// The columns that V has when it is full.
    fn width(&self) -> usize {
        self.h.cols().min(self.complement())
    }

    /// The dimension that the locked vectors leave.
    pub(super) fn complement(&self) -> usize {
        self.basis.rows() - self.locked
    }

    fn start_afresh(&mut self) -> Result<()> {
        let context = self.h.context().clone();
        let n = self.basis.rows();
        let cols = self.locked + self.width() + 1;
        memory::ensure_matrices::<F>(&context, 1, n, cols.saturating_sub(self.basis.cols()))?;
        let mut entries = std::mem::replace(&mut self.basis, Matrix::zeros_in(&context, 0, 0)).into_vec();
        entries.reserve_exact((n * cols).saturating_sub(entries.len()));
        entries.resize(n * cols, F::zero_in(&context));
        self.basis = Matrix::from_column_major(&context, n, cols, entries)?;
        self.h.view_mut().fill(&F::zero_in(&context));
        (self.len, self.kept) = (0, 0);
        self.draw(self.locked);
        Ok(())
    }

    /// Makes a column a random unit vector orthogonal to those before it, or zero if they span everything.
    fn draw(&mut self, column: usize) {
        let context = self.h.context().clone();
        while column < self.basis.rows() {
            self.basis.column_mut(column).iter_mut().for_each(|x| *x = self.random.number(&context));
            if self.orthonormalize(column, &mut vec![F::zero_in(&context); column]).is_ok_and(|length| length.is_some())
            {
                return;
            }
        }
        vector::fill(self.basis.column_mut(column), &F::zero_in(&context));
    }

    /// Takes from a column its parts along those before it, which are added to `parts`, and divides by the length that is left.
    /// That is repeated while a pass cancels much (Daniel, Gragg, Kaufman and Stewart, 1976). `None` if only rounding errors are left.
    fn orthonormalize(&mut self, column: usize, parts: &mut [F]) -> Result<Option<F::Real>> {
        let context = self.h.context();
        let n = self.basis.rows();
        let (earlier, mut own) = self.basis.block_mut(0..n, 0..column + 1).split_columns(column);
        let earlier = earlier.view();
        let w = own.column_mut(0);
        let mut found = parts.to_vec();
        let mut length = vector::norm(context, w);
        let noise = formula!((length + vector::norm(context, parts)) * F::Real::ulp(context) * 2);
        noise.validate()?;
        for _ in 0..MAX_PASSES {
            matvec(&mut found, Update::Set, earlier.adjoint(), w);

            if length > noise
                && vector::norm(context, &found)
                    <= formula!(length * F::Real::ulp(context) * length.constant(ORTHOGONALITY_ULPS))
            {
                vector::unscale(w, &length);
                return Ok(Some(length));
            }
            matvec(w, Update::Subtract, earlier, &found);
            parts.iter_mut().zip(&found).for_each(|(part, found)| part.add_in(found));
            let before = std::mem::replace(&mut length, vector::norm(context, w));
            if length <= noise {
                break;
            }
            if length >= before.halved() {
                vector::unscale(w, &length);
                return Ok(Some(length));
            }
        }
        Ok(None)
    }

    /// Fills V, and returns the number of products. Where it spans an invariant subspace, it goes on from a random vector.
    pub(super) fn expand(&mut self, action: &Action<F>) -> Result<usize> {
        let context = self.h.context().clone();
        let n = self.basis.rows();
        let first = self.len;
        for j in first..self.width() {
            let at = self.locked + j;
            let (earlier, mut next) = self.basis.block_mut(0..n, 0..at + 2).split_columns(at + 1);
            let earlier = earlier.view();
            let w = next.column_mut(0);
            let mut parts = vec![F::zero_in(&context); at + 1];
            action(earlier.column(at), w)?;

            // The last two columns hold most of it, and all if M is Hermitian. Without them, one full pass is mostly enough.
            for i in (self.locked + j.saturating_sub(1)..=at).filter(|_| j > self.kept || !self.is_hermitian) {
                parts[i] = F::kernels().dot(&context, earlier.column(i), w);
                F::kernels().add_multiple(w, &parts[i].negated(), earlier.column(i));
            }
            let length = self.orthonormalize(at + 1, &mut parts)?.filter(|_| at + 1 < n);
            vector::copy(self.h.column_mut(j), &parts[self.locked..]);
            match length {
                Some(length) => self.h[(j + 1, j)] = F::from_real(length),
                None => self.draw(at + 1),
            }
        }
        self.len = self.width();
        Ok(self.len - first)
    }

    /// H, and the β for which b = βeₘ when V is full.
    pub(super) fn projection(&self) -> (Matrix<F>, F::Real) {
        (self.h.submatrix(0..self.len, 0..self.len), self.h[(self.len, self.len - 1)].re().clone())
    }

    /// V ← VQ for a Q of fewer columns, some rows at a time.
    fn combine(&mut self, q: View<F>) {
        const ROWS: usize = 512;
        let n = self.basis.rows();
        let first = self.locked;
        let mut product = Matrix::zeros_in(self.h.context(), ROWS.min(n), q.cols());
        for rows in (0..n).step_by(ROWS).map(|top| top..n.min(top + ROWS)) {
            multiply(
                product.block_mut(0..rows.len(), 0..q.cols()),
                Update::Set,
                self.basis.block(rows.clone(), first..first + q.rows()),
                q,
            );
            for j in 0..q.cols() {
                self.basis.column_mut(first + j)[rows.clone()]
                    .swap_with_slice(&mut product.column_mut(j)[..rows.len()]);
            }
        }
    }

    /// Keeps the first `count` Schur vectors of H = QTQ*, which give a shorter decomposition with the same v.
    pub(super) fn truncate(&mut self, t: &Matrix<F>, q: &Matrix<F>, count: usize) {
        let m = self.len;
        let beta = self.h[(self.len, self.len - 1)].clone();
        self.combine(q.block(0..m, 0..count));
        self.basis.view_mut().swap_columns(self.locked + count, self.locked + m);
        self.h.view_mut().fill(&beta.constant(0));
        self.h.block_mut(0..count, 0..count).copy_from(t.block(0..count, 0..count));
        (0..count).for_each(|j| self.h[(count, j)] = beta.times(&q[(m - 1, j)]));
        (self.len, self.kept) = (count, count);
    }

    /// Sets aside the first `count` Schur vectors as invariant, and starts again in their complement.
    pub(super) fn lock(&mut self, q: &Matrix<F>, count: usize, goes_on: bool) -> Result<()> {
        self.combine(q.block(0..self.len, 0..count));
        self.locked += count;
        if goes_on { self.start_afresh() } else { Ok(()) }
    }

    pub(super) fn into_locked(self) -> Result<Matrix<F>> {
        let n = self.basis.rows();
        let mut entries = self.basis.into_vec();
        entries.truncate(n * self.locked);
        entries.shrink_to_fit();
        Matrix::from_column_major(self.h.context(), n, self.locked, entries)
    }
}
