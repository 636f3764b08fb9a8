//! Other crates' numbers, each wrapped in one word: the double-double of `xprec`, and fractions of 128-bit integers.

use eigenfield::exact::characteristic_coefficients;
use eigenfield::{Matrix, NumExact, NumFloat, Result, determinant, eigh, inverse};
use num_rational::Ratio;
use xprec::Df64;

const ORDER: usize = 5;

fn main() -> Result<()> {
    let exact = Matrix::from_fn(ORDER, ORDER, |i, j| NumExact(Ratio::new(1, (i + j + 1) as i128)));
    println!("The inverse of Hilbert's matrix:\n{}", inverse(&exact)?);
    let reciprocal_determinant = determinant(&exact)?.0.recip().to_integer();
    assert_eq!(reciprocal_determinant, 266_716_800_000);
    assert_eq!(characteristic_coefficients(&exact)?.len(), ORDER + 1);

    let rounded = Matrix::from_fn(ORDER, ORDER, |i, j| NumFloat(Df64::from(1.0) / (i + j + 1) as f64));
    let eigen = eigh(&rounded)?;
    let product = eigen.values().iter().fold(Df64::from(1.0), |product, value| product * value.0);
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
    use eigenfield::{Approximate, Field, Rounded, axioms, eig};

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
    check::<NumFloat<Df64>>(100..=107);
    let odd = i64::MAX - 2;
    let [above, below] = [odd, odd - 1].map(|k| NumFloat::<Df64>::integer(&(), k));
    assert_eq!(above.minus(&below).0, Df64::from(1.0));
    check::<NumFloat<half::bf16>>(8..=8);
}

#[test]
fn a_type_whose_range_is_too_narrow_is_refused() {
    let a = Matrix::from_fn(3, 3, |i, j| NumFloat(half::f16::from_f32((i + 2 * j) as f32)));
    assert!(eigenfield::eig(&a).unwrap_err().to_string().contains("range"));
}
