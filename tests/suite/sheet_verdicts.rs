//! A right result passes in every form that the mathematics allows, and one false entry fails at its place.

use crate::command_helpers::*;
use eigenfield::exact::{Budget, Exact, Surd};
use eigenfield::factor::Lu;
use eigenfield::io::{Notation, to_text};
use eigenfield::tasks::{Judgement, Sheet, Verdict};
use eigenfield::*;
use eigenfield_core::Seeded;

type Claims = Vec<(String, Matrix<Exact>)>;

fn text(a: &Matrix<Exact>, digits: Option<i64>) -> String {
    let entry = |z: &Exact| match digits.filter(|_| !z.is_zero()) {
        Some(digits) if z.im.is_zero() => z.re.round_at(-digits).to_string(),
        _ => to_text(z, Notation::Ascii),
    };
    format!(
        "[{}]",
        (0..a.rows()).map(|i| a.row(i).map(entry).collect::<Vec<_>>().join(", ")).collect::<Vec<_>>().join("; ")
    )
}

fn head(command: &str, matrix: &str, options: &str) -> String {
    let option = |option: &str| {
        option
            .trim()
            .split_once(' ')
            .map_or(format!("{} = true", option.trim()), |(name, value)| format!("{name} = '{value}'"))
    };
    let matrices = if command == "polyeig" {
        format!("matrices = ['{}']", matrix.replace('|', "', '"))
    } else {
        format!("matrix = '{matrix}'")
    };
    format!(
        "command = '{command}'\n{matrices}\noptions = {{ {} }}",
        options.split("--").skip(1).map(option).collect::<Vec<_>>().join(", ")
    )
}

fn judge(head: &str, claims: &[(&str, &str)]) -> Vec<Judgement> {
    let lines: String = claims.iter().map(|(name, claim)| format!("'{name}' = '{claim}'\n")).collect();
    Sheet::parse(&format!("{head}\n[claims]\n{lines}"))
        .unwrap()
        .check()
        .unwrap_or_else(|error| panic!("{head}\n{lines}{error}"))
}

fn mistakes(head: &str, claims: &Claims, digits: Option<i64>) -> Vec<String> {
    let texts: Vec<String> = claims.iter().map(|claim| text(&claim.1, digits)).collect();
    let judgements =
        judge(head, &claims.iter().zip(&texts).map(|(claim, text)| (&*claim.0, &**text)).collect::<Vec<_>>());
    let wrong = judgements.iter().filter(|judgement| judgement.verdict() == Verdict::Wrong);
    wrong.flat_map(|judgement| judgement.details().map(|detail| format!("{}{detail}", judgement.name()))).collect()
}

/// The claims pass, exactly and as decimals. With one entry changed, that one fails, or with `is_ambiguous` one of the same item.
#[track_caller]
fn check(head: &str, claims: &Claims, is_ambiguous: bool, random: &mut Seeded) {
    for digits in [None, Some(5)] {
        assert_eq!(mistakes(head, claims, digits), [""; 0], "{head}\n{claims:?} {digits:?}");
        let (mut changed, at) = (claims.clone(), random.bits() as usize % claims.len());
        let (name, a) = &mut changed[at];
        let (i, j) = (random.bits() as usize % a.rows(), random.bits() as usize % a.cols());
        a[(i, j)].add_in(&complex("3/71")[(0, 0)]);
        let place = if is_ambiguous { format!("{name}[") } else { format!("{name}[{},{}]", i + 1, j + 1) };
        let found = mistakes(head, &changed, digits);
        assert!(found.len() == 1 && found[0].starts_with(&place), "{head}\n{changed:?} {digits:?}\n{place}: {found:?}");
    }
}

fn from_fn(rows: usize, cols: usize, mut entry: impl FnMut(usize, usize) -> i64) -> Matrix<Exact> {
    Matrix::from_fn_in(&Budget::unlimited(), rows, cols, |i, j| Complex::from_real(Surd::from(entry(i, j))))
}

/// A matrix that has no zero and no singular block.
fn basis(n: usize, random: &mut Seeded) -> Matrix<Exact> {
    let nodes: Vec<i64> = (0..2 * n as i64).map(|k| 3 * k + 2 + random.integer(1)).collect();
    Matrix::from_fn_in(&Budget::unlimited(), n, n, |i, j| {
        Complex::from_real(Surd::from(60) / Surd::from(nodes[2 * i] - nodes[2 * j + 1]))
    })
}

