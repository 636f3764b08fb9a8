//! Residual and orthogonality ratios over fields × algorithms × matrix kinds.

use crate::rounding_laws::is_matched;
use crate::test_matrices::*;
use eigenfield::kernels::Blocking;
use eigenfield::rug::Float;
use eigenfield::*;
use eigenfield_core::vector;
use eigenfield_linalg::Request;

fn assert_same_values<R: Approximate>(got: &[R], want: &[R], all: &[R], what: &str) {
    assert_eq!(got.len(), want.len(), "{what}");
    for (got, want) in got.iter().zip(want) {
        let scale = vector::largest_part(&got.context(), all).larger(R::safe_minimum(&got.context()));
        assert_ratio(&got.minus(want).absolute().over(&scale), all.len(), what);
    }
}

pub(crate) fn check_hermitian<F: Rounded>(solver: &Solver<F::Real>, a: &Matrix<F>, what: &str) {
    let n = a.rows();
    let solve = |solver: Solver<F::Real>| solver.solve_hermitian(a).unwrap_or_else(|error| panic!("{what}: {error}"));
    let (all, some) = (solve(solver.clone()), solve(solver.clone().indices(n / 3..n / 2)));
    for (eigen, what) in [(&all, what), (&some, &format!("{what}, subset"))] {
        assert_ratio(&eigen.residual(a).unwrap(), n, what);
        assert_orthonormal(eigen.vectors(), what);
        assert!(eigen.values().is_sorted());
    }
    assert_same_values(some.values(), &all.values()[n / 3..n / 2], all.values(), what);
    assert_same_values(
        solve(solver.clone().vectors(false)).values(),
        all.values(),
        all.values(),
        &format!("{what}, values only"),
    );
}

pub(crate) fn check_general<F: Rounded>(solver: &Solver<F::Real>, a: &Matrix<F>, what: &str) {
    let (context, n) = (a.context(), a.rows());
    let eigen =
        solver.clone().left_vectors(true).conditions(true).solve(a).unwrap_or_else(|error| panic!("{what}: {error}"));
    assert_ratio(&eigen.residual(a).unwrap(), n, what);
    assert!(eigen.values().is_sorted_by_key(|z| (z.re.clone(), z.im.clone())));
    assert!(eigen.conditions().iter().all(|c| c.validate().is_ok() && *c >= c.constant(1)));
    let scale = a.largest_part().larger(F::Real::safe_minimum(context));
    let (y, unit) = (eigen.left_vectors(), a.map(context, |x| x.to_complex().unscaled(&scale)));
    let values: Vec<_> = eigen.values().iter().map(|z| z.conjugate().unscaled(&scale)).collect();
    let residual = unit.adjoint_times(y) - y * Matrix::from_diagonal(context, &values);
    assert_ratio(&residual.largest_part(), n, &format!("{what}, left"));
    for x in eigen.vectors().columns().chain(y.columns()) {
        assert_ratio(&vector::norm(context, x).minus(&scale.constant(1)).absolute(), n, &format!("{what}, norm"));
        let largest = x.iter().map(Rounded::modulus).reduce(Ordered::larger).unwrap();
        let least = largest.minus(&F::Real::ulp(context).times(&largest.constant(4)));
        assert!(x.iter().any(|z| z.im.is_zero() && z.re >= least), "{what}, phase");
    }
    // Values alone have a path of their own, which updates only the active block.
    let alone = solver.clone().vectors(false).solve(a).unwrap();
    let full = solver.clone().accuracy(true).solve(a).unwrap();
    let errors = full.accuracy().unwrap().errors();
    let is_near = |i: usize, j: usize| alone.values()[i].minus(&full.values()[j]).modulus() <= errors[j];
    assert!(is_matched(alone.values().len(), n, &is_near), "{what}, n = {n}: values alone");
    let trace = alone.values().iter().fold(unit.trace(), |sum, z| sum.minus(&z.unscaled(&scale)));
    assert_ratio(&trace.magnitude().over(&scale.constant(n.max(1) as i64)), n, &format!("{what}, trace"));
}

fn check_schur<F: Rounded>(schur: &Schur<F>, a: &Matrix<F>, what: &str) {
    let (t, n) = (schur.t(), a.rows());
    assert_ratio(&schur.residual(a), n, what);
    assert_orthonormal(schur.q(), what);
    for j in 0..n {
        assert!(t.column(j).iter().skip(j + 2).all(F::is_zero), "{what}");
        if j + 1 < n && !t[(j + 1, j)].is_zero() {
            let opposite = t[(j + 1, j)].re().is_below_zero() != t[(j, j + 1)].re().is_below_zero();
            assert!(!F::COMPLEX && opposite && t[(j, j)] == t[(j + 1, j + 1)], "{what}: block {j} is not standard");
        }
    }
}

