//! Remarks on how far a result can be trusted.

use crate::job::Job;
use crate::options::Arithmetic;
use crate::report::Value;
use eigenfield_core::{Approximate, Result};
use eigenfield_io::Scalar;
use eigenfield_linalg::Accuracy;

/// Says so if some of the `count` values, which are called `what`, may have lost more than half of their digits.
pub(crate) fn remark<R: Approximate>(job: &mut Job, accuracy: &Accuracy<R>, what: &str) {
    let (doubtful, count) = (accuracy.doubtful(), accuracy.errors().len());
    let Some(bits) =
        accuracy.errors().first().filter(|_| doubtful > 0).map(|error| R::significand_bits(&error.context()))
    else {
        return;
    };
    let (loss, cure) = match accuracy.lost_bits() {
        Some(lost) => (
            format!("up to about {} of {} digits", lost * 3 / 10 + 1, bits * 3 / 10 + 1),
            format!("--bits {}", (bits + lost).next_multiple_of(32)),
        ),
        None => ("all digits".into(), format!("--bits {} or more", (2 * bits).next_multiple_of(32))),
    };
    job.warn(format!("{doubtful} of the {count} {what} may have lost {loss}, being ill-conditioned, nearly defective, or tiny beside the matrix. Use --digits to prove them, or {cure}."));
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
    } else if job.source.is_nearly_hermitian(if job.arithmetic == Arithmetic::F32 { 18 } else { 36 }) {
        job.note("The matrix is Hermitian only up to rounding, and was solved as a general one. --hermitian solves (A + A*)/2, which has real eigenvalues and orthonormal eigenvectors.");
    }
    Ok(())
}

/// Two digits of each estimate, which has room for that rounding.
pub(crate) fn errors<R: Approximate + Scalar>(accuracy: &Accuracy<R>) -> Value {
    Value::numbers(accuracy.errors().iter().map(|error| error.to_number().rounded(2)).collect())
}

pub(crate) fn check_errors(job: &Job, is_asked: bool) -> Result<()> {
    if is_asked && !job.arithmetic.is_rounded() {
        return Err(eigenfield_core::Error::invalid(
            "--errors is for the rounded fields; --digits gives proven radii, and --exact has no errors",
        ));
    }
    Ok(())
}
