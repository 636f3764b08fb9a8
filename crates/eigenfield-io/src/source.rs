//! A matrix as it was read, and its rounding into a field.

use crate::entry::{Entry, Part};
use crate::limits;
use crate::scalar::{Real, Scalar};
use eigenfield_core::{Error, ErrorKind, Matrix, Result, memory};
use eigenfield_exact::ExactField;
use eigenfield_linalg::operator::Sparse;
use std::borrow::Cow;
use std::sync::Arc;

/// An entry is negligible this many bits below a rounding error of the largest, since sizes are known only within a few bits.
const NEGLIGIBLE_BITS: i64 = 4;

#[derive(Clone, Debug)]
pub(crate) enum Entries {
    /// Row after row.
    Dense(Vec<Entry>),
    /// At different positions.
    Coordinate(Vec<(u32, u32, Entry)>),
    /// Finite real numbers, which a program holds by the million.
    Doubles(Arc<Matrix<f64>>),
}

/// A matrix as it was written, read exactly and not yet rounded into a field.
///
/// The form is found from the content: Matrix Market, `.npy`, either of them gzipped, CSV, TSV or plain columns, and
/// the notations of MATLAB, Julia, numpy, Mathematica, JSON and LaTeX.
///
/// ```
/// use eigenfield::io::Source;
/// use eigenfield::matrix;
///
/// let source = Source::parse(b"Stiffness\n2;-0,5\n-0,5;1\n")?;
/// assert_eq!(source.notes(), ["skipped line 1 as a title or as labels: \"Stiffness\""]);
/// assert_eq!(source.to_matrix::<f32>(&())?, matrix![2.0, -0.5; -0.5, 1.0]);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) rows: usize,
    pub(crate) cols: usize,
    pub(crate) entries: Entries,
    pub(crate) notes: Vec<String>,
}

impl Source {
    /// An exact matrix as a source, from which it can be rounded into any field.
    pub fn from_matrix<F: ExactField>(a: &Matrix<F>) -> Self {
        let entries = (0..a.rows()).flat_map(|i| a.row(i)).map(|x| x.to_complex().into()).collect();
        Self { rows: a.rows(), cols: a.cols(), entries: Entries::Dense(entries), notes: Vec::new() }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.cols
    }

    /// What was skipped or assumed, for the user to see.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Whether it came from a coordinate Matrix Market file.
    pub fn is_sparse(&self) -> bool {
        matches!(self.entries, Entries::Coordinate(_))
    }

    /// The entries that are not zero.
    #[doc(hidden)]
    pub fn stored(&self) -> usize {
        self.triplets().filter(|(_, _, entry)| !entry.is_zero()).count()
    }

    /// Whether every entry is made of rationals and square roots, and so has a value in the exact fields.
    pub fn is_exact(&self) -> bool {
        let is_exact = |part: &Part| !matches!(part, Part::Other(x) if x.as_surd().is_none());
        self.doubles().is_some() || self.triplets().all(|(_, _, entry)| is_exact(&entry.re) && is_exact(&entry.im))
    }

    /// The matrix with each entry that is no surd replaced by a rational, to so many bits.
    #[doc(hidden)]
    pub fn approximated(&self, bits: usize) -> Result<Self> {
        let entry = |(i, j, entry): (usize, usize, Cow<Entry>)| {
            let [re, im] = [&entry.re, &entry.im].map(|part| part.value().approximate(bits));
            Ok((i as u32, j as u32, Entry { re: re?.into(), im: im?.into() }))
        };
        Ok(Self {
            entries: Entries::Coordinate(self.triplets().map(entry).collect::<Result<_>>()?),
            notes: Vec::new(),
            ..*self
        })
    }

    /// log₂ of the largest part, within a few bits.
    pub(crate) fn binary_size(&self) -> Option<i64> {
        self.triplets().map(|(_, _, entry)| entry.re.binary_size().max(entry.im.binary_size())).max()?
    }

    pub(crate) fn check_square(&self) -> Result<()> {
        if self.rows != self.cols {
            return Err(Error::new(
                ErrorKind::NotSquare,
                format!("the matrix is {}×{}, but it must be square", self.rows, self.cols),
            ));
        }
        Ok(())
    }

    /// Whether an entry has an imaginary part.
    pub fn is_complex(&self) -> bool {
        self.doubles().is_none() && self.triplets().any(|(_, _, entry)| !entry.im.is_zero())
    }

