//! The matrices that need high precision, beside Eigen and FLINT.

use crate::measure::{best, eigen, family, heading, on_threads, python, row};
use eigenfield::exact::Exact;
use eigenfield::io::Scalar;
use eigenfield::rug::Float;
use eigenfield::{Complex, Matrix, Precision, Prover, Rounded, Solver};

const FAMILIES: [(&str, usize, u32); 14] = [
    ("quartic", 150, 512),
    ("legendre", 150, 512),
    ("hermite", 150, 256),
    ("mathieu", 101, 1024),
    ("hilbert", 100, 1024),
    ("hankel", 60, 1024),
    ("entanglement", 120, 512),
    ("helium", 125, 256),
    ("helium_raw", 125, 256),
    ("grcar", 100, 256),
    ("frank", 80, 512),
    ("clement", 100, 256),
    ("orr_sommerfeld", 80, 256),
    ("pt_cubic", 100, 256),
];

pub fn rounded<F: Scalar<Context = Precision>>(a: &Matrix<Exact>, bits: u32) -> Matrix<F> {
    a.map(&Precision::new(bits), |x| F::from_exact(x, &Precision::new(bits)).expect("it fits"))
}

/// The seconds for all pairs, and for the lowest of a Hermitian matrix.
fn solve<F: Rounded<Real = Float, Context = Precision>>(a: &Matrix<F>) -> [f64; 2] {
    let time = |solver: Solver<Float>| on_threads(1, || best(|| solver.solve(a).expect("it converges")));
    [time(Solver::new()), if a.is_hermitian() { time(Solver::new().indices(0..1)) } else { f64::NAN }]
}

pub fn run() {
    heading(
        "family | n | bits | vectors, s | faster peer | times faster | 50 proven digits, s | FLINT | times faster | lowest pair, times faster than all",
    );
    let mut ratios = Vec::new();
    for (name, n, bits) in FAMILIES {
        let a = family(name, n, bits).remove(0);
        let is_real = a.iter().all(|z| eigenfield::Field::is_zero(&z.im));
        let [all, lowest] =
            if is_real { solve::<Float>(&rounded(&a, bits)) } else { solve::<Complex<Float>>(&rounded(&a, bits)) };
        let kind = if a.is_hermitian() { "symmetric" } else { "general" };
        let peer = python("flint_eig", &[&bits], 1).min(if is_real { eigen(bits, kind) } else { f64::INFINITY });
        let proven = on_threads(1, || best(|| assert!(Prover::new(50).prove(&a).expect("it is proven").is_complete())));
        let certified = python("flint_certified", &[&50], 1);
        ratios.push([peer / all, certified / proven, all / lowest]);
        row(
            format!("{name} | {n} | {bits}"),
            &[all, peer, peer / all, proven, certified, certified / proven, all / lowest],
        );
    }
    let column = |k: usize| ratios.iter().map(move |row| row[k]).filter(|ratio| ratio.is_finite());
    let mean = |k| (column(k).map(f64::ln).sum::<f64>() / column(k).count() as f64).exp();
    let least = |k| column(k).fold(f64::INFINITY, f64::min);
    for (name, [vectors, digits, index]) in [("geometric mean", [0, 1, 2].map(mean)), ("least", [0, 1, 2].map(least))] {
        row(format!("**{name}** | |"), &[f64::NAN, f64::NAN, vectors, f64::NAN, f64::NAN, digits, index]);
    }
}

pub fn growth() {
    heading("Grcar, 256 bits: n | seconds | seconds / (n/100)³ | two threads, times faster | peak memory / n² numbers");
    let baseline = crate::measure::alone("grcar", 1).1;
    for n in [100, 200, 300, 500] {
        let (seconds, bytes) = crate::measure::alone("grcar", n);
        let number = eigenfield_core::memory::bytes_of::<Float>(&Precision::new(256));
        let two = on_threads(2, || grcar(n));
        row(
            n,
            &[
                seconds,
                seconds / (n as f64 / 100.0).powi(3),
                seconds / two,
                (bytes - baseline) / (n * n * number) as f64,
            ],
        );
    }
}

pub fn grcar(n: usize) -> f64 {
    let entry = |i: usize, j: usize| Float::with_val(256, i32::from((i..i + 4).contains(&j)) - i32::from(i == j + 1));
    let a = Matrix::from_fn_in(&Precision::new(256), n, n, entry);
    crate::measure::once(|| eigenfield::eig(&a).expect("it converges"))
}
