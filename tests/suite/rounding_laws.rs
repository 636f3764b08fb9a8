//! Laws that hold for every solver command: a rounded result is right, or says that it may not be.
//!
//! The problems are small integer matrices whose rows and columns are in very different units. The reference is the exact
//! determinant, by interpolation, and its proven roots. `EIGENFIELD_SEEDS=10000` runs that many problems of each kind.

use crate::command_helpers::*;
use eigenfield::exact::{Budget, Exact, Polynomial, Surd};
use eigenfield::factor::Lu;
use eigenfield::io::{Notation, Source, to_text};
use eigenfield::rug::Float;
use eigenfield::tasks::{Format, Task};
use eigenfield::*;
use eigenfield_core::Seeded;
use eigenfield_tasks::COMMANDS;
use eigenfield_tasks::catalog::Group;
use rayon::prelude::*;

const DEFAULT_SEEDS: u64 = 12;
const REFERENCE_BITS: u32 = 200;

/// An eigenvalue. `None` is infinity.
type Root = Option<Complex<Float>>;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    General,
    Hermitian,
    Pencil,
    Definite,
    Polynomial,
    Rectangular,
    Scalar,
    /// AX = B of any shape. Its values are the entries of X.
    Linear,
}

/// The problems that a command solves.
fn kinds_for(command: &str) -> &'static [Kind] {
    match command {
        "eig" => &[Kind::General, Kind::Hermitian, Kind::Pencil, Kind::Definite],
        "schur" => &[Kind::General, Kind::Pencil],
        "polyeig" => &[Kind::Polynomial],
        "svd" => &[Kind::Rectangular],
        "roots" => &[Kind::Scalar],
        "solve" => &[Kind::Linear],
        _ => panic!("the solver {command} has no laws yet"),
    }
}

struct Arithmetic {
    option: &'static str,
    /// A value with no remark is right to this: half of the digits, less a margin for a first-order estimate.
    tolerance: f64,
    /// The units differ from 1 by up to so many powers of ten.
    reaches: [u32; 3],
}

const FIELDS: [Arithmetic; 4] = [
    Arithmetic { option: "", tolerance: 1e-6, reaches: [5, 12, 40] },
    Arithmetic { option: "", tolerance: 1e-6, reaches: [0, 3, 8] },
    Arithmetic { option: "--field f32", tolerance: 1e-2, reaches: [1, 2, 3] },
    Arithmetic { option: "--bits 100", tolerance: 1e-13, reaches: [5, 20, 60] },
];

struct Problem {
    command: &'static str,
    kind: Kind,
    field: &'static Arithmetic,
    matrices: Vec<Matrix<Exact>>,
    /// Ascending, with infinity last.
    truth: Vec<Root>,
}

fn power(base: i64, exponent: i64) -> Exact {
    complex(&format!("{base}^({exponent})"))[(0, 0)].clone()
}

fn scaled(a: &Matrix<Exact>, rows: &[Exact], columns: &[Exact]) -> Matrix<Exact> {
    Matrix::from_fn_in(a.context(), a.rows(), a.cols(), |i, j| formula!(rows[i] * a[(i, j)] * columns[j]))
}

fn units(random: &mut Seeded, n: usize, base: i64, reach: u32) -> Vec<Exact> {
    (0..n).map(|_| power(base, random.integer(reach))).collect()
}

fn pick(random: &mut Seeded, count: usize) -> usize {
    (random.bits() % count as u64) as usize
}

fn rounded(z: &Exact) -> Complex<Float> {
    let [re, im] = [&z.re, &z.im].map(|x| x.round(&Precision::new(REFERENCE_BITS)).unwrap());
    Complex::new(re, im)
}

