//! Proven results in reports.

use crate::job::Job;
use crate::report::Value;
use eigenfield_core::{Error, ErrorKind, Field, Result};
use eigenfield_exact::{Budget, Decimal, Enclosure, Exact};
use eigenfield_io::Number;
use eigenfield_precise::{Proven, ProvenVectors};
use std::sync::Arc;

/// The exact work that a proof may take unless `--budget` is given: a minute or two.
const DEFAULT_WORK: u64 = 100_000_000_000;

/// An entry of any kind, to any precision.
pub(crate) type Formula = eigenfield_core::Complex<eigenfield_exact::Computable>;

/// The matrix may be as long as it was typed. Only its exact polynomial, if that is needed, has a limit on work.
pub(crate) fn budget(job: &Job) -> Budget {
    if job.field.budget.is_some() { job.budget.clone() } else { Budget::unlimited().work(DEFAULT_WORK) }
}

pub(crate) fn put_discs(job: &mut Job, key: &'static str, discs: &[Enclosure]) {
    job.result().put(key, Value::numbers(discs.iter().map(Number::centre).collect()));
    job.result().put("radii", Value::numbers(discs.iter().map(Number::radius).collect()));
}

impl crate::report::Cells for ProvenVectors {
    fn shape(&self) -> (usize, usize) {
        (self.vectors().rows(), self.vectors().cols())
    }

    fn get(&self, i: usize, j: usize) -> Number {
        let z = &self.vectors()[(i, j)];
        Number::from_decimals(&z.re.round_at(self.last_place(j)), &z.im.round_at(self.last_place(j)))
    }
}

fn put_vectors(job: &mut Job, vectors: &ProvenVectors) {
    let radius = |radius: &Decimal| Number::Rounded { re: radius.to_string(), im: None };
    job.result().put("eigenvectors", Value::Matrix(Arc::new(vectors.clone())));
    job.result().put("vector_radii", Value::numbers(vectors.radii().iter().map(radius).collect()));
    job.note(
        "Each entry of an eigenvector is proven to lie within the radius of its column, and is printed only that far.",
    );
    for group in vectors.groups() {
        let columns: Vec<String> = group.iter().map(|j| (j + 1).to_string()).collect();
        if let [column] = &columns[..] {
            job.note(format!("Column {column} belongs to a multiple eigenvalue, or to one that was not told apart from others. It encloses a vector of their invariant subspace, which is an eigenvector if the eigenvalue is one and is not defective."));
            continue;
        }
        job.note(format!("Columns {} belong to a multiple eigenvalue, or to ones that were not told apart. They enclose independent vectors of the invariant subspace, which are eigenvectors if the eigenvalue is one and is not defective.", columns.join(", ")));
    }
}

pub(crate) fn check_complete(proven: &Proven, digits: usize) -> Result<()> {
    let cause = format!(
        "not everything could be proven to {digits} digits, or told apart, at the limit of {} bits; the radii show what was reached",
        proven.bits()
    );
    if proven.is_complete() { Ok(()) } else { Err(Error::new(ErrorKind::Limit, cause)) }
}

/// The eigenvalues with their radii, and the vectors if they were proven.
pub(crate) fn put_eigenvalues(job: &mut Job, proven: &Proven) {
    let discs = proven.values();
    let zero = Number::Exact(Exact::zero_in(&Budget::unlimited()));
    job.result().put("eigenvalues", super::pencils::with_infinite(discs.iter().map(Number::centre), proven.infinite()));
    job.result()
        .put("radii", Value::numbers(discs.iter().map(Number::radius).chain(vec![zero; proven.infinite()]).collect()));
    if discs.iter().all(|disc| disc.is_real() == disc.im().is_zero()) {
        job.note("Each eigenvalue is proven to lie within its radius, and those printed without an imaginary part are proven real.");
    } else {
        job.note("Each eigenvalue is proven to lie within its radius. One printed without an imaginary part is not proven real.");
    }
    super::spectrum::remark_order(job, proven.is_order_proven());
    proven.vectors().into_iter().for_each(|vectors| put_vectors(job, vectors));
}
