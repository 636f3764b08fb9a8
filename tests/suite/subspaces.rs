//! The Grassmann–Rayleigh quotient paper.

use crate::command_helpers::*;
use crate::iteration_identities::small;
use crate::lecture::CLOSE_PAIR;
use crate::test_matrices::{
    assert_close, assert_orthonormal, disguised, hermitian_part, integers, kinds, random, seeded,
};
use eigenfield::exact::{Budget, Surd, sylvester_exact};
use eigenfield::factor::{Qr, rank};
use eigenfield::operator::{Band, Operator, Sparse};
use eigenfield::steps::{Normalization, Stop, VectorIteration};
use eigenfield::subspace::*;
use eigenfield::*;
use proptest::prelude::*;
use std::f64::consts::PI;

fn last<F: Rounded>(iteration: SubspaceIteration<F>, a: &dyn Operator<F>) -> SubspaceStep<F> {
    iteration.steps(a).unwrap().last().unwrap().unwrap()
}

fn exact_step(a: &Matrix<Surd>, start: &Matrix<Surd>, method: SubspaceMethod) -> Result<Matrix<Surd>> {
    Ok(SubspaceIteration::new(start.clone())
        .method(method)
        .stop(Stop::after(1))
        .exact_steps(a)?
        .last()
        .unwrap()?
        .x()
        .into_owned())
}

fn distance<F: Rounded>(x: &Matrix<F>, y: &Matrix<F>) -> F::Real {
    Subspace::new(x.clone()).unwrap().distance(&Subspace::new(y.clone()).unwrap()).unwrap()
}

fn spread(a: Matrix<Surd>) -> Matrix<Surd> {
    hermitian_part(&a) + integers(a.context(), a.rows(), |i, j| if i == j { 7 * (i * i) as i64 } else { 0 })
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn proposition_4_1(a in small(4, 4), y in small(4, 2), m in small(2, 2), b in small(2, 2)) {
        prop_assume!(rank(&(&y * &m)) == Ok(2));
        let (a, subspace) = (hermitian_part(&a), Subspace::new(y.clone()).unwrap());
        prop_assert_eq!(subspace.rayleigh_trace(&a), Subspace::new(&y * m).unwrap().rayleigh_trace(&a));
        let (quotient, residual) = (subspace.rayleigh_quotient(&a).unwrap(), subspace.residual(&a).unwrap());
        let excess = (&y * (&b - quotient)).norm().squared();
        prop_assert_eq!((&a * &y - &y * b).norm().squared(), residual.norm().squared().plus(&excess));
        // The trace is stationary only at an invariant subspace: along the residual it grows.
        let moved = Subspace::new(&y + &residual * exact("1e-9")[(0, 0)].clone()).unwrap();
        prop_assert_eq!(moved.rayleigh_trace(&a).unwrap() > subspace.rayleigh_trace(&a).unwrap(), !residual.norm().is_zero());
    }

    #[test]
    fn propositions_4_3_and_4_4(a in small(4, 4).prop_map(spread), y in small(4, 2), m in small(2, 2)) {
        prop_assume!(rank(&(&y * &m)) == Ok(2));
        let next = exact_step(&a, &y, SubspaceMethod::Grqi).unwrap();
        prop_assert_eq!(&next, &exact_step(&a, &(&y * m), SubspaceMethod::Grqi).unwrap());
        let [a, y, next] = [a, y, next].map(|x| x.map(&(), |x| x.round::<f64>(&()).unwrap()));
        for method in [SubspaceMethod::Grqi, SubspaceMethod::GrqiOrthonormal, SubspaceMethod::GrqiBasisFree] {
            prop_assert!(distance(&last(SubspaceIteration::new(y.clone()).method(method).stop(Stop::after(1)), &a).x(), &next) < 1e-5);
        }
    }

    #[test]
    fn theorem_3_1(seed: u64, size in -40i32..4) {
        let basis = Qr::new(random::<Complex<f64>>(&(), 7, 7, seed)).unwrap().q();
        let (w, complement, k) = (basis.submatrix(0..7, 0..3), basis.submatrix(0..7, 3..7), random(&(), 4, 3, !seed) * Complex::from(2f64.powi(size)));
        let (x, y) = (Subspace::new(w.clone()).unwrap(), Subspace::new(&w + &complement * &k).unwrap());
        let tangents: Vec<f64> = eigh(&hermitian_part(&k.adjoint_times(&k))).unwrap().values().iter().map(|square| square.sqrt()).collect();
        prop_assert!(x.principal_angles(&y).unwrap().iter().zip(&tangents).all(|(angle, tangent)| (angle - tangent.atan()).abs() < 1e-13));
        prop_assert!((x.distance(&y).unwrap() - tangents[2].atan().sin()).abs() < 1e-14);
        prop_assert!((y.local_coordinates(&w, &complement).unwrap() - k).largest_part() < 1e-12);
    }

    #[test]
    fn one_column_is_rayleigh_iteration_and_newton(a in small(3, 3).prop_map(spread), y in small(3, 1)) {
        prop_assume!(!y.norm().is_zero());
        let step = VectorIteration::rayleigh().start(y.as_slice().into()).stop(Stop::after(1)).steps(&a).unwrap().last().unwrap().unwrap();
        prop_assume!(!step.residual.is_zero());
        let next = exact_step(&a, &y, SubspaceMethod::Grqi).unwrap();
        prop_assert_eq!(rank(&Matrix::from_rows(&[next.as_slice(), &step.v]).unwrap()), Ok(1));
        prop_assert_eq!(exact_step(&a, &y, SubspaceMethod::Newton).unwrap(), next);
    }

    #[test]
    fn the_exact_sylvester_solver_inverts(a in small(4, 4), b in small(3, 3), x in small(4, 3)) {
        let b = b.shifted(&20.into());
        prop_assert_eq!(sylvester_exact(&a, &b, &(&a * &x - &x * &b)).unwrap(), x);
    }
}

