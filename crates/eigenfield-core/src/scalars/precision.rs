/// The context of `rug::Float`: the bits of the significand.
///
/// Needs the feature `mpfr`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Precision(pub(super) u32);

impl Precision {
    /// A precision of `bits` bits, brought into the range that MPFR allows.
    pub fn new(bits: u32) -> Self {
        Self(bits.clamp(rug::float::prec_min(), rug::float::prec_max()))
    }

    /// The bits of the significand.
    pub fn bits(self) -> u32 {
        self.0
    }
}

/// That of `f64`.
impl Default for Precision {
    fn default() -> Self {
        Self(f64::MANTISSA_DIGITS)
    }
}
