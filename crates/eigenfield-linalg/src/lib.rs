//! The algorithms, written once for every field. Depend on `eigenfield`, which re-exports what is stable.

mod eigen;
pub mod factor;
pub mod general;
pub mod hermitian;
mod monitor;
mod range;
mod shift;

pub use eigen::{Eigen, Request, Selection, ascending, normalize};
pub use monitor::{Monitor, Progress};
