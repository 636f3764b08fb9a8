//! Input as people have it.

use crate::command_helpers::{complex, exact};
use eigenfield::exact::{Budget, Exact};
use eigenfield::io::{Source, parse_matrix};
use eigenfield::*;
use std::io::Write;

#[track_caller]
fn read(bytes: &[u8]) -> Matrix<Exact> {
    Source::parse(bytes)
        .and_then(|source| source.to_matrix(&Budget::unlimited()))
        .unwrap_or_else(|error| panic!("{}: {error}", String::from_utf8_lossy(bytes)))
}

fn npy(descr: &str, fortran: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{descr}', 'fortran_order': {fortran}, 'shape': (2, 2), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

#[test]
fn every_form_gives_the_same_real_matrix() {
    let want = Matrix::from([[4, -1], [3, 8]].map(|row| row.map(|x| Exact::integer(&Budget::unlimited(), x))))
        * complex("1/2")[(0, 0)].clone();
    let market = "%%MatrixMarket matrix array real general\n% note\n2 2\n2\n1.5\n-.5\n4e0\n";
    for text in [
        "2,-0.5\n1.5,4\n",
        "\u{feff}2;-0,5\r\n1,5;4\r\n;\r\n",
        "sep=;\n2;-0.5\n1.5;4",
        "\"2\",\"-0,5\"\r\"1,5\",\"4\"\r",
        "Table 3\n\n2 -0.5\n1.5 4",
        "Stiffness [N/m],,\n,a,b\nmass [kg],2,-0.5\nb,1.5,4\n",
        ",0,1\n0,2,-0.5\n1,1.5,4\n",
        "     0    1\n0  2.0 -0.5\n1  1.5  4.0",
        "id,x,y\n1,2,-0.5\n2,1.5,4",
        ",,\n,2,-0.5,\n,1.5,4,\n",
        "| a | b |\n|---|---|\n| 2 | -0.5 |\n| 1.5 | 4 |",
        "# savetxt\n2.0e+00\t-5.0e-01\n1.5e+00\t4.0e+00\n",
        "2 -1/2; 3/2 4",
        "```csv\n2,-0.5\n1.5,4\n```",
        "a,b,name\n2,-0.5,first\n1.5,4,second",
        "b,a,name\n-0.5,2,a\n4,1.5,b",
        "name,b,a\n,-,-\na,-0.5,2\nb,4,1.5",
        "a,a,b\na,2,-0.5\nb,1.5,4",
        "［２，－０．５；１．５，４］",
        "A = [2, -1/2; 1.5 4]; % MATLAB",
        "[2 1.5\n -.5 4]'",
        "ans =\n\n   1.0e+01 *\n\n    0.2000   -0.0500\n    0.1500    0.4000",
        "2×2 Matrix{Rational{Int64}}:\n 2//1  -1//2\n 3//2   4//1",
        "np.array([[ 2. , -0.5],\n       [ 1.5,  4. ]], dtype=float32)",
        "[[ 2.  -0.5]\n [ 1.5  4. ]]",
        "{{2, -1/2}, {15.*^-1, Sqrt[16]}} // MatrixForm",
        r#"{"A": [["2", "-1/2"], [1.5, 4]], "seconds": 1}"#,
        r"$A = \frac{1}{2} \begin{bmatrix} 4 & -1 \\ \sqrt{9} & 2^3 \\ \end{bmatrix}$.",
        r"\left(\begin{array}{c|c} 2 & -\tfrac12 \\ \hline 1.5\dots & 4 \end{array}\right)",
        "[4 −1; 3 8]/2",
        "2\u{a0}−½\n1½ √16",
        "2.0D+00 -5.0d-1\n15×10⁻¹ 4.",
        "[ 2  -0.5 ]\n[ 1.5  4 ]",
        market,
        "%%MatrixMarket matrix coordinate real general\n2 2 5\n1 1 2\n2 1 1\n1 2 -0.5\n2 2 4\n2 1 0.5",
    ] {
        assert_eq!(read(text.as_bytes()), want, "{text}");
    }
    let wide =
        |unit: fn(u16) -> [u8; 2]| "\u{feff}2\t-0.5\r\n1.5\t4".encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    zipped.write_all(market.as_bytes()).unwrap();
    let by_rows = npy("<f8", "False", [2.0f64, -0.5, 1.5, 4.0].map(f64::to_le_bytes).as_flattened());
    let by_columns = npy(">f4", "True", [2.0f32, 1.5, -0.5, 4.0].map(f32::to_be_bytes).as_flattened());
    for bytes in [
        wide(u16::to_le_bytes),
        wide(u16::to_be_bytes),
        zipped.finish().unwrap(),
        by_rows,
        by_columns,
        b"Gr\xf6\xdfe\n2 -0.5\n1.5 4".to_vec(),
    ] {
        assert_eq!(read(&bytes), want);
    }
}

#[test]
fn every_form_gives_the_same_complex_matrix() {
    let want = Matrix::from(
        [[(1, 0), (2, -3)], [(2, 3), (-4, 0)]].map(|row| row.map(|(re, im)| Complex::new(re.into(), im.into()))),
    );
    for text in [
        "[1 2-3i; 2+3i -4]",
        "[1 2 - 3im; 2 + 3im -4]",
        "   1.0000 + 0.0000i   2.0000 - 3.0000i\n   2.0000 + 3.0000i  -4.0000 + 0.0000i",
        "[[ 1. +0.j  2. -3.j]\n [ 2.+3.j -4.+0.j]]",
        "array([[ 1. +0.j,  2. -3.j],\n       [ 2.+3.j, -4.+0.j]])",
        " (1.0e+00+0.0e+00j)  (2.0e+00+-3.0e+00j)\n (2.0e+00+3.0e+00j)  (-4.0e+00+0.0e+00j)",
        "{{1, 2 - 3 I}, {2 + 3*I, -4}}",
        "%%MatrixMarket matrix array complex hermitian\n2 2\n1 0\n2 3\n-4 0",
        "%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n1 1 1 0\n1 2 2 -3\n2 2 -4 0",
    ] {
        assert_eq!(read(text.as_bytes()), want, "{text}");
    }
    assert_eq!(read(b"%%MatrixMarket matrix array integer skew-symmetric\n2 2\n7"), complex("[0 -7; 7 0]"));
    assert_eq!(read(b"%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1"), complex("[0 1; 1 0]"));
    assert_eq!(
        read(&npy("<i2", "False", [1i16, -2, 3, -4].map(i16::to_le_bytes).as_flattened())),
        complex("[1 -2; 3 -4]")
    );
}

#[test]
fn thousands_may_be_grouped_where_one_reading_is_left() {
    for text in [
        "\"-1,200.75\",0.5\n\"7,000\",\"1,234,567\"",
        "-1.200,75;0,5\n7.000;1.234.567",
        "-1\u{a0}200,75;0,5\n7\u{202f}000;1234567",
        "-1'200.75;0.5\n7000;1'234'567",
        "-1,200.75\t0.5\n7,000\t1,234,567",
    ] {
        assert_eq!(read(text.as_bytes()), complex("[-1200.75 0.5; 7000 1234567]"), "{text}");
        assert!(Source::parse(text.as_bytes()).unwrap().notes()[0].starts_with("thousands are grouped"));
    }
    assert_eq!(read(b"1,234;5\n6;7"), complex("[1.234 5; 6 7]"));
    assert_eq!(read(b"1.234;5\n6;7"), complex("[1.234 5; 6 7]"));
}

#[test]
fn text_is_rounded_once() {
    assert_eq!(exact("0.1"), exact("1/10"));
    // Rounding to f64 first would land on a tie, and then on 1.
    assert_eq!(parse_matrix::<f32>(&(), "1.00000005960464477539062500001").unwrap()[(0, 0)], 1.0 + f32::EPSILON);
    assert_eq!(
        parse_matrix::<rug::Float>(&Precision::new(300), "0.1").unwrap()[(0, 0)],
        rug::Float::with_val(300, 1) / 10u32
    );
    assert_eq!(parse_matrix::<BigRational>(&(), "0.25").unwrap()[(0, 0)].to_string(), "1/4");
    assert_eq!(
        parse_matrix::<f64>(&(), "[1 1e310]").unwrap_err().to_string(),
        "entry (1, 2): 1e310 is too large for this field"
    );
}

#[test]
fn what_is_skipped_is_mentioned() {
    let notes = Source::parse(b"Title\n,a,b\nx,1,2\ny,3,4").unwrap().notes().join("; ");
    assert_eq!(
        notes,
        r#"skipped line 1 as a title or as labels: "Title"; skipped line 2 as a title or as labels: ",a,b"; skipped the first column as row labels: "x", …"#
    );
}

#[test]
fn what_is_wrong_or_ambiguous_is_refused_with_its_place() {
    let deep = format!("{}1{}", "(".repeat(5000), ")".repeat(5000));
    for (text, place, cause) in [
        ("", "1, column 1", "empty"),
        ("[1 - 2; 3 4]", "1, column 4", "ambiguous"),
        ("[1 -2, 3]", "1, column 4", "ambiguous"),
        ("1,,2\n3,4,5", "1, column 3", "cell is empty"),
        (",2\n3,4", "1, column 1", "cell is empty"),
        ("a,b,c\n,1,2\n1,3,4\n2,4,5", "2, column 1", "cell is empty"),
        ("1,(0.5)\n3,4", "1, column 3", "in accounts"),
        ("1 2\n3", "2, column 1", "row 2 has 1 entry, but row 1 has 2"),
        ("x 2\n3 4", "1, column 1", "not a number"),
        ("1 2\nx 4", "2, column 1", "not a number"),
        ("1 2x\n3 4", "1, column 4", "unexpected"),
        ("1,#N/A\n3,4", "1, column 3", "not a number"),
        ("nan nan\n3 4", "1, column 1", "not a finite number"),
        ("[1 2; 3 4", "1, column 1", "never closed"),
        ("1,234\t2\n3\t4", "1, column 1", "group thousands"),
        ("1,234;0.5\n3;4", "1, column 7", "thousands"),
        ("1.234,5;2.5\n3;4", "1, column 1", "thousands"),
        ("1.234,5;1,234.5\n3;4", "1, column 1", "thousands"),
        ("12,34.5;2\n3;4", "1, column 1", "thousands"),
        ("1 234,2\n3,4", "1, column 3", "unexpected"),
        ("1,2.5-\n3,4", "1, column 3", "ends in a minus"),
        ("2024-01-02,1\n3,4", "1, column 1", "date"),
        ("1/2√2", "1, column 4", "above or below"),
        ("[1 1/0]", "1, column 5", "division by zero"),
        ("[[1, 2], ..., [3, 4]]", "1, column 10", "left out"),
        (r"\begin{pmatrix} 1 & \cdots \end{pmatrix}", "1, column 21", "left out"),
        ("1e999999999999", "1, column 1", "limit of ±100000"),
        ("9^9^9", "1, column 2", "limit"),
        (&deep, "1, column 102", "nesting"),
        ("%%MatrixMarket matrix coordinate real general\n2000000000 2000000000 1\n1 1 1", "2, column 1", "limit"),
        ("%%MatrixMarket matrix array real general\n20000 20000\n1", "3, column 2", "promises 400000000 entries"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n3 1 1", "3, column 1", "not from 1 to 2"),
        ("%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1", "4, column 1", "one triangle"),
    ] {
        let message = Source::parse(text.as_bytes()).map(|source| source.rows()).expect_err(text).to_string();
        assert!(message.starts_with(&format!("line {place}: ")) && message.contains(cause), "{text:.40}: {message}");
    }
}

#[test]
fn a_file_beyond_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    let open = || assert_eq!(Source::open(file.path(), None).unwrap_err().kind(), ErrorKind::Limit);
    assert!(allocation_counter::measure(open).bytes_max < 1 << 16);
}
