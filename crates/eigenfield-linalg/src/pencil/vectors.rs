//! Eigenvectors of a triangular pencil, by back substitution in (βS - αT)x = 0, and what they say about the eigenvalues.

use crate::range::tiny;
use eigenfield_core::kernels::{cost, for_column_blocks, threads_for};
use eigenfield_core::vector;
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Ordered, Rounded, formula};

/// The right eigenvectors, as an upper triangular matrix. The pencil has about unit size.
pub(super) fn right<F: Rounded>(s: &Matrix<F>, t: &Matrix<F>) -> Matrix<F> {
    let (context, n, ulp) = (s.context(), s.rows(), F::Real::ulp(s.context()));
    let (large, mut x) = (formula!(1 / ulp), Matrix::<F>::identity_in(context, n));
    for_column_blocks(x.view_mut(), 4 * threads_for(cost::<F>(n * n * n)) - 3, &|first, mut x| {
        for k in first..first + x.cols() {
            let (x, size) = (
                &mut x.column_mut(k - first)[..=k],
                s[(k, k)].magnitude().larger(t[(k, k)].magnitude()).larger(tiny(context)),
            );
            let (alpha, beta) = (s[(k, k)].unscaled(&size), t[(k, k)].unscaled(&size));
            for j in (0..=k).rev() {
                let (terms, (above, rest)) = ([beta.times(&s[(j, j)]), alpha.times(&t[(j, j)])], x.split_at_mut(j));
                if j < k {
                    // A multiple eigenvalue is moved by a rounding error.
                    let floor =
                        terms[0].magnitude().larger(terms[1].magnitude()).larger(formula!(ulp * ulp)).times(&ulp);
                    rest[0].div_in(
                        &Some(terms[0].minus(&terms[1]))
                            .filter(|pivot| pivot.magnitude() > floor)
                            .unwrap_or(F::from_real(floor)),
                    );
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
    let (context, n) = (s.context(), s.rows());
    let [s, t] = [s, t].map(|a| Matrix::from_fn_in(context, n, n, |i, j| a[(n - 1 - j, n - 1 - i)].conjugate()));
    let flipped = right(&s, &t);
    Matrix::from_fn_in(context, n, n, |i, j| flipped[(n - 1 - i, n - 1 - j)].clone())
}

/// AX for a real or complex A and complex X.
pub(super) fn image<F: Rounded>(a: &Matrix<F>, x: &Matrix<Complex<F::Real>>) -> Matrix<Complex<F::Real>> {
    Matrix::product(x.context(), &a.map(a.context(), F::to_complex), x)
}

/// ‖x‖‖y‖/|y*w| for each column of Y and X, and of W, the image of X. Huge, but finite, where that product vanishes.
pub(super) fn sensitivities<R: Approximate>([y, x, w]: [&Matrix<Complex<R>>; 3]) -> Vec<R> {
    let context = x.context();
    let one = |j: usize| {
        let product = Complex::<R>::kernels().dot(context, y.column(j), w.column(j)).modulus();
        formula!(
            1 / (product / vector::norm(context, x.column(j)) / vector::norm(context, y.column(j)))
                .larger(R::safe_minimum(context))
        )
    };
    (0..x.cols()).map(one).collect()
}
