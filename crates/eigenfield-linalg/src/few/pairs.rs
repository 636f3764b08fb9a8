//! Eigenpairs with their residuals.

use super::part::Part;
use super::problem::{Coefficient, Problem};
use crate::operator::Operator;
use crate::{ascending, normalize};
use eigenfield_core::{Approximate, Complex, Error, Field, Matrix, Normed, Result, Rounded, formula, vector};

/// Ranks that differ by at most so many ulps are tied.
const TIE_ULPS: i64 = 16;
/// A value that is left out casts doubt if its error is this many times that of the last one kept, which tells its own.
const DOUBT_RATIO: i64 = 16;
/// A residual may lose a third of the bits, and at most so many.
const MAX_LOST_BITS: i64 = 12;

/// What is known of the eigenvalues that are left out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Findings {
    /// Whether counts, or the whole spectrum, have shown that none of them is wanted.
    pub is_confirmed: bool,
    /// Whether one is known to be as good as one that is kept, to working precision.
    pub is_tied: bool,
    /// Whether one has lost so many digits that it may be wanted.
    pub is_doubtful: bool,
    /// Whether some are infinite.
    pub has_infinite: bool,
}

/// Some eigenpairs, in no order.
#[derive(Clone, Debug)]
pub struct Pairs<R: Approximate> {
    /// λ
    pub values: Vec<Complex<R>>,
    /// Unit vectors.
    pub vectors: Matrix<Complex<R>>,
    /// Unit left vectors. No columns unless they were needed.
    pub left: Matrix<Complex<R>>,
    /// ‖Ax - λBx‖
    pub residuals: Vec<R>,
    /// The residuals with the rounding of the entries. Over |y*Bx|, that is the likely error of λ.
    pub backward_errors: Vec<R>,
    /// The likely errors of the values. Empty until they are estimated.
    pub errors: Vec<R>,
    /// The order with which a bound on those errors grows: that of a dense solver's matrix, or 1 if they come from residuals.
    pub error_growth: usize,
    /// Whether all that were wanted have converged.
    pub is_converged: bool,
    /// Whether A - σB was factored.
    pub is_factored: bool,
    /// What is known of the others.
    pub findings: Findings,
}

impl<R: Approximate> Pairs<R> {
    /// No pairs, of a problem of order `n`.
    pub fn empty(context: &R::Context, n: usize) -> Self {
        Self {
            values: Vec::new(),
            vectors: Matrix::zeros_in(context, n, 0),
            left: Matrix::zeros_in(context, n, 0),
            residuals: Vec::new(),
            backward_errors: Vec::new(),
            errors: Vec::new(),
            error_growth: 1,
            is_converged: true,
            is_factored: false,
            findings: Findings::default(),
        }
    }

    /// Normalises the vectors, and measures the residuals.
    pub fn new<F: Rounded<Real = R, Context = R::Context>>(
        problem: &Problem<F>,
        values: Vec<Complex<R>>,
        vectors: Matrix<Complex<R>>,
    ) -> Self {
        let mut pairs = Self { values, vectors, ..Self::empty(&problem.context, problem.order()) };
        pairs.measure(problem);
        pairs
    }

    /// Normalises the right vectors, and measures their residuals anew.
    pub fn measure<F: Rounded<Real = R, Context = R::Context>>(&mut self, problem: &Problem<F>) {
        self.residuals.clear();
        self.backward_errors.clear();
        for (j, value) in self.values.iter().enumerate() {
            normalize(&problem.context, self.vectors.column_mut(j));
            let residual = problem.residual(value, self.vectors.column(j));
            self.backward_errors.push(residual.plus(&problem.rounding_residual(value, self.vectors.column(j))));
            self.residuals.push(residual);
        }
    }

    /// The pairs with these indices, in that order.
    #[must_use]
    pub fn select(self, indices: &[usize]) -> Self {
        fn pick<T: Clone>(all: &[T], indices: &[usize]) -> Vec<T> {
            indices.iter().filter_map(|&j| all.get(j).cloned()).collect()
        }
        if indices.iter().copied().eq(0..self.values.len()) {
            return self;
        }
        let columns = |x: &Matrix<Complex<R>>| x.select_columns(if x.cols() == 0 { &[] } else { indices });
        Self {
            values: pick(&self.values, indices),
            vectors: columns(&self.vectors),
            left: columns(&self.left),
            residuals: pick(&self.residuals, indices),
            backward_errors: pick(&self.backward_errors, indices),
            errors: pick(&self.errors, indices),
            ..self
        }
    }

    /// The conjugates, which are pairs too if the problem is real.
    #[must_use]
    pub fn conjugate(&self) -> Self {
        let mut pairs = self.clone();
        let numbers = pairs.values.iter_mut().chain(pairs.vectors.iter_mut()).chain(pairs.left.iter_mut());
        numbers.for_each(|z| *z = z.conjugate());
        pairs
    }

