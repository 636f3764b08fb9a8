//! Clocks, memory, inputs, and the peers that run as other programs.

use eigenfield::exact::{Budget, Exact};
use eigenfield::io::{Notation, Scalar, parse_number, to_text};
use eigenfield::{Field, Matrix};
use eigenfield_core::Seeded;
use std::hint::black_box;
use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

/// The first argument of a run in a process of its own.
pub const ALONE: &str = "--alone";
/// The seconds after which a peer is stopped.
pub const CAP: u32 = 60;
const INPUT: &str = "target/bench-input.txt";

pub fn once<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let result = black_box(work());
    let seconds = start.elapsed().as_secs_f64();
    drop(result);
    seconds
}

/// The least time of as many runs as fit in a second, and of at least three if they are short.
pub fn best<T>(mut work: impl FnMut() -> T) -> f64 {
    let mut times = Vec::new();
    let mut total = 0.0;
    while total < 1.0 || (times.len() < 3 && total < 2.0) {
        times.push(once(&mut work));
        total += times[times.len() - 1];
    }
    times.into_iter().fold(f64::INFINITY, f64::min)
}

/// The least time of each job, run in turns so that a change in the machine's speed meets them all.
pub fn best_in_turns<const N: usize>(mut jobs: [&mut dyn FnMut(); N]) -> [f64; N] {
    let (mut least, mut total, mut rounds) = ([f64::INFINITY; N], 0.0, 0);
    while total < 1.5 * N as f64 || rounds < 3 {
        for (job, least) in jobs.iter_mut().zip(&mut least) {
            let seconds = once(job);
            (*least, total) = (least.min(seconds), total + seconds);
        }
        rounds += 1;
    }
    least
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().expect("threads start").install(work)
}

/// Entries spread evenly over [-1, 1], with every bit in use.
pub fn random<F: Field>(context: &F::Context, n: usize, kind: &str, seed: u64) -> Matrix<F> {
    let mut a = Seeded::new(seed).matrix::<F>(context, n, n);
    for j in (0..n).filter(|_| kind == "symmetric") {
        a[(j, j)] = F::from_real(a[(j, j)].re().clone());
        (0..j).for_each(|i| a[(i, j)] = a[(j, i)].conjugate());
    }
    a
}

/// Makes `a` the matrix that the next peers read.
pub fn share<F: Scalar>(a: &Matrix<F>) {
    share_all(std::slice::from_ref(a));
}

/// The same for the matrices of a pencil.
pub fn share_all<F: Scalar>(matrices: &[Matrix<F>]) {
    let line = |a: &Matrix<F>| a.transpose().iter().map(|x| to_text(x, Notation::Ascii)).collect::<Vec<_>>().join(" ");
    let lines: Vec<String> = matrices.iter().map(line).collect();
    std::fs::write(INPUT, format!("{}\n{}\n", matrices[0].rows(), lines.join("\n"))).expect("target/ can be written");
}

/// The same as raw doubles, column after column.
pub fn share_doubles(a: &Matrix<f64>) {
    std::fs::write(INPUT, Vec::from_iter(a.iter().flat_map(|x| x.to_ne_bytes()))).expect("target/ can be written");
}

/// Makes a sparse matrix the one that the next peers read.
pub fn share_sparse(a: &eigenfield::operator::Sparse<f64>) {
    let lines: String = a.triplets().map(|(i, j, x)| format!("{i} {j} {x}\n")).collect();
    std::fs::write(INPUT, lines).expect("target/ can be written");
}

/// The matrix of a family, or the two of a pencil, which the next peers then read.
pub fn family(name: &str, n: usize, bits: u32) -> Vec<Matrix<Exact>> {
    let arguments = ["benches/peers/families.py", name, &n.to_string(), &bits.to_string()];
    let output = Command::new("target/python-bench/bin/python").args(arguments).output().expect("Python starts");
    std::fs::write(INPUT, &output.stdout).expect("target/ can be written");
    let matrix = |line: &str| {
        let entries = line.split(' ').map(|word| parse_number(word).expect("a number")).collect();
        Matrix::from_column_major(&Budget::unlimited(), n, n, entries).expect("a square").transpose()
    };
    String::from_utf8_lossy(&output.stdout).lines().skip(1).map(matrix).collect()
}

/// The numbers that a program prints, or none if it was stopped.
fn numbers(command: &mut Command) -> Vec<f64> {
    let output = command.stderr(Stdio::inherit()).output().expect("the program starts");
    assert!(matches!(output.status.code(), Some(0 | 124)), "{command:?} failed");
    String::from_utf8_lossy(&output.stdout).split_whitespace().map(|word| word.parse().expect("a number")).collect()
}

