//! Step-by-step commands at the edges of their fields: a run that succeeds is right.

use crate::command_helpers::{assert_near, complex, json, numbers, run};
use crate::test_matrices::{hermitian_part, seeded};
use eigenfield::steps::{QrAlgorithm, Shift};
use eigenfield::subspace::SubspaceIteration;
use eigenfield::*;
use proptest::prelude::*;

#[track_caller]
fn failure(command: &str, matrix: &str, options: &str) -> Error {
    run(command, matrix, options).map_or_else(|error| error, |report| report.failure().expect(matrix).clone())
}

#[test]
fn root_free_steps_stay_within_range() {
    for (a, options, values, tolerance) in [
        ("[5 0 2; 0 5 -4; 2 -4 6]", "--field f32", "[10 5 1]", "1e-4"),
        ("[1e-200]", "", "1e-200", "1e-215"),
        ("[1e20 2e20; 3e20 4e20]", "--field f32", "[5+√33 5-√33]*5e19", "1e15"),
        ("[3e155 0; 1e155 1e155]", "--shift 1 --deflate 1e140", "[3e155 1e155]", "1e142"),
    ] {
        let found = json("qr-algorithm", a, &format!("{options} --qr root-free --last"));
        assert_near(&numbers(&found["eigenvalues"]), &complex(values), tolerance);
    }
    // The eigenvalues are 2 and ±1.
    assert_eq!(failure("qr-algorithm", "[-1 1 1; -2 1 1; -2 4 2]", "--qr root-free").kind(), ErrorKind::NoConvergence);
}

#[test]
fn extreme_sizes_give_the_answer_or_an_error() {
    let pair = json("qr-algorithm", "[0 2e-200; -2e-200 0]", "--shift wilkinson");
    assert_near(&numbers(&pair["eigenvalues"]), &complex("[2e-200i -2e-200i]"), "1e-215");
    let q = numbers(&json("qr", "[1e-320 2; 3e-320 4]", "")["Q"]);
    assert_near(&q.adjoint_times(&q), &complex("[1 0; 0 1]"), "1e-15");
    assert!(failure("power", "[1e308 1e308; 1e308 1e308]", "").to_string().contains("overflowed"));
    assert_eq!(json("roots", "[1e-20 0 -1e20]", "--field f32")["roots"][1], "1e20");
    assert!(failure("roots", "[1e-30 -1e20]", "--field f32").to_string().contains("a root"));
}

#[test]
fn a_stalled_step_is_not_convergence() {
    let stuck = failure("subspace", "[1 0; 0 2]", "--start [1; 1] --stop distance --method riccati");
    assert_eq!(stuck.kind(), ErrorKind::NoConvergence, "{stuck}");
    let freed = json("subspace", "[1 0; 0 2]", "--start [1; 1] --stop distance --method riccati-newton");
    assert_near(&numbers(&freed["residual"]), &complex("0"), "1e-13");
    let exact = "--start [3; 4] --stop distance --method riccati --exact --budget 3000";
    assert_eq!(failure("subspace", "[1 4i; -4i 4]", exact).kind(), ErrorKind::Limit);
    assert!(failure("subspace", "[3 4; 4 -3]", "--start [2; -1] --method riccati").to_string().contains("diverges"));
}

#[test]
fn a_tiny_pivot_does_not_spoil_the_inertia_count() {
    let found = json("subspace", "[-3 4 4; 4 -2 2; 4 2 0]", "--near -1.2 --bits 100");
    assert_near(&numbers(&found["ritz"]), &complex("-3"), "1e-28");
    let a = "[0 1 0 2 2; 1 0 -2 2 0; 0 -2 0 0 -1; 2 2 0 1 0; 2 0 -1 0 2]";
    assert_near(&numbers(&json("subspace", a, "--near 0 --dim 3 --field f32")["ritz"]), &complex("[-√5 1 √5]"), "1e-5");
}

#[test]
fn a_triangular_matrix_is_its_own_schur_form() {
    assert_eq!(numbers(&json("schur", "[3 2; 0 1]", "--field rational")["T"]), complex("[3 2; 0 1]"));
    assert_eq!(
        numbers(&json("schur", "[3 2; 0 -1]", "--exact --select lhp")["T"]).diagonal(),
        complex("[-1 3]").into_vec()
    );
}

fn symmetric() -> impl Strategy<Value = Matrix<f32>> {
    (prop::collection::vec(-2i8..3, 36), 1usize..7)
        .prop_map(|(entries, n)| hermitian_part(&Matrix::from_fn(n, n, |i, j| f32::from(entries[6 * i + j]))))
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn root_free_steps_find_the_eigenvalues_at_any_scale(a in symmetric(), exponent in -9i32..10) {
        let scale = 2f32.powi(10 * exponent);
        let algorithm = QrAlgorithm::new().root_free(true).reduce(true).shift(Shift::Wilkinson).deflate(1e-6 * scale);
        let stop = steps::Stop::at_tolerance(1e-5 * scale);
        let last = algorithm.stop(stop).steps(&(&a * scale)).unwrap().last().unwrap().unwrap();
        let mut found: Vec<f32> = last.eigenvalues.iter().map(|z| z.re / scale).collect();
        found.sort_by(f32::total_cmp);
        prop_assert!(found.iter().zip(eigh(&a).unwrap().values()).all(|(x, y)| (x - y).abs() < 1e-4), "{found:?}");
    }

    #[test]
    fn the_nearest_eigenvalues_of_small_integer_matrices(a in symmetric(), target in -30i8..30, p in 1usize..4) {
        let (target, p) = (f32::from(target) / 10.0, p.min(a.rows()));
        let last = SubspaceIteration::near(target, p).steps(&a).unwrap().last().unwrap().unwrap();
        let furthest = last.ritz.iter().map(|value| (value - target).abs()).fold(0.0, f32::max);
        let nearer = eigh(&a).unwrap().values().iter().filter(|value| (*value - target).abs() < furthest - 1e-4).count();
        prop_assert!(last.confirmed && nearer < p);
    }
}
