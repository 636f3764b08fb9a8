//! Conversions to and from other crates' matrices. They move or borrow the storage where the layout allows.

#[cfg(feature = "nalgebra")]
mod with_nalgebra {
    use crate::borrowed::gathered;
    use crate::{AsMatrix, Field, Matrix, Result, View};
    use nalgebra::{DMatrix, DMatrixView, Dim, RawStorage};
    use std::borrow::Cow;

    impl<F: Field, R: Dim, C: Dim, S: RawStorage<F, R, C>> AsMatrix for nalgebra::Matrix<F, R, C, S> {
        type Scalar = F;

        fn as_matrix(&self) -> Result<Cow<'_, Matrix<F>>> {
            gathered(self.nrows(), self.ncols(), |i, j| &self[(i, j)])
        }
    }

    impl<F: Field<Context = ()>> From<DMatrix<F>> for Matrix<F> {
        fn from(a: DMatrix<F>) -> Self {
            Self::from_parts((), a.nrows(), a.ncols(), a.data.into())
        }
    }

    impl<F: Field> From<Matrix<F>> for DMatrix<F> {
        fn from(a: Matrix<F>) -> Self {
            Self::from_vec(a.rows(), a.cols(), a.into_vec())
        }
    }

    impl<'a, F: Field> From<&'a DMatrix<F>> for View<'a, F> {
        fn from(a: &'a DMatrix<F>) -> Self {
            Self::new(a.as_slice(), a.nrows(), a.ncols(), a.nrows())
        }
    }

    impl<'a, F: Field> From<&'a Matrix<F>> for DMatrixView<'a, F> {
        fn from(a: &'a Matrix<F>) -> Self {
            Self::from_slice(a.as_slice(), a.rows(), a.cols())
        }
    }
}

#[cfg(feature = "ndarray")]
mod with_ndarray {
    use crate::borrowed::gathered;
    use crate::{AsMatrix, Field, Matrix, Result};
    use ndarray::{Array2, ArrayBase, ArrayRef2, ArrayView2, Data, Ix2, ShapeBuilder};
    use std::borrow::Cow;

    impl<F: Field> AsMatrix for ArrayRef2<F> {
        type Scalar = F;

        fn as_matrix(&self) -> Result<Cow<'_, Matrix<F>>> {
            gathered(self.nrows(), self.ncols(), |i, j| &self[(i, j)])
        }
    }

    impl<F: Field, S: Data<Elem = F>> AsMatrix for ArrayBase<S, Ix2> {
        type Scalar = F;

        fn as_matrix(&self) -> Result<Cow<'_, Matrix<F>>> {
            ArrayRef2::as_matrix(self)
        }
    }

    /// Copies unless the array is column-major.
    impl<F: Field<Context = ()>> From<Array2<F>> for Matrix<F> {
        fn from(a: Array2<F>) -> Self {
            let (rows, cols) = a.dim();
            if !a.t().is_standard_layout() {
                return a.view().into();
            }
            let (mut data, offset) = a.into_raw_vec_and_offset();
            data.drain(..offset.unwrap_or(0));
            data.truncate(rows * cols);
            Self::from_parts((), rows, cols, data)
        }
    }

    impl<F: Field<Context = ()>> From<ArrayView2<'_, F>> for Matrix<F> {
        fn from(a: ArrayView2<F>) -> Self {
            Self::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, j)].clone())
        }
    }

    impl<F: Field> From<Matrix<F>> for Array2<F> {
        fn from(a: Matrix<F>) -> Self {
            Self::from_shape_vec((a.rows(), a.cols()).f(), a.into_vec()).expect("the entries fill the shape")
        }
    }

    impl<'a, F: Field> From<&'a Matrix<F>> for ArrayView2<'a, F> {
        fn from(a: &'a Matrix<F>) -> Self {
            Self::from_shape((a.rows(), a.cols()).f(), a.as_slice()).expect("the entries fill the shape")
        }
    }
}

#[cfg(feature = "faer")]
mod with_faer {
    use crate::borrowed::gathered;
    use crate::{AsMatrix, Field, Matrix, Result};
    use faer::{Mat, MatRef};
    use std::borrow::Cow;

    impl<F: Field> AsMatrix for MatRef<'_, F> {
        type Scalar = F;

        fn as_matrix(&self) -> Result<Cow<'_, Matrix<F>>> {
            gathered(self.nrows(), self.ncols(), |i, j| &self[(i, j)])
        }
    }

    impl<F: Field> AsMatrix for Mat<F> {
        type Scalar = F;

        fn as_matrix(&self) -> Result<Cow<'_, Matrix<F>>> {
            gathered(self.nrows(), self.ncols(), |i, j| &self[(i, j)])
        }
    }

    /// Copies, because faer pads its columns.
    impl<F: Field<Context = ()>> From<MatRef<'_, F>> for Matrix<F> {
        fn from(a: MatRef<F>) -> Self {
            Self::from_fn(a.nrows(), a.ncols(), |i, j| a[(i, j)].clone())
        }
    }

    impl<F: Field<Context = ()>> From<&Mat<F>> for Matrix<F> {
        fn from(a: &Mat<F>) -> Self {
            a.as_ref().into()
        }
    }

    impl<'a, F: Field> From<&'a Matrix<F>> for MatRef<'a, F> {
        fn from(a: &'a Matrix<F>) -> Self {
            Self::from_column_major_slice(a.as_slice(), a.rows(), a.cols())
        }
    }

    impl<F: Field> From<Matrix<F>> for Mat<F> {
        fn from(a: Matrix<F>) -> Self {
            Self::from_fn(a.rows(), a.cols(), |i, j| a[(i, j)].clone())
        }
    }
}

#[cfg(feature = "serde")]
mod with_serde {
    use crate::{Field, Matrix};
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    /// The stored form. `data` is column-major.
    #[derive(Serialize, Deserialize)]
    #[serde(rename = "Matrix")]
    struct Stored<Data> {
        rows: usize,
        cols: usize,
        data: Data,
    }

    impl<F: Field + Serialize> Serialize for Matrix<F> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            Stored { rows: self.rows(), cols: self.cols(), data: self.as_slice() }.serialize(serializer)
        }
    }

    /// The context is the most precise among the entries.
    impl<'de, F: Field<Context: Default> + Deserialize<'de>> Deserialize<'de> for Matrix<F> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            let Stored::<Vec<F>> { rows, cols, data } = Stored::deserialize(deserializer)?;
            let context = data.iter().map(Field::context).max_by_key(F::precision).unwrap_or_default();
            Self::from_column_major(&context, rows, cols, data).map_err(de::Error::custom)
        }
    }
}
