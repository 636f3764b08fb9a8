//! Files that other programs write, and that they must be able to read.

use crate::command_helpers::*;
use eigenfield::Matrix;
use eigenfield::exact::{Budget, Exact};
use eigenfield::io::Source;
use eigenfield::tasks::{Format, Sheet, Verdict};
use std::io::Write;

fn read(bytes: &[u8]) -> Matrix<Exact> {
    Source::parse(bytes).unwrap().to_matrix(&Budget::unlimited()).unwrap()
}

fn item(path: &std::path::Path, name: Option<&str>) -> Vec<Exact> {
    Source::open(path, name).unwrap().to_matrix(&Budget::unlimited()).unwrap().into_vec()
}

fn npy(header: &str, data: &[u8]) -> Vec<u8> {
    [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header.as_bytes(), data].concat()
}

#[test]
fn ordinary_input_is_read() {
    for text in [
        "\"a\",\"Sales\n2020\"\n1,0\n0,4\n",
        ",x,y\n\"a #1\",1,0\n\"b\n% 2\",0,4\n",
        ",x,y\nlot #1,1,0\nlot #2,0,4\n",
        ",x,y\n#1,1,0\n#2,0,4\n",
        "[a],[b]\n1,0\n0,4",
        "a (net,b\n1,0 # first, of two\n0,4",
        "%%MatrixMarket matrix array unsigned-integer general\n2 2\n1\n0\n0\n4\n",
        "%%MatrixMarket matrix array real general\n2 2\n0.1+001\n0\n0\n40-1\n",
        "matrix(\n[[mpf('1.0'), mpf('0.0')],\n [mpf('0.0'), mpc(real='4.0', imag='0.0')]])",
        r"\pmatrix{1 & 0 \cr 0 & 4 \cr}",
        r"\begin{bmatrix} 0.\overline{9} \amp 0 \\ \overline{2i}+2i \amp 4 \end{bmatrix}",
        "\u{1b}[1;32m1\u{1b}[0m 0\n0 \u{1b}[31m4\u{1b}[m",
    ] {
        assert_eq!(complex(text), complex("[1 0; 0 4]"), "{text}");
    }
    for text in ["(1,0)^{T}", r"\left(1,0\right)^t", r"(1,0)^{\mathsf{T}}"] {
        assert_eq!(complex(text), complex("[1; 0]"), "{text}");
    }
    assert_eq!(read(&npy("{'descr': '|u1', 'fortran_order': False, 'shape': (1L, 2L)}", &[3, 5])), complex("[3 5]"));
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    zipped.write_all(b"3 5").unwrap();
    assert_eq!(read(&[zipped.finish().unwrap(), vec![0; 500]].concat()), complex("[3 5]"));
}

#[test]
fn what_would_be_misread_is_refused() {
    let message = |bytes: &[u8]| Source::parse(bytes).unwrap_err().to_string();
    assert!(message(b"1 0.2500000-100\n0 4").contains("line 1, column 3: \"0.2500000-100\" is ambiguous"));
    assert!(
        message(&npy("{'descr': [('<i1', '|u1')], 'fortran_order': False, 'shape': (1,)}", &[3]))
            .contains("structured")
    );
}

#[test]
fn a_sheet_may_be_any_valid_toml() {
    let sheet = "command = 'eig'\nmatrix = [\n [1_000, 0], # row 1\n [0, 0x2],\n]\n[claims]\neigenvalues = [\n \"\\u221a4\", # small\n +1_000,\n]\n'eigenvalues[1]' = 2.0_0";
    let verdicts: Vec<_> = Sheet::parse(sheet).unwrap().check().unwrap().iter().map(|claim| claim.verdict()).collect();
    assert_eq!(verdicts, [Verdict::Exact; 2]);
}

#[test]
fn reports_of_the_first_release_still_open() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/5d45ff4");
    let h = numbers(&json("hessenberg", "[1 3 4; 3 2 1; 4 1 5/7]", "--exact")["H"]).into_vec();
    for extension in ["json", "csv", "mtx", "tex"] {
        assert_eq!(item(&folder.join(format!("hessenberg.{extension}")), Some("H")), h);
        let values = item(&folder.join(format!("eig.{extension}")), Some("eigenvalues"));
        assert_near(&Matrix::from_rows(&[values]).unwrap(), &complex("[5/2-√15/2*i 5/2+√15/2*i]"), "1e-15");
    }
    assert_eq!(item(&folder.join("exact-values.mtx"), None), complex("[1/2 41/17]").into_vec());
}

#[test]
fn full_values_and_tiles_of_the_second_release_still_open() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/764a158");
    assert_eq!(item(&folder.join("full-values.mtx"), None), complex("[1/2 41/17]").into_vec());
    let hilbert = (0..900).map(|at| complex(&format!("1/{}", at / 30 + at % 30 + 1))[(0, 0)].clone());
    assert_eq!(item(&folder.join("tiles.tex"), Some("value")), Vec::from_iter(hilbert));
}

#[test]
fn matrix_market_has_decimals_in_short_lines() {
    let market = |command, matrix, options| run(command, matrix, options).unwrap().render(Format::MatrixMarket);
    let text = market("eig", "[1/2 0; 0 41/17]", "--exact");
    assert!(text.ends_with("2 1\n0.5\n2.4117647058823529412\n"), "{text}");
    assert_eq!(complex(&text), complex("[1/2; 41/17]"));
    assert_eq!(complex(&text.replace("\n0.5\n", "\n0.7\n"))[(0, 0)], complex("0.7")[(0, 0)]);
    let long = market("eig", "[1 2; -3 4]", "--digits 3000");
    assert!(long.lines().all(|line| line.len() <= 1024));
    assert_eq!(
        complex(&long).into_vec(),
        numbers(&json("eig", "[1 2; -3 4]", "--digits 3000")["eigenvalues"]).into_vec()
    );
    assert_eq!(complex(&market("gershgorin", "[1 2; 3 4]", "")), complex("[1 2; 4 3]"));
    assert!(market("eig", "[1 0; 0 2]", "--range 5:6").ends_with("\n0 1 0\n"));
}

#[test]
fn latex_sets_oversize_items_in_pieces_that_read_back() {
    let wide = (0..110)
        .map(|i| (0..110).map(|j| if i == j { "1 " } else { "0 " }).collect::<String>())
        .collect::<Vec<_>>()
        .join("\n");
    let file = tempfile::NamedTempFile::new().unwrap();
    for (command, matrix, options, key) in [
        ("rqi", "[2 1 1; 1 3 1; 1 1 4]", "--steps 4 --exact --start [1 1 1]", "eigenvector"),
        ("eig", "[1 2; 3 4]", "--digits 3300", "eigenvalues"),
        ("eig", &wide, "--vectors", "eigenvectors"),
    ] {
        let text = run(command, matrix, options).unwrap().render(Format::Latex);
        let mut rows = text.lines().filter(|line| !line.starts_with('%')).flat_map(|line| line.split("\\\\"));
        assert!(rows.all(|row| row.len() <= 450));
        std::fs::write(&file, text).unwrap();
        assert_eq!(item(file.path(), Some(key)), numbers(&json(command, matrix, options)[key]).into_vec());
    }
}

#[test]
fn the_imaginary_unit_suits_its_reader() {
    let report = run("eig", "[2 -1; 1 2]", "").unwrap();
    assert!(report.render(Format::Text).contains("2-i "));
    assert_eq!(report.render(Format::Csv), "2-1i\n2+1i\n");
    assert_eq!(report.with_imaginary_j(true).render(Format::Csv), "2-1j\n2+1j\n");
}
