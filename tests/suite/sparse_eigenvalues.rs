//! A few eigenvalues of sparse matrices, against closed forms and the dense solvers, and the factorisation that they rest on.

use crate::command_helpers::*;
use eigenfield::exact::{Budget, Exact, Surd};
use eigenfield::operator::{Operator, Sparse};
use eigenfield::rug::{Float, float::Constant};
use eigenfield::tasks::Format;
use eigenfield::*;
use eigenfield_core::Seeded;
use eigenfield_linalg::operator::frontal::{Analysis, MEMORY_LIMIT, Pattern, ShiftedPencil};
use std::f64::consts::PI;

pub(crate) type Entries = Vec<(usize, usize, f64)>;

/// Convection and diffusion on an m×m grid, and its eigenvalues, ascending.
pub(crate) fn grid(m: usize, wind: f64) -> (Entries, Vec<f64>) {
    let mut entries: Entries = (0..m * m).map(|i| (i, i, 4.0)).collect();
    for (i, stride) in (0..m * m).flat_map(|i| [(i, 1), (i, m)]).filter(|(i, stride)| i / stride % m > 0) {
        entries.extend([(i, i - stride, -1.0 - wind), (i - stride, i, -1.0 + wind)]);
    }
    let line = |k: usize| 2.0 - 2.0 * (1.0 - wind * wind).sqrt() * (PI * (k + 1) as f64 / (m + 1) as f64).cos();
    let mut values: Vec<f64> = (0..m * m).map(|k| line(k / m) + line(k % m)).collect();
    values.sort_by(f64::total_cmp);
    (entries, values)
}

pub(crate) fn sparse(n: usize, entries: Entries) -> Sparse<f64> {
    Sparse::from_entries(&(), n, entries).unwrap()
}

pub(crate) fn market(n: usize, entries: &Entries) -> String {
    let lines: Vec<String> = entries.iter().map(|(i, j, x)| format!("{} {} {x:e}", i + 1, j + 1)).collect();
    format!("%%MatrixMarket matrix coordinate real general\n{n} {n} {}\n{}\n", lines.len(), lines.join("\n"))
}

fn cycle(n: usize) -> Entries {
    (0..n).flat_map(|i| [(i, i, 2.0), (i, (i + 1) % n, -1.0), ((i + 1) % n, i, -1.0)]).collect()
}

/// Checks the values against the best of `all` by `rank`, and that the vectors fit and are independent.
#[track_caller]
fn check(
    a: &dyn Operator<f64>,
    wanted: &Wanted<f64>,
    all: &[f64],
    rank: impl Fn(f64) -> f64,
    count: usize,
) -> FewEigen<f64> {
    let eigen = Solver::new().method(Method::Direct).balance(false).solve_few(a, None, wanted).unwrap();
    assert!(eigen.is_converged() && eigen.values().is_sorted_by_key(|z| z.re), "{wanted:?}: {:?}", eigen.values());
    let size = all.iter().fold(f64::MIN_POSITIVE, |size, x| x.abs().max(size));
    let [mut got, mut want]: [Vec<f64>; 2] =
        [eigen.values().iter().map(|z| rank(z.re)).collect(), all.iter().map(|&x| rank(x)).collect()];
    got.sort_by(f64::total_cmp);
    want.sort_by(f64::total_cmp);
    assert!(
        got.len() == count && got.iter().zip(&want).all(|(x, y)| (x - y).abs() < 1e-11 * size),
        "{wanted:?}: {got:?}, not {:?}",
        &want[..count]
    );
    for (value, x) in eigen.values().iter().zip(eigen.vectors().columns()) {
        let (x, mut image): (Vec<f64>, _) = (x.iter().map(|z| z.re).collect(), vec![0.0; x.len()]);
        a.apply(&x, &mut image);
        assert!(image.iter().zip(&x).all(|(y, x)| (y - value.re * x).abs() < 1e-11 * size), "{wanted:?}");
    }
    let least = eigh(&hermitian_part(&eigen.vectors().adjoint_times(eigen.vectors()))).unwrap().values()[0];
    assert!(least > if a.is_hermitian() { 1.0 - 1e-10 } else { 1e-6 }, "{wanted:?}: {least}");
    eigen
}

