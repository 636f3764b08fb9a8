//! The small eigenvalues of a graded Hermitian matrix, to high relative accuracy.
//!
//! With |aᵢⱼ| ≤ sᵢsⱼ, rounding the entries moves an eigenvalue by at most ε(Σsᵢ|xᵢ|)², which may be far below ε‖A‖. The direct
//! solver mostly does as well if it starts from the large end, and Rayleigh quotients show whether it has. If not, the
//! matrix is solved at a higher precision, or by Jacobi's method if it is definite.

use super::band::lower_bandwidth;
use super::pairs::HermitianEigen;
use super::recurrence::open_ladder;
use super::{jacobi, workspace};
use crate::factor::Cholesky;
use crate::graph::block_on;
use crate::{Request, Selection};
use eigenfield_core::kernels::is_software;
use eigenfield_core::vector::{self, exponent_of, times_power};
use eigenfield_core::{Approximate, ErrorKind, Field, Matrix, Ordered, Result, Rounded, formula};

/// Beyond this order a matrix of hardware floats is only sorted: the other steps would take far longer than the solver.
const LARGEST: usize = 1000;

/// The rows in descending order of size, and log₂ of their s, if the matrix is graded.
fn grading<F: Rounded>(a: &Matrix<F>) -> Option<(Vec<usize>, Vec<i64>)> {
    let (n, context) = (a.rows(), a.context());
    let least = (i64::from(F::Real::significand_bits(context)) / 4).min(32);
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
    let (mut order, mut scales) = (Vec::from_iter(0..n), vec![i64::MIN / 4; n]);
    vector::sort_places(&mut order, &|i, j| (sizes[j], diagonal[j]).cmp(&(sizes[i], diagonal[i])));
    for (k, &i) in order.iter().enumerate() {
        let needs = order[..k].iter().filter_map(|&j| Some(exponent_of(&a[(j, i)])? - scales[j]));
        // The largest entry of a row is shared evenly, unless a row before has taken it.
        let is_leading = order[k..].iter().any(|&j| exponent_of(&a[(j, i)]) == sizes[i]);
        let own = if is_leading { sizes[i] } else { diagonal[i] };
        scales[i] =
            needs.chain(own.map(|size| (size + 1).div_euclid(2))).max().unwrap_or(sizes.iter().flatten().min()? / 2);
    }
    Some((order, scales))
}

/// ε(Σsᵢ|xᵢ|)² for each pair, if its value is that near to its Rayleigh quotient, times the order.
fn relative_errors<F: Rounded>(a: &Matrix<F>, scales: &[i64], eigen: &HermitianEigen<F>) -> Option<Vec<F::Real>> {
    let (context, x) = (a.context(), eigen.vectors());
    let (image, ulp) = (Matrix::product(context, a, x), F::Real::ulp(context));
    let error = |(j, value): (usize, &F::Real)| {
        let sizes = x.column(j).iter().zip(scales).filter_map(|(x, scale)| Some(exponent_of(x)? + scale));
        let (top, bits) = (sizes.clone().max()?, i64::from(F::Real::significand_bits(context)));
        let sum: f64 = sizes.map(|size| ((size - top).max(-60) as f64).exp2()).sum();
        let bound = times_power(&ulp.constant((4.0 * sum * sum) as i64), 2 * top - bits);
        let quotient = F::kernels().dot(context, x.column(j), image.column(j));
        (quotient.re().minus(value).absolute() <= formula!(bound * ulp.constant(a.rows() as i64))).then_some(bound)
    };
    eigen.values().iter().enumerate().map(error).collect()
}