    /// Adds some more. The findings stay as they are.
    pub fn append(&mut self, more: Self) -> Result<()> {
        self.values.extend(more.values);
        self.residuals.extend(more.residuals);
        self.backward_errors.extend(more.backward_errors);
        self.errors.extend(more.errors);
        self.error_growth = self.error_growth.max(more.error_growth);
        self.is_converged &= more.is_converged;
        for (own, more) in [(&mut self.vectors, more.vectors), (&mut self.left, more.left)] {
            let context = more.context().clone();
            let n = more.rows();
            let mut entries = std::mem::replace(own, Matrix::zeros_in(&context, n, 0)).into_vec();
            entries.extend(more.into_vec());
            *own = Matrix::from_column_major(&context, n, entries.len() / n, entries)?;
        }
        Ok(())
    }

    /// The best for `part`, ascending.
    #[must_use]
    pub fn best(mut self, part: &Part<R>) -> Self {
        let indices = choose(part, &self.values, &self.errors, &mut self.findings);
        self.is_converged &= indices.len() == part.count();
        self.select(&indices)
    }

    /// The best for `part`, without those whose residuals are beyond rounding.
    #[must_use]
    pub fn accepted<F: Rounded<Real = R, Context = R::Context>>(self, problem: &Problem<F>, part: &Part<R>) -> Self {
        let mut pairs = self.best(part);
        let is_small = |&j: &usize| pairs.residuals[j] <= problem.residual_tolerance(&pairs.values[j]);
        let indices: Vec<usize> = (0..pairs.values.len()).filter(is_small).collect();
        pairs.is_converged &= indices.len() == pairs.values.len();
        pairs.select(&indices)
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

impl<F: Rounded> Problem<'_, F> {
    /// The largest residual of a unit vector that passes for a rounding error.
    pub fn residual_tolerance(&self, value: &Complex<F::Real>) -> F::Real {
        let bits = i64::from(F::Real::significand_bits(&self.context));
        self.norm_at(&value.magnitude()).times(&self.ulps(1 << (bits / 3).min(MAX_LOST_BITS)))
    }
}

/// The indices of the best `values` for `part`, by ascending value. Of a conjugate pair that the count parts, the upper one is kept.
///
/// The `findings` learn of a value that is left out and may be as good. The likely `errors` are empty if they are not known.
pub fn choose<R: Approximate>(
    part: &Part<R>,
    values: &[Complex<R>],
    errors: &[R],
    findings: &mut Findings,
) -> Vec<usize> {
    let ranks: Vec<R> = values.iter().map(|value| part.rank(value)).collect();
    let mut order = Vec::from_iter(0..ranks.len());
    vector::sort_indices(&mut order, &|i, j| {
        ascending(&ranks[i], &ranks[j]).then(ascending(&values[j].im, &values[i].im))
    });
    let rest = order.split_off(part.count().min(order.len()));
    if let Some(&last) = order.last() {
        let ulp = R::ulp(&ranks[last].context());
        let noise = formula!((values[last].magnitude() + ranks[last].absolute()) * ulp * ulp.constant(TIE_ULPS));
        let error = |j: usize| errors.get(j).cloned().unwrap_or_else(|| ulp.constant(0));
        for j in rest {
            let gap = ranks[j].minus(&ranks[last]);
            let size = values[j].magnitude().larger(values[last].magnitude());
            let is_inaccurate =
                error(j) > size.times(&ulp.root()).larger(error(last).times(&ulp.constant(DOUBT_RATIO)));
            if gap <= error(j) && is_inaccurate {
                findings.is_doubtful = true;
            } else if gap <= formula!(noise + error(j) + error(last)) {
                findings.is_tied = true;
            }
        }
    }
    vector::sort_indices(&mut order, &|i, j| ascending(&values[i], &values[j]));
    order
}

/// The vectors scaled so that x*Bx = 1.
///
/// # Errors
/// If x*Bx is not positive.
pub fn b_normalized<F: Rounded>(
    b: &dyn Operator<F>,
    mut x: Matrix<Complex<F::Real>>,
) -> Result<Matrix<Complex<F::Real>>> {
    let context = b.context();
    let coefficient = Coefficient::new(b, None)?;
    for j in 0..x.cols() {
        let weight = Complex::<F::Real>::kernels().dot(&context, x.column(j), &coefficient.times(x.column(j))).re;
        if !b.is_hermitian() || weight <= weight.constant(0) {
            return Err(Error::invalid("x*Bx = 1 needs a B that is Hermitian and positive definite"));
        }
        vector::unscale(x.column_mut(j), &weight.root());
    }
    Ok(x)
}