fn hermitian_part(a: &Matrix<Complex<f64>>) -> Matrix<Complex<f64>> {
    (a + a.adjoint()) * Complex::from(0.5)
}

fn check_every_part(a: &dyn Operator<f64>, all: &[f64], count: usize) {
    check(a, &Wanted::largest(count), all, |x| -x.abs(), count);
    check(a, &Wanted::smallest(count), all, f64::abs, count);
    check(a, &Wanted::leftmost(count), all, |x| x, count);
    check(a, &Wanted::rightmost(count), all, |x| -x, count);
    for target in [all[all.len() / 3], all[all.len() / 2] * 1.01] {
        check(a, &Wanted::near(target, count), all, |x| (x - target).abs(), count);
    }
}

/// An operator that hides its entries.
struct Action(Sparse<f64>);

impl Operator<f64> for Action {
    fn order(&self) -> usize {
        self.0.order()
    }
    fn context(&self) {}
    fn is_hermitian(&self) -> bool {
        self.0.is_hermitian()
    }
    fn apply(&self, x: &[f64], y: &mut [f64]) {
        self.0.apply(x, y);
    }
}

fn check_factors<F: Normed<Real: PartialOrd>>(context: &F::Context, n: usize, seed: u64, floor: Option<F::Real>) {
    let mut random = Seeded::new(seed);
    for is_hermitian in [true, false] {
        // A diagonal that is mostly zero forces 2×2 pivots and delays.
        let mut a = Matrix::<F>::zeros_in(context, n, n);
        for (i, k) in (0..n).flat_map(|i| (0..4).map(move |k| (i, k))) {
            let j = if k == 0 { (i + 1) % n } else { random.bits() as usize % n };
            a[(i, j)] =
                if floor.is_some() { random.number(context) } else { F::integer(context, random.integer(4) | 1) };
        }
        let a = if is_hermitian { &a + a.adjoint() } else { a };
        let entries = Operator::sparse(&a).unwrap();
        let analysis = &Analysis::new(&Pattern::new(&entries, None).unwrap(), seed.is_multiple_of(2)).unwrap();
        let (shift, monitor) = (F::one_in(context).over(&F::integer(context, 1009)), &Monitor::default());
        let pencil = ShiftedPencil {
            a: &entries,
            b: None,
            shift: shift.clone(),
            is_hermitian,
            floor: floor.clone(),
            analysis,
            memory_limit: MEMORY_LIMIT,
            monitor,
        };
        let b = Matrix::from_fn_in(context, n, 1, |i, _| F::integer(context, i as i64 % 7 - 3));
        let mut x = b.clone();
        pencil.factor().unwrap().solve(x.as_mut_slice());
        let bound =
            floor.as_ref().map_or(F::Real::zero_in(context), |floor| formula!(floor * x.largest_part() * 10_000));
        assert!((a.shifted(&shift) * &x - b).largest_part() <= bound, "order {n}, seed {seed}");
    }
}

#[test]
fn sparse_factors_solve_in_every_kind_of_field() {
    for (seed, n) in (0..).zip([1, 2, 3, 9, 30, 31, 150, 400, 401]) {
        check_factors::<f64>(&(), n, seed, Some(f64::EPSILON));
        check_factors::<Complex<f64>>(&(), n, seed, Some(f64::EPSILON));
        if n < 40 {
            check_factors::<Surd>(&Budget::unlimited(), n, seed, None);
            check_factors::<Float>(&Precision::new(200), n, seed, Some(Float::with_val(200, 1) >> 199));
        }
    }
}

