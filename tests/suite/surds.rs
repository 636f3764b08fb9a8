//! The exact field, against MPFR.

use crate::command_helpers::exact;
use crate::test_matrices::seeded;
use eigenfield::exact::{Budget, Surd};
use eigenfield::io::{Notation, parse_number, to_text};
use eigenfield::rug::Float;
use eigenfield::*;
use proptest::prelude::*;

/// A little stack machine, which runs the same in any field.
fn evaluate<R: Ordered>(context: &R::Context, program: &[(u8, i64)], is_zero: impl Fn(&R) -> bool) -> R {
    let (mut x, mut y) = (R::integer(context, 2), R::integer(context, 3));
    for &(operation, value) in program {
        match operation {
            0 => x.add_in(&R::integer(context, value)),
            1 => x.sub_in(&y),
            2 => x.mul_in(&y),
            3 if !is_zero(&y) => x.div_in(&y),
            4 | 5 if !is_zero(&x) => x = x.absolute().square_root().unwrap(),
            _ => std::mem::swap(&mut x, &mut y),
        }
    }
    x
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn arithmetic_order_and_rounding_agree_with_mpfr(program in prop::collection::vec((0u8..7, -9i64..10), 0..14)) {
        let x: Surd = evaluate(&Budget::unlimited(), &program, Field::is_zero);
        let is_noise = |x: &Float| x.clone().abs() < 1e-100;
        let reference: Float = evaluate(&Precision::new(2000), &program, is_noise);
        prop_assert_eq!(Field::is_zero(&x), is_noise(&reference));
        if !is_noise(&reference) {
            prop_assert_eq!(x.is_below_zero(), reference < 0);
            prop_assert_eq!(x.round::<Float>(&Precision::new(200)).unwrap(), Float::with_val(200, &reference));
            prop_assert_eq!(x.round::<f64>(&()).unwrap(), reference.to_f64());
        }
        let z = Complex::new(x.clone(), Surd::from(1).minus(&x));
        for notation in [Notation::Unicode, Notation::Ascii, Notation::Latex] {
            prop_assert_eq!(parse_number(&to_text(&z, notation)).unwrap(), z.clone());
        }
    }
}

#[test]
fn numbers_print_as_a_book_prints_them() {
    for (input, unicode, ascii, latex) in [
        ("-4/(3√35)", "-4√35/105", "-4*sqrt(35)/105", r"-\frac{4\sqrt{35}}{105}"),
        ("82/34", "41/17", "41/17", r"\frac{41}{17}"),
        ("(1+sqrt(-3))/2", "1/2+(√3/2)i", "1/2+sqrt(3)/2*i", r"\frac{1}{2}+\frac{\sqrt{3}}{2}i"),
        ("2/(1+√5)", "(-1+√5)/2", "(-1+sqrt(5))/2", r"\frac{-1+\sqrt{5}}{2}"),
        ("√(1+√2/2)", "√(4+2√2)/2", "sqrt(4+2*sqrt(2))/2", r"\frac{\sqrt{4+2\sqrt{2}}}{2}"),
    ] {
        let z = parse_number(input).unwrap();
        assert_eq!(
            [Notation::Unicode, Notation::Ascii, Notation::Latex].map(|notation| to_text(&z, notation)),
            [unicode, ascii, latex]
        );
    }
}

#[test]
fn nested_roots_denest_where_they_can() {
    for (input, simple) in [
        ("√(3+2√2)", "1+√2"),
        ("√(2+√3)", "(√2+√6)/2"),
        ("√(10+2√6+2√10+2√15)", "√2+√3+√5"),
        ("√((1+√(2+√2))^2)", "1+√(2+√2)"),
        ("√(2+√2)√(2-√2)", "√2"),
        ("√(2+√2)+√(2-√2)-√(4+2√2)", "0"),
    ] {
        assert_eq!(exact(input)[(0, 0)].to_string(), simple);
    }
}

#[test]
fn roots_are_alike_without_factoring() {
    // 1000003 and 1000033 are prime, and far beyond the square factors that are pulled out.
    assert!(exact("√(1000003^2*1000033)-1000003√1000033")[(0, 0)].is_zero());
    assert!(exact("√(10^40+1)")[(0, 0)] > exact("10^20")[(0, 0)]);
}

#[test]
fn rounding_is_correct_at_ties_and_at_the_ends_of_the_range() {
    let round = |text: &str| exact(text)[(0, 0)].round::<f64>(&());
    assert_eq!(round("2^53+1"), Ok(9007199254740992.0));
    assert_eq!(round("2^53+3"), Ok(9007199254740996.0));
    assert_eq!(round("2^53+1+√2/10^30"), Ok(9007199254740994.0));
    assert_eq!(round("2.5e-324"), Ok(5e-324));
    assert_eq!(round("1.7976931348623157e308"), Ok(f64::MAX));
    assert_eq!(round("1.8e308").unwrap_err().to_string(), "1.8e308 is too large for this field");
    assert_eq!(round("2e-324").unwrap_err().kind(), ErrorKind::NotInField);
}

#[test]
fn a_budget_stops_growth() {
    for budget in [Budget::unlimited().digits(100), Budget::unlimited().work(100_000)] {
        let squares = std::iter::successors(Some(Surd::integer(&budget, 7)), |x| Some(x.times(x)));
        assert_eq!(squares.take(200).find_map(|x| x.validate().err()).unwrap().kind(), ErrorKind::Limit);
    }
}
