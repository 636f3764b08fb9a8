//! The choice of a method for pencils and matrix polynomials.

use crate::Method;
use crate::Solver;
use crate::hermitian::{HermitianEigen, hermitian_order};
use crate::pencil::definite::{self, Outcome};
use crate::pencil::{self, PencilEigen, common_order, polynomial};
use crate::{Request, Selection};
use eigenfield_core::{Approximate, Error, ErrorKind, Matrix, Result, Rounded};

fn needs_definite() -> Error {
    Error::new(
        ErrorKind::Singular,
        "this needs a Hermitian A, and a B that is Hermitian and positive definite to working precision",
    )
}

impl<R: Approximate> Solver<R> {
    fn asked(&self, request: &Request<R>) -> Self {
        Self { request: request.clone(), method: self.method }
    }

    fn reduce_definite<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        a: &Matrix<F>,
        b: &Matrix<F>,
    ) -> Result<Outcome<F>> {
        definite::solve(a, b, &self.request, |c, request| self.asked(request).solve_hermitian(c))
    }

    /// Solves Ax = λBx for any square matrices of one size. If both are Hermitian and B is positive definite, the eigenvalues are
    /// real, and some may be selected.
    ///
    /// ```
    /// use eigenfield::{Solver, matrix};
    ///
    /// let eigen = Solver::new().solve_pencil(&matrix![6.0, 1.0; 0.0, 1.0], &matrix![2.0, 0.0; 0.0, 0.0])?;
    /// assert_eq!(eigen.values(), [Some(3.0.into()), None]);
    /// # Ok::<(), eigenfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`solve`](Self::solve). [`ErrorKind::Singular`] if det(A - λB) is zero for every λ.
    #[inline(never)]
    #[doc(alias("sggev", "dggev", "cggev", "zggev", "generalized eigenvalue problem"))]
    pub fn solve_pencil<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        a: &Matrix<F>,
        b: &Matrix<F>,
    ) -> Result<PencilEigen<R>> {
        let (request, is_selected) = (&self.request, !matches!(self.request.selection, Selection::All));
        request.selection.validate(common_order(a, b)?)?;
        match if a.is_hermitian() && b.is_hermitian() { Some(self.reduce_definite(a, b)?) } else { None } {
            Some(Outcome::Solved(eigen)) => return Ok(definite::generalized(eigen, [a, b], request)),
            Some(Outcome::Unstable) => {
                return Ok(definite::select(pencil::solve(&[a, b], request, &pencil::by_qz)?, &request.selection));
            }
            Some(Outcome::Indefinite) if is_selected => return Err(needs_definite().at("selecting eigenvalues")),
            None if is_selected => return Err(Selection::<R>::needs_hermitian()),
            _ => {}
        }
        pencil::solve(&[a, b], request, &|a, b, request| self.solve_scaled_pencil(a, b, request))
    }

    fn solve_scaled_pencil<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        a: &Matrix<F>,
        b: &Matrix<F>,
        request: &Request<R>,
    ) -> Result<PencilEigen<R>> {
        if const { R::LADDER.is_some() }
            && self.method != Method::Direct
            && let Some(eigen) = pencil::by_division(a, b, request, |m, request| self.asked(request).solve(m))?
        {
            return Ok(eigen);
        }
        pencil::by_qz(a, b, request)
    }

    /// Solves Ax = λBx for a Hermitian A and a Hermitian positive definite B, with real eigenvalues and with vectors in their own
    /// field, for which X*BX = I.
    ///
    /// # Errors
    /// As for [`solve_hermitian`](Self::solve_hermitian). [`ErrorKind::Singular`] if B is not positive definite, or so nearly not that
    /// this field cannot give pairs with small residuals; [`solve_pencil`](Self::solve_pencil) can.
    #[inline(never)]
    #[doc(alias("ssygv", "dsygv", "chegv", "zhegv", "ssygvd", "dsygvd", "chegvd", "zhegvd"))]
    pub fn solve_definite<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        a: &Matrix<F>,
        b: &Matrix<F>,
    ) -> Result<HermitianEigen<F>> {
        self.request.selection.validate(common_order(a, b)?)?;
        hermitian_order(a).and(hermitian_order(b).map_err(|error| error.at("B")))?;
        match self.reduce_definite(a, b)? {
            Outcome::Solved(eigen) => Ok(eigen),
            Outcome::Indefinite => Err(needs_definite()),
            Outcome::Unstable => {
                Err(Error::new(ErrorKind::Singular, "B is too ill-conditioned for Cholesky's method at this precision"))
            }
        }
    }

    /// Solves (A₀ + λA₁ + … + λᵈA_d)x = 0 for its nd eigenvalues. There are no left vectors or condition numbers.
    ///
    /// ```
    /// use eigenfield::{Solver, matrix};
    ///
    /// let eigen = Solver::<f64>::new().solve_polynomial(&[matrix![4.0], matrix![0.0], matrix![1.0]])?;
    /// assert!(eigen.values()[1].is_some_and(|value| (value.im - 2.0).abs() < 1e-14));
    /// # Ok::<(), eigenfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`solve_pencil`](Self::solve_pencil), and if there are fewer than two coefficients, or eigenvalues are selected.
    #[inline(never)]
    #[doc(alias("polyeig"))]
    pub fn solve_polynomial<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        coefficients: &[Matrix<F>],
    ) -> Result<PencilEigen<R>> {
        polynomial::common_order(coefficients)?;
        if !matches!(self.request.selection, Selection::All) {
            return Err(Error::invalid("eigenvalues of a matrix polynomial cannot be selected"));
        }
        let request = Request { left: false, conditions: false, ..self.request.clone() };
        if let [constant, linear] = coefficients {
            return self.asked(&request).solve_pencil(&-constant, linear);
        }
        pencil::solve(&Vec::from_iter(coefficients), &request, &|a, b, request| self.solve_scaled_pencil(a, b, request))
    }
}
