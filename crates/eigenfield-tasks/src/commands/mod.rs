//! Each command: options in, one library call, records out.

mod eig;
mod exact_eig;
mod iterations;
mod polynomials;
mod reductions;
mod schur;
mod stepping;
mod structure;
mod subspace;

use crate::job::Job;
use crate::plot::{Plot, to_f64};
use eigenfield_core::{Complex, Result};
use eigenfield_precise::Solver;

pub(crate) fn run(job: &mut Job) -> Result<()> {
    match job.command {
        "eig" => eig::run(job).map(|()| plot_plane(job, "eigenvalues")),
        "schur" => schur::run(job),
        "charpoly" => polynomials::charpoly(job),
        "roots" => polynomials::roots(job).map(|()| plot_plane(job, "roots")),
        "gershgorin" => structure::gershgorin(job),
        "info" => structure::info(job),
        "hessenberg" | "qr" => reductions::run(job),
        "subspace" => subspace::run(job),
        _ => iterations::run(job),
    }
}

fn plot_plane(job: &mut Job, name: &'static str) {
    if let Some(cells) =
        job.report.result.0.iter().find(|item| job.plots && item.key == name).and_then(|item| item.value.cells())
    {
        job.report.plot = Some(Plot::Plane {
            name,
            points: (0..cells.shape().0).map(|i| to_f64(&cells.get(i, 0))).collect(),
            discs: Vec::new(),
        });
    }
}

/// The eigenvalues in f64, for a picture. `None` if the matrix is too large or beyond f64.
fn rough_eigenvalues(job: &Job) -> Option<Vec<Complex<f64>>> {
    let a = (job.source.rows() <= 1500).then(|| job.source.to_matrix::<Complex<f64>>(&()).ok())??;
    Some(Solver::new().vectors(false).solve(&a).ok()?.into_parts().0)
}
