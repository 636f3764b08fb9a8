//! Small matrices of the kinds that made other eigensolvers hang, fail or return NaN.

use crate::solvers::{check_general, check_hermitian};
use crate::test_matrices::*;
use eigenfield::io::{Scalar, parse_matrix};
use eigenfield::*;
use proptest::prelude::*;

const MATRICES: [&str; 15] = [
    "[1e16 -1e15 0; 0 1 0; 0 0 1]",
    "[1 -2 1 -1 -1 0; 0 1 0 1 0 1; 1 -1 2 0 -1 0; 0 1 0 2 1 1; 1 0 1 0 0 0; 0 -1 1 -1 -2 0]",
    "[2000 0 0; 0 1 0; 0 0 0]",
    "[2 0 0; -1 -1 9; 0 -1 5]",
    "[2e-30 1e-30; 1e-30 1e-30]",
    "[0.01 0 0; 0 0 0; 0 0 0]",
    "[1 0; 0.8 1]",
    "[4 1 2; 1 5 3; 2 3 6]",
    "[1 1e-10; 1e-10 1]",
    "[5 -3 2; 15 -9 6; 10 -6 4]",
    "[1 2; 3 4]",
    "[-19884.07 -10.07188 11.277279 -188560.63; -10.07188 12.518197 1.3770627 -102.97504; 11.277279 1.3770627 14.587362 113.26099; -188560.63 -102.97504 113.26099 -1788112.3]",
    "[0 1 0 0; 2.25 0 0 0; 0 0 0 1; 0 0 2.25 0]",
    // Balancing ruins the vectors of the first, and the second stalls Francis's shifts.
    "[1 1 0 0; 0 2 1 0; 0 0 3 1; 1e-32 0 0 4]",
    "[0 1 0 0; 1 0 1e-9 0; 0 -1e-9 0 1; 0 0 1 0]",
];

fn check<F: Rounded>(a: &Matrix<F>, what: &str) {
    if a.is_hermitian() { check_hermitian(&Solver::new(), a, what) } else { check_general(&Solver::new(), a, what) }
}

fn check_field<F: Rounded + Scalar>(context: &F::Context) {
    MATRICES.iter().for_each(|text| check(&parse_matrix::<F>(context, text).unwrap(), text));
    check(&integers::<F>(context, 8, |i, j| 1 - 2 * i64::from((i & j).count_ones() % 2)), "Hadamard");
}

#[test]
fn known_troublemakers() {
    check_field::<f32>(&());
    check_field::<f64>(&());
    check_field::<Complex<f64>>(&());
    check_field::<rug::Float>(&Precision::new(256));
    check_field::<rug::Float>(&Precision::new(1500));
}

proptest! {
    #![proptest_config(seeded(1500))]

    /// Sparse entries of wildly different sizes reach the corners of scaling, deflation and shifts.
    #[test]
    fn wild_matrices(entries in prop::collection::vec((-1i32..2, -3i32..4), 49), n in 2usize..8, spread in prop::sample::select(vec![0, 3, 10, 35])) {
        let a = Matrix::from_fn(n, n, |i, j| entries[7 * i + j].0 as f32 * 2f32.powi(spread * entries[7 * i + j].1));
        for a in [hermitian_part(&a), a] {
            check(&a, "f32");
            check(&a.map(&(), |&x| f64::from(x).powi(9)), "f64");
            check(&a.map(&(), |&x| Complex::new(x, 0.0)), "complex f32");
        }
    }
}
