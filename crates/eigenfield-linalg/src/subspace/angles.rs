//! Principal angles. Their sines are the singular values of (I - XX*)Y, so small angles stay accurate.

use super::Subspace;
use crate::Request;
use crate::factor::Qr;
use crate::hermitian::{self, HermitianEigen};
use eigenfield_core::kernels::{Update, multiply};
use eigenfield_core::{Approximate, Error, Field, Matrix, Ordered, Result, Rounded, formula, vector};

/// An angle is halved this often, to at most π/32, where each term of the arctangent's series gains six bits.
const ANGLE_HALVINGS: u32 = 4;

impl<F: Rounded> Subspace<F> {
    fn orthonormal_pair(&self, other: &Self) -> Result<[Matrix<F>; 2]> {
        if (self.basis.rows(), self.basis.cols()) != (other.basis.rows(), other.basis.cols()) {
            return Err(Error::invalid("the subspaces must have the same dimension, in the same space"));
        }
        Ok([self.orthonormal_basis()?, other.orthonormal_basis()?])
    }

    /// The principal angles to a subspace of the same dimension, ascending, in radians.
    ///
    /// # Errors
    /// If the dimensions differ.
    pub fn principal_angles(&self, other: &Self) -> Result<Vec<F::Real>> {
        let [x, y] = self.orthonormal_pair(other)?;
        let (inside, outside) = split(&x, &y);
        let sines = singular_values(outside)?;
        let cosines = singular_values(inside)?;
        Ok(sines.iter().zip(cosines.iter().rev()).map(|(sine, cosine)| angle(sine, cosine)).collect())
    }

    /// The distance (3.4) to a subspace of the same dimension: the sine of the largest principal angle.
    ///
    /// # Errors
    /// If the dimensions differ.
    pub fn distance(&self, other: &Self) -> Result<F::Real> {
        let [x, y] = self.orthonormal_pair(other)?;
        distance(&x, &y)
    }
}

/// X*Y and (I - XX*)Y.
fn split<F: Rounded>(x: &Matrix<F>, y: &Matrix<F>) -> (Matrix<F>, Matrix<F>) {
    let inside = x.adjoint_times(y);
    let mut outside = y.clone();
    multiply(outside.view_mut(), Update::Subtract, x, &inside);
    (inside, outside)
}

/// Ascending, as the eigenvalues of [0 R*; R 0], which does not square them.
fn singular_values<F: Rounded>(a: Matrix<F>) -> Result<Vec<F::Real>> {
    let p = a.cols();
    let r = Qr::new(a)?.r();
    let mut doubled = Matrix::zeros_in(r.context(), 2 * p, 2 * p);
    doubled.block_mut(p..2 * p, 0..p).copy_from(r.view());
    let values = hermitian::solve(&doubled, &Request { vectors: false, ..Request::default() })?.into_parts().0;
    Ok(values[p..].iter().map(Ordered::absolute).collect())
}

/// The eigenpairs of S*S after S is scaled by 2^-exponent, and that exponent.
fn gram_pairs<F: Rounded>(s: &mut Matrix<F>) -> Result<(HermitianEigen<F>, i64)> {
    let exponent = crate::range::bring_into_range(&s.context().clone(), s.as_mut_slice());
    Ok((hermitian::solve(&s.adjoint_times(s), &Request::default())?, exponent))
}

/// The distance between the spans of two orthonormal bases.
pub(super) fn distance<F: Rounded>(x: &Matrix<F>, y: &Matrix<F>) -> Result<F::Real> {
    let (pairs, exponent) = gram_pairs(&mut split(x, y).1)?;
    let mut sine = [pairs.values()[x.cols() - 1].root()];
    vector::scale_by_power(x.context(), &mut sine, exponent);
    Ok(sine[0].clone().smaller(F::Real::one_in(x.context())))
}

/// A basis of the subspace that turns from X towards Y by at most `most` in each principal angle.
/// `None` if Y itself is that near.
pub(super) fn limited<F: Rounded>(x: &Matrix<F>, y: &Matrix<F>, most: &F::Real) -> Result<Option<Matrix<F>>> {
    let context = x.context();
    let (inside, outside) = split(x, y);
    let directions = gram_pairs(&mut outside.clone())?.0.into_parts().1;
    let mut inside = x * (inside * &directions);
    let mut outside = outside * &directions;
    let mut is_limited = false;
    let (most_sine, most_cosine) = sine_and_cosine(most);
    for j in 0..x.cols() {
        let cosine = vector::norm(context, inside.column(j));
        let sine = vector::norm(context, outside.column(j));
        if sine > most_sine && !cosine.is_zero() {
            vector::scale(inside.column_mut(j), &most_cosine.over(&cosine));
            vector::scale(outside.column_mut(j), &most_sine.over(&sine));
            is_limited = true;
        }
    }
    Ok(is_limited.then(|| inside + outside))
}

/// Sums a series from its first term and the rule for the next, until the terms no longer count.
fn sum_series<R: Approximate>(first: R, next: impl Fn(&R, i64) -> R) -> R {
    let mut sum = first.clone();
    let mut term = first.clone();
    let ulp = R::ulp(&first.context());
    for k in 1.. {
        term = next(&term, k);
        if !term.outweighs(&first.times(&ulp).halved()) {
            break;
        }
        sum.add_in(&term);
    }
    sum
}

/// For an angle up to π/2.
fn sine_and_cosine<R: Approximate>(x: &R) -> (R, R) {
    let square = x.times(x).negated();
    let series = |first: R, offset: i64| {
        sum_series(first, |term, k| formula!(term * square / x.constant((2 * k + offset) * (2 * k + offset - 1))))
    };
    (series(x.clone(), 1), series(x.constant(1), 0))
}

/// The angle with this sine and cosine, by halving it until the series of the arctangent converges fast.
fn angle<R: Approximate>(sine: &R, cosine: &R) -> R {
    let one = sine.constant(1);
    // The tangent of half the angle.
    let mut tangent = formula!(sine / (one + cosine));
    for _ in 1..ANGLE_HALVINGS {
        tangent = formula!(tangent / (one + (one + tangent * tangent).root()));
    }
    let square = tangent.times(&tangent).negated();
    sum_series(tangent, |term, k| formula!(term * square * one.constant(2 * k - 1) / one.constant(2 * k + 1)))
        .times(&one.constant(1 << ANGLE_HALVINGS))
}
