//! Kinds of test matrix, and LAPACK's test ratios.

use eigenfield::factor::Qr;
use eigenfield::{Approximate, Field, Matrix, Rounded};
use eigenfield_core::{Seeded, vector};
use proptest::test_runner::{Config, RngSeed};

/// LAPACK accepts ratios up to 30.
const THRESHOLD: i64 = 20;

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub(crate) fn random<F: Field>(context: &F::Context, rows: usize, cols: usize, seed: u64) -> Matrix<F> {
    Seeded::new(seed).matrix(context, rows, cols)
}

pub(crate) fn integers<F: Field>(context: &F::Context, n: usize, entry: impl Fn(usize, usize) -> i64) -> Matrix<F> {
    Matrix::from_fn_in(context, n, n, |i, j| F::integer(context, entry(i, j)))
}

pub(crate) fn hermitian_part<F: Field>(a: &Matrix<F>) -> Matrix<F> {
    (a + a.adjoint()) * F::one_in(a.context()).over(&F::integer(a.context(), 2))
}

/// QAQ* for a random unitary Q.
pub(crate) fn disguised<F: Rounded>(a: &Matrix<F>) -> Matrix<F> {
    let q = Qr::new(random(a.context(), a.rows(), a.rows(), 7)).unwrap().q();
    &q * a * q.adjoint()
}

fn scaled<F: Rounded>(a: &Matrix<F>, exponent: impl Fn(i64, i64) -> i64) -> Matrix<F> {
    let context = a.context();
    Matrix::from_fn_in(context, a.rows(), a.cols(), |i, j| {
        a[(i, j)].scaled(&F::Real::power_of_two(context, exponent(i as i64, j as i64)))
    })
}

pub(crate) fn wilkinson<F: Field>(context: &F::Context, n: usize) -> Matrix<F> {
    integers(context, n, |i, j| if i == j { i.abs_diff(n / 2) as i64 } else { (i.abs_diff(j) == 1).into() })
}

pub(crate) fn frank<F: Field>(context: &F::Context, n: usize) -> Matrix<F> {
    integers(context, n, |i, j| if i <= j + 1 { (n - i.max(j)) as i64 } else { 0 })
}

pub(crate) fn grcar<F: Field>(context: &F::Context, n: usize) -> Matrix<F> {
    integers(context, n, |i, j| if i == j + 1 { -1 } else { (i..i + 4).contains(&j).into() })
}

pub(crate) fn hilbert<F: Field>(context: &F::Context, n: usize) -> Matrix<F> {
    Matrix::from_fn_in(context, n, n, |i, j| F::one_in(context).over(&F::integer(context, (i + j + 1) as i64)))
}

/// Hermitian and general matrices of order `n` that have troubled eigensolvers.
pub(crate) fn kinds<F: Rounded>(context: &F::Context, n: usize) -> Vec<(&'static str, Matrix<F>)> {
    let (general, (min, max)) = (random::<F>(context, n, n, n as u64), F::Real::exponent_range(context));
    let (bits, count) = (i64::from(F::Real::significand_bits(context)), n.max(1) as i64);
    let symmetric = hermitian_part(&general);
    let noise = scaled(&symmetric, |_, _| -bits * 3 / 4);
    let repeated = integers::<F>(context, n, |i, j| if i == j { i as i64 % 3 } else { 0 });
    let small = wilkinson::<F>(context, 7);
    let glue = F::from_real(F::Real::power_of_two(context, -bits / 2));
    let glued = Matrix::from_fn_in(context, n, n, |i, j| match (i / 7 == j / 7, i.abs_diff(j)) {
        (true, _) => small[(i % 7, j % 7)].clone(),
        (false, 1) => glue.clone(),
        _ => F::zero_in(context),
    });
    let similar = Matrix::identity_in(context, n) + scaled(&general, |_, _| -4);
    let semisimple = &similar * &repeated * eigenfield::factor::Lu::new(similar).unwrap().inverse().unwrap();
    let jordan =
        integers::<F>(context, n, |i, j| if i == j { i as i64 / 4 } else { (j == i + 1 && j % 4 != 0).into() });
    vec![
        ("zero", Matrix::zeros_in(context, n, n)),
        ("ones", integers(context, n, |_, _| 1)),
        ("repeated", hermitian_part(&disguised(&repeated))),
        ("clustered", hermitian_part(&disguised(&repeated)) + noise),
        ("graded down", scaled(&symmetric, |i, j| -(i + j) * bits / count)),
        ("graded up", scaled(&symmetric, |i, j| (i + j) * bits / count)),
        ("glued Wilkinson", glued),
        ("Hilbert", hilbert(context, n)),
        ("Hermitian near overflow", scaled(&symmetric, |_, _| max - 9)),
        ("Hermitian near underflow", scaled(&symmetric, |_, _| min + bits)),
        ("graded general", scaled(&general, |i, j| -(i + j) * bits / count)),
        ("badly scaled", scaled(&general, |i, j| (i - j) * bits / count)),
        ("semisimple", semisimple),
        ("defective", disguised(&jordan)),
        ("Jordan", jordan),
        ("nilpotent", integers(context, n, |i, j| (i == j + 1).into())),
        ("cyclic", integers(context, n, |i, j| (i == (j + 1) % n).into())),
        ("skew", &general - general.adjoint()),
        ("Frank", frank(context, n)),
        ("Grcar", grcar(context, n)),
        ("near overflow", scaled(&general, |_, _| max - 9)),
        ("near underflow", scaled(&general, |_, _| min + bits)),
        ("Hermitian", symmetric),
        ("general", general),
    ]
}

/// Asserts that `error / (n·ulp)` is within the threshold.
#[track_caller]
pub(crate) fn assert_ratio<R: Approximate>(error: &R, n: usize, what: &str) {
    let ratio = error.over(&R::ulp(&error.context())).over(&error.constant(n.max(1) as i64));
    assert!(ratio <= error.constant(THRESHOLD), "{what}, n = {n}: ratio {ratio:?}");
}

/// Asserts that ‖got - want‖ / (n‖want‖ulp) is within the threshold.
#[track_caller]
pub(crate) fn assert_close<F: Rounded>(got: &Matrix<F>, want: &Matrix<F>, what: &str) {
    let [error, norm] = [&(got - want), want].map(|x| vector::norm(want.context(), x.as_slice()));
    assert_ratio(&if norm.is_zero() { error } else { error.over(&norm) }, want.rows(), what);
}

#[track_caller]
pub(crate) fn assert_orthonormal<F: Rounded>(q: &Matrix<F>, what: &str) {
    let error = q.adjoint_times(q).shifted(&F::one_in(q.context()));
    assert_ratio(&vector::norm(q.context(), error.as_slice()), q.rows(), &format!("{what}, orthogonality"));
}
