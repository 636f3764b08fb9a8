//! The factorisation PᵀAP = LDL* of a Hermitian positive definite matrix, with the largest diagonal entry as each pivot, and
//! Cholesky's factor LD^½. Panels of columns share one update (Lucas, 2004).
//!
//! LAPACK: `dpstrf` for the pivoted Cholesky factorization, `dpotrs` for solving, and `dsygst` for the reduction of a
//! pencil.

use super::blocking_of;
use super::lu::{Triangle, solve_triangular};
use super::tridiagonal::hermitian_order;
use eigenfield_core::kernels::{Update, matvec, multiply};
use eigenfield_core::{Error, ErrorKind, Field, Matrix, Normed, Ordered, Result, View, ViewMut, vector};

/// A triangular solve of at most this order is not halved again, since its products would be too small to pay.
const LARGEST_UNSPLIT: usize = 16;

/// PᵀAP = LDL* for a Hermitian positive definite A, with L unit lower triangular and D descending. It takes no root, and so
/// runs on plain rationals too.
///
/// ```
/// use eigenfield::factor::Cholesky;
/// use eigenfield::matrix;
///
/// let cholesky = Cholesky::new(matrix![4.0, 2.0; 2.0, 2.0])?;
/// assert_eq!(cholesky.d(), [4.0, 1.0]);
/// assert_eq!(cholesky.factor()?, matrix![2.0, 0.0; 1.0, 1.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("spotrf", "dpotrf", "cpotrf", "zpotrf", "spstrf", "dpstrf", "cpstrf", "zpstrf", "LDL"))]
pub struct Cholesky<F: Normed> {
    l: Matrix<F>,
    d: Vec<F::Real>,
    order: Vec<usize>,
}

/// Exchanges rows and columns k < p of a Hermitian matrix, of which the lower triangle is stored.
pub(crate) fn exchange<F: Field>(mut a: ViewMut<F>, k: usize, p: usize) {
    let n = a.rows();
    a.block_mut(0..n, 0..k).swap_rows(k, p);
    a.block_mut(p + 1..n, 0..n).swap_columns(k, p);
    let [first, second] = a.column_pair(k, p);
    std::mem::swap(&mut first[k], &mut second[p]);
    for i in k + 1..p {
        [a[(i, k)], a[(p, i)]] = [a[(p, i)].conjugate(), a[(i, k)].conjugate()];
    }
    a[(p, k)] = a[(p, k)].conjugate();
}

/// B ← BL⁻* for a unit lower triangular L. With `lower_only`, the entries of B above its diagonal end up meaningless.
fn solve_from_right<F: Field>(l: View<F>, mut b: ViewMut<F>, lower_only: bool) {
    let rows = b.rows();
    let n = l.rows();
    let half = l.rows() / 2;
    if n <= LARGEST_UNSPLIT {
        for j in 1..n {
            let weights: Vec<F> = (0..j).map(|k| l[(j, k)].conjugate()).collect();
            let (done, mut next) = b.reborrow().split_columns(j);
            matvec(next.column_mut(0), Update::Subtract, done.view(), &weights);
        }
        return;
    }
    let (mut first, second) = b.split_columns(half);
    let kept = if lower_only { half..rows } else { 0..rows };
    solve_from_right(l.block(0..half, 0..half), first.reborrow(), lower_only);
    let mut second = second.into_block(kept.clone(), 0..n - half);
    multiply(
        second.reborrow(),
        Update::Subtract,
        first.view().block(kept, 0..half),
        l.block(half..n, 0..half).adjoint(),
    );
    solve_from_right(l.block(half..n, half..n), second, lower_only);
}

