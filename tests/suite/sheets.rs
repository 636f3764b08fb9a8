use crate::lecture::QR;
use eigenfield::tasks::Verdict::*;
use eigenfield::tasks::{Format, Judgement, Sheet, Verdict};
use std::path::Path;

fn check(head: &str, name: &str, claim: &str) -> eigenfield::Result<Judgement> {
    Ok(Sheet::parse(&format!("{head}\n[claims]\n\"{name}\" = '{claim}'"))?.check()?.remove(0))
}

fn head(command: &str, matrix: &str, options: &str) -> String {
    format!("command = '{command}'\nmatrix = '{matrix}'\noptions = {{ {options} }}")
}

#[track_caller]
fn assert_verdicts(head: &str, cases: &[(&str, &str, Verdict)]) {
    for &(name, claim, verdict) in cases {
        let judgement = check(head, name, claim).unwrap();
        assert_eq!(judgement.verdict(), verdict, "{claim}: {judgement:?}");
    }
}

#[test]
fn the_lecture_has_one_misprint() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/sheets");
    let sheets = ["hessenberg", "rayleigh", "qr-algorithm"]
        .map(|name| Sheet::open(&folder.join(format!("lecture-{name}.toml"))).unwrap());
    let faults: Vec<Judgement> = sheets
        .iter()
        .flat_map(|sheet| sheet.check().unwrap())
        .filter(|judgement| judgement.verdict() > Digits)
        .collect();
    assert_eq!(format!("{faults:?}"), r#"[R3: wrong ["[2,3] is 1/5 ≈ 0.2, not 1/3"]]"#);
}

#[test]
fn digits_are_right_as_rounded_or_cut() {
    let cases = [
        ("2.412", Digits),
        ("2.411", Digits),
        ("2.411...", Digits),
        ("2...", Digits),
        ("24.12e-1", Digits),
        (r"0.2412\times10^{1}", Digits),
        ("41/17", Exact),
    ];
    let wrong = ["2.413", "2.410", "2", "-2.412", "12/5", "2.4110"].map(|claim| (claim, Wrong));
    let cases: Vec<_> = cases.into_iter().chain(wrong).map(|(claim, verdict)| ("A4[1,1]", claim, verdict)).collect();
    assert_verdicts(&head("qr-algorithm", QR, "steps = 4"), &cases);
    assert_verdicts(
        &head("eig", "[0 -1; 1 1]", ""),
        &[
            ("eigenvalues[2]", "0.5+0.87i", Digits),
            ("eigenvalues[2]", "0.5+0.860i", Wrong),
            ("eigenvalues[2]", "0.5", Wrong),
        ],
    );
}

#[test]
fn a_repeated_eigenvalue_leaves_the_basis_free() {
    let cases = [
        ("eigenvectors", "[1 1 1; 1 -1 0; 0 0 1]", Convention),
        ("X", "[2 1 1; 0 1 -1; 2 0 0]", Convention),
        ("left_eigenvectors", "[1 1 0; 1 -1 0; -1 -1 1]", Convention),
        ("eigenvectors", "[1 1 1; 1 1 0; 0 0 1]", Wrong),
        ("eigenvectors", "[1 1 0; 1 -1 0; 0 0 1]", Wrong),
        ("left_eigenvectors", "[1 1 1; 1 -1 0; 0 0 1]", Wrong),
    ];
    assert_verdicts(&head("eig", "[2 0 1; 0 2 0; 0 0 3]", "vectors = true, left = true"), &cases);
}

