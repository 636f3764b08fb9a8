//! A few eigenvalues are the same as that selection from the whole spectrum, or a remark says that they may not be.

use crate::command_helpers::*;
use crate::sparse_eigenvalues::{Entries, grid, market, sparse};
use eigenfield::operator::{Operator, Sparse};
use eigenfield::*;
use eigenfield_core::Seeded;
use std::f64::consts::PI;

type Rank = Box<dyn Fn(Complex<f64>) -> f64>;

/// Every kind of selection, with the rank that it minimises.
fn selections(count: usize, target: f64) -> [(Wanted<f64>, Rank); 5] {
    [
        (Wanted::largest(count), Box::new(|z| -z.norm())),
        (Wanted::smallest(count), Box::new(|z| z.norm())),
        (Wanted::rightmost(count), Box::new(|z| -z.re)),
        (Wanted::leftmost(count), Box::new(|z| z.re)),
        (Wanted::near(target, count), Box::new(move |z| (z - target).norm())),
    ]
}

fn product(a: &Sparse<f64>, x: &[Complex<f64>], is_adjoint: bool) -> Vec<Complex<f64>> {
    let mut y = vec![Complex::from(0.0); x.len()];
    for (i, j, entry) in a.triplets() {
        let (row, column) = if is_adjoint { (j, i) } else { (i, j) };
        y[row] += x[column] * entry;
    }
    y
}

/// Checks every selection against `all` the finite eigenvalues, and the residuals of both kinds of vectors.
#[track_caller]
fn check_selections(
    a: &Sparse<f64>,
    b: Option<&Sparse<f64>>,
    all: &[Complex<f64>],
    count: usize,
    target: f64,
    name: &str,
) {
    let size = all.iter().map(|z| z.norm()).fold(0.0, f64::max);
    let tolerance = 1e-9 * size;
    for (k, (wanted, rank)) in selections(count, target).into_iter().enumerate() {
        let has_vectors = (k + count).is_multiple_of(2);
        let solver = Solver::new().accuracy(true).vectors(has_vectors).left_vectors(has_vectors);
        let eigen = solver.solve_few(a, b.map(|b| b as &dyn Operator<f64>), &wanted).unwrap();
        let context = format!("{name}, {wanted:?}: {:?}", eigen.values());
        assert!(eigen.is_converged() && eigen.values().len() == count, "{context}");
        assert!(eigen.is_confirmed() || a.rows() > 1000, "{context}");
        let [got, want] = [eigen.values(), all].map(|values| {
            let mut ranks: Vec<f64> = values.iter().map(|&z| rank(z)).collect();
            ranks.sort_by(f64::total_cmp);
            ranks
        });
        assert!(got.iter().zip(&want).all(|(x, y)| (x - y).abs() <= tolerance), "{context}, not {:?}", &want[..count]);
        for (j, &value) in eigen.values().iter().enumerate() {
            assert!(all.iter().any(|z| (z - value).norm() <= tolerance), "{context}");
            let bound = 1e-11 * (a.norm() + value.norm() * b.map_or(1.0, Sparse::norm));
            assert!(eigen.residuals()[j] <= bound, "{context}: {:?}", eigen.residuals());
            for (vectors, is_left) in
                [(eigen.vectors(), false), (eigen.left_vectors(), true)].into_iter().filter(|_| has_vectors)
            {
                let x = vectors.column(j);
                let value = if is_left { value.conj() } else { value };
                let image = b.map_or(x.to_vec(), |b| product(b, x, is_left));
                assert!((x.iter().map(|x| x.norm_sqr()).sum::<f64>() - 1.0).abs() < 1e-12, "{context}");
                assert!(
                    product(a, x, is_left).iter().zip(image).all(|(y, x)| (y - value * x).norm() <= bound),
                    "{context}"
                );
            }
        }
    }
}

fn uniform(random: &mut Seeded) -> f64 {
    random.number(&())
}

fn band(n: usize, random: &mut Seeded) -> Entries {
    let positions = (0..n).flat_map(|i| [0, 1, 2, n - 1].map(|step| (i, (i + step) % n)));
    positions.map(|(i, j)| (i, j, uniform(random))).collect()
}

fn symmetric(entries: Entries) -> Entries {
    entries.into_iter().flat_map(|(i, j, x)| [(i, j, x), (j, i, x)]).collect()
}

