//! The polynomial problem (A₀ + λA₁ + … + λᵈA_d)x = 0, through its companion pencil.
//!
//! λ = γμ is scaled so that the first and the last coefficient have the same norm (Fan, Lin and Van Dooren, 2004), and x is
//! the block of the pencil's vector with the least residual. If that leaves a large backward error, the coefficients differ too
//! much for one γ. Each edge of their Newton polygon then gives the γ for the eigenvalues of its size (Hammarling, Munro and Tisseur, 2013).

use super::result::{PencilEigen, check_range, ratio, scaled_error};
use super::vectors::image;
use crate::{Request, ascending, normalize};
use eigenfield_core::vector::{self, exponent_of, times_power};
use eigenfield_core::{Approximate, Complex, Error, ErrorKind, Field, Matrix, Ordered, Result, Rounded, formula};

/// The order of the coefficients, of which there are at least two.
pub fn common_order<F: Field>(coefficients: &[Matrix<F>]) -> Result<usize> {
    let [first, _, ..] = coefficients else {
        return Err(Error::invalid("a matrix polynomial needs at least two coefficients, A0 and A1"));
    };
    for (k, a) in coefficients.iter().enumerate() {
        let (n, m) = (first.rows(), a.checked_order().map_err(|error| error.at(format!("A{k}")))?);
        if m != n {
            return Err(Error::invalid(format!("A0 is {n}×{n} and A{k} is {m}×{m}, but they must have the same size")));
        }
    }
    Ok(first.rows())
}

/// The pencil (A, B) with the eigenvalues of the polynomial, and the eigenvectors (x, λx, …, λᵈ⁻¹x).
pub fn companion<F: Field>(coefficients: &[Matrix<F>]) -> [Matrix<F>; 2] {
    let (context, n, degree) = (coefficients[0].context(), coefficients[0].rows(), coefficients.len() - 1);
    let (size, last) = (n * degree, n * (degree - 1));
    let a = Matrix::from_fn_in(context, size, size, |i, j| {
        if i < last {
            F::integer(context, (j == i + n).into())
        } else {
            coefficients[j / n][(i - last, j % n)].negated()
        }
    });
    let mut b = Matrix::identity_in(context, size);
    b.block_mut(last..size, last..size).copy_from(coefficients[degree].view());
    [a, b]
}

/// Eigenpairs with the backward error of each.
struct Attempt<R: Approximate> {
    eigen: PencilEigen<R>,
    backward: Vec<R>,
}

/// ‖P(α, β)x‖ / (‖x‖ Σ|α|ᵏβᵈ⁻ᵏ‖Aₖ‖) for each column of x.
fn backward_errors<F: Rounded>(
    coefficients: &[Matrix<F>],
    pairs: &[(Complex<F::Real>, F::Real)],
    x: &Matrix<Complex<F::Real>>,
) -> Vec<F::Real> {
    let context = x.context();
    let terms: Vec<_> = coefficients.iter().map(|a| (image(a, x), vector::norm(context, a.as_slice()))).collect();
    let error = |(j, (alpha, beta)): (usize, &(Complex<F::Real>, F::Real))| {
        let size = alpha.modulus().larger(beta.clone());
        let (alpha, beta, mut weight) = (alpha.unscaled(&size), beta.over(&size), size.constant(1));
        let (mut residual, mut scale) = (vec![alpha.constant(0); x.rows()], size.constant(0));
        for (image, norm) in terms.iter().rev() {
            residual
                .iter_mut()
                .zip(image.column(j))
                .for_each(|(sum, term)| *sum = formula!(sum * alpha + term.scaled(&weight)));
            (scale, weight) = (formula!(scale * alpha.modulus() + norm * weight), weight.times(&beta));
        }
        let (residual, length) = (vector::norm(context, &residual), vector::norm(context, x.column(j)));
        if length.is_zero() {
            length.constant(1)
        } else if residual.is_zero() {
            residual
        } else {
            formula!(residual / length / scale)
        }
    };
    pairs.iter().enumerate().map(error).collect()
}

