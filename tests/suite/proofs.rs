//! Proven digits, against spectra that are known exactly.

use crate::command_helpers::{complex, exact};
use crate::iteration_identities::small;
use crate::test_matrices::*;
use eigenfield::exact::{Budget, Enclosure, Exact, ExactField, Spectrum, Surd, characteristic_polynomial};
use eigenfield::factor::Lu;
use eigenfield::*;
use proptest::prelude::*;

static FREE: &Budget = &Budget::unlimited();

#[track_caller]
fn prove<F: ExactField>(a: &Matrix<F>, digits: usize) -> Vec<Enclosure> {
    let proven = Prover::new(digits).prove(a).unwrap();
    assert!(proven.is_complete() && proven.values().len() == a.rows());
    assert!(proven.values().iter().all(|disc| disc.has_digits(digits)), "{proven:?}");
    proven.values().to_vec()
}

/// Each value, known to within `slack`, lies in a disc of its own.
#[track_caller]
fn assert_enclosed(discs: &[Enclosure], values: impl IntoIterator<Item = (Exact, Surd)>) {
    let mut free: Vec<&Enclosure> = discs.iter().collect();
    for (value, slack) in values {
        let holds = |disc: &&Enclosure| {
            Norm::of(FREE, &[disc.centre().minus(&value)]).is_at_most(&disc.radius().to_surd().plus(&slack))
        };
        free.remove(free.iter().position(holds).unwrap_or_else(|| panic!("no disc holds {value:?}: {discs:?}")));
    }
    assert!(free.is_empty());
}

/// The matrix in a basis that is far from orthogonal.
fn similar(a: &Matrix<Exact>) -> Matrix<Exact> {
    let x = integers::<Exact>(FREE, a.rows(), |i, j| 1 + i.min(j) as i64 * (1 + j as i64 % 3));
    &x * a * Lu::new(x).unwrap().inverse().unwrap()
}

#[test]
fn known_spectra_are_enclosed() {
    for (triangle, real) in [
        ("[1/3 5 1; 0 1e-60 2; 0 0 -7e40]", 3),
        ("[1 1 0; 0 1+1e-80 0; 0 0 2]", 3),
        ("[2 1 0 0; 0 2 1 0; 0 0 2 0; 0 0 0 0]", 4),
        ("[0 1 0; 0 0 1; 0 0 0]", 3),
        ("[0 0; 0 0]", 2),
        ("[3/7 0 0; 0 3/7 0; 0 0 √2]", 3),
        ("[i 1 0; 0 i 0; 0 0 1+1e-70i]", 0),
    ] {
        let a = complex(triangle);
        for digits in [1, 25, 120] {
            let discs = prove(&similar(&a), digits);
            assert_enclosed(&discs, a.diagonal().into_iter().map(|z| (z, 0.into())));
            assert_eq!(discs.iter().filter(|disc| disc.is_real()).count(), real, "{triangle}");
        }
    }
}

#[test]
fn a_nearly_real_pair_is_not_called_real() {
    let discs = prove(&exact("[1 1; -1e-100 1]"), 10);
    assert_enclosed(&discs, complex("[1+1e-50i 1-1e-50i]").into_vec().into_iter().map(|z| (z, 0.into())));
    assert!(discs.iter().all(|disc| !disc.is_real() && !disc.im().is_zero()));
}

#[test]
fn a_pair_just_off_the_axis_keeps_its_imaginary_part() {
    // The imaginary part passes through the radius of the first attempt, from far above to far below.
    for bits in 30..130 {
        let a = exact(&format!("[1 1/2^{bits}; -1/2^{bits} 1]"));
        let roots = characteristic_polynomial(&a).unwrap().enclose_roots(10, &Monitor::default()).unwrap();
        assert!(prove(&a, 10).iter().chain(&roots).all(|disc| !disc.is_real() && !disc.im().is_zero()), "{bits}");
    }
}

/// The discs from the matrix against those from its polynomial, which share no arithmetic.
fn check_against_polynomial(a: &Matrix<Surd>, digits: usize) -> Vec<Enclosure> {
    let (discs, roots) = (
        prove(a, digits),
        characteristic_polynomial(a).unwrap().enclose_roots(digits + 10, &Monitor::default()).unwrap(),
    );
    assert_eq!(discs.iter().filter(|disc| disc.is_real()).count(), roots.iter().filter(|root| root.is_real()).count());
    assert_enclosed(&discs, roots.iter().map(|root| (root.centre(), root.radius().to_surd())));
    discs
}

#[test]
fn famous_hard_matrices() {
    // The reference values are the midpoints of python-flint's enclosures.
    let tiny = check_against_polynomial(&hilbert(FREE, 50), 30);
    assert_eq!(tiny[0].re().to_string(), "1.45915779724800187875724611860e-74");
    let close = prove(&wilkinson::<Surd>(FREE, 101), 140);
    assert_eq!(
        [&close[99], &close[100]].map(|disc| disc.re().to_string()[120..].to_string()),
        ["827198725639790296591", "827198725640348109439"]
    );
    assert_eq!(check_against_polynomial(&frank(FREE, 30), 30)[0].re().to_string(), "0.0103949431527721153849097933570");
    let pair = check_against_polynomial(&grcar(FREE, 40), 30).swap_remove(0);
    assert_eq!(
        [pair.re().to_string(), pair.im().to_string()],
        ["0.08082997640438191810266904803", "-2.25327296812168504539340696889"]
    );
}