#[test]
fn every_selection_is_that_of_the_whole_spectrum() {
    for seed in 0..24 {
        let mut random = Seeded::new(seed);
        let n = [9, 40, 100][seed as usize / 8];
        let general = band(n, &mut random);
        let masses = |massless: usize| {
            Some((0..n).filter(|i| i % 4 >= massless).map(|i| (i, i, 1.0 + (i % 3) as f64)).collect())
        };
        let (a, b): (Entries, Option<Entries>) = match seed % 8 {
            0 | 1 => (general, None),
            2 => (general.into_iter().filter(|(i, j, _)| i / 3 <= j / 3).collect(), None),
            3 => (symmetric(general), None),
            4 => (general, Some([band(n, &mut random), (0..n).map(|i| (i, i, 4.0)).collect()].concat())),
            5 => (symmetric(general), masses(0)),
            6 => (symmetric(general), masses(1)),
            _ => (general, masses(1)),
        };
        let b = b.map(|b| sparse(n, b));
        let dense = sparse(n, a.clone()).to_dense().unwrap();
        let all: Vec<Complex<f64>> = match &b {
            None => Solver::new().solve(&dense).unwrap().values().to_vec(),
            Some(b) => Solver::new()
                .solve_pencil(&dense, &b.to_dense().unwrap())
                .unwrap()
                .values()
                .into_iter()
                .flatten()
                .collect(),
        };
        // A similarity by powers of two keeps the eigenvalues exactly.
        let units: Vec<f64> =
            (0..n).map(|_| if seed % 8 == 1 { (60.0 * uniform(&mut random)).round().exp2() } else { 1.0 }).collect();
        let a = sparse(n, a.into_iter().map(|(i, j, x)| (i, j, x * units[i] / units[j])).collect());
        check_selections(&a, b.as_ref(), &all, 1 + seed as usize % 5, uniform(&mut random), &format!("seed {seed}"));
    }
}

/// Block triangular, with the eigenvalues -k/100 ± ki for k up to `count`, but 1/100 ± ki for the `unstable` k.
fn oscillators(count: usize, unstable: usize) -> (Entries, Vec<Complex<f64>>) {
    let mut entries: Entries = (0..2 * count - 2).map(|i| (i, i + 2, 0.01)).collect();
    let mut values = Vec::new();
    for k in 1..=count {
        let i = 2 * k - 2;
        let frequency = k as f64;
        let damping = if k == unstable { 0.01 } else { -frequency / 100.0 };
        entries.extend([(i, i, damping), (i + 1, i + 1, damping), (i, i + 1, frequency), (i + 1, i, -frequency)]);
        values.extend([Complex::new(damping, frequency), Complex::new(damping, -frequency)]);
    }
    (entries, values)
}

/// QAQᵀ, where Q rotates the unknowns 2k + 1 and 2k + 2. It makes the oscillators irreducible.
fn rotated(n: usize, entries: &Entries) -> Entries {
    let column =
        |i: usize| if i % 2 == 1 { [(i, 0.6), ((i + 1) % n, 0.8)] } else { [((i + n - 1) % n, -0.8), (i, 0.6)] };
    let terms = |&(i, j, x): &(usize, usize, f64)| {
        column(i).into_iter().flat_map(move |(k, p)| column(j).map(|(l, q)| (k, l, p * x * q)))
    };
    entries.iter().flat_map(terms).collect()
}

#[test]
fn large_problems_that_are_reducible_or_symmetrizable_are_confirmed() {
    let (entries, all) = oscillators(600, 21);
    check_selections(&sparse(1200, entries.clone()), None, &all, 4, -3.0, "oscillators");
    let out = json("eig", &market(1200, &entries), "--count 2 --which rightmost");
    assert!(out["confirmed"] == true && !out["notes"].to_string().contains("confirmed"), "{out}");

    // The similarity spans 3^800, beyond the range of f64.
    let n = 1600;
    let line = (1..n).flat_map(|i| [(i - 1, i, -0.5), (i, i - 1, -1.5)]).chain((0..n).map(|i| (i, i, 2.0)));
    let all: Vec<Complex<f64>> = (1..=n).map(|k| (2.0 - 3f64.sqrt() * (PI * k as f64 / 1601.0).cos()).into()).collect();
    check_selections(&sparse(n, line.collect()), None, &all, 2, 1.0, "a line");
    let (entries, all) = grid(34, 0.5);
    check_selections(
        &sparse(34 * 34, entries.clone()),
        None,
        &Vec::from_iter(all.into_iter().map(Complex::from)),
        3,
        2.0,
        "a grid",
    );
    let out = json("eig", &market(34 * 34, &entries), "--count 1");
    assert!(out["confirmed"] == true && !out["notes"].to_string().contains("digits"), "{out}");
}

#[test]
fn an_unstable_mode_is_found_and_an_open_choice_is_remarked_on() {
    for (count, unstable, options) in [(60, 21, "--bits 128"), (251, 21, ""), (1600, 21, "")] {
        let n = 2 * count;
        let text = market(n, &rotated(n, &oscillators(count, unstable).0));
        let out = json("eig", &text, &format!("--count 2 --which rightmost {options}"));
        assert_near(&numbers(&out["eigenvalues"]), &complex(&format!("[0.01-{unstable}i 0.01+{unstable}i]")), "1e-9");
        assert_eq!(out["confirmed"], n <= 1000);
        assert_eq!(out["notes"].to_string().contains("confirmed"), n > 1000, "{out}");
    }
    // A mode of so high a frequency may be missed, but not in silence.
    let out = json("eig", &market(1200, &rotated(1200, &oscillators(600, 300).0)), "--count 2 --which rightmost");
    assert!(out["confirmed"] == true || out["notes"].to_string().contains("confirmed"), "{out}");
    if out["confirmed"] == true {
        assert_near(&numbers(&out["eigenvalues"]), &complex("[0.01-300i 0.01+300i]"), "1e-9");
    }
}