/// The roots of det(A₀ + λA₁ + …), or `None` if it is zero for every λ.
fn determinant_roots(coefficients: &[Matrix<Exact>]) -> Option<Vec<Root>> {
    let budget = Budget::unlimited();
    let count = coefficients[0].rows() * (coefficients.len() - 1);
    let determinant = |point: usize| {
        let point = Exact::integer(&budget, point as i64);
        let sum = coefficients.iter().rev().cloned().reduce(|sum, a| sum * point.clone() + a).unwrap();
        Lu::new(sum).unwrap().determinant()
    };
    let entry = |i: usize, j: usize| Exact::integer(&budget, (i as i64).pow((count - j) as u32));
    let vandermonde = Lu::new(Matrix::from_fn_in(&budget, count + 1, count + 1, entry)).unwrap();
    let values = Matrix::from_fn_in(&budget, count + 1, 1, |i, _| determinant(i));
    let polynomial = Polynomial::new(vandermonde.solve(values).unwrap().as_slice()).ok()?;
    let discs = polynomial.enclose_roots(40, &Monitor::default()).unwrap();
    let mut roots: Vec<Root> = discs.iter().map(|disc| Some(rounded(&disc.centre()))).collect();
    roots.resize(count, None);
    Some(roots)
}

impl Problem {
    /// `None` if the problem that the seed gives is singular.
    fn new(command: &'static str, kind: Kind, seed: u64) -> Option<Self> {
        let budget = Budget::unlimited();
        let random = &mut Seeded::new(seed);
        let field = &FIELDS[pick(random, FIELDS.len())];
        let reach = field.reaches[pick(random, 3)];
        let n = 2 + pick(random, if kind == Kind::Polynomial { 3 } else { 4 });
        let cols = if kind == Kind::Rectangular || (kind == Kind::Linear && seed.is_multiple_of(2)) {
            1 + pick(random, 5)
        } else {
            n
        };
        let is_complex = pick(random, 5) == 0;
        let is_sparse = pick(random, 3) == 0;
        let integers = |random: &mut Seeded| {
            Matrix::from_fn_in(&budget, n, cols, |_, _| {
                let present = i64::from(!is_sparse || pick(random, 2) == 0);
                let im = if is_complex { random.integer(9) } else { 0 };
                Complex::new(Surd::from(random.integer(9) * present), Surd::from(im * present))
            })
        };
        let general = |random: &mut Seeded| {
            scaled(&integers(random), &units(random, n, 10, reach), &units(random, cols, 10, reach))
        };
        let congruent = |a: Matrix<Exact>, random: &mut Seeded| {
            let scales = units(random, n, 10, reach);
            scaled(&a, &scales, &scales)
        };
        let identity = |n: usize| Matrix::<Exact>::identity_in(&budget, n);
        let a = integers(random);
        let matrices = match kind {
            Kind::General | Kind::Rectangular => vec![general(random)],
            Kind::Hermitian => vec![congruent(&a + a.adjoint(), random)],
            Kind::Pencil => vec![general(random), general(random)],
            Kind::Definite => {
                let g = integers(random);
                vec![congruent(&a + a.adjoint(), random), congruent(g.adjoint_times(&g) + identity(n), random)]
            }
            Kind::Polynomial => vec![general(random), general(random), general(random)],
            Kind::Linear => vec![general(random), general(random).submatrix(0..n, 0..1)],
            Kind::Scalar => vec![general(random).submatrix(0..1, 0..n)],
        };
        let first = &matrices[0];
        let truth = match kind {
            Kind::General | Kind::Hermitian => determinant_roots(&[first.clone(), -identity(n)])?,
            Kind::Pencil | Kind::Definite => determinant_roots(&[first.clone(), -&matrices[1]])?,
            Kind::Polynomial => determinant_roots(&matrices)?,
            Kind::Rectangular => {
                let gram = if n < cols { first * first.adjoint() } else { first.adjoint_times(first) };
                let squares = determinant_roots(&[gram, -identity(n.min(cols))])?;
                squares.into_iter().map(|square| Some(square?.re.sqrt().to_complex())).collect()
            }
            Kind::Linear => least_squares(first, &matrices[1]).ok()?.iter().map(|x| Some(rounded(x))).collect(),
            Kind::Scalar => {
                let coefficients = Vec::from_iter((0..n).rev().map(|k| first.submatrix(0..1, k..k + 1)));
                determinant_roots(&coefficients).filter(|roots| !roots.contains(&None))?
            }
        };
        Some(Self { command, kind, field, matrices, truth })
    }

