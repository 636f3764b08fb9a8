//! [`Solver`], which chooses the method for each problem.
//!
//! `options` has the type and its builders, among them the `method`. One function makes the choice for each kind of problem: in
//! `matrices`, in `pencils`, and in `few` for a part of a large spectrum. `views` and `overview` only call those.

mod few;
mod matrices;
mod method;
mod options;
mod overview;
mod pencils;
mod views;

pub use few::{FewEigen, Wanted};
pub use method::Method;
pub use options::Solver;
pub use overview::Overview;
