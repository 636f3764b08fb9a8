//! The spectrum of a matrix with letters in reports.

use crate::job::Job;
use crate::report::Value;
use eigenfield_core::Result;
use eigenfield_exact::SymbolicSpectrum;

/// Puts where eigenvalues meet, and what has been taken not to be zero.
pub(crate) fn put_conditions(job: &mut Job, spectrum: &SymbolicSpectrum) -> Result<()> {
    let conditions = spectrum.repeated_if()?;
    if !conditions.is_empty() {
        job.note("Two of these eigenvalues are equal just where an entry of \"repeated if\" is zero. Multiplicities and vectors hold elsewhere.");
    }
    job.result().put_if_shown(!conditions.is_empty(), "repeated_if", Value::formulas(conditions));
    job.report.put_assumptions(spectrum.assumptions());
    Ok(())
}
