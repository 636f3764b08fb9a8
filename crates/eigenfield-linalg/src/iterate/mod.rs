//! The classical algorithms as a textbook states them, as iterators of step records.
//!
//! `vector` has power, inverse and Rayleigh quotient iteration. `qr` and `hessenberg` are finite, and made of
//! `gram_schmidt` and of the steps in `transform`. `qr_algorithm`, `simultaneous` and `jacobi` measure their
//! `convergence` alike, `sturm` bisects, and `stop` ends them all. `deflation` removes a known eigenvalue, and `rates`
//! predicts the speed.

mod convergence;
mod deflation;
mod gram_schmidt;
mod hessenberg;
mod jacobi;
mod qr;
mod qr_algorithm;
mod rates;
mod simultaneous;
mod stop;
mod sturm;
mod transform;
mod vector;

pub use deflation::Deflation;
pub use hessenberg::{HessenbergMethod, HessenbergSteps};
pub use jacobi::{JacobiOrder, JacobiStep, jacobi_rotations};
pub use qr::{QrMethod, QrSteps};
pub use qr_algorithm::{QrAlgorithm, QrAlgorithmStep, Shift};
pub use rates::Rates;
pub use simultaneous::{SimultaneousStep, simultaneous_iteration};
pub use stop::{Steps, Stop};
pub use sturm::{BisectionStep, Sturm};
pub use transform::ReductionStep;
pub use vector::{Estimate, Normalization, VectorIteration, VectorStep, rayleigh_gradient, rayleigh_quotient};

pub(crate) use qr::make_positive;
pub(crate) use stop::{Criterion, in_step, least_root};
pub(crate) use transform::mirror_lower;
pub(crate) use vector::largest_entry;
