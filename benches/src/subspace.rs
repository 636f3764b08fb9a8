//! Eight eigenpairs of Laplacians, beside scipy's shift-invert `eigsh`.

use crate::few::grid;
use crate::measure::{self, best, heading, on_threads, once, python, row};
use eigenfield::operator::{Operator, Sparse};
use eigenfield::steps::Stop;
use eigenfield::subspace::SubspaceIteration;
use eigenfield_core::Seeded;

const COUNT: usize = 8;
const TARGET: f64 = 1.1;

fn whole_run(a: &Sparse<f64>) {
    let last = SubspaceIteration::near(TARGET, COUNT).steps(a).expect("it is symmetric").last();
    assert!(last.expect("there is a start").expect("it converges").confirmed);
}

fn one_step(a: &Sparse<f64>) -> f64 {
    let start = Seeded::new(1).matrix(&(), a.order(), COUNT);
    let mut steps = SubspaceIteration::new(start).stop(Stop::after(3)).steps(a).expect("it is symmetric");
    steps.next();
    (0..3).map(|_| once(|| steps.next().expect("three steps").expect("it is finite"))).fold(f64::INFINITY, f64::min)
}

pub fn alone(n: usize) -> f64 {
    let a = grid(n, 1, 0.0);
    once(|| whole_run(&a))
}

pub fn run() {
    heading("Laplacian | n | one step, s | whole run, s | peak MB | `eigsh`, s");
    for n in [10_000, 100_000, 1_000_000] {
        let (seconds, bytes) = measure::alone("subspace", n);
        let step = on_threads(1, || one_step(&grid(n, 1, 0.0)));
        row(
            format!("tridiagonal | {n}"),
            &[step, seconds, bytes / 1e6, python("eigsh", &[&1, &n, &TARGET, &COUNT], 1)],
        );
    }
    let a = grid(100, 2, 0.0);
    let [step, seconds, peer] = [
        on_threads(1, || one_step(&a)),
        on_threads(1, || best(|| whole_run(&a))),
        python("eigsh", &[&2, &100, &TARGET, &COUNT], 1),
    ]
    .map(measure::figure);
    println!("| 100×100 grid | 10000 | {step} | {seconds} | | {peer} |");
}