/// Cayley's transform of a skew matrix.
fn orthogonal(n: usize, random: &mut Seeded) -> Matrix<Exact> {
    let upper = from_fn(n, n, |i, j| if i < j { 2 + (i + 2 * j) as i64 + random.integer(1) } else { 0 });
    let skew = &upper - upper.transpose();
    let one = complex("1")[(0, 0)].clone();
    Lu::new(skew.clone().shifted(&one)).unwrap().solve(skew.shifted(&one.negated())).unwrap()
}

fn inverse(a: &Matrix<Exact>) -> Matrix<Exact> {
    Lu::new(a.clone()).unwrap().inverse().unwrap()
}

fn named<const N: usize>(items: [(&str, &Matrix<Exact>); N]) -> Claims {
    items.map(|(name, a)| (name.into(), a.clone())).into()
}

#[test]
fn any_true_decomposition_passes_and_one_false_entry_fails() {
    for seed in 0..3 {
        let random = &mut Seeded::new(seed);
        let (x, q, v) = (basis(3, random), orthogonal(3, random), orthogonal(3, random).transpose());
        let [simple, double] = ["[5 0 0; 0 -2 0; 0 0 3]", "[4 0 0; 0 -1 0; 0 0 4]"].map(complex);
        let sheet = |command: &str, a: &Matrix<Exact>, options: &str| head(command, &text(a, None), options);
        for (d, is_ambiguous) in [(&simple, false), (&double, true)] {
            let a = sheet("eig", &(&x * d * inverse(&x)), "--vectors --left");
            check(&a, &named([("X", &x), ("D", d)]), is_ambiguous, random);
            check(&a, &named([("left_eigenvectors", &inverse(&x).adjoint())]), is_ambiguous, random);
            check(&sheet("eig", &(&q * d * q.adjoint()), "--vectors"), &named([("Q", &q), ("D", d)]), false, random);
        }
        let sizes = complex("[2 0 0; 0 7 0; 0 0 2]");
        check(
            &sheet("svd", &(&q * &sizes * v.adjoint()), "--vectors"),
            &named([("U", &q), ("S", &sizes), ("V", &v)]),
            false,
            random,
        );
        for t in ["[3 1 -2; 0 -1 5; 0 0 2]", "[2 1 4; 0 7 -3; 0 0 2]", "[6 1 2; 0 1 -4; 0 1 3]"].map(complex) {
            let a = sheet("schur", &(&q * &t * q.adjoint()), "");
            check(&a, &named([("Q", &q), ("T", &t)]), false, random);
            assert_eq!(
                [mistakes(&a, &named([("T", &t)]), Some(4)), mistakes(&a, &named([("Q", &q)]), Some(4))].concat(),
                [""; 0],
                "{a}"
            );
        }
        let (s, t) = (complex("[3 1 -2; 0 -1 5; 0 0 2]"), complex("[1 2 0; 0 2 1; 0 0 -1]"));
        let pencil = sheet("schur", &(&q * &s * v.adjoint()), &format!("--b {}", text(&(&q * &t * v.adjoint()), None)));
        check(&pencil, &named([("S", &s), ("T", &t), ("Q", &q), ("Z", &v)]), false, random);
        check(&sheet("qr", &(&q * &s), ""), &named([("Q", &q), ("R", &s)]), false, random);
        let (p, j) = (basis(4, random), complex("[3 0 0 0; 0 -1 0 0; 0 0 -1 1; 0 0 0 -1]"));
        check(&sheet("jordan", &(&p * &j * inverse(&p)), ""), &named([("P", &p), ("J", &j)]), true, random);
        let j = complex("[2 -3 1 0; 3 2 0 1; 0 0 2 -3; 0 0 3 2]");
        check(&sheet("jordan", &(&p * &j * inverse(&p)), "--real"), &named([("P", &p), ("J", &j)]), true, random);
    }
}

