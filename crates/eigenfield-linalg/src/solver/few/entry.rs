//! [`Solver::solve_few`]: the checks before the search, and the result after it.

use super::result::FewEigen;
use super::scaled::ScaledMatrix;
use super::structure;
use super::wanted::Wanted;
use crate::Accuracy;
use crate::Solver;
use crate::few::Pairs;
use crate::operator::{Operator, checked_order};
use eigenfield_core::vector::times_power;
use eigenfield_core::{Approximate, Complex, Error, ErrorKind, Field, Matrix, Ordered, Result, Rounded, formula};

impl<R: Approximate> Solver<R> {
    /// A few eigenvalues of a large matrix, or of the pencil Ax = λBx, in memory that grows with the entries and not with n².
    ///
    /// It chooses among plain Krylov–Schur, shift and invert, and the dense solver. At high precision it refines pairs from f64,
    /// where that contracts. [`Method::Direct`](crate::Method::Direct) insists on the iteration at the working precision. The
    /// solver's own selection does not apply. A general problem is split into irreducible blocks and balanced first. Up to order 1000
    /// its whole spectrum decides which eigenvalues are wanted; beyond that, see [`FewEigen::is_confirmed`]. If B is singular, only
    /// finite eigenvalues are taken.
    ///
    /// ```
    /// use eigenfield::operator::Band;
    /// use eigenfield::{Solver, Wanted};
    ///
    /// let a = Band::from_fn(&(), 9999, 1, 1, |i, j| if i == j { 2.0f64 } else { -1.0 })?;
    /// let eigen = Solver::new().solve_few(&a, None, &Wanted::near(2.0, 3))?;
    /// assert!(eigen.is_converged() && (eigen.values()[1].re - 2.0).abs() < 1e-13);
    /// # Ok::<(), eigenfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the sizes do not fit, an entry or a product is not finite, or the part needs a factorisation that would pass the memory
    /// limit ([`ErrorKind::Limit`]) or for which the operator gives no entries. An iteration that does not converge is no error:
    /// see [`FewEigen::is_converged`].
    #[inline(never)]
    #[doc(alias("eigs", "eigsh", "ARPACK"))]
    pub fn solve_few<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        a: &dyn Operator<F>,
        b: Option<&dyn Operator<F>>,
        wanted: &Wanted<R>,
    ) -> Result<FewEigen<R>> {
        let n = checked_order(a)?;
        let context = a.context();
        let request = &self.request;
        wanted.validate(&context, n, b.map(checked_order).transpose().map_err(|error| error.at("B"))?)?;
        let mut pairs = structure::solve(self, a, b, wanted)?;
        let count = wanted.part(&context).map_or(0, |part| part.count());
        if pairs.is_converged && pairs.values.len() < count {
            let found = pairs.values.len();
            let message = format!(
                "B is singular, and only {found} of the {n} eigenvalues are finite, but {count} were asked for"
            );
            return Err(Error::new(ErrorKind::Singular, message));
        }
        if pairs.values.iter().any(|value| value.validate().is_err()) {
            return Err(Error::new(ErrorKind::NotInField, "an eigenvalue is too large for this field"));
        }
        let conditions = if request.conditions { conditions(b, &pairs)? } else { Vec::new() };
        let accuracy = (request.accuracy && pairs.errors.len() == pairs.values.len())
            .then(|| Accuracy::new(&context, &pairs.values, pairs.errors.clone(), pairs.error_growth));
        for (vectors, is_wanted) in [(&mut pairs.vectors, request.vectors), (&mut pairs.left, request.left)] {
            if !is_wanted {
                *vectors = Matrix::zeros_in(&context, n, 0);
            }
        }
        Ok(FewEigen { pairs, conditions, accuracy })
    }
}

/// 1/|y*Bx| for each pair.
fn conditions<F: Rounded>(b: Option<&dyn Operator<F>>, pairs: &Pairs<F::Real>) -> Result<Vec<F::Real>> {
    let context = pairs.vectors.context();
    let b = b.map(ScaledMatrix::new).transpose()?;
    let exponent = b.as_ref().map_or(0, |b| b.exponent);
    let b = b.as_ref().map(ScaledMatrix::coefficient).transpose()?;
    let condition = |y: &[Complex<F::Real>], x: &[Complex<F::Real>]| {
        let image = b.as_ref().map_or_else(|| x.to_vec(), |b| b.times(x));
        let overlap = Complex::<F::Real>::kernels().dot(context, y, &image).modulus();
        let overlap = times_power(&overlap, exponent).larger(F::Real::safe_minimum(context));
        formula!(1 / overlap)
    };
    Ok(pairs.left.columns().zip(pairs.vectors.columns()).map(|(y, x)| condition(y, x)).collect())
}
