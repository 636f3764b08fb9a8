//! Eigenvalues alone of long tridiagonal matrices, where several sweeps run at once, and of matrices that are reduced in two stages.

use crate::test_matrices::{hermitian_part, random};
use eigenfield::kernels::Blocking;
use eigenfield::*;

type Family = (&'static str, fn(usize) -> f64, fn(usize) -> f64);

const FAMILIES: [Family; 8] = [
    ("second differences", |_| 2.0, |_| -1.0),
    ("zero diagonal", |_| 0.0, |k| (((k + 1) * (300 - k)) as f64).sqrt()),
    ("Wilkinson", |k| k.abs_diff(150) as f64, |_| 1.0),
    ("glued", |k| (k % 21).abs_diff(10) as f64, |k| if k % 21 == 20 { 1e-6 } else { 1.0 }),
    ("one cluster", |_| 1.0, |k| 1e-7 * (1 + k % 3) as f64),
    ("dimers", |_| 0.0, |k| if k % 2 == 0 { 1.0 } else { 1e-5 }),
    ("valley", |k| 1.2f64.powi(k.abs_diff(150) as i32 - 150), |k| 1.2f64.powi(k.abs_diff(150) as i32 - 152)),
    ("disordered", |k| (k * k % 101) as f64, |k| (k * 7 % 13 + 1) as f64 / 8.0),
];

fn tridiagonal(n: usize, (_, d, e): Family) -> Matrix<f64> {
    Matrix::from_fn(n, n, |i, j| match i.abs_diff(j) {
        0 => d(i),
        1 => e(i.min(j)),
        _ => 0.0,
    })
}

/// Sturm's count of the eigenvalues below `x`.
fn count_below(a: &Matrix<f64>, x: f64) -> usize {
    let pivots = (0..a.rows()).scan(1.0, |pivot, k| {
        *pivot = a[(k, k)] - x - if k > 0 { a[(k, k - 1)].powi(2) / *pivot } else { 0.0 };
        Some(*pivot)
    });
    pivots.filter(|pivot| pivot.is_sign_negative()).count()
}

#[track_caller]
fn assert_enclosed(a: &Matrix<f64>, values: &[f64], radius: impl Fn(f64) -> f64, what: &str) {
    assert_eq!(values.len(), a.rows());
    for (k, &x) in values.iter().enumerate() {
        assert!(count_below(a, x - radius(x)) <= k && count_below(a, x + radius(x)) > k, "{what}: value {k}");
    }
}

#[test]
fn every_value_is_where_sturm_counts_it() {
    for family in FAMILIES {
        let a = tridiagonal(301, family);
        let noise = 301.0 * a.largest_part();
        let values = Solver::new().vectors(false).solve_hermitian(&a).unwrap().into_parts().0;
        assert_enclosed(&a, &values, |_| noise * f64::EPSILON, family.0);
        let single = Solver::new().vectors(false).solve_hermitian(&a.map(&(), |&x| x as f32)).unwrap();
        let values = Vec::from_iter(single.values().iter().map(|&x| f64::from(x)));
        assert_enclosed(&a, &values, |_| noise * f64::from(f32::EPSILON), family.0);
    }
}

#[test]
fn a_long_graded_matrix_keeps_its_small_values() {
    let families: [Family; 2] = [
        ("falling", |k| 1.1f64.powi(-(k as i32)), |k| 0.3 * 1.1f64.powi(-(k as i32))),
        ("rising", |k| 1.1f64.powi(k as i32), |k| 0.3 * 1.1f64.powi(k as i32)),
    ];
    for family in families {
        let a = tridiagonal(1100, family);
        let values = Solver::new().vectors(false).solve_hermitian(&a).unwrap().into_parts().0;
        assert_enclosed(&a, &values, |x| 1e-12 * x, family.0);
    }
}

#[test]
fn two_stages_agree_with_one_at_every_width() {
    let mut blocking = Blocking::default();
    blocking.one_stage = 0;
    let dense = hermitian_part(&random::<Complex<f64>>(&(), 131, 131, 1));
    for (panel, width, scale) in [(1, 131, 1.0), (32, 131, 1e305), (65, 131, 1e-305), (32, 5, 1.0), (32, 33, 1.0)] {
        blocking.panel = panel;
        let a = Matrix::from_fn(131, 131, |i, j| dense[(i, j)] * if i.abs_diff(j) <= width { scale } else { 0.0 });
        let (all, solver) = (eigh(&a).unwrap().into_parts().0, Solver::new().vectors(false).blocking(blocking));
        let middle = |k: usize| all[k - 1] / 2.0 + all[k] / 2.0;
        for (solver, want) in [(solver.clone(), &all[..]), (solver.interval(middle(40), middle(50)), &all[40..50])] {
            let got = solver.solve_hermitian(&a).unwrap().into_parts().0;
            assert!(got.len() == want.len() && got.iter().zip(want).all(|(x, y)| (x - y).abs() < 1e-12 * scale));
        }
    }
}

#[test]
fn a_pivot_that_underflows_leaves_the_large_values_alone() {
    let a = tridiagonal(4, ("", |k| [0.0, 0.0, 1.0, 0.0][k], |k| [2e-154, 1.0, 1e-77][k]));
    assert!((eigenvalues(&a).unwrap()[3].re - (1.0 + 5f64.sqrt()) / 2.0).abs() < 1e-15);
    let a = tridiagonal(4, ("", |k| [0.0, 0.0, 1.0, 0.0][k], |k| [2e-19, 1.0, 3e-10][k])).map(&(), |&x| x as f32);
    assert!((eigenvalues(&a).unwrap()[3].re - (1.0 + 5f32.sqrt()) / 2.0).abs() < 1e-6);
}
