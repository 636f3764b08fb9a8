//! Exponentials and powers of hard matrices, against MPFR's scalar functions and a plain series in rationals.

use crate::command_helpers::*;
use eigenfield::exact::{Exact, Surd};
use eigenfield::io::{Notation, parse_matrix};
use eigenfield::rug::ops::Pow;
use eigenfield::rug::{Float, Rational};
use eigenfield::tasks::{Sheet, Verdict};
use eigenfield::*;
use eigenfield_core::Seeded;
use serde_json::Value;

const BITS: u32 = 2000;

fn float(text: &str) -> Float {
    Float::with_val(BITS, Float::parse(text).unwrap())
}

/// The real numbers of a JSON matrix, row after row. Their exponents may be beyond those of the reader.
fn floats(matrix: &Value) -> Vec<Float> {
    matrix
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|row| row.as_array().unwrap())
        .map(|x| float(x.as_str().unwrap()))
        .collect()
}

fn rotation(angle: Float) -> Vec<Float> {
    vec![angle.clone().cos(), angle.clone().sin(), -angle.clone().sin(), angle.cos()]
}

#[track_caller]
fn assert_entries(got: &[Float], want: &[Float], tolerance: f64) {
    assert_eq!(got.len(), want.len());
    for (got, want) in got.iter().zip(want) {
        assert!((got.clone() - want).abs() <= want.clone().abs() * tolerance, "{got:.20} is not {want:.20}");
    }
}

#[test]
fn a_badly_scaled_exponential_has_the_digits_of_every_entry() {
    for (scale, field, tolerance) in [("200", "", 1e-12), ("25", "--field f32", 1e-4), ("90000", "--bits 100", 1e-25)] {
        for (diagonal, size) in [("0", "1"), ("-3", "20")] {
            let found = json("matrix-exp", &format!("[{diagonal} {size}e{scale}; {size}e-{scale} {diagonal}]"), field);
            let (decay, up) = (float(diagonal).exp(), float(&format!("1e{scale}")));
            let (sinh, cosh) = (float(size).sinh() * &decay, float(size).cosh() * decay);
            assert_entries(&floats(&found["value"]), &[cosh.clone(), sinh.clone() * &up, sinh / up, cosh], tolerance);
            assert!(!found["notes"].to_string().contains("digits"), "{found}");
        }
    }
    // The balanced matrix has an exponential that underflows.
    let corner = matrix_exp(&matrix![-800.0, 1e200; 1e-200, -800.0]).unwrap()[(0, 1)];
    assert_entries(&[Float::with_val(53, corner)], &[float("-800").exp() * float("1").sinh() * float("1e200")], 1e-11);
    // Balancing a chain leaves few squarings, and its corner comes from a late term of the series.
    let chain = matrix_exp(&Matrix::from_fn(25, 25, |i, j| if j == i + 1 { 1e10 } else { 0.0 })).unwrap();
    let want = float("1e240") / Float::with_val(BITS, Float::factorial(24));
    assert_entries(&[Float::with_val(53, chain[(0, 24)])], &[want], 1e-12);
}

#[test]
fn a_long_rotation_is_right_in_every_field() {
    for (field, tolerance) in [("", 1e-15), ("--field f32", 1e-6), ("--bits 20", 1e-5), ("--bits 64", 1e-18)] {
        for t in ["1e16", "1e19", "1e22", "1e25", "3e37"] {
            let found = json("matrix-exp", "[0 1; -1 0]", &format!("--at {t} {field}"));
            assert_entries(&floats(&found["value"]), &rotation(float(t)), tolerance);
        }
    }
    let beyond_range = json("matrix-exp", "[0 1e200; -1e200 0]", "--at 1e200");
    assert_entries(&floats(&beyond_range["value"]), &rotation(float("1e400")), 1e-15);
    let phase = numbers(&json("matrix-exp", "[i]", "--at 1e22")["value"]);
    assert_near(&phase, &complex("[0.523214785395138945-0.852200849767188802i]"), "1e-15");
    let steady = json("matrix-exp", "[-1 1; 2 -2]", "--at 1e30");
    assert_near(&numbers(&steady["value"]), &complex("[2/3 1/3; 2/3 1/3]"), "1e-15");
    assert_eq!(run("matrix-exp", "[0 1; 1 0]", "--at 1e22").unwrap_err().kind(), ErrorKind::NotInField);
    let decayed = json("matrix-exp", "[-1 1; -1 -1]", "--at 1e22");
    assert!(floats(&decayed["value"]).iter().all(Float::is_zero) && !decayed["notes"].to_string().contains("digits"));
}

