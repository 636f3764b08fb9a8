//! Matrices that a solver can read where they lie.

use crate::{Error, Field, Matrix, Result, View, ViewMut};
use std::any::Any;
use std::borrow::Cow;

/// A matrix that is only borrowed: a [`Matrix`], a [`View`] of a block or of a slice, or, with their features, any matrix or view
/// of nalgebra, ndarray and faer, with any strides.
///
/// ```
/// use eigenfield::{View, determinant, eigh_view, matrix};
///
/// let a = matrix![2.0, 0.0, 9.0; 0.0, 3.0, 9.0];
/// assert_eq!(eigh_view(a.block(0..2, 0..2))?.values(), [2.0, 3.0]);
/// assert_eq!(determinant(View::new(&[1.0, 0.0, 5.0, 4.0], 2, 2, 2))?, 4.0);
/// # Ok::<(), eigenfield::Error>(())
/// ```
pub trait AsMatrix {
    /// The type of the entries.
    type Scalar: Field;

    /// The matrix itself, or else a copy in the most precise context among the entries.
    ///
    /// # Errors
    /// If there is no entry to take a context from, and the field needs one.
    fn as_matrix(&self) -> Result<Cow<'_, Matrix<Self::Scalar>>>;
}

pub(crate) fn gathered<'a, 'b, F: Field>(
    rows: usize,
    cols: usize,
    entry: impl Fn(usize, usize) -> &'a F,
) -> Result<Cow<'b, Matrix<F>>> {
    let contexts = (0..rows * cols).map(|at| entry(at % rows, at / rows).context());
    let context = match (&() as &dyn Any).downcast_ref::<F::Context>() {
        Some(unit) => unit.clone(),
        None => contexts.max_by_key(F::precision).ok_or_else(|| Error::invalid("the matrix has no entries"))?,
    };
    Ok(Cow::Owned(Matrix::from_fn_in(&context, rows, cols, |i, j| entry(i, j).clone())))
}

impl<F: Field> AsMatrix for Matrix<F> {
    type Scalar = F;

    fn as_matrix(&self) -> Result<Cow<'_, Self>> {
        Ok(Cow::Borrowed(self))
    }
}

impl<F: Field> AsMatrix for View<'_, F> {
    type Scalar = F;

    fn as_matrix(&self) -> Result<Cow<'_, Matrix<F>>> {
        gathered(self.rows(), self.cols(), |i, j| &self[(i, j)])
    }
}

impl<F: Field> AsMatrix for ViewMut<'_, F> {
    type Scalar = F;

    fn as_matrix(&self) -> Result<Cow<'_, Matrix<F>>> {
        gathered(self.rows(), self.cols(), |i, j| &self[(i, j)])
    }
}

impl<T: AsMatrix + ?Sized> AsMatrix for &T {
    type Scalar = T::Scalar;

    fn as_matrix(&self) -> Result<Cow<'_, Matrix<T::Scalar>>> {
        T::as_matrix(self)
    }
}