    /// The same eigenvalues, or 2^k times them where only that is possible, from rows and columns scaled by powers of two.
    fn rescaled(&self, random: &mut Seeded) -> Self {
        let first = &self.matrices[0];
        let reach = 3 * self.field.reaches[1];
        let mut rows = units(random, first.rows(), 2, reach);
        let mut factor = power(2, 0);
        let columns = match self.kind {
            Kind::General | Kind::Hermitian => rows.iter().map(|x| formula!(1 / x)).collect(),
            Kind::Definite => rows.clone(),
            Kind::Pencil | Kind::Polynomial => units(random, first.cols(), 2, reach),
            Kind::Linear => {
                if first.rows() > first.cols() {
                    rows = vec![rows[0].clone(); first.rows()];
                }
                vec![power(2, 0); first.cols()]
            }
            Kind::Rectangular => {
                factor = rows[0].clone();
                rows.fill(factor.clone());
                vec![power(2, 0); first.cols()]
            }
            Kind::Scalar => {
                let exponent = random.integer(reach / 3);
                factor = power(2, exponent);
                (0..first.cols() as i64).map(|k| power(2, k * exponent)).collect()
            }
        };
        Self {
            matrices: self.matrices.iter().map(|a| scaled(a, &rows, &columns)).collect(),
            truth: self.truth.iter().map(|z| Some(z.as_ref()?.times(&rounded(&factor)))).collect(),
            ..*self
        }
    }

    /// `None` if a linear system is refused as singular to working precision, which is no wrong answer.
    fn run(&self, options: &str) -> Option<Outcome> {
        let options = format!("{options} {}", self.field.option);
        let written = |a: &Matrix<Exact>| {
            let row = |i: usize| Vec::from_iter(a.row(i).map(|z| to_text(z, Notation::Ascii))).join(", ");
            format!("[{}]", Vec::from_iter((0..a.rows()).map(row)).join("; "))
        };
        let texts = Vec::from_iter(self.matrices.iter().map(written));
        let what = format!("{} {texts:?} {options}", self.command);
        let more = |task: Task, a: &Matrix<Exact>| match self.kind {
            Kind::Polynomial => task.and_matrix(Source::from_matrix(a)),
            Kind::Linear => task.operand("rhs", Source::from_matrix(a)),
            _ => task.operand("b", Source::from_matrix(a)),
        };
        let task = self.matrices[1..].iter().try_fold(task(self.command, &texts[0], &options).unwrap(), more).unwrap();
        let report = match task.run() {
            Err(error) if self.kind == Kind::Linear && error.to_string().contains("working precision") => return None,
            outcome => outcome.unwrap_or_else(|error| panic!("{what}: {error}")),
        };
        assert_eq!(report.failure(), None, "{what}");
        Some(Outcome { json: serde_json::from_str(&report.render(Format::Json)).unwrap(), what })
    }

    fn is_right(&self, got: &Root, want: &Root) -> bool {
        match (got, want) {
            // The digits of a solution count from its largest entry.
            (Some(got), Some(want)) if self.kind == Kind::Linear => {
                let sizes = self.truth.iter().flatten().map(Rounded::modulus);
                got.minus(want).modulus() <= sizes.reduce(Ordered::larger).unwrap() * self.field.tolerance
            }
            // The diagonal of a Schur form keeps the rounding error of an exact zero.
            (Some(_), Some(want)) if want.is_zero() && self.command == "schur" => true,
            (Some(got), Some(want)) => got.minus(want).modulus() <= want.modulus() * self.field.tolerance,
            _ => got == want,
        }
    }