/// Each (i, j) with i ≥ j, tile by tile, so that the mirrored entries stay in cache.
fn for_lower_triangle(n: usize, mut visit: impl FnMut(usize, usize)) {
    const TILE: usize = 32;
    for (left, top) in (0..n).step_by(TILE).flat_map(|left| (left..n).step_by(TILE).map(move |top| (left, top))) {
        for j in left..n.min(left + TILE) {
            (top.max(j)..n.min(top + TILE)).for_each(|i| visit(i, j));
        }
    }
}

impl<F: Normed> Cholesky<F> {
    /// Factors `a` in its own storage.
    ///
    /// # Errors
    /// If the matrix is not Hermitian. [`ErrorKind::Singular`] if a pivot is not positive, so that it is not positive definite,
    /// or not to working precision.
    #[inline(never)]
    pub fn new(mut a: Matrix<F>) -> Result<Self> {
        let n = hermitian_order(&a)?;
        let context = a.context().clone();
        let mut order = Vec::from_iter(0..n);
        let mut d = Vec::<F::Real>::new();
        let width = blocking_of::<F>(&context).panel;
        // The diagonal of the Schur complement.
        let mut trailing_diagonal: Vec<F::Real> = (0..n).map(|i| a[(i, i)].re().clone()).collect();
        for first in (0..n).step_by(width) {
            let end = n.min(first + width);
            for k in first..end {
                let p =
                    (k + 1..n).fold(k, |best, i| if trailing_diagonal[i] > trailing_diagonal[best] { i } else { best });
                if p > k {
                    exchange(a.view_mut(), k, p);
                    trailing_diagonal.swap(k, p);
                    order.swap(k, p);
                }
                trailing_diagonal[k].validate()?;
                if trailing_diagonal[k] <= trailing_diagonal[k].constant(0) {
                    return Err(Error::new(
                        ErrorKind::Singular,
                        format!("the matrix is not positive definite: pivot {} is not positive", k + 1),
                    ));
                }
                let weights: Vec<F> = (first..k).map(|j| a[(k, j)].conjugate().scaled(&d[j])).collect();
                let (done, mut next) = a.block_mut(k + 1..n, first..k + 1).split_columns(k - first);
                let column = next.column_mut(0);
                matvec(column, Update::Subtract, done.view(), &weights);
                d.push(trailing_diagonal[k].clone());
                for (x, trailing_diagonal) in column.iter_mut().zip(&mut trailing_diagonal[k + 1..]) {
                    let whole = x.clone();
                    x.unscale_in(&d[k]);
                    trailing_diagonal.sub_in(whole.conjugate().times(x).re());
                }
            }
            let mut scaled = a.submatrix(end..n, first..end);
            (first..end).for_each(|j| vector::scale(scaled.column_mut(j - first), &d[j]));
            let (done, next) = a.block_mut(end..n, first..n).split_columns(end - first);
            F::kernels().subtract_lower_product(next, done.view(), scaled.view());
        }
        for j in 0..n {
            vector::fill(&mut a.column_mut(j)[..j], &F::zero_in(&context));
            a[(j, j)] = F::one_in(&context);
        }
        a.validate().map(|()| Self { l: a, d, order })
    }

    /// The unit lower triangular L.
    pub fn l(&self) -> &Matrix<F> {
        &self.l
    }

    /// The diagonal of D.
    pub fn d(&self) -> &[F::Real] {
        &self.d
    }

    /// Row i of PᵀAP is row `order()[i]` of A.
    pub fn order(&self) -> &[usize] {
        &self.order
    }

    /// G = PLD^½, for which A = GG*.
    ///
    /// # Errors
    /// If the field lacks a root.
    pub fn factor(&self) -> Result<Matrix<F>> {
        let roots = self.roots()?;
        let mut g = self.l.clone();
        for (j, root) in roots.iter().enumerate() {
            self.order.iter().enumerate().for_each(|(i, &row)| g[(row, j)] = self.l[(i, j)].scaled(root));
        }
        Ok(g)
    }

    fn roots(&self) -> Result<Vec<F::Real>> {
        self.d.iter().map(Ordered::square_root).collect()
    }