#[test]
fn inertia_counts_the_eigenvalues_of_a_grid() {
    let (entries, values) = grid(40, 0.0);
    let (a, monitor) = (&sparse(1600, entries), &Monitor::default());
    let analysis = &Analysis::new(&Pattern::new(a, None).unwrap(), true).unwrap();
    for shift in [-1.0, 0.3, 1.1, 2.0, 3.0, 3.999_999, 4.000_001, 6.0, 9.0] {
        let pencil = ShiftedPencil {
            a,
            b: None,
            shift,
            is_hermitian: true,
            floor: Some(1e-16),
            analysis,
            memory_limit: MEMORY_LIMIT,
            monitor,
        };
        assert_eq!(pencil.inertia().unwrap().negative, values.partition_point(|&x| x < shift), "{shift}");
    }
}

#[test]
fn every_part_of_a_grid_comes_with_its_multiplicities() {
    for wind in [0.0, 0.0625] {
        let (entries, values) = grid(24, wind);
        check_every_part(&sparse(576, entries), &values, 6);
    }
    let (entries, values) = grid(12, 0.0);
    check_every_part(&Action(sparse(144, entries)), &values, 3);
    // 4 is an eigenvalue 24 times over.
    let (entries, values) = grid(24, 0.0);
    let a = sparse(576, entries);
    assert!(check(&a, &Wanted::near(4.0, 26), &values, |x| (x - 4.0).abs(), 26).is_confirmed());
    assert!(check(&a, &Wanted::near(4.0, 5), &values, |x| (x - 4.0).abs(), 5).is_tied());
    for indices in [0..1, 100..180, 270..310, 575..576] {
        check(&a, &Wanted::indices(indices.clone()), &values[indices.clone()], |x| x, indices.len());
    }
    let within: Vec<f64> = values.iter().copied().filter(|x| (3.8..4.000_001).contains(x)).collect();
    check(&a, &Wanted::interval(3.8, 4.0), &within, |x| x, within.len());
}

#[test]
fn breakdown_low_rank_tiny_orders_and_extreme_scales() {
    for (n, scale) in [(1, 1.0), (2, 1.0), (5, 1e300), (30, 1e-300), (300, 1.0)] {
        let diagonals: [fn(usize) -> f64; 4] =
            [|_| 0.0, |_| 1.0, |i| [3.0, -2.0, 3.0].get(i).copied().unwrap_or(0.0), |i| (i % 3) as f64 - 0.75];
        for diagonal in diagonals {
            let mut all: Vec<f64> = (0..n).map(|i| scale * diagonal(i)).collect();
            let a = sparse(n, all.iter().enumerate().map(|(i, &x)| (i, i, x)).collect());
            all.sort_by(f64::total_cmp);
            check_every_part(&a, &all, n.min(5));
        }
    }
}

#[test]
fn the_same_answer_every_time_and_an_honest_one_if_it_is_cut_short() {
    let mut entries = grid(30, 0.0).0;
    entries.push((0, 0, 100.0));
    let a = Action(sparse(900, entries));
    let solve = |wanted| Solver::new().solve_few(&a, None, &wanted).unwrap();
    assert_eq!(solve(Wanted::largest(4)).vectors(), solve(Wanted::largest(4)).vectors());
    let short = solve(Wanted::largest(4).max_products(30));
    assert!(!short.is_converged() && short.values().len() == 1 && short.residuals()[0] < 1e-12);
    let report = run("eig", &market(3600, &grid(60, 0.01).0), "--count 4 --max-products 30 --no-balance").unwrap();
    assert!(report.failure().is_some_and(|error| error.kind() == ErrorKind::NoConvergence));
    assert!(report.render(Format::Json).contains("\"converged\": false"));
}

