//! Linear systems, inverses, determinants and least squares, and borrowed matrices.

use crate::command_helpers::*;
use crate::test_matrices::*;
use eigenfield::exact::{Budget, Exact, Surd};
use eigenfield::factor::Lu;
use eigenfield::rug::Float;
use eigenfield::*;

fn check_square<F: Rounded>(context: &F::Context, n: usize) {
    // A dominant entry in each row, off the diagonal, makes the matrix well conditioned and forces exchanges.
    let a = random::<F>(context, n, n, 1)
        + integers::<F>(context, n, |i, j| if j == (i + 2) % n { n as i64 + 1 } else { 0 });
    let x = random::<F>(context, n, 3, 2);
    assert_close(&solve(&a, &a * &x).unwrap(), &x, "solve");
    assert_close(Solver::new().solve_linear(&a, &a * &x).unwrap().solution(), &x, "solve_linear");
    assert_close(&(&a * inverse(&a).unwrap()), &Matrix::identity_in(context, n), "inverse");

    let lu = Lu::new(a.clone()).unwrap();
    let order = lu.order();
    let l = lu.l();
    let u = lu.u();
    assert_close(&(&l * &u), &Matrix::from_fn_in(context, n, n, |i, j| a[(order[i], j)].clone()), "PA = LU");
    assert!((0..n).all(|j| (0..j).all(|i| l[(i, j)].is_zero() && u[(j, i)].is_zero())));
}

/// The least-squares residual is orthogonal to the columns, and the solution of least norm to the kernel.
fn check_rectangular<F: Rounded>(context: &F::Context, rows: usize, cols: usize) {
    let a = random::<F>(context, rows, cols, 3);
    let b = random::<F>(context, rows, 20, 4);
    let x = least_squares(&a, &b).unwrap();
    assert_close(&a.adjoint_times(&(&a * &x)), &a.adjoint_times(&b), "normal equations");
    assert_close(Solver::new().solve_linear(&a, &b).unwrap().solution(), &x, "tall");

    let in_range = &a * &x;
    let side = a.adjoint_times(&in_range);
    assert_close(&least_squares(a.adjoint(), &side).unwrap(), &in_range, "least norm");
    assert_close(Solver::new().solve_linear(a.adjoint(), &side).unwrap().solution(), &in_range, "wide");
}

#[test]
fn residuals_are_small_in_every_rounded_field() {
    fn check<F: Rounded>(context: &F::Context, large: usize) {
        [1, 2, 9, large].into_iter().for_each(|n| check_square::<F>(context, n));
        check_rectangular::<F>(context, 7, 2);
        check_rectangular::<F>(context, 3 * large, large);
    }
    rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap().install(|| {
        check::<f64>(&(), 130);
        check::<Complex<f64>>(&(), 70);
        check::<Float>(&Precision::new(200), 40);
    });
}

/// Each entry of the residual is at the rounding level of its own terms, however the rows and columns are scaled.
#[test]
fn large_systems_in_mpfr_have_small_componentwise_backward_errors() {
    fn check<F: Rounded<Real = Float, Context = Precision>>(grading: i64) {
        let n = 64;
        let context = &Precision::new(150);
        let wide = &Precision::new(400);
        let unit = |k: usize| Float::power_of_two(context, grading * (k as i64 * 7 % 23 - 11));
        let plain = random::<F>(context, n, n + 2, 5);
        let a = Matrix::from_fn_in(context, n, n, |i, j| plain[(i, j)].scaled(&unit(i)).scaled(&unit(j + 3)));
        let b = Matrix::from_fn_in(context, n, 2, |i, j| plain[(i, n + j)].scaled(&unit(i)));
        let estimated = Solver::new().solve_linear(&a, &b).unwrap();
        assert!(!estimated.is_nearly_singular() && estimated.accuracy().doubtful() == 0);
        for x in [solve(&a, &b).unwrap(), estimated.into_solution()] {
            let residual = Matrix::product(wide, &a, &x) - &b;
            let sizes = Matrix::product(wide, &a.map(context, F::magnitude), &x.map(context, F::magnitude));
            assert!(residual.iter().zip(&sizes).all(|(r, size)| r.magnitude() <= size.clone() >> 143), "{grading}");
        }
    }
    for grading in [0, 500] {
        check::<Float>(grading);
        check::<Complex<Float>>(grading);
    }
}