#[test]
fn the_library_refuses_a_rotation_that_it_would_lose() {
    for power in 0..300 {
        let angle = 10f64.powi(power);
        match matrix_exp(&matrix![0.0, angle; -angle, 0.0]) {
            Ok(x) => assert!((x[(0, 0)] - angle.cos()).abs() + (x[(0, 1)] - angle.sin()).abs() < 1e-3, "{angle}"),
            Err(error) => assert!(power > 10 && error.to_string().contains("digits"), "{angle}: {error}"),
        }
    }
    let a = parse_matrix::<Float>(&Precision::new(64), "[0 1e25; -1e25 0]").unwrap();
    assert_entries(matrix_exp(&a).unwrap().transpose().as_slice(), &rotation(float("1e25")), 1e-18);
}

#[test]
fn an_exact_power_is_no_alarm_but_a_lost_one_is() {
    for (a, k, want) in [
        ("[0 1; 1 0]", "1000000001", "[0 1; 1 0]"),
        ("[0 -1; 1 1]", "-6000000000001", "[1 1; -1 0]"),
        ("[1 1; 0 1]", "1000000000000", "[1 1000000000000; 0 1]"),
        ("[0 0.1; 10 0]", "9000000000000000000", "[1 0; 0 1]"),
        ("[i]", "1000000000003", "[-i]"),
    ] {
        let found = json("matrix-power", a, &format!("--exponent {k}"));
        assert_eq!(numbers(&found["value"]), complex(want));
        assert!(!found["notes"].to_string().contains("digits"), "{a}");
    }
    for a in ["[0.6 0.8; -0.8 0.6]", "[1.00000000000000000001]", "[cos(1) sin(1); -sin(1) cos(1)]"] {
        for options in ["--exponent 1000000000000", "--exponent 9000000000000000000 --field f32"] {
            let said = run("matrix-power", a, options)
                .map_or_else(|error| error.to_string(), |report| report.warnings().concat());
            assert!(said.contains("digits") && said.contains("--bits"), "{a} {options}");
        }
    }
}

/// Σ Aᵏ/k! for k ≤ 150, which is within 10⁻¹⁰⁰ of exp(A) if ‖A‖ ≤ 10.
fn series(a: &Matrix<Complex<Rational>>) -> Matrix<Complex<Rational>> {
    let identity = Matrix::identity(a.rows());
    (1..=150).rev().fold(identity.clone(), |sum, k| a * &sum * Complex::from_real(Rational::from((1, k))) + &identity)
}

