//! The steps of `hessenberg` and `qr`.

use super::stepping::{Shown, State};
use crate::options::choice;
use crate::report::{Record, Value};
use eigenfield_core::{Ordered, vector};
use eigenfield_io::Scalar;
use eigenfield_linalg::factor::Sign;
use eigenfield_linalg::iterate::ReductionStep;

choice!(for Sign { "stable" => Self::Stable, "positive" => Self::Positive });

/// What a kind of step has to show.
pub(crate) struct Layout {
    /// Whether v holds the cosine and the sine of a rotation.
    pub(crate) is_givens: bool,
    /// The name of the matrix after a step.
    pub(crate) result: &'static str,
    /// Whether to add the k and H of a reflector I - vv*/H with v = x + ke₁, which books print and `check` may be asked about.
    pub(crate) has_scalars: bool,
}

impl<F: Scalar> Shown<ReductionStep<F>> for Layout {
    fn state(&self, step: &ReductionStep<F>) -> State {
        State { k: step.k, converged: false, is_resolved: true }
    }

    fn record(&self, step: &ReductionStep<F>) -> Record {
        let mut record = Record::of([("x", Value::vector(step.x.clone()))]);
        record.put_if_shown(!self.is_givens, "v", Value::vector(step.v.clone()));
        if self.has_scalars {
            let half = vector::sum_of_squares(step.a.context(), &step.v).halved();
            record.put("k", Value::scalar(&step.v[0].minus(&step.x[0]))).put("H", Value::scalar(&half));
        }
        if self.is_givens {
            record
                .put("c", Value::scalar(&step.v[0]))
                .put("s", Value::scalar(&step.v[1]))
                .put("G", Value::matrix(step.q.adjoint()));
        }
        record
            .put_if_shown(!self.is_givens, "Q", Value::matrix(step.q.clone()))
            .put(self.result, Value::matrix(step.a.clone()));
        record
    }
}
