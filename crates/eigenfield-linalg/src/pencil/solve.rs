//! The solvers of a general pencil: by the QZ iteration, or as the standard problem B⁻¹A where precision can make up for the division.

use super::balance::{Balance, scale_rows};
use super::qz;
use super::result::{Pair, PencilEigen, check_range, ratio, scaled_error};
use super::schur::schur_form;
use super::vectors::{self, image, sensitivities};
use crate::accuracy::rounding_level;
use crate::factor::Lu;
use crate::hermitian::open_ladder;
use crate::{Eigen, Request, normalize};
use eigenfield_core::kernels::{cost, in_pool};
use eigenfield_core::vector::{self, exponent_of, times_power};
use eigenfield_core::{Approximate, Complex, Field, Matrix, Ordered, Result, Rounded, Seeded, formula, memory};

type Vectors<F> = Matrix<Complex<<F as Field>::Real>>;

/// ε(‖A‖ + |λ|‖B‖)κ for each finite eigenvalue, whose sensitivity κ is ‖x‖‖y‖/|y*Bx|.
fn likely_errors<F: Rounded>(
    pencil: [&Matrix<F>; 2],
    pairs: &[(Complex<F::Real>, F::Real)],
    sensitivities: &[F::Real],
) -> Vec<F::Real> {
    let [of_a, of_b] = pencil.map(|a| rounding_level(a, &[]));
    let error = |(pair, kappa): (&Pair<F::Real>, &F::Real)| {
        ratio(pair).map_or(kappa.constant(0), |value| formula!((of_a + value.modulus() * of_b) * kappa))
    };
    pairs.iter().zip(sensitivities).map(error).collect()
}

/// Normalises the vectors, adds the condition numbers, and drops what was not asked for.
pub(super) fn finished<F: Rounded>(
    mut eigen: PencilEigen<F::Real>,
    [a, b]: [&Matrix<F>; 2],
    request: &Request<F::Real>,
) -> PencilEigen<F::Real> {
    let context = eigen.vectors.context().clone();
    for x in [&mut eigen.vectors, &mut eigen.left] {
        (0..x.cols()).for_each(|j| normalize(&context, x.column_mut(j)));
    }
    if request.conditions {
        let [by_a, by_b] = [a, b].map(|m| sensitivities([&eigen.left, &eigen.vectors, &image(m, &eigen.vectors)]));
        eigen.conditions = eigen
            .pairs
            .iter()
            .zip(by_a)
            .zip(by_b)
            .map(|((pair, by_a), by_b)| if pair.1.is_zero() { by_a } else { by_b })
            .collect();
    }
    for (x, is_wanted) in [(&mut eigen.vectors, request.vectors), (&mut eigen.left, request.left)] {
        if !is_wanted {
            *x = Matrix::zeros_in(&context, a.rows(), 0);
        }
    }
    eigen
}

/// Whether βAX - αBX is a rounding error, on a random combination of its columns.
fn is_backward_stable<F: Rounded>(
    [a, b]: [&Matrix<F>; 2],
    pairs: &[(Complex<F::Real>, F::Real)],
    x: &Vectors<F>,
) -> bool {
    let (context, n) = (a.context(), a.rows());
    let ([of_a, of_b], mut random) = ([a, b].map(|m| vector::norm(context, m.as_slice())), Seeded::new(1));
    let mut weights = Matrix::zeros_in(context, x.cols(), 2);
    for (j, (alpha, beta)) in pairs.iter().enumerate().take(x.cols()) {
        let scale = formula!((beta * of_a + alpha.modulus() * of_b) * vector::norm(context, x.column(j)));
        let weight = random.number::<Complex<F::Real>>(context).unscaled(&scale.larger(F::Real::safe_minimum(context)));
        (weights[(j, 0)], weights[(j, 1)]) = (weight.scaled(beta), weight.times(alpha));
    }
    let combined = Matrix::product(context, x, &weights);
    let residual = image(a, &combined.select_columns(&[0])) - image(b, &combined.select_columns(&[1]));
    residual.validate().is_ok()
        && vector::norm(context, residual.as_slice())
            <= F::Real::ulp(context).times(&F::Real::integer(context, 8 * n as i64))
}