#[test]
fn large_systems_that_are_singular_in_f64_are_not_trusted_to_it() {
    let n = 60;
    let context = &Precision::new(200);
    let x = random::<Float>(context, n, 1, 6);
    let mut a = random::<Float>(context, n, n, 7);
    (0..n).for_each(|j| a[(0, j)] = a[(1, j)].clone() / 3 + (a[(0, j)].clone() >> 100));
    let found = Solver::new().solve_linear(&a, &a * &x).unwrap();
    let error = (found.solution().clone() - &x).largest_part();
    assert!(error <= found.accuracy().errors()[0] && found.accuracy().errors()[0] < 1e-24);

    (0..n).for_each(|j| a[(0, j)] = a[(1, j)].clone() / 3);
    assert!(Solver::new().solve_linear(&a, &a * &x).is_ok_and(|found| found.is_nearly_singular()));
}

#[test]
fn the_estimate_covers_a_right_hand_side_that_is_nearly_orthogonal_to_the_columns() {
    for sign in [1.0f64, -1.0] {
        let found = Solver::<f64>::new().solve_linear(matrix![0.0; sign * 0.004], matrix![6e8; 0.7]).unwrap();
        assert!((found.solution()[(0, 0)] - sign * 175.0).abs() <= found.accuracy().errors()[0]);
    }
}

#[test]
fn exact_fields_give_the_known_values() {
    let hilbert = hilbert::<Surd>(&Budget::unlimited(), 3);
    assert_eq!(inverse(&hilbert), Ok(exact("[9 -36 30; -36 192 -180; 30 -180 180]")));
    assert_eq!(determinant(&hilbert), Ok(exact("1/2160")[(0, 0)].clone()));
    assert_eq!(least_squares(exact("[1 0; 1 1; 1 2]"), exact("[6; 0; 0]")), Ok(exact("[5; -3]")));
    assert_eq!(least_squares(complex("[1 i]"), complex("[2]")), Ok(complex("[1; -i]")));
    assert_eq!(least_squares(exact("[1 2; 2 4; 3 6]"), exact("[1; 0; 0]")).unwrap_err().kind(), ErrorKind::Singular);
}

#[test]
fn a_determinant_leaves_the_range_only_if_it_must() {
    let diagonal = |entries: &[f64]| determinant(Matrix::from_diagonal(&(), entries)).map_err(|error| error.kind());
    let [huge, tiny] = [1000, -1000].map(|exponent| 2f64.powi(exponent));
    assert_eq!(diagonal(&[huge, huge, -3.0, tiny, tiny]), Ok(-3.0));
    assert_eq!(diagonal(&[huge, huge, 0.0]), Ok(0.0));
    assert_eq!([diagonal(&[huge, huge]), diagonal(&[tiny, tiny])], [Err(ErrorKind::NotInField); 2]);
    assert_eq!(diagonal(&[]), Ok(1.0));
}

#[test]
fn bad_input_is_named() {
    let a = matrix![1.0, 2.0; 2.0, 4.0];
    assert_eq!(solve(&a, matrix![1.0; 1.0]).unwrap_err().kind(), ErrorKind::Singular);
    assert_eq!(inverse(matrix![1.0, 2.0]).unwrap_err().kind(), ErrorKind::NotSquare);
    assert!(solve(&a, matrix![1.0]).unwrap_err().to_string().contains("has 1 rows"));
    assert!(
        least_squares(&a, matrix![1.0; f64::NAN]).unwrap_err().to_string().contains("right-hand side: entry (2, 1)")
    );
    assert!(run("solve", "[1]", "").unwrap_err().to_string().contains("--rhs"));
}

#[test]
fn the_hermitian_part_is_exactly_hermitian() {
    assert!(random::<Complex<f64>>(&(), 9, 9, 1).hermitian_part().unwrap().is_hermitian());
    for x in [f64::MAX, 5e-324] {
        assert_eq!(matrix![x, x; x, x].hermitian_part(), Ok(matrix![x, x; x, x]));
    }
}

