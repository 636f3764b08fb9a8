//! A pencil with formulas and a singular B, turned into one with a regular B by Luenberger's shuffle algorithm.
//!
//! If yᵀB = 0, then yᵀ(A - λB) = yᵀA is free of λ. Putting (σ - λ)·yᵀA in place of a row multiplies the determinant by σ - λ,
//! and so moves one infinite eigenvalue to σ. See "Singular B beside formulas" in docs/proofs.md.

use super::accuracy::ceil_log2;
use super::bound::Bound;
use super::eigenvectors::EnclosedVector;
use super::pencil::{Quotient, TRIAL_BITS};
use super::rounding::{input_error, inverse_with_norm, least_length, unit_vector_error};
use super::subject::{Provable, Subject, exact_number, rounded_number};
use eigenfield_core::{Error, ErrorKind, Field, Matrix, Normed, Precision, Result};
use eigenfield_linalg::normalize;
use eigenfield_linalg::pencil::singular;

/// A first guess at a precision that proves most regular matrices regular, and so spares their elimination.
const REGULARITY_BITS: u32 = 256;
/// The bits that a vector of the kernel loses in being rounded and normalised, beside those of its number of entries.
const KERNEL_GUARD_BITS: i64 = 16;

/// A pencil with a regular B, and with the finite eigenvalues and eigenvectors of the given one.
pub(super) struct Regularized<G: Field> {
    pub(super) a: Matrix<G>,
    pub(super) b: Matrix<G>,
    /// So many further eigenvalues, which are real and exceed all others in modulus, stand in for infinity.
    pub(super) infinite: usize,
}

/// A vector y with yᵀB = 0. Its entry at `row` is not zero, and that of the others that were found with it is.
struct Dependence<G> {
    row: usize,
    y: Vec<G>,
}

/// A basis of the left kernel, by elimination on the formulas. A pivot is proven not to be zero, and a row counts as zero only
/// if its formulas cancel.
fn left_kernel<G: Normed<Real: Provable>>(b: &Matrix<G>) -> Result<Vec<Dependence<G>>> {
    let n = b.rows();
    let unit = |i: usize, j: usize| G::integer(b.context(), (i == j).into());
    // The rows of [B I] that have not been pivot rows, with their indices.
    let mut rows: Vec<(usize, Vec<G>)> =
        (0..n).map(|i| (i, b.row(i).cloned().chain((0..n).map(|j| unit(i, j))).collect())).collect();
    for j in 0..n {
        let filled = || (0..rows.len()).filter(|&i| !rows[i].1[j].is_zero());
        let Some(first) = filled().next() else { continue };
        let exact = filled().find(|&i| exact_number(&rows[i].1[j]).is_some());
        let nonzero = |i: usize| rounded_number(&rows[i].1[j], &Precision::new(TRIAL_BITS));
        let at = exact.or_else(|| filled().find(|&i| nonzero(i).is_ok())).unwrap_or(first);
        nonzero(at).map_err(|error| error.at("in deciding whether B is singular"))?;
        let (_, pivot_row) = rows.remove(at);
        let pivot = &pivot_row[j];
        for (_, row) in rows.iter_mut().filter(|(_, row)| !row[j].is_zero()) {
            let entry = std::mem::replace(&mut row[j], G::zero_in(b.context()));
            // Formulas cancel more often in products than in quotients.
            let multiplier = if exact.is_some() { entry.over(pivot) } else { entry };
            for (x, above) in row.iter_mut().zip(&pivot_row).skip(j + 1) {
                if exact.is_none() {
                    x.mul_in(pivot);
                }
                x.sub_in(&multiplier.times(above));
            }
        }
    }
    Ok(rows.into_iter().map(|(row, mut entries)| Dependence { row, y: entries.split_off(n) }).collect())
}

