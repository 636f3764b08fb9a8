//! The worked examples of the lecture, the notes and the paper, with every intermediate matrix.

use crate::command_helpers::*;
use eigenfield::ErrorKind;
use eigenfield::tasks::Format;
use serde_json::Value;

pub(crate) const HESSENBERG: &str = "[1 1 0 -1 0; -2 -1 1 1 0; 1 1 -1 1 0; 2 1 1 -1 0; 0 1 1 1 1]";
const RAYLEIGH: &str = "[-1 2 2; 2 1 2; 2 2 -1]";
pub(crate) const QR: &str = "[1 -1 0; -1 1 1; 0 1 1]";
pub(crate) const CLOSE_PAIR: &str = "[1.01 0 0; 0 1 0; 0 0 2]";

const EXAMPLES: [(&str, &str, &str, &str); 8] = [
    ("hessenberg", "hessenberg", HESSENBERG, ""),
    ("rayleigh-iteration", "rqi", RAYLEIGH, "--start (1,-2,2)/3 --steps 2"),
    ("qr-algorithm", "qr-algorithm", QR, "--steps 4"),
    ("qr-algorithm-root-free", "qr-algorithm", QR, "--steps 4 --qr root-free"),
    ("qr-algorithm-wilkinson", "qr-algorithm", "[3 1 0; 1 2 1; 0 1 1]", "--steps 1 --shift wilkinson"),
    ("simultaneous-iteration", "simultaneous", QR, "--steps 4"),
    ("power-iteration-shifted", "power", "[-2 0; 0 2]", "--start [3 4] --shift -1 --steps 3"),
    ("rayleigh-slope", "rqi", "[3 0; 0 7]", "--start [1 1/2] --normalize max --steps 3"),
];

