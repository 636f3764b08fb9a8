use crate::{Field, vector};
use std::ops::{Index, IndexMut, Range};

/// Rows, columns, and the distance between the starts of two columns.
#[derive(Clone, Copy, Debug)]
struct Layout {
    rows: usize,
    cols: usize,
    stride: usize,
}

impl Layout {
    #[inline(always)]
    fn checked(len: usize, rows: usize, cols: usize, stride: usize) -> Self {
        let last = cols.saturating_sub(1).checked_mul(stride).and_then(|start| start.checked_add(rows));
        assert!(
            rows == 0 || cols == 0 || (stride >= rows && last.is_some_and(|end| end <= len)),
            "the slice is too short"
        );
        Self { rows, cols, stride: if rows == 0 { 0 } else { stride } }
    }

    /// The offset and the layout of a block.
    #[inline(always)]
    fn block(self, rows: Range<usize>, cols: Range<usize>) -> (usize, Self) {
        assert!(rows.start <= rows.end && rows.end <= self.rows, "rows out of range");
        assert!(cols.start <= cols.end && cols.end <= self.cols, "columns out of range");
        if rows.is_empty() || cols.is_empty() {
            return (0, Self { rows: rows.len(), cols: cols.len(), stride: 0 });
        }
        (rows.start + cols.start * self.stride, Self { rows: rows.len(), cols: cols.len(), stride: self.stride })
    }

    #[inline(always)]
    fn column(self, j: usize) -> Range<usize> {
        assert!(j < self.cols, "column out of range");
        j * self.stride..j * self.stride + self.rows
    }

    #[inline(always)]
    fn entry(self, (i, j): (usize, usize)) -> usize {
        assert!(i < self.rows && j < self.cols, "index out of range");
        i + j * self.stride
    }
}

/// A borrowed block of a column-major matrix. Indices out of range panic, as they do on a slice.
///
/// ```
/// use eigenfield::matrix;
///
/// let a = matrix![1.0, 2.0; 3.0, 4.0];
/// assert_eq!(a.block(1..2, 0..2).to_matrix(&()), matrix![3.0, 4.0]);
/// ```
#[derive(Debug)]
pub struct View<'a, F> {
    data: &'a [F],
    layout: Layout,
}

/// A mutably borrowed block of a column-major matrix.
#[derive(Debug)]
pub struct ViewMut<'a, F> {
    data: &'a mut [F],
    layout: Layout,
}

/// One side of a product: a view, or its conjugate transpose.
#[derive(Debug)]
pub struct Factor<'a, F> {
    stored: View<'a, F>,
    adjoint: bool,
}

impl<F> Clone for View<'_, F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F> Copy for View<'_, F> {}

impl<F> Clone for Factor<'_, F> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<F> Copy for Factor<'_, F> {}

impl<'a, F> View<'a, F> {
    /// A view of `data` in which column `j` starts at `j * stride`.
    #[inline(always)]
    pub fn new(data: &'a [F], rows: usize, cols: usize, stride: usize) -> Self {
        Self { layout: Layout::checked(data.len(), rows, cols, stride), data }
    }

    /// A slice as one column.
    #[inline(always)]
    pub fn from_column(data: &'a [F]) -> Self {
        Self::new(data, data.len(), 1, data.len())
    }

    /// The number of rows.
    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.layout.rows
    }

    /// The number of columns.
    #[inline(always)]
    pub fn cols(&self) -> usize {
        self.layout.cols
    }

    /// Column `j`.
    #[inline(always)]
    pub fn column(self, j: usize) -> &'a [F] {
        &self.data[self.layout.column(j)]
    }

    /// A block.
    #[inline(always)]
    pub fn block(self, rows: Range<usize>, cols: Range<usize>) -> Self {
        let (offset, layout) = self.layout.block(rows, cols);
        Self { data: &self.data[offset..], layout }
    }

    /// This view as a factor to be conjugated and transposed.
    #[inline(always)]
    pub fn adjoint(self) -> Factor<'a, F> {
        Factor { stored: self, adjoint: true }
    }

    #[inline(always)]
    pub(crate) fn raw(self) -> (*const F, usize) {
        (self.data.as_ptr(), self.layout.stride)
    }
}

impl<'a, F> ViewMut<'a, F> {
    /// A view of `data` in which column `j` starts at `j * stride`.
    #[inline(always)]
    pub fn new(data: &'a mut [F], rows: usize, cols: usize, stride: usize) -> Self {
        Self { layout: Layout::checked(data.len(), rows, cols, stride), data }
    }

    /// A slice as one column.
    #[inline(always)]
    pub fn from_column(data: &'a mut [F]) -> Self {
        let rows = data.len();
        Self::new(data, rows, 1, rows)
    }

