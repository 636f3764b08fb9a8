//! The main f64 problems on one thread, with each instruction set.

use crate::measure::{best, heading, on_threads, python, random, row, share_doubles};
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
        let round = || {
            let ours = on_threads(1, || match kind {
                "general" => best(|| solver.solve(&a).expect("it converges")),
                _ => best(|| solver.solve_hermitian(&a).expect("it converges")),
            });
            let faer = match (kind, vectors) {
                ("general", _) => best(|| peer.eigen().expect("it converges")),
                ("symmetric", true) => best(|| peer.self_adjoint_eigen(faer::Side::Lower).expect("it converges")),
                ("symmetric", false) => {
                    best(|| peer.self_adjoint_eigenvalues(faer::Side::Lower).expect("it converges"))
                }
                _ => f64::NAN,
            };
            [ours, faer, python("lapack_doubles", &[&kind, &vectors], 1)]
        };
        // In turns, so that a change in the machine's speed meets all three.
        let rounds: Vec<_> = (0..if n > 1000 { 1 } else { 3 }).map(|_| round()).collect();
        let [ours, faer, lapack] = [0, 1, 2].map(|k| rounds.iter().map(|round| round[k]).fold(f64::NAN, f64::min));
        let label = format!("{name} | {kind} | {n} | {}", if vectors { "yes" } else { "no" });
        row(label, &[1e3 * ours, 1e3 * faer, 1e3 * lapack, ours / faer.min(lapack)]);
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
