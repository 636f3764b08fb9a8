//! The generalized eigenvalue problem for a pencil as it stands: by the QZ algorithm, or through B⁻¹A where precision
//! can make up for the division. The largest entries of both matrices are about 1.
//!
//! LAPACK: `dggev`, and `dtgsna` for the condition numbers.

use super::form::Form;
use super::qz;
use super::result::{Pair, PencilEigen, ratio};
use super::vectors::{self, condition_numbers, image};
use crate::accuracy::rounding_level;
use crate::factor::Lu;
use crate::hermitian::open_ladder;
use crate::{Eigen, Request, normalize};
use eigenfield_core::kernels::{cubic_cost, in_pool};
use eigenfield_core::vector::{exponent_of, times_power};
use eigenfield_core::{Approximate, Complex, Field, Matrix, Ordered, Result, Rounded, formula, memory};

/// If the division would lose more quarters of the precision than these, B may be singular, and QZ has to decide.
const MOST_LOST_QUARTERS: i64 = 3;
/// About the multiply-adds of the QZ algorithm, over n³. It only decides whether threads are used.
const QZ_COST: usize = 16;
/// The bits beyond the working precision at which B is first inverted. A well-conditioned B needs no second try.
const FIRST_EXTRA_BITS: i64 = 40;
/// The bits that are added to the estimate of what the division loses.
const GUARD_BITS: i64 = 4;

type Vectors<F> = Matrix<Complex<<F as Field>::Real>>;

/// ε(‖A‖ + |λ|‖B‖)κ for each finite eigenvalue, whose condition number κ is ‖x‖‖y‖/|y*Bx|.
fn likely_errors<F: Rounded>(pencil: [&Matrix<F>; 2], pairs: &[Pair<F::Real>], conditions: &[F::Real]) -> Vec<F::Real> {
    let [a_level, b_level] = pencil.map(|a| rounding_level(a, &[]));
    let error = |(pair, kappa): (&Pair<F::Real>, &F::Real)| {
        ratio(pair).map_or(kappa.constant(0), |value| formula!((a_level + value.modulus() * b_level) * kappa))
    };
    pairs.iter().zip(conditions).map(error).collect()
}

/// The eigenvalues of a generalized Schur form in the order of its diagonal, with the vectors and estimates that are asked for.
pub(super) fn from_schur_form<F: Rounded>(form: &Form<F>, request: &Request<F::Real>) -> Result<PencilEigen<F::Real>> {
    let context = form.s.context();
    let n = form.s.rows();
    let mut eigen = PencilEigen::of_pairs(qz::pairs(form)?, Matrix::zeros_in(context, n, 0));
    for (alpha, _) in eigen.pairs.iter_mut().filter(|(alpha, beta)| alpha.is_zero() && beta.is_zero()) {
        // 0/0 is any number. The pencil is nearly singular, and its result says so.
        *alpha = alpha.constant(1);
    }
    if !request.needs_right() && !request.accuracy {
        return Ok(eigen);
    }
    request.monitor.report("eigenvectors", 0, n)?;
    let complex = qz::split_pairs(form)?;
    let x = vectors::right(&complex.s, &complex.t);
    let y = (request.needs_left() || request.accuracy).then(|| vectors::left(&complex.s, &complex.t));
    if let Some(y) = y.as_ref().filter(|_| request.accuracy) {
        // Of triangular X and Y, only the diagonals meet in y*Tx.
        let products = Vec::from_iter((0..n).map(|k| complex.t[(k, k)].times(&x[(k, k)])));
        let conditions = condition_numbers([y, &x, &Matrix::from_diagonal(context, &products)]);
        eigen.errors = likely_errors([&form.s, &form.t], &eigen.pairs, &conditions);
    }
    let back_transformed = |factor: &Vectors<F>, x: &Vectors<F>| {
        let mut x = Matrix::product(context, factor, x);
        if F::COMPLEX {
            return x;
        }
        for k in 0..n {
            // The vectors of a real pencil are real, or come in conjugate pairs.
            if k > 0 && form.block_from(k - 1) == 2 && !eigen.pairs[k].0.im.is_zero() {
                (0..n).for_each(|i| x[(i, k)] = x[(i, k - 1)].conjugate());
            } else if eigen.pairs[k].0.im.is_zero() {
                normalize(context, x.column_mut(k));
                x.column_mut(k).iter_mut().for_each(|z| z.im = z.im.constant(0));
            }
        }
        x
    };
    if request.needs_right() {
        eigen.vectors = back_transformed(&complex.z, &x);
    }
    if let Some(y) = y.filter(|_| request.needs_left()) {
        eigen.left = back_transformed(&complex.q, &y);
    }
    Ok(eigen)
}