type Linear<'a, F> =
    &'a dyn Fn(&Matrix<F>, &Matrix<F>, &Request<<F as Field>::Real>) -> Result<PencilEigen<<F as Field>::Real>>;

/// The solution with γ = 2^`exponent`. `sizes` are the exponents of the coefficients.
fn attempt<F: Rounded>(
    coefficients: &[Matrix<F>],
    sizes: &[Option<i64>],
    exponent: i64,
    (request, linear): (&Request<F::Real>, Linear<F>),
) -> Result<Attempt<F::Real>> {
    let (context, n) = (coefficients[0].context(), coefficients[0].rows());
    let top = (0..).zip(sizes).filter_map(|(k, size)| Some(size.as_ref()? + k * exponent)).max().unwrap_or(0);
    let scaled: Vec<_> =
        (0..).zip(coefficients).map(|(k, a)| a.map(context, |x| times_power(x, k * exponent - top))).collect();
    let [a, b] = companion(&scaled);
    let mut eigen =
        linear(&a, &b, &Request { vectors: true, left: false, conditions: false, balance: false, ..request.clone() })?;
    let blocks = [0..n, a.rows() - n..a.rows()].map(|rows| eigen.vectors.submatrix(rows, 0..a.rows()));
    let [mut backward, other] = blocks.each_ref().map(|x| backward_errors(&scaled, &eigen.pairs, x));
    let [mut x, last] = blocks;
    for (j, other) in other.into_iter().enumerate() {
        if other < backward[j] {
            vector::copy(x.column_mut(j), last.column(j));
            backward[j] = other;
        }
        normalize(context, x.column_mut(j));
    }
    eigen.pairs.iter_mut().for_each(|(alpha, beta)| {
        (*alpha, *beta) = (times_power(alpha, exponent / 2), times_power(beta, exponent / 2 - exponent))
    });
    eigen.errors.iter_mut().for_each(|error| *error = scaled_error(error, exponent));
    (eigen.left, eigen.vectors) = (Matrix::zeros_in(context, n, 0), x);
    Ok(Attempt { eigen, backward })
}

impl<R: Approximate> Attempt<R> {
    fn worst(&self) -> R {
        vector::largest_part(self.eigen.vectors.context(), &self.backward)
    }

    fn select(&self, kept: &[usize]) -> Self {
        Self { eigen: self.eigen.select(kept), backward: kept.iter().map(|&k| self.backward[k].clone()).collect() }
    }

    /// In ascending order of modulus, with the moduli of the finite eigenvalues.
    fn by_modulus(&self) -> (Self, Vec<R>) {
        let modulus = |k: usize| Some((ratio(&self.eigen.pairs[k])?.modulus(), k));
        let mut finite: Vec<_> = (0..self.backward.len()).filter_map(modulus).collect();
        finite.sort_by(|x, y| ascending(&x.0, &y.0));
        let (moduli, mut order): (Vec<_>, Vec<_>) = finite.into_iter().unzip();
        order.extend((0..self.backward.len()).filter(|&k| modulus(k).is_none()));
        (self.select(&order), moduli)
    }

    fn joined(mut self, other: Self) -> Option<Self> {
        let (x, y) = (&self.eigen.vectors, &other.eigen.vectors);
        self.eigen.vectors = Matrix::from_column_major(
            x.context(),
            x.rows(),
            x.cols() + y.cols(),
            [x.as_slice(), y.as_slice()].concat(),
        )
        .ok()?;
        self.eigen.pairs.extend(other.eigen.pairs);
        self.eigen.errors.extend(other.eigen.errors);
        self.backward.extend(other.backward);
        Some(self)
    }
}

