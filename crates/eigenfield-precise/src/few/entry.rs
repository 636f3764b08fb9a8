//! [`Solver::solve_few`]: checks and scaling before the search, and left vectors and errors after it.

use super::choice::{self, converted};
use super::result::FewEigen;
use super::wanted::{Goal, Wanted};
use crate::Solver;
use eigenfield_core::vector::{exponent_of, scale_by_power, times_power};
use eigenfield_core::{Approximate, Complex, Error, ErrorKind, Field, Matrix, Ordered, Result, Rounded, formula};
use eigenfield_linalg::few::{Limits, Pairs, Part, Problem, Side, indices_within};
use eigenfield_linalg::operator::{Operator, Sparse, checked_order};
use eigenfield_linalg::{Accuracy, Selection};
use std::borrow::Cow;

/// Without vectors, a long range is solved in pieces of this many, so that memory does not grow with it.
const PIECE: usize = 64;

/// An operator with its entries, which are divided by 2^`exponent` if they are far from 1.
struct Scaled<'a, F: Rounded> {
    action: &'a dyn Operator<F>,
    entries: Option<Cow<'a, Sparse<F>>>,
    exponent: i64,
}

impl<'a, F: Rounded> Scaled<'a, F> {
    fn new(action: &'a dyn Operator<F>) -> Result<Self> {
        let (context, mut entries) = (action.context(), action.sparse());
        let largest = entries.iter().flat_map(|a| a.triplets()).filter_map(|entry| exponent_of(entry.2)).max();
        let exponent =
            largest.filter(|largest| largest.abs() > (F::Real::exponent_range(&context).1 / 16).min(60)).unwrap_or(0);
        if let Some(a) = entries.as_mut().filter(|_| exponent != 0) {
            *a = Cow::Owned(a.try_map(&context, |x| Ok(times_power(x, -exponent)))?);
        }
        Ok(Self { action, entries, exponent })
    }

    fn side(&self) -> Result<Side<'_, F>> {
        let is_full =
            |a: &Sparse<F>| self.exponent == 0 && self.action.dense().is_some() && 8 * a.stored() > a.rows().pow(2);
        match self.entries.as_deref() {
            Some(entries) if !is_full(entries) => Side::of(entries),
            entries => Side::new(self.action, entries),
        }
    }
}

/// For each pair a left vector, the modulus of y*Bx, and how far the two runs disagree about the eigenvalue.
struct Left<R: Approximate> {
    vectors: Matrix<Complex<R>>,
    overlaps: Vec<R>,
    disagreements: Vec<R>,
}

