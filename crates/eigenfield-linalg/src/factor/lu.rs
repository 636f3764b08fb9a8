//! The LU factorization PA = LU, by Gaussian elimination with partial pivoting. Halving the columns leaves nearly all the work to
//! matrix products (Toledo, 1997). LAPACK: `xGETRF2`, `xGETRS`, `xGETRI`.

use eigenfield_core::kernels::{Update, cost, for_column_blocks, in_pool, multiply, threads_for};
use eigenfield_core::{Error, ErrorKind, Field, Matrix, Result, View, ViewMut};

/// A triangular system of up to this order is solved by substitution, and a larger one by halves.
const SUBSTITUTION_ORDER: usize = 8;
/// Up to this order an inverse does not gain from the zeros of the identity.
const DENSE_INVERSE_ORDER: usize = 32;

/// PA = LU with partial pivoting. It needs neither order nor roots, and so runs in any field.
///
/// ```
/// use eigenfield::factor::Lu;
/// use eigenfield::matrix;
///
/// let lu = Lu::new(matrix![0.0, 2.0; 4.0, 0.0])?;
/// assert_eq!(lu.determinant(), -8.0);
/// assert_eq!(lu.solve(matrix![2.0; 8.0])?, matrix![2.0; 1.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[doc(alias("sgetrf", "dgetrf", "cgetrf", "zgetrf"))]
pub struct Lu<F: Field> {
    packed: Matrix<F>,
    /// Row j was exchanged with row `pivots[j]`.
    pivots: Vec<usize>,
}

/// The index of the best pivot in `column`.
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
        let context = a.context().clone();
        in_pool(work::<F>(a.rows(), a.rows() / 3), || factor(&context, a.view_mut(), &mut pivots));
        a.validate()?;
        Ok(Self { packed: a, pivots })
    }

    /// The unit lower triangular L.
    pub fn l(&self) -> Matrix<F> {
        let context = self.packed.context();
        let entry =
            |i: usize, j: usize| if i > j { self.packed[(i, j)].clone() } else { F::integer(context, (i == j).into()) };
        Matrix::from_fn_in(context, self.pivots.len(), self.pivots.len(), entry)
    }

    /// The upper triangular U.
    pub fn u(&self) -> Matrix<F> {
        let context = self.packed.context();
        let entry = |i: usize, j: usize| if i <= j { self.packed[(i, j)].clone() } else { F::zero_in(context) };
        Matrix::from_fn_in(context, self.pivots.len(), self.pivots.len(), entry)
    }

    /// Row i of PA is row `order()[i]` of A.
    pub fn order(&self) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.pivots.len());
        self.pivots.iter().enumerate().for_each(|(i, &pivot)| order.swap(i, pivot));
        order
    }

    /// Whether a pivot is exactly zero.
    pub fn is_singular(&self) -> bool {
        (0..self.pivots.len()).any(|i| self.packed[(i, i)].is_zero())
    }

    /// det A
    pub fn determinant(&self) -> F {
        let exchanges = self.pivots.iter().enumerate().filter(|(j, pivot)| j != *pivot).count();
        let one = F::one_in(self.packed.context());
        let mut product = if exchanges % 2 == 0 { one.clone() } else { one.negated() };
        // Large and small pivots take turns, so that no partial product leaves the range unless the whole does.
        let (mut large, mut small): (Vec<F>, Vec<F>) =
            self.packed.diagonal().into_iter().partition(|x| x.outweighs(&one));
        if self.is_singular() {
            return one.constant(0);
        }
        while let Some(pivot) = if product.outweighs(&one) {
            small.pop().or_else(|| large.pop())
        } else {
            large.pop().or_else(|| small.pop())
        } {
            product.mul_in(&pivot);
        }
        product
    }

    /// A⁻¹B, in the storage of `b`.
    ///
    /// # Errors
    /// [`ErrorKind::Singular`] if a pivot is zero or the solution overflows, or if `b` has the wrong number of rows.
    #[doc(alias("sgetrs", "dgetrs", "cgetrs", "zgetrs"))]
    pub fn solve(&self, mut b: Matrix<F>) -> Result<Matrix<F>> {
        let context = self.packed.context();
        let n = self.pivots.len();
        if b.rows() != n {
            return Err(Error::invalid(format!("the right-hand side has {} rows, but the matrix has {n}", b.rows())));
        }
        b.validate()?;
        if self.is_singular() {
            return Err(singular());
        }
        for_systems(b.view_mut(), &|mut b| {
            exchange_rows(b.reborrow(), &self.pivots);
            solve_triangular(context, self.packed.view(), Triangle::UnitLower, b.reborrow());
            solve_triangular(context, self.packed.view(), Triangle::Upper, b);
        });
        finite_solution(b)
    }

    /// A⁻¹
    ///
    /// # Errors
    /// As for [`solve`](Self::solve).
    #[doc(alias("sgetri", "dgetri", "cgetri", "zgetri"))]
    pub fn inverse(&self) -> Result<Matrix<F>> {
        let context = self.packed.context();
        let n = self.pivots.len();
        if self.is_singular() {
            return Err(singular());
        }
        // A⁻¹ = U⁻¹L⁻¹P. The columns are exchanged last, so that L⁻¹ stays triangular, which saves a third of the operations.
        let mut x = Matrix::identity_in(context, n);
        in_pool(work::<F>(n, n), || invert_unit_lower(context, self.packed.view(), x.view_mut()));
        for_systems(x.view_mut(), &|x| solve_triangular(context, self.packed.view(), Triangle::Upper, x));
        self.pivots.iter().enumerate().rev().for_each(|(j, &pivot)| x.view_mut().swap_columns(j, pivot));
        finite_solution(x)
    }
}

