//! The choice of a method for a few eigenvalues.

use super::refine::refine;
use crate::refine::Multi;
use crate::{Method, Solver};
use eigenfield_core::kernels::is_software;
use eigenfield_core::{Approximate, Complex, Error, ErrorKind, Field, Matrix, Result, Rounded, memory, vector};
use eigenfield_linalg::few::{self, Census, Limits, Pairs, Part, Problem, Side, census};
use eigenfield_linalg::operator::{Sparse, apply_to_columns};

/// Up to this order the dense solver is as fast as any iteration.
const SMALL: usize = 64;
/// Up to this order it takes a fraction of a second in hardware floats, and settles what an iteration on a general matrix can only make likely.
const MODEST: usize = 500;
/// Up to this order it takes over from an iteration that has taken as long.
const AFFORDABLE: usize = 3000;

/// The pairs of a part that is not empty, ascending.
#[inline(never)]
pub(super) fn solve<F: Rounded>(
    problem: &mut Problem<F>,
    part: &Part<F::Real>,
    method: Method,
) -> Result<Pairs<F::Real>> {
    let (n, context) = (problem.order(), problem.a.action.context());
    let is_modest = n <= MODEST && !problem.is_definite() && !is_software::<F>();
    if method != Method::Direct && (n <= SMALL || n <= 3 * part.count() || is_modest) {
        return densely(problem, part, method);
    }
    if const { F::Real::LADDER.is_some() }
        && method != Method::Direct
        && F::bits(&context) > f64::MANTISSA_DIGITS
        && problem.has_entries()
    {
        let refined =
            if F::COMPLEX { from_f64::<F, Complex<f64>>(problem, part) } else { from_f64::<F, f64>(problem, part) };
        match refined {
            Ok(Some(pairs)) => return Ok(pairs),
            Err(error) if matches!(error.kind(), ErrorKind::Cancelled | ErrorKind::Limit) => return Err(error),
            _ => {}
        }
    }
    let is_affordable =
        method != Method::Direct && n <= AFFORDABLE && memory::ensure_matrices::<F>(&context, 8, n, n).is_ok();
    let most = problem.limits.products;
    let limit = if is_affordable && !problem.is_definite() { most.min(n * n / 100 + 500) } else { most };
    problem.limits.products = limit;
    let outcome = few::solve(problem, part);
    problem.limits.products = most;
    match outcome {
        Ok(pairs) if !pairs.is_converged && limit < most => densely(problem, part, method),
        Err(error) if is_affordable && matches!(error.kind(), ErrorKind::NoConvergence | ErrorKind::Singular) => {
            densely(problem, part, method)
        }
        outcome => outcome,
    }
}

fn densely<F: Rounded>(problem: &Problem<F>, part: &Part<F::Real>, method: Method) -> Result<Pairs<F::Real>> {
    let (n, context) = (problem.order(), problem.a.action.context());
    let dense = |side: &Side<F>| match side.entries {
        Some(entries) => entries.to_dense(),
        None => memory::ensure_matrices::<F>(&context, 2, n, n)
            .map(|()| apply_to_columns(side.action, &Matrix::identity_in(&context, n))),
    };
    let (solver, mut a) = (Solver::new().method(method).monitor(problem.limits.monitor.clone()), dense(&problem.a)?);
    if problem.is_definite() && problem.a.entries.is_none() {
        // Products are Hermitian only up to rounding.
        a = Matrix::from_fn_in(&context, n, n, |i, j| {
            a[(i, j)].plus(&a[(j, i)].conjugate()).over(&F::integer(&context, 2))
        });
    }
    let (values, vectors) = match &problem.b {
        None => solver.solve(&a)?.into_parts(),
        Some(b) => {
            let eigen = solver.solve_pencil(&a, &dense(b)?)?;
            let finite: Vec<_> = eigen.values().into_iter().flatten().collect();
            let needed = if matches!(part, Part::Near(..)) { part.count() } else { n };
            if finite.len() < needed {
                let message = format!(
                    "B is singular, and {} of the {n} eigenvalues are infinite; ask for finite ones near a number",
                    n - finite.len()
                );
                return Err(Error::new(ErrorKind::Singular, message));
            }
            (finite, eigen.vectors().clone())
        }
    };
    // One more than is wanted shows a tie.
    let mut places = Vec::from_iter(0..values.len());
    match part {
        Part::Indices(indices) => places = indices.clone().collect(),
        _ => vector::sort_places(&mut places, &|i, j| {
            eigenfield_linalg::ascending(&part.rank(&values[i]), &part.rank(&values[j]))
        }),
    }
    places.truncate(part.count() + 1);
    let pairs =
        Pairs::new(problem, places.iter().map(|&j| values[j].clone()).collect(), vectors.select_columns(&places));
    Ok(Pairs { is_confirmed: true, ..pairs.best(part) })
}

