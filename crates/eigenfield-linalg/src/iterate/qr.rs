//! The factorisation A = QR, one visible step at a time: by Gram–Schmidt, reflectors or rotations.

use super::gram_schmidt::{Orthogonal, padded};
use super::stop::in_step;
use super::transform::{Reducing, ReductionStep};
use crate::factor::Sign;
use eigenfield_core::{Error, Matrix, Normed, Result, memory};

/// How A = QR is computed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum QrMethod {
    /// Modified Gram–Schmidt. Q has min(m, n) columns, and the diagonal of R is not negative.
    #[default]
    GramSchmidt,
    /// Householder reflectors. Q is square.
    Householder(Sign),
    /// Givens rotations with r > 0, column by column from the bottom up, each against the diagonal. Q is square.
    Givens,
}

/// The steps of a QR factorisation, of a matrix of any shape and rank.
///
/// ```
/// use eigenfield::steps::{QrMethod, QrSteps};
/// use eigenfield::matrix;
///
/// let mut steps = QrSteps::new(&matrix![3.0, 0.0; 4.0, 5.0], QrMethod::Givens)?;
/// assert_eq!(steps.next().unwrap()?.v, [0.6, 0.8]);
/// let (_q, r) = steps.finish()?;
/// assert_eq!(r, matrix![5.0, 4.0; 0.0, 3.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
pub struct QrSteps<F: Normed> {
    method: QrMethod,
    is_positive: bool,
    done: usize,
    failure: Option<Error>,
    state: Reducing<F>,
    basis: Orthogonal<F>,
    coordinates: Vec<Vec<F>>,
}

impl<F: Normed> QrSteps<F> {
    /// Prepares the factorisation of `a`.
    ///
    /// # Errors
    /// If an entry is not finite.
    pub fn new(a: &Matrix<F>, method: QrMethod) -> Result<Self> {
        a.validate()?;
        memory::ensure_matrices::<F>(a.context(), 6, a.rows(), a.rows().max(a.cols()))?;
        let state = Reducing::new(a, false);
        let basis = Orthogonal::new(a.context(), a.rows(), None);
        Ok(Self { method, is_positive: false, done: 0, failure: None, state, basis, coordinates: Vec::new() })
    }

    /// Whether [`finish`](Self::finish) changes signs so that the diagonal of R is real and not negative.
    #[must_use]
    pub fn positive(mut self, wanted: bool) -> Self {
        self.is_positive = wanted;
        self
    }

    fn advance(&mut self) -> Result<Option<ReductionStep<F>>> {
        let j = self.done;
        let a = &self.state.a;
        let step = match self.method {
            QrMethod::GramSchmidt if j < a.cols() => {
                let (coordinates, v) = self.basis.push(a.column(j))?;
                self.coordinates.push(coordinates);
                let q = self.basis.to_matrix();
                let r = padded(a.context(), self.basis.count(), &self.coordinates);
                Some(ReductionStep { k: j + 1, x: a.column(j).to_vec(), v, q, a: r })
            }
            QrMethod::Householder(sign) if j < a.cols() && j + 1 < a.rows() => {
                Some(self.state.reflect(j + 1, j, j, sign)?)
            }
            QrMethod::Givens => self.state.rotate_next(j + 1)?,
            _ => None,
        };
        step.map(ReductionStep::validated).transpose()
    }

    /// Takes the remaining steps, and returns Q and R.
    ///
    /// # Errors
    /// That of the step that failed.
    pub fn finish(mut self) -> Result<(Matrix<F>, Matrix<F>)> {
        self.by_ref().for_each(drop);
        match self.failure.take() {
            Some(error) => Err(error),
            None => self.finish_quietly(),
        }
    }

    /// The same inside another algorithm, whose errors name its own steps.
    pub(crate) fn finish_quietly(mut self) -> Result<(Matrix<F>, Matrix<F>)> {
        while self.advance()?.is_some() {
            self.done += 1;
        }
        let (mut q, mut r) = match self.method {
            QrMethod::GramSchmidt => {
                (self.basis.to_matrix(), padded(self.state.a.context(), self.basis.count(), &self.coordinates))
            }
            _ => (self.state.total, self.state.a),
        };
        if self.is_positive {
            make_positive(&mut q, &mut r)?;
        }
        q.validate().and(r.validate()).map(|()| (q, r))
    }
}

/// Moves the phases of the diagonal of R into Q.
pub(crate) fn make_positive<F: Normed>(q: &mut Matrix<F>, r: &mut Matrix<F>) -> Result<()> {
    for i in 0..r.rows().min(r.cols()) {
        let phase = r[(i, i)].try_phase()?;
        let modulus = r[(i, i)].try_modulus()?;
        q.column_mut(i).iter_mut().for_each(|x| x.mul_in(&phase));
        (i + 1..r.cols()).for_each(|j| r[(i, j)].mul_in(&phase.conjugate()));
        r[(i, i)] = F::from_real(modulus);
    }
    Ok(())
}

/// Iterates over the steps that `advance` takes, and remembers a failure.
macro_rules! finite_iterator {
    ($steps:ident) => {
        impl<F: Normed> Iterator for $steps<F> {
            type Item = Result<ReductionStep<F>>;

            fn next(&mut self) -> Option<Self::Item> {
                if self.failure.is_some() {
                    return None;
                }
                let item = self.advance().map_err(in_step(self.done + 1)).transpose()?;
                self.done += 1;
                self.failure = item.as_ref().err().cloned();
                Some(item)
            }
        }

        impl<F: Normed> std::fmt::Debug for $steps<F> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($steps))
                    .field("method", &self.method)
                    .field("done", &self.done)
                    .finish_non_exhaustive()
            }
        }
    };
}

pub(super) use finite_iterator;

finite_iterator!(QrSteps);
