//! Entries that are long formulas, against MPFR's own functions.

use crate::command_helpers::*;
use eigenfield::exact::{Budget, Computable, Exact};
use eigenfield::io::{Notation, parse_matrix, to_text};
use eigenfield::rug::ops::Pow;
use eigenfield::rug::{Float, float::Constant};
use eigenfield::tasks::Task;
use eigenfield::*;

fn float(x: i32) -> Float {
    Float::with_val(400, x)
}

fn polar(modulus: Float, angle: Float) -> Complex<Float> {
    Complex::new(angle.clone().cos() * &modulus, angle.sin() * modulus)
}

#[test]
fn high_powers_of_formulas_are_proven() {
    let pi = Float::with_val(400, Constant::Pi);
    let cosine = float(1).cos();
    let skew = polar(cosine.clone().hypot(&float(2)).pow(1000), float(2).atan2(&cosine) * 1000);
    for (text, want) in [
        ("(cos(2)^1000+8)^(1/3)", Complex::from_real((float(2).cos().pow(1000u32) + 8u32).cbrt())),
        ("(cos(2)-1/2)^5001", Complex::from_real((float(2).cos() - 0.5f64).pow(5001))),
        ("exp(i*pi/7)^32", polar(float(1), pi.clone() * 32 / 7)),
        ("exp(i*pi/7)^-100000", polar(float(1), pi * -100000 / 7)),
        ("exp(i*pi/7)^7", Complex::from_real(float(-1))),
        ("exp(i)^99999", polar(float(1), float(99999))),
        ("(cos(1)+2i)^1000", skew),
        ("(cos(1)+2i)^1000-(cos(1)+2i)^1000+3", Complex::from_real(float(3))),
    ] {
        let found = json("eig", &format!("[{text}]"), "--digits 30");
        let miss: Exact =
            numbers(&found["eigenvalues"])[(0, 0)].minus(&complex(&to_text(&want, Notation::Ascii))[(0, 0)]);
        assert!(miss.modulus_squared() <= numbers(&found["radii"])[(0, 0)].modulus_squared(), "{text}: {found}");
    }
}

#[test]
fn nothing_that_is_done_to_a_failure_makes_it_a_number() {
    let too_long = format!("(pi{})", "+1".repeat(2001));
    for failure in [&too_long, "(1e99999^99)"] {
        for frame in
            ["#", "(#+8)^(1/3)", "log(exp(#))", "#-#", "#/#", "0*#", "#^0", "0^#", "1^#", "-#", "cos(#)", "tan(#)"]
        {
            let error = parse_matrix::<f64>(&(), &format!("[{},]", frame.replace('#', failure))).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Limit, "{frame}: {error}");
        }
    }
    for text in ["(sin(1)^2+cos(1)^2-1)/(sin(1)^2+cos(1)^2-1)", "1+sqrt(-1-i*exp(-30000))", "((pi+i)^99999)^99999"] {
        assert_eq!(run("eig", &format!("[{text}]"), "--digits 5").unwrap_err().kind(), ErrorKind::Limit, "{text}");
    }
    for text in ["0/(sin(1)^2+cos(1)^2-1)", "0*(1/(sin(1)^2+cos(1)^2-1))"] {
        assert_eq!(run("eig", &format!("[{text}]"), "--digits 5").unwrap_err().kind(), ErrorKind::Limit, "{text}");
    }
    let hidden = parse_matrix::<Computable>(&Budget::unlimited(), "[sin(1)^2+cos(1)^2-1]").unwrap();
    assert_eq!(to_text(&hidden[(0, 0)], Notation::Ascii), "NaN");
}

#[test]
fn the_degree_of_a_letter_does_not_wrap_round() {
    let power =
        |matrix, exponent| Task::with_letters("matrix-power", matrix, "a", "")?.option("exponent", exponent)?.run();
    assert_eq!(power("[a]", "4294967296").unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(power("[(a^65536)^65536]", "1").unwrap_err().kind(), ErrorKind::Limit);
}