/// Runs `work` on the problem in another field.
pub(super) fn converted<F: Rounded, G: Rounded, T>(
    problem: &Problem<F>,
    convert: &dyn Fn(&Sparse<F>) -> Result<Sparse<G>>,
    limits: Limits,
    work: &dyn Fn(&mut Problem<G>) -> Result<T>,
) -> Result<T> {
    let side = |side: &Side<F>| {
        convert(side.entries.ok_or_else(|| Error::invalid("this needs an operator that gives its entries"))?)
    };
    let (a, b) = (side(&problem.a)?, problem.b.as_ref().map(side).transpose()?);
    work(&mut Problem::new(Side::of(&a)?, b.as_ref().map(Side::of).transpose()?, limits)?)
}

fn from_f64<F: Rounded, Low: Rounded<Real = f64, Context = ()>>(
    problem: &Problem<F>,
    part: &Part<F::Real>,
) -> Result<Option<Pairs<F::Real>>> {
    let (context, rough) = (problem.a.action.context(), part.map(Multi::lower));
    let limits = Limits { products: problem.limits.products.min(50_000), ..problem.limits.clone() };
    let refined = converted(problem, &|a| a.try_map(&(), |x| Ok(x.lower::<Low>())), limits.clone(), &|low| {
        // Rounding may make a matrix Hermitian, or B indefinite.
        if low.is_definite() != problem.is_definite() {
            return Ok(None);
        }
        let pairs = solve(low, &rough, Method::Auto)?;
        if !pairs.is_converged {
            return Ok(None);
        }
        if F::COMPLEX || pairs.values.iter().all(|value| value.im == 0.0) {
            return refine(problem, low, &pairs);
        }
        converted(problem, &|a| a.try_map(&context, |x| Ok(x.to_complex())), limits.clone(), &|problem| {
            converted(low, &|a| a.try_map(&(), |x| Ok(x.to_complex())), limits.clone(), &|low| {
                Ok(refine(problem, low, &pairs)?.map(with_symmetry))
            })
        })
    })?;
    let Some(mut pairs) = refined.map(|pairs| pairs.accepted(problem, part)).filter(|pairs| pairs.is_converged) else {
        return Ok(None);
    };
    // What f64 took for a tie may be none.
    if pairs.is_tied && problem.is_definite() && problem.ensure_factors().is_ok() {
        let part = if let Part::Near(..) = part {
            part.map(|target| Complex::from_real(target.re.clone()))
        } else {
            part.clone()
        };
        match census(problem, &pairs, &part)? {
            Census::Missed => return Ok(None),
            verdict => pairs.is_tied = verdict == Census::Tied,
        }
    }
    Ok(Some(pairs))
}

/// The pairs of a real problem that were refined as complex ones, with conjugates made exactly so.
fn with_symmetry<R: Approximate>(mut pairs: Pairs<R>) -> Pairs<R> {
    let (count, mut is_paired) = (pairs.values.len(), vec![false; pairs.values.len()]);
    let is_near = |x: &Complex<R>, y: &Complex<R>| {
        x.minus(&y.conjugate()).modulus() <= x.modulus().times(&R::ulp(&x.context()).root())
    };
    for j in 0..count {
        let value = pairs.values[j].clone();
        if value.im <= value.im.constant(0) {
            continue;
        }
        if let Some(k) = (0..count)
            .find(|&k| !is_paired[k] && pairs.values[k].im.is_below_zero() && is_near(&pairs.values[k], &value))
        {
            let conjugate: Vec<_> = pairs.vectors.column(j).iter().map(Field::conjugate).collect();
            pairs.vectors.column_mut(k).clone_from_slice(&conjugate);
            (pairs.values[k], pairs.residuals[k], is_paired[k]) = (value.conjugate(), pairs.residuals[j].clone(), true);
        }
    }
    pairs
}
