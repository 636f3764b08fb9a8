//! What the tests beside the code assert of their results.

use eigenfield_core::Matrix;

/// The error that a backward stable method may leave in a small problem, relative to its largest entry.
pub(crate) const TOLERANCE: f64 = 100.0 * f64::EPSILON;

/// Asserts that Q and Z are orthogonal, and that A = QTZᵀ.
#[track_caller]
pub(crate) fn assert_equivalent(a: &Matrix<f64>, q: &Matrix<f64>, t: &Matrix<f64>, z: &Matrix<f64>) {
    for factor in [q, z] {
        let departure = factor.adjoint_times(factor).shifted(&1.0).largest_part();
        assert!(departure <= TOLERANCE, "a factor is {departure:e} from orthogonal");
    }
    let error = (q * t * z.adjoint() - a).largest_part();
    assert!(error <= TOLERANCE * a.largest_part(), "the factors are off by {error:e}");
}

/// Asserts that `a` is exactly zero below so many `subdiagonals`.
#[track_caller]
pub(crate) fn assert_zero_below(a: &Matrix<f64>, subdiagonals: usize) {
    for j in 0..a.cols() {
        for i in j + subdiagonals + 1..a.rows() {
            assert_eq!(a[(i, j)], 0.0, "entry ({i}, {j})");
        }
    }
}

/// The matrix with these two diagonal blocks, and `coupling` in every entry above the second.
pub(crate) fn block_triangular(first: &Matrix<f64>, second: &Matrix<f64>, coupling: f64) -> Matrix<f64> {
    let m = first.rows();
    let n = m + second.rows();
    Matrix::from_fn(n, n, |i, j| match (i < m, j < m) {
        (true, true) => first[(i, j)],
        (true, false) => coupling,
        (false, true) => 0.0,
        (false, false) => second[(i - m, j - m)],
    })
}
