//! Diagonal scalings of a sparse matrix or pencil, which keep its eigenvalues and mostly make them better conditioned.
//!
//! Where one similarity gives |aᵢⱼ| = |aⱼᵢ| for all i and j, it is the best one, and makes a matrix with a real diagonal and
//! aᵢⱼaⱼᵢ > 0 Hermitian. Convection–diffusion with constant coefficients is of that kind. Other problems are scaled by powers of two.

use crate::normalize;
use crate::operator::{Operator, Sparse};
use eigenfield_core::vector::{exponent_of, times_power};
use eigenfield_core::{Approximate, Complex, Field, Matrix, Ordered, Result, Rounded, formula};

/// The passes over all rows after which a scaling by powers of two is taken as it is.
const MAX_SWEEPS: usize = 100;
/// Powers of two whose exponents differ by less than this are not worth applying.
const MIN_EXPONENT_RANGE: i64 = 4;
/// The rounding errors, in ulps, that one edge of the spanning tree adds to a scale factor.
const ULPS_PER_EDGE: i64 = 4;

/// A positive diagonal matrix. Its entries are significand·2^exponent, since they may lie far beyond the range of the field.
#[derive(Clone)]
pub struct Scaling<R> {
    significands: Vec<R>,
    exponents: Vec<i64>,
}

impl<R: Approximate> Scaling<R> {
    fn powers_of_two(context: &R::Context, exponents: Vec<i64>) -> Self {
        Self { significands: vec![R::one_in(context); exponents.len()], exponents }
    }

    fn inverse(&self) -> Self {
        Self {
            significands: self.significands.iter().map(|x| formula!(1 / x)).collect(),
            exponents: self.exponents.iter().map(|exponent| -exponent).collect(),
        }
    }

    /// Multiplies each column by it, and normalises the result.
    pub fn apply(&self, x: &mut Matrix<Complex<R>>) {
        let context = x.context().clone();
        let underflow = R::exponent_range(&context).0.saturating_mul(4);
        for j in 0..x.cols() {
            let column = x.column_mut(j);
            let sizes = column.iter().zip(&self.exponents).filter_map(|(x, exponent)| Some(exponent_of(x)? + exponent));
            let largest = sizes.max().unwrap_or(0);
            for (i, x) in column.iter_mut().enumerate().filter(|(_, x)| !x.is_zero()) {
                *x = times_power(&x.scaled(&self.significands[i]), (self.exponents[i] - largest).max(underflow));
            }
            normalize(&context, column);
        }
    }
}

/// The pencil D₁(A, B)D₂. If y and x are its left and right eigenvectors, then D₁y and D₂x are those of (A, B).
pub struct Balanced<F: Rounded> {
    /// D₁AD₂
    pub a: Sparse<F>,
    /// D₁BD₂
    pub b: Option<Sparse<F>>,
    /// D₁
    pub left: Scaling<F::Real>,
    /// D₂
    pub right: Scaling<F::Real>,
    /// The largest relative error of an entry beyond the usual rounding, in ulps.
    pub perturbation: F::Real,
}

impl<F: Rounded> Balanced<F> {
    /// The similarity that gives |aᵢⱼ| = |aⱼᵢ|, if there is one to working precision, B is diagonal, and A is not so already.
    ///
    /// A spanning tree fixes D by dⱼ/dᵢ = √(|aⱼᵢ|/|aᵢⱼ|), and every other edge has to agree.
    pub fn symmetrized(a: &Sparse<F>, b: Option<&Sparse<F>>) -> Result<Option<Self>> {
        let mirror = |i: usize, j: usize| a.get(j, i).filter(|x| !x.is_zero());
        if b.is_some_and(|b| b.nonzeros().any(|(i, j, _)| i != j))
            || a.nonzeros().any(|(i, j, x)| mirror(i, j).is_none() || x.modulus().validate().is_err())
            || a.nonzeros().all(|(i, j, x)| mirror(i, j).is_some_and(|y| y.modulus() == x.modulus()))
        {
            return Ok(None);
        }
        let context = &a.context();
        let ulp = F::Real::ulp(context);
        let split_root = |x: &F| {
            let root = x.modulus().root();
            (times_power(&root, -root.exponent()), root.exponent())
        };
        let mut scaling = Scaling::<F::Real>::powers_of_two(context, vec![0; a.rows()]);
        let mut depths: Vec<Option<i64>> = vec![None; a.rows()];
        let mut perturbation = subnormal_error(a);
        let mut queue = std::collections::VecDeque::new();
        for root in 0..a.rows() {
            if depths[root].is_none() {
                depths[root] = Some(0);
                queue.push_back((root, 0));
            }
            while let Some((i, depth)) = queue.pop_front() {
                for (j, x) in a.row(i).filter(|(j, x)| *j != i && !x.is_zero()) {
                    let (above, above_exponent) = split_root(mirror(i, j).expect("the pattern is symmetric"));
                    let (below, below_exponent) = split_root(x);
                    let significand = formula!(scaling.significands[i] * (above / below));
                    let exponent = scaling.exponents[i] + above_exponent - below_exponent;
                    let Some(other_depth) = depths[j] else {
                        scaling.significands[j] = times_power(&significand, -significand.exponent());
                        scaling.exponents[j] = exponent + significand.exponent();
                        depths[j] = Some(depth + 1);
                        queue.push_back((j, depth + 1));
                        continue;
                    };
                    let ratio =
                        times_power(&significand.over(&scaling.significands[j]), exponent - scaling.exponents[j]);
                    let mismatch = ratio.minus(&ratio.constant(1)).absolute().over(&ulp);
                    if mismatch > ratio.constant(ULPS_PER_EDGE * (depth + other_depth + 1)) {
                        return Ok(None);
                    }
                    perturbation = perturbation.larger(mismatch);
                }
            }
        }
        let phase_tolerance = ulp.times(&ulp.constant(ULPS_PER_EDGE));
        let symmetrized = a.map_entries(|i, j, x| match mirror(i, j) {
            Some(y) if i != j && !x.is_zero() => {
                // Phases that are conjugate up to rounding are made exactly so.
                let mirrored = y.phase().conjugate();
                let is_mirrored = i > j && mirrored.minus(&x.phase()).modulus() <= phase_tolerance;
                let phase = if is_mirrored { mirrored } else { x.phase() };
                phase.scaled(&formula!(x.modulus().root() * y.modulus().root()))
            }
            _ => x.clone(),
        })?;
        Ok(Some(Self { a: symmetrized, b: b.cloned(), left: scaling.inverse(), right: scaling, perturbation }))
    }

