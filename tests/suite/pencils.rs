//! LAPACK's test ratios for pencils and matrix polynomials, and their exact and proven values.

use crate::command_helpers::*;
use crate::test_matrices::*;
use eigenfield::exact::Exact;
use eigenfield::factor::Cholesky;
use eigenfield::rug::Float;
use eigenfield::*;
use eigenfield_core::vector;
use proptest::prelude::*;

/// ‖P(α, β)x‖ / Σ|α|ᵏβᵈ⁻ᵏ‖Aₖ‖ for each pair, whose vector has unit length.
fn assert_backward_stable<F: Rounded>(
    coefficients: &[Matrix<F>],
    pairs: &[(Complex<F::Real>, F::Real)],
    x: &Matrix<Complex<F::Real>>,
    what: &str,
) {
    let (context, degree) = (x.context(), coefficients.len() - 1);
    assert_eq!((pairs.len(), x.cols()), (x.rows() * degree, x.rows() * degree), "{what}");
    for (j, (alpha, beta)) in pairs.iter().enumerate() {
        let size = alpha.modulus().larger(beta.clone());
        let (alpha, beta, x) = (alpha.unscaled(&size), Complex::from_real(beta.over(&size)), x.select_columns(&[j]));
        let (mut residual, mut scale) = (Matrix::zeros_in(context, x.rows(), 1), F::Real::safe_minimum(context));
        for (k, a) in coefficients.iter().enumerate() {
            let weight =
                (0..degree).fold(alpha.constant(1), |weight, i| weight.times(if i < k { &alpha } else { &beta }));
            scale.add_mul(&weight.modulus(), &vector::norm(context, a.as_slice()));
            residual += a.map(context, F::to_complex) * &x * weight;
        }
        assert_ratio(&vector::norm(context, residual.as_slice()).over(&scale), pairs.len(), what);
        assert_ratio(&vector::norm(context, x.as_slice()).minus(&size.constant(1)).absolute(), pairs.len(), what);
    }
}

fn check_form<F: Rounded>(schur: &PencilSchur<F>, a: &Matrix<F>, b: &Matrix<F>, what: &str) {
    for (form, given, below) in [(schur.s(), a, 2 - usize::from(F::COMPLEX)), (schur.t(), b, 1)] {
        assert_close(&(schur.q() * form * schur.z().adjoint()), given, what);
        assert!((0..a.rows()).all(|j| form.column(j).iter().skip(j + below).all(F::is_zero)), "{what}");
    }
    assert_orthonormal(schur.q(), what);
    assert_orthonormal(schur.z(), what);
}

fn check_pencils<F: Rounded>(context: &F::Context, n: usize, seed: u64) {
    let (regular, solver) = (random::<F>(context, n, n, seed), Solver::new().left_vectors(true).balance(false));
    let singular = &regular * integers::<F>(context, n, |i, j| (i == j && i % 3 != 1).into());
    for (kind, a) in kinds::<F>(context, n).into_iter().filter(|(kind, _)| !kind.contains("flow")) {
        for (a, b, what) in [(&a, &regular, format!("{kind}, regular")), (&regular, &a, format!("regular, {kind}"))] {
            let eigen = solver.solve_pencil(a, b).unwrap_or_else(|error| panic!("{what}: {error}"));
            assert_backward_stable(&[a.clone(), -b], eigen.pairs(), eigen.vectors(), &what);
            let conjugates: Vec<_> =
                eigen.pairs().iter().map(|(alpha, beta)| (alpha.conjugate(), beta.clone())).collect();
            assert_backward_stable(
                &[a.adjoint(), -b.adjoint()],
                &conjugates,
                eigen.left_vectors(),
                &format!("{what}, left"),
            );
            check_form(&PencilSchur::new(a, b).unwrap(), a, b, &what);
        }
    }
    let a = random::<F>(context, n, n, seed ^ 1);
    let values = Solver::new().solve_pencil(&a, &singular).unwrap().values();
    assert_eq!(values.iter().rev().take_while(|value| value.is_none()).count(), (n + 1) / 3);

    let mut schur = PencilSchur::new(&a, &singular).unwrap();
    let count = schur.reorder(|value| value.is_some_and(|value| value.re.is_below_zero())).unwrap();
    check_form(&schur, &a, &singular, "reordered");
    assert_eq!(count, values.iter().flatten().filter(|value| value.re.is_below_zero()).count());
    assert!(schur.pairs().unwrap()[..count].iter().all(|(alpha, _)| alpha.re.is_below_zero()));
}

fn check_definite<F: Rounded>(context: &F::Context, n: usize, seed: u64) {
    let g = random::<F>(context, n, n, seed);
    let b = hermitian_part(&g.adjoint_times(&g)) + integers::<F>(context, n, |i, j| if i == j { n as i64 } else { 0 });
    let factor = Cholesky::new(b.clone()).unwrap();
    assert_close(&(&b * factor.solve(&g).unwrap()), &g, "Cholesky");
    for (kind, a) in kinds::<F>(context, n).into_iter().filter(|(kind, a)| a.is_hermitian() && !kind.contains("flow")) {
        let eigen = Solver::new().solve_pencil(&a, &b).unwrap();
        assert_backward_stable(&[a.clone(), -&b], eigen.pairs(), eigen.vectors(), kind);
        let some = Solver::new().indices(n / 3..n).solve_definite(&a, &b).unwrap();
        assert_close(
            &some.vectors().adjoint_times(&(&b * some.vectors())),
            &Matrix::identity_in(context, n - n / 3),
            kind,
        );
    }
}

