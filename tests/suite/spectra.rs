//! Exact polynomials and spectra.

use crate::command_helpers::*;
use crate::iteration_identities::small;
use crate::test_matrices::{integers, seeded};
use eigenfield::exact::*;
use eigenfield::io::{Notation, to_text};
use eigenfield::*;
use proptest::prelude::*;

fn factors(p: &Polynomial) -> Vec<String> {
    p.factors().unwrap().iter().map(|(factor, power)| format!("({factor})^{power}")).collect()
}

/// (closed form, algebraic, geometric) of each eigenvalue.
fn summary(a: &Matrix<Exact>) -> String {
    let entry = |found: &Eigenvalue| {
        format!(
            "{} {} {}",
            found.value.as_ref().map_or("?".into(), |z| to_text(z, Notation::Unicode)),
            found.algebraic,
            found.geometric
        )
    };
    Spectrum::new(a).unwrap().eigenvalues().iter().map(entry).collect::<Vec<_>>().join(", ")
}

#[test]
fn closed_forms_and_multiplicities() {
    for (matrix, want) in [
        ("[1 -1 0; -1 1 1; 0 1 1]", "1-√2 1 1, 1 1 1, 1+√2 1 1"),
        ("[5 -3 2; 15 -9 6; 10 -6 4]", "0 3 2"),
        ("[0 -1; 1 1]", "1/2-(√3/2)i 1 1, 1/2+(√3/2)i 1 1"),
        ("[0 0 0 -1; 1 0 0 0; 0 1 0 10; 0 0 1 0]", "-√2-√3 1 1, √2-√3 1 1, -√2+√3 1 1, √2+√3 1 1"),
        ("[0 0 0 -2; 1 0 0 0; 0 1 0 4; 0 0 1 0]", "-√(2+√2) 1 1, -√(2-√2) 1 1, √(2-√2) 1 1, √(2+√2) 1 1"),
        ("[i 1 0; 0 i 0; 0 0 -i]", "-i 1 1, i 2 1"),
        ("[0 1; 2i 0]", "-1-i 1 1, 1+i 1 1"),
        ("[√2 1 0; 0 √2 0; 0 0 √3+√5+√7]", "√2 2 1, √3+√5+√7 1 1"),
        ("[0 0 0 0 1; 1 0 0 0 1; 0 1 0 0 0; 0 0 1 0 0; 0 0 0 1 0]", "? 1 1, ? 1 1, ? 1 1, ? 1 1, ? 1 1"),
    ] {
        assert_eq!(summary(&complex(matrix)), want);
    }
}

#[test]
fn eigenvalues_without_a_closed_form_have_multiplicities_too() {
    let cubic = complex("[0 0 2; 1 0 0; 0 1 0]");
    for (link, want) in [(0, "? 2 2, ? 2 2, ? 2 2"), (1, "? 2 1, ? 2 1, ? 2 1")] {
        let entry = |i: usize, j: usize| {
            if i / 3 == j / 3 {
                cubic[(i % 3, j % 3)].clone()
            } else {
                Surd::from(if j == i + 3 { link } else { 0 }).to_complex()
            }
        };
        assert_eq!(summary(&Matrix::from_fn_in(cubic.context(), 6, 6, entry)), want);
    }
    let root = &Spectrum::new(&cubic).unwrap().eigenvalues()[2].clone();
    assert_eq!(
        (root.minimal_polynomial.to_string(), root.approx.re().to_string()),
        ("x^3 - 2".into(), "1.2599210498948731648".into())
    );
}

