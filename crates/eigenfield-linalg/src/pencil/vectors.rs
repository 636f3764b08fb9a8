//! Eigenvectors of a triangular pencil, by back substitution in (βS - αT)x = 0, and what they say about the eigenvalues.
//!
//! LAPACK: `dtgevc`.

use crate::range::tiny;
use eigenfield_core::kernels::{cubic_cost, for_column_blocks, threads_for};
use eigenfield_core::vector;
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Ordered, Rounded, formula};

/// Later columns take longer, so each thread beyond the first adds this many blocks of columns to share out.
const BLOCKS_PER_THREAD: usize = 4;

/// The right eigenvectors, as an upper triangular matrix. The pencil has about unit size.
pub(super) fn right<F: Rounded>(s: &Matrix<F>, t: &Matrix<F>) -> Matrix<F> {
    let context = s.context();
    let n = s.rows();
    let ulp = F::Real::ulp(s.context());
    let large = formula!(1 / ulp);
    let mut x = Matrix::<F>::identity_in(context, n);
    let blocks = 1 + BLOCKS_PER_THREAD * (threads_for(cubic_cost::<F>(1, n)) - 1);
    for_column_blocks(x.view_mut(), blocks, &|first, mut x| {
        for k in first..first + x.cols() {
            let x = &mut x.column_mut(k - first)[..=k];
            let size = s[(k, k)].magnitude().larger(t[(k, k)].magnitude()).larger(tiny(context));
            let alpha = s[(k, k)].unscaled(&size);
            let beta = t[(k, k)].unscaled(&size);
            for j in (0..=k).rev() {
                let terms = [beta.times(&s[(j, j)]), alpha.times(&t[(j, j)])];
                let (above, rest) = x.split_at_mut(j);
                if j < k {
                    // A multiple eigenvalue is moved by a rounding error.
                    let floor =
                        terms[0].magnitude().larger(terms[1].magnitude()).larger(formula!(ulp * ulp)).times(&ulp);
                    let pivot = terms[0].minus(&terms[1]);
                    let pivot = if pivot.magnitude() > floor { pivot } else { F::from_real(floor) };
                    rest[0].div_in(&pivot);
                }
                let size = rest[0].magnitude();
                if size > large {
                    [&mut *above, &mut *rest].into_iter().for_each(|x| vector::unscale(x, &size));
                }
                F::kernels().add_multiple(above, &formula!(-beta * rest[0]), &s.column(j)[..j]);
                F::kernels().add_multiple(above, &alpha.times(&rest[0]), &t.column(j)[..j]);
            }
        }
    });
    x
}

/// The left eigenvectors: the right ones of the adjoint, which is upper triangular again with rows and columns reversed.
pub(super) fn left<F: Rounded>(s: &Matrix<F>, t: &Matrix<F>) -> Matrix<F> {
    let context = s.context();
    let n = s.rows();
    let [s, t] = [s, t].map(|a| Matrix::from_fn_in(context, n, n, |i, j| a[(n - 1 - j, n - 1 - i)].conjugate()));
    let reversed = right(&s, &t);
    Matrix::from_fn_in(context, n, n, |i, j| reversed[(n - 1 - i, n - 1 - j)].clone())
}

/// AX for a real or complex A and complex X.
pub(super) fn image<F: Rounded>(a: &Matrix<F>, x: &Matrix<Complex<F::Real>>) -> Matrix<Complex<F::Real>> {
    Matrix::product(x.context(), &a.map(a.context(), F::to_complex), x)
}

/// ‖x‖‖y‖/|y*w| for each column of Y and X, and of W, the image of X. Huge, but finite, where that product vanishes.
pub(super) fn condition_numbers<R: Approximate>([y, x, w]: [&Matrix<Complex<R>>; 3]) -> Vec<R> {
    let context = x.context();
    let condition = |j: usize| {
        let product = Complex::<R>::kernels().dot(context, y.column(j), w.column(j)).modulus();
        let reciprocal = formula!(product / vector::norm(context, x.column(j)) / vector::norm(context, y.column(j)));
        formula!(1 / reciprocal.larger(R::safe_minimum(context)))
    };
    (0..x.cols()).map(condition).collect()
}
