//! A general problem is split into irreducible blocks, and each is balanced. The vectors then have to be brought back.

use super::choice::DENSE_GENERAL_ORDER;
use super::scaled::ScaledPencil;
use super::wanted::Wanted;
use crate::Solver;
use crate::few::{Balanced, BlockTriangular, Pairs, Problem, Start, choose, eigenvectors};
use crate::operator::{Operator, Sparse};
use crate::{ascending, normalize};
use eigenfield_core::{Complex, ErrorKind, Field, Matrix, Normed, Result, Rounded, formula, vector};

/// The wanted pairs, with the left vectors and errors that the solver asks for.
#[inline(never)]
pub(super) fn solve<F: Rounded>(
    solver: &Solver<F::Real>,
    a: &dyn Operator<F>,
    b: Option<&dyn Operator<F>>,
    wanted: &Wanted<F::Real>,
) -> Result<Pairs<F::Real>> {
    let is_hermitian = || a.is_hermitian() && b.is_none_or(Operator::is_hermitian);
    if solver.request.balance
        && wanted.selection().is_none()
        && !is_hermitian()
        && let Some(a) = a.sparse()
        && let Some(b) = b.map_or(Some(None), |b| b.sparse().map(Some))
    {
        let general = General { solver, a: &a, b: b.as_deref(), wanted };
        let outcome = match BlockTriangular::new(general.a, general.b) {
            Some(form) => general.by_blocks(&form).map(Some),
            None => general.by_balancing(),
        };
        // Any other failure is left to the problem as it was given, which may not share it.
        match outcome {
            Ok(Some(pairs)) => return Ok(pairs),
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            _ => {}
        }
    }
    ScaledPencil::new(a, b)?.solve(solver, wanted)
}

fn operator<F: Rounded>(a: &Sparse<F>) -> &dyn Operator<F> {
    a
}

/// A problem that is not Hermitian, and whose entries are known.
struct General<'a, F: Rounded> {
    solver: &'a Solver<F::Real>,
    a: &'a Sparse<F>,
    b: Option<&'a Sparse<F>>,
    wanted: &'a Wanted<F::Real>,
}

