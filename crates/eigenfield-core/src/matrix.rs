use crate::kernels::pages::room_for;
use crate::kernels::{Update, multiply};
use crate::vector::{self, Norm};
use crate::{Error, ErrorKind, Factor, Field, Normed, Result, View, ViewMut};
use std::ops::Range;

/// A dense column-major matrix, together with the context that creates its numbers.
///
/// Indices count from 0. An index out of range, or operands whose shapes do not fit, panic.
///
/// ```
/// use eigenfield::{Matrix, matrix};
///
/// let a = matrix![1.0, 2.0; 3.0, 4.0];
/// let b = &a * &a.transpose() - Matrix::identity(2);
/// assert_eq!(b[(0, 1)], 11.0);
/// assert_eq!(b.to_string(), "[  4  11 ]\n[ 11  24 ]");
/// ```
#[derive(Clone, Debug)]
pub struct Matrix<F: Field> {
    context: F::Context,
    rows: usize,
    cols: usize,
    data: Vec<F>,
}

/// A matrix from its rows: `matrix![1.0, 2.0; 3.0, 4.0]`. Rows of unequal length do not compile.
#[macro_export]
macro_rules! matrix {
    ($($($entry:expr),+);+ $(;)?) => {
        $crate::Matrix::from([$([$($entry),+]),+])
    };
}

impl<F: Field<Context = ()>> Matrix<F> {
    /// The zero matrix.
    pub fn zeros(rows: usize, cols: usize) -> Self {
        Self::zeros_in(&(), rows, cols)
    }

    /// The identity matrix.
    pub fn identity(n: usize) -> Self {
        Self::identity_in(&(), n)
    }

    /// The matrix with the entries `entry(i, j)`.
    pub fn from_fn(rows: usize, cols: usize, entry: impl FnMut(usize, usize) -> F) -> Self {
        Self::from_fn_in(&(), rows, cols, entry)
    }
}

impl<F: Field> Matrix<F> {
    pub(crate) fn from_parts(context: F::Context, rows: usize, cols: usize, data: Vec<F>) -> Self {
        Self { context, rows, cols, data }
    }

    /// The zero matrix in `context`.
    pub fn zeros_in(context: &F::Context, rows: usize, cols: usize) -> Self {
        let len = rows.checked_mul(cols).expect("the matrix is too large");
        let mut data = room_for(len);
        data.resize(len, F::zero_in(context));
        Self::from_parts(context.clone(), rows, cols, data)
    }

    /// The identity matrix in `context`.
    pub fn identity_in(context: &F::Context, n: usize) -> Self {
        Self::zeros_in(context, n, n).shifted(&F::integer(context, -1))
    }

    /// The matrix with the entries `entry(i, j)`, rounded into `context`.
    pub fn from_fn_in(
        context: &F::Context,
        rows: usize,
        cols: usize,
        mut entry: impl FnMut(usize, usize) -> F,
    ) -> Self {
        let mut data = room_for(rows * cols);
        for j in 0..cols {
            data.extend((0..rows).map(|i| entry(i, j).adopt(context)));
        }
        Self::from_parts(context.clone(), rows, cols, data)
    }

    /// The matrix whose columns lie one after another in `data`, without a copy.
    ///
    /// # Errors
    /// If `data` does not have `rows * cols` entries.
    pub fn from_column_major(context: &F::Context, rows: usize, cols: usize, data: Vec<F>) -> Result<Self> {
        if rows.checked_mul(cols) != Some(data.len()) {
            return Err(Error::invalid(format!("{} entries do not fill a {rows}×{cols} matrix", data.len())));
        }
        Ok(Self::from_parts(context.clone(), rows, cols, data.into_iter().map(|x| x.adopt(context)).collect()))
    }

    /// The matrix with these rows, in the most precise context among its entries.
    ///
    /// # Errors
    /// If the rows differ in length, or there is no entry.
    pub fn from_rows(rows: &[impl AsRef<[F]>]) -> Result<Self> {
        let cols = rows.first().map_or(0, |row| row.as_ref().len());
        if let Some(i) = rows.iter().position(|row| row.as_ref().len() != cols) {
            let found = rows[i].as_ref().len();
            return Err(Error::invalid(format!("row {} has {found} entries, but row 1 has {cols}", i + 1)));
        }
        let contexts = rows.iter().flat_map(|row| row.as_ref()).map(Field::context);
        let context = contexts.max_by_key(F::precision).ok_or_else(|| Error::invalid("the matrix has no entries"))?;
        Ok(Self::from_fn_in(&context, rows.len(), cols, |i, j| rows[i].as_ref()[j].clone()))
    }

    /// The square matrix with `diagonal` on its diagonal.
    pub fn from_diagonal(context: &F::Context, diagonal: &[F]) -> Self {
        let n = diagonal.len();
        Self::from_fn_in(context, n, n, |i, j| if i == j { diagonal[i].clone() } else { F::zero_in(context) })
    }