/// The direct solution with the rows and columns in this order, and with the QR algorithm in place of divide and conquer.
fn sorted<F: Rounded>(a: &Matrix<F>, order: &[usize], request: &Request<F::Real>) -> Result<HermitianEigen<F>> {
    let mut blocking = request.blocking_in::<F>(a.context());
    blocking.leaf = if is_software::<F>() || a.rows() <= LARGEST { a.rows() } else { blocking.leaf };
    blocking.one_stage = usize::MAX;
    let request = Request { blocking: Some(blocking), ..request.clone() };
    // Sorting would spoil a narrow band, whose QR algorithm finds the large end by itself.
    if lower_bandwidth(a, 1).is_some() {
        return workspace::solve(a, &request);
    }
    let (values, y) = workspace::solve(&block_on(a, order), &request)?.into_parts();
    let mut place = vec![0; a.rows()];
    order.iter().enumerate().for_each(|(k, &i)| place[i] = k);
    Ok(HermitianEigen::assemble(
        values,
        Matrix::from_fn_in(a.context(), a.rows(), y.cols(), |i, j| y[(place[i], j)].clone()),
    ))
}

/// The solution by a method that cannot lose the small eigenvalues, if there is one.
fn certain<F: Rounded>(
    a: &Matrix<F>,
    (order, scales): (&[usize], &[i64]),
    request: &Request<F::Real>,
) -> Result<Option<HermitianEigen<F>>> {
    let (context, bits) = (a.context(), F::Real::significand_bits(a.context()));
    let spread = 2 * (scales.iter().max().unwrap_or(&0) - scales.iter().min().unwrap_or(&0));
    if let Some(ladder) = open_ladder::<F::Real>(context).filter(|_| spread <= 8 * i64::from(bits) + 4096) {
        let (values, vectors) =
            sorted(&a.map(&ladder.context(bits + spread as u32 + 8), F::clone), order, request)?.into_parts();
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
    let (values, vectors) = HermitianEigen::assemble(values, vectors).into_parts();
    let places = request.selection.places(&values, |value| formula!(value.absolute() * F::Real::ulp(context) * 8));
    let is_finite = values.iter().all(|value| value.validate().is_ok());
    Ok(is_finite
        .then(|| HermitianEigen::assemble(values[places.clone()].to_vec(), vectors.submatrix(0..a.rows(), places))))
}

/// The solution for a square, finite and Hermitian `a`. `None` if it is not graded.
#[inline(never)]
pub fn solve<F: Rounded>(a: &Matrix<F>, request: &Request<F::Real>) -> Result<Option<HermitianEigen<F>>> {
    grading(a).map(|(order, scales)| solve_graded(a, &order, &scales, request)).transpose()
}

fn solve_graded<F: Rounded>(
    a: &Matrix<F>,
    order: &[usize],
    scales: &[i64],
    request: &Request<F::Real>,
) -> Result<HermitianEigen<F>> {
    let (mut eigen, mut errors);
    if is_software::<F>() || a.rows() <= LARGEST {
        // The ends of an interval are known only to ε‖A‖ within the direct solver.
        let selection =
            if let Selection::Interval(..) = request.selection { Selection::All } else { request.selection.clone() };
        let with_vectors = Request { vectors: true, selection, ..request.clone() };
        eigen = sorted(a, order, &with_vectors)?;
        errors = relative_errors(a, scales, &eigen);
        if errors.is_none()
            && let Some(better) = certain(a, (order, scales), &with_vectors)?
        {
            (errors, eigen) = (relative_errors(a, scales, &better), better);
        }
    } else {
        (eigen, errors) = (sorted(a, order, request)?, None);
    }
    let ulp = F::Real::ulp(a.context());
    let places = match &request.selection {
        Selection::Interval(..) if is_software::<F>() || a.rows() <= LARGEST => {
            request.selection.places(eigen.values(), |value| formula!(value.absolute() * ulp * 8))
        }
        _ => 0..eigen.values().len(),
    };
    eigen.values = eigen.values[places.clone()].to_vec();
    eigen.vectors =
        eigen.vectors.submatrix(0..a.rows(), if request.vectors || request.left { places.clone() } else { 0..0 });
    Ok(match errors {
        _ if !request.accuracy => eigen,
        Some(errors) => eigen.with_errors(errors[places].to_vec()),
        None => eigen.with_normwise_errors(a),
    })
}
