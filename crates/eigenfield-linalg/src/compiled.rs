//! The solvers for the four hardware fields, compiled once in this crate.
//!
//! rustc links to a generic function that another crate has instantiated, if it is `#[inline(never)]`. So a dependent crate does not
//! compile these again at each edit, and its debug build runs them at this crate's optimisation level.

use crate::Solver;
use eigenfield_core::{Complex, Rounded};

fn solvers<F: Rounded>() -> [*const (); 2] {
    [Solver::<F::Real>::solve::<F> as *const (), Solver::<F::Real>::solve_hermitian::<F> as *const ()]
}

/// Never called: naming the functions is what compiles them.
#[doc(hidden)]
#[inline(never)]
pub fn compiled() -> [[*const (); 2]; 4] {
    [solvers::<f32>(), solvers::<f64>(), solvers::<Complex<f32>>(), solvers::<Complex<f64>>()]
}

/// The same for the other large solvers in double precision. The commands are optimised for size, and so take them from here.
#[cfg(feature = "commands")]
#[doc(hidden)]
#[inline(never)]
pub fn compiled_for_commands() -> [[*const (); 6]; 2] {
    fn solvers<F: Rounded<Real = f64, Context = ()>>() -> [*const (); 6] {
        [
            Solver::solve_pencil::<F> as _,
            Solver::solve_definite::<F> as _,
            Solver::solve_polynomial::<F> as _,
            Solver::svd::<F> as _,
            Solver::solve_few::<F> as _,
            crate::linear::solve_with_estimate::<F> as _,
        ]
    }
    [solvers::<f64>(), solvers::<Complex<f64>>()]
}