#[test]
fn a_factor_beyond_the_limit_is_refused_with_advice() {
    let error = run("eig", &market(10_000, &grid(100, 0.0).0), "--count 2 --near 1.1 --max-memory 1").unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.to_string().contains("--max-memory"), "{error}");
    for (options, cause) in [
        ("--which largest", "need --count"),
        ("--count 3", "the matrix has 2"),
        ("--count 1 --index 1:1", "together"),
        ("--count 1 --b [1]", "same size"),
    ] {
        let error = run("eig", "[1 2; 3 4]", options).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn pencils_and_complex_pairs_agree_with_the_dense_solver() {
    let (n, mut random) = (150, Seeded::new(5));
    let mut band = |diagonal: f64| {
        Matrix::from_fn(n, n, |i, j| {
            if i.abs_diff(j) < 3 { random.number::<f64>(&()) + diagonal * f64::from(i == j) } else { 0.0 }
        })
    };
    let (a, b) = (band(0.0), band(5.0));
    let singular = Matrix::from_fn(n, n, |i, j| f64::from(i == j && i % 5 > 0));
    let (symmetric, definite) = (&a + a.transpose(), &b + b.transpose());
    for (a, b) in [(&a, &b), (&symmetric, &definite), (&symmetric, &singular)] {
        let all: Vec<Complex<f64>> = Solver::new().solve_pencil(a, b).unwrap().values().into_iter().flatten().collect();
        type Rank = fn(Complex<f64>) -> f64;
        let parts: [(Wanted<f64>, Rank); 3] = [
            (Wanted::near(0.1, 5), |z| (z - 0.1).norm()),
            (Wanted::largest(5), |z| -z.norm()),
            (Wanted::leftmost(5), |z| z.re),
        ];
        for (wanted, rank) in parts {
            let eigen = Solver::new().method(Method::Direct).accuracy(true).solve_few(a, Some(b), &wanted).unwrap();
            let mut ranks: Vec<f64> = all.iter().map(|&z| rank(z)).collect();
            ranks.sort_by(f64::total_cmp);
            assert!(
                eigen.is_converged() && eigen.values().len() == 5 && eigen.accuracy().unwrap().doubtful() == 0,
                "{wanted:?}"
            );
            for &z in eigen.values() {
                assert!(rank(z) < ranks[4] + 1e-10 && all.iter().any(|w| (w - z).norm() < 1e-10), "{wanted:?}: {z}");
            }
        }
    }
}

/// shift - 2 cos(πk/n) to 400 bits.
fn cosines(shift: i32, ks: &[u32], n: u32) -> Matrix<Exact> {
    let value = |&k: &u32| (shift - (Float::with_val(400, Constant::Pi) * k / n).cos() * 2u32).to_string();
    complex(&format!("[{}]", ks.iter().map(value).collect::<Vec<_>>().join(" ")))
}

#[test]
fn high_precision_by_refinement_and_directly() {
    for method in ["auto", "direct"] {
        let out =
            json("eig", &market(500, &cycle(500)), &format!("--count 4 --near 0.0001 --bits 300 --method {method}"));
        assert_near(&numbers(&out["eigenvalues"]), &cosines(2, &[0, 2, 2, 4], 500), "1e-87");
    }
    // The eigenvalues of a cyclic shift are the roots of unity.
    let out = json(
        "eig",
        &market(600, &(0..600).map(|i| (i, (i + 1) % 600, 1.0)).collect()),
        "--count 3 --near 1.5 --bits 300",
    );
    let values = numbers(&out["eigenvalues"]);
    assert_near(
        &values.map(values.context(), |z| Complex::from_real(formula!(-z.re * 2))),
        &cosines(0, &[2, 2, 0], 600),
        "1e-87",
    );
    assert!(values[(0, 0)] == values[(0, 1)].conjugate() && values[(0, 2)].im.is_zero());
}

#[test]
fn lost_digits_of_a_matrix_far_from_normal_are_remarked_on() {
    let notes = |wind: f64| {
        json("eig", &market(3600, &grid(60, wind).0), "--count 2 --near 2 --no-balance")["notes"].to_string()
    };
    assert!(notes(0.5).contains("digits") && !notes(0.001).contains("digits"));
}

#[test]
fn counts_prove_digits_zeros_ends_and_vectors() {
    let text = market(600, &cycle(600));
    for (options, ks) in [
        ("--index 1:4", &[0, 2, 2, 4][..]),
        ("--range 1:1.02", &[200, 200, 202, 202]),
        ("--count 3 --which largest", &[598, 598, 600]),
        ("--count 2 --near 2.001", &[300, 300]),
    ] {
        let out = json("eig", &text, &format!("{options} --digits 60"));
        let (got, radii, want) = (numbers(&out["eigenvalues"]), numbers(&out["radii"]), cosines(2, ks, 600));
        assert_near(&got, &want, "1e-59");
        assert!(
            (0..ks.len()).all(
                |j| (&got[(0, j)].re - &want[(0, j)].re).absolute() <= &radii[(0, j)].re + &exact("1e-110")[(0, 0)]
            ),
            "{options}"
        );
    }
    let out = json("eig", &text, "--index 1:1 --digits 30 --vectors");
    assert_eq!((&out["eigenvalues"][0], &out["radii"][0]), (&"0".into(), &"0".into()));
    let uniform = complex("1/sqrt(600)")[(0, 0)].clone();
    assert_near(
        &numbers(&out["eigenvectors"]),
        &Matrix::from_fn_in(&Budget::unlimited(), 600, 1, |_, _| uniform.clone()),
        "1e-31",
    );
    assert!(json("eig", &text, "--count 2 --which smallest --digits 20")["notes"].to_string().contains("ties"));
}

#[test]
fn exact_and_proven_counts_choose_by_the_true_values() {
    let matrix = "[1 0 0; 0 -1.000000000000000000000000000001 0; 0 0 1/2]";
    assert_eq!(json("eig", matrix, "--count 1 --digits 5")["eigenvalues"][0], "-1.0000");
    assert!(json("eig", matrix, "--count 1 --exact")["eigenvalues"][0].as_str().unwrap().starts_with('-'));
    assert_eq!(json("eig", "[0 -1 0; 1 0 0; 0 0 5]", "--count 1 --near 2i --exact")["eigenvalues"][0], "i");
}

#[test]
fn proofs_by_counts_bear_cut_clusters_tiny_scales_and_a_nearly_singular_b() {
    let diagonal = |entry: &dyn Fn(usize) -> f64| Vec::from_iter((0..1000).map(|i| (i, i, entry(i))));
    let cluster = [diagonal(&|i| i.max(1) as f64), vec![(0, 1, 1e-100), (1, 0, 1e-100)]].concat();
    let out = json("eig", &market(1000, &cluster), "--index 1:1 --digits 15 --vectors");
    let x = numbers(&out["eigenvectors"]);
    assert_near(&(x.submatrix(0..2, 0..1) * x[(0, 0)].clone()), &complex("[1/2; -1/2]"), "1e-14");
    assert!(!out["notes"].to_string().contains("multiple"));
    let tiny = Vec::from_iter(cycle(600).into_iter().map(|(i, j, x)| (i, j, x * 1e-300)));
    let out = json("eig", &market(600, &tiny), "--index 600:600 --digits 20");
    assert_eq!(out["eigenvalues"][0], "4.0000000000000000000e-300");
    let b = market(1000, &diagonal(&|i| if i == 999 { 1e-30 } else { 1.0 }));
    let out = json("eig", &market(1000, &diagonal(&|i| i as f64 + 0.5)), &format!("--range 0:1 --digits 18 --b {b}"));
    assert_eq!(numbers(&out["eigenvalues"]), complex("1/2"));
}

#[test]
fn a_huge_cluster_at_zero_is_no_obstacle() {
    let ones = Vec::from_iter((0..10_000).map(|at| (at / 100, at % 100, 1.0)));
    let values = [vec![0.0; 99], vec![100.0]].concat();
    check_every_part(&sparse(100, ones), &values, 2);
    let star = Vec::from_iter((1..401).flat_map(|j| [(0, j, 1.0), (j, 0, 1.0)]));
    let values = [vec![-20.0], vec![0.0; 399], vec![20.0]].concat();
    check_every_part(&sparse(401, star), &values, 3);
}