    /// The values are `want`, one to one and to half of their digits, or there is a remark.
    fn assert_right_or_remarked(&self, options: &str, want: &[Root]) {
        let Some(outcome) = self.run(options) else { return };
        let got = outcome.values();
        let is_right = is_matched(got.len(), want.len(), &|i, j| self.is_right(&got[i], &want[j]));
        assert!(is_right || outcome.says("digits"), "lost in silence: {}\n{}", outcome.what, outcome.json);
    }
}

struct Outcome {
    json: serde_json::Value,
    what: String,
}

impl Outcome {
    fn says(&self, words: &str) -> bool {
        self.json["notes"].as_str().is_some_and(|notes| notes.contains(words))
    }

    fn list(&self, key: &str) -> Option<Vec<Root>> {
        let finite = |x: &serde_json::Value| match x.as_str().and_then(|text| Float::parse(text).ok()) {
            // The error of an exact zero can have an exponent that is too large for an exact number.
            Some(real) => Complex::from_real(Float::with_val(REFERENCE_BITS, real)),
            None => rounded(&numbers(x)[(0, 0)]),
        };
        let number = |x: &serde_json::Value| (x != "inf").then(|| finite(x));
        Some(self.json[key].as_array()?.iter().map(number).collect())
    }

    fn values(&self) -> Vec<Root> {
        let diagonal = |key: &str| Vec::from_iter(numbers(&self.json[key]).diagonal().iter().map(rounded));
        match ["eigenvalues", "singular_values", "roots"].into_iter().find_map(|key| self.list(key)) {
            Some(values) => values,
            None if self.json["solution"].is_array() => {
                numbers(&self.json["solution"]).iter().map(|x| Some(rounded(x))).collect()
            }
            None if self.json["S"].is_null() => diagonal("T").into_iter().map(Some).collect(),
            None => diagonal("S").iter().zip(diagonal("T")).map(|(s, t)| (!t.is_zero()).then(|| s.over(&t))).collect(),
        }
    }
}

/// Whether two lists of these lengths can be paired off, by augmenting paths.
pub(crate) fn is_matched(left: usize, right: usize, fits: &dyn Fn(usize, usize) -> bool) -> bool {
    fn augment(
        i: usize,
        partners: &mut [Option<usize>],
        seen: &mut [bool],
        fits: &dyn Fn(usize, usize) -> bool,
    ) -> bool {
        for j in 0..partners.len() {
            if !seen[j] && fits(i, j) {
                seen[j] = true;
                if partners[j].is_none_or(|other| augment(other, partners, seen, fits)) {
                    partners[j] = Some(i);
                    return true;
                }
            }
        }
        false
    }
    let mut partners = vec![None; right];
    left == right && (0..left).all(|i| augment(i, &mut partners, &mut vec![false; right], fits))
}

/// Calls `law` on problems for each solver that has all these `options`.
fn for_each_problem(options: &[&str], law: impl Fn(&Problem, &mut Seeded) + Sync) {
    let seeds = std::env::var("EIGENFIELD_SEEDS").map_or(DEFAULT_SEEDS, |count| count.parse().unwrap());
    let mut failures = 0;
    for command in COMMANDS.iter().filter(|command| command.group == Group::Solvers) {
        let settings = command.settings();
        if !options.iter().all(|option| settings.iter().any(|setting| setting.name == *option)) {
            continue;
        }
        for &kind in kinds_for(command.name) {
            // Each failure prints itself, so that one long run shows them all.
            let fails = |&seed: &u64| {
                let check = || Problem::new(command.name, kind, seed).map(|found| law(&found, &mut Seeded::new(!seed)));
                std::panic::catch_unwind(std::panic::AssertUnwindSafe(check)).is_err()
            };
            failures += (0..seeds).into_par_iter().filter(fails).count();
        }
    }
    assert_eq!(failures, 0);
}

