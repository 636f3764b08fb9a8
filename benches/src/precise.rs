//! MPFR, beside Eigen and FLINT.

use crate::measure::{self, best, best_in_turns, eigen, heading, on_threads, once, python, random, row, share};
use eigenfield::exact::{Budget, Surd};
use eigenfield::factor::Qr;
use eigenfield::io::{Notation, parse_number, to_text};
use eigenfield::rug::Float;
use eigenfield::{Field, Matrix, Method, Precision, Prover, Solver};

fn time(solver: Solver<Float>, a: &Matrix<Float>, threads: usize) -> f64 {
    on_threads(threads, || best(|| solver.solve(a).expect("it converges")))
}

pub fn product() {
    heading("n | bits | eigenfield, ms | two threads | FLINT `arb_mat` | times faster");
    for (n, bits) in [(100, 256), (200, 256), (500, 256), (100, 3400)] {
        let a = random::<Float>(&Precision::new(bits), n, "general", 1);
        let [one, two] = [1, 2].map(|threads| on_threads(threads, || best(|| &a * &a)));
        share(&a);
        let flint = python("flint_product", &[&bits], 1);
        row(format!("{n} | {bits}"), &[1e3 * one, 1e3 * two, 1e3 * flint, flint / one]);
    }
}

pub fn linear_systems() {
    heading("job | n | bits | eigenfield, ms | two threads | FLINT `approx` | times faster");
    for (n, bits) in [(20, 256), (200, 85), (200, 256), (500, 256), (100, 3400)] {
        let a = random::<Float>(&Precision::new(bits), n, "general", 1);
        let side = a.map(a.context(), |x| x.constant(1)).submatrix(0..n, 0..1);
        share(&a);
        let solve = || eigenfield::solve(&a, &side).expect("it is regular");
        let invert = || eigenfield::inverse(&a).expect("it is regular");
        let jobs: [(&str, &(dyn Fn() -> Matrix<Float> + Sync)); 2] = [("solve", &solve), ("inverse", &invert)];
        for (name, job) in jobs {
            let [one, two] = [1, 2].map(|threads| on_threads(threads, || best(job)));
            let flint = python("flint_solve", &[&bits, &name], 1);
            row(format!("{name} | {n} | {bits}"), &[1e3 * one, 1e3 * two, 1e3 * flint, flint / one]);
        }
    }
}

pub fn alone(n: usize) -> f64 {
    let a = random::<Float>(&Precision::new(256), n, "symmetric", 1);
    once(|| eigenfield::eigh(&a).expect("it converges"))
}

pub fn against_peers() {
    heading(
        "matrix | n | bits | eigenfield, s | two threads | direct solver | Eigen + MPFR | FLINT | times faster | direct, times faster than Eigen",
    );
    for (kind, n, bits) in
        [("symmetric", 100, 256), ("symmetric", 200, 256), ("symmetric", 100, 3400), ("general", 100, 256)]
    {
        let a = random::<Float>(&Precision::new(bits), n, kind, 1);
        let (one, two, direct) =
            (time(Solver::new(), &a, 1), time(Solver::new(), &a, 2), time(Solver::new().method(Method::Direct), &a, 1));
        share(&a);
        let (eigen, flint) = (eigen(bits, kind), python("flint_eig", &[&bits], 1));
        row(
            format!("{kind} | {n} | {bits}"),
            &[one, two, direct, eigen, flint, eigen.min(flint) / one, eigen / direct],
        );
    }
    let (seconds, bytes) = measure::alone("precise", 1000);
    println!("\nSymmetric, n = 1000, 256 bits, one thread: {seconds:.1} s and {:.0} MB.", bytes / 1e6);

    heading("n = 200 | 70 proven digits, s | 256 bits with vectors | ratio");
    for kind in ["symmetric", "general"] {
        let a = random::<Float>(&Precision::new(256), 200, kind, 1);
        let exact: Matrix<Surd> =
            a.map(&Budget::unlimited(), |x| parse_number(&to_text(x, Notation::Ascii)).expect("a decimal").re);
        let (proven, plain) = (
            on_threads(1, || best(|| assert!(Prover::new(70).prove(&exact).expect("it is proven").is_complete()))),
            time(Solver::new(), &a, 1),
        );
        row(kind, &[proven, plain, proven / plain]);
    }
}

pub fn methods() {
    const N: usize = 60;
    let context = &Precision::new(256);
    let integers = |n: usize, entry: &dyn Fn(usize, usize) -> i64| {
        Matrix::from_fn_in(context, n, n, |i, j| Float::integer(context, entry(i, j)))
    };
    let q = Qr::new(random::<Float>(context, N, "general", 1)).expect("it is finite").q();
    let disguised = |a: Matrix<Float>| &q * a * q.transpose();
    let symmetric = |a: Matrix<Float>| a.transpose() + a;
    let repeated = disguised(integers(N, &|i, j| if i == j { i as i64 % 3 } else { 0 }));
    let cases = [
        (
            "three clusters of width 2⁻¹⁰⁰",
            symmetric(&repeated + random::<Float>(context, N, "general", 2) * (Float::with_val(8, 1) >> 100)),
        ),
        ("three repeated eigenvalues", symmetric(repeated)),
        ("Wilkinson", integers(101, &|i, j| if i == j { i.abs_diff(50) as i64 } else { (i.abs_diff(j) == 1).into() })),
        ("Hilbert", Matrix::from_fn_in(context, 50, 50, |i, j| Float::with_val(256, 1) / (i + j + 1) as u32)),
        ("Frank", integers(N, &|i, j| if i <= j + 1 { (N - i.max(j)) as i64 } else { 0 })),
        ("Grcar", integers(100, &|i, j| if i == j + 1 { -1 } else { (i..i + 4).contains(&j).into() })),
        (
            "Jordan blocks of order 2",
            disguised(integers(N, &|i, j| if i == j { i as i64 / 2 } else { (j == i + 1 && j % 2 == 1).into() })),
        ),
        ("random symmetric", random(context, 8, "symmetric", 1)),
        ("random symmetric", random(context, 30, "symmetric", 1)),
        ("random symmetric", random(context, 100, "symmetric", 1)),
        ("random general", random(context, 5, "general", 1)),
        ("random general", random(context, 12, "general", 1)),
    ];
    heading("256 bits | n | auto, ms | direct | ratio | values only: auto | direct | ratio");
    for (name, a) in cases {
        let [[auto, direct], [auto_values, direct_values]] = [true, false].map(|vectors| {
            let solve = |method| assert!(Solver::new().method(method).vectors(vectors).solve(&a).is_ok());
            on_threads(1, || best_in_turns([&mut || solve(Method::Auto), &mut || solve(Method::Direct)]))
                .map(|seconds| 1e3 * seconds)
        });
        row(
            format!("{name} | {}", a.rows()),
            &[auto, direct, auto / direct, auto_values, direct_values, auto_values / direct_values],
        );
    }
}
