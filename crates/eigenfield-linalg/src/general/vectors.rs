//! Eigenvectors from a Schur form A = QTQ*: back substitution in (T - λI)y = 0, and then x = Qy.
//!
//! LAPACK: `dtrevc3`.

use super::back_substitution::{back_substitute, solve_small};
use super::balance::Balance;
use super::form::{block_at, block_before, block_from, block_start, imaginary_part};
use crate::normalize;
use crate::range::tiny;
use eigenfield_core::kernels::{Blocking, Update, both, cost, for_column_blocks, multiply, threads_for};
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Ordered, Rounded, View, ViewMut, formula};
use std::ops::Range;

/// Fewer eigenvectors than this are not shared between two threads, whose products would be too narrow.
const LEAST_SPLIT_COLUMNS: usize = 16;
/// They are shared only while their number times the threads exceeds this many heights. A panel is two heights wide, so
/// one thread never splits it.
const SPLIT_HEIGHTS: usize = 3;
/// The rows of Q that each thread multiplies at a time, in panels. A product may copy its left factor, so this bounds
/// the memory.
const STRIP_PANELS: usize = 4;
/// About the multiply-adds that unpacking and normalising one entry is worth, in choosing the number of threads.
const UNPACK_COST: usize = 64;

/// How a vector lies in the columns of a matrix over the field.
#[derive(Clone, Copy)]
enum Layout {
    /// In its own column.
    Whole,
    /// The real part in one column and the imaginary part in another, to be conjugated or not.
    Split { re: usize, im: usize, conjugate: bool },
}

/// The eigenvectors, in the order of the diagonal of T, before they are made complex.
pub(super) struct Packed<F: Rounded> {
    columns: Matrix<F>,
    layouts: Vec<Layout>,
}

/// Writes the entries that an eigenvector of T has in its own block, which starts at `k`, and their effect on the rows
/// from `top`. A complex pair of a real matrix has two columns, the real and the imaginary part.
fn begin_vector<F: Rounded>(t: &Matrix<F>, k: usize, top: usize, mut x: ViewMut<F>) {
    let one = F::one_in(t.context());
    if x.cols() == 1 {
        x[(k, 0)] = one;
    } else {
        let [_, b, c, _] = block_at(t, k);
        let omega = F::from_real(imaginary_part(block_at(t, k)));
        // (1, iω/b), or its multiple (-ω/c, i) if that has the smaller entries.
        (x[(k, 0)], x[(k + 1, 1)]) = if c.outweighs(b) { (omega.over(c).negated(), one) } else { (one, omega.over(b)) };
    }
    for j in 0..x.cols() {
        let weight = x[(k + j, j)].negated();
        F::kernels().add_multiple(&mut x.column_mut(j)[top..k], &weight, &t.column(k + j)[top..k]);
    }
}

/// Solves these `rows` of (T - λI)x = 0 for the eigenvalue of the block at `k`.
fn continue_vector<F: Rounded>(t: &Matrix<F>, k: usize, rows: Range<usize>, x: ViewMut<F>, floor: &F::Real) {
    let floor_at = |size: F::Real| size.times(&F::Real::ulp(t.context())).larger(floor.clone());
    if x.cols() == 1 {
        let value = t.block(k..k + 1, k..k + 1);
        let floor = floor_at(t[(k, k)].magnitude());
        return back_substitute(t, rows, x, true, |block, x| solve_small(block, value, x, &floor));
    }
    let value = [Complex::new(t[(k, k)].re().clone(), imaginary_part(block_at(t, k)))];
    let floor = floor_at(value[0].magnitude());
    // A complex system of order 2 costs far less than the real one of order 4.
    back_substitute(t, rows, x, true, |block, mut x| {
        let size = block.rows();
        let last = block.rows() - 1;
        let a = [(0, 0), (last, 0), (0, last), (last, last)].map(|at| block[at].to_complex());
        let mut z = [0, last].map(|i| Complex::new(x[(i, 0)].re().clone(), x[(i, 1)].re().clone()));
        solve_small(View::new(&a, size, size, 2), View::new(&value, 1, 1, 1), ViewMut::new(&mut z, size, 1, 2), &floor);
        for (i, z) in z.into_iter().take(size).enumerate() {
            x[(i, 0)] = F::from_real(z.re);
            x[(i, 1)] = F::from_real(z.im);
        }
    });
}

/// Writes the eigenvectors of T for the blocks from `first` to the zero matrix `y`.
///
/// They advance together by `height` rows, whose effect on the rows above is then one matrix product.
fn triangular_vectors<F: Rounded>(t: &Matrix<F>, first: usize, mut y: ViewMut<F>, height: usize, floor: &F::Real) {
    let count = y.cols();
    let end = first + y.cols();
    let middle = block_start(t, first + count / 2);
    let work = cost::<F>(end * end * count);
    if count >= LEAST_SPLIT_COLUMNS && count * threads_for(work) > SPLIT_HEIGHTS * height {
        let (left, right) = y.split_columns(middle - first);
        let half = |first, y| triangular_vectors(t, first, y, height, floor);
        both(work, || half(first, left), || half(middle, right));
        return;
    }
    let mut rows = first..end;
    loop {
        for k in (first..end).filter(|&k| block_start(t, k) == k) {
            let mut x = y.block_mut(0..end, k - first..k - first + block_from(t, k));
            if rows.start == first {
                begin_vector(t, k, first, x.reborrow());
            }
            continue_vector(t, k, rows.start..rows.end.min(k), x, floor);
        }
        if rows.start == 0 {
            return;
        }
        let above = 0..rows.start;
        let solved = y.view().block(rows.clone(), 0..count).to_matrix(t.context());
        multiply(y.block_mut(above.clone(), 0..count), Update::Subtract, t.block(above, rows.clone()), &solved);
        rows = block_start(t, rows.start.saturating_sub(height))..rows.start;
    }
}

