//! Bounds on the eigenvectors (steps 5 and 6). A vector is within ‖Ax - λBx‖/(βg) of the invariant subspace of its slice, if
//! B ≥ βI and no other eigenvalue is within g of λ.

use super::inertia::Counter;
use super::slicing::{Slice, count_around};
use crate::proof::bound::{Bound, LowerBound};
use crate::proof::convert::Mpfr;
use crate::proof::eigenvectors::EnclosedVector;
use crate::proof::rounding::{gram, input_error, inverse_with_norm, least_length, product_error, unit_vector_error};
use eigenfield_core::{Complex, Field, Matrix, Result};
use eigenfield_linalg::normalize;
use eigenfield_linalg::operator::Sparse;
use rug::Float;

/// A first guess: a gap is of use if it is so many bits above the radius of the slice.
const LEAST_GAP_BITS: i64 = 4;

/// Step 5: a distance from the centre within which there are no eigenvalues but the members of the slice. Zero if none is found.
///
/// The guesses fall by 4, 8, 16, … bits. The least gap that gives a vector `needed_bits` is tried among them.
fn gap<F: Mpfr>(counter: &Counter<F>, slice: &Slice, needed_bits: i64) -> Result<LowerBound> {
    let top = (counter.scale_at(&slice.centre) / counter.beta).ceil_log2();
    let (Some(top), Some(log_radius)) = (top, slice.ball.log_radius) else { return Ok(LowerBound::ZERO) };
    let least = log_radius + LEAST_GAP_BITS;
    let mut guesses: Vec<i64> = (0..).map(|k| top - (4 << k)).take_while(|&log_h| log_h > least).collect();
    guesses.extend(Some(least + needed_bits).filter(|&log_h| log_h < top));
    guesses.sort_unstable();
    for log_h in guesses.into_iter().rev() {
        let interval = count_around(counter, &slice.centre, log_h)?;
        let gap = LowerBound::power_of_two(log_h).minus(interval.error);
        if interval.members == slice.members && gap > LowerBound::ZERO {
            return Ok(gap);
        }
    }
    Ok(LowerBound::ZERO)
}

/// Step 5: ‖Ax - λBx‖₂, for every A and B that round to those of the counter.
fn residual<F: Mpfr>(counter: &Counter<F>, lambda: &Float, x: &[Complex<Float>]) -> Bound {
    let precision = counter.precision();
    let (n, bits) = (x.len(), precision.bits());
    let row_times_x = |a: &Sparse<F>, i: usize| {
        let mut sum = Complex::<Float>::zero_in(&precision);
        a.row(i).for_each(|(j, entry)| sum.add_mul(&entry.to_complex(), &x[j]));
        sum
    };
    let entry = |i: usize| {
        let mut sum = row_times_x(counter.a, i);
        sum.add_scaled(&lambda.negated(), &counter.b.map_or_else(|| x[i].clone(), |b| row_times_x(b, i)));
        sum
    };
    let computed: Vec<Complex<Float>> = (0..n).map(entry).collect();
    let terms_in = |i: usize| counter.a.row(i).count() + counter.b.map_or(0, |b| b.row(i).count()) + 1;
    let terms = (0..n).map(terms_in).max().unwrap_or(0);
    let (scale, largest_x) = (counter.scale_at(lambda), Bound::largest(x));
    let entry_error = product_error(terms, scale, largest_x, bits) + terms * input_error(scale, bits) * largest_x;
    Bound::euclidean_norm(&computed) + Bound::integer(n).sqrt() * entry_error
}

/// Step 6: whether all vectors within `errors` of the columns of `x` are independent.
fn are_independent(x: &Matrix<Complex<Float>>, errors: &[Bound]) -> bool {
    let (gram, gram_error) = gram(x);
    // The square of the least singular value is 1/‖(X*X)⁻¹‖₂, and the ∞-norm of a Hermitian matrix bounds its 2-norm.
    inverse_with_norm(&gram, gram_error).is_some_and(|(_, norm_of_inverse)| {
        let least_singular_value = (LowerBound::ONE / norm_of_inverse).sqrt();
        errors.iter().map(|error| error.pow(2)).sum::<Bound>().sqrt().is_below(least_singular_value)
    })
}

/// The columns of `x`, each of which belongs to one of the `slices`.
pub(super) fn enclose<F: Mpfr>(
    counter: &Counter<F>,
    slices: &[Slice],
    x: &Matrix<Complex<Float>>,
    needed_bits: i64,
) -> Result<Vec<EnclosedVector>> {
    let precision = counter.precision();
    let n = x.rows();
    let mut vectors = Vec::new();
    for copies in slices.chunk_by(|x, y| x.members == y.members) {
        let slice = &copies[0];
        let own = x.submatrix(0..n, vectors.len()..vectors.len() + copies.len());
        let gap = gap(counter, slice, needed_bits)?;
        let error_of = |x: &[Complex<Float>]| residual(counter, &slice.centre, x) / (counter.beta * gap);
        let mut errors: Vec<Bound> = own.columns().map(error_of).collect();
        if !are_independent(&own, &errors) {
            errors.fill(Bound::INFINITE);
        }
        for (column, error) in own.columns().zip(errors) {
            let radius = unit_vector_error(error, least_length(column), n, precision.bits());
            let mut entries = column.to_vec();
            normalize(&precision, &mut entries);
            let (subspace, dimension) = (slice.members.start, slice.members.len());
            vectors.push(EnclosedVector { entries, radius, subspace, dimension });
        }
    }
    Ok(vectors)
}
