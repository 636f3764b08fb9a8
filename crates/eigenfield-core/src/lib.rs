//! The [`Field`] trait, matrices and kernels. Depend on `eigenfield`, which re-exports what is stable.

pub mod axioms;
mod borrowed;
mod compact;
mod error;
mod field;
mod interop;
pub mod kernels;
mod ladder;
mod matrix;
pub mod memory;
mod operators;
mod random;
mod scalars;
pub mod term;
pub mod vector;
mod view;

pub use borrowed::AsMatrix;
pub use compact::compact;
pub use error::{Error, ErrorKind, Remedy, Result};
pub use field::{Approximate, Field, Normed, Ordered, Rounded};
pub use ladder::Ladder;
pub use matrix::Matrix;
pub use num_complex::Complex;
pub use random::Seeded;
#[cfg(feature = "mpfr")]
pub use scalars::precision::Precision;
pub use scalars::{NumExact, NumFloat};
pub use view::{Factor, View, ViewMut};