fn solve_balanced<F: Rounded>(
    a: &Matrix<F>,
    b: &Matrix<F>,
    balance: &Balance,
    request: &Request<F::Real>,
) -> Result<PencilEigen<F::Real>> {
    let (context, n) = (a.context(), a.rows());
    let ((a, a_size), (b, b_size)) = (balance.apply(context, a), balance.apply(context, b));
    let (form, is_nearly_singular) = schur_form(&a, b, request.needs_right() || request.accuracy, &request.monitor)?;
    let (pairs, none) = (qz::pairs(&form)?, Matrix::zeros_in(context, n, 0));
    let mut eigen = PencilEigen {
        pairs,
        vectors: none.clone(),
        left: none,
        conditions: Vec::new(),
        errors: Vec::new(),
        is_nearly_singular,
    };
    if request.needs_right() || request.accuracy {
        request.monitor.report("eigenvectors", 0, n)?;
        let complex = qz::split_pairs(&form)?;
        let x = vectors::right(&complex.s, &complex.t);
        let y = (request.needs_left() || request.accuracy).then(|| vectors::left(&complex.s, &complex.t));
        if let Some(y) = y.as_ref().filter(|_| request.accuracy) {
            // Of triangular X and Y, only the diagonals meet in y*Tx.
            let products = Matrix::from_diagonal(
                context,
                &(0..n).map(|k| complex.t[(k, k)].times(&x[(k, k)])).collect::<Vec<_>>(),
            );
            let errors = likely_errors([&form.s, &form.t], &eigen.pairs, &sensitivities([y, &x, &products]));
            eigen.errors = errors.iter().map(|error| scaled_error(error, a_size - b_size)).collect();
        }
        let back = |factor: &Vectors<F>, x: &Vectors<F>, exponents: &[i64]| {
            let mut x = Matrix::product(context, factor, x);
            for k in (0..n).filter(|_| !F::COMPLEX) {
                // The vectors of a real pencil are real, or come in conjugate pairs.
                if k > 0 && form.block_from(k - 1) == 2 && !eigen.pairs[k].0.im.is_zero() {
                    (0..n).for_each(|i| x[(i, k)] = x[(i, k - 1)].conjugate());
                } else if eigen.pairs[k].0.im.is_zero() {
                    normalize(context, x.column_mut(k));
                    x.column_mut(k).iter_mut().for_each(|z| z.im = z.im.constant(0));
                }
            }
            scale_rows(&mut x, exponents);
            x
        };
        let right = request.needs_right().then(|| back(&complex.z, &x, &balance.columns));
        let left = y.filter(|_| request.needs_left()).map(|y| back(&complex.q, &y, &balance.rows));
        (eigen.vectors, eigen.left) = (right.unwrap_or(eigen.vectors), left.unwrap_or(eigen.left));
    }
    // The two sizes are shared out so that neither α nor β overflows unless it has to.
    let middle = a_size.midpoint(b_size);
    eigen.pairs.iter_mut().for_each(|(alpha, beta)| {
        (*alpha, *beta) = (times_power(alpha, a_size - middle), times_power(beta, b_size - middle))
    });
    eigen.pairs.iter().try_for_each(|(alpha, beta)| alpha.validate().and(beta.validate()))?;
    Ok(eigen)
}

/// The QZ solver, for square and finite matrices of one size.
pub fn solve<F: Rounded>(a: &Matrix<F>, b: &Matrix<F>, request: &Request<F::Real>) -> Result<PencilEigen<F::Real>> {
    let n = a.rows();
    memory::ensure_matrices::<F>(a.context(), if request.needs_right() || request.accuracy { 22 } else { 6 }, n, n)?;
    in_pool(cost::<F>(16 * n.pow(3)), || {
        let balanced = request
            .balance
            .then(|| Balance::of(a, b))
            .flatten()
            .map(|balance| solve_balanced(a, b, &balance, request))
            .transpose()?;
        // Scaling helps the eigenvalues, but undoing it can magnify the errors of the vectors.
        let is_stable = |eigen: &PencilEigen<F::Real>| {
            let conjugates: Vec<_> =
                eigen.pairs.iter().map(|(alpha, beta)| (alpha.conjugate(), beta.clone())).collect();
            is_backward_stable([a, b], &eigen.pairs, &eigen.vectors)
                && (eigen.left.cols() == 0
                    || is_backward_stable([&a.adjoint(), &b.adjoint()], &conjugates, &eigen.left))
        };
        let eigen = balanced.filter(is_stable).map_or_else(|| solve_balanced(a, b, &Balance::none(n), request), Ok)?;
        check_range(&eigen.pairs)?;
        Ok(finished(eigen, [a, b], request).sorted())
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
    let (context, n, bits) = (a.context(), a.rows(), i64::from(F::Real::significand_bits(a.context())));
    let Some(ladder) = open_ladder::<F::Real>(context).filter(|_| n > 2) else { return Ok(None) };
    memory::ensure_matrices::<F>(context, 12, n, n)?;
    let size = |a: &Matrix<F>| a.iter().filter_map(exponent_of).max().unwrap_or(0);
    let mut extra = 40;
    loop {
        let wide = ladder.context((bits + extra) as u32);
        let Ok(inverse) = Lu::new(b.map(&wide, F::clone))?.inverse() else { return Ok(None) };
        let lost = size(&inverse) + size(b) + i64::from(n.ilog2()) + 4;
        if lost > bits * 3 / 4 {
            return Ok(None);
        }
        if lost > extra {
            extra = lost + 4;
            continue;
        }
        let needed = ladder.context((bits + lost.max(0)) as u32);
        let quotient = Matrix::product(&needed, &inverse, a);
        let inner = Request {
            vectors: request.needs_right(),
            left: request.needs_left(),
            conditions: false,
            ..request.clone()
        };
        let mut eigen = PencilEigen::from_standard(standard(&quotient, &inner)?);
        eigen.left = image(&inverse.adjoint(), &eigen.left);
        // An error E in A or λB is one of B⁻¹E in the quotient, and moves each value as many times more than its rounding does.
        let level = rounding_level(&quotient, &[]).larger(F::Real::safe_minimum(&needed));
        let sensitivities: Vec<_> = eigen
            .errors
            .iter()
            .map(|error| times_power(&error.over(&level), size(&inverse) + 1 + i64::from(n.ilog2()) / 2))
            .collect();
        eigen.errors = likely_errors([a, b], &eigen.pairs, &sensitivities);
        return Ok(Some(finished(eigen, [a, b], request).adopt(context).sorted()));
    }
}
