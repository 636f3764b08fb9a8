//! `eig --count`, and `--index` and `--range` of a large sparse matrix

use super::super::shared::accuracy;
use super::super::shared::selection::SelectionOptions;
use super::Eig;
use crate::freedom::Scale;
use crate::job::Job;
use crate::options::{Count, Numeral, choice, exclusive, options};
use crate::report::Value;
use eigenfield_core::{Complex, Error, ErrorKind, Ordered, Result, Rounded};
use eigenfield_exact::{Budget, Spectrum, Surd};
use eigenfield_io::{Scalar, Source};
use eigenfield_linalg::Selection;
use eigenfield_linalg::few::b_normalized;
use eigenfield_linalg::operator::Operator;
use eigenfield_precise::{Solver, Wanted};
use std::ops::Range;

/// From this order on, a selection from a sparse matrix keeps it sparse.
const LARGE: usize = 400;

choice!(pub(crate) enum Which { "largest" => Largest, "smallest" => Smallest, "rightmost" => Rightmost, "leftmost" => Leftmost });

options! {
    pub(crate) struct FewOptions {
        /// Only this many eigenvalues, with multiplicity; a sparse matrix stays sparse
        count: Option<Count<1, 1_000_000>> = "K",
        /// Which of them: by modulus, or by real part [default: largest]
        which: Option<Which>,
        /// Those nearest this number
        near: Option<Numeral> = "NUMBER",
        /// Give up an iteration after this many products or solves [default: 1000 for each bit]
        max_products: Option<Count<1, 1_000_000_000>> = "N",
        /// The memory that a sparse factorisation may take [default: 4096]
        max_memory: Option<Count<1, 1_000_000_000>> = "MIB",
    }
}

impl FewOptions {
    pub(super) fn check(&self, selection: &SelectionOptions) -> Result<()> {
        exclusive!(self.which, self.near)?;
        if self.count.is_some() && selection.is_given() {
            return Err(Error::invalid("--count cannot be used together with --index or --range"));
        }
        if self.count.is_none() && (self.which.is_some() || self.near.is_some()) {
            return Err(Error::invalid("--which and --near need --count, which says how many eigenvalues are wanted"));
        }
        Ok(())
    }

    /// Those of the `places` in an exact spectrum that `--count` keeps.
    pub(super) fn among(&self, job: &mut Job, spectrum: &Spectrum, places: Range<usize>) -> Result<Vec<usize>> {
        let Some(wanted) = self.counted::<Surd>(&Budget::unlimited())? else { return Ok(places.collect()) };
        wanted.validate(&Budget::unlimited(), places.len(), None)?;
        let (chosen, is_clear) = spectrum.choose(&wanted.part(&Budget::unlimited()).expect("a count is a part"))?;
        remark_tie(job, !is_clear);
        Ok(chosen)
    }

    /// What `--count` asks for.
    pub(super) fn counted<R: Scalar + Ordered>(&self, context: &R::Context) -> Result<Option<Wanted<R>>> {
        let Some(Count(count)) = self.count else { return Ok(None) };
        Ok(Some(match (&self.near, self.which.unwrap_or(Which::Largest)) {
            (Some(target), _) => Wanted::near(target.get::<Complex<R>>(context)?, count),
            (_, Which::Largest) => Wanted::largest(count),
            (_, Which::Smallest) => Wanted::smallest(count),
            (_, Which::Rightmost) => Wanted::rightmost(count),
            (_, Which::Leftmost) => Wanted::leftmost(count),
        }))
    }
}

fn with_advice(error: Error) -> Error {
    if error.kind() == ErrorKind::Limit && error.to_string().contains("sparse factorisation") {
        return error.advise("raise --max-memory, use a lower precision, or ask a rounded field for an end of the spectrum with --count and --which largest, leftmost or rightmost, which need none");
    }
    error
}

pub(super) fn remark_tie(job: &mut Job, is_tied: bool) {
    if is_tied {
        job.note("An eigenvalue that is left out ties with one of these, as far as this precision tells. Raise --count to get it too.");
    }
}

