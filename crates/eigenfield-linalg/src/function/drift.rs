//! How many digits repeated squaring has lost, from a second run on a matrix that differs in its last places.
//!
//! The runs are compared after every squaring. Their ends alone would not do: once all digits are lost, both may underflow to
//! the same zeros, or overflow where the true result is small.

use eigenfield_core::{Approximate, Error, ErrorKind, Field, Matrix, Ordered, Rounded, Seeded, formula, vector};

/// An entry is moved by 1 to so many units in its last place.
const MOST_ULPS: u64 = 4;
/// With this seed the moves do not cancel in the determinant of a 2×2 matrix.
const SEED: u64 = 2;

/// A function of a rounded matrix, with what is known of its digits.
#[doc(hidden)]
#[derive(Debug)]
pub enum Checked<F: Field> {
    /// It has at least half of its digits, beside its largest entry.
    Accurate(Matrix<F>),
    /// It may have fewer.
    Doubtful(Matrix<F>),
    /// Nothing is known of it, not even whether it is within the range.
    Lost,
}

/// The error that stands for [`Checked::Lost`].
#[doc(hidden)]
pub fn digits_lost() -> Error {
    Error::new(
        ErrorKind::Limit,
        "the result is so sensitive to the matrix that this precision loses most or all digits",
    )
}

/// The share of the digits in which two runs differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Loss {
    UpToHalf,
    OverHalf,
    OverThreeQuarters,
}

/// The matrix of the second run. All entries grow, so that the eigenvalues move whatever the signs are.
pub(super) fn perturbed<F: Rounded>(a: &Matrix<F>) -> Matrix<F> {
    let ulp = F::Real::ulp(a.context());
    let mut random = Seeded::new(SEED);
    a.map(a.context(), |x| x.scaled(&formula!(ulp * ulp.constant((1 + random.bits() % MOST_ULPS) as i64) + 1)))
}

/// How far the two runs are apart, for a field with this `ulp`.
///
/// The diagonal is judged by itself too, since no scaling changes it, while a huge entry elsewhere could hide its errors.
pub(super) fn loss<F: Rounded>(x: &Matrix<F>, second: &Matrix<F>, ulp: &F::Real) -> Loss {
    let context = x.context();
    let gap = second - x;
    let diagonal = |a: &Matrix<F>| vector::largest_part(context, &a.diagonal());
    let overall = gap.largest_part().over(&x.largest_part().larger(F::Real::safe_minimum(context)));
    let drift = overall.larger(diagonal(&gap).over(&diagonal(x).larger(F::Real::one_in(context))));
    if drift <= ulp.root() {
        Loss::UpToHalf
    } else if drift <= ulp.root().root() {
        Loss::OverHalf
    } else {
        Loss::OverThreeQuarters
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use eigenfield_core::matrix;

    #[test]
    fn the_perturbation_moves_a_singular_matrix_away_from_singularity() {
        let a = perturbed(&matrix![1.0, 1.0; 1.0, 1.0f64]);
        assert_ne!(a[(0, 0)] * a[(1, 1)], a[(0, 1)] * a[(1, 0)]);
    }

    #[test]
    fn a_huge_entry_does_not_hide_a_drift_of_the_diagonal() {
        let drifted = |by: f64| loss(&matrix![1.0, 1e99; 0.0, 1.0], &matrix![1.0 + by, 1e99; 0.0, 1.0], &f64::EPSILON);
        assert_eq!([1e-9, 1e-6, 1e-3].map(drifted), [Loss::UpToHalf, Loss::OverHalf, Loss::OverThreeQuarters]);
    }
}
