//! The small eigenvalues of a graded Hermitian matrix, to high relative accuracy.
//!
//! With |aᵢⱼ| ≤ sᵢsⱼ, rounding the entries moves an eigenvalue by at most ε(Σsᵢ|xᵢ|)², which may be far below ε‖A‖. The direct
//! solver mostly does as well if it starts from the large end, and its residuals, scaled by s, show whether it has. If not, the
//! matrix is solved at a higher precision, or by Jacobi's method if it is definite.

use super::band::lower_bandwidth;
use super::pairs::HermitianEigen;
use super::twisted::open_ladder;
use super::{direct, jacobi};
use crate::accuracy::rounding_level;
use crate::factor::Cholesky;
use crate::graph::block_on;
use crate::{Request, Selection};
use eigenfield_core::kernels::is_software;
use eigenfield_core::vector::{self, exponent_of, times_power};
use eigenfield_core::{Approximate, ErrorKind, Field, Matrix, Ordered, Result, Rounded};

/// Beyond this order a matrix of hardware floats is only sorted: the other steps would take far longer than the solver.
const LARGEST: usize = 1000;
/// The direct solution is kept if its values are right to first order, and its backward errors cost no more than this share of the bits.
const TOLERATED_LOSS_SHARE: i64 = 8;

/// A matrix is graded if its rows differ in size by more than this share of the precision, or by more than `GRADED_BITS`.
const GRADED_SHARE: i64 = 4;
const GRADED_BITS: i64 = 32;
/// More bits make up for a grading of at most this many times the precision, plus `AFFORDABLE_BITS`.
const AFFORDABLE_FACTOR: i64 = 8;
const AFFORDABLE_BITS: i64 = 4096;
const GUARD_BITS: u32 = 8;

/// The sizes s of the rows of a graded matrix.
pub struct Grading {
    /// The rows in descending order of size.
    order: Vec<usize>,
    /// log₂ s
    scales: Vec<i64>,
}

impl Grading {
    /// `None` if the square, finite and Hermitian `a` is not graded.
    pub fn of<F: Rounded>(a: &Matrix<F>) -> Option<Self> {
        let n = a.rows();
        let least = (i64::from(F::Real::significand_bits(a.context())) / GRADED_SHARE).min(GRADED_BITS);
        let spread = |sizes: &[Option<i64>]| Some(sizes.iter().flatten().max()? - sizes.iter().flatten().min()?);
        let diagonal: Vec<_> = (0..n).map(|i| exponent_of(&a[(i, i)])).collect();
        // Most matrices are known by their diagonal not to be graded.
        if !diagonal.contains(&None) && spread(&diagonal)? <= least {
            return None;
        }
        let sizes: Vec<_> = a.columns().map(|column| column.iter().filter_map(exponent_of).max()).collect();
        if spread(&sizes)? <= least || lower_bandwidth(a, 0).is_some() {
            return None;
        }
        let mut order = Vec::from_iter(0..n);
        vector::sort_indices(&mut order, &|i, j| (sizes[j], diagonal[j]).cmp(&(sizes[i], diagonal[i])));
        let smallest = sizes.iter().flatten().min()? / 2;
        let mut scales = vec![0; n];
        for (k, &i) in order.iter().enumerate() {
            let needs = order[..k].iter().filter_map(|&j| Some(exponent_of(&a[(j, i)])? - scales[j]));
            // The largest entry of a row is shared evenly, unless a row before has taken it.
            let is_leading = order[k..].iter().any(|&j| exponent_of(&a[(j, i)]) == sizes[i]);
            let own = if is_leading { sizes[i] } else { diagonal[i] };
            scales[i] = needs.chain(own.map(|size| (size + 1).div_euclid(2))).max().unwrap_or(smallest);
        }
        Some(Self { order, scales })
    }
}

/// What the residual r = Ax - λx says about one eigenvalue. Let w = Σsᵢ|xᵢ|.
///
/// If |rᵢ| ≤ η·w·max(sᵢ, w) in every row, the pair is exact for a matrix whose entries are changed by about ηsᵢsⱼ, and by ηw² where
/// that is more. Such a change moves λ by about ηw². The Rayleigh quotient alone would show nothing: a coordinate vector has a
/// diagonal entry as its quotient, however far that is from an eigenvalue.
struct Estimate {
    /// log₂ of εw²
    attainable: i64,
    /// log₂ of η/(nε), or 0 if that is more.
    excess: i64,
    /// Whether x*r, the error to first order, is within n times what is attainable.
    is_near_quotient: bool,
}

fn estimates<F: Rounded>(a: &Matrix<F>, scales: &[i64], eigen: &HermitianEigen<F>) -> Vec<Estimate> {
    let x = eigen.vectors();
    let bits = i64::from(F::Real::significand_bits(a.context()));
    let mut residuals = Matrix::product(a.context(), a, x);
    let estimate = |(j, value): (usize, &F::Real)| {
        let residual = residuals.column_mut(j);
        F::kernels().add_multiple(residual, &F::from_real(value.negated()), x.column(j));
        let terms = x.column(j).iter().zip(scales).filter_map(|(x, scale)| Some(exponent_of(x)? + scale));
        let largest = terms.clone().max().unwrap_or(0);
        let sum: f64 = terms.map(|size| ((size - largest) as f64).exp2()).sum();
        let weight = largest + sum.max(1.0).log2().round() as i64 + 1;
        let backward = residual.iter().zip(scales).filter_map(|(r, &scale)| match r.validate() {
            Ok(()) => Some(exponent_of(r)? - weight - scale.max(weight)),
            Err(_) => Some(0),
        });
        let excess = backward.max().map_or(0, |backward| backward + bits - i64::from(a.rows().ilog2()));
        let attainable = 2 * weight - bits;
        let first_order = exponent_of(&F::kernels().dot(a.context(), x.column(j), residual));
        let is_near_quotient = first_order.is_none_or(|size| size < attainable + i64::from(a.rows().ilog2()));
        Estimate { attainable, excess: excess.max(0), is_near_quotient }
    };
    eigen.values().iter().enumerate().map(estimate).collect()
}

