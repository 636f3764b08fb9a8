//! Jacobi's method: each rotation removes one pair of entries off the diagonal of a Hermitian matrix.

use super::convergence::Iterate;
use super::stop::{Criterion, Steps, Stop, in_step};
use super::transform::mirror_lower;
use crate::factor::givens::rotate;
use crate::factor::tridiagonal::hermitian_order;
use eigenfield_core::vector::{self, Norm};
use eigenfield_core::{Field, Matrix, Normed, Ordered, Result, formula, memory};

/// The sweeps that are allowed by default, besides one for each doubling of the precision, as convergence is quadratic.
const BASE_SWEEPS: usize = 12;
/// The rotations that are allowed beyond those sweeps, which are short for a small matrix.
const BASE_ROTATIONS: usize = 100;

/// Which entry a rotation removes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum JacobiOrder {
    /// The one of largest modulus, and the first in the order of the rows at a tie.
    #[default]
    Largest,
    /// Each in turn, row by row, passing over zeros.
    Cyclic,
}

/// A ← G*AG, where G is the identity but for [c s; -s̄ c] in the rows and columns p and q.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JacobiStep<F: Normed> {
    /// The number of the step, from 1.
    pub k: usize,
    /// The row of the entry that is removed, from 0.
    pub p: usize,
    /// Its column, which is beyond p.
    pub q: usize,
    /// The cosine of the angle, which is at most π/4.
    pub c: F::Real,
    /// Its sine, with the phase of the entry if that is complex.
    pub s: F,
    /// G
    pub g: Matrix<F>,
    /// The new A.
    pub a: Matrix<F>,
    /// The product of all G so far, whose columns tend to the eigenvectors.
    pub vectors: Matrix<F>,
    /// The largest sum of moduli off the diagonal in a row. No eigenvalue is further from the diagonal.
    pub error: Norm<F::Real>,
    /// Whether the error has met the tolerance.
    pub converged: bool,
    /// False if it has, but an estimate is so near zero that the error leaves it few right digits, or none.
    pub is_resolved: bool,
}

/// c and s. The tangent is the smaller root of t² + 2ζt = 1, with ζ = (d - a)/2b, and 1 if ζ = 0.
fn angle<F: Normed>(a: &F::Real, b: &F, d: &F::Real) -> Result<(F::Real, F)> {
    let is_real = b.im().is_none_or(Field::is_zero);
    let (size, phase) = if is_real { (b.re().clone(), b.constant(1)) } else { (b.try_modulus()?, b.try_phase()?) };
    let half = formula!(d / 2 - a / 2);
    let length = vector::try_norm(&a.context(), &[half.clone(), size.clone()])?;
    length.validate()?;
    let sum = half.absolute().plus(&length);
    let t = match sum.validate() {
        _ if half.is_zero() => a.constant(1),
        Ok(()) => size.over(&sum).times_sign(&half),
        Err(_) => formula!(size / 2 / (half.absolute() / 2 + length / 2)).times_sign(&half),
    };
    let c = formula!(1 / (1 + t * t).square_root()?);
    Ok((c.clone(), phase.scaled(&c.times(&t))))
}

/// A ← AG
fn rotate_columns<F: Field>(a: &mut Matrix<F>, p: usize, q: usize, c: &F::Real, s: &F) {
    let mut view = a.view_mut();
    let c = F::from_real(c.clone());
    let s = s.negated();
    let [first, second] = view.column_pair(p, q);
    first.iter_mut().zip(second).for_each(|(x, y)| rotate(&c, &s, x, y));
}

/// The rotations of Jacobi's method. A diagonal matrix has none.
///
/// ```
/// use eigenfield::steps::{JacobiOrder, Stop, jacobi_rotations};
/// use eigenfield::matrix;
///
/// let a = matrix![2.0, 1.0; 1.0, 2.0f64];
/// let first = jacobi_rotations(&a, JacobiOrder::Largest, &Stop::default())?.next().unwrap()?;
/// assert!(first.converged && (first.a[(1, 1)] - 3.0).abs() < 1e-15);
/// # Ok::<(), eigenfield::Error>(())
/// ```
///
/// # Errors
/// If the matrix is not Hermitian or not finite.
#[doc(alias("Jacobi eigenvalue algorithm"))]
pub fn jacobi_rotations<F: Normed>(
    a: &Matrix<F>,
    order: JacobiOrder,
    stop: &Stop<F::Real>,
) -> Result<Steps<'static, JacobiStep<F>>> {
    let n = hermitian_order(a)?;
    let context = a.context().clone();
    memory::ensure_matrices::<F>(&context, 8, n, n)?;
    let sweeps = BASE_SWEEPS + F::precision(&context).map_or(0, u32::ilog2) as usize;
    let mut criterion =
        Criterion::new(&stop.clone().or_max_steps(BASE_ROTATIONS + sweeps * n * n / 2), &a.largest_part(), n);
    let positions: Vec<(usize, usize)> = (0..n).flat_map(|p| (p + 1..n).map(move |q| (p, q))).collect();
    let original = a.clone();
    let mut a = a.clone();
    let mut vectors = Matrix::identity_in(&context, n);
    let mut next = 0;
    let mut k = 0;
    Ok(Steps::new(move || {
        let entries: Vec<F> = positions.iter().map(|&at| a[at].clone()).collect();
        let Some(first) =
            (next..next + positions.len()).map(|at| at % positions.len()).find(|&at| !entries[at].is_zero())
        else {
            return Ok(None);
        };
        if !criterion.goes_on(k, "allow more steps")? {
            return Ok(None);
        }
        let at = if order == JacobiOrder::Largest { super::vector::largest_entry(&entries) } else { first };
        next = at + 1;
        k += 1;
        let mut advance = || {
            let (p, q) = positions[at];
            let (c, s) = angle(a[(p, p)].re(), &a[(p, q)], a[(q, q)].re())?;
            // The diagonal moves by t·aₚq, which has less rounding than the two products.
            let moved = F::from_real(s.conjugate().times(&a[(p, q)]).re().over(&c));
            let diagonal = [a[(p, p)].minus(&moved), a[(q, q)].plus(&moved)];
            let mut g = Matrix::identity_in(&context, n);
            [&mut g, &mut vectors, &mut a].into_iter().for_each(|x| rotate_columns(x, p, q, &c, &s));
            for (i, j) in (0..n).flat_map(|j| [(p, j), (q, j)]) {
                a[(i, j)] = if j == p || j == q { F::zero_in(&context) } else { a[(j, i)].conjugate() };
            }
            [a[(p, p)], a[(q, q)]] = diagonal;
            mirror_lower(&mut a);
            a.validate().and(vectors.validate())?;
            let iterate = Iterate { m: &a, weights: None, is_hermitian: true };
            let error = iterate.error();
            error.validate()?;
            let converged = criterion.observe(&original, &error, || Ok(iterate.sizes_and_errors()))?;
            Ok(JacobiStep {
                k,
                p,
                q,
                c,
                s,
                g,
                a: a.clone(),
                vectors: vectors.clone(),
                error,
                converged,
                is_resolved: criterion.is_resolved(),
            })
        };
        advance().map(Some).map_err(in_step(k))
    }))
}
