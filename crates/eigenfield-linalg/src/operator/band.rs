use crate::factor::band::{BandLu, add_multiple};
use eigenfield_core::{Error, Field, Matrix, Normed, Ordered, Result, formula, memory, vector};

/// A square matrix whose entries lie near the diagonal.
///
/// ```
/// use eigenfield::operator::{Band, Operator};
///
/// let laplacian = Band::from_fn(&(), 1000, 1, 1, |i, j| if i == j { 2.0 } else { -1.0 })?;
/// assert!(laplacian.is_hermitian());
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("banded"))]
pub struct Band<F: Field> {
    /// Entry (i, j) lies in row `upper + i - j` of column j.
    pub(super) packed: Matrix<F>,
    pub(super) upper: usize,
}

/// How far the nonzero entries reach below and above the diagonal.
pub(super) fn bandwidths<'a, F: Field>(entries: impl Iterator<Item = (usize, usize, &'a F)>) -> (usize, usize) {
    let nonzero = entries.filter(|entry| !entry.2.is_zero());
    nonzero.fold((0, 0), |(lower, upper), (i, j, _)| (lower.max(i.saturating_sub(j)), upper.max(j.saturating_sub(i))))
}

impl<F: Normed> Band<F> {
    /// The matrix of order `n` with the entries `entry(i, j)` from `lower` below the diagonal to `upper` above it.
    ///
    /// # Errors
    /// If an entry is not finite.
    pub fn from_fn(
        context: &F::Context,
        n: usize,
        lower: usize,
        upper: usize,
        mut entry: impl FnMut(usize, usize) -> F,
    ) -> Result<Self> {
        let lower = lower.min(n);
        let upper = upper.min(n);
        let mut packed = Matrix::<F>::zeros_in(context, lower + upper + 1, n);
        for (i, j) in (0..n).flat_map(|j| (j.saturating_sub(upper)..n.min(j + lower + 1)).map(move |i| (i, j))) {
            packed[(upper + i - j, j)].set(&entry(i, j));
            packed[(upper + i - j, j)]
                .validate()
                .map_err(|error: Error| error.at(format!("entry ({}, {})", i + 1, j + 1)))?;
        }
        Ok(Self { packed, upper })
    }

    /// The narrowest band that holds the entries, which are at different positions.
    pub(super) fn from_entries<'a, I>(context: &F::Context, n: usize, entries: impl Fn() -> I) -> Self
    where
        I: Iterator<Item = (usize, usize, &'a F)>,
    {
        let (lower, upper) = bandwidths(entries());
        let mut packed = Matrix::<F>::zeros_in(context, lower + upper + 1, n);
        entries().filter(|entry| !entry.2.is_zero()).for_each(|(i, j, x)| packed[(upper + i - j, j)].set(x));
        Self { packed, upper }
    }

    pub(super) fn lower(&self) -> usize {
        self.packed.rows() - self.upper - 1
    }

    pub(super) fn by_rows(&self) -> impl Iterator<Item = (usize, usize, &F)> {
        let n = self.packed.cols();
        (0..n).flat_map(move |i| {
            (i.saturating_sub(self.lower())..n.min(i + self.upper + 1))
                .map(move |j| (i, j, &self.packed[(self.upper + i - j, j)]))
        })
    }

    /// The least magnitude on the diagonal that is not zero.
    pub(super) fn least_diagonal(&self) -> Option<F::Real> {
        self.packed.row(self.upper).filter(|x| !x.is_zero()).map(F::magnitude).reduce(Ordered::smaller)
    }

    /// Checks that there is room for the factors of two shifts: the last, and the next.
    pub(super) fn ensure_factors(&self) -> Result<()> {
        memory::ensure_matrices::<F>(self.packed.context(), 2, self.packed.rows() + self.lower(), self.packed.cols())
    }

    pub(crate) fn factor(&self, shift: &F, floor: Option<&F::Real>) -> BandLu<F> {
        BandLu::new(&self.packed, self.upper, shift, floor)
    }

    /// No eigenvalue has a larger modulus, by Gershgorin's theorem.
    pub(crate) fn spectral_bound(&self) -> F::Real {
        let zero = F::Real::zero_in(self.packed.context());
        let sum = |column: &[F]| column.iter().fold(zero.clone(), |sum, x| sum.plus(&x.magnitude()));
        self.packed.columns().map(sum).fold(zero.clone(), Ordered::larger)
    }

    /// The eigenvalues of a Hermitian matrix below `x`: by Sylvester's law, the negative pivots of A - xI = LDL*.
    /// Pivots smaller than `floor` are raised to it.
    ///
    /// Also the size of the largest update, whose rounding may have moved the eigenvalues. In a tridiagonal matrix
    /// that does no harm, and it is 0.
    pub(crate) fn count_below(&self, x: &F::Real, floor: &F::Real) -> (usize, F::Real) {
        let n = self.packed.cols();
        let width = self.lower() + 1;
        let mut lower = self.packed.submatrix(self.upper..self.upper + width, 0..n);
        let mut count = 0;
        let mut growth = x.constant(0);
        for j in 0..n {
            let (done, rest) = lower.as_mut_slice().split_at_mut((j + 1) * width);
            let column = &done[j * width..];
            let pivot =
                Some(column[0].re().minus(x)).filter(|pivot| pivot.outweighs(floor)).unwrap_or_else(|| floor.clone());
            count += usize::from(pivot.is_below_zero());
            if width > 2 {
                let largest = vector::largest_part(self.packed.context(), &column[1..]);
                growth = growth.larger(formula!(largest / pivot.absolute() * largest));
            }
            for (step, next) in (1..width).zip(rest.chunks_exact_mut(width)) {
                add_multiple(
                    &mut next[..width - step],
                    &column[step].conjugate().unscaled(&pivot).negated(),
                    &column[step..],
                );
            }
        }
        (count, growth)
    }
}
