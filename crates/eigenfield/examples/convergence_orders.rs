//! Measures the orders of convergence in table 7.1 of Absil, Mahony, Sepulchre and Van Dooren.

use eigenfield::rug::Float;
use eigenfield::steps::Stop;
use eigenfield::subspace::{SubspaceIteration, SubspaceMethod};
use eigenfield::{Approximate, Field, Matrix, Precision, Result};

fn main() -> Result<()> {
    let precision = &Precision::new(12_000);
    let entry = |i: usize, j: usize| if i == j { 10 * i * i } else { (i * j + i + j) % 3 + 1 };
    let a = Matrix::from_fn_in(precision, 6, 6, |i, j| Float::integer(precision, entry(i, j) as i64));
    let start = Matrix::identity_in(precision, 6).submatrix(0..6, 0..2);
    println!("| method | order in the paper | measured |\n|---|---|---|");
    for (name, method, order, steps) in [
        ("Grassmann–Rayleigh", SubspaceMethod::Grqi, 3.0, 6),
        ("Newton on the Grassmann manifold", SubspaceMethod::Newton, 3.0, 6),
        ("Newton–Raphson (7.4)", SubspaceMethod::RiccatiNewton, 2.0, 9),
        ("Riccati iteration (7.3)", SubspaceMethod::Riccati, 1.0, 60),
    ] {
        let mut logs = Vec::new();
        for step in SubspaceIteration::new(start.clone()).method(method).stop(Stop::after(steps)).steps(&a)? {
            let residual = step?.residual.value()?;
            logs.push(residual.exponent() as f64 + (residual.clone() >> residual.exponent() as i32).to_f64().log2());
        }
        // If e₊ = Ce^q, each gain in digits is q times the one before.
        let measured = (logs[steps] - logs[steps - 1]) / (logs[steps - 1] - logs[steps - 2]);
        println!("| {name} | {order} | {measured:.2} |");
        assert!((measured - order).abs() < 0.1);
    }
    Ok(())
}

#[test]
fn the_orders_are_those_of_the_paper() {
    main().unwrap();
}