/// Takes the first column of a panel, and the eigenvectors of T for that panel. Rows below the panel are left out.
pub(super) type Visit<'a, F> = dyn FnMut(usize, &Matrix<F>) + 'a;

/// Finds the eigenvectors of T panel by panel, from the last columns to the first.
#[inline(never)]
pub(super) fn for_panels<F: Rounded>(t: &Matrix<F>, blocking: Blocking, visit: &mut Visit<F>) {
    let context = t.context();
    let mut end = t.rows();
    let ulp = F::Real::ulp(t.context());
    // Dividing by this cannot overflow, while entries are kept below 1/ulp.
    let floor = formula!(tiny::<F::Real>(context) / (ulp * ulp * ulp) * t.largest_part()).larger(tiny(context));
    while end > 0 {
        let start = block_start(t, end.saturating_sub(2 * blocking.panel));
        let mut y = Matrix::zeros_in(context, end, end - start);
        triangular_vectors(t, start, y.view_mut(), blocking.panel, &floor);
        visit(start, &y);
        end = start;
    }
}

/// The right eigenvectors QY, where Y holds those of T, in the storage of Q.
#[inline(never)]
pub(super) fn right<F: Rounded>(
    t: &Matrix<F>,
    mut q: Matrix<F>,
    blocking: Blocking,
    visit: &mut Visit<F>,
) -> Packed<F> {
    let n = t.rows();
    // Y is triangular, so each panel needs only columns of Q that are still there.
    for_panels(t, blocking, &mut |start, y| {
        visit(start, y);

        let end = y.rows();
        let height = STRIP_PANELS * blocking.panel * threads_for(n * y.rows() * y.cols());
        for rows in (0..n).step_by(height).map(|top| top..n.min(top + height)) {
            let product = Matrix::product(t.context(), q.block(rows.clone(), 0..end), y);
            q.block_mut(rows, start..end).copy_from(product.view());
        }
    });
    let layout = |k: usize| match (block_from(t, k), block_before(t, k + 1)) {
        (2, _) => Layout::Split { re: k, im: k + 1, conjugate: false },
        (_, 2) => Layout::Split { re: k - 1, im: k, conjugate: true },
        _ => Layout::Whole,
    };
    Packed { columns: q, layouts: (0..n).map(layout).collect() }
}

/// T* with rows and columns reversed, which is upper triangular again.
pub(super) fn reversed_adjoint<F: Rounded>(t: &Matrix<F>) -> Matrix<F> {
    let n = t.rows();
    Matrix::from_fn_in(t.context(), n, n, |i, j| t[(n - 1 - j, n - 1 - i)].conjugate())
}

/// The left eigenvectors, which are the right ones of T*.
pub(super) fn left<F: Rounded>(t: &Matrix<F>, q: &Matrix<F>, blocking: Blocking) -> Packed<F> {
    let n = t.rows();
    let Packed { mut columns, layouts } =
        right(&reversed_adjoint(t), q.select_columns(&(0..n).rev().collect::<Vec<_>>()), blocking, &mut |_, _| {});
    (0..n / 2).for_each(|j| columns.view_mut().swap_columns(j, n - 1 - j));
    let reverse = |layout: Layout| match layout {
        Layout::Split { re, im, conjugate } => Layout::Split { re: n - 1 - re, im: n - 1 - im, conjugate },
        Layout::Whole => Layout::Whole,
    };
    Packed { columns, layouts: layouts.into_iter().rev().map(reverse).collect() }
}

impl<F: Rounded> Packed<F> {
    /// Entry `i` of vector `k`.
    #[inline]
    fn entry(&self, i: usize, k: usize) -> Complex<F::Real> {
        match self.layouts[k] {
            Layout::Whole => self.columns[(i, k)].to_complex(),
            Layout::Split { re, im, conjugate } => {
                let z = Complex::new(self.columns[(i, re)].re().clone(), self.columns[(i, im)].re().clone());
                if conjugate { z.conjugate() } else { z }
            }
        }
    }

    /// The normalised complex vectors of the unbalanced matrix, in the given order.
    pub(super) fn unpack(self, order: &[usize], balance: &Balance, is_left: bool) -> Matrix<Complex<F::Real>> {
        let context = self.columns.context();
        let n = order.len();

        let mut vectors = Matrix::<Complex<F::Real>>::zeros_in(context, n, n);
        for_column_blocks(vectors.view_mut(), threads_for(cost::<F>(UNPACK_COST * n * n)), &|first, mut vectors| {
            for (j, &k) in order[first..first + vectors.cols()].iter().enumerate() {
                let x = vectors.column_mut(j);
                for (i, &row) in balance.source().iter().enumerate() {
                    x[row] = self.entry(i, k);
                }
                balance.unscale(context, x, is_left);
                normalize(context, x);
            }
        });
        vectors
    }
}
