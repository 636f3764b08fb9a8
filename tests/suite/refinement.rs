//! Refinement must be as backward stable as the direct solver, on every kind of matrix.

use crate::solvers::{check_general, check_hermitian};
use crate::test_matrices::*;
use eigenfield::rug::Float;
use eigenfield::*;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

fn check_kinds<F: Rounded<Real = Float, Context = Precision>>(bits: u32, n: usize) {
    let solver = Solver::new().method(Method::Refine);
    for (kind, a) in kinds::<F>(&Precision::new(bits), n) {
        if a.is_hermitian() { check_hermitian(&solver, &a, kind) } else { check_general(&solver, &a, kind) }
    }
}

#[test]
fn real_matrices() {
    for (bits, n) in [(30, 6), (64, 2), (113, 9), (256, 24), (1000, 10)] {
        check_kinds::<Float>(bits, n);
    }
}

#[test]
fn complex_matrices() {
    for (bits, n) in [(200, 16), (700, 5)] {
        check_kinds::<Complex<Float>>(bits, n);
    }
}

/// Whether the last stage that reported was the refinement, and not a direct solver that took over.
fn ends_refining<F: Rounded<Real = Float, Context = Precision>>(solver: Solver<Float>, a: &Matrix<F>) -> bool {
    let stages = Arc::new(Mutex::new(Vec::new()));
    let seen = Arc::clone(&stages);
    let monitor = Monitor::new(move |progress| {
        seen.lock().unwrap().push((progress.stage, progress.total));
        ControlFlow::Continue(())
    });
    let eigen = solver.monitor(monitor).solve(a).unwrap();
    assert_ratio(&eigen.residual(a).unwrap(), a.rows(), "refined");
    let stages = stages.lock().unwrap();
    stages.iter().rfind(|(stage, total)| *stage == "refinement" || *total == a.rows() as u64).unwrap().0 == "refinement"
}

#[test]
fn refinement_does_not_fall_back_on_diagonalisable_matrices() {
    let precision = Precision::new(300);
    for (kind, a) in kinds::<Float>(&precision, 30) {
        if ["Hermitian", "repeated", "clustered", "glued Wilkinson", "general", "semisimple", "cyclic", "Grcar"]
            .contains(&kind)
        {
            assert!(ends_refining(Solver::new().method(Method::Refine), &a), "{kind}");
        }
    }
    let a = hermitian_part(&random::<Complex<Float>>(&precision, 40, 40, 1));
    assert!(ends_refining(Solver::new().indices(3..5), &a));
    assert!(ends_refining(
        Solver::new().indices(59..60),
        &hermitian_part(&disguised(&wilkinson::<Float>(&precision, 61)))
    ));
}

#[test]
fn a_monitor_can_cancel() {
    let a = random::<Float>(&Precision::new(500), 12, 12, 1);
    for method in [Method::Direct, Method::Refine] {
        let solver = Solver::new().method(method).monitor(Monitor::new(|_| ControlFlow::Break(())));
        assert_eq!(solver.solve(&a).unwrap_err().kind(), ErrorKind::Cancelled);
    }
}

#[test]
fn two_precisions_work_side_by_side() {
    let [short, long] =
        [80, 900].map(|bits| eigh(&integers::<Float>(&Precision::new(bits), 2, |i, j| (i + j > 0).into())).unwrap());
    for (eigen, bits) in [(short, 80), (long, 900)] {
        let golden = (Float::with_val(bits, 5).sqrt() + 1u32) / 2u32;
        assert_eq!(eigen.values()[1].prec(), bits);
        assert_ratio(&(golden - &eigen.values()[1]).abs(), 1, "the golden ratio");
    }
}