#[test]
fn the_command_solves_in_every_field() {
    for field in ["--exact", "--field rational", "--digits 20", "--field f64", "--bits 100"] {
        let found = json("solve", "[2 1; 1 3]", &format!("--rhs [1 2] {field}"));
        assert_near(&numbers(&found["solution"]), &complex("[1/5; 3/5]"), "1e-15");
        let found = json("solve", "[1 0; 1 1; 1 2]", &format!("--rhs [6; 0; 0] {field}"));
        assert_near(&numbers(&found["solution"]), &complex("[5; -3]"), "1e-14");
        assert_near(&numbers(&found["residual"]), &complex("sqrt(6)"), "1e-14");
        for side in ["[1; 0; 0]", "[6; 15; 24]", "[0; 0; 0]"] {
            let error = run("solve", "[1 2 3; 4 5 6; 7 8 9]", &format!("--rhs {side} {field}")).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Singular, "{side} {field}");
        }
    }
    let with_letters = tasks::Task::with_letters("solve", "[a 1; 0 1]", "a", "").unwrap().option("rhs", "[3; 1]");
    let report = with_letters.unwrap().run().unwrap().render(tasks::Format::Json);
    assert!(report.contains("2/a") && report.contains("assumptions"), "{report}");
}

#[test]
fn the_command_warns_only_of_true_losses() {
    let notes = |a: &str, options: &str| json("solve", a, options)["notes"].as_str().unwrap_or_default().to_owned();
    assert!(notes("[1 1; 1 1+1e-11]", "--rhs [1; 2]").contains("of 16 digits"));
    assert!(notes("[1 1; 1 1+1e-15]", "--rhs [1; 2]").contains("all digits"));
    assert!(run("solve", "[1 1; 1 1+1e-20]", "--rhs [1; 2]").unwrap_err().to_string().contains("working precision"));
    assert_eq!(notes("[1 1; 1 1+1e-11]", "--rhs [1; 2] --bits 128"), "");
    assert_eq!(notes("[1e-200 2e-100; 3 4e100]", "--rhs [1e-200; 1]"), "");
}

/// Elimination in f64 would spoil most of these determinants.
#[test]
fn info_rounds_the_true_determinant() {
    let budget = Budget::unlimited();
    for a in [hilbert::<Exact>(&budget, 6), hilbert(&budget, 16), random(&budget, 12, 12, 1), frank(&budget, 9)] {
        let task = tasks::Task::new("info", io::Source::from_matrix(&a)).unwrap();
        let found: serde_json::Value = serde_json::from_str(&task.run().unwrap().render(tasks::Format::Json)).unwrap();
        let ratio = numbers(&found["determinant"]) * formula!(1 / determinant(&a).unwrap());
        assert_near(&ratio, &complex("1"), "3e-16");
        assert_eq!(found["diagonalizable"], true);
    }
}

#[test]
fn solvers_take_views_of_any_layout() {
    let a = matrix![4.0, 1.0, 7.0; 2.0, 3.0, 8.0; 5.0, 6.0, 9.0];
    let block = a.submatrix(0..2, 0..2);
    let want = eigenvalues(&block);
    let dynamic = nalgebra::DMatrix::from(a.clone());
    let by_rows = ndarray::array![[4.0, 0.0, 1.0], [2.0, 0.0, 3.0]];
    assert_eq!(eigenvalues_view(a.block(0..2, 0..2)), want);
    assert_eq!(eigenvalues_view(dynamic.view((0, 0), (2, 2))), want);
    assert_eq!(eigenvalues_view(nalgebra::Matrix2::new(4.0, 1.0, 2.0, 3.0)), want);
    assert_eq!(eigenvalues_view(by_rows.slice(ndarray::s![.., ..;2])), want);
    assert_eq!(eigenvalues_view(faer::MatRef::from(&block)), want);
    assert_eq!(Solver::new().solve_view(&dynamic).unwrap().values(), eig(&a).unwrap().values());
    assert_eq!(solve(&dynamic, a.block(0..3, 0..0)), Ok(Matrix::zeros(3, 0)));

    let precise = random::<Float>(&Precision::new(200), 3, 3, 1);
    assert_eq!(determinant(precise.block(0..2, 1..3)).unwrap().prec(), 200);
    assert!(determinant(precise.block(0..0, 0..0)).is_err());
}