    /// The row, the column and the value of each stored entry.
    pub(crate) fn triplets(&self) -> Box<dyn Iterator<Item = (usize, usize, Cow<'_, Entry>)> + '_> {
        let cols = self.cols;
        match &self.entries {
            Entries::Dense(all) => {
                Box::new(all.iter().enumerate().map(move |(at, entry)| (at / cols, at % cols, Cow::Borrowed(entry))))
            }
            Entries::Coordinate(all) => {
                Box::new(all.iter().map(|(i, j, entry)| (*i as usize, *j as usize, Cow::Borrowed(entry))))
            }
            Entries::Doubles(a) => Box::new((0..a.rows() * cols).map(move |at| {
                (at / cols, at % cols, Cow::Owned(Entry::real(Part::binary(a[(at / cols, at % cols)]))))
            })),
        }
    }

    /// The stored entries of the first row, or else of the first column.
    pub(crate) fn first_line(&self, is_row: bool) -> Vec<Entry> {
        let step = if is_row { 1 } else { self.cols };
        let count = if is_row { self.cols } else { self.rows };
        match &self.entries {
            Entries::Dense(all) => all.iter().step_by(step).take(count).cloned().collect(),
            Entries::Coordinate(all) => {
                all.iter().filter(|(i, j, _)| *(if is_row { i } else { j }) == 0).map(|(.., x)| x.clone()).collect()
            }
            Entries::Doubles(a) => {
                (0..count).map(|k| Entry::real(Part::binary(if is_row { a[(0, k)] } else { a[(k, 0)] }))).collect()
            }
        }
    }

    pub(crate) fn doubles(&self) -> Option<&Matrix<f64>> {
        if let Entries::Doubles(a) = &self.entries { Some(a) } else { None }
    }

    /// The entries that are not zero, each rounded once.
    fn rounded<F: Scalar>(&self, context: &F::Context) -> impl Iterator<Item = Result<(usize, usize, F)>> {
        let nonzero = self.triplets().filter(|(_, _, entry)| !entry.is_zero());
        nonzero.map(move |(i, j, entry)| {
            entry.rounded(context).map(|x| (i, j, x)).map_err(|error| error.at(format!("entry ({}, {})", i + 1, j + 1)))
        })
    }

    fn check_size<F: Scalar>(&self, count: usize, context: &F::Context) -> Result<()> {
        if (count as u64).saturating_mul((F::Real::bytes(context) as u64) << u32::from(F::COMPLEX))
            > limits::DENSE_BYTES
        {
            return Err(limits::exceeded(format!(
                "this {}×{} matrix would take more than the limit of 4 GiB",
                self.rows, self.cols
            )));
        }
        Ok(())
    }

    /// Sets to zero what would underflow in the field and is far below a rounding error of the largest entry, so that
    /// [`to_matrix`](Self::to_matrix) accepts it. Returns a note for the user if anything was changed.
    pub fn flush_negligible<F: Scalar>(&mut self, context: &F::Context) -> Option<String> {
        let negligible = (self.binary_size()? - i64::from(F::precision(context)?) - NEGLIGIBLE_BITS).min(0);
        let mut first = None;
        let mut count = 0;
        let cols = self.cols;
        let mut flush = |(i, j): (usize, usize), entry: &mut Entry| {
            for part in [&mut entry.re, &mut entry.im] {
                if part.binary_size().is_some_and(|size| size < negligible)
                    && F::Real::from_part(part, context).is_err()
                {
                    *part = Part::ZERO;
                    count += 1;
                    first.get_or_insert((i + 1, j + 1));
                }
            }
        };
        if self.doubles().is_some() {
            self.entries = Entries::Dense(self.triplets().map(|place| place.2.into_owned()).collect());
        }
        match &mut self.entries {
            Entries::Doubles(_) => {}
            Entries::Dense(all) => {
                all.iter_mut().enumerate().for_each(|(at, entry)| flush((at / cols, at % cols), entry))
            }
            Entries::Coordinate(all) => {
                all.iter_mut().for_each(|(i, j, entry)| flush((*i as usize, *j as usize), entry))
            }
        }
        let (i, j) = first?;
        let more = if count > 1 { format!(", and so do {} more", count - 1) } else { String::new() };
        Some(format!(
            "Entry ({i}, {j}) underflows in this field{more}. What is so negligible beside the largest entry is taken as zero, which can cost a tiny or ill-conditioned result all digits."
        ))
    }

    /// The dense matrix, each entry rounded once.
    ///
    /// # Errors
    /// [`ErrorKind::NotInField`] if an entry overflows, would round to zero, or is not in the field;
    /// [`ErrorKind::Limit`] if the matrix would take more than 4 GiB.
    pub fn to_matrix<F: Scalar>(&self, context: &F::Context) -> Result<Matrix<F>> {
        self.check_size::<F>(self.rows.max(1).saturating_mul(self.cols.max(1)), context)?;
        memory::ensure_matrices::<F>(context, 1, self.rows, self.cols)?;
        if let Some(a) = self.doubles().and_then(|a| (a as &dyn std::any::Any).downcast_ref::<Matrix<F>>()) {
            return Ok(a.clone());
        }
        let mut a = Matrix::zeros_in(context, self.rows, self.cols);
        self.rounded(context).try_for_each(|place| place.map(|(i, j, x)| a[(i, j)] = x))?;
        Ok(a)
    }

    /// The sparse matrix, each entry rounded once.
    ///
    /// # Errors
    /// As for [`to_matrix`](Self::to_matrix), and if the matrix is not square.
    pub fn to_sparse<F: Scalar>(&self, context: &F::Context) -> Result<Sparse<F>> {
        self.check_square()?;
        self.check_size::<F>(self.triplets().count().max(self.rows), context)?;
        let bytes = self.triplets().count() * (2 * memory::bytes_of::<F>(context) + 32) + 8 * self.rows;
        memory::ensure(bytes, || format!("this sparse {0}×{0} matrix", self.rows))?;
        Sparse::from_entries(context, self.rows, self.rounded(context).collect::<Result<_>>()?)
    }
}