#[test]
fn two_columns_differ_from_newton() {
    let (a, y) = (exact("[1 1 1 0; 1 2 0 1; 1 0 8 1; 0 1 1 13]"), exact("[1 0; 0 1; 0 0; 0 0]"));
    assert_ne!(exact_step(&a, &y, SubspaceMethod::Grqi).unwrap(), exact_step(&a, &y, SubspaceMethod::Newton).unwrap());
}

#[test]
fn example_5_5() {
    let start = "--start [1 0; 0 1; 0.1232 0.1593]";
    let z = complex("[99.6305523 -130.608028; 76.5649717 -100.218765; 0.129459676 0.165784792]");
    for field in ["--field rational", "--algorithm 4.2"] {
        assert_near(
            &numbers(&json("subspace", CLOSE_PAIR, &format!("{start} --steps 1 {field}"))["steps"][1]["Z"]),
            &z,
            "1e-6",
        );
    }
    assert_near(&numbers(&json("subspace", CLOSE_PAIR, start)["ritz"]), &complex("[1.01 2]"), "1e-14");
    let limited = json("subspace", CLOSE_PAIR, &format!("{start} --max-angle 0.2"));
    assert_near(&numbers(&limited["ritz"]), &complex("[1 1.01]"), "1e-14");
    assert_near(&numbers(&limited["steps"][1]["distance"]), &complex(&0.2f64.sin().to_string()), "1e-14");

    // The paper prints the larger Ritz value first, from an unrounded start.
    let printed =
        numbers(&json("subspace", CLOSE_PAIR, "--start [1 0; 0 1; 0.1231567 0.15931255] --steps 1")["steps"][1]["Z"]);
    assert_near(
        &printed.map(printed.context(), |z| Complex::from_real(z.re.absolute())),
        &complex("[162.8163 20.9669; 124.8679 16.0128; 0.0253 0.2046]"),
        "1e-4",
    );
}

#[test]
fn repeated_eigenvalues_and_singular_shifts() {
    let a =
        hermitian_part(&disguised(&integers::<Complex<f64>>(&(), 12, |i, j| if i == j { i as i64 / 3 } else { 0 })));
    for (p, seed, measure) in
        [(2, 1, Measure::Residual), (3, 2, Measure::Residual), (5, 3, Measure::Residual), (12, 4, Measure::Distance)]
    {
        let end = last(SubspaceIteration::new(random(&(), 12, p, seed)).measure(measure), &a);
        assert_orthonormal(&end.x(), "subspace");
        assert!((&a * &*end.x() - &*end.x() * &end.quotient).largest_part() < 1e-13);
    }
    assert_eq!(
        last(SubspaceIteration::near(1.2, 3).measure(Measure::Distance), &a)
            .ritz
            .iter()
            .map(|x| x.round())
            .sum::<f64>(),
        3.0
    );
    // The first column is an eigenvector already, so the first Sylvester equation is singular.
    for field in ["--exact --steps 2", "--steps 4"] {
        assert_near(
            &numbers(
                &json("subspace", "[1 0 0; 0 2 0; 0 0 5]", &format!("--start [1 0; 0 1; 0 0.01] {field}"))["ritz"],
            ),
            &complex("[1 2]"),
            "1e-15",
        );
    }
}

