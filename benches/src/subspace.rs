//! Eight eigenpairs of Laplacians, beside scipy's shift-invert `eigsh`.

use crate::measure::{self, best, heading, on_threads, once, python, row};
use eigenfield::operator::{Operator, Sparse};
use eigenfield::steps::Stop;
use eigenfield::subspace::SubspaceIteration;
use eigenfield_core::Seeded;

const COUNT: usize = 8;
const TARGET: f64 = 1.1;

/// On a line of `side` points, or on a square of them.
fn laplacian(side: usize, dimensions: u32) -> Sparse<f64> {
    let (n, mut entries) = (side.pow(dimensions), Vec::new());
    for i in 0..n {
        entries.push((i, i, f64::from(2 * dimensions)));
        for stride in (0..dimensions).map(|axis| side.pow(axis)).filter(|stride| i / stride % side > 0) {
            entries.extend([(i, i - stride, -1.0), (i - stride, i, -1.0)]);
        }
    }
    Sparse::from_entries(&(), n, entries).expect("the entries are inside")
}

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
    let a = laplacian(n, 1);
    once(|| whole_run(&a))
}

pub fn run() {
    heading("Laplacian | n | one step, s | whole run, s | peak MB | `eigsh`, s");
    for n in [10_000, 100_000, 1_000_000] {
        let (seconds, bytes) = measure::alone("subspace", n);
        let step = on_threads(1, || one_step(&laplacian(n, 1)));
        row(
            format!("tridiagonal | {n}"),
            &[step, seconds, bytes / 1e6, python("eigsh", &[&1, &n, &TARGET, &COUNT], 1)],
        );
    }
    let a = laplacian(100, 2);
    let [step, seconds, peer] = [
        on_threads(1, || one_step(&a)),
        on_threads(1, || best(|| whole_run(&a))),
        python("eigsh", &[&2, &100, &TARGET, &COUNT], 1),
    ]
    .map(measure::figure);
    println!("| 100×100 grid | 10000 | {step} | {seconds} | | {peer} |");
}