impl<R: Approximate> Solver<R> {
    /// A few eigenvalues of a large matrix, or of the pencil Ax = λBx, in memory that grows with the entries and not with n².
    ///
    /// It chooses among plain Krylov–Schur, shift and invert, and the dense solver. At high precision it refines pairs from f64,
    /// where that contracts. [`Method::Direct`](crate::Method::Direct) insists on the iteration at the working precision. The
    /// solver's own selection does not apply. For a general matrix, left vectors, conditions and errors take a second run on A*.
    ///
    /// ```
    /// # use {eigenfield_linalg::operator::Band, eigenfield_precise::{Solver, Wanted}};
    /// let a = Band::from_fn(&(), 9999, 1, 1, |i, j| if i == j { 2.0f64 } else { -1.0 })?;
    /// let eigen = Solver::new().solve_few(&a, None, &Wanted::near(2.0, 3))?;
    /// assert!(eigen.is_converged() && (eigen.values()[1].re - 2.0).abs() < 1e-13);
    /// # Ok::<(), eigenfield_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the sizes do not fit, an entry or a product is not finite, or the part needs a factorisation that would pass the memory
    /// limit ([`ErrorKind::Limit`]) or for which the operator gives no entries. An iteration that does not converge is no error:
    /// see [`FewEigen::is_converged`].
    #[inline(never)]
    pub fn solve_few<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        a: &dyn Operator<F>,
        b: Option<&dyn Operator<F>>,
        wanted: &Wanted<R>,
    ) -> Result<FewEigen<R>> {
        let (n, context, request) = (checked_order(a)?, a.context(), &self.request);
        wanted.validate(&context, n, b.map(checked_order).transpose().map_err(|error| error.at("B"))?)?;
        let (a, b) = (Scaled::new(a)?, b.map(Scaled::new).transpose()?);
        let exponent = a.exponent - b.as_ref().map_or(0, |b| b.exponent);
        let products = wanted.products.unwrap_or(1000 * R::significand_bits(&context).max(53) as usize);
        let limits = Limits { products, memory: wanted.memory, monitor: request.monitor.clone() };
        let mut problem = Problem::new(a.side()?, b.as_ref().map(Scaled::side).transpose()?, limits)?;
        let part = scaled_part(&problem, wanted, exponent)?;

        let mut pairs =
            Pairs { is_confirmed: true, ..Pairs::new(&problem, Vec::new(), Matrix::zeros_in(&context, n, 0)) };
        let (mut left, mut conditions, mut errors) = (Matrix::zeros_in(&context, n, 0), Vec::new(), Some(Vec::new()));
        let pieces = match &part {
            Part::Indices(all) if !request.vectors && !request.left => {
                all.clone().step_by(PIECE).map(|first| Part::Indices(first..all.end.min(first + PIECE))).collect()
            }
            _ => Vec::from_iter((part.count() > 0).then(|| part.clone())),
        };
        for piece in &pieces {
            let mut found = choice::solve(&mut problem, piece, self.method)?;
            let can_estimate = request.accuracy && (problem.is_definite() || problem.has_entries());
            if request.needs_left() || can_estimate {
                let own = self.left_of(&problem, &found, piece)?;
                let error = |j: usize| formula!(found.backward_errors[j] / own.overlaps[j] + own.disagreements[j]);
                errors.iter_mut().for_each(|errors| errors.extend((0..found.values.len()).map(error)));
                conditions
                    .extend(own.overlaps.iter().filter(|_| request.conditions).map(|overlap| formula!(1 / overlap)));
                left = own.vectors;
            }
            errors = errors.filter(|_| can_estimate);
            if !request.vectors {
                found.vectors = Matrix::zeros_in(&context, n, 0);
            }
            let flags = (
                pairs.is_confirmed && found.is_confirmed,
                found.is_tied && !matches!(piece, Part::Indices(_)),
                found.is_factored,
            );
            pairs = pairs.joined(found)?;
            (pairs.is_confirmed, pairs.is_tied, pairs.is_factored) = flags;
            if !pairs.is_converged {
                break;
            }
        }
        scale_by_power(&context, &mut pairs.values, exponent);
        scale_by_power(&context, &mut pairs.residuals, a.exponent);
        scale_by_power(&context, &mut pairs.backward_errors, a.exponent);
        scale_by_power(&context, &mut conditions, exponent - a.exponent);
        errors.iter_mut().for_each(|errors| scale_by_power(&context, errors, exponent));
        if pairs.values.iter().any(|value| value.validate().is_err()) {
            return Err(Error::new(ErrorKind::NotInField, "an eigenvalue is too large for this field"));
        }
        // These errors come from residuals, and so do not grow with the order.
        let accuracy =
            errors.filter(|_| request.accuracy).map(|errors| Accuracy::new(&context, &pairs.values, errors, 1));
        Ok(FewEigen { pairs, left, conditions, accuracy })
    }

    fn left_of<F: Rounded<Real = R, Context = R::Context>>(
        &self,
        problem: &Problem<F>,
        pairs: &Pairs<R>,
        part: &Part<R>,
    ) -> Result<Left<R>> {
        let (count, context) = (pairs.values.len(), pairs.vectors.context());
        let shown = |vectors: &Matrix<_>, places: &[usize]| {
            vectors.select_columns(if self.request.left { places } else { &[] })
        };
        if problem.is_definite() || count == 0 {
            let overlaps = (0..count).map(|j| pairs.overlap(problem, pairs.vectors.column(j), j)).collect();
            return Ok(Left {
                vectors: shown(&pairs.vectors, &Vec::from_iter(0..count)),
                overlaps,
                disagreements: vec![R::zero_in(context); count],
            });
        }
        // One more, because a tie may be broken the other way.
        let part =
            part.map(Field::conjugate).with_count(problem.order().min(part.count() + usize::from(pairs.is_tied)));
        let adjoint = converted(problem, &Sparse::adjoint, problem.limits.clone(), &|adjoint| {
            choice::solve(adjoint, &part, self.method)
        })?;
        let mut candidates = (adjoint.values.iter().map(Field::conjugate).collect::<Vec<_>>(), adjoint.vectors);
        if !F::COMPLEX {
            // The left vector of the conjugate of a real problem's eigenvalue is the conjugate vector.
            let (values, y) = &candidates;
            let both = Matrix::from_fn_in(context, y.rows(), 2 * y.cols(), |i, j| {
                if j < y.cols() { y[(i, j)].clone() } else { y[(i, j - y.cols())].conjugate() }
            });
            candidates = ([values.clone(), adjoint.values].concat(), both);
        }
        let (values, y) = candidates;
        let (mut places, mut overlaps, mut disagreements) = (Vec::new(), Vec::new(), Vec::new());
        for j in 0..count {
            let distances: Vec<R> = values.iter().map(|value| value.minus(&pairs.values[j]).modulus()).collect();
            let Some(least) = distances.iter().cloned().reduce(Ordered::smaller) else {
                return Err(Error::new(
                    ErrorKind::NoConvergence,
                    "the left eigenvectors, which tell the errors of the eigenvalues, did not converge",
                ));
            };
            // Among the copies of a multiple eigenvalue, the one that fits best and is still free.
            let is_taken = |k: usize| {
                places.iter().any(|&taken: &usize| {
                    taken == k
                        || (!F::COMPLEX && values[k].im.is_zero() && taken % (y.cols() / 2) == k % (y.cols() / 2))
                })
            };
            let near =
                (0..values.len()).filter(|&k| distances[k] <= formula!((least + pairs.backward_errors[j]) * 1024));
            let scored = near.map(|k| (!is_taken(k), pairs.overlap(problem, y.column(k), j), k));
            let (_, overlap, k) =
                scored.reduce(|best, next| if next > best { next } else { best }).expect("the nearest is near");
            places.push(k);
            overlaps.push(overlap);
            disagreements.push(least);
        }
        Ok(Left { vectors: shown(&y, &places), overlaps, disagreements })
    }
}

