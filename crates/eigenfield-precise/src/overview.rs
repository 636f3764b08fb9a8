use crate::Solver;
use eigenfield_core::{Approximate, Field, Matrix, Ordered, Result, Rounded, formula, vector};
use eigenfield_linalg::Monitor;
use eigenfield_linalg::Properties;
use eigenfield_linalg::factor::Lu;

/// What kind a matrix over a rounded field is, and the numbers that sum up its spectrum.
///
/// ```
/// # use {eigenfield_core::matrix, eigenfield_linalg::Monitor, eigenfield_precise::Overview};
/// let overview = Overview::of(&matrix![1.0, 5.0; 0.0, -3.0], &Monitor::default())?;
/// assert_eq!((overview.determinant, overview.spectral_radius), (Some(-3.0), Some(3.0)));
/// # Ok::<(), eigenfield_core::Error>(())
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
}

impl<F: Rounded> Overview<F> {
    /// The overview of `a`.
    ///
    /// # Errors
    /// As for [`Solver::solve`].
    pub fn of(a: &Matrix<F>, monitor: &Monitor) -> Result<Self> {
        let (properties, context) = (Properties::of(a)?, a.context());
        let eigen = Solver::new().vectors(false).conditions(!properties.normal).monitor(monitor.clone()).solve(a)?;
        let (values, conditions) = (eigen.values(), eigen.conditions());
        let noise = formula!(vector::norm(context, a.as_slice()) * F::Real::ulp(context) * 100);
        let is_apart = |i: usize, j: usize| {
            values[i].minus(&values[j]).modulus() > formula!(noise * (conditions[i] + conditions[j]))
        };
        let diagonalizable =
            (properties.normal || (0..values.len()).all(|i| (0..i).all(|j| is_apart(i, j)))).then_some(true);
        let lu = Lu::new(a.clone())?;
        let determinant = Some(lu.determinant()).filter(|x| x.validate().is_ok() && (lu.is_singular() || !x.is_zero()));
        let spectral_radius =
            values.iter().map(Rounded::modulus).reduce(Ordered::larger).filter(|radius| radius.validate().is_ok());
        Ok(Self { properties, diagonalizable, determinant, spectral_radius })
    }
}