    fn reciprocal_roots(&self) -> Result<Vec<F::Real>> {
        Ok(self.roots()?.iter().map(|root| root.constant(1).over(root)).collect())
    }

    /// G⁻¹B
    pub(crate) fn divide(&self, b: &Matrix<F>) -> Result<Matrix<F>> {
        let context = b.context();
        let reciprocals = self.reciprocal_roots()?;
        let mut x = Matrix::from_fn_in(context, b.rows(), b.cols(), |i, j| b[(self.order[i], j)].clone());
        solve_triangular(context, self.l.view(), Triangle::UnitLower, x.view_mut());
        (0..x.cols()).for_each(|j| x.column_mut(j).iter_mut().zip(&reciprocals).for_each(|(x, r)| x.scale_in(r)));
        Ok(x)
    }

    /// G⁻¹AG⁻* for a Hermitian A, whose entry (i, j) is given.
    pub(crate) fn reduce(&self, entry: impl Fn(usize, usize) -> F) -> Result<Matrix<F>> {
        let n = self.d.len();
        let reciprocals = self.reciprocal_roots()?;
        let mut c = Matrix::from_fn_in(self.l.context(), n, n, |i, j| entry(self.order[i], self.order[j]));
        solve_from_right(self.l.view(), c.view_mut(), false);
        for_lower_triangle(n, |i, j| c[(i, j)] = c[(j, i)].conjugate());
        solve_from_right(self.l.view(), c.view_mut(), true);
        for_lower_triangle(n, |i, j| {
            let x = c[(i, j)].scaled(&reciprocals[i]).scaled(&reciprocals[j]);
            if i == j {
                c[(i, i)] = F::from_real(x.re().clone());
            } else {
                c[(j, i)] = x.conjugate();
                c[(i, j)] = x;
            }
        });
        Ok(c)
    }

    /// G⁻*B
    #[doc(hidden)]
    pub fn divide_adjoint(&self, mut b: Matrix<F>) -> Result<Matrix<F>> {
        let context = self.l.context();
        let reciprocals = self.reciprocal_roots()?;
        (0..b.cols()).for_each(|j| b.column_mut(j).iter_mut().zip(&reciprocals).for_each(|(x, r)| x.scale_in(r)));
        solve_triangular(context, self.l.adjoint().view(), Triangle::Upper, b.view_mut());
        for j in 0..b.cols() {
            let mut moved = b.column(j).to_vec();
            self.order.iter().zip(&mut moved).for_each(|(&row, x)| std::mem::swap(&mut b[(row, j)], x));
        }
        Ok(b)
    }

    /// A⁻¹B
    ///
    /// # Errors
    /// If `b` has the wrong number of rows, or the solution overflows.
    #[doc(alias("spotrs", "dpotrs", "cpotrs", "zpotrs", "sposv", "dposv", "cposv", "zposv"))]
    pub fn solve(&self, b: &Matrix<F>) -> Result<Matrix<F>> {
        let context = self.l.context();
        let n = self.order.len();
        if b.rows() != n {
            return Err(Error::invalid(format!("the right-hand side has {} rows, but the matrix has {n}", b.rows())));
        }
        let mut y = Matrix::from_fn_in(context, n, b.cols(), |i, j| b[(self.order[i], j)].clone());
        solve_triangular(context, self.l.view(), Triangle::UnitLower, y.view_mut());
        (0..y.cols()).for_each(|j| y.column_mut(j).iter_mut().zip(&self.d).for_each(|(y, d)| y.unscale_in(d)));
        solve_triangular(context, self.l.adjoint().view(), Triangle::Upper, y.view_mut());
        let mut x = y.clone();
        (0..y.cols()).for_each(|j| self.order.iter().enumerate().for_each(|(i, &row)| x[(row, j)].set(&y[(i, j)])));
        x.validate().map(|()| x)
    }
}
