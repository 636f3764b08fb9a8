use eigenfield_core::{Error, ErrorKind, Field, Matrix, Normed, Ordered, Result, memory};

/// A square matrix that stores only its nonzero entries, row by row.
///
/// Shifted systems are solved by a sparse LDL* or LU factorisation, or as a band if that is narrow.
///
/// ```
/// use eigenfield::operator::{Operator, Sparse};
///
/// let a = Sparse::from_entries(&(), 3, vec![(0, 2, 1.0), (2, 0, 1.0), (1, 1, 5.0)])?;
/// let mut y = [0.0; 3];
/// a.apply(&[1.0, 2.0, 3.0], &mut y);
/// assert_eq!(y, [3.0, 10.0, 1.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sparse<F: Field> {
    pub(super) context: F::Context,
    /// Row i has the positions `starts[i]..starts[i + 1]`, by ascending column.
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<F>,
}

impl<F: Normed> Sparse<F> {
    /// The matrix of order `n` with these (row, column, value), counted from 0. Values at one position are added.
    ///
    /// # Errors
    /// If a position lies outside the matrix, or a value is not finite.
    pub fn from_entries(context: &F::Context, n: usize, mut entries: Vec<(usize, usize, F)>) -> Result<Self> {
        if u32::try_from(n).is_err() {
            return Err(Error::new(ErrorKind::Limit, "a sparse matrix has fewer than 2³² rows"));
        }
        entries.sort_unstable_by_key(|&(i, j, _)| (i, j));
        entries.dedup_by(|next, kept| {
            let is_same = (next.0, next.1) == (kept.0, kept.1);
            if is_same {
                kept.2.add_in(&next.2);
            }
            is_same
        });
        let mut starts = vec![0; n + 1];
        for (i, j, x) in &entries {
            let position = || format!("entry ({}, {})", i.saturating_add(1), j.saturating_add(1));
            if *i.max(j) >= n {
                return Err(Error::invalid(format!("{} lies outside a matrix of order {n}", position())));
            }
            x.validate().map_err(|error| error.at(position()))?;
            starts[i + 1] += 1;
        }
        (0..n).for_each(|i| starts[i + 1] += starts[i]);
        let columns = entries.iter().map(|entry| entry.1 as u32).collect();
        let mut values: Vec<F> = entries.into_iter().map(|entry| entry.2.adopt(context)).collect();
        values.shrink_to_fit();
        Ok(Self { context: context.clone(), starts, columns, values })
    }
}

#[doc(hidden)]
impl<F: Normed> Sparse<F> {
    /// The entries that are not zero, which come row by row.
    pub(super) fn from_rows<'a>(
        context: &F::Context,
        n: usize,
        all: impl Iterator<Item = (usize, usize, &'a F)>,
    ) -> Self {
        let mut starts = vec![0; n + 1];
        let mut columns = Vec::new();
        let mut values = Vec::new();
        for (i, j, x) in all.filter(|entry| !entry.2.is_zero()) {
            starts[i + 1] += 1;
            columns.push(j as u32);
            values.push(x.clone());
        }
        (0..n).for_each(|i| starts[i + 1] += starts[i]);
        Self { context: context.clone(), starts, columns, values }
    }

    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of entries.
    pub fn stored(&self) -> usize {
        self.values.len()
    }

    #[inline]
    pub fn row(&self, i: usize) -> impl Iterator<Item = (usize, &F)> {
        let positions = self.starts[i]..self.starts[i + 1];
        self.columns[positions.clone()].iter().map(|&j| j as usize).zip(&self.values[positions])
    }

    #[inline]
    pub fn get(&self, i: usize, j: usize) -> Option<&F> {
        let start = self.starts[i];
        let end = self.starts[i + 1];
        self.columns[start..end].binary_search(&(j as u32)).ok().map(|at| &self.values[start + at])
    }

