//! Eigenpairs with their residuals.

use super::goal::Part;
use super::problem::{Problem, Side};
use crate::operator::Operator;
use crate::{ascending, normalize};
use eigenfield_core::{Approximate, Complex, Error, Field, Matrix, Normed, Result, Rounded, formula, vector};

/// Some eigenpairs, in no order.
#[derive(Clone, Debug)]
pub struct Pairs<R: Approximate> {
    /// λ
    pub values: Vec<Complex<R>>,
    /// Unit vectors.
    pub vectors: Matrix<Complex<R>>,
    /// ‖Ax - λBx‖
    pub residuals: Vec<R>,
    /// The residuals with the rounding of the entries. Over |y*Bx|, that is the likely error of λ.
    pub backward_errors: Vec<R>,
    /// Whether all that were wanted have converged.
    pub is_converged: bool,
    /// Whether A - σB was factored.
    pub is_factored: bool,
    /// Whether counts have shown that none was missed.
    pub is_confirmed: bool,
    /// Whether an eigenvalue that is left out is known to be as good as one of these, to working precision.
    pub is_tied: bool,
}

impl<R: Approximate> Pairs<R> {
    /// Normalises the vectors, and measures the residuals.
    pub fn new<F: Rounded<Real = R, Context = R::Context>>(
        problem: &Problem<F>,
        values: Vec<Complex<R>>,
        mut vectors: Matrix<Complex<R>>,
    ) -> Self {
        let (mut residuals, mut backward_errors) = (Vec::new(), Vec::new());
        for (j, value) in values.iter().enumerate() {
            normalize(&problem.context, vectors.column_mut(j));
            let [residual, rounding] = problem.residual(value, vectors.column(j));
            backward_errors.push(residual.plus(&rounding));
            residuals.push(residual);
        }
        Self {
            values,
            vectors,
            residuals,
            backward_errors,
            is_converged: true,
            is_factored: false,
            is_confirmed: false,
            is_tied: false,
        }
    }

    /// The pairs at these places, in that order.
    #[must_use]
    pub fn select(self, places: &[usize]) -> Self {
        fn pick<T: Clone>(all: &[T], places: &[usize]) -> Vec<T> {
            places.iter().map(|&j| all[j].clone()).collect()
        }
        let (residuals, backward_errors) = (pick(&self.residuals, places), pick(&self.backward_errors, places));
        let vectors = if places.iter().copied().eq(0..self.values.len()) {
            self.vectors
        } else {
            self.vectors.select_columns(places)
        };
        Self { values: pick(&self.values, places), vectors, residuals, backward_errors, ..self }
    }

    /// These and some more.
    pub fn joined(mut self, more: Self) -> Result<Self> {
        self.values.extend(more.values);
        self.residuals.extend(more.residuals);
        self.backward_errors.extend(more.backward_errors);
        let (context, n, mut entries) = (more.vectors.context().clone(), more.vectors.rows(), self.vectors.into_vec());
        entries.extend(more.vectors.into_vec());
        let vectors = Matrix::from_column_major(&context, n, entries.len() / n, entries)?;
        Ok(Self { vectors, is_converged: self.is_converged && more.is_converged, ..self })
    }

    /// The best for `part`, ascending. Of a conjugate pair that the count parts, the upper one is kept.
    #[must_use]
    pub fn best(mut self, part: &Part<R>) -> Self {
        let (ranks, count): (Vec<R>, _) = (self.values.iter().map(|value| part.rank(value)).collect(), part.count());
        let mut order = Vec::from_iter(0..ranks.len());
        vector::sort_places(&mut order, &|i, j| {
            ascending(&ranks[i], &ranks[j]).then(ascending(&self.values[j].im, &self.values[i].im))
        });
        if let Some((&last, &next)) = order.get(count.wrapping_sub(1)).zip(order.get(count)) {
            let noise = formula!(
                (self.values[last].magnitude() + ranks[last].absolute()) * R::ulp(self.vectors.context()) * 16
            );
            self.is_tied |= ranks[next].minus(&ranks[last]) <= noise;
        }
        self.is_converged &= order.len() >= count;
        order.truncate(count);
        vector::sort_places(&mut order, &|i, j| ascending(&self.values[i], &self.values[j]));
        self.select(&order)
    }

    /// The best for `part`, without those whose residuals are beyond rounding.
    #[must_use]
    pub fn accepted<F: Rounded<Real = R, Context = R::Context>>(self, problem: &Problem<F>, part: &Part<R>) -> Self {
        let (mut pairs, bits) = (self.best(part), i64::from(R::significand_bits(&problem.context)));
        let tolerance = R::power_of_two(&problem.context, 1 - bits + (bits / 3).min(12));
        let is_small =
            |&j: &usize| pairs.residuals[j] <= problem.norm_at(&pairs.values[j].magnitude()).times(&tolerance);
        let places: Vec<usize> = (0..pairs.values.len()).filter(is_small).collect();
        pairs.is_converged &= places.len() == pairs.values.len();
        pairs.select(&places)
    }

    /// |y*Bx|, for a left vector y and the right vector j.
    pub fn overlap<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        problem: &Problem<F>,
        y: &[Complex<R>],
        j: usize,
    ) -> R {
        let image = problem.b_times_complex(self.vectors.column(j));
        Complex::<R>::kernels().dot(&problem.context, y, &image).modulus().larger(R::safe_minimum(&problem.context))
    }
}

/// The vectors scaled so that x*Bx = 1.
///
/// # Errors
/// If x*Bx is not positive.
pub fn b_normalized<F: Rounded>(
    b: &dyn Operator<F>,
    mut x: Matrix<Complex<F::Real>>,
) -> Result<Matrix<Complex<F::Real>>> {
    let (context, side) = (b.context(), Side::new(b, None)?);
    for j in 0..x.cols() {
        let weight = Complex::<F::Real>::kernels().dot(&context, x.column(j), &side.times(x.column(j))).re;
        if !b.is_hermitian() || weight <= weight.constant(0) {
            return Err(Error::invalid("x*Bx = 1 needs a B that is Hermitian and positive definite"));
        }
        vector::unscale(x.column_mut(j), &weight.root());
    }
    Ok(x)
}