pub(crate) fn snapshot(name: &str, text: &str) {
    insta::with_settings!({ snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}

#[test]
fn exact_pages() {
    for (name, command, matrix, options) in EXAMPLES {
        snapshot(name, &run(command, matrix, &format!("{options} --exact")).unwrap().render(Format::FullText));
    }
    snapshot("qr-algorithm-latex", &run("qr-algorithm", QR, "--steps 4 --exact").unwrap().render(Format::Latex));
    snapshot("eigendecomposition", &run("eig", QR, "--vectors --exact").unwrap().render(Format::Text));
    let start = "--start [1 0; 0 1; 0.1232 0.1593]";
    snapshot(
        "grassmann-example-5.5-exact",
        &run("subspace", CLOSE_PAIR, &format!("{start} --steps 1 --field rational")).unwrap().render(Format::Text),
    );
    snapshot(
        "grassmann-example-5.5",
        &run("subspace", CLOSE_PAIR, &format!("{start} --steps 4 --bits 300")).unwrap().render(Format::Text),
    );
    snapshot(
        "grassmann-slope",
        &run("subspace", "[3 0; 0 7]", "--start [1; 1/2] --steps 3 --field rational").unwrap().render(Format::Text),
    );
}

#[test]
fn landmarks() {
    let reduction = json("hessenberg", HESSENBERG, "--exact");
    assert_eq!(reduction["steps"][1]["Q"][3][3], "(39375+6137*sqrt(35))/102550");
    let q = "[1 0 0 0 0; 0 -2/3 -11√35/105 -11√910/910 √26/26; 0 1/3 -8√35/105 -4√910/455 -2√26/13; 0 2/3 -√35/15 -√910/130 3√26/26; 0 0 -3√35/35 √910/35 0]";
    assert_eq!(numbers(&reduction["Q"]), complex(q));
    let iteration = json("rqi", RAYLEIGH, "--start [1 -2 2] --steps 2 --exact");
    assert_eq!(iteration["eigenvalue"], "-137644997822007673342715842/75280549035089328435285489");
    assert_eq!(json("qr-algorithm", QR, "--steps 3 --exact")["steps"][2]["R"][1][2], "1/5");
    // The slope K becomes -K³.
    assert_eq!(
        numbers(&json("subspace", "[3 0; 0 7]", "--start [1; 2/5] --steps 1 --field rational")["X"]),
        complex("[1; -8/125]")
    );
}

#[test]
fn power_iteration_never_returns_its_stuck_estimate() {
    for options in ["--exact", "--exact --steps 5", "--steps 1", "--field f32", "", "--bits 200"] {
        let report = run("power", "[-2 0; 0 2]", &format!("--start [3 4] {options}")).unwrap();
        let failure = report.failure().unwrap();
        assert!(failure.kind() == ErrorKind::NoConvergence && failure.to_string().contains("try a shift"));
        assert!(!report.render(Format::Json).contains("\"eigenvalue\""));
    }
    snapshot(
        "power-iteration-stuck",
        &run("power", "[-2 0; 0 2]", "--start [3 4] --exact").unwrap().render(Format::Text),
    );
    assert_near(&numbers(&json("power", "[-2 0; 0 2]", "--shift -1")["eigenvalue"]), &complex("2"), "1e-14");
}

fn assert_same_numbers(got: &Value, want: &Value, tolerance: &str) {
    for (got, want) in got["steps"].as_array().unwrap().iter().zip(want["steps"].as_array().unwrap()) {
        // w grows as the shift nears an eigenvalue, and only its direction v is accurate.
        for key in ["v", "lambda", "Q", "R", "A", "Qtotal", "Z"].into_iter().filter(|key| want.get(key).is_some()) {
            assert_near(&numbers(&got[key]), &numbers(&want[key]), tolerance);
        }
    }
}

#[test]
fn every_field_agrees_with_the_exact_steps() {
    for (name, command, matrix, options) in EXAMPLES.into_iter().filter(|example| example.0 != "rayleigh-slope") {
        let want = json(command, matrix, &format!("{options} --exact"));
        for (field, tolerance) in
            [("--field f32", "2e-4"), ("", "1e-12"), ("--bits 200", "1e-56"), ("--digits 30", "1e-28")]
        {
            assert_same_numbers(&json(command, matrix, &format!("{options} {field}")), &want, tolerance);
        }
        // An imaginary part far below rounding level selects the complex field and changes nothing else.
        if name != "qr-algorithm-wilkinson" {
            let tinted = matrix.replacen(' ', "+1e-70i ", 1);
            assert_same_numbers(&json(command, &tinted, options), &want, "1e-12");
            assert_same_numbers(&json(command, &tinted, &format!("{options} --bits 200")), &want, "1e-56");
        }
    }
}

#[test]
fn rationals_go_as_far_as_the_roots_are_rational() {
    let report = run("hessenberg", HESSENBERG, "--field rational").unwrap();
    assert_eq!(report.failure().unwrap().to_string(), "step 2: √(35/81) is not rational; use --exact");
    assert!(report.render(Format::Text).contains("14/15"));
    assert_eq!(json("qr-algorithm", QR, "--field rational --steps 4")["eigenvalues"][0], "41/17");
}

#[test]
fn a_shift_at_an_eigenvalue_gives_the_eigenvector() {
    let exact = json("inverse", QR, "--shift 1 --exact --steps 9");
    assert_eq!((numbers(&exact["eigenvector"]), exact["steps"].as_array().unwrap().len()), (complex("[1 0 1]/√2"), 2));
    assert_near(&numbers(&json("inverse", QR, "--shift 1")["eigenvector"]), &complex("[1 0 1]/√2"), "1e-15");
    for field in ["--exact", "--field rational", ""] {
        assert_near(
            &numbers(&json("qr-algorithm", QR, &format!("--shift 1 --steps 1 {field}"))["eigenvalues"][2]),
            &complex("1"),
            "1e-15",
        );
    }
}

#[test]
fn the_default_start_is_not_the_eigenvector_of_ones() {
    assert_near(
        &numbers(&json("power", "[4 -1 -1 -1; -1 4 -1 -1; -1 -1 4 -1; -1 -1 -1 4]", "")["eigenvalue"]),
        &complex("5"),
        "1e-14",
    );
}

#[test]
fn an_exact_iteration_stops_at_its_budget_with_its_steps() {
    let report = run("rqi", RAYLEIGH, "--exact --steps 40 --budget 2000").unwrap();
    let failure = report.failure().unwrap();
    assert!(failure.kind() == ErrorKind::Limit && failure.to_string().contains("--bits"), "{failure}");
    assert!(report.render(Format::Text).contains("Step 2"));
    assert_eq!(
        run("qr-algorithm", "[0 1; 1 0]", "--exact").unwrap().failure().unwrap().kind(),
        ErrorKind::NoConvergence
    );
}
