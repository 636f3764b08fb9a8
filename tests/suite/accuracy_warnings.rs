//! Badly scaled problems with known answers, and remarks on lost digits: where they must come, and where they must not.

use crate::command_helpers::*;
use eigenfield::io::Source;
use eigenfield::tasks::Format;
use eigenfield::*;
use serde_json::Value;

fn polyeig(coefficients: &[&str], options: &str) -> Value {
    let first = task("polyeig", coefficients[0], options).unwrap();
    let task = coefficients[1..].iter().fold(first, |task, a| task.and_argument(a).unwrap());
    serde_json::from_str(&task.run().unwrap().render(Format::Json)).unwrap()
}

fn notes(found: &Value) -> &str {
    found["notes"].as_str().unwrap_or_default()
}

/// Each eigenvalue is right to twelve digits, and nothing doubts it.
#[track_caller]
fn assert_right(found: &Value, want: &str) {
    let [got, want] = [numbers(&found["eigenvalues"]), complex(want)];
    assert_eq!((notes(found), got.cols()), ("", want.cols()), "{found}");
    for (got, want) in got.iter().zip(&want) {
        assert!(got.minus(want).magnitude() <= want.magnitude().times(&exact("1e-12")[(0, 0)]), "{found}");
    }
}

#[test]
fn finite_eigenvalues_of_any_size_are_found() {
    // det(A - λB) = δλ² - (4 + δ)λ - 2
    assert_right(&json("eig", "[1 2; 3 4]", "--b [1 0; 0 1e-16]"), "[-1/2 4e16]");
    assert_right(&json("eig", "[1 2; 3 4]", "--b [1 0; 0 1e-200] --vectors"), "[-1/2 4e200]");
    assert_right(&json("eig", "[1 2; 3 4]", "--b [1 0; 0 1e-90] --bits 128"), "[-1/2 4e90]");
    // The light mass vibrates at √(2/δ), and the other with the springs in series.
    let found = polyeig(&["[2 1; -1 2]", "[0 0; 0 0]", "[-1 0; 0 -1e-18]"], "");
    assert_right(&found, "[-sqrt(2e18) -sqrt(5/2) sqrt(5/2) sqrt(2e18)]");
}

#[test]
fn a_row_in_other_units_changes_nothing() {
    let want = "[(-5-sqrt(33))/2 (-5+sqrt(33))/2]";
    assert_right(&polyeig(&["[1 2; 3e-18 4e-18]", "[1 0; 0 1e-18]"], "--vectors"), want);
    let found = polyeig(&["[-2 -1; -1e-40 -2e-40]", "[0 0; 0 0]", "[1 0; 0 1e-40]"], "");
    assert_right(&found, "[-sqrt(3) -1 1 sqrt(3)]");
}

#[test]
fn only_a_singular_problem_is_called_so() {
    let b = "--b [1 1; 1 1.00000000000000000002]";
    for command in ["eig", "schur"] {
        assert!(notes(&json(command, "[1 1; 1 1.00000000000000000001]", b)).contains("all digits"));
        assert_eq!(run(command, "[1 2; 2 4]", "--b [3 5; 6 10]").unwrap_err().kind(), ErrorKind::Singular);
    }
    assert_eq!(run("eig", "[1 0; 0 1e-400]", "--b [1 0; 0 0]").unwrap_err().kind(), ErrorKind::NotInField);

    let ones = matrix![1.0, 1.0; 1.0, 1.0];
    assert_eq!(Solver::new().solve_pencil(&ones, &ones).unwrap_err().kind(), ErrorKind::Singular);
    assert_eq!(PencilSchur::new(&ones, &ones).unwrap_err().kind(), ErrorKind::Singular);
    assert!(Solver::new().exact_entries(false).solve_pencil(&ones, &ones).unwrap().is_nearly_singular());
}

#[test]
fn infinity_is_doubted_unless_it_is_known() {
    assert!(notes(&json("eig", "[1 2; 3 5]", "--b [1 1; 1 1+1e-20]")).contains("all digits"));
    for b in ["[1 0; 0 0]", "[1 1; 1 1]"] {
        let found = json("eig", "[1 2; 3 5]", &format!("--b {b}"));
        assert_eq!((found["eigenvalues"][1].as_str(), notes(&found)), (Some("inf"), ""));
    }
}

#[test]
fn a_range_says_when_it_may_lack_a_value() {
    let a = "[1e30 -1 0 0; -1 2 -1 0; 0 -1 2 -1; 0 0 -1 1e30]";
    assert!(notes(&json("eig", a, "--b [4 1 0 0; 1 4 1 0; 0 1 4 1; 0 0 1 4] --range 0:0.3")).contains("digits"));
    assert_right(&json("eig", a, "--b [4 1 0 0; 1 4 1 0; 0 1 4 1; 0 0 1 4] --range 0:0.3 --bits 256"), "[1/5]");
    assert_right(&json("eig", a, "--range 0:2"), "[1]");
}

#[test]
fn a_selection_from_a_diagonal_matrix_is_exact() {
    for options in ["", "--vectors", "--bits 100"] {
        assert_right(&json("eig", "[1e-17 0; 0 -6e20]", &format!("--index 2:2 {options}")), "[1e-17]");
        assert_right(&json("eig", "[0 0 0; 0 -1e17 0; 0 0 0.04]", &format!("--range -2e17:0 {options}")), "[-1e17, 0]");
        assert_right(&json("eig", "[3]", &format!("--range 3:4 {options}")), "[3]");
    }
}