#[cfg(feature = "mpfr")]
pub(super) fn prove(
    job: &mut Job,
    prover: &eigenfield_precise::Prover,
    (b, budget): (Option<crate::options::Operand>, &Budget),
    wanted: &Wanted<Surd>,
) -> Result<eigenfield_precise::Proven> {
    use super::super::shared::proofs::Formula;
    let b = b.map(|b| b.read::<Formula, _>(budget, &mut job.report.notes, Source::to_sparse)).transpose()?;
    let proven = prover
        .prove_few(&job.read::<Formula, _>(budget, Source::to_sparse::<Formula>)?, b.as_ref(), wanted)
        .map_err(with_advice)?;
    remark_tie(job, proven.is_tied());
    Ok(proven)
}

impl Eig {
    /// What is wanted, if it is for the solver of a few eigenvalues.
    pub(super) fn wanted<R: Scalar + Ordered>(&self, job: &Job, context: &R::Context) -> Result<Option<Wanted<R>>> {
        let is_large = |source: &Source| source.rows() >= LARGE && source.stored() <= source.rows().pow(2) / 10;
        let is_sparse = || is_large(&job.source) && self.b.as_ref().is_none_or(|b| is_large(&b.source));
        // Only the dense proof has the unproven left vectors.
        let needs_dense = job.field.digits.is_some() && (self.left || self.condition);
        let wanted = match self.selection.get::<R>(context)? {
            Selection::Indices(indices) if is_sparse() && !needs_dense => Some(Wanted::indices(indices)),
            Selection::Interval(low, high) if is_sparse() && !needs_dense => Some(Wanted::interval(low, high)),
            _ => self.few.counted(context)?,
        };
        let wanted =
            wanted.map(|wanted| self.few.max_products.iter().fold(wanted, |wanted, most| wanted.max_products(most.0)));
        Ok(wanted.map(|wanted| {
            self.few.max_memory.iter().fold(wanted, |wanted, most| wanted.memory_limit((most.0 as u64) << 20))
        }))
    }

    pub(super) fn rounded_few<F: Scalar + Rounded>(
        &self,
        job: &mut Job,
        context: &F::Context,
        solver: &Solver<F::Real>,
        wanted: &Wanted<F::Real>,
    ) -> Result<()> {
        let b = self.b(job)?.map(|b| b.read::<F, _>(context, &mut job.report.notes, Source::to_sparse)).transpose()?;
        let (a, b) = (job.read::<F, _>(context, Source::to_sparse)?, b.as_ref().map(|b| b as &dyn Operator<F>));
        let eigen = solver.solve_few(&a, b, wanted).map_err(with_advice)?;
        let residuals = eigen.residuals().iter().map(|residual| residual.to_number().rounded(3)).collect();
        job.result()
            .put("eigenvalues", Value::vector(eigen.values().to_vec()))
            .put("residuals", Value::numbers(residuals));
        if let Some(estimate) = eigen.accuracy() {
            job.result().put_if(self.errors, "errors", accuracy::errors(estimate.errors(), 0));
            accuracy::remark(job, estimate, "eigenvalues");
        }
        remark_tie(job, eigen.is_tied());
        let (is_converged, is_confirmed, found) = (eigen.is_converged(), eigen.is_confirmed(), eigen.values().len());
        let (left, conditions, mut vectors) =
            (eigen.left_vectors().clone(), eigen.conditions().to_vec(), eigen.into_parts().1);
        if let Some(b) = b.filter(|_| self.normalize == Some(Scale::B)) {
            vectors = b_normalized(b, vectors)?;
        }
        let vectors = self.rescaled(job, vectors)?;
        job.result().put_if(self.vectors, "eigenvectors", Value::matrix(vectors)).put_if(
            self.left,
            "left_eigenvectors",
            Value::matrix(left),
        );
        job.result().put_if(self.condition, "conditions", Value::vector(conditions));
        job.result().put_if_shown(false, "converged", Value::Bool(is_converged)).put_if_shown(
            false,
            "confirmed",
            Value::Bool(is_confirmed),
        );
        if !is_converged {
            let message = format!(
                "the iteration did not converge: {found} eigenvalues were found, which need not be the wanted ones; raise --max-products, or use --near with a number close to them"
            );
            return Err(Error::new(ErrorKind::NoConvergence, message));
        }
        Ok(())
    }
}