/// The direct solution with the rows and columns in this order, and with the QR algorithm in place of divide and conquer.
fn solve_sorted<F: Rounded>(a: &Matrix<F>, order: &[usize], request: &Request<F::Real>) -> Result<HermitianEigen<F>> {
    let mut blocking = request.blocking_in::<F>(a.context());
    blocking.leaf = if is_software::<F>() || a.rows() <= LARGEST { a.rows() } else { blocking.leaf };
    blocking.one_stage = usize::MAX;
    let request = Request { blocking: Some(blocking), ..request.clone() };
    // Sorting would spoil a narrow band, whose QR algorithm finds the large end by itself.
    if lower_bandwidth(a, 1).is_some() {
        return direct::solve(a, &request);
    }
    let (values, y) = direct::solve(&block_on(a, order), &request)?.into_parts();
    let mut position = vec![0; a.rows()];
    order.iter().enumerate().for_each(|(k, &i)| position[i] = k);
    Ok(HermitianEigen::assemble(
        values,
        Matrix::from_fn_in(a.context(), a.rows(), y.cols(), |i, j| y[(position[i], j)].clone()),
    ))
}

/// The solution by a method that cannot lose the small eigenvalues, if there is one. No interval may be asked for.
fn solve_safely<F: Rounded>(
    a: &Matrix<F>,
    Grading { order, scales }: &Grading,
    request: &Request<F::Real>,
) -> Result<Option<HermitianEigen<F>>> {
    let context = a.context();
    let bits = F::Real::significand_bits(context);
    let spread = 2 * (scales.iter().max().unwrap_or(&0) - scales.iter().min().unwrap_or(&0));
    if let Some(ladder) =
        open_ladder::<F::Real>(context).filter(|_| spread <= AFFORDABLE_FACTOR * i64::from(bits) + AFFORDABLE_BITS)
    {
        let (values, vectors) =
            solve_sorted(&a.map(&ladder.context(bits + spread as u32 + GUARD_BITS), F::clone), order, request)?
                .into_parts();
        return Ok(Some(HermitianEigen::assemble(
            values.into_iter().map(|x| x.adopt(context)).collect(),
            vectors.map(context, F::clone),
        )));
    }
    let sign = F::from_real(F::Real::one_in(context).times_sign(a[(0, 0)].re()));
    let (mut values, vectors) =
        match Cholesky::new(a * sign.clone()).and_then(|cholesky| jacobi::solve(&cholesky, &request.monitor)) {
            Err(error) if error.kind() != ErrorKind::Cancelled => return Ok(None),
            outcome => outcome?.into_parts(),
        };
    vector::scale(&mut values, sign.re());
    let is_finite = values.iter().all(|value| value.validate().is_ok());
    let indices = if let Selection::Indices(indices) = &request.selection { indices.clone() } else { 0..a.rows() };
    Ok(is_finite.then(|| HermitianEigen::assemble(values, vectors).select(indices)))
}

/// The solution for a matrix with this grading.
#[inline(never)]
pub fn solve<F: Rounded>(a: &Matrix<F>, grading: &Grading, request: &Request<F::Real>) -> Result<HermitianEigen<F>> {
    let Grading { order, scales } = grading;
    if !is_software::<F>() && a.rows() > LARGEST {
        return Ok(solve_sorted(a, order, request)?.with_normwise_errors(a).reduced_to(request));
    }
    let context = a.context();
    let bits = i64::from(F::Real::significand_bits(context));
    // The ends of an interval are known only to ε‖A‖ within the direct solver.
    let selection =
        if let Selection::Interval(..) = request.selection { Selection::All } else { request.selection.clone() };
    let with_vectors = Request { vectors: true, selection, ..request.clone() };
    let mut eigen = solve_sorted(a, order, &with_vectors)?;
    let mut found = estimates(a, scales, &eigen);
    if found.iter().any(|estimate| !estimate.is_near_quotient || estimate.excess > bits / TOLERATED_LOSS_SHARE)
        && let Some(better) = solve_safely(a, grading, &with_vectors)?
    {
        found = estimates(a, scales, &better);
        eigen = better;
    }
    let normwise = rounding_level(a, &[]).times(&F::Real::integer(context, 1 + a.rows().isqrt() as i64));
    let likely_error = |estimate: &Estimate| {
        // The first order says nothing about a large backward error.
        if 2 * estimate.excess > bits {
            return normwise.clone();
        }
        let error = times_power(&F::Real::one_in(context), estimate.attainable + estimate.excess);
        let least = F::Real::safe_minimum(context).times(&F::Real::ulp(context));
        error.larger(least).smaller(normwise.clone())
    };
    let errors: Vec<F::Real> = found.iter().map(likely_error).collect();
    let eigen = match &request.selection {
        Selection::Interval(low, high) => eigen.within([low, high], &errors),
        _ => eigen.with_errors(errors),
    };
    Ok(eigen.reduced_to(request))
}