#[test]
fn bad_starts_are_named() {
    for field in ["", "--exact"] {
        let error = run("subspace", CLOSE_PAIR, &format!("--start [1 2; 2 4; 0.1 0.2] {field}")).unwrap_err();
        assert_eq!(
            error.to_string(),
            "the start is rank-deficient: its column 2 is zero or depends on those before it"
        );
        assert_eq!(
            run("subspace", "[1 2; 3 4]", &format!("--start [1; 0] {field}")).unwrap_err().kind(),
            ErrorKind::NotHermitian
        );
    }
    assert!(Subspace::new(Matrix::<Surd>::zeros_in(&Budget::unlimited(), 2, 3)).is_err());
}

/// The Laplacian on a grid, with no matrix behind it.
struct Grid(usize);

impl Grid {
    fn entries(&self) -> impl Iterator<Item = (usize, usize, f64)> {
        let side = self.0;
        let links = move |i: usize| {
            [1, side]
                .into_iter()
                .filter(move |stride| !(i / stride).is_multiple_of(side))
                .flat_map(move |stride| [(i, i - stride, -1.0), (i - stride, i, -1.0)])
        };
        (0..side * side).flat_map(move |i| links(i).chain([(i, i, 4.0)]))
    }
}

impl Operator<f64> for Grid {
    fn order(&self) -> usize {
        self.0 * self.0
    }

    fn context(&self) {}

    fn is_hermitian(&self) -> bool {
        true
    }

    fn apply(&self, x: &[f64], y: &mut [f64]) {
        y.fill(0.0);
        self.entries().for_each(|(i, j, a)| y[i] += a * x[j]);
    }
}

#[test]
fn every_kind_of_operator_finds_the_nearest_eigenvalues() {
    let (grid, line) = (Grid(12), |k: usize| 2.0 - 2.0 * (k as f64 * PI / 13.0).cos());
    let sparse = Sparse::from_entries(&(), 144, grid.entries().collect()).unwrap();
    let mut dense = Matrix::zeros(144, 144);
    grid.entries().for_each(|(i, j, x)| dense[(i, j)] = x);
    let band = Band::from_fn(&(), 144, 12, 12, |i, j| dense[(i, j)]).unwrap();
    // The second target is itself an eigenvalue, and its dimension splits a double one.
    for (target, p) in [(0.0, 4), (2.0 * line(1), 2), (1.1, 5)] {
        let mut distances: Vec<f64> = (0..144).map(|k| (line(1 + k / 12) + line(1 + k % 12) - target).abs()).collect();
        distances.sort_by(f64::total_cmp);
        for (a, is_counted) in [(&dense as &dyn Operator<f64>, true), (&band, true), (&sparse, true), (&grid, false)] {
            let end = last(SubspaceIteration::near(target, p), a);
            let mut found: Vec<f64> = end.ritz.iter().map(|value| (value - target).abs()).collect();
            found.sort_by(f64::total_cmp);
            assert!(
                end.confirmed == is_counted && found.iter().zip(&distances).all(|(x, y)| (x - y).abs() < 1e-13),
                "{target}: {found:?}"
            );
            assert_close(&(&dense * &*end.x() + &*end.x()), &(&*end.x() * &end.quotient + &*end.x()), "near");
            let single = VectorIteration::rayleigh().shift(target).steps(a).unwrap().last().unwrap().unwrap();
            assert!(distances.iter().any(|distance| ((single.lambda - target).abs() - distance).abs() < 1e-13));
        }
    }
}

#[test]
fn a_target_may_be_an_eigenvalue_or_far_from_all() {
    for n in [1, 4, 11, 23, 34, 50, 599] {
        let line = Band::from_fn(&(), n, 1, 1, |i, j| if i == j { 2.0 } else { -1.0 }).unwrap();
        let values: Vec<f64> = (1..=n).map(|k| 2.0 - 2.0 * (k as f64 * PI / (n + 1) as f64).cos()).collect();
        for (target, p) in
            [1.0, 2.0, 3.0, -1.0, 5.0, 1e30].into_iter().flat_map(|x| (1..=n.min(7)).map(move |p| (x, p)))
        {
            let end = last(SubspaceIteration::near(target, p), &line);
            let distances = |values: &[f64]| {
                let mut distances: Vec<f64> =
                    values.iter().map(|value| (value - f64::min(target, 5.0)).abs()).collect();
                distances.sort_by(f64::total_cmp);
                distances
            };
            let is_nearest = distances(&end.ritz).iter().zip(distances(&values)).all(|(x, y)| (x - y).abs() < 1e-13);
            assert!(end.confirmed && is_nearest, "n = {n}, near {target}: {:?}", end.ritz);
        }
    }
}

