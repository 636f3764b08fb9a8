//! The exponential beyond the job's field: proven, or computed again where the field has lost it.

use super::{MatrixExp, put_enclosed};
use crate::commands::shared::proofs::{self, Formula};
use crate::job::Job;
use eigenfield_core::vector::{exponent_of, times_power};
use eigenfield_core::{Approximate, Complex, Error, ErrorKind, Field, Matrix, Precision, Result, Rounded};
use eigenfield_exact::{Enclosure, exact_value};
use eigenfield_io::{Number, Scalar, Source};
use eigenfield_linalg::Monitor;
use eigenfield_linalg::function::Checked;
use eigenfield_precise::Prover;
use rug::Float;

/// A second try has twice the bits of the field and these, so that half of its digits are enough.
const GUARD_BITS: u32 = 32;
/// The tries end at so many bits beyond that.
const MOST_EXTRA_BITS: u32 = 1 << 14;
/// Up to this order an overflow is tried again too, since exp(At) can be far larger on the way than at the end.
const MOST_OVERFLOW_ORDER: usize = 100;

impl MatrixExp {
    pub(super) fn proven(&self, job: &mut Job, source: &Source, digits: usize) -> Result<()> {
        let budget = proofs::budget(job);
        let a = source.to_matrix::<Formula>(&budget)?;
        let proven = Prover::new(digits).monitor(job.monitor.clone()).prove_exponential(&a, &self.time(&budget)?)?;
        let discs = proven.entries();
        let radii: Vec<_> = discs.iter().map(|disc| disc.radius().clone()).collect();
        put_enclosed(job, proven.order(), discs.iter().map(Number::centre).collect(), &radii);
        if discs.iter().any(|disc: &Enclosure| disc.re().is_zero() && disc.im().is_zero() && !disc.radius().is_zero()) {
            job.note("An entry that is printed as 0 with a radius was not told apart from zero.");
        }
        if proven.is_complete() {
            return Ok(());
        }
        let cause = format!(
            "not every entry could be proven to {digits} digits at the limit of {} bits; the radii show what was reached",
            proven.bits()
        );
        Err(Error::new(ErrorKind::Limit, cause))
    }

    /// The result of the field, or where that is lost, one from higher precision.
    pub(super) fn mended<F: Scalar + Rounded>(
        &self,
        job: &mut Job,
        source: &Source,
        context: &F::Context,
        checked: Result<Checked<F>>,
    ) -> Result<Checked<F>> {
        match &checked {
            Ok(Checked::Lost) => {}
            Err(error) if error.kind() == ErrorKind::NotInField && source.rows() <= MOST_OVERFLOW_ORDER => {}
            _ => return checked,
        }
        let bits = F::Real::significand_bits(context);
        let found = if job.is_complex {
            self.at_rising_precision::<Complex<Float>>(source, bits, &job.monitor)?
        } else {
            self.at_rising_precision::<Float>(source, bits, &job.monitor)?
        };
        let Some(wide) = found else { return Ok(Checked::Lost) };
        let entry = |z: &Complex<Float>| {
            Ok(F::from_complex(Complex::new(narrowed(&z.re, context)?, narrowed(&z.im, context)?)))
        };
        let entries = wide.iter().map(entry).collect::<Result<_>>()?;
        job.note(format!(
            "This field alone could have lost the digits of the result, which was therefore computed with {} bits and then rounded. --digits proves it.",
            wide.context().bits()
        ));
        Matrix::from_column_major(context, wide.rows(), wide.cols(), entries).map(Checked::Accurate)
    }

    /// exp(At) to so many `bits` of its largest entry, from A and t as they were given. `None` at the limit.
    fn at_rising_precision<G: Field<Real = Float, Context = Precision>>(
        &self,
        source: &Source,
        bits: u32,
        monitor: &Monitor,
    ) -> Result<Option<Matrix<Complex<Float>>>> {
        let first = 2 * bits + GUARD_BITS;
        let mut extra = 0;
        while extra <= MOST_EXTRA_BITS {
            let precision = Precision::new(first + extra);
            if let Checked::Accurate(value) = self.checked(source.to_matrix::<G>(&precision)?, monitor)? {
                return Ok(Some(value.map(&precision, G::to_complex)));
            }
            extra = (2 * extra).max(4 * GUARD_BITS);
        }
        Ok(None)
    }
}

/// `x` in another field, where it may underflow. The exponent is set aside, since it may be far too large for an exact number.
fn narrowed<R: Approximate>(x: &Float, context: &R::Context) -> Result<R> {
    let Some(exponent) = exponent_of(x) else { return Ok(R::zero_in(context)) };
    let significand: R = exact_value(&times_power(x, -exponent).to_complex()).re.round(context)?;
    let (least, most) = R::exponent_range(context);
    let y = times_power(&significand, exponent.clamp(2 * least, 2 * most));
    y.validate().map_err(|_| Error::new(ErrorKind::NotInField, "the result is too large for this field"))?;
    Ok(y)
}
