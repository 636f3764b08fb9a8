//! `eig --count`, and `--index` and `--range` of a large sparse matrix

use super::super::shared::accuracy::{Eigenvalues, more_bits};
use super::super::shared::pencils::Written;
use super::super::shared::selection::SelectionOptions;
use super::super::shared::zeros::Kernel;
use super::Eig;
use crate::freedom::Scale;
use crate::job::Job;
use crate::options::{Count, Numeral, choice, exclusive, options};
use crate::report::Value;
use eigenfield_core::{Approximate, Complex, Error, ErrorKind, Field, Ordered, Result, Rounded};
use eigenfield_exact::{Budget, Spectrum, Surd};
use eigenfield_io::{Scalar, Source};
use eigenfield_linalg::Selection;
use eigenfield_linalg::few::{Part, b_normalized};
use eigenfield_linalg::operator::Operator;
use eigenfield_linalg::{FewEigen, Solver, Wanted};
use std::ops::Range;

/// From this order on, a selection from a sparse matrix keeps it sparse.
const LARGE: usize = 400;
/// A matrix is sparse if at most one entry in so many is stored.
const SPARSE_SHARE: usize = 10;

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

    /// Those of the `indices` in an exact spectrum that `--count` keeps.
    pub(super) fn among(&self, job: &mut Job, spectrum: &Spectrum, indices: Range<usize>) -> Result<Vec<usize>> {
        let Some(wanted) = self.counted::<Surd>(&Budget::unlimited())? else { return Ok(indices.collect()) };
        wanted.validate(&Budget::unlimited(), indices.len(), None)?;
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
    b: Option<crate::options::Operand>,
    budget: &Budget,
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
        let is_large =
            |source: &Source| source.rows() >= LARGE && source.stored() <= source.rows().pow(2) / SPARSE_SHARE;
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

    /// Says what may be wrong about the eigenvalues that are left out.
    fn remark_omitted<R: Approximate>(&self, job: &mut Job, eigen: &FewEigen<R>, bits: u32, is_general: bool) {
        remark_tie(job, eigen.is_tied());
        if eigen.has_infinite()
            && !eigen.is_doubtful()
            && self.few.near.is_none()
            && !matches!(self.few.which, Some(Which::Smallest))
        {
            job.note("B is singular, and the choice is among the finite eigenvalues.");
        }
        if eigen.is_doubtful() {
            let cure = more_bits(bits);
            job.warn(format!("The selection is not confirmed: an eigenvalue that is left out may have lost so many digits that it belongs here. Use --digits to decide, or {cure}."));
        } else if is_general && eigen.is_converged() && !eigen.is_confirmed() {
            job.warn("It is not confirmed that these are the wanted eigenvalues, since an iteration can miss one. Leave out --count to get the whole spectrum, or look elsewhere with --near or a larger --count.");
        }
    }

    /// Whether the eigenvalues that were found hold all those near zero, or the nearest.
    fn covers_zero<R: Approximate>(&self, kernel: &Kernel, n: usize, eigen: &FewEigen<R>, wanted: &Wanted<R>) -> bool {
        let Some(accuracy) = eigen.accuracy().filter(|_| eigen.is_converged() && !eigen.is_doubtful()) else {
            return false;
        };
        let count = eigen.values().len();
        match wanted.part(eigen.vectors().context()) {
            _ if count == n => true,
            Some(Part::Near(target, _)) => target.is_zero(),
            Some(Part::Largest(_)) => false,
            Some(Part::Leftmost(_)) => kernel.is_covered_by(&(0..count), n, accuracy),
            Some(Part::Rightmost(_)) => kernel.is_covered_by(&(n - count..n), n, accuracy),
            Some(Part::Indices(indices)) => kernel.is_covered_by(&indices, n, accuracy),
            None => self.selection.covering(kernel, n, Some(accuracy)).is_some(),
        }
    }

    pub(super) fn rounded_few<F: Scalar + Rounded>(
        &self,
        job: &mut Job,
        context: &F::Context,
        solver: &Solver<F::Real>,
        wanted: &Wanted<F::Real>,
    ) -> Result<()> {
        let kernel = Kernel::of(&job.source);
        let b = self.b(job)?;
        let written = b.as_ref().map(|b| Written::new(&[&job.source, &b.source]));
        let b = b.map(|b| b.read::<F, _>(context, &mut job.report.notes, Source::to_sparse)).transpose()?;
        let b = b.as_ref().map(|b| b as &dyn Operator<F>);
        let a = job.read::<F, _>(context, Source::to_sparse)?;
        let eigen = solver.clone().exact_entries(false).solve_few(&a, b, wanted).map_err(with_advice)?;

        if eigen.is_doubtful() && written.is_some_and(|written| written.is_singular(&job.budget) == Some(true)) {
            return Err(eigenfield_linalg::pencil::singular());
        }

        let kernel = self.covers_zero(&kernel, a.rows(), &eigen, wanted).then_some(&kernel);
        let values =
            Eigenvalues { finite: eigen.values().to_vec(), infinite: 0, accuracy: eigen.accuracy().cloned(), kernel };
        let order = values.put(job, self.errors);
        let residuals = eigen.residuals().iter().map(|residual| residual.to_number().rounded(3)).collect();
        job.result().put("residuals", Value::numbers(order.list(residuals)));
        let is_general = b.is_some() || !a.is_hermitian();
        self.remark_omitted(job, &eigen, F::Real::significand_bits(context), is_general);

        let is_converged = eigen.is_converged();
        let is_confirmed = eigen.is_confirmed();
        let found = eigen.values().len();
        let left = order.columns(eigen.left_vectors().clone());
        let conditions = order.list(eigen.conditions().to_vec());
        let mut vectors = order.columns(eigen.into_parts().1);
        if let Some(b) = b.filter(|_| self.normalize == Some(Scale::B)) {
            vectors = b_normalized(b, vectors)?;
        }
        let vectors = self.rescaled(job, vectors)?;
        job.result()
            .put_if(self.vectors, "eigenvectors", Value::matrix(vectors))
            .put_if(self.left, "left_eigenvectors", Value::matrix(left))
            .put_if(self.condition, "conditions", Value::vector(conditions))
            .put_if_shown(false, "converged", Value::Bool(is_converged))
            .put_if_shown(false, "confirmed", Value::Bool(is_confirmed));
        if !is_converged {
            let message = format!(
                "the iteration did not converge: {found} eigenvalues were found, which need not be the wanted ones; raise --max-products, or use --near with a number close to them"
            );
            return Err(Error::new(ErrorKind::NoConvergence, message));
        }
        Ok(())
    }
}