/// Some dependences among the rows of B, by the cheapest means. There are none only if B is regular.
fn dependences<G: Normed<Real: Provable>>(b: &Matrix<G>) -> Result<Vec<Dependence<G>>> {
    let n = b.rows();
    let unit_vector = |row: usize| (0..n).map(|i| G::integer(b.context(), (i == row).into())).collect();
    let zero_rows = (0..n).filter(|&i| b.row(i).all(G::is_zero));
    let plain: Vec<_> = zero_rows.map(|row| Dependence { row, y: unit_vector(row) }).collect();
    if !plain.is_empty() {
        return Ok(plain);
    }
    let rounded = b.rounded(&Precision::new(REGULARITY_BITS))?;
    match inverse_with_norm(&rounded, input_error(Bound::largest(&rounded), REGULARITY_BITS)) {
        Some(_) => Ok(Vec::new()),
        None => left_kernel(b),
    }
}

/// Moves the k-th infinite eigenvalue, counted from 1, to k times `spacing`.
fn shuffle<G: Normed<Real: Provable>>(a: &Matrix<G>, b: &Matrix<G>, spacing: &G) -> Result<Regularized<G>> {
    let n = a.rows();
    let mut pencil = Regularized { a: a.clone(), b: b.clone(), infinite: 0 };
    loop {
        let found = dependences(&pencil.b)?;
        if found.is_empty() {
            return Ok(pencil);
        }
        for Dependence { row, y } in found {
            pencil.infinite += 1;
            // A determinant that is not zero has a degree from 0 to n, and each step adds one to it.
            if pencil.infinite > n {
                return Err(singular());
            }
            let sigma = spacing.times(&spacing.constant(pencil.infinite as i64));
            for j in 0..n {
                let terms = y.iter().zip(pencil.a.column(j));
                let sum = terms.fold(G::zero_in(a.context()), |sum, (y, x)| sum.plus(&y.times(x)));
                pencil.a[(row, j)] = sigma.times(&sum);
                pencil.b[(row, j)] = sum;
            }
        }
    }
}

/// `None` if B is regular as it is.
pub(super) fn regularize<G: Normed<Real: Provable>>(a: &Matrix<G>, b: &Matrix<G>) -> Result<Option<Regularized<G>>> {
    // A first pass, which moves infinity to zero, bounds the finite eigenvalues by ‖B⁻¹A‖∞.
    let trial = shuffle(a, b, &G::zero_in(a.context()))?;
    if trial.infinite == 0 {
        return Ok(None);
    }
    let m = Quotient::new(&trial.a, &trial.b).rounded(&Precision::new(TRIAL_BITS))?;
    let norm = Bound::row_sum_norm(&m) + a.rows() * input_error(Bound::largest(&m), TRIAL_BITS);
    // Twice that is apart from them at any relative precision.
    let doublings = (2 * norm).ceil_log2().unwrap_or(0);
    let spacing = (0..doublings).fold(G::one_in(a.context()), |x, _| x.plus(&x));
    shuffle(a, b, &spacing).map(Some)
}

impl<G: Normed<Real: Provable>> Regularized<G> {
    /// The eigenvectors of infinity, which span the kernel of the given `b`, with radii below 2^-`needed_bits`.
    pub(super) fn infinite_vectors(&self, b: &Matrix<G>, needed_bits: i64) -> Result<Vec<EnclosedVector>> {
        let n = b.rows();
        let kernel = left_kernel(&b.transpose())?;
        if kernel.len() < self.infinite {
            let message = "the eigenvalue infinity is defective, and beside formulas only its eigenvalues are proven";
            return Err(
                Error::new(ErrorKind::Limit, message).advise("ask for finite ones near a number, or for no vectors")
            );
        }
        let bits = (needed_bits + ceil_log2(n) + KERNEL_GUARD_BITS) as u32;
        let precision = Precision::new(bits);
        let enclose = |dependence: &Dependence<G>| {
            let mut entries = dependence.y.iter().map(|z| rounded_number(z, &precision)).collect::<Result<Vec<_>>>()?;
            let error = Bound::integer(n).sqrt() * input_error(Bound::largest(&entries), bits);
            let radius = unit_vector_error(error, least_length(&entries), n, bits);
            normalize(&precision, &mut entries);
            // The subspaces of the finite eigenvalues have labels below n.
            Ok(EnclosedVector { entries, radius, subspace: n, dimension: self.infinite })
        };
        kernel.iter().map(enclose).collect()
    }
}
