//! A few eigenvalues of a large problem.
//!
//! `entry` checks what is `wanted`, and builds the `result`. `structure` splits and balances a general problem, and `scaled` brings
//! the entries into range. `choice` takes the `dense` solver, the iteration, or `mixed` precision, which solves in f64 and goes on
//! to `refine` the pairs. `left` finds left vectors, and with them the errors.

mod choice;
mod dense;
mod entry;
mod left;
mod mixed;
mod refine;
mod result;
mod scaled;
mod structure;
mod wanted;

pub use result::FewEigen;
pub use wanted::Wanted;
