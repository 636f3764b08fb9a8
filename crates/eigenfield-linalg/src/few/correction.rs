//! Newton's step for a cluster of eigenvalues: (A - σB)T + BXC = R with X*T = 0, after which X - T and S + C are better.
//!
//! A - σB is nearly singular, so the part of R along BX is taken out before the solve that counts (Govaerts and Pryce, 1990).

use super::problem::Problem;
use crate::factor::Lu;
use crate::operator::frontal::Factors;
use crate::operator::minres::minimise_residual;
use eigenfield_core::kernels::{Update, matvec, multiply};
use eigenfield_core::{Approximate, Field, Matrix, Result, Rounded, formula, vector};

/// MINRES reduces the residual by the root of the unit roundoff, and by this further factor.
const MINRES_REDUCTION: i64 = 1024;

struct Factored<F: Rounded> {
    factors: Factors<F>,
    /// BX, and Z = (A - σB)⁻¹BX.
    image: Matrix<F>,
    z: Matrix<F>,
    /// Of X*Z.
    overlap: Lu<F>,
}

/// The linear system of the step, for any residual.
pub struct Correction<'a, F: Rounded> {
    problem: &'a Problem<'a, F>,
    x: Matrix<F>,
    shift: F,
    factored: Option<Factored<F>>,
}

impl<F: Rounded> Factored<F> {
    fn solved(factors: &Factors<F>, mut x: Matrix<F>) -> Matrix<F> {
        (0..x.cols()).for_each(|j| factors.solve(x.column_mut(j)));
        x
    }
}

impl<'a, F: Rounded> Correction<'a, F> {
    /// For an orthonormal basis `x` whose eigenvalues are near `shift`. Only a Hermitian matrix can do without `factors`, by MINRES.
    pub fn new(problem: &'a Problem<'a, F>, x: Matrix<F>, shift: F, factors: bool) -> Result<Self> {
        let factor = || -> Result<Factored<F>> {
            let factors = problem.factor(&shift)?;
            let image = problem.b_times(&x).into_owned();
            let z = Factored::solved(&factors, image.clone());
            Ok(Factored { overlap: Lu::new(x.adjoint_times(&z))?, factors, image, z })
        };
        let factored = factors.then(factor).transpose()?;
        Ok(Self { problem, x, shift, factored })
    }

    /// T and C.
    pub fn solve(&self, mut residual: Matrix<F>) -> Result<[Matrix<F>; 2]> {
        let Some(Factored { factors, image, z, overlap }) = &self.factored else { return self.iterate(residual) };
        let first = overlap.solve(self.x.adjoint_times(&Factored::solved(factors, residual.clone())))?;
        multiply(residual.view_mut(), Update::Subtract, image, &first);
        let mut t = Factored::solved(factors, residual);
        let second = overlap.solve(self.x.adjoint_times(&t))?;
        multiply(t.view_mut(), Update::Subtract, z, &second);
        Ok([t, first + second])
    }

    fn iterate(&self, mut residual: Matrix<F>) -> Result<[Matrix<F>; 2]> {
        let problem = self.problem;
        let c = self.x.adjoint_times(&residual);
        let project = |y: &mut [F]| {
            let mut parts = c.column(0).to_vec();
            matvec(&mut parts, Update::Set, self.x.view().adjoint(), y);
            matvec(y, Update::Subtract, &self.x, &parts);
        };
        let action = |v: &[F], image: &mut [F]| {
            problem.a.action.apply(v, image);
            project(image);
        };
        let noise = problem.scale().times(&problem.ulp());
        for j in 0..residual.cols() {
            problem.limits.monitor.report("corrections", j, residual.cols())?;
            let r = residual.column_mut(j);
            (0..2).for_each(|_| project(r));
            let length = vector::norm(&problem.context, r);
            if !length.is_zero() {
                // The floor of MINRES is for a right-hand side of the size of the matrix.
                let factor = problem.scale().over(&length);
                vector::scale(r, &factor);
                let accuracy = formula!(problem.scale() * problem.ulp().root() / length.constant(MINRES_REDUCTION));
                let mut t = minimise_residual(action, &self.shift, &noise, r, |_| accuracy.clone())?;
                vector::unscale(&mut t, &factor);
                r.swap_with_slice(&mut t);
            }
        }
        Ok([residual, c])
    }
}
