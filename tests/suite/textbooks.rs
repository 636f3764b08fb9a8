//! Other books' worked examples, each with its own conventions and its own misprints.

use crate::command_helpers::run;
use crate::lecture::snapshot;
use eigenfield::tasks::{Format, Judgement, Sheet, Verdict};
use std::path::Path;

#[test]
fn every_sheet_of_the_books_has_just_its_known_misprints() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples/books");
    let mut paths: Vec<_> = std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let judgements: Vec<Judgement> =
        paths.iter().flat_map(|path| Sheet::open(path).unwrap().check().unwrap()).collect();
    let wrong: Vec<&str> =
        judgements.iter().filter(|judgement| judgement.verdict() == Verdict::Wrong).map(Judgement::name).collect();
    assert_eq!(wrong.join(" "), "aitken6 aitken10 w9 eigenvalues H1 A1 k2 sequence polynomial eigenvalues A3");
    let text = Judgement::report(&judgements).render(Format::Text);
    snapshot("books", &text.replace(&format!("{}{}", folder.display(), std::path::MAIN_SEPARATOR), ""));
}

#[test]
fn pages_of_the_chapter() {
    let pages = [
        ("eig", "[2 2 4; 2 -1 2; 4 2 2]", "--vectors"),
        ("eig", "[.3 .4 .5; .3 .4 .3; .4 .2 .2]", "--vectors --normalize sum"),
        ("matrix-power", "[1 4; 1 1]", ""),
        ("matrix-exp", "[1 -2; 1 3]", ""),
        ("matrix-exp", "[1 2 -4 4; 2 -1 4 -8; 1 0 1 -2; 0 1 -2 3]", "--at 1"),
        ("jordan", "[-1 1 0 0; -1 -3 0 0; 0 0 -3 -1; 1 1 2 0]", ""),
        ("charpoly", "[1 2 -4 4; 2 -1 4 -8; 1 0 1 -2; 0 1 -2 3]", ""),
        ("power", "[4 -1 1; -1 3 -2; 1 -2 3]", "--start [1 0 0] --normalize max --estimate scale --aitken --steps 11"),
        ("sturm", "[4 -2 0; -2 4 -2; 0 -2 5]", "--bisect 2 --interval 0:8 --steps 3 --table"),
        ("deflate", "[4 -1 1; -1 3 -2; 1 -2 3]", "--vector [1 -1 1] --method wielandt"),
        ("gershgorin", "[4 1 0; 1 2 1/2; 0 1/2 -3]", ""),
    ];
    let page = |(command, matrix, options)| {
        let text = run(command, matrix, &format!("{options} --exact")).unwrap().render(Format::Text);
        format!("$ {}\n{text}", format!("{command} {matrix} {options}").trim_end())
    };
    snapshot("chapter", &pages.map(page).join("\n"));
}

#[test]
fn the_upper_shift_at_a_tie() {
    let report =
        run("qr-algorithm", "[3 1 0; 1 3 1; 0 1 3]", "--shift wilkinson --tie upper --steps 1 --exact").unwrap();
    assert!(report.render(Format::Text).contains("μ⁽¹⁾ = 4"));
}
