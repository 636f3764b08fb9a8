//! From exact numbers to the two MPFR fields.

use eigenfield_core::{Field, Precision, Result};
use eigenfield_exact::{ExactField, round_to_float};
use rug::Float;

/// `Float` or `Complex<Float>`.
pub(super) trait Mpfr: Field<Real = Float, Context = Precision> {}

impl<F: Field<Real = Float, Context = Precision>> Mpfr for F {}

pub(super) fn rounded<F: Mpfr, G: ExactField>(x: &G, precision: &Precision) -> Result<F> {
    let mut y = F::from_real(round_to_float(x.re(), precision)?);
    if let (Some(to), Some(from)) = (y.im_mut(), x.im()) {
        *to = round_to_float(from, precision)?;
    }
    Ok(y)
}
