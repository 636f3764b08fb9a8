//! Eigenvectors that fit the proven eigenvalues. Those of a solver fit its own, which may be far off if ill-conditioned.

use super::bound::Bound;
use super::convert::{Mpfr, rounded};
use super::matching::nearest_free;
use super::rounding::radius_of;
use eigenfield_core::kernels::{Update, matvec};
use eigenfield_core::{Complex, Field, Matrix, Result, Seeded};
use eigenfield_exact::Ball;
use eigenfield_linalg::Solver;
use eigenfield_linalg::factor::Hessenberg;
use eigenfield_linalg::iterate::{Stop, VectorIteration};
use eigenfield_linalg::{Eigen, Monitor, Request, normalize};
use rug::Float;

type Vectors = Matrix<Complex<Float>>;

/// What `request` asks for, in the order of the discs, with residuals of 2^-`bits` beyond the radii.
pub(super) fn for_discs<F: Mpfr>(
    a: &Matrix<F>,
    discs: &[Ball],
    wanted: &[usize],
    known: Option<Eigen<Float>>,
    bits: i64,
    request: &Request<Float>,
) -> Result<Eigen<Float>> {
    let (precision, monitor) = (a.context(), &request.monitor);
    let solve = || Solver::new().left_vectors(request.needs_left()).monitor(monitor.clone()).solve(a);
    let eigen = known.map_or_else(solve, Ok)?;
    let centres = discs.iter().map(|disc| rounded(&disc.centre, precision)).collect::<Result<Vec<_>>>()?;
    let nearest = nearest_free(eigen.values(), &centres);
    let order: Vec<usize> = wanted.iter().map(|&k| nearest[k]).collect();
    let centres: Vec<Complex<Float>> = wanted.iter().map(|&k| centres[k].clone()).collect();
    let [mut right, mut left] =
        [eigen.vectors(), eigen.left_vectors()].map(|x| x.select_columns(&order[..x.cols().min(order.len())]));
    // The eigenvalues of a Hermitian matrix are as accurate as its residuals are small.
    if !a.is_hermitian() {
        let floor = a.rows() * Bound::largest(a) * Bound::power_of_two(-bits);
        let limits: Vec<Bound> = wanted.iter().map(|&k| floor.max(2 * radius_of(&discs[k]))).collect();
        let a = a.map(precision, F::to_complex);
        let conjugates: Vec<_> = centres.iter().map(Field::conjugate).collect();
        repair(a.adjoint(), &conjugates, &limits, &mut left, monitor)?;
        repair(a, &centres, &limits, &mut right, monitor)?;
    }
    Ok(Eigen::assemble(centres, right, left, request))
}

/// Replaces each column of `x` whose residual is beyond its limit by a step of inverse iteration.
fn repair(a: Vectors, values: &[Complex<Float>], limits: &[Bound], x: &mut Vectors, monitor: &Monitor) -> Result<()> {
    let (precision, mut residual) = (*a.context(), &a * &*x);
    let mut poor = Vec::new();
    for j in 0..x.cols() {
        Complex::kernels().add_multiple(residual.column_mut(j), &values[j].negated(), x.column(j));
        poor.extend((Bound::largest(residual.column(j)) > limits[j]).then_some(j));
    }
    if poor.is_empty() {
        return Ok(());
    }
    let reduction = Hessenberg::new(a)?;
    let (q, h) = (reduction.q(), reduction.into_h());
    for (done, &j) in poor.iter().enumerate() {
        monitor.report("eigenvectors", done, poor.len())?;
        // One step from a generic start: at a defective eigenvalue a second would undo the small residual.
        let start =
            Seeded::new(j as u64).matrix::<Float>(&precision, h.rows(), 1).iter().map(Field::to_complex).collect();
        let iteration = VectorIteration::inverse().shift(values[j].clone()).start(start).stop(Stop::after(1));
        if let Some(step) = iteration.steps(&h)?.last() {
            matvec(x.column_mut(j), Update::Set, &q, &step?.v);
            normalize(&precision, x.column_mut(j));
        }
    }
    Ok(())
}
