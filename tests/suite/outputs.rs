//! What is written reads back.

use crate::command_helpers::*;
use crate::lecture::{HESSENBERG, QR};
use eigenfield::exact::{Budget, Exact};
use eigenfield::io::{Notation, Source, parse_matrix, to_text};
use eigenfield::tasks::Format;
use eigenfield::*;

const FORMATS: [Format; 4] = [Format::Json, Format::Latex, Format::Csv, Format::MatrixMarket];

#[test]
fn every_format_is_lossless() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (command, matrix, options, items) in [
        ("hessenberg", HESSENBERG, "--exact", &["H", "Q", "Q2", "v3"][..]),
        ("eig", "[1 2e-9; -3 1]", "--vectors", &["eigenvalues", "eigenvectors"]),
        ("eig", "[1 2; -3 4]", "--vectors --exact", &["eigenvalues", "eigenvectors"]),
        ("schur", "[1e30 2i; -3 4]", "--bits 100", &["T", "Q"]),
        ("rqi", QR, "--steps 1 --exact", &["eigenvalue", "eigenvector", "lambda0"]),
    ] {
        let report = run(command, matrix, options).unwrap();
        for item in items {
            let read = FORMATS.map(|format| {
                std::fs::write(&file, report.render(format)).unwrap();
                let source = Source::open(file.path(), Some(item))
                    .unwrap_or_else(|error| panic!("{item} in {format:?}: {error}"));
                source.to_matrix::<Exact>(&Budget::unlimited()).unwrap().into_vec()
            });
            assert!(read.iter().all(|entries| *entries == read[0]), "{command} {item}: {read:?}");
        }
    }
}

#[test]
fn a_report_with_one_matrix_needs_no_name() {
    let report = run("eig", QR, "--bits 90").unwrap();
    for format in FORMATS.into_iter().chain([Format::Text]) {
        assert_eq!(
            complex(&report.render(format)).into_vec(),
            numbers(&json("eig", QR, "--bits 90")["eigenvalues"]).into_vec(),
            "{format:?}"
        );
    }
    let error = Source::parse(run("schur", QR, "").unwrap().render(Format::Csv).as_bytes()).unwrap_err();
    assert_eq!(error.to_string(), r#"it holds several items; write FILE#NAME with one of "T", "Q""#);
}

#[test]
fn printed_text_can_be_pasted_back() {
    let (text, json) = (
        run("hessenberg", HESSENBERG, "--exact").unwrap().render(Format::Text),
        json("hessenberg", HESSENBERG, "--exact"),
    );
    let paragraph = |label: &str| text.split("\n\n").find(|paragraph| paragraph.contains(label)).unwrap();
    assert_eq!(complex(paragraph("Q₂ =")), numbers(&json["steps"][1]["Q"]));
    assert_eq!(complex(paragraph("A₂ =")), numbers(&json["steps"][1]["A"]));
    assert_eq!(complex(text.lines().find(|line| line.contains("v₂ =")).unwrap()), numbers(&json["steps"][1]["v"]));
}

#[test]
fn floats_carry_the_digits_that_round_trip() {
    for x in [0.1, -2.5e-3, 1e300, 5e-324, 123456.789, 1e16, f64::MAX, 1.0 / 3.0] {
        for notation in [Notation::Ascii, Notation::Latex] {
            assert_eq!(parse_matrix::<f64>(&(), &to_text(&x, notation)).unwrap()[(0, 0)], x);
        }
    }
    assert_eq!(
        [0.0, -0.0, 100.0, 0.00025, 2.5e-5].map(|x| to_text(&x, Notation::Ascii)),
        ["0", "0", "100", "0.00025", "2.5e-5"]
    );
}

#[test]
fn pictures_have_axes_legends_and_any_scale() {
    let svg =
        |command, matrix, options| task(command, matrix, options).unwrap().plot(true).run().unwrap().svg().unwrap();
    let discs = svg("gershgorin", "[1 2; -1 5]", "");
    assert!(["real part", "discs", "eigenvalues", "<polygon"].iter().all(|part| discs.contains(part)));
    assert!(svg("power", "[2 0; 0 1]", "").contains("predicted: factor 0.5000 a step"));
    let cubic = svg("rqi", QR, "--bits 12000");
    assert!(cubic.contains("1e-3000") && cubic.contains("predicted: order 3"));
    for (command, matrix) in
        [("eig", "[0 0; 0 0]"), ("eig", "[1e308 0; 0 -1e308]"), ("eig", "[1e-320]"), ("power", "[3]"), ("roots", "[5]")]
    {
        assert!(!svg(command, matrix, "").contains("NaN"));
    }
    assert_eq!(run("eig", QR, "").unwrap().svg().unwrap_err().kind(), ErrorKind::InvalidInput);
}
