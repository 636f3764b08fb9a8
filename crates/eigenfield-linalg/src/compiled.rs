//! The direct solvers for the four hardware fields, compiled once in this crate, while the crates above compile their own parts.

use crate::{general, hermitian};
use eigenfield_core::{Complex, Rounded};

fn solvers<F: Rounded>() -> [*const (); 3] {
    [general::solve::<F> as _, hermitian::solve::<F> as _, hermitian::graded::solve::<F> as _]
}

/// Never called: naming the functions is what compiles them.
#[doc(hidden)]
#[inline(never)]
pub fn compiled() -> [[*const (); 3]; 4] {
    [solvers::<f32>(), solvers::<f64>(), solvers::<Complex<f32>>(), solvers::<Complex<f64>>()]
}