    /// Osborne's iteration in the maximum norm. The norms include the diagonal, which keeps nearly triangular matrices unscaled.
    pub fn by_similarity(a: &Sparse<F>) -> Result<Option<Self>> {
        let adjoint = a.adjoint()?;
        let mut exponents = vec![0; a.rows()];
        for _ in 0..MAX_SWEEPS {
            let mut has_changed = false;
            for i in 0..a.rows() {
                let largest = |matrix: &Sparse<F>, sign: i64| {
                    matrix
                        .row(i)
                        .filter_map(|(j, x)| Some(exponent_of(x)? + sign * (exponents[j] - exponents[i])))
                        .max()
                };
                let step = largest(a, 1).zip(largest(&adjoint, -1)).map_or(0, |(row, column)| (row - column) / 2);
                exponents[i] += step;
                has_changed |= step != 0;
            }
            if !has_changed {
                break;
            }
        }
        Self::scaled(a, None, exponents.iter().map(|exponent| -exponent).collect(), exponents)
    }

    /// Ruiz's iteration on |A|/‖A‖ + |B|/‖B‖: each sweep halves what the largest entry of each row and column lacks.
    pub fn equilibrated(a: &Sparse<F>, b: &Sparse<F>) -> Result<Option<Self>> {
        let n = a.rows();
        let norms = [a, b].map(|matrix| matrix.triplets().filter_map(|entry| exponent_of(entry.2)).max().unwrap_or(0));
        let mut rows = vec![0; n];
        let mut columns = vec![0; n];
        for _ in 0..MAX_SWEEPS {
            let mut largest = vec![None; 2 * n];
            for (matrix, norm) in [a, b].into_iter().zip(norms) {
                for (i, j, x) in matrix.triplets() {
                    let size = exponent_of(x).map(|size| size - norm + rows[i] + columns[j]);
                    largest[i] = largest[i].max(size);
                    largest[n + j] = largest[n + j].max(size);
                }
            }
            let steps: Vec<i64> = largest.iter().map(|size| size.unwrap_or(0) / 2).collect();
            if steps.iter().all(|&step| step == 0) {
                break;
            }
            rows.iter_mut().chain(&mut columns).zip(steps).for_each(|(exponent, step)| *exponent -= step);
        }
        Self::scaled(a, Some(b), rows, columns)
    }

    fn scaled(a: &Sparse<F>, b: Option<&Sparse<F>>, rows: Vec<i64>, columns: Vec<i64>) -> Result<Option<Self>> {
        let range = |exponents: &[i64]| exponents.iter().max().unwrap_or(&0) - exponents.iter().min().unwrap_or(&0);
        if range(&rows).max(range(&columns)) < MIN_EXPONENT_RANGE {
            return Ok(None);
        }
        let context = &a.context();
        let scale = |matrix: &Sparse<F>| matrix.map_entries(|i, j, x| times_power(x, rows[i] + columns[j]));
        Ok(Some(Self {
            a: scale(a)?,
            b: b.map(scale).transpose()?,
            left: Scaling::powers_of_two(context, rows),
            right: Scaling::powers_of_two(context, columns),
            perturbation: b.map(subnormal_error).into_iter().fold(subnormal_error(a), Ordered::larger),
        }))
    }
}

/// The relative rounding error of the least subnormal entry, in ulps. Scaling it up does not give it back its digits.
fn subnormal_error<F: Rounded>(a: &Sparse<F>) -> F::Real {
    let context = a.context();
    let least_normal = F::Real::exponent_range(&context).0;
    let least = a.triplets().filter_map(|entry| exponent_of(entry.2)).min().filter(|&least| least < least_normal);
    least.map_or_else(|| F::Real::zero_in(&context), |least| F::Real::power_of_two(&context, least_normal - least))
}
