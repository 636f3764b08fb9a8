//! Remarks on how far a result can be trusted.

use super::pencils::with_infinite;
use super::zeros::{Kernel, Order};
use crate::job::Job;
use crate::options::Arithmetic;
use crate::report::Value;
use eigenfield_core::{Approximate, Result, Rounded};
use eigenfield_io::Scalar;
use eigenfield_linalg::Accuracy;

/// Advised precisions are multiples of this.
const BITS_STEP: u32 = 32;
/// A matrix is Hermitian up to rounding if its mirrored entries agree to this many bits: about two thirds of the precision.
const AGREEING_BITS_IN_F32: i64 = 18;
const AGREEING_BITS: i64 = 36;

/// The cure for a loss of unknown size.
pub(crate) fn more_bits(bits: u32) -> String {
    format!("--bits {} or more", (2 * bits).next_multiple_of(BITS_STEP))
}

/// The worst loss in words, and the option that makes up for it.
pub(crate) fn loss_and_cure<R: Approximate>(accuracy: &Accuracy<R>) -> (String, String) {
    let bits = accuracy.bits();
    let digits = |bits: u32| bits * 3 / 10 + 1;
    match accuracy.lost_bits() {
        Some(lost) => (
            format!("up to about {} of {} digits", digits(lost), digits(bits)),
            format!("--bits {}", (bits + lost).next_multiple_of(BITS_STEP)),
        ),
        None => ("all digits".into(), more_bits(bits)),
    }
}

/// Says so if some of the values, which are called `what`, may have lost more than half of their digits, or be missing.
pub(crate) fn remark<R: Approximate>(job: &mut Job, accuracy: &Accuracy<R>, what: &str) {
    let bits = accuracy.bits();
    if accuracy.omitted() > 0 {
        job.warn(format!(
            "{} more {what} may belong in the range: they came out beyond it, but have too few right digits to be sure of that. Use --digits to decide, or {}.",
            accuracy.omitted(),
            more_bits(bits)
        ));
    }
    if accuracy.doubtful() == 0 {
        return;
    }
    let (loss, cure) = loss_and_cure(accuracy);
    job.warn(format!(
        "{} of the {} {what} may have lost {loss}, being ill-conditioned, nearly defective, or tiny beside the matrix. Use --digits to prove them, or {cure}.",
        accuracy.doubtful(),
        accuracy.errors().len()
    ));
}

/// The eigenvalues of a rounded field, on their way into a report.
pub(crate) struct Eigenvalues<'a, F: Rounded> {
    pub(crate) finite: Vec<F>,
    pub(crate) infinite: usize,
    pub(crate) accuracy: Option<Accuracy<F::Real>>,
    /// That of A, if these are all the eigenvalues near zero.
    pub(crate) kernel: Option<&'a Kernel>,
}

impl<F: Scalar + Rounded> Eigenvalues<'_, F> {
    /// Puts the values, their errors if asked for, and the remarks on them. Their vectors have to follow the order returned.
    pub(crate) fn put(mut self, job: &mut Job, with_errors: bool) -> Order {
        let mut order = Order::default();
        if let Some(accuracy) = self.accuracy.take_if(|found| self.kernel.is_some_and(|kernel| kernel.explains(found)))
        {
            order = Order::after_zeroing(&mut self.finite, accuracy.possible_zeros());
            self.accuracy = Some(accuracy.with_known_zeros());
        }
        let values = match (order.list(self.finite), self.infinite) {
            (finite, 0) => Value::vector(finite),
            (finite, infinite) => with_infinite(finite.iter().map(Scalar::to_number), infinite),
        };
        job.result().put("eigenvalues", values);
        if let Some(accuracy) = &self.accuracy {
            if with_errors {
                job.result().put("errors", errors(&order.list(accuracy.errors().to_vec()), self.infinite));
            }
            remark(job, accuracy, if self.infinite > 0 { "finite eigenvalues" } else { "eigenvalues" });
        }
        order
    }
}

/// Carries out `--hermitian`, or points to it where it seems to be meant.
pub(crate) fn symmetrize(job: &mut Job, is_asked: bool) -> Result<()> {
    if is_asked {
        let (source, distance) = job.source.hermitian_part()?;
        job.source = source;
        if distance > 0.0 {
            job.note(format!(
                "Solved (A + A*)/2. The entries of A - A* reach about {distance:.0e} of the largest of A."
            ));
        }
    } else if job.source.is_nearly_hermitian(if job.arithmetic == Arithmetic::F32 {
        AGREEING_BITS_IN_F32
    } else {
        AGREEING_BITS
    }) {
        job.note("The matrix is Hermitian only up to rounding, and was solved as a general one. --hermitian solves (A + A*)/2, which has real eigenvalues and orthonormal eigenvectors.");
    }
    Ok(())
}

/// Two digits of each estimate, which has room for that rounding.
pub(crate) fn errors<R: Scalar>(finite: &[R], infinite: usize) -> Value {
    with_infinite(finite.iter().map(|error| error.to_number().rounded(2)), infinite)
}

pub(crate) fn check_errors(job: &Job, is_asked: bool) -> Result<()> {
    if is_asked && !job.arithmetic.is_rounded() {
        return Err(eigenfield_core::Error::invalid(
            "--errors is for the rounded fields; --digits gives proven radii, and --exact has no errors",
        ));
    }
    Ok(())
}
