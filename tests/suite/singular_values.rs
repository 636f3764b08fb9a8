//! LAPACK's test ratios for the singular value decomposition, and its exact and proven values.

use crate::command_helpers::*;
use crate::test_matrices::*;
use eigenfield::rug::Float;
use eigenfield::*;
use proptest::prelude::*;

fn check<F: Rounded>(context: &F::Context, n: usize, cols: usize) {
    for (kind, a) in kinds::<F>(context, n) {
        let tall = a.submatrix(0..n, 0..cols.min(n));
        for a in [tall.adjoint(), tall, a] {
            let [none, thin, full] = [SingularVectors::None, SingularVectors::Thin, SingularVectors::Full]
                .map(|vectors| Solver::new().svd(&a, vectors).unwrap());
            assert_eq!(
                (full.u().cols(), full.v().cols(), thin.u().cols()),
                (a.rows(), a.cols(), a.rows().min(a.cols()))
            );
            for svd in [&thin, &full] {
                let k = svd.values().len();
                let sigma =
                    Matrix::from_diagonal(context, &svd.values().iter().cloned().map(F::from_real).collect::<Vec<_>>());
                let (u, v) = (svd.u().submatrix(0..a.rows(), 0..k), svd.v().submatrix(0..a.cols(), 0..k));
                assert_close(&(u * sigma * v.adjoint()), &a, kind);
                assert_orthonormal(svd.u(), kind);
                assert_orthonormal(svd.v(), kind);
            }
            assert!(thin.values().iter().rev().is_sorted(), "{kind}");
            for (alone, value) in none.values().iter().zip(thin.values()) {
                assert_ratio(
                    &alone
                        .minus(value)
                        .absolute()
                        .over(&thin.values()[0].clone().larger(F::Real::safe_minimum(context))),
                    n,
                    kind,
                );
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn ratios_hold_in_hardware_floats(n in 1..60usize, cols in 1..30usize) {
        check::<f32>(&(), n, cols);
        check::<f64>(&(), n, cols);
        check::<Complex<f64>>(&(), n, cols);
    }

    #[test]
    fn ratios_hold_at_high_precision(n in 2..14usize, cols in 1..8usize, bits in 70..400u32) {
        check::<Float>(&Precision::new(bits), n, cols);
        check::<Complex<Float>>(&Precision::new(bits), n, cols);
    }

    /// The reference is Gershgorin's proof on [0 A; A* 0].
    #[test]
    fn a_bidiagonal_matrix_keeps_its_small_values(n in 2..24usize, step in 3..9i32) {
        for (rows, cols) in [(n, n), (n, n + 2), (n + 1, n)] {
            let a = Matrix::from_fn(rows, cols, |i, j| if i == j || i + 1 == j { 2f64.powi(step * ((i + 2 * j) % 11) as i32) } else { 0.0 });
            let exact = a.map(&exact::Budget::unlimited(), |x| io::parse_number(&format!("{x:.200e}")).unwrap().re);
            let proven = Prover::new(20).prove_singular_values(&exact).unwrap();
            let svd = Svd::new(&a, SingularVectors::Thin).unwrap();
            assert_close(&svd.recompose(), &a, "bidiagonal");
            for (got, want) in svd.values().iter().zip(proven.values()) {
                assert_ratio(&(got / want.re().to_string().parse::<f64>().unwrap() - 1.0).abs(), n, "relative error");
            }
        }
    }
}

#[test]
fn every_field_finds_known_values() {
    for field in ["--exact", "--digits 30", "--bits 128", "--field f64"] {
        let found = json("svd", "[3 0; 4 5; 0 0]", field);
        assert_near(&numbers(&found["singular_values"]), &complex("[sqrt(45), sqrt(5)]"), "1e-14");
        assert_near(&numbers(&found["condition"]), &complex("3"), "1e-14");
        assert_eq!(json("svd", "[1 2 3; 2 4 6]", field)["rank"], 1, "{field}");
    }
    let found = json("svd", "[3 0; 4 5; 0 0]", "--exact --vectors");
    let product = numbers(&found["U"]) * complex("[sqrt(45) 0; 0 sqrt(5)]") * numbers(&found["V"]).adjoint();
    assert_eq!(product, complex("[3 0; 4 5; 0 0]"));
}
