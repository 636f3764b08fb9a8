//! `eig --normalize`

use super::Eig;
use crate::freedom::Scale;
use crate::job::Job;
use crate::options::Arithmetic;
use eigenfield_core::{Error, Matrix, Normed, Result};
use eigenfield_exact::{Budget, Exact, Surd, integral};
use eigenfield_linalg::Scaling;

const UNSCALED: &str = "An eigenvector whose entries add up to zero cannot have the sum 1, and is left as it was.";

impl Eig {
    pub(super) fn check_scale(&self, job: &Job) -> Result<()> {
        if self.dual
            && !(self.left
                && self.vectors
                && job.arithmetic.is_rounded()
                && self.b.is_none()
                && self.wanted::<Surd>(job, &Budget::unlimited())?.is_none())
        {
            return Err(Error::invalid(
                "--dual needs --left and --vectors, of a dense matrix without --b or --count, in a rounded field",
            ));
        }
        let cause = match (self.normalize, job.arithmetic) {
            (None, _) => return Ok(()),
            (Some(scale), _) if !self.vectors && scale != Scale::Two => "needs --vectors",
            (Some(Scale::B), _) if self.b.is_none() => "b needs --b",
            _ if job.parameters.is_some() => "does not go with letters",
            (Some(Scale::Two), _) => return Ok(()),
            (_, Arithmetic::Digits(_)) => "does not go with --digits, which proves unit vectors; use --exact or --bits",
            (Some(Scale::Integer), arithmetic) if arithmetic.is_rounded() => "integer needs --exact",
            _ => return Ok(()),
        };
        Err(Error::invalid(format!("--normalize {cause}")))
    }

    /// The vectors in the scale that was asked for, if any. Rounded ones are unit vectors already.
    pub(super) fn rescaled<F: Normed>(&self, job: &mut Job, mut x: Matrix<F>) -> Result<Matrix<F>> {
        let scaling = match self.normalize {
            Some(Scale::Two) if !job.arithmetic.is_rounded() => Scaling::Two,
            Some(Scale::Max) => Scaling::Max,
            Some(Scale::Sum) => Scaling::Sum,
            _ => return Ok(x),
        };
        if !scaling.apply(&mut x)?.is_empty() && !job.report.notes.iter().any(|note| note == UNSCALED) {
            job.note(UNSCALED);
        }
        Ok(x)
    }

    pub(super) fn rescaled_exactly(&self, job: &mut Job, x: Matrix<Exact>) -> Result<Matrix<Exact>> {
        if self.normalize == Some(Scale::Integer) { integral(&x) } else { self.rescaled(job, x) }
    }
}
