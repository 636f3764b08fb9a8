//! A subspace that is nearly invariant, and the pairs that it holds (Rayleigh and Ritz).

use super::pairs::Pairs;
use super::problem::Problem;
use crate::factor::{Lu, Qr};
use crate::iterate::mirror_lower;
use crate::operator::frontal::Factors;
use crate::{Request, general, hermitian};
use eigenfield_core::kernels::{Update, matvec, multiply};
use eigenfield_core::{Approximate, Error, ErrorKind, Field, Matrix, Result, Rounded, View, vector};

/// Inverse iteration takes at most so many steps, and stops at one that does not divide the residual by `MIN_GAIN`.
const MAX_STEPS: usize = 3;
const MIN_GAIN: i64 = 1000;

/// AX ≈ BXS. For a real spectrum X*BX = I and S is diagonal and ascending; otherwise X*X = I.
#[derive(Clone, Debug)]
pub struct Subspace<F: Rounded> {
    /// X
    pub x: Matrix<F>,
    /// S
    pub s: Matrix<F>,
}

/// Gram–Schmidt, twice, in the inner product of B if the spectrum is real. The columns are made orthogonal to `earlier` too.
fn orthonormalize<F: Rounded>(problem: &Problem<F>, x: &mut Matrix<F>, earlier: View<F>) -> Result<()> {
    let n = x.rows();
    let b = problem.b.as_ref().filter(|_| problem.has_real_spectrum());
    let mut image = vec![F::zero_in(&problem.context); n];
    for j in 0..x.cols() {
        let (done, mut own) = x.block_mut(0..n, 0..j + 1).split_columns(j);
        let own = own.column_mut(0);
        let weigh = |x: &[F], image: &mut [F]| match b {
            Some(b) => b.action.apply(x, image),
            None => vector::copy(image, x),
        };
        for basis in [earlier, done.view()].repeat(2).into_iter().filter(|basis| basis.cols() > 0) {
            let mut parts = vec![F::zero_in(&problem.context); basis.cols()];
            weigh(own, &mut image);
            matvec(&mut parts, Update::Set, basis.adjoint(), &image);
            matvec(own, Update::Subtract, basis, &parts);
        }
        weigh(own, &mut image);
        let length = F::kernels().dot(&problem.context, own, &image).re().root();
        if length.is_zero() || length.validate().is_err() {
            return Err(Error::new(ErrorKind::NoConvergence, "the eigenvectors that were found are not independent"));
        }
        vector::unscale(own, &length);
    }
    Ok(())
}

impl<F: Rounded> Subspace<F> {
    /// The span of `x`.
    pub fn new(problem: &Problem<F>, x: Matrix<F>) -> Result<Self> {
        let n = x.rows();
        Self::orthogonal_to(problem, x, View::new(&[], n, 0, n))
    }

    /// The span of `x`, less its parts along the `earlier` eigenvectors of a definite problem.
    pub(super) fn orthogonal_to(problem: &Problem<F>, mut x: Matrix<F>, earlier: View<F>) -> Result<Self> {
        if x.cols() == 0 {
            return Ok(Self { s: Matrix::zeros_in(&problem.context, 0, 0), x });
        }
        orthonormalize(problem, &mut x, earlier)?;
        let image = problem.a_times(&x);
        if problem.has_real_spectrum() {
            let mut s = x.adjoint_times(&image);
            let request = Request::default();
            drop(image);
            mirror_lower(&mut s);
            s.validate()?;
            let (values, y) = match hermitian::graded::Grading::of(&s) {
                Some(grading) => hermitian::graded::solve(&s, &grading, &request),
                None => hermitian::solve(&s, &request),
            }?
            .into_parts();
            let values: Vec<F> = values.into_iter().map(F::from_real).collect();
            return Ok(Self {
                x: Matrix::product(&problem.context, &x, &y),
                s: Matrix::from_diagonal(&problem.context, &values),
            });
        }
        if problem.b.is_none() {
            return Ok(Self { s: x.adjoint_times(&image), x });
        }
        let qr = Qr::new(problem.b_times(&x).into_owned())?;
        let infinite = |_| {
            Error::new(
                ErrorKind::Singular,
                "B is singular, and the pencil has fewer finite eigenvalues than were asked for",
            )
        };
        Ok(Self { s: Lu::new(qr.r())?.solve(qr.q().adjoint_times(&image)).map_err(infinite)?, x })
    }

    /// AX - BXS
    pub fn residual(&self, problem: &Problem<F>) -> Matrix<F> {
        let mut residual = problem.a_times(&self.x);
        multiply(residual.view_mut(), Update::Subtract, &*problem.b_times(&self.x), &self.s);
        residual
    }

    /// Inverse iteration, as X - (A - σB)⁻¹(AX - BXS), in which the errors of the solves count only beside the residual.
    pub(super) fn refined(mut self, problem: &Problem<F>, factors: &Factors<F>) -> Self {
        let size = |residual: &Matrix<F>| vector::norm(&problem.context, residual.as_slice());
        let mut residual = self.residual(problem);
        for _ in 0..MAX_STEPS {
            let before = size(&residual);
            (0..residual.cols()).for_each(|j| factors.solve(residual.column_mut(j)));
            residual.iter_mut().zip(self.x.iter()).for_each(|(step, x)| step.sub_in(x));
            let Ok(next) = Self::new(problem, residual) else { break };
            residual = next.residual(problem);
            let after = size(&residual);
            if after < before {
                self = next;
            }
            if after.validate().is_err() || after.times(&after.constant(MIN_GAIN)) >= before {
                break;
            }
        }
        self
    }

    /// All the pairs in it.
    pub fn into_pairs(self, problem: &Problem<F>) -> Result<Pairs<F::Real>> {
        let x = self.x.map(&problem.context, F::to_complex);
        drop(self.x);
        if problem.has_real_spectrum() || x.cols() == 0 {
            return Ok(Pairs::new(problem, self.s.diagonal().iter().map(F::to_complex).collect(), x));
        }
        self.s.validate()?;
        let (values, y) = general::solve(&self.s, &Request { balance: false, ..Request::default() })?.into_parts();
        Ok(Pairs::new(problem, values, Matrix::product(&problem.context, &x, &y)))
    }
}
