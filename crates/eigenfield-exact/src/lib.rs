//! Exact square roots, polynomials and spectra. Depend on `eigenfield`, which re-exports what is stable.

mod ball;
mod choice;
mod computable;
mod decimal;
mod eigenbasis;
mod enclosure;
#[cfg(feature = "mpfr")]
mod mpfr;
mod pencil;
mod polynomial;
mod spectrum;
mod structure;
mod surd;
mod svd;

pub use ball::Ball;
pub use choice::choose;
pub use computable::{Computable, Function, power_of};
pub use decimal::Decimal;
pub use eigenbasis::normalized;
pub use enclosure::Enclosure;
#[cfg(feature = "mpfr")]
pub use mpfr::{exact_value, round_to_float};
pub use pencil::ExactPencil;
pub use polynomial::{Polynomial, Roots, characteristic_polynomial, complex_text, has_nullity, structural_rank};
pub use spectrum::{Eigenvalue, Spectrum};
pub use structure::{Disc, DiscGroup, Gershgorin, Properties};
pub use surd::{Budget, Notation, Surd};
pub use svd::ExactSvd;

use eigenfield_core::{Complex, Field, Matrix};

/// An exact complex number.
pub type Exact = Complex<Surd>;

/// [`Surd`] or [`Exact`].
pub trait ExactField: Field<Real = Surd, Context = Budget> {}

impl<F: Field<Real = Surd, Context = Budget>> ExactField for F {}

fn complexify<F: ExactField>(a: &Matrix<F>) -> Matrix<Exact> {
    a.map(a.context(), F::to_complex)
}
