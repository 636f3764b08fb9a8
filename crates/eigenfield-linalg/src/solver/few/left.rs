//! The left vectors of some pairs, and the errors that follow from them.

use super::choice;
use crate::Solver;
use crate::few::{Pairs, Part, Problem, Start, eigenvectors};
use crate::normalize;
use crate::operator::Sparse;
use eigenfield_core::{Complex, Error, ErrorKind, Field, Matrix, Ordered, Result, Rounded, formula};

/// The eigenvalues of the adjoint that are at most this many times as far as the nearest are taken for copies of it.
const COPY_DISTANCE: i64 = 1024;

/// Adds the left vectors and the errors, as far as the solver asks for them and the method has not given them.
pub(super) fn complete<F: Rounded>(
    solver: &Solver<F::Real>,
    problem: &Problem<F>,
    part: &Part<F::Real>,
    pairs: &mut Pairs<F::Real>,
) -> Result<()> {
    let count = pairs.values.len();
    let lacks_left = solver.request.needs_left() && pairs.left.cols() < count;
    let can_estimate = problem.is_definite() || problem.has_entries();
    let lacks_errors = solver.request.accuracy && can_estimate && pairs.errors.len() < count;
    if !lacks_left && !lacks_errors {
        return Ok(());
    }
    let mut disagreements = vec![F::Real::zero_in(pairs.vectors.context()); count];
    let left = if problem.has_real_spectrum() {
        None
    } else if pairs.is_factored && !matches!(part, Part::Near(..)) {
        Some(by_inverse_iteration(problem, pairs)?)
    } else {
        Some(by_second_run(solver, problem, part, pairs, &mut disagreements)?)
    };
    if lacks_errors {
        let left = left.as_ref().unwrap_or(&pairs.vectors);
        let error = |j: usize| {
            formula!(pairs.backward_errors[j] / pairs.overlap(problem, left.column(j), j) + disagreements[j])
        };
        pairs.errors = (0..count).map(error).collect();
    }
    if lacks_left {
        pairs.left = left.unwrap_or_else(|| pairs.vectors.clone());
    }
    Ok(())
}

/// For eigenvalues that took several shifts, a factorisation for each is cheaper than a second search.
fn by_inverse_iteration<F: Rounded>(problem: &Problem<F>, pairs: &Pairs<F::Real>) -> Result<Matrix<Complex<F::Real>>> {
    let start = |(value, x): (&Complex<F::Real>, _)| Start { value: value.conjugate(), vector: Some(x), peak: None };
    let starts: Vec<_> = pairs.values.iter().zip(pairs.vectors.columns()).map(start).collect();
    let mut left = problem.converted(&Sparse::adjoint, &|adjoint| eigenvectors(adjoint, &starts))?;
    (0..left.cols()).for_each(|j| normalize(pairs.vectors.context(), left.column_mut(j)));
    Ok(left)
}

/// The same search on the adjoint. `disagreements` gets how far the two runs differ about each eigenvalue.
fn by_second_run<F: Rounded>(
    solver: &Solver<F::Real>,
    problem: &Problem<F>,
    part: &Part<F::Real>,
    pairs: &Pairs<F::Real>,
    disagreements: &mut [F::Real],
) -> Result<Matrix<Complex<F::Real>>> {
    // One more, because a tie may be broken the other way.
    let part = part.map(Field::conjugate).widened(usize::from(pairs.findings.is_tied), problem.order());
    let solver = solver.clone().vectors(true).left_vectors(false).conditions(false).accuracy(false);
    let mut adjoint = problem.converted(&Sparse::adjoint, &|adjoint| choice::solve(&solver, adjoint, &part))?;
    if !F::COMPLEX {
        let not_real: Vec<usize> = (0..adjoint.values.len()).filter(|&k| !adjoint.values[k].im.is_zero()).collect();
        adjoint.append(adjoint.conjugate().select(&not_real))?;
    }
    let mut chosen = Vec::new();
    for (j, value) in pairs.values.iter().enumerate() {
        let distances: Vec<F::Real> =
            adjoint.values.iter().map(|other| other.conjugate().minus(value).modulus()).collect();
        let Some(least) = distances.iter().cloned().reduce(Ordered::smaller) else {
            return Err(Error::new(
                ErrorKind::NoConvergence,
                "the left eigenvectors, which tell the errors of the eigenvalues, did not converge",
            ));
        };
        // Among the copies of a multiple eigenvalue, the one that fits best and is still free.
        let radius = formula!((least + pairs.backward_errors[j]) * least.constant(COPY_DISTANCE));
        let copies = (0..distances.len()).filter(|&k| distances[k] <= radius);
        let scored = copies.map(|k| (!chosen.contains(&k), pairs.overlap(problem, adjoint.vectors.column(k), j), k));
        let (_, _, k) = scored.reduce(|best, next| if next > best { next } else { best }).expect("the nearest is near");
        chosen.push(k);
        disagreements[j] = least;
    }
    Ok(adjoint.vectors.select_columns(&chosen))
}
