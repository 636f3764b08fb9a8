//! A few eigenpairs of large sparse matrices, beside scipy's ARPACK.

use crate::measure::{self, best, heading, on_threads, once, python, python_figures, row, share_sparse};
use eigenfield::exact::{Budget, Surd};
use eigenfield::operator::Sparse;
use eigenfield::{Ordered, Prover, Solver, Wanted};
use eigenfield_core::Seeded;

/// The Laplacian on a line of `side` points or on a square of them, with a `wind` along each axis.
pub fn grid(side: usize, dimensions: u32, wind: f64) -> Sparse<f64> {
    let (n, mut entries) = (side.pow(dimensions), Vec::new());
    for i in 0..n {
        entries.push((i, i, f64::from(2 * dimensions)));
        for stride in (0..dimensions).map(|axis| side.pow(axis)).filter(|stride| i / stride % side > 0) {
            entries.extend([(i, i - stride, -1.0 - wind), (i - stride, i, -1.0 + wind)]);
        }
    }
    Sparse::from_entries(&(), n, entries).expect("the entries are inside")
}

fn random(n: usize) -> Sparse<f64> {
    let mut random = Seeded::new(1);
    let pair = |k: usize| {
        let (i, j, x) = (k % n, random.bits() as usize % n, random.number(&()));
        [(i, j, x), (j, i, x)]
    };
    Sparse::from_entries(&(), n, (0..5 * n).flat_map(pair).collect()).expect("the entries are inside")
}

fn solve(a: &Sparse<f64>, wanted: &Wanted<f64>) {
    assert!(Solver::new().solve_few(a, None, wanted).expect("it can be solved").is_converged());
}

pub fn lowest(side: usize) -> f64 {
    let a = grid(side, 2, 0.0);
    once(|| solve(&a, &Wanted::smallest(6)))
}

/// The ground state of p² + x⁴, in the even states of an oscillator of frequency 8.
pub fn quartic(n: usize) -> f64 {
    let mut entries = Vec::new();
    for j in 0..n {
        let (k, scale) = (2 * j as i64, Surd::from(256));
        let root = |x: i64| Surd::from(x).square_root().expect("it is positive");
        let first = root((k + 1) * (k + 2));
        let column = [
            Surd::from(1024 * (2 * k + 1) + 6 * k * k + 6 * k + 3),
            Surd::from(4 * k + 6 - 1024) * first.clone(),
            first * root((k + 3) * (k + 4)),
        ];
        for (i, x) in (j..n).zip(column.map(|x| x / scale.clone())) {
            entries.extend([(i, j, x.clone())].into_iter().chain((i > j).then_some((j, i, x))));
        }
    }
    let a = Sparse::from_entries(&Budget::unlimited(), n, entries).expect("the entries are inside");
    once(|| {
        let proven = Prover::new(500).prove_few(&a, None, &Wanted::indices(0..1)).expect("it is Hermitian");
        assert!(proven.is_complete() && proven.values()[0].re().to_string().starts_with("1.06036209048418289964"));
    })
}

pub fn run() {
    heading("matrix | 8 eigenpairs | eigenfield, s | ARPACK, s | times faster");
    for (name, a, target) in [
        ("300×300 Laplacian", grid(300, 2, 0.0), Some(1.1)),
        ("random symmetric, n = 100,000, 10 entries a row", random(100_000), None),
        ("300×300 convection–diffusion", grid(300, 2, 0.01), Some(1.1)),
        ("300×300 convection–diffusion", grid(300, 2, 0.01), None),
    ] {
        share_sparse(&a);
        let wanted = target.map_or(Wanted::largest(8), |target| Wanted::near(target, 8));
        let ours = on_threads(1, || best(|| solve(&a, &wanted)));
        let peer = python("arpack", &[&8, &target.map_or("none".into(), |target| target.to_string())], 1);
        row(
            format!("{name} | {}", target.map_or("largest".into(), |target| format!("near {target}"))),
            &[ours, peer, peer / ours],
        );
    }
    heading("problem | eigenfield, s | peak MB | ARPACK, s | peak MB");
    share_sparse(&grid(1000, 2, 0.0));
    let ((seconds, bytes), peer) = (measure::alone("lowest", 1000), python_figures("arpack", &[&6, &0], 1));
    let [peer_seconds, peer_bytes] = peer.try_into().unwrap_or([f64::INFINITY, f64::NAN]);
    row("the lowest 6 of the 1000×1000 Laplacian", &[seconds, bytes / 1e6, peer_seconds, peer_bytes / 1e6]);
    for n in [3000, 30_000] {
        let (seconds, bytes) = measure::alone("quartic", n);
        row(
            format!("quartic oscillator, ground state to 500 proven digits, n = {n}"),
            &[seconds, bytes / 1e6, f64::NAN, f64::NAN],
        );
    }
}
