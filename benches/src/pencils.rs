//! Pencils and singular values, beside LAPACK, Eigen and FLINT.

use crate::families::rounded;
use crate::measure::{best, eigen, family, heading, on_threads, once, python, random, rounds, row, share, share_all};
use eigenfield::rug::Float;
use eigenfield::{Complex, Matrix, Precision, SingularVectors, Solver};

fn compare<T>(label: &str, ours: impl FnMut() -> T + Send, peer: f64) {
    let ours = on_threads(1, || best(ours));
    row(label, &[ours, peer, peer / ours]);
}

/// The same in turns with a Python peer, for ratios near 1.
fn in_turns<T>(label: &str, ours: impl Fn() -> T + Sync, job: &str, kind: Option<&str>) {
    let times = on_threads(1, || {
        let arguments = Vec::from_iter(kind.iter().map(|kind| kind as &dyn ToString));
        rounds(12.0, (job, &arguments), &[&|| once(&ours)])
    });
    let [peer, ours] = [0, 1].map(|k| times.median(|round| round[k]));
    row(label, &[ours, peer, times.median(|round| round[0] / round[1])]);
}

pub fn run() {
    heading("problem | n | peer | eigenfield, s | peer, s | times faster");
    let pencil = [random::<f64>(&(), 1000, "symmetric", 1), random::<f64>(&(), 1000, "symmetric", 2).shifted(&-100.0)];
    share_all(&pencil);
    let solve = || Solver::new().solve_definite(&pencil[0], &pencil[1]).expect("B is definite");
    in_turns("f64, definite pencil | 1000 | LAPACK", solve, "lapack_pencil", Some("symmetric"));

    let pencil = [1, 2].map(|seed| random::<f64>(&(), 400, "general", seed));
    share_all(&pencil);
    let solve = || Solver::new().solve_pencil(&pencil[0], &pencil[1]).expect("it converges");
    in_turns("f64, general pencil | 400 | LAPACK", solve, "lapack_pencil", Some("general"));

    let a = random::<f64>(&(), 1000, "general", 1);
    share(&a);
    let solve = || Solver::new().svd(&a, SingularVectors::Thin).expect("it converges");
    in_turns("f64, SVD | 1000 | LAPACK", solve, "lapack_svd", None);

    let pencil: Vec<Matrix<Float>> = family("helium_pencil", 125, 256).iter().map(|a| rounded(a, 256)).collect();
    let solve = || Solver::new().solve_definite(&pencil[0], &pencil[1]).expect("B is definite");
    compare("256 bits, helium pencil | 125 | Eigen", solve, eigen(256, "definite"));

    let pencil: Vec<Matrix<Complex<Float>>> =
        family("orr_sommerfeld_pencil", 80, 256).iter().map(|a| rounded(a, 256)).collect();
    let solve = || Solver::new().solve_pencil(&pencil[0], &pencil[1]).expect("it converges");
    compare("256 bits, Orr–Sommerfeld pencil | 80 | FLINT on B⁻¹A", solve, python("flint_pencil", &[&256], 1));

    let hilbert = rounded::<Float>(&family("hilbert", 100, 256)[0], 256);
    for (name, a) in [("random", random(&Precision::new(256), 100, "general", 1)), ("Hilbert", hilbert)] {
        share(&a);
        let solve = || Solver::new().svd(&a, SingularVectors::Thin).expect("it converges");
        compare(&format!("256 bits, SVD, {name} | 100 | Eigen"), solve, eigen(256, "divide").min(eigen(256, "jacobi")));
    }
}
