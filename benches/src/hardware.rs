//! f32 and f64, beside faer, LAPACK and nalgebra.

use crate::measure::{self, best, best_in_turns, heading, on_threads, once, python, random, row, share};
use eigenfield::io::Scalar;
use eigenfield::{Complex, Matrix, Monitor, Rounded, Solver, Workspace};
use std::hint::black_box;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::Instant;

const KINDS: [&str; 2] = ["symmetric", "general"];

fn solve<F: Rounded>(solver: &Solver<F::Real>, a: &Matrix<F>, kind: &str) {
    if kind == "symmetric" {
        black_box(solver.solve_hermitian(a).expect("it converges"));
    } else {
        black_box(solver.solve(a).expect("it converges"));
    }
}

fn compare<F>(dtype: &str, kind: &str, n: usize, vectors: bool, threads: usize)
where
    F: Rounded<Context = ()> + Scalar + faer::traits::ComplexField,
{
    let a = random::<F>(&(), n, kind, 1);
    let peer = faer::Mat::from_fn(n, n, |i, j| a[(i, j)].clone());
    let ours = on_threads(threads, || best(|| solve(&Solver::new().vectors(vectors), &a, kind)));
    faer::set_global_parallelism(if threads == 1 { faer::Par::Seq } else { faer::Par::rayon(threads) });
    let faer = on_threads(threads, || {
        best(|| match (kind, vectors) {
            ("symmetric", true) => assert!(peer.self_adjoint_eigen(faer::Side::Lower).is_ok()),
            ("symmetric", false) => assert!(peer.self_adjoint_eigenvalues(faer::Side::Lower).is_ok()),
            (_, true) => assert!(peer.eigen().is_ok()),
            (_, false) => assert!(peer.eigenvalues().is_ok()),
        })
    });
    share(&a);
    let lapack = python("lapack", &[&dtype, &kind, &vectors], threads);
    let label = format!("{dtype} {kind} | {n} | {} | {threads}", if vectors { "yes" } else { "no" });
    row(label, &[1e3 * ours, 1e3 * faer, 1e3 * lapack, ours / faer.min(lapack)]);
}

pub fn against_peers() {
    heading("matrix | n | vectors | threads | eigenfield, ms | faer | LAPACK | ratio to the faster");
    for (vectors, kind) in [true, false].into_iter().flat_map(|vectors| KINDS.map(|kind| (vectors, kind))) {
        for (n, threads) in [100, 500, 1000].into_iter().flat_map(|n| [(n, 1), (n, 2)]) {
            compare::<f64>("float64", kind, n, vectors, threads);
        }
    }
    for kind in KINDS {
        compare::<f32>("float32", kind, 500, true, 1);
        compare::<Complex<f64>>("complex128", kind, 500, true, 1);
    }
}

fn small_order<const N: usize>(fixed: impl Fn(&nalgebra::SMatrix<f64, N, N>)) {
    // Many matrices, so that the branch predictor cannot learn one.
    const COUNT: usize = 1000;
    let ours: Vec<Matrix<f64>> = (0..COUNT).map(|seed| random(&(), N, "symmetric", seed as u64)).collect();
    let dynamic: Vec<_> = ours.iter().map(|a| nalgebra::DMatrix::from_column_slice(N, N, a.as_slice())).collect();
    let on_stack: Vec<_> = ours.iter().map(|a| nalgebra::SMatrix::from_column_slice(a.as_slice())).collect();
    let mut workspace = Workspace::new(N);
    let times = best_in_turns([
        &mut || ours.iter().for_each(|a| assert!(black_box(workspace.solve(a)).is_ok())),
        &mut || dynamic.iter().for_each(|a| drop(black_box(a.clone().symmetric_eigen()))),
        &mut || on_stack.iter().for_each(&fixed),
    ]);
    let [ours, dynamic, fixed] = times.map(|seconds| 1e6 * seconds / COUNT as f64);
    row(N, &[ours, dynamic, fixed, ours / dynamic, ours / fixed]);
}

pub fn small() {
    heading("n | `Workspace`, µs | nalgebra `DMatrix` | nalgebra `SMatrix` | ratio to `DMatrix` | ratio to `SMatrix`");
    small_order::<3>(|a| _ = black_box(a.symmetric_eigen()));
    small_order::<4>(|a| _ = black_box(a.symmetric_eigen()));
    small_order::<16>(|a| _ = black_box(a.symmetric_eigen()));
}

/// The seconds of each stage that the solver reports.
fn stages(a: &Matrix<f64>, kind: &str) -> Vec<(&'static str, f64)> {
    let marks = Arc::new(Mutex::new(vec![("checks and balancing", Instant::now())]));
    let seen = Arc::clone(&marks);
    let monitor = Monitor::new(move |progress| {
        let mut marks = seen.lock().expect("no panic");
        if marks.last().is_some_and(|last| last.0 != progress.stage) {
            marks.push((progress.stage, Instant::now()));
        }
        ControlFlow::Continue(())
    });
    solve(&Solver::new().monitor(monitor), a, kind);
    let mut marks = marks.lock().expect("no panic");
    marks.push(("", Instant::now()));
    marks.windows(2).map(|pair| (pair[0].0, (pair[1].1 - pair[0].1).as_secs_f64())).collect()
}

pub fn phases() {
    const N: usize = 1000;
    on_threads(1, || {
        let a = random::<f64>(&(), N, "general", 1);
        let cubes_per_second = 2.0 / best(|| &a * &a);
        println!("\nThe matrix product at n = {N} runs at {:.1} Gflop/s.", cubes_per_second * N.pow(3) as f64 / 1e9);
        heading("matrix | phase | ms | share of the product's speed");
        for kind in KINDS {
            let a = random::<f64>(&(), N, kind, 1);
            let total = |run: &Vec<(&str, f64)>| run.iter().map(|stage| stage.1).sum::<f64>();
            for (stage, seconds) in
                (0..5).map(|_| stages(&a, kind)).min_by(|x, y| total(x).total_cmp(&total(y))).expect("five runs")
            {
                // The textbook counts of operations, in units of n³. Those of the iterations depend on the matrix.
                let cubes = match (kind, stage) {
                    ("general", "reduction") => Some(10.0 / 3.0),
                    (_, "reduction" | "forming Q" | "eigenvectors" | "divide and conquer") => Some(4.0 / 3.0),
                    (_, "back-transformation") => Some(2.0),
                    _ => None,
                };
                let share =
                    cubes.map_or(String::new(), |cubes| format!("{:.0}%", 100.0 * cubes / seconds / cubes_per_second));
                println!("| {kind} | {stage} | {} | {share} |", measure::figure(1e3 * seconds));
            }
        }
    });
}

pub fn alone(kind: &str, n: usize) -> f64 {
    let a = random::<f64>(&(), n, kind, 1);
    once(|| eigenfield::eig(&a).expect("it converges"))
}

pub fn scaling() {
    heading("matrix | n | seconds | seconds / (n/1000)³ | peak memory / n² scalars");
    for kind in KINDS {
        let idle = measure::alone(kind, 1).1;
        for n in [500, 1000, 2000, 4000] {
            let (seconds, bytes) = measure::alone(kind, n);
            row(
                format!("{kind} | {n}"),
                &[seconds, seconds / (n as f64 / 1e3).powi(3), (bytes - idle) / (8 * n * n) as f64],
            );
        }
    }
}