/// The solution by the QZ algorithm.
pub fn by_qz<F: Rounded>(a: &Matrix<F>, b: &Matrix<F>, request: &Request<F::Real>) -> Result<PencilEigen<F::Real>> {
    let n = a.rows();
    let needs_whole_form = request.needs_right() || request.accuracy;
    memory::ensure_matrices::<F>(a.context(), if needs_whole_form { 22 } else { 6 }, n, n)?;
    in_pool(cubic_cost::<F>(QZ_COST, n), || {
        let (form, is_nearly_singular) = qz::schur_form(a, b.clone(), needs_whole_form, &request.monitor)?;
        Ok(PencilEigen { is_nearly_singular, ..from_schur_form(&form, request)? })
    })
}

/// The solution through B⁻¹A, which `standard` solves with as many more bits as the division can lose.
/// `None` if the type has no such precision, or B is too near to singular.
pub fn by_division<F: Rounded>(
    a: &Matrix<F>,
    b: &Matrix<F>,
    request: &Request<F::Real>,
    standard: impl FnOnce(&Matrix<F>, &Request<F::Real>) -> Result<Eigen<F::Real>>,
) -> Result<Option<PencilEigen<F::Real>>> {
    let context = a.context();
    let n = a.rows();
    let bits = i64::from(F::Real::significand_bits(context));
    let Some(ladder) = open_ladder::<F::Real>(context).filter(|_| n > 2) else { return Ok(None) };
    memory::ensure_matrices::<F>(context, 12, n, n)?;
    let size = |a: &Matrix<F>| a.iter().filter_map(exponent_of).max().unwrap_or(0);
    let mut extra = FIRST_EXTRA_BITS;
    loop {
        let wide = ladder.context((bits + extra) as u32);
        let Ok(inverse) = Lu::new(b.map(&wide, F::clone))?.inverse() else { return Ok(None) };
        let lost = size(&inverse) + size(b) + i64::from(n.ilog2()) + GUARD_BITS;
        if lost > bits * MOST_LOST_QUARTERS / 4 {
            return Ok(None);
        }
        if lost > extra {
            extra = lost + GUARD_BITS;
            continue;
        }
        let needed = ladder.context((bits + lost.max(0)) as u32);
        let quotient = Matrix::product(&needed, &inverse, a);
        // The rounding of B is not graded as the quotient is, so the estimates of a balanced quotient would be too low.
        let request = Request { balance: false, ..request.clone() };
        let mut eigen = PencilEigen::from_standard(standard(&quotient, &request)?);
        eigen.left = image(&inverse.adjoint(), &eigen.left);
        // An error E in A or λB is one of B⁻¹E in the quotient, and moves each value as many times more than its rounding does.
        let level = rounding_level(&quotient, &[]).larger(F::Real::safe_minimum(&needed));
        let inverse_size = size(&inverse) + 1 + i64::from(n.ilog2()) / 2;
        let conditions =
            Vec::from_iter(eigen.errors.iter().map(|error| times_power(&error.over(&level), inverse_size)));
        eigen.errors = likely_errors([a, b], &eigen.pairs, &conditions);
        return Ok(Some(eigen.adopt(context)));
    }
}