    /// The context that creates this matrix's numbers.
    #[inline(always)]
    pub fn context(&self) -> &F::Context {
        &self.context
    }

    /// The number of rows.
    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    #[inline(always)]
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// The entries, column after column.
    #[inline(always)]
    pub fn as_slice(&self) -> &[F] {
        &self.data
    }

    /// The entries, column after column, to change in place.
    #[inline(always)]
    pub fn as_mut_slice(&mut self) -> &mut [F] {
        &mut self.data
    }

    /// The entries, column after column, without a copy.
    pub fn into_vec(self) -> Vec<F> {
        self.data
    }

    /// The entries, column after column.
    pub fn iter(&self) -> std::slice::Iter<'_, F> {
        self.data.iter()
    }

    /// The entries, column after column, to change in place.
    pub fn iter_mut(&mut self) -> std::slice::IterMut<'_, F> {
        self.data.iter_mut()
    }

    /// Column `j`.
    #[inline(always)]
    pub fn column(&self, j: usize) -> &[F] {
        &self.data[j * self.rows..(j + 1) * self.rows]
    }

    /// Column `j`, to change in place.
    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [F] {
        &mut self.data[j * self.rows..(j + 1) * self.rows]
    }

    /// Each column in turn.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = &[F]> {
        (0..self.cols).map(|j| self.column(j))
    }

    /// The entries of row `i`.
    pub fn row(&self, i: usize) -> impl ExactSizeIterator<Item = &F> {
        (0..self.cols).map(move |j| &self[(i, j)])
    }

    /// A copy of the diagonal.
    pub fn diagonal(&self) -> Vec<F> {
        (0..self.rows.min(self.cols)).map(|i| self[(i, i)].clone()).collect()
    }

    /// The sum of the diagonal.
    pub fn trace(&self) -> F {
        self.diagonal().iter().fold(F::zero_in(&self.context), |sum, x| sum.plus(x))
    }

    /// The whole matrix, borrowed.
    #[inline(always)]
    pub fn view(&self) -> View<'_, F> {
        View::new(&self.data, self.rows, self.cols, self.rows)
    }

    /// The whole matrix, borrowed mutably.
    #[inline(always)]
    pub fn view_mut(&mut self) -> ViewMut<'_, F> {
        ViewMut::new(&mut self.data, self.rows, self.cols, self.rows)
    }

    /// A block, borrowed.
    #[inline(always)]
    pub fn block(&self, rows: Range<usize>, cols: Range<usize>) -> View<'_, F> {
        self.view().block(rows, cols)
    }

    /// A block, borrowed mutably.
    #[inline(always)]
    pub fn block_mut(&mut self, rows: Range<usize>, cols: Range<usize>) -> ViewMut<'_, F> {
        self.view_mut().into_block(rows, cols)
    }

    /// A copy of a block.
    pub fn submatrix(&self, rows: Range<usize>, cols: Range<usize>) -> Self {
        self.block(rows, cols).to_matrix(&self.context)
    }

    /// A copy of the listed columns, in that order.
    pub fn select_columns(&self, columns: &[usize]) -> Self {
        let mut data = Vec::with_capacity(self.rows * columns.len());
        columns.iter().for_each(|&j| data.extend_from_slice(self.column(j)));
        Self::from_parts(self.context.clone(), self.rows, columns.len(), data)
    }

    /// The matrix of the `convert(entry)`, in another field.
    pub fn map<G: Field>(&self, context: &G::Context, mut convert: impl FnMut(&F) -> G) -> Matrix<G> {
        let data = self.data.iter().map(|x| convert(x).adopt(context)).collect();
        Matrix::from_parts(context.clone(), self.rows, self.cols, data)
    }

    /// Aᵀ
    pub fn transpose(&self) -> Self {
        Self::from_fn_in(&self.context, self.cols, self.rows, |i, j| self[(j, i)].clone())
    }

    /// A*, the conjugate transpose.
    pub fn adjoint(&self) -> Self {
        Self::from_fn_in(&self.context, self.cols, self.rows, |i, j| self[(j, i)].conjugate())
    }

    /// A - μI
    #[must_use]
    pub fn shifted(mut self, shift: &F) -> Self {
        for i in 0..self.rows.min(self.cols) {
            self[(i, i)].sub_in(shift);
        }
        self
    }

    /// The product of two factors, in `context`.
    pub fn product<'a>(context: &F::Context, a: impl Into<Factor<'a, F>>, b: impl Into<Factor<'a, F>>) -> Self {
        let (a, b) = (a.into(), b.into());
        let mut c = Self::zeros_in(context, a.rows(), b.cols());
        multiply(c.view_mut(), Update::Set, a, b);
        c
    }

    /// A*B, without forming A*.
    pub fn adjoint_times(&self, b: &Self) -> Self {
        Self::product(&self.context, self.view().adjoint(), b)
    }

    /// Whether A* = A, exactly.
    #[inline]
    pub fn is_hermitian(&self) -> bool {
        // Tile by tile, so that the walk along rows stays in cache.
        const TILE: usize = 32;
        let n = self.rows;
        let tile = |top: usize, left: usize| {
            (left..n.min(left + TILE)).all(|j| {
                (top.max(j)..n.min(top + TILE)).all(|i| match (&self.data[i + j * n], &self.data[j + i * n]) {
                    (x, y) if F::COMPLEX => *x == y.conjugate(),
                    (x, y) => x == y,
                })
            })
        };
        if n <= TILE {
            return n == self.cols && tile(0, 0);
        }
        n == self.cols && (0..n).step_by(TILE).all(|left| (left..n).step_by(TILE).all(|top| tile(top, left)))
    }

    /// The order of a square matrix whose entries are all numbers.
    ///
    /// # Errors
    /// [`ErrorKind::NotSquare`], or what [`validate`](Self::validate) finds.
    #[inline]
    pub fn checked_order(&self) -> Result<usize> {
        if self.rows != self.cols {
            let message = format!("the matrix is {}×{}, but it must be square", self.rows, self.cols);
            return Err(Error::new(ErrorKind::NotSquare, message));
        }
        self.validate().map(|()| self.rows)
    }

    /// Checks that every entry is a number.
    ///
    /// # Errors
    /// That of the first entry that is not, with its row and column counted from 1.
    #[inline]
    pub fn validate(&self) -> Result<()> {
        self.data.iter().enumerate().try_for_each(|(at, x)| {
            x.validate().map_err(|error| error.at(format!("entry ({}, {})", at % self.rows + 1, at / self.rows + 1)))
        })
    }
}

