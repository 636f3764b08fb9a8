//! The roots of an exact polynomial in a rounded field, each as accurate as its own condition allows.

use super::Polynomial;
use super::isolate::wide_terms;
use crate::{Ball, Budget, Surd};
use eigenfield_core::{Approximate, Complex, Error, ErrorKind, Field, Ordered, Result};
use eigenfield_linalg::roots::roots;
use eigenfield_linalg::{Monitor, ascending};

/// The work, in the units of a [`Budget`], that is spent on roots which the field's own precision does not resolve.
const EFFORT: u64 = 3_000_000_000;
/// Roots are proven to so many bits beyond the field, so that their centres nearly always round as they would.
const GUARD_BITS: usize = 16;
/// Up to this degree, and [`SMALL_BITS`], a proof is cheap enough to try first.
const SMALL_DEGREE: usize = 32;
/// The precision up to which that holds.
const SMALL_BITS: usize = 4096;

/// The roots of a polynomial in a rounded field.
#[derive(Clone, Debug)]
pub struct Roots<R> {
    values: Vec<Complex<R>>,
    is_resolved: bool,
}

impl<R> Roots<R> {
    /// Each root as often as its multiplicity, ascending by real part and then by imaginary part.
    pub fn values(&self) -> &[Complex<R>] {
        &self.values
    }

    /// Whether each root has at least half of the field's digits. If not, the values are only points at which the
    /// polynomial vanishes to working precision, and a root may be missing among them.
    pub fn is_resolved(&self) -> bool {
        self.is_resolved
    }
}

/// The centre in the field. A part that the radius covers, or that underflows beside the other, is zero.
fn rounded<R: Approximate>(ball: &Ball, context: &R::Context) -> Result<Complex<R>> {
    let part = |x: &Surd, other: &Surd| match x.round(context) {
        _ if x.absolute() <= ball.radius() && ball.is_real != Some(false) => Ok(R::zero_in(context)),
        Err(_) if x.binary_size() < Some(0) && x.absolute() < other.absolute() => Ok(R::zero_in(context)),
        outcome => outcome.map_err(|error: Error| error.at("a root")),
    };
    let Complex { re, im } = &ball.centre;
    let re = if re.absolute() <= ball.radius() { &0.into() } else { re };
    Ok(Complex::new(part(re, im)?, part(im, re)?))
}

impl Polynomial {
    /// The roots in a rounded field, each as accurate, relatively, as its own condition allows. The coefficients may
    /// lie beyond the range of the field.
    ///
    /// ```
    /// use eigenfield::exact::{Polynomial, Surd};
    /// use eigenfield::Monitor;
    ///
    /// let p = Polynomial::new(&[1, 1_000_000_000, 1].map(Surd::from))?;
    /// assert_eq!(p.roots::<f64>(&(), &Monitor::default())?.values()[1].re, -1e-9);
    /// # Ok::<(), eigenfield::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a root lies beyond the range of the field, the iteration does not converge, or the monitor cancels.
    pub fn roots<R: Approximate>(&self, context: &R::Context, monitor: &Monitor) -> Result<Roots<R>> {
        let bits = R::significand_bits(context) as usize;
        let proven = || -> Result<Option<Roots<R>>> {
            let effort = Budget::unlimited().work(EFFORT);
            let limited = Self(self.0.map(&effort, |z| z.clone().adopt(&effort)));
            match limited.balls(bits + GUARD_BITS, &effort, monitor) {
                Err(error) if error.kind() == ErrorKind::Limit => Ok(None),
                balls => {
                    let values = balls?.iter().map(|ball| rounded(ball, context)).collect::<Result<_>>()?;
                    Ok(Some(Roots { values, is_resolved: true }))
                }
            }
        };
        // Rounding proven roots costs little here, and gives 2 for 2.
        let is_small = self.degree() <= SMALL_DEGREE && bits <= SMALL_BITS;
        if is_small && let Some(found) = proven()? {
            return Ok(found);
        }
        let zeros = self.0.terms.iter().take_while(|z| z.is_zero()).count();
        let found = roots(&wide_terms::<R>(&self.0.terms[zeros..], context)?, monitor)?;
        let is_resolved = found.errors.is_some_and(|errors| errors.iter().all(|&error| error < -(bits as f64) / 2.0));
        if !is_small
            && !is_resolved
            && let Some(found) = proven()?
        {
            return Ok(found);
        }
        let mut values = found.values.iter().map(|z| z.narrowed()).collect::<Result<Vec<_>>>()?;
        values.resize(self.degree(), Complex::zero_in(context));
        values.sort_by(ascending);
        Ok(Roots { values, is_resolved })
    }
}
