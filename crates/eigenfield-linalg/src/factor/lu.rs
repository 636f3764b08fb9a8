//! Gaussian elimination with partial pivoting, PA = LU, by halving the columns (Toledo, 1997).

use eigenfield_core::kernels::{Update, multiply};
use eigenfield_core::{Error, ErrorKind, Field, Matrix, Result, View, ViewMut};

/// PA = LU with partial pivoting. It needs neither order nor roots, and so runs in any field.
///
/// ```
/// # use {eigenfield_core::matrix, eigenfield_linalg::factor::Lu};
/// let lu = Lu::new(matrix![0.0, 2.0; 4.0, 0.0])?;
/// assert_eq!(lu.determinant(), -8.0);
/// assert_eq!(lu.solve(matrix![2.0; 8.0])?, matrix![2.0; 1.0]);
/// # Ok::<(), eigenfield_core::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("sgetrf", "dgetrf", "cgetrf", "zgetrf"))]
pub struct Lu<F: Field> {
    packed: Matrix<F>,
    /// Row j was exchanged with row `pivots[j]`.
    pivots: Vec<usize>,
}

/// The place of the best pivot in `column`.
#[inline]
pub(crate) fn best_pivot<F: Field>(column: &[F]) -> usize {
    (1..column.len()).fold(0, |best, i| if column[i].outweighs(&column[best]) { i } else { best })
}

impl<F: Field> Lu<F> {
    /// Factors `a` in its own storage. A singular matrix is factored too.
    ///
    /// # Errors
    /// If the matrix is not square, or an entry is not finite.
    #[inline(never)]
    pub fn new(mut a: Matrix<F>) -> Result<Self> {
        let mut pivots = vec![0; a.checked_order()?];
        factor(&a.context().clone(), a.view_mut(), &mut pivots);
        a.validate()?;
        Ok(Self { packed: a, pivots })
    }

    /// Whether a pivot is exactly zero.
    pub fn is_singular(&self) -> bool {
        (0..self.pivots.len()).any(|i| self.packed[(i, i)].is_zero())
    }

    /// det A
    pub fn determinant(&self) -> F {
        let exchanges = self.pivots.iter().enumerate().filter(|(j, pivot)| j != *pivot).count();
        let sign = F::integer(self.packed.context(), if exchanges % 2 == 0 { 1 } else { -1 });
        self.packed.diagonal().iter().fold(sign, |product, x| product.times(x))
    }

    /// A⁻¹B, in the storage of `b`.
    ///
    /// # Errors
    /// [`ErrorKind::Singular`] if a pivot is zero or the solution overflows, or if `b` has the wrong number of rows.
    #[doc(alias("sgetrs", "dgetrs", "cgetrs", "zgetrs"))]
    pub fn solve(&self, mut b: Matrix<F>) -> Result<Matrix<F>> {
        let (context, n) = (self.packed.context(), self.pivots.len());
        if b.rows() != n {
            return Err(Error::invalid(format!("the right-hand side has {} rows, but the matrix has {n}", b.rows())));
        }
        b.validate()?;
        let singular = || Error::new(ErrorKind::Singular, "the matrix is singular");
        if self.is_singular() {
            return Err(singular());
        }
        exchange_rows(b.view_mut(), &self.pivots);
        solve_triangular(context, self.packed.view(), Triangle::UnitLower, b.view_mut());
        solve_triangular(context, self.packed.view(), Triangle::Upper, b.view_mut());
        b.validate().map_err(|error| if error.kind() == ErrorKind::NotFinite { singular() } else { error })?;
        Ok(b)
    }

    /// A⁻¹
    ///
    /// # Errors
    /// As for [`solve`](Self::solve).
    #[doc(alias("sgetri", "dgetri", "cgetri", "zgetri"))]
    pub fn inverse(&self) -> Result<Matrix<F>> {
        self.solve(Matrix::identity_in(self.packed.context(), self.pivots.len()))
    }
}

fn exchange_rows<F: Field>(mut a: ViewMut<F>, pivots: &[usize]) {
    for j in 0..a.cols() {
        let column = a.column_mut(j);
        pivots.iter().enumerate().for_each(|(i, &pivot)| column.swap(i, pivot));
    }
}

/// Factors a tall matrix by halving its columns, which leaves nearly all the work to matrix products.
fn factor<F: Field>(context: &F::Context, mut a: ViewMut<F>, pivots: &mut [usize]) {
    let (rows, cols, half) = (a.rows(), a.cols(), a.cols() / 2);
    if cols == 1 {
        let column = a.column_mut(0);
        pivots[0] = best_pivot(column);
        column.swap(0, pivots[0]);
        if let Some((pivot, below)) = column.split_first_mut().filter(|(pivot, _)| !pivot.is_zero()) {
            below.iter_mut().for_each(|x| x.div_in(pivot));
        }
    } else if cols > 1 {
        let ((mut left, mut right), (first, second)) = (a.split_columns(half), pivots.split_at_mut(half));
        factor(context, left.reborrow(), first);
        exchange_rows(right.reborrow(), first);
        solve_triangular(
            context,
            left.view().block(0..half, 0..half),
            Triangle::UnitLower,
            right.block_mut(0..half, 0..cols - half),
        );
        let top = right.view().block(0..half, 0..cols - half).to_matrix(context);
        let mut corner = right.into_block(half..rows, 0..cols - half);
        multiply(corner.reborrow(), Update::Subtract, left.view().block(half..rows, 0..half), &top);
        factor(context, corner, second);
        exchange_rows(left.into_block(half..rows, 0..half), second);
        second.iter_mut().for_each(|pivot| *pivot += half);
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Triangle {
    UnitLower,
    Upper,
}

pub(crate) fn solve_triangular<F: Field>(context: &F::Context, t: View<F>, triangle: Triangle, mut b: ViewMut<F>) {
    let (n, cols, upper) = (t.rows(), b.cols(), triangle == Triangle::Upper);
    if n > 8 {
        let (first, second) = if upper { (n / 2..n, 0..n / 2) } else { (0..n / 2, n / 2..n) };
        solve_triangular(context, t.block(first.clone(), first.clone()), triangle, b.block_mut(first.clone(), 0..cols));
        let solved = b.view().block(first.clone(), 0..cols).to_matrix(context);
        multiply(b.block_mut(second.clone(), 0..cols), Update::Subtract, t.block(second.clone(), first), &solved);
        return solve_triangular(
            context,
            t.block(second.clone(), second.clone()),
            triangle,
            b.into_block(second, 0..cols),
        );
    }
    let mut known = F::zero_in(context);
    for j in 0..cols {
        let x = b.column_mut(j);
        for k in (0..n).map(|k| if upper { n - 1 - k } else { k }) {
            if upper {
                x[k].div_in(&t[(k, k)]);
            }
            known.set(&x[k]);
            (if upper { 0..k } else { k + 1..n }).for_each(|i| x[i].sub_mul(&t[(i, k)], &known));
        }
    }
}
