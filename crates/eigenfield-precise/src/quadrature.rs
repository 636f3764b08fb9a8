//! Gauss's rules from the Jacobi matrices of the orthogonal polynomials (Golub and Welsch, 1969).

use eigenfield_core::{Approximate, Error, Field, Matrix, Precision, Result, formula, memory};
use eigenfield_linalg::Monitor;
use eigenfield_linalg::Solver;
use rayon::prelude::*;
use rug::Float;

/// The weight function of a classical family of orthogonal polynomials, for Gauss quadrature. Needs the feature `mpfr`.
///
/// ```
/// use eigenfield::quadrature::Weight;
/// use eigenfield::{Monitor, Precision};
///
/// let [nodes, weights] = Weight::ShiftedLegendre.rule(1, &Precision::new(200), &Monitor::default())?;
/// assert!(nodes[0] == 0.5 && weights[0] == 1);
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Weight {
    /// (1 - x)^α (1 + x)^β from -1 to 1.
    Jacobi(Float, Float),
    /// 1 from 0 to 1.
    ShiftedLegendre,
    /// x^α exp(-x) from 0 on.
    Laguerre(Float),
    /// exp(-x²) on the whole line.
    Hermite,
}

impl Weight {
    /// aₖ and bₖ of the monic recurrence pₖ₊₁ = (x - aₖ)pₖ - bₖpₖ₋₁, where b₀ is the integral of the weight.
    fn recurrence(&self, k: usize, precision: &Precision) -> [Float; 2] {
        let (n, wide) = (Float::integer(precision, k as i64), |x: &Float| x.clone().adopt(precision));
        let gamma = |x: Float| formula!(x + 1).gamma();
        match self {
            Self::Hermite if k == 0 => [n.clone(), gamma(formula!((n - 1) / 2))],
            Self::Hermite => [n.constant(0), formula!(n / 2)],
            Self::Laguerre(alpha) => {
                [formula!(2 * n + alpha + 1), if k == 0 { gamma(wide(alpha)) } else { formula!((n + alpha) * n) }]
            }
            Self::ShiftedLegendre => [
                formula!(n.constant(1) / 2),
                if k == 0 { n.constant(1) } else { formula!(n * n / (4 * n * n - 1) / 4) },
            ],
            Self::Jacobi(alpha, beta) => {
                let (a, b) = (wide(alpha), wide(beta));
                let s = formula!(2 * n + a + b);
                if k == 0 {
                    let integral =
                        formula!((s + 1).exp2() * gamma(a.clone()) * gamma(b.clone()) / gamma(formula!(s + 1)));
                    return [formula!((b - a) / (s + 2)), integral];
                }
                // At k = 1 these two factors are equal, and may both be zero.
                let ratio = if k == 1 { n.clone() } else { formula!((n + a + b) / (s - 1)) };
                [
                    formula!((b - a) * (b + a) / (s * (s + 2))),
                    formula!(4 * n * (n + a) * (n + b) * ratio / (s * s * (s + 1))),
                ]
            }
        }
    }

    /// The ascending nodes and the weights of the rule with `n` points. Even the tiniest weight has all its digits.
    ///
    /// # Errors
    /// If `n` is zero or too large, or an exponent is not above -1.
    pub fn rule(&self, n: usize, precision: &Precision, monitor: &Monitor) -> Result<[Vec<Float>; 2]> {
        let exponents = match self {
            Self::Jacobi(alpha, beta) => vec![alpha, beta],
            Self::Laguerre(alpha) => vec![alpha],
            _ => Vec::new(),
        };
        if n == 0 || !exponents.iter().all(|x| x.is_finite() && **x > -1) {
            return Err(Error::invalid("a rule needs at least one point, and exponents above -1"));
        }
        let wide = Precision::new(precision.bits() + 32 + 4 * n.ilog2());
        memory::ensure_matrices::<Float>(&wide, 2, n, n)?;
        let (a, b): (Vec<Float>, Vec<Float>) = (0..n).map(|k| self.recurrence(k, &wide).into()).unzip();
        b[0].validate()?;
        let (roots, mut t): (Vec<Float>, _) =
            (b.iter().map(Approximate::root).collect(), Matrix::from_diagonal(&wide, &a));
        (1..n).for_each(|k| [t[(k, k - 1)], t[(k - 1, k)]] = [roots[k].clone(), roots[k].clone()]);
        let mut nodes = Solver::new().vectors(false).monitor(monitor.clone()).solve_hermitian(&t)?.into_parts().0;
        if n % 2 == 1 && a.iter().all(Field::is_zero) {
            nodes[n / 2] = Float::zero_in(&wide);
        }
        // The first entry of an eigenvector may be far below its rounding errors, but the sum of the orthonormal pₖ(x)² has no cancellation.
        let weight = |x: &Float| {
            let (mut before, mut last, mut sum) = (x.constant(0), x.constant(1), x.constant(1));
            for k in 1..n {
                (last, before) = (formula!(((x - a[k - 1]) * last - roots[k - 1] * before) / roots[k]), last);
                sum.add_mul(&last, &last);
            }
            b[0].over(&sum).adopt(precision)
        };
        let weights = nodes.par_iter().map(weight).collect();
        Ok([nodes.into_iter().map(|x| x.adopt(precision)).collect(), weights])
    }
}
