//! The Hermitian definite pencil. With B = GG*, Ax = λBx becomes Cy = λy for C = G⁻¹AG⁻* and x = G⁻*y.
//!
//! The errors of C grow with the condition number of B, after its diagonal is scaled to 1. A type that can makes up for that
//! with more bits. For another, the residuals against A and B show whether the result can be used (Davies, Higham and Tisseur, 2001).

use super::balance::Balance;
use super::result::{PencilEigen, scaled_error};
use super::solve::finished;
use crate::accuracy::rounding_level;
use crate::factor::Cholesky;
use crate::hermitian::{HermitianEigen, open_ladder};
use crate::{Eigen, Request, Selection};
use eigenfield_core::vector::{self, exponent_of, times_power};
use eigenfield_core::{Approximate, Field, Matrix, Normed, Ordered, Result, Rounded, Seeded, formula, memory};

/// B counts as well conditioned up to 2^WELL.
const WELL: i64 = 8;

/// What became of the reduction.
pub enum Outcome<F: Rounded> {
    /// Real values, and vectors with X*BX = I.
    Solved(HermitianEigen<F>),
    /// B is not positive definite to working precision.
    Indefinite,
    /// B is so ill-conditioned that the pairs do not fit the pencil.
    Unstable,
}

/// About log₂ of the condition number of B, from how much G⁻¹ stretches two vectors.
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
    let (context, n, bits) = (a.context(), a.rows(), i64::from(F::Real::significand_bits(a.context())));
    memory::ensure_matrices::<F>(context, 9, n, n)?;
    let scales: Vec<i64> = (0..n).map(|i| -exponent_of(&b[(i, i)]).unwrap_or(0).div_euclid(2)).collect();
    let balance = Balance { rows: scales.clone(), columns: scales };
    let factor = |context: &F::Context| {
        let (b, size) = balance.apply(context, b);
        let level = rounding_level(&b, &[]);
        Cholesky::new(b).and_then(|cholesky| Ok((condition_bits(&cholesky)?, cholesky, level, size))).ok()
    };
    let Some((mut lost, mut cholesky, of_b, b_size)) = factor(context) else { return Ok(Outcome::Indefinite) };
    let (is_ill, mut working) = (lost > WELL, context.clone());
    if let Some(ladder) = open_ladder::<F::Real>(context).filter(|_| is_ill) {
        working = ladder.context((bits + lost + WELL) as u32);
        let Some((now, wider, ..)) = factor(&working) else { return Ok(Outcome::Indefinite) };
        (lost, cholesky) = (now - lost - WELL, wider);
    }
    let (a, a_size) = balance.apply(&working, a);
    let c = cholesky.reduce(|i, j| a[(i, j)].clone())?;
    if c.validate().is_err() {
        return Ok(Outcome::Unstable);
    }
    let selection = match &request.selection {
        Selection::Interval(low, high) => {
            Selection::Interval(times_power(low, b_size - a_size), times_power(high, b_size - a_size))
        }
        other => other.clone(),
    };
    let needs_vectors = request.needs_right() || lost > WELL || (is_ill && request.accuracy);
    let eigen = standard(
        &c,
        &Request { vectors: needs_vectors, left: false, conditions: false, selection, ..request.clone() },
    )?;
    drop(c);
    let of_c = eigen.accuracy().map(|accuracy| accuracy.likely().to_vec());
    let (values, y) = eigen.into_parts();
    let mut x = cholesky.divide_adjoint(y)?;
    let of_a = if is_ill { rounding_level(&a.map(context, F::clone), &[]) } else { rounding_level(&a, &[]) };
    let square = |j: usize| vector::sum_of_squares(&working, x.column(j));
    let level = |value: &F::Real| formula!(of_a + of_b * value.absolute());
    let mut misfits = vec![F::Real::zero_in(context); values.len()];
    if lost > WELL {
        let b = balance.apply(context, b).0;
        let (mut residual, image) = (Matrix::product(&working, &a, &x), Matrix::product(&working, &b, &x));
        for (j, value) in values.iter().enumerate() {
            F::kernels().add_multiple(residual.column_mut(j), &F::from_real(value.negated()), image.column(j));
            let (misfit, length) = (vector::norm(&working, residual.column(j)), square(j).root());
            if misfit.validate().is_err() || misfit > formula!(level(value) * length * length.constant(16 * n as i64)) {
                return Ok(Outcome::Unstable);
            }
            misfits[j] = F::kernels().dot(&working, x.column(j), residual.column(j)).magnitude();
        }
    }
    // A change of A and B moves λ by x*(ΔA - λΔB)x.
    let errors = of_c.map(|of_c| {
        let stretch = |j: usize| if is_ill { square(j) } else { F::Real::power_of_two(context, lost.max(0)) };
        (0..values.len())
            .map(|j| scaled_error(&formula!(level(&values[j]) * stretch(j) + of_c[j] + misfits[j]), a_size - b_size))
            .collect::<Vec<_>>()
    });
    // B was divided by 2^size, which is no square if that is odd.
    let unit = F::Real::power_of_two(&working, -b_size).root();
    let factors: Vec<F::Real> = balance.rows.iter().map(|&exponent| times_power(&unit, exponent)).collect();
    (0..x.cols()).for_each(|j| x.column_mut(j).iter_mut().zip(&factors).for_each(|(x, factor)| x.scale_in(factor)));
    let mut values: Vec<_> = values.into_iter().map(|value| value.adopt(context)).collect();
    crate::range::restore(context, &mut values, a_size - b_size)?;
    let x = match (request.needs_right(), is_ill) {
        (false, _) => Matrix::zeros_in(context, n, 0),
        (true, true) => x.map(context, F::clone),
        (true, false) => x,
    };
    Ok(Outcome::Solved(errors.into_iter().fold(HermitianEigen::assemble(values, x), HermitianEigen::with_errors)))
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
    let values: Vec<R> = eigen.values().into_iter().map_while(|value| Some(value?.re)).collect();
    let places = if let Selection::All = selection {
        0..eigen.pairs.len()
    } else {
        selection.places(&values, |value| value.constant(0))
    };
    eigen.select(&Vec::from_iter(places))
}