#[test]
fn a_limit_on_the_precision_reports_the_radius_reached() {
    let a = hilbert::<Surd>(FREE, 12);
    let proven = Prover::new(30).max_bits(100).prove(&a).unwrap();
    assert!(!proven.is_complete() && !proven.values()[0].has_digits(30));
    assert_enclosed(proven.values(), prove(&a, 60).iter().map(|disc| (disc.centre(), 0.into())));
}

/// Both kinds of vector satisfy their equations with the centres.
#[track_caller]
fn check_vectors(a: &Matrix<Surd>, digits: usize) {
    let precision = &Precision::new(4 * digits as u32 + 100);
    let round = |x: &Surd| x.round::<rug::Float>(precision).unwrap();
    let rounded = a.map(precision, |x| Complex::from_real(round(x)));
    let bound = rounded.largest_part() * a.rows() as f64 * 0.1f64.powi(digits as i32 - 2);
    for has_left in [false, true] {
        let proven = Prover::new(digits).vectors(true).left_vectors(has_left).prove(a).unwrap();
        let centre = |disc: &Enclosure| Complex::new(round(&disc.centre().re), round(&disc.centre().im));
        let lambda = Matrix::from_diagonal(precision, &proven.values().iter().map(centre).collect::<Vec<_>>());
        let eigen = proven.approximate().unwrap();
        let sides = [
            (rounded.clone(), eigen.vectors(), lambda.clone()),
            (rounded.adjoint(), eigen.left_vectors(), lambda.adjoint()),
        ];
        for (a, x, lambda) in sides.into_iter().take(1 + usize::from(has_left)) {
            let x = x.map(precision, Clone::clone);
            assert!(x.columns().all(|x| (Norm::of(precision, x).squared() - 1u8).abs() < 1e-9));
            assert!((&a * &x - x * lambda).largest_part() <= bound, "{a:.3}");
        }
    }
}

#[test]
fn vectors_fit_the_proven_eigenvalues() {
    let graded = "[1e-30 -1e-15 0 -1e-15 1e-30 0; -1e-15 1 1e30 1e-30 1 -1e-15; 1e30 -1e-15 -1e-15 1e-30 1e-30 0; \
                  1e15 1e15 1e15 0 1e15 1e-30; 1e30 1e30 1e-30 1e30 1e15 -1e-15; 1e30 1e30 1e30 -1e-15 0 0]";
    let jordan = |value: &str| {
        let block = integers::<Exact>(FREE, 9, |i, j| (i + 1 == j).into()).shifted(&complex(value)[(0, 0)]);
        similar(&block).map(FREE, |z| z.re.clone())
    };
    let plain = "[2 1 1 1 0; 1 0 -1 2 1; 0 -1 2 -1 -1; 1 0 0 2 0; 1 -1 0 0 1]";
    let typed = ["[0 0 0; 1 0 0; 0 1 0]", "[0 0 0; 1 0 0; 1 1 0]", graded, plain].map(exact);
    for a in typed.into_iter().chain([jordan("0"), jordan("1/3"), frank(FREE, 14)]) {
        [20, 50].into_iter().for_each(|digits| check_vectors(&a, digits));
    }
    // From the direct solver at 333 bits.
    let proven = Prover::new(20).conditions(true).prove(&exact(plain)).unwrap();
    assert_eq!(format!("{:.20}", proven.approximate().unwrap().conditions()[4]), "2.3403279109137501467");
}

#[test]
fn a_carry_adds_no_digit() {
    assert_eq!(prove(&exact("[1 1e-9; 1e-9 10]"), 5)[0].re().to_string(), "1.0000");
    assert_eq!(exact("-0.99996")[(0, 0)].to_decimal(4).to_string(), "-1.000");
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn small_integer_matrices(a in (1usize..7).prop_flat_map(|n| small(n, n)), digits in 1usize..60) {
        for a in [hermitian_part(&a), a] {
            let spectrum = Spectrum::with_digits(&a, 80).unwrap();
            let values = spectrum.eigenvalues().iter().flat_map(|found| vec![(found.approx.centre(), found.approx.radius().to_surd()); found.algebraic]);
            assert_enclosed(&prove(&a, digits), values);
            let proven = Prover::new(digits).vectors(true).prove(&a).unwrap();
            let eigen = proven.approximate().unwrap();
            let precision = eigen.vectors().context();
            prop_assert!(eigen.residual(&a.map(precision, |x| x.round::<rug::Float>(precision).unwrap())).unwrap() < 0.1f64.powi(digits as i32));
            check_vectors(&a, digits);
        }
    }
}
