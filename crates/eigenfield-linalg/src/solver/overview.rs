use crate::Accuracy;
use crate::Monitor;
use crate::Properties;
use crate::Solver;
use crate::linear::determinant;
use eigenfield_core::{Approximate, Field, Matrix, Ordered, Result, Rounded, formula, vector};

/// Two eigenvalues differ if they are further apart than this many times their likely errors.
const APART_ULPS: i64 = 100;

/// What kind a matrix over a rounded field is, and the numbers that sum up its spectrum.
///
/// ```
/// use eigenfield::{Monitor, Overview, matrix};
///
/// let overview = Overview::of(&matrix![1.0, 5.0; 0.0, -3.0], &Monitor::default())?;
/// assert_eq!((overview.determinant, overview.spectral_radius), (Some(-3.0), Some(3.0)));
/// # Ok::<(), eigenfield::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Overview<F: Field> {
    /// Its classes and its trace.
    pub properties: Properties<F>,
    /// `None` if eigenvalues coincide to working precision, which leaves it open.
    pub diagonalizable: Option<bool>,
    /// `None` if it is beyond the range of the field.
    pub determinant: Option<F>,
    /// `None` if it is beyond the range of the field.
    pub spectral_radius: Option<F::Real>,
    lost_bits: Option<u32>,
}

impl<F: Rounded> Overview<F> {
    /// The overview of `a`.
    ///
    /// # Errors
    /// As for [`Solver::solve`].
    pub fn of(a: &Matrix<F>, monitor: &Monitor) -> Result<Self> {
        let (properties, context) = (Properties::of(a)?, a.context());
        let eigen = Solver::new()
            .vectors(false)
            .conditions(!properties.normal)
            .accuracy(true)
            .monitor(monitor.clone())
            .solve(a)?;
        let (values, conditions) = (eigen.values(), eigen.conditions());
        let noise = formula!(
            vector::norm(context, a.as_slice()) * F::Real::ulp(context) * F::Real::integer(context, APART_ULPS)
        );
        let is_apart = |i: usize, j: usize| {
            values[i].minus(&values[j]).modulus() > formula!(noise * (conditions[i] + conditions[j]))
        };
        let diagonalizable =
            (properties.normal || (0..values.len()).all(|i| (0..i).all(|j| is_apart(i, j)))).then_some(true);
        let determinant = determinant(a).ok();
        let spectral_radius =
            values.iter().map(Rounded::modulus).reduce(Ordered::larger).filter(|radius| radius.validate().is_ok());
        let lost_bits = eigen.accuracy().and_then(Accuracy::lost_bits);
        Ok(Self { properties, diagonalizable, determinant, spectral_radius, lost_bits })
    }

    /// The most bits that an eigenvalue has probably lost, and so the determinant and the spectral radius may have. `None` if that
    /// may be all.
    pub fn lost_bits(&self) -> Option<u32> {
        self.lost_bits
    }
}
