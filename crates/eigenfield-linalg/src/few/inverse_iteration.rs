//! The eigenvectors of known eigenvalues, by inverse iteration.

use super::problem::Problem;
use eigenfield_core::{Approximate, Complex, Field, Matrix, Normed, Result, Rounded, Seeded, formula, vector};

/// The solves from one start vector. If the matrix is far from normal, the first is mostly the best.
const STEPS: usize = 3;
/// A residual of so many ulps of ‖A‖ + |λ|‖B‖ ends the iteration.
const TOLERANCE_ULPS: i64 = 32;

/// An eigenvalue, and what is known of its vector.
pub struct Start<'a, F> {
    /// λ
    pub value: F,
    /// An approximation, which is tried first, so that the vectors of a multiple eigenvalue stay independent.
    pub vector: Option<&'a [F]>,
    /// An index i at which |xᵢyᵢ| is large, for the left vector y. The unit vector eᵢ is then a good start under any scaling.
    pub peak: Option<usize>,
}

/// For each start, the unit vector with the least residual that was found. It takes a factorisation for each.
pub fn eigenvectors<F: Rounded>(
    problem: &Problem<F>,
    starts: &[Start<Complex<F::Real>>],
) -> Result<Matrix<Complex<F::Real>>> {
    problem.in_complex_field(&|problem| {
        let mut vectors = Matrix::zeros_in(&problem.context, problem.order(), starts.len());
        for (j, start) in starts.iter().enumerate() {
            vector::copy(vectors.column_mut(j), &eigenvector(problem, start)?);
        }
        Ok(vectors)
    })
}

fn eigenvector<R: Approximate>(problem: &Problem<Complex<R>>, start: &Start<Complex<R>>) -> Result<Vec<Complex<R>>> {
    let context = &problem.context;
    let n = problem.order();
    let factors = problem.factor(&start.value)?;
    let solved = |right_side: &[Complex<R>]| {
        // A solution that overflows may fit after a right side near underflow.
        [0, R::exponent_range(context).0 / 8 * 7].into_iter().find_map(|exponent| {
            let mut x = right_side.to_vec();
            vector::scale_by_power(context, &mut x, exponent);
            factors.solve(&mut x);
            let length = vector::norm(context, &x);
            let is_finite = x.iter().all(|x| x.validate().is_ok()) && length.validate().is_ok();
            (is_finite && !length.is_zero()).then(|| {
                vector::unscale(&mut x, &length);
                x
            })
        })
    };
    // Real starts keep the vectors of a real problem real, or conjugate.
    let mut random = Seeded::new(1);
    let mut random: Vec<Complex<R>> = (0..n).map(|_| Complex::from_real(random.number(context))).collect();
    let length = vector::norm(context, &random);
    vector::unscale(&mut random, &length);
    let unit = |peak: usize| (0..n).map(|i| Complex::<R>::integer(context, i64::from(i == peak))).collect();
    let right_sides = [start.vector.map(|x| problem.b_times_complex(x)), start.peak.map(unit), Some(random.clone())];

    let mut best = start.vector.map_or(random, <[_]>::to_vec);
    let mut least = problem.residual(&start.value, &best);
    let ulps = R::integer(context, TOLERANCE_ULPS);
    let tolerance = formula!(problem.norm_at(&start.value.magnitude()) * problem.ulp() * ulps);
    for mut right_side in right_sides.into_iter().flatten() {
        for _ in 0..STEPS {
            let Some(x) = solved(&right_side) else { break };
            let residual = problem.residual(&start.value, &x);
            if residual <= tolerance {
                return Ok(x);
            }
            right_side = problem.b_times_complex(&x);
            if residual < least {
                least = residual;
                best = x;
            }
        }
    }
    Ok(best)
}
