use eigenfield_core::vector::Norm;
use eigenfield_core::{Complex, Field, Ordered};

/// An open part of the plane, by which a Schur form is ordered in the theory of stability.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Region {
    /// Re z < 0
    LeftHalfPlane,
    /// Re z > 0
    RightHalfPlane,
    /// |z| < 1
    InsideUnitCircle,
    /// |z| > 1
    OutsideUnitCircle,
}

impl Region {
    /// Whether `z` lies in it.
    pub fn contains<R: Ordered>(self, z: &Complex<R>) -> bool {
        let one = z.re.constant(1);
        let zero = z.re.constant(0);
        match self {
            Self::LeftHalfPlane => z.re < zero,
            Self::RightHalfPlane => z.re > zero,
            Self::InsideUnitCircle => z.modulus_squared() < one,
            Self::OutsideUnitCircle => !Norm::of(&z.context(), std::slice::from_ref(z)).is_at_most(&one),
        }
    }
}
