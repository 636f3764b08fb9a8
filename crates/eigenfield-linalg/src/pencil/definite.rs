//! The Hermitian definite generalized eigenvalue problem. With B = GG*, Ax = λBx becomes
//! Cy = λy for C = G⁻¹AG⁻* and x = G⁻*y.
//!
//! The errors of C grow with the condition number of B, after its diagonal is scaled to 1. A type that can makes up for that
//! with more bits. For another, the residuals against A and B show whether the result can be used (Davies, Higham and Tisseur, 2001).
//!
//! LAPACK: `dsygv` and `zhegv`.

use super::balance::Balance;
use super::result::PencilEigen;
use super::solve::finished;
use crate::accuracy::{error_bound, rounding_level, scaled_error, within_interval};
use crate::factor::Cholesky;
use crate::hermitian::{HermitianEigen, lower_bandwidth, open_ladder};
use crate::{Eigen, Request, Selection};
use eigenfield_core::vector::{self, exponent_of, times_power};
use eigenfield_core::{Approximate, Field, Matrix, Normed, Ordered, Result, Rounded, Seeded, formula, memory};

/// B counts as well conditioned up to 2 to this power.
const WELL_CONDITIONED_BITS: i64 = 8;
/// A pair is backward stable if its residual is within this many rounding errors, times the order.
const STABLE_ULPS: i64 = 16;

/// What became of the reduction.
pub enum Outcome<F: Rounded> {
    /// Real values, and vectors with X*BX = I.
    Solved(HermitianEigen<F>),
    /// B is not positive definite to working precision.
    Indefinite,
    /// B is so ill-conditioned that the pairs have large residuals in the pencil.
    Unstable,
}

/// About log₂ of the condition number of B, from how much G⁻¹ magnifies two vectors.
fn condition_bits<F: Rounded>(cholesky: &Cholesky<F>) -> Result<i64> {
    let probe = Seeded::new(1).matrix::<F>(cholesky.l().context(), cholesky.d().len(), 2);
    Ok(2 * cholesky.divide(&probe)?.iter().filter_map(exponent_of).max().unwrap_or(0).max(0))
}

/// Solves Hermitian, finite matrices of one size. `standard` solves C.
pub fn solve<F: Rounded>(
    a: &Matrix<F>,
    b: &Matrix<F>,
    request: &Request<F::Real>,
    standard: impl FnOnce(&Matrix<F>, &Request<F::Real>) -> Result<HermitianEigen<F>>,
) -> Result<Outcome<F>> {
    let context = a.context();
    let n = a.rows();
    let bits = i64::from(F::Real::significand_bits(context));
    memory::ensure_matrices::<F>(context, 9, n, n)?;
    let scales: Vec<i64> = (0..n).map(|i| -exponent_of(&b[(i, i)]).unwrap_or(0).div_euclid(2)).collect();
    let balance = Balance { rows: scales.clone(), columns: scales };
    let [a_size, b_size] = [a, b].map(|x| balance.size(x).unwrap_or(0));
    let factor = |context: &F::Context| {
        let b = balance.apply(context, b, b_size);
        let level = rounding_level(&b, &[]);
        Cholesky::new(b).and_then(|cholesky| Ok((condition_bits(&cholesky)?, cholesky, level))).ok()
    };
    let Some((mut lost, mut cholesky, b_level)) = factor(context) else { return Ok(Outcome::Indefinite) };
    let b_condition_bits = lost;
    let is_ill_conditioned = lost > WELL_CONDITIONED_BITS;
    let mut working = context.clone();
    if let Some(ladder) = open_ladder::<F::Real>(context).filter(|_| is_ill_conditioned) {
        working = ladder.context((bits + lost + WELL_CONDITIONED_BITS) as u32);
        let Some((now, wider, _)) = factor(&working) else { return Ok(Outcome::Indefinite) };
        lost = now - lost - WELL_CONDITIONED_BITS;
        cholesky = wider;
    }
    let subnormal_loss = balance.subnormal_loss(a, a_size).max(balance.subnormal_loss(b, b_size));
    let a = balance.apply(&working, a, a_size);
    let c = cholesky.reduce(|i, j| a[(i, j)].clone())?;
    if c.validate().is_err() {
        return Ok(Outcome::Unstable);
    }
    // A diagonal B only scales the entries of A, so the estimate for C covers that too, unless some have underflowed.
    let a_level = if lower_bandwidth(b, 0).is_some() && subnormal_loss == 0 {
        F::Real::safe_minimum(context)
    } else if is_ill_conditioned {
        rounding_level(&a.map(context, F::clone), &[])
    } else {
        rounding_level(&a, &[])
    };
    // A change of A and B moves λ by x*(ΔA - λΔB)x, which is at most this times x*x.
    let level = |value: &F::Real| times_power(&formula!(a_level + b_level * value.absolute()), subnormal_loss);
    let selection = match &request.selection {
        // The eigenvalues whose errors may reach into the interval are computed too.
        Selection::Interval(low, high) => {
            let [low, high] = [low, high].map(|end| times_power(end, b_size - a_size));
            let margin = |end: &F::Real| {
                error_bound(
                    &times_power(&level(end), b_condition_bits + WELL_CONDITIONED_BITS).plus(&rounding_level(&c, &[])),
                    n,
                )
            };
            let widened = [low.minus(&margin(&low)), high.plus(&margin(&high))];
            match widened.iter().all(|end| end.validate().is_ok()) {
                true => Selection::Interval(widened[0].clone(), widened[1].clone()),
                false => Selection::All,
            }
        }
        other => other.clone(),
    };
    let accuracy = request.accuracy || matches!(request.selection, Selection::Interval(..));
    let vectors = request.needs_right() || lost > WELL_CONDITIONED_BITS || (is_ill_conditioned && accuracy);
    let eigen =
        standard(&c, &Request { vectors, left: false, conditions: false, accuracy, selection, ..request.clone() })?;
    drop(c);
    let c_errors = eigen.accuracy().map(|accuracy| accuracy.likely().to_vec());
    let (values, y) = eigen.into_parts();
    let mut x = cholesky.divide_adjoint(y)?;
    let square = |j: usize| vector::sum_of_squares(&working, x.column(j));
    // |x*r| for each residual r, by which the eigenvalue is off to first order.
    let mut residual_errors = vec![F::Real::zero_in(context); values.len()];
    if lost > WELL_CONDITIONED_BITS {
        let mut residual = Matrix::product(&working, &a, &x);
        let image = Matrix::product(&working, &balance.apply(context, b, b_size), &x);
        for (j, value) in values.iter().enumerate() {
            F::kernels().add_multiple(residual.column_mut(j), &F::from_real(value.negated()), image.column(j));
            let residual_norm = vector::norm(&working, residual.column(j));
            let tolerance = formula!(level(value) * square(j).root() * value.constant(STABLE_ULPS * n as i64));
            if residual_norm.validate().is_err() || residual_norm > tolerance {
                return Ok(Outcome::Unstable);
            }
            residual_errors[j] = F::kernels().dot(&working, x.column(j), residual.column(j)).magnitude();
        }
    }
    let errors: Option<Vec<F::Real>> = c_errors.map(|c_errors| {
        let amplification =
            |j: usize| if is_ill_conditioned { square(j) } else { F::Real::power_of_two(context, lost.max(0)) };
        let error = |j: usize| formula!(level(&values[j]) * amplification(j) + c_errors[j] + residual_errors[j]);
        (0..values.len()).map(|j| scaled_error(&error(j), a_size - b_size)).collect()
    });
    // B was divided by 2^size, which is no square if that is odd.
    let unit = F::Real::power_of_two(&working, -b_size).root();
    let factors: Vec<F::Real> = balance.rows.iter().map(|&exponent| times_power(&unit, exponent)).collect();
    (0..x.cols()).for_each(|j| x.column_mut(j).iter_mut().zip(&factors).for_each(|(x, factor)| x.scale_in(factor)));
    let mut values: Vec<_> = values.into_iter().map(|value| value.adopt(context)).collect();
    crate::range::restore(context, &mut values, a_size - b_size)?;
    let x = match (request.needs_right(), is_ill_conditioned) {
        (false, _) => Matrix::zeros_in(context, n, 0),
        (true, true) => x.map(context, F::clone),
        (true, false) => x,
    };
    let eigen = HermitianEigen::assemble(values, x);
    let eigen = match (errors, &request.selection) {
        (Some(errors), Selection::Interval(low, high)) => eigen.within([low, high], &errors),
        (Some(errors), _) => eigen.with_errors(errors),
        (None, _) => eigen,
    };
    Ok(Outcome::Solved(eigen.reduced_to(request)))
}