    /// The number of rows.
    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.layout.rows
    }

    /// The number of columns.
    #[inline(always)]
    pub fn cols(&self) -> usize {
        self.layout.cols
    }

    /// The same block, to read.
    #[inline(always)]
    pub fn view(&self) -> View<'_, F> {
        View { data: self.data, layout: self.layout }
    }

    /// The same block, for a shorter time.
    #[inline(always)]
    pub fn reborrow(&mut self) -> ViewMut<'_, F> {
        ViewMut { data: self.data, layout: self.layout }
    }

    /// Column `j`.
    #[inline(always)]
    pub fn column_mut(&mut self, j: usize) -> &mut [F] {
        &mut self.data[self.layout.column(j)]
    }

    /// Two different columns.
    ///
    /// # Panics
    /// If `j` equals `k`.
    #[inline(always)]
    pub fn column_pair(&mut self, j: usize, k: usize) -> [&mut [F]; 2] {
        self.data.get_disjoint_mut([self.layout.column(j), self.layout.column(k)]).expect("the columns differ")
    }

    /// A block.
    #[inline(always)]
    pub fn block_mut(&mut self, rows: Range<usize>, cols: Range<usize>) -> ViewMut<'_, F> {
        self.reborrow().into_block(rows, cols)
    }

    /// A block that keeps the whole borrow.
    #[inline(always)]
    pub fn into_block(self, rows: Range<usize>, cols: Range<usize>) -> Self {
        let (offset, layout) = self.layout.block(rows, cols);
        Self { data: &mut self.data[offset..], layout }
    }

    /// Each column in turn.
    #[cfg(feature = "mpfr")]
    pub(crate) fn into_columns(self) -> impl Iterator<Item = &'a mut [F]> {
        let Layout { rows, cols, stride } = self.layout;
        self.data.chunks_mut(stride.max(1)).take(cols).map(move |column| &mut column[..rows])
    }

    /// The columns before `j`, and the rest.
    #[inline(always)]
    pub fn split_columns(self, j: usize) -> (Self, Self) {
        assert!(j <= self.cols(), "column out of range");
        let middle = (j * self.layout.stride).min(self.data.len());
        let (left, right) = self.data.split_at_mut(middle);
        (
            Self { data: left, layout: Layout { cols: j, ..self.layout } },
            Self { data: right, layout: Layout { cols: self.layout.cols - j, ..self.layout } },
        )
    }

    #[inline(always)]
    pub(crate) fn raw(&mut self) -> (*mut F, usize) {
        (self.data.as_mut_ptr(), self.layout.stride)
    }
}

impl<F: Field> ViewMut<'_, F> {
    /// Sets every entry to that of `source`, which has the same shape.
    pub fn copy_from(&mut self, source: View<F>) {
        assert_eq!((self.rows(), self.cols()), (source.rows(), source.cols()), "the shapes differ");
        for j in 0..self.cols() {
            vector::copy(self.column_mut(j), source.column(j));
        }
    }

    /// Sets every entry to `value`.
    pub fn fill(&mut self, value: &F) {
        for j in 0..self.cols() {
            vector::fill(self.column_mut(j), value);
        }
    }

    /// Exchanges two columns.
    pub fn swap_columns(&mut self, j: usize, k: usize) {
        if j != k {
            let [x, y] = self.column_pair(j, k);
            x.swap_with_slice(y);
        }
    }

    /// Exchanges two rows.
    pub fn swap_rows(&mut self, i: usize, k: usize) {
        for j in 0..self.cols() {
            self.column_mut(j).swap(i, k);
        }
    }
}

impl<'a, F> Factor<'a, F> {
    /// The view as it lies in memory.
    #[inline(always)]
    pub fn stored(self) -> View<'a, F> {
        self.stored
    }

    /// Whether the factor is the conjugate transpose of the stored view.
    #[inline(always)]
    pub fn is_adjoint(&self) -> bool {
        self.adjoint
    }

    /// The number of rows.
    #[inline(always)]
    pub fn rows(&self) -> usize {
        if self.adjoint { self.stored.cols() } else { self.stored.rows() }
    }

    /// The number of columns.
    #[inline(always)]
    pub fn cols(&self) -> usize {
        if self.adjoint { self.stored.rows() } else { self.stored.cols() }
    }

    /// A block of the factor.
    #[inline(always)]
    pub fn block(self, rows: Range<usize>, cols: Range<usize>) -> Self {
        let stored = if self.adjoint { self.stored.block(cols, rows) } else { self.stored.block(rows, cols) };
        Self { stored, adjoint: self.adjoint }
    }
}

impl<'a, F> From<View<'a, F>> for Factor<'a, F> {
    #[inline(always)]
    fn from(stored: View<'a, F>) -> Self {
        Self { stored, adjoint: false }
    }
}

impl<F> Index<(usize, usize)> for View<'_, F> {
    type Output = F;

    #[inline(always)]
    fn index(&self, index: (usize, usize)) -> &F {
        &self.data[self.layout.entry(index)]
    }
}

impl<F> Index<(usize, usize)> for ViewMut<'_, F> {
    type Output = F;

    #[inline(always)]
    fn index(&self, index: (usize, usize)) -> &F {
        &self.data[self.layout.entry(index)]
    }
}

impl<F> IndexMut<(usize, usize)> for ViewMut<'_, F> {
    #[inline(always)]
    fn index_mut(&mut self, index: (usize, usize)) -> &mut F {
        &mut self.data[self.layout.entry(index)]
    }
}
