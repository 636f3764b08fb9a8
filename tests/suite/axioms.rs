//! One axiom suite, over every field.

use crate::test_matrices::seeded;
use eigenfield::exact::{Budget, Surd};
use eigenfield::rug::{Float, Rational};
use eigenfield::*;
use proptest::prelude::*;

type Fractions = [(i64, i64); 6];

/// The laws for `R` and for the complex numbers over it, on the samples that `bend` makes of the fractions.
fn check<R: Ordered>(context: &R::Context, fractions: Fractions, bend: fn(R) -> R) -> R {
    let [a, b, c, d, e, f] =
        fractions.map(|(top, bottom)| bend(R::integer(context, top).over(&R::integer(context, bottom))));
    assert_eq!(axioms::field(&a, &b, &c).and(axioms::ordered(&a, &b)), Ok(()));
    assert_eq!(axioms::field(&Complex::new(a.clone(), d), &Complex::new(b, e), &Complex::new(c, f)), Ok(()));
    a
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn every_field_obeys_the_axioms(fractions in prop::array::uniform6((-99i64..100, 1i64..30))) {
        prop_assert_eq!(axioms::approximate(&check::<f32>(&(), fractions, |x| x)), Ok(()));
        prop_assert_eq!(axioms::approximate(&check::<f64>(&(), fractions, |x| x)), Ok(()));
        prop_assert_eq!(axioms::approximate(&check::<Float>(&Precision::new(150), fractions, |x| x)), Ok(()));
        check::<BigRational>(&(), fractions, |x| x);
        check::<Rational>(&(), fractions, |x| x);
        check::<Surd>(&Budget::unlimited(), fractions, |x| x.absolute().square_root().unwrap().plus(&x));
    }
}

#[test]
fn complex_division_does_not_overflow_early() {
    let z = Complex::new(1e300, 1e300);
    assert_eq!(z.over(&z), Complex::new(1.0, 0.0));
}

#[test]
fn a_matrix_keeps_the_precision_of_its_context() {
    let mut a =
        matrix![Float::with_val(20, 1), Float::with_val(200, 2); Float::with_val(53, 2), Float::with_val(53, 3)];
    a[(0, 0)] = Float::with_val(10, 1);
    assert!(eigh(&a).unwrap().vectors().iter().all(|x| x.prec() == 200));
}
