//! The algorithms, written once for every field. Depend on `eigenfield`, which re-exports what is stable.

mod eigen;
pub mod factor;
pub mod finite;
pub mod general;
pub mod graph;
pub mod hermitian;
pub mod iterate;
mod monitor;
pub mod operator;
mod range;
pub mod roots;
mod shift;
pub mod subspace;

pub use eigen::{Eigen, Request, Selection, ascending, normalize};
pub use monitor::{Monitor, Progress};
pub use range::unit_roundoff;
