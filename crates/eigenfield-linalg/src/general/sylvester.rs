//! The Sylvester equation AX - XB = C in a rounded field, from blocks of order 1 and 2 upwards.

use super::Schur;
use super::form::{block_before, block_from, block_start};
use crate::range::tiny;
use eigenfield_core::kernels::{Update, matvec, multiply};
use eigenfield_core::{
    Approximate, Error, ErrorKind, Field, Matrix, Normed, Ordered, Result, Rounded, View, ViewMut, vector,
};
use std::ops::Range;

/// Overwrites C with X, for A and B of order 1 or 2. Pivots smaller than `floor` are raised to it.
#[inline]
pub(super) fn solve_small<F: Rounded>(a: View<F>, b: View<F>, mut c: ViewMut<F>, floor: &F::Real) {
    match a.rows() * b.rows() {
        1 => c[(0, 0)].div_in(&at_least(a[(0, 0)].minus(&b[(0, 0)]), floor)),
        2 => solve_kronecker::<F, 2>(a, b, c, floor),
        _ => solve_kronecker::<F, 4>(a, b, c, floor),
    }
}

#[inline(always)]
fn at_least<F: Rounded>(pivot: F, floor: &F::Real) -> F {
    if pivot.magnitude() < *floor { F::from_real(floor.clone()) } else { pivot }
}

/// (I ⊗ A - Bᵀ ⊗ I)x = c by elimination with complete pivoting.
fn solve_kronecker<F: Rounded, const N: usize>(a: View<F>, b: View<F>, mut c: ViewMut<F>, floor: &F::Real) {
    let place = |k: usize| if a.rows() == 1 { (0, k) } else { (k % 2, k / 2) };
    let mut x: [F; N] = std::array::from_fn(|k| c[place(k)].clone());
    let mut m: [[F; N]; N] = std::array::from_fn(|row| {
        std::array::from_fn(|column| {
            let ((i, j), (k, l)) = (place(row), place(column));
            let from_a = if j == l { a[(i, k)].clone() } else { x[0].constant(0) };
            if i == k { from_a.minus(&b[(l, j)]) } else { from_a }
        })
    });
    let mut unknowns: [usize; N] = std::array::from_fn(|k| k);
    for k in 0..N {
        let (mut row, mut column, mut largest) = (k, k, m[k][k].magnitude());
        for (i, j) in (k..N).flat_map(|i| (k..N).map(move |j| (i, j))) {
            if m[i][j].magnitude() > largest {
                (row, column, largest) = (i, j, m[i][j].magnitude());
            }
        }
        m.swap(k, row);
        x.swap(k, row);
        m.iter_mut().for_each(|row| row.swap(k, column));
        unknowns.swap(k, column);
        m[k][k] = x[0].constant(1).over(&at_least(m[k][k].clone(), floor));
        for i in k + 1..N {
            let factor = m[i][k].times(&m[k][k]);
            (k + 1..N).for_each(|j| m[i][j] = m[i][j].minus(&factor.times(&m[k][j])));
            x[i] = x[i].minus(&factor.times(&x[k]));
        }
    }
    for k in (0..N).rev() {
        x[k] = (k + 1..N).fold(x[k].clone(), |sum, j| sum.minus(&m[k][j].times(&x[j]))).times(&m[k][k]);
        c[place(unknowns[k])].set(&x[k]);
    }
}