fn check_field<F: Rounded>(context: &F::Context, orders: &[usize], blocking: Blocking) {
    let solver = Solver::new().method(Method::Direct).blocking(blocking);
    for (kind, a) in orders.iter().flat_map(|&n| kinds::<F>(context, n)) {
        if a.is_hermitian() {
            check_hermitian(&solver, &a, kind);
        } else {
            check_general(&solver, &a, kind);
            check_general(&solver.clone().balance(false), &a, kind);
        }
        let request = Request { blocking: Some(blocking), ..Request::default() };
        let mut schur = Schur::with_request(&a, &request).unwrap_or_else(|error| panic!("{kind}: {error}"));
        check_schur(&schur, &a, &format!("{kind}, Schur"));
        check_schur(&schur.to_complex().unwrap(), &a.map(context, F::to_complex), &format!("{kind}, complex Schur"));
        let moved = schur.reorder(|z| z.re.is_below_zero());
        check_schur(&schur, &a, &format!("{kind}, reordered"));
        if kind == "general" {
            let count = moved.unwrap();
            assert!(schur.values().iter().enumerate().all(|(k, z)| z.re.is_below_zero() == (k < count)));
        }
    }
}

const SMALL: [usize; 9] = [0, 1, 2, 3, 4, 7, 12, 21, 40];

#[test]
fn ratios_in_f32() {
    check_field::<f32>(&(), &SMALL, Blocking::TINY);
    check_field::<Complex<f32>>(&(), &SMALL, Blocking::TINY);
}

#[test]
fn ratios_in_f64() {
    check_field::<f64>(&(), &SMALL, Blocking::TINY);
    check_field::<Complex<f64>>(&(), &SMALL, Blocking::TINY);
}

#[test]
fn ratios_with_default_blocks_and_threads() {
    rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap().install(|| {
        check_field::<f64>(&(), &[3, 16, 50, 210], Blocking::default());
        check_field::<Complex<f32>>(&(), &[5, 130], Blocking::default());
    });
}

#[test]
fn ratios_in_mpfr() {
    check_field::<Float>(&Precision::new(200), &[0, 1, 2, 5, 14], Blocking::TINY);
    check_field::<Complex<Float>>(&Precision::new(100), &[1, 3, 11], Blocking::TINY);
    check_field::<Float>(&Precision::new(2000), &[4], Blocking::default());
}

#[test]
fn failures_are_told_apart() {
    let kind = |a: Matrix<f64>| eig(&a).unwrap_err().kind();
    assert_eq!(kind(Matrix::zeros(2, 3)), ErrorKind::NotSquare);
    assert_eq!(kind(matrix![1.0, f64::NAN; 0.0, 1.0]), ErrorKind::NotFinite);
    assert_eq!(kind(matrix![f64::MAX, f64::MAX; f64::MAX, f64::MAX]), ErrorKind::NotInField);
    assert_eq!(eigh(&matrix![1.0, 2.0; 3.0, 4.0]).unwrap_err().kind(), ErrorKind::NotHermitian);
    assert_eq!(
        eig(&matrix![1.0, 2.0; f64::INFINITY, 1.0]).unwrap_err().to_string(),
        "entry (2, 1): inf is not a finite number"
    );
    assert_eq!(Solver::new().indices(1..3).solve(&matrix![1.0]).unwrap_err().kind(), ErrorKind::InvalidInput);
}

#[test]
fn balancing_finds_eigenvalues_across_the_whole_range() {
    let values = eigenvalues(&matrix![0.0, 2f64.powi(1000); 2f64.powi(-1000), 0.0]).unwrap();
    assert_eq!(values, [Complex::new(-1.0, 0.0), Complex::new(1.0, 0.0)]);
    assert_eq!(eigh(&matrix![0.0, 1e-320; 1e-320, 0.0]).unwrap().values(), [-1e-320, 1e-320]);
}

#[test]
fn vectors_have_no_negative_zeros() {
    let general = eig(&matrix![1.0, 2.0; 3.0, 4.0]).unwrap();
    assert_eq!(format!("{:.1}", general.vectors()), "[  0.8+0.0i  0.4+0.0i ]\n[ -0.6+0.0i  0.9+0.0i ]");
    let symmetric = eigh(&matrix![1.0f64, 0.0, 2.0; 0.0, 7.0, 0.0; 2.0, 0.0, 4.0]).unwrap();
    assert!(symmetric.vectors().iter().all(|x| *x != 0.0 || x.is_sign_positive()));
}

#[test]
fn an_interval_includes_its_ends() {
    let a = matrix![2.0, 1.0, 0.0; 1.0, 2.0, 0.0; 0.0, 0.0, 7.0];
    let count = |low, high| Solver::new().interval(low, high).solve_hermitian(&a).unwrap().vectors().cols();
    assert_eq!([count(1.0, 3.0), count(3.0, 7.0), count(3.5, 6.0), count(-1e308, 1e308)], [2, 2, 0, 3]);
}

#[test]
fn condition_numbers_match_the_formula() {
    // For [1 t; 0 2] both are √(1 + t²).
    let eigen = Solver::new().conditions(true).solve(&matrix![1.0, 0.75; 0.0, 2.0]).unwrap();
    assert!(eigen.conditions().iter().all(|c: &f64| (c - 1.25).abs() < 1e-15));
}

#[test]
fn a_workspace_agrees_with_the_solver() {
    for n in [0, 1, 3, 16, 30] {
        let mut workspace = Workspace::<Complex<f64>>::new(n);
        for seed in 0..3 {
            let a = hermitian_part(&random(&(), n, n, seed));
            assert_eq!(workspace.solve(&a).unwrap().vectors(), eigh(&a).unwrap().vectors());
            assert_close(&workspace.solve(&a).unwrap().recompose(), &a, "workspace");
        }
    }
}
