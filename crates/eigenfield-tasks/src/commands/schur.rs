use crate::job::{Job, in_field};
use crate::report::Value;
use eigenfield_core::vector::Norm;
use eigenfield_core::{Complex, Field, Ordered, Result, Rounded};
use eigenfield_exact::Spectrum;
use eigenfield_io::Scalar;
use eigenfield_linalg::Request;
use eigenfield_linalg::general::Schur;

pub(super) fn run(job: &mut Job) -> Result<()> {
    in_field!(job, rounded, exact(job))
}

fn is_selected<R: Ordered>(region: Option<&str>, z: &Complex<R>) -> bool {
    let (one, zero) = (z.re.constant(1), z.re.constant(0));
    match region {
        Some("lhp") => z.re < zero,
        Some("rhp") => z.re > zero,
        Some("inside") => z.modulus_squared() < one,
        Some("outside") => !Norm::of(&z.context(), std::slice::from_ref(z)).is_at_most(&one),
        _ => false,
    }
}

fn put_factors(job: &mut Job, t: Value, q: Value, selected: usize) {
    job.result().put("T", t).put("Q", q);
    if job.options.has("select") {
        job.result().put("selected", Value::Count(selected));
    }
}

fn rounded<F: Scalar + Rounded>(job: &mut Job, context: &F::Context) -> Result<()> {
    let request = Request { monitor: job.monitor.clone(), ..Request::default() };
    let mut schur = Schur::with_request(&job.matrix::<F>(context)?, &request)?;
    // Reordering the real form first keeps conjugate pairs together.
    let selected = schur.reorder(|z| is_selected(job.options.text("select"), z))?;
    if job.options.has("complex") {
        let schur = schur.to_complex()?;
        put_factors(job, Value::matrix(schur.t().clone()), Value::matrix(schur.q().clone()), selected);
    } else {
        put_factors(job, Value::matrix(schur.t().clone()), Value::matrix(schur.q().clone()), selected);
    }
    Ok(())
}

fn exact(job: &mut Job) -> Result<()> {
    let spectrum = Spectrum::new(&job.exact_matrix()?)?;
    super::exact_eig::check_rational(job, &spectrum)?;
    let select = |z: &_| is_selected(job.options.text("select"), z);
    let (q, t) = spectrum.schur(!job.options.has("complex"), select)?;
    let selected = super::exact_eig::repeated(&spectrum)
        .iter()
        .filter(|eigenvalue| eigenvalue.value.as_ref().is_some_and(select))
        .count();
    put_factors(job, Value::matrix(t), Value::matrix(q), selected);
    Ok(())
}
