//! A few eigenvalues, chosen from the whole spectrum.

use crate::Selection;
use crate::Solver;
use crate::few::{Coefficient, Findings, Pairs, Part, Problem, Start, choose, eigenvectors};
use crate::operator::apply_to_columns;
use eigenfield_core::kernels::is_software;
use eigenfield_core::{Complex, Matrix, Result, Rounded, memory};

/// All eigenvectors add about n³ real multiply-adds to the dense solver. One vector by inverse iteration takes a complex LU, which is
/// eight times the work of a real LDL*, and runs at about half the speed. This is an operation count, and no fit.
const INVERSE_ITERATION_COST: f64 = 16.0;
/// Up to this order neither takes a noticeable time in hardware floats.
const NEGLIGIBLE_ORDER: usize = 64;

/// The finite eigenvalues with their likely errors, and the vectors that the solver asks for. Residuals are not measured.
pub(super) fn spectrum<F: Rounded>(
    solver: &Solver<F::Real>,
    problem: &Problem<F>,
    part: &Part<F::Real>,
) -> Result<Pairs<F::Real>> {
    let n = problem.order();
    let context = problem.a.action.context();
    let dense = |coefficient: &Coefficient<F>| match coefficient.entries {
        Some(entries) => entries.to_dense(),
        None => memory::ensure_matrices::<F>(&context, 2, n, n)
            .map(|()| apply_to_columns(coefficient.action, &Matrix::identity_in(&context, n))),
    };
    let mut a = dense(&problem.a)?;
    if problem.is_definite() && problem.a.entries.is_none() {
        // Products are Hermitian only up to rounding.
        a = Matrix::from_fn_in(&context, n, n, |i, j| {
            a[(i, j)].plus(&a[(j, i)].conjugate()).over(&F::integer(&context, 2))
        });
    }
    let solver = solver
        .clone()
        .selection(Selection::All)
        .conditions(false)
        .vectors(solver.request.needs_right())
        .left_vectors(solver.request.needs_left() && !problem.is_definite())
        .accuracy(true);
    let mut all = Pairs { error_growth: n, ..Pairs::empty(&context, n) };
    let accuracy = match &problem.b {
        None => {
            let eigen = solver.solve(&a)?;
            let accuracy = eigen.accuracy().cloned();
            (all.values, all.vectors, all.left, _) = eigen.into_all_parts();
            accuracy
        }
        Some(b) => {
            let eigen = solver.solve_pencil(&a, &dense(b)?)?;
            all.values = eigen.values().into_iter().flatten().collect();
            let finite = |x: &Matrix<Complex<F::Real>>| x.submatrix(0..x.rows(), 0..x.cols().min(all.values.len()));
            all.vectors = finite(eigen.vectors());
            all.left = finite(eigen.left_vectors());
            // An infinite eigenvalue that is in truth finite lies at an end.
            let may_lack_an_end = eigen.doubtful_infinite() > 0 && !matches!(part, Part::Near(..));
            all.findings.is_doubtful = eigen.is_nearly_singular() || may_lack_an_end;
            eigen.accuracy()
        }
    };
    all.errors = accuracy.map_or_else(Vec::new, |accuracy| accuracy.likely().to_vec());
    all.findings = Findings { is_confirmed: true, has_infinite: all.values.len() < n, ..all.findings };
    Ok(all)
}

/// The pairs of a part, ascending. There are fewer than were asked for if the others are infinite.
pub(super) fn solve<F: Rounded>(
    solver: &Solver<F::Real>,
    problem: &Problem<F>,
    part: &Part<F::Real>,
) -> Result<Pairs<F::Real>> {
    let n = problem.order();
    // Vectors that only give the residuals need not be independent.
    let is_cheaper = |work: f64| INVERSE_ITERATION_COST * work * part.count() as f64 <= (n as f64).powi(3);
    let by_inverse_iteration = !solver.request.needs_right()
        && problem.ensure_factors().is_ok()
        && ((n <= NEGLIGIBLE_ORDER && !is_software::<F>()) || is_cheaper(problem.analysis()?.work() + n as f64));
    let mut all = spectrum(&solver.clone().vectors(!by_inverse_iteration), problem, part)?;
    let indices = match part {
        Part::Indices(indices) => indices.clone().filter(|&j| j < all.values.len()).collect(),
        _ => choose(part, &all.values, &all.errors, &mut all.findings),
    };
    let mut pairs = all.select(&indices);
    if by_inverse_iteration {
        let start = |value: &Complex<F::Real>| Start { value: value.clone(), vector: None, peak: None };
        pairs.vectors = eigenvectors(problem, &pairs.values.iter().map(start).collect::<Vec<_>>())?;
    }
    pairs.measure(problem);
    Ok(pairs)
}
