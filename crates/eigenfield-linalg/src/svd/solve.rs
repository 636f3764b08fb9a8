//! The singular value decomposition from its parts: A = QBP* and B = XΣYᵀ give U = QX and V = PY.
//!
//! LAPACK: `dgesdd`, and `dgesvd` for the values alone.

use super::bidiagonal::Bidiagonal;
use super::{divide, qr_iteration};
use crate::factor::blocking_of;
use crate::factor::givens::{givens, rotate};
use crate::hermitian::{open_ladder, twisted};
use crate::range::{leave_headroom, restore};
use crate::{Accuracy, Monitor, Selection, ascending};
use eigenfield_core::kernels::{cost, in_pool};
use eigenfield_core::vector;
use eigenfield_core::{Approximate, Error, Field, Matrix, Result, Rounded, formula, memory};

/// Which singular vectors of an m×n matrix are wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SingularVectors {
    /// None.
    None,
    /// min(m, n) columns of U and of V.
    #[default]
    Thin,
    /// Square U and V.
    Full,
}

/// A = UΣV*, with orthonormal columns in U and V, and Σ diagonal and not negative.
///
/// Each value is right to about ε times the largest. Those of a bidiagonal matrix are right to about ε times their own size.
///
/// ```
/// use eigenfield::{SingularVectors, Svd, matrix};
///
/// let a = matrix![3.0f64, 0.0; 4.0, 0.0; 0.0, 1e-20];
/// let svd = Svd::new(&a, SingularVectors::Thin)?;
/// assert_eq!((svd.values(), svd.rank()), (&[5.0, 1e-20][..], 1));
/// assert!((svd.recompose() - a).largest_part() < 1e-14);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias(
    "sgesdd",
    "dgesdd",
    "cgesdd",
    "zgesdd",
    "sgesvd",
    "dgesvd",
    "cgesvd",
    "zgesvd",
    "singular value decomposition"
))]
pub struct Svd<F: Rounded> {
    values: Vec<F::Real>,
    u: Matrix<F>,
    v: Matrix<F>,
    was_bidiagonal: bool,
}

impl<F: Rounded> Svd<F> {
    /// The decomposition of a matrix of any shape.
    ///
    /// # Errors
    /// If an entry is not finite, a value overflows, or an iteration does not converge.
    pub fn new(a: &Matrix<F>, vectors: SingularVectors) -> Result<Self> {
        solve(a, vectors, &Monitor::default())
    }

    /// The min(m, n) singular values, descending.
    pub fn values(&self) -> &[F::Real] {
        &self.values
    }

    /// The left singular vectors. No columns unless they were asked for.
    pub fn u(&self) -> &Matrix<F> {
        &self.u
    }

    /// The right singular vectors, each with its largest entry real and positive. No columns unless they were asked for.
    pub fn v(&self) -> &Matrix<F> {
        &self.v
    }

    /// The number of values above max(m, n)·ε times the largest.
    pub fn rank(&self) -> usize {
        let ulp = F::Real::ulp(self.u.context());
        let size = self.u.rows().max(self.v.rows());
        self.values.iter().filter(|&value| *value > formula!(self.values[0] * ulp * ulp.constant(size as i64))).count()
    }

    /// The largest value over the smallest. `None` if that is infinite or overflows, or there is no value.
    pub fn condition(&self) -> Option<F::Real> {
        let least = self.values.last().filter(|least| !least.is_zero())?;
        let ratio = self.values.first()?.over(least);
        ratio.validate().is_ok().then_some(ratio)
    }

    /// The estimated errors of the values.
    pub fn accuracy(&self) -> Accuracy<F::Real> {
        let context = self.u.context();
        let ulp = F::Real::ulp(self.u.context());
        let likely = self
            .values
            .iter()
            .map(|value| ulp.times(if self.was_bidiagonal { value } else { &self.values[0] }))
            .collect();
        Accuracy::new(context, &self.values, likely, self.u.rows().max(self.v.rows()))
    }

    /// UΣV*: the matrix again, or zero if no vectors were computed.
    pub fn recompose(&self) -> Matrix<F> {
        let count = self.values.len().min(self.u.cols());
        let mut scaled = self.u.submatrix(0..self.u.rows(), 0..count);
        (0..count).for_each(|j| vector::scale(scaled.column_mut(j), &self.values[j]));
        Matrix::product(scaled.context(), &scaled, self.v.block(0..self.v.rows(), 0..count).adjoint())
    }
}

/// Singular values in any order, with X and Y if they are wanted.
type BidiagonalSvd<R> = (Vec<R>, Option<[Matrix<R>; 2]>);

/// From the eigenpairs ±σ, (y₁, x₁, y₂, …) of the Golub–Kahan form, the tridiagonal matrix with a zero diagonal
/// beside d₁, e₁, d₂, ….
/// At high precision each takes O(n) operations. `None` if a value is zero, or two are too close.
fn by_twisted_factorization<R: Approximate>(
    d: &[R],
    e: &[R],
    with_vectors: bool,
    monitor: &Monitor,
) -> Result<Option<BidiagonalSvd<R>>> {
    let context = d[0].context();
    let n = d.len();
    let off_diagonal: Vec<R> = (0..2 * n - 1).map(|k| [d, e][k % 2][k / 2].clone()).collect();
    let Some(ladder) = open_ladder::<R>(&context).filter(|_| n > 1 && !off_diagonal.iter().any(R::is_zero)) else {
        return Ok(None);
    };
    // With vectors, each value is certain to have its own digits.
    let found = twisted::solve(
        ladder,
        &vec![R::zero_in(&context); 2 * n],
        &off_diagonal,
        &Selection::Indices(n..2 * n),
        true,
        monitor,
    )?;
    let root = R::integer(&context, 2).root();
    let Some((values, z)) = found else { return Ok(None) };
    let every_other_row = |first: usize| Matrix::from_fn_in(&context, n, n, |i, j| z[(2 * i + first, j)].times(&root));
    Ok(Some((values, with_vectors.then(|| [every_other_row(1), every_other_row(0)]))))
}

