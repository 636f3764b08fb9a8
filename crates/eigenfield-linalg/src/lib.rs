//! The algorithms, written once for every field. Depend on `eigenfield`, which re-exports what is stable.

pub mod accuracy;
mod compiled;
mod convention;
mod eigen;
pub mod factor;
pub mod few;
pub mod finite;
pub mod function;
pub mod general;
mod gershgorin;
pub mod graph;
pub mod hermitian;
pub mod iterate;
pub mod linear;
mod monitor;
pub mod operator;
pub mod optimize;
pub mod pencil;
mod properties;
mod range;
pub mod refine;
mod region;
mod request;
pub mod roots;
mod scaling;
mod shift;
mod solver;
pub mod subspace;
pub mod svd;
#[cfg(test)]
mod testing;

pub use accuracy::Accuracy;
pub use compiled::*;
pub use convention::{ascending, normalize};
pub use eigen::Eigen;
pub use gershgorin::{Disc, DiscGroup, Gershgorin};
pub use monitor::{Monitor, Progress};
pub use properties::Properties;
pub use range::unit_roundoff;
pub use region::Region;
pub use request::{Request, Selection};
pub use scaling::{Scaling, dual_to};
pub use solver::{FewEigen, Method, Overview, Solver, Wanted};