#[test]
fn factoring_needs_lifting_and_recombination() {
    let polynomial = |text: &str| Polynomial::new(exact(text).as_slice()).unwrap();
    assert_eq!(factors(&polynomial("[6 5 -3 -2 0]")), ["(x - 2/3)^1", "(x)^1", "(x + 1/2)^1", "(x + 1)^1"]);
    // Irreducible, though it splits modulo every prime.
    assert_eq!(factors(&polynomial("[1 0 -40 0 352 0 -960 0 576]")).len(), 1);
    let cycle = integers::<Surd>(&Budget::unlimited(), 60, |i, j| (i == (j + 1) % 60).into());
    let degrees: Vec<usize> =
        characteristic_polynomial(&cycle).unwrap().factors().unwrap().iter().map(|factor| factor.0.degree()).collect();
    assert_eq!(degrees, [1, 1, 2, 2, 2, 4, 4, 4, 8, 8, 8, 16]);
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_modular_polynomial_is_the_determinant(re in small(5, 5), im in small(5, 5), x in -9i64..9) {
        let third = exact("1/3")[(0, 0)].clone();
        let a = Matrix::from_fn_in(re.context(), 5, 5, |i, j| Complex::new(re[(i, j)].times(&third), im[(i, j)].clone()));
        let x = Exact::integer(a.context(), x);
        prop_assert_eq!(characteristic_polynomial(&a).unwrap().at(&x), factor::Lu::new(-a.shifted(&x)).unwrap().determinant());
    }

    #[test]
    fn the_factors_multiply_back(blocks in prop::collection::vec(small(3, 3), 1..4), x in -9i64..9) {
        let n = 3 * blocks.len() + 3;
        let a = Matrix::from_fn_in(&Budget::unlimited(), n, n, |i, j| if i / 3 == j / 3 { blocks[i / 3 % blocks.len()][(i % 3, j % 3)].clone() } else { 0.into() });
        let (p, x) = (characteristic_polynomial(&a).unwrap(), Exact::integer(a.context(), x));
        let found = p.factors().unwrap();
        prop_assert!(found.iter().all(|(factor, _)| factor.degree() <= 3));
        let product = found.iter().flat_map(|(factor, power)| vec![factor.at(&x); *power]).fold(x.constant(1), |product, value| product.times(&value));
        prop_assert_eq!(product, p.at(&x));
    }

    #[test]
    fn exact_decompositions_recompose(a in small(3, 3), keep_real: bool) {
        // A zero column leaves a quadratic factor at most.
        let a = Matrix::from_fn_in(a.context(), 3, 3, |i, j| if j == 1 { Surd::from((i == 1) as i64) } else { a[(i, j)].clone() }.to_complex());
        let spectrum = Spectrum::new(&a).unwrap();
        let (q, t) = spectrum.schur(keep_real, |z| z.re.is_below_zero()).unwrap();
        prop_assert_eq!((&q * &t * q.adjoint(), q.adjoint_times(&q)), (a.clone(), Matrix::identity_in(a.context(), 3)));
        let is_shaped = if keep_real { q.iter().all(|z| z.im.is_zero()) } else { t[(1, 0)].is_zero() && t[(2, 1)].is_zero() };
        prop_assert!(t[(2, 0)].is_zero() && is_shaped);
        match spectrum.diagonalize() {
            Ok((x, d)) => prop_assert_eq!(&x * d * factor::Lu::new(x).unwrap().inverse().unwrap(), a),
            Err(_) => prop_assert!(!spectrum.is_diagonalizable()),
        }
    }
}

#[test]
fn info_roots_and_gershgorin_in_every_field() {
    for field in ["--field f32", "", "--bits 99", "--field rational", "--exact", "--digits 20"] {
        let info = json("info", "[0.6 -0.8; 0.8 0.6]", field);
        assert_eq!(
            ["hermitian", "normal", "unitary", "diagonalizable"].map(|key| info[key].as_bool().unwrap()),
            [false, true, true, true]
        );
        assert_eq!([&info["determinant"], &info["spectral_radius"]], ["1", "1"]);
        assert_eq!(json("info", "[1 1; 0 1]", field)["diagonalizable"], false);
        assert_near(&numbers(&json("roots", "[0 2 -7 3]", field)["roots"]), &complex("[1/2 3]"), "1e-6");
        assert_near(&numbers(&json("charpoly", "[1/2 1; 1 2]", field)["coefficients"]), &complex("[1 -5/2 0]"), "0");
        // The first two discs only touch.
        let discs = json("gershgorin", "[0.1 0.3 0; 0.4i 0.8 0; 0 1 9]", field);
        assert_eq!(discs["groups"], serde_json::json!([{ "discs": [1, 2], "count": 2 }, { "discs": [3], "count": 1 }]));
    }
    let large =
        integers::<f64>(&(), 70, |i, j| if j >= i { 1 + (i == j) as i64 * (i as i64 % 2) } else { 0 }).to_string();
    let info = json("info", &large, "");
    assert!(info["determinant"] == "34359738368" && info["diagonalizable"].is_null() && info["normal"] == false);
}

#[test]
fn exact_vectors_agree_with_rounded_ones() {
    for matrix in ["[1 2; 3 4]", "[1 -2; 3 2]", "[2 1+i; 1-i 3]", "[1 -1 0; -1 1 1; 0 1 1]"] {
        let [exact, proven, rounded] = ["--exact", "--digits 20", ""]
            .map(|field| json("eig", matrix, &format!("--vectors --left --condition {field}")));
        for key in ["eigenvalues", "eigenvectors", "left_eigenvectors", "conditions"] {
            assert_near(&numbers(&rounded[key]), &numbers(&exact[key]), "1e-14");
            assert_near(&numbers(&proven[key]), &numbers(&exact[key]), "1e-18");
        }
    }
    for field in ["--exact", "--digits 20", "--bits 80", ""] {
        for selection in ["--index 2:3", "--range 1:3"] {
            assert_near(
                &numbers(&json("eig", crate::lecture::QR, &format!("{selection} {field}"))["eigenvalues"]),
                &complex("[1 1+√2]"),
                "1e-14",
            );
        }
    }
}