pub(super) fn singular() -> Error {
    Error::new(ErrorKind::Singular, "the matrix is singular")
}

/// A solution that has overflowed belongs to a matrix that is singular to working precision.
pub(super) fn finite_solution<F: Field>(x: Matrix<F>) -> Result<Matrix<F>> {
    x.validate().map_err(|error| if error.kind() == ErrorKind::NotFinite { singular() } else { error })?;
    Ok(x)
}

/// The cost of solving so many systems of order `n`.
fn work<F>(n: usize, systems: usize) -> usize {
    cost::<F>(n.saturating_mul(n).saturating_mul(systems))
}

/// The columns of `b` are separate systems, so each thread takes some of them through all the steps.
fn for_systems<F: Field>(b: ViewMut<F>, solve: &(dyn Fn(ViewMut<F>) + Sync)) {
    let threads = threads_for(work::<F>(b.rows(), b.cols()));
    for_column_blocks(b, threads, &|_, b| solve(b));
}

/// Turns the identity `x` into L⁻¹, for the unit lower triangle of `l`.
fn invert_unit_lower<F: Field>(context: &F::Context, l: View<F>, x: ViewMut<F>) {
    let n = l.rows();
    if n <= DENSE_INVERSE_ORDER {
        return solve_triangular(context, l, Triangle::UnitLower, x);
    }
    let half = n / 2;
    let (mut left, right) = x.split_columns(half);
    invert_unit_lower(context, l.block(0..half, 0..half), left.block_mut(0..half, 0..half));
    let top = left.view().block(0..half, 0..half).to_matrix(context);
    let mut corner = left.into_block(half..n, 0..half);
    multiply(corner.reborrow(), Update::Subtract, l.block(half..n, 0..half), &top);
    for_systems(corner, &|b| solve_triangular(context, l.block(half..n, half..n), Triangle::UnitLower, b));
    invert_unit_lower(context, l.block(half..n, half..n), right.into_block(half..n, 0..n - half));
}

fn exchange_rows<F: Field>(mut a: ViewMut<F>, pivots: &[usize]) {
    for j in 0..a.cols() {
        let column = a.column_mut(j);
        pivots.iter().enumerate().for_each(|(i, &pivot)| column.swap(i, pivot));
    }
}

/// Factors a tall matrix by halving its columns, which leaves nearly all the work to matrix products.
fn factor<F: Field>(context: &F::Context, mut a: ViewMut<F>, pivots: &mut [usize]) {
    let rows = a.rows();
    let cols = a.cols();
    let half = cols / 2;
    if cols == 1 {
        let column = a.column_mut(0);
        pivots[0] = best_pivot(column);
        column.swap(0, pivots[0]);
        if let Some((pivot, below)) = column.split_first_mut().filter(|(pivot, _)| !pivot.is_zero()) {
            below.iter_mut().for_each(|x| x.div_in(pivot));
        }
    } else if cols > 1 {
        let (mut left, mut right) = a.split_columns(half);
        let (first, second) = pivots.split_at_mut(half);
        factor(context, left.reborrow(), first);
        exchange_rows(right.reborrow(), first);
        let triangle = left.view().block(0..half, 0..half);
        for_systems(right.block_mut(0..half, 0..cols - half), &|b| {
            solve_triangular(context, triangle, Triangle::UnitLower, b)
        });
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
    let n = t.rows();
    let cols = b.cols();
    let upper = triangle == Triangle::Upper;
    if n > SUBSTITUTION_ORDER {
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
            if x[k].is_zero() {
                continue;
            }
            known.set(&x[k]);
            (if upper { 0..k } else { k + 1..n }).for_each(|i| x[i].sub_mul(&t[(i, k)], &known));
        }
    }
}
