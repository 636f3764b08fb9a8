//! Proven digits of a few eigenvalues: by sparse counts for a large definite problem, and otherwise from the whole spectrum.

use super::proven::Proven;
use super::prover::Prover;
use super::subject::Provable;
use eigenfield_core::{Error, ErrorKind, Normed, Result};
use eigenfield_exact::{Budget, Surd};
use eigenfield_linalg::Selection;
use eigenfield_linalg::Wanted;
use eigenfield_linalg::operator::{Operator, Sparse};

/// Up to this order the whole spectrum is proven, which has the exact polynomial to fall back on.
const SMALL: usize = 200;
/// The order beyond which the whole spectrum of a general matrix is not tried.
const AFFORDABLE: usize = 2000;

impl Prover {
    /// A few eigenvalues of a matrix, or of the pencil Ax = λBx. A large Hermitian matrix or definite pencil stays sparse, and takes the
    /// time and memory of some factorisations. Of any other, all eigenvalues are proven first. The prover's own selection does not apply.
    ///
    /// ```
    /// use eigenfield::exact::{Budget, Surd};
    /// use eigenfield::operator::Sparse;
    /// use eigenfield::{Prover, Wanted};
    ///
    /// let entries = (0..999).flat_map(|i| [(i, i + 1, Surd::from(1)), (i + 1, i, Surd::from(1))]).collect();
    /// let path = Sparse::from_entries(&Budget::unlimited(), 1000, entries)?;
    /// let proven = Prover::new(30).prove_few(&path, None, &Wanted::rightmost(1))?;
    /// assert!(proven.values()[0].re().to_string().starts_with("1.99999015011332336"));
    /// # Ok::<(), eigenfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`prove_pencil`](Self::prove_pencil) and [`Solver::solve_few`](eigenfield_linalg::Solver::solve_few), and if a general problem is too large.
    pub fn prove_few<G: Normed<Real: Provable>>(
        &self,
        a: &Sparse<G>,
        b: Option<&Sparse<G>>,
        wanted: &Wanted<Surd>,
    ) -> Result<Proven> {
        let n = a.rows();
        self.check_digits().and(wanted.validate(&Budget::unlimited(), n, b.map(Sparse::rows)))?;
        if self.request.needs_right() {
            return Err(Error::invalid(
                "a few eigenvalues have only proven right eigenvectors; for the left ones and condition numbers, use a rounded field",
            ));
        }
        let part = wanted.part(&Budget::unlimited());
        let is_hermitian = a.is_hermitian() && b.is_none_or(Operator::is_hermitian);
        if n > SMALL && is_hermitian && part.as_ref().is_none_or(|part| 3 * part.count() < n) {
            match self.prove_by_counts(a, b, wanted) {
                Ok(Some(proven)) => return Ok(proven),
                Err(error) if n > AFFORDABLE || error.kind() != ErrorKind::NoConvergence => return Err(error),
                _ => {}
            }
        }
        if n > AFFORDABLE && !(b.is_none() && a.is_hermitian()) {
            let message = format!(
                "beyond order {AFFORDABLE}, digits are proven only for a Hermitian matrix or a definite pencil; use a rounded field, with its estimates of the errors"
            );
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let prover = match wanted.selection() {
            Some(selection) => self.clone().selection(selection),
            None => Self { part, ..self.clone().selection(Selection::All) },
        };
        match b {
            Some(b) => prover.prove_pencil(&a.to_dense()?, &b.to_dense()?),
            None => prover.prove(&a.to_dense()?),
        }
    }
}
