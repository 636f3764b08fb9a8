//! The eigenpairs of a positive definite A = GG* by one-sided Jacobi rotations, which make the columns of G orthogonal
//! (Veselić and Hari, 1989). If A = DHD with D diagonal, every eigenvalue has a relative error of about ε·cond H, whatever
//! D is (Demmel and Veselić, 1992).
//!
//! LAPACK: `dgesvj` on the Cholesky factor.

use super::pairs::HermitianEigen;
use crate::Monitor;
use crate::factor::Cholesky;
use crate::range::no_convergence;
use eigenfield_core::kernels::Rotation;
use eigenfield_core::{Approximate, Field, Ordered, Result, Rounded, formula, vector};

/// The convergence is quadratic in the end, so a matrix that needs more sweeps than this is not converging.
const MOST_SWEEPS: usize = 60;

pub(super) fn solve<F: Rounded>(cholesky: &Cholesky<F>, monitor: &Monitor) -> Result<HermitianEigen<F>> {
    let mut g = cholesky.factor()?;
    let context = cholesky.l().context();
    let n = cholesky.d().len();
    let tolerance = F::Real::ulp(context).times(&F::Real::integer(context, 1 + n.isqrt() as i64));
    let mut lengths: Vec<F::Real> = g.columns().map(|column| vector::norm(context, column)).collect();
    for _ in 0..MOST_SWEEPS {
        let mut has_rotated = false;
        for p in 0..n {
            monitor.report("Jacobi's method", p, n)?;
            for q in p + 1..n {
                let overlap = F::kernels().dot(context, g.column(p), g.column(q));
                let x = &lengths[p];
                let y = &lengths[q];
                let cosine = formula!(overlap.modulus() / x / y);
                if cosine <= tolerance {
                    continue;
                }
                // The tangent is the smaller root of t² + 2ζt = 1.
                let zeta = formula!((y / x - x / y) / (2 * cosine));
                let one = cosine.constant(1);
                let t = formula!(
                    one.times_sign(&zeta) / (zeta.absolute() + vector::norm(context, &[one.clone(), zeta.clone()]))
                );
                let c = formula!(1 / (1 + t * t).root());
                let phase = overlap.phase().conjugate();
                g.column_mut(q).iter_mut().for_each(|x| x.mul_in(&phase));
                // The kernel rotates neighbouring columns.
                g.view_mut().swap_columns(p + 1, q);
                F::kernels().rotate_columns(g.block_mut(0..n, p..p + 2), &[Rotation { s: formula!(-c * t), c }]);
                g.view_mut().swap_columns(p + 1, q);
                [p, q].into_iter().for_each(|k| lengths[k] = vector::norm(context, g.column(k)));
                has_rotated = true;
            }
        }
        if !has_rotated {
            (0..n).for_each(|k| vector::unscale(g.column_mut(k), &lengths[k]));
            return Ok(HermitianEigen::assemble(lengths.iter().map(|x| x.times(x)).collect(), g));
        }
    }
    Err(no_convergence("Jacobi's method", MOST_SWEEPS))
}