/// What is wanted of a problem whose eigenvalues are divided by 2^`exponent`.
fn scaled_part<F: Rounded>(problem: &Problem<F>, wanted: &Wanted<F::Real>, exponent: i64) -> Result<Part<F::Real>> {
    if wanted.selection().is_some() && !problem.is_definite() {
        let message = "eigenvalues can be selected only if A is Hermitian, and B is Hermitian and positive definite";
        return Err(if problem.b.is_some() {
            Error::invalid(message)
        } else {
            Selection::<F::Real>::needs_hermitian()
        });
    }
    let context = problem.a.action.context();
    // A target far outside the spectrum would round all distances to one.
    let reach = formula!(problem.scale() / F::Real::ulp(&context).root().root());
    let scaled = |x: &F::Real| times_power(x, -exponent);
    let within_reach = |z: &Complex<F::Real>| match times_power(z, -exponent) {
        scaled
            if problem.b.is_none()
                && (scaled.validate().is_err() || scaled.modulus() > reach)
                && problem.is_definite() =>
        {
            Complex::from_real(scaled.re.smaller(reach.clone()).larger(reach.negated()))
        }
        scaled => scaled,
    };
    match (&wanted.goal, wanted.part(&context)) {
        (Goal::Interval(low, high), _) => Ok(Part::Indices(indices_within(problem, &scaled(low), &scaled(high))?)),
        (_, Some(Part::Near(target, _))) if !F::COMPLEX && !target.im.is_zero() && !problem.is_definite() => {
            Err(Error::invalid("a target off the real axis needs the matrix in a complex field"))
        }
        (_, part) => Ok(part.expect("only an interval is no part").map(within_reach)),
    }
}
