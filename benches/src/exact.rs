//! Exact arithmetic on random one-digit integers, beside sympy and FLINT.

use crate::measure::{best, figure, heading, on_threads, python, row, share};
use eigenfield::Matrix;
use eigenfield::exact::{Budget, Surd, characteristic_polynomial};
use eigenfield::steps::{HessenbergMethod, HessenbergSteps, QrAlgorithm, Stop};
use eigenfield_core::Seeded;

fn digits(n: usize, is_symmetric: bool) -> Matrix<Surd> {
    let mut random = Seeded::new(1);
    let a = Matrix::from_fn_in(&Budget::unlimited(), n, n, |_, _| Surd::from(random.integer(9)));
    Matrix::from_fn_in(a.context(), n, n, |i, j| a[if is_symmetric { (i.max(j), i.min(j)) } else { (i, j) }].clone())
}

fn reduce(a: &Matrix<Surd>, method: HessenbergMethod) {
    HessenbergSteps::new(a, method).and_then(HessenbergSteps::finish).expect("there is no limit");
}

pub fn run() {
    heading("job | eigenfield, s | sympy");
    let compare = |name: &str, job: &str, a: Matrix<Surd>, work: fn(&Matrix<Surd>)| {
        share(&a);
        row(name, &[on_threads(1, || best(|| work(&a))), python("sympy_job", &[&job], 1)]);
    };
    compare("50 QR steps, symmetric 6×6", "qr", digits(6, true), |a| {
        assert_eq!(QrAlgorithm::new().stop(Stop::after(50)).steps(a).expect("it is square").flatten().count(), 50);
    });
    compare("Arnoldi, 20×20", "arnoldi", digits(20, false), |a| reduce(a, HessenbergMethod::Arnoldi));
    compare("Householder with all steps, 7×7", "householder", digits(7, false), |a| {
        reduce(a, HessenbergMethod::default())
    });
    compare("factored characteristic polynomial, 100×100", "charpoly", digits(100, false), |a| {
        characteristic_polynomial(a).and_then(|p| p.factors()).expect("there is no limit");
    });
    println!("\nFLINT factors the same characteristic polynomial in {} s.", figure(python("flint_charpoly", &[], 1)));
}