/// For a matrix of at least one row. With `keeps_small`, the vectors do not cost the small values their digits.
fn solve_bidiagonal<R: Approximate>(
    mut d: Vec<R>,
    mut e: Vec<R>,
    with_vectors: bool,
    keeps_small: bool,
    monitor: &Monitor,
) -> Result<BidiagonalSvd<R>> {
    let context = d[0].context();
    if const { R::LADDER.is_some() }
        && let Some(found) = by_twisted_factorization(&d, &e, with_vectors, monitor)?
    {
        return Ok(found);
    }
    let mut rough = d.clone();
    let vectors = with_vectors.then(|| divide::solve(&context, &mut rough, &e, monitor)).transpose()?;
    if !with_vectors || keeps_small {
        monitor.report("the QR algorithm", 0, d.len())?;
        qr_iteration::solve(&context, &mut d, &mut e)?;
        d.sort_by(ascending);
        let mut order = Vec::from_iter(0..d.len());
        vector::sort_indices(&mut order, &|i, j| ascending(&rough[i], &rough[j]));
        order.into_iter().zip(d).for_each(|(k, value)| rough[k] = value);
    }
    Ok((rough, vectors))
}

/// Turns a lower bidiagonal matrix with more rows than columns into an upper one, and returns (c, s) for each pair of rows.
/// Reflectors would subtract, and lose the small values.
fn raise_subdiagonal<F: Rounded>(a: &mut Matrix<F>) -> Result<Vec<(F, F)>> {
    let cols = a.cols();
    let step = |k: usize| {
        let (c, s, r) = givens(&a[(k, k)], &a[(k + 1, k)])?;
        a[(k, k)] = F::from_real(r);
        a[(k + 1, k)] = c.constant(0);
        if k + 1 < cols {
            rotate_pair(a.column_mut(k + 1), k, &c, &s);
        }
        Ok((c, s))
    };
    (0..cols).map(step).collect()
}

fn rotate_pair<F: Field>(x: &mut [F], k: usize, c: &F, s: &F) {
    let (above, below) = x.split_at_mut(k + 1);
    rotate(c, s, &mut above[k], &mut below[0]);
}

/// The decomposition of `a`, with progress reports.
#[inline(never)]
pub fn solve<F: Rounded>(a: &Matrix<F>, vectors: SingularVectors, monitor: &Monitor) -> Result<Svd<F>> {
    a.validate()?;
    let context = a.context();
    let short = a.rows().min(a.cols());
    let long = a.rows().max(a.cols());
    let with_vectors = vectors != SingularVectors::None;
    let cols = if vectors == SingularVectors::Full { long } else { short };
    memory::ensure_matrices::<F>(context, if with_vectors { 8 } else { 2 }, long, cols)?;
    let is_bidiagonal = |is_lower: bool| {
        let is_in_band = |i: usize, j: usize| i == j || if is_lower { i == j + 1 } else { j == i + 1 };
        (0..a.cols()).all(|j| (0..a.rows()).all(|i| is_in_band(i, j) || a[(i, j)].is_zero()))
    };
    let is_transposed = a.rows() < a.cols() || (a.rows() == a.cols() && is_bidiagonal(true));
    let was_bidiagonal = is_bidiagonal(true) || is_bidiagonal(false);
    let mut tall = if is_transposed { a.adjoint() } else { a.view().to_matrix(context) };
    let exponent = leave_headroom(context, tall.as_mut_slice());
    let rotations =
        if long > short && is_bidiagonal(!is_transposed) { raise_subdiagonal(&mut tall)? } else { Vec::new() };
    let (mut values, [mut u, mut v]) = in_pool(cost::<F>(long * short * short), || {
        let reduction = Bidiagonal::new(tall, blocking_of::<F>(context), monitor)?;
        let (values, small) = match short {
            0 => (Vec::new(), with_vectors.then(|| [(); 2].map(|()| Matrix::zeros_in(context, 0, 0)))),
            _ => solve_bidiagonal(reduction.d.clone(), reduction.e.clone(), with_vectors, was_bidiagonal, monitor)?,
        };
        let mut order = Vec::from_iter(0..short);
        vector::sort_indices(&mut order, &|i, j| ascending(&values[j], &values[i]));
        monitor.report("back-transformation", 0, short)?;
        let factors = small.map(|[x, y]| {
            [
                reduction.transform(0, &x.select_columns(&order), cols),
                reduction.transform(1, &y.select_columns(&order), short),
            ]
        });
        let factors = factors.unwrap_or_else(|| [long, short].map(|rows| Matrix::zeros_in(context, rows, 0)));
        Ok::<_, Error>((order.iter().map(|&k| values[k].clone()).collect::<Vec<_>>(), factors))
    })?;
    for (k, (c, s)) in rotations.iter().enumerate().rev() {
        (0..u.cols()).for_each(|j| rotate_pair(u.column_mut(j), k, &c.conjugate(), &s.negated()));
    }
    if is_transposed {
        std::mem::swap(&mut u, &mut v);
    }
    for j in 0..v.cols() {
        let phase = crate::convention::fix_phase(context, v.column_mut(j));
        if j < short {
            u.column_mut(j).iter_mut().for_each(|x| *x = formula!(x * phase + 0));
        }
    }
    restore(context, &mut values, exponent).map(|()| Svd { values, u, v, was_bidiagonal })
}