/// The same result as for a general pencil.
pub fn generalized<F: Rounded>(
    eigen: HermitianEigen<F>,
    pencil: [&Matrix<F>; 2],
    request: &Request<F::Real>,
) -> PencilEigen<F::Real> {
    let both =
        Request { vectors: request.needs_right(), left: request.needs_left(), conditions: false, ..request.clone() };
    finished(PencilEigen::from_standard(Eigen::from_hermitian(eigen, &both)), pencil, request)
}

/// The selected eigenvalues among all that QZ found for a definite pencil. They are real, but for rounding errors.
pub fn select<R: Approximate>(mut eigen: PencilEigen<R>, selection: &Selection<R>) -> PencilEigen<R> {
    eigen.pairs.iter_mut().for_each(|(alpha, _)| alpha.im = alpha.im.constant(0));
    let n = eigen.pairs.len();
    let values: Vec<R> = eigen.values().into_iter().map_while(|value| Some(value?.re)).collect();
    let kept = match selection {
        Selection::All => return eigen,
        Selection::Indices(indices) => indices.clone(),
        Selection::Interval(low, high) if eigen.errors.is_empty() => {
            values.partition_point(|x| x < low)..values.partition_point(|x| x <= high)
        }
        Selection::Interval(low, high) => {
            let (kept, omitted) = within_interval(&values, &eigen.errors, [low, high], n);
            eigen.omitted = omitted + (n - values.len());
            return eigen.select(&Vec::from_iter(kept));
        }
    };
    // A definite pencil has no infinite eigenvalue, and one that seems so may belong at either end. It, or any value whose error
    // reaches a selected one, could take that one's index.
    if !eigen.errors.is_empty() {
        let errors = eigen.errors.clone();
        for k in kept.clone().take_while(|&k| k < values.len()) {
            let reaches = |&j: &usize| error_bound(&errors[j], n) >= values[j].minus(&values[k]).absolute();
            let largest =
                (0..values.len()).filter(reaches).map(|j| errors[j].clone()).fold(errors[k].clone(), R::larger);
            eigen.errors[k] = if values.len() < n { largest.larger(values[k].absolute()) } else { largest };
        }
    }
    eigen.select(&Vec::from_iter(kept))
}