/// Solves TX - XB = C within these `rows` of `x` and of the quasi-triangular T, for B of order 1 or 2.
/// `solve_block` does so for one diagonal block of T.
///
/// With `rescale`, all of `x` is scaled down whenever an entry grows large, so that nothing overflows.
pub(super) fn back_substitute<F: Rounded>(
    t: &Matrix<F>,
    rows: Range<usize>,
    mut x: ViewMut<F>,
    rescale: bool,
    solve_block: impl Fn(View<F>, ViewMut<F>),
) {
    // Rows are solved in groups, whose effect on the rows above is then one matrix-vector product.
    const GROUP: usize = 8;
    let (context, width, mut end) = (t.context(), x.cols(), rows.end);
    let (large, mut known) = (F::Real::one_in(context).over(&F::Real::ulp(context)), F::zero_in(context));
    while end > rows.start {
        let (group_end, top) = (end, block_start(t, end.saturating_sub(GROUP).max(rows.start)));
        while end > top {
            let at = end - block_before(t, end);
            solve_block(t.block(at..end, at..end), x.block_mut(at..end, 0..width));
            let mut largest = F::Real::zero_in(context);
            for j in 0..width {
                let (above, solved) = x.column_mut(j)[top..end].split_at_mut(at - top);
                for (k, entry) in (at..end).zip(solved) {
                    known.set(entry);
                    above.iter_mut().zip(&t.column(k)[top..at]).for_each(|(x, t)| x.sub_mul(t, &known));
                    largest = largest.larger(known.magnitude());
                }
            }
            if rescale && largest > large {
                (0..width).for_each(|j| vector::unscale(x.column_mut(j), &largest));
            }
            end = at;
        }
        for j in 0..width {
            let (above, solved) = x.column_mut(j)[rows.start..group_end].split_at_mut(top - rows.start);
            matvec(above, Update::Subtract, t.block(rows.start..top, top..group_end), solved);
        }
    }
}

pub(crate) fn check_shapes<F: Field>(a: &Matrix<F>, b: &Matrix<F>, c: &Matrix<F>) -> Result<()> {
    let (m, n) = (a.checked_order()?, b.checked_order()?);
    if (c.rows(), c.cols()) != (m, n) {
        return Err(Error::invalid(format!("C is {}×{}, but AX - XB is {m}×{n}", c.rows(), c.cols())));
    }
    c.validate()
}

pub(crate) fn shared_eigenvalue() -> Error {
    Error::new(ErrorKind::Singular, "the Sylvester equation is singular: its two matrices share an eigenvalue")
}

/// Solves AX - XB = C by the method of Bartels and Stewart.
///
/// ```
/// # use {eigenfield_core::matrix, eigenfield_linalg::general::sylvester};
/// let x = sylvester(&matrix![3.0, 1.0; 0.0, 5.0], &matrix![1.0], &matrix![4.0; 8.0])?;
/// assert_eq!(x, matrix![1.0; 2.0]);
/// # Ok::<(), eigenfield_core::Error>(())
/// ```
///
/// # Errors
/// [`ErrorKind::Singular`] if A and B share an eigenvalue to working precision, or if the shapes do not fit.
pub fn sylvester<F: Rounded>(a: &Matrix<F>, b: &Matrix<F>, c: &Matrix<F>) -> Result<Matrix<F>> {
    check_shapes(a, b, c)?;
    let (left, right) = (Schur::new(a)?, Schur::new(b)?);
    let (floor, values) = (pivot_floor(&left, &right), right.values());
    if left.values().iter().any(|x| values.iter().any(|y| x.minus(y).magnitude() < floor)) {
        return Err(shared_eigenvalue());
    }
    solve_with_schur(&left, &right, c)
}

fn pivot_floor<F: Rounded>(a: &Schur<F>, b: &Schur<F>) -> F::Real {
    let context = a.t().context();
    a.t().largest_part().larger(b.t().largest_part()).times(&F::Real::ulp(context)).larger(tiny(context))
}

/// Solves AX - XB = C from the two Schur forms. A shared eigenvalue is moved by a rounding error.
pub(crate) fn solve_with_schur<F: Rounded>(a: &Schur<F>, b: &Schur<F>, c: &Matrix<F>) -> Result<Matrix<F>> {
    let (m, floor) = (c.rows(), pivot_floor(a, b));
    let mut x = a.q().adjoint_times(c) * b.q();
    let mut j = 0;
    while j < c.cols() {
        let columns = j..j + block_from(b.t(), j);
        let (known, rest) = x.view_mut().split_columns(j);
        let mut next = rest.into_block(0..m, 0..columns.len());
        multiply(next.reborrow(), Update::Add, known.view(), b.t().block(0..j, columns.clone()));
        let diagonal = b.t().block(columns.clone(), columns.clone());
        back_substitute(a.t(), 0..m, next, false, |block, x| solve_small(block, diagonal, x, &floor));
        j = columns.end;
    }
    let x = Matrix::product(c.context(), &(a.q() * x), b.q().view().adjoint());
    x.validate().map_err(|_| shared_eigenvalue())?;
    Ok(x)
}