/// The options, and the items with the matrices by which they are multiplied on the left and on the right.
#[test]
fn every_other_command_passes_with_its_freedom_and_fails_with_one_false_entry() {
    const A: &str = "[4 1 2; 1 3 -1; 2 -1 6]";
    let (signs, reversal, one) = ("[1 0 0; 0 -1 0; 0 0 1]", "[0 0 1; 0 1 0; 1 0 0]", "[1 0 0; 0 1 0; 0 0 1]");
    type Items<'a> = &'a [(&'a str, &'a str, &'a str)];
    let cases: [(&str, &str, &str, Items); 18] = [
        ("roots", "[1 -2 -5 6]", "", &[("roots", reversal, "1")]),
        ("charpoly", A, "", &[("coefficients", "-1", "1"), ("minimal_polynomial", "1", "1")]),
        ("info", A, "", &[("determinant", "1", "1"), ("trace", "1", "1")]),
        ("gershgorin", A, "", &[("radius", "1", "1"), ("low", "1", "1")]),
        ("matrix-power", A, "--exponent -2", &[("value", one, one)]),
        ("matrix-exp", "[0 1 2; 0 0 3; 0 0 0]", "--at 2", &[("value", one, one)]),
        ("hessenberg", A, "", &[("H", signs, signs), ("Q", one, signs), ("v1", "-5", "1")]),
        ("qr-algorithm", A, "--steps 2", &[("Q2", one, signs), ("R2", signs, one), ("A2", signs, signs)]),
        ("simultaneous", A, "--steps 2", &[("Q2", one, signs), ("R2", signs, one)]),
        ("power", A, "--start [1 2 3] --normalize max --steps 2", &[("w1", "1", "1"), ("v2", "1", "1")]),
        ("inverse", A, "--start [1 2 3] --steps 1", &[("v1", "1", "1"), ("eigenvector", "-7", "1")]),
        ("rqi", A, "--start [1 2 3] --normalize none --steps 1", &[("v1", "1", "1"), ("lambda1", "1", "1")]),
        ("subspace", A, "--start [1 2 3] --steps 1", &[("X1", "7", "1")]),
        ("jacobi", A, "--steps 1", &[("A1", one, one), ("G1", one, one)]),
        ("sturm", "[4 1 0; 1 3 -1; 0 -1 6]", "--at 1/3", &[("sequence", "1", "1")]),
        ("deflate", "[4 -1 1; -1 3 -2; 1 -2 3]", "--vector [1 -1 1]", &[("A", one, one)]),
        (
            "eig",
            "[4 -1 1; -1 3 -2; 1 -2 3]",
            "--vectors",
            &[("eigenvalues", reversal, "1"), ("eigenspace3", "-3", "1")],
        ),
        ("solve", A, "--rhs [1;2;3]", &[("solution", one, "1")]),
    ];
    let random = &mut Seeded::new(1);
    for (command, matrix, options, items) in cases {
        let out = json(command, matrix, &format!("{options} --exact"));
        let item = |&(name, left, right): &(&str, &str, &str)| {
            let (key, k) = name.split_at(name.find(|c: char| c.is_ascii_digit()).unwrap_or(name.len()));
            let records = ["steps", "spectrum", "discs", "intervals"]
                .into_iter()
                .flat_map(|list| (1..).zip(out[list].as_array().into_iter().flatten()));
            let own = records
                .filter(|(place, record)| k.is_empty() || record["k"].as_u64().unwrap_or(*place).to_string() == k);
            let mut all: Vec<_> = own.map(|(_, record)| record[key].clone()).filter(|value| !value.is_null()).collect();
            let value = out.get(name).cloned().unwrap_or_else(|| if k.is_empty() { all.into() } else { all.remove(0) });
            let (a, [left, right]) =
                (numbers(&if value.is_string() { vec![value].into() } else { value }), [left, right].map(complex));
            let a = if a.rows() == 1 { a.transpose() } else { a };
            (name.to_string(), if left.rows() == 1 { a * left[(0, 0)].clone() } else { left * a } * right)
        };
        (0..3).for_each(|_| check(&head(command, matrix, options), &items.iter().map(item).collect(), false, random));
    }
    let quadratic = head("polyeig", "[-2 0; 0 -12]|[1 0; 0 1]|[1 0; 0 1]", "");
    check(&quadratic, &named([("eigenvalues", &complex("[3; -2; -4; 1]"))]), false, random);
    let tested: Vec<&str> =
        cases.iter().map(|case| case.0).chain(["polyeig", "svd", "schur", "qr", "jordan"]).collect();
    let all = tasks::Task::from_argument("none", "[1]").unwrap_err().to_string();
    assert!(
        all.split_once("the commands are ").unwrap().1.split(", ").all(|command| tested.contains(&command)),
        "{all}"
    );
}

#[test]
fn what_a_book_may_and_may_not_print() {
    let (plain, markov) = (head("eig", "[1 4; 1 1]", "--vectors"), "[.3 .4 .5; .3 .4 .3; .4 .2 .2]");
    let symmetric = head("eig", "[2 2 4; 2 -1 2; 4 2 2]", "--vectors");
    let scaled = |scale: &str| head("eig", "[1 4; 1 1]", &format!("--vectors --normalize {scale}"));
    let (polynomial, letters) =
        (head("charpoly", "[4 -3 0; 2 -1 0; 1 -1 1]", ""), head("eig", "[1 a; 1 2]", "--symbols a --vectors"));
    type Claims<'a> = &'a [(&'a str, &'a str)];
    let cases: &[(&str, Claims, bool)] = &[
        (&head("power", "[5 2; 2 8]", "--start [1 1] --normalize max --steps 1"), &[("w1", "[70 100]")], false),
        (&head("power", "[5 2; 2 8]", "--start [3 4] --steps 1"), &[("v0", "[-3/5 -4/5]")], false),
        (&plain, &[("X", "[2 -2; 1 1]"), ("D", "[-1 0; 0 3]")], false),
        (&plain, &[("X", "[2 -2; 1 1]"), ("D", "[3 0; 0 -1]")], true),
        (&plain, &[("X", "[2 4; 1 2]")], false),
        (&plain, &[("X", "[2 0; 1 0]")], false),
        (&scaled("max"), &[("X", "[1 1; 0.5 -0.5]")], true),
        (&scaled("max"), &[("X", "[2 -2; 1 1]")], false),
        (&scaled("integer"), &[("X", "[-2 2; -1 -1]")], true),
        (&scaled("integer"), &[("X", "[4 -2; 2 1]")], false),
        (&scaled("two"), &[("eigenvectors", "[0.894 0.894; 0.447 -0.447]")], true),
        (&scaled("two"), &[("eigenvectors", "[0.896 0.894; 0.448 -0.447]")], false),
        (&symmetric, &[("Q", "[1/√2 1/√5 2/3; 0 -2/√5 1/3; -1/√2 0 2/3]")], false),
        (&symmetric, &[("Q", "[0.7071 0.2357 0.6667; 0 -0.9428 0.3333; -0.7071 0.2357 0.6667]")], true),
        (&symmetric, &[("Q", "[0.7071 0.2360 0.6667; 0 -0.9428 0.3333; -0.7071 0.2357 0.6667]")], false),
        (&symmetric, &[("eigenspace1", "[1 0 -1]")], true),
        (&symmetric, &[("eigenspace1", "[1 0 -1.000000000000000000000000000000000000001]")], false),
        (&symmetric, &[("eigenspace1", "[1.00000000000000000000000001 0 -1.00000000000000000000000001]")], true),
        (&symmetric, &[("eigenspace1", "[1 0 -1+10^(-90)]")], false),
        (&symmetric, &[("eigenspace1", "[0 0 0]")], false),
        (&symmetric, &[("eigenvalues", "[7 -2]")], true),
        (&symmetric, &[("eigenvalues", "[7 7 -2]")], false),
        (&head("eig", markov, "--vectors --normalize sum"), &[("eigenspace3", "[7 6 5]")], false),
        (&head("charpoly", markov, ""), &[("coefficients", "[-1 0.9 0.12 -0.02]")], true),
        (&head("charpoly", "[1 2; 3 4]", ""), &[("coefficients", "[-1 5 2]")], false),
        (&head("charpoly", "[1/3 0; 0 0]", ""), &[("polynomial", "p(t) = t^2 - 0.333t")], true),
        (&polynomial, &[("polynomial", r"(1-\lambda)^2(2-\lambda) = 0"), ("minimal_polynomial", "x^2 - 3x + 2")], true),
        (&polynomial, &[("polynomial", "(λ-1)(λ-2)^2")], false),
        (&head("eig", "[1 1; 1 0]", ""), &[("eigenvalues", r"\frac{1 \pm \sqrt5}{2}")], true),
        (&head("schur", "[1 4; 1 1]", ""), &[("T", "[3 -3; 0 -1]"), ("Q", "[2 -1; 1 2]/√5")], false),
        (&head("schur", "[1 4; 1 1]", "--select lhp"), &[("T", "[3 3; 0 -1]")], false),
        (&head("schur", "[1 4; 1 1]", ""), &[("T", "[1 4; 1 1]")], false),
        (&head("qr", "[3 1; 4 2]", ""), &[("Q", "[3 4; 4 -3]/5"), ("R", "[5 11/5; 0 2/5]")], false),
        (&head("jordan", "[2 1; 0 2]", ""), &[("J", "[2 0; 0 2]")], false),
        (&head("matrix-exp", "[2 1; 0 2]", ""), &[("formula", "[e^{2t} te^{2t}; 0 e^{2t}]")], true),
        (&head("matrix-exp", "[0 -1; 1 0]", ""), &[("formula", "[cos(t) -sin(t); sin(t) cos(t)]")], true),
        (&head("matrix-exp", "[0 -1; 1 0]", ""), &[("formula", "[cos(t) sin(t); -sin(t) cos(t)]")], false),
        (&head("matrix-power", "[2 1; 0 2]", ""), &[("formula", "[2^k k*2^k; 0 2^k]")], false),
        (
            &letters,
            &[("eigenvalues", "(3 ± sqrt(1+4a))/2"), ("X", "[(-1+sqrt(1+4a))/2, (-1-sqrt(1+4a))/2; 1, 1]")],
            true,
        ),
        (&letters, &[("eigenvalues", "(3 ± sqrt(1+3a))/2")], false),
        (&head("charpoly", "[1 a; 1 2]", "--symbols a"), &[("polynomial", "λ^2 - 3λ + 2 - a")], true),
    ];
    for (head, claims, is_right) in cases {
        let judgements = judge(head, claims);
        assert_eq!(
            judgements.iter().all(|judgement| judgement.verdict() != Verdict::Wrong),
            *is_right,
            "{head}\n{claims:?}\n{judgements:?}"
        );
    }
}

#[test]
fn rounding_errors_excuse_no_false_claim() {
    let cubic = "[0 1 0; 0 0 1; 1 1 0]";
    for (command, matrix, options, claim, is_true) in [
        ("eig", "[1000000 0; 0 1]", "field = 'f32'", "eigenvalues = [-1, 1000000]", false),
        ("eig", "[1000 0; 0 1]", "field = 'f32'", "eigenvalues = [1.001, 1000]", false),
        ("eig", "[1e20 0; 0 1]", "field = 'f64'", "eigenvalues = [0, 1e20]", false),
        ("eig", "[1 2; 2 4]", "field = 'f32'", "eigenvalues = [0, 5]", true),
        ("eig", cubic, "digits = 5", "'eigenvalues[3]' = 1.32474", false),
        ("eig", cubic, "digits = 5", "'eigenvalues[3]' = 1.324718", true),
        ("matrix-exp", "[0 1; 1 0]", "", "formula = '[cosh(t) sinh(t); sinh(t) cosh(t)]'", true),
        ("matrix-exp", "[0 1; 1 0]", "", "formula = '[cosh(t) sin(t); sinh(t) cosh(t)]'", false),
    ] {
        let text = format!("command = '{command}'\nmatrix = '{matrix}'\noptions = {{ {options} }}\n[claims]\n{claim}");
        let judgement = Sheet::parse(&text).unwrap().check().unwrap().remove(0);
        assert_eq!(judgement.verdict() != Verdict::Wrong, is_true, "{text}");
    }
    let text =
        format!("command = 'eig'\nmatrix = '{cubic}'\nclaims = {{ 'eigenvalues[3]' = '1.324717957244746025969999' }}");
    assert!(
        Sheet::parse(&text).unwrap().check().unwrap()[0].details().any(|line| line.contains("known only to within"))
    );
}
