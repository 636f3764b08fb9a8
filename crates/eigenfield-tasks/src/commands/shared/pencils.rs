//! The results of pencils and matrix polynomials in reports.

use super::accuracy::{Eigenvalues, more_bits};
use super::spectrum::{self, check_rational};
use super::zeros::{Kernel, Order, remark_budget};
use crate::job::Job;
use crate::report::Value;
use eigenfield_core::{Approximate, Complex, Error, ErrorKind, Matrix, Result};
use eigenfield_exact::{Budget, Eigenvalue, Exact, ExactPencil, Spectrum, normalized};
use eigenfield_io::{Number, Scalar, Source};
use eigenfield_linalg::pencil::PencilEigen;
use eigenfield_linalg::pencil::polynomial::companion;
use std::ops::Range;

/// Up to this order, what rounding leaves open about a pencil is tested exactly.
const EXACT_ORDER: usize = 60;

/// `numbers`, and then infinity so many times.
pub(crate) fn with_infinite(numbers: impl IntoIterator<Item = Number>, count: usize) -> Value {
    Value::numbers(numbers.into_iter().chain(vec![Number::infinity(); count]).collect())
}

/// The matrices of a rounded problem as they were written: A and B, or the coefficients of a polynomial.
pub(crate) struct Written {
    /// Empty if the problem is too large for exact tests.
    sources: Vec<Source>,
    /// The kernels of the first matrix and of the last hold the vectors of zero and of infinity.
    pub(crate) first: Kernel,
    last: Kernel,
}

impl Written {
    pub(crate) fn new(sources: &[&Source]) -> Self {
        let is_small = sources[0].rows() * (sources.len() - 1) <= EXACT_ORDER;
        Self {
            sources: sources.iter().copied().filter(|_| is_small).cloned().collect(),
            first: Kernel::of(sources[0]),
            last: Kernel::of(sources[sources.len() - 1]),
        }
    }

    /// A pencil that is singular if the problem is, and has as many infinite eigenvalues.
    fn exact(&self, budget: &Budget) -> Option<[Matrix<Exact>; 2]> {
        let all: Vec<_> = self.sources.iter().map(|a| a.to_matrix(budget).ok()).collect::<Option<_>>()?;
        (all.len() > 1).then(|| companion(&all))
    }

    /// `None` if it is not known.
    pub(crate) fn is_singular(&self, budget: &Budget) -> Option<bool> {
        let [a, b] = self.exact(budget)?;
        match ExactPencil::check_regular(&a, &b) {
            Ok(()) => Some(false),
            Err(error) => (error.kind() == ErrorKind::Singular).then_some(true),
        }
    }

    /// The solver calls a problem singular if its zeros make it so, and some of those may be entries that have underflowed.
    pub(crate) fn explain(&self, job: &Job, error: Error) -> Error {
        let is_about_the_problem = error == eigenfield_linalg::pencil::singular();
        if is_about_the_problem && self.is_singular(&job.budget) == Some(false) {
            return Error::new(
                ErrorKind::NotInField,
                "the problem is regular, but not without the entries that underflow",
            );
        }
        error
    }

    fn has_infinite(&self, count: usize) -> bool {
        let by_exact_pencil = || {
            let [a, b] = self.exact(&remark_budget())?;
            Some(ExactPencil::new(&a, &b).ok()?.infinite())
        };
        self.last.has_dimension(count)
            || (self.last.has_dimension(1) && by_exact_pencil().is_some_and(|infinite| infinite >= count))
    }

