//! What the pictures need beside the result.

use crate::job::Job;
use crate::options::Numeral;
use crate::plot::{Plot, Prediction, to_f64};
use eigenfield_core::Complex;
use eigenfield_linalg::Solver;
use eigenfield_linalg::iterate::Rates;
use eigenfield_linalg::operator::Operator;

pub(crate) fn plot_plane(job: &mut Job, name: &'static str) {
    if let Some(cells) =
        job.report.result.0.iter().find(|item| job.plots && item.key == name).and_then(|item| item.value.cells())
    {
        job.report.plot = Some(Plot::Plane {
            name,
            points: (0..cells.shape().0)
                .map(|i| cells.get(i, 0))
                .filter(|x| !x.is_infinite())
                .map(|x| to_f64(&x))
                .collect(),
            discs: Vec::new(),
        });
    }
}

/// The eigenvalues in f64, for a picture. `None` if the matrix is too large or beyond f64.
pub(crate) fn eigenvalues_in_f64(job: &Job) -> Option<Vec<Complex<f64>>> {
    let a = (job.source.rows() <= 1500).then(|| job.source.to_matrix::<Complex<f64>>(&()).ok())??;
    Some(Solver::new().vectors(false).solve(&a).ok()?.into_parts().0)
}

/// The linear rate that `pick` takes from those of the matrix with this shift.
pub(crate) fn rate(job: &Job, shift: Option<&Numeral>, pick: impl FnOnce(&Rates) -> Option<f64>) -> Option<Prediction> {
    let shift = shift.and_then(|shift| shift.get(&()).ok()).unwrap_or_default();
    pick(&Rates::new(&eigenvalues_in_f64(job)?, shift)).filter(|&rate| rate > 0.0).map(Prediction::Rate)
}

/// The order of an iteration that shifts by Rayleigh quotients.
pub(crate) fn rayleigh_order(job: &Job) -> Option<Prediction> {
    let is_hermitian = job.source.to_sparse::<Complex<f64>>(&()).is_ok_and(|a| a.is_hermitian());
    Some(Prediction::Order(if is_hermitian { 3.0 } else { 2.0 }))
}
