use super::exact_eig;
use crate::job::{Arithmetic, Job, in_field, number_in};
use crate::report::Value;
use eigenfield_core::{Error, Ordered, Result, Rounded};
use eigenfield_io::Scalar;
use eigenfield_linalg::Selection;
use eigenfield_precise::{Method, Solver};

pub(super) fn run(job: &mut Job) -> Result<()> {
    in_field!(
        job,
        rounded,
        match job.arithmetic {
            Arithmetic::Digits(digits) => proven(job, digits),
            _ => exact_eig::run(job),
        }
    )
}

pub(super) fn selection<R: Scalar + Ordered>(job: &Job, context: &R::Context) -> Result<Selection<R>> {
    job.options.exclusive(&["index", "range"])?;
    if let Some(text) = job.options.text("index") {
        let (first, last) = text.split_once(':').unwrap_or((text, text));
        return match (first.trim().parse::<usize>(), last.trim().parse()) {
            (Ok(first @ 1..), Ok(last)) if first <= last => Ok(Selection::Indices(first - 1..last)),
            _ => Err(Error::invalid(format!("--index takes I:J with 1 ≤ I ≤ J, not {text:?}"))),
        };
    }
    let Some(text) = job.options.text("range") else { return Ok(Selection::All) };
    let (low, high) =
        text.split_once(':').ok_or_else(|| Error::invalid(format!("--range takes LO:HI, not {text:?}")))?;
    let [low, high] = [low, high].map(|end| number_in(end, context).map_err(|error| error.at("--range")));
    Ok(Selection::Interval(low?, high?))
}

fn rounded<F: Scalar + Rounded>(job: &mut Job, context: &F::Context) -> Result<()> {
    let has = |name| job.options.has(name);
    let method = match job.options.text("method") {
        Some("direct") => Method::Direct,
        Some("refine") => Method::Refine,
        _ => Method::Auto,
    };
    let solver = Solver::new()
        .vectors(has("vectors"))
        .left_vectors(has("left"))
        .conditions(has("condition"))
        .balance(!has("no-balance"));
    let solver = match selection::<F::Real>(job, context)? {
        Selection::All => solver,
        Selection::Indices(indices) => solver.indices(indices),
        Selection::Interval(low, high) => solver.interval(low, high),
    };
    let eigen = solver.method(method).monitor(job.monitor.clone()).solve(&job.matrix::<F>(context)?)?;
    job.result().put("eigenvalues", Value::vector(eigen.values().to_vec()));
    let (left, conditions) = (eigen.left_vectors().clone(), eigen.conditions().to_vec());
    let items = [
        ("vectors", "eigenvectors", Value::matrix(eigen.into_parts().1)),
        ("left", "left_eigenvectors", Value::matrix(left)),
        ("condition", "conditions", Value::vector(conditions)),
    ];
    for (option, key, value) in items {
        if job.options.has(option) {
            job.result().put(key, value);
        }
    }
    Ok(())
}

#[cfg(not(feature = "mpfr"))]
fn proven(_: &mut Job, _: usize) -> Result<()> {
    Err(crate::job::needs_mpfr())
}

#[cfg(feature = "mpfr")]
fn proven(job: &mut Job, digits: usize) -> Result<()> {
    use eigenfield_core::{ErrorKind, Field, Matrix};
    use eigenfield_exact::{Budget, Exact};
    use eigenfield_io::Number;

    let has = |name| job.options.has(name);
    let prover = eigenfield_precise::Prover::new(digits)
        .vectors(has("vectors"))
        .left_vectors(has("left"))
        .conditions(has("condition"));
    // The matrix may be as long as it was typed. Only its exact polynomial, if that is needed, has a limit on work.
    let budget = if has("budget") { job.budget.clone() } else { Budget::unlimited().work(100_000_000_000) };
    let selection = selection(job, &Budget::unlimited())?;
    let a = job.matrix::<Exact>(&budget)?;
    let prover = match selection {
        Selection::All => prover,
        Selection::Indices(indices) => prover.indices(indices),
        Selection::Interval(low, high) => prover.interval(low, high),
    };
    let proven = prover.monitor(job.monitor.clone()).prove(&a)?;
    let discs = proven.values();
    job.result().put("eigenvalues", Value::numbers(discs.iter().map(Number::centre).collect()));
    job.result().put("radii", Value::numbers(discs.iter().map(Number::radius).collect()));
    job.note(if discs.iter().all(|disc| disc.is_real() == disc.im().is_zero()) {
        "Each eigenvalue is proven to lie within its radius, and those printed without an imaginary part are proven real."
    } else {
        "Each eigenvalue is proven to lie within its radius. One printed without an imaginary part is not proven real."
    });
    if job.options.has("method") || job.options.has("no-balance") {
        job.note("The proof chooses its own method, so --method and --no-balance have no effect.");
    }
    if let Some(eigen) = proven.approximate() {
        // As exact numbers, they are printed to the digits that were asked for.
        let exact = |x: &Matrix<eigenfield_core::Complex<rug::Float>>| {
            Value::matrix(x.map(&Budget::unlimited(), eigenfield_precise::exact_value))
        };
        for (option, key, x) in
            [("vectors", "eigenvectors", eigen.vectors()), ("left", "left_eigenvectors", eigen.left_vectors())]
        {
            if job.options.has(option) {
                job.result().put(key, exact(x));
            }
        }
        if job.options.has("condition") {
            job.result().put(
                "conditions",
                Value::vector(
                    eigen.conditions().iter().map(|x| eigenfield_precise::exact_value(&x.to_complex())).collect(),
                ),
            );
        }
        job.note("Vectors and condition numbers are not proven. Each vector fits its eigenvalue to about the digits printed, relative to the matrix, but those of close or defective eigenvalues can be far from the true ones.");
    }
    if !proven.is_complete() {
        return Err(Error::new(
            ErrorKind::Limit,
            format!(
                "not every eigenvalue could be proven to {digits} digits within the limits; the radii show what was reached"
            ),
        ));
    }
    Ok(())
}
