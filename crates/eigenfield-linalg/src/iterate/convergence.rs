//! How far an iterate of the QR algorithm is from showing its eigenvalues.

use crate::shift::{far_offset, near_eigenvalue};
use eigenfield_core::vector::{self, Norm};
use eigenfield_core::{Complex, Field, Matrix, Normed, Ordered, Result, formula};

/// A = D^½ M D^-½, with D = I if there are no weights.
pub(super) struct Iterate<'a, F: Normed> {
    pub(super) m: &'a Matrix<F>,
    pub(super) weights: Option<&'a [F::Real]>,
    pub(super) is_hermitian: bool,
}

impl<F: Normed> Iterate<'_, F> {
    /// Whether the entries of A are known only by their squares.
    pub(super) fn lacks_roots(&self) -> bool {
        self.weights.is_some() && F::precision(self.m.context()).is_none()
    }

    /// Σ|aᵢⱼ| over the columns `columns` of row i, or an upper bound where the field may lack the roots.
    pub(super) fn row_sum(&self, i: usize, columns: impl Iterator<Item = usize>) -> Norm<F::Real> {
        let zero = F::Real::zero_in(self.m.context());
        let entries = columns.map(|j| (j, &self.m[(i, j)])).filter(|(_, x)| !x.is_zero());
        let Some(d) = self.weights.filter(|_| self.lacks_roots()) else {
            let is_rounded = F::precision(self.m.context()).is_some();
            let size = |(j, x): (usize, &F)| {
                let size = is_rounded.then(|| x.try_modulus().ok()).flatten().unwrap_or_else(|| x.magnitude());
                let factor = self.weights.and_then(|d| d[i].over(&d[j]).square_root().ok());
                factor.map_or(size.clone(), |factor| size.times(&factor))
            };
            return Norm::from_value(entries.fold(zero, |sum, entry| sum.plus(&size(entry))));
        };
        // Cauchy–Schwarz
        let (count, sum) = entries
            .fold((0, zero), |(count, sum), (j, x)| (count + 1, formula!(sum + x.modulus_squared() * (d[i] / d[j]))));
        Norm::from_square(sum.times(&sum.constant(count)))
    }

    /// Whether the 2×2 block at `k` of a real matrix has complex eigenvalues, so that no real step can split it.
    pub(super) fn is_complex_pair(&self, k: usize) -> bool {
        let m = self.m;
        !F::COMPLEX && !self.is_hermitian && k + 1 < m.rows() && {
            let half = m[(k, k)].minus(&m[(k + 1, k + 1)]).re().halved();
            let mut parts = [half, m[(k, k + 1)].re().clone(), m[(k + 1, k)].re().clone()];
            let scale = vector::largest_part(m.context(), &parts);
            if !scale.is_moderate() && !scale.is_zero() {
                vector::unscale(&mut parts, &scale);
            }
            formula!(parts[0] * parts[0] + parts[1] * parts[2]).is_below_zero()
        }
    }

    /// The indices at which complex pairs start. Of two candidates that overlap, the stronger coupling is the pair.
    fn pairs(&self) -> Vec<usize> {
        let coupling = |k: usize| self.m[(k + 1, k)].times(&self.m[(k, k + 1)]).magnitude();
        let mut pairs: Vec<usize> = Vec::new();
        for k in (0..self.m.rows()).filter(|&k| self.is_complex_pair(k)) {
            match pairs.last_mut() {
                Some(last) if *last + 1 == k && coupling(k) > coupling(*last) => *last = k,
                Some(last) if *last + 1 == k => {}
                _ => pairs.push(k),
            }
        }
        pairs
    }

    /// The row sums of what has to vanish: all off the diagonal of a Hermitian matrix, and otherwise what lies below
    /// the diagonal and outside the complex pairs.
    fn row_errors(&self) -> impl Iterator<Item = Norm<F::Real>> {
        let n = self.m.rows();
        let pairs = self.pairs();
        let must_vanish = move |i: usize, j: usize| {
            if self.is_hermitian { i != j } else { j < i && !(j + 1 == i && pairs.contains(&j)) }
        };
        (0..n).map(move |i| self.row_sum(i, (0..n).filter(|&j| must_vanish(i, j))))
    }

    /// The size of each estimate, with the error of its row.
    pub(super) fn sizes_and_errors(&self) -> Vec<(F::Real, Norm<F::Real>)> {
        let mut sizes: Vec<_> = self.m.diagonal().iter().map(F::magnitude).collect();
        for k in self.pairs() {
            // The diagonal of a pair may be zero. This stands in for its modulus, and takes no root.
            let [b, c] = [(k, k + 1), (k + 1, k)].map(|at| self.m[at].magnitude());
            let size = formula!((sizes[k] + sizes[k + 1]) / 2).larger(b.smaller(c));
            sizes[k..k + 2].fill(size);
        }
        sizes.into_iter().zip(self.row_errors()).collect()
    }

    /// The largest of the row errors.
    pub(super) fn error(&self) -> Norm<F::Real> {
        let sums = self.row_errors();
        let key = |sum: &Norm<F::Real>| if self.lacks_roots() { Some(sum.squared()) } else { sum.value().ok() };
        let largest =
            sums.map(|sum| (key(&sum), sum)).reduce(|largest, next| if next.0 > largest.0 { next } else { largest });
        largest.map_or_else(|| Norm::from_value(F::Real::zero_in(self.m.context())), |largest| largest.1)
    }

    /// The diagonal, with the eigenvalues of the complex pairs in place of their entries once the iteration has converged.
    pub(super) fn estimates(&self, converged: bool) -> Result<Vec<Complex<F::Real>>> {
        let mut values: Vec<_> = self.m.diagonal().iter().map(F::to_complex).collect();
        for k in self.pairs().into_iter().filter(|_| converged) {
            let block = [(k, k), (k, k + 1), (k + 1, k), (k + 1, k + 1)].map(|at| self.m[at].to_complex());
            let offset = far_offset(block.each_ref())?;
            values[k + 1] = near_eigenvalue(block.each_ref(), &offset);
            values[k] = values[k + 1].conjugate();
        }
        Ok(values)
    }
}