#[test]
fn every_kind_of_matrix_has_nearest_eigenvalues() {
    for (kind, a) in kinds::<f64>(&(), 30).into_iter().filter(|(_, a)| a.is_hermitian()) {
        let (all, scale) = (eigh(&a).unwrap().into_parts().0, a.largest_part());
        for (target, p) in [(all[7], 1), (all[15], 4), (all[29], 3), (all[0] - 3.0 * scale, 2), (0.0, 12)] {
            let steps = SubspaceIteration::near(target, p).steps(&a).unwrap_or_else(|error| panic!("{kind}: {error}"));
            let end = steps.last().unwrap().unwrap_or_else(|error| panic!("{kind}, near {target}: {error}"));
            let furthest = end.ritz.iter().map(|value| (value - target).abs()).fold(0.0, f64::max);
            let nearer = all.iter().filter(|value| (*value - target).abs() < furthest - 1e-11 * scale).count();
            assert!(end.confirmed && nearer < p, "{kind}, near {target}: {:?}", end.ritz);
        }
    }
}

#[test]
fn a_target_may_be_an_eigenvalue_of_a_tiny_or_huge_matrix() {
    let n = 30;
    // The eigenvalues of min(i, j), ascending.
    let value = |k: usize| (2.0 * ((2 * (n - k) - 1) as f64 * PI / (4 * n + 2) as f64).sin()).powi(-2);
    for scale in [-1000, -970, 1000].map(|exponent| 2f64.powi(exponent)) {
        let a = Matrix::from_fn(n, n, |i, j| (i.min(j) + 1) as f64 * scale);
        let sparse =
            Sparse::from_entries(&(), n, (0..n * n).map(|k| (k % n, k / n, a[(k % n, k / n)])).collect()).unwrap();
        for (target, wanted) in [(value(7), 7..8), (value(29), 27..30), (0.0, 0..12)] {
            for a in [&a as &dyn Operator<f64>, &sparse] {
                let end = last(SubspaceIteration::near(target * scale, wanted.len()), a);
                let is_nearest = end.ritz.iter().zip(wanted.clone()).all(|(x, k)| (x / scale - value(k)).abs() < 1e-11);
                assert!(end.confirmed && is_nearest, "scale {scale:e}, near {target}: {:?}", end.ritz);
            }
        }
    }
}

/// diag(1, 2, …, n), which offers no band to factor.
struct Ramp(usize);

impl<F: Normed<Context = ()>> Operator<F> for Ramp {
    fn order(&self) -> usize {
        self.0
    }

    fn context(&self) {}

    fn is_hermitian(&self) -> bool {
        true
    }

    fn apply(&self, x: &[F], y: &mut [F]) {
        (0..self.0).for_each(|i| y[i] = x[i].times(&x[i].constant(i as i64 + 1)));
    }
}

#[test]
fn an_iterative_solve_keeps_to_its_shift() {
    for shift in [6.9f32, 7.0, 7.3] {
        let end = VectorIteration::inverse().shift(shift).steps(&Ramp(10_000)).unwrap().last().unwrap().unwrap();
        assert!((end.lambda - 7.0).abs() < 1e-3, "{shift}: {}", end.lambda);
    }
    let (shift, ones) = (Complex::new(2.5, 3.0), vec![Complex::from(1.0f64); 6]);
    let iteration = VectorIteration::inverse().shift(shift).start(ones).normalization(Normalization::None);
    let w = iteration.stop(Stop::after(1)).steps(&Ramp(6)).unwrap().last().unwrap().unwrap().w;
    assert!((0..6).all(|i| (w[i] * ((i + 1) as f64 - shift) - 1.0).norm() < 1e-2), "{w:?}");
}

#[test]
fn a_coordinate_file_is_never_made_dense() {
    // Dense, this would be beyond the limit on memory.
    let n = 30_000;
    let lines: String = (1..=n).map(|i| format!("{i} {i} {i}\n")).collect();
    let file = format!("%%MatrixMarket matrix coordinate real symmetric\n{n} {n} {}\n{lines}2 1 0.5\n", n + 1);
    assert_near(&numbers(&json("inverse", &file, "--shift 700.1 --last")["eigenvalue"]), &complex("700"), "1e-9");
    assert_near(&numbers(&json("subspace", &file, "--near 20.4 --dim 2 --last")["ritz"]), &complex("[20 21]"), "1e-9");
    assert_eq!(run("eig", &file, "").unwrap_err().kind(), ErrorKind::Limit);
}