impl<F: Normed> Matrix<F> {
    /// The Frobenius norm.
    pub fn norm(&self) -> Norm<F::Real> {
        Norm::of(&self.context, &self.data)
    }

    /// (A + A*)/2, the nearest Hermitian matrix. It is exactly Hermitian, as a computed matrix seldom is.
    ///
    /// ```
    /// use eigenfield::matrix;
    ///
    /// assert_eq!(matrix![1.0, 4.0; 2.0, 5.0].hermitian_part()?, matrix![1.0, 3.0; 3.0, 5.0]);
    /// # Ok::<(), eigenfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the matrix is not square or not finite.
    #[doc(alias = "symmetrize")]
    pub fn hermitian_part(&self) -> Result<Self> {
        let n = self.checked_order()?;
        let two = F::Real::integer(&self.context, 2);
        let mut part = Self::zeros_in(&self.context, n, n);
        for j in 0..n {
            part[(j, j)] = F::from_real(self[(j, j)].re().clone());
            for i in j + 1..n {
                let mirrored = self[(j, i)].conjugate();
                let mut mean = self[(i, j)].plus(&mirrored).unscaled(&two);
                if mean.validate().is_err() {
                    // Halving first avoids the overflow, but would cost a subnormal number its last bit.
                    mean = self[(i, j)].unscaled(&two).plus(&mirrored.unscaled(&two));
                }
                part[(j, i)] = mean.conjugate();
                part[(i, j)] = mean;
            }
        }
        part.validate().map(|()| part)
    }

    /// The largest absolute value among the real and imaginary parts. It is not finite if an entry is not.
    pub fn largest_part(&self) -> F::Real {
        let invalid = self.iter().find(|x| x.validate().is_err());
        invalid.map_or_else(|| vector::largest_part(&self.context, &self.data), F::magnitude)
    }
}

impl<F: Field, const ROWS: usize, const COLS: usize> From<[[F; COLS]; ROWS]> for Matrix<F> {
    fn from(rows: [[F; COLS]; ROWS]) -> Self {
        const { assert!(ROWS > 0 && COLS > 0, "a literal needs an entry to take its context from") };
        Self::from_rows(&rows).expect("an array is rectangular")
    }
}

impl<F: Field> View<'_, F> {
    /// A copy in `context`.
    pub fn to_matrix(self, context: &F::Context) -> Matrix<F> {
        let mut data = room_for(self.rows() * self.cols());
        for j in 0..self.cols() {
            data.extend(self.column(j).iter().map(|x| x.clone().adopt(context)));
        }
        Matrix::from_parts(context.clone(), self.rows(), self.cols(), data)
    }
}

impl<'a, F: Field> From<&'a Matrix<F>> for Factor<'a, F> {
    #[inline(always)]
    fn from(matrix: &'a Matrix<F>) -> Self {
        matrix.view().into()
    }
}