/// The ways to ask a command for all its values. Each may take a path of its own.
fn way_of_asking(problem: &Problem, random: &mut Seeded) -> &'static str {
    let ways: &[&str] = match problem.command {
        "eig" => &["", "--vectors", "--vectors --left"],
        "schur" => &["--complex"],
        "roots" | "solve" => &[""],
        _ => &["", "--vectors"],
    };
    ways[pick(random, ways.len())]
}

#[test]
fn a_value_lies_within_its_estimate() {
    for_each_problem(&["errors"], |problem, random| {
        let Some(outcome) = problem.run(&format!("--errors {}", way_of_asking(problem, random))) else { return };
        let values = outcome.values();
        let mut errors = outcome.list("errors").unwrap();
        if problem.kind == Kind::Linear {
            errors.resize(values.len(), errors[0].clone());
        }
        let is_covered = |i: usize, j: usize| match (&values[i], &errors[i], &problem.truth[j]) {
            (Some(got), Some(error), Some(want)) => got.minus(want).modulus() <= error.re,
            (got, _, want) => got == want,
        };
        let is_honest = is_matched(values.len(), problem.truth.len(), &is_covered) || outcome.says("all digits");
        assert!(is_honest, "beyond its estimate: {}\n{}", outcome.what, outcome.json);
    });
}

#[test]
fn scaling_by_powers_of_two_changes_nothing_in_silence() {
    for_each_problem(&[], |problem, random| {
        let options = way_of_asking(problem, random);
        for problem in [problem, &problem.rescaled(random)] {
            problem.assert_right_or_remarked(options, &problem.truth);
        }
    });
}

#[test]
fn an_index_or_a_range_selects_from_the_whole_spectrum() {
    for_each_problem(&["index", "range"], |problem, random| {
        if !matches!(problem.kind, Kind::Hermitian | Kind::Definite) {
            return;
        }
        let n = problem.truth.len();
        let first = pick(random, n);
        let last = first + pick(random, n - first);
        problem.assert_right_or_remarked(&format!("--index {}:{}", first + 1, last + 1), &problem.truth[first..=last]);

        // The ends lie a fifth of their size beyond two eigenvalues, and not on a third.
        let value = |k: usize| problem.truth[k].as_ref().unwrap().re.to_f64();
        let low = value(first) - value(first).abs() / 5.0;
        let high = value(last) + value(last).abs() / 5.0;
        let is_on_an_end = |k: usize| [low, high].iter().any(|end| (value(k) - end).abs() < end.abs() / 20.0);
        if !(0..n).any(is_on_an_end) {
            let inside = (0..n).filter(|&k| (low..=high).contains(&value(k))).map(|k| problem.truth[k].clone());
            problem.assert_right_or_remarked(&format!("--range {low:e}:{high:e}"), &Vec::from_iter(inside));
        }
    });
}

#[test]
fn a_count_selects_from_the_whole_spectrum() {
    for_each_problem(&["count"], |problem, random| {
        let which = ["largest", "smallest", "rightmost", "leftmost"][pick(random, 4)];
        let rank = |z: &Complex<Float>| match which {
            "largest" => -z.modulus(),
            "smallest" => z.modulus(),
            "rightmost" => -z.re.clone(),
            _ => z.re.clone(),
        };
        let Some(mut ranked) = problem.truth.iter().cloned().collect::<Option<Vec<_>>>() else { return };
        ranked.sort_by(|x, y| rank(x).total_cmp(&rank(y)));
        let count = 1 + pick(random, ranked.len() - 1);
        // The real part of a huge eigenvalue is uncertain enough to tie with more than its neighbours in the ranking.
        let ties = |taken: &Complex<Float>, left: &Complex<Float>| {
            rank(left) - rank(taken) <= left.modulus().max(&taken.modulus()) * problem.field.tolerance
        };
        let is_tied = ranked[..count].iter().any(|taken| ranked[count..].iter().any(|left| ties(taken, left)));
        if !is_tied {
            let want = Vec::from_iter(ranked.into_iter().take(count).map(Some));
            problem.assert_right_or_remarked(&format!("--count {count} --which {which}"), &want);
        }
    });
}