fn capped(command: &mut Command) -> f64 {
    numbers(command).first().copied().unwrap_or(f64::INFINITY)
}

pub fn python(job: &str, arguments: &[&dyn ToString], threads: usize) -> f64 {
    python_figures(job, arguments, threads).first().copied().unwrap_or(f64::INFINITY)
}

/// The seconds of a peer and the peak bytes of its process, or nothing if it was stopped.
pub fn python_figures(job: &str, arguments: &[&dyn ToString], threads: usize) -> Vec<f64> {
    python_within(CAP, job, arguments, threads)
}

pub fn python_within(seconds: u32, job: &str, arguments: &[&dyn ToString], threads: usize) -> Vec<f64> {
    numbers(&mut peer(seconds, job, arguments, threads))
}

/// The seconds of each round in which a Python peer on one thread, and then each job, runs once. The rounds last about `seconds`.
pub fn rounds(seconds: f64, (job, arguments): (&str, &[&dyn ToString]), jobs: &[&dyn Fn() -> f64]) -> Rounds {
    let mut command = peer(600, job, arguments, 1);
    let mut child =
        command.env("PACED", "1").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("Python starts");
    let mut answers = BufReader::new(child.stdout.take().expect("a pipe")).lines();
    let mut all: Vec<Vec<f64>> = Vec::new();
    while all.len() < 3 || all.iter().flatten().sum::<f64>() < seconds {
        writeln!(child.stdin.as_ref().expect("a pipe")).expect("the peer listens");
        let answer = answers.next().and_then(|line| line.ok()?.parse().ok()).expect("the peer answers");
        all.push([answer].into_iter().chain(jobs.iter().map(|job| job())).collect());
    }
    assert!(child.wait().is_ok_and(|status| status.success()));
    Rounds(all)
}

/// A shared machine changes its speed from one second to the next, so times are compared within a round.
pub struct Rounds(Vec<Vec<f64>>);

impl Rounds {
    pub fn median(&self, of: impl Fn(&[f64]) -> f64) -> f64 {
        let mut all: Vec<f64> = self.0.iter().map(|round| of(round)).collect();
        all.sort_by(f64::total_cmp);
        all[all.len() / 2]
    }
}

fn peer(seconds: u32, job: &str, arguments: &[&dyn ToString], threads: usize) -> Command {
    let mut command = Command::new("timeout");
    command.args([&seconds.to_string(), "target/python-bench/bin/python", "benches/peers/peers.py", job, INPUT]);
    // OpenBLAS must pick its own kernels, unless ours are held to AVX2.
    command
        .env_remove("OPENBLAS_CORETYPE")
        .env_remove("OPENBLAS_L2_SIZE")
        .env("OPENBLAS_NUM_THREADS", threads.to_string())
        .env("RAYON_NUM_THREADS", threads.to_string());
    if std::env::var("EIGENFIELD_SIMD").is_ok_and(|name| name == "avx2") {
        command.env("OPENBLAS_CORETYPE", "Haswell");
    }
    command.args(arguments.iter().map(|argument| argument.to_string()));
    command
}

pub fn eigen(bits: u32, kind: &str) -> f64 {
    capped(Command::new("timeout").args([&CAP.to_string(), "target/eigen-mpfr", INPUT, &bits.to_string(), kind]))
}

/// The seconds and the peak bytes of a job in a fresh process, on one thread.
pub fn alone(job: &str, n: usize) -> (f64, f64) {
    let found = numbers(Command::new(std::env::current_exe().expect("this program has a path")).args([
        ALONE,
        job,
        &n.to_string(),
    ]));
    (found[0], found[1])
}

pub fn peak_bytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse().ok());
    1024.0 * kilobytes.unwrap_or(f64::NAN)
}

/// Three significant digits.
pub fn figure(x: f64) -> String {
    if x.is_nan() {
        String::new()
    } else if x.is_infinite() {
        format!("> {CAP}")
    } else {
        format!("{x:.*}", (2.0 - x.log10().floor()).clamp(0.0, 9.0) as usize)
    }
}

pub fn heading(columns: &str) {
    println!("\n| {columns} |\n|{}", "---|".repeat(columns.split('|').count()));
}

pub fn row(label: impl std::fmt::Display, figures: &[f64]) {
    println!("| {label} | {} |", figures.iter().map(|&x| figure(x)).collect::<Vec<_>>().join(" | "));
}