/// Goes through the eigenvalues by modulus, and takes each from that attempt which makes the sum of the backward errors least.
/// It changes attempts only where both see the same gap, so that no eigenvalue is taken twice.
fn spliced<R: Approximate>(attempts: &[Attempt<R>]) -> Option<Attempt<R>> {
    let (sorted, moduli): (Vec<_>, Vec<_>) = attempts.iter().map(Attempt::by_modulus).unzip();
    let is_gap = |below: usize, above: usize, k: usize| {
        moduli[below].get(k - 1).is_some_and(|x| moduli[above].get(k).is_none_or(|y| formula!(x + x / 64) < *y))
    };
    // For each attempt, the best choices so far that end with it.
    let mut paths = vec![(R::zero_in(sorted[0].eigen.vectors.context()), Vec::new()); sorted.len()];
    for k in 0..sorted[0].backward.len() {
        let extended = |to: usize| {
            let is_open = |&from: &usize| {
                from == to || k == 0 || [from, to].iter().all(|&x| is_gap(x, from, k) && is_gap(x, to, k))
            };
            let (sum, choices) =
                (0..paths.len()).filter(is_open).map(|from| &paths[from]).min_by(|x, y| ascending(&x.0, &y.0))?;
            Some((sum.plus(&sorted[to].backward[k]), [&choices[..], &[(to, k)]].concat()))
        };
        paths = (0..sorted.len()).map(extended).collect::<Option<_>>()?;
    }
    let (_, choices) = paths.into_iter().min_by(|x, y| ascending(&x.0, &y.0))?;
    let part =
        |run: &[(usize, usize)]| Some(sorted[run[0].0].select(&Vec::from_iter(run.iter().map(|choice| choice.1))));
    choices.chunk_by(|x, y| x.0 == y.0).map(part).reduce(|all, part| all?.joined(part?))?
}

/// The solution for coefficients of one size. `linear` solves a pencil.
pub fn solve<F: Rounded>(
    coefficients: &[Matrix<F>],
    request: &Request<F::Real>,
    linear: Linear<F>,
) -> Result<PencilEigen<F::Real>> {
    let (context, n, degree) = (coefficients[0].context(), coefficients[0].rows(), coefficients.len() - 1);
    let sizes: Vec<Option<i64>> = coefficients.iter().map(|a| a.iter().filter_map(exponent_of).max()).collect();
    let points: Vec<(i64, i64)> = (0..).zip(&sizes).filter_map(|(k, size)| Some((k, (*size)?))).collect();
    let slope = |from: (i64, i64), to: (i64, i64)| (from.1 - to.1) as f64 / (to.0 - from.0).max(1) as f64;
    let mean = points.first().zip(points.last()).map_or(0.0, |(&first, &last)| slope(first, last));
    let mut best = attempt(coefficients, &sizes, mean.round() as i64, (request, linear))?;
    let tolerance = F::Real::ulp(context).times(&F::Real::integer(context, (8 * n * degree) as i64));
    if best.worst() > tolerance && points.len() > 2 {
        let mut corners = vec![points[0]];
        while let Some(&next) =
            points.iter().rev().filter(|point| point.0 > corners[corners.len() - 1].0).min_by(|&&x, &&y| {
                slope(corners[corners.len() - 1], x).total_cmp(&slope(corners[corners.len() - 1], y))
            })
        {
            corners.push(next);
        }
        let mut attempts = vec![best];
        for edge in corners.windows(2).filter(|_| corners.len() > 2) {
            match attempt(coefficients, &sizes, slope(edge[0], edge[1]).round() as i64, (request, linear)) {
                Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                outcome => attempts.extend(outcome),
            }
        }
        let is_nearly_singular = attempts.iter().all(|attempt| attempt.eigen.is_nearly_singular);
        best = spliced(&attempts).unwrap_or_else(|| attempts.swap_remove(0));
        best.eigen.is_nearly_singular = is_nearly_singular;
    }
    let Attempt { mut eigen, backward } = best;
    // A backward error beyond rounding level moves its eigenvalue so many times further.
    eigen
        .errors
        .iter_mut()
        .zip(&backward)
        .for_each(|(error, backward)| error.mul_in(&backward.over(&tolerance).larger(tolerance.constant(1))));
    if !request.vectors {
        eigen.vectors = Matrix::zeros_in(context, n, 0);
    }
    check_range(&eigen.pairs).map(|()| eigen.sorted())
}
