//! Exact square roots, polynomials and spectra. Depend on `eigenfield`, which re-exports what is stable.

mod ball;
mod choice;
mod computable;
mod decimal;
mod eigenbasis;
mod enclosure;
mod formula;
mod jordan;
#[cfg(feature = "mpfr")]
mod mpfr;
mod pencil;
mod polynomial;
mod spectrum;
mod surd;
mod svd;
mod symbolic;
mod terms;

pub use ball::Ball;
pub use choice::{Choice, choose};
pub use computable::{Computable, Function, power_of, whole_power};
pub use decimal::Decimal;
pub use eigenbasis::{integral, normalized};
pub use enclosure::Enclosure;
pub use formula::{Formula, complex_text};
pub use jordan::{Jordan, JordanBlock};
#[cfg(feature = "mpfr")]
pub use mpfr::{exact_value, round_to_float};
pub use pencil::ExactPencil;
pub use polynomial::{Polynomial, Roots, characteristic_polynomial, has_nullity, interpolate, structural_rank};
pub use spectrum::{Eigenvalue, Spectrum};
pub use surd::{Budget, Notation, Surd};
pub use svd::ExactSvd;
pub use symbolic::{Parameters, Symbolic, SymbolicEigenvalue, SymbolicSpectrum, other_spelling};
pub use terms::{ClosedForm, Term};

use eigenfield_core::{Complex, Field, Matrix};

/// An exact complex number.
pub type Exact = Complex<Surd>;

/// [`Surd`] or [`Exact`].
pub trait ExactField: Field<Real = Surd, Context = Budget> {}

impl<F: Field<Real = Surd, Context = Budget>> ExactField for F {}

fn complexify<F: ExactField>(a: &Matrix<F>) -> Matrix<Exact> {
    a.map(a.context(), F::to_complex)
}
