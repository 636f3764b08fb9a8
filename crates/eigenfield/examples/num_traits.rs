//! Other crates' numbers, each wrapped in one word: the double-double of `twofloat`, and fractions of 128-bit integers.

use eigenfield::exact::characteristic_coefficients;
use eigenfield::{Matrix, NumExact, NumFloat, Result, determinant, eigh, inverse};
use num_rational::Ratio;
use twofloat::TwoFloat;

const ORDER: usize = 5;

fn main() -> Result<()> {
    let exact = Matrix::from_fn(ORDER, ORDER, |i, j| NumExact(Ratio::new(1, (i + j + 1) as i128)));
    println!("The inverse of Hilbert's matrix:\n{}", inverse(&exact)?);
    let reciprocal_determinant = determinant(&exact)?.0.recip().to_integer();
    assert_eq!(reciprocal_determinant, 266_716_800_000);
    assert_eq!(characteristic_coefficients(&exact)?.len(), ORDER + 1);

    let rounded = Matrix::from_fn(ORDER, ORDER, |i, j| NumFloat(TwoFloat::from(1.0) / (i + j + 1) as f64));
    let eigen = eigh(&rounded)?;
    let product = eigen.values().iter().fold(TwoFloat::from(1.0), |product, value| product * value.0);
    let error = f64::from(product * reciprocal_determinant as f64 - 1.0).abs();
    println!("Its eigenvalues multiply to the determinant, with a relative error of {error:.1e}.");
    assert!(error < 1e-24);
    Ok(())
}

#[test]
fn wrapped_numbers_run_the_solvers() {
    main().unwrap();
}

#[test]
fn the_general_solver_reaches_the_precision_of_each_type() {
    use eigenfield::{Approximate, Rounded, axioms, eig};

    fn check<R: Approximate<Context = ()>>(bits: std::ops::RangeInclusive<u32>) {
        let fraction =
            |top: usize, bottom: usize| R::integer(&(), top as i64 - 9).over(&R::integer(&(), bottom as i64));
        let [a, b, c] = [fraction(10, 3), fraction(2, 11), fraction(14, 7)];
        assert_eq!(axioms::field(&a, &b, &c).and(axioms::ordered(&a, &b)).and(axioms::approximate(&b)), Ok(()));
        assert!(bits.contains(&R::significand_bits(&())), "{} bits", R::significand_bits(&()));
        let a = Matrix::from_fn(8, 8, |i, j| fraction((i * i + 3 * j * j + i * j) % 19, 1 + (i + j) % 7));
        let residual = eig(&a).unwrap().residual(&a).unwrap();
        assert!(residual.modulus() < R::ulp(&()).times(&R::integer(&(), 16)), "{residual:?}");
    }
    check::<NumFloat<TwoFloat>>(100..=107);
    check::<NumFloat<half::f16>>(11..=11);
}