    pub fn triplets(&self) -> impl Iterator<Item = (usize, usize, &F)> {
        (0..self.rows()).flat_map(|i| self.row(i).map(move |(j, x)| (i, j, x)))
    }

    /// The triplets without the zeros that are stored.
    pub fn nonzeros(&self) -> impl Iterator<Item = (usize, usize, &F)> {
        self.triplets().filter(|entry| !entry.2.is_zero())
    }

    /// The matrix with the same pattern, and the entries `change(i, j, entry)`.
    pub(crate) fn map_entries(&self, change: impl Fn(usize, usize, &F) -> F) -> Result<Self> {
        let mut triplets = self.triplets();
        self.try_map(&self.context, |x| {
            let (i, j, _) = triplets.next().expect("the entries come in this order");
            let changed = change(i, j, x);
            changed.validate().map(|()| changed)
        })
    }

    /// The rows and columns with these ascending indices.
    pub fn principal_submatrix(&self, indices: &[usize]) -> Self {
        let entries = indices.iter().enumerate().flat_map(|(row, &i)| {
            self.row(i).filter_map(move |(j, x)| Some((row, indices.binary_search(&j).ok()?, x)))
        });
        Self::from_rows(&self.context, indices.len(), entries)
    }

    /// The matrix of the `convert(entry)`, in another field.
    pub fn try_map<G: Field>(
        &self,
        context: &G::Context,
        mut convert: impl FnMut(&F) -> Result<G>,
    ) -> Result<Sparse<G>> {
        memory::ensure(self.stored() * (memory::bytes_of::<G>(context) + 8), || "a copy of the sparse matrix".into())?;
        let mut values = Vec::with_capacity(self.stored());
        for (i, j, x) in self.triplets() {
            values.push(convert(x).map_err(|error| error.at(format!("entry ({}, {})", i + 1, j + 1)))?);
        }
        Ok(Sparse { context: context.clone(), starts: self.starts.clone(), columns: self.columns.clone(), values })
    }

    pub fn adjoint(&self) -> Result<Self> {
        Self::from_entries(&self.context, self.rows(), self.triplets().map(|(i, j, x)| (j, i, x.conjugate())).collect())
    }

    pub fn to_dense(&self) -> Result<Matrix<F>> {
        memory::ensure_matrices::<F>(&self.context, 1, self.rows(), self.rows())?;
        let mut a = Matrix::<F>::zeros_in(&self.context, self.rows(), self.rows());
        self.triplets().for_each(|(i, j, x)| a[(i, j)] = x.clone());
        Ok(a)
    }

    /// The largest sum of magnitudes in a row.
    pub fn norm(&self) -> F::Real {
        let zero = F::Real::zero_in(&self.context);
        let sum = |i: usize| self.row(i).fold(zero.clone(), |sum, (_, x)| sum.plus(&x.magnitude()));
        (0..self.rows()).map(sum).fold(zero.clone(), Ordered::larger)
    }

    /// The least magnitude on the diagonal that is not zero.
    pub(crate) fn least_diagonal(&self) -> Option<F::Real> {
        (0..self.rows())
            .filter_map(|i| self.get(i, i))
            .filter(|x| !x.is_zero())
            .map(F::magnitude)
            .reduce(Ordered::smaller)
    }

    /// An interval that holds the eigenvalues of a Hermitian matrix, by Gershgorin's theorem.
    pub(crate) fn gershgorin(&self) -> [F::Real; 2] {
        let zero = F::Real::zero_in(&self.context);
        let disc = |i: usize| {
            let radius =
                self.row(i).filter(|entry| entry.0 != i).fold(zero.clone(), |sum, (_, x)| sum.plus(&x.magnitude()));
            let centre = self.get(i, i).map_or(&zero, F::re);
            [centre.minus(&radius), centre.plus(&radius)]
        };
        (0..self.rows())
            .map(disc)
            .reduce(|[a, b], [c, d]| [a.smaller(c), b.larger(d)])
            .unwrap_or_else(|| [zero.clone(), zero.clone()])
    }
}
