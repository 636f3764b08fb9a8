//! Bounds on eigenvectors, and on bases of the invariant subspaces of multiple eigenvalues. See "Eigenvectors" in docs/proofs.md.
//!
//! With X⁻¹AX = Λ + C, a group of discs that is apart from the others by g has an invariant subspace within about ‖C‖/g of its
//! columns of X. A defective matrix has no X. Then q(A), for the polynomial q whose roots are all the other eigenvalues, maps
//! every vector into the subspace.

use super::bound::{Bound, LowerBound};
use super::convert::{Mpfr, rounded};
use super::discs;
use super::eigenvectors::EnclosedVector;
use super::rounding::{
    ball, distance, input_error, is_nearly_orthonormal, least_length, product_error, unit_vector_error,
};
use eigenfield_core::{Complex, Field, Matrix, Result, Seeded};
use eigenfield_exact::Ball;
use eigenfield_linalg::factor::{Lu, Qr};
use eigenfield_linalg::refine::Basis;
use eigenfield_linalg::{Request, normalize};
use rug::Float;

/// Rigorous ("From the discs"): the fixed point exists if m·r/g is below this.
const MOST_COUPLING: LowerBound = LowerBound::power_of_two(-3);
/// Rigorous ("From the polynomial"): a rounded root is off by at most this times u·|λ|, for its radius and its rounding.
const ROOT_ERROR: usize = 3;

/// A vector for each eigenvalue, in the ascending order of the centres.
pub(super) struct Subspaces {
    pub(super) vectors: Vec<EnclosedVector>,
    /// Each holds the eigenvalue of its vector.
    pub(super) balls: Vec<Ball>,
    /// How many subspaces there are.
    pub(super) count: usize,
    /// The working precision.
    pub(super) bits: u32,
}

/// For a matrix of order 1.
pub(super) fn from_entry<F: Mpfr>(a: &Matrix<F>) -> Option<Subspaces> {
    let bits = a.context().bits();
    let entries = vec![Complex::one_in(a.context())];
    let vector = EnclosedVector { entries, radius: Bound::ZERO, subspace: 0, dimension: 1 };
    let ball = ball(&a[(0, 0)], input_error(Bound::largest(a), bits), None)?;
    Some(Subspaces { vectors: vec![vector], balls: vec![ball], count: 1, bits })
}

/// From the groups of Gershgorin's discs. `None` if X is not proven invertible, or a group is too near another.
pub(super) fn from_discs<F: Mpfr>(a: &Matrix<F>, basis: &Basis<F>) -> Option<Subspaces> {
    let (n, bits) = (a.rows(), a.context().bits());
    let r = discs::radius(a, basis)?;
    let groups = discs::groups(&basis.values, r);
    // The complex vectors of a pair are sums of two columns.
    let largest_x = 2 * Bound::largest(&basis.x);
    let mut radii = vec![Bound::INFINITE; n];
    let mut labels = vec![0; n];
    for (label, group) in groups.iter().enumerate() {
        let others = (0..n).filter(|k| !group.contains(k));
        let gap = others.flat_map(|i| group.iter().map(move |&j| distance(&basis.values[i], &basis.values[j]).0)).min();
        let r_over_g = gap.map_or(Bound::ZERO, |g| r / g);
        if !(group.len() * r_over_g).is_below(MOST_COUPLING) {
            return None;
        }
        let p = 2 * r_over_g;
        let error = Bound::integer(n).sqrt() * (n * p * largest_x);
        for &k in group {
            let columns = basis.blocks().into_iter().find(|block| block.contains(&k))?;
            radii[k] = unit_vector_error(error, least_length(columns.flat_map(|j| basis.x.column(j))), n, bits);
            labels[k] = label;
        }
    }
    let balls = discs::balls(basis, r, false)?;
    let order = basis.sorted(a.context()).1;
    let unit_vectors = basis.clone().into_eigen(a.context(), &Request::default()).into_parts().1;
    let vector = |(&k, entries): (&usize, &[Complex<Float>])| EnclosedVector {
        entries: entries.to_vec(),
        radius: radii[k],
        subspace: labels[k],
        dimension: groups[labels[k]].len(),
    };
    Some(Subspaces {
        vectors: order.iter().zip(unit_vectors.columns()).map(vector).collect(),
        balls: order.iter().map(|&k| balls[k].clone()).collect(),
        count: groups.len(),
        bits,
    })
}

/// From the `roots` of the polynomial, each as often as its multiplicity, with radii of at most u times their moduli.
pub(super) fn from_roots(a: &Matrix<Complex<Float>>, roots: &[Ball]) -> Result<Option<Subspaces>> {
    let precision = a.context();
    let (n, bits) = (a.rows(), precision.bits());
    let values = roots.iter().map(|root| rounded(&root.centre, precision)).collect::<Result<Vec<Complex<Float>>>>()?;

    // One factor A - λI adds an error of at most δ times the largest entry of its operand, and enlarges that by at most ν.
    let (largest_a, largest_root) = (Bound::largest(a), Bound::largest(&values));
    let delta = product_error(n + 1, largest_a.max(largest_root), Bound::ONE, bits)
        + n * input_error(largest_a, bits)
        + ROOT_ERROR * Bound::unit_roundoff(bits) * largest_root;
    let nu = Bound::row_sum_norm(a) + largest_root + delta;

    let mut vectors = Vec::new();
    let mut count = 0;
    for copies in roots.chunk_by(|x, y| x.centre == y.centre) {
        let own = vectors.len()..vectors.len() + copies.len();
        let project = |mut w: Matrix<Complex<Float>>| {
            for value in values[..own.start].iter().chain(&values[own.end..]) {
                let mut image = Matrix::product(precision, a, &w);
                Complex::kernels().add_multiple(image.as_mut_slice(), &value.negated(), w.as_slice());
                w = image;
            }
            w
        };
        // A start W whose image is orthonormal.
        let random = Seeded::new(own.start as u64).matrix::<Float>(precision, n, own.len());
        let random = random.map(precision, Field::to_complex);
        let Ok(inverse) = Qr::new(project(random.clone())).and_then(|qr| Lu::new(qr.r())?.inverse()) else {
            return Ok(None);
        };
        let w = random * inverse;
        let factors = n - own.len();
        let entry_error = factors * delta * nu.pow(factors.saturating_sub(1)) * Bound::largest(&w);
        let image = project(w);
        // The computed columns have singular values above 1/2, so true ones within less than that are independent.
        if !is_nearly_orthonormal(&image) || !(n * entry_error).is_below(LowerBound::HALF) {
            return Ok(None);
        }
        let radius = unit_vector_error(Bound::integer(n).sqrt() * entry_error, LowerBound::HALF, n, bits);
        for column in image.columns() {
            let mut entries = column.to_vec();
            normalize(precision, &mut entries);
            vectors.push(EnclosedVector { entries, radius, subspace: count, dimension: own.len() });
        }
        count += 1;
    }
    Ok(Some(Subspaces { vectors, balls: roots.to_vec(), count, bits }))
}