    /// Fails if the problem is singular. Otherwise says so if it nearly is, or if an infinite eigenvalue may be finite.
    pub(crate) fn remark<R: Approximate>(&self, job: &mut Job, eigen: &PencilEigen<R>) -> Result<()> {
        let cure = more_bits(R::significand_bits(eigen.vectors().context()));
        if eigen.is_nearly_singular() {
            let advice = match self.is_singular(&job.budget) {
                Some(true) => return Err(eigenfield_linalg::pencil::singular()),
                Some(false) => format!("It is regular as it was written: use --digits, or {cure}."),
                None => "--digits decides whether it is singular.".into(),
            };
            job.warn(format!(
                "The problem is singular to working precision, so any eigenvalue may have lost all digits. {advice}"
            ));
        } else if eigen.doubtful_infinite() > 0 {
            let infinite = eigen.values().iter().filter(|value| value.is_none()).count();
            if !self.has_infinite(infinite) {
                job.warn(format!(
                    "{} of the infinite eigenvalues may be finite, and so large beside the others that they have lost all digits. Use --digits to decide, or {cure}.",
                    eigen.doubtful_infinite()
                ));
            }
        }
        Ok(())
    }
}

/// Puts the eigenvalues of a rounded field, as [`Eigenvalues::put`] does.
pub(crate) fn put_values<R: Approximate + Scalar>(
    job: &mut Job,
    eigen: &PencilEigen<R>,
    kernel: Option<&Kernel>,
    with_errors: bool,
) -> Order {
    let finite: Vec<Complex<R>> = eigen.values().into_iter().map_while(|value| value).collect();
    let infinite = eigen.pairs().len() - finite.len();
    let kernel = kernel.filter(|_| !eigen.is_nearly_singular());
    Eigenvalues { finite, infinite, accuracy: eigen.accuracy(), kernel }.put(job, with_errors)
}

/// Puts the eigenvalues at these `indices`, and with `rows` the eigenvectors: that many of their first entries, or of the last for infinity.
pub(crate) fn put_exact(
    job: &mut Job,
    pencil: &ExactPencil,
    spectrum: &Spectrum,
    indices: Range<usize>,
    rows: Option<usize>,
) -> Result<Option<Matrix<Exact>>> {
    let n = pencil.matrix().rows();
    let infinite = pencil.infinite();
    let finite: Vec<&Eigenvalue> =
        spectrum.repeated().take(indices.end.min(n - infinite)).skip(indices.start).collect();
    let part = |x: Matrix<Exact>, is_infinite: bool| {
        rows.map_or(x.clone(), |rows| x.submatrix(if is_infinite { n - rows..n } else { 0..rows }, 0..x.cols()))
    };
    let mut records = Vec::new();
    for copies in finite.chunk_by(|x, y| std::ptr::eq(*x, *y)) {
        let basis =
            copies[0].value.as_ref().filter(|_| rows.is_some()).map(|_| spectrum.eigenspace(copies[0])).transpose()?;
        let mut record = spectrum::record(copies[0]);
        record.put_if(rows.is_some(), "eigenspace", basis.map_or(Value::Null, |x| Value::matrix(part(x, false))));
        records.push(record);
    }
    job.result()
        .put("eigenvalues", with_infinite(finite.iter().copied().map(spectrum::number), infinite))
        .put("spectrum", Value::Records(records));
    let is_defective = infinite > pencil.infinite_vectors().cols();
    job.result().put("diagonalizable", Value::Bool(spectrum.is_diagonalizable() && !is_defective));
    if infinite > 0 && rows.is_some() {
        job.result().put("infinite_eigenspace", Value::matrix(part(pencil.infinite_vectors().clone(), true)));
    }
    spectrum::remark_order(job, spectrum.is_order_proven());
    check_rational(job, spectrum)?;
    let Some(rows) = rows else { return Ok(None) };
    let vectors = || {
        if is_defective {
            return Err(Error::new(ErrorKind::Singular, "the eigenvalue infinity is defective"));
        }
        let x = spectrum.diagonalize()?.0.submatrix(0..n, indices);
        normalized(&Matrix::from_fn_in(x.context(), rows, x.cols(), |i, j| {
            x[(if j < finite.len() { i } else { n - rows + i }, j)].clone()
        }))
    };
    Ok(vectors()
        .inspect_err(|error| {
            job.note(format!("There is no matrix of unit eigenvectors: {error}. Use --bits for approximate ones."))
        })
        .ok())
}
