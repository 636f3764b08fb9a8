//! Inputs on which a plausible method gives a wrong answer without a word.

use crate::command_helpers::*;
use crate::test_matrices::seeded;
use eigenfield::exact::{Polynomial, Surd};
use eigenfield::*;
use proptest::prelude::*;

#[track_caller]
fn assert_relative(got: &serde_json::Value, want: &str, tolerance: &str) {
    let (got, want) = (numbers(got), complex(want));
    assert_eq!(got.cols(), want.cols());
    for (got, want) in got.iter().zip(&want) {
        assert!(
            got.minus(want).magnitude() <= want.magnitude().times(&exact(tolerance)[(0, 0)]),
            "{got:?} for {want:?}"
        );
    }
}

#[test]
fn small_roots_keep_their_digits() {
    for (coefficients, roots) in [
        ("[1 1e8 1]", "[-1e8 -1e-8]"),
        ("[1e-15 1 -0.1]", "[-1e15 0.1]"),
        ("[0.04 -5e15 -0.2 0.5]", "[-1.000000002e-8 9.99999998e-9 1.25e17]"),
        ("[1e-310 0 -1e-290]", "[-1e10 1e10]"),
    ] {
        assert_relative(&json("roots", coefficients, "")["roots"], roots, "1e-14");
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn roots_of_widely_mixed_sizes(exponents in proptest::collection::btree_set(-140..140i32, 2..45), signs: u64) {
        let root = |(k, exponent): (usize, &i32)| format!("{}3e{}", if signs >> k & 1 == 1 { "-" } else { "" }, 2 * exponent);
        let texts: Vec<String> = exponents.iter().enumerate().map(root).collect();
        let mut coefficients = vec![Surd::from(1)];
        for root in &texts {
            coefficients.push(0.into());
            let root = exact(root)[(0, 0)].clone();
            (1..coefficients.len()).rev().for_each(|k| coefficients[k] = coefficients[k].minus(&coefficients[k - 1].times(&root)));
        }
        let mut want: Vec<f64> = texts.iter().map(|text| text.parse().unwrap()).collect();
        want.sort_by(f64::total_cmp);
        let found = Polynomial::new(&coefficients).unwrap().roots::<f64>(&(), &Monitor::default()).unwrap();
        prop_assert!(found.is_resolved() && found.values().len() == want.len());
        for (got, want) in found.values().iter().zip(want) {
            prop_assert!((got / want - 1.0).norm() < 1e-13, "{got} for {want}");
        }
    }
}

#[test]
fn scaling_reaches_over_the_whole_range() {
    // The companion matrix of (x - 1e100)(x - 2e100)(x - 3e100).
    assert_relative(
        &json("eig", "[6e100 -11e200 6e300; 1 0 0; 0 1 0]", "")["eigenvalues"],
        "[1e100 2e100 3e100]",
        "1e-13",
    );
    assert_relative(&json("eig", "[0 1e300; 1e-300 0]", "")["eigenvalues"], "[-1 1]", "1e-15");
    assert_relative(
        &json("eig", "[1e300 0 0; 0 2e-300 1e-300; 0 1e-300 2e-300]", "--vectors")["eigenvalues"],
        "[1e-300 3e-300 1e300]",
        "1e-15",
    );
}

#[test]
fn selection_is_not_decided_from_rounded_values() {
    let second = json("eig", "[1.0001 0; 0 1.04]", "--digits 2 --index 2:2");
    let [centre, radius] = ["eigenvalues", "radii"].map(|key| numbers(&second[key])[(0, 0)].re.clone());
    assert!(centre.minus(&exact("1.04")[(0, 0)]).absolute() <= radius);
    for field in ["--digits 2", "--exact"] {
        let count = |matrix, range| {
            json("eig", matrix, &format!("{field} --range {range}"))["eigenvalues"].as_array().unwrap().len()
        };
        assert_eq!(count("[1.0001 0; 0 1.04]", "0.97:0.98"), 0);
        assert_eq!([count("[2 1; 1 2]", "1:3"), count("[2 1; 1 2]", "1+1e-40:3-1e-40")], [2, 0]);
    }
    // The coupling pushes one eigenvalue 5e-31 below the exact eigenvalue 1.
    let close = "[1 0 0 0; 0 1 1e-15 0; 0 1e-15 3 0.5; 0 0 0.5 4]";
    assert!(json("eig", close, "--exact --index 1:1")["spectrum"][0]["value"].is_null());
    assert_eq!(json("eig", close, "--exact --index 2:2")["eigenvalues"][0], "1");
    assert_ne!(json("info", "[1 0 0 0; 0 1 1e-15 0; 0 1e-15 0 1/2; 0 0 1/2 1/3]", "--exact")["spectral_radius"], "1");
}

#[test]
fn a_default_tolerance_accepts_no_answer_without_a_right_digit() {
    let result =
        json("inverse", "[1 0 0; 0 2e-17 1e-17; 0 1e-17 2e-17]", "--exact --last --normalize max --start [1 2 1]");
    assert_relative(&result["eigenvalue"], "1e-17", "1e-3");
}

#[test]
fn special_values_take_no_dear_road() {
    let row = |i: usize| {
        (0..101usize)
            .map(|j| if i.abs_diff(j) == 1 { format!("sqrt({})", i.max(j)) } else { "0".into() })
            .collect::<Vec<_>>()
            .join(" ")
    };
    let hermite = json("eig", &(0..101).map(row).collect::<Vec<_>>().join("\n"), "--digits 30");
    assert_eq!([&hermite["eigenvalues"][50], &hermite["radii"][50]], ["0", "0"]);
    assert_eq!(json("roots", "[1, -2, 1+1e-30000]", "--digits 5")["roots"][1], "1.0000+1.0e-15000i");
}

#[test]
fn a_negligible_underflow_becomes_zero_with_a_note() {
    let result = json("eig", "[1 1e-50; 1e-50 4]", "--field f32");
    assert_eq!(numbers(&result["eigenvalues"]), complex("[1 4]"));
    assert!(result["notes"].as_str().unwrap().contains("Entry (1, 2) underflows"));
    assert_eq!(run("eig", "[1e-50 0; 0 2e-50]", "--field f32").unwrap_err().kind(), ErrorKind::NotInField);
}