fn check_polynomials<F: Rounded>(context: &F::Context, n: usize, seed: u64) {
    for sizes in [&[0, 0, 0][..], &[20, 5, -10], &[0, 18, 0], &[-9, 0, 4, 0, -9]] {
        let coefficient = |(k, &size): (u64, &i64)| {
            random::<F>(context, n, n, seed ^ k) * F::from_real(F::Real::power_of_two(context, size))
        };
        let coefficients: Vec<_> = (0..).zip(sizes).map(coefficient).collect();
        let eigen = Solver::new().solve_polynomial(&coefficients).unwrap();
        assert_backward_stable(
            &coefficients,
            eigen.pairs(),
            eigen.vectors(),
            &format!("coefficients of sizes {sizes:?}"),
        );
    }
}

fn check<F: Rounded>(context: &F::Context, n: usize, seed: u64) {
    check_pencils::<F>(context, n, seed);
    check_definite::<F>(context, n, seed);
    check_polynomials::<F>(context, n, seed);
}

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn ratios_hold_in_hardware_floats(n in 1..20usize, seed: u64) {
        check::<f32>(&(), n, seed);
        check::<f64>(&(), n, seed);
        check::<Complex<f64>>(&(), n, seed);
    }

    #[test]
    fn ratios_hold_at_high_precision(n in 2..8usize, seed: u64, bits in 70..400u32) {
        check::<Float>(&Precision::new(bits), n, seed);
        check::<Complex<Float>>(&Precision::new(bits), n, seed);
    }
}

#[test]
fn ratios_hold_where_the_work_is_blocked() {
    check_definite::<f64>(&(), 70, 1);
    let (a, b) = (grcar::<f64>(&(), 90), random(&(), 90, 90, 1));
    check_form(&PencilSchur::new(&a, &b).unwrap(), &a, &b, "Grcar");
}

#[test]
fn every_field_finds_known_values() {
    for field in ["--exact", "--digits 30", "--bits 128", "--field f64"] {
        // det(A - λB) = 2λ² - 10λ + 11
        let found = json("eig", "[2 1; 1 6]", &format!("--b [1 0; 0 2] {field}"));
        assert_near(&numbers(&found["eigenvalues"]), &complex("[(5-sqrt(3))/2, (5+sqrt(3))/2]"), "1e-14");
        let found = json("eig", "[1 2; 3 4]", &format!("--b [1 0; 0 0] {field}"));
        assert_near(&numbers(&found["eigenvalues"][0]), &complex("-1/2"), "1e-14");
        assert_eq!(found["eigenvalues"][1], "inf", "{field}");
        let error = run("eig", "[1 2; 0 0]", &format!("--b [3 1; 0 0] {field}"))
            .and_then(|report| report.failure().cloned().map_or(Ok(()), Err));
        assert!(error.unwrap_err().to_string().contains("singular"), "{field}");
    }
    assert!(run("eig", "[1 2; 3 4]", "--b [1]").unwrap_err().to_string().contains("size"));
}

/// The eigenvalues of (I, H) are those of the inverse of Hilbert's matrix, whose entries are integers.
#[test]
fn an_ill_conditioned_b_is_right_or_says_so() {
    let budget = exact::Budget::unlimited();
    let (b, a) = (hilbert::<Exact>(&budget, 14), Matrix::<Exact>::identity_in(&budget, 14));
    let inverse = factor::Lu::new(b.clone()).unwrap().inverse().unwrap();
    let want = exact::characteristic_polynomial(&inverse).unwrap().enclose_roots(40, &Monitor::default()).unwrap();
    let proven = Prover::new(25).prove_pencil(&a, &b).unwrap();
    let rounded =
        Solver::new().accuracy(true).solve_pencil(&Matrix::identity_in(&(), 14), &hilbert::<f64>(&(), 14)).unwrap();
    assert!(proven.is_complete() && rounded.accuracy().unwrap().doubtful() > 0);
    for (disc, want) in proven.values().iter().zip(&want) {
        assert!(disc.re().to_surd().minus(&want.re().to_surd()).absolute() <= disc.radius().to_surd());
    }
}

#[test]
fn a_huge_eigenvalue_is_not_taken_for_infinity() {
    let options = "--b [1 0 0; 0 1 0; 0 0 0] --digits 10 --vectors";
    let found = json("eig", "[1e40-5 2 0; 1 2/(1e40-5) 0; 0 0 1]", options);
    assert_ne!(found["radii"][1], "0");
    assert_near(&numbers(&found["eigenvectors"]).select_columns(&[1, 2]), &complex("[1 0; 0 0; 0 1]"), "1e-9");
}

#[test]
fn eigenvalues_beyond_the_range_of_the_field_say_so() {
    let (a, b) = (matrix![1e300, 2e300; 3e300, 4e300], matrix![1e-300, 0.0; 1e-300, 1e-300]);
    assert_eq!(Solver::new().solve_pencil(&a, &b).unwrap_err().kind(), ErrorKind::NotInField);
    assert_eq!(PencilSchur::new(&a, &b).unwrap().reorder(|_| true).unwrap_err().kind(), ErrorKind::NotInField);
    assert_eq!(
        Solver::new().solve_polynomial(&[matrix![1e300], matrix![1e-300]]).unwrap_err().kind(),
        ErrorKind::NotInField
    );
    for [a, b] in [[b, a], [matrix![1e-300], matrix![1e300]]] {
        assert_eq!(
            Solver::<f64>::new().accuracy(true).solve_pencil(&a, &b).unwrap().accuracy().unwrap().doubtful(),
            a.rows()
        );
    }
}
