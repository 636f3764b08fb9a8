//! The classical algorithms as a textbook states them, as iterators of step records.

mod gram_schmidt;
mod hessenberg;
mod qr;
mod qr_algorithm;
mod rates;
mod simultaneous;
mod stop;
mod transform;
mod triangular;
mod vector;

pub use hessenberg::{HessenbergMethod, HessenbergSteps};
pub use qr::{QrMethod, QrSteps};
pub use qr_algorithm::{QrAlgorithm, QrAlgorithmStep, Shift};
pub use rates::Rates;
pub use simultaneous::{SimultaneousStep, simultaneous_iteration};
pub use stop::{Steps, Stop};
pub use transform::ReductionStep;
pub use vector::{Normalization, VectorIteration, VectorStep, rayleigh_gradient, rayleigh_quotient};

pub(crate) use qr::make_positive;
pub(crate) use stop::{Criterion, in_step, least_root};
pub(crate) use transform::mirror_lower;