#[test]
fn proven_exponentials_hold_the_series_however_they_are_scaled() {
    let mut random = Seeded::new(3);
    for round in 0..24 {
        let n = 1 + round % 4;
        let mut part = |is_wanted: bool| Rational::from((if is_wanted { random.integer(2) } else { 0 }, 3));
        let a = Matrix::from_fn(n, n, |i, j| {
            let is_filled = round % 3 != 0 || i <= j;
            Complex::new(part(is_filled), part(is_filled && round % 5 < 2))
        });
        let scales: Vec<i32> = (0..n).map(|_| random.integer(300) as i32).collect();
        let scaled = |a: &Matrix<Complex<Rational>>| {
            let entry = |i: usize, j: usize| {
                let z = a[(i, j)].scaled(&Rational::from(10).pow(scales[i] - scales[j]));
                io::parse_number(&io::to_text(&z, Notation::Ascii)).unwrap()
            };
            Matrix::<Exact>::from_fn_in(&exact::Budget::unlimited(), n, n, entry)
        };
        let digits = [2, 12, 60][round / 8];
        let proven = Prover::new(digits).prove_exponential(&scaled(&a), &complex("1")[(0, 0)]).unwrap();
        assert!(proven.is_complete());
        for (disc, want) in proven.entries().iter().zip(&scaled(&series(&a))) {
            let radius = disc.radius().to_surd();
            assert!(disc.centre().minus(want).modulus_squared() <= &radius * &radius, "round {round}");
            assert!(disc.has_digits(digits) || want.is_zero(), "round {round}");
        }
    }
}

#[test]
fn digits_enclose_closed_forms_formulas_and_extreme_entries() {
    let [zero, one] = ["0", "1"].map(float);
    let pi = float("-1").acos();
    let stiff = float("-1e7").exp();
    for (a, at, want) in [
        ("[0 1; -1 0]", "1e25", rotation(float("1e25"))),
        ("[0 pi; -pi 0]", "1e25/7", rotation(pi.clone() * float("1e25") / 7)),
        ("[0 1; -1 0]", "cos(1)", rotation(one.clone().cos())),
        ("[pi 1; 0 pi]", "1", vec![pi.clone().exp(), pi.clone().exp(), zero.clone(), pi.exp()]),
        ("[0 1/3; 0 0]", "1", vec![one.clone(), one.clone() / 3, zero.clone(), one.clone()]),
        ("[-1e7 1e-5000; 0 -1e7]", "1", vec![stiff.clone(), stiff.clone() * float("1e-5000"), zero.clone(), stiff]),
        ("[pi 1; 2 3]", "0", vec![one.clone(), zero.clone(), zero.clone(), one.clone()]),
    ] {
        let found = json("matrix-exp", a, &format!("--at {at} --digits 25"));
        for ((value, radius), want) in floats(&found["value"]).into_iter().zip(floats(&found["radius"])).zip(want) {
            assert!((value - &want).abs() <= radius && radius <= want.abs() * 1e-24, "{a} at {at}: {found}");
        }
    }
    let half_turn = json("matrix-exp", "[0 1; -1 0]", "--at pi --digits 10");
    assert_eq!(floats(&half_turn["value"]), ["-1", "0", "0", "-1"].map(float));
    assert!(floats(&half_turn["radius"])[1] < 1e-300 && half_turn["formula"][0][0] == "cos(t)");
    let vanished = json("matrix-exp", "[-1e30]", "--digits 10");
    assert!(vanished["value"][0][0] == "0" && floats(&vanished["radius"])[0] < float("1e-1000000"));
    assert_eq!(run("matrix-exp", "[pi*1e30]", "--digits 10").unwrap_err().kind(), ErrorKind::Limit);
    let starved = Prover::new(50).max_bits(100).prove_exponential(&exact("[1]"), &Surd::from(1)).unwrap();
    let miss = float(&starved.entry(0, 0).re().to_string()) - one.exp();
    assert!(!starved.is_complete() && miss.abs() <= float(&starved.entry(0, 0).radius().to_string()));
}

#[test]
fn a_sheet_is_judged_by_the_proven_exponential() {
    let is_right = |claim: &str| {
        let sheet = format!(
            "command = 'matrix-exp'\nmatrix = '[pi 0; 1 0]'\n[options]\ndigits = 5\n[claims]\nvalue = '{claim}'"
        );
        Sheet::parse(&sheet).unwrap().check().unwrap()[0].verdict() != Verdict::Wrong
    };
    assert!(is_right("[23.1406926 0; 7.0476 1]") && !is_right("[23.1406929 0; 7.0476 1]"));
}
