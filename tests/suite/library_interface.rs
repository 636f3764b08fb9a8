//! The library as other programs use it.

use crate::command_helpers::complex;
use crate::test_matrices::{hermitian_part, random};
use eigenfield::rug::Float;
use eigenfield::*;

#[test]
fn a_workspace_allocates_nothing() {
    for n in [3, 4, 16, 24] {
        let (a, mut workspace) = (hermitian_part(&random::<f64>(&(), n, n, 1)), Workspace::new(n));
        let (z, mut complex) = (hermitian_part(&random::<Complex<f32>>(&(), n, n, 1)), Workspace::new(n));
        let allocations =
            allocation_counter::measure(|| assert!(workspace.solve(&a).is_ok() && complex.solve(&z).is_ok()));
        assert_eq!(allocations.count_total, 0);
    }
}

#[test]
fn the_solvers_take_at_most_six_matrices_of_memory() {
    let (general, pool) =
        (random::<f64>(&(), 500, 500, 1), rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap());
    for a in [hermitian_part(&general), general] {
        // The first run also allocates the buffers of the matrix product, which a thread keeps.
        let peaks = pool.install(|| [(); 2].map(|()| allocation_counter::measure(|| drop(eig(&a))).bytes_max));
        assert!(peaks[1] <= 5 * 8 * 500 * 500, "{peaks:?} beside the input");
    }
}

#[test]
fn conversions_keep_the_storage_where_they_can() {
    let a = matrix![1.0, 2.0, 3.0; 4.0, 5.0, 6.0];
    let (moved, address) = (a.clone(), |a: &Matrix<f64>| a.as_slice().as_ptr());
    let start = address(&moved);
    let dynamic = nalgebra::DMatrix::from(moved);
    assert_eq!((dynamic[(1, 0)], View::from(&dynamic)[(0, 2)]), (4.0, 3.0));
    let array = ndarray::Array2::from(Matrix::from(dynamic));
    assert_eq!(array[(1, 0)], 4.0);
    let back = Matrix::from(array);
    assert_eq!((&back, address(&back)), (&a, start));

    assert_eq!(Matrix::from(ndarray::array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]), a);
    assert_eq!(Matrix::from(ndarray::Array2::from(a.clone()).slice_move(ndarray::s![.., 1..2])), matrix![2.0; 5.0]);
    assert_eq!(
        [
            faer::MatRef::from(&a).as_ptr(),
            nalgebra::DMatrixView::from(&a).as_ptr(),
            ndarray::ArrayView2::from(&a).as_ptr()
        ],
        [address(&a); 3]
    );
    assert_eq!(Matrix::from(&faer::Mat::from(a.clone())), a);
}

#[test]
fn serde_round_trips_and_checks_the_shape() {
    let stored = r#"{"rows":2,"cols":1,"data":[1.5,-2.0]}"#;
    assert_eq!(serde_json::to_string(&matrix![1.5; -2.0]).unwrap(), stored);
    assert_eq!(serde_json::from_str::<Matrix<f64>>(stored).unwrap(), matrix![1.5; -2.0]);
    assert!(serde_json::from_str::<Matrix<f64>>(&stored.replace(":2,", ":3,")).is_err());
    let precise = random::<Complex<Float>>(&Precision::new(200), 2, 2, 1);
    let back: Matrix<Complex<Float>> = serde_json::from_str(&serde_json::to_string(&precise).unwrap()).unwrap();
    assert_eq!((&back, back.context()), (&precise, precise.context()));
}

#[test]
fn operators_work_on_values_and_references() {
    let a = matrix![1.0, 2.0; 3.0, 4.0];
    let mut b = -&a * 2.0 + &a * &a - a.clone();
    b += &a;
    b *= Matrix::identity(2);
    assert_eq!(format!("{b:.1}"), "[ 5.0   6.0 ]\n[ 9.0  14.0 ]");
    assert_eq!((a.iter().sum::<f64>(), a.row(1).copied().collect::<Vec<_>>()), (10.0, vec![3.0, 4.0]));
    assert!(Matrix::from_rows(&[vec![1.0], vec![1.0, 2.0]]).is_err());
}

#[test]
fn numbers_of_every_field_print() {
    let z = complex("[1-2i 1/2+√3/2*i; 0 -(1+√2)i]");
    assert_eq!(z.to_string(), "[ 1-2i  1/2+(√3/2)i ]\n[ 0+0i   0+(-1-√2)i ]");
    let precise = matrix![Complex::new(Float::with_val(99, 1.5), Float::with_val(99, -2.25))];
    assert_eq!(format!("{precise:.3}"), "[ 1.50-2.25i ]");
    let x = &z[(0, 0)];
    assert_eq!(format!("{:+} {:+} {:4}", x.re, -&x.re - &x.re, x.im.to_decimal(1)), "+1 -2   -2");
    assert_eq!(format!("{:.1}", matrix![3.0, 4.0].norm()), "5.0");
    assert_eq!(
        matrix![BigRational::from_integer(1.into()), BigRational::from_integer(1.into())].norm().to_string(),
        "√(2)"
    );
    assert_eq!([f64::NAN, f64::NEG_INFINITY].map(|x| io::to_text(&x, io::Notation::Ascii)), ["NaN", "-inf"]);
}

#[test]
fn a_norm_does_not_hide_what_is_not_a_number() {
    for a in [matrix![f64::NAN], matrix![0.0, f64::NAN], matrix![f64::NAN, 1e300]] {
        assert!(a.norm().value().unwrap().is_nan() && a.largest_part().is_nan());
        assert!(!a.norm().is_zero() && !a.norm().is_at_most(&f64::MAX));
    }
    assert!(Complex::new(f64::NAN, 0.0).modulus().is_nan());
    assert_eq!(matrix![f64::INFINITY, 1.0].norm().value(), Ok(f64::INFINITY));
    assert!(!matrix![0.3, 0.4].norm().is_at_most(&-1.0));
}

#[test]
fn only_the_commands_advise_options() {
    let failure = |command, matrix, options| match crate::command_helpers::run(command, matrix, options) {
        Ok(report) => report.failure().unwrap().to_string(),
        Err(error) => error.to_string(),
    };
    let inexact = io::parse_matrix::<exact::Surd>(&exact::Budget::unlimited(), "[pi 1; 1 2]").unwrap_err().to_string();
    assert!(inexact.ends_with("has no exact value in rationals and square roots"), "{inexact}");
    assert!(failure("qr", "[pi 1; 1 2]", "--exact").contains("square roots, but eig --digits encloses it; use --bits"));
    assert!(failure("schur", "[1 0; 0 1]", "--b [0 1; 0 0] --exact").ends_with("infinite eigenvalue; use --bits"));
    assert!(failure("qr", "[1]", "--let a").starts_with("--let takes NAME=VALUE"));

    let tiny = "[1 1e-400; 0 2]";
    let note = io::Source::parse(tiny.as_bytes()).unwrap().flush_negligible::<f64>(&()).unwrap();
    assert!(note.contains("underflows") && !note.contains("--"), "{note}");
    let report = crate::command_helpers::run("qr", tiny, "").unwrap();
    assert!(report.render(tasks::Format::Json).contains("all digits; --bits 53 keeps it."));
}