impl<F: Rounded> General<'_, F> {
    /// The best among the best of each diagonal block.
    fn by_blocks(&self, form: &BlockTriangular) -> Result<Pairs<F::Real>> {
        let context = self.a.context();
        let part = self.wanted.part(&context).expect("a general problem has no interval");
        let mut pairs = Pairs::empty(&context, self.a.rows());
        pairs.findings.is_confirmed = true;
        let mut blocks = Vec::new();
        // The block of each value, and its column there.
        let mut origins = Vec::new();
        for (block, indices) in form.blocks().iter().enumerate() {
            let a = self.a.principal_submatrix(indices);
            let b = self.b.map(|b| b.principal_submatrix(indices));
            let wanted = self.wanted.clone().with_count(part.count().min(indices.len()));
            let mut own = solve(self.solver, &a, b.as_ref().map(operator), &wanted)?;
            if !own.findings.is_confirmed {
                ScaledPencil::new(&a, b.as_ref().map(operator))?.confirm(self.solver, &wanted, &mut own)?;
            }
            origins.extend((0..own.values.len()).map(|column| (block, column)));
            pairs.values.append(&mut own.values);
            pairs.errors.append(&mut own.errors);
            pairs.error_growth = pairs.error_growth.max(own.error_growth);
            pairs.is_converged &= own.is_converged;
            pairs.findings.is_confirmed &= own.findings.is_confirmed;
            pairs.findings.is_doubtful |= own.findings.is_doubtful;
            pairs.findings.has_infinite |= own.findings.has_infinite;
            blocks.push(own);
        }
        let chosen = choose(&part, &pairs.values, &pairs.errors, &mut pairs.findings);
        let origins: Vec<(usize, usize)> = chosen.iter().map(|&j| origins[j]).collect();
        let mut pairs = pairs.select(&chosen);
        // A tie at the end of a block's own choice matters only if all of that choice is kept.
        pairs.findings.is_tied |= origins.first().is_some_and(|&(first, _)| {
            blocks[first].findings.is_tied && origins.iter().all(|&(block, _)| block == first)
        });

        let scaled = ScaledPencil::new(self.a, self.b.map(operator))?;
        let problem = scaled.problem(self.solver, self.wanted)?;
        let values = scaled.scaled_values(&pairs.values);
        let extended = |problem: &Problem<Complex<F::Real>>, is_left: bool| {
            let adjoint = is_left.then(|| form.adjoint());
            let mut vectors = Matrix::zeros_in(&context, problem.order(), values.len());
            for (j, (&(block, column), value)) in origins.iter().zip(&values).enumerate() {
                let own = &blocks[block];
                let mut x = match &adjoint {
                    Some(form) => {
                        form.extend(problem, blocks.len() - 1 - block, &value.conjugate(), own.left.column(column))
                    }
                    None => form.extend(problem, block, value, own.vectors.column(column)),
                }?;
                normalize(&context, &mut x);
                vector::copy(vectors.column_mut(j), &x);
            }
            Ok(vectors)
        };
        pairs.vectors = problem.in_complex_field(&|problem| extended(problem, false))?;
        if self.solver.request.needs_left() {
            let adjoint = |a: &Sparse<F>| a.adjoint()?.try_map(&context, |x| Ok(x.to_complex()));
            pairs.left = problem.converted(&adjoint, &|problem| extended(problem, true))?;
        }
        scaled.measure(&problem, &mut pairs);
        Ok(pairs)
    }

    fn balanced(&self) -> Result<Option<Balanced<F>>> {
        if let Some(symmetrized) = Balanced::symmetrized(self.a, self.b)? {
            return Ok(Some(symmetrized));
        }
        match self.b {
            None => Balanced::by_similarity(self.a),
            // The dense solver balances a pencil by itself.
            Some(_) if self.a.rows() <= DENSE_GENERAL_ORDER && self.solver.method != crate::Method::Direct => Ok(None),
            Some(b) => Balanced::equilibrated(self.a, b),
        }
    }

    /// `None` if there is nothing to balance, or the vectors that were asked for do not survive the way back.
    fn by_balancing(&self) -> Result<Option<Pairs<F::Real>>> {
        let Some(balanced) = self.balanced()? else { return Ok(None) };
        let inner = ScaledPencil::new(&balanced.a, balanced.b.as_ref().map(operator))?;
        let mut pairs = inner.solve(self.solver, self.wanted)?;
        inner.confirm(self.solver, self.wanted, &mut pairs)?;
        let factor = formula!(balanced.perturbation + 1);
        vector::scale(&mut pairs.errors, &factor);

        let peak =
            |x: &[Complex<F::Real>]| (0..x.len()).max_by(|&i, &j| ascending(&x[i].magnitude(), &x[j].magnitude()));
        let peaks: Vec<Option<usize>> = pairs.vectors.columns().map(peak).collect();
        balanced.right.apply(&mut pairs.vectors);
        balanced.left.apply(&mut pairs.left);
        let scaled = ScaledPencil::new(self.a, self.b.map(operator))?;
        let problem = scaled.problem(self.solver, self.wanted)?;
        let values = scaled.scaled_values(&pairs.values);
        let mut are_accurate = repair(&problem, &values, &peaks, &mut pairs.vectors)?;
        if self.solver.request.needs_left() {
            let conjugates: Vec<_> = values.iter().map(Field::conjugate).collect();
            let (left, is_accurate) = problem.converted(&Sparse::adjoint, &|adjoint| {
                let mut left = pairs.left.clone();
                repair(adjoint, &conjugates, &peaks, &mut left).map(|is_accurate| (left, is_accurate))
            })?;
            pairs.left = left;
            are_accurate &= is_accurate;
        }
        scaled.measure(&problem, &mut pairs);
        Ok((are_accurate || !self.solver.request.needs_right()).then_some(pairs))
    }
}

/// Undoing a scaling can magnify the errors in the small entries of a vector. Inverse iteration mends those whose residuals show it.
/// Returns whether all residuals are then rounding errors.
fn repair<F: Rounded>(
    problem: &Problem<F>,
    values: &[Complex<F::Real>],
    peaks: &[Option<usize>],
    vectors: &mut Matrix<Complex<F::Real>>,
) -> Result<bool> {
    let fits =
        |j: usize, x: &[Complex<F::Real>]| problem.residual(&values[j], x) <= problem.residual_tolerance(&values[j]);
    let poor: Vec<usize> = (0..values.len()).filter(|&j| !fits(j, vectors.column(j))).collect();
    if poor.is_empty() || problem.ensure_factors().is_err() {
        return Ok(poor.is_empty());
    }
    let start = |&j: &usize| Start { value: values[j].clone(), vector: Some(vectors.column(j)), peak: peaks[j] };
    let better = eigenvectors(problem, &poor.iter().map(start).collect::<Vec<_>>())?;
    for (&j, x) in poor.iter().zip(better.columns()) {
        vector::copy(vectors.column_mut(j), x);
        normalize(better.context(), vectors.column_mut(j));
    }
    Ok(poor.iter().all(|&j| fits(j, vectors.column(j))))
}
