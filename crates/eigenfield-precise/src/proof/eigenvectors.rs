//! Enclosed eigenvectors, and their rounding to decimals.

use super::accuracy::Shortfall;
use super::bound::Bound;
use eigenfield_core::{Complex, Matrix, Result, vector};
use eigenfield_exact::{Budget, Decimal, Exact, exact_value};
use rug::Float;

/// Rigorous: no two unit vectors are further apart.
const DIAMETER: Bound = Bound::integer(2);
/// Rigorous: the last decimal place is at least twenty times the proven radius. The rest covers the rounding of a logarithm.
const PLACE_PER_RADIUS: usize = 32;
/// Rigorous: the printed radius in tenths of the last place, of which rounding a complex entry takes 7.1 and the proven radius 0.5.
const RADIUS_IN_TENTHS: u8 = 8;

/// Eigenvectors with proven digits.
///
/// Needs the feature `mpfr`.
#[derive(Clone, Debug)]
pub struct ProvenVectors {
    vectors: Matrix<Exact>,
    radii: Vec<Decimal>,
    groups: Vec<Vec<usize>>,
    last_places: Vec<i64>,
}

/// A unit vector that is within `radius`, in the 2-norm, of one in an invariant subspace.
#[derive(Clone)]
pub(super) struct EnclosedVector {
    pub(super) entries: Vec<Complex<Float>>,
    pub(super) radius: Bound,
    /// The vectors of one subspace have the same label, and the true ones are independent.
    pub(super) subspace: usize,
    /// The dimension of the subspace.
    pub(super) dimension: usize,
}

impl EnclosedVector {
    pub(super) fn shortfall(&self, needed_bits: i64) -> Shortfall {
        Shortfall::of_error(self.radius, needed_bits)
    }
}

impl ProvenVectors {
    /// One column for each eigenvalue. Its entries are decimals that end where its radius begins.
    pub fn vectors(&self) -> &Matrix<Exact> {
        &self.vectors
    }

    /// Every entry of column j lies within radius j of that of one true unit eigenvector, unless j is in a [group](Self::groups).
    pub fn radii(&self) -> &[Decimal] {
        &self.radii
    }

    /// The columns of each multiple eigenvalue, or of eigenvalues that could not be told apart; in the second case the result is
    /// not [complete](super::Proven::is_complete). Each lies within its radius of a unit vector in their invariant subspace, and
    /// those vectors are independent. For a multiple eigenvalue that is not defective, they are eigenvectors. A selection may
    /// keep only one column of a group.
    pub fn groups(&self) -> &[Vec<usize>] {
        &self.groups
    }

    /// The power of ten of the last digit in column j.
    #[doc(hidden)]
    pub fn last_place(&self, j: usize) -> i64 {
        self.last_places[j]
    }

    /// The `columns` of `n` entries, each rounded to `digits` digits of its largest entry, or to fewer if its radius is wider.
    pub(super) fn new(n: usize, columns: &[EnclosedVector], digits: usize) -> Result<Self> {
        let mut entries = Vec::new();
        let mut last_places = Vec::new();
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for (j, column) in columns.iter().enumerate() {
            let exact: Vec<Exact> = column.entries.iter().map(exact_value).collect();
            let largest = vector::largest_part(&Budget::unlimited(), &exact).to_decimal(digits).to_surd();
            let by_digits = largest.decimal_size().unwrap_or(0) + 1 - digits as i64;
            let by_radius = (PLACE_PER_RADIUS * column.radius.min(DIAMETER)).ceil_log2();
            let by_radius = by_radius.map(|log| (log as f64 * std::f64::consts::LOG10_2).ceil() as i64);
            let place = by_radius.map_or(by_digits, |by_radius| by_radius.max(by_digits));
            entries.extend(
                exact.iter().map(|z| Exact::new(z.re.round_at(place).to_surd(), z.im.round_at(place).to_surd())),
            );
            last_places.push(place);
            match groups.iter_mut().find(|group| columns[group[0]].subspace == column.subspace) {
                Some(group) => group.push(j),
                None => groups.extend((column.dimension > 1).then(|| vec![j])),
            }
        }
        Ok(Self {
            vectors: Matrix::from_column_major(&Budget::unlimited(), n, columns.len(), entries)?,
            radii: last_places.iter().map(|place| Decimal::new(RADIUS_IN_TENTHS.into(), place - 1)).collect(),
            groups,
            last_places,
        })
    }
}