#[test]
fn a_near_tie_is_decided_at_the_working_precision() {
    for (n, is_symmetric) in [(70, false), (70, true), (1100, false), (1100, true)] {
        for [first, second] in [["2000", "2000.00000000000000000001"], ["2000.00000000000000000001", "2000"]] {
            // Without balancing, the matrix is not split into its blocks.
            let mut lines = vec![format!("1 1 {first}"), format!("2 2 {second}"), "5 6 1".into()];
            lines.push(format!("6 5 {}", u8::from(is_symmetric)));
            lines.extend((3..=n).map(|i| format!("{i} {i} {}", if i < 20 { 90 * i } else { i % 97 })));
            let text = format!(
                "%%MatrixMarket matrix coordinate real general\n{n} {n} {}\n{}\n",
                lines.len(),
                lines.join("\n")
            );
            let index = format!("--index {n}:{n}");
            for options in
                ["--count 1", "--count 1 --near 2001", if is_symmetric { &index } else { "--count 1 --no-balance" }]
            {
                let out = json("eig", &text, &format!("{options} --bits 200"));
                assert_near(&numbers(&out["eigenvalues"]), &complex("2000.00000000000000000001"), "1e-50");
                assert!(!out["notes"].to_string().contains("ties"), "{n} {options}: {out}");
            }
        }
    }
}

#[test]
fn a_semidefinite_b_leaves_the_finite_eigenvalues() {
    let options = "--b [1 0 0; 0 0 0; 0 0 1] --which leftmost --count";
    let out = json("eig", "[2 -1 0; -1 2 -1; 0 -1 2]", &format!("{options} 1"));
    assert_near(&numbers(&out["eigenvalues"]), &complex("1"), "1e-14");
    let error = run("eig", "[2 -1 0; -1 2 -1; 0 -1 2]", &format!("{options} 3")).unwrap_err();
    assert!(error.to_string().contains("only 2 of the 3"), "{error}");

    // Every other node of a chain has no mass, which leaves a chain of springs that are half as stiff.
    let n = 3201;
    let chain = (1..n).flat_map(|i| [(i - 1, i, -1.0), (i, i - 1, -1.0)]).chain((0..n).map(|i| (i, i, 2.0)));
    let masses = sparse(n, (1..n).step_by(2).map(|i| (i, i, 1.0)).collect());
    let all: Vec<Complex<f64>> = (1..=1600).map(|k| (1.0 - (PI * f64::from(k) / 1601.0).cos()).into()).collect();
    check_selections(&sparse(n, chain.collect()), Some(&masses), &all, 3, 0.7, "a chain");
}

#[test]
fn an_eigenvalue_that_rounding_may_have_carried_off_is_remarked_on() {
    let notes = |corner: &str, options: &str| {
        let diagonal: String = (3..=500).map(|i| format!("{i} {i} {i}\n")).collect();
        let text = format!("%%MatrixMarket matrix coordinate real symmetric\n500 500 501\n{corner}\n{diagonal}");
        json("eig", &text, options)["notes"].to_string()
    };
    // The eigenvalue near 3/2 becomes 0 when the entries are rounded to f64.
    let cancelling = "1 1 1e30\n2 1 1e30\n2 2 1000000000000000000000000000003";
    assert!(notes(cancelling, "--range 1:2").contains("digits"));
    assert!(!notes(cancelling, "--range 1:2 --bits 300").contains("digits"));
    assert!(!notes("1 1 1e30\n2 1 -1\n2 2 1.5", "--range 2.5:4").contains("digits"));
    assert!(!notes("1 1 1e30\n2 1 1e15\n2 2 2.5", "--range 2.5:4").contains("digits"));
}

#[test]
fn entries_at_both_ends_of_the_range_are_balanced_before_they_are_scaled() {
    for matrix in ["[0 1e300; 4e-300 0]", "[0 1e300 0; 0 0 8; 1e-300 0 0]"] {
        let out = json("eig", matrix, "--count 1 --which rightmost");
        assert_near(&numbers(&out["eigenvalues"]), &complex("2"), "1e-14");
    }
}

#[test]
fn a_count_remarks_as_the_whole_spectrum_does() {
    let out = json("eig", "[-1 2; 1 -2]", "--count 1 --which smallest");
    assert!(numbers(&out["eigenvalues"]) == complex("0") && !out["notes"].to_string().contains("digits"), "{out}");
    let out = json("eig", "[0 1e300; 3e-324 0]", "--count 1 --which rightmost");
    assert!(out["notes"].to_string().contains("digits"), "{out}");
    let error = run("eig", "[1 2; 1 2]", "--b [3 1; 3 1] --count 1").unwrap_err();
    assert!(error.to_string().contains("singular"), "{error}");
}
