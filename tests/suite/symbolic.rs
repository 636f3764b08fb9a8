//! Matrices with letters, against the same commands on numbers.

use crate::command_helpers::*;
use eigenfield::exact::{Budget, Parameters, Surd};
use eigenfield::tasks::{Format, Task};
use eigenfield::*;
use serde_json::Value;

fn task_with(command: &str, matrix: &str, [symbols, values]: [&str; 2], options: &str) -> Result<Task> {
    options.split("--").skip(1).try_fold(Task::with_letters(command, matrix, symbols, values)?, |task, option| {
        let (name, value) = option.trim().split_once(' ').unwrap_or((option.trim(), "true"));
        task.option(name, value)
    })
}

fn out(command: &str, matrix: &str, letters: [&str; 2], options: &str) -> Value {
    serde_json::from_str(&task_with(command, matrix, letters, options).unwrap().run().unwrap().render(Format::Json))
        .unwrap()
}

/// The formulas at a = 3/7 and b = -5.
fn at_values(value: &Value) -> Matrix<exact::Exact> {
    complex(&value.to_string().replace('a', "(3/7)").replace('b', "(-5)"))
}

#[test]
fn rational_functions_form_an_ordered_field() {
    let parameters = Parameters::new(["a", "b"], &Budget::unlimited());
    let [a, b] = ["a", "b"].map(|name| parameters.symbol(name).unwrap());
    let root = parameters.number(&Surd::from(2).square_root().unwrap());
    let samples = [
        a.constant(0),
        a.constant(-3),
        formula!(a * b - 1),
        formula!((a + root) / (a - b)),
        formula!((a * a - b * b) / (2 * b)),
        b.clone(),
    ];
    for (x, y, z) in samples.iter().flat_map(|x| samples.iter().flat_map(move |y| [(x, y, x), (x, y, y)])) {
        assert_eq!(formula!((x + y) * z), formula!(z * y + x * z));
        assert!(y.is_zero() || formula!(x / y * y) == *x);
        assert_eq!(x < y, formula!(x + z) < formula!(y + z));
    }
}

#[test]
fn every_command_on_letters_agrees_with_their_values() {
    let matrix = "[1 a 2; b 2 a; 1 1/2 a+b]";
    for (command, options, keys) in [
        ("charpoly", "", &["coefficients", "minimal_polynomial"][..]),
        ("matrix-power", "--exponent -2", &["value"]),
        ("power", "--start [1 b 0] --normalize none --steps 2", &["eigenvector"]),
        ("inverse", "--start [1 0 0] --shift a --normalize none --steps 1", &["eigenvector"]),
        ("qr-algorithm", "--qr root-free --shift rayleigh --steps 1", &["eigenvalues"]),
    ] {
        let [general, special] = [["a,b", ""], ["a,b", "a=3/7,b=-5"]]
            .map(|letters| out(command, matrix, letters, &format!("{options} --exact")));
        keys.iter().for_each(|&key| assert_eq!(at_values(&general[key]), numbers(&special[key]), "{command}"));
    }
    let reduced = out("hessenberg", matrix, ["a,b", ""], "");
    let (q, h) = (at_values(&reduced["Q"]), at_values(&reduced["H"]));
    assert_eq!(complex(&matrix.replace('a', "(3/7)").replace('b', "(-5)")) * &q, q * h);
}

#[test]
fn eigenvalues_as_formulas_with_their_conditions() {
    for (matrix, repeated, assumed) in [
        ("[1 a; 1 2]", r#"["4*a+1"]"#, r#"["a"]"#),
        ("[a -b; b a]", r#"["b"]"#, r#"["b"]"#),
        ("[a b b; b a b; b b a]", r#"["b"]"#, r#"["b"]"#),
        ("[0 a 0 0; 1 0 0 0; 0 0 0 a; 0 0 1 0]", r#"["a"]"#, r#"["a"]"#),
        ("[1/a √2; √2 1/a]", "[]", r#"["a"]"#),
    ] {
        let found = out("eig", matrix, ["a,b", ""], "--vectors");
        let (a, x) = (complex(&matrix.replace('a', "(3/7)").replace('b', "(-5)")), at_values(&found["X"]));
        assert!(a * &x == &x * at_values(&found["D"]) && factor::rank(&x) == Ok(x.rows()), "{matrix}");
        assert_eq!(
            [found["repeated_if"].to_string(), found["assumptions"].to_string()],
            [repeated, assumed],
            "{matrix}"
        );
    }
    assert_eq!(out("info", "[1 a; 0 1]", ["a", ""], "")["diagonalizable"], false);
    let cubic = out("eig", "[0 0 a; 1 0 0; 0 1 0]", ["a", ""], "");
    assert!(cubic["notes"].to_string().contains("degree 3") && cubic["repeated_if"][0] == "a");
}

#[test]
fn names_notations_and_slips() {
    let latex = task_with("eig", r"\begin{pmatrix} \alpha & 2k_1 \\ 0 & α k_1 \end{pmatrix}", ["α,k_1", ""], "")
        .unwrap()
        .run()
        .unwrap();
    assert!(latex.render(Format::Latex).contains(r"{\alpha}") && latex.render(Format::Json).contains("alpha*k_1"));
    assert_eq!(out("info", "e,1e2\n1.5e-1,d", ["d,e", "d=2,e=3"], "--exact")["determinant"], "-9");
    for (command, matrix, symbols, options, cause) in [
        ("eig", "[1 a; 1 2]", "", "", "--symbols a"),
        ("eig", "[1 a; c 2]", "a", "", "--symbols c"),
        ("eig", "[sqrt(a)]", "a", "", "--let"),
        ("eig", "[1/(a+1-a-1)]", "a", "", "division by zero"),
        ("eig", "[a]", "i", "", "meaning of its own"),
        ("eig", "[a]", "a", "--bits 100", "exact"),
        ("svd", "[a]", "a", "", "takes roots"),
        ("power", "[a]", "a", "", "--steps"),
    ] {
        let error = task_with(command, matrix, [symbols, ""], options).and_then(Task::run).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn common_factors_cancel_whatever_their_coefficients() {
    let parameters = Parameters::new(["a", "b", "c"], &Budget::unlimited());
    let [a, b, c] = ["a", "b", "c"].map(|name| parameters.symbol(name).unwrap());
    let factors = [
        formula!(6 * a * b - 4),
        formula!(a * a * c / 7 - 1_000_003 * b + c),
        formula!(c * c * c - c),
        formula!(b * b + b + 2),
        formula!(a - parameters.number(&Surd::from(2).square_root().unwrap())),
    ];
    for k in 0..factors.len() {
        let [x, y, z] = [0, 1, 2].map(|step| &factors[(k + step) % factors.len()]);
        assert_eq!(formula!(x * z * z / (z * y * z)), x.over(y));
        assert_eq!(formula!(x * y * z / (z * x)), *y);
    }
}