#[test]
fn an_estimate_covers_a_graded_indefinite_matrix() {
    // The pivots from the large end are 8e160, 3/2 and -55e-20.
    let found = json("eig", "[2 -8e-10 -2e80; -8e-10 1e-20 -4e70; -2e80 -4e70 8e160]", "--errors");
    let misses = numbers(&found["eigenvalues"]) - complex("[-55e-20 3/2 8e160]");
    let is_covered = misses.iter().zip(&numbers(&found["errors"])).all(|(miss, error)| miss.magnitude() <= error.re);
    assert!(is_covered, "{found}");
}

#[test]
fn an_estimate_covers_a_pencil_whose_quotient_is_graded() {
    let a = "[9e39 1e69 7; 4e56 -2e86 9e17; -9e26 -9e56 -5e-13]";
    let b = "[-2e-29 9e-26 3e-20; -3e-47 9e-44 0; -2000 -8e6 3e12]";
    assert!(notes(&json("eig", a, &format!("--b {b} --bits 100"))).contains("digits"));
    let found = json("eig", a, &format!("--b {b} --bits 130 --errors"));
    let [values, errors] = [numbers(&found["eigenvalues"]), numbers(&found["errors"])];
    let want = complex("[-1.3333333359803921504e103, -5.7575757575757575758e-25, 3.2352941112240484712e94]");
    for k in 0..3 {
        let allowed = &errors[(0, k)].re + &(&want[(0, k)].magnitude() * &exact("1e-19")[(0, 0)]);
        assert!(values[(0, k)].minus(&want[(0, k)]).magnitude() <= allowed, "{found}");
    }
}

#[test]
fn an_estimate_covers_the_rounding_of_subnormal_entries() {
    for (a, b) in [("[0 1e300; 3e-324 0]", ""), ("[0 1e300; 3e-324 0]", "--b [1 0; 0 1]"), ("[3e-324]", "--b [1e-300]")]
    {
        assert!(notes(&json("eig", a, b)).contains("all digits"), "{a} {b}");
    }
    assert_right(&json("eig", "[2 1e-320; 1 3]", ""), "[2 3]");
}

#[test]
fn an_exact_zero_is_no_alarm() {
    let laplacian = "[0.3 -0.1 -0.2; -0.1 0.8 -0.7; -0.2 -0.7 0.9]";
    for (command, matrix, options) in [
        ("eig", laplacian, ""),
        ("eig", laplacian, "--bits 170 --vectors"),
        ("eig", laplacian, "--index 1:1"),
        ("eig", laplacian, "--range 0:0.1"),
        ("eig", laplacian, "--b [2 1 0; 1 2 1; 0 1 2]"),
        ("eig", "[-0.3 0.1 0.2; 0.4 -0.9 0.5; 0.6 0.7 -1.3]", "--field f32"),
        ("eig", "[1 2 3; 4 5 6; 7 8 9]", ""),
        ("svd", "[1 2 3; 4 5 6; 7 8 9; 10 11 12]", ""),
    ] {
        let found = json(command, matrix, options);
        let values = numbers(&found[if command == "svd" { "singular_values" } else { "eigenvalues" }]);
        let zeros = values.iter().filter(|value| value.is_zero()).count();
        assert_eq!((zeros, notes(&found)), (1, ""), "{matrix} {options}");
    }
    assert_eq!(notes(&json("schur", laplacian, "")), "");
}

#[test]
fn the_zeros_of_a_large_laplacian_are_counted_by_its_components() {
    // Two cycles, of the even and of the odd vertices.
    let n: usize = 150;
    let entry = |i: usize, j: usize| if i == j { 2.0 } else { -f64::from([2, n - 2].contains(&i.abs_diff(j))) };
    let task = tasks::Task::new("eig", Source::from_doubles(Matrix::from_fn(n, n, entry)).unwrap()).unwrap();
    let found: Value = serde_json::from_str(&task.run().unwrap().render(Format::Json)).unwrap();
    let zeros = numbers(&found["eigenvalues"]).iter().take_while(|value| value.is_zero()).count();
    assert_eq!((zeros, notes(&found)), (2, ""));
}

#[test]
fn a_tiny_eigenvalue_is_not_taken_for_the_zero_beside_it() {
    let weakly_joined = "[1 -1 0 0; -1 1+1e-20 -1e-20 0; 0 -1e-20 1+1e-20 -1; 0 0 -1 1]";
    for options in ["", "--index 2:2", "--index 2:3", "--count 3"] {
        assert!(notes(&json("eig", weakly_joined, options)).contains("all digits"), "{options}");
    }
    assert!(notes(&json("eig", "[1 1; 1 1+1e-20]", "")).contains("all digits"));
}

#[test]
fn a_huge_entry_does_not_make_the_rest_nearly_hermitian() {
    assert_right(&json("eig", "[1e12 0 0; 0 0 1; 0 -1 0]", ""), "[-i i 1e12]");
    assert!(notes(&json("eig", "[1e12 0 0; 0 0 1; 0 1+1e-15 0]", "")).contains("--hermitian"));
}
