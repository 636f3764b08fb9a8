//! Reduction to Hessenberg form, A = QHQ*, one visible step at a time: by reflectors, rotations, Arnoldi's process or elimination.

use super::gram_schmidt::{Orthogonal, padded};
use super::qr::finite_iterator;
use super::stop::in_step;
use super::transform::{Reducing, ReductionStep, mirror_lower};
use crate::factor::Sign;
use crate::finite::eliminate;
use eigenfield_core::{Error, Matrix, Normed, Result, View, memory};

/// How A = QHQ⁻¹ is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HessenbergMethod {
    /// Householder reflectors.
    Householder(Sign),
    /// Givens rotations, column by column from the bottom up, each against the subdiagonal.
    Givens,
    /// Gram–Schmidt on the Krylov sequence of e₁. The subdiagonal is not negative.
    Arnoldi,
    /// Gaussian elimination with the largest pivot. It takes no root, but Q is not unitary.
    Elimination,
}

impl Default for HessenbergMethod {
    fn default() -> Self {
        Self::Householder(Sign::Stable)
    }
}

/// The steps of a reduction to Hessenberg form. The unitary methods make a Hermitian matrix tridiagonal.
///
/// ```
/// use eigenfield::steps::{HessenbergMethod, HessenbergSteps};
/// use eigenfield::matrix;
///
/// let a = matrix![1.0, 3.0, 4.0; 3.0, 2.0, 0.0; 4.0, 0.0, 2.0];
/// let mut steps = HessenbergSteps::new(&a, HessenbergMethod::default())?;
/// assert_eq!(steps.next().unwrap()?.v, [8.0, 4.0]);
/// let (_q, h) = steps.finish()?;
/// assert_eq!(h.column(0), [1.0, -5.0, 0.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
pub struct HessenbergSteps<F: Normed> {
    method: HessenbergMethod,
    stays_hermitian: bool,
    done: usize,
    failure: Option<Error>,
    state: Reducing<F>,
    basis: Orthogonal<F>,
    coordinates: Vec<Vec<F>>,
}

impl<F: Normed> HessenbergSteps<F> {
    /// Prepares the reduction of `a`.
    ///
    /// # Errors
    /// If the matrix is not square, or an entry is not finite.
    pub fn new(a: &Matrix<F>, method: HessenbergMethod) -> Result<Self> {
        memory::ensure_matrices::<F>(a.context(), 6, a.rows(), a.cols())?;
        let state = Reducing::new(a, true);
        let mut basis = Orthogonal::new(a.context(), a.checked_order()?, None);
        state.total.columns().take(1).try_for_each(|first| basis.push(first).map(drop))?;
        let stays_hermitian = a.is_hermitian() && method != HessenbergMethod::Elimination;
        Ok(Self { method, stays_hermitian, done: 0, failure: None, state, basis, coordinates: Vec::new() })
    }

    /// Starts Arnoldi's process from `x`, which need not be normalised, in place of e₁.
    ///
    /// # Errors
    /// If the method is another, a step has been taken, or `x` does not fit the matrix or is zero.
    pub fn start(mut self, x: &[F]) -> Result<Self> {
        if self.method != HessenbergMethod::Arnoldi || self.done > 0 {
            return Err(Error::invalid("only Arnoldi's method takes a start"));
        }
        super::vector::check_vector(x, self.state.a.rows())?;
        self.basis = Orthogonal::new(self.state.a.context(), x.len(), None);
        self.basis.push(x).map(|_| self)
    }

    fn advance(&mut self) -> Result<Option<ReductionStep<F>>> {
        let j = self.done;
        let n = self.state.a.rows();
        let step = match self.method {
            HessenbergMethod::Householder(sign) if j + 2 < n => Some(self.state.reflect(j + 1, j + 1, j, sign)?),
            HessenbergMethod::Givens => self.state.rotate_next(j + 1)?,
            HessenbergMethod::Arnoldi if j < n => Some(self.extend_krylov_basis(j)?),
            HessenbergMethod::Elimination if j + 2 < n => Some(self.eliminate_column(j)),
            _ => None,
        };
        let Some(mut step) = step.map(ReductionStep::validated).transpose()? else { return Ok(None) };
        if self.stays_hermitian {
            mirror_lower(&mut step.a);
            mirror_lower(&mut self.state.a);
        }
        Ok(Some(step))
    }

    fn extend_krylov_basis(&mut self, j: usize) -> Result<ReductionStep<F>> {
        let context = self.state.a.context();
        let x = Matrix::product(context, &self.state.a, View::from_column(self.basis.to_matrix().column(j))).into_vec();
        let (coordinates, v) = self.basis.push(&x)?;
        self.coordinates.push(coordinates);
        Ok(ReductionStep {
            k: j + 1,
            x,
            v,
            q: self.basis.to_matrix(),
            a: padded(context, self.basis.count(), &self.coordinates),
        })
    }

    fn eliminate_column(&mut self, j: usize) -> ReductionStep<F> {
        let Reducing { a, total, .. } = &mut self.state;
        let x = a.column(j)[j + 1..].to_vec();
        let pivot = j + 1 + super::vector::largest_entry(&x);
        let v = eliminate(a, j, pivot);
        let mut q = Matrix::identity_in(a.context(), a.rows());
        q.column_mut(j + 1)[j + 2..].clone_from_slice(&v);
        q.view_mut().swap_rows(j + 1, pivot);
        *total *= &q;
        ReductionStep { k: j + 1, x, v, q, a: a.clone() }
    }

    /// Takes the remaining steps, and returns Q and H.
    ///
    /// # Errors
    /// That of the step that failed.
    pub fn finish(mut self) -> Result<(Matrix<F>, Matrix<F>)> {
        self.by_ref().for_each(drop);
        if let Some(error) = self.failure {
            return Err(error);
        }
        let (q, mut h) = match self.method {
            HessenbergMethod::Arnoldi => {
                (self.basis.to_matrix(), padded(self.state.a.context(), self.basis.count(), &self.coordinates))
            }
            _ => (self.state.total, self.state.a),
        };
        if self.stays_hermitian {
            mirror_lower(&mut h);
        }
        q.validate().map(|()| (q, h))
    }
}

finite_iterator!(HessenbergSteps);
