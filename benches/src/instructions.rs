//! The main f64 problems on one thread, with each instruction set.

use crate::measure::{heading, once, random, rounds, row, share_doubles};
use eigenfield::{Matrix, Solver};

/// The first argument of a process that is held to one instruction set.
pub const HELD: &str = "--held";

const PROBLEMS: [(&str, usize, bool); 6] = [
    ("symmetric", 1000, true),
    ("general", 1000, true),
    ("symmetric", 1000, false),
    ("symmetric", 4000, false),
    ("tridiagonal", 4000, false),
    ("second differences", 4000, false),
];

fn matrix(kind: &str, n: usize) -> Matrix<f64> {
    let a = random::<f64>(&(), n, if kind == "general" { kind } else { "symmetric" }, 1);
    Matrix::from_fn(n, n, |i, j| match (kind, i.abs_diff(j)) {
        ("general" | "symmetric", _) | ("tridiagonal", 0 | 1) => a[(i, j)],
        (_, 0) => 2.0,
        (_, 1) => -1.0,
        _ => 0.0,
    })
}

pub fn held(name: &str) {
    faer::set_global_parallelism(faer::Par::Seq);
    for (kind, n, vectors) in PROBLEMS {
        let (a, solver) = (matrix(kind, n), Solver::new().vectors(vectors));
        let peer = faer::Mat::from_fn(n, n, |i, j| a[(i, j)]);
        share_doubles(&a);
        let ours = || match kind {
            "general" => once(|| solver.solve(&a).expect("it converges")),
            _ => once(|| solver.solve_hermitian(&a).expect("it converges")),
        };
        let faer = || match (kind, vectors) {
            ("general", _) => once(|| peer.eigen().expect("it converges")),
            ("symmetric", true) => once(|| peer.self_adjoint_eigen(faer::Side::Lower).expect("it converges")),
            _ => once(|| peer.self_adjoint_eigenvalues(faer::Side::Lower).expect("it converges")),
        };
        // faer has no solver for tridiagonal input.
        let jobs: &[&dyn Fn() -> f64] =
            if matches!(kind, "general" | "symmetric") { &[&ours, &faer] } else { &[&ours] };
        let times = rounds(if vectors { 15.0 } else { 5.0 }, ("lapack_doubles", &[&kind, &vectors]), jobs);
        let [lapack, ours, faer] = [0, 1, 2].map(|k| times.median(|round| 1e3 * round.get(k).unwrap_or(&f64::NAN)));
        let ratio = times.median(|round| round[1] / round[if faer < lapack { 2 } else { 0 }]);
        row(format!("{name} | {kind} | {n} | {}", if vectors { "yes" } else { "no" }), &[ours, faer, lapack, ratio]);
    }
}

pub fn run() {
    heading("instructions | matrix | n | vectors | eigenfield, ms | faer | LAPACK | ratio to the faster");
    for (name, ceiling) in [("widest", ""), ("AVX2", "avx2")] {
        let mut command = std::process::Command::new(std::env::current_exe().expect("this program has a path"));
        assert!(
            command.args([HELD, name]).env("EIGENFIELD_SIMD", ceiling).status().is_ok_and(|status| status.success())
        );
    }
}