#[test]
fn a_convention_is_one_consistent_choice() {
    assert_verdicts(
        &head("qr-algorithm", QR, "steps = 4"),
        &[
            ("Qtotal4", "[-9 12 -8; 12 1 -12; 8 12 9]/17", Convention),
            ("Qtotal4", "[-9 12 -8; -12 1 -12; 8 12 9]/17", Wrong),
            ("Qtotal4", "[-9 -12 8; -12 1 -12; -8 12 9]/17", Wrong),
            ("Qtotal4", "[18 12 -8; -24 1 -12; -16 12 9]/17", Wrong),
            ("A4", "[41 1 0; 1 17 1; 0 1 -7]/17", Convention),
            ("A4", "[41 1 0; -1 17 1; 0 1 -7]/17", Wrong),
            ("A4[1,1]", "-41/17", Wrong),
            ("R1", "[-1.414 1.414 0.707; 0 1 1; 0 0 *]", Convention),
            ("R1", "[-1.414 -1.414 -0.707; 0 1 1; 0 0 *]", Wrong),
            ("A4", "[1 2; 3 4]", Wrong),
        ],
    );
    assert_verdicts(
        &head("eig", QR, "vectors = true"),
        &[
            ("eigenvalues", "[1+√2 1 1-√2]", Convention),
            ("eigenvalues", "[1 1 1-√2]", Wrong),
            ("eigenvectors", "[-1 1 -1; √2 0 -√2; 1 1 1]", Convention),
            ("eigenvectors", "[-1 1 -1; √2 0 √2; 1 1 1]", Wrong),
            ("eigenvectors[1,1]", "7", Wrong),
            ("eigenspace3", "[-0.71 1.00 0.71]", Convention),
            ("minimal_polynomial1", "[1 -2 -1]", Exact),
            ("geometric", "[1 1 1]", Exact),
            ("diagonalizable", "false", Wrong),
        ],
    );
    assert_verdicts(
        &head("eig", "[1 1 1; 1 1 1; 1 1 1]", "vectors = true"),
        &[("eigenspace1", "[1 1; -1 1; 0 -2]", Convention), ("eigenspace1", "[1 2; -1 -2; 0 0]", Wrong)],
    );
    let note = check(&head("qr", "[3 1; 4 2]", ""), "Q", "[3 4; 4 -3]/5").unwrap().details().collect::<Vec<_>>();
    assert_eq!(note, ["with another sign in column 2"]);
}

#[test]
fn every_command_can_be_checked() {
    let a = "[2 1; 1 2]";
    for (command, matrix, options, name, claim) in [
        ("schur", a, "", "T", "[1 0; 0 3]"),
        ("charpoly", a, "", "coefficients", "[1 -4 3]"),
        ("roots", "[1 0 -2]", "", "roots", "[-√2 √2]"),
        ("info", a, "", "determinant", "3"),
        ("info", a, "", "normal", "true"),
        ("simultaneous", a, "steps = 1", "Z1", a),
        ("inverse", a, "steps = 1, start = [1, 0]", "w1", "(2, -1)/3"),
        ("subspace", a, "steps = 1, start = [1, 1]", "ritz", "3"),
    ] {
        assert_verdicts(&head(command, matrix, options), &[(name, claim, Exact)]);
    }
}

#[test]
fn mistakes_in_a_sheet_are_named() {
    let (good, message) = (head("qr-algorithm", QR, "steps = 2"), |head: &str, name, claim| {
        check(head, name, claim).unwrap_err().to_string()
    });
    assert!(
        message(&good, "B2", "1")
            .contains("line 5: claim \"B2\": nothing has this name; the names are shift1…shift2, Q1…Q2, R1…R2, A1…A2")
    );
    assert!(message(&good, "A2[4,1]", "1").ends_with("A2 is 3×3, and its indices count from 1"));
    assert!(message(&good, "A2", "[1 x]").ends_with("line 1, column 4: \"x\" is not a number"));
    assert!(
        message(&head("qr-algorithm", QR, "step = 2"), "A2", "1")
            .contains("has no option \"step\"; its options are qr, shift")
    );
    assert!(message(&format!("version = 2\n{good}"), "A2", "1").contains("this release reads version 1"));
}

#[test]
fn users_text_stays_text() {
    let judgement = check(&head("eig", "[4]", ""), "eigenvalues", r"-\frac{1}{2}").unwrap();
    let report = Judgement::report(&[judgement]);
    assert!(report.render(Format::Latex).contains(r"not -\textbackslash{}frac\{1\}\{2\}"));
    let spreadsheet =
        Judgement::report(&[Sheet::parse(&format!("{}\nclaims = {{ eigenvalues = 4 }}", head("eig", "[4]", "")))
            .unwrap()
            .check()
            .unwrap()
            .remove(0)]);
    assert_eq!(spreadsheet.render(Format::Csv), "sheet,name,verdict,note,wrong\nsheet,eigenvalues,exact,,\n");
}

#[test]
fn paths_in_a_sheet_start_from_its_folder() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.csv"), "4").unwrap();
    std::fs::write(folder.path().join("sheet.toml"), "command = 'eig'\nmatrix = 'a.csv'\nclaims = { eigenvalues = 4 }")
        .unwrap();
    assert_eq!(Sheet::open(&folder.path().join("sheet.toml")).unwrap().check().unwrap()[0].verdict(), Exact);
}
