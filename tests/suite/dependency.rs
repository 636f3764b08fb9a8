//! The library as other programs use it.

use crate::kinds::{hermitian_part, random};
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
